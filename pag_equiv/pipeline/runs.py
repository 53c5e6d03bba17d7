"""One run of an evaluation's method, on all rows or on a resample."""

import warnings
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ..equivalence.model import require_same_nodes
from ..errors import Note, PagEquivError
from ..graph.mixed_graph import MixedGraph
from .learners import Learner, failure, keywords_of
from .resampling import resample
from .store import Outcome
from .workers import timed


@dataclass(frozen=True)
class Method:
    """The way from a table to a graph."""

    learner: Learner

    def __call__(self, data: pd.DataFrame, progress: bool = False) -> Outcome:
        learner = self.learner
        if progress and "progress" in keywords_of(learner):
            learner = partial(learner, progress=True)
        columns = MixedGraph(nodes=data.columns)
        graph, _ = timed(learner, data.copy())  # a learner may change its table
        require_same_nodes(graph, columns, ("learner's graph", "table"))
        return Outcome(graph)


def on_all_rows(method: Method, data: pd.DataFrame, progress: bool) -> tuple[Outcome, list[str]]:
    """Return the notes too, so that they are saved with the graph."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Note)
            outcome = method(data, progress)
        notes = [str(each.message) for each in caught if issubclass(each.category, Note)]
        caught = [each for each in caught if not issubclass(each.category, Note)]
    finally:
        for each in caught:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return outcome, list(dict.fromkeys(notes))


def on_resample(
    method: Method, data: pd.DataFrame, seed: int, number: int
) -> tuple[int, Outcome | str]:
    try:
        with warnings.catch_warnings(action="ignore", category=Note):  # all rows have had theirs
            return number, method(resample(data, seed, number))
    except PagEquivError as error:
        return number, " ".join(str(error).split())
    except (Exception, SystemExit) as error:  # one bad resample must not lose the rest
        return number, failure(error)
