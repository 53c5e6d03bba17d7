"""Simulate the invented table of the first walk-through, as clinic.csv. Diet is not measured."""

import numpy as np
import pandas as pd

noise = iter(np.random.default_rng(2).standard_normal((8, 600)))
age, tax, exercise, diet = (next(noise) for _ in range(4))
smoking = 0.5 * age - 0.6 * tax + next(noise)
weight = 0.8 * diet - 0.6 * exercise + next(noise)
pressure = 0.7 * age + 0.5 * smoking + 0.8 * diet + next(noise)
table = pd.DataFrame(
    {
        "age": 50 + 9 * age,
        "tax": 40 + 5 * tax,
        "exercise": 5 + 1.2 * exercise,
        "smoking": 12 + 3 * smoking,
        "weight": 78 + 8 * weight,
        "pressure": 128 + 6 * pressure,
        "risk": 20 + 3 * (0.7 * pressure + next(noise)),
    }
)
table.round(1).to_csv("clinic.csv", index=False)
print(f"Wrote {len(table)} rows. One more unit of smoking truly adds 1.0 to pressure.")
