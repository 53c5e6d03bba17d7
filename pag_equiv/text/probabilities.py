"""A posterior in sentences and tables."""

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

from ..adjustment.sets import on_unconfounded
from ..fitting.assumptions import (
    CURVATURE,
    DEPENDENT,
    FAILED,
    MISFIT,
    MODERATE,
    NOT_CHECKED,
    OF_ROWS,
    REPEATED,
    SEVERE,
    SLIGHT,
    SPREAD,
    TAILS,
    Check,
)
from ..fitting.probabilities.effect_result import Effect, Interval
from ..fitting.probabilities.posterior_result import LEAST_TO_CHECK, Weights
from ..graph.edges import LEFTWARD, MIRRORED, Edge, format_name, tokens_by_pair
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from ..knowledge.statements import Knowledge
from . import formatting
from .factors import left_open, loadings_of, on_dispersion
from .formatting import Spell, TextTable, amount, counted, on_codings, paragraphs, sentences

# An edge with this probability counts as likely. The calibration was measured at it.
LIKELY = 0.8
# Above this probability of "unknown", an effect's interval was not shown to hold the truth.
MOST_UNKNOWN = 0.2
MOST_COLUMNS = 4

FAULTS = {
    CURVATURE: "curved relations",
    SPREAD: "uneven spread",
    TAILS: "heavy tails",
    MISFIT: "correlations that the best graph does not explain",
    DEPENDENT: "rows that depend on those before them",
    REPEATED: "repeated rows",
}
_WHAT_TO_TRY = {
    CURVATURE: "transform those columns, or compare with FCI's graph under the test gcm",
    SPREAD: "take logarithms of those columns, or look for an interaction",
    TAILS: "look for outliers, since a few rows may decide an edge",
    MISFIT: "look for a hidden cause of several of those columns",
    DEPENDENT: "use the changes from row to row, or make their group a covariate",
    REPEATED: "keep one row for each case",
}
_HEADINGS = {SLIGHT: "nearly met", MODERATE: "met only roughly", SEVERE: "NOT met"}


class PairChances(NamedTuple):
    """A pair's ``edge`` in the selected graph, its likeliest ``rival``, and their probabilities.

    Tokens run from a to b, and are empty for no edge. ``adjacent`` is that of any edge.
    """

    a: Node
    b: Node
    edge: str
    probability: float
    adjacent: float
    rival: str
    rival_probability: float


def chance(probability: float) -> str:
    """Draws cannot show that a thing is certain, or impossible."""
    return (
        "<0.01"
        if probability < 0.005
        else ">0.99"
        if probability >= 0.995
        else f"{probability:.2f}"
    )


def pair_chances(weights: Weights) -> list[PairChances]:
    """Return each pair with an edge in any class: those of ``best`` first, surest first."""
    own = tokens_by_pair(weights.best.edges)
    shares: dict[tuple[Node, Node], dict[str, float]] = {pair: {} for pair in own}
    for a, token, b, probability in weights.edge_probabilities().itertuples(index=False):
        shares.setdefault((a, b), {})[token] = probability
    rows = []
    for (a, b), chances in shares.items():
        adjacent, edge = min(sum(chances.values()), 1.0), own.get((a, b), "")
        chances = chances | {"": 1 - adjacent}
        probability = chances.pop(edge, 0.0)
        rival = max(chances, key=chances.__getitem__)
        rows.append(PairChances(a, b, edge, probability, adjacent, rival, chances[rival]))
    return sorted(
        rows, key=lambda row: -round(row.probability if row.edge else row.adjacent - 2, 6)
    )


def edge_table(weights: Weights, least_rival: float = 0.1) -> TextTable:
    """List the selected graph's edges, and the pairs that it leaves out against the odds."""
    return _table_of(pair_chances(weights), least_rival)


def _table_of(pairs: list[PairChances], least_rival: float = 0.1) -> TextTable:
    rows = [
        (
            rightward(row.a, row.edge, row.b) if row.edge else _no_edge(row.a, row.b),
            chance(row.probability),
            chance(row.adjacent),
            f"{rightward(row.a, row.rival, row.b)} ({chance(row.rival_probability)})"
            if row.rival_probability >= least_rival
            else "",
        )
        for row in pairs
        if row.edge or row.adjacent > 0.5
    ]
    return TextTable(("edge", "probability", "any edge", "or else"), rows)


