"""The main job: run a learner on a table and its resamples, group the results and score them."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from ..checks import require_integer
from ..data.correlations import Covariance, require_data, require_rows
from ..data.covariates import as_covariates
from ..data.independence import TESTS
from ..data.missing_codes import note_missing_codes
from ..data.models import require_model
from ..data.tables import numbers_of
from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of, require_same_nodes
from ..errors import Disagreement, Note, PagEquivError, RowsDropped, listing
from ..fitting.deviance import obstacle_to_fit
from ..fitting.effects.balance import failed_balance
from ..fitting.examiner import Examiner
from ..fitting.probabilities.posterior import Request, weighed
from ..fitting.search.refining import refine
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, as_nodes
from ..graph.spelling import require_columns
from ..knowledge.restriction import require_knowledge
from ..knowledge.statements import Knowledge, among
from ..metrics.pairing import Pairing
from ..parallel import as_finished
from ..parallel.failures import TransferError, failure_text
from ..parallel.messages import ignoring
from ..repairing.nearest import obeying, repair
from ..text import evaluations
from .learner_setup import Data, with_suitable_defaults, without_covariates
from .learners import (
    Learner,
    advice_on_speed,
    description_of,
    keywords_of,
    option_values,
    require_callable,
    takes_keyword,
)
from .resampling import checked_scheme, resample, scheme_for
from .result import Evaluation
from .selection import evaluation_of, ranked_levels
from .settings import Settings, digest_of, orders_of, versions_in_use
from .stores import NoStore, Outcome, Store, Work
from .workers import timed


@dataclass(frozen=True)
class Method:
    """The way from a table to a graph: the learner, then knowledge, repair and refinement."""

    learner: Learner
    settings: Settings

    def at(self, options: Mapping[str, Any]) -> "Method":
        return replace(self, learner=partial(self.learner, **options))

    def __call__(self, data: Data, progress: bool = False) -> Outcome:
        return self._finished(self._learned(data, progress), data, progress)

    def without_knowledge(self, data: Data, own: Outcome, progress: bool) -> MixedGraph:
        """Return what the data alone give, where ``own`` is the outcome with the knowledge."""
        # Empty knowledge, not none, so that each step takes the same route as it did.
        method = replace(self, settings=replace(self.settings, knowledge=Knowledge()))
        if "background_knowledge" in keywords_of(self.learner):
            raw = method._learned(data, progress)
        else:  # it never saw the knowledge, which at most narrowed its class
            raw = own.raw if model_of(own.raw).status == INVALID else to_pag(own.raw)
        return method._finished(raw, data, progress).graph

    def _learned(self, data: Data, progress: bool) -> MixedGraph:
        extras = {"progress": progress, "background_knowledge": self.settings.knowledge}
        taken = {k: v for k, v in extras.items() if v and k in keywords_of(self.learner)}
        # A learner may change its table.
        table = without_covariates(data, self.settings.covariates)
        table = table.copy() if isinstance(table, pd.DataFrame) else table
        raw, _ = timed(partial(self.learner, **taken), table)
        require_same_nodes(raw, MixedGraph(nodes=self.settings.nodes), ("learner's graph", "table"))
        return raw

    def _finished(self, raw: MixedGraph, data: Data, progress: bool) -> Outcome:
        settings, knowledge = self.settings, self.settings.knowledge
        if knowledge is not None:
            raw = obeying(raw, knowledge) or raw
        graph = repaired = repair(raw, knowledge, progress=progress) if settings.repair else raw
        if settings.refine:
            graph = refine(
                graph,
                settings.rows_used(data),
                knowledge=knowledge,
                model=settings.model or "gaussian",
                covariates=settings.covariates,
                seed=settings.seed,
                progress=progress,
            )
        return Outcome(graph, raw, repaired)


@contextmanager
def kept_notes(notes: list[Warning | str]) -> Iterator[None]:
    """Gather the notes, to save them with the graph. After an error, give them at once."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Note)
            yield
        notes += [w.message for w in caught if issubclass(w.category, Note)]
        caught = [w for w in caught if not issubclass(w.category, Note)]
    finally:
        for w in caught:
            warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)


