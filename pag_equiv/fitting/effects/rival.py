"""A graph says "no effect". How well does the best graph with an effect fit the same data?

A MAG has an effect of x on y when a directed path leads from one to the other. So the search takes
the few paths that the graph comes nearest to having, and runs `refine` with each one required.
Refining also mends faults that have nothing to do with the effect. To compare like with like, the
graph with no effect is refined too, with every edge out of the descendants of x forbidden.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from ...data.correlations import Covariance
from ...data.models import GAUSSIAN
from ...data.prepared import Prepared
from ...data.tables import Floats
from ...equivalence.classes import to_mag, to_pag
from ...errors import Note, PagEquivError, TableError, listing
from ...graph.bitsets import members, reach, set_of, shortest_path
from ...graph.edges import format_name
from ...graph.mixed_graph import MixedGraph, bits_of, on_margin
from ...graph.nodes import Node
from ...knowledge.restriction import restrict
from ...knowledge.statements import (
    LATER,
    RANDOMIZED,
    Knowledge,
    Pair,
    ban_on,
    required_below,
    with_statements,
)
from ...parallel.messages import ignoring
from ...progress import with_progress
from ...repairing.nearest import repair
from ..deviance import Sample, samples_of
from ..likelihood import fit_sample
from ..search.refining import best_mag

MOST_PATHS = 5
MOVES_A_NODE = 300
FEW_NODES = 15  # with more, each run of `refine` is long enough for a bar of its own
# What a step costs, to rank the paths: along an edge, against its marks, and with no edge.
ALONG, AGAINST, ADDED = 0.01, 1.0, 1.5

Path = tuple[Node, ...]


class Found(NamedTuple):
    graph: MixedGraph
    bic: float


class EffectSearch(NamedTuple):
    """The best graphs found with an effect, by ``path``, and without one. Lower BIC is better."""

    with_effect: Found
    path: Path
    without: Found
    paths_tried: int
    knowledge: Knowledge | None

    @property
    def difference(self) -> float:
        return self.with_effect.bic - self.without.bic


def linear_sample(
    graph: MixedGraph, data: pd.DataFrame | Covariance, covariates: Sequence[Node] = ()
) -> Sample:
    """Return the columns under the Gaussian model, as the estimates beside this fit have them.

    So no error offers another model, or advises to drop a column that the graph needs.
    """
    try:
        with ignoring(Note):  # the estimate gives those on its columns, in its own words
            prepared = Prepared(data, graph.observed, model=GAUSSIAN, covariates=covariates)
            [sample] = samples_of(prepared)
    except TableError as error:
        raise TableError(error.fault, "" if error.offers_to_drop else error.cure) from None
    if ordinal := [name for name, categories in sample.codings if len(categories) > 2]:
        raise PagEquivError(f"The columns {listing(ordinal)} hold categories.")
    return sample


def why_no_effect(
    knowledge: Knowledge, nodes: Sequence[Node], x: Sequence[Node], y: Sequence[Node]
) -> str | None:
    """Return a clause that says how the knowledge itself rules out an effect, if it does."""
    allowed = _allowed_steps(knowledge, nodes)
    clauses = []
    for cause, effect in product(x, y):
        ban = ban_on(knowledge, cause, effect)
        if ban and ban.kind in (LATER, RANDOMIZED):
            clauses.append(str(ban))
        elif not shortest_path(allowed, 1 << nodes.index(cause), 1 << nodes.index(effect)) or (
            cause in required_below(knowledge, effect)
        ):
            clauses.append(
                f"it allows no directed path from {format_name(cause)} to {format_name(effect)}"
            )
        else:
            return None
    return "; ".join(clauses)


def _allowed_steps(knowledge: Knowledge, nodes: Sequence[Node]) -> list[int]:
    """Return each node's possible children: no ban, and no cycle with the required edges."""
    below = {node: required_below(knowledge, node) for node in nodes}
    return [
        set_of(
            at for at, b in enumerate(nodes) if a not in below[b] and not ban_on(knowledge, a, b)
        )
        for a in nodes
    ]


def search_for_effect(
    graph: MixedGraph,
    sample: Sample,
    x: Sequence[Node],
    y: Sequence[Node],
    knowledge: Knowledge | None = None,
    progress: bool = False,
) -> EffectSearch:
    """Search for the graphs of least BIC with and without an effect of ``x`` on ``y``.

    ``graph`` must have no such effect. The search assumes what `refine` does, and may miss the
    best graph on either side.
    """
    known = knowledge or Knowledge()
    is_slow = progress and len(graph.observed) > FEW_NODES
    label = "Graphs with an effect" if progress else None

    def refined(start: MixedGraph, more: Knowledge) -> Found:
        return refined_by_bic(start, sample, more, is_slow)

    def without_effect(start: MixedGraph) -> Found | None:
        more = with_statements(known, forbidden=_edges_out_of_descendants(start, x, y))
        return None if more is None else refined(start, more)

    own = Found(graph, fit_sample(graph, sample).bic)
    without = _best(own, without_effect(graph))
    costs = [_step_costs(each, sample) for each in (graph, without.graph)]
    nodes = bits_of(graph).index.observed
    paths = _nearest_paths(nodes, np.minimum(*costs), x, y, known)
    if not paths:
        raise PagEquivError("The search found no directed path that the knowledge allows.")
    found = {
        path: refined(without.graph, more)
        for path, more in with_progress(paths.items(), label, delay=2)
    }
    path = min(found, key=lambda path: (round(found[path].bic, 6), len(path)))
    # The winner may have gained elsewhere, so the other side gets a start from it.
    without = _best(without, without_effect(found[path].graph))
    return EffectSearch(found[path], path, without, len(paths), knowledge)


