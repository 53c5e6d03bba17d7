"""Data from a graph: linear Gaussian, or drawn node by node with other noises and curves.

Each node is a function of its parents' own values and of its own noise, so every m-separation of
the graph is an exact independence. Scales and thresholds are fixed on pilot rows that belong to the
model, and do not depend on the sample. A ``measurement`` only changes how the finished values are
recorded, so the graph then describes the variables behind the columns.
"""

from collections.abc import Callable, Hashable, Mapping
from graphlib import TopologicalSorter
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import require_integer, require_number
from ..equivalence.model import class_of
from ..errors import LimitError, PagEquivError, listing
from ..graph.edges import Edge
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order

Column = NDArray[np.float64]
Shape = Callable[[Column], Column]

# Each has mean 0 and variance 1.
NOISES: dict[str, Callable[[np.random.Generator, int], Column]] = {
    "gaussian": lambda rng, rows: rng.standard_normal(rows),
    "uniform": lambda rng, rows: rng.uniform(-(3**0.5), 3**0.5, rows),
    "laplace": lambda rng, rows: rng.laplace(0, 0.5**0.5, rows),
    "exponential": lambda rng, rows: rng.exponential(1, rows) - 1,
}
MECHANISMS = ("linear", "nonlinear")
MEASUREMENTS = ("exact", "skewed", "ordinal", "binary", "mixed")
MOST_SELECTIONS = 8  # each keeps half of the rows

_CURVES: tuple[Shape, ...] = (
    lambda z: np.tanh(2 * z),
    lambda z: np.sin(1.5 * z),
    lambda z: np.maximum(z, 0),
    np.abs,
)
_PILOT_ROWS = 5000
# In standard deviations, before each column's own shift.
_THRESHOLDS = {"ordinal": np.array([-1.2, -0.4, 0.4, 1.2]), "binary": np.zeros(1)}


class LinearGaussian:
    """A model in which each node is a weighted sum of its parents, plus standard normal noise.

    Each weight has a random sign, and a size uniform on ``weight_range``. ``a <-> b`` with weight w
    is a latent cause that adds w to the pair's covariance, and ``a --- b`` is a selection node
    ``a + w * b``, plus noise. Selection nodes are conditioned to be zero, so that the data stay
    Gaussian and every m-separation is exactly a zero partial correlation.

    Parameters
    ----------
    graph : MixedGraph
        A DAG, ADMG or MAG, which may have latent and selection nodes.
    seed : int
        The same seed gives the same weights.
    weight_range : tuple of float, default (0.5, 1.0)
        The least and the greatest size of a weight.

    Raises
    ------
    PagEquivError
        If the graph is invalid, or stands for a class.

    Examples
    --------
    >>> model = LinearGaussian(MixedGraph.from_text("A --> B"), seed=1, weight_range=(1, 1))
    >>> float(model.covariance().loc["B", "B"])
    2.0
    """

    def __init__(
        self, graph: MixedGraph, *, seed: int, weight_range: tuple[float, float] = (0.5, 1.0)
    ) -> None:
        class_of(graph)
        if graph.kind != "mixed":
            raise PagEquivError(f"A {graph.kind.upper()} is a class of graphs. Use to_mag(graph).")
        rng = np.random.default_rng([require_integer("seed", seed), 0])
        count = len(graph.edges)
        drawn = rng.uniform(*weight_range, count) * rng.choice([-1, 1], count)
        self._weights = dict(zip(graph.edges, drawn.tolist(), strict=True))
        self._columns = list(graph.observed)
        self._loadings = _loadings(graph, self._weights)

    @property
    def weights(self) -> Mapping[Edge, float]:
        """The weight of each edge."""
        return MappingProxyType(self._weights)

    def covariance(self) -> pd.DataFrame:
        """Return the exact covariance of the observed nodes, given selection.

        Returns
        -------
        pandas.DataFrame
            The matrix, with the nodes' names on both sides.

        Examples
        --------
        >>> LinearGaussian(MixedGraph.from_text("A; B"), seed=1).covariance()
             A    B
        A  1.0  0.0
        B  0.0  1.0
        """
        matrix = self._loadings @ self._loadings.T
        return pd.DataFrame(matrix, index=self._columns, columns=self._columns)

    def sample(self, samples: int, *, seed: int, standardize: bool = False) -> pd.DataFrame:
        """Draw rows of the observed nodes.

        Parameters
        ----------
        samples : int
            The number of rows.
        seed : int
            The same seed gives the same rows.
        standardize : bool, default False
            Give each column mean 0 and variance 1.

        Returns
        -------
        pandas.DataFrame
            A column for each observed node.

        Examples
        --------
        >>> LinearGaussian(MixedGraph.from_text("A --> B"), seed=1).sample(50, seed=2).shape
        (50, 2)
        """
        rng = np.random.default_rng([require_integer("seed", seed), 1])
        shape = (
            require_integer("samples", samples, 2 if standardize else 1),
            self._loadings.shape[1],
        )
        data = pd.DataFrame(rng.standard_normal(shape) @ self._loadings.T, columns=self._columns)
        return standardized(data) if standardize else data


