"""A study's report: which learner is better, and by how much."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from pag_equiv.errors import PagEquivError
from pag_equiv.metrics.calibration import DEFINITIONS
from pag_equiv.metrics.pairing import Pairing
from pag_equiv.simulation.results import learners_of, setting_columns, value_text
from pag_equiv.simulation.sources import DEFAULTS
from pag_equiv.simulation.studies import FAILED, TIMEOUT
from pag_equiv.simulation.summary import HEADLINE, summarize_study
from pag_equiv.text import studies
from pag_equiv.text.formatting import TextTable, cell, counted, sentences

from ...files.results.study_results import SETTINGS, study_graphs
from ..pictures.study_chart import draw_study, usual_x
from . import sections
from .page import Page, Section


def of_study(results: pd.DataFrame) -> Page:
    if results.empty:
        raise PagEquivError("The study has no finished run yet. Run it again to go on.")
    if "learner" not in results and "repeat" in results:  # rows that an earlier release returned
        results = results.copy()
        results.insert(list(results).index("repeat"), "learner", "The learner")
    summary = summarize_study(results)
    learners, table = learners_of(results), studies.study_table(summary, counts=())
    constants = studies.on_constants(summary) if learners[1:] else None
    scores = sections.tabled("Scores", table, text=sentences(constants, studies.INTERVALS))
    settings = results.attrs.get(SETTINGS)
    parts = [
        _charts(results),
        scores,
        *_differences(summary),
        *_calibration(summary),
        *_failures(results),
        *_typical_run(results),
        *_methods(settings, results),
    ]
    on_runs, on_learners = studies.on_runs(summary), studies.on_learners(results)
    is_real = settings and "table" in settings.get("origins", ())
    heading = f"{', '.join(learners)} on {'real' if is_real else 'simulated'} data"
    return Page(heading, on_learners or on_runs, on_runs if on_learners else "", parts)


def _charts(results: pd.DataFrame) -> Section:
    """A measure that is the same everywhere gets a sentence, and no chart."""
    varied = [name for name in (*HEADLINE, "seconds") if results[name].nunique() > 1]
    said = ["Each point is a mean over the repeats, with its 95% interval."] if varied else []
    for name in HEADLINE:
        if name not in varied and len(values := results[name].dropna()):
            said.append(f"In every run, {name} is {cell(values.iloc[:1].tolist()[0])}.")
    x, title = usual_x(results, setting_columns(results)), "Mean scores"
    if results[x].nunique() > 1:
        title = f"Scores against {'sample size' if x == 'samples' else x}"
    picture = partial(draw_study, results, varied) if varied else None
    return Section(title, " ".join(said), picture)


def _differences(summary: pd.DataFrame) -> Iterator[Section]:
    if (learners := learners_of(summary))[1:]:
        text = (
            f"Each learner less {learners[0]}, on the same data, with its 95% interval. Below zero "
            "is better for shd, and above zero for the others. p is from Wilcoxon's signed-rank "
            "test of shd, with Holm's correction for the number of rows."
        )
        yield Section(
            f"Differences from {learners[0]}", text, tables=[studies.difference_table(summary)]
        )


def _calibration(summary: pd.DataFrame) -> Iterator[Section]:
    if table := studies.calibration_table(summary):
        text = "How far the probabilities of edges can be trusted, for the learners that give some."
        yield Section("Calibration", text, tables=[table], definitions=DEFINITIONS)


def _failures(results: pd.DataFrame) -> Iterator[Section]:
    if not results["status"].isin(["invalid", FAILED, TIMEOUT]).any():
        return
    by_learner = results.groupby("learner", sort=False)
    rows = [
        (name, len(runs), *(int((runs["status"] == s).sum()) for s in ("invalid", FAILED, TIMEOUT)))
        for name, runs in by_learner
    ]
    causes = Counter(
        f"{name}: {error}"
        for name, runs in by_learner
        for error in runs.loc[runs["status"].isin([FAILED, TIMEOUT]), "error"]
    )
    points = [f"{cause} ({counted(count, 'run')})" for cause, count in causes.most_common(20)]
    text = (
        "An invalid graph is the PAG of no equivalence class. It is scored as it stands, and never "
        "counts as right."
    )
    table = TextTable(("learner", "runs", "invalid", "failed", "timed out"), rows)
    yield Section("Failures and invalid outputs", text, tables=[table], points=points)


def _typical_run(results: pd.DataFrame) -> Iterator[Section]:
    """One run shows what the numbers look like as edges."""
    scored = results[results["shd"].notna()]
    if scored.empty:
        return
    scored = scored[scored["learner"] == scored.groupby("learner")["shd"].mean().idxmin()]
    row: dict[Any, Any] = scored.sort_values("shd", kind="stable").iloc[len(scored) // 2].to_dict()
    learned, truth = study_graphs(row)
    assert learned is not None
    cells = {name: value_text(row[name]) for name in [*setting_columns(results), "repeat"]}
    place = ", ".join(f"{name} {text}" for name, text in cells.items() if text)
    pair = Pairing(learned.relabel({node: str(node) for node in learned.nodes}), truth)
    section = sections.comparison("A typical run", pair)
    section.text = f"The run of median shd: {place}. {section.text}"
    section.folded = sections.errors(pair)
    yield section


def _methods(settings: Mapping[str, Any] | None, results: pd.DataFrame) -> Iterator[Section]:
    if not settings:
        return
    yield Section(
        "Methods",
        sentences(
            *_on_sources(settings),
            f"Each setting had up to {counted(int(results['repeat'].max()), 'repeat')}, from seed "
            f"{settings['seed']}, and all learners saw the same data. Each result was compared "
            "with the true PAG. Means have t intervals, and shares Wilson's.",
        ),
    )


def _on_sources(settings: Mapping[str, Any]) -> Iterator[str]:
    if "simulate" in settings:
        yield f"Each truth and its data were drawn by {settings['simulate']}."
        return
    said = {name: _either(settings[name]) for name in DEFAULTS}
    is_set = {name for name in DEFAULTS if settings[name] not in (DEFAULTS[name], [DEFAULTS[name]])}
    if settings.get("truth"):
        yield "Each truth was a given graph, with any further latents drawn afresh in each repeat."
    else:
        yield (
            f"Each truth was a random DAG of mean degree {said['degree']}, in which each latent "
            f"has {said['children']} children."
        )
    origins = settings.get("origins", ["graph"])
    if "graph" in origins:
        yield (
            f"Data were simulated with {said['mechanism']} mechanisms, {said['noise']} noise and "
            f"the weights {said['weights']}."
        )
    if "network" in origins:
        yield "A network's data were drawn from its own parameters."
    if "table" in origins:
        yield (
            "A real table's rows were drawn without replacement. The repeats share rows, so the "
            "intervals hold for that table alone."
        )
    yield from (sentence.format(said[name]) for name, sentence in _ON.items() if name in is_set)


_ON = {
    "hubs": "A few nodes had most of the edges: {}.",
    "parents": "Each latent had {} parents.",
    "selections": "There were {} selection nodes.",
    "bidirected": "An edge was <-> with probability {}.",
    "categories": "Each variable was cut into {} categories.",
    "measurement": "The columns were recorded as {}.",
    "missing": "A cell was missing at random with probability {}.",
    "standardize": "The columns were standardised: {}.",
}


def _either(values: Any) -> str:
    listed = values if isinstance(values, list) else [values]
    return " or ".join(value_text(value) or "no" for value in listed)