def refined_by_bic(
    start: MixedGraph, sample: Sample, knowledge: Knowledge, progress: bool = False
) -> Found:
    budget, label = MOVES_A_NODE * len(start.observed), "Refining" if progress else None
    begun = bits_of(to_mag(repair(to_mag(start), knowledge, progress=progress))).masks
    mag = best_mag(sample, begun, knowledge, penalty=1, moves=budget, seed=0, label=label)
    result = restrict(on_margin(to_mag(start), mag, "mixed"), knowledge)
    return Found(result, fit_sample(result, sample).bic)


def _best(one: Found, other: Found | None) -> Found:
    return other if other and other.bic < one.bic - 1e-6 else one


def _edges_out_of_descendants(
    graph: MixedGraph, x: Sequence[Node], y: Sequence[Node]
) -> list[Pair]:
    """Return edges without which ``x`` has no effect. A graph with none has none of them."""
    bits = bits_of(to_mag(graph))
    causes = bits.index.set_of(x)
    above_y = reach(bits.masks.parents, bits.index.set_of(y), ~causes)
    inside = bits.index.names_in(reach(bits.masks.children, causes, ~above_y))
    return [(a, b) for a, b in permutations(graph.observed, 2) if a in inside and b not in inside]


def _nearest_paths(
    nodes: Sequence[Node],
    costs: Floats,
    x: Sequence[Node],
    y: Sequence[Node],
    knowledge: Knowledge,
) -> dict[Path, Knowledge]:
    """Return a few paths, each with the knowledge that requires it. Single edges come first."""
    allowed = np.zeros(costs.shape, dtype=bool)
    for a, row in enumerate(_allowed_steps(knowledge, nodes)):
        allowed[a, members(row)] = True
    costs[~allowed] = np.inf
    causes, effects = ([nodes.index(node) for node in side] for side in (x, y))
    found: dict[Path, Knowledge] = {}
    changes: list[set[tuple[int, int]]] = []
    for places in _cheapest_paths(costs, causes, effects):
        changed = {(a, b) for a, b in pairwise(places) if costs[a, b] > ALONG}
        # A path that needs the changes of an earlier one, and perhaps more, adds little.
        if len(set(places)) < len(places) or any(c and c <= changed for c in changes):
            continue
        path = tuple(nodes[at] for at in places)
        if more := with_statements(knowledge, required=list(pairwise(path))):
            found[path] = more
            changes.append(changed)
        if len(found) == MOST_PATHS:
            break
    return found


def _step_costs(graph: MixedGraph, sample: Sample) -> Floats:
    """A new edge is cheaper where the graph leaves more of the pair's correlation unexplained."""
    bits = bits_of(graph)
    nodes = list(bits.index.observed)
    covariance = fit_sample(graph, sample).covariance.loc[nodes, nodes].to_numpy()
    scales = np.sqrt(np.diag(covariance))
    unexplained = sample.correlation - covariance / scales / scales[:, None]
    costs = np.asarray(ADDED - np.minimum(abs(unexplained), ADDED - AGAINST), dtype=float)
    shown_graph = graph if graph.kind == "restricted" else to_pag(graph)
    for a, token, b in shown_graph.edges:
        v, w = nodes.index(a), nodes.index(b)
        costs[v, w] = AGAINST if token == "<->" else ALONG
        costs[w, v] = ALONG if token == "o-o" else AGAINST
    return costs


def _cheapest_paths(costs: Floats, causes: list[int], effects: list[int]) -> Iterator[list[int]]:
    """Yield each single edge, and then the cheapest walk through each step, cheapest first."""
    yield from ([a, b] for a, b in product(causes, effects) if costs[a, b] < np.inf)
    out, before, _ = dijkstra(costs, indices=causes, return_predecessors=True, min_only=True)
    back, after, _ = dijkstra(costs.T, indices=effects, return_predecessors=True, min_only=True)
    totals = out[:, None] + costs + back
    for place in np.argsort(totals.round(9), axis=None, kind="stable")[: np.isfinite(totals).sum()]:
        walk = list(divmod(int(place), len(costs)))
        while before[walk[0]] >= 0:
            walk.insert(0, int(before[walk[0]]))
        while after[walk[-1]] >= 0:
            walk.append(int(after[walk[-1]]))
        yield walk
