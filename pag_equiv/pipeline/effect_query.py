"""One question about an effect, put to a graph, to many graphs and to the data."""

import warnings
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any, NamedTuple

import pandas as pd

from ..adjustment.member_sets import MOST_CASES
from ..adjustment.readings import AsDrawn, is_randomized, narrowed
from ..adjustment.sets import (
    NO_EFFECT,
    UNKNOWN,
    Adjustment,
    find_adjustment,
    iter_adjustments,
    why_not_adjust,
)
from ..adjustment.tally import AdjustmentTally, tally_adjustments
from ..data.correlations import Covariance
from ..data.covariates import as_covariates, refuse_nodes_as_covariates
from ..data.tables import codes_of_many_levels
from ..errors import Note, PagEquivError, listing
from ..fitting.effects.balance import balance_p_values, failed_balance
from ..fitting.effects.estimates import Row, Terms
from ..fitting.effects.possible import possible_effects
from ..fitting.effects.risks import standardised_risks
from ..fitting.effects.rival import EffectSearch, linear_sample, search_for_effect, why_no_effect
from ..fitting.examiner import Goodness
from ..fitting.likelihood import fit_sample
from ..fitting.probabilities.posterior import Posterior
from ..fitting.probabilities.posterior_result import Effect, Weights
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..knowledge.statements import Knowledge, among

MOST_ESTIMATES = 10
MOST_SETS = 500
ANSWER, ALTERNATIVE, SENSITIVITY = "answer", "alternative", "sensitivity"


@dataclass(frozen=True)
class Question:
    """What is asked. The fields are the arguments of `find_adjustment` and `possible_effects`.

    ``given`` is a set to check, and ``all_sets`` asks for every minimal set. After "no effect",
    ``search`` looks for a graph with an effect.
    """

    x: Sequence[Node]
    y: Sequence[Node]
    given: frozenset[Node] | None = None
    as_drawn: AsDrawn = False
    knowledge: Knowledge | None = None
    exclude: Sequence[Node] = ()
    covariates: Sequence[Node] = ()
    all_sets: bool = False
    robust: bool | None = None
    drop_incomplete: bool = False
    search: bool = True
    limit: int = MOST_CASES


class Estimate(NamedTuple):
    """The ``rows`` of `estimate_effect` for one set, or zeros with no set for "no effect".

    Its ``role`` is that of the answer, of another valid set, or of a check of sensitivity.
    ``share`` is that of the many graphs in which it holds. A regression that failed has no rows,
    and an ``error``.
    """

    given: frozenset[Node] | None
    role: str
    share: float | None
    rows: list[Row]
    error: str | None = None


@dataclass
class Inquiry:
    """What is known of one effect.

    ``objection`` says why the set given is not valid. ``obstacle`` says why the data gave no
    ``fit`` or no ``search``. ``ruled_out`` says how the knowledge itself excludes an effect.
    ``sets`` are the minimal sets, if they were asked for. ``risks`` are those of a binary outcome,
    and ``possible`` is the result of `possible_effects`; ``failures`` says why either is lacking.
    ``effect`` is the answer of the ``posterior``, over all classes.
    """

    question: Question
    is_randomized: bool = False
    has_rows: bool = True
    adjustment: Adjustment | None = None
    objection: str | None = None
    sets: list[frozenset[Node]] | None = None
    has_more_sets: bool = False
    tally: AdjustmentTally | None = None
    estimates: list[Estimate] = field(default_factory=list)
    risks: list[Row] = field(default_factory=list)
    possible: pd.DataFrame | None = None
    failures: list[str] = field(default_factory=list)
    balance_tests: int | None = None
    imbalance: str | None = None
    fit: Goodness | None = None
    obstacle: str | None = None
    ruled_out: str | None = None
    search: EffectSearch | None = None
    posterior: Weights | None = None
    effect: Effect | None = None

    @property
    def x(self) -> Sequence[Node]:
        return self.question.x

    @property
    def y(self) -> Sequence[Node]:
        return self.question.y

    @property
    def answer(self) -> str | None:
        return self.adjustment.answer if self.adjustment else None

    @property
    def chosen(self) -> frozenset[Node] | None:
        """The set given if it is valid, and otherwise the set found."""
        if self.adjustment is None:
            return None
        given = self.question.given
        return self.adjustment.nodes if given is None or self.objection else given

    def most_precise(self) -> list[Row]:
        """Return, for each exposure and outcome, the valid set's row of least standard error."""
        rows = [row for each in self.estimates if each.role != SENSITIVITY for row in each.rows]
        pairs = [[r for r in rows if (r["x"], r["y"]) == pair] for pair in product(self.x, self.y)]
        return [min(own, key=lambda row: row["std_error"]) for own in pairs if own[1:]]


