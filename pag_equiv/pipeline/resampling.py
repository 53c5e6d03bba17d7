"""Run a learner on resamples of the data."""

from functools import partial

import numpy as np
import pandas as pd

from ..checks import require_frame, whole
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph
from .learners import Learner, advice_on_speed
from .workers import as_finished, timed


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
    label = "Resamples" if progress else None
    learned = dict(as_finished(work, numbers, jobs, label, advice_on_speed(learner)))
    return [learned[number] for number in numbers]


def resample(data: pd.DataFrame, seed: int, number: int) -> pd.DataFrame:
    """Each resample has a seed of its own, so that any can be drawn without the others."""
    rows = np.random.default_rng([seed, 2, number]).integers(len(data), size=len(data))
    return data.iloc[rows].reset_index(drop=True)


def _learn_resample(
    data: pd.DataFrame, learner: Learner, seed: int, number: int
) -> tuple[int, MixedGraph]:
    try:
        return number, timed(learner, resample(data, seed, number))[0]
    except PagEquivError as error:
        raise PagEquivError(f"In resample {number + 1}: {error}") from error
