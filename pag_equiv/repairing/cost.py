"""What a drawing costs: the total SHD from its MAG, under the knowledge, to some graphs.

A candidate's *regret* on a pair is how many votes its edge falls short of the pair's favourite.
Regrets add up to the total SHD less a constant, and only the few pairs that differ from the
favourites need a look.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ..equivalence.marks import Marks
from ..equivalence.orientation import complete_pag
from ..equivalence.propagation import HEAD, Propagation
from ..equivalence.propagation import TAIL as NO_HEAD
from ..graph.bitsets import below, members
from ..graph.edges import ARROWHEAD, CIRCLE, MIRRORED, TAIL, TOKENS, marks_of, token_of
from ..graph.masks import Masks
from ..graph.nodes import Node, NodeIndex
from ..knowledge.statements import Knowledge, ban_on
from .edits import ABSENT, edited, realized, token_at

# For each pair, named once, how many graphs have each token. A double edge is two tokens in one.
Votes = Mapping[tuple[Node, Node], Mapping[str, int]]
Pair = tuple[int, int]

# One vote outweighs all that decides a tie.
VOTE = 1 << 32
# Of FCI's marks, arrowheads are the most often wrong, so a tie should not add one.
_NEW_MARK = {CIRCLE: 1, TAIL: 2, ARROWHEAD: 3}

# What a drawn edge can turn out to be in the PAG.
_RIGHT, _LEFT = ("-->", "o->", "--o", "o-o"), ("<--", "<-o", "o--", "o-o")
_IN_A_PAG = {
    ABSENT: (ABSENT,),
    **dict.fromkeys(_RIGHT, _RIGHT),
    **dict.fromkeys(_LEFT, _LEFT),
    "<->": ("<->", "o->", "<-o", "o-o"),
    **dict.fromkeys(("o-o", "---"), TOKENS),
}


_REMEMBERED_ROWS = 1_000_000


def _claims(token: str) -> tuple[int, str]:
    return (3 - token.count(CIRCLE) if token else 0), token


class VoteCost:
    """The votes of ``size`` graphs by node position. ``favourite`` draws each pair's commonest."""

    def __init__(self, index: NodeIndex, votes: Votes, size: int) -> None:
        self.size = size
        count = len(index.observed)
        self._votes: dict[Pair, Counter[str]] = {}
        self.voted = [0] * count
        favourites = []
        for names, tokens in votes.items():
            a, b = (index.position.get(name, count) for name in names)
            if max(a, b) >= count:
                continue
            seen = Counter({(t if a < b else _mirrored(t)): n for t, n in tokens.items()})
            a, b = sorted((a, b))
            seen[ABSENT] = size - seen.total()
            self._votes[a, b] = seen
            self.voted[a] |= 1 << b
            self.voted[b] |= 1 << a
            singles = {single for token in seen for single in token.split() or [ABSENT]}
            favourites.append(
                (a, b, min(singles, key=lambda t: (-seen[t], not (t or seen[t]), _claims(t))))
            )
        self.favourite = edited(Marks.all_circles([0] * count), favourites)
        self._costs: dict[tuple[int, int, str], int] = {}

    def cost(self, a: int, b: int, token: str) -> int:
        """Return the regret in `VOTE`s. Ties go to changed marks before changed adjacencies."""
        if (cost := self._costs.get((a, b, token))) is None:
            seen = self._votes.get((a, b)) or Counter({ABSENT: self.size})
            best = token_at(self.favourite, a, b)
            if token and best:
                ends = zip(marks_of(token), marks_of(best), strict=True)
                change = sum(_NEW_MARK[new] for new, old in ends if new != old)
            elif token:
                # An edge that shields a triple is a likelier oversight than one from afar.
                change = 7 if self.voted[a] & self.voted[b] or seen[token] else 10
            else:
                change = 7 if best else 0
            cost = self._costs[a, b, token] = (seen[best] - seen[token]) * VOTE + change
        return cost

    def least_regret(self, a: int, b: int, token: str) -> int:
        """Return the least that a pair costs in the PAG of a MAG that has this edge, or none."""
        return min(self.cost(a, b, weaker) for weaker in _IN_A_PAG[token]) // VOTE

    def commonest_edge(self, a: int, b: int) -> str:
        seen = self._votes[min(a, b), max(a, b)]
        token = max(TOKENS, key=seen.__getitem__)
        return token if a < b else MIRRORED[token]

    def faults(self, marks: Marks) -> dict[Pair, int]:
        """Return the cost of each pair that differs from its favourite."""
        best, found = self.favourite, {}
        rows = zip(
            *(marks.adjacent, marks.head_near, marks.tail_near),
            *(best.adjacent, best.head_near, best.tail_near),
            strict=True,
        )
        for v, (adjacent, heads, tails, best_adjacent, best_heads, best_tails) in enumerate(rows):
            if differing := adjacent ^ best_adjacent | heads ^ best_heads | tails ^ best_tails:
                for w in members(differing):
                    if (pair := (v, w) if v < w else (w, v)) not in found:
                        found[pair] = self.cost(*pair, token_at(marks, *pair))
        return found

    def best_between(self, pag: Marks, mag: Marks) -> Marks:
        """Fill circles of a PAG with its member's marks, wherever that wins votes."""
        edits = []
        for a, b in self.faults(pag):
            if pag.adjacent[a] >> b & 1:
                lefts, rights = ((pag.mark(*end), mag.mark(*end)) for end in ((a, b), (b, a)))
                tokens = [token_of(left, right) for left in lefts for right in rights]
                edits.append((a, b, min(tokens, key=lambda token: self.cost(a, b, token))))
        return edited(pag, edits)


