"""Draw resamples of the data, and run a learner on them.

A bootstrap repeats rows, and a test takes each repeat for new evidence. That harms a test the more,
the more degrees of freedom it has: those on counts and kernels then reject most true independences.
A subsample, half of the rows drawn without replacement, is a fair sample for any test.
"""

import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..checks import require_frame, require_integer
from ..data.independence.catalog import RECORDS, TESTS
from ..errors import Note, PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..parallel import as_finished
from .learners import Learner, advice_on_speed, keywords_of
from .workers import timed

BOOTSTRAP, SUBSAMPLE = SCHEMES = "bootstrap", "subsample"
BROKEN_BY_REPEATS = tuple(record.name for record in RECORDS if record.broken_by_repeats)


def bootstrap(
    data: pd.DataFrame,
    learner: Learner,
    resamples: int,
    *,
    seed: int,
    resampling: str = BOOTSTRAP,
    jobs: int | None = None,
    progress: bool = False,
) -> list[MixedGraph]:
    """Run a learner on resamples of the rows, and return its graphs.

    Parameters
    ----------
    data : pandas.DataFrame
        One column for each variable.
    learner : callable
        A function from a DataFrame to a `MixedGraph`, such as ``adapters.run_fci``.
    resamples : int
        Number of resamples. A larger number extends the same list.
    seed : int
        Seeds the choice of rows.
    resampling : {"bootstrap", "subsample"}, default "bootstrap"
        Draw as many rows as there are, with replacement, or half of them, without. Unlike
        `evaluate`, this function does not choose by the test. Use subsamples with any test but
        ``"fisherz"``, ``"mv_fisherz"`` and ``"copula"``, since repeated rows make the others find
        edges that are not there.
    jobs : int, optional
        Number of worker processes, or -1 for every core. The result does not depend on it.
    progress : bool, default False
        Whether to show progress on stderr.

    Returns
    -------
    list of MixedGraph
        The learner's graph for each resample.

    Raises
    ------
    PagEquivError
        If the learner refuses a resample or cannot be sent to the workers, or a worker dies.
        `evaluate` counts a failed resample and goes on.

    Warns
    -----
    Note
        If a bootstrap is used with a ``test`` keyword that repeated rows break.

    References
    ----------
    .. [1] N. Friedman, M. Goldszmidt and A. Wyner, "Data analysis with Bayesian networks: a
       bootstrap approach", UAI 1999.

    Examples
    --------
    >>> from pag_equiv import Ensemble
    >>> from pag_equiv.adapters import run_fci
    >>> from pag_equiv.simulation import random_dag, simulate_data
    >>> data = simulate_data(random_dag(4, 3, seed=1), 500, seed=1)
    >>> Ensemble(bootstrap(data, run_fci, 5, seed=0)).size
    5
    """
    require_frame(data)
    work = partial(
        _learn_resample, data, learner, require_integer("seed", seed), checked_scheme(resampling)
    )
    numbers = range(require_integer("resamples", resamples, 1))
    if note := note_on_repeats(resampling, keywords_of(learner).get("test")):
        warnings.warn(f"{note} Pass resampling='subsample'.", Note, stacklevel=2)
    label = "Resamples" if progress else None
    learned = dict(as_finished(work, numbers, jobs, label, advice_on_speed(learner)))
    return [learned[number] for number in numbers]


def checked_scheme(resampling: object) -> str:
    if not isinstance(resampling, str) or resampling not in SCHEMES:
        raise PagEquivError(f"resampling must be 'bootstrap' or 'subsample', not {resampling!r}.")
    return resampling


def scheme_for(tests: Iterable[Any], data: pd.DataFrame) -> str:
    """Choose by the learner's tests. One that names none must still count a table's categories."""
    if named := [test for test in tests if test in TESTS]:
        return SUBSAMPLE if any(test in BROKEN_BY_REPEATS for test in named) else BOOTSTRAP
    return SUBSAMPLE if any(dtype.kind == "O" for dtype in data.dtypes) else BOOTSTRAP


def note_on_repeats(scheme: str, test: object) -> str | None:
    if scheme != BOOTSTRAP or test not in BROKEN_BY_REPEATS:
        return None
    return (
        f"A bootstrap repeats rows, which makes the test {test} reject true independences. The "
        "resamples can then agree on edges that are not there."
    )


def resample(data: pd.DataFrame, seed: int, number: int, scheme: str = BOOTSTRAP) -> pd.DataFrame:
    """Each resample has a seed of its own, so that any can be drawn without the others."""
    rng, size = np.random.default_rng([seed, 2, number]), len(data)
    if scheme == SUBSAMPLE:
        rows = np.sort(rng.permutation(size)[: size // 2])
    else:
        rows = rng.integers(size, size=size)
    return data.iloc[rows].reset_index(drop=True)


def _learn_resample(
    data: pd.DataFrame, learner: Learner, seed: int, scheme: str, number: int
) -> tuple[int, MixedGraph]:
    try:
        return number, timed(learner, resample(data, seed, number, scheme))[0]
    except PagEquivError as error:
        raise PagEquivError(f"In resample {number + 1}: {error}") from error
