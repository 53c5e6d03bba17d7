"""The reports on graph files: their scores, and their classes."""

from collections.abc import Sequence
from functools import partial

from pag_equiv.metrics.deduplication import deduplicate
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.metrics.scoring import Scored
from pag_equiv.text import verdicts
from pag_equiv.text.formatting import Spell, counted

from ..flags import with_flags
from ..pictures.charts import draw_ensemble
from ..pictures.graphs import draw_graph, draw_side_by_side
from . import sections
from .page import Page, Section
from .sections import MARKS

MOST_PICTURES = 3


def of_scores(scored: Sequence[tuple[str, Scored]], truth_name: str, unread: Sequence[str]) -> Page:
    name, (pair, result) = scored[0]
    if len(scored) == 1:
        verdict = verdicts.on_score(scored[0][1])
        parts = [
            sections.comparison("Learned beside true", pair),
            sections.tabled("Scores", *result._tables()),
            *sections.errors(pair),
            *sections.invalid({"The learned graph": pair.learned}, with_flags),
        ]
    else:
        hits = sum(each.pair.equivalent for _, each in scored)
        classes = deduplicate(each.pair.learned for _, each in scored)
        name, verdict = f"{len(scored)} graphs", verdicts.on_classes(classes, hits=hits)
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
        *sections.invalid({name: pair.learned for name, (pair, _) in scored}, with_flags),
    ]


def of_classes(
    ensemble: Ensemble,
    names: Sequence[str] = (),
    unread: Sequence[str] = (),
    spell: Spell = with_flags,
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
    listed.points = [
        f"Class {number}: {group.pag}"
        + (f" ({', '.join(names[at] for at in group.indices)})" if names else "")
        for number, group in enumerate(ensemble.classes, 1)
    ]
    are_equal = sections.on_equal_classes(ensemble)
    first = "The first classes" if are_equal else "The commonest classes"
    parts = [
        Section(
            "How often each class and edge came up", are_equal, partial(draw_ensemble, ensemble)
        ),
        Section(first, MARKS, partial(draw_side_by_side, panels)),
        Section("Consensus", text, partial(draw_graph, ensemble.consensus)),
        listed,
        *sections.invalid(sections.numbered(ensemble), spell),
        *sections.unread(unread),
    ]
    nodes = counted(len(ensemble.consensus.nodes), "observed node")
    verdict = verdicts.on_classes(ensemble.classes)
    return Page("Equivalence classes", verdict, f"Graphs over {nodes}.", parts)
