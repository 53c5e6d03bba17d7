"""Run a simulation study, saving each row as it finishes and resuming where it stopped."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pag_equiv.checks import whole
from pag_equiv.errors import PagEquivError
from pag_equiv.pipeline.learners import Learner, name_of, require_lasting
from pag_equiv.pipeline.workers import as_finished
from pag_equiv.simulation.studies import Design, Run, perform, study_measures

from ..source import FilePath
from .study_file import StudyFile
from .study_results import Record, as_frame, typed, written


def run_study(
    learner: Learner,
    *,
    nodes: int | Iterable[int],
    samples: int | Iterable[int],
    repeats: int,
    seed: int,
    latents: int | Iterable[int] = 0,
    options: Mapping[str, Any] | None = None,
    degree: float = 2.0,
    standardize: bool = False,
    extended: bool = False,
    time_limit: float | None = None,
    out: FilePath | None = None,
    name: str | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Simulate, learn and score ``repeats`` times for each setting, and return one row a run.

    Parameters
    ----------
    learner
        Any callable from a DataFrame to a `MixedGraph`. If it raises, or runs for more than
        ``time_limit`` seconds, the row's status is ``"failed"`` or ``"timeout"``.
    nodes, latents, samples
        One value or several. The truth is a `random_dag` with this mean ``degree`` among its
        observed nodes, and the data are `LinearGaussian`.
    options
        Values to try for the learner's keywords, such as ``{"alpha": [0.01, 0.05]}``.
    out
        A CSV file. Runs that it holds are not run again; a file of other settings is refused.
    name
        What ``out`` records as the learner. By default, the function's name and fixed arguments.
    jobs
        Worker processes, or -1 for every core. Results do not depend on it.
    """
    design = Design(
        [whole("nodes", value, 1) for value in _grid("nodes", nodes)],
        [whole("latents", value) for value in _grid("latents", latents)],
        [whole("samples", value, 2) for value in _grid("samples", samples)],
        {key: _grid(key, values) for key, values in sorted((options or {}).items())},
        float(degree),
        whole("seed", seed),
        bool(standardize),
        bool(extended),
        time_limit,
    )
    runs = design.runs(whole("repeats", repeats, 1))
    if out is not None and Path(out).suffix.lower() in (".xlsx", ".json", ".npy", ".tsv"):
        raise PagEquivError(f"{out}: A study's results are CSV. Use a name that ends in .csv.")
    file = out and StudyFile(out, design, name or require_lasting(name_of(learner), "study"))
    with file.locked() if file else nullcontext():
        records = _by_run(design, file.load() if file else [])
        columns = design.columns(file.measures if file else study_measures(design.extended))
        missing = [run for run in runs if run not in records]
        if file and missing:
            file.replace(records.values())  # writes the header, and drops a row cut short
        work = partial(perform, design, learner)
        for run, row in as_finished(work, missing, jobs, "Runs" if progress else None):
            records[run] = {column: written(row.get(column)) for column in columns}
            if file:
                file.append(records[run])
        if file and missing:
            every = design.runs(max(run.repeat for run in records))
            file.replace(records[run] for run in every if run in records)
    return as_frame(columns, [records[run] for run in runs])


def _grid(name: str, values: Any) -> list[Any]:
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    listed = [v.item() if hasattr(v, "item") else v for v in ([values] if is_one else values)]
    if not listed or not all(isinstance(v, str | int | float | None) and v == v for v in listed):
        raise PagEquivError(
            f"{name} needs one or more numbers or strings, not {values!r}. "
            "Fix any other argument with functools.partial."
        )
    return sorted(set(listed), key=lambda v: (v is None, isinstance(v, str), v))


def _by_run(design: Design, records: list[Record]) -> dict[Run, Record]:
    """Match saved rows to runs, through their values: a spreadsheet may have reworded them."""
    if not records:
        return {}
    first_runs = design.runs(1)
    names = list(design.settings_of(first_runs[0]))[:-1]
    planned = [
        {key: written(value) for key, value in design.settings_of(run).items()}
        for run in first_runs
    ]
    run_of = dict(zip(_keys(names, planned), first_runs, strict=True))
    matched = {}
    for key, record in zip(_keys(names, records), records, strict=True):
        repeat = int(record["repeat"]) if record["repeat"].isdecimal() else 0
        if (
            key not in run_of
            or not repeat
            or (run := run_of[key]._replace(repeat=repeat)) in matched
        ):
            raise PagEquivError(
                f"The saved row for {dict(zip(names, key, strict=True))}, "
                f"repeat {record['repeat']}, is doubled or not of this study. Remove it."
            )
        matched[run] = record
    return matched


def _keys(names: list[str], records: list[Record]) -> list[tuple[Any, ...]]:
    return [
        tuple(typed(record[name]) if record[name] else None for name in names) for record in records
    ]
