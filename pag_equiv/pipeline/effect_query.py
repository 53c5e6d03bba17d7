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
from ..data.prepared import Prepared
from ..data.tables import codes_of_many_levels
from ..errors import MisleadingRows, Note, PagEquivError, listing
from ..fitting.effects.balance import balance_p_values, failed_balance
from ..fitting.effects.cautions import cautions_on, on_sign
from ..fitting.effects.near_copies import on_rival, rival_to_near_copy
from ..fitting.effects.possible import possible_effects
from ..fitting.effects.risks import on_step, standardised_risks
from ..fitting.effects.rival import EffectSearch, linear_sample, search_for_effect, why_no_effect
from ..fitting.effects.terms import Row, Terms
from ..fitting.examiner import Goodness
from ..fitting.likelihood import fit_sample
from ..fitting.probabilities.posterior import Posterior
from ..fitting.probabilities.posterior_result import Effect, Weights
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, reading_order
from ..knowledge.statements import Knowledge, among, later_covariates, refuse_later_covariates
from ..parallel.messages import ignoring

MOST_ESTIMATES = 10
MOST_SETS = 500
ANSWER, ALTERNATIVE, SENSITIVITY = "answer", "alternative", "sensitivity"


@dataclass(frozen=True)
class Question:
    """What is asked. The fields are the arguments of `find_adjustment` and `possible_effects`.

    ``given`` is a set to check, and ``all_sets`` asks for every minimal set. After "no effect",
    ``search`` looks for a graph with an effect. ``reference`` and ``by_rank`` are those of `Terms`.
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
    reference: object = None
    by_rank: bool = False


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
    ``effect`` is the answer of the ``posterior``, over all classes. ``unadjusted`` has the rows of
    the regression on no node, and ``cautions`` the doubts about the answer's estimate.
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
    unadjusted: list[Row] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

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
        pairs = [
            [r for r in rows if _subject(r) == key] for key in dict.fromkeys(map(_subject, rows))
        ]
        return [min(own, key=lambda row: row["std_error"]) for own in pairs if own[1:]]


def _subject(row: Row) -> tuple[Node, str | None, Node]:
    return row["x"], row.get("category"), row["y"]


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
    options["covariates"] = as_covariates(options.get("covariates"))
    if knowledge := options.get("knowledge"):
        refuse_later_covariates(x, later_covariates(knowledge, options["covariates"]))
        options["knowledge"] = among(knowledge, first.observed)
    asked = Question(x, y, **options)
    refuse_nodes_as_covariates(first.observed, asked.covariates)
    inquiry = Inquiry(asked, is_randomized(first, x, asked.knowledge))
    if graph is not None:
        _answer(inquiry, graph)
    if posterior is not None and not (x[1:] or y[1:]):
        reference = None if posterior.table is None else asked.reference
        inquiry.posterior = posterior
        inquiry.effect = posterior.effect(x[0], y[0], reference=reference)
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
    with suppress(PagEquivError):  # a faulty table is the estimate's to report
        Prepared(
            data, [v for v in first.observed if v in data.columns], covariates=asked.covariates
        )
    with ignoring(MisleadingRows):  # that has named them once, for all regressions
        _estimate(inquiry, data)
        if graph is not None and inquiry.answer == UNKNOWN and inquiry.chosen is None:
            _list_possible(inquiry, graph, data, progress)
    with ignoring(Note), suppress(PagEquivError):  # the estimates stand without these
        _check_estimates(inquiry, graph, data)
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
            f"The columns {listing(codes)} look like codes, and the fit takes them as numbers. If "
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
            del row["freedom"]
            if role == ANSWER:
                inquiry.cautions += cautions_on(terms, nodes, row)
        for effect in asked.y if rows and role == ANSWER and not asked.x[1:] else ():
            if terms.is_binary(effect):
                _add_risks(inquiry, data, effect, nodes)
        inquiry.estimates.append(Estimate(nodes, role, shares.get(nodes), rows, error))


def _check_estimates(
    inquiry: Inquiry, graph: MixedGraph | None, data: pd.DataFrame | Covariance
) -> None:
    """Set the unadjusted slope beside the estimates, and look for a rival to the graph."""
    asked = inquiry.question
    if inquiry.possible is not None or any(each.given and each.rows for each in inquiry.estimates):
        inquiry.unadjusted = _terms(asked, data, asked.y, ()).regression((), asked.robust)
    for each in inquiry.estimates:
        if each.role == ANSWER and each.given:
            inquiry.cautions += filter(None, map(on_sign, each.rows, inquiry.unadjusted))
    is_learned = not (asked.as_drawn or inquiry.is_randomized or asked.x[1:] or asked.y[1:])
    if (
        graph is None
        or not (is_learned and asked.search)
        or inquiry.effect
        or inquiry.answer == UNKNOWN
    ):
        return
    sample, given = (
        linear_sample(graph, data, asked.covariates),
        reading_order(inquiry.chosen or ()),
    )
    if rival := rival_to_near_copy(graph, sample, asked.x[0], asked.y[0], given, asked.knowledge):
        nodes, row = rival.answer.nodes, None
        if nodes is not None:
            row = _terms(asked, data, asked.y, nodes).regression(nodes, asked.robust)[0]
        inquiry.cautions.append(on_rival(rival, row))


def _terms(
    asked: Question, data: pd.DataFrame | Covariance, y: Sequence[Node], given: Collection[Node]
) -> Terms:
    return Terms(
        data,
        asked.x,
        y,
        given,
        asked.covariates,
        drop_incomplete=asked.drop_incomplete,
        reference=asked.reference,
        by_rank=asked.by_rank and isinstance(data, pd.DataFrame),
    )


def _add_risks(
    inquiry: Inquiry, data: pd.DataFrame | Covariance, y: Node, given: frozenset[Node]
) -> None:
    try:
        terms = _terms(inquiry.question, data, [y], given)
        about = {"x": inquiry.x[0], "y": y, "is_binary_exposure": terms.is_binary(inquiry.x[0])}
        inquiry.risks += [about | row for row in standardised_risks(terms, given)]
        inquiry.cautions += filter(None, [on_step(terms)])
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
