"""Correlations and a number of rows: all that a linear fit, a search or Fisher's z needs.

They come from a table's own values, from a copula, or from a matrix that a paper prints.
"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..checks import require_frame, require_integer
from ..errors import Note, PagEquivError, listing
from ..graph.nodes import Node, as_nodes, default_names, require_distinct
from ..graph.spelling import require_columns
from .tables import Floats

_Rows = Iterable[Iterable[float]]

# Below this eigenvalue of the correlations, rounding would decide the likelihood.
SINGULAR = 1e-10
# Correlations are often printed with two decimals.
_ROUNDING = 0.011
BY_NAME = "Nodes are matched to columns by name: rename them, or mark unmeasured nodes as latent."


@dataclass(frozen=True, eq=False)
class Correlations:
    """A positive definite correlation ``matrix`` of ``nodes``, under a ``model`` of the data.

    ``scales`` are standard deviations with the divisor n, as maximum likelihood has them. With
    gaps or categories, ``rows`` is the number of complete measured rows that would say as much.
    """

    nodes: tuple[Node, ...]
    matrix: Floats
    scales: Floats
    rows: float
    model: str = "gaussian"

    def among(self, nodes: Iterable[Node]) -> "Correlations":
        """Return the correlations of these nodes, in their order."""
        wanted = tuple(nodes)
        require_columns(wanted, self.nodes, BY_NAME)
        at = [self.nodes.index(node) for node in wanted]
        return replace(
            self, nodes=wanted, matrix=self.matrix[np.ix_(at, at)], scales=self.scales[at]
        )

    def given(self, covariates: Iterable[Node]) -> "Correlations":
        """Return the partial correlations of the other nodes. Each covariate costs a row."""
        if not (names := list(covariates)):
            return self
        require_columns(names, self.nodes)
        kept = np.array([node not in names for node in self.nodes])
        left = np.linalg.inv(np.linalg.inv(self.matrix)[np.ix_(kept, kept)]).astype(float)
        rows = self.rows - len(names)
        scales = self.scales[kept] * np.sqrt(left.diagonal() * self.rows / rows)
        nodes = tuple(node for node in self.nodes if node not in names)
        return Correlations(nodes, as_correlation(left), scales, rows, self.model)


class Covariance:
    """A covariance or correlation matrix and its number of rows, to use in place of a table.

    It gives the same results as a table of ``rows`` rows whose ``cov()`` is ``matrix``. Methods
    that need the rows themselves, such as resampling, refuse it.

    Parameters
    ----------
    matrix : pandas.DataFrame or array_like
        A square matrix with the variables' names as its columns; without names they are X1, X2,
        and so on. One triangle may be NaN, and the lower one may come as a list of growing rows.
        Variances have the usual divisor, ``rows - 1``.
    rows : int
        The number of cases that the matrix was computed from.
    smooth : bool, default False
        If the matrix is not positive definite, as can happen after rounding or pairwise deletion,
        raise the eigenvalues of its correlations to 0.01. A warning gives the largest change.

    Raises
    ------
    PagEquivError
        If the matrix is not square, symmetric and positive definite, or there are too few rows.

    Examples
    --------
    >>> import pandas as pd
    >>> matrix = pd.DataFrame([[1.0, 0.4], [0.4, 1.0]], columns=["dose", "effect"])
    >>> Covariance(matrix, rows=200)
    Covariance of 'dose', 'effect', from 200 rows
    """

    def __init__(self, matrix: pd.DataFrame | _Rows, rows: int, *, smooth: bool = False) -> None:
        nodes, square = _labelled_square(matrix)
        rows = require_integer("rows", rows, len(nodes) + 1)
        deviations, correlation = _standardised(nodes, square)
        correlation = _positive_definite(nodes, correlation, smooth)
        scales = deviations * ((rows - 1) / rows) ** 0.5
        self._correlations = Correlations(nodes, correlation, scales, rows)

    @property
    def columns(self) -> "pd.Index":
        """The names of the variables."""
        return pd.Index(self._correlations.nodes)

    @property
    def rows(self) -> int:
        """The number of cases."""
        return int(self._correlations.rows)

    @property
    def matrix(self) -> pd.DataFrame:
        """The full matrix, with the names of the variables on both sides."""
        held = self._correlations
        values = held.matrix * np.outer(held.scales, held.scales) * self.rows / (self.rows - 1)
        return pd.DataFrame(values, index=self.columns, columns=self.columns)

    def __repr__(self) -> str:
        return f"Covariance of {listing(self._correlations.nodes)}, from {self.rows:,} rows"


def correlations_in(covariance: Covariance, nodes: Iterable[Node] | None = None) -> Correlations:
    """Return what a `Covariance` holds on some nodes, by default on all."""
    held = covariance._correlations
    return held if nodes is None else held.among(nodes)


def require_data(data: object) -> None:
    """Require a table or a `Covariance`."""
    if not isinstance(data, Covariance):
        require_frame(data)


def require_rows(data: object, needer: str) -> pd.DataFrame:
    """Return the table, which ``needer`` (the subject of a sentence) cannot do without."""
    if isinstance(data, Covariance):
        raise PagEquivError(
            f"{needer} needs the rows of the data, and a covariance matrix has none. "
            "Give the table that the matrix was computed from."
        )
    require_frame(data)
    assert isinstance(data, pd.DataFrame)
    return data


def _padded(matrix: _Rows) -> pd.DataFrame:
    return pd.DataFrame([dict(enumerate(row)) for row in matrix])


def _labelled_square(matrix: pd.DataFrame | _Rows) -> tuple[tuple[Node, ...], Floats]:
    try:
        frame = matrix if isinstance(matrix, pd.DataFrame) else _padded(matrix)
        square = frame.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise PagEquivError(
            "A covariance matrix holds only numbers. If its first column holds the names, make "
            "that the index of the DataFrame."
        ) from None
    if square.shape[0] != square.shape[1] or not square.size:
        raise PagEquivError(
            f"A covariance matrix is square, and this has {square.shape[0]:,} rows and "
            f"{square.shape[1]:,} columns. A table of cases needs no Covariance: give it as it is."
        )
    if frame is not matrix:
        return tuple(default_names(len(square))), square
    nodes = as_nodes(frame.columns)
    require_distinct(list(map(str, nodes)), "Column names")
    labels, names = list(map(str, frame.index)), list(map(str, nodes))
    if set(labels) == set(names):
        return nodes, square[[labels.index(name) for name in names]]
    if frame.index.dtype.kind not in "iu":
        raise PagEquivError(
            f"The matrix has the rows {listing(labels)}, but the columns {listing(names)}. Give "
            "both the same names."
        )
    return nodes, square


def _standardised(nodes: tuple[Node, ...], square: Floats) -> tuple[Floats, Floats]:
    """Return the standard deviations, and the correlations on both sides of the diagonal."""
    square = np.where(np.isnan(square), square.T, square)
    variances = square.diagonal()
    if faulty := [v for v, size in zip(nodes, variances, strict=True) if not 0 < size < np.inf]:
        raise PagEquivError(
            f"The diagonal of the matrix has no positive number for {listing(faulty)}. Put the "
            "variances there, or 1 in a correlation matrix."
        )
    deviations = np.sqrt(variances)
    correlation = square / deviations / deviations[:, None]
    checks = [
        (~np.isfinite(correlation), "has no number", "Fill it in"),
        (abs(correlation - correlation.T) > _ROUNDING, "has two values", "Make it symmetric"),
        (abs(correlation) > 1 + _ROUNDING, "has a correlation beyond 1", "Look for a typing error"),
    ]
    for is_faulty, fault, cure in checks:
        if is_faulty.any():
            a, b = np.argwhere(is_faulty)[0]
            raise PagEquivError(f"The matrix {fault} for {nodes[a]!r} and {nodes[b]!r}. {cure}.")
    np.fill_diagonal(correlation, 1)
    return deviations, (correlation + correlation.T) / 2


def _positive_definite(nodes: tuple[Node, ...], correlation: Floats, smooth: bool) -> Floats:
    sizes, directions = np.linalg.eigh(correlation)
    if sizes[0] >= SINGULAR:
        return correlation
    if not smooth:
        weights = abs(directions[:, 0])
        involved = [v for v, w in zip(nodes, weights, strict=True) if w > weights.max() / 4]
        raise PagEquivError(
            "The matrix is not positive definite, so no table has it: the least eigenvalue of its "
            f"correlations is {sizes[0]:.2g}, mostly from {listing(involved)}. Look for a typing "
            "error, and leave out a variable that the others determine. If rounding or pairwise "
            "deletion is the cause, pass smooth=True to use a nearby matrix."
        )
    smoothed = with_least_eigenvalue(correlation, 0.01)
    warnings.warn(
        "The matrix was not positive definite. Smoothing changed its correlations by at most "
        f"{abs(smoothed - correlation).max():.2g}.",
        Note,
        stacklevel=3,
    )
    return smoothed


def with_least_eigenvalue(correlation: Floats, least: float) -> Floats:
    """Raise the eigenvalues to ``least``, and scale the diagonal back to 1."""
    sizes, directions = np.linalg.eigh(correlation)
    if sizes[0] >= least:
        return correlation
    return as_correlation(directions * np.maximum(sizes, least) @ directions.T)


def as_correlation(covariance: Floats) -> Floats:
    deviations = np.sqrt(covariance.diagonal())
    correlation = (covariance + covariance.T) / 2 / np.outer(deviations, deviations)
    np.fill_diagonal(correlation, 1)
    return np.asarray(correlation)