def factor_table(weights: Weights) -> TextTable:
    chances = {(factor, column): p for factor, column, p in weights.factor_chances}
    rows = []
    for factor, loadings in loadings_of(weights.factors.fit).items() if weights.factors else ():
        columns = (
            f"{format_name(v)} {size:.2f} ({chance(chances[factor, v])})" for v, size in loadings
        )
        rows.append((format_name(factor), chance(chances[factor, None]), ", ".join(columns)))
    return TextTable(("factor", "probability", "its columns: loading (probability)"), rows)


def joined_by_factors(weights: Weights) -> set[frozenset[Node]]:
    """Return the pairs that the reported graph's PAG joins, and that graph itself does not."""
    if weights.factors is None:
        return set()
    in_pag, drawn = (
        {frozenset((edge.a, edge.b)) for edge in graph.edges}
        for graph in (weights.factors.pag, weights.factors.graph)
    )
    return in_pag - drawn


def tables(weights: Weights) -> list[TextTable]:
    """A factor stands in place of the clique that it explains."""
    explained = joined_by_factors(weights)
    others = [row for row in pair_chances(weights) if frozenset((row.a, row.b)) not in explained]
    return [table for table in (factor_table(weights), _table_of(others)) if table.rows]


def on_factors(weights: Weights) -> str | None:
    if (model := weights.factors) is None or not model.was_searched:
        return None
    if not weights.constants["most_factors"]:
        return "The search met no factor, or hidden variable behind many columns, to weigh."
    if not model.graph.latent:
        return (
            "No factor, or hidden variable behind many columns, is reported. Graphs with one have "
            f"probability {chance(weights.chance_of_a_factor)}, but one behind only three columns "
            "can seldom be told from three edges."
        )
    explained = joined_by_factors(weights)
    left_out = sum(frozenset((edge.a, edge.b)) in explained for edge in weights.best.edges)
    return sentences(
        "A factor is a hidden variable behind three or more columns.",
        f"Factors explain {counted(left_out, 'edge')} of the selected graph." if left_out else None,
        on_dispersion(model.dispersion),
        *left_open(model.fit),
    )


def rightward(a: Node, token: str, b: Node) -> str:
    """Write an edge as a graph prints it, with a lone arrowhead at the right."""
    if not token:
        return "no edge"
    return str(Edge(b, MIRRORED[token], a) if token in LEFTWARD else Edge(a, token, b))


def _no_edge(a: Node, b: Node) -> str:
    return f"(none: {format_name(a)}, {format_name(b)})"


def on_edges(weights: Weights) -> str:
    if not (edges := [row for row in pair_chances(weights) if row.edge]):
        return "The selected graph has no edge."
    likely = sum(row.probability >= LIKELY for row in edges)
    return (
        f"The selected graph has {counted(len(edges), 'edge')}, {likely} of them with a "
        f"probability of {LIKELY} or more for both marks."
    )


def on_model(weights: Weights) -> str:
    names = ", ".join(map(format_name, weights.covariates))
    return sentences(
        weights.why_model or f"The model of the data is the {weights.model_in_words}.",
        f"Regressed out as covariates: {names}." if names else None,
    )


def columns_of(check: Check) -> str:
    names = ", ".join(map(format_name, check.columns[:MOST_COLUMNS]))
    more = len(check.columns) - MOST_COLUMNS
    return f"{names} and {more} more" if more > 0 else names


def on_assumptions(weights: Weights) -> str:
    unchecked = [check.name for check in weights.checks if check.verdict == NOT_CHECKED]
    left = (
        f"Not checked, since these need continuous columns: {', '.join(unchecked)}."
        if unchecked
        else None
    )
    if weights.unchecked and not left:
        columns = counted(len(weights.unchecked), "column")
        left = f"{columns} of categories could be checked only for misfit."
    if not (failed := _failed_checks(weights)):
        passed = [check.name for check in weights.checks if check.verdict != NOT_CHECKED]
        return sentences(f"Assumptions: the data show no {_either(passed)}.", left)
    return sentences(on_faults(weights), what_to_try(failed[0]), left)


