"""`refine` beside causal-learn's FCI and Tetrad's searches: errors, time, and where it loses.

Times are CPU times. No seed used here was used to choose a default.
"""

import contextlib
import io
import time
import warnings
from dataclasses import replace
from functools import partial
from math import log
from pathlib import Path

import click
import pandas as pd
from causallearn.search.ConstraintBased.FCI import fci

import pag_equiv as pe
from pag_equiv.adapters import read_data, read_graph, run_fci, run_study
from pag_equiv.fitting import fit, refine
from pag_equiv.fitting.search.refining import PENALTY
from pag_equiv.simulation.entrants import CaseLearner, learn

from . import peers, suite
from .measuring import duration, how_often, times
from .suite import ALPHA, mean_text

FCI, REFINE = "unbounded fci", "refine"


def penalised(graph, data):
    result = fit(graph, data)
    return result.bic + (PENALTY - 1) * result.parameters * log(result.rows)


class Refine(CaseLearner):
    """Its time leaves out FCI's. The details have that of a plain call of causal-learn's."""

    def __call__(self, data, *, case):
        started = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            fci(data.to_numpy(), "fisherz", ALPHA, show_progress=False)
        plain = time.process_time() - started
        outcome = learn(partial(refine, run_fci(data, alpha=ALPHA)), data)
        is_beaten = penalised(case.truth, data) < penalised(outcome.graph, data) - 0.001
        return replace(outcome, details={"fci_seconds": plain, "is_beaten": bool(is_beaten)})


OURS = {FCI: partial(run_fci, alpha=ALPHA), REFINE: Refine()}


def shds(runs):
    return runs.pivot(index="case", columns="learner", values="shd")[runs["learner"].unique()]


def errors(runs):
    """Where one of Tetrad's searches fails, it is given the best of the others' results."""
    table = shds(runs)
    tetrad, best = table.drop(columns=list(OURS)), "not run"
    if len(tetrad.columns):
        filled = tetrad.apply(lambda column: column.fillna(tetrad.min(axis="columns")))
        name = filled.mean().idxmin()
        best = f"{mean_text(filled[name])}, `{name}`"
    return mean_text(table[FCI]), mean_text(table[REFINE]), best


def rows(results):
    yield "Workload", "FCI", "`refine`", "Best of Tetrad", "Truth scores better", "Time", "To `fci`"
    for name, runs in results.groupby("workload", sort=False):
        refined = runs[runs["learner"] == REFINE]
        facts, seconds = suite.details(refined), refined["cpu_seconds"].mean()
        ratio = times(seconds / facts["fci_seconds"].mean())
        yield name, *errors(runs), how_often(facts["is_beaten"]), duration(seconds), ratio


def loss_rows(results):
    yield "Data", "FCI", "`refine`", "Best of Tetrad", "Worse than FCI"
    for name, runs in results.groupby("workload", sort=False):
        yield name, *errors(runs), how_often(shds(runs)[REFINE] > shds(runs)[FCI])


def on_outside_table(learners, folder):
    """The folder has data-2.txt and True-Graph2.txt, from causal-learn's tests."""
    truth = read_graph(Path(folder, "True-Graph2.txt")).with_latent(["X3", "X9", "X11"])
    data = read_data(Path(folder, "data-2.txt"))
    with warnings.catch_warnings(action="ignore", category=pe.Note):  # that it is one table
        results = run_study(learners, truth=truth, data=data, samples=len(data), repeats=1, seed=0)
    return results.assign(workload="causal-learn's `data-2.txt`")


@click.command()
@click.argument("table", type=click.Choice(["comparison", "losses"]))
@click.option("--tetrad-wheel", type=click.Path(exists=True, dir_okay=False))
@click.option(
    "--outside",
    type=click.Path(exists=True, file_okay=False),
    help="A folder with causal-learn's data-2.txt and True-Graph2.txt.",
)
@click.option("--count", type=click.IntRange(1), help="Data sets a row, by default 50 or 20.")
@click.option("--cache", type=Path, default="build/suite", show_default=True)
def main(table, tetrad_wheel, outside, count, cache):
    """Print one table. Each takes several minutes, so they stand apart from the other parts."""
    is_comparison = table == "comparison"

    def run(learners):
        workloads, usual = (suite.FITTING, 50) if is_comparison else (suite.DEPARTURES, 20)
        parts = [suite.study(learners, workloads, repeats=count or usual, folder=cache)]
        if outside and not is_comparison:
            parts.append(on_outside_table(learners, outside))
        return pd.concat(parts, ignore_index=True)

    results = suite.require_no_failure(run(OURS))
    if tetrad_wheel:  # last, so that Java's threads add nothing to our times
        theirs = run(peers.tetrad_learners(tetrad_wheel, cache, peers.TETRAD_SEARCHES))
        results = pd.concat([results, theirs], ignore_index=True)
    suite.print_table(rows(results) if is_comparison else loss_rows(results))


if __name__ == "__main__":
    main()
