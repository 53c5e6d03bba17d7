"""Search for the legal PAG with the best penalised likelihood. docs/fitting.md has the method."""

from math import inf, log
from random import Random

import pandas as pd

from ...checks import require_integer, require_number
from ...equivalence.classes import to_mag, to_pag
from ...errors import PagEquivError
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, bits_of, on_margin, require_graph
from ...knowledge.restriction import restrict
from ...knowledge.statements import Knowledge
from ...repairing.nearest import repair
from ..sample import Sample, sample_for
from .annealing import Annealer
from .candidates import Scorer
from .finalists import finalists, winner
from .regressions import Regressions, constraints_of

PENALTY = 2.0
MOVES_A_NODE = 360
# A small graph needs nearly as many moves as one of this size.
LEAST_NODES = 20


def refine(
    g: MixedGraph,
    data: pd.DataFrame,
    *,
    knowledge: Knowledge | None = None,
    seed: int = 0,
    penalty: float = PENALTY,
    budget: int | None = None,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> MixedGraph:
    """Search for the class with the least ``-2 log L + penalty * parameters * log(rows)``.

    The likelihood is that of `fit`, so this assumes linear mechanisms and Gaussian noise. It is a
    search, and may miss the best class. The result is never worse than the start, neither by this
    score nor by ``fit(...).bic``.

    Parameters
    ----------
    g
        Any graph, legal or not. The start is ``repair(g, knowledge)``.
    data
        A numeric column for each observed node, matched by name. Other columns are not used.
    knowledge
        Only MAGs that obey it are searched, and the result is restricted by it.
    seed
        The same seed gives the same graph, whatever the columns' units and order.
    penalty
        1 gives BIC itself. More gives fewer edges.
    budget
        The number of moves to try; by default 1,000 for each node.
    drop_incomplete
        Leave out the rows in which one of the graph's columns has a missing value.
    progress
        Show a bar on stderr.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-> C <-- D"), 1000, seed=1)
    >>> print(refine(MixedGraph.from_text("A --> B --> C --> D"), data))
    A o-> B; B <-> C; D o-> C
    """
    require_graph(g)
    rng = Random(require_integer("seed", seed))
    if not 0 < require_number("penalty", penalty) < inf:
        raise PagEquivError(f"penalty must be above 0, where 1 gives BIC; got {penalty!r}.")
    if budget is None:
        budget = MOVES_A_NODE * max(len(g.observed), LEAST_NODES)
    budget = require_integer("budget", budget)
    sample = sample_for(g.observed, data, drop_incomplete)
    start = bits_of(to_mag(repair(g, knowledge, progress=progress))).masks
    regressions = Regressions(
        sample, float(penalty) * log(sample.rows), constraints_of(knowledge, sample.nodes)
    )
    found = on_margin(g, _search(sample, regressions, start, budget, rng, progress), "mixed")
    return to_pag(found) if knowledge is None else restrict(found, knowledge)


def _search(
    sample: Sample, regressions: Regressions, start: Masks, budget: int, rng: Random, progress: bool
) -> Masks:
    scorer = Scorer(regressions)
    annealer = Annealer(scorer, rng)
    annealer.search([start], budget, "Refining" if progress else None)
    shortlist = annealer.shortlist()
    if not any(start.neighbours) and (own := scorer.candidate(start.parents, start.siblings)):
        shortlist.insert(0, own)
    return winner(sample, regressions.penalty, start, finalists(sample, scorer, shortlist))
