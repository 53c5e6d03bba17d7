"""The sections of an evaluation's page that a posterior fills."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pag_equiv.fitting.assumptions import (
    CURVATURE,
    DEPENDENT,
    FAILED,
    MISFIT,
    REPEATED,
    SPREAD,
    TAILS,
)
from pag_equiv.fitting.probabilities.posterior_result import Effect, Weights, cause_probabilities
from pag_equiv.graph.edges import format_name, tokens_by_pair
from pag_equiv.graph.nodes import reading_order
from pag_equiv.metrics.confusion import ordered_pairs
from pag_equiv.text import probabilities as words
from pag_equiv.text.formatting import Spell, TextTable, counted, on_codings, sentences
from pag_equiv.text.methods import on_unchecked
from pag_equiv.text.probabilities import chance, is_randomized

from ..pictures.graphs import draw_differences
from ..pictures.posterior_charts import MOST_SETS, draw_causes, draw_effect
from .page import Section
from .sections import shortened

MOST_CLASSES, MOST_CAUSES, MOST_NODES_COMPARED = 3, 40, 30
# Classes that differ on more pairs than this are too unlike for a picture to help.
MOST_DIFFERING = 12

_SOUGHT = {
    CURVATURE: "A relation that bends.",
    SPREAD: "Noise whose size changes with another variable.",
    TAILS: "More extreme residuals than normal noise gives.",
    MISFIT: "Correlations that the best graph does not explain.",
    DEPENDENT: "Rows that are like those before them.",
    REPEATED: "Rows that are copies of others.",
}


def _pair(effect: Effect) -> str:
    return f"{format_name(effect.x)} on {format_name(effect.y)}"


def on_answers(effect: Effect, weights: Weights) -> str:
    if is_randomized(effect.x, weights.knowledge):
        return sentences(
            f"The effect of {_pair(effect)} is estimated at {words.with_interval(effect)}.",
            on_codings(effect.codings),
        )
    return (
        f"The effect of {_pair(effect)} is absent with probability {chance(effect.no_effect)}, "
        f"can be estimated by adjustment with {chance(effect.identified)}, and is left unknown "
        f"with {chance(effect.unknown)}."
    ) + (" Read the cautions on it below." if effect.cautions else "")


def effect_section(effect: Effect, weights: Weights, spell: Spell = str) -> Section:
    x, y = format_name(effect.x), format_name(effect.y)
    cautions = [f"Caution: {spell(each)}" for each in effect.cautions]
    if is_randomized(effect.x, weights.knowledge):
        text = (
            f"The knowledge says that {x} was randomised, so its effect is identified whatever the "
            "graph, even one that shows no path. The estimate is a linear regression, and its 95% "
            "interval says whether there is an effect."
        )
        text = sentences(text, words.on_measures(effect))
        return Section(
            f"The effect of {_pair(effect)}", text, partial(draw_effect, effect), points=cautions
        )
    meanings = (
        f"There is no causal path from {x} to {y}, or none that these rows can show.",
        "Adjusting for some set of variables gives the total effect.",
        "There may be an effect, but no adjustment is sure to give it.",
    )
    answers = words.answer_table(effect)
    rows = [(*row, meaning) for row, meaning in zip(answers.rows, meanings, strict=True)]
    section = Section(
        f"The effect of {_pair(effect)}",
        tables=[TextTable((*answers.header, "meaning"), rows)],
        points=cautions,
        wraps=True,
    )
    if not effect.sets:
        section.text = sentences(
            "No class that was drawn gives an adjustment set, so there is no regression to show.",
            f"If {x} was randomised, say so in the knowledge: that identifies its effect."
            if effect.unknown > words.MOST_UNKNOWN
            else None,
            words.on_unadjusted(effect),
        )
        return section
    more = len(effect.sets) - MOST_SETS
    caption = sentences(
        "Each set's line is a linear regression with its 95% interval, which holds if that set is "
        "the right one.",
        f"The table below adds {counted(more, 'less probable set')}." if more > 0 else None,
    )
    section.text = sentences(words.on_effect(effect), words.on_grounds(effect, weights.knowledge))
    section.parts = [Section("The estimate under each set", caption, partial(draw_effect, effect))]
    sets = words.set_table(effect, len(effect.sets))
    section.folded = [Section("The estimates as a table", tables=[sets], wraps=True)]
    return section


def edges_section(weights: Weights) -> Iterator[Section]:
    if (table := words.edge_table(weights)).rows:
        text = sentences(
            'The probability is that of the edge with both its marks, and "any edge" that of an '
            'edge with whatever marks. "Or else" is the most probable alternative.',
            'A row with "none" is a pair that the graph leaves apart, though an edge is more '
            "probable than not."
            if len(table.rows) > len(weights.best.edges)
            else None,
        )
        yield shortened("The probability of each edge", text, table)


def checks_section(weights: Weights, spell: Spell) -> Section:
    rows = [
        (
            check.name,
            words.graded("FAILED", check) if check.verdict == FAILED else check.verdict,
            _SOUGHT[check.name],
            ", ".join(map(format_name, check.columns)),
        )
        for check in weights.checks
    ]
    header = "check", "result", "what it looks for", "columns at fault, worst first"
    shown = len(header) if any(check.columns for check in weights.checks) else -1
    text = sentences(
        words.on_model(weights),
        "The probabilities assume this model, and no selection or feedback. The checks cover only "
        "the model.",
        on_unchecked(weights),
        *(spell(words.what_to_try(check)) for check in weights.checks if check.verdict == FAILED),
        spell(words.on_convergence(weights)),
    )
    return Section(
        "The check of the assumptions",
        text,
        tables=[TextTable(header[:shown], [row[:shown] for row in rows])],
        wraps=True,
    )


def causes_section(weights: Weights) -> Iterator[Section]:
    lower, upper = cause_probabilities(weights)
    if not upper.any():
        return
    nodes = weights.correlations.nodes
    tiers = weights.knowledge.tiers if weights.knowledge else ()
    tier_of = {node: at for at, tier in enumerate(tiers) for node in tier}
    both = lower + upper
    out, into = both.sum(axis=1), both.sum(axis=0)
    places = list(map(nodes.index, reading_order(nodes)))
    kept = sorted(places, key=lambda v: -round(out[v] + into[v], 6))[:MOST_CAUSES]
    kept.sort(key=lambda v: (tier_of.get(nodes[v], len(tiers)), round(into[v] - out[v], 6)))
    text = sentences(
        "Each cell bounds the probability that its row causes its column, directly or through "
        "others. The lower bound counts the classes that show a causal path, and the upper bound "
        "adds those whose circles leave one open. An effect too weak for these rows to show counts "
        "as none.",
        f"Of the {len(nodes)} variables, these {len(kept)} have the most causes and effects."
        if len(kept) < len(nodes)
        else None,
    )
    part = np.ix_(kept, kept)
    picture = partial(draw_causes, [nodes[v] for v in kept], lower[part], upper[part])
    yield Section("Which variable causes which", text, picture)


def classes_section(weights: Weights, start: str) -> Iterator[Section]:
    graphs, chances = weights.graphs[:MOST_CLASSES], weights.probabilities[:MOST_CLASSES]
    if len(graphs) < 2 or weights.counts[0] == 1:  # if none was drawn twice, none stands out
        return
    tokens = [tokens_by_pair(graph.edges) for graph in graphs]
    pairs = ordered_pairs({frozenset(pair) for each in tokens for pair in each})
    differing = [pair for pair in pairs if len({each.get(pair) for each in tokens}) > 1]
    titles = [f"class {number} ({each:.3f})" for number, each in enumerate(chances, 1)]
    rows = [
        (f"{format_name(a)}, {format_name(b)}", *(each.get((a, b), "none") for each in tokens))
        for a, b in differing
    ]
    selected = f"is class {graphs.index(weights.best) + 1}" if weights.best in graphs else None
    text = sentences(
        "An equivalence class holds the graphs that imply the same independences.",
        words.on_classes(weights, start),
        f"The first {len(graphs)} have {chance(sum(chances))} together"
        + (", so rely on single edges and not on any whole graph." if sum(chances) < 0.5 else "."),
        f"The selected graph {selected or 'is none of them, as it aims at the fewest errors'}.",
        f"They differ on {counted(len(rows), 'pair')}.",
    )
    table = TextTable(("pair", *titles), rows)
    reading = "Read each edge with its pair's first variable on the left."
    if len(rows) > MOST_DIFFERING:
        folded = [Section("How they differ", reading, tables=[table])]
        yield Section("The most probable classes", text, folded=folded)
        return
    section = Section("The most probable classes", f"{text} {reading}", tables=[table])
    if len(weights.best.nodes) <= MOST_NODES_COMPARED:
        panels = list(zip(titles, graphs, strict=True))
        picture = partial(draw_differences, panels, differing, weights.knowledge)
        section.folded = [Section("The classes side by side", picture=picture)]
    yield section
