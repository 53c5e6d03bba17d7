"""How classes fit the data, in sentences and tables."""

from collections.abc import Sequence

from ..fitting.examiner import Doubts, Ranked, differences
from ..fitting.goodness import VERDICTS, Goodness, on_residuals
from ..metrics.deduplication import GraphClass
from .formatting import Spell, TextTable, bullets, counted, paragraphs, sentences

OPTIMISM = "The p-values are optimistic on the data that the graph was learned from."

MOST_CLAIMS = 10
_NOT_GAUSSIAN = "are not linear and Gaussian"


def with_fits(table: TextTable, fits: Sequence[Goodness | None]) -> TextTable:
    """Add each row's BIC and p-value, if any row has them."""
    if not any(fits):
        return table
    rows = [
        (*row, *((fit.bic, difference, fit.p_value) if fit else (None, None, None)))
        for row, fit, difference in zip(table.rows, fits, differences(fits), strict=True)
    ]
    return TextTable((*table.header, "bic", "above_best", "fit_p_value"), rows)


def fit_verdict(fit: Goodness, subject: str = "It") -> str:
    indices = _indices(fit)
    return f"{subject} {VERDICTS[fit.grade]}{f' ({indices})' if indices else ''}."


def _indices(fit: Goodness) -> str:
    return f"RMSEA {fit.rmsea:.3f}, SRMR {fit.srmr:.3f}" if fit.df and fit.srmr is not None else ""


def on_goodness(fit: Goodness, subject: str = "It", is_best: bool = False) -> str:
    verdict = (
        f"{'Even the best class' if is_best and fit.is_bad else subject} {VERDICTS[fit.grade]}"
    )
    if not fit.df:
        return f"{verdict} (BIC {fit.bic:,.1f})."
    p_value = "p < 0.001" if fit.p_value < 0.001 else f"p = {fit.p_value:.3f}"
    totals = [
        "Gaussian copula" if fit.model == "copula" else None,
        _indices(fit),
        f"deviance {fit.deviance:,.1f} on {fit.df:,} df, {p_value}, BIC {fit.bic:,.1f}",
        None if fit.converged else "the fit did not converge",
    ]
    verdict += f" ({'; '.join(filter(None, totals))})"
    if fit.grade == "consistent":
        return f"{verdict}. Only those were tested, so a curved relation can go unseen."
    if fit.is_bad:
        assumed = "do not follow the copula" if fit.model == "copula" else _NOT_GAUSSIAN
        verdict += f": edges are missing or wrong, or the data {assumed}"
    return sentences(f"{verdict}.", on_residuals(fit.largest_residuals))


def on_doubts(doubts: Doubts) -> str:
    return (
        f"The data reject {len(doubts.rejected) or 'none'} of its "
        f"{counted(doubts.tested, 'independence')} ({doubts.test}, at 5% after Holm's correction)."
    )


def on_ranking(ranked: Sequence[Ranked], obstacle: str | None) -> str:
    best, *others = ranked
    if best.fit is None:
        return f"There is no BIC, so classes rank by their rejected independences. {obstacle}"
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
    left_out = bullets("Invalid, so not fitted; --repair makes them valid:", files, MOST_CLAIMS)
    summary = paragraphs(on_ranking(ranked, obstacle), ranking_table(ranked).text())
    return paragraphs(spell(summary), *classes, left_out if files else None, OPTIMISM)
