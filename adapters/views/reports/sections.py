"""Sections that several reports share."""

from collections.abc import Mapping, Sequence
from functools import partial

from pag_equiv.equivalence.validity import diagnose
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.metrics.pairing import NO_ERROR, Pairing
from pag_equiv.metrics.stability import edge_text
from pag_equiv.text import verdicts
from pag_equiv.text.formatting import Table

from ..flags import with_flags
from ..pictures.graphs import draw_comparison
from .glossary import MARKS, definitions_for
from .page import Section


def tabled(title: str, *tables: Table, text: str = "") -> Section:
    return Section(title, text, tables=tables, definitions=definitions_for(*tables))


def comparison(title: str, pair: Pairing, text: str = MARKS) -> Section:
    draw = partial(draw_comparison, pair.learned, pair.truth, knowledge=pair.knowledge)
    return Section(title, text, draw)


def errors(pair: Pairing, of: str = "") -> list[Section]:
    rows = [
        (error, edge_text(a, found, b), edge_text(a, true, b))
        for a, b, found, true, error in pair.edges
        if error != NO_ERROR
    ]
    table = Table(("error", "learned", "true"), sorted(rows, key=lambda row: row[0]))
    sections = [Section(f"Edge errors{of}", tables=[table])] if rows else []
    if witness := verdicts.on_witness(pair):
        advice = "You can test this one independence (⊥, given what follows the bar) on your data."
        sections.append(Section(f"Witness{of}", f"{witness} {advice}"))
    return sections


def faults(graphs: Mapping[str, MixedGraph]) -> list[str]:
    return [
        f"{label} is {diagnosis.status}. {with_flags(' '.join(map(str, diagnosis.problems)))}"
        for label, graph in graphs.items()
        if (diagnosis := diagnose(graph)).problems
    ]


def illegal(graphs: Mapping[str, MixedGraph]) -> list[Section]:
    text = "These are not exactly the PAG of any model. They were counted as they stand."
    return [Section("Illegal graphs", text, points=points)] if (points := faults(graphs)) else []


def unread(messages: Sequence[str]) -> list[Section]:
    return [Section("Files that gave no result", points=messages)] if messages else []


def numbered(ensemble: Ensemble) -> dict[str, MixedGraph]:
    return {f"Class {number}": group.pag for number, group in enumerate(ensemble.classes, 1)}


def on_equal_classes(ensemble: Ensemble) -> str:
    """Where a chart would have equal bars, say so instead."""
    counts = {group.count for group in ensemble.classes}
    if len(counts) > 1 or len(ensemble.classes) == 1:
        return ""
    return "No class came up more often than another, so look at single edges instead."
