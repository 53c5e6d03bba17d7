"""A study's file, open for adding to."""

import json
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import asdict
from pathlib import Path

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.evaluation.measures import MEASURES
from pag_equiv.simulation.studies import Design, study_measures

from ..source import FilePath
from ..target import require_folder, write_whole
from . import journal
from .study_results import TRAILING_COLUMNS, VERSIONS, Record, as_lines, read_records, settings_in


class StudyFile:
    def __init__(self, path: FilePath, design: Design, learner: str) -> None:
        self._path, self._design = Path(path).expanduser(), design
        self._wanted = json.loads(json.dumps({"learner": learner, **asdict(design)}))
        self.measures = study_measures(design.extended)

    def locked(self) -> AbstractContextManager[None]:
        require_folder(self._path)
        return journal.sole_writer(self._path, "study")

    def load(self) -> list[Record]:
        """Return the rows so far, which must all be of this study, and take over its measures."""
        if not self._path.exists() or not self._path.stat().st_size:
            return []
        columns, records = read_records(self._path)
        for text in dict.fromkeys(record["settings"] for record in records):
            found = settings_in(text)
            journal.require_same_settings(self._path, "a study", found, self._wanted)
            self.measures = found.get("measures") or _measures_of_version_1(self._design.extended)
        if unknown := [name for name in self.measures if name not in MEASURES]:
            raise PagEquivError(
                f"{self._path}: It has the measures {listing(unknown)}, which this release cannot "
                "work out. Upgrade pag-equiv to add to it."
            )
        if records and columns != self._columns:
            raise PagEquivError(
                f"{self._path}: Its columns were changed. Restore them, or use another file."
            )
        return records

    @property
    def _columns(self) -> list[str]:
        return [*self._design.columns(self.measures), *TRAILING_COLUMNS]

    def _cells(self, record: Record) -> list[str]:
        settings = json.dumps(self._wanted | {"measures": self.measures})
        return [*(record[name] for name in self._columns[:-2]), settings, VERSIONS[-1]]

    def replace(self, records: Iterable[Record]) -> None:
        write_whole(self._path, as_lines([self._columns, *map(self._cells, records)]))

    def append(self, record: Record) -> None:
        journal.append(self._path, as_lines([self._cells(record)]))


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