def _loadings(graph: MixedGraph, weights: Mapping[Edge, float]) -> NDArray[np.float64]:
    """Return each observed node as a combination of independent noises."""
    at = {node: place for place, node in enumerate(reading_order(graph.nodes))}
    size = len(at) + sum(edge.token != "-->" for edge in weights)
    effects = np.zeros((size, size))  # the row is the effect, the column its cause
    selected = sorted(at[node] for node in graph.selection)
    extra = len(at)
    for (a, token, b), weight in weights.items():
        if token == "-->":
            effects[at[b], at[a]] = weight
            continue
        if token == "<->":
            effects[[at[a], at[b]], extra] = np.array([1, np.sign(weight)]) * abs(weight) ** 0.5
        else:
            effects[extra, [at[a], at[b]]] = 1, weight
            selected.append(extra)
        extra += 1
    total = np.linalg.inv(np.eye(size) - effects)
    observed = total[[at[node] for node in graph.observed]]
    if selected:  # keep only the noise that the selection nodes do not see
        basis = np.linalg.qr(total[selected].T)[0]
        observed = observed - observed @ basis @ basis.T
    return np.asarray(observed, dtype=np.float64)


def standardized(data: pd.DataFrame) -> pd.DataFrame:
    return (data - data.mean()) / data.std()


def require_kind_of_data(
    noise: str,
    mechanism: str,
    categories: int | None,
    measurement: str = "exact",
    missing: float = 0.0,
) -> None:
    choices = [
        ("noise", noise, tuple(NOISES)),
        ("mechanism", mechanism, MECHANISMS),
        ("measurement", measurement, MEASUREMENTS),
    ]
    for name, value, known in choices:
        if value not in known:
            raise PagEquivError(f"Unknown {name} {value!r}. Use one of {listing(known)}.")
    if categories is not None and require_integer("categories", categories, 2) > 50:
        raise PagEquivError(f"categories must be 50 at most, not {categories}.")
    if categories and measurement != "exact":
        raise PagEquivError(
            f"Categories cannot be measured as {measurement!r}. Give categories, which act as "
            "causes, or a measurement of continuous causes, but not both."
        )
    if not 0 <= require_number("missing", missing) < 1:
        raise PagEquivError(f"missing is a share of the cells, from 0 to below 1, not {missing!r}.")


def _as_dag(
    graph: MixedGraph, weights: Mapping[Edge, float]
) -> tuple[dict[Hashable, dict[Hashable, float]], list[Hashable]]:
    """Return each node's weighted parents, and the selection nodes, as in `LinearGaussian`."""
    parents: dict[Hashable, dict[Hashable, float]] = {v: {} for v in reading_order(graph.nodes)}
    selected: list[Hashable] = list(reading_order(graph.selection))
    for edge, weight in weights.items():
        a, token, b = edge
        if token == "-->":
            parents[b][a] = weight
        elif token == "<->":
            parents[edge] = {}
            parents[a][edge] = abs(weight) ** 0.5
            parents[b][edge] = np.sign(weight) * abs(weight) ** 0.5
        else:
            parents[edge] = {a: 1, b: weight}
            selected.append(edge)
    return parents, selected


class _Model:
    def __init__(
        self, graph: MixedGraph, seed: int, noise: str, mechanism: str, categories: int | None
    ) -> None:
        self._parents, self._selected = _as_dag(graph, LinearGaussian(graph, seed=seed).weights)
        if len(self._selected) > MOST_SELECTIONS:
            raise LimitError(
                f"Such data allow at most {MOST_SELECTIONS} selection nodes and --- edges. "
                "Use linear Gaussian data for more."
            )
        self._order = list(TopologicalSorter(self._parents).static_order())
        self._observed, self._noise = list(graph.observed), NOISES[noise]
        self._is_linear, self._categories = mechanism == "linear", categories
        self._shapes: dict[tuple[Hashable, Hashable], Shape] = {}
        self._cuts: dict[Hashable, Column] = {}
        self._draw(np.random.default_rng([seed, 3]), _PILOT_ROWS)

    def _shape(self, rng: np.random.Generator, parent: Hashable, pilot: Column) -> Shape:
        """Choose how a parent acts, at variance 1 so that no value explodes down a long path."""
        if self._is_linear and not self._categories:
            return lambda values: values
        curve: Shape = np.positive
        if not self._is_linear and parent in self._cuts:
            levels = rng.permutation(len(self._cuts[parent]) + 1).astype(float)
            curve = lambda codes: levels[codes.astype(int)]  # noqa: E731
        elif not self._is_linear:
            bend, centre, spread = _CURVES[rng.integers(len(_CURVES))], pilot.mean(), pilot.std()
            curve = lambda values: bend((values - centre) / spread)  # noqa: E731
        mean, deviation = curve(pilot).mean(), curve(pilot).std()
        return lambda values: (curve(values) - mean) / deviation

    def _draw(self, rng: np.random.Generator, rows: int) -> NDArray[np.float64]:
        """The first call fixes the shapes and the cuts."""
        values: dict[Hashable, Column] = {}
        for node in self._order:
            total = self._noise(rng, rows)
            for parent, weight in self._parents[node].items():
                if (parent, node) not in self._shapes:
                    self._shapes[parent, node] = self._shape(rng, parent, values[parent])
                total += weight * self._shapes[parent, node](values[parent])
            if levels := 2 if node in self._selected else self._categories:
                if node not in self._cuts:
                    self._cuts[node] = np.quantile(total, np.arange(1, levels) / levels)
                total = np.searchsorted(self._cuts[node], total).astype(float)
            values[node] = total
        kept = np.ones(rows, dtype=bool)
        for node in self._selected:
            kept &= values[node] == 1
        return np.column_stack([values[node] for node in self._observed])[kept]

    def sample(self, samples: int, seed: int) -> pd.DataFrame:
        rng, batches = np.random.default_rng([seed, 4]), []
        for _ in range(50 << len(self._selected)):
            batches.append(self._draw(rng, max(samples, 100)))
            if sum(map(len, batches)) >= samples:
                data = pd.DataFrame(np.concatenate(batches)[:samples], columns=self._observed)
                return data.astype(int) if self._categories else data
        raise LimitError("The selection nodes let almost no row through. Try another seed.")