def _failed_checks(weights: Weights) -> list[Check]:
    """Return them with the worst first."""
    grades = list(_HEADINGS)
    return sorted(
        (check for check in weights.checks if check.verdict == FAILED),
        key=lambda check: (-grades.index(check.grade or SEVERE), check.name not in OF_ROWS),
    )


def on_faults(weights: Weights) -> str | None:
    if not (failed := _failed_checks(weights)):
        return None
    worst = failed[0]
    if worst.name in OF_ROWS:  # the other checks then fail for that reason
        failed = [worst]
    faults = "; ".join(graded(_fault(each), each) for each in failed)
    flattened = "The probabilities were flattened for that"
    flattened += "." if worst.grade == SLIGHT else ", and may still be too sure."
    return sentences(
        f"Assumptions {_HEADINGS[worst.grade or SEVERE]}: the data show {faults}.",
        flattened if weights.power < 1 else None,
    )


def _fault(check: Check) -> str:
    return sentences(FAULTS[check.name], f"({columns_of(check)})" if check.columns else None)


def graded(text: str, check: Check) -> str:
    return f"{text}, {check.grade}" if check.grade else text


def what_to_try(check: Check) -> str:
    return f"For the {check.name}, {_WHAT_TO_TRY[check.name]}."


def _either(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}" if names[1:] else names[0]


def on_convergence(weights: Weights) -> str:
    error = f"the largest Monte Carlo error of an edge's probability is {weights.error:.2f}"
    if weights.converged:
        return f"The chains have converged: {error}."
    return (
        f"The chains have NOT converged within their budget: {error}. "
        f"Run with effort={4 * weights.effort}."
    )


def class_chance(weights: Weights, probability: float) -> str:
    return f"{probability:.3f}" if probability else f"below {1 / sum(weights.counts):.1g}"


def on_classes(weights: Weights, start: str = "the start") -> str:
    own = None
    if (probability := weights.start_probability) is not None:
        which = f"That of {start}"
        if not weights.is_start_valid:
            which = f"That of the valid graph nearest to {start}, which is invalid,"
        own = f"{which} has {class_chance(weights, probability)}."
    return sentences(
        f"The most probable of {counted(len(weights.graphs), 'class', 'classes')} drawn has "
        f"probability {weights.probabilities[0]:.3f}.",
        own,
    )


def on_truth(weights: Weights, truth: MixedGraph) -> str:
    """``truth`` is the true class's graph on the same nodes, restricted as the classes are."""
    true = tokens_by_pair(truth.edges)
    table = weights.edge_probabilities()
    likely = [Edge(*row[:3]) for row in table.itertuples(index=False) if row[3] >= LIKELY]
    right = sum(true.get((a, b)) == token for a, token, b in likely)
    return (
        f"Of the {counted(len(likely), 'edge')} with a probability of {LIKELY} or more, {right} "
        f"{'is' if right == 1 else 'are'} right, among {counted(len(true), 'true edge')}. The "
        f"true class has probability {class_chance(weights, weights.probability_of(truth))}."
    )


def on_posterior(weights: Weights, start: str = "the start") -> list[str]:
    return [
        on_edges(weights),
        *filter(None, [on_factors(weights)]),
        on_model(weights),
        on_assumptions(weights),
        on_convergence(weights),
        on_classes(weights, start),
    ]


def of_posterior(weights: Weights, spell: Spell = str) -> str:
    shown = [table.text() for table in tables(weights)]
    return paragraphs(*shown, spell("\n".join(on_posterior(weights))))


def with_interval(found: Effect | Interval) -> str:
    return formatting.with_interval(found.estimate, found.low, found.high)


def answer_table(effect: Effect) -> TextTable:
    rows = [
        ("no effect", chance(effect.no_effect)),
        ("identified by adjustment", chance(effect.identified)),
        ("unknown", chance(effect.unknown)),
    ]
    return TextTable(("answer", "probability"), rows)


