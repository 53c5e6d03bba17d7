"""A study's rows, grouped by setting and learner, and paired by the data that they saw."""

from typing import Any

import pandas as pd

from ..errors import PagEquivError, listing
from .cases import SIZES
from .sources import DEFAULTS
from .statistics import Interval, of_mean


def setting_columns(results: pd.DataFrame) -> list[str]:
    """These stand before ``repeat``. Joining two studies puts those that the first lacks last."""
    names = list(results.columns)
    at, known = names.index("repeat"), {"dataset", *SIZES, *DEFAULTS, "alpha", "penalty"}
    return names[:at] + [name for name in names[at:] if name in known]


def learners_of(results: pd.DataFrame) -> list[str]:
    """In order of first appearance. The others are compared with the first."""
    return list(dict.fromkeys(results["learner"])) if "learner" in results else []


def value_text(value: Any) -> str:
    """Return a setting's value. A column with empty cells holds its whole numbers as floats."""
    if pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _numbered(rows: pd.DataFrame, columns: list[str]) -> "pd.Series[int]":
    """Give each distinct combination a number, in order of first appearance."""
    if not columns:
        return pd.Series(0, rows.index)
    codes = pd.DataFrame({name: pd.factorize(rows[name])[0] for name in columns}, rows.index)
    return codes.groupby(columns, sort=False).ngroup()


class Results:
    """A *group* is the runs of one learner in one setting, and has one row of ``places``.

    ``cases`` numbers each row's data.
    """

    def __init__(self, results: pd.DataFrame) -> None:
        self.rows, self.settings = results.reset_index(drop=True), setting_columns(results)
        numbers = _numbered(self.rows, self.settings)
        self.groups = {number: runs for number, (_, runs) in enumerate(self.rows.groupby(numbers))}
        self.places = self.rows.loc[~numbers.duplicated(), self.settings].reset_index(drop=True)
        self.cases = self._cases()
        self._require_distinct_runs(results.index, numbers)

    def _cases(self) -> "pd.Series[int]":
        """Rows that an earlier release returned have no case, so all that they say must agree."""
        rows = self.rows
        told = [name for name in (*self.settings, "repeat", "seed", "truth") if name in rows]
        by_cells = _numbered(rows, [name for name in told if name != "learner"])
        if "case" not in rows:
            return by_cells
        return _numbered(rows, ["case"]).where(rows["case"].notna(), -1 - by_cells)

    def _require_distinct_runs(self, labels: "pd.Index[Any]", groups: "pd.Series[int]") -> None:
        """Two rows from one seed share a truth, so they must not count as two repeats."""
        keys = [name for name in ("repeat", "seed") if name in self.rows]
        runs = _numbered(self.rows[keys].assign(group=groups), [*keys, "group"])
        if not (are_repeated := runs.duplicated(keep=False)).any():
            return
        first, second = runs.index[runs == runs[are_repeated].iloc[0]][:2]
        cells = {name: value_text(self.rows[name][first]) for name in (*self.settings, "repeat")}
        which = f"The rows {first} and {second}, counted from 0,"
        if labels.is_unique:
            which = f"The rows {listing(labels[[first, second]].tolist())}"
        if self.cases[first] == self.cases[second]:
            cure = "They saw the same data. Keep one, or give their learners different names."
        else:
            cure = (
                "They saw different data. Tell the studies apart by a column before 'repeat', as "
                "with results.insert(0, 'study', names)."
            )
        place = ", ".join(f"{name} {text}" for name, text in cells.items() if text)
        raise PagEquivError(f"{which} are both the run with {place}. {cure}")

    def _rivals(self) -> dict[int, list[int]]:
        """For each group of a later learner, the first learner's nearest groups on its data."""
        if not (learners := learners_of(self.rows))[1:]:
            return {}
        is_first = (self.places["learner"] == learners[0]).tolist()
        seen = {number: set(self.cases[runs.index]) for number, runs in self.groups.items()}
        texts = self.places.map(value_text).to_numpy()
        rivals = {}
        for number in (number for number in self.groups if not is_first[number]):
            agreement = {
                other: (texts[other] == texts[number]).sum()
                for other in self.groups
                if is_first[other] and not seen[other].isdisjoint(seen[number])
            }
            if agreement:
                most = max(agreement.values())
                rivals[number] = [other for other, count in agreement.items() if count == most]
        return rivals

    def baselines(self) -> dict[int, int]:
        """Return the group with which each is compared. Of several as near, that is the first."""
        return {number: rivals[0] for number, rivals in self._rivals().items()}

    def options_of_baseline(self) -> list[str]:
        """Return the options among which `baselines` had to choose."""
        choices = [self.places.iloc[rivals] for rivals in self._rivals().values() if rivals[1:]]
        return [
            name
            for name in self.settings
            if any(places[name].nunique(dropna=False) > 1 for places in choices)
        ]

    def differences(self, measure: str, group: int, baseline: int | None) -> "pd.Series[float]":
        """Return the group's values less those of the baseline on the same data."""
        if baseline is None:
            return pd.Series(list[float](), dtype=float)
        return self._by_case(measure, group).sub(self._by_case(measure, baseline))

    def _by_case(self, measure: str, group: int) -> "pd.Series[float]":
        runs = self.groups[group]
        return pd.Series(runs[measure].to_numpy(), self.cases[runs.index].to_numpy()).astype(float)

    def on_common_data(self, measure: str) -> pd.DataFrame:
        """Return a column for each learner, and a row for each case, indexed by its seed.

        Only cases on which all learners have a value are kept, so that failing on hard ones cannot
        win. A learner that has no value at all is left out.
        """
        rows, values = self.rows, self.rows[measure].astype(float)
        keys = [rows["seed" if "seed" in rows else "repeat"], self.cases, rows["learner"]]
        means = values.groupby(keys, sort=False).mean()
        is_whole = values.notna().groupby(keys, sort=False).all()
        table = means.where(is_whole).unstack().reindex(columns=learners_of(rows))
        return table.dropna(axis="columns", how="all").dropna().droplevel(1)


def overall_difference(common: pd.DataFrame, learner: str, other: str) -> Interval:
    """Over all settings. Runs that share a seed are not independent, so they count as one."""
    return of_mean((common[learner] - common[other]).groupby(level=0).mean())
