"""The answer about an effect, in sentences and tables."""

from collections.abc import Sequence

from ..adjustment.sets import NO_EFFECT, UNKNOWN
from ..adjustment.tally import CONFLICTING, ILLEGAL, AdjustmentTally, set_text
from ..fitting.effects.rival import EffectSearch
from ..fitting.effects.terms import Row
from ..graph.edges import format_name
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node, as_node
from ..pipeline.effect_query import MOST_SETS, SENSITIVITY, Estimate, Inquiry
from .fits import on_goodness
from .formatting import Spell, TextTable, bullets, counted, paragraphs, sentences
from .probabilities import of_effect, on_cautions

CAVEAT = (
    "The estimate assumes linear effects. Its 95% interval takes the graph as known, and so leaves "
    "out any doubt about the graph."
)
MOST_POSSIBLE = 20
_ONE_GRAPH = "By the selected graph alone, which leaves out the doubt about it:"
# A smaller difference of BIC is odds of less than 20 to 1: no strong evidence (Raftery 1995).
STRONG = 6


def _on_answer(inquiry: Inquiry, spell: Spell) -> str | None:
    found, given = inquiry.adjustment, inquiry.question.given
    if found is None or given is None:
        return spell(found) if found else None
    # A set may be valid only because there is no effect, or only with the knowledge.
    grounds = f"\n{spell(found)}" if found.answer == NO_EFFECT or found.needs_knowledge else ""
    if inquiry.objection is None:
        return f"valid: adjusting for {set_text(given)} gives the total effect.{grounds}"
    instead = "" if found.nodes is None else f"\nAdjust for {set_text(found.nodes)} instead."
    return f"not valid: {spell(inquiry.objection)}{instead}{grounds}"


def what_data_would_add(inquiry: Inquiry, graph: MixedGraph | None) -> str | None:
    if inquiry.answer == NO_EFFECT and not inquiry.ruled_out and inquiry.effect is None:
        return "--data FILE shows how well a graph with an effect fits."
    is_one_graph = inquiry.question.as_drawn is True and graph is not None and graph.kind == "mixed"
    if inquiry.answer == UNKNOWN and not is_one_graph and not (inquiry.x[1:] or inquiry.y[1:]):
        return "--data FILE lists the values that the effect can take."
    return None


def _on_sets(inquiry: Inquiry) -> str | None:
    if not (sets := inquiry.sets):
        return None if sets is None else "There is no valid adjustment set to list."
    heading = f"There {'are' if sets[1:] else 'is'} {counted(len(sets), 'minimal adjustment set')}"
    if inquiry.has_more_sets:
        heading = (
            f"These are the first {MOST_SETS:,} minimal adjustment sets; --exclude gives fewer"
        )
    estimated = {each.given for each in inquiry.estimates if each.rows}
    if estimated.issuperset(sets):
        return f"{heading}."
    return bullets(f"{heading}:", list(map(set_text, sets)))


def _on_balance(inquiry: Inquiry) -> str | None:
    if inquiry.imbalance or not inquiry.is_randomized or inquiry.balance_tests is None:
        return inquiry.imbalance
    if not inquiry.balance_tests:
        return "For a check of balance, put the variables measured beforehand in an earlier tier."
    earlier = counted(inquiry.balance_tests, "test")
    return f"The balance check passed: {earlier} found no dependence on earlier variables."


def _on_fit(inquiry: Inquiry) -> str | None:
    if inquiry.fit is None or not inquiry.fit.is_bad:
        return None
    return f"{on_goodness(inquiry.fit, 'The graph')} The answer is no better than the graph."


def _on_obstacle(inquiry: Inquiry, spell: Spell) -> str | None:
    if inquiry.obstacle is None:
        return None
    lacking = "No graph with an effect was compared" if inquiry.fit else "The graph was not fitted"
    return f"{lacking}. {spell(inquiry.obstacle)}"


def _worse(difference: float) -> str:
    return f"{abs(difference):,.1f} BIC {'better' if round(difference, 1) < 0 else 'worse'}"


