"""The answer about an effect as plain values, for JSON."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pag_equiv.fitting.effects.rival import EffectSearch
from pag_equiv.fitting.probabilities.posterior_result import Effect, Weights
from pag_equiv.graph.nodes import Node, reading_order
from pag_equiv.pipeline.effect_query import Inquiry
from pag_equiv.text.effects import caveat_of, on_search
from pag_equiv.text.probabilities import on_assumptions


def _listed(nodes: frozenset[Node] | None) -> list[Node] | None:
    return None if nodes is None else reading_order(nodes)


def _search_record(search: EffectSearch, own_bic: float) -> dict[str, Any]:
    return {
        "path": list(search.path),
        "graph": str(search.with_effect.graph),
        "bic": search.with_effect.bic,
        "bic_above_graph": search.with_effect.bic - own_bic,
        "bic_above_no_effect": search.difference,
        "graph_with_no_effect": str(search.without.graph),
        "paths_tried": search.paths_tried,
        "summary": on_search(search, own_bic).replace("\n", " "),
    }


def effect_record(effect: Effect, posterior: Weights | None) -> dict[str, Any]:
    sets = [each._asdict() for each in effect.sets]
    rival = effect.rival and {
        "edge": effect.rival.edge,
        "correlation": effect.rival.correlation,
        "graph": str(effect.rival.graph),
        "bic_above_graph": effect.rival.cost,
        "answer": effect.rival.answer.answer,
        "nodes": _listed(effect.rival.answer.nodes),
    }
    return vars(effect) | {
        "sets": sets,
        "if_any": effect.if_any and effect.if_any._asdict(),
        "risks": [each._asdict() for each in effect.risks],
        "contrasts": [each._asdict() for each in effect.contrasts],
        "rival": rival,
        "assumptions": posterior and on_assumptions(posterior),
    }


def _possible_record(table: pd.DataFrame) -> dict[Any, Any]:
    rows = [row | {"given": _listed(row["given"])} for row in table.to_dict("records")]
    return {"values": rows, **table.attrs}


def inquiry_record(inquiry: Inquiry, remarks: Sequence[str] = ()) -> dict[str, Any]:
    record: dict[str, Any] = {"x": inquiry.x, "y": inquiry.y}
    if found := inquiry.adjustment:
        record |= {"answer": found.answer, "nodes": _listed(found.nodes), "reason": found.reason}
        record |= {"rests_on": found.rests_on, "needs_knowledge": found.needs_knowledge}
    if inquiry.sets is not None:
        record |= {"all_sets": list(map(_listed, inquiry.sets)), "has_more": inquiry.has_more_sets}
    if inquiry.question.given is not None:
        record["given"] = _listed(inquiry.question.given)
        if found:
            record |= {"valid": inquiry.objection is None, "objection": inquiry.objection}
    if tally := inquiry.tally:
        sets = [each._asdict() | {"nodes": _listed(each.nodes)} for each in tally.sets]
        record |= {"graphs": tally.size, "answers": tally.answers, "sets": sets}
    fit, search = inquiry.fit, inquiry.search
    best = inquiry.most_precise()
    estimates = [
        row
        | {"given": _listed(each.given), "share": each.share}
        | {"role": each.role}
        | ({"most_precise": any(row is one for one in best)} if best else {})
        for each in inquiry.estimates
        for row in each.rows
    ]
    optional = {
        "posterior": inquiry.effect and effect_record(inquiry.effect, inquiry.posterior),
        "estimates": estimates,
        "unadjusted": inquiry.unadjusted,
        "cautions": list(dict.fromkeys(inquiry.cautions)),
        "risks": inquiry.risks,
        "covariates": list(inquiry.question.covariates),
        "caveat": estimates and caveat_of(inquiry),
        "possible_effects": inquiry.possible is not None and _possible_record(inquiry.possible),
        "failures": inquiry.failures,
        "balance": inquiry.balance_tests
        and {"tests": inquiry.balance_tests, "failed": inquiry.imbalance},
        "fit": fit and fit._asdict() | {"is_bad": fit.is_bad},
        "obstacle_to_fit": inquiry.obstacle,
        "ruled_out": inquiry.ruled_out,
        "effect_search": search and fit and _search_record(search, fit.bic),
        "remarks": list(remarks),
    }
    return record | {key: value for key, value in optional.items() if value}