def inquire(
    graph: MixedGraph | None,
    resamples: Sequence[MixedGraph],
    x: Sequence[Node],
    y: Sequence[Node],
    *,
    data: pd.DataFrame | Covariance | None = None,
    posterior: Posterior | None = None,
    progress: bool = False,
    **options: Any,
) -> Inquiry:
    """Answer on ``graph``, count the answers among ``resamples``, and weigh them on ``data``.

    A ``posterior`` speaks of the doubt about the graph, in place of a fit and a search. The
    ``options`` are the other fields of `Question`.
    """
    first = resamples[0] if graph is None else graph
    if knowledge := options.get("knowledge"):
        options["knowledge"] = among(knowledge, first.observed)
    options["covariates"] = as_covariates(options.get("covariates"))
    asked = Question(x, y, **options)
    refuse_nodes_as_covariates(first.observed, asked.covariates)
    inquiry = Inquiry(asked, is_randomized(first, x, asked.knowledge))
    if graph is not None:
        _answer(inquiry, graph)
    if posterior is not None and not (x[1:] or y[1:] or inquiry.is_randomized):
        inquiry.posterior, inquiry.effect = posterior, posterior.effect(x[0], y[0])
    if resamples and not (inquiry.is_randomized and graph is not None):
        inquiry.tally = tally_adjustments(
            resamples,
            x,
            y,
            inquiry.chosen if asked.given is None else asked.given,
            as_drawn=asked.as_drawn,
            knowledge=asked.knowledge,
            exclude=asked.exclude,
            progress=progress,
        )
    if data is None:
        return inquiry
    inquiry.has_rows = isinstance(data, pd.DataFrame)
    if graph is not None and not inquiry.is_randomized and inquiry.effect is None:
        _weigh_graph(inquiry, graph, data, progress)
    _estimate(inquiry, data)
    if graph is not None and inquiry.answer == UNKNOWN and inquiry.chosen is None:
        _list_possible(inquiry, graph, data, progress)
    if asked.knowledge and asked.knowledge.randomized:
        with suppress(PagEquivError):  # a faulty covariate is the estimate's to report
            inquiry.balance_tests = len(balance_p_values(data, asked.knowledge, asked.covariates))
            inquiry.imbalance = failed_balance(data, asked.knowledge, asked.covariates)
    return inquiry


def answer_as_mag(inquiry: Inquiry, graph: MixedGraph) -> Adjustment | None:
    """Return the answer for the graph as one MAG, if it has one and that is another."""
    asked, found = inquiry.question, inquiry.adjustment
    with suppress(PagEquivError):  # a MAG with --- has no answer of its own
        own = find_adjustment(
            graph,
            asked.x,
            asked.y,
            as_drawn="mag",
            knowledge=asked.knowledge,
            exclude=asked.exclude,
        )
        if found and (own.answer, own.nodes) != (found.answer, found.nodes):
            return own
    return None


def _answer(inquiry: Inquiry, graph: MixedGraph) -> None:
    asked = inquiry.question
    x, y, as_drawn, knowledge = asked.x, asked.y, asked.as_drawn, asked.knowledge
    inquiry.adjustment = find_adjustment(
        graph, x, y, as_drawn=as_drawn, knowledge=knowledge, exclude=asked.exclude
    )
    if asked.given is not None:
        inquiry.objection = why_not_adjust(graph, x, y, asked.given, as_drawn, knowledge)
    if asked.all_sets:
        sets = iter_adjustments(
            graph, x, y, as_drawn=as_drawn, knowledge=knowledge, exclude=asked.exclude
        )
        inquiry.sets = list(islice(sets, MOST_SETS))
        inquiry.has_more_sets = next(sets, None) is not None
    if knowledge and (inquiry.answer == NO_EFFECT or inquiry.is_randomized):
        inquiry.ruled_out = why_no_effect(knowledge, graph.observed, x, y)


