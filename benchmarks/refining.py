"""`refine` beside causal-learn's FCI and Tetrad's searches, on data that break its assumptions.

No seed used here was used to choose a default.
"""

import warnings
from functools import partial
from pathlib import Path

import click
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import read_data, read_graph, run_fci, run_study
from pag_equiv.fitting import refine

from . import peers, suite
from .measuring import how_often
from .suite import ALPHA, mean_text

FCI, REFINE = "unbounded fci", "refine"


def refined(data):
    return refine(run_fci(data, alpha=ALPHA), data)


OURS = {FCI: partial(run_fci, alpha=ALPHA), REFINE: refined}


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
@click.option("--tetrad-wheel", type=click.Path(exists=True, dir_okay=False))
@click.option(
    "--outside",
    type=click.Path(exists=True, file_okay=False),
    help="A folder with causal-learn's data-2.txt and True-Graph2.txt.",
)
@click.option("--count", default=20, show_default=True, help="Data sets a row.")
@click.option("--cache", type=Path, default="build/suite", show_default=True)
def main(tetrad_wheel, outside, count, cache):
    """Print the table, in several minutes."""

    def run(learners):
        parts = [suite.study(learners, suite.DEPARTURES, repeats=count, folder=cache)]
        if outside:
            parts.append(on_outside_table(learners, outside))
        return pd.concat(parts, ignore_index=True)

    results = suite.require_no_failure(run(OURS))
    if tetrad_wheel:  # last, so that Java's threads add nothing to our times
        theirs = run(peers.tetrad_learners(tetrad_wheel, cache, peers.TETRAD_SEARCHES))
        results = pd.concat([results, theirs], ignore_index=True)
    suite.print_table(loss_rows(results))


if __name__ == "__main__":
    main()