def _measured(data: pd.DataFrame, pilot: pd.DataFrame, measurement: str, seed: int) -> pd.DataFrame:
    """Record each column through an increasing function of its own."""
    rng, measured = np.random.default_rng([seed, 5]), data.copy()
    kinds = ["skewed", "ordinal", "binary"] if measurement == "mixed" else [measurement]
    nodes = reading_order(data.columns)
    for node, turn in zip(nodes, rng.permutation(len(nodes)), strict=True):
        kind, shift = kinds[turn % len(kinds)], rng.uniform(-0.8, 0.8)
        values = (data[node] - pilot[node].mean()) / pilot[node].std()
        if kind == "skewed":
            measured[node] = np.exp(values)
        else:
            measured[node] = np.searchsorted(_THRESHOLDS[kind] + shift, values)
    return measured


def simulate_data(
    graph: MixedGraph,
    samples: int,
    *,
    seed: int,
    standardize: bool = False,
    noise: str = "gaussian",
    mechanism: str = "linear",
    categories: int | None = None,
    measurement: str = "exact",
    missing: float = 0.0,
) -> pd.DataFrame:
    """Draw random mechanisms for a graph, and then data on its observed nodes.

    By default the mechanisms are those of `LinearGaussian`.

    Parameters
    ----------
    graph : MixedGraph
        A DAG, ADMG or MAG, which may have latent and selection nodes.
    samples : int
        The number of rows.
    seed : int
        The same seed gives the same mechanisms and the same data.
    standardize : bool, default False
        Give each column mean 0 and variance 1.
    noise : {"gaussian", "uniform", "laplace", "exponential"}, default "gaussian"
        The distribution of each node's noise, which has variance 1.
    mechanism : {"linear", "nonlinear"}, default "linear"
        With ``"nonlinear"``, each edge acts through a random curve.
    categories : int, optional
        Cut every node into this many equally common categories, on which its children then depend.
    measurement : {"exact", "skewed", "ordinal", "binary", "mixed"}, default "exact"
        How the nodes are recorded, after they have acted on one another: as they are, as their
        exponential, on a scale from 0 to 4, or as 0 and 1. ``"mixed"`` gives a third of the columns
        to each of the last three. With Gaussian noise, such data follow a Gaussian copula.
    missing : float, default 0
        The chance that a cell is left empty, whatever the values are.

    Returns
    -------
    pandas.DataFrame
        A column for each observed node.

    Raises
    ------
    PagEquivError
        If the graph is invalid or stands for a class, or the options do not go together.

    Examples
    --------
    >>> graph = MixedGraph.from_text("A <-- U --> B", latent=["U"])
    >>> simulate_data(graph, 100, seed=1).shape
    (100, 2)
    >>> simulate_data(graph, 100, seed=1, measurement="ordinal").nunique().tolist()
    [5, 5]
    """
    require_kind_of_data(noise, mechanism, categories, measurement, missing)
    if standardize and (categories or measurement not in ("exact", "skewed")):
        raise PagEquivError("Categories have no scale. Leave out standardize=True.")
    seed = require_integer("seed", seed)
    model: LinearGaussian | _Model
    if (noise, mechanism, categories) == ("gaussian", "linear", None):
        model = LinearGaussian(graph, seed=seed)
    else:
        model = _Model(graph, seed, noise, mechanism, categories)
    data = model.sample(require_integer("samples", samples, 2 if standardize else 1), seed=seed)
    if measurement != "exact":
        data = _measured(data, model.sample(_PILOT_ROWS, seed=seed + 1), measurement, seed)
    if standardize:
        data = standardized(data)
    if missing:
        data = data.mask(np.random.default_rng([seed, 6]).random(data.shape) < missing)
    return data
