"""A grid of simulated runs: draw a truth and data, learn a graph, score it."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from ..errors import PagEquivError, listing
from ..evaluation.measures import measure_names
from ..evaluation.scoring import score
from ..graph.mixed_graph import MixedGraph
from ..pipeline.learners import Learner, failure
from ..pipeline.workers import TimeLimitError, timed, timed_within
from .linear_gaussian import LinearGaussian
from .random_graphs import random_dag

FAILED, TIMEOUT = "failed", "timeout"
SIZES = ("nodes", "latents", "samples")
Row = dict[str, Any]


def study_measures(extended: bool) -> list[str]:
    return [name for name in measure_names(extended) if name != "status"]


class Run(NamedTuple):
    nodes: int
    latents: int
    samples: int
    options: tuple[Any, ...]
    repeat: int


@dataclass(frozen=True)
class Design:
    """Everything that decides a study's results, apart from the learner and the repeats."""

    nodes: list[int]
    latents: list[int]
    samples: list[int]
    options: Mapping[str, list[Any]]
    degree: float
    seed: int
    standardize: bool
    extended: bool
    time_limit: float | None

    def __post_init__(self) -> None:
        if not 0 <= self.degree < float("inf"):
            raise PagEquivError(f"degree must be 0 or more, not {self.degree!r}.")
        if self.time_limit is not None and not 0 < self.time_limit < float("inf"):
            raise PagEquivError(f"time_limit must be above 0 seconds, not {self.time_limit!r}.")
        if len(set(columns := self.columns(study_measures(self.extended)))) < len(columns):
            raise PagEquivError(f"An option among {listing(self.options)} has a column's name.")
        for nodes, latents in product(self.nodes, self.latents):
            self.truth(nodes, latents, 0)  # fail now on sizes that no graph has

    def runs(self, repeats: int) -> list[Run]:
        """Repeats vary slowest, so that a study cut short still covers the grid."""
        grid = list(
            product(self.nodes, self.latents, self.samples, product(*self.options.values()))
        )
        return [
            Run(nodes, latents, samples, options, repeat)
            for repeat in range(1, repeats + 1)
            for nodes, latents, samples, options in grid
        ]

    def columns(self, measures: Sequence[str]) -> list[str]:
        outcome = ["status", *measures, "seconds", "error", "learned_kind", "learned", "truth"]
        return [*SIZES, *self.options, "repeat", "seed", *outcome]

    def seed_for(self, *purpose: int) -> int:
        """Every run has seeds of its own, whatever else is in the grid and whoever runs it."""
        digest = hashlib.sha256(repr((self.seed, *purpose)).encode()).digest()
        return int.from_bytes(digest[:4], "big")

    def truth(self, nodes: int, latents: int, seed: int) -> MixedGraph:
        edges = min(round(nodes * self.degree / 2), max(nodes * (nodes - 1) // 2 - latents, 0))
        return random_dag(nodes, edges, latents=latents, seed=seed)

    def settings_of(self, run: Run) -> Row:
        options = dict(zip(self.options, run.options, strict=True))
        return {**dict(zip(SIZES, run, strict=False)), **options, "repeat": run.repeat}


def perform(design: Design, learner: Learner, run: Run) -> tuple[Run, Row]:
    """Runs that differ only in samples or options share a truth, so comparisons are paired."""
    seed = design.seed_for(run.nodes, run.latents, run.repeat)
    truth = design.truth(run.nodes, run.latents, seed)
    data = LinearGaussian(truth, seed=seed).sample(
        run.samples, seed=seed, standardize=design.standardize
    )
    row = {**design.settings_of(run), "seed": seed, "truth": str(truth)}
    configured = partial(learner, **dict(zip(design.options, run.options, strict=True)))
    call = partial(timed_within, design.time_limit) if design.time_limit else timed
    started = time.perf_counter()
    try:
        learned, row["seconds"] = call(configured, data)
        row.update(score(learned, truth, extended=design.extended))
        row.update(learned=str(learned), learned_kind=learned.kind)
    except TimeLimitError as error:
        row.update(status=TIMEOUT, error=str(error), seconds=design.time_limit)
    except (Exception, SystemExit) as error:  # one bad run must not end a long study
        row.update(status=FAILED, error=failure(error), seconds=time.perf_counter() - started)
    return run, row
