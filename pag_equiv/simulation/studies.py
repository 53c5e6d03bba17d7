"""A grid of simulated runs: draw a truth and data, learn a graph, score it."""

import hashlib
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from ..errors import Note, PagEquivError, listing
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order
from ..metrics.measures import measure_names
from ..metrics.scoring import score
from ..parallel.failures import TimeLimitError, TransferError, failure_text, is_machine_failure
from ..parallel.messages import ignoring
from ..pipeline.learners import Learner
from ..pipeline.workers import timed, timed_within
from .mechanisms import simulate_data
from .truths import GivenTruth, RandomTruths

FAILED, TIMEOUT = "failed", "timeout"
SIZES = ("nodes", "latents", "samples")
GRAPH_COLUMNS = ("learned_kind", "learned", "truth", "truth_latent", "truth_selection")
Row = dict[str, Any]


def study_measures(extended: bool) -> list[str]:
    return [name for name in measure_names(extended) if name != "status"]


class Run(NamedTuple):
    nodes: int
    latents: int
    samples: int
    options: tuple[Any, ...]
    learner: str
    repeat: int


class Entrant(NamedTuple):
    """A learner, and those of the study's options that it is given."""

    learner: Learner
    options: Sequence[str]


@dataclass(frozen=True)
class Design:
    """Everything that decides a study's results, apart from the learners and the repeats."""

    truths: RandomTruths | GivenTruth
    samples: list[int]
    options: Mapping[str, list[Any]]
    seed: int
    standardize: bool
    noise: str
    mechanism: str
    categories: int | None
    extended: bool
    time_limit: float | None
    measurement: str = "exact"
    missing: float = 0.0

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < float("inf"):
            raise PagEquivError(f"time_limit must be above 0 seconds, not {self.time_limit!r}.")
        if len(set(columns := self.columns(study_measures(self.extended)))) < len(columns):
            raise PagEquivError(f"An option among {listing(self.options)} has a column's name.")
        for nodes, latents in self.truths.sizes():  # fail now on what no run could draw
            self.data(self.truths.draw(nodes, latents, 0), 2, 0)

    def settings(self) -> Row:
        return self.truths.settings() | {k: v for k, v in vars(self).items() if k != "truths"}

    def runs(self, learners: Iterable[str], repeats: int) -> list[Run]:
        """Repeats vary slowest, so that a study cut short still covers the grid."""
        options = product(*self.options.values())
        grid = list(product(self.truths.sizes(), self.samples, options, learners))
        return [
            Run(nodes, latents, samples, options, learner, repeat)
            for repeat in range(1, repeats + 1)
            for (nodes, latents), samples, options, learner in grid
        ]

    def columns(self, measures: Sequence[str]) -> list[str]:
        # An option of that name stands in for the learner's column.
        settings = [*SIZES, *self.options, *([] if "learner" in self.options else ["learner"])]
        return [
            *settings,
            "repeat",
            "seed",
            "status",
            *measures,
            "seconds",
            "error",
            *GRAPH_COLUMNS,
        ]

    def seed_for(self, *purpose: int) -> int:
        """Every run has seeds of its own, whatever else is in the grid and whoever runs it."""
        digest = hashlib.sha256(repr((self.seed, *purpose)).encode()).digest()
        return int.from_bytes(digest[:4], "big")

    def data(self, truth: MixedGraph, samples: int, seed: int) -> pd.DataFrame:
        names = "noise", "mechanism", "categories", "measurement", "missing"
        kind = {name: vars(self)[name] for name in names}
        return simulate_data(truth, samples, seed=seed, standardize=self.standardize, **kind)

    def place_of(self, run: Run) -> Row:
        """Return the run's sizes and options."""
        return dict(zip(SIZES, run, strict=False)) | dict(
            zip(self.options, run.options, strict=True)
        )


def perform(design: Design, entrants: Mapping[str, Entrant], run: Run) -> tuple[Run, Row]:
    """Runs that differ only in samples, options or learner share a truth, so they can be paired."""
    (truth, row), place = _truth_and_row(design, run), design.place_of(run)
    learner, options = entrants[run.learner]
    configured = partial(_quietly, partial(learner, **{name: place[name] for name in options}))
    call = partial(timed_within, design.time_limit) if design.time_limit else timed
    try:
        data = design.data(truth, run.samples, row["seed"])
    except MemoryError as error:
        return lost(design, run, failure_text(error))
    started = time.perf_counter()
    try:
        learned, row["seconds"] = call(configured, data)
        row.update(score(learned, truth, extended=design.extended))
        row.update(learned=str(learned), learned_kind=learned.kind)
    except TransferError:
        raise
    except TimeLimitError as error:
        row.update(status=TIMEOUT, error=str(error), seconds=design.time_limit)
    except (Exception, SystemExit) as error:  # one bad run must not end a long study
        row.update(status=FAILED, error=failure_text(error), seconds=time.perf_counter() - started)
    return run, row


def lost(design: Design, run: Run, cause: str) -> tuple[Run, Row]:
    """Return the row of a run that the machine could not finish."""
    return run, _truth_and_row(design, run)[1] | {"status": FAILED, "error": cause}


def is_done(row: Mapping[Any, Any]) -> bool:
    """Say whether a saved row stands. After a failure of the machine, the run is tried again."""
    return row["status"] != FAILED or not is_machine_failure(row["error"])


def _truth_and_row(design: Design, run: Run) -> tuple[MixedGraph, Row]:
    seed = design.seed_for(run.nodes, run.latents, run.repeat)
    truth, place = design.truths.draw(run.nodes, run.latents, seed), design.place_of(run)
    row = {"learner": run.learner, **place, "repeat": run.repeat, "seed": seed, "truth": str(truth)}
    for role, nodes in ("latent", truth.latent), ("selection", truth.selection):
        row[f"truth_{role}"] = "; ".join(map(format_name, reading_order(nodes)))
    return truth, row


def _quietly(learner: Learner, data: pd.DataFrame) -> MixedGraph:
    """A note asks the user to check a table, and nobody can mend a simulated one."""
    with ignoring(Note):
        return learner(data)
