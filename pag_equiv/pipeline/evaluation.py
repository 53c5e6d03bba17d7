"""The main job: run a learner on a table and its resamples, group the results and score them."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from ..checks import require_frame, require_integer
from ..data.independence import TESTS
from ..data.missing_codes import note_missing_codes
from ..data.tables import numbers_of
from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of, require_same_nodes
from ..errors import Note, PagEquivError, listing
from ..fitting.evidence import Examiner
from ..fitting.sample import obstacle_to_fit
from ..fitting.search.refining import refine
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import as_nodes
from ..knowledge.restriction import require_knowledge
from ..knowledge.statements import Knowledge
from ..metrics.pairing import Pairing
from ..parallel import as_finished
from ..parallel.failures import TransferError
from ..parallel.messages import ignoring
from ..repairing.nearest import obeying, repair
from ..text import evaluations
from .learners import (
    Learner,
    advice_on_speed,
    description_of,
    failure_text,
    keywords_of,
    option_values,
    require_callable,
    takes_keyword,
)
from .resampling import checked_scheme, resample, scheme_for
from .result import Evaluation
from .selection import evaluation_of, ranked_levels
from .settings import Settings, digest_of, versions_in_use
from .stores import NoStore, Outcome, Store, Work
from .workers import timed


@dataclass(frozen=True)
class Method:
    """The way from a table to a graph: the learner, then knowledge, repair and refinement."""

    learner: Learner
    settings: Settings

    def at(self, options: Mapping[str, Any]) -> "Method":
        return replace(self, learner=partial(self.learner, **options))

    def __call__(self, data: pd.DataFrame, progress: bool = False) -> Outcome:
        return self._finished(self._learned(data, progress), data, progress)

    def without_knowledge(self, data: pd.DataFrame, own: Outcome, progress: bool) -> MixedGraph:
        """Return what the data alone give, where ``own`` is the outcome with the knowledge."""
        # Empty knowledge, not none, so that each step takes the same route as it did.
        method = replace(self, settings=replace(self.settings, knowledge=Knowledge()))
        if "background_knowledge" in keywords_of(self.learner):
            raw = method._learned(data, progress)
        else:  # it never saw the knowledge, which at most narrowed its class
            raw = own.raw if model_of(own.raw).status == INVALID else to_pag(own.raw)
        return method._finished(raw, data, progress).graph

    def _learned(self, data: pd.DataFrame, progress: bool) -> MixedGraph:
        extras = {"progress": progress, "background_knowledge": self.settings.knowledge}
        taken = {k: v for k, v in extras.items() if v and k in keywords_of(self.learner)}
        # A learner may change its table.
        raw, _ = timed(partial(self.learner, **taken), data.copy())
        require_same_nodes(raw, MixedGraph(nodes=data.columns), ("learner's graph", "table"))
        return raw

    def _finished(self, raw: MixedGraph, data: pd.DataFrame, progress: bool) -> Outcome:
        settings, knowledge = self.settings, self.settings.knowledge
        if knowledge is not None:
            raw = obeying(raw, knowledge) or raw
        graph = repaired = repair(raw, knowledge, progress=progress) if settings.repair else raw
        if settings.refine:
            rows = settings.rows_used(data)
            graph = refine(graph, rows, knowledge=knowledge, seed=settings.seed, progress=progress)
        return Outcome(graph, raw, repaired)


@contextmanager
def kept_notes(notes: list[str]) -> Iterator[None]:
    """Gather the notes, to save them with the graph. After an error, give them at once."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Note)
            yield
        notes += dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, Note))
        caught = [w for w in caught if not issubclass(w.category, Note)]
    finally:
        for w in caught:
            warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)


def on_resample(method: Method, data: pd.DataFrame, number: int) -> tuple[int, Outcome | str]:
    try:
        with ignoring(Note):  # all rows have had theirs
            rows = resample(data, method.settings.seed, number, method.settings.resampling)
            return number, method(rows)
    except TransferError:  # every resample would fail alike
        raise
    except PagEquivError as error:
        return number, " ".join(str(error).split())
    except (Exception, SystemExit) as error:  # one bad resample must not lose the rest
        return number, failure_text(error)


