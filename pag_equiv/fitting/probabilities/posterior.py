"""The probability of each equivalence class, given the data. docs/probabilities.md has more."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...checks import require_integer
from ...data.correlations import Covariance
from ...data.covariates import as_covariates
from ...data.models import GAUSSIAN, require_model
from ...data.prepared import Prepared
from ...equivalence.classes import to_mag
from ...equivalence.model import INVALID, model_of, require_same_nodes
from ...equivalence.orientation import complete_pag
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, bits_of, on_margin, require_graph, require_graphs
from ...graph.nodes import Node
from ...knowledge.restriction import restrict
from ...knowledge.statements import Knowledge, later_covariates
from ...parallel import as_finished
from ...repairing.cost import VoteCost
from ...repairing.nearest import nearest_valid, repair
from ...text import probabilities as words
from ...text.formatting import html_of
from ..assumptions import check_assumptions
from ..deviance import choose_model, samples_of
from ..search.refining import on_nodes, without
from ..search.regressions import constraints_of
from .chains import CHANCE_OF_BIDIRECTED, MOST_ODDS_OF_AN_EDGE, WARM_UP, Draws, run_chain
from .posterior_result import Weights, votes_of
from .set_regressions import moments_of
from .target import Exploration


class Posterior(Weights):
    """
    The probabilities of equivalence classes, of their edges and of effects. `posterior` makes it.

    Attributes
    ----------
    graphs : tuple of MixedGraph
        One valid graph for each class that was drawn, the most probable first. With knowledge
        they are restricted.
    counts : tuple of int
        How often each class was drawn.
    best : MixedGraph
        The valid graph to report: the one with the fewest expected errors that a search found.
    model, model_in_words, why_model : str
        The model of the data, ``"gaussian"`` or ``"copula"``; its full name; and why ``"auto"``
        chose it, if it did.
    checks : tuple of Check
        The checks of the model's assumptions.
    unchecked : tuple
        The columns of categories, whose errors only the check of misfit covers.
    penalty : float
        What an edge adds to the deviance in a graph's weight, before the prior.
    power : float
        1, or less if a check failed: the likelihood was then raised to this power.
    error : float
        The largest standard error of an edge's probability, from the spread among the chains.
    effort : int
        The ``effort`` that was asked for.
    constants : dict
        The number of chains, their share of warm-up, and the constants of the prior.
    start_probability : float or None
        The probability of the first start's class, after any repair.
    is_start_valid : bool
        Whether that start was valid as it came.
    knowledge : Knowledge or None
        What every graph obeys.
    covariates : tuple
        The columns that were regressed out.
    correlations : object
        The columns' own correlations and scales.
    codings : tuple
        For each column of categories, its name and the categories that were numbered 0, 1, and so
        on. Two words with no stated order are numbered alphabetically.
    table : pandas.DataFrame or None
        The rows that were used, from which `effect` estimates. A pickle holds them, and an
        evaluation's folder does not.
    moments : object
        What stands in for those rows.
    later_covariates : tuple
        Each node with each covariate that the knowledge puts after it. Its effects are refused.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-> C <-- D"), 5000, seed=2)
    >>> result = posterior(data)
    >>> print(result.graphs[0])
    A o-> B; B <-> C; D o-> C
    """

    def __repr__(self) -> str:
        return words.of_posterior(self)

    def _repr_html_(self) -> str:
        return html_of(words.on_posterior(self), [words.edge_table(self)])


class Request(NamedTuple):
    """What decides a posterior, besides the prepared table."""

    starts: tuple[MixedGraph, ...]
    knowledge: Knowledge | None
    seed: int
    effort: int


def posterior(
    data: pd.DataFrame | Covariance,
    *,
    start: MixedGraph | Iterable[MixedGraph] | None = None,
    knowledge: Knowledge | None = None,
    model: str = "auto",
    covariates: Iterable[Node] = (),
    seed: int = 0,
    effort: int = 1,
    drop_incomplete: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> Posterior:
    """
    Estimate how probable each equivalence class is, and with it each edge and each effect.

    Four Markov chains draw MAGs by their likelihood, so hidden common causes are allowed for, and
    selection and feedback are not. The probabilities assume linear relations, between the columns
    or under the copula between the Gaussian variables behind them. The result says whether the
    data break that, and whether the chains agree.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A row for each case. Rows with missing values are used.
    start : MixedGraph or iterable of MixedGraph, optional
        Graphs to search from, valid or not, such as FCI's output. Their observed nodes are the
        columns to use. Without any, all columns but the covariates are used.
    knowledge : Knowledge, optional
        Only MAGs that obey it are drawn, and the graphs are restricted by it.
    model : {"auto", "gaussian", "copula"}, default "auto"
        The model of the data, as in `fit`. ``"auto"`` chooses, and says why.
    covariates : iterable of column names, optional
        Columns of any type that are causes and never effects. They are regressed out, and join
        each adjustment set.
    seed : int, default 0
        The same seed gives the same result, whatever the columns' units and order, and ``jobs``.
    effort : int, default 1
        Multiplies the length of the search and of the chains. Raise it if they do not agree.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.
    jobs : int, optional
        Worker processes for the chains, or -1 for every core. joblib's Dask back end works too.
    progress : bool, default False
        Show progress on stderr.

    Returns
    -------
    Posterior
        The classes with their probabilities, the graph to report, and the checks.

    Raises
    ------
    PagEquivError
        If the model cannot be fitted to the data. The message names the columns and the cure.

    References
    ----------
    Madigan and York (1995). Bayesian graphical models for discrete data. International
    Statistical Review 63.

    Richardson and Spirtes (2002). Ancestral graph Markov models. Annals of Statistics 30.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-> C <-- D"), 5000, seed=2)
    >>> result = posterior(data)
    >>> print(result.best)
    A o-> B; B <-> C; D o-> C
    >>> result.effect("B", "C").no_effect > 0.8
    True
    """
    starts = [] if start is None else [start] if isinstance(start, MixedGraph) else start
    starts, covariates = list(require_graphs(starts)), as_covariates(covariates)
    for each in starts:
        require_graph(each)
    starts = [without(each, covariates) for each in starts]
    for each in starts:
        require_same_nodes(starts[0], each, ("first start", "other start"))
    seed, effort = require_integer("seed", seed), require_integer("effort", effort, 1)
    require_model(model)
    prepared = Prepared(
        data,
        starts[0].observed if starts else None,
        model=model,
        covariates=covariates,
        drop_incomplete=drop_incomplete,
        keep_gaps=True,
    )
    request = Request(
        tuple(starts), on_nodes(knowledge, prepared.columns, covariates), seed, effort
    )
    result = weighed(prepared, request, {}, lambda: None, jobs, progress)[0]
    return replace(result, later_covariates=tuple(later_covariates(knowledge, covariates)))


def weighed(
    prepared: Prepared,
    request: Request,
    chains: dict[int, Draws],
    on_chain: Callable[[], None],
    jobs: int | None,
    progress: bool,
) -> tuple[Posterior, str]:
    """Return the result of `posterior`, and the kind of model that it took.

    It runs the ``chains`` that are missing, and calls back after adding each.
    """
    knowledge, samples = request.knowledge, samples_of(prepared)
    empty = MixedGraph(nodes=request.starts[0].observed if request.starts else prepared.columns)
    repaired = [repair(start, knowledge, progress=progress) for start in request.starts]
    mags = [bits_of(to_mag(start)).masks for start in repaired]
    constraints = constraints_of(knowledge, samples[0].nodes)
    label = "Searching" if progress else None
    searches = [
        Exploration(sample, constraints, mags, request.seed, request.effort, label)
        for sample in samples
    ]
    at, why_model = choose_model(prepared, samples, [search.best for search in searches])
    checks = check_assumptions(samples[at], searches[at].best, prepared.notes)
    planned = searches[at].chains(checks)
    missing = [chain for chain in planned if chain.number not in chains]
    for number, draws in as_finished(run_chain, missing, jobs, "Chains" if progress else None):
        chains[number] = draws
        on_chain()
    graphs, counts = _classes(empty, [chains[number] for number in sorted(chains)], knowledge)
    totals = tuple(counts.sum(axis=0).tolist())
    own = prepared.estimate(GAUSSIAN)
    result = Posterior(
        graphs=graphs,
        counts=totals,
        best=_fewest_errors(graphs, totals, knowledge, progress),
        model=samples[at].model,
        model_in_words=samples[at].description,
        why_model=why_model,
        checks=checks,
        unchecked=tuple(compress(samples[at].nodes, samples[at].is_categorical)),
        penalty=planned[0].target.penalty,
        power=planned[0].target.power,
        error=_largest_error(graphs, counts),
        effort=request.effort,
        constants={
            "chains": len(planned),
            "warm_up": WARM_UP,
            "chance_of_bidirected": CHANCE_OF_BIDIRECTED,
            "most_odds_of_an_edge": MOST_ODDS_OF_AN_EDGE,
        },
        start_probability=None,
        is_start_valid=all(model_of(start).status != INVALID for start in request.starts[:1]),
        knowledge=knowledge,
        covariates=prepared.covariates,
        correlations=own.correlations,
        codings=own.codings,
        moments=moments_of(prepared, samples[at].kind),
        table=prepared.rows_kept(),
    )
    if repaired:
        result = replace(result, start_probability=result.probability_of(repaired[0]))
    return result, samples[at].kind


def _classes(
    empty: MixedGraph, chains: list[Draws], knowledge: Knowledge | None
) -> tuple[tuple[MixedGraph, ...], NDArray[np.int64]]:
    """Return a graph for each class, commonest first, and its draws, with a row for each chain."""
    graphs: dict[Hashable, MixedGraph] = {}
    counts: dict[Hashable, list[int]] = {}

    def graph_of(mag: Masks) -> Hashable:
        pag = complete_pag(mag)
        if (key := pag.key()) not in graphs:
            counts[key] = [0] * len(chains)
            if knowledge is None:
                graphs[key] = on_margin(empty, pag.masks(), "pag", pag.circled())
            else:
                graphs[key] = restrict(on_margin(empty, mag, "mixed"), knowledge)
        return key

    for number, draws in enumerate(chains):
        for mag, count in draws:
            counts[graph_of(mag)][number] += count
    order = sorted(graphs, key=lambda key: -sum(counts[key]))
    return tuple(graphs[key] for key in order), np.array([counts[key] for key in order]).T


def _largest_error(graphs: tuple[MixedGraph, ...], counts: NDArray[np.int64]) -> float:
    tallies: list[Counter[Hashable]] = [Counter() for _ in counts]
    for tally, row in zip(tallies, counts / counts.sum(axis=1, keepdims=True), strict=True):
        for graph, share in zip(graphs, row.tolist(), strict=True):
            if share:
                tally.update(dict.fromkeys(graph.edges, share))
    shares = [[tally[edge] for tally in tallies] for edge in set().union(*tallies)]
    return float(np.std(shares, axis=1, ddof=1).max() / len(tallies) ** 0.5) if shares else 0.0


def _fewest_errors(
    graphs: tuple[MixedGraph, ...],
    counts: tuple[int, ...],
    knowledge: Knowledge | None,
    progress: bool,
) -> MixedGraph:
    """Search for the valid graph with the least expected SHD, from the most probable class on."""
    return nearest_valid(
        graphs[0],
        VoteCost(bits_of(graphs[0]).index, votes_of(graphs, counts), sum(counts)),
        knowledge,
        restricted=knowledge is not None,
        known=graphs[:1],
        label="Selecting" if progress else None,
    )
