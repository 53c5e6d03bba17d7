"""Results as text for a terminal."""

from collections.abc import Sequence

from pag_equiv.equivalence.validity import diagnose
from pag_equiv.metrics.deduplication import GraphClass
from pag_equiv.metrics.scoring import Scored
from pag_equiv.text import verdicts

from .flags import with_flags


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


def bullets(heading: str, items: Sequence[object], most: int | None = None) -> str:
    lines = [f"- {item}" for item in items[:most]]
    more = [f"- and {len(items) - len(lines):,} more"] * (len(items) > len(lines))
    return "\n".join([heading, *lines, *more])