def on_resample(method: Method, data: Data, number: int) -> tuple[int, Outcome | str]:
    try:
        with ignoring(Note):  # all rows have had theirs
            settings, table = method.settings, require_rows(data, "Resampling")
            return number, method(resample(table, settings.seed, number, settings.resampling))
    except TransferError:  # every resample would fail alike
        raise
    except PagEquivError as error:
        return number, " ".join(str(error).split())
    except (Exception, SystemExit) as error:  # one bad resample must not lose the rest
        return number, failure_text(error)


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
    posterior: bool = False,
    effort: int = 1,
    model: str | None = None,
    covariates: Iterable[Node] = (),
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
    posterior : bool, default False
        Add `fitting.posterior`, and select its ``best``. Unless told otherwise, FCI then runs with
        ``depth=3`` and ``pds_depth=2``, and with ``test="copula"`` if there are gaps or words.
    effort : int, default 1
        Multiplies the length of the posterior's search and chains.
    model : {"gaussian", "copula", "auto"}, optional
        The model of the data: by default ``"gaussian"`` for refining, and ``"auto"`` for the
        posterior. Under the copula, FCI's default test is ``"copula"``.
    covariates : iterable of column names, optional
        Columns of any type that are causes and never effects. They are no nodes, and the learner
        gets the other columns with them regressed out.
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
    if model is not None:
        require_model(model)
    covariates = list(as_covariates(covariates))
    rows = data if isinstance(data, pd.DataFrame) else pd.DataFrame(index=range(data.rows))
    if store is not None and not isinstance(store, Store):
        raise TypeError(
            f"Expected a store, not {type(store).__name__}. "
            "Pass store=pag_equiv.adapters.EvaluationFolder(path)."
        )
    learner, levels = _with_options(learner, options or {})
    with _errors_named(source):
        require_columns(covariates, data.columns)
        learner = with_suitable_defaults(learner, data, model, covariates, bool(posterior))
    description = description_of(learner, name)
    arguments = {k: v for k, v in description.arguments.items() if k not in levels}
    if isinstance(own := keywords_of(learner).get("background_knowledge"), Knowledge):
        knowledge, arguments["background_knowledge"] = knowledge or own, None
    if knowledge is not None and covariates:
        require_knowledge(knowledge, MixedGraph(nodes=data.columns))
        knowledge = among(knowledge, [name for name in data.columns if name not in covariates])
    scheme = scheme_for(levels.get("test", [arguments.get("test")]), rows)
    settings = Settings(
        learner=description.name,
        arguments=arguments,
        defaults=description.defaults,
        bootstrap=require_integer("bootstrap", bootstrap),
        seed=require_integer("seed", seed),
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
        posterior=bool(posterior),
        effort=require_integer("effort", effort, 1),
        model=model,
        covariates=covariates,
        orders=orders_of(rows),
        gaps={str(name): int(count) for name, count in rows.isna().sum().items() if count},
        dropped_for=dict(rows.attrs.get("dropped_for", {})),
    )
    if isinstance(used := settings.rows_used(data), pd.DataFrame):
        settings = replace(settings, dropped_by_learner=len(rows) - len(used))
    _require_usable(data, settings, truth)
    store = store or NoStore()
    with store.resumed(Work(settings, truth)) as work:
        if resampling not in (None, begun := work.settings.resampling):
            raise PagEquivError(
                f"The saved evaluation has other settings: resampling {begun!r}, not "
                f"{resampling!r}. Go on with resampling={begun!r}, or use another folder."
            )
        result = _completed(work, Method(learner, work.settings), data, store, jobs, progress)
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


