"""Checks on the numbers that callers pass."""

from numbers import Integral

from ..errors import PagEquivError


def whole(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PagEquivError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
