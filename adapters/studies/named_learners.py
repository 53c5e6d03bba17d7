"""The learners that a study knows by name, and the user's own as ``module:function``."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from pag_equiv.data.models import require_model
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.fitting.probabilities.chains import compile_walk
from pag_equiv.fitting.probabilities.posterior import Posterior
from pag_equiv.fitting.search.refining import PENALTY
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.parallel.failures import failure_text
from pag_equiv.pipeline.learners import Learner, takes_keyword
from pag_equiv.pipeline.method import BOUNDS_OF_A_START, Method
from pag_equiv.simulation.entrants import Outcome, learn, on_all_columns

from ..causal_learn.cpdag_learners import run_boss, run_ges, run_pc
from ..causal_learn.fci import run_fci
from .oracle import OracleFci


class _DefaultTest(str):
    """Stands for the test that suits the data. Saved studies know that default as 'fisherz'."""


def _method(learner: Learner, arguments: dict[str, Any], **steps: Any) -> Method:
    stated = {k: v for k, v in arguments.items() if not isinstance(v, _DefaultTest)}
    return Method(partial(learner, **stated), **steps)


def _by_method(
    data: pd.DataFrame, learner: Learner, arguments: dict[str, Any], **steps: Any
) -> MixedGraph:
    return _method(learner, arguments, **steps).graph_of(data)


# Saved studies know these by their names and arguments.
def modelled_fci(
    data: pd.DataFrame,
    *,
    model: str,
    test: str,
    depth: int,
    pds_depth: int = -1,
    alpha: float = 0.05,
) -> MixedGraph:
    arguments = {"test": test, "alpha": alpha, "depth": depth, "pds_depth": pds_depth}
    return _by_method(data, run_fci, arguments, model=model)


def modelled_pc(
    data: pd.DataFrame, *, model: str, test: str, depth: int, alpha: float = 0.05
) -> MixedGraph:
    return _by_method(data, run_pc, {"test": test, "alpha": alpha, "depth": depth}, model=model)


def repaired_fci(
    data: pd.DataFrame,
    *,
    test: str,
    depth: int,
    pds_depth: int = -1,
    alpha: float = 0.05,
    model: str | None = None,
) -> MixedGraph:
    arguments = {"test": test, "alpha": alpha, "depth": depth, "pds_depth": pds_depth}
    return _by_method(data, run_fci, arguments, repair=True, model=model)


def refined_fci(
    data: pd.DataFrame,
    *,
    test: str,
    depth: int,
    pds_depth: int = -1,
    alpha: float = 0.05,
    penalty: float = PENALTY,
    model: str | None = None,
) -> MixedGraph:
    arguments = {"test": test, "alpha": alpha, "depth": depth, "pds_depth": pds_depth}
    return _by_method(data, run_fci, arguments, refine=True, penalty=penalty, model=model)


def factors_from_fci(
    data: pd.DataFrame,
    *,
    test: str,
    depth: int,
    pds_depth: int,
    alpha: float = 0.05,
    model: str | None = None,
) -> MixedGraph:
    arguments = {"test": test, "alpha": alpha, "depth": depth, "pds_depth": pds_depth}
    return _by_method(data, run_fci, arguments, factors=True, model=model)


def posterior_from_fci(
    data: pd.DataFrame,
    *,
    test: str,
    depth: int,
    pds_depth: int,
    alpha: float = 0.05,
    model: str | None = None,
) -> MixedGraph:
    arguments = {"test": test, "alpha": alpha, "depth": depth, "pds_depth": pds_depth}
    return _whole_posterior(data, model, **arguments).best


def _whole_posterior(data: pd.DataFrame, model: str | None = None, **arguments: Any) -> Posterior:
    return _method(run_fci, arguments, posterior=True, model=model).posterior_of(data)


_BY_TESTS: dict[str, Learner] = {
    "fci": run_fci,
    "fci+repair": repaired_fci,
    "fci+refine": refined_fci,
    "fci+factors": factors_from_fci,
    "fci+posterior": posterior_from_fci,
    "pc": run_pc,
}
_WITH_A_MODEL: dict[str, Learner] = {"fci": modelled_fci, "pc": modelled_pc}
_BY_SCORE: dict[str, Learner] = {"ges": run_ges, "boss": run_boss}


def learner_named(
    name: str,
    *,
    test: str | None = None,
    depth: int | None = None,
    pds_depth: int | None = None,
    model: str | None = None,
) -> Learner:
    """Return the learner that the command line knows by this name.

    Parameters
    ----------
    name : str
        One of ``fci``, ``fci+repair``, ``fci+refine``, ``fci+factors``, ``fci+posterior``, ``pc``,
        ``ges`` and ``boss``, or your own as ``module:function``. The module may lie in the working
        directory. Each ``fci+`` gives the graph that `evaluate` selects with that option.
        ``oracle`` is FCI with the true separations in place of a test, and runs only in a study.
    test : str, optional
        The independence test, for a learner that takes one.
    depth : int, optional
        Maximum size of a conditioning set, for a learner that takes it.
    pds_depth : int, optional
        Maximum size of a conditioning set in FCI's Possible-D-Sep stage.
    model : {"gaussian", "copula", "auto"}, optional
        The model of the data, as in `evaluate`. It settles the default test too.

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
    options = {"test": test, "depth": depth, "pds_depth": pds_depth, "model": model}
    if model is not None:
        require_model(model)
    given = {key: value for key, value in options.items() if value is not None}
    if name in _BY_TESTS:
        # A saved study knows these by their arguments: test and depth always, and others if set.
        if name in ("fci+factors", "fci+posterior"):
            given = BOUNDS_OF_A_START | given
        elif pds_depth == -1 or not takes_keyword(_BY_TESTS[name], "pds_depth"):
            given.pop("pds_depth", None)
        function = _BY_TESTS[name] if model is None else _WITH_A_MODEL.get(name, _BY_TESTS[name])
        default = "fisherz" if function in (run_fci, run_pc) else _DefaultTest("fisherz")
        return partial(function, **{"test": default, "depth": -1} | given)
    if name in _BY_SCORE:
        return _BY_SCORE[name]
    if name == "oracle":
        learner: Learner = OracleFci()
    elif all(name.partition(":")):
        learner = function_named(name, "learner")
    else:
        raise PagEquivError(
            f"Unknown learner {name!r}. Use one of {listing([*_BY_TESTS, *_BY_SCORE, 'oracle'])}, "
            "or name your own as module:function."
        )
    taken = {key: value for key, value in given.items() if takes_keyword(learner, key)}
    return partial(learner, **taken) if taken else learner


