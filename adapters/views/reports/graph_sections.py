"""The pictures of an evaluation's graph. Of a dense one, they show what a reader can follow."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from pag_equiv.fitting.factors.factor_model import FactorModel
from pag_equiv.fitting.probabilities.posterior import Posterior
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline import Evaluation
from pag_equiv.text import evaluations
from pag_equiv.text.formatting import counted, sentences
from pag_equiv.text.probabilities import LIKELY, PairChances, joined_by_factors, pair_chances

from ..pictures.graphs import draw_graph
from . import sections
from .factor_sections import factor_chances_section, factor_sections
from .page import Section
from .sections import MARKS

# A graph is dense if it has more edges than this, and more than so many a node.
_MOST_EDGES_IF_SPARSE, _EDGES_A_NODE = 20, 1.5
# A picture of a dense graph has up to this many of its edges, and fewer beside those of factors.
_MOST_LIKELY_EDGES, _MOST_BESIDE_FACTORS = 40, 20
_MOST_EDGES_OF_A_PAG = 60


def graph_sections(result: Evaluation) -> Iterator[Section]:
    if result.posterior:
        yield from _of_posterior(result, result.posterior)
    elif (model := result.factors) and model.graph.latent and result.best is not None:
        yield from factor_sections(model)
        if len(result.best.edges) > _MOST_EDGES_OF_A_PAG:
            text = "It joins all the children of each factor, and has too many edges to draw."
            yield Section("The PAG", text, folded=[_as_text(result)])
        else:
            yield replace(_selected(result), title="The PAG")
    else:
        yield _selected(result)


def _as_text(result: Evaluation) -> Section:
    return Section("Its edges as text", tables=[evaluations.edge_table(result)])


def _selected(result: Evaluation) -> Section:
    draw = partial(draw_graph, knowledge=result.settings.knowledge)
    if (best := result.best) is None:
        picture, points = partial(draw, result.learned), sections.faults({"It": result.learned})
        return Section("The graph learned from all rows", MARKS, picture, points=points)
    stability = result.ensemble if result.resamples else None
    picture = partial(draw, best, stability=stability, by_marks=True)
    if not best.edges:
        return Section("The selected graph", "It has no edge.", picture)
    return Section("The selected graph", MARKS, picture, folded=[_as_text(result)])


def _of_posterior(result: Evaluation, posterior: Posterior) -> Iterator[Section]:
    best = posterior.best
    model = posterior.factors if posterior.factors and posterior.factors.graph.latent else None
    draw = partial(draw_graph, posterior=posterior, knowledge=result.settings.knowledge)
    is_dense = len(best.edges) > max(_MOST_EDGES_IF_SPARSE, _EDGES_A_NODE * len(best.nodes))
    explained = joined_by_factors(posterior)
    likely = [
        row
        for row in pair_chances(posterior)
        if row.edge and row.adjacent >= LIKELY and frozenset((row.a, row.b)) not in explained
    ]
    likely.sort(key=lambda row: -round(row.adjacent, 2))
    shown = likely[: _MOST_BESIDE_FACTORS if model else _MOST_LIKELY_EDGES]
    which = sentences(
        f"Two columns are joined if an edge between them has a probability of {LIKELY} or more.",
        f"Of {len(likely):,} such edges, these {len(shown)} are the surest."
        if len(shown) < len(likely)
        else None,
        f"The table below has all {counted(len(best.edges), 'edge')} of the selected graph.",
    )
    if model:
        text = (
            "Each factor is a dashed node. The edges that it explains among the columns are left "
            "out."
        )
        picture = partial(draw, _graph_of(shown, best, model))
        yield Section("The factors and the likely edges", sentences(text, which, MARKS), picture)
        yield factor_chances_section(posterior)
    if not is_dense or (not model and len(shown) == len(best.edges)):
        text = sentences(
            "This is the valid graph with the fewest expected errors that a search found.",
            MARKS if best.edges and not model else None,
        )
        yield Section("The selected graph", text, partial(draw, best))
    elif not model:
        picture = partial(draw, _graph_of(shown, best, None))
        yield Section("The likely edges", sentences(which, MARKS), picture)


def _graph_of(rows: list[PairChances], best: MixedGraph, model: FactorModel | None) -> MixedGraph:
    """Return these edges and those at any factors. That is a drawing, and no valid graph."""
    edges = [(row.a, row.edge, row.b) for row in rows]
    latent = model.graph.latent if model else frozenset()
    if model:
        edges += [edge for edge in model.graph.edges if edge.a in latent or edge.b in latent]
    return MixedGraph(edges, nodes=[*best.nodes, *latent], latent=latent)
