"""Search for the legal PAG with the best penalised likelihood. docs/fitting.md has the method."""

from math import inf, log
from random import Random

import pandas as pd

from ...checks import require_integer, require_number
from ...equivalence.classes import to_mag, to_pag
from ...errors import PagEquivError
from ...graph.bitsets import Table, below, set_of
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, bits_of, on_margin, require_graph
from ...graph.nodes import Node
from ...knowledge.restriction import restrict
from ...knowledge.statements import Knowledge, ban_on
from ...progress import with_progress
from ...repairing.nearest import repair
from ..sample import Sample, sample_for
from .annealing import Annealer
from .candidates import Estimator
from .finalists import Finalists
from .regressions import TIE, Families, best_dag

PENALTY = 2.0
MOVES_A_NODE = 1000
# The first run begins at the start, the last few at the best graph so far, and the rest at DAGs.
RUNS, REHEATS = 12, 4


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
    budget = MOVES_A_NODE * len(g.observed) if budget is None else require_integer("budget", budget)
    sample = sample_for(g.observed, data, drop_incomplete)
    start = bits_of(to_mag(repair(g, knowledge, progress=progress))).masks
    price = float(penalty) * log(sample.rows)
    families = Families(sample, price, *_allowed_and_required(knowledge, sample.nodes))
    found = on_margin(g, _search(sample, families, start, budget, rng, progress), "mixed")
    return to_pag(found) if knowledge is None else restrict(found, knowledge)


def _allowed_and_required(
    knowledge: Knowledge | None, nodes: tuple[Node, ...]
) -> tuple[Table, Table]:
    """Return the parents that each node may have, and those that it must have."""
    required = [0] * len(nodes)
    if knowledge is None:
        return [below(len(nodes))] * len(nodes), required
    for a, b in knowledge.required:
        required[nodes.index(b)] |= 1 << nodes.index(a)
    allowed = [set_of(v for v, a in enumerate(nodes) if not ban_on(knowledge, a, b)) for b in nodes]
    return allowed, required


def _search(
    sample: Sample, families: Families, start: Masks, budget: int, rng: Random, progress: bool
) -> Masks:
    estimator = Estimator(families)
    annealer = Annealer(estimator, rng)
    best = current = estimator.candidate(start.parents)
    for run in with_progress(range(RUNS), "Refining" if progress else None):
        if run >= RUNS - REHEATS:
            current = best
        elif run:
            size = start.size
            order = start.ancestry().order if run == 1 else rng.sample(range(size), size)
            current = estimator.candidate(best_dag(families, order))
        found = annealer.run(current, budget // RUNS)
        if found.estimate < best.estimate - TIE:
            best = found
    return Finalists(sample, estimator, start).winner(annealer.shortlist())
