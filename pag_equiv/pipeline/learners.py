"""What a learner is, and how saved results recognise it."""

import inspect
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar

from ..data.independence import record_of
from ..errors import PagEquivError
from ..graph.mixed_graph import MixedGraph

Learner = Callable[..., MixedGraph]
AnyLearner = TypeVar("AnyLearner", bound=Learner)

# Known by identity, since a user's wrapper would copy an attribute, and expects a DataFrame.
_READING_PREPARED: list[Learner] = []


class Description(NamedTuple):
    """A learner's name and keyword arguments as plain values, with those left at their default."""

    name: str
    arguments: dict[str, Any]
    defaults: dict[str, Any]


def reads_prepared(learner: AnyLearner) -> AnyLearner:
    """Mark a learner that takes a `Prepared` table too, and so estimates no model a second time."""
    _READING_PREPARED.append(learner)
    return learner


def takes_prepared(learner: Learner) -> bool:
    while isinstance(learner, partial):
        learner = learner.func
    return any(learner is known for known in _READING_PREPARED)


def as_json_value(value: Any) -> Any:
    """Return a value that JSON holds and gives back equal."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and abs(float(value)) < float("inf"):
        return float(value)
    if isinstance(value, set | frozenset):  # their order changes from one process to the next
        return sorted(map(repr, value))
    if hasattr(value, "shape") and hasattr(
        value, "tolist"
    ):  # a large array's repr leaves parts out
        return repr(value.tolist())
    return name_of(value) if inspect.isroutine(value) else repr(value)


def keywords_of(learner: Learner) -> dict[str, Any]:
    """Return the keywords that the learner takes, with the values that it will use."""
    try:
        parameters = list(inspect.signature(learner).parameters.values())
    except (TypeError, ValueError):  # a compiled function may not tell
        parameters = []
    stated = {p.name: p.default for p in parameters if p.default is not p.empty}
    return stated | (learner.keywords if isinstance(learner, partial) else {})


def require_callable(learner: object) -> None:
    if not callable(learner):
        raise TypeError(
            f"The learner must be a function from a DataFrame to a MixedGraph, not {learner!r}. "
            "Pass pag_equiv.adapters.run_fci, for example."
        )


def takes_keyword(learner: Learner, keyword: str) -> bool:
    try:
        inspect.signature(learner).bind_partial(**{keyword: None})
    except (TypeError, ValueError):
        return False
    return True


def description_of(learner: Learner, name: str | None = None) -> Description:
    require_callable(learner)
    bare = partial(learner.func, *learner.args) if isinstance(learner, partial) else learner
    if isinstance(bare, partial) and not bare.args:
        bare = bare.func
    arguments, defaults = (
        {key: as_json_value(value) for key, value in keywords_of(each).items() if key != "progress"}
        for each in (learner, bare)
    )
    if callable(keywords_of(learner).get("test")) and record_of(arguments["test"]):
        arguments["test"] += "()"  # the user's function is not the test that has its name
    if name is not None:  # the name vouches for what has no lasting description
        arguments = {k: v if is_lasting(repr(v)) else "(given)" for k, v in arguments.items()}
    return Description(name or name_of(bare), arguments, defaults)


def name_of(learner: Any) -> str:
    """Studies of every release are recognised by this text, so it must not change."""
    if isinstance(learner, partial):
        keywords = (f"{key}={value!r}" for key, value in sorted(learner.keywords.items()))
        return f"{name_of(learner.func)}({', '.join([*map(repr, learner.args), *keywords])})"
    return getattr(learner, "__qualname__", None) or repr(learner)


def is_lasting(name: str) -> bool:
    return "<lambda>" not in name and " at 0x" not in name


def require_lasting(name: str, work: str) -> str:
    if not is_lasting(name):
        raise PagEquivError(
            f"The learner {name} cannot be recognised when the {work} resumes. Pass name=."
        )
    return name


def option_values(name: str, values: Any) -> list[Any]:
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    listed = [v.item() if hasattr(v, "item") else v for v in ([values] if is_one else values)]
    if not listed or not all(isinstance(v, str | int | float | None) and v == v for v in listed):
        raise PagEquivError(
            f"{name} needs one or more numbers or strings, not {values!r}. "
            "Fix any other argument with functools.partial."
        )
    return sorted(set(listed), key=lambda v: (v is None, isinstance(v, str), v))


def advice_on_speed(learner: Learner) -> str | None:
    """Name the options that shorten a slow run, if the learner has FCI's."""
    if "pds_depth" not in keywords_of(learner):
        return None
    return "a small --pds-depth (pds_depth=) or --depth shortens each"
