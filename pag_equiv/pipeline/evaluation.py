"""The main job: run a learner on a table and its resamples, group the results and score them."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ..checks import require_integer
from ..data.correlations import Covariance, require_data, require_rows
from ..data.covariates import as_covariates
from ..data.tables import complete_rows
from ..errors import Note, PagEquivError, listing
from ..fitting.search.refining import on_nodes
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, as_nodes
from ..knowledge.statements import Knowledge, later_covariates
from ..metrics.pairing import Pairing
from ..text import evaluations
from .learners import (
    Learner,
    description_of,
    keywords_of,
    option_values,
    require_callable,
    takes_keyword,
)
from .method import Method
from .resampling import checked_scheme, scheme_for
from .result import Evaluation
from .settings import Settings, digest_of, options_to_read, orders_of, versions_in_use
from .steps import Notes, Steps, errors_named, kept_notes
from .stores import NoStore, Store, Work


def evaluate(
    data: pd.DataFrame | Covariance,
    learner: Learner,
    *,
    truth: MixedGraph | None = None,
    bootstrap: int = 0,
    resampling: str | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    knowledge: Knowledge | None = None,
    repair: bool = False,
    refine: bool = False,
    factors: bool = False,
    posterior: bool = False,
    effort: int = 1,
    model: str | None = None,
    covariates: Iterable[Node] = (),
    drop_incomplete: bool = False,
    extended: bool = False,
    store: Store | None = None,
    name: str | None = None,
    source: str | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Evaluation:
    """
    Learn a graph from a table, select the one to report, and say how far it can be trusted.

    The learner runs on all rows, and on any resamples. With ``posterior=True`` its graph is only
    the start of `fitting.posterior`, which gives each edge a probability.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A row for each case. A `Covariance` serves all but resampling.
    learner : callable
        Any function from a DataFrame to a `MixedGraph`, such as ``adapters.run_fci``. A resample
        on which it raises is counted, and the others stand.
    truth : MixedGraph, optional
        A graph to score against.
    bootstrap : int, default 0
        The number of resamples.
    resampling : {"bootstrap", "subsample"}, optional
        Rows drawn with replacement, or half of them without. Repeated rows break most tests, so by
        default a learner with such a ``test`` keyword gets subsamples. So does one with no known
        test, if the table has categories.
    seed : int, default 0
        Seeds the resamples, the searches and the posterior.
    options : mapping, optional
        Values to try for the learner's keywords, such as ``{"alpha": [0.01, 0.05]}``. Each is run
        on all rows, and the best goes on to the resamples.
    knowledge : Knowledge, optional
        It restricts each graph, and goes to a learner that has a ``background_knowledge`` keyword.
        Without a posterior, all rows are also run without it, to show where it overrules the data.
    repair : bool, default False
        Replace each invalid graph by the nearest valid one.
    refine : bool, default False
        Improve each graph on its own rows, by `fitting.refine`.
    factors : bool, default False
        Add `fitting.find_factors`, and select the PAG of its graph. Each resample gets a search of
        its own. FCI is bounded as for a posterior, which weighs factors by itself.
    posterior : bool, default False
        Add `fitting.posterior`, and select its ``best``. Unless told otherwise, FCI then runs with
        ``depth=3`` and ``pds_depth=2``.
    effort : int, default 1
        Multiplies the length of the search for factors, or of the posterior's search and chains.
    model : {"gaussian", "copula", "auto"}, optional
        The model of the data, for the search and for the final fit. By default it is ``"auto"``
        for a posterior, for factors and for refining with missing values, and otherwise that of
        the learner's test. FCI's default test is ``"copula"`` under the copula, and where
        ``"auto"`` finds skewed columns, missing values or strings.
    covariates : iterable of column names, optional
        Columns of any type that are causes and never effects. They are no nodes, and the learner
        gets the other columns with them regressed out.
    drop_incomplete : bool, default False
        Leave out the rows that have a missing value, before anything else is done.
    extended : bool, default False
        Add the deeper measures to the scores.
    store : EvaluationFolder, optional
        Where to save each result as it finishes. What it already holds is not run again.
    name : str, optional
        What to call the learner. By default, its function's name.
    source : str, optional
        What to call the data.
    jobs : int, optional
        Worker processes, or -1 for every core. Results do not depend on it.
    progress : bool, default False
        Show progress on stderr.

    Returns
    -------
    Evaluation
        The selected graph as ``best``, with all that was found on the way.

    Raises
    ------
    PagEquivError
        If the data do not suit what was asked, the learner fails on all rows or on every resample,
        or the store holds an evaluation with other settings.

    Examples
    --------
    >>> from pag_equiv.adapters import run_fci
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-> C <-- D"), 5000, seed=2)
    >>> print(evaluate(data, run_fci, posterior=True).best)
    A o-> B; B <-> C; D o-> C
    """
    require_data(data)
    if bootstrap:
        require_rows(data, "Resampling")
    if store is not None and not isinstance(store, Store):
        raise TypeError(
            f"Expected a store, not {type(store).__name__}. "
            "Pass store=pag_equiv.adapters.EvaluationFolder(path)."
        )
    learner, levels = _with_options(learner, options or {})
    covariates, notes = list(as_covariates(covariates)), Notes()
    own_knowledge = keywords_of(learner).get("background_knowledge")
    if isinstance(own_knowledge, Knowledge):
        knowledge = knowledge or own_knowledge
    nodes = [name for name in as_nodes(data.columns) if name not in covariates]
    asked = Method(
        learner,
        repair=bool(repair),
        refine=bool(refine),
        factors=bool(factors),
        posterior=bool(posterior),
        model=model,
        covariates=covariates,
        seed=require_integer("seed", seed),
        effort=require_integer("effort", effort, 1),
    )
    with errors_named(source), kept_notes(notes):
        if drop_incomplete and isinstance(data, pd.DataFrame):
            data = complete_rows(data)
        method, prepared = asked.suited_to(data)
        if truth is not None:
            Pairing(MixedGraph(nodes=nodes), truth)
    stated, knowledge = knowledge, on_nodes(knowledge, nodes, covariates)
    if knowledge is not None and truth is not None:
        Pairing(MixedGraph(nodes=nodes), truth, knowledge=knowledge)
    rows = data if isinstance(data, pd.DataFrame) else pd.DataFrame(index=range(data.rows))
    description = description_of(method.learner, name)
    arguments = {k: v for k, v in description.arguments.items() if k not in levels}
    if isinstance(own_knowledge, Knowledge):
        arguments["background_knowledge"] = None
    scheme = scheme_for(levels.get("test", [arguments.get("test")]), rows)
    settings = Settings(
        learner=description.name,
        arguments=arguments,
        defaults=description.defaults,
        bootstrap=require_integer("bootstrap", bootstrap),
        seed=method.seed,
        rows=len(rows),
        columns=list(as_nodes(data.columns)),
        digest=digest_of(data),
        versions=versions_in_use(),
        source=source,
        extended=bool(extended),
        options=levels,
        knowledge=knowledge,
        repair=bool(repair),
        refine=bool(refine),
        resampling=scheme if resampling is None else checked_scheme(resampling),
        dropped_before=int(rows.attrs.get("dropped_rows", 0)),
        factors=bool(factors),
        posterior=bool(posterior),
        effort=method.effort,
        model=method.model,
        dropped_by_learner=prepared.dropped_rows,
        covariates=covariates,
        orders=orders_of(rows),
        gaps={str(name): int(count) for name, count in rows.isna().sum().items() if count},
        dropped_for=dict(rows.attrs.get("dropped_for", {})),
        later_covariates=list(map(list, later_covariates(stated, covariates))),
        read_with=options_to_read(rows),
    )
    _note_idle(settings, resampling is not None, truth is not None, jobs)
    unstated = {"model"} if model is None else set()
    if "test" not in asked.stated_keywords:
        unstated.add("test")
    store = store or NoStore()
    with store.resumed(Work(settings, truth, unstated=unstated)) as work:
        if resampling not in (None, begun := work.settings.resampling):
            raise PagEquivError(
                f"The saved evaluation has other settings: resampling {begun!r}, not "
                f"{resampling!r}. Go on with resampling={begun!r}, or use another folder."
            )
        method = replace(
            method, knowledge=knowledge, model=work.settings.model, effort=work.settings.effort
        )
        if (test := work.settings.arguments.get("test")) != arguments.get("test"):
            method = method.at({"test": test})
        steps = Steps(work, method, data, prepared.under(method.model), store, jobs, progress)
        result = steps.completed(notes)
    if result.failures and not result.resamples:
        causes = " ".join(evaluations.causes(result)[:3])
        raise PagEquivError(f"The learner failed on every resample. {causes}")
    return result


def _with_options(
    learner: Learner, options: Mapping[str, Any]
) -> tuple[Learner, dict[str, list[Any]]]:
    """Fix the options that have one value, and return the others."""
    require_callable(learner)
    if unknown := [key for key in options if not takes_keyword(learner, key)]:
        raise PagEquivError(f"The learner has no keyword {listing(unknown)}. Leave the option out.")
    grid = {key: option_values(key, values) for key, values in sorted(options.items())}
    fixed = {key: values[0] for key, values in grid.items() if not values[1:]}
    return partial(learner, **fixed), {k: v for k, v in grid.items() if k not in fixed}


def _note_idle(settings: Settings, has_scheme: bool, has_truth: bool, jobs: int | None) -> None:
    is_shared_out = settings.bootstrap or settings.posterior
    idle = [
        (
            "effort=",
            settings.effort != 1 and not settings.is_start,
            "posterior=True or factors=True",
        ),
        ("resampling=", has_scheme and not settings.bootstrap, "resamples"),
        ("extended=", settings.extended and not has_truth, "truth="),
        ("jobs=", jobs not in (None, 1) and not is_shared_out, "resamples or a posterior"),
    ]
    for keyword, is_idle, needed in idle:
        if is_idle:
            warnings.warn(
                f"The option {keyword} has no effect without {needed}.", Note, stacklevel=3
            )
