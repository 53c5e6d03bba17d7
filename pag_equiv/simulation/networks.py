"""Bayesian networks that come with their own parameters, such as alarm and ecoli70."""

import copy
import hashlib
from collections.abc import Iterable, Mapping
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import require_integer
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order

Values = Mapping[str, NDArray[Any]]


class ProbabilityTable(NamedTuple):
    """A categorical node. ``chances`` has an axis for each parent, and a last for the states."""

    parents: tuple[str, ...]
    states: tuple[str, ...]
    chances: NDArray[np.float64]

    def draw(self, values: Values, rng: np.random.Generator, rows: int) -> NDArray[Any]:
        totals = self.chances.cumsum(axis=-1).reshape(-1, len(self.states))
        totals /= totals[:, -1:]  # so that rounding never reaches a last state of chance 0
        given = [values[parent] for parent in self.parents]
        row = np.ravel_multi_index(given, self.chances.shape[:-1]) if given else 0
        uniform = rng.random(rows)
        codes = np.zeros(rows, dtype=np.min_scalar_type(-len(self.states)))
        for total in totals.T[:-1]:
            codes += uniform >= total[row]
        return codes

    def content(self) -> object:
        return self.parents, self.states, self.chances.round(12).tolist()


class Regression(NamedTuple):
    """A Gaussian node."""

    parents: tuple[str, ...]
    slopes: tuple[float, ...]
    intercept: float
    variance: float

    def draw(self, values: Values, rng: np.random.Generator, rows: int) -> NDArray[Any]:
        total = rng.normal(self.intercept, self.variance**0.5, rows)
        for parent, slope in zip(self.parents, self.slopes, strict=True):
            total += slope * values[parent]
        return total

    def content(self) -> object:
        return tuple(self)


class Network:
    """A Bayesian network: a DAG, and the distribution of each node given its parents.

    `pag_equiv.adapters.read_network` makes one from a file. As the ``truth`` of a study, it gives
    data from its own parameters.

    Parameters
    ----------
    distributions : mapping
        Each node's table of probabilities or linear regression, as the reader gives them.

    Examples
    --------
    >>> from pag_equiv.adapters import read_network
    >>> print(read_network("garden.bif").graph.edge("rain", "wet"))
    -->
    """

    def __init__(self, distributions: Mapping[str, ProbabilityTable | Regression]) -> None:
        self._distributions = dict(distributions)
        edges = [(a, "-->", b) for b, own in distributions.items() for a in own.parents]
        self._graph = MixedGraph(edges, nodes=distributions)

    @property
    def graph(self) -> MixedGraph:
        """The DAG, with its nodes in the order of the file."""
        return self._graph

    def sample(self, rows: int, *, seed: int) -> pd.DataFrame:
        """Draw independent rows from the network's distribution.

        Parameters
        ----------
        rows : int
            The number of rows.
        seed : int
            The same seed gives the same rows, and a longer sample starts with the shorter one.

        Returns
        -------
        pandas.DataFrame
            A column for each node: numbers, or a Categorical with the network's own states.

        Examples
        --------
        >>> from pag_equiv.adapters import read_network
        >>> read_network("garden.bif").sample(100, seed=1)["season"].cat.categories.tolist()
        ['spring', 'summer', 'autumn']
        """
        rows, seed = require_integer("rows", rows, 1), require_integer("seed", seed)
        nodes = self._distributions
        # Each node has a stream of its own, so the order in the file changes nothing.
        stream = {node: at for at, node in enumerate(reading_order(nodes))}
        values: dict[str, NDArray[Any]] = {}
        for node in TopologicalSorter({v: own.parents for v, own in nodes.items()}).static_order():
            rng = np.random.default_rng([seed, 7, stream[node]])
            values[node] = nodes[node].draw(values, rng, rows)
        columns: dict[str, Any] = {node: values[node] for node in nodes}
        for node, own in nodes.items():
            if isinstance(own, ProbabilityTable):
                columns[node] = pd.Categorical.from_codes(columns[node], pd.Index(own.states))
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        return f"<Network of {len(self._graph)} nodes and {len(self._graph.edges)} edges>"


def with_hidden(network: Network, latent: Iterable[Node]) -> Network:
    """Return a copy whose graph marks these nodes latent, so that a study always hides them."""
    marked = copy.copy(network)
    marked._graph = network.graph.with_latent(latent)
    return marked


def digest_of(network: Network) -> str:
    """Tell networks apart by their parameters too."""
    content = sorted((node, own.content()) for node, own in network._distributions.items())
    return hashlib.sha256(ascii(content).encode()).hexdigest()
