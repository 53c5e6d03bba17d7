"""The top of an evaluation's page: the answer and its size, then the doubt, then any caution."""

from math import isnan
from typing import NamedTuple

from pag_equiv.fitting.probabilities.posterior_result import LEAST_TO_CHECK, Effect, Weights
from pag_equiv.graph.edges import format_name
from pag_equiv.pipeline import Evaluation
from pag_equiv.text import evaluations, factors
from pag_equiv.text import probabilities as words
from pag_equiv.text.fits import fit_verdict
from pag_equiv.text.formatting import amount, counted, on_codings, sentences
from pag_equiv.text.probabilities import LIKELY, MOST_UNKNOWN, chance, with_interval

from ..flags import without_cures

# From this probability on, "no effect" moves the 95% interval, so the size is also given apart.
_MOVES_THE_INTERVAL = 0.025


class Headline(NamedTuple):
    answer: str
    doubt: str
    cautions: list[str]


def headline(result: Evaluation, effect: Effect | None) -> Headline:
    cautions = [evaluations.on_unfinished(result)]
    if posterior := result.posterior:
        answer, doubt = _on_effect(effect, posterior) if effect else _on_graph(posterior)
        cautions += dict.fromkeys(effect.cautions) if effect else ()
        cautions.append(words.on_faults(posterior))
        if not posterior.converged:
            cautions.append(on_sampling(posterior))
    else:
        answer, doubt = _on_selection(result)
        cautions += evaluations.on_frequencies(result), evaluations.on_overruling(result)
    return Headline(answer, doubt, [without_cures(each) for each in cautions if each])


def on_sampling(weights: Weights) -> str:
    error = f"an edge's probability has a standard error of up to {weights.error:.2f}"
    if weights.converged:
        return f"The probabilities come from random sampling, and {error}."
    return f"The probabilities are rough, since the sampling did not converge: {error}."


def _on_selection(result: Evaluation) -> tuple[str, str]:
    choice = result.choice
    if result.factors:
        answer, subject = factors.headline(result.factors), "The graph"
    else:
        answer, subject = without_cures(evaluations.on_choice(result)), "It"
    if choice is None:
        return answer, ""
    fit = fit_verdict(choice.fit, subject) if choice.fit else None
    return answer, sentences(fit, evaluations.on_stability(choice))


def _on_graph(weights: Weights) -> tuple[str, str]:
    edges = [row for row in words.pair_chances(weights) if row.edge]
    if not edges:
        return "The selected graph has no edge.", ""
    there = sum(row.adjacent >= LIKELY for row in edges)
    marked = sum(row.probability >= LIKELY for row in edges)
    answer = f"The selected graph has {counted(len(edges), 'edge')}."
    doubt = (
        f"Edges with a probability of {LIKELY} or more: {there} as a link between two variables, "
        f"and {marked} with the marks at both ends, which give the direction."
    )
    if found := [each for _, column, each in weights.factor_chances if column is None]:
        hidden = counted(len(found), "factor, or hidden variable", "factors, or hidden variables")
        answer = f"The data point to {hidden} behind several columns. {answer}"
        likely = sum(each >= LIKELY for each in found)
        doubt = f"Factors with a probability of {LIKELY} or more: {likely}. {doubt}"
    elif weights.factors and weights.chance_of_a_factor > 0.5:
        doubt += (
            f" With probability {chance(weights.chance_of_a_factor)}, some hidden variable is "
            "behind three or more columns, but none could be singled out."
        )
    return answer, doubt


def _on_effect(effect: Effect, weights: Weights) -> tuple[str, str]:
    x, y = format_name(effect.x), format_name(effect.y)
    size = f"One more unit of {x} changes {y} by {with_interval(effect)}."
    codings = on_codings(effect.codings)
    warning = "Read the cautions before you rely on it." if effect.cautions else None
    if words.is_randomized(effect.x, weights.knowledge):
        doubt = f"{x} was randomised, so this does not depend on the graph."
        return sentences(size, codings, warning), doubt
    if isnan(effect.estimate) or effect.unknown > 0.5:
        return f"These data do not settle the effect of {x} on {y}.", _on_unknown(effect)

    if_any = effect.if_any if effect.identified >= LEAST_TO_CHECK else None
    unknown = sentences(
        f"With probability {chance(effect.unknown)}, no adjustment is sure to give the effect.",
        "Any interval here leaves that case out, so do not rely on it."
        if effect.unknown > MOST_UNKNOWN
        else None,
        words.on_grounds(effect, weights.knowledge),
    )
    if not effect.estimate:  # the median is "no effect", which says nothing of a size
        has = "probably has" if effect.no_effect > 0.5 else "may have"
        answer = f"{x} {has} no effect on {y}, or none that these rows can show."
        doubt = sentences(
            f"That has probability {chance(effect.no_effect)}.",
            if_any
            and f"If there is an effect, one more unit of {x} changes {y} by "
            f"{with_interval(if_any)}.",
            codings if if_any else None,
            unknown,
        )
        return sentences(answer, warning), doubt
    nil = (
        f"With probability {chance(effect.no_effect)} there is no effect, or none that these rows "
        "can show."
    )
    if if_any and effect.no_effect >= _MOVES_THE_INTERVAL:
        nil += f" That counts as 0 above. If there is one, it is {with_interval(if_any)}."
    return sentences(size, codings, warning), sentences(nil, unknown)


def _on_unknown(effect: Effect) -> str:
    return sentences(
        f"With probability {chance(effect.unknown)}, there may be an effect that no adjustment is "
        f"sure to give. With {chance(effect.no_effect)}, there is none.",
        None
        if isnan(effect.unadjusted)
        else f"The unadjusted slope is {amount(effect.unadjusted)}, which is an association and "
        "need not be an effect.",
        None if isnan(effect.unadjusted) else on_codings(effect.codings),
    )
