"""Probabilities of equivalence classes, and what follows from them for edges and effects."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...adjustment.sets import ADJUST, NO_EFFECT, UNKNOWN, Adjuster
from ...data.correlations import Correlations, require_rows
from ...data.models import COPULA, estimate_of_matrix
from ...data.rules import Codings
from ...equivalence.classes import to_pag
from ...equivalence.model import INVALID, model_of, require_same_nodes
from ...errors import PagEquivError, listing
from ...graph.bitsets import NodeSet, members
from ...graph.edges import Edge, tokens_by_pair
from ...graph.mixed_graph import MixedGraph, bits_of, require_graph
from ...graph.nodes import Node, as_node, reading_order
from ...graph.spelling import did_you_mean, require_columns
from ...knowledge.statements import Knowledge, Pair, refuse_later_covariates
from ...metrics.confusion import ordered_pairs
from ..assumptions import Check
from ..deviance import Sample
from ..effects.cautions import on_sign
from ..effects.near_copies import on_rival, rival_to_near_copy
from ..factors.factor_model import FactorModel
from ..gaussian import Matrix
from .convergence import Diagnostic, have_converged
from .effect_result import Effect as Effect  # pickles of version 0.3.0 look for these here
from .effect_result import SetEstimate as SetEstimate
from .effect_result import mixture
from .factor_chances import FactorChance
from .set_regressions import Given, Moments, SetRegressions

# The chains of version 0.3.0 agreed if no edge's probability had a larger standard error.
TOLERATED_ERROR = 0.1
# An estimate is checked, and shown beside "no effect", if adjustment has this probability.
LEAST_TO_CHECK = 0.01

Votes = dict[tuple[Node, Node], Counter[str]]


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
    # A posterior that version 0.3.0 stored lacks these, and takes the defaults.
    moments: Moments = field(default=Moments())
    # Each node with each covariate that the knowledge puts after it.
    later_covariates: tuple[Pair, ...] = ()
    table: pd.DataFrame | None = None
    diagnostics: dict[Edge, Diagnostic] | None = None
    factors: FactorModel | None = None
    factor_chances: tuple[FactorChance, ...] = ()
    chance_of_a_factor: float = 0.0

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def probabilities(self) -> tuple[float, ...]:
        """The probability of each of the ``graphs``. They sum to 1."""
        draws = sum(self.counts)
        return tuple(count / draws for count in self.counts)

    @property
    def converged(self) -> bool:
        """Whether each edge in doubt has a split R-hat of at most 1.05, and 100 effective draws."""
        if self.diagnostics is None:
            return self.error <= TOLERATED_ERROR
        return have_converged(self.diagnostics.values())

    @cached_property
    def _votes(self) -> Votes:
        return votes_of(self.graphs, self.counts)

    def edge_probabilities(self, *, errors: bool = False) -> pd.DataFrame:
        """
        Return the probability of each type of edge that a pair may have.

        Parameters
        ----------
        errors : bool, default False
            Add the columns ``error``, ``r_hat`` and ``effective_draws``: each probability's Monte
            Carlo standard error, its split R-hat and its effective sample size.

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
        if errors:
            found = {
                (a, token, b): diagnostic[1:]
                for edge, diagnostic in (self.diagnostics or {}).items()
                for (a, b), token in tokens_by_pair([edge]).items()
            }
            values = [found.get(row[:3], (np.nan,) * 3) for row in rows]
            table[list(Diagnostic._fields[1:])] = np.reshape(values, (-1, 3))
        return table.astype({"probability": float})

    def factor_probabilities(self) -> pd.DataFrame:
        """
        Return how sure each factor of ``factors`` is, and each of its columns.

        Returns
        -------
        pandas.DataFrame
            The columns ``factor``, ``column`` and ``probability``. A factor's first row has no
            column, and gives the probability of a factor that has at least half of its columns in
            common with it. The others give the probability that such a factor causes the column.

        Examples
        --------
        >>> from pag_equiv.fitting import posterior
        >>> from pag_equiv.simulation import simulate_data
        >>> truth = MixedGraph.from_text("A <-- U --> B; C <-- U --> D; U --> E", latent=["U"])
        >>> table = posterior(simulate_data(truth, 1000, seed=1)).factor_probabilities()
        >>> bool(table.probability[0] > 0.9)
        True
        """
        table = pd.DataFrame(self.factor_chances, columns=list(FactorChance._fields), dtype=object)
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

    def effect(
        self, x: Node, y: Node, *, reference: object = None, data: pd.DataFrame | None = None
    ) -> Effect:
        """
        Weigh the answers of all classes about the total effect of one variable on another.

        Each class gives no effect, an adjustment set or no answer, as in `find_adjustment`. A set
        gives a linear regression in the columns' own units, under either model of the data. The
        regression on the most probable set is checked, and any doubt is among the ``cautions``.

        Parameters
        ----------
        x, y : str or int
            The cause and the outcome.
        reference : str or number, optional
            The value of ``x`` that its other values are compared with in ``contrasts``. By default
            only ordered categories are compared, with the lowest.
        data : pandas.DataFrame, optional
            The table, for a posterior that was read from a folder. A folder holds no rows, so
            without them some estimates are approximate, and say so.

        Returns
        -------
        Effect
            The probabilities of the three answers, and an estimate with its 95% interval.

        Raises
        ------
        PagEquivError
            If a name is no node, the two are the same, or the knowledge puts a covariate after
            ``x``.

        Examples
        --------
        >>> from pag_equiv.fitting import posterior
        >>> from pag_equiv.simulation import simulate_data
        >>> data = simulate_data(MixedGraph.from_text("A --> X <-- B; X --> Y"), 1000, seed=1)
        >>> posterior(data).effect("Y", "X").no_effect > 0.8
        True
        """
        if data is not None:
            require_columns(
                [*self.correlations.nodes, *self.covariates],
                require_rows(data, "An effect").columns,
            )
            return replace(self, table=data).effect(x, y, reference=reference)
        refuse_later_covariates([as_node(x)], self.later_covariates)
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
        nil, identified, unknown = (answers[each] / draws for each in (NO_EFFECT, ADJUST, UNKNOWN))
        chances = [
            (tuple(names[v] for v in members(given)), count / draws)
            for given, count in sets.most_common()
        ]
        return self._estimated(
            names[cause], names[outcome], nil, identified, unknown, chances, reference
        )

    def _estimated(
        self,
        x: Node,
        y: Node,
        nil: float,
        identified: float,
        unknown: float,
        sets: list[tuple[Given, float]],
        reference: object,
    ) -> Effect:
        regressions = SetRegressions(
            x, y, self.correlations, self.moments, self.table, self.covariates, self.model == COPULA
        )
        estimates = tuple(
            SetEstimate(
                tuple(reading_order([*given, *self.covariates])),
                probability,
                *(regressions.row(given)[key] for key in ("estimate", "std_error", "freedom")),
            )
            for given, probability in sets
        )
        overall, coded = mixture("effect", nil, estimates), dict(self.codings)
        if_any = mixture("effect if there is one", 0, estimates) if estimates else None
        risks, cautions = regressions.risks(sets)
        if if_any and identified >= LEAST_TO_CHECK:
            sign = on_sign(if_any._asdict(), regressions.row(()))
            cautions = [*filter(None, [sign]), *regressions.cautions(sets[0][0]), *cautions]
        rival = None
        if unknown <= 0.5 and not (self.knowledge and x in self.knowledge.randomized):
            sample, given = (
                Sample(estimate_of_matrix(self.correlations)),
                sets[0][0] if sets else (),
            )
            if rival := rival_to_near_copy(self.best, sample, x, y, given, self.knowledge):
                nodes = rival.answer.nodes
                row = None if nodes is None else regressions.row(tuple(reading_order(nodes)))
                cautions.append(on_rival(rival, row))
        if reference is None and len(coded.get(x, ())) > 2 and self.table is not None:
            reference = self.table[x].dropna().min()
        return Effect(
            x,
            y,
            nil,
            identified,
            unknown,
            overall.estimate,
            overall.low,
            overall.high,
            estimates,
            codings=tuple((node, coded[node]) for node in (x, y) if node in coded),
            unadjusted=regressions.row(())["estimate"],
            cautions=tuple(cautions),
            if_any=if_any,
            risks=risks,
            contrasts=() if reference is None else regressions.contrasts(sets, reference),
            rival=rival,
        )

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
