"""Checks on what callers pass."""

from numbers import Integral

import pandas as pd

from .errors import PagEquivError


def require_frame(data: object) -> None:
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"Expected a DataFrame, not {type(data).__name__}. Use pandas.DataFrame().")


def whole(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PagEquivError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
