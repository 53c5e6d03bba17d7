"""A study's cases: one truth and one table for each setting and repeat.

A case is named by a digest of all that decides its data. So the name is the same in every study
that has those data, and in no other. Runs are paired by it, and outside graphs are found by it.
"""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from ..checks import require_integer, require_number
from ..errors import Note, PagEquivError
from ..graph.mixed_graph import MixedGraph
from ..pipeline.learners import is_lasting, name_of, option_values
from .mechanisms import require_kind_of_data
from .networks import Network
from .sources import (
    DEFAULTS,
    OF_GRAPHS,
    OF_MECHANISMS,
    GivenTruth,
    RandomTruths,
    Setting,
    Simulator,
    Source,
)
from .truths import checked_children, require_share
from .weights import checked_weights, weights_as_text

SIZES = ("nodes", "latents", "samples")
Truth = MixedGraph | Network
Grid = dict[str, list[Any]]


class Case(NamedTuple):
    """``place`` is the position of its setting in `Cases.settings`."""

    name: str
    place: int
    repeat: int
    seed: int


def seed_for(seed: int, *purpose: int) -> int:
    """Every case has a seed of its own, whatever else is in the grid and whoever runs it."""
    digest = hashlib.sha256(repr((seed, *purpose)).encode()).digest()
    return int.from_bytes(digest[:4], "big")


def case_name(origin: str | None, setting: Setting, repeat: int, seed: int) -> str:
    """``origin`` is the digest of a given truth, or of a simulator's trial.

    Saved studies and folders of graphs are recognised by this text, so it must not change. A
    setting at its default is left out, so that a release can add one.
    """
    stated = {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in setting.items()
        if name != "dataset" and (name not in DEFAULTS or value != DEFAULTS[name])
    }
    content = json.dumps([origin, stated, seed], sort_keys=True)
    return f"r{repeat}-{hashlib.sha256(content.encode()).hexdigest()[:12]}"


class _Place(NamedTuple):
    setting: Setting
    source: Source
    origin: str | None


