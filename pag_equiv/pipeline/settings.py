"""What decided an evaluation: enough for a methods section, and to know it again."""

import hashlib
import json
import platform
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module, metadata
from typing import Any

import numpy as np
import pandas as pd

from ..data.correlations import Covariance
from ..data.models import AUTO
from ..graph.nodes import Node
from ..knowledge.statements import Knowledge
from .resampling import BOOTSTRAP

_LATER_SETTINGS = (
    "posterior",
    "effort",
    "model",
    "covariates",
    "orders",
    "gaps",
    "dropped_for",
    "factors",
)


@dataclass(frozen=True, eq=False)
class Settings(Mapping[str, Any]):
    """As a mapping it is flat, so ``settings["alpha"]`` gives that argument of the learner.

    ``rows`` counts the table that was given. Incomplete rows may have been dropped before that, as
    by `read_data`, and by the learner; `used_rows` and `dropped_rows` account for both.
    """

    learner: str
    arguments: dict[str, Any]
    bootstrap: int
    seed: int
    rows: int
    columns: list[str | int]
    digest: str
    versions: dict[str, str]
    source: str | None = None
    extended: bool = False
    options: dict[str, list[Any]] = field(default_factory=dict)
    knowledge: Knowledge | None = None
    repair: bool = False
    refine: bool = False
    # The learner's own defaults: an argument that a later release adds is no change of settings.
    defaults: dict[str, Any] = field(default_factory=dict, repr=False)
    resampling: str = BOOTSTRAP
    dropped_before: int = 0
    dropped_by_learner: int = 0
    posterior: bool = False
    effort: int = 1
    model: str | None = None
    covariates: Sequence[Node] = ()
    # The order of each ordered category, which the digest leaves out. Older runs lack it.
    orders: dict[str, list[str]] | None = None
    # Each column's missing values: in the table given, and in the rows dropped before that.
    gaps: dict[str, int] = field(default_factory=dict)
    dropped_for: dict[str, int] = field(default_factory=dict)
    factors: bool = False
    # Each node with each covariate that the knowledge puts after it.
    later_covariates: Sequence[Sequence[Node]] = ()
    # The options of `read_data` that it takes to read the source again.
    read_with: dict[str, Any] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give a pickle of an earlier release the defaults of the fields that it lacks."""
        vars(self).update(vars(Settings(**state)))

    def _flat(self) -> dict[str, Any]:
        own = {k: v for k, v in vars(self).items() if k not in ("arguments", "defaults")}
        # A learner's keyword may have the name of a later setting, and keeps its place.
        later = {k: v for k, v in self.arguments.items() if k in _LATER_SETTINGS}
        return self.arguments | own | later

    def __getitem__(self, name: str) -> Any:
        return self._flat()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._flat())

    def __len__(self) -> int:
        return len(self._flat())

    @property
    def is_fci(self) -> bool:
        return self.learner == "run_fci" and {"test", "alpha", "depth"} <= self.arguments.keys()

    @property
    def is_start(self) -> bool:
        """Whether the learner's graph is only the start of a posterior or a search for factors."""
        return self.posterior or self.factors

    @property
    def title(self) -> str:
        """The learner, as a reader would name it."""
        if self.is_fci:
            return f"FCI ({self['test']}, alpha {self['alpha']})"
        return self.learner

    @property
    def nodes(self) -> list[Node]:
        return [name for name in self.columns if name not in self.covariates]

    @property
    def used_rows(self) -> int:
        return self.rows - self.dropped_by_learner

    @property
    def dropped_rows(self) -> int:
        return self.dropped_before + self.dropped_by_learner

    def after(
        self, earlier: "Settings", unstated: Collection[str]
    ) -> tuple["Settings", "Settings"]:
        """Return both settings as they stand once these go on with the ``earlier`` work.

        A default that differs from the one that the work began with gives way to it.
        """
        now = self
        if self.posterior and self.model == AUTO and not earlier.posterior:
            earlier = replace(earlier, model=AUTO)  # the saved graphs are only its starts
        elif "model" in unstated and earlier.model is not None:
            now = replace(now, model=earlier.model)
        tests = earlier.arguments.get("test"), self.arguments.get("test")
        if "test" in unstated and tests == ("fisherz", "copula"):  # as 0.3.0 chose on skewed data
            now = replace(now, arguments=now.arguments | {"test": "fisherz"})
        return earlier, now

    def deciding(self, beside: "Settings") -> dict[str, Any]:
        """Return what the graphs depend on, for comparing with other settings."""
        unstated = {name: self.defaults.get(name) for name in beside.arguments}
        for name in unstated.keys() - self.arguments.keys() - self.defaults.keys():
            unstated[name] = beside.defaults.get(name)
        own: dict[str, Any] = {"learner": self.learner, "seed": self.seed, "options": self.options}
        own |= {"knowledge": repr(self.knowledge), "repair": self.repair, "refine": self.refine}
        own |= {"resampling": self.resampling, "search for factors": self.factors}
        if self.factors and beside.factors:
            own["effort"] = self.effort
        own |= {"model of the data": self.model, "list of covariates": list(self.covariates)}
        own["order of categories"] = None if None in (self.orders, beside.orders) else self.orders
        data = {"rows": self.rows, "columns": self.columns, "data digest": self.digest}
        arguments = {
            f"the learner's {name}" if name in own | data else name: value
            for name, value in (unstated | self.arguments).items()
        }
        return own | arguments | data


def digest_of(data: pd.DataFrame | Covariance) -> str:
    """Hash the names and values, whatever file, index or numeric type they came with."""
    if isinstance(data, Covariance):
        data = data.matrix
    digest = hashlib.sha256(json.dumps(list(map(str, data.columns))).encode())
    for _, column in data.items():
        if pd.api.types.is_numeric_dtype(column.dtype):
            values = column.to_numpy(dtype=float, na_value=np.nan) + 0.0  # no negative zero
            digest.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
        else:
            cells = [None if pd.isna(cell) else str(cell) for cell in column]
            digest.update(json.dumps(cells).encode())
    return f"sha256:{digest.hexdigest()}"


def orders_of(data: pd.DataFrame) -> dict[str, list[str]]:
    return {
        str(name): list(map(str, dtype.categories))
        for name, dtype in data.dtypes.items()
        if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered
    }


def options_to_read(data: pd.DataFrame) -> dict[str, Any]:
    """Return the options that a reader has left with the table, and its columns of categories."""
    options = dict(data.attrs.get("read_with", {}))
    if categorical := list(map(str, data.select_dtypes("category"))):
        options["categorical"] = categorical
    return options


def versions_in_use() -> dict[str, str]:
    versions = {"pag-equiv": import_module("pag_equiv").__version__}
    for package in "causal-learn", "numpy":
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "unknown"
    return versions | {"python": platform.python_version()}
