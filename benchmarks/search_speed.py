"""How `refine` and `posterior` grow with the nodes, beside version 0.2.0 and Tetrad's best search.

Each search runs on the same data in a process of its own, after a warm-up. Times are CPU times.
"""

import multiprocessing
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

import click

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.simulation import random_dag, simulate_data

from . import peers
from .measuring import duration, times
from .suite import ALPHA, FIRST_SEED

# The number of data sets at each size.
SIZES = {10: 10, 20: 10, 50: 4, 100: 3, 200: 1}
LARGEST_FOR_RELEASE = 100
TETRAD = "BossDot"

# It names only what both versions have.
TIMER = """
import pickle, resource, sys, time, warnings
sys.path.insert(0, sys.argv[1])
from pag_equiv import MixedGraph, fitting
warnings.simplefilter("ignore")
def search(start, data):
    if sys.argv[2] == "refine":
        return fitting.refine(start, data)
    return fitting.posterior(data, start=start).best
cases, found = pickle.load(sys.stdin.buffer), []
search(MixedGraph(nodes=["X1", "X2"]), cases[0][1][["X1", "X2"]])
for start, data in cases:
    started = time.process_time()
    found.append((search(start, data), time.process_time() - started))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
pickle.dump((found, peak), sys.stdout.buffer)
"""


def timed(checkout, search, cases):
    """Return each case's graph and seconds, and the peak memory in kB, as Linux counts it."""
    command = [sys.executable, "-I", "-c", TIMER, str(checkout), search]
    done = subprocess.run(command, input=pickle.dumps(cases), stdout=subprocess.PIPE, check=True)
    return pickle.loads(done.stdout)


def by_tetrad(wheel, folder, tables):
    search, found = peers.load_tetrad_searches(wheel, folder)[TETRAD], []
    search(tables[0].iloc[:, :10])
    for data in tables:
        started = time.process_time()
        found.append((search(data), time.process_time() - started))
    return found


def cell(found, truths):
    if not found or any(graph is None for graph, _ in found):
        return "failed" if found else ""
    shds = [pe.score(graph, truth)["shd"] for (graph, _), truth in zip(found, truths, strict=True)]
    return f"{duration(seconds(found))}, SHD {mean(shds):.1f}"


def seconds(found):
    return mean(each for _, each in found)


def rows(sizes, release, wheel):
    yield (
        *("Nodes", "`refine`", "`posterior`", "Its peak memory", f"Tetrad's `{TETRAD}`"),
        *("`refine` of 0.2.0", "0.2.0 to `refine`", "`posterior` to 0.2.0"),
    )
    own = Path(pe.__file__).parents[1]
    for size in sizes:
        seeds = range(FIRST_SEED, FIRST_SEED + SIZES[size])
        truths = [random_dag(size, size * 3 // 2, latents=size // 5, seed=s) for s in seeds]
        tables = [simulate_data(g, 1000, seed=s) for g, s in zip(truths, seeds, strict=True)]
        cases = [(run_fci(data, alpha=ALPHA), data) for data in tables]
        refined, _ = timed(own, "refine", cases)
        before = (
            timed(release, "refine", cases)[0] if release and size <= LARGEST_FOR_RELEASE else []
        )
        weighed, peak = timed(own, "posterior", cases)
        theirs = []
        if wheel:
            spawn = multiprocessing.get_context("spawn")
            with tempfile.TemporaryDirectory() as folder, spawn.Pool(1) as pool:
                theirs = pool.apply(by_tetrad, (wheel, folder, tables))
        yield (
            *(str(size), cell(refined, truths), cell(weighed, truths), f"{peak / 1000:.0f} MB"),
            *(cell(theirs, truths), cell(before, truths)),
            times(seconds(before) / seconds(refined)) if before else "",
            times(seconds(weighed) / seconds(before)) if before else "",
        )


@click.command()
@click.argument("sizes", nargs=-1, type=click.Choice(list(SIZES)))
@click.option("--release", type=click.Path(exists=True), help="A checkout of version 0.2.0.")
@click.option("--tetrad-wheel", type=click.Path(exists=True, dir_okay=False))
def main(sizes, release, tetrad_wheel):
    """Print the table, for all sizes or for those named."""
    for number, row in enumerate(rows(sizes or SIZES, release, tetrad_wheel)):
        print("|", " | ".join(row), "|", flush=True)
        if not number:
            print("|", " | ".join(["---"] * len(row)), "|")


if __name__ == "__main__":
    main()
