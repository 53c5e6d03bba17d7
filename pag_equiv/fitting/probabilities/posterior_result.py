"""Probabilities of equivalence classes, and what follows from them for edges and effects."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import stdtr

from ...adjustment.sets import ADJUST, NO_EFFECT, UNKNOWN, Adjuster
from ...data.correlations import Correlations
from ...data.rules import Codings
from ...equivalence.classes import to_pag
from ...equivalence.model import INVALID, model_of, require_same_nodes
from ...errors import PagEquivError, listing
from ...graph.bitsets import NodeSet, members
from ...graph.edges import tokens_by_pair
from ...graph.mixed_graph import MixedGraph, bits_of, require_graph
from ...graph.nodes import Node, as_node, reading_order
from ...graph.spelling import did_you_mean
from ...knowledge.statements import Knowledge
from ...metrics.confusion import ordered_pairs
from ..assumptions import Check
from ..gaussian import Matrix

# The chains agree if no edge's probability has a larger standard error among them.
TOLERATED_ERROR = 0.1

Votes = dict[tuple[Node, Node], Counter[str]]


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


@dataclass(frozen=True, eq=False, repr=False)
class Weights:
    """The numbers of a `Posterior`. ``counts`` are the draws of each class."""

    graphs: tuple[MixedGraph, ...]
    counts: tuple[int, ...]
    best: MixedGraph
    model: str
    model_in_words: str
    why_model: str | None
    checks: tuple[Check, ...]
    unchecked: tuple[Node, ...]
    penalty: float
    power: float
    error: float
    effort: int
    # Kept with the result, so that a later release still describes it rightly.
    constants: dict[str, float]
    start_probability: float | None
    is_start_valid: bool
    knowledge: Knowledge | None
    covariates: tuple[Node, ...]
    # The columns' own correlations under either model, since an effect is in their units.
    correlations: Correlations
    codings: Codings

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def probabilities(self) -> tuple[float, ...]:
        """The probability of each of the ``graphs``. They sum to 1."""
        draws = sum(self.counts)
        return tuple(count / draws for count in self.counts)

    @property
    def converged(self) -> bool:
        """Whether independent chains agree on the probability of every edge."""
        return self.error <= TOLERATED_ERROR

    @cached_property
    def _votes(self) -> Votes:
        return votes_of(self.graphs, self.counts)

    def edge_probabilities(self) -> pd.DataFrame:
        """
        Return the probability of each type of edge that a pair may have.

        Returns
        -------
        pandas.DataFrame
            The columns ``a``, ``edge``, ``b`` and ``probability``: the probability that the true
            class's graph has this edge with both its marks. What a pair's rows leave of 1 is the
            probability of no edge.

        Examples
        --------
        >>> from pag_equiv.fitting import posterior
        >>> from pag_equiv.simulation import simulate_data
        >>> data = simulate_data(MixedGraph.from_text("A --> B"), 1000, seed=1)
        >>> posterior(data).edge_probabilities()
           a edge  b  probability
        0  A  o-o  B          1.0
        """
        draws = sum(self.counts)
        rows = [
            (a, token, b, count / draws)
            for a, b in ordered_pairs(map(frozenset, self._votes))
            for token, count in sorted(self._votes[a, b].items(), key=lambda v: (-v[1], v[0]))
        ]
        table = pd.DataFrame(rows, columns=["a", "edge", "b", "probability"])
        return table.astype({"probability": float})

    def probability_of(self, graph: MixedGraph) -> float:
        """
        Return the probability of a graph's equivalence class.

        Parameters
        ----------
        graph : MixedGraph
            A graph of any kind on the same observed nodes. An invalid one has no class, and gets 0.

        Returns
        -------
        float
            The share of the draws that fell in the class; 0 means rarer than one draw in them all.

        Raises
        ------
        PagEquivError
            If the graph has other nodes.

        Examples
        --------
        >>> from pag_equiv.fitting import posterior
        >>> from pag_equiv.simulation import simulate_data
        >>> truth = MixedGraph.from_text("A --> B")
        >>> posterior(simulate_data(truth, 1000, seed=1)).probability_of(truth)
        1.0
        """
        require_graph(graph)
        require_same_nodes(graph, self.best, ("graph", "posterior"))
        if model_of(graph).status == INVALID:
            return 0.0
        pag = to_pag(graph)
        size = len(pag.edges)
        for own, probability in zip(self.graphs, self.probabilities, strict=True):
            if len(own.edges) == size and (to_pag(own) if self.knowledge else own) == pag:
                return probability
        return 0.0

    @cached_property
    def _adjusters(self) -> list[Adjuster]:
        return [Adjuster(graph, self.knowledge) for graph in self.graphs]

    def effect(self, x: Node, y: Node) -> Effect:
        """
        Weigh the answers of all classes about the total effect of one variable on another.

        Each class gives no effect, an adjustment set or no answer, as in `find_adjustment`. A set
        gives a linear regression in the columns' own units, under either model of the data.

        Parameters
        ----------
        x, y : str or int
            The cause and the outcome.

        Returns
        -------
        Effect
            The probabilities of the three answers, and an estimate with its 95% interval.

        Raises
        ------
        PagEquivError
            If a name is no node, or the two are the same.

        Examples
        --------
        >>> from pag_equiv.fitting import posterior
        >>> from pag_equiv.simulation import simulate_data
        >>> data = simulate_data(MixedGraph.from_text("A --> X <-- B; X --> Y"), 1000, seed=1)
        >>> posterior(data).effect("Y", "X").no_effect > 0.8
        True
        """
        cause, outcome = self._place(x), self._place(y)
        if cause == outcome:
            raise PagEquivError(f"x and y are both {x!r}. Name two different nodes.")
        answers: Counter[str] = Counter()
        sets: Counter[NodeSet] = Counter()
        for adjuster, count in zip(self._adjusters, self.counts, strict=True):
            answer, given = adjuster.answer(cause, outcome)
            answers[answer] += count
            if answer == ADJUST:
                sets[given] += count
        draws, names = sum(self.counts), self.correlations.nodes
        estimates = tuple(
            SetEstimate(
                tuple(reading_order([*(names[v] for v in members(given)), *self.covariates])),
                count / draws,
                *_regression(self.correlations, cause, outcome, members(given)),
            )
            for given, count in sets.most_common()
        )
        nil, identified, unknown = (answers[each] / draws for each in (NO_EFFECT, ADJUST, UNKNOWN))
        low, median, high = map(_quantiles(nil, estimates), (0.025, 0.5, 0.975))
        pair, coded = (names[cause], names[outcome]), dict(self.codings)
        codings = tuple((node, coded[node]) for node in pair if node in coded)
        return Effect(*pair, nil, identified, unknown, median, low, high, estimates, codings)

    def _place(self, name: Node) -> int:
        nodes, name = self.correlations.nodes, as_node(name)
        if name in self.covariates:
            raise PagEquivError(
                f"{name!r} is a covariate, so it was regressed out and is no node. To ask about "
                "it, leave it out of the covariates."
            )
        if name not in nodes:
            raise PagEquivError(
                f"The posterior has no node {name!r}.{did_you_mean([name], nodes)} Its nodes are "
                f"{listing(reading_order(nodes))}."
            )
        return nodes.index(name)


def votes_of(graphs: tuple[MixedGraph, ...], counts: tuple[int, ...]) -> Votes:
    """Return, for each pair in reading order, the draws that have each type of edge."""
    by_edge: Counter[Any] = Counter()
    for graph, count in zip(graphs, counts, strict=True):
        for edge in graph.edges:
            by_edge[edge] += count
    votes: Votes = defaultdict(Counter)
    for edge, count in by_edge.items():
        [(pair, token)] = tokens_by_pair([edge]).items()
        votes[pair][token] += count
    return dict(votes)


def cause_probabilities(weights: Weights) -> tuple[Matrix, Matrix]:
    """Return the probabilities that the class shows a row to cause a column, and allows it.

    The true probability lies between the two. Both are in the order of ``correlations.nodes``.
    """
    size = len(weights.correlations.nodes)
    shown: list[Counter[NodeSet]] = [Counter() for _ in range(size)]
    allowed: list[Counter[NodeSet]] = [Counter() for _ in range(size)]
    for graph, count in zip(weights.graphs, weights.counts, strict=True):
        # The graphs hold the knowledge. Told of it, an adjuster rules out no effect of a trial.
        adjuster = Adjuster(graph)
        for v, beneath in enumerate(bits_of(graph).masks.ancestry().descendants):
            shown[v][beneath] += count
            allowed[v][adjuster.possible_effects_of(v)] += count
    bounds = np.zeros((2, size, size))
    for bound, tallies in zip(bounds, (shown, allowed), strict=True):
        for v, tally in enumerate(tallies):
            for nodes, count in tally.items():
                bound[v, members(nodes & ~(1 << v))] += count
    bounds /= sum(weights.counts)
    return bounds[0], bounds[1]


def _regression(
    correlations: Correlations, x: int, y: int, given: list[int]
) -> tuple[float, float, float]:
    """Return the slope of x, its standard error, and the degrees of freedom."""
    used = [x, *given]
    inverse = np.linalg.inv(correlations.matrix[np.ix_(used, used)])
    shared = correlations.matrix[used, y]
    slopes, freedom = inverse @ shared, max(correlations.rows - len(used) - 1, 1)
    error = ((1 - shared @ slopes) * inverse[0, 0] / freedom) ** 0.5
    unit = correlations.scales[y] / correlations.scales[x]
    return float(slopes[0] * unit), float(error * unit), float(freedom)


def _quantiles(nil: float, estimates: tuple[SetEstimate, ...]) -> Callable[[float], float]:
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
