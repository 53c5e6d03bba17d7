"""Means and intervals over a study's repeats."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..errors import PagEquivError, listing
from .studies import FAILED, TIMEOUT

HEADLINE = ("shd", "adjacency_f1", "arrowhead_f1", "tail_f1", "equivalent")


def setting_columns(results: pd.DataFrame) -> list[str]:
    return list(results.columns[: list(results.columns).index("repeat")])


def summarize_study(results: pd.DataFrame, measures: Sequence[str] = HEADLINE) -> pd.DataFrame:
    """Return one row a setting, with the runs, how many were invalid or failed, and each mean.

    ``<measure>_margin`` is half the width of the 95% t interval. Invalid graphs are scored and
    count towards the means; failed runs, which include timeouts, and NaN scores do not.
    """
    from scipy import stats  # slow to import

    if missing := [name for name in ("repeat", "status", *measures) if name not in results]:
        raise PagEquivError(f"The results have no column {listing(missing)}. Pass a study's rows.")
    settings = [results[name] for name in setting_columns(results)]

    def grouped(values: Any) -> Any:
        return values.groupby(settings, dropna=False, sort=False)

    status = results["status"]
    summary = pd.DataFrame(
        {
            "runs": grouped(status).size(),
            "invalid": grouped(status == "invalid").sum(),
            "failed": grouped(status.isin([FAILED, TIMEOUT])).sum(),
        }
    )
    for measure in measures:
        values = grouped(results[measure].astype(float))
        summary[measure] = values.mean()
        summary[f"{measure}_margin"] = values.sem() * stats.t.ppf(0.975, values.count() - 1)
    return summary.reset_index()
