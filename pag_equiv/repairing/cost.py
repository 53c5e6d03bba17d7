"""Judge a drawing: the MAG that it gives, under the knowledge, and what that MAG costs."""

from typing import NamedTuple

from ..equivalence.marks import Marks
from ..equivalence.orientation import complete_pag
from ..equivalence.propagation import HEAD, TAIL, Propagation
from ..graph.bitsets import below, members
from ..graph.edges import ARROWHEAD, CIRCLE, marks_of, token_of
from ..graph.masks import Masks
from ..graph.nodes import NodeIndex
from ..knowledge.statements import Knowledge, ban_on
from .edits import edited, realized, token_at
from .tallies import VOTE, Pair, Tally

_REMEMBERED_ROWS = 1_000_000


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
        self, tally: Tally, index: NodeIndex, knowledge: Knowledge | None, restricted: bool
    ) -> None:
        self.tally, self._knowledge, self._restricted = tally, knowledge, restricted
        self._names = index.names
        self._judged: dict[tuple[int, ...], dict[Pair, int]] = {}
        self._required = [0] * len(index.observed)
        for a, b in knowledge.required if knowledge else ():
            self._required[index.position[a]] |= 1 << index.position[b]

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
        left, right = (CIRCLE, CIRCLE) if token == "---" else marks_of(token)
        return token_of(
            ARROWHEAD if self._bans(a, b) else left, ARROWHEAD if self._bans(b, a) else right
        )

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
        known = Propagation(pag, undirected=False)
        known.add(
            (v, w, TAIL if self._required[v] >> w & 1 else HEAD)
            for v in range(pag.size)
            for w in members(pag.circle_near(v))
            if self._required[v] >> w & 1 or self._bans(v, w)
        )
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
