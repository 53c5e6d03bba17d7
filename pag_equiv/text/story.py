from ..equivalence.classes import to_pag
from ..graph.mixed_graph import MixedGraph
from ..knowledge.statements import Knowledge
from ..pipeline import Evaluation
from ..pipeline.inquiry import Inquiry
from ..repairing.nearest import Change
from . import effects, evaluations
from .evaluations import conclusion
from .formatting import Spell, bullets, paragraphs


def first_steps(result: Evaluation, truth: MixedGraph, spell: Spell) -> str:
    resamples = evaluations.on_resamples(result)
    return paragraphs(
        f"1. The model, in which <-> is a hidden common cause.\nTrue ADMG: {truth}\n"
        f"True PAG:  {to_pag(truth)}",
        f"2. {evaluations.subject(result)}\nLearned from all rows: {result.learned}\n"
        + "\n".join(
            filter(None, [evaluations.on_learned(result), evaluations.on_levels(result), resamples])
        ),
        f"3. {conclusion(result, spell)}",
    )


def last_steps(knowledge: Knowledge, changes: list[Change], inquiry: Inquiry, spell: Spell) -> str:
    order = " before ".join(", ".join(map(str, tier)) for tier in knowledge.tiers)
    required = ", ".join(f"{a} --> {b}" for a, b in knowledge.required)
    return paragraphs(
        bullets(
            f"4. Knowledge puts {order}, and requires {required}:", changes or ["no mark changes"]
        ),
        f"5. What is the effect of {inquiry.x[0]} on {inquiry.y[0]}?\n"
        f"{effects.of_inquiry(inquiry, spell=spell)}",
        "Next: 'pag-equiv demo --report demo.html' for the page, or on your own table "
        "'pag-equiv evaluate data.csv --refine'.",
    )