def evaluate(
    data: pd.DataFrame,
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
    extended: bool = False,
    store: Store | None = None,
    name: str | None = None,
    source: str | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Evaluation:
    """Run a learner on all rows and on ``bootstrap`` resamples, and return an `Evaluation`.

    Parameters
    ----------
    learner
        Any callable from a DataFrame to a `MixedGraph`, such as ``adapters.run_fci``. A resample
        on which it raises is counted, and the others stand.
    resampling
        ``"bootstrap"`` draws rows with replacement, and ``"subsample"`` half of them without.
        Repeated rows break every test but Fisher's z, so by default a learner with such a ``test``
        keyword gets subsamples. So does one with no known test, if the table has categories.
    truth, extended
        A graph to score against, and whether to add the deeper measures.
    options
        Values to try for the learner's keywords, such as ``{"alpha": [0.01, 0.05]}``. Each is run
        on all rows, and the best goes on to the resamples.
    knowledge
        It restricts each graph, and goes to a learner that has a ``background_knowledge`` keyword.
        All rows are also run without it, to show where it overrules the data.
    repair, refine
        Whether each graph is then made legal, and improved on its own rows.
    store
        Where to save each result as it finishes: ``adapters.EvaluationFolder("run")``. What it
        already holds is not run again.
    name, source
        What to call the learner and the data. By default, the learner has its function's name.
    jobs
        Worker processes, or -1 for every core. Results do not depend on it.
    """
    require_frame(data)
    if store is not None and not isinstance(store, Store):
        raise TypeError(
            f"Expected a store, not {type(store).__name__}. "
            "Pass store=pag_equiv.adapters.EvaluationFolder(path)."
        )
    learner, levels = _with_options(learner, options or {})
    description = description_of(learner, name)
    arguments = {k: v for k, v in description.arguments.items() if k not in levels}
    if isinstance(own := keywords_of(learner).get("background_knowledge"), Knowledge):
        knowledge, arguments["background_knowledge"] = knowledge or own, None
    scheme = scheme_for(levels.get("test", [arguments.get("test")]), data)
    settings = Settings(
        learner=description.name,
        arguments=arguments,
        defaults=description.defaults,
        bootstrap=require_integer("bootstrap", bootstrap),
        seed=require_integer("seed", seed),
        rows=len(data),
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
        dropped_before=int(data.attrs.get("dropped_rows", 0)),
    )
    settings = replace(settings, dropped_by_learner=len(data) - len(settings.rows_used(data)))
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


def _require_usable(data: pd.DataFrame, settings: Settings, truth: MixedGraph | None) -> None:
    """Find what does not go together before the long part."""
    with _errors_named(settings.source):
        columns = MixedGraph(nodes=data.columns)
        if truth is not None:
            Pairing(columns, truth)
        if settings.refine and (obstacle := obstacle_to_fit(settings.rows_used(data))):
            raise PagEquivError(f"Refining needs a linear Gaussian fit. {obstacle}")
    if settings.knowledge is not None:
        require_knowledge(settings.knowledge, columns)
        if truth is not None:
            Pairing(columns, truth, knowledge=settings.knowledge)


def _completed(
    work: Work, method: Method, data: pd.DataFrame, store: Store, jobs: int | None, progress: bool
) -> Evaluation:
    work.forget_machine_failures()
    levels = []
    if not work.levels:
        tried = work.settings.options
        grid = [dict(zip(tried, each, strict=True)) for each in product(*tried.values())]
        with _errors_named(work.settings.source), kept_notes(work.notes):
            note_missing_codes(numbers_of(data))  # a learner of the user's own gives no note
            levels = [(values, method.at(values)(data, progress)) for values in grid]
    work.settings = settings = work.settings.with_drop_in(work.notes)
    test = settings.arguments.get("test")
    examiner = Examiner(settings.rows_used(data), test if test in TESTS else None, work.evidence)
    if levels:
        work.notes += filter(None, [examiner.caveat])
        work.levels = ranked_levels(levels, work, examiner)
    for note in work.all_notes:
        warnings.warn(note, Note, stacklevel=3)
    store.save(work)
    options, on_all = work.levels[0]
    if settings.knowledge is not None and work.without_knowledge is None:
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


@contextmanager
def _errors_named(source: str | None) -> Iterator[None]:
    try:
        yield
    except PagEquivError as error:
        if source is not None:
            error.args = (f"{source}: {error}",)
        raise
