"""The answer about an effect, as text and as JSON."""

from typing import Any

from pag_equiv.evaluation.adjustments import ILLEGAL, AdjustmentTally, set_text
from pag_equiv.evaluation.tables import Table
from pag_equiv.graph.nodes import Node, reading_order
from pag_equiv.pipeline.effects import Inquiry

from .flags import with_flags
from .text import paragraphs

CAVEAT = (
    "The estimate assumes linear effects. Its 95% interval takes the graph as known, and so leaves "
    "out any doubt about the graph."
)


def _on_answer(inquiry: Inquiry) -> str | None:
    if inquiry.adjustment is None or inquiry.given is None:
        return with_flags(inquiry.adjustment) if inquiry.adjustment else None
    named = set_text(inquiry.given)
    if inquiry.objection is None:
        return f"valid: adjusting for {named} gives the total effect."
    found = inquiry.adjustment.nodes
    instead = "" if found is None else f"\nAdjust for {set_text(found)} instead."
    return f"not valid: {with_flags(inquiry.objection)}{instead}"


def _on_tally(tally: AdjustmentTally) -> str:
    cure = "--repair makes each illegal graph legal, so that it has an answer."
    return paragraphs(
        f"Among {tally.size:,} graphs:", str(tally), cure * (ILLEGAL in tally.answers)
    )


def as_text(inquiry: Inquiry) -> str:
    rows = [
        (
            row["x"],
            row["y"],
            set_text(nodes),
            *(f"{row[k]:.4g}" for k in ("estimate", "low", "high")),
        )
        for nodes, estimates in inquiry.estimates.items()
        for row in estimates
    ]
    table = Table(("effect of", "on", "adjusted for", "estimate", "low", "high"), rows)
    return paragraphs(
        _on_answer(inquiry),
        _on_tally(inquiry.tally) if inquiry.tally else None,
        paragraphs(table.text(), CAVEAT) if rows else None,
    )


def _listed(nodes: frozenset[Node] | None) -> list[Node] | None:
    return None if nodes is None else reading_order(nodes)


def as_record(inquiry: Inquiry) -> dict[str, Any]:
    record: dict[str, Any] = {"x": inquiry.x, "y": inquiry.y}
    if found := inquiry.adjustment:
        record |= {"answer": found.answer, "nodes": _listed(found.nodes), "reason": found.reason}
    if inquiry.given is not None:
        record["given"] = _listed(inquiry.given)
        if found:
            record |= {"valid": inquiry.objection is None, "objection": inquiry.objection}
    if tally := inquiry.tally:
        sets = [each._asdict() | {"nodes": _listed(each.nodes)} for each in tally.sets]
        record |= {"graphs": tally.size, "answers": tally.answers, "sets": sets}
    if inquiry.estimates:
        record["estimates"] = [
            row | {"given": _listed(nodes)}
            for nodes, estimates in inquiry.estimates.items()
            for row in estimates
        ]
        record["caveat"] = CAVEAT
    return record
