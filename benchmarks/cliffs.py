"""Shapes on which a recursive or path-listing method would fail."""

import pag_equiv as pe
from tests.hard_graphs import SHAPES, spoiled

from .measuring import best_time, build, duration, listed, true_pag


def row(name, graph):
    pag = pe.to_pag(graph)
    given, member = listed(graph), listed(pe.to_mag(pag))
    valid, invalid = listed(pag), listed(spoiled(pag))
    works = [
        lambda: true_pag(given),
        lambda: pe.markov_equivalent(build(given), build(member)),
        lambda: pe.diagnose(pe.MixedGraph(valid.edges, kind="pag")),
        lambda: pe.diagnose(pe.MixedGraph(invalid.edges, kind="pag")),
    ]
    return name, f"{len(pag.edges):,}", *(duration(best_time(work, 1)[0]) for work in works)


def rows():
    yield (
        "Graph",
        "PAG edges",
        "`to_pag`",
        "`markov_equivalent`",
        "`diagnose`",
        "`diagnose`, invalid",
    )
    for name, (make, size) in SHAPES.items():
        yield row(name.format(size), make(size))
