"""Tables with a known effect."""

import numpy as np
import pandas as pd


def coded_confounder(rows=2000):
    """The effect of dose is 0.5. The region acts in no order of its codes."""
    rng = np.random.default_rng(1)
    region = rng.integers(1, 5, rows)
    level = np.array([0, 2, -2, -2, 2])[region]
    dose = level + rng.normal(size=rows)
    pain = 0.5 * dose + level + rng.normal(size=rows)
    return pd.DataFrame({"region": region, "dose": dose, "pain": pain})
