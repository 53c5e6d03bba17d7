"""What each report says: the verdict, pictures, scores, edge errors, witness and illegal graphs."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from pag_equiv.equivalence.validity import diagnose
from pag_equiv.evaluation import verdicts
from pag_equiv.evaluation.deduplication import deduplicate
from pag_equiv.evaluation.ensembles import Ensemble
from pag_equiv.evaluation.pairing import NO_ERROR, Pairing
from pag_equiv.evaluation.scoring import Score, Scored
from pag_equiv.evaluation.tables import Table
from pag_equiv.graph.edges import format_name
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline import Evaluation
from pag_equiv.simulation.summary import setting_columns, summarize_study

from ...files.results.study_results import study_graphs
from ..pictures.charts import draw_ensemble, draw_study
from ..pictures.graphs import draw_comparison, draw_graph, draw_side_by_side
from ..studies import on_runs, study_table
from .glossary import MARKS, definitions_for
from .page import Page, Section

MOST_PICTURES = 3


def _tabled(title: str, *tables: Table, text: str = "") -> Section:
    return Section(title, text, tables=tables, definitions=definitions_for(*tables))


def _comparison(title: str, learned: MixedGraph, truth: MixedGraph) -> Section:
    return Section(title, MARKS, partial(draw_comparison, learned, truth))


def _errors(pair: Pairing, of: str = "") -> list[Section]:
    def edge(a: str | int, tokens: str, b: str | int) -> str:
        return "; ".join(f"{format_name(a)} {t} {format_name(b)}" for t in tokens.split()) or "none"

    rows = [
        (error, edge(a, found, b), edge(a, true, b))
        for a, b, found, true, error in pair.edges
        if error != NO_ERROR
    ]
    sections = (
        [Section(f"Edge errors{of}", tables=[Table(("error", "learned", "true"), rows)])]
        if rows
        else []
    )
    if witness := verdicts.on_witness(pair):
        advice = "You can test this one independence (⊥, given what follows the bar) on your data."
        sections.append(Section(f"Witness{of}", f"{witness} {advice}"))
    return sections


def _illegal(graphs: Mapping[str, MixedGraph]) -> list[Section]:
    points = [
        f"{label} is {diagnosis.status}. {' '.join(map(str, diagnosis.problems))}"
        for label, graph in graphs.items()
        if (diagnosis := diagnose(graph)).problems
    ]
    text = "These are not exactly the PAG of any model. They were counted as they stand."
    return [Section("Illegal graphs", text, points=points)] if points else []


def _unread(errors: Sequence[str]) -> list[Section]:
    return [Section("Files that gave no result", points=errors)] if errors else []


def of_scores(scored: Sequence[tuple[str, Scored]], truth_name: str, errors: Sequence[str]) -> Page:
    name, (pair, result) = scored[0]
    if len(scored) == 1:
        verdict = verdicts.on_score(scored[0][1])
        sections = [
            _comparison("Learned beside true", pair.learned, pair.truth),
            _tabled("Scores", *result._tables()),
            *_errors(pair),
            *_illegal({"The learned graph": pair.learned}),
        ]
    else:
        hits = sum(each.pair.equivalent for _, each in scored)
        classes = deduplicate(each.pair.learned for _, each in scored)
        name, verdict = f"{len(scored)} graphs", verdicts.on_classes(classes, hits=hits)
        sections = _of_many_scores(scored)
    subject = f"{name}, against the truth in {truth_name}."
    return Page("Scores", verdict, subject, sections + _unread(errors))


def _of_many_scores(scored: Sequence[tuple[str, Scored]]) -> list[Section]:
    closest = sorted(scored, key=lambda entry: entry[1].pair.shd)[:MOST_PICTURES]
    return [
        *(
            _comparison(f"Closest to the truth, {rank}: {name}", pair.learned, pair.truth)
            for rank, (name, (pair, _)) in enumerate(closest, 1)
        ),
        _tabled("Scores", verdicts.score_table(["file"], [([n], s.score) for n, s in scored])),
        *(section for name, (pair, _) in scored for section in _errors(pair, f": {name}")),
        *_illegal({name: pair.learned for name, (pair, _) in scored}),
    ]


def _ensemble_pictures(ensemble: Ensemble) -> list[Section]:
    text = f"The edges and marks of most graphs. As a PAG it is {ensemble.consensus_status}."
    if ensemble.central:
        number = ensemble.classes.index(ensemble.central) + 1
        text += f" The most central valid graph is class {number}."
    panels = [
        (f"Class {number}: {group.frequency:.0%}" + ", invalid" * (not group.valid), group.pag)
        for number, group in enumerate(ensemble.classes[:MOST_PICTURES], 1)
    ]
    return [
        Section("How often each class and edge came up", picture=partial(draw_ensemble, ensemble)),
        Section("The commonest classes", MARKS, partial(draw_side_by_side, panels)),
        Section("Consensus", text, partial(draw_graph, ensemble.consensus)),
    ]


def _class_list(
    ensemble: Ensemble, scores: Sequence[Score] | None, names: Sequence[str] = ()
) -> Section:
    section = _tabled("Classes", verdicts.class_table(ensemble.classes, scores))
    section.points = [
        f"Class {number}: {group.pag}"
        + (f" ({', '.join(names[at] for at in group.indices)})" if names else "")
        for number, group in enumerate(ensemble.classes, 1)
    ]
    return section


def _numbered(ensemble: Ensemble) -> dict[str, MixedGraph]:
    return {f"Class {number}": group.pag for number, group in enumerate(ensemble.classes, 1)}


def of_classes(ensemble: Ensemble, names: Sequence[str] = (), errors: Sequence[str] = ()) -> Page:
    sections = [
        *_ensemble_pictures(ensemble),
        _class_list(ensemble, None, names),
        *_illegal(_numbered(ensemble)),
        *_unread(errors),
    ]
    nodes = verdicts.counted(len(ensemble.consensus.nodes), "observed node")
    verdict = verdicts.on_classes(ensemble.classes)
    return Page("Equivalence classes", verdict, f"Graphs over {nodes}.", sections)


def of_evaluation(evaluation: Evaluation) -> Page:
    learned, truth, result = evaluation.learned, evaluation.truth, evaluation.score
    ensemble, class_scores = evaluation.ensemble, evaluation.class_scores
    label, of = "The graph learned from all rows", " on all rows"
    pictures = [
        Section(label, MARKS, partial(draw_graph, learned))
        if truth is None
        else _comparison(f"{label}, beside the truth", learned, truth)
    ]
    tables = [_tabled(f"Scores{of}", *result._tables())] if result else []
    errors = _errors(evaluation.scored.pair, of) if evaluation.scored else []
    graphs = {label: learned}
    if evaluation.resamples:
        pictures += _ensemble_pictures(ensemble)
        tables.append(_class_list(ensemble, class_scores))
        tables[-1].definitions = {}  # the scores above define the same measures
        graphs |= _numbered(ensemble)
    failed = [Section("Failed resamples", points=evaluation.causes)] * bool(evaluation.causes)
    sections = [*pictures, *tables, *errors, *failed, *_illegal(graphs)]
    verdict = f"{evaluation.on_learned} {evaluation.on_resamples}"
    return Page("Evaluation", verdict, evaluation.subject, sections)


def of_study(results: pd.DataFrame, subject: str = "") -> Page:
    verdict = on_runs(summarize_study(results))
    return Page("Simulation study", verdict, subject, _study_sections(results))


def _study_sections(results: pd.DataFrame) -> list[Section]:
    names = [*setting_columns(results), "repeat"]
    runs = {
        ", ".join(f"{name} {row[name]}" for name in names): row
        for row in results.to_dict("records")
    }
    graphs = {label: study_graphs(row) for label, row in runs.items()}  # type: ignore[arg-type]
    learned = {f"The run with {label}": graph for label, (graph, _) in graphs.items() if graph}
    failures = [f"{label}: {row['error']}" for label, row in runs.items() if row["error"]]
    intervals = (
        "Means over the repeats, with 95% intervals. Invalid graphs count; failed runs do not."
    )
    pictures = [Section("Scores against sample size", intervals, partial(draw_study, results))]
    errors = []
    # One run shows what the numbers look like as edges.
    scored = sorted((row["shd"], label) for label, row in runs.items() if not row["error"])
    if scored:
        label = scored[len(scored) // 2][1]
        typical, truth = graphs[label]
        assert typical is not None
        pictures.append(_comparison(f"The run of median SHD: {label}", typical, truth))
        errors = _errors(Pairing(typical, truth), " of that run")
    return [
        *pictures,
        _tabled("Scores", study_table(summarize_study(results)), text=intervals),
        *errors,
        *([Section("Failed runs", points=failures)] if failures else []),
        *_illegal(
            {
                label: graph
                for label, graph in learned.items()
                if diagnose(graph).status == "invalid"
            }
        ),
    ]
