"""The learners that a study knows by name, and the user's own as ``module:function``."""

import sys
from functools import partial, reduce
from importlib import import_module
from pathlib import Path

import pandas as pd

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.fitting.probabilities.posterior import posterior
from pag_equiv.fitting.search.refining import PENALTY, refine
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.parallel.failures import failure_text
from pag_equiv.pipeline.learner_setup import BOUNDS_OF_A_START
from pag_equiv.pipeline.learners import Learner, takes_keyword
from pag_equiv.repairing.nearest import repair

from ..causal_learn.cpdag_learners import run_boss, run_ges, run_pc
from ..causal_learn.fci import run_fci


def repaired_fci(
    data: pd.DataFrame, *, test: str, depth: int, pds_depth: int = -1, alpha: float = 0.05
) -> MixedGraph:
    return repair(run_fci(data, test=test, alpha=alpha, depth=depth, pds_depth=pds_depth))


def refined_fci(
    data: pd.DataFrame,
    *,
    test: str,
    depth: int,
    pds_depth: int = -1,
    alpha: float = 0.05,
    penalty: float = PENALTY,
) -> MixedGraph:
    learned = run_fci(data, test=test, alpha=alpha, depth=depth, pds_depth=pds_depth)
    return refine(learned, data, penalty=penalty)


def posterior_from_fci(
    data: pd.DataFrame, *, test: str, depth: int, pds_depth: int, alpha: float = 0.05
) -> MixedGraph:
    learned = run_fci(data, test=test, alpha=alpha, depth=depth, pds_depth=pds_depth)
    return posterior(data, start=learned).best


_BY_TESTS: dict[str, Learner] = {
    "fci": run_fci,
    "fci+repair": repaired_fci,
    "fci+refine": refined_fci,
    "fci+posterior": posterior_from_fci,
    "pc": run_pc,
}
_BY_SCORE: dict[str, Learner] = {"ges": run_ges, "boss": run_boss}


def learner_named(
    name: str, *, test: str | None = None, depth: int | None = None, pds_depth: int | None = None
) -> Learner:
    """Return the learner that the command line knows by this name.

    Parameters
    ----------
    name : str
        One of ``fci``, ``fci+repair``, ``fci+refine``, ``fci+posterior``, ``pc``, ``ges`` and
        ``boss``, or your own as ``module:function``. The module may lie in the working directory.
        ``fci+posterior`` gives the posterior's ``best``, and bounds FCI as `evaluate` does.
    test : str, optional
        The independence test, for a learner that takes one.
    depth : int, optional
        Maximum size of a conditioning set, for a learner that takes it.
    pds_depth : int, optional
        Maximum size of a conditioning set in FCI's Possible-D-Sep stage.

    Returns
    -------
    callable
        A function from a DataFrame to a `MixedGraph`, for `run_study` or `evaluate`.

    Raises
    ------
    PagEquivError
        If the name is unknown, or your function cannot be imported.

    Examples
    --------
    >>> from pag_equiv.adapters import run_study
    >>> learner = learner_named("fci+repair", depth=2)
    >>> run_study(learner, nodes=5, samples=200, repeats=1, seed=0)["status"].tolist()
    ['valid']
    """
    options = {"test": test, "depth": depth, "pds_depth": pds_depth}
    given = {key: value for key, value in options.items() if value is not None}
    if name in _BY_TESTS:
        # A saved study knows these by their arguments: test and depth always, and others if set.
        if name == "fci+posterior":
            given = BOUNDS_OF_A_START | given
        elif pds_depth == -1 or not takes_keyword(_BY_TESTS[name], "pds_depth"):
            given.pop("pds_depth", None)
        return partial(_BY_TESTS[name], **{"test": "fisherz", "depth": -1} | given)
    if name in _BY_SCORE:
        return _BY_SCORE[name]
    module, _, function = name.partition(":")
    if not module or not function:
        raise PagEquivError(
            f"Unknown learner {name!r}. Use one of {listing([*_BY_TESTS, *_BY_SCORE])}, or name "
            "your own as module:function."
        )
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)  # last, so that no file here can stand in for a library
    try:
        found = reduce(getattr, function.split("."), import_module(module.removesuffix(".py")))
    except Exception as error:  # the user's module may raise anything
        raise PagEquivError(
            f"Cannot load the learner {name!r} ({failure_text(error)}). Its module must be "
            "installed, or lie in this folder."
        ) from error
    if not callable(found):
        raise PagEquivError(
            f"The learner {name!r} is no function. Name one that takes a DataFrame."
        )
    learner: Learner = found
    taken = {key: value for key, value in given.items() if takes_keyword(learner, key)}
    return partial(learner, **taken) if taken else learner
