"""How `refine` and `posterior` grow with the nodes, beside FLOP and an earlier release.

Each of our searches runs on the same data in a process of its own, after a warm-up. Times are CPU
times. A posterior's *effective draws* are as many independent ones as would make the probabilities
of two seeds differ as much as they do, pooled over the edges.
"""

import pickle
import subprocess
import sys
import time
from itertools import chain
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import click

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.simulation import random_dag, simulate_data

from . import peers
from .measuring import duration
from .suite import ALPHA, BOUNDS, FIRST_SEED, print_table

# The number of data sets at each size.
SIZES = {20: 6, 100: 1, 200: 1}
LARGEST_FOR_TWO_SEEDS, FLOP_RESTARTS = 100, 20

# It names only what both versions have.
TIMER = """
import pickle, resource, sys, time, warnings
sys.path.insert(0, sys.argv[1])
from pag_equiv import MixedGraph, fitting
warnings.simplefilter("ignore")
name, options, cases = pickle.load(sys.stdin.buffer)
def search(start, data):
    if name == "refine":
        return fitting.refine(start, data), None
    result = fitting.posterior(data, start=start, **options)
    return result.best, result.edge_probabilities().set_index(["a", "edge", "b"])["probability"]
search(MixedGraph(nodes=["X1", "X2"]), cases[0][1][["X1", "X2"]])
found = []
for start, data in cases:
    started = time.process_time()
    found.append((*search(start, data), time.process_time() - started))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
pickle.dump((found, peak), sys.stdout.buffer)
"""


class Run(NamedTuple):
    graph: pe.MixedGraph
    probabilities: object
    seconds: float


def timed(folder, cases, name, **options):
    """Return each case's run, and the peak memory in kB, as Linux counts it."""
    command = [sys.executable, "-I", "-c", TIMER, str(folder)]
    given = pickle.dumps((name, options, cases))
    done = subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True)
    found, peak = pickle.loads(done.stdout)
    return [Run(*each) for each in found], peak


def by_flop(data):
    started = time.process_time()
    return Run(peers.by_flop(data, FLOP_RESTARTS), None, time.process_time() - started)


def draws_a_second(first, second):
    spread = gap = 0
    for one, other in zip(first, second, strict=True):
        a, b = (each.fillna(0) for each in one.probabilities.align(other.probabilities))
        spread += ((a + b) * (2 - a - b) / 4).sum()
        gap += ((a - b) ** 2 / 2).sum()
    return f"{spread / gap / mean(run.seconds for run in first + second):.1f}"


def rows_at(size, release, has_flop):
    seeds = range(FIRST_SEED, FIRST_SEED + SIZES[size])
    truths = [random_dag(size, size * 3 // 2, latents=size // 5, seed=s) for s in seeds]
    tables = [simulate_data(g, 1000, seed=s) for g, s in zip(truths, seeds, strict=True)]
    cases, own = [(run_fci(t, alpha=ALPHA, **BOUNDS), t) for t in tables], Path(pe.__file__)

    def row(label, runs, peak=None, rate=""):
        shds = [pe.score(run.graph, truth)["shd"] for run, truth in zip(runs, truths, strict=True)]
        memory = f"{peak / 1000:.0f} MB" if peak else ""
        seconds = duration(mean(run.seconds for run in runs))
        return str(size), label, seconds, f"{mean(shds):.1f}", memory, rate

    yield row("`refine`", *timed(own.parents[1], cases, "refine"))
    if has_flop:
        yield row("FLOP", list(map(by_flop, tables)))
    yield row("`posterior`", *timed(own.parents[1], cases, "posterior"))
    among_mags = {"`factors=False`": (own.parents[1], {"factors": False})}
    if release:
        yield row("`refine` of the release", *timed(release, cases, "refine"))
        among_mags["`posterior` of the release"] = release, {}
    for label, (folder, options) in among_mags.items() if size <= LARGEST_FOR_TWO_SEEDS else ():
        first, peak = timed(folder, cases, "posterior", **options)
        second, _ = timed(folder, cases, "posterior", seed=1, **options)
        yield row(label, first, peak, draws_a_second(first, second))


@click.command()
@click.argument("sizes", nargs=-1, type=click.Choice(list(SIZES)))
@click.option("--release", type=click.Path(exists=True), help="Where version 0.3.0 is installed.")
@click.option("--flop", is_flag=True, help="Run FLOP too, from the package flopsearch.")
def main(sizes, release, flop):
    """Print the table, for all sizes or for those named."""
    header = "Nodes", "Method", "Time", "SHD", "Peak memory", "Effective draws a second"
    print_table(chain([header], *(rows_at(size, release, flop) for size in sizes or SIZES)))


if __name__ == "__main__":
    main()
