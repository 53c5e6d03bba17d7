"""Changes to a graph with factors that no single edge would make. A climb tidies up after each.

Most give the nodes concerned all the parents that they might need, so that the graph fits about as
well as it did, and leave it to the climb to remove those that they do not.
"""

from collections.abc import Callable
from random import Random

import numpy as np

from ...data.correlations import as_correlation
from ...graph.bitsets import below
from ..search.regressions import Constraints, Regressions, best_dag
from .climbing import Climber
from .drafts import LEAST_CHILDREN, Draft, descendants_in
from .equations import Flags, flags_of, is_positive_definite
from .scoring import Scored, Scoring

Proposal = Draft | Scored | None
# A turn of an edge passes at most this many nodes.
_MOST_PASSED = 3
# The sizes at which a new factor's set of children stops growing.
_FAMILY_SIZES = 3, 4, 4, 5, 5, 6, 7, 9, 30
# A search over orders starts with this many nodes put elsewhere.
_DISPLACED = 0, 2, 5, 30


def _listed(flags: Flags) -> list[int]:
    found: list[int] = np.flatnonzero(flags).tolist()
    return found


class Mover:
    """Proposes changes to one graph. A move that does not apply to it gives None."""

    def __init__(self, climber: Climber, model: Scored, rng: Random) -> None:
        self._climber, self._scoring = climber, climber.scoring
        self._model, self._rng, self._observed = model, rng, climber.scoring.observed

    def _any_pair(self, flags: Flags) -> tuple[int, int] | None:
        places = _listed(flags)
        return divmod(self._rng.choice(places), len(flags)) if places else None

    def _any_by(self, weights: np.ndarray) -> int:
        return self._rng.choices(range(weights.size), weights.ravel().tolist())[0]

    def _any_factor(self) -> int | None:
        factors = range(self._observed, self._model.equations.size)
        return self._rng.choice(factors) if factors else None

    def exchange_edges(self) -> Proposal:
        return self._climber.exchanged(self._model, self._rng)

    def turn_edge(self) -> Proposal:
        """Turn ``a --> b``, by moving a below or b above the nodes on the paths between them."""
        if not (edge := self._any_pair(self._model.equations.arrows)):
            return None
        (b, a), under = edge, self._model.descendants
        between = sorted(_listed(under[:, a] & under[b]), key=lambda v: int(under[v].sum()))
        if len(between) - 1 > _MOST_PASSED:
            return None
        if self._rng.random() < 0.5:
            turns = [(a, v) for v in between[1:]]
        else:
            turns = [(v, b) for v in reversed(between[:-1])]
        draft, shares_siblings = self._model.draft(), self._rng.random() < 0.3
        arrows, links = draft.arrows, draft.links
        for u, v in turns:
            if arrows[v, u]:
                arrows[v, u] = False
                arrows[u] = arrows[v] = arrows[u] | arrows[v]
                arrows[u, v] = True
                if shares_siblings:
                    siblings = links[u] | links[v]
                    siblings[[u, v]] = False
                    links[u] = links[v] = links[:, u] = links[:, v] = siblings
        draft.regress(between)
        return draft

    def confound(self) -> Proposal:
        """From ``a --> b`` to ``a <-> b``: b may need the parents and the siblings of a."""
        arrows = self._model.equations.arrows
        if not (edge := self._any_pair(arrows[: self._observed, : self._observed])):
            return None
        (b, a), draft = edge, self._model.draft()
        draft.arrows[b] |= draft.arrows[a]
        draft.arrows[b, a] = False
        if self._rng.random() < 0.5:
            draft.links[b] |= draft.links[a]
        draft.links[b, a], draft.links[b, b] = True, False
        draft.links[:, b] = draft.links[b]
        draft.regress([b])
        return draft

    def direct(self) -> Proposal:
        """From ``a <-> b`` to ``a --> b``."""
        if not (edge := self._any_pair(self._model.equations.links & ~self._model.descendants.T)):
            return None
        (b, a), draft = edge, self._model.draft()
        draft.arrows[b] |= draft.arrows[a]
        draft.arrows[b, a] = True
        draft.links[a, b] = draft.links[b, a] = False
        draft.regress([b])
        return draft

    def factor_for_hub(self) -> Proposal:
        """Put a new factor in the place of a node with many neighbours, which becomes its child."""
        draft, rng = self._model.draft(), self._rng
        degrees = draft.adjacent().sum(axis=0)
        if degrees.max() < 2 or self._model.factors >= self._scoring.most_factors:
            return None
        hub = self._any_by(degrees * (degrees - 1.0))
        children, parents = draft.arrows[:, hub] | draft.links[hub], draft.arrows[hub].copy()
        children[hub] = True
        # What seemed to cause the hub may be the factor's child too, or have nothing to do with it.
        moved, adopted = rng.choice([(1, 1), (0.5, 0.6), (0, 0)])
        for parent in _listed(parents):
            if rng.random() < moved:
                parents[parent], children[parent] = False, rng.random() < adopted
        children &= ~self._model.descendants[parents].any(axis=0)
        if len(kids := _listed(children)) < LEAST_CHILDREN:
            return None
        # The hub is the factor plus noise: half of what the other nodes leave unexplained.
        noise = 0.5 / np.linalg.inv(draft.moments)[hub, hub]
        factor = draft.add_latent(np.eye(draft.size)[hub], -noise)
        draft.moments[hub, factor] = draft.moments[factor, hub] = draft.moments[factor, factor]
        draft.arrows[kids, factor] = True
        draft.arrows[factor, :factor] = parents
        draft.arrows[kids, hub] = draft.arrows[hub, kids] = False
        draft.links[hub] = draft.links[:, hub] = False
        draft.regress([*kids, factor])
        return draft

    def factor_for_clique(self) -> Proposal:
        """Put a new factor in the place of the edges among nodes that are nearly all joined."""
        draft = self._model.draft()
        adjacent = draft.adjacent().astype(float)
        if not adjacent.any() or self._model.factors >= self._scoring.most_factors:
            return None
        triangles = adjacent @ adjacent * adjacent
        children = list(divmod(self._any_by(triangles + 0.1 * adjacent + draft.links), draft.size))
        wanted = self._rng.choice(_FAMILY_SIZES)
        while len(children) < wanted:
            ties = adjacent[children].sum(axis=0)
            ties[children] = 0
            if ties.max() < (1 if len(children) < 4 else 2):
                break
            children.append(self._any_by(ties**4))
        if len(children) < LEAST_CHILDREN:
            return None
        inside = np.ix_(children, children)
        draft.arrows[inside] = draft.links[inside] = False
        draft.add_factor(children)
        return draft

    def merge_factor(self) -> Proposal:
        """Let another factor, or one of its own children, take a factor's place."""
        if (factor := self._any_factor()) is None:
            return None
        draft, under = self._model.draft(), self._model.descendants
        likeness = as_correlation(draft.moments)[factor] ** 4 + 1e-12
        likeness[: self._observed] *= draft.arrows[: self._observed, factor]
        likeness[factor] = 0
        heir, children = self._any_by(likeness), draft.arrows[:, factor].copy()
        children[heir] = False
        draft.arrows[:, heir] |= children & ~under[heir]
        draft.arrows[heir] |= children & under[heir] | draft.arrows[factor] & ~under[:, heir]
        draft.remove(factor)
        draft.regress(v - (v > factor) for v in [*_listed(children), heir])
        return draft

    def remove_factor(self) -> Proposal:
        if (factor := self._any_factor()) is None:
            return None
        draft = self._model.draft()
        if draft.arrows[:, factor].sum() <= 4:
            draft.project_out(factor)
            return draft
        draft.remove(factor)
        return reordered(self._scoring, draft, self._rng, 0)

    def adopt_child(self) -> Proposal:
        """Let a factor cause a neighbour of its children, in place of the edges among them."""
        if (factor := self._any_factor()) is None:
            return None
        draft = self._model.draft()
        children = draft.arrows[:, factor].copy()
        ties = draft.adjacent()[children].sum(axis=0) * ~children
        ties[factor] = 0
        cleared = children
        if ties.any():
            child = self._any_by(ties**2.0)
            children[child] = draft.arrows[child, factor] = True
            draft.arrows[factor, child] = False
            if self._rng.random() < 0.6:
                cleared = np.arange(draft.size) == child
        inside = np.outer(cleared, children) | np.outer(children, cleared)
        draft.arrows &= ~inside
        draft.links &= ~inside
        draft.regress([*_listed(children), factor])
        return draft

    def widen_factor(self) -> Proposal:
        """Let a factor cause all that it can, and mostly choose the other edges anew."""
        if (factor := self._any_factor()) is None:
            return None
        draft = self._model.draft()
        draft.arrows[:, factor] |= ~self._model.descendants[factor]
        wide = self._scoring.of_draft(draft, most_steps=6)
        if wide is None or self._rng.random() < 0.3:
            return wide
        return reordered(self._scoring, wide.draft(), self._rng, self._rng.choice(_DISPLACED))

    def reorder(self) -> Proposal:
        displaced = self._rng.choice(_DISPLACED)
        return reordered(self._scoring, self._model.draft(), self._rng, displaced)