def _weigh_graph(
    inquiry: Inquiry, graph: MixedGraph, data: pd.DataFrame | Covariance, progress: bool
) -> None:
    asked = inquiry.question
    try:
        sample = linear_sample(graph, data, asked.covariates)
        inquiry.fit = Goodness.of(fit_sample(graph, sample))
        if inquiry.answer == NO_EFFECT and asked.search and not inquiry.ruled_out:
            start = narrowed(graph, asked.as_drawn, asked.knowledge)
            inquiry.search = search_for_effect(
                start, sample, asked.x, asked.y, asked.knowledge, progress
            )
    except PagEquivError as error:  # the answer stands without them
        inquiry.obstacle = str(error)
    is_shown = inquiry.search or (inquiry.fit and inquiry.fit.is_bad)
    if not is_shown or not isinstance(data, pd.DataFrame):
        return
    if codes := codes_of_many_levels(data[list(graph.observed)]):
        warnings.warn(
            f"The columns {listing(codes)} look like codes, and the fit takes them as amounts. If "
            "they are categories, do not rely on it.",
            Note,
            stacklevel=3,
        )


def _estimate(inquiry: Inquiry, data: pd.DataFrame | Covariance) -> None:
    """The answer's estimate comes first, then those of the other valid sets, then the rest."""
    asked, tally, is_nil = inquiry.question, inquiry.tally, inquiry.answer == NO_EFFECT
    shares = {each.nodes: each.valid / tally.size for each in tally.sets} if tally else {}
    roles = {} if inquiry.chosen is None else {inquiry.chosen: SENSITIVITY if is_nil else ANSWER}
    for nodes in inquiry.sets or ():
        roles.setdefault(nodes, SENSITIVITY if is_nil else ALTERNATIVE)
    for nodes in [nodes for nodes, share in shares.items() if share][:MOST_ESTIMATES]:
        roles.setdefault(nodes, SENSITIVITY)
    if is_nil:
        zeros = dict.fromkeys(("estimate", "std_error", "low", "high"), 0.0)
        rows: list[Row] = [{"x": a, "y": b} | zeros for b, a in product(asked.y, asked.x)]
        share = tally.answers[NO_EFFECT] / tally.size if tally else None
        inquiry.estimates.append(Estimate(None, ANSWER, share, rows))
    for nodes, role in roles.items():
        try:
            terms = _terms(asked, data, asked.y, nodes)
            rows, error = terms.regression(nodes, asked.robust), None
        except PagEquivError as failure:
            rows, error = [], str(failure)
        for row in rows:
            row["robust"] = terms.is_binary(row["y"]) if asked.robust is None else asked.robust
            if role == ANSWER and not asked.x[1:] and terms.is_binary(row["y"]):
                _add_risks(inquiry, data, row["y"], nodes)
        inquiry.estimates.append(Estimate(nodes, role, shares.get(nodes), rows, error))


def _terms(
    asked: Question, data: pd.DataFrame | Covariance, y: Sequence[Node], given: Collection[Node]
) -> Terms:
    return Terms(data, asked.x, y, given, asked.covariates, drop_incomplete=asked.drop_incomplete)


def _add_risks(
    inquiry: Inquiry, data: pd.DataFrame | Covariance, y: Node, given: frozenset[Node]
) -> None:
    try:
        terms = _terms(inquiry.question, data, [y], given)
        about = {"x": inquiry.x[0], "y": y, "is_binary_exposure": terms.is_binary(inquiry.x[0])}
        inquiry.risks += [about | row for row in standardised_risks(terms, given)]
    except PagEquivError as error:
        inquiry.failures.append(f"There is no risk difference or ratio. {error}")


def _list_possible(
    inquiry: Inquiry, graph: MixedGraph, data: pd.DataFrame | Covariance, progress: bool
) -> None:
    asked = inquiry.question
    if asked.as_drawn is True and graph.kind == "mixed":
        return  # its one member is the graph itself
    try:
        inquiry.possible = possible_effects(
            graph,
            data,
            asked.x,
            asked.y,
            knowledge=asked.knowledge,
            as_drawn=asked.as_drawn,
            exclude=asked.exclude,
            covariates=asked.covariates,
            robust=asked.robust,
            drop_incomplete=asked.drop_incomplete,
            limit=asked.limit,
            progress=progress,
        )
    except PagEquivError as error:
        inquiry.failures.append(f"The possible effects were not listed. {error}")
