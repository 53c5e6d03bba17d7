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
from .weights import USUAL, Equations, Weights, checked_weights, draw_equations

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
    """A model in which each node is a weighted sum of its parents, plus normal noise.

    By default the noise has variance 1, and each weight a random sign. ``a <-> b`` with weight w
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
    recipe : {"iscm", "dao", "tetrad"}, optional
        Draw the weights and the noise variances by this recipe of `simulate_data` instead.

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
        self,
        graph: MixedGraph,
        *,
        seed: int,
        weight_range: tuple[float, float] = USUAL,
        recipe: str | None = None,
    ) -> None:
        if recipe is not None and weight_range != USUAL:
            raise PagEquivError("A recipe has its own weights. Leave out weight_range.")
        weights = weight_range if recipe is None else checked_weights(recipe)
        equations = _equations(graph, weights, seed)
        self._weights = equations.edge_weights
        self._columns = list(graph.observed)
        self._loadings = _loadings(graph, equations)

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


def _equations(graph: MixedGraph, weights: Weights, seed: int) -> Equations:
    class_of(graph)
    if graph.kind != "mixed":
        raise PagEquivError(f"A {graph.kind.upper()} is a class of graphs. Use to_mag(graph).")
    return draw_equations(graph, weights, np.random.default_rng([require_integer("seed", seed), 0]))


def _loadings(graph: MixedGraph, equations: Equations) -> NDArray[np.float64]:
    """Return each observed node as a combination of independent noises."""
    at = {node: place for place, node in enumerate(equations.parents)}
    effects = np.zeros((len(at), len(at)))  # the row is the effect, the column its cause
    for node, causes in equations.parents.items():
        effects[at[node], [at[cause] for cause in causes]] = list(causes.values())
    selected = [at[node] for node in equations.selected]
    total = np.linalg.inv(np.eye(len(at)) - effects) * list(equations.deviations.values())
    observed = total[[at[node] for node in graph.observed]]
    if selected:  # keep only the noise that the selection nodes do not see
        basis = np.linalg.qr(total[selected].T)[0]
        observed = observed - observed @ basis @ basis.T
    return np.asarray(observed, dtype=np.float64)


def standardized(data: pd.DataFrame) -> pd.DataFrame:
    return (data - data.mean()) / data.std()


def with_missing(data: pd.DataFrame, share: float, seed: int) -> pd.DataFrame:
    if not share:
        return data
    return data.mask(np.random.default_rng([seed, 6]).random(data.shape) < share)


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


class _Model:
    def __init__(
        self,
        graph: MixedGraph,
        seed: int,
        weights: Weights,
        noise: str,
        mechanism: str,
        categories: int | None,
    ) -> None:
        self._parents, self._deviations, self._selected, _ = _equations(graph, weights, seed)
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
            total = self._noise(rng, rows) * self._deviations[node]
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
    weights: Weights = USUAL,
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
        The distribution of each node's noise, which has variance 1 unless a recipe sets it.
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
    weights : tuple of float or {"iscm", "dao", "tetrad"}, default (0.5, 1.0)
        The least and the greatest size of a weight, whose sign is random. Or a recipe. ``"iscm"``
        has sizes from 0.5 to 2, and standardises each node before its children use it [1]_.
        ``"dao"`` draws a correlation matrix that fits the DAG, by the onion method [2]_.
        ``"tetrad"`` has weights from -1 to 1, and noise variances from 1 to 3.

    Returns
    -------
    pandas.DataFrame
        A column for each observed node.

    Raises
    ------
    PagEquivError
        If the graph is invalid or stands for a class, or the options do not go together.

    References
    ----------
    .. [1] W. Ormaniec et al., "Standardizing structural causal models", arXiv 2406.11601.
    .. [2] B. Andrews and E. Kummerfeld, "Better simulations for validating causal discovery with
       the DAG-adaptation of the onion method", arXiv 2405.13100.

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
    seed, weights = require_integer("seed", seed), checked_weights(weights)
    model: LinearGaussian | _Model
    if (noise, mechanism, categories) != ("gaussian", "linear", None):
        model = _Model(graph, seed, weights, noise, mechanism, categories)
    elif isinstance(weights, str):
        model = LinearGaussian(graph, seed=seed, recipe=weights)
    else:
        model = LinearGaussian(graph, seed=seed, weight_range=weights)
    data = model.sample(require_integer("samples", samples, 2 if standardize else 1), seed=seed)
    if measurement != "exact":
        data = _measured(data, model.sample(_PILOT_ROWS, seed=seed + 1), measurement, seed)
    if standardize:
        data = standardized(data)
    return with_missing(data, missing, seed)
