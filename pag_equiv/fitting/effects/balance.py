"""Does a randomised variable depend on the variables that it cannot have affected?

Each pair is tested on the rows that have both, given the covariates. The statistic is the sum of
the squared canonical correlations times the rows: Pearson's chi-squared for two columns of
categories, and the score test of a slope or of equal means otherwise. Its chi-squared law is
far off for a small arm with a skewed or rare column, so a small p-value is checked by reassigning
the arms at random.
"""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...data.basis import Basis
from ...data.correlations import Covariance, correlations_in
from ...data.covariates import as_covariates, covariate_terms
from ...data.tables import Floats
from ...graph.edges import format_name
from ...graph.nodes import Node, Nodes
from ...knowledge.statements import Knowledge, unaffected_by
from .terms import independent_terms, terms_of_column

SIGNIFICANCE_LEVEL = 0.05
# Reassignments for each test that is corrected for, so that about 20 fall in the rejected tail.
_DRAWS_A_TEST = 400
_CELLS_AT_ONCE, _MOST_CELLS = 1 << 21, 1 << 26


def balance_p_values(
    data: pd.DataFrame | Covariance, knowledge: Knowledge, covariates: Nodes = ()
) -> dict[tuple[Node, Node], float]:
    """Test each randomised column against each earlier or randomised one. No correction is made."""
    given = as_covariates(covariates)
    pairs: list[tuple[Node, Node]] = []
    for node in knowledge.randomized:
        pairs += [(node, v) for v in unaffected_by(knowledge, node) if (v, node) not in pairs]
    pairs = [pair for pair in pairs if all(v in data.columns and v not in given for v in pair)]
    return {pair: _p_value(data, *pair, given, len(pairs)) for pair in pairs}


def failed_balance(
    data: pd.DataFrame | Covariance, knowledge: Knowledge | None, covariates: Nodes = ()
) -> str | None:
    """Return sentences on the randomised variables that depend on earlier ones, if any do.

    With Bonferroni's correction, a sound randomisation fails at most once in twenty times.
    """
    p_values = balance_p_values(data, knowledge, covariates) if knowledge else {}
    failed: dict[Node, list[str]] = {}
    for (node, other), p in sorted(p_values.items(), key=lambda item: item[1]):
        if (corrected := p * len(p_values)) < SIGNIFICANCE_LEVEL:
            shown = "p < 0.001" if corrected < 0.001 else f"p = {corrected:.3f}"
            failed.setdefault(node, []).append(f"{format_name(other)} ({shown})")
    if not failed:
        return None
    clauses = "; ".join(
        f"{format_name(node)} is said to be randomised, but depends on {', '.join(others)}"
        for node, others in failed.items()
    )
    corrected_for = f", after correcting for {len(p_values):,} tests" if len(p_values) > 1 else ""
    return (
        f"The balance check failed: {clauses}{corrected_for}. Chance alone fails it in up to 1 of "
        "20 trials. Check the assignment and any loss of rows, and compare with an estimate that "
        "adjusts for these variables."
    )


def _p_value(
    data: pd.DataFrame | Covariance, a: Node, b: Node, given: tuple[Node, ...], tests: int
) -> float:
    if isinstance(data, Covariance):
        partial = correlations_in(data, [a, b, *given]).given(given)
        return float(chdtrc(1, (partial.rows - 1) * partial.matrix[0, 1] ** 2))
    one, other, known = _terms(data, a), _terms(data, b), covariate_terms(data, given)
    is_complete = np.isfinite(np.hstack([one, other, known.terms])).all(axis=1)
    if not is_complete.any():
        return 1.0
    basis = Basis(*known.on(is_complete))
    one, other = (independent_terms(basis.left(each[is_complete])) for each in (one, other))
    if not one.size or not other.size:
        return 1.0
    rows, shared = len(one), ((one.T @ other) ** 2).sum()
    p_value = float(chdtrc(one.shape[1] * other.shape[1], (rows - basis.size) * shared))
    if p_value * tests >= SIGNIFICANCE_LEVEL:
        return p_value
    # Reassigned rows spread over the dimensions that the covariates took, too.
    least = shared * (rows - basis.size) / (rows - 1) * (1 - 1e-9)
    draws = min(_DRAWS_A_TEST * tests, max(_MOST_CELLS // rows, _DRAWS_A_TEST))
    share = _share_of_reassignments(one, other, least, draws)
    agrees = share <= p_value + 2 * (p_value / draws) ** 0.5 and share * tests < SIGNIFICANCE_LEVEL
    return p_value if agrees else share


def _share_of_reassignments(one: Floats, other: Floats, least: float, draws: int) -> float:
    """Return how often rows in a random order have a statistic of at least ``least``."""
    rng, rows, reached = np.random.default_rng(0), len(one), 0
    at_once = max(1, _CELLS_AT_ONCE // one.size)
    for done in range(0, draws, at_once):
        orders = rng.permuted(np.tile(np.arange(rows), (min(at_once, draws - done), 1)), axis=1)
        reached += int((((other.T @ one[orders]) ** 2).sum(axis=(1, 2)) >= least).sum())
    return reached / draws


def _terms(data: pd.DataFrame, name: Node) -> Floats:
    """A column of numbers is an amount, since rare values as categories would upset the level."""
    column = data[name]
    is_seen = column.notna().to_numpy()
    if not is_seen.any():
        return np.empty((len(data), 0))
    seen = terms_of_column(column[is_seen])
    terms = np.full((len(data), seen.shape[1]), np.nan)
    with np.errstate(all="ignore"):
        terms[is_seen] = seen / np.maximum(seen.std(axis=0), 1e-300)
    return terms
