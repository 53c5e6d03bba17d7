"""Run a simulation study, saving each row as it finishes and resuming where it stopped."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from functools import partial
from numbers import Real
from typing import Any

import pandas as pd

from pag_equiv.checks import require_integer, require_number
from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.parallel import as_finished
from pag_equiv.pipeline.learners import (
    Learner,
    keywords_of,
    name_of,
    option_values,
    require_callable,
    takes_keyword,
)
from pag_equiv.simulation.studies import Design, Entrant, is_done, lost, perform, study_measures
from pag_equiv.simulation.truths import GivenTruth, RandomTruths

from ..files.results.study_file import StudyFile
from ..files.results.study_results import as_frame, label_of, written
from ..files.source import FilePath


def run_study(
    learner: Learner | Mapping[str, Learner],
    *,
    nodes: int | Iterable[int] | None = None,
    samples: int | Iterable[int],
    repeats: int,
    seed: int,
    latents: int | Iterable[int] = 0,
    options: Mapping[str, Any] | None = None,
    degree: float = 2.0,
    hubs: bool = False,
    children: int = 2,
    bidirected: float = 0.0,
    truth: MixedGraph | None = None,
    noise: str = "gaussian",
    mechanism: str = "linear",
    categories: int | None = None,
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
        Any callable from a DataFrame to a `MixedGraph`, or a mapping of names to several, which
        all get the same data. If one raises, or runs for more than ``time_limit`` seconds, the
        row's status is ``"failed"`` or ``"timeout"``.
    nodes, latents, samples
        One value or several.
    degree, hubs, children, bidirected
        The truth is a `random_dag` with this mean degree among its observed nodes. Each edge among
        those is ``<->`` with the chance ``bidirected``.
    truth
        A graph to use instead, of which each repeat hides ``latents`` more nodes.
    noise, mechanism, categories, standardize
        As in `simulate_data`.
    options
        Values to try for the learner's keywords, such as ``{"alpha": [0.01, 0.05]}``. Of several
        learners, each gets those that it takes.
    out
        A CSV file. Runs that it holds are not run again; a file of other settings is refused.
    name
        What to call a single learner. By default, the function's name and fixed arguments.
    jobs
        Worker processes, or -1 for every core. Results do not depend on it.
    """
    shape = {
        "degree": require_number("degree", degree),
        "hubs": bool(hubs),
        "children": require_integer("children", children, 2),
        "bidirected": require_number("bidirected", bidirected),
    }
    design = Design(
        _truths(
            truth,
            nodes,
            [require_integer("latents", v) for v in option_values("latents", latents)],
            shape,
        ),
        [require_integer("samples", value, 2) for value in option_values("samples", samples)],
        {key: option_values(key, values) for key, values in sorted((options or {}).items())},
        require_integer("seed", seed),
        bool(standardize),
        noise,
        mechanism,
        None if categories is None else require_integer("categories", categories, 2),
        bool(extended),
        None if time_limit is None else require_number("time_limit", time_limit),
    )
    entrants = _entrants(learner, name, list(design.options))
    _note_penalties(entrants, design)
    runs = design.runs(entrants, require_integer("repeats", repeats, 1))
    file = StudyFile(out, design, learner, name) if out else None
    with file.locked() if file else nullcontext():
        records = file.load() if file else {}
        columns = design.columns(file.measures if file else study_measures(design.extended))
        missing = [run for run in runs if run not in records or not is_done(records[run])]
        for run in missing:
            records.pop(run, None)
        if file and missing:
            file.replace(records)  # writes the header, and drops a row cut short
        work, label = partial(perform, design, entrants), "Runs" if progress else None
        for run, row in as_finished(work, missing, jobs, label, if_lost=partial(lost, design)):
            records[run] = {column: written(row.get(column)) for column in columns}
            if file:
                file.append(run, records[run])
        if file and missing:
            file.replace(records)
    return as_frame(columns, [records[run] for run in runs], design.settings())


def _truths(
    truth: MixedGraph | None, nodes: Any, latents: list[int], shape: dict[str, Any]
) -> RandomTruths | GivenTruth:
    if truth is None:
        if nodes is None:
            raise PagEquivError("A study needs nodes= for random truths, or a graph as truth=.")
        return RandomTruths(
            [require_integer("nodes", v, 1) for v in option_values("nodes", nodes)],
            latents,
            **shape,
        )
    unused = [name for name, value in shape.items() if value != getattr(RandomTruths, name)]
    if unused := ["nodes"] * (nodes is not None) + unused:
        raise PagEquivError(
            f"A given truth has its own size and shape. Leave out {'= and '.join(unused)}=."
        )
    return GivenTruth(truth, latents)


def _entrants(
    learners: Learner | Mapping[str, Learner], name: str | None, options: list[str]
) -> dict[str, Entrant]:
    if not isinstance(learners, Mapping):
        require_callable(learners)
        return {label_of(name or name_of(learners)): Entrant(learners, options)}
    if name is not None or not learners or "learner" in options:
        raise PagEquivError(
            "A mapping names one or more learners itself, with no name= and no option 'learner'."
        )
    entrants = {}
    for label, learner in learners.items():
        if not isinstance(label, str) or not label or " ".join(label.split()) != label:
            raise PagEquivError(f"{label!r} cannot name a learner. Use a plain word or phrase.")
        require_callable(learner)
        entrants[label] = Entrant(learner, [key for key in options if takes_keyword(learner, key)])
    if idle := [key for key in options if not any(key in e.options for e in entrants.values())]:
        warnings.warn(f"No learner takes {listing(idle)}, so it has no effect.", Note, stacklevel=3)
    return entrants


def _note_penalties(entrants: Mapping[str, Entrant], design: Design) -> None:
    """A difference between two searches may be only that of their penalties."""
    penalties = {
        label: penalty
        for label, (learner, _) in entrants.items()
        if isinstance(penalty := keywords_of(learner).get("penalty"), Real)
    }
    if not penalties:
        return
    if design.categories:
        message = "The penalty has no effect on ges or boss, which score categories by BDeu."
        is_due = "penalty" in design.options
    else:
        listed = ", ".join(f"{label} {float(penalty):g}" for label, penalty in penalties.items())
        message = (
            f"The learners have different penalties ({listed}), so the study compares those too. "
            "For an equal one, pass --penalty 2, or in Python options={'penalty': 2}."
        )
        is_due = "penalty" not in design.options and len(set(penalties.values())) > 1
    if is_due:
        warnings.warn(message, Note, stacklevel=3)
