"""How far is a class from the data? Fit indices, as in structural equation modelling.

With thousands of rows the likelihood-ratio test rejects every graph, since none is exactly true.
RMSEA, SRMR and the residual correlations measure the size of the misfit, and do not grow with the
rows. RMSEA and SRMR are averages, in which one missing edge among many nodes is lost, so the grade
looks at the largest residual too.
"""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple, TypedDict

import numpy as np
from scipy.special import chndtr

from ..graph.edges import format_name
from ..graph.nodes import Node
from .gaussian import Matrix

# The test against the complete graph rejects a class at a smaller p-value.
REJECTED = 0.01
MOST_RESIDUALS = 3
# The most that a grade allows of RMSEA, of SRMR, and of a residual correlation.
_LIMITS = {"close": (0.05, 0.05, 0.1), "fair": (0.08, 0.08, 0.2)}

# What a graph of each grade does, to follow its name in a sentence.
VERDICTS = {
    "saturated": "claims no independence, so any data fit it",
    "consistent": "agrees with the data's covariances",
    "undecided": "is not close to the data, but the rows are too few to reject it",
    "close": "fits closely, though not exactly",
    "fair": "fits only roughly",
    "poor": "fits badly",
}


class Residual(TypedDict):
    """A pair's correlation in the data, less that which the class implies."""

    a: Node
    b: Node
    residual: float


class Goodness(NamedTuple):
    """The totals of a `Fit`. Results that version 0.2.0 stored have no fit indices."""

    bic: float
    deviance: float
    df: int
    p_value: float
    converged: bool
    rmsea: float | None = None
    srmr: float | None = None
    largest_residuals: list[Residual] | None = None
    model: str = "gaussian"

    def __hash__(self) -> int:
        return hash(self[:5])  # the residuals are a list, as JSON gives them back

    @classmethod
    def of(cls, fit: object) -> "Goodness":
        return cls(*(getattr(fit, name) for name in cls._fields))

    @property
    def grade(self) -> str:
        """One of the keys of `VERDICTS`."""
        if not self.df:
            return "saturated"
        is_rejected = self.p_value < REJECTED
        if self.rmsea is None or self.srmr is None or not self.largest_residuals:
            return "poor" if is_rejected else "consistent"
        sizes = self.rmsea, self.srmr, abs(self.largest_residuals[0]["residual"])
        met = (grade for grade, limits in _LIMITS.items() if np.less_equal(sizes, limits).all())
        grade = next(met, "poor")
        if is_rejected:
            return grade
        return "undecided" if grade == "poor" else "consistent"

    @property
    def is_bad(self) -> bool:
        return self.grade == "poor"


def rmsea(excess: float, df: int, rows: float) -> float:
    """Return the RMSEA for a deviance that exceeds its degrees of freedom by ``excess``."""
    return sqrt(max(excess, 0) / (df * rows)) if df else 0.0


def excess_at(deviance: float, df: int, share: float) -> float:
    """Return the noncentrality that puts this share of the chi-squared law below the deviance."""
    from scipy.optimize import brentq  # slow to import, and seldom needed

    if not df or chndtr(deviance, df, 0) <= share:
        return 0.0
    reach = 10 * sqrt(deviance + df) + 10
    least, most = max(deviance - df - reach, 0), deviance + reach
    return float(brentq(lambda excess: chndtr(deviance, df, excess) - share, least, most))


def srmr(residuals: Matrix) -> float:
    """Return the root mean square of one triangle of the residuals, with the diagonal."""
    return sqrt((residuals[np.tril_indices(len(residuals))] ** 2).mean())


def largest_residuals(residuals: Matrix, nodes: Sequence[Node]) -> list[Residual]:
    first, second = np.triu_indices(len(nodes), 1)
    sizes = residuals[first, second]
    order = np.argsort(-abs(sizes).round(9), kind="stable")[:MOST_RESIDUALS]
    return [
        Residual(a=nodes[first[at]], b=nodes[second[at]], residual=float(sizes[at])) for at in order
    ]


def on_residuals(largest: list[Residual] | None) -> str | None:
    pairs = [
        f"{pair['residual']:.3f} for {format_name(pair['a'])} and " + format_name(pair["b"])
        for pair in largest or ()
        if round(pair["residual"], 3)
    ]
    return f"Largest residual correlations: {'; '.join(pairs)}." if pairs else None
