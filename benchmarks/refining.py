"""`refine` beside causal-learn's FCI and Tetrad's searches: errors, time, and where it loses.

Times are CPU times. No seed used here was used to choose a default.
"""

import contextlib
import io
import multiprocessing
import tempfile
import time
from functools import partial
from itertools import chain
from math import log
from pathlib import Path
from statistics import mean, stdev
from typing import NamedTuple

import click
from causallearn.search.ConstraintBased.FCI import fci

import pag_equiv as pe
from pag_equiv.adapters import read_data, read_graph, run_fci
from pag_equiv.fitting import fit, refine
from pag_equiv.fitting.search.refining import PENALTY
from pag_equiv.simulation import random_admg, random_dag, simulate_data

from . import peers
from .measuring import duration, times

ALPHA = 0.01
FIRST_SEED = 1000
WORKLOADS = {
    "DAG 10": (partial(random_dag, 10, 15, latents=2), 1000),
    "DAG 20": (partial(random_dag, 20, 30, latents=4), 1000),
    "ADMG 10": (partial(random_admg, 10, 14, bidirected=0.4), 2000),
    "ADMG 20": (partial(random_admg, 20, 26, bidirected=0.3), 5000),
}
DEPARTURES = {
    "200 rows": {"samples": 200},
    "Uniform noise": {"noise": "uniform"},
    "Exponential noise": {"noise": "exponential"},
    "Not linear": {"mechanism": "nonlinear"},
}


class Run(NamedTuple):
    fci_shd: int
    shd: int
    is_beaten_by_truth: bool
    fci_seconds: float
    seconds: float


def cases(draw, rows, count, **options):
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    options = {"samples": rows, "standardize": True, **options}
    return [(truth := draw(seed=s), simulate_data(truth, seed=s, **options)) for s in seeds]


def penalised(graph, data):
    result = fit(graph, data)
    return result.bic + (PENALTY - 1) * result.parameters * log(result.rows)


def run(truth, data):
    learned = run_fci(data, alpha=ALPHA)
    started = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        fci(data.to_numpy(), "fisherz", ALPHA, show_progress=False)
    between = time.process_time()
    refined = refine(learned, data)
    ended = time.process_time()
    return Run(
        pe.score(learned, truth)["shd"],
        pe.score(refined, truth)["shd"],
        penalised(truth, data) < penalised(refined, data) - 0.001,
        between - started,
        ended - between,
    )


def tetrad_shds(wheel, folder, listed):
    """Return each search's SHDs. Where one fails, it is given the best of the others'."""
    searches = peers.load_tetrad_searches(wheel, folder)
    shds = {name: [] for name in searches}
    for truth, data in listed:
        graphs = {name: search(data) for name, search in searches.items()}
        found = {name: pe.score(g, truth)["shd"] for name, g in graphs.items() if g is not None}
        for name in searches:
            shds[name].append(found.get(name, min(found.values())))
    return shds


def best_of_tetrad(wheel, listed):
    # Java gets a process of its own, so that its threads add nothing to our times.
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, spawn.Pool(1) as pool:
        try:
            shds = pool.apply(tetrad_shds, (wheel, folder, listed))
        except ImportError as error:
            return f"missing: {error}"
    name = min(shds, key=lambda name: sum(shds[name]))
    return f"{summary(shds[name])}, `{name}`"


def summary(values):
    """The mean and its standard error."""
    if len(values) == 1:
        return str(values[0])
    return f"{mean(values):.1f} ± {stdev(values) / len(values) ** 0.5:.1f}"


def errors(runs):
    return summary([r.fci_shd for r in runs]), summary([r.shd for r in runs])


def how_often(flags):
    return f"{sum(flags)} of {len(flags)}"


def search_columns(runs):
    ours, theirs = mean(r.seconds for r in runs), mean(r.fci_seconds for r in runs)
    return how_often([r.is_beaten_by_truth for r in runs]), duration(ours), times(ours / theirs)


def rows(tetrad_wheel=None, count=50):
    yield "Workload", "FCI", "`refine`", "Best of Tetrad", "Truth scores better", "Time", "To `fci`"
    for name, workload in WORKLOADS.items():
        listed = cases(*workload, count)
        runs = [run(*case) for case in listed]
        yield name, *errors(runs), best_of_tetrad(tetrad_wheel, listed), *search_columns(runs)


def loss_rows(tetrad_wheel=None, outside=None, count=20):
    """``outside`` is a folder with data-2.txt and True-Graph2.txt, from causal-learn's tests."""
    yield "Data", "FCI", "`refine`", "Best of Tetrad", "Worse than FCI"
    tables = {
        f"{departure}, {name}": cases(*WORKLOADS[name], count, **options)
        for departure, options in DEPARTURES.items()
        for name in ("DAG 20", "ADMG 10")
    }
    if outside is not None:
        truth = read_graph(Path(outside, "True-Graph2.txt")).with_latent(["X3", "X9", "X11"])
        tables["causal-learn's `data-2.txt`"] = [(truth, read_data(Path(outside, "data-2.txt")))]
    for name, listed in tables.items():
        runs = [run(*case) for case in listed]
        worse = how_often([r.shd > r.fci_shd for r in runs])
        yield name, *errors(runs), best_of_tetrad(tetrad_wheel, listed), worse


@click.command()
@click.argument("table", type=click.Choice(["comparison", "losses"]))
@click.option("--tetrad-wheel", type=click.Path(exists=True, dir_okay=False))
@click.option("--outside", type=click.Path(exists=True, file_okay=False), help="See loss_rows.")
def main(table, tetrad_wheel, outside):
    """Print one table. Each takes several minutes, so they stand apart from the other parts."""
    listed = {
        "comparison": rows(tetrad_wheel),
        "losses": loss_rows(tetrad_wheel, outside),
    }[table]
    header = next(listed)
    for row in chain([header, ["---"] * len(header)], listed):
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
