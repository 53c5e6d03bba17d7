"""A saved evaluation's settings, findings and resamples as JSON, version 1."""

from typing import Any

from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline.settings import Settings
from pag_equiv.pipeline.store import Outcome, Work

from ..graphs import resamples
from ..graphs.json_graphs import as_record, graph_of

FORMAT, VERSION = "pag-equiv-evaluation", 1
Record = dict[str, Any]


def _optional_record(graph: MixedGraph | None) -> Record | None:
    return None if graph is None else as_record(graph)


def _optional_graph(record: Record | None) -> MixedGraph | None:
    return None if record is None else graph_of(record)


def _outcome_record(outcome: Outcome) -> Record:
    return {"graph": as_record(outcome.graph)}


def _outcome(record: Record) -> Outcome:
    return Outcome(graph_of(record["graph"]))


def settings_record(work: Work, run: str) -> Record:
    header = {"format": FORMAT, "version": VERSION, "run": run}
    return header | vars(work.settings) | {"truth": _optional_record(work.truth)}


def work_of(record: Record) -> Work:
    fields = {k: v for k, v in record.items() if k not in ("format", "version", "run", "truth")}
    return Work(Settings(**fields), _optional_graph(record["truth"]))


def findings_record(work: Work, run: str) -> Record:
    assert work.learned is not None
    return {"run": run, "learned": _outcome_record(work.learned), "notes": work.notes}


def add_findings(work: Work, record: Record) -> None:
    work.learned, work.notes = _outcome(record["learned"]), list(map(str, record["notes"]))


def resample_record(number: int, outcome: Outcome | str, run: str) -> Record:
    header = {"format": resamples.RECORD_FORMAT, "version": resamples.VERSION, "run": run}
    body = {"error": outcome} if isinstance(outcome, str) else _outcome_record(outcome)
    return header | {"resample": number + 1} | body


def add_resample(work: Work, record: Record) -> None:
    work.resamples[record["resample"] - 1] = (
        record["error"] if "error" in record else _outcome(record)
    )
