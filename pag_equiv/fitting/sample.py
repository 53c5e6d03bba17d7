"""What a linear Gaussian fit needs from a table: its correlations, scales and number of rows."""

from collections.abc import Hashable, Iterable
from math import log, pi

import numpy as np
import pandas as pd

from ..checks import require_frame
from ..errors import PagEquivError, listing
from ..graph.bitsets import components, members, set_of
from ..graph.masks import Masks
from ..graph.nodes import Node, as_nodes, canonical_order, reading_order, require_distinct
from .gaussian import Matrix, Part, fit_district, fit_undirected

# Below this eigenvalue of the correlations, rounding would decide the likelihood.
SINGULAR = 1e-10


class Sample:
    """Checked columns, in a graph's order. Parts that many graphs share are fitted once."""

    def __init__(self, data: pd.DataFrame, nodes: Iterable[Node] | None = None) -> None:
        require_frame(data)
        self.nodes = tuple(canonical_order(as_nodes(data.columns if nodes is None else nodes)))
        values = _checked_values(data, self.nodes)
        self.rows = len(values)
        centred = values - values.mean(axis=0)
        # Dividing first keeps the squares of very large or very small values finite.
        ranges = abs(centred).max(axis=0)
        spreads = (centred / ranges).std(axis=0)
        self.scales: Matrix = ranges * spreads
        standard = centred / self.scales
        self.correlation: Matrix = standard.T @ standard / self.rows
        sizes, directions = np.linalg.eigh(self.correlation)
        if sizes[0] < SINGULAR:
            involved = abs(directions[:, 0]) > 1e-4
            _refuse(self.nodes, involved, "determine one another, so their covariance is singular")
        self.least_misfit = float(np.log(sizes).sum())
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


def obstacle_to_fit(data: pd.DataFrame, nodes: Iterable[Node] | None = None) -> str | None:
    """Say why no graph on these nodes (by default, all columns) can be fitted, if none can."""
    try:
        Sample(data, nodes)
    except PagEquivError as error:
        return str(error)
    return None


def _refuse(nodes: Iterable[Node], faulty: Iterable[bool], fault: str, cure: str = "") -> None:
    if columns := reading_order(v for v, bad in zip(nodes, faulty, strict=True) if bad):
        cure = cure or "Leave one out with drop=, and learn the graph without it"
        raise PagEquivError(f"The columns {listing(columns)} {fault}. {cure}.")


def _checked_values(data: pd.DataFrame, nodes: tuple[Node, ...]) -> Matrix:
    if not nodes:
        raise PagEquivError("There is nothing to fit: give at least one observed node.")
    if absent := reading_order(set(nodes) - set(data.columns)):
        raise PagEquivError(
            f"The data have no column {listing(absent)}; they have {listing(data.columns)}. Nodes "
            "are matched to columns by name: rename them, or mark unmeasured nodes as latent."
        )
    table = data[list(nodes)]
    require_distinct(list(table.columns), "Column names")
    _refuse(
        nodes,
        [dtype.kind not in "iuf" for dtype in table.dtypes],
        "are not measurements, and a linear Gaussian fit takes no categories",
        "Test the graph with check_independences, or leave them out with drop=",
    )
    values = table.to_numpy(dtype=float, na_value=np.nan)
    missing = np.isnan(values)
    complete = int((~missing.any(axis=1)).sum())
    cure = f"Fill them in, or keep the {complete:,} complete rows with drop_incomplete=True"
    _refuse(nodes, missing.any(axis=0), "have missing values", cure)
    _refuse(nodes, np.isinf(values).any(axis=0), "hold infinity", "Drop those rows")
    if len(values) <= len(nodes):
        raise PagEquivError(
            f"The data have {len(values)} rows, and a fit of {len(nodes)} columns needs at least "
            f"{len(nodes) + 1}. Add rows, or leave columns out with drop=."
        )
    _refuse(nodes, (values == values[0]).all(axis=0), "are constant", "Leave them out with drop=")
    return values
