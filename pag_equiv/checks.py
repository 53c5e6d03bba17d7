"""Checks on what callers pass. numpy's scalars count as numbers."""

from numbers import Integral, Real

from .errors import PagEquivError


def require_frame(data: object) -> None:
    import pandas as pd  # the lowest layers use this module too

    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"Expected a DataFrame, not {type(data).__name__}. Use pandas.DataFrame().")


def whole(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PagEquivError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise PagEquivError(f"{name} must be a number, not {value!r}.")
    return float(value)
