"""The reports on graph files: their scores, and their classes."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from pag_equiv.equivalence.model import INVALID
from pag_equiv.metrics.deduplication import Classes, deduplicate, memberships
from pag_equiv.metrics.ensembles import Ensemble, sets_in
from pag_equiv.metrics.piles import label_levels, label_text, node_sets, on_node_sets
from pag_equiv.metrics.scoring import Scored
from pag_equiv.text import verdicts
from pag_equiv.text.formatting import TextTable, counted

from ..pictures.charts import draw_ensemble
from ..pictures.graphs import draw_graph, draw_side_by_side
from . import sections
from .page import Page, Section
from .sections import MARKS

MOST_PICTURES = 3
MOST_SETTINGS = 10


def of_scores(scored: Sequence[tuple[str, Scored]], truth_name: str, unread: Sequence[str]) -> Page:
    name, (pair, result) = scored[0]
    if len(scored) == 1:
        verdict = verdicts.on_score(scored[0][1])
        parts = [
            sections.comparison("Learned beside true", pair),
            sections.tabled("Scores", *result._tables()),
            *sections.errors(pair),
            *sections.invalid({"The learned graph": pair.learned}),
        ]
    else:
        hits = sum(each.pair.equivalent for _, each in scored)
        name, learned = f"{len(scored)} graphs", [each.pair.learned for _, each in scored]
        if len(sets := node_sets(learned)) == 1:
            verdict = verdicts.on_classes(deduplicate(learned), hits=hits)
        else:
            verdict = (
                f"{on_node_sets(sets)} Each was scored against the truth's margin on its own "
                f"nodes, and that class came up in {hits or 'none'}."
            )
        parts = _of_many_scores(scored)
    subject = f"{name}, against the truth in {truth_name}."
    return Page("Scores", verdict, subject, parts + sections.unread(unread))


def _of_many_scores(scored: Sequence[tuple[str, Scored]]) -> list[Section]:
    closest = sorted(scored, key=lambda entry: entry[1].pair.shd)[:MOST_PICTURES]
    table = verdicts.score_table(["file"], [([name], each.score) for name, each in scored])
    return [
        *(
            sections.comparison(f"Closest to the truth, {rank}: {name}", pair)
            for rank, (name, (pair, _)) in enumerate(closest, 1)
        ),
        sections.tabled("Scores", table),
        *(part for name, (pair, _) in scored for part in sections.errors(pair, f": {name}")),
        *sections.invalid({name: pair.learned for name, (pair, _) in scored}),
    ]


def of_classes(
    ensemble: Ensemble,
    labels: Sequence[Any] = (),
    unread: Sequence[str] = (),
) -> Page:
    text = f"The edges and marks of most graphs. As a PAG it is {ensemble.consensus_status}."
    if ensemble.central:
        number = ensemble.classes.index(ensemble.central) + 1
        text += f" The most central valid graph is class {number}."
    panels = [
        (f"Class {number}: {group.frequency:.0%}" + ("" if group.valid else ", invalid"), group.pag)
        for number, group in enumerate(ensemble.classes[:MOST_PICTURES], 1)
    ]
    listed = sections.tabled("Classes", verdicts.class_table(ensemble.classes, None))
    listed.points = [f"{name}: {pag}" for name, pag in sections.numbered(ensemble).items()]
    if not labels and ensemble.classes[0].labels:
        labels = [row.label for row in memberships(ensemble.classes)]
    are_equal = sections.on_equal_classes(ensemble)
    first = "The first classes" if are_equal else "The commonest classes"
    on_chart = are_equal
    if len(sets_in(ensemble)) > 1:
        on_chart += " An edge's share is among the graphs that have both of its nodes."
    parts = [
        Section(
            "How often each class and edge came up", on_chart, partial(draw_ensemble, ensemble)
        ),
        Section(first, MARKS, partial(draw_side_by_side, panels)),
        Section("Consensus", text, partial(draw_graph, ensemble.consensus)),
        *(_by_label(ensemble.classes, labels) if labels else ()),
        listed,
        *sections.invalid(sections.numbered(ensemble)),
        *sections.unread(unread),
    ]
    nodes = counted(len(ensemble.consensus.nodes), "observed node")
    subject = verdicts.on_margins(sets_in(ensemble)) or f"Graphs over {nodes}."
    return Page("Equivalence classes", verdicts.on_classes(ensemble.classes), subject, parts)


def _by_label(classes: Classes, labels: Sequence[Any]) -> list[Section]:
    rows = [
        (number, group.valid, "; ".join(label_text(labels[at]) for at in group.indices))
        for number, group in enumerate(classes, 1)
    ]
    table = TextTable(("class", "valid", "graphs"), rows)
    section = sections.shortened("Which graphs fall in which class", "", table)
    for part in section, *section.folded:
        part.wraps = True
    # A part of the label with a few values, such as alpha, is a setting that was varied.
    counts = []
    for level in range(label_levels(labels)):
        values = [label[level] for label in labels]
        if 1 < len(set(values)) <= min(MOST_SETTINGS, len(values) - 1):
            title = f"Graphs by class, and by part {level + 1} of the label"
            counts.append(Section(title, tables=[_counts_by(classes, values)]))
    return [section, *counts]


def _counts_by(classes: Classes, values: Sequence[Any]) -> TextTable:
    """Only a class that came up twice has a column of its own."""
    own = [n for n, group in enumerate(classes, 1) if group.valid and group.count > 1]
    columns = {number: f"class {number}" for number in own[:MOST_SETTINGS]}
    counts = Counter(
        (
            values[row.position],
            "invalid" if row.status == INVALID else columns.get(row.number, "other classes"),
        )
        for row in memberships(classes)
    )
    header = [*columns.values(), "other classes", "invalid"]
    rows = [
        [label_text(value), *(counts[value, column] for column in header)]
        for value in dict.fromkeys(values)
    ]
    return TextTable(["label", *header], rows)
