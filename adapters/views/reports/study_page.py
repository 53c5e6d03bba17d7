"""A study's report: which learner is better, and by how much."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from pag_equiv.errors import PagEquivError
from pag_equiv.metrics.pairing import Pairing
from pag_equiv.simulation.studies import FAILED, TIMEOUT
from pag_equiv.simulation.summary import HEADLINE, learners_of, setting_columns, summarize_study
from pag_equiv.text import studies
from pag_equiv.text.formatting import TextTable, cell, counted

from ...files.results.study_results import SETTINGS, study_graphs
from ..pictures.charts import draw_study
from . import sections
from .page import Page, Section


def of_study(results: pd.DataFrame) -> Page:
    if results.empty:
        raise PagEquivError("The study has no finished run yet. Run it again to go on.")
    if "learner" not in results and "repeat" in results:  # rows that an earlier release returned
        results = results.copy()
        results.insert(len(setting_columns(results)), "learner", "The learner")
    summary = summarize_study(results)
    learners, table = learners_of(results), studies.study_table(summary, counts=())
    scores = sections.tabled(
        "Scores", table, text=f"{studies.on_constants(summary) or ''} {studies.INTERVALS}"
    )
    parts = [
        _charts(results),
        scores,
        *_differences(summary),
        *_failures(results),
        *_typical_run(results),
        *_methods(results.attrs.get(SETTINGS), results),
    ]
    on_runs, on_learners = studies.on_runs(summary), studies.on_learners(results)
    heading = f"{', '.join(learners)} on simulated data"
    return Page(heading, on_learners or on_runs, on_runs if on_learners else "", parts)


def _charts(results: pd.DataFrame) -> Section:
    """A measure that is the same everywhere gets a sentence, and no chart."""
    varied = [name for name in (*HEADLINE, "seconds") if results[name].nunique() > 1]
    sentences = ["Each point is a mean over the repeats, with its 95% interval."] if varied else []
    for name in HEADLINE:
        if name not in varied and len(values := results[name].dropna()):
            sentences.append(f"In every run, {name} is {cell(values.iloc[:1].tolist()[0])}.")
    title = "Scores against sample size" if results["samples"].nunique() > 1 else "Mean scores"
    picture = partial(draw_study, results, varied) if varied else None
    return Section(title, " ".join(sentences), picture)


def _differences(summary: pd.DataFrame) -> Iterator[Section]:
    if (learners := learners_of(summary))[1:]:
        text = (
            f"Each learner less {learners[0]}, on the same data, with its 95% interval. Below zero "
            "is better for shd, and above zero for the others."
        )
        yield Section(
            f"Differences from {learners[0]}", text, tables=[studies.difference_table(summary)]
        )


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
    place = ", ".join(f"{name} {row[name]}" for name in [*setting_columns(results), "repeat"])
    pair = Pairing(learned.relabel({node: str(node) for node in learned.nodes}), truth)
    section = sections.comparison("A typical run", pair)
    section.text = f"The run of median shd: {place}. {section.text}"
    section.folded = sections.errors(pair)
    yield section


def _methods(settings: Mapping[str, Any] | None, results: pd.DataFrame) -> Iterator[Section]:
    if not settings:
        return
    if settings.get("truth"):
        truths = "the given graph, with any further latents drawn afresh in each repeat"
    else:
        truths = f"a random DAG of mean degree {settings['degree']:g}"
        truths += " with hubs" if settings["hubs"] else ""
        truths += f", in which each latent has {settings['children']} children"
        if settings["bidirected"]:
            truths += f" and {settings['bidirected']:.0%} of the edges are <->"
    data = f"{settings['mechanism']} mechanisms and {settings['noise']} noise"
    if settings["categories"]:
        data += f", cut into {settings['categories']} categories"
    if settings.get("measurement", "exact") != "exact":
        data += f", recorded as {settings['measurement']} columns"
    if settings.get("missing"):
        data += f", with {settings['missing']:.0%} of the cells missing at random"
    yield Section(
        "Methods",
        f"Each truth was {truths}. Data were simulated with {data}"
        + (", then standardised" if settings["standardize"] else "")
        + f". Each setting had up to {counted(int(results['repeat'].max()), 'repeat')}, from seed "
        f"{settings['seed']}, and all learners saw the same data. Each result was compared with "
        "the true PAG. Means have t intervals, and shares Wilson's.",
    )
