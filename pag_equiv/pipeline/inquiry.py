"""One question about an effect, put to a graph, to many graphs and to the data."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from ..adjustment.sets import NO_EFFECT, Adjustment, AsDrawn, find_adjustment, why_not_adjust
from ..adjustment.tally import AdjustmentTally, tally_adjustments
from ..errors import PagEquivError
from ..fitting.effect_search import EffectSearch, goodness_of_fit, search_for_effect, why_no_effect
from ..fitting.estimates import estimate_effect
from ..fitting.evidence import Goodness
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..knowledge.statements import Knowledge, among

MOST_ESTIMATES = 10


class Estimate(NamedTuple):
    """The ``rows`` of `estimate_effect` for one set, or zeros with no set for "no effect".

    Unless it ``is_answer``, it is a check of sensitivity. ``share`` is that of the many graphs in
    which it holds. A regression that failed has no rows, and an ``error``.
    """

    given: frozenset[Node] | None
    is_answer: bool
    share: float | None
    rows: list[dict[Any, Any]]
    error: str | None = None


@dataclass(frozen=True)
class Inquiry:
    """What is known of one effect.

    ``objection`` says why ``given`` is no valid set. ``obstacle`` says why the data gave no ``fit``
    or no ``search``. ``ruled_out`` says how the knowledge itself excludes an effect.
    """

    x: Sequence[Node]
    y: Sequence[Node]
    given: frozenset[Node] | None
    adjustment: Adjustment | None
    objection: str | None
    tally: AdjustmentTally | None
    estimates: list[Estimate]
    fit: Goodness | None
    obstacle: str | None
    ruled_out: str | None
    search: EffectSearch | None


def inquire(
    graph: MixedGraph | None,
    resamples: Sequence[MixedGraph],
    x: Sequence[Node],
    y: Sequence[Node],
    *,
    given: Sequence[Node] | None = None,
    as_drawn: AsDrawn = False,
    data: pd.DataFrame | None = None,
    knowledge: Knowledge | None = None,
    search: bool = True,
    progress: bool = False,
) -> Inquiry:
    """Answer on ``graph``, count the answers among ``resamples``, and weigh them on ``data``.

    If the answer is "no effect", ``search`` looks for a graph with one that obeys ``knowledge``.
    """
    adjustment = objection = tally = fit = obstacle = ruled_out = found = chosen = None
    asked = None if given is None else frozenset(given)
    if graph is not None:
        adjustment = find_adjustment(graph, x, y, as_drawn=as_drawn)
        objection = None if asked is None else why_not_adjust(graph, x, y, asked, as_drawn)
        chosen = adjustment.nodes if asked is None or objection else asked
        knowledge = knowledge and among(knowledge, graph.observed)
    if resamples:
        shown = chosen if asked is None else asked
        tally = tally_adjustments(resamples, x, y, shown, as_drawn=as_drawn, progress=progress)
    is_nil = adjustment is not None and adjustment.answer == NO_EFFECT
    if is_nil and knowledge is not None:
        ruled_out = why_no_effect(knowledge, graph.observed if graph else (), x, y)
    if graph is not None and data is not None:
        try:
            fit = goodness_of_fit(graph, data)
            if is_nil and search and not ruled_out:
                found = search_for_effect(graph, data, x, y, knowledge, progress)
        except PagEquivError as error:  # the answer stands without them
            obstacle = str(error)
    estimates = [] if data is None else _estimates(data, x, y, chosen, is_nil, tally)
    return Inquiry(
        x, y, asked, adjustment, objection, tally, estimates, fit, obstacle, ruled_out, found
    )


def _estimates(
    data: pd.DataFrame,
    x: Sequence[Node],
    y: Sequence[Node],
    chosen: frozenset[Node] | None,
    is_nil: bool,
    tally: AdjustmentTally | None,
) -> list[Estimate]:
    """The answer's estimate comes first, and then one for each other set that is ever valid."""
    shares = {each.nodes: each.valid / tally.size for each in tally.sets} if tally else {}
    sets = [] if chosen is None else [chosen]
    sets += [nodes for nodes, share in shares.items() if share and nodes != chosen]
    estimates = []
    if is_nil:
        zeros = dict.fromkeys(("estimate", "std_error", "low", "high"), 0.0)
        rows: list[dict[Any, Any]] = [
            {"x": cause, "y": effect} | zeros for effect, cause in product(y, x)
        ]
        share = tally.answers[NO_EFFECT] / tally.size if tally else None
        estimates.append(Estimate(None, True, share, rows))
    for nodes in sets[:MOST_ESTIMATES]:
        estimate = Estimate(nodes, nodes == chosen and not is_nil, shares.get(nodes), [])
        try:
            rows = estimate_effect(data, x, y, nodes).to_dict("records")
            estimates.append(estimate._replace(rows=rows))
        except PagEquivError as error:
            estimates.append(estimate._replace(error=str(error)))
    return estimates
