"""Which of several classes do the data support?"""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import pandas as pd

from ..checks import require_frame
from ..equivalence.classes import fingerprint
from ..equivalence.model import class_of
from ..errors import Note, PagEquivError, listing
from ..graph.mixed_graph import MixedGraph
from ..graph.spelling import near_misses
from ..metrics.deduplication import GraphClass, deduplicate
from ..progress import shown
from ..text.formatting import Table, html_of
from .evidence import Doubts, Evidence, Examiner, Goodness


class Ranked(NamedTuple):
    """``difference`` is the class's BIC less the best one."""

    group: GraphClass
    fit: Goodness | None
    difference: float
    doubts: Doubts


@dataclass(frozen=True, repr=False)
class Ranking:
    """The valid ``classes``, best first, and the groups of ``illegal`` graphs, which have no fit.

    If the table allows no fit, ``obstacle`` says why, and fewer rejected claims come first.
    """

    classes: tuple[Ranked, ...]
    illegal: tuple[GraphClass, ...]
    obstacle: str | None

    def _verdict(self) -> str:
        best, *others = self.classes
        if best.fit is None:
            return f"There is no BIC, so classes rank by their rejected claims. {self.obstacle}"
        return best.fit.sentence("The best class" if others else "The class", bool(others))

    def _table(self) -> Table:
        rows = [
            (rank, each.group.count, len(each.group.pag.edges), len(each.doubts.rejected))
            for rank, each in enumerate(self.classes, 1)
        ]
        table = Table(("rank", "graphs", "edges", "rejected"), rows)
        return with_fits(table, [each.fit for each in self.classes])

    def __repr__(self) -> str:
        return f"{self._verdict()}\n\n{self._table().text()}"

    def _repr_html_(self) -> str:
        return html_of([self._verdict()], [self._table()])


def differences(fits: Sequence[Goodness | None]) -> list[float]:
    least = min((fit.bic for fit in fits if fit), default=nan)
    return [fit.bic - least if fit else nan for fit in fits]


def with_fits(table: Table, fits: Sequence[Goodness | None]) -> Table:
    """Add each row's BIC and p-value, if any row has them."""
    if not any(fits):
        return table
    rows = [
        (*row, *((fit.bic, difference, fit.p_value) if fit else (None, None, None)))
        for row, fit, difference in zip(table.rows, fits, differences(fits), strict=True)
    ]
    return Table((*table.header, "bic", "above_best", "fit_p_value"), rows)


def rank_classes(
    graphs: Iterable[MixedGraph],
    data: pd.DataFrame,
    *,
    test: str | None = None,
    progress: bool = False,
) -> Ranking:
    """Group the graphs into classes, fit each, test its independences, and rank them by BIC.

    ``test`` is one that `check_independences` takes by name: by default Fisher's z, or ``"mixed"``
    if there are categories.
    """
    require_frame(data)
    if not (groups := deduplicate(graphs)):
        raise PagEquivError("A ranking needs at least one graph.")
    if not (valid := [group for group in groups if group.valid]):
        class_of(groups[0].first)
    nodes = list(valid[0].first.observed)
    if absent := [node for node in nodes if node not in data]:
        raise PagEquivError(
            f"The data have no column {listing(absent)}.{near_misses(absent, list(data.columns))} "
            "Nodes are matched to columns by name. If they were not measured, mark them latent."
        )
    evidence = Evidence()
    examiner = Examiner(data[nodes], test, evidence)
    if examiner.caveat:
        warnings.warn(examiner.caveat, Note, stacklevel=2)
    for group in shown(valid, "Fits" if progress else None, delay=2):
        examiner.fit(group.pag)
        examiner.test(group.pag)
    valid.sort(key=lambda group: evidence.rank_of(group.pag))
    fits = [evidence.fit_of(group.pag) for group in valid]
    doubts = [evidence.doubts[fingerprint(group.pag)] for group in valid]
    return Ranking(
        tuple(map(Ranked, valid, fits, differences(fits), doubts)),
        tuple(group for group in groups if not group.valid),
        evidence.obstacle,
    )
