"""Linear Gaussian data from a DAG, an ADMG or a summary graph."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import whole
from ..equivalence.model import class_of
from ..errors import PagEquivError
from ..graph.edges import Edge
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order


class LinearGaussian:
    """A model in which each node is a weighted sum of its parents, plus standard normal noise.

    Each weight has a random sign, and a size uniform on ``weight_range``. ``a <-> b`` with weight w
    is a latent cause that adds w to the pair's covariance, and ``a --- b`` is a selection node
    ``a + w * b``, plus noise. Selection nodes are conditioned to be zero, so that the data stay
    Gaussian and every m-separation is exactly a zero partial correlation.
    """

    def __init__(
        self, graph: MixedGraph, *, seed: int, weight_range: tuple[float, float] = (0.5, 1.0)
    ) -> None:
        class_of(graph)
        if graph.kind != "mixed":
            raise PagEquivError(f"A {graph.kind.upper()} is a class of graphs. Use to_mag(graph).")
        rng = np.random.default_rng([whole("seed", seed), 0])
        count = len(graph.edges)
        drawn = rng.uniform(*weight_range, count) * rng.choice([-1, 1], count)
        self._weights = dict(zip(graph.edges, drawn.tolist(), strict=True))
        self._columns = list(graph.observed)
        self._loadings = _loadings(graph, self._weights)

    @property
    def weights(self) -> Mapping[Edge, float]:
        return MappingProxyType(self._weights)

    def covariance(self) -> pd.DataFrame:
        """Return the exact covariance of the observed nodes, given selection."""
        matrix = self._loadings @ self._loadings.T
        return pd.DataFrame(matrix, index=self._columns, columns=self._columns)

    def sample(self, samples: int, *, seed: int, standardize: bool = False) -> pd.DataFrame:
        """Draw rows of the observed nodes; with ``standardize``, at mean 0 and variance 1."""
        rng = np.random.default_rng([whole("seed", seed), 1])
        shape = whole("samples", samples, 2 if standardize else 1), self._loadings.shape[1]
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
