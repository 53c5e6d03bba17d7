"""A saved evaluation's posterior as JSON: its unfinished work, and in the end the result.

Its many classes share most edges, so each edge is listed once, and a class lists their places.
"""

import hashlib
import json
from dataclasses import fields

import numpy as np

from pag_equiv.data.correlations import Correlations
from pag_equiv.fitting.assumptions import Check
from pag_equiv.fitting.probabilities.chains import Draws
from pag_equiv.fitting.probabilities.convergence import Diagnostic
from pag_equiv.fitting.probabilities.factor_chances import FactorChance
from pag_equiv.fitting.probabilities.posterior import Posterior, Sampling
from pag_equiv.fitting.probabilities.set_regressions import Moments
from pag_equiv.graph.bitsets import transpose
from pag_equiv.graph.edges import Edge
from pag_equiv.graph.masks import Masks
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline.stores import Work

from ..graphs.json_graphs import as_record, graph_of
from .evaluation_records import Record
from .factor_records import model_of_record, model_record, runs_of, runs_record

# The settings hold these, and the table is never saved.
_ELSEWHERE = "knowledge", "covariates", "later_covariates", "table"


def record_of(work: Work) -> Record:
    record = _sampling_record(work.sampling) if work.posterior is None else _result(work.posterior)
    return record | {"checksum": _checksum(record)}


def _checksum(record: Record) -> str:
    kept = {key: value for key, value in record.items() if key not in ("run", "checksum")}
    return hashlib.sha256(json.dumps(kept, sort_keys=True).encode()).hexdigest()


def _result(posterior: Posterior) -> Record:
    edges = dict.fromkeys(edge for graph in posterior.graphs for edge in graph.edges)
    place, held = {edge: at for at, edge in enumerate(edges)}, posterior.correlations
    names = [each.name for each in fields(posterior) if each.name not in _ELSEWHERE]
    return {name: getattr(posterior, name) for name in names} | {
        "best": as_record(posterior.best),
        "edges": list(edges),
        "diagnostics": posterior.diagnostics and [posterior.diagnostics[edge] for edge in edges],
        "factors": posterior.factors and model_record(posterior.factors),
        "graphs": [[place[edge] for edge in graph.edges] for graph in posterior.graphs],
        "checks": [check._asdict() for check in posterior.checks],
        "moments": {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in posterior.moments._asdict().items()
        },
        "correlations": {
            "nodes": held.nodes,
            "matrix": held.matrix.tolist(),
            "scales": held.scales.tolist(),
            "rows": held.rows,
        },
    }


def add_to(work: Work, record: Record) -> None:
    # Version 0.3.0 wrote no checksum.
    if record.keys() & {"checksum", "diagnostics", "runs"} and (
        record.get("checksum") != _checksum(record)
    ):
        raise ValueError("its checksum does not match")
    if "chains" in record:
        # The chains of version 0.3.0 do not say what they drew from, so they are run anew.
        if "runs" in record:
            chains = {int(at): _chain(chain) for at, chain in record["chains"].items()}
            work.sampling = Sampling(runs_of(record["runs"]), chains)
        return
    best, held = graph_of(record["best"]), record["correlations"]
    edges = list(map(tuple, record["edges"]))
    converted: Record = {
        "best": best,
        "graphs": tuple(
            MixedGraph([edges[at] for at in places], nodes=best.nodes, kind=best.kind)
            for places in record["graphs"]
        ),
        "counts": tuple(record["counts"]),
        "unchecked": tuple(record["unchecked"]),
        "codings": tuple((node, tuple(categories)) for node, categories in record["codings"]),
        "checks": tuple(
            Check(**check | {"columns": tuple(check["columns"])}) for check in record["checks"]
        ),
        "correlations": Correlations(
            tuple(held["nodes"]), np.array(held["matrix"]), np.array(held["scales"]), held["rows"]
        ),
        "knowledge": work.settings.knowledge,
        "covariates": tuple(work.settings.covariates),
        "later_covariates": tuple(map(tuple, work.settings.later_covariates)),
        "moments": _moments(record["moments"]) if "moments" in record else Moments(),
        "table": None,
        "factor_chances": tuple(FactorChance(*row) for row in record.get("factor_chances", ())),
    }
    if record.get("factors"):
        converted["factors"] = model_of_record(record["factors"], work.settings.knowledge)
    if record.get("diagnostics"):
        rows = zip(edges, record["diagnostics"], strict=True)
        converted["diagnostics"] = {Edge(*edge): Diagnostic(*row) for edge, row in rows}
    counts = converted["counts"]
    if len(counts) != len(converted["graphs"]) or not all(type(n) is int and n > 0 for n in counts):
        raise ValueError("its counts are not those of its classes")
    values: Record = record | converted
    names = [each.name for each in fields(Posterior) if each.name in values]
    work.posterior = Posterior(**{name: values[name] for name in names})


def _moments(record: Record) -> Moments:
    matrices = (record[name] for name in ("with_scores", "shared_rows"))
    return Moments(tuple(record["two_valued"]), *(each and np.array(each) for each in matrices))


def _sampling_record(sampling: Sampling) -> Record:
    chains = {
        str(number): draws._asdict() | {"graphs": list(map(_graph_record, draws.graphs))}
        for number, draws in sorted(sampling.chains.items())
    }
    return {"runs": runs_record(sampling.runs), "chains": chains}


def _graph_record(graph: Masks) -> list[list[str]]:
    """Each node's parents and siblings, as hexadecimal sets of places. The factors come last."""
    return [[f"{row:x}" for row in table] for table in (graph.parents, graph.siblings)]


def _chain(record: Record) -> Draws:
    graphs = []
    for tables in record["graphs"]:
        parents, siblings = ([int(row, 16) for row in table] for table in tables)
        graphs.append(Masks(parents, transpose(parents), siblings, [0] * len(parents)))
    return Draws(record["key"], record["rounds"], graphs)
