"""Which of several classes do the data support?"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from ..checks import require_frame
from ..equivalence.classes import fingerprint
from ..equivalence.model import class_of
from ..errors import Note, PagEquivError, listing
from ..graph.mixed_graph import MixedGraph
from ..graph.spelling import near_misses
from ..metrics.deduplication import GraphClass, deduplicate
from ..progress import with_progress
from ..text.fits import on_ranking, ranking_table
from ..text.formatting import html_of
from .evidence import Evidence, Examiner, Ranked, differences


@dataclass(frozen=True, repr=False)
class Ranking:
    """The valid ``classes``, best first, and the groups of ``illegal`` graphs, which have no fit.

    If the table allows no fit, ``obstacle`` says why, and fewer rejected claims come first.
    """

    classes: tuple[Ranked, ...]
    illegal: tuple[GraphClass, ...]
    obstacle: str | None

    def __repr__(self) -> str:
        return f"{on_ranking(self.classes, self.obstacle)}\n\n{ranking_table(self.classes).text()}"

    def _repr_html_(self) -> str:
        return html_of([on_ranking(self.classes, self.obstacle)], [ranking_table(self.classes)])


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
    for group in with_progress(valid, "Fits" if progress else None, delay=2):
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
