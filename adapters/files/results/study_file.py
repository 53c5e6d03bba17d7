"""A study's file, open for adding to."""

import json
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.metrics.measures import MEASURES
from pag_equiv.pipeline.learners import Learner, is_lasting, name_of, require_lasting
from pag_equiv.simulation.studies import SIZES, Design, Run, study_measures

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
    settings_in,
    typed,
    written,
)


class StudyFile:
    """Each row records its own learner beside the design, so that learners can be added."""

    def __init__(
        self,
        path: FilePath,
        design: Design,
        learners: Learner | Mapping[str, Learner],
        name: str | None,
    ) -> None:
        self._path, self._design = Path(path).expanduser(), design
        if self._path.suffix.lower() in (".xlsx", ".json", ".npy", ".tsv"):
            raise PagEquivError(f"{path}: A study's results are CSV. Use a name that ends in .csv.")
        self._settings = json.loads(json.dumps(design.settings()))
        self._is_open_to_others = isinstance(learners, Mapping)
        # By each learner's label: what is recorded of it, and what it would be called alone.
        self._recorded: dict[str, str] = {}
        self._alone: dict[str, str] = {}
        if isinstance(learners, Mapping):
            for label, learner in learners.items():
                alone = self._alone[label] = name_of(learner)
                shows_arguments = isinstance(learner, partial) and is_lasting(alone)
                self._recorded[label] = alone if shows_arguments else label
        else:
            recorded = name or require_lasting(name_of(learners), "study")
            self._recorded[label_of(recorded)] = recorded
        self._joined: list[str] = []
        self.measures = study_measures(design.extended)

    def locked(self) -> AbstractContextManager[None]:
        require_file_name(self._path)
        return journal.sole_writer(self._path, "study")

    def load(self) -> dict[Run, Record]:
        """Return the rows so far, which must all be of this study, and take over its measures."""
        if not self._path.exists() or not self._path.stat().st_size:
            return {}
        columns, records = read_records(self._path)
        if not records:
            return {}
        labels = self._joined = self._labels(records)
        if unknown := [name for name in self.measures if name not in MEASURES]:
            raise PagEquivError(
                f"{self._path}: It has the measures {listing(unknown)}, which this release cannot "
                "work out. Upgrade pag-equiv to add to it."
            )
        if columns != self._columns:
            raise PagEquivError(
                f"{self._path}: Its columns were changed. Restore them, or use another file."
            )
        return self._by_run(records, labels)

    def _labels(self, records: list[Record]) -> list[str]:
        """Check each row's settings, and return the label of its learner."""
        wanted, labels = dict(self._recorded), {}
        keys = [(record["settings"], self._saved_label(record)) for record in records]
        for text, saved in dict.fromkeys(keys):
            found = settings_in(text)
            self.measures = found.get("measures") or _measures_of_version_1(self._design.extended)
            labels[text, saved] = label = self._label_now(saved, str(found.get("learner")))
            recorded = self._recorded.setdefault(label, str(found.get("learner")))
            is_same = found.get("learner") == self._alone.get(label, recorded)
            settings = self._settings | ({} if is_same else {"learner": recorded})
            journal.require_same_settings(self._path, "a study", found, settings)
        if not self._is_open_to_others and not wanted.keys() & labels.values():
            [recorded] = wanted.values()
            journal.require_same_settings(self._path, "a study", found, {"learner": recorded})
        return [labels[key] for key in keys]

    def _saved_label(self, record: Record) -> str | None:
        return None if "learner" in self._design.options else record.get("learner")

    def _label_now(self, saved: str | None, recorded: str) -> str:
        """A learner that ran alone had no label of the user's, and takes one if it is given."""
        label = saved or label_of(recorded)
        if label != label_of(recorded) or label in self._alone:
            return label
        return next((new for new, alone in self._alone.items() if alone == recorded), label)

    def _by_run(self, records: list[Record], labels: list[str]) -> dict[Run, Record]:
        """Match saved rows to runs, through their values: a spreadsheet may have reworded them."""
        design = self._design
        run_of = {_key(design.place_of(run).values()): run for run in design.runs([""], 1)}
        names, matched = [*SIZES, *design.options], {}
        for record, label in zip(records, labels, strict=True):
            key = _key(record[name] for name in names)
            repeat = int(record["repeat"]) if record["repeat"].isdecimal() else 0
            run = run_of[key]._replace(learner=label, repeat=repeat) if key in run_of else None
            if run is None or not repeat or run in matched:
                raise PagEquivError(
                    f"The saved row for {dict(zip(names, key, strict=True))}, "
                    f"repeat {record['repeat']}, is doubled or not of this study. Remove it."
                )
            matched[run] = record if "learner" in names else record | {"learner": label}
        return matched

    @property
    def _columns(self) -> list[str]:
        return [*self._design.columns(self.measures), *TRAILING_COLUMNS]

    def _cells(self, run: Run, record: Record) -> list[str]:
        settings = {"learner": self._recorded[run.learner], **self._settings}
        text = json.dumps(settings | {"measures": self.measures})
        return [*(record[name] for name in self._columns[:-2]), text, VERSIONS[-1]]

    def replace(self, records: Mapping[Run, Record]) -> None:
        # Learners stay in the order that they joined, so the first one stays the baseline.
        labels = dict.fromkeys([*self._joined, *self._recorded])
        every = self._design.runs(labels, max((run.repeat for run in records), default=0))
        rows = (self._cells(run, records[run]) for run in every if run in records)
        write_whole(self._path, as_lines([self._columns, *rows]))

    def append(self, run: Run, record: Record) -> None:
        journal.append(self._path, as_lines([self._cells(run, record)]))


def _key(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(typed(cell) if cell else None for cell in map(written, values))


def _measures_of_version_1(extended: bool) -> list[str]:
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
