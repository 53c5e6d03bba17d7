"""Search for the valid PAG with the best penalised likelihood. docs/fitting.md has the method."""

from collections.abc import Collection, Iterable, Sequence
from math import inf, log
from random import Random
from typing import NamedTuple

import pandas as pd

from ...checks import accepts_g, require_integer, require_number
from ...data.correlations import Covariance
from ...data.covariates import as_covariates
from ...data.models import require_model
from ...data.prepared import Prepared
from ...equivalence.classes import to_mag, to_pag
from ...errors import Note, PagEquivError
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, bits_of, on_margin, require_graph
from ...graph.nodes import Node
from ...knowledge.restriction import require_knowledge, restrict
from ...knowledge.statements import Knowledge, among
from ...repairing.nearest import as_compared, repair
from ..deviance import Sample, choose_model, samples_of
from .annealing import Annealer, usual_moves
from .candidates import Scorer
from .finalists import finalists, winner
from .regressions import Regressions, constraints_of

PENALTY = 2.0


@accepts_g
def refine(
    graph: MixedGraph,
    data: pd.DataFrame | Covariance,
    *,
    knowledge: Knowledge | None = None,
    model: str = "gaussian",
    covariates: Iterable[Node] = (),
    seed: int = 0,
    penalty: float = PENALTY,
    budget: int | None = None,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> MixedGraph:
    """Search for the equivalence class that fits the data best, with a penalty for each edge.

    The score is ``-2 log L + penalty * parameters * log(rows)``, with the likelihood of `fit`. This
    is a search, and may miss the best class. The result is never worse than the start, neither by
    this score nor by ``fit(...).bic``.

    Parameters
    ----------
    graph : MixedGraph
        Any graph, valid or not. The start is ``repair(graph, knowledge)``.
    data : pandas.DataFrame or Covariance
        A column for each observed node, matched by name. Other columns are not used.
    knowledge : Knowledge, optional
        Only MAGs that obey it are searched, and the result is restricted by it.
    model : {"gaussian", "copula", "auto"}, default "gaussian"
        The model of the data, as in `fit`. ``"auto"`` searches under both, keeps the graph with the
        better score, and says in a `Note` which model it chose.
    covariates : iterable of column names, optional
        Columns of any type that are causes and never effects. They are regressed out, and are
        no nodes of the result.
    seed : int, default 0
        The same seed gives the same graph, whatever the columns' units and order.
    penalty : float, default 2
        Multiplier of the BIC penalty; 1 is standard BIC. More gives fewer edges.
    budget : int, optional
        The largest number of moves to try. By default 360 for each node, and at least 7,200.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.
    progress : bool, default False
        Show a progress bar on stderr.

    Returns
    -------
    MixedGraph
        A valid PAG, or with knowledge a valid restricted graph.

    Raises
    ------
    PagEquivError
        If the model cannot be fitted to the data. The message names the columns and the fix.

    References
    ----------
    Andrews, Ramsey, Sanchez-Romero, Camchong and Kummerfeld (2023). Fast scalable and accurate
    discovery of DAGs using the best order score search and grow-shrink trees. NeurIPS.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-> C <-- D"), 1000, seed=1)
    >>> print(refine(MixedGraph.from_text("A --> B --> C --> D"), data))
    A o-> B; B <-> C; D o-> C
    """
    require_graph(graph)
    covariates = as_covariates(covariates)
    graph = without(graph, covariates)
    knowledge = on_nodes(knowledge, graph.observed, covariates)
    seed = require_integer("seed", seed)
    if budget is not None:
        budget = require_integer("budget", budget)
    require_model(model)
    prepared = Prepared(
        data, graph.observed, model=model, covariates=covariates, drop_incomplete=drop_incomplete
    )
    return refined(prepared, graph, knowledge, seed, penalty, budget, progress).graph


class Refined(NamedTuple):
    """The graph that a search found, and the kind of model that it took."""

    graph: MixedGraph
    kind: str


def refined(
    prepared: Prepared,
    graph: MixedGraph,
    knowledge: Knowledge | None,
    seed: int = 0,
    penalty: float = PENALTY,
    budget: int | None = None,
    progress: bool = False,
) -> Refined:
    """As `refine`, for a graph and knowledge on the nodes of a prepared table."""
    if not 0 < (weight := require_number("penalty", penalty)) < inf:
        raise PagEquivError(f"penalty must be above 0, where 1 gives BIC; got {penalty!r}.")
    moves = usual_moves(len(graph.observed)) if budget is None else budget
    samples = samples_of(prepared)
    start = bits_of(to_mag(repair(graph, knowledge, progress=progress))).masks
    label = "Refining" if progress else None
    mags = [best_mag(each, start, knowledge, weight, moves, seed, label) for each in samples]
    at, reason = choose_model(prepared, samples, mags, weight)
    prepared.give([Note(reason)] if reason else [])
    return Refined(class_under(on_margin(graph, mags[at], "mixed"), knowledge), samples[at].kind)


def class_under(graph: MixedGraph, knowledge: Knowledge | None) -> MixedGraph:
    """Return the PAG of a graph that obeys the knowledge, with the marks that this adds."""
    return to_pag(graph) if knowledge is None else restrict(graph, knowledge)


def on_nodes(
    knowledge: Knowledge | None, nodes: Sequence[Node], covariates: Sequence[Node]
) -> Knowledge | None:
    """Check knowledge that may name the covariates too, and return what it says of the nodes."""
    if knowledge is None:
        return None
    require_knowledge(knowledge, MixedGraph(nodes=[*nodes, *covariates]))
    return among(knowledge, nodes) if covariates else knowledge


def without(start: MixedGraph, covariates: Collection[Node]) -> MixedGraph:
    """Take the covariates and their edges out of a start, which need not stay valid."""
    if not set(covariates) & set(start.observed):
        return start
    start = as_compared(start)
    edges = [edge for edge in start.edges if edge.a not in covariates and edge.b not in covariates]
    nodes = [node for node in start.nodes if node not in covariates]
    return MixedGraph(edges, nodes=nodes, latent=start.latent, selection=start.selection)


def best_mag(
    sample: Sample,
    start: Masks,
    knowledge: Knowledge | None,
    penalty: float,
    moves: int,
    seed: int,
    label: str | None,
) -> Masks:
    """Search under one model of the data. ``start`` is a MAG that obeys the knowledge."""
    edge_penalty = penalty * log(sample.rows)
    constraints = constraints_of(knowledge, sample.nodes)
    scorer = Scorer(
        Regressions(sample.correlation, sample.rows, edge_penalty, constraints, sample.information)
    )
    annealer = Annealer(scorer, Random(seed))
    annealer.search([start], moves, label)
    shortlist = annealer.shortlist()
    if not any(start.neighbours) and (own := scorer.candidate(start.parents, start.siblings)):
        shortlist.insert(0, own)
    return winner(sample, edge_penalty, start, finalists(sample, scorer, shortlist))