class Cases:
    """Takes the arguments of ``run_study`` that decide the data.

    ``columns`` are the settings that stand in each row, and ``described`` is what a file records.
    """

    def __init__(
        self,
        *,
        samples: Any,
        seed: int,
        nodes: Any = None,
        latents: Any = 0,
        truth: Truth | Mapping[str, Truth] | None = None,
        data: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None,
        simulate: Callable[..., Any] | None = None,
        grid: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> None:
        if unknown := [name for name in settings if name not in DEFAULTS]:
            raise TypeError(f"{unknown[0]!r} is no setting of a study's data.")
        self._seed = require_integer("seed", seed)
        self._places: list[_Place] = []
        self._samples = _sizes("samples", samples, 2)
        self.described: dict[str, Any] = {"samples": self._samples, "seed": self._seed}
        if simulate is None and grid:
            settings |= _of_own_generator(grid, settings)
        values = {name: _values(name, settings[name]) for name in DEFAULTS if name in settings}
        changed = [name for name, own in values.items() if own != [DEFAULTS[name]]]
        hidden = _sizes("latents", latents, 0)
        if simulate is not None:
            given = {"nodes": nodes, "truth": truth, "data": data}
            others = [name for name, value in given.items() if value is not None]
            others += ["latents"] if hidden != [0] else []
            _refuse("A simulator takes its settings from grid=.", others + changed)
            self._from_simulator(simulate, grid or {})
            return
        values = {name: values.get(name, [default]) for name, default in DEFAULTS.items()}
        listed = [name for name in values if name in settings and _is_list(name, settings[name])]
        self.columns = [*(["dataset"] if isinstance(truth, Mapping) else []), *SIZES, *listed]
        self.described |= {name: own if name in listed else own[0] for name, own in values.items()}
        self.described["latents"] = hidden
        if truth is not None:
            shapes = [name for name in changed if name in OF_GRAPHS]
            sizes = [] if nodes is None else ["nodes"]
            _refuse("A given truth has its own size and shape.", sizes + shapes)
            self._from_truths(truth, data, hidden, values, changed)
        elif data is not None:
            raise PagEquivError("A real table is scored against its known graph. Pass truth=.")
        elif nodes is None:
            raise PagEquivError("A study needs nodes= for random truths, or a graph as truth=.")
        else:
            self._from_random_truths(_sizes("nodes", nodes, 1), hidden, values)
        for setting, source, _ in self._places:  # fail now on what no run could draw
            require_kind_of_data(**{name: setting[name] for name in _KIND_OF_DATA})
            if setting["samples"] == self._samples[0]:
                source.draw({**setting, "samples": 2}, 0)

    def _add(self, source: Source, origin: str | None, fixed: Setting, values: Grid) -> None:
        for chosen in combinations_of({**values, "samples": self._samples}):
            self._places.append(_Place({**fixed, **chosen}, source, origin))

    def _from_random_truths(self, nodes: list[int], latents: list[int], values: Grid) -> None:
        self.described |= {"nodes": nodes, "truth": None}
        self._add(RandomTruths(), None, {}, {"nodes": nodes, "latents": latents, **values})

    def _from_truths(
        self, truth: Any, data: Any, hidden: list[int], values: Grid, changed: list[str]
    ) -> None:
        sources = _given_truths(truth, data)
        for name, source in sources.items():
            if source.origin != "graph":
                unused = [name for name in changed if name in OF_MECHANISMS]
                _refuse("A network or a real table gives its own data.", unused)
            if source.rows is not None:
                _check_rows(source.rows, self._samples[-1])
            for count in hidden:
                fixed: dict[str, Any] = {} if name is None else {"dataset": name}
                self._add(source, source.digest, fixed | source.sizes(count), values)
        digests = {name: source.digest for name, source in sources.items()}
        if len(set(digests.values())) < len(digests):
            raise PagEquivError("Two of the truths are the same. Leave one out.")
        self.described["truth"] = digests.get(None, digests)
        self.described["origins"] = sorted({source.origin for source in sources.values()})

    def _from_simulator(self, function: Callable[..., Any], grid: Mapping[str, Any]) -> None:
        values = {key: _plain_values(key, own) for key, own in grid.items()}
        if taken := [key for key in values if key in ("samples", "seed", "dataset")]:
            raise PagEquivError(f"The grid's key {taken[0]!r} is the study's own. Rename it.")
        source, name = Simulator(function, list(values)), name_of(function)
        self.columns = [*values, "samples"]
        self.described |= {"simulate": name if is_lasting(name) else "a function", "grid": values}
        for setting in combinations_of({**values, "samples": self._samples}):
            origin = source.trial(setting, seed_for(self._seed, 1))
            self._places.append(_Place(setting, source, origin))
        first = self._places[0]
        if source.trial(first.setting, seed_for(self._seed, 1)) != first.origin:
            raise PagEquivError(
                "The simulator gave other data for the same seed, so the learners would not see "
                "the same table. Draw all of its random numbers from its argument seed."
            )

    @property
    def settings(self) -> list[Setting]:
        return [place.setting for place in self._places]

    def setting_of(self, case: Case) -> Setting:
        return self._places[case.place].setting

    def of_repeat(self, repeat: int) -> list[Case]:
        """Cases of one size share their seed, so that a sweep changes one thing at a time."""
        cases = []
        for place, (setting, source, origin) in enumerate(self._places):
            sizes = () if isinstance(source, Simulator) else (setting["nodes"], setting["latents"])
            seed = seed_for(self._seed, *sizes, repeat)
            cases.append(Case(case_name(origin, setting, repeat, seed), place, repeat, seed))
        return cases

    def up_to(self, repeats: int) -> list[Case]:
        """Repeats vary slowest, so that a study cut short still covers the grid."""
        count = require_integer("repeats", repeats, 1)
        return [case for repeat in range(1, count + 1) for case in self.of_repeat(repeat)]

    def draw(self, case: Case) -> tuple[MixedGraph, pd.DataFrame]:
        setting, source, _ = self._places[case.place]
        return source.draw(setting, case.seed)

    def truth(self, case: Case) -> MixedGraph | None:
        setting, source, _ = self._places[case.place]
        return source.truth(setting, case.seed)


_KIND_OF_DATA = ("noise", "mechanism", "categories", "measurement", "missing")


def combinations_of(grid: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(grid, chosen, strict=True)) for chosen in product(*grid.values())]


