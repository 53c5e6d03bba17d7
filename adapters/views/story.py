"""The demo's text: the whole story in a few steps."""

from pag_equiv.equivalence.classes import to_pag
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.statements import Knowledge
from pag_equiv.pipeline import Evaluation
from pag_equiv.pipeline.inquiry import Inquiry
from pag_equiv.repairing.nearest import Change
from pag_equiv.text import evaluations

from . import effects
from .evaluations import conclusion
from .text import bullets, paragraphs


def of_evaluation(result: Evaluation, truth: MixedGraph) -> str:
    resamples = evaluations.on_resamples(result)
    return paragraphs(
        f"1. The model, in which <-> is a hidden common cause.\nTrue ADMG: {truth}\n"
        f"True PAG:  {to_pag(truth)}",
        f"2. {evaluations.subject(result)}\nLearned from all rows: {result.learned}\n"
        + "\n".join(
            filter(None, [evaluations.on_learned(result), evaluations.on_levels(result), resamples])
        ),
        f"3. {conclusion(result)}",
    )


def of_effect(knowledge: Knowledge, changes: list[Change], inquiry: Inquiry) -> str:
    order = " before ".join(", ".join(map(str, tier)) for tier in knowledge.tiers)
    required = ", ".join(f"{a} --> {b}" for a, b in knowledge.required)
    return paragraphs(
        bullets(
            f"4. Knowledge puts {order}, and requires {required}:", changes or ["no mark changes"]
        ),
        f"5. What is the effect of {inquiry.x[0]} on {inquiry.y[0]}?\n{effects.as_text(inquiry)}",
        "Next: 'pag-equiv demo --report demo.html' for the page, or on your own table "
        "'pag-equiv evaluate data.csv --refine'.",
    )
