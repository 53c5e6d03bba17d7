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
    measurement: str = "exact",
    missing: float = 0.0,
    standardize: bool = False,
    extended: bool = False,
    time_limit: float | None = None,
    out: FilePath | None = None,
    name: str | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Compare learners on simulated data, over a grid of settings.

    Each run draws a true graph and its data, calls a learner, and scores the result against the
    true PAG. Every combination of ``nodes``, ``latents``, ``samples`` and ``options`` is a setting.

    Parameters
    ----------
    learner : callable or mapping of str to callable
        A function from a DataFrame to a `MixedGraph`, or several by name, which all get the same
        data. A run in which it raises an error or its worker dies has the status ``"failed"``.
    nodes : int or iterable of int, optional
        Number of observed variables of the random true graphs. Required unless ``truth`` is given.
    samples : int or iterable of int
        Number of rows of data.
    repeats : int
        Number of runs of each learner in each setting.
    seed : int
        Seeds the true graphs and the data.
    latents : int or iterable of int, default 0
        Number of latent variables. With ``truth``, the number of its nodes to hide in each repeat.
    options : mapping, optional
        Values to try for the learner's keywords, such as ``{"alpha": [0.01, 0.05]}``. Of several
        learners, each gets those that it takes.
    degree : float, default 2.0
        Mean number of edges between an observed variable and the other observed variables.
    hubs : bool, default False
        Whether a few variables get most of the edges.
    children : int, default 2
        Number of observed children of each latent variable.
    bidirected : float, default 0.0
        Probability that an edge between observed variables is ``<->``.
    truth : MixedGraph, optional
        A true graph to use in place of random ones.
    noise : {"gaussian", "uniform", "laplace", "exponential"}, default "gaussian"
        Distribution of each variable's noise.
    mechanism : {"linear", "nonlinear"}, default "linear"
        How a variable depends on its parents.
    categories : int, optional
        Make every variable categorical, with this many categories.
    measurement : {"exact", "skewed", "ordinal", "binary", "mixed"}, default "exact"
        How the variables are recorded after they have acted on one another.
    missing : float, default 0.0
        Share of the cells that are left empty at random.
    standardize : bool, default False
        Whether to scale each column to variance 1.
    extended : bool, default False
        Whether to add the extended measures of `score`.
    time_limit : float, optional
        Seconds after which a learner is stopped. That run has the status ``"timeout"``.
    out : str or path-like, optional
        A CSV file in which each row is saved as it finishes. The runs that it already holds are
        not made again, except those that failed for lack of memory or another fault of the machine.
    name : str, optional
        What to call a single learner. By default, the function's name and fixed arguments.
    jobs : int, optional
        Number of worker processes, or -1 for every core. The results do not depend on it.
    progress : bool, default False
        Whether to show progress on stderr.

    Returns
    -------
    pandas.DataFrame
        One row for each run: its setting, ``learner``, ``repeat``, ``seed``, ``status``, each
        measure, ``seconds``, ``error``, and both graphs as text, which `study_graphs` reads.

    Raises
    ------
    PagEquivError
        If no data can be simulated with these settings; if ``out`` holds another study, is in use
        or cannot be written; or if the learner cannot be sent to the workers.

    See Also
    --------
    pag_equiv.simulation.summarize_study : Means and intervals of the results.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci, run_pc
    >>> learners = {"fci": run_fci, "pc": run_pc}
    >>> results = run_study(learners, nodes=5, latents=1, samples=500, repeats=2, seed=1)
    >>> results["learner"].tolist()
    ['fci', 'pc', 'fci', 'pc']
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
        measurement,
        require_number("missing", missing),
    )
    entrants = _entrants(learner, name, list(design.options))
    _note_penalties(entrants, design)
    runs = design.runs(entrants, require_integer("repeats", repeats, 1))
    file = StudyFile(out, design, learner, name) if out else None
    with file.locked() if file else nullcontext():
        records = file.load() if file else {}
        columns = design.columns(file.measures if file else study_measures(design.extended))
        due = [run for run in runs if run not in records or not is_done(records[run])]
        for run in due:
            records.pop(run, None)
        if file and due:
            file.replace(records)  # writes the header, and drops a row cut short
        work, label = partial(perform, design, entrants), "Runs" if progress else None
        for run, row in as_finished(work, due, jobs, label, if_lost=partial(lost, design)):
            records[run] = {column: written(row.get(column)) for column in columns}
            if file:
                file.append(run, records[run])
        if file and due:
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
    if unused := ([] if nodes is None else ["nodes"]) + unused:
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
