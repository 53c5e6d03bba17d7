"""Checks on what callers pass. numpy's scalars count as numbers."""

from collections.abc import Callable
from functools import wraps
from itertools import product
from numbers import Integral, Real
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from .errors import AS_COVARIANCE, PagEquivError

if TYPE_CHECKING:  # the lowest layers use this module too, and load no library
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

# A printed matrix may have a few more rows or columns: numbering, means, deviations, counts.
MATRIX_MARGIN = 3
# Correlations are often printed with two decimals.
_ROUNDING = 0.011

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def accepts_g(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let the argument ``graph`` be passed as ``g=`` too, which was its name in version 0.2.0."""

    @wraps(function)
    def with_either_name(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if "g" in kwargs:
            if args or "graph" in kwargs:
                raise TypeError(
                    f"{function.__name__}() got the graph twice: g is another name for its "
                    "first argument, graph. Give only one."
                )
            kwargs["graph"] = kwargs.pop("g")
        return function(*args, **kwargs)

    return with_either_name


def require_frame(data: object) -> None:
    """Require a DataFrame of cases. Each function that takes data calls this first."""
    import pandas as pd

    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"Expected a DataFrame, not {type(data).__name__}. Use pandas.DataFrame().")
    if (
        data.index.dtype.kind == "O"
        and data.index.is_unique
        and data.columns.isin(data.index).all()
    ):
        data = data.loc[data.columns]  # some columns of a labelled matrix
    if 1 < len(data) <= len(data.columns) + MATRIX_MARGIN <= 2 * len(data) + 2 * MATRIX_MARGIN:
        refuse_matrix(_printed_numbers(data))


def _printed_numbers(data: "pd.DataFrame") -> "NDArray[np.float64]":
    import numpy as np
    import pandas as pd

    cells = pd.Series(data.to_numpy(dtype=object).ravel())
    if any(dtype.kind not in "iuf" for dtype in data.dtypes):
        cells = cells.astype(str).str.strip("*() ")
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return numbers.reshape(data.shape)


def refuse_matrix(cells: "NDArray[np.float64]") -> None:
    """Refuse a correlation or covariance matrix. Cells that hold no number are NaN."""
    import numpy as np

    filled = np.isfinite(cells)
    cells = np.where(filled, cells, np.nan)[filled.any(axis=1)][:, filled.any(axis=0)]
    for top, left in product(range(MATRIX_MARGIN + 1), repeat=2):
        size = min(cells.shape[0] - top, cells.shape[1] - left)
        margin = max(cells.shape) - size
        if size < (3 if margin else 2) or margin > MATRIX_MARGIN:
            continue
        square = cells[top : top + size, left : left + size]
        with np.errstate(all="ignore"):
            kind = _kind_of_matrix(square) or _kind_of_matrix(square.T)
        if kind:
            raise PagEquivError(
                f"This is a {kind} matrix, and not a table of cases. {AS_COVARIANCE}"
            )


def _kind_of_matrix(square: "NDArray[np.float64]") -> str | None:
    """Judge by the lower triangle. The upper one may mirror it, or be empty."""
    import numpy as np

    rows, columns = np.tril_indices(len(square), -1)
    diagonal, lower, upper = square.diagonal(), square[rows, columns], square[columns, rows]
    are_known = ~np.isnan(lower)
    # Small whole numbers fall into any pattern by chance.
    if are_known.mean() < 0.75 or not ((square % 1 > 0) | (abs(square) > 10)).any():
        return None
    is_large = len(square) > 2
    is_triangle = is_large and (np.isnan(upper).all() or not upper.any())
    has_no_variances = (abs(diagonal - 1) < 1e-3).all() or (is_large and np.isnan(diagonal).all())
    scale = 1 if has_no_variances else np.sqrt(diagonal[rows] * diagonal[columns])
    correlations = abs(lower / scale)[are_known]
    is_mirrored = (abs((lower - upper) / scale)[are_known] <= _ROUNDING).all()
    is_bounded = (correlations <= 1 + _ROUNDING).all()
    if has_no_variances:  # the upper triangle may hold those of another group, or p-values
        is_like = is_mirrored or np.isnan(upper).all() or (is_large and not (abs(upper) > 1).any())
        return "correlation" if is_bounded and is_like else None
    # Values that hardly vary about a large mean are nearly symmetric too.
    if is_bounded and (diagonal > 0).all() and correlations.min() < 0.97:
        if is_triangle and (abs(square[~np.isnan(square)]) < 1).all():
            return "correlation or covariance"
        if is_mirrored or is_triangle:
            return "covariance"
    lacks_diagonal = is_large and np.isnan(upper).all() and not (abs(square) > 1).any()
    return "correlation" if lacks_diagonal else None


def require_integer(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PagEquivError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def require_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise PagEquivError(f"{name} must be a number, not {value!r}.")
    return float(value)