def _refuse(reason: str, names: list[str]) -> None:
    if names:
        raise PagEquivError(f"{reason} Leave out {'= and '.join(names)}=.")


def _of_own_generator(grid: Mapping[str, Any], settings: Setting) -> dict[str, Any]:
    """Without a simulator, the grid lists values of the study's own settings."""
    for name in grid:
        if name in SIZES:
            raise PagEquivError(f"Give {name} its values directly, and not in the grid.")
        if name not in DEFAULTS:
            raise PagEquivError(f"The grid's key {name!r} is no setting. It needs simulate=.")
        if name in settings and _values(name, settings[name]) != [DEFAULTS[name]]:
            raise PagEquivError(f"{name} is given twice, once in the grid. Keep one.")
    return {name: own if _is_list(name, own) else [own] for name, own in grid.items()}


def _given_truths(truth: Any, data: Any) -> dict[str | None, GivenTruth]:
    if not isinstance(truth, Mapping):
        return {None: GivenTruth(truth, data)}
    tables = {} if data is None else data
    if not truth or not isinstance(tables, Mapping) or not tables.keys() <= truth.keys():
        raise PagEquivError(
            "Several truths are a mapping from their names, and so are their tables, if any."
        )
    for name in truth:
        require_label(name, "a truth")
    return {name: GivenTruth(each, tables.get(name)) for name, each in truth.items()}


def require_label(label: object, what: str) -> None:
    if not isinstance(label, str) or not label or " ".join(label.split()) != label:
        raise PagEquivError(f"{label!r} cannot name {what}. Use a plain word or phrase.")


def _check_rows(rows: int, samples: int) -> None:
    if samples > rows:
        raise PagEquivError(
            f"The table has {rows:,} rows, and none is drawn twice. Ask for {rows} samples at most."
        )
    if 2 * samples > rows:
        warnings.warn(
            f"Samples of {samples:,} from {rows:,} rows are mostly the same rows in each repeat. "
            "The intervals and p-values then hold for this table alone, and not for new data.",
            Note,
            stacklevel=5,
        )


def _sizes(name: str, values: Any, least: int) -> list[int]:
    return [require_integer(name, value, least) for value in option_values(name, values)]


def _is_list(name: str, value: Any) -> bool:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return False
    return name != "weights" or not all(isinstance(size, Real) for size in value)


def _plain_values(name: str, values: Any) -> list[Any]:
    """As `option_values`, in the order given."""
    listed = list(values) if _is_list("", values) else [values]
    option_values(name, listed)
    return list(dict.fromkeys(v.item() if hasattr(v, "item") else v for v in listed))


def _values(name: str, given: Any) -> list[Any]:
    if not (listed := list(given) if _is_list(name, given) else [given]):
        raise PagEquivError(f"{name} needs one or more values.")
    return list(dict.fromkeys(map(_CHECKS.get(name, str), listed)))


def _degree(value: object) -> float:
    if not 0 <= (degree := require_number("degree", value)) < float("inf"):
        raise PagEquivError(f"degree must be 0 or more, not {value!r}.")
    return degree


def _bidirected(value: object) -> float:
    require_share(share := require_number("bidirected", value))
    return share


def _flag(name: str, value: object) -> bool:
    if isinstance(value, str):  # any word would count as true
        raise PagEquivError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "degree": _degree,
    "hubs": partial(_flag, "hubs"),
    "children": checked_children,
    "parents": partial(require_integer, "parents"),
    "selections": partial(require_integer, "selections"),
    "bidirected": _bidirected,
    "weights": lambda value: weights_as_text(checked_weights(value)),
    "categories": lambda value: None if value is None else require_integer("categories", value, 2),
    "missing": partial(require_number, "missing"),
    "standardize": partial(_flag, "standardize"),
}