def on_effect(effect: Effect) -> str:
    x, y = format_name(effect.x), format_name(effect.y)
    if isnan(effect.estimate):
        none = f"No class that was drawn settles the effect of {x} on {y}, so there is no estimate."
        return sentences(none, on_unadjusted(effect))
    if effect.unknown > 0.5:
        return sentences(
            f"Most of the probability is on classes that leave the effect of {x} on {y} unknown, "
            "so there is no estimate to rely on. More background knowledge may settle it.",
            on_unadjusted(effect),
        )
    doubt = (
        f"That leaves out the classes in which it is unknown, which have {chance(effect.unknown)}, "
        "so do not rely on it."
    )
    return sentences(
        _on_size(effect),
        on_codings(effect.codings),
        doubt if effect.unknown > MOST_UNKNOWN else None,
        on_unadjusted(effect),
        on_measures(effect),
    )


def _on_size(effect: Effect) -> str:
    """A median of 0 says nothing of an effect's size, so its two parts are then given apart."""
    x, y = format_name(effect.x), format_name(effect.y)
    if effect.estimate:
        return (
            f"One more unit of {x} changes {y} by {with_interval(effect)}, over the classes that "
            "give an answer, with no effect as 0."
        )
    nil = (
        f"{x} has no effect on {y}, or none that these rows can show, with probability "
        f"{chance(effect.no_effect)}."
    )
    if effect.if_any is None or effect.identified < LEAST_TO_CHECK:
        return nil
    return (
        f"{nil} If it has one, one more unit of it changes {y} by {with_interval(effect.if_any)}."
    )


def on_unadjusted(effect: Effect) -> str | None:
    return (
        None
        if isnan(effect.unadjusted)
        else f"The unadjusted slope is {amount(effect.unadjusted)}."
    )


def on_measures(effect: Effect) -> str | None:
    """Give the risks of a binary outcome, and the contrasts of an exposure's categories."""
    if effect.identified < LEAST_TO_CHECK or not (effect.risks or effect.contrasts):
        return None
    clauses = [f"the {each.name} is {with_interval(each)}" for each in effect.risks]
    clauses += [f"{each.name} is {with_interval(each)}" for each in effect.contrasts]
    start = "If there is an effect" if effect.no_effect >= 0.005 else "In other terms"
    return f"{start}, {'; '.join(clauses)}."


def on_cautions(cautions: Sequence[str], spell: Spell = str) -> str:
    return "\n".join(f"Caution: {spell(each)}" for each in dict.fromkeys(cautions))


def on_grounds(effect: Effect, knowledge: Knowledge | None) -> str | None:
    """Every class was drawn under the knowledge, so each answer rests on it."""
    is_assumed = knowledge and knowledge.unconfounded and effect.unknown <= 0.5
    return on_unconfounded(knowledge) if knowledge and is_assumed else None


def set_text(given: tuple[Node, ...]) -> str:
    return ", ".join(map(format_name, given)) or "nothing"


def set_table(effect: Effect, most: int = 5) -> TextTable:
    rows = [
        (
            set_text(each.given),
            chance(each.probability),
            amount(each.estimate),
            amount(each.std_error),
        )
        for each in effect.sets[:most]
    ]
    return TextTable(("adjusted for", "probability", "estimate", "std error"), rows)


def is_randomized(node: Node, knowledge: Knowledge | None) -> bool:
    return knowledge is not None and node in knowledge.randomized


def effect_in_brief(effect: Effect, weights: Weights, spell: Spell = str) -> str:
    x, y = format_name(effect.x), format_name(effect.y)
    if is_randomized(effect.x, weights.knowledge):
        answer = sentences(
            f"{x} was randomised, so its effect is identified whatever the graph. One more unit of "
            f"it changes {y} by {with_interval(effect)}.",
            on_codings(effect.codings),
            on_measures(effect),
        )
        return paragraphs(answer, on_cautions(effect.cautions, spell))
    return paragraphs(
        f"The effect of {x} on {y}, over all classes:",
        answer_table(effect).text(),
        sentences(on_effect(effect), on_grounds(effect, weights.knowledge)),
        on_cautions(effect.cautions, spell),
    )


def of_effect(effect: Effect, weights: Weights, spell: Spell = str) -> str:
    return paragraphs(
        effect_in_brief(effect, weights, spell),
        set_table(effect).text() if effect.sets else None,
        spell(
            sentences(
                on_assumptions(weights), None if weights.converged else on_convergence(weights)
            )
        ),
    )
