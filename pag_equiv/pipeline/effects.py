"""One question about an effect, put to a graph, to many graphs and to the data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..evaluation.adjustments import AdjustmentTally, tally_adjustments
from ..fitting.effects import estimate_effect
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..reasoning.adjustment import Adjustment, find_adjustment, why_not_adjust

MOST_ESTIMATES = 10


@dataclass(frozen=True)
class Inquiry:
    """``objection`` says why ``given`` is no valid set. Only valid sets have ``estimates``."""

    x: Sequence[Node]
    y: Sequence[Node]
    given: frozenset[Node] | None
    adjustment: Adjustment | None
    objection: str | None
    tally: AdjustmentTally | None
    estimates: dict[frozenset[Node], list[dict[Any, Any]]]


def inquire(
    graph: MixedGraph | None,
    resamples: Sequence[MixedGraph],
    x: Sequence[Node],
    y: Sequence[Node],
    *,
    given: Sequence[Node] | None = None,
    as_drawn: bool = False,
    data: pd.DataFrame | None = None,
    progress: bool = False,
) -> Inquiry:
    adjustment = objection = tally = None
    asked = None if given is None else frozenset(given)
    sets: list[frozenset[Node]] = []
    if graph is not None:
        adjustment = find_adjustment(graph, x, y, as_drawn=as_drawn)
        objection = None if asked is None else why_not_adjust(graph, x, y, asked, as_drawn)
        chosen = adjustment.nodes if asked is None or objection else asked
        sets = [] if chosen is None else [chosen]
    if resamples:
        shown = sets[0] if sets and asked is None else asked
        tally = tally_adjustments(resamples, x, y, shown, as_drawn=as_drawn, progress=progress)
        sets += [each.nodes for each in tally.sets if each.valid]
    estimates = {
        nodes: estimate_effect(data, x, y, nodes).to_dict("records")
        for nodes in list(dict.fromkeys(sets))[:MOST_ESTIMATES]
        if data is not None
    }
    return Inquiry(x, y, asked, adjustment, objection, tally, estimates)
