"""The main job: run a learner on a table and its resamples, group the results and score them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import pandas as pd

from ..checks import require_frame, whole
from ..errors import Note, PagEquivError
from ..evaluation.pairing import Pairing
from ..graph.mixed_graph import MixedGraph
from .learners import Learner, described
from .result import Evaluation, concluded
from .runs import Method, on_all_rows, on_resample
from .settings import Settings, digest_of, versions_in_use
from .store import NoStore, Store, Work
from .workers import as_finished


def evaluate(
    data: pd.DataFrame,
    learner: Learner,
    *,
    truth: MixedGraph | None = None,
    bootstrap: int = 0,
    seed: int = 0,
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
    truth, extended
        A graph to score against, and whether to add the deeper measures.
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
    description = described(learner, name)
    settings = Settings(
        learner=description.name,
        arguments=description.arguments,
        defaults=description.defaults,
        bootstrap=whole("bootstrap", bootstrap),
        seed=whole("seed", seed),
        rows=len(data),
        columns=list(map(str, data.columns)),
        digest=digest_of(data),
        versions=versions_in_use(),
        source=source,
        extended=bool(extended),
    )
    method, store = Method(learner), store or NoStore()
    with _errors_named(source):
        if truth is not None:  # find a mismatch of names before the long part
            Pairing(MixedGraph(nodes=data.columns), truth)
    with store.resumed(Work(settings, truth)) as work:
        if work.learned is None:
            with _errors_named(source):
                work.learned, work.notes = on_all_rows(method, data, progress)
        for note in work.notes:
            warnings.warn(note, Note, stacklevel=2)
        store.save(work)
        missing = [at for at in range(settings.bootstrap) if at not in work.resamples]
        learn = partial(on_resample, method, data, settings.seed)
        for at, outcome in as_finished(learn, missing, jobs, "Resamples" if progress else None):
            work.resamples[at] = outcome
            store.add(at, outcome)
        result = concluded(work, progress)
        store.save(work)
    if result.failures and not result.resamples:
        raise PagEquivError(f"The learner failed on every resample. {' '.join(result.causes[:3])}")
    return result


@contextmanager
def _errors_named(source: str | None) -> Iterator[None]:
    try:
        yield
    except PagEquivError as error:
        if source is not None:
            error.args = (f"{source}: {error}",)
        raise
