"""What a linear Gaussian fit needs from a table: its correlations, scales and number of rows."""

import warnings
from collections.abc import Hashable, Iterable
from math import log, pi

import numpy as np
import pandas as pd

from ..checks import require_frame
from ..data.correlations import BY_NAME, Correlations, Covariance, correlations_in
from ..data.correlations import SINGULAR as SINGULAR
from ..data.missing_codes import note_missing_codes
from ..data.tables import MOST_CODES, CodedTable, coded, columns_as_nodes, complete_rows
from ..errors import DROP, DROP_INCOMPLETE, Note, PagEquivError, listing
from ..graph.bitsets import components, members, set_of
from ..graph.masks import Masks
from ..graph.nodes import Node, as_nodes, canonical_order
from ..graph.spelling import require_columns
from .gaussian import Part, fit_district, fit_undirected


class Sample:
    """Correlations in a graph's order. Parts that many graphs share are fitted once."""

    def __init__(
        self, data: pd.DataFrame | Covariance | Correlations, nodes: Iterable[Node] | None = None
    ) -> None:
        self.seeming_codes: list[Node] = []
        if isinstance(data, Covariance):
            data = correlations_in(data)
        if not isinstance(data, Correlations):
            require_frame(data)
            table = _checked(data, _in_order(data.columns if nodes is None else nodes))
            self.seeming_codes = table.names_where(table.are_codes())
            data = _pearson(table)
        held = data.among(_in_order(data.nodes if nodes is None else nodes))
        self.nodes, self.rows, self.model = held.nodes, held.rows, held.model
        self.correlation, self.scales = held.matrix, held.scales
        self.least_misfit = float(np.log(np.linalg.eigh(self.correlation)[0]).sum())
        self._parts: dict[Hashable, Part] = {}

    def parts(self, mag: Masks) -> list[Part]:
        """Fit each district of a MAG, and each connected set of its undirected edges."""
        linked = [s | n for s, n in zip(mag.siblings, mag.neighbours, strict=True)]
        parts = []
        for nodes in components(linked, set_of(range(mag.size))):
            places = members(nodes)
            key = tuple((v, mag.parents[v], mag.siblings[v], mag.neighbours[v]) for v in places)
            if key not in self._parts:
                fit_part = fit_undirected if mag.neighbours[places[0]] else fit_district
                self._parts[key] = fit_part(self.correlation, mag, nodes)
            parts.append(self._parts[key])
        return parts

    def deviance(self, parts: Iterable[Part]) -> float:
        """Return twice the log-likelihood that these parts lose against the complete graph."""
        return max(0.0, self.rows * (sum(part.misfit for part in parts) - self.least_misfit))

    def log_likelihood(self, deviance: float) -> float:
        log_determinant = self.least_misfit + 2 * float(np.log(self.scales).sum())
        return -(self.rows * (len(self.nodes) * (log(2 * pi) + 1) + log_determinant) + deviance) / 2


def sample_for(
    nodes: tuple[Node, ...], data: pd.DataFrame | Covariance, drop_incomplete: bool
) -> Sample:
    """Return the sample for a public call, with a `Note` on what the caller should check."""
    if isinstance(data, Covariance):
        return Sample(data, nodes)
    require_frame(data)
    if drop_incomplete and set(nodes) <= set(data.columns):
        data = complete_rows(data[list(nodes)])
    with columns_as_nodes():
        sample = Sample(data, nodes)
    if sample.seeming_codes:
        warnings.warn(
            f"The columns {listing(sample.seeming_codes)} take at most {MOST_CODES} values, and "
            "are fitted as measurements. If they code categories, use check_independences.",
            Note,
            stacklevel=3,
        )
    return sample


def obstacle_to_fit(
    data: pd.DataFrame | Covariance, nodes: Iterable[Node] | None = None
) -> str | None:
    """Say why no graph on these nodes (by default, all columns) can be fitted, if none can."""
    try:
        Sample(data, nodes)
    except PagEquivError as error:
        return str(error)
    return None


def _in_order(nodes: Iterable[Node]) -> tuple[Node, ...]:
    return tuple(canonical_order(as_nodes(nodes)))


def _pearson(table: CodedTable) -> Correlations:
    values = np.ascontiguousarray(table.values)  # sums then round alike for any layout
    centred = values - values.mean(axis=0)
    # Dividing first keeps the squares of very large or very small values finite.
    ranges = abs(centred).max(axis=0)
    scales = ranges * (centred / ranges).std(axis=0)
    standard = centred / scales
    correlation = standard.T @ standard / len(values)
    sizes, directions = np.linalg.eigh(correlation)
    if sizes[0] < SINGULAR:
        table.refuse(
            abs(directions[:, 0]) > 1e-4,
            "determine one another, so their covariance is singular",
            f"Leave one out with {DROP}",
        )
    return Correlations(table.names, correlation, scales, len(values))


def _checked(data: pd.DataFrame, nodes: tuple[Node, ...]) -> CodedTable:
    require_columns(nodes, data.columns, BY_NAME)
    used = data[list(nodes)]
    table = coded(used)
    note_missing_codes(table)
    table.refuse(
        table.is_category | [dtype.kind == "b" for dtype in used.dtypes],
        "hold categories, and a linear Gaussian fit needs measurements",
        f"Test the graph with check_independences, or leave them out with {DROP}",
    )
    values = table.values
    missing = np.isnan(values)
    table.refuse(missing.all(axis=0), "are empty", f"Leave them out with {DROP}")
    table.refuse(
        missing.any(axis=0),
        f"have missing values, and {(~missing.any(axis=1)).sum():,} of {len(values):,} rows are "
        "complete",
        f"Fill them in, or keep those rows with {DROP_INCOMPLETE}",
    )
    table.refuse(np.isinf(values).any(axis=0), "hold infinity", "Drop those rows")
    if len(values) <= len(nodes):
        raise PagEquivError(
            f"The data have {len(values)} rows, and a fit of {len(nodes)} columns needs at least "
            f"{len(nodes) + 1}. Add rows, or leave columns out with {DROP}."
        )
    table.refuse((values == values[0]).all(axis=0), "are constant", f"Leave them out with {DROP}")
    return table