def _require_usable(data: Data, settings: Settings, truth: MixedGraph | None) -> None:
    """Find what does not go together before the long part."""
    with _errors_named(settings.source):
        columns = MixedGraph(nodes=settings.nodes)
        if truth is not None:
            Pairing(columns, truth)
        obstacle_under = partial(
            obstacle_to_fit, settings.rows_used(data), covariates=settings.covariates
        )
        if settings.refine and (obstacle := obstacle_under(model=settings.model or "gaussian")):
            raise PagEquivError(f"Refining needs a fit. {obstacle}")
        if (settings.posterior or settings.covariates) and (
            obstacle := obstacle_under(keep_gaps=True)
        ):
            raise PagEquivError(obstacle)
    if settings.knowledge is not None:
        require_knowledge(settings.knowledge, columns)
        if truth is not None:
            Pairing(columns, truth, knowledge=settings.knowledge)


def _completed(
    work: Work, method: Method, data: Data, store: Store, jobs: int | None, progress: bool
) -> Evaluation:
    work.forget_machine_failures()
    levels, notes = [], list[Warning | str]()
    if not work.levels:
        tried = work.settings.options
        grid = [dict(zip(tried, each, strict=True)) for each in product(*tried.values())]
        with _errors_named(work.settings.source), kept_notes(notes):
            if isinstance(data, pd.DataFrame):  # a learner of the user's own gives no note
                note_missing_codes(numbers_of(data))
            levels = [(values, method.at(values)(data, progress)) for values in grid]
    for note in notes:
        if isinstance(note, RowsDropped) and note.total == work.settings.rows:
            work.settings = replace(work.settings, dropped_by_learner=note.count)
    settings = work.settings
    test = settings.arguments.get("test")
    table = without_covariates(settings.rows_used(data), settings.covariates)
    examiner = Examiner(table, test if test in TESTS else None, work.evidence)
    if levels:
        if settings.posterior:  # where the start's tests and the knowledge differ is of no account
            notes = [note for note in notes if not isinstance(note, Disagreement)]
        work.add_notes(notes)
        balance = failed_balance(data, settings.knowledge, settings.covariates)
        work.notes += filter(None, [None if settings.posterior else examiner.caveat, balance])
        work.levels = ranked_levels(levels, work, examiner)
    for note in work.all_notes:
        warnings.warn(note, Note, stacklevel=3)
    store.save(work)
    options, on_all = work.levels[0]
    if settings.posterior and work.posterior is None:
        _add_posterior(work, data, store, jobs, progress)
    if settings.knowledge is not None and not settings.posterior and work.without_knowledge is None:
        # This run only explains the result, which must stand even if it fails.
        with suppress(Exception), warnings.catch_warnings(action="ignore", category=Note):
            work.without_knowledge = method.at(options).without_knowledge(data, on_all, progress)
        store.save(work)
    missing = [at for at in range(settings.bootstrap) if at not in work.resamples]
    learn = partial(on_resample, method.at(options), data)
    label, advice = "Resamples" if progress else None, advice_on_speed(method.learner)
    finished = as_finished(learn, missing, jobs, label, advice, if_lost=lambda at, why: (at, why))
    for at, outcome in finished:
        work.resamples[at] = outcome
        store.add(at, outcome)
    result = evaluation_of(work, examiner, progress)
    store.save(work, result.best)
    return result


def _add_posterior(work: Work, data: Data, store: Store, jobs: int | None, progress: bool) -> None:
    settings, notes = work.settings, list[Warning | str]()
    request = Request(
        (work.levels[0][1].graph,),
        settings.knowledge,
        settings.model or "auto",
        tuple(settings.covariates),
        settings.seed,
        settings.effort,
    )
    with _errors_named(settings.source), kept_notes(notes):
        rows, save = settings.rows_used(data), partial(store.save, work)
        work.posterior, work.chains = weighed(rows, request, work.chains, save, jobs, progress), {}
    for note in work.add_notes(notes):
        warnings.warn(note, Note, stacklevel=4)
    store.save(work)


@contextmanager
def _errors_named(source: str | None) -> Iterator[None]:
    try:
        yield
    except PagEquivError as error:
        if source is not None:
            error.args = (f"{source}: {error}",)
        raise