def _verdict(difference: float) -> str:
    if difference <= -STRONG:
        return 'It fits better, so the data speak against "no effect".'
    if difference < STRONG:
        return f"It fits about as well: a gap under {STRONG} does not rule out an effect."
    return "It fits worse, which counts against an effect, but cannot rule out a small one."


def on_search(search: EffectSearch, own_bic: float) -> str:
    path = " --> ".join(map(format_name, search.path))
    compared = f"{_worse(search.with_effect.bic - own_bic)} than this graph"
    if own_bic - search.without.bic >= 0.05:
        compared += f", and {_worse(search.difference)} than the best graph found with no effect"
    tried = counted(search.paths_tried, "directed path")
    obeyed = "obeyed the knowledge" if search.knowledge else "had no knowledge to obey"
    return (
        f"The best graph found with an effect has {path}. It is {compared}. "
        f"{_verdict(search.difference)}\nThis is a search, and may miss better graphs. It tried "
        f"{tried}, {obeyed}, and assumes linear Gaussian data."
    )


def _on_tally(tally: AdjustmentTally) -> str:
    cure = "--repair replaces each graph that has no answer by the nearest that has one."
    needs_cure = ILLEGAL in tally.answers or CONFLICTING in tally.answers
    return paragraphs(f"Among {tally.size:,} graphs:", str(tally), cure if needs_cure else None)


