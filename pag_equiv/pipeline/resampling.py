"""Run a learner on resamples of the data."""

from functools import partial

import numpy as np
import pandas as pd

from ..checks import require_frame, whole
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from .workers import Learner, as_finished, timed


def bootstrap(
    data: pd.DataFrame,
    learner: Learner,
    resamples: int,
    *,
    seed: int,
    jobs: int | None = None,
    progress: bool = False,
) -> list[MixedGraph]:
    """Return the graph that ``learner`` finds on each resample of the rows, with replacement.

    The result does not depend on ``jobs``, and more resamples extend the same list.
    """
    require_frame(data)
    work = partial(_learn_resample, data, learner, whole("seed", seed))
    numbers = range(whole("resamples", resamples, 1))
    learned = dict(as_finished(work, numbers, jobs, "Resamples" if progress else None))
    return [learned[number] for number in numbers]


def _learn_resample(
    data: pd.DataFrame, learner: Learner, seed: int, number: int
) -> tuple[int, MixedGraph]:
    rows = np.random.default_rng([seed, 2, number]).integers(len(data), size=len(data))
    try:
        return number, timed(learner, data.iloc[rows].reset_index(drop=True))[0]
    except PagEquivError as error:
        raise PagEquivError(f"In resample {number + 1}: {error}") from error
