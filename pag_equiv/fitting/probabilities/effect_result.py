"""What a posterior says about one effect, and the mixtures that its intervals come from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr

from ...data.rules import Codings
from ...graph.nodes import Node
from ..effects.near_copies import Rival


class Interval(NamedTuple):
    """An ``estimate`` of what ``name`` says, with its 95% interval."""

    name: str
    estimate: float
    low: float
    high: float


class SetEstimate(NamedTuple):
    """The regression on one adjustment set, and the probability that it is the set found."""

    given: tuple[Node, ...]
    probability: float
    estimate: float
    std_error: float
    freedom: float


@dataclass(frozen=True)
class Effect:
    """
    What a posterior says about the total effect of one variable on another.

    Attributes
    ----------
    x, y : str or int
        The cause and the outcome.
    no_effect, identified, unknown : float
        The probabilities of the three answers of `find_adjustment`. They sum to 1.
    estimate, low, high : float
        The median and the 95% interval of the change in ``y`` for one unit of ``x``, over the
        classes that give an answer, with no effect as 0. They are NaN if no class gives one, and
        say little if ``unknown`` is above about 0.2.
    sets : tuple
        Each adjustment set, the most probable first, with its ``given``, ``probability``,
        ``estimate`` and ``std_error``. The covariates are part of each.
    codings : tuple
        For ``x`` or ``y`` if it holds categories, its name and the categories that were numbered
        0, 1, and so on. The sign of the estimate depends on that order.
    unadjusted : float
        The slope of ``y`` on ``x``, given the covariates alone.
    cautions : tuple of str
        Reasons for doubt that the probabilities leave out, as sentences. It is empty if none was
        found.
    if_any : tuple or None
        The ``estimate``, ``low`` and ``high`` over the classes that have an adjustment set: the
        size of the effect if there is one.
    risks : tuple
        For a binary outcome, the risk difference and the risk ratio over those classes, each with
        its ``name``, ``estimate``, ``low`` and ``high``.
    contrasts : tuple
        For an exposure of three or more categories, the same for each against the reference.
    rival : tuple or None
        If the answer rests on a ``<->`` whose errors are almost the same variable, the best
        ``graph`` found without it, with its ``cost`` in BIC and its ``answer``.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.fitting import posterior
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> X <-- B; X --> Y"), 1000, seed=1)
    >>> posterior(data).effect("X", "Y").identified > 0.8
    True
    """

    x: Node
    y: Node
    no_effect: float
    identified: float
    unknown: float
    estimate: float
    low: float
    high: float
    sets: tuple[SetEstimate, ...] = field(repr=False)
    codings: Codings
    # An effect that version 0.3.0 pickled lacks these, and takes the defaults.
    unadjusted: float = nan
    cautions: tuple[str, ...] = ()
    if_any: Interval | None = field(default=None, repr=False)
    risks: tuple[Interval, ...] = field(default=(), repr=False)
    contrasts: tuple[Interval, ...] = field(default=(), repr=False)
    rival: Rival | None = field(default=None, repr=False)


def mixture(name: str, nil: float, estimates: Sequence[SetEstimate]) -> Interval:
    """Return the median and the middle 95% of t distributions, with a mass ``nil`` at 0."""
    return Interval(name, *map(_quantiles(nil, estimates), (0.5, 0.025, 0.975)))


def _quantiles(nil: float, estimates: Sequence[SetEstimate]) -> Callable[[float], float]:
    """Return the quantile function of a mixture of t distributions, with a mass ``nil`` at 0."""
    if not estimates:
        return lambda _: 0.0 if nil else float("nan")
    weights, centres, errors, freedoms = np.array([each[1:] for each in estimates]).T
    total, unit = weights.sum() + nil, errors.min()
    reach = (abs(centres) + 1000 * errors).max() / unit

    def mass_below(value: float) -> float:
        return float(weights @ stdtr(freedoms, (value * unit - centres) / errors))

    def quantile(share: float) -> float:
        wanted, negative = share * total, mass_below(0)
        if negative <= wanted <= negative + nil:
            return 0.0
        wanted -= nil if wanted > negative else 0
        return float(brentq(lambda value: mass_below(value) - wanted, -reach, reach) * unit)

    return quantile