def _mirrored(tokens: str) -> str:
    return " ".join(sorted(MIRRORED[token] for token in tokens.split()))


class Candidate(NamedTuple):
    """``faults`` holds the cost of each pair on which the candidate is not the favourite."""

    cost: int
    faults: dict[Pair, int]
    drawing: Marks
    mag: Masks

    @property
    def regret(self) -> int:
        return self.cost // VOTE

    @property
    def losses(self) -> list[Pair]:
        """The faults that cost a vote, and not merely a tie."""
        return [pair for pair, cost in self.faults.items() if cost >= VOTE]


class Judge:
    """Graphs that are ``restricted`` meet a candidate's restricted marks, and others its PAG."""

    def __init__(
        self, tally: VoteCost, index: NodeIndex, knowledge: Knowledge | None, restricted: bool
    ) -> None:
        self.tally, self._knowledge, self._restricted = tally, knowledge, restricted
        self._names = index.names
        self._judged: dict[tuple[int, ...], dict[Pair, int]] = {}
        self._required = [0] * len(index.observed)
        for a, b in knowledge.required if knowledge else ():
            self._required[index.position[a]] |= 1 << index.position[b]
        self._randomized = index.set_of(knowledge.randomized) if knowledge else 0
        self._unconfounded = index.set_of(knowledge.unconfounded) if knowledge else 0

    def _bans(self, a: int, b: int) -> bool:
        return bool(self._knowledge and ban_on(self._knowledge, self._names[a], self._names[b]))

    def obeying(self, a: int, token: str, b: int) -> str:
        """Return the token with the marks that the knowledge demands."""
        if self._required[a] >> b & 1:
            return "-->"
        if self._required[b] >> a & 1:
            return "<--"
        if not token or not self._knowledge:
            return token
        if self._randomized >> a & 1:
            return ABSENT if self._bans(a, b) else "-->"
        if self._randomized >> b & 1:
            return ABSENT if self._bans(b, a) else "<--"
        left, right = (CIRCLE, CIRCLE) if token == "---" else marks_of(token)
        token = token_of(
            ARROWHEAD if self._bans(a, b) else left, ARROWHEAD if self._bans(b, a) else right
        )
        if token != "<->" or not self._unconfounded & (1 << a | 1 << b):
            return token
        if not self._bans(a, b):
            return "-->"
        return ABSENT if self._bans(b, a) else "<--"

    def mended(self, drawing: Marks) -> Marks:
        """Return the drawing with every pair made to obey. Its MAG then obeys too."""
        pairs = [(a, b) for b, row in enumerate(drawing.adjacent) for a in members(row & below(b))]
        pairs += [(a, b) for a, row in enumerate(self._required) for b in members(row)]
        return edited(
            drawing, [(a, b, self.obeying(a, token_at(drawing, a, b), b)) for a, b in pairs]
        )

    def candidate(self, drawing: Marks) -> Candidate:
        mag = realized(drawing, self._required)
        key = (*mag.parents, *mag.siblings, *mag.neighbours)
        if (faults := self._judged.get(key)) is None:
            if len(self._judged) * len(key) > _REMEMBERED_ROWS:
                self._judged.clear()
            faults = self._judged[key] = self._faults(mag)
        return Candidate(sum(faults.values()), faults, drawing, mag)

    def marks(self, mag: Masks) -> Marks:
        """Return a MAG's PAG, with the further marks of the knowledge or of restricted graphs.

        For speed, those of the knowledge are the ones that propagation finds: nearly always all.
        """
        return self._further(complete_pag(mag), mag)

    def _further(self, pag: Marks, mag: Masks) -> Marks:
        if not self._knowledge:
            return self.tally.best_between(pag, Marks.of(mag)) if self._restricted else pag
        known, demanded = Propagation(pag, undirected=False), []
        for v in range(pag.size):
            tails = pag.adjacent[v] if self._randomized >> v & 1 else self._required[v]
            demanded += [
                (v, w, NO_HEAD if tails >> w & 1 else HEAD)
                for w in members(pag.circle_near(v))
                if tails >> w & 1 or self._bans(v, w)
            ]
        known.rule_out_bidirected(self._unconfounded)
        known.add(demanded)
        return known.marks

    def _faults(self, mag: Masks) -> dict[Pair, int]:
        pag = complete_pag(mag)
        if self._restricted:
            return self.tally.faults(self._further(pag, mag))
        faults = self.tally.faults(pag)
        if self._knowledge:
            # Of two classes equally near, take the one that is nearer once restricted.
            for pair, cost in self.tally.faults(self._further(pag, mag)).items():
                faults[pair] = faults.get(pair, 0) + 16 * (cost // VOTE)
        return faults
