"""The runs of a study. Each draws a case, calls a learner, and scores what it learned."""

import json
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ..errors import PagEquivError, listing
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order
from ..metrics.calibration import Calibration, calibration
from ..metrics.measures import measure_names
from ..metrics.scoring import scored
from ..parallel.failures import TimeLimitError, TransferError, failure_text, is_machine_failure
from ..pipeline.workers import within
from .cases import Case, Cases, Grid, combinations_of
from .entrants import Drawn, Entrant, Options, Outcome, learn

FAILED, TIMEOUT = "failed", "timeout"
TIMES = ("seconds", "cpu_seconds")
GRAPH_COLUMNS = (
    *("learned_kind", "learned", "learned_selection"),
    *("truth", "truth_latent", "truth_selection"),
)
Row = dict[str, Any]


def study_measures(extended: bool) -> list[str]:
    return [name for name in measure_names(extended) if name != "status"]


def columns_of(settings: Sequence[str], measures: Sequence[str]) -> list[str]:
    # An option of that name stands in for the learner's column.
    learner = [] if "learner" in settings else ["learner"]
    return [
        *(*settings, *learner, "repeat", "seed", "case", "status"),
        *(*measures, *Calibration._fields, *TIMES, "error", "details", *GRAPH_COLUMNS),
    ]


class Run(NamedTuple):
    case: Case
    learner: str
    options: Options


def in_order(cases: Iterable[Case], grids: Mapping[str, Grid]) -> list[Run]:
    """Return the runs of the learners with these options. The first learner's come first."""
    chosen = {
        label: [tuple(options.items()) for options in combinations_of(grid)]
        for label, grid in grids.items()
    }
    entries = [(label, options) for label, own in chosen.items() for options in own]
    if len(set(map(tuple, chosen.values()))) == 1:  # then all learners of one option stand together
        entries.sort(key=lambda entry: chosen[entry[0]].index(entry[1]))
    return [Run(case, label, options) for case in cases for label, options in entries]


@dataclass(frozen=True)
class Design:
    """Everything that decides a study's results, apart from the number of repeats."""

    cases: Cases
    entrants: Mapping[str, Entrant]
    extended: bool
    time_limit: float | None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < float("inf"):
            raise PagEquivError(f"time_limit must be above 0 seconds, not {self.time_limit!r}.")
        columns = [*columns_of(self.setting_columns, study_measures(True)), "settings", "format"]
        clashes = {name for name in columns if columns.count(name) > 1}
        clashes |= {"learner"} & set(self.cases.columns)
        if clashes:
            raise PagEquivError(
                f"An option or a key of the grid has a column's name: {listing(sorted(clashes))}. "
                "Rename it."
            )

    @property
    def option_names(self) -> list[str]:
        return sorted({name for entrant in self.entrants.values() for name in entrant.options})

    @property
    def setting_columns(self) -> list[str]:
        return [*self.cases.columns, *self.option_names]

    def settings(self) -> Row:
        return self.cases.described | {"extended": self.extended, "time_limit": self.time_limit}

    def runs(self, repeats: int) -> list[Run]:
        grids = {label: entrant.options for label, entrant in self.entrants.items()}
        return in_order(self.cases.up_to(repeats), grids)

    def work_of(self, run: Run) -> Run:
        """Runs that differ only in an option that their learner does not take are one run."""
        return run._replace(options=self.entrants[run.learner].given(run.options))

    def place_of(self, run: Run) -> Row:
        """Return the cells that say which run this is."""
        case, options = run.case, dict(run.options)
        # A learner may have an option with the name of a setting that is no column.
        unset = dict.fromkeys(self.option_names)
        identity = {"repeat": case.repeat, "seed": case.seed, "case": case.name}
        return {
            "learner": run.learner,
            **self.cases.setting_of(case),
            **unset,
            **options,
        } | identity

    def is_done(self, run: Run, row: Mapping[str, Any]) -> bool:
        """Say whether a saved row stands."""
        informed = self.entrants[run.learner].case_learner
        if informed and informed.is_stale(run.case, row["status"] == FAILED):
            return False
        return not is_tried_again(row)


def is_tried_again(row: Mapping[Any, Any]) -> bool:
    return row["status"] == FAILED and is_machine_failure(row["error"])


def perform(design: Design, run: Run) -> tuple[Run, Row]:
    """Return the run's results. One bad run must not end a long study, so it gets a row too."""
    try:
        truth, data = design.cases.draw(run.case)
    except Exception as error:
        return lost(design, run, failure_text(error))
    entrant, options = design.entrants[run.learner], dict(run.options)
    if entrant.case_learner:
        setting = design.cases.setting_of(run.case)
        options["case"] = Drawn(run.case.name, setting, run.case.seed, truth)
    work = partial(learn, partial(entrant.call, **options))
    row, started = _as_cells("truth", truth), time.perf_counter()
    try:
        outcome = within(design.time_limit, work, data) if design.time_limit else work(data)
        row |= _results(outcome, truth, design.extended)
    except TransferError:
        raise
    except TimeLimitError as error:
        row.update(status=TIMEOUT, error=str(error), seconds=design.time_limit)
    except (Exception, SystemExit) as error:
        # The time that it takes to miss a saved graph is not its learner's.
        seconds = None if entrant.case_learner else time.perf_counter() - started
        row.update(status=FAILED, error=failure_text(error), seconds=seconds)
    return run, row


def lost(design: Design, run: Run, cause: str) -> tuple[Run, Row]:
    """Return the row of a run that has no data, or that the machine could not finish."""
    row: Row = {"status": FAILED, "error": cause}
    try:
        truth = design.cases.truth(run.case)
    except PagEquivError:  # that was the cause
        truth = None
    return run, row if truth is None else row | _as_cells("truth", truth)


def _results(outcome: Outcome, truth: MixedGraph, extended: bool) -> Row:
    pair, score = scored(outcome.graph, truth, extended, progress=False)
    row = {**score, **_as_cells("learned", outcome.graph), "learned_kind": outcome.graph.kind}
    row |= {"seconds": outcome.seconds, "cpu_seconds": outcome.cpu_seconds}
    if outcome.chances is not None:
        row |= calibration(outcome.chances, pair.true_pag)._asdict()
        row["calibration_bins"] = json.dumps(row["calibration_bins"])
    if outcome.details:
        row["details"] = json.dumps(outcome.details)
    return row


def _as_cells(role: str, graph: MixedGraph) -> Row:
    cells = {role: str(graph)}
    for hidden, nodes in ("latent", graph.latent), ("selection", graph.selection):
        cells[f"{role}_{hidden}"] = "; ".join(map(format_name, reading_order(nodes)))
    return cells
