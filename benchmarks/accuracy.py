"""The suite's results, as docs/accuracy.md has them: python -m benchmarks.accuracy

Every learner gets the same data sets. It takes about two hours on one core, and each finished run
is kept in ``--cache``, so that it can be stopped and resumed.
"""

import warnings
from pathlib import Path

import click
import pandas as pd

import pag_equiv as pe

from . import calibration, factors, peers, suite
from .calibration import KINDS, POSTERIOR
from .factors import FIRST_SEED

WORKLOADS = [name for names in KINDS.values() for name in names]
# These take minutes for each data set.
MOST_OF_ECOLI, MOST_FOR_RLCD = 8, 2
COLUMNS = {
    "fci": "FCI",
    "fci+refine": "`refine`",
    factors.OURS: "`find_factors`",
    POSTERIOR: "`posterior`",
}


def error_rows(results):
    learners = list(dict.fromkeys(results["learner"]))
    tetrad = [name for name in learners if name.startswith(("Boss", "Grasp", "Fcit"))]
    others = [name for name in ("FLOP", "RLCD") if name in learners]
    yield "Workload", *COLUMNS.values(), *["Best of Tetrad"] * bool(tetrad), *others
    for name, runs in results.groupby("workload", sort=False):
        shd = {learner: own["shd"] for learner, own in runs.groupby("learner")}
        best = sorted(tetrad, key=lambda learner: shd[learner].mean())[:1]
        yield name, *(suite.mean_text(shd[each]) for each in [*COLUMNS, *best, *others])


def time_rows(results):
    yield "Workload", "`posterior`", "To `find_factors`"
    for name, runs in results.groupby("workload", sort=False):
        own, search = (
            suite.details(runs[runs["learner"] == each])["seconds"].mean()
            for each in (POSTERIOR, factors.OURS)
        )
        yield name, f"{own:.1f} s", f"{own / search:.1f}×"


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(suite.WORKLOADS)))
@click.option("--count", default=20, show_default=True, help="Data sets a workload.")
@click.option("--first-seed", default=FIRST_SEED, show_default=True)
@click.option("--cache", "folder", type=Path, default="build/suite", show_default=True)
@click.option("--networks", type=click.Path(exists=True, file_okay=False), help="Has ecoli70.json.")
@click.option("--peer", type=click.Choice(peers.NAMES), multiple=True, help="Run this one too.")
@click.option("--tetrad-wheel", type=click.Path(exists=True, dir_okay=False))
@click.option("--bootstrap", is_flag=True, help="Also judge the frequencies among resamples.")
@click.option("--plot", type=Path, default="reliability.png", show_default=True)
@click.option("--jobs", type=int)
def main(names, count, peer, tetrad_wheel, bootstrap, plot, **arguments):
    """Print the errors, the calibration and the times, and draw the reliability diagram."""
    warnings.simplefilter("ignore", pe.Note)
    repeats = {
        name: min(count, MOST_OF_ECOLI) if "ecoli70" in name else count
        for name in names or WORKLOADS
    }
    parts = []
    for name, number in repeats.items():
        learners = suite.LEARNERS | {factors.OURS: factors.LEARNER, POSTERIOR: calibration.LEARNER}
        if name in suite.FITTING:
            learners[calibration.RESEEDED] = calibration.RESEEDED_LEARNER
        if bootstrap and name not in suite.HIDDEN:
            learners[calibration.FCI] = calibration.Bootstrapped(refines=False)
            learners[calibration.REFINE] = calibration.Bootstrapped(refines=True)
        parts.append(suite.study(learners, [name], repeats=number, **arguments))
    suite.require_no_failure(pd.concat(parts))
    for each in peer:
        for name, number in repeats.items():
            options = {"repeats": min(number, MOST_FOR_RLCD) if each == "rlcd" else number}
            options |= {"names": [each], "tetrad_wheel": tetrad_wheel}
            parts.append(suite.peer_study([name], **options, **arguments))
    results = pd.concat(parts, ignore_index=True)
    for rows in error_rows, factors.search_rows, calibration.rows, calibration.seed_rows, time_rows:
        suite.print_table(rows(results))
        print()
    calibration.draw_reliability(results, plot)


if __name__ == "__main__":
    main()
