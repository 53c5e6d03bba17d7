"""Run a simulation study, saving each row as it finishes and resuming where it stopped."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from pag_equiv.checks import require_number
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.parallel import as_finished
from pag_equiv.simulation.cases import Cases, Truth
from pag_equiv.simulation.studies import (
    Design,
    Row,
    Run,
    columns_of,
    lost,
    perform,
    study_measures,
)
from pag_equiv.simulation.weights import USUAL, Weights

from ..files.results.study_file import StudyFile
from ..files.results.study_results import Record, as_frame, written
from ..files.source import FilePath
from .entries import entrants_of, note_penalties


def run_study(
    learner: Callable[..., Any] | Mapping[str, Callable[..., Any]],
    *,
    nodes: int | Iterable[int] | None = None,
    samples: int | Iterable[int],
    repeats: int,
    seed: int,
    latents: int | Iterable[int] = 0,
    options: Mapping[str, Any] | None = None,
    degree: float | Iterable[float] = 2.0,
    hubs: bool | Iterable[bool] = False,
    children: int | str | Iterable[int | str] = 2,
    parents: int | Iterable[int] = 0,
    selections: int | Iterable[int] = 0,
    bidirected: float | Iterable[float] = 0.0,
    truth: Truth | Mapping[str, Truth] | None = None,
    data: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None,
    simulate: Callable[..., tuple[MixedGraph, pd.DataFrame]] | None = None,
    grid: Mapping[str, Any] | None = None,
    weights: Weights | Iterable[Weights] = USUAL,
    noise: str | Iterable[str] = "gaussian",
    mechanism: str | Iterable[str] = "linear",
    categories: int | Iterable[int | None] | None = None,
    measurement: str | Iterable[str] = "exact",
    missing: float | Iterable[float] = 0.0,
    standardize: bool | Iterable[bool] = False,
    extended: bool = False,
    time_limit: float | None = None,
    out: FilePath | None = None,
    name: str | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Compare learners on simulated data, over a grid of settings.

    Each run draws a true graph and its data, calls a learner, and scores the result against the
    true PAG. Any setting of the graphs or the data may be a list. It then becomes a column, and
    every combination is run.

    Parameters
    ----------
    learner : callable or mapping of str to callable
        A function from a DataFrame to a `MixedGraph`, or several by name, which all get the same
        data. A run in which it raises an error or its worker dies has the status ``"failed"``.
        One that returns a `Posterior` or an `Ensemble` is scored by its ``best`` or ``median``,
        and for calibration too. `saved_graphs` stands for a learner that ran elsewhere.
    nodes : int or iterable of int, optional
        Number of observed variables of the random true graphs. Required for those.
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
        learners, each gets those that it takes, and is not run again for the others. A learner's
        name holds options for it alone, as in ``{"boss": {"penalty": [2, 4]}}``. These replace the
        shared ones, and an empty list withholds one.
    degree : float, default 2.0
        Mean number of edges between an observed variable and the other observed variables.
    hubs : bool, default False
        Whether a few variables get most of the edges.
    children : int or "any", default 2
        Number of observed children of each latent variable. With ``"any"``, nodes of one random DAG
        are hidden, and ``degree`` is that DAG's.
    parents : int, default 0
        Number of observed parents of each latent variable.
    selections : int, default 0
        Number of selection nodes, each an effect of two observed variables.
    bidirected : float, default 0.0
        Probability that an edge between observed variables is ``<->``.
    truth : MixedGraph, Network or mapping of str to those, optional
        A true graph to use in place of random ones, or a network, which gives data from its own
        parameters. The names of a mapping become the column ``dataset``.
    data : pandas.DataFrame or mapping of str to those, optional
        A real table whose graph is ``truth``. Each repeat draws rows from it, without replacement.
    simulate : callable, optional
        Your own generator. ``simulate(samples=, seed=, **setting)`` returns the true graph and a
        DataFrame, and the same ones for the same arguments.
    grid : mapping, optional
        The values of each of that function's settings. Each key becomes a column.
    weights : tuple of float or {"iscm", "dao", "tetrad"}, default (0.5, 1.0)
        The least and the greatest size of a weight, or a recipe of `simulate_data`.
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
        The study may gain repeats, learners, values of any setting or option, and ``extended``.
    name : str, optional
        What to call a single learner. By default, the function's name and fixed arguments.
    jobs : int, optional
        Number of worker processes, or -1 for every core. The results do not depend on it.
    progress : bool, default False
        Whether to show progress on stderr.

    Returns
    -------
    pandas.DataFrame
        One row for each run: its setting, ``learner``, ``repeat``, ``seed``, the name of its data
        as ``case``, ``status``, each measure, ``seconds``, ``cpu_seconds``, ``error``, and both
        graphs as text, which `study_graphs` reads.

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
    entrants = entrants_of(learner, name, options or {})
    cases = Cases(
        samples=samples,
        seed=seed,
        nodes=nodes,
        latents=latents,
        truth=truth,
        data=data,
        simulate=simulate,
        grid=grid,
        degree=degree,
        hubs=hubs,
        children=children,
        parents=parents,
        selections=selections,
        bidirected=bidirected,
        weights=weights,
        noise=noise,
        mechanism=mechanism,
        categories=categories,
        measurement=measurement,
        missing=missing,
        standardize=standardize,
    )
    limit = None if time_limit is None else require_number("time_limit", time_limit)
    design = Design(cases, entrants, bool(extended), limit)
    note_penalties(design)
    for entrant in entrants.values():
        if entrant.case_learner:
            entrant.case_learner.check(cases)
    runs = design.runs(repeats)
    alone = None if isinstance(learner, Mapping) else name or ""
    file = StudyFile(out, design, alone) if out else None
    with file.locked() if file else nullcontext():
        records = file.load(progress) if file else {}
        if file:
            design, columns = replace(design, extended=file.extended), file.columns
        else:
            columns = columns_of(design.setting_columns, study_measures(design.extended))
        _complete(design, runs, records, columns, file, jobs, progress)
    return as_frame(columns, [records[run] for run in runs], design.settings())


def _complete(
    design: Design,
    runs: list[Run],
    records: dict[Run, Record],
    columns: list[str],
    file: StudyFile | None,
    jobs: int | None,
    progress: bool,
) -> None:
    """Add the runs that are due to the records, and to the file as each finishes."""

    def add(run: Run, results: Row) -> None:
        row = results | design.place_of(run)
        records[run] = {column: written(row.get(column)) for column in columns}
        if file:
            file.append(run, records[run])

    done: dict[Run, Record] = {}
    due: dict[Run, list[Run]] = defaultdict(list)
    for run in runs:
        if run in records and design.is_done(run, records[run]):
            done[design.work_of(run)] = records[run]
        else:
            due[design.work_of(run)].append(run)
            records.pop(run, None)
    if file and (due or file.has_gained_measures):
        file.replace(records)  # writes the header, and drops a row cut short
    for work in due.keys() & done.keys():
        for run in due[work]:
            add(run, done[work])
    tasks, title = [work for work in due if work not in done], "Runs" if progress else None
    finished = as_finished(
        partial(perform, design), tasks, jobs, title, if_lost=partial(lost, design)
    )
    for work, results in finished:
        for run in due[work]:
            add(run, results)
    if file and due:
        file.replace(records)
