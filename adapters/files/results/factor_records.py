"""A saved evaluation's search for factors as JSON: the finished runs, and in the end the result."""

from dataclasses import replace

import numpy as np

from pag_equiv.data.correlations import Correlations
from pag_equiv.fitting.factors.drawn import DrawnFit, fit_drawn
from pag_equiv.fitting.factors.equations import Equations, Observations
from pag_equiv.fitting.factors.factor_model import FactorModel
from pag_equiv.fitting.factors.finding import Runs
from pag_equiv.fitting.factors.search import Met
from pag_equiv.fitting.search.refining import class_under
from pag_equiv.knowledge.statements import Knowledge
from pag_equiv.pipeline.stores import Work

from ..graphs.json_graphs import as_record, graph_of
from .evaluation_records import Record


def record_of(work: Work) -> Record:
    if work.factors is None:
        return {"runs": runs_record(work.factor_runs)}
    return model_record(work.factors)


def add_to(work: Work, record: Record) -> None:
    if "runs" in record:
        work.factor_runs = runs_of(record["runs"])
    else:
        work.factors = model_of_record(record, work.settings.knowledge)


def runs_record(runs: Runs) -> Record:
    def of(met: Met) -> Record:
        return {"score": met.score, "dispersion": met.dispersion} | _equations_record(met.equations)

    return {kind: [list(map(of, run)) for run in done] for kind, done in runs.items()}


def runs_of(record: Record) -> Runs:
    def of(met: Record) -> Met:
        return Met(float(met["score"]), _equations(met), float(met["dispersion"]))

    return {kind: [list(map(of, run)) for run in done] for kind, done in record.items()}


def model_record(model: FactorModel) -> Record:
    fit = model.fit
    assert isinstance(fit, DrawnFit)
    held = fit.correlations
    return {
        "graph": as_record(model.graph),
        "lead": model.lead,
        "dispersion": model.dispersion,
        "was_searched": model.was_searched,
        "why_model": fit.model_reason,
        "rows": fit.observations.rows,
        "noise": fit.observations.noise.tolist(),
        "codings": fit._codings,
        "equations": _equations_record(fit.equations),
        "correlations": vars(held)
        | {"matrix": held.matrix.tolist(), "scales": held.scales.tolist()},
    }


def model_of_record(record: Record, knowledge: Knowledge | None) -> FactorModel:
    held = record["correlations"]
    arrays = {name: np.array(held[name]) for name in ("matrix", "scales")}
    correlations = Correlations(**held | arrays | {"nodes": tuple(held["nodes"])})
    codings = tuple((node, tuple(categories)) for node, categories in record["codings"])
    graph = graph_of(record["graph"])
    observations = Observations(correlations.matrix, record["rows"], np.array(record["noise"]))
    # The saved values are the maximum already, so this takes no step.
    fit = fit_drawn(graph, correlations, observations, codings, _equations(record["equations"]))
    return FactorModel(
        graph,
        replace(fit, model_reason=record["why_model"]),
        class_under(graph, knowledge),
        *(record[name] for name in ("lead", "dispersion", "was_searched")),
    )


def _equations_record(equations: Equations) -> Record:
    """Nodes go by their places in sorted order, and the factors come last."""
    places = np.flatnonzero(equations.free)
    return {
        "observed": equations.observed,
        "size": equations.size,
        "places": places.tolist(),
        "values": equations.values.take(places).tolist(),
    }


def _equations(record: Record) -> Equations:
    size = record["size"]
    values, free = np.eye(size, 2 * size) / 2, np.zeros((size, 2 * size), dtype=bool)
    values.put(record["places"], record["values"])
    free.put(record["places"], True)
    return Equations(values, free, record["observed"])
