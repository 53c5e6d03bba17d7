"""What a study costs beyond its learner, and what a second worker gains."""

import tempfile
from pathlib import Path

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


def rows():
    yield "200 runs of FCI on 20 nodes", "Measured"
    one, results = best_time(lambda: study(1, 50), 1)
    outside = 1 - results["seconds"].sum() / one
    yield (
        f"time outside the learner, of {duration(one)}",
        f"{outside:.1%}",
    )
    two, again = best_time(lambda: study(2, 50), 1)
    yield (
        "speed-up from two workers, their start included",
        f"{one / two:.2f}×",
    )
    slowdown = again["seconds"].sum() / results["seconds"].sum()
    yield "the learner's own time with two workers, against one", f"{slowdown:.2f}×"
    is_same = results.drop(columns="seconds").equals(again.drop(columns="seconds"))
    yield "same rows from one worker and from two", "yes" if is_same else "**no**"
