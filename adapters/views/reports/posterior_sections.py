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
from pag_equiv.text.formatting import TextTable, counted, sentences
from pag_equiv.text.methods import has_overall_estimate, on_unchecked
from pag_equiv.text.probabilities import chance, is_randomized

from ..pictures.graphs import draw_differences
from ..pictures.posterior_charts import MOST_SETS, draw_causes, draw_effect
from .headline import on_sampling
from .page import Section
from .sections import shortened

MOST_CLASSES, MOST_CAUSES, MOST_NODES_COMPARED = 3, 40, 30
MOST_SETS_LISTED = 25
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


def effect_section(effect: Effect, weights: Weights) -> Section:
    """The grounds of the answer that the page opens with."""
    x, y = format_name(effect.x), format_name(effect.y)
    title = f"The effect of {x} on {y}"
    if is_randomized(effect.x, weights.knowledge):
        text = (
            f"The knowledge says that {x} was randomised, so its effect is identified whatever the "
            "graph, even one that shows no path. The estimate is a linear regression, and its 95% "
            "interval says whether there is an effect."
        )
        text = sentences(text, words.on_measures(effect))
        return Section(title, text, partial(draw_effect, effect))
    meanings = (
        f"There is no causal path from {x} to {y}, or none that these rows can show.",
        "Adjusting for some set of variables gives the total effect.",
        "There may be an effect, but no adjustment is sure to give it.",
    )
    answers = words.answer_table(effect)
    rows = [(*row, meaning) for row, meaning in zip(answers.rows, meanings, strict=True)]
    section = Section(
        title,
        "Many graphs fit these data. Each gives one of three answers, and counts by its "
        "probability.",
        tables=[TextTable((*answers.header, "meaning"), rows)],
        wraps=True,
    )
    sets = words.set_table(effect, MOST_SETS_LISTED)
    if not has_overall_estimate(effect):
        # A plot of tight intervals would outweigh the sentence that none can be relied on.
        if effect.sets:
            text = (
                f"These have probability {chance(effect.identified)} together, so they are no "
                "answer to rely on."
            )
            title = "Estimates from the few graphs that give one"
            section.folded = [Section(title, text, tables=[sets], wraps=True)]
        return section
    section.text = sentences(section.text, words.on_unadjusted(effect), words.on_measures(effect))
    caption = sentences(
        "Each adjustment set gives a linear regression, whose 95% interval holds if that set is "
        "the right one.",
        f"These are the {MOST_SETS} most probable of {len(effect.sets):,} sets."
        if len(effect.sets) > MOST_SETS
        else None,
    )
    section.parts = [Section("The estimate under each set", caption, partial(draw_effect, effect))]
    section.folded = [Section("The most probable sets as a table", tables=[sets], wraps=True)]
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


def checks_section(weights: Weights) -> Section:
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
        on_sampling(weights),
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
