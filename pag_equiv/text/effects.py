"""The answer about an effect, in sentences and tables."""

from collections.abc import Sequence

from ..adjustment.sets import NO_EFFECT
from ..adjustment.tally import ILLEGAL, AdjustmentTally, set_text
from ..fitting.effect_search import EffectSearch
from ..graph.edges import format_name
from ..pipeline.inquiry import Estimate, Inquiry
from .fits import on_goodness
from .formatting import Spell, TextTable, counted, paragraphs

CAVEAT = (
    "The estimate assumes linear effects. Its 95% interval takes the graph as known, and so leaves "
    "out any doubt about the graph."
)
# A smaller difference of BIC is odds of less than 20 to 1: no strong evidence (Raftery 1995).
STRONG = 6


def _on_answer(inquiry: Inquiry, spell: Spell) -> str | None:
    found = inquiry.adjustment
    if found is None or inquiry.given is None:
        return spell(found) if found else None
    # A set may be valid only because there is no effect, or only with the knowledge.
    grounds = f"\n{spell(found)}" if found.answer == NO_EFFECT or found.needs_knowledge else ""
    if inquiry.objection is None:
        return f"valid: adjusting for {set_text(inquiry.given)} gives the total effect.{grounds}"
    instead = "" if found.nodes is None else f"\nAdjust for {set_text(found.nodes)} instead."
    return f"not valid: {spell(inquiry.objection)}{instead}{grounds}"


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
    cure = "--repair makes each illegal graph legal, so that it has an answer."
    return paragraphs(
        f"Among {tally.size:,} graphs:", str(tally), cure if ILLEGAL in tally.answers else None
    )


def _table(estimates: Sequence[Estimate], with_share: bool) -> str:
    header = ["effect of", "on", "adjusted for", "estimate", "low", "high"]
    rows = [
        [row["x"], row["y"], set_text(each.given or ())]
        + [f"{row[key]:.4g}" for key in ("estimate", "low", "high")]
        + ([each.share] if with_share else [])
        for each in estimates
        for row in each.rows
    ]
    return TextTable([*header, "share valid"] if with_share else header, rows).text()


def _on_estimates(inquiry: Inquiry) -> str:
    regressions = [each for each in inquiry.estimates if each.given is not None and each.rows]
    own = [each for each in regressions if each.is_answer]
    others = [each for each in regressions if not each.is_answer]
    is_nil = any(each.given is None for each in inquiry.estimates)
    if inquiry.adjustment is None:
        label = "Each estimate holds only in the share of the graphs in which its set is valid."
        if inquiry.tally and inquiry.tally.answers[NO_EFFECT]:
            share = inquiry.tally.answers[NO_EFFECT] / inquiry.tally.size
            label += f" In {share:.0%} of the graphs there is no effect, and the estimate is 0."
    elif inquiry.tally:
        label = "Not the answer, but what other sets give. Each holds only where its set is valid."
    else:
        label = "Not the answer, but what the given set gives. By the graph, it should be near 0."
    checks = f"A check of sensitivity. {label}\n\n{_table(others, bool(inquiry.tally))}"
    return paragraphs(
        "By this answer, the estimate is 0." if is_nil else None,
        _table(own, False) if own else None,
        checks if others else None,
        CAVEAT if regressions else None,
    )


def of_inquiry(inquiry: Inquiry, remarks: Sequence[str] = (), spell: Spell = str) -> str:
    """``remarks`` are sentences on how the input was read, and follow the answer."""
    search, fit, ruled_out = inquiry.search, inquiry.fit, inquiry.ruled_out
    return paragraphs(
        _on_answer(inquiry, spell),
        f"The knowledge itself rules out an effect: {ruled_out}." if ruled_out else None,
        *remarks,
        _on_fit(inquiry),
        _on_obstacle(inquiry, spell),
        on_search(search, fit.bic) if search and fit else None,
        _on_tally(inquiry.tally) if inquiry.tally else None,
        _on_estimates(inquiry),
    )
