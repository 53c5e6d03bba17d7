"""An evaluation's report: the answer first, then the reasons to doubt it.

Its reader runs nothing, so it names no option and no folder.
"""

from collections.abc import Iterator
from pathlib import PurePath

from pag_equiv.fitting.probabilities.posterior_result import Effect, Weights
from pag_equiv.metrics.ensembles import FIRM
from pag_equiv.pipeline import Evaluation
from pag_equiv.pipeline.findings import ALL_ROWS, Choice
from pag_equiv.text import evaluations, methods, probabilities, verdicts
from pag_equiv.text.fits import OPTIMISM
from pag_equiv.text.formatting import TextTable, counted, sentences
from pag_equiv.text.verdicts import stability_table

from ..flags import without_cures
from . import posterior_sections, sections
from .graph_sections import graph_sections
from .headline import headline
from .page import Page, Section
from .sections import BIC, definitions_for, shortened


def of_evaluation(result: Evaluation, effect: Effect | None) -> Page:
    choice, posterior = result.choice, result.posterior
    parts = [
        *([posterior_sections.effect_section(effect, posterior)] if effect and posterior else ()),
        *graph_sections(result),
        *(_probabilities(result, posterior) if posterior else ()),
        *(_fit(result, choice) if choice and not posterior else ()),
        *(_doubts(choice) if choice and result.resamples and not posterior else ()),
        *_missing_values(result),
        *_changes(result),
        *_truth(result),
        *_levels(result),
        *_resamples(result),
        *_notes(result),
        _methods(result, effect),
    ]
    settings = result.settings
    name = PurePath(settings.source or "the data").name
    subject = sentences(
        f"From {name}: {settings.used_rows:,} rows of {counted(len(settings.nodes), 'variable')}.",
        evaluations.on_dropped_rows(result),
    )
    answer, doubt, cautions = headline(result, effect)
    return Page(f"The causal graph of {name}", answer, subject, parts, doubt, cautions)


def _probabilities(result: Evaluation, posterior: Weights) -> Iterator[Section]:
    learner = "FCI" if result.settings.is_fci else "the learner"
    start = f"{learner}'s refined graph" if result.settings.refine else f"{learner}'s graph"
    yield from posterior_sections.edges_section(posterior)
    yield posterior_sections.checks_section(posterior)
    yield from posterior_sections.causes_section(posterior)
    yield from posterior_sections.classes_section(posterior, start)


def _missing_values(result: Evaluation) -> Iterator[Section]:
    settings, header = result.settings, ("column", "missing values")
    if dropped := settings.dropped_rows:
        total = dropped + settings.used_rows
        text = (
            f"Only complete rows were used, which left out {dropped:,} of {total:,} "
            f"({dropped / total:.1%}). If being complete depends on the variables, that is a "
            "selection, and can add false edges and bias estimates."
        )
        counts = methods.gaps_dropped(settings)
        yield shortened("The rows left out", text, TextTable(header, list(counts.items())))
    if kept := methods.on_gaps(result):
        counts = methods.gaps_kept(settings)
        yield shortened("Missing values", kept, TextTable(header, list(counts.items())))


def _notes(result: Evaluation) -> Iterator[Section]:
    """The knowledge's own section has the notes on conflicts with it."""
    has_own = result.settings.knowledge is not None
    if notes := [note for note in result.notes if not (has_own and note in result.conflicts)]:
        yield Section("Notes from the run", points=list(map(without_cures, notes)))


def _methods(result: Evaluation, effect: Effect | None) -> Section:
    text = methods.methods(result, effect)
    cited = methods.references_in(text)
    return Section("Methods", text, parts=[Section("References", points=cited)] if cited else [])


def _fit(result: Evaluation, choice: Choice) -> Iterator[Section]:
    if choice.fit:
        unfitted = None
    elif result.obstacle_to_fit:
        unfitted = f"It was not fitted. {without_cures(result.obstacle_to_fit)}"
    else:
        unfitted = "It is fitted once all resamples have run."
    tested = OPTIMISM if choice.fit or choice.doubts else None
    text = sentences(unfitted, *evaluations.on_fit(result, choice), tested)
    rejected = choice.doubts.rejected if choice.doubts else ()
    rows = [(str(claim), claim.adjusted_p_value) for claim in rejected]
    section = shortened(
        "How well it fits", text, TextTable(("rejected independence", "corrected p"), rows)
    )
    section.definitions = {"BIC": BIC} if choice.fit else {}
    if rejected:
        section.definitions["A ⊥ B | C"] = "The graph says that A and B are independent given C."
    yield section


def _doubts(choice: Choice) -> Iterator[Section]:
    shaky = [row for row in choice.stability if row.agreeing < FIRM]
    edges = [row for row in shaky if not row.is_adjacency_firm]
    marks = [row for row in shaky if row.is_adjacency_firm]
    share = f"fewer than {FIRM:.0%} of the resamples agree with the graph"
    for title, rows, text in (
        ("Edges in doubt", edges, f"On whether these pairs have an edge, {share}."),
        ("Marks in doubt", marks, f"These edges are firm, but on their marks {share}."),
    ):
        if rows:
            yield shortened(title, text, stability_table(rows))


def _changes(result: Evaluation) -> Iterator[Section]:
    settings = result.settings
    # With a posterior, repair and refining changed only its start.
    if not result.posterior and (result.repairs or any(result.repair_sizes)):
        text = sentences(
            evaluations.on_step("Repair", result.repairs), evaluations.on_repairs(result)
        )
        yield Section("What repair changed", text, points=list(map(str, result.repairs)))
    if settings.knowledge:
        yield from (
            _knowledge_obeyed(result)
            if result.posterior or result.factors
            else [_knowledge(result)]
        )
    if not result.posterior and result.refinements:
        text = evaluations.on_step("Refining", result.refinements)
        listed = Section("The changes", points=list(map(str, result.refinements)))
        yield Section("What refining changed", text, folded=[listed])


def _knowledge_obeyed(result: Evaluation) -> Iterator[Section]:
    assert result.choice is not None
    settled, conflicts = list(map(str, result.choice.from_knowledge)), result.conflicts
    text = sentences(
        "Only graphs that obey it were weighed, so the probabilities take it for certain."
        if result.posterior
        else "Only graphs that obey it were searched.",
        f"Within the selected graph's class, it settles marks on {counted(len(settled), 'edge')}."
        if settled
        else None,
        "Some of the learner's tests disagree with it." if conflicts else None,
    )
    if settled or conflicts:
        folded = [Section("The marks that it settles", points=settled)] if settled else []
        yield Section("What the knowledge changed", text, points=list(conflicts), folded=folded)


def _knowledge(result: Evaluation) -> Section:
    influence, conflicts = result.influence, result.conflicts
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
    if result.posterior:
        text += f" {probabilities.on_truth(result.posterior, scored.pair.true_pag)}"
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
        folded += sections.invalid(graphs)
    text = sentences(
        evaluations.on_resamples(result, with_repairs=result.posterior is not None),
        sections.on_equal_classes(ensemble),
    )
    yield Section(
        "The resamples",
        text,
        points=list(map(without_cures, evaluations.causes(result))),
        folded=folded,
    )
