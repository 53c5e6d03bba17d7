"""The demo's five steps, in words."""

from ..equivalence.classes import to_pag
from ..fitting.probabilities.posterior_result import Effect
from ..graph.mixed_graph import MixedGraph
from ..knowledge.statements import Knowledge
from ..pipeline import Evaluation
from ..pipeline.effect_query import Inquiry
from ..repairing.nearest import Change
from . import effects, evaluations, probabilities
from .formatting import Spell, bullets, paragraphs


def first_steps(result: Evaluation, truth: MixedGraph, spell: Spell) -> str:
    on_fci = (
        evaluations.on_learned(result),
        evaluations.on_levels(result),
        evaluations.on_resamples(result),
    )
    return paragraphs(
        "1. The truth. --> is a cause, <-> a hidden common cause, and o a mark that no data can "
        f"settle.\nTrue ADMG: {truth}\nTrue PAG:  {to_pag(truth)}",
        f"2. {result.settings.title} on {result.settings.used_rows:,} simulated rows.\n"
        f"Learned from all rows: {result.learned}\n" + "\n".join(filter(None, on_fci)),
        "3. The graph to report, and how far to trust it.",
        evaluations.edge_table(result).text(),
        spell("\n".join(evaluations.verdict(result))),
    )


def last_steps(
    knowledge: Knowledge, changes: list[Change], found: Effect | Inquiry, spell: Spell
) -> str:
    order = " before ".join(", ".join(map(str, tier)) for tier in knowledge.tiers)
    required = ", ".join(f"{a} --> {b}" for a, b in knowledge.required)
    if isinstance(found, Effect):
        question = f"{found.x} on {found.y}, by the data alone"
        answer = paragraphs(
            probabilities.answer_table(found).text(),
            probabilities.on_effect(found),
            probabilities.on_cautions(found.cautions, spell),
            probabilities.set_table(found, most=3).text() if found.sets else None,
        )
    else:
        question = f"{found.x[0]} on {found.y[0]}"
        answer = effects.of_inquiry(found, spell=spell)
    return paragraphs(
        bullets(
            f"4. Knowledge puts {order}, and requires {required}:", changes or ["no mark changes"]
        ),
        f"5. What is the effect of {question}?",
        answer,
        "Next: 'pag-equiv demo --report demo.html' for the page, or on your own table "
        "'pag-equiv evaluate data.csv --posterior'.",
    )
