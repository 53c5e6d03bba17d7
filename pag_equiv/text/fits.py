"""How classes fit the data, in sentences and tables."""

from collections.abc import Sequence

from ..fitting.evidence import Doubts, Goodness, Ranked, differences
from ..metrics.deduplication import GraphClass
from .formatting import Spell, TextTable, bullets, counted, paragraphs

OPTIMISM = "The p-values are optimistic on the data that the graph was learned from."

MOST_CLAIMS = 10


def with_fits(table: TextTable, fits: Sequence[Goodness | None]) -> TextTable:
    """Add each row's BIC and p-value, if any row has them."""
    if not any(fits):
        return table
    rows = [
        (*row, *((fit.bic, difference, fit.p_value) if fit else (None, None, None)))
        for row, fit, difference in zip(table.rows, fits, differences(fits), strict=True)
    ]
    return TextTable((*table.header, "bic", "above_best", "fit_p_value"), rows)


def fit_verdict(fit: Goodness) -> str:
    if not fit.df:
        return "It claims no independence, so any data fit it."
    return "It fits the data badly." if fit.is_bad else "The covariances do not reject it."


def on_goodness(fit: Goodness, subject: str = "It", is_best: bool = False) -> str:
    if not fit.df:
        return f"{subject} claims no independence, so any data fit it (BIC {fit.bic:,.1f})."
    p_value = "p < 0.001" if fit.p_value < 0.001 else f"p = {fit.p_value:.3f}"
    totals = f"deviance {fit.deviance:,.1f} on {fit.df:,} df, {p_value}, BIC {fit.bic:,.1f}"
    totals += "" if fit.converged else "; the fit did not converge"
    if not fit.is_bad:
        return (
            f"{subject} agrees with the data's covariances ({totals}). Only those were tested, "
            "so a curved relation can go unseen."
        )
    return (
        f"{'Even the best class' if is_best else subject} fits badly ({totals}): edges are "
        "missing or wrong, or the data are not linear and Gaussian."
    )


def on_doubts(doubts: Doubts) -> str:
    return (
        f"The data reject {len(doubts.rejected) or 'none'} of its "
        f"{counted(doubts.tested, 'independence')} ({doubts.test}, at 5% after Holm's correction)."
    )


def on_ranking(ranked: Sequence[Ranked], obstacle: str | None) -> str:
    best, *others = ranked
    if best.fit is None:
        return f"There is no BIC, so classes rank by their rejected claims. {obstacle}"
    return on_goodness(best.fit, "The best class" if others else "The class", bool(others))


def ranking_table(ranked: Sequence[Ranked]) -> TextTable:
    rows = [
        (rank, each.group.count, len(each.group.pag.edges), len(each.doubts.rejected))
        for rank, each in enumerate(ranked, 1)
    ]
    table = TextTable(("rank", "graphs", "edges", "rejected"), rows)
    return with_fits(table, [each.fit for each in ranked])


def rejected_claims(doubts: Doubts) -> list[str]:
    return [f"{claim} (corrected p = {claim.adjusted_p_value:.2g})" for claim in doubts.rejected]


def of_ranking(
    ranked: Sequence[Ranked],
    illegal: Sequence[GraphClass],
    obstacle: str | None,
    names: Sequence[str],
    spell: Spell = str,
) -> str:
    classes = [
        bullets(
            f"rank {rank} ({', '.join(names[at] for at in group.indices)}): {group.pag}\n"
            + on_doubts(doubts),
            rejected_claims(doubts),
            MOST_CLAIMS,
        )
        for rank, (group, _, _, doubts) in enumerate(ranked, 1)
    ]
    files = [names[at] for group in illegal for at in group.indices]
    left_out = bullets("Not legal, so not fitted; --repair mends them:", files, MOST_CLAIMS)
    summary = paragraphs(on_ranking(ranked, obstacle), ranking_table(ranked).text())
    return paragraphs(spell(summary), *classes, left_out if files else None, OPTIMISM)
