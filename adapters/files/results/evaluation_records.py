"""A saved evaluation's settings, findings and resamples as JSON.

Each version adds to the one before. What an older folder lacks takes the default of its field, so
its resamples are a bootstrap's, or is recovered from the sentences of its notes.
"""

import re
from dataclasses import replace
from typing import Any

from pag_equiv.data.prepared import default_model
from pag_equiv.fitting.examiner import Claim, Doubts, Evidence, Goodness
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.statements import Knowledge, arguments_of
from pag_equiv.pipeline.findings import conflicts_among
from pag_equiv.pipeline.method import Outcome
from pag_equiv.pipeline.settings import Settings
from pag_equiv.pipeline.stores import Work

from ..graphs import resamples
from ..graphs.json_graphs import as_record, graph_of

FORMAT, VERSION = "pag-equiv-evaluation", 3
Record = dict[str, Any]


def _optional_record(graph: MixedGraph | None) -> Record | None:
    return None if graph is None else as_record(graph)


def _optional_graph(record: Record | None) -> MixedGraph | None:
    return None if record is None else graph_of(record)


def _outcome_record(outcome: Outcome) -> Record:
    """The earlier stages are written only where they differ from the next."""
    record = {"graph": as_record(outcome.graph)}
    if outcome.repaired != outcome.graph:
        record["unrefined"] = as_record(outcome.repaired)
    if outcome.raw != outcome.repaired:
        record["unrepaired"] = as_record(outcome.raw)
    return record


def _outcome(record: Record) -> Outcome:
    graph = graph_of(record["graph"])
    repaired = _optional_graph(record.get("unrefined")) or graph
    return Outcome(graph, _optional_graph(record.get("unrepaired")) or repaired, repaired)


def knowledge_record(knowledge: Knowledge | None) -> Record | None:
    return arguments_of(knowledge) if knowledge else None


def settings_record(work: Work, run: str) -> Record:
    header = {"format": FORMAT, "version": VERSION, "run": run}
    knowledge, truth = knowledge_record(work.settings.knowledge), _optional_record(work.truth)
    return header | vars(work.settings) | {"knowledge": knowledge, "truth": truth}


def work_of(record: Record) -> Work:
    fields = {k: v for k, v in record.items() if k not in ("format", "version", "run", "truth")}
    fields["knowledge"] = record["knowledge"] and Knowledge(**record["knowledge"])
    settings = Settings(**fields)
    if settings.model is None and record["version"] < 3:  # those did not record a default
        test = None if settings.refine else settings.arguments.get("test")
        model = default_model(test, for_search=settings.refine, for_posterior=settings.posterior)
        settings = replace(settings, model=model)
    return Work(settings, _optional_graph(record["truth"]))


def doubts_record(doubts: Doubts) -> Record:
    return doubts._asdict() | {"rejected": [claim._asdict() for claim in doubts.rejected]}


def _doubts(record: Record) -> Doubts:
    claims = (Claim(**claim | {"given": tuple(claim["given"])}) for claim in record["rejected"])
    return Doubts(record["test"], record["tested"], tuple(claims))


def findings_record(work: Work, run: str) -> Record:
    evidence = work.evidence
    return {
        "run": run,
        "all_rows": [{"options": options, **_outcome_record(o)} for options, o in work.levels],
        "without_knowledge": _optional_record(work.without_knowledge),
        "notes": work.notes,
        "conflicts": work.conflicts,
        "medians": {str(size): as_record(graph) for size, graph in sorted(work.medians.items())},
        "obstacle_to_fit": evidence.obstacle,
        "kind_of_model": evidence.kind,
        "fits": {key: fit._asdict() for key, fit in sorted(evidence.fits.items())},
        "doubts": {key: doubts_record(doubts) for key, doubts in sorted(evidence.doubts.items())},
    }


def add_findings(work: Work, record: Record) -> None:
    work.levels = [(dict(level["options"]), _outcome(level)) for level in record["all_rows"]]
    work.without_knowledge = _optional_graph(record.get("without_knowledge"))
    work.notes = list(map(str, record["notes"]))
    if "conflicts" in record:
        work.conflicts = list(map(str, record["conflicts"]))
    else:
        _recover_from_notes(work)
    work.medians = {int(size): graph_of(graph) for size, graph in record["medians"].items()}
    work.evidence = Evidence(
        {key: Goodness(**fit) for key, fit in record["fits"].items()},
        {key: _doubts(doubts) for key, doubts in record["doubts"].items()},
        record["obstacle_to_fit"],
        record.get("kind_of_model"),
    )


def _recover_from_notes(work: Work) -> None:
    """Versions 1 and 2 kept some facts only as sentences."""
    work.conflicts = conflicts_among(work.notes)
    for note in work.notes:
        if found := re.match(rf"Dropped ([\d,]+) of {work.settings.rows:,} rows for missing", note):
            dropped = max(int(found[1].replace(",", "")), work.settings.dropped_by_learner)
            work.settings = replace(work.settings, dropped_by_learner=dropped)


def resample_record(number: int, outcome: Outcome | str, run: str) -> Record:
    header = {"format": resamples.RECORD_FORMAT, "version": resamples.VERSION, "run": run}
    body = {"error": outcome} if isinstance(outcome, str) else _outcome_record(outcome)
    return header | {"resample": number + 1} | body


def add_resample(work: Work, record: Record) -> None:
    work.resamples[record["resample"] - 1] = (
        record["error"] if "error" in record else _outcome(record)
    )
