"""A saved evaluation's posterior as JSON: the finished chains, and in the end the result.

Its many classes share most edges, so each edge is listed once, and a class lists their places.
"""

from dataclasses import fields

import numpy as np

from pag_equiv.data.correlations import Correlations
from pag_equiv.fitting.assumptions import Check
from pag_equiv.fitting.probabilities.chains import Draws
from pag_equiv.fitting.probabilities.posterior import Posterior
from pag_equiv.fitting.probabilities.set_regressions import Moments
from pag_equiv.graph.bitsets import members, set_of, transpose
from pag_equiv.graph.masks import Masks
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline.stores import Work

from ..graphs.json_graphs import as_record, graph_of
from .evaluation_records import Record

# The settings hold these, and the table is never saved.
_ELSEWHERE = "knowledge", "covariates", "later_covariates", "table"


def record_of(work: Work) -> Record:
    if (posterior := work.posterior) is None:
        return {"chains": {str(at): _chain_record(work.chains[at]) for at in sorted(work.chains)}}
    edges = dict.fromkeys(edge for graph in posterior.graphs for edge in graph.edges)
    place, held = {edge: at for at, edge in enumerate(edges)}, posterior.correlations
    names = [each.name for each in fields(posterior) if each.name not in _ELSEWHERE]
    return {name: getattr(posterior, name) for name in names} | {
        "best": as_record(posterior.best),
        "edges": list(edges),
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
    if "chains" in record:
        work.chains = {int(at): _chain(draws) for at, draws in record["chains"].items()}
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
    }
    values: Record = record | converted
    work.posterior = Posterior(**{each.name: values[each.name] for each in fields(Posterior)})


def _moments(record: Record) -> Moments:
    matrices = (record[name] for name in ("with_scores", "shared_rows"))
    return Moments(tuple(record["two_valued"]), *(each and np.array(each) for each in matrices))


def _chain_record(draws: Draws) -> list[Record]:
    """Nodes go by their places in sorted order."""
    return [
        {
            "parents": list(map(members, mag.parents)),
            "siblings": list(map(members, mag.siblings)),
            "count": count,
        }
        for mag, count in draws
    ]


def _chain(records: list[Record]) -> Draws:
    draws = []
    for record in records:
        parents, siblings = (list(map(set_of, record[key])) for key in ("parents", "siblings"))
        mag = Masks(parents, transpose(parents), siblings, [0] * len(parents))
        draws.append((mag, int(record["count"])))
    return draws
