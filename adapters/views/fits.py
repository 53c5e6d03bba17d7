"""How classes fit the data, as text and as JSON."""

from collections.abc import Sequence
from typing import Any

from pag_equiv.fitting.evidence import OPTIMISM, Doubts, Goodness
from pag_equiv.fitting.ranking import Ranking

from ..files.results.evaluation_records import doubts_record
from .flags import with_flags
from .records import class_record
from .text import bullets, paragraphs

MOST_CLAIMS = 10


def rejected_claims(doubts: Doubts) -> list[str]:
    return [f"{claim} (corrected p = {claim.adjusted_p_value:.2g})" for claim in doubts.rejected]


def support_record(fit: Goodness | None, doubts: Doubts | None) -> dict[str, Any]:
    return {"fit": fit and fit._asdict(), "independences": doubts and doubts_record(doubts)}


def as_text(ranking: Ranking, names: Sequence[str]) -> str:
    classes = [
        bullets(
            f"rank {rank} ({', '.join(names[at] for at in group.indices)}): {group.pag}\n"
            + doubts.sentence(),
            rejected_claims(doubts),
            MOST_CLAIMS,
        )
        for rank, (group, _, _, doubts) in enumerate(ranking.classes, 1)
    ]
    illegal = [names[at] for group in ranking.illegal for at in group.indices]
    left_out = bullets("Not legal, so not fitted; --repair mends them:", illegal, MOST_CLAIMS)
    return paragraphs(with_flags(ranking), *classes, left_out * bool(illegal), OPTIMISM)


def as_record(ranking: Ranking, names: Sequence[str]) -> dict[str, Any]:
    classes = [
        class_record(group)
        | {"files": [names[at] for at in group.indices], "bic": fit and fit.bic}
        | {"bic_difference": difference, **support_record(fit, doubts)}
        for group, fit, difference, doubts in ranking.classes
    ]
    illegal = [names[at] for group in ranking.illegal for at in group.indices]
    return {"classes": classes, "illegal": illegal, "obstacle_to_fit": ranking.obstacle}
