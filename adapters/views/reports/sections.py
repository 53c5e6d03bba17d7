"""Sections that several reports share, and what each measure means."""

from collections.abc import Mapping, Sequence
from functools import partial

from pag_equiv.equivalence.validity import diagnose
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.metrics.measures import FEATURES, MEASURES, RATIOS
from pag_equiv.metrics.pairing import NO_ERROR, Pairing
from pag_equiv.text import verdicts
from pag_equiv.text.formatting import TextTable, counted
from pag_equiv.text.verdicts import edge_text

from ..flags import without_cures
from ..pictures.graphs import draw_comparison
from .page import Section

MARKS = (
    "An arrowhead says that its node does not cause the other end, a tail that it does (or that it "
    "affects selection), and a circle that the data cannot tell. So two arrowheads mean a hidden "
    "common cause."
)
BIC = "The misfit, plus a penalty for each edge. Lower is better, and a gap under 2 means little."
MOST_ROWS = 25

_MEANINGS = {
    **{name: measure.definition for name, measure in MEASURES.items()},
    **{name: f"{meaning}. 0/0 is n/a." for name, meaning in RATIOS.items()},
    **{name: f"Counts {counted}." for name, counted in FEATURES.items()},
    "above_best": f"How far a class's BIC lies above the best. BIC: {BIC[0].lower()}{BIC[1:]}",
    "fit_p_value": "A small value says that the data reject the class.",
    "seconds": "The learner's mean time for one run.",
}


def definitions_for(*tables: TextTable) -> dict[str, str]:
    """Define the measures that the tables name."""
    names = {name for table in tables for name in table.header}
    names |= {
        str(row[0]) for table in tables if table.header[0] in ("measure", "") for row in table.rows
    }
    return {term: meaning for term, meaning in _MEANINGS.items() if term in names}


def tabled(title: str, *tables: TextTable, text: str = "") -> Section:
    return Section(title, text, tables=tables, definitions=definitions_for(*tables))


def shortened(title: str, text: str, table: TextTable) -> Section:
    """Show a table's first rows, and fold the rest, unless they are few."""
    most = MOST_ROWS if len(table.rows) > MOST_ROWS + 5 else len(table.rows)
    first, rest = (table._replace(rows=rows) for rows in (table.rows[:most], table.rows[most:]))
    folded = [Section(counted(len(rest.rows), "more row"), tables=[rest])] if rest.rows else []
    return Section(title, text, tables=[first] if first.rows else [], folded=folded)


def comparison(title: str, pair: Pairing, text: str = MARKS) -> Section:
    draw = partial(draw_comparison, pair.learned, pair.truth, knowledge=pair.knowledge)
    return Section(title, text, draw)


def errors(pair: Pairing, of: str = "") -> list[Section]:
    rows = [
        (error, edge_text(a, found, b), edge_text(a, true, b))
        for a, b, found, true, error in pair.edges
        if error != NO_ERROR
    ]
    table = TextTable(("error", "learned", "true"), sorted(rows, key=lambda row: row[0]))
    sections = [Section(f"Edge errors{of}", tables=[table])] if rows else []
    if witness := verdicts.on_witness(pair):
        advice = "You can test this one independence (⊥, given what follows the bar) on your data."
        sections.append(Section(f"Witness{of}", f"{witness} {advice}"))
    return sections


def faults(graphs: Mapping[str, MixedGraph]) -> list[str]:
    return [
        f"{label} is {diagnosis.status}. {without_cures(' '.join(map(str, diagnosis.problems)))}"
        for label, graph in graphs.items()
        if (diagnosis := diagnose(graph)).problems
    ]


def invalid(graphs: Mapping[str, MixedGraph]) -> list[Section]:
    text = (
        "These are not exactly the PAG of any equivalence class. They were counted as they stand."
    )
    points = faults(graphs)
    return [Section("Invalid graphs", text, points=points)] if points else []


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
