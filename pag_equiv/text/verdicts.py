"""Scores, classes and repairs in plain words and in tables."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..equivalence.model import INCOMPLETE, INVALID
from ..equivalence.validity import diagnose
from ..graph.edges import Edge
from ..graph.nodes import Node
from ..metrics.deduplication import GraphClass
from ..metrics.differences import CHANGES, Difference
from ..metrics.ensembles import Stability
from ..metrics.measures import MEASURES
from ..metrics.pairing import EXTRA, MISSING, WRONG_MARKS, Pairing
from ..metrics.piles import NodeSets
from ..metrics.scoring import Score, Scored
from . import verdicts
from .formatting import Spell, TextTable, counted, paragraphs


def on_score(scored: Scored, subject: str = "The learned graph") -> str:
    result = scored.score
    if result["status"] == INVALID:
        verdict = f"{subject} is invalid, so it stands for no equivalence class."
    elif result["equivalent"]:
        verdict = f"{subject} is in the true class: it implies exactly the same independences."
    else:
        verdict = f"{subject} is not in the true class."
    if result["status"] == INCOMPLETE:
        verdict += " It leaves out tails that its other marks imply."
    if not result["shd"]:
        return verdict
    errors = Counter(row.error for row in scored.pair.edges)
    return (
        f"{verdict} Against the true PAG it has {counted(errors[MISSING], 'missing edge')}, "
        f"{counted(errors[EXTRA], 'extra edge')} and {counted(errors[WRONG_MARKS], 'edge')} "
        "with wrong marks."
    )


def on_witness(pair: Pairing) -> str | None:
    return pair.witness.sentence("the learned graph", "the truth") if pair.witness else None


def on_classes(classes: Sequence[GraphClass], unit: str = "graph", hits: int | None = None) -> str:
    """``hits`` counts the graphs that are in the true class."""
    total = sum(group.count for group in classes)
    valid = [group for group in classes if group.valid]
    distinct = counted(len(valid), "equivalence class", "equivalence classes")
    verdict = f"{counted(total, unit)} gave {distinct}"
    if invalid := total - sum(group.count for group in valid):
        verdict += f" and {counted(invalid, 'invalid graph')}"
    verdict += "."
    if len(valid) > 1 and valid[0].count > 1:
        verdict += f" The commonest class came up in {valid[0].count:,} of them."
    if hits is not None:
        verdict += f" The true class came up in {hits or 'none'}."
    return verdict


def on_margins(sets: NodeSets) -> str:
    if len(sets) < 2:
        return ""
    shared = counted(len(frozenset.intersection(*sets)), "node")
    return (
        f"The graphs are on {len(sets):,} sets of nodes, and were compared on the {shared} that "
        "all have. An invalid graph has no margin, and keeps its nodes."
    )


def score_table(heading: Sequence[str], rows: Sequence[tuple[Sequence[Any], Score]]) -> TextTable:
    """Return one row for each score, after the cells that identify it."""
    keys = [key for key in (rows[0][1] if rows else ()) if MEASURES[key].headline]
    keys.sort(key=lambda key: MEASURES[key].scale != "word")
    return TextTable(
        [*heading, *keys], [[*label, *(result[key] for key in keys)] for label, result in rows]
    )


def class_table(classes: Sequence[GraphClass], scores: Sequence[Score] | None) -> TextTable:
    heading = ["class", "count", "frequency"]
    labels = [(number, group.count, group.frequency) for number, group in enumerate(classes, 1)]
    if scores:
        return score_table(heading, list(zip(labels, scores, strict=True)))
    rows = [(*label, group.valid) for label, group in zip(labels, classes, strict=True)]
    return TextTable([*heading, "valid"], rows)


def on_repair_sizes(sizes: Sequence[int], unit: str = "graph") -> str:
    """``sizes`` holds the number of changed pairs for each graph."""
    if not (changed := [size for size in sizes if size]):
        return f"Repair changed none of {counted(len(sizes), unit)}."
    return (
        f"Repair changed {len(changed):,} of {counted(len(sizes), unit)}, by "
        f"{sum(changed) / len(changed):.1f} edges on average and {max(changed):,} at most."
    )


def edge_text(a: Node, tokens: str, b: Node) -> str:
    return "; ".join(str(Edge(a, token, b)) for token in tokens.split()) or "no edge"


def stability_table(rows: list[Stability]) -> TextTable:
    cells = [
        (
            edge_text(row.a, row.edge, row.b),
            f"{row.agreeing:.0%}",
            f"{row.adjacent:.0%}",
            f"{edge_text(row.a, row.rival, row.b)} ({row.rival_share:.0%})",
        )
        for row in rows
    ]
    return TextTable(("in this graph", "same", "any edge", "commonest other"), cells)


def of_classes(classes: Sequence[GraphClass], names: Sequence[str] = (), spell: Spell = str) -> str:
    lines = []
    for number, group in enumerate(classes, 1):
        lines.append(f"class {number}: {group.pag}")
        if names:
            lines.append(f"  files: {', '.join(names[at] for at in group.indices)}")
        if group.problems:
            lines.append(f"  invalid: {spell(group.problems[0])}")
    return "\n".join(lines)


def of_score(scored: Scored, spell: Spell = str) -> str:
    reasons = [f"- {spell(problem)}" for problem in diagnose(scored.pair.learned).problems]
    if witness := verdicts.on_witness(scored.pair):
        reasons.append(f"Witness: {witness}")
    return paragraphs(verdicts.on_score(scored), str(scored.score), "\n".join(reasons))


def of_difference(difference: Difference, first: str, second: str) -> str:
    changes = Counter(row.error for row in difference.changes)
    verdict = (
        f"From {first} to {second}: {counted(changes[MISSING], 'edge')} added, "
        f"{changes[EXTRA]:,} removed, {changes[WRONG_MARKS]:,} with other marks, and "
        f"{len(difference.edges) - changes.total():,} the same."
    )
    lines = [verdict if changes else f"No edge differs between {first} and {second}."]
    if difference.is_on_margin:
        lines.append(f"They are compared on the {counted(len(difference.nodes), 'common node')}.")
    one, other = difference.statuses
    lines.append(
        f"Both are {one}." if one == other else f"The first is {one}, and the second {other}."
    )
    if difference.witness:
        lines.append(
            f"They are not equivalent. {difference.witness.sentence('the first', 'the second')}"
        )
    elif difference.equivalent:
        lines.append("They are equivalent: they imply the same independences.")
    rows = [
        (CHANGES[error], edge_text(a, before, b), edge_text(a, after, b))
        for a, b, before, after, error in difference.changes
    ]
    table = TextTable(("change", "first", "second"), sorted(rows, key=lambda row: row[0]))
    return paragraphs("\n".join(lines), table.text() if rows else None)