def in_a_study(learner: Learner) -> Callable[..., Any]:
    """Return what a study calls for one of our learners. Any other is called as it is."""
    function = learner.func if isinstance(learner, partial) else learner
    if not any(
        function is own for by in (_BY_TESTS, _WITH_A_MODEL, _BY_SCORE) for own in by.values()
    ):
        return learner
    if isinstance(learner, partial) and function is posterior_from_fci:
        # Compiling must count against no run's time. A study scores the probabilities too.
        compile_walk()
        compile_walk(with_extras=True)
        return partial(_on_varying_columns, partial(_whole_posterior, **learner.keywords))
    return partial(_on_varying_columns, learner)


def _on_varying_columns(
    learner: Callable[..., Any], data: pd.DataFrame, /, **options: Any
) -> Outcome:
    """A rare state may be absent from a small sample. That column then has no edge."""
    varying = data.loc[:, data.nunique() > 1]
    outcome = learn(partial(learner, **options), varying if varying.size else data)
    return replace(outcome, graph=on_all_columns(outcome.graph, data))


def function_named(name: str, role: str) -> Callable[..., Any]:
    """Import the user's ``module:function``."""
    module, _, attribute = name.partition(":")
    if not module or not attribute:
        raise PagEquivError(f"Name the {role} as module:function, and not as {name!r}.")
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)  # last, so that no file here can stand in for a library
    try:
        found = reduce(getattr, attribute.split("."), import_module(module.removesuffix(".py")))
    except Exception as error:  # the user's module may raise anything
        raise PagEquivError(
            f"Cannot load the {role} {name!r} ({failure_text(error)}). Its module must be "
            "installed, or lie in this folder."
        ) from error
    if not callable(found):
        raise PagEquivError(f"The {role} {name!r} is no function. Name one.")
    function: Callable[..., Any] = found
    return function
