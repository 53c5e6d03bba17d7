"""Results as text for a terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pag_equiv.equivalence.validity import diagnose
from pag_equiv.evaluation import verdicts
from pag_equiv.evaluation.deduplication import GraphClass
from pag_equiv.evaluation.scoring import Scored

from .flags import with_flags

if TYPE_CHECKING:  # it loads pandas, which the quick commands do without
    from pag_equiv.pipeline import Evaluation


def paragraphs(*parts: str | None) -> str:
    return "\n\n".join(filter(None, parts))


def of_classes(classes: Sequence[GraphClass], names: Sequence[str] = ()) -> str:
    lines = []
    for number, group in enumerate(classes, 1):
        lines.append(f"class {number}: {group.pag}")
        if names:
            lines.append(f"  files: {', '.join(names[at] for at in group.indices)}")
        if group.problems:
            lines.append(f"  invalid: {with_flags(group.problems[0])}")
    return "\n".join(lines)


def of_score(scored: Scored) -> str:
    reasons = [f"- {with_flags(problem)}" for problem in diagnose(scored.pair.learned).problems]
    if witness := verdicts.on_witness(scored.pair):
        reasons.append(f"Witness: {witness}")
    return paragraphs(verdicts.on_score(scored), str(scored.score), "\n".join(reasons))


def of_evaluation(result: "Evaluation") -> str:
    on_all = of_score(result.scored) if result.scored else f"It is {diagnose(result.learned)}"
    parts = [result.subject, f"Learned from all rows: {result.learned}\n{with_flags(on_all)}"]
    if result.resamples:
        ensemble = result.ensemble
        agreed = f"consensus ({ensemble.consensus_status}): {ensemble.consensus}"
        if ensemble.central:
            agreed += (
                f"\nmost central valid graph: class {ensemble.classes.index(ensemble.central) + 1}"
            )
        parts += [
            "\n".join([result.on_resamples, *map(with_flags, result.causes)]),
            verdicts.class_table(ensemble.classes, result.class_scores).text(),
            of_classes(ensemble.classes),
            agreed,
        ]
    return paragraphs(*parts)
