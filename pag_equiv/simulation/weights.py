"""The coefficients and noises of a linear model: a range of sizes, or one of the field's recipes.

A ``<->`` is a latent cause of its two ends, and a ``---`` is a selection node that both ends cause.
Each such node goes by its edge, and a recipe treats it as any other node.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import require_number
from ..errors import PagEquivError, listing
from ..graph.edges import Edge
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order

Weights = str | tuple[float, float]
USUAL = (0.5, 1.0)

Vector = NDArray[np.float64]
Parents = dict[Hashable, list[Hashable]]
# From a node's place in the order and its parents' covariance, to its weights and noise variance.
Step = Callable[[int, NDArray[np.float64]], tuple[Vector, float]]


class Equations(NamedTuple):
    """Each node is the weighted sum of its parents, plus a noise of this standard deviation."""

    parents: dict[Hashable, dict[Hashable, float]]
    deviations: dict[Hashable, float]
    selected: list[Hashable]
    edge_weights: dict[Edge, float]


def checked_weights(weights: object) -> Weights:
    if isinstance(weights, str) and weights in RECIPES:
        return weights
    if isinstance(weights, str) or not isinstance(weights, Sequence) or len(weights) != 2:
        raise PagEquivError(
            f"Unknown weights {weights!r}. Give the least and the greatest size of a weight, or "
            f"one of {listing(RECIPES)}."
        )
    low, high = (require_number("The size of a weight", size) for size in weights)
    if not 0 <= low <= high < float("inf"):
        raise PagEquivError(
            f"The sizes of weights cannot run from {low:g} to {high:g}. Give the smaller first, "
            "and none below 0: the signs are random."
        )
    return low, high


def weights_as_text(weights: Weights) -> str:
    """A spreadsheet would take 0.5-1 for a date, and 0.5:1 for a time."""
    return weights if isinstance(weights, str) else "{:.15g} to {:.15g}".format(*weights)


def weights_from_text(text: str) -> Weights:
    low, is_range, high = text.partition(" to ")
    return (float(low), float(high)) if is_range else text


def draw_equations(graph: MixedGraph, weights: Weights, rng: np.random.Generator) -> Equations:
    parents: Parents = {node: [] for node in reading_order(graph.nodes)}
    selected: list[Hashable] = list(reading_order(graph.selection))
    for edge in graph.edges:
        if edge.token == "-->":
            parents[edge.b].append(edge.a)
        elif edge.token == "<->":
            parents[edge] = []
            parents[edge.a].append(edge)
            parents[edge.b].append(edge)
        else:
            parents[edge] = [edge.a, edge.b]
            selected.append(edge)
    equations = Equations(
        {node: dict.fromkeys(causes, 0.0) for node, causes in parents.items()},
        dict.fromkeys(parents, 1.0),
        selected,
        {},
    )
    if isinstance(weights, str):
        RECIPES[weights](equations, rng)
        equations.edge_weights.update((e, _weight_of(e, equations)) for e in graph.edges)
    else:
        drawn = _signed(rng, *weights, len(graph.edges)).tolist()
        for edge, weight in zip(graph.edges, drawn, strict=True):
            _give_weight(edge, weight, equations)
    return equations


def _signed(rng: np.random.Generator, low: float, high: float, count: int) -> Vector:
    return np.asarray(rng.uniform(low, high, count) * rng.choice([-1, 1], count))


def _give_weight(edge: Edge, weight: float, equations: Equations) -> None:
    parents, (a, token, b) = equations.parents, edge
    equations.edge_weights[edge] = weight
    if token == "-->":
        parents[b][a] = weight
    elif token == "<->":
        parents[a][edge] = abs(weight) ** 0.5
        parents[b][edge] = np.sign(weight) * abs(weight) ** 0.5
    else:
        parents[edge] = {a: 1, b: weight}


def _weight_of(edge: Edge, equations: Equations) -> float:
    """The reverse of `_give_weight`: a ``<->`` weighs the covariance that it adds."""
    parents, (a, token, b) = equations.parents, edge
    if token == "-->":
        return parents[b][a]
    if token == "<->":
        return parents[a][edge] * parents[b][edge] * equations.deviations[edge] ** 2
    return parents[edge][b] / parents[edge][a]


def _tetrad(equations: Equations, rng: np.random.Generator) -> None:
    for node, causes in equations.parents.items():
        causes.update(zip(list(causes), rng.uniform(-1, 1, len(causes)).tolist(), strict=True))
        equations.deviations[node] = rng.uniform(1, 3) ** 0.5


def _iscm(equations: Equations, rng: np.random.Generator) -> None:
    """Ormaniec et al. (arXiv 2406.11601): each node is standardised before a child uses it."""

    def step(_place: int, correlations: NDArray[np.float64]) -> tuple[Vector, float]:
        raw = _signed(rng, 0.5, 2, len(correlations))
        variance = float(raw @ correlations @ raw) + 1
        return raw / variance**0.5, 1 / variance

    _at_unit_variance(equations, rng, step)


def _dao(equations: Equations, rng: np.random.Generator) -> None:
    """Andrews and Kummerfeld (arXiv 2405.13100): the onion method, along the DAG."""

    def step(place: int, correlations: NDArray[np.float64]) -> tuple[Vector, float]:
        count = len(correlations)
        explained = rng.beta(count / 2, (len(equations.parents) - place + 2) / 2)
        direction = rng.standard_normal(count)
        on_sphere = direction * explained**0.5 / np.linalg.norm(direction)
        root = np.linalg.cholesky(correlations)
        return np.asarray(np.linalg.solve(root.T, on_sphere), dtype=np.float64), 1 - explained

    _at_unit_variance(equations, rng, step)


def _at_unit_variance(equations: Equations, rng: np.random.Generator, step: Step) -> None:
    """Go down the causal order, and keep the correlations of the nodes so far."""
    at = {node: place for place, node in enumerate(_sources_first(equations, rng))}
    correlations = np.eye(len(at))
    for node, place in at.items():
        if causes := equations.parents[node]:
            above = [at[cause] for cause in causes]
            weights, noise = step(place + 1, correlations[np.ix_(above, above)])
            causes.update(zip(list(causes), weights.tolist(), strict=True))
            equations.deviations[node] = noise**0.5
            with_earlier = weights @ correlations[above, :place]
            correlations[place, :place] = correlations[:place, place] = with_earlier


def _sources_first(equations: Equations, rng: np.random.Generator) -> Iterator[Hashable]:
    """Ties are broken at random, so that a node's name says nothing about its strength."""
    sorter = TopologicalSorter(equations.parents)
    sorter.prepare()
    ready: list[Hashable] = []
    sources = sorter.get_ready()
    yield from sources
    sorter.done(*sources)
    while sorter.is_active():
        ready += sorter.get_ready()
        yield (node := ready.pop(rng.integers(len(ready))))
        sorter.done(node)


RECIPES = {"iscm": _iscm, "dao": _dao, "tetrad": _tetrad}
