"""Numbers that stand for something else: categories, or missing values."""

import numpy as np
import pandas as pd

from pag_equiv.fitting.tables import seeming_codes


def test_codes_are_at_most_ten_whole_numbers():
    rows = np.arange(44)
    data = pd.DataFrame(
        {
            "ten": rows % 10,
            "eleven": rows % 11,
            "halves": rows % 3 / 2,
            "gaps": np.where(rows % 5, rows % 4, np.nan),
            "empty": np.nan,
            "words": np.where(rows % 2, "a", "b"),
            "chosen": pd.Categorical(rows % 3),
            "day": pd.Timestamp("2024-01-01"),
        }
    )
    assert seeming_codes(data) == ["ten", "gaps"]
    assert seeming_codes(data[["words"]]) == []
