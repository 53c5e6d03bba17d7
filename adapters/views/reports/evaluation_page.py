"""An evaluation's report: the graph to believe first, then the reasons to doubt it."""

from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

from pag_equiv.metrics.ensembles import FIRM
from pag_equiv.pipeline import Evaluation
from pag_equiv.pipeline.findings import ALL_ROWS, DISAGREEMENT, Choice
from pag_equiv.text import evaluations, verdicts
from pag_equiv.text.fits import OPTIMISM, fit_verdict
from pag_equiv.text.formatting import TextTable, counted, sentences
from pag_equiv.text.methods import methods
from pag_equiv.text.verdicts import stability_table

from ..flags import with_flags
from ..pictures.graphs import draw_graph
from . import sections
from .page import Page, Section
from .sections import BIC, MARKS, definitions_for

MOST_ROWS = 25


def of_evaluation(result: Evaluation) -> Page:
    choice = result.choice
    parts = [
        _graph(result),
        *(_fit(result, choice) if choice else ()),
        *(_doubts(choice) if choice and result.resamples else ()),
        *_changes(result),
        *_truth(result),
        *_levels(result),
        *_resamples(result),
        Section("Methods", methods(result), points=[with_flags(note) for note in result.notes]),
    ]
    verdict = sentences(
        evaluations.on_choice(result),
        evaluations.on_unfinished(result),
        choice and choice.fit and fit_verdict(choice.fit),
        choice and evaluations.on_stability(choice),
        evaluations.on_frequencies(result),
        evaluations.on_overruling(result),
    )
    title = f"The causal graph of {PurePath(result.settings.source or 'the data').name}"
    return Page(title, with_flags(verdict), evaluations.subject(result), parts)


def _graph(result: Evaluation) -> Section:
    if result.best is None:
        picture = partial(draw_graph, result.learned)
        points = sections.faults({"It": result.learned})
        return Section("The graph learned from all rows", MARKS, picture, points=points)
    stability = result.ensemble if result.resamples else None
    picture = partial(draw_graph, result.best, stability=stability)
    edges = Section("Its edges as text", points=list(map(str, result.best.edges)))
    return Section("The graph to believe", MARKS, picture, folded=[edges] * bool(edges.points))


def _fit(result: Evaluation, choice: Choice) -> Iterator[Section]:
    if choice.fit:
        unfitted = None
    elif result.obstacle_to_fit:
        unfitted = f"It was not fitted. {with_flags(result.obstacle_to_fit)}"
    else:
        unfitted = "It is fitted once all resamples have run."
    tested = OPTIMISM if choice.fit or choice.doubts else None
    text = sentences(unfitted, *evaluations.on_fit(result, choice), tested)
    rejected = choice.doubts.rejected if choice.doubts else ()
    rows = [(str(claim), claim.adjusted_p_value) for claim in rejected]
    section = _shortened(
        "How well it fits", text, TextTable(("rejected independence", "corrected p"), rows)
    )
    section.definitions = {"BIC": BIC} if choice.fit else {}
    if rejected:
        section.definitions["A ⊥ B | C"] = "The graph says that A and B are independent given C."
    yield section


def _shortened(title: str, text: str, table: TextTable) -> Section:
    """Show a table's first rows, and fold the rest."""
    first, rest = (
        table._replace(rows=rows) for rows in (table.rows[:MOST_ROWS], table.rows[MOST_ROWS:])
    )
    folded = [Section(counted(len(rest.rows), "more row"), tables=[rest])] * bool(rest.rows)
    return Section(title, text, tables=[first] * bool(first.rows), folded=folded)


def _doubts(choice: Choice) -> Iterator[Section]:
    shaky = [row for row in choice.stability if row.agreeing < FIRM]
    edges = [row for row in shaky if not row.is_adjacency_firm]
    marks = [row for row in shaky if row.is_adjacency_firm]
    share = f"fewer than {FIRM:.0%} of the resamples agree with the graph"
    for title, rows, text in (
        ("Edges in doubt", edges, f"On whether these pairs have an edge, {share}."),
        ("Marks in doubt", marks, f"These edges are firm, but on their marks {share}."),
    ):
        none = f"None: on each, at least {FIRM:.0%} of the resamples agree with the graph."
        yield _shortened(title, text if rows else none, stability_table(rows))


def _changes(result: Evaluation) -> Iterator[Section]:
    settings = result.settings
    if settings.repair:
        text = sentences(
            evaluations.on_step("Repair", result.repairs), evaluations.on_repairs(result)
        )
        yield Section("What repair changed", text, points=list(map(str, result.repairs)))
    if settings.knowledge:
        yield _knowledge(result)
    if settings.refine:
        text = evaluations.on_step("Refining", result.refinements)
        listed = Section("The changes", points=list(map(str, result.refinements)))
        yield Section("What refining changed", text, folded=[listed] * bool(listed.points))


def _knowledge(result: Evaluation) -> Section:
    influence = result.influence
    conflicts = [note for note in result.notes if note.startswith(DISAGREEMENT)]
    if influence is None:
        points = list(map(str, result.choice.from_knowledge if result.choice else ()))
        text = (
            "The graph that the data alone give was not recorded. Within the class that was "
            f"found, the knowledge settles marks on {counted(len(points), 'edge')}."
        )
    else:
        points = [*evaluations.overruled_edges(influence), *map(str, influence.oriented)]
        edges = counted(len(influence.oriented), "edge")
        if overruling := evaluations.on_overruling(result):
            text = f"{overruling} These are its changes to the graph from all rows."
        elif not points:
            text = "The graph from all rows is the same without it."
        elif influence.keeps_class and not conflicts:
            text = f"On all rows, it settles marks on {edges} that the data alone leave open."
        else:
            text = f"It changes marks on {edges} of the graph from all rows."
        if conflicts and not overruling:
            text += " Yet some of the learner's tests disagree with it."
    return Section("What the knowledge changed", text, points=[*points, *conflicts])


def _truth(result: Evaluation) -> Iterator[Section]:
    choice = result.choice
    if (scored := choice.scored if choice else result.scored) is None:
        return
    text = verdicts.on_score(scored, "The graph")
    if choice and choice.origin != ALL_ROWS and result.score:
        text += (
            f" The graph learned from all rows has {counted(result.score['shd'], 'wrong edge')}."
        )
    yield sections.comparison("Against the truth", scored.pair, text)
    yield from sections.errors(scored.pair)
    yield sections.tabled("Scores", *scored.score._tables())


def _levels(result: Evaluation) -> Iterator[Section]:
    if text := evaluations.on_levels(result):
        yield Section(
            "The settings that were tried", text, tables=[evaluations.level_table(result)]
        )


def _resamples(result: Evaluation) -> Iterator[Section]:
    if not result.settings.bootstrap:
        return
    ensemble, folded = result.ensemble, []
    if result.resamples:
        table, graphs = evaluations.class_table(result), sections.numbered(ensemble)
        points = [f"{label}: {graph}" for label, graph in graphs.items()]
        folded = [
            Section(
                "Every class", tables=[table], points=points, definitions=definitions_for(table)
            )
        ]
        folded += sections.illegal(graphs)
    text = sentences(
        evaluations.on_resamples(result, with_repairs=False), sections.on_equal_classes(ensemble)
    )
    yield Section(
        "The resamples",
        text,
        points=list(map(with_flags, evaluations.causes(result))),
        folded=folded,
    )
