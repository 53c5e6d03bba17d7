"""A study's file, open for adding to."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import cache, partial
from pathlib import Path
from typing import Any

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.metrics.measures import MEASURES
from pag_equiv.pipeline.learners import (
    is_lasting,
    keywords_of,
    name_of,
    require_lasting,
    takes_keyword,
)
from pag_equiv.progress import with_progress
from pag_equiv.simulation.cases import Case, Grid, combinations_of
from pag_equiv.simulation.entrants import Options
from pag_equiv.simulation.studies import Design, Run, columns_of, in_order, study_measures

from ..source import FilePath
from ..target import require_file_name, write_whole
from . import journal
from .study_results import (
    TRAILING_COLUMNS,
    VERSIONS,
    Record,
    as_lines,
    label_of,
    read_records,
    rescored,
    settings_in,
    typed,
    with_mark_shd,
    written,
)


class StudyFile:
    """Each row records its own learner and options beside the design, so that these can be added.

    ``alone`` is the name of a learner that was not given in a mapping, or ``""`` for its own.
    """

    def __init__(self, path: FilePath, design: Design, alone: str | None) -> None:
        self._path, self._design = Path(path).expanduser(), design
        if self._path.suffix.lower() in (".xlsx", ".json", ".npy", ".tsv"):
            raise PagEquivError(f"{path}: A study's results are CSV. Use a name that ends in .csv.")
        self._is_open_to_others = alone is None
        # By each learner's label: what is recorded of it, and what it would be called alone.
        self._recorded: dict[str, str] = {}
        self._alone: dict[str, str] = {}
        for label, (learner, *_) in design.entrants.items():
            if alone is None:
                own = self._alone[label] = name_of(learner)
                shows_arguments = isinstance(learner, partial) and is_lasting(own)
                self._recorded[label] = own if shows_arguments else label
            else:
                self._recorded[label] = alone or require_lasting(name_of(learner), "study")
        # Learners stay in the order that they joined, so the first one stays the baseline.
        self._grids: dict[str, Grid] = {}
        self._setting_columns = design.setting_columns
        self.measures = study_measures(design.extended)
        self.has_gained_measures = False

    def locked(self) -> AbstractContextManager[None]:
        require_file_name(self._path)
        return journal.sole_writer(self._path, "study")

    @property
    def columns(self) -> list[str]:
        return columns_of(self._setting_columns, self.measures)

    @property
    def extended(self) -> bool:
        return any(MEASURES[name].extended for name in self.measures)

    def load(self, progress: bool) -> dict[Run, Record]:
        """Return the rows so far, which must all be of this study, and take over its measures."""
        has_content = self._path.exists() and self._path.stat().st_size
        columns, records = read_records(self._path) if has_content else ([], [])
        labels = self._labels(records)
        for label, entrant in self._design.entrants.items():
            self._grids[label] = entrant.options
        if not records:
            return {}
        if unknown := [name for name in self.measures if name not in MEASURES]:
            raise PagEquivError(
                f"{self._path}: It has the measures {listing(unknown)}, which this release cannot "
                "work out. Upgrade pag-equiv to add to it."
            )
        self._take_columns(columns)
        matched = self._by_run(records, labels)
        if self._design.extended and not self.extended:
            self._gain_measures(matched, progress)
        return matched

    def _labels(self, records: list[Record]) -> list[str]:
        """Check each row's settings, and return the label of its learner."""
        wanted, labels = dict(self._recorded), {}
        keys = [(record["settings"], self._saved_label(record)) for record in records]
        for text, saved in dict.fromkeys(keys):
            found = settings_in(text)
            measures = found.get("measures") or _measures_of_version_1(found.get("extended"))
            self.measures = with_mark_shd(measures)
            labels[text, saved] = label = self._label_now(saved, str(found.get("learner")))
            recorded = self._recorded.setdefault(label, str(found.get("learner")))
            settings = self._unmet(found)
            if found.get("learner") != self._alone.get(label, recorded):
                settings["learner"] = recorded
            journal.require_same_settings(self._path, "a study", found, settings)
            self._grids.setdefault(label, found.get("options", {}))
        if records and not self._is_open_to_others and not wanted.keys() & labels.values():
            [recorded] = wanted.values()
            journal.require_same_settings(self._path, "a study", found, {"learner": recorded})
        return [labels[key] for key in keys]

    def _unmet(self, found: Mapping[str, Any]) -> dict[str, Any]:
        """Return the settings that lack a saved value. A study may gain values, and lose none."""
        wanted = json.loads(json.dumps(self._design.settings()))
        if ("simulate" in found) != ("simulate" in wanted):
            return {"simulate": wanted.get("simulate")}
        # A simulator is known by its data, which each row's case stands for.
        return {
            name: value
            for name, value in wanted.items()
            if name not in ("extended", "simulate", "origins")
            and not _is_within(found.get(name), value)
        }

    def _saved_label(self, record: Record) -> str | None:
        return None if "learner" in self._design.option_names else record.get("learner")

    def _label_now(self, saved: str | None, recorded: str) -> str:
        """A learner that ran alone had no label of the user's, and takes one if it is given."""
        label = saved or label_of(recorded)
        if label != label_of(recorded) or label in self._alone:
            return label
        return next((new for new, alone in self._alone.items() if alone == recorded), label)

    def _take_columns(self, columns: list[str]) -> None:
        saved = columns[: columns.index("repeat")]
        options = sorted({name for grid in self._grids.values() for name in grid})
        of_data = [name for name in saved if name in self._design.cases.settings[0]]
        own = self._design.cases.columns
        self._setting_columns = [*own, *(v for v in of_data if v not in own + options), *options]
        if columns != [*columns_of(saved, self.measures), *TRAILING_COLUMNS]:
            raise PagEquivError(
                f"{self._path}: Its columns were changed. Restore them, or use another file."
            )

    def _by_run(self, records: list[Record], labels: list[str]) -> dict[Run, Record]:
        @cache
        def cases_of(repeat: str) -> dict[str, Case]:
            cases = self._design.cases.of_repeat(int(repeat)) if repeat.isdecimal() else []
            return {case.name: case for case in cases}

        saved_grid = cache(lambda text: settings_in(text).get("options", {}))
        matched: dict[Run, Record] = {}
        for record, label in zip(records, labels, strict=True):
            case = cases_of(record["repeat"]).get(record["case"])
            if case is None and "simulate" in self._design.settings():
                raise PagEquivError(
                    f"{self._path}: Its rows are of other data than the simulator now gives. "
                    "Use the simulator as it was, or another file."
                )
            for options in self._options_now(label, record, saved_grid(record["settings"])):
                if case is None or (run := Run(case, label, options)) in matched:
                    raise PagEquivError(
                        f"{self._path}: The row of {label} for the case {record['case']} is "
                        "doubled or not of this study. Remove it."
                    )
                place = self._design.place_of(run)
                matched[run] = {name: record.get(name, "") for name in self.columns}
                matched[run] |= {
                    name: written(place[name]) for name in self.columns if name in place
                }
        return matched

    def _options_now(self, label: str, record: Record, saved_grid: Grid) -> list[Options]:
        """Return the learner's options that a saved row stands for.

        An option that only one of the two has counts as the learner's default. Cells are matched
        through their values, since a spreadsheet may have reworded them.
        """
        grid, entrant = self._grids[label], self._design.entrants.get(label)
        saved = {name: _key(record.get(name)) for name in saved_grid}
        defaults = keywords_of(entrant.learner) if entrant else {}

        def agrees(name: str, options: Mapping[str, Any]) -> bool:
            if name in saved and name in options:
                return bool(saved[name] == _key(options[name]))
            if name in defaults:
                stated = saved[name] if name in saved else _key(options[name])
                return bool(stated == _key(defaults[name]))
            is_idle = entrant is not None and not takes_keyword(entrant.learner, name)
            return is_idle and len(saved_grid.get(name, [])) < 2

        found = [
            tuple(options.items())
            for options in combinations_of(grid)
            if all(agrees(name, options) for name in saved.keys() | options.keys())
        ]
        if not found:
            raise PagEquivError(
                f"{self._path}: It holds a study with other settings: {label} has the options "
                f"{saved_grid}, not {grid or 'its defaults'}. Use those settings too, or "
                "another file."
            )
        return found

    def _gain_measures(self, records: Mapping[Run, Record], progress: bool) -> None:
        """The saved graphs are scored again, so no learner runs."""
        gained = [name for name in study_measures(True) if name not in self.measures]
        self.measures, self.has_gained_measures = study_measures(True), True
        for record in with_progress(records.values(), "Scores" if progress else None, delay=2):
            record |= dict.fromkeys(gained, "") | rescored(record, gained)

    def _cells(self, run: Run, record: Record) -> list[str]:
        settings = {
            "learner": self._recorded[run.learner],
            **self._design.settings(),
            "options": self._grids[run.learner],
            "extended": self.extended,
            "measures": self.measures,
        }
        return [*(record[name] for name in self.columns), json.dumps(settings), VERSIONS[-1]]

    def replace(self, records: Mapping[Run, Record]) -> None:
        cases = sorted({run.case for run in records}, key=lambda case: (case.repeat, case.place))
        runs = (run for run in in_order(cases, self._grids) if run in records)
        rows = (self._cells(run, records[run]) for run in runs)
        write_whole(self._path, as_lines([[*self.columns, *TRAILING_COLUMNS], *rows]))

    def append(self, run: Run, record: Record) -> None:
        journal.append(self._path, as_lines([self._cells(run, record)]))


def _key(value: Any) -> Any:
    return typed(cell) if (cell := written(value)) else None


def _is_within(saved: Any, wanted: Any) -> bool:
    if isinstance(wanted, dict) and isinstance(saved, dict):
        return all(name in wanted and _is_within(own, wanted[name]) for name, own in saved.items())
    if isinstance(wanted, dict):  # one truth has become several
        return saved in wanted.values()
    values = wanted if isinstance(wanted, list) else [wanted]
    return all(value in values for value in (saved if isinstance(saved, list) else [saved]))


def _measures_of_version_1(extended: object) -> list[str]:
    """These were fixed, so this list must not follow today's measures."""

    def ratios(*features: str) -> list[str]:
        return [
            f"{feature}_{name}" for feature in features for name in ("precision", "recall", "f1")
        ]

    plain = ["equivalent", "shd", *ratios("adjacency", "arrowhead", "tail", "circle", "bidirected")]
    deeper = [
        *("parametrizing_distance", "separation_distance"),
        *ratios("shared_arrowhead", "shared_tail"),
        *("arrowhead_ancestral_precision", "tail_ancestral_precision"),
        *("chance_adjacency_precision", "chance_adjacency_recall", "adjacency_p_value"),
    ]
    return plain + deeper if extended else plain
