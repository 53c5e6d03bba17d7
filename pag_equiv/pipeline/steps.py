"""The steps of an evaluation that take time, each saved as it finishes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

from ..data.correlations import require_rows
from ..data.independence import TESTS
from ..data.models import DESCRIPTIONS
from ..data.prepared import Data, Prepared
from ..equivalence.model import INVALID, model_of
from ..errors import Disagreement, Note, PagEquivError, RowsDropped
from ..fitting.effects.balance import failed_balance
from ..fitting.examiner import Examiner
from ..fitting.probabilities.posterior import Sampling
from ..parallel import as_finished
from ..parallel.failures import TransferError, failure_text
from ..parallel.messages import ignoring
from .learners import (
    advice_on_speed,
)
from .method import Method, Outcome
from .resampling import resample
from .result import Evaluation
from .selection import evaluation_of, ranked_levels
from .stores import Store, Work

Notes = list[Warning | str]


@dataclass
class Steps:
    """Does the steps that the ``work`` still lacks, and saves each."""

    work: Work
    method: Method
    data: Data
    prepared: Prepared
    store: Store
    jobs: int | None
    progress: bool

    def completed(self, notes: Notes) -> Evaluation:
        """``notes`` are those that arose in preparing the table."""
        work = self.work
        work.forget_machine_failures()
        old_models = {fit.model for fit in work.evidence.fits.values()}
        is_older = bool(old_models) and work.evidence.kind is None
        with errors_named(work.settings.source), kept_notes(notes):
            examiner = self._on_all_rows(notes)
        if is_older:  # it has had its notes, in the words of its own release
            notes = Notes(self._on_refitting(old_models))
        if work.settings.posterior:
            # Where the start's tests and the knowledge differ is of no account.
            notes = [note for note in notes if not isinstance(note, Disagreement)]
        work.add_notes(notes)
        for note in work.all_notes:
            warnings.warn(note, Note, stacklevel=3)
        self.store.save(work)
        options, on_all = work.levels[0]
        method = self.method.at(options)
        if work.settings.posterior:
            self._add_posterior(examiner)
        elif work.settings.factors:
            self._add_factors(examiner)
        elif method.knowledge is not None and work.without_knowledge is None:
            # This run only explains the result, which must stand even if it fails.
            with suppress(Exception), ignoring(Note):
                work.without_knowledge = method.without_knowledge(
                    self.prepared, on_all, self.progress
                )
            self.store.save(work)
        self._add_resamples(method)
        with self._noting():
            result = evaluation_of(work, examiner, self.progress)
        self.store.save(work, result.best)
        return replace(result, notes=tuple(work.all_notes))

    def _on_refitting(self, old_models: set[str]) -> Iterator[str]:
        kind = self.work.evidence.kind
        if kind is not None and old_models != {self.prepared.estimate(kind).correlations.model}:
            yield (
                "The saved fits were under another model than the search took. They were made anew "
                f"under the {DESCRIPTIONS[kind]}, and earlier notes on them no longer hold."
            )

    def _on_all_rows(self, notes: Notes) -> Examiner:
        work, kinds = self.work, set[str]()
        levels: list[tuple[dict[str, Any], Outcome]] = []
        if work.settings.dropped_by_learner:
            self._drop_incomplete()
        if not work.levels:
            learning = Notes()
            with kept_notes(learning):
                levels, kinds = self._levels()
            # A function that wraps a learner may drop rows, and says so only by its note.
            totals = [note.total for note in learning if isinstance(note, RowsDropped)]
            if work.settings.rows in totals and not self.prepared.dropped_rows:
                self._drop_incomplete()
                if self.method.refine or self.method.covariates:
                    learning = []
                    levels, kinds = self._levels()
            notes += learning
        test = work.settings.arguments.get("test")
        examiner = Examiner(
            self.prepared, test if test in TESTS else None, work.evidence, follows_model=True
        )
        if work.posterior is not None and work.evidence.kind is None:  # an older folder's
            kinds = {
                k for k, words in DESCRIPTIONS.items() if words == work.posterior.model_in_words
            }
        if len(kinds) == 1:
            examiner.settle(min(kinds))
        graphs = [outcome.graph for _, outcome in levels or work.levels]
        # Before a longer search, the simpler model serves to rank the starts.
        valid = [graph for graph in graphs if model_of(graph).status != INVALID]
        examiner.settle_by([] if work.settings.is_start else valid)
        if levels:
            balance = failed_balance(self.data, self.method.knowledge, self.method.covariates)
            notes += filter(None, [balance])
            work.levels = ranked_levels(levels, work, examiner)
        return examiner

    def _drop_incomplete(self) -> None:
        self.method = replace(self.method, drop_incomplete=True)
        if not self.prepared.dropped_rows:
            self.prepared = self.method.prepare(self.data)
        self.work.settings = replace(
            self.work.settings, dropped_by_learner=self.prepared.dropped_rows
        )

    def _levels(self) -> tuple[list[tuple[dict[str, Any], Outcome]], set[str]]:
        """Return the outcome at each value of the options, and the models that refining took."""
        tried, levels, kinds = self.work.settings.options, [], set()
        for values in product(*tried.values()):
            options = dict(zip(tried, values, strict=True))
            outcome, kind = self.method.at(options).run(self.prepared, self.progress)
            levels.append((options, outcome))
            if kind is not None:
                kinds.add(kind)
        return levels, kinds

    def _add_posterior(self, examiner: Examiner) -> None:
        work = self.work
        if work.posterior is None:
            start, save = work.levels[0][1].graph, partial(self.store.save, work)
            with errors_named(work.settings.source), self._noting():
                work.posterior, kind = self.method.weigh(
                    self.prepared, start, work.sampling, save, self.jobs, self.progress
                )
            work.sampling = Sampling()
            examiner.settle(kind)
            self.store.save(work)
        later = tuple((node, covariate) for node, covariate in work.settings.later_covariates)
        work.posterior = replace(
            work.posterior, table=self.prepared.rows_kept(), later_covariates=later
        )

    def _add_factors(self, examiner: Examiner) -> None:
        work = self.work
        if work.factors is not None:
            return
        start, save = work.levels[0][1].graph, partial(self.store.save, work)
        with errors_named(work.settings.source), self._noting():
            work.factors, kind = self.method.find_factors(
                self.prepared, start, work.factor_runs, save, self.progress
            )
        work.factor_runs = {}
        examiner.settle(kind)
        self.store.save(work)

    def _add_resamples(self, method: Method) -> None:
        work = self.work
        missing = [at for at in range(work.settings.bootstrap) if at not in work.resamples]
        learn = partial(on_resample, method, self.data, work.settings.resampling)
        label, advice = "Resamples" if self.progress else None, advice_on_speed(method.learner)
        finished = as_finished(
            learn, missing, self.jobs, label, advice, if_lost=lambda at, why: (at, why)
        )
        for at, outcome in finished:
            work.resamples[at] = outcome
            self.store.add(at, outcome)

    @contextmanager
    def _noting(self) -> Iterator[None]:
        """Keep a step's notes with the work, and give those that are new."""
        notes = Notes()
        with kept_notes(notes):
            yield
        for note in self.work.add_notes(notes):
            warnings.warn(note, Note, stacklevel=5)


def on_resample(method: Method, data: Data, scheme: str, number: int) -> tuple[int, Outcome | str]:
    try:
        with ignoring(Note):  # all rows have had theirs
            rows = resample(require_rows(data, "Resampling"), method.seed, number, scheme)
            return number, method.whole_outcome(method.prepare(rows))
    except TransferError:  # every resample would fail alike
        raise
    except PagEquivError as error:
        return number, " ".join(str(error).split())
    except (Exception, SystemExit) as error:  # one bad resample must not lose the rest
        return number, failure_text(error)


@contextmanager
def kept_notes(notes: Notes) -> Iterator[None]:
    """Gather the notes, to save them with the graph. After an error, give them at once."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Note)
            yield
        notes += [w.message for w in caught if issubclass(w.category, Note)]
        caught = [w for w in caught if not issubclass(w.category, Note)]
    except BaseException:
        for note in notes:
            warnings.warn(note, Note, stacklevel=3)
        raise
    finally:
        for w in caught:
            warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)


@contextmanager
def errors_named(source: str | None) -> Iterator[None]:
    try:
        yield
    except PagEquivError as error:
        if source is not None:
            error.args = (f"{source}: {error}",)
        raise