def _figure(value: float) -> str:
    """Four significant digits, with no exponent for the sizes that money and counts have."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _figures(row: Row) -> list[str]:
    return [_figure(row[key]) for key in ("estimate", "low", "high")]


def _exposure(row: Row) -> Node:
    if "category" not in row:
        return as_node(row["x"])
    return f"{row['x']}: {row['category']} against {row['reference']}"


def _on_unadjusted(inquiry: Inquiry) -> str | None:
    if not (rows := inquiry.unadjusted):
        return None
    slopes = [
        _figure(row["estimate"]) + (f" for {_exposure(row)} on {row['y']}" if rows[1:] else "")
        for row in rows
    ]
    given = "Given the covariates alone" if inquiry.question.covariates else "Unadjusted"
    return f"{given}, the slope is {'; '.join(slopes)}."


def _table(inquiry: Inquiry, estimates: Sequence[Estimate]) -> str:
    header = ["effect of", "on", "adjusted for", "estimate", "low", "high"]
    is_check = estimates[0].role == SENSITIVITY
    has_shares, best = is_check and inquiry.tally, [] if is_check else inquiry.most_precise()
    header += ["share valid"] if has_shares else ["std. error", ""] if best else []
    rows = []
    for each in estimates:
        adjusted = set_text({*(each.given or ()), *inquiry.question.covariates})
        for row in each.rows:
            mark = "most precise" if any(row is one for one in best) else ""
            more = [each.share] if has_shares else [_figure(row["std_error"]), mark] if best else []
            rows.append([_exposure(row), row["y"], adjusted, *_figures(row), *more])
    return TextTable(header, rows).text()


def _on_risks(inquiry: Inquiry) -> str | None:
    if not inquiry.risks:
        return None
    cause = format_name(inquiry.x[0])
    if "category" in inquiry.risks[0]:
        compared = f"each category of {cause} with {inquiry.risks[0]['reference']}"
    elif inquiry.risks[0]["is_binary_exposure"]:
        compared = f"the higher value of {cause} with the lower"
    else:
        compared = f"{cause} raised by 1 in every row with {cause} as it is"
    rows = [
        [
            row["y"],
            sentences(row["measure"], row.get("category") and f"({row['category']})"),
            *_figures(row),
        ]
        for row in inquiry.risks
    ]
    return paragraphs(
        "The outcome is binary. These are the risks of its higher value, standardised over the "
        f"adjustment set by a logistic regression. They compare {compared}.",
        TextTable(["outcome", "measure", "estimate", "low", "high"], rows).text(),
    )


def _on_possible(inquiry: Inquiry) -> str | None:
    if (table := inquiry.possible) is None:
        return None
    covariates = inquiry.question.covariates
    rows = []
    for given, *values in table.itertuples(index=False):
        if given is None:
            rows.append(["(no effect)", "0", "", ""])
        else:
            rows.append([set_text({*given, *covariates}), *map(_figure, values)])
    if (hidden := len(rows) - MOST_POSSIBLE) > 1:
        half = MOST_POSSIBLE // 2
        rows[half:-half] = [[f"({hidden:,} more between: see --json)", "", "", ""]]
    heading = (
        f"Across the members of the class, the effect of {format_name(inquiry.x[0])} on "
        f"{format_name(inquiry.y[0])} can take these values:"
    )
    shown = TextTable(["adjusted for", "estimate", "low", "high"], rows).text()
    return paragraphs(*([heading, shown] if rows else []), table.attrs["summary"])


def caveat_of(inquiry: Inquiry) -> str:
    rows = [row for each in inquiry.estimates for row in each.rows]
    randomized = sentences(
        "The estimate and its 95% interval rest on the randomisation, and not on the graph.",
        None
        if any("category" in row for row in rows)
        else "For an exposure of more than two values, they assume a linear effect.",
    )
    return sentences(
        randomized if inquiry.is_randomized else CAVEAT,
        "The standard errors are robust." if any(row.get("robust") for row in rows) else None,
        "Choosing a set by its standard error makes its interval a little too narrow."
        if inquiry.most_precise()
        else None,
        None
        if inquiry.has_rows
        else "Robust errors, and the risks of a binary outcome, need rows, which a matrix lacks.",
    )


def _on_estimates(inquiry: Inquiry) -> str:
    regressions = [each for each in inquiry.estimates if each.given is not None and each.rows]
    own = [each for each in regressions if each.role != SENSITIVITY]
    others = [each for each in regressions if each.role == SENSITIVITY]
    is_nil = any(each.given is None for each in inquiry.estimates)
    if inquiry.adjustment is None:
        label = "Each estimate holds only in the share of the graphs in which its set is valid."
        if inquiry.tally and inquiry.tally.answers[NO_EFFECT]:
            share = inquiry.tally.answers[NO_EFFECT] / inquiry.tally.size
            label += f" In {share:.0%} of the graphs there is no effect, and the estimate is 0."
    elif inquiry.tally:
        label = "Not the answer, but what other sets give. Each holds only where its set is valid."
    else:
        label = "Not the answer, but what a valid set gives. By the graph, it should be near 0."
    return paragraphs(
        "By this answer, the estimate is 0." if is_nil else None,
        _table(inquiry, own) if own else None,
        _on_unadjusted(inquiry),
        _on_risks(inquiry),
        f"A check of sensitivity. {label}\n\n{_table(inquiry, others)}" if others else None,
        caveat_of(inquiry) if regressions else None,
    )


def of_inquiry(inquiry: Inquiry, remarks: Sequence[str] = (), spell: Spell = str) -> str:
    """``remarks`` are sentences on how the input was read, and follow the answer."""
    search, fit, ruled_out = inquiry.search, inquiry.fit, inquiry.ruled_out
    effect, posterior = inquiry.effect, inquiry.posterior
    return paragraphs(
        of_effect(effect, posterior, spell) if effect and posterior else None,
        _ONE_GRAPH if effect and not inquiry.is_randomized else None,
        _on_answer(inquiry, spell),
        f"The knowledge itself rules out an effect: {ruled_out}." if ruled_out else None,
        *remarks,
        _on_fit(inquiry),
        _on_obstacle(inquiry, spell),
        on_search(search, fit.bic) if search and fit else None,
        _on_possible(inquiry),
        _on_tally(inquiry.tally) if inquiry.tally else None,
        _on_sets(inquiry),
        _on_estimates(inquiry),
        on_cautions(
            [each for each in inquiry.cautions if not effect or each not in effect.cautions], spell
        ),
        *map(spell, inquiry.failures),
        _on_balance(inquiry),
    )