# How often each is tried.
MOVES: dict[Callable[[Mover], Proposal], float] = {
    Mover.turn_edge: 30,
    Mover.exchange_edges: 25,
    Mover.confound: 6,
    Mover.direct: 6,
    Mover.factor_for_hub: 8,
    Mover.factor_for_clique: 8,
    Mover.adopt_child: 8,
    Mover.merge_factor: 4,
    Mover.widen_factor: 2,
    Mover.reorder: 2,
    Mover.remove_factor: 1,
}


def reordered(
    scoring: Scoring, draft: Draft, rng: Random, displaced: int, is_exploratory: bool = False
) -> Draft | None:
    """Search for the best DAG as if the draft's moments had been observed (Friedman 1997).

    If it ``is_exploratory``, each factor causes all columns, and other edges cost twice as much.
    """
    if not is_positive_definite(draft.moments):
        return None
    size, observed = draft.size, scoring.observed
    depths = descendants_in(draft.arrows).sum(axis=1).tolist()
    order = sorted(range(size), key=lambda v: (depths[v], rng.random()))
    for v in rng.sample(order, min(displaced, size)):
        order.remove(v)
        order.insert(rng.randrange(size), v)
    allowed, required, confoundable = scoring.constraints
    factors = below(size) & ~below(observed)
    causes = [factors if confoundable >> v & 1 else 0 for v in range(observed)]
    allowed = [own | hidden for own, hidden in zip(allowed, causes, strict=True)]
    if is_exploratory:
        required = [own | hidden for own, hidden in zip(required, causes, strict=True)]
        required += [factors & below(v) for v in range(observed, size)]
        allowed += [factors] * (size - observed)
    else:
        required = required + [0] * (size - observed)
        allowed += [below(size)] * (size - observed)
    penalty = scoring.edge * (2 if is_exploratory else 1)
    regressions = Regressions(
        as_correlation(draft.moments), scoring.rows, penalty, Constraints(allowed, required, 0)
    )
    arrows = flags_of(best_dag(regressions, order))
    return Draft.regressed(arrows, np.zeros_like(arrows), draft.moments, observed)
