"""Recognise the table that an evaluation was run on."""

from contextlib import suppress

import pandas as pd

from ..data.correlations import Covariance
from .settings import Settings, digest_of


def is_data_of(table: pd.DataFrame | Covariance, settings: Settings) -> bool:
    """Say whether this is the evaluation's table, whole or before incomplete rows were dropped."""
    if isinstance(table, Covariance):
        return settings.digest == digest_of(table)
    names = list(map(str, settings.columns))
    if not set(names) <= set(table.columns):
        return False
    # A column of numbers may be named as categorical now, and not have been then.
    return any(
        settings.digest in (digest_of(rows), digest_of(_as_amounts(rows)))
        for rows in (table[names], table[names].dropna())
    )


def rows_as_evaluated(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Drop the incomplete rows, if the evaluation did."""
    names = [name for name in map(str, settings.columns) if name in table]
    return table.dropna(subset=names) if settings.dropped_rows else table


def _as_amounts(table: pd.DataFrame) -> pd.DataFrame:
    table = table.copy()
    for name in table.select_dtypes("category"):
        with suppress(ValueError):
            table[name] = table[name].astype(float)
    return table
