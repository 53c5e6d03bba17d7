"""What a study costs beyond its learner, and what a second worker gains."""

import tempfile
from pathlib import Path

from joblib.externals.loky import get_reusable_executor

from pag_equiv.adapters import run_fci, run_study

from .measuring import best_time, duration


def study(jobs, repeats):
    with tempfile.TemporaryDirectory() as folder:
        grid = {
            "nodes": 20,
            "latents": 2,
            "samples": [500, 5000],
            "options": {"alpha": [0.01, 0.05]},
        }
        return run_study(
            run_fci, **grid, repeats=repeats, seed=1, jobs=jobs, out=Path(folder, "r.csv")
        )


def row(repeats):
    one, results = best_time(lambda: study(1, repeats), 1)
    get_reusable_executor().shutdown()  # so that each study pays for its workers' start
    two, again = best_time(lambda: study(2, repeats), 1)
    times = ["seconds", "cpu_seconds"]
    is_same = results.drop(columns=times).equals(again.drop(columns=times))
    return (
        f"{len(results):,}",
        duration(one),
        f"{1 - results['seconds'].sum() / one:.0%}",
        f"{one / two:.2f}×",
        f"{again['seconds'].sum() / results['seconds'].sum():.2f}×",
        "yes" if is_same else "**no**",
    )


def rows():
    yield (
        "Runs of FCI",
        "One worker",
        "Outside the learner",
        "Speed-up from two",
        "Learner's time with two",
        "Same rows",
    )
    study(1, 1)  # the first call imports
    yield from map(row, (50, 400))
