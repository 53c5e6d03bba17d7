"""The probability of each equivalence class, given the data. docs/probabilities.md has more."""

import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import pandas as pd
from threadpoolctl import threadpool_limits

from ...checks import require_integer
from ...data.correlations import Covariance
from ...data.covariates import as_covariates
from ...data.models import GAUSSIAN, require_model
from ...data.prepared import Prepared
from ...equivalence.classes import to_mag
from ...equivalence.model import INVALID, model_of, require_same_nodes
from ...errors import Note
from ...graph.edges import Edge
from ...graph.mixed_graph import (
    Graphs,
    MixedGraph,
    bits_of,
    require_graph,
    require_graphs,
)
from ...graph.nodes import Node
from ...knowledge.statements import Knowledge, later_covariates
from ...parallel import as_finished
from ...repairing.cost import VoteCost
from ...repairing.nearest import nearest_valid, repair
from ...text import probabilities as words
from ...text.formatting import html_of
from ..assumptions import check_assumptions
from ..deviance import choose_model, samples_of
from ..factors.finding import FactorRequest, FactorSearch, Runs, names_in
from ..factors.scoring import mag_of
from ..factors.search import Met, have_agreed, show_no_factor
from ..search.refining import on_nodes, without
from ..search.regressions import constraints_of
from .chains import CHAINS, ROUNDS, WARM_UP, Draws, Plan, extended, next_round, run_round
from .classes import Classifier
from .compiled import IS_COMPILED, wait_for_compiling
from .convergence import Diagnostic, have_converged
from .exploration import MOST_MET, Exploration
from .factor_chances import DrawnFactors
from .posterior_result import Weights, votes_of
from .set_regressions import moments_of
from .target import MOST_ODDS_OF_AN_EDGE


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
    factors : FactorModel or None
        The graph with factors to report: as far as can be, one whose factors all have a probability
        of 0.5 or more. If none of the search's graphs has such a factor and a proper fit, it is a
        MAG of ``best``.
        It is None if only MAGs were weighed.
    chance_of_a_factor : float
        The share of the draws with any factor. It is 0 if none was weighed.
    factor_chances : tuple
        The rows of `factor_probabilities`.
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
        The largest Monte Carlo standard error of an edge's probability.
    diagnostics : dict or None
        For each edge that was drawn, that error, its split R-hat and its effective draws.
    effort : int
        The ``effort`` that was asked for.
    constants : dict
        The number of chains, their rounds and share of warm-up, and the constants of the prior.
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
    factors: bool = True
    taken: Collection[Node] = ()


@dataclass
class Sampling:
    """What an unfinished posterior has done: the runs of its search for factors, and its chains."""

    runs: Runs = field(default_factory=dict)
    chains: dict[int, Draws] = field(default_factory=dict)


def posterior(
    data: pd.DataFrame | Covariance,
    *,
    start: MixedGraph | Graphs | None = None,
    knowledge: Knowledge | None = None,
    model: str = "auto",
    covariates: Iterable[Node] = (),
    factors: bool = True,
    seed: int = 0,
    effort: int = 1,
    drop_incomplete: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> Posterior:
    """
    Estimate how probable each equivalence class is, and with it each edge and each effect.

    Four Markov chains draw graphs by their likelihood. These may have hidden causes of two columns
    and factors behind many, but no selection or feedback. The probabilities assume linear
    relations, between the columns or under the copula between the Gaussian variables behind them.
    The result says whether the data break that, and whether the chains have converged.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A row for each case. Rows with missing values are used.
    start : MixedGraph, or iterable or dict of MixedGraph, optional
        Graphs to search from, valid or not, such as FCI's output. Their observed nodes are the
        columns to use. Without any, all columns but the covariates are used.
    knowledge : Knowledge, optional
        Only graphs whose MAG obeys it are drawn, and the classes are restricted by it.
    model : {"auto", "gaussian", "copula"}, default "auto"
        The model of the data, as in `fit`. ``"auto"`` chooses, and says why.
    covariates : iterable of column names, optional
        Columns of any type that are causes and never effects. They are regressed out, and join
        each adjustment set.
    factors : bool, default True
        Weigh graphs with factors too, each by its PAG. False weighs MAGs alone, which is
        far too sure where a hidden variable has many children.
    seed : int, default 0
        The same seed gives the same result, whatever the columns' units and order, and ``jobs``.
    effort : int, default 1
        Multiplies the length of the searches and of the chains. The chains run on by themselves
        until they converge or their budget is spent, so raise it only after that.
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

    Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Rank-normalization, folding, and
    localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16.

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
    own = on_nodes(knowledge, prepared.columns, covariates)
    request = Request(tuple(starts), own, seed, effort, bool(factors), names_in(data))
    result = weighed(prepared, request, Sampling(), lambda: None, jobs, progress)[0]
    return replace(result, later_covariates=tuple(later_covariates(knowledge, covariates)))


def weighed(
    prepared: Prepared,
    request: Request,
    sampling: Sampling,
    on_step: Callable[[], None],
    jobs: int | None,
    progress: bool,
) -> tuple[Posterior, str]:
    """Return the result of `posterior`, and the kind of model that it took.

    It adds to the ``sampling`` what is missing, and calls back after each run and each round.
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
    sample, exploration = samples[at], searches[at]
    dispersion = 1.0
    if request.factors:
        guess = request.starts[0] if request.starts else None
        asked = FactorRequest(guess, knowledge, request.seed, request.effort, taken=request.taken)
        search = FactorSearch(prepared, sample, asked, exploration.best)
        with threadpool_limits(1, "blas"):
            met = search.met(sampling.runs.setdefault(sample.kind, []), on_step, progress, _is_over)
        best = exploration.best
        if met and met[0].factors:
            best, dispersion = mag_of(met[0].equations), met[0].dispersion
        checks = check_assumptions(sample, best, prepared.notes)
        plan = exploration.with_factors(search, met, dispersion, checks)
    else:
        checks = check_assumptions(sample, exploration.best, prepared.notes)
        plan = exploration.among_mags(checks)
    classifier = Classifier(empty, knowledge)
    diagnostics = _run_chains(plan, sampling.chains, classifier, on_step, jobs, progress)
    chains = [sampling.chains[number].graphs for number in range(CHAINS)]
    graphs, counts = classifier.counted(chains)
    own, space = prepared.estimate(GAUSSIAN), plan.target.space
    result = Posterior(
        graphs=graphs,
        counts=counts,
        best=_fewest_errors(graphs, counts, knowledge, progress),
        model=sample.model,
        model_in_words=sample.description,
        why_model=why_model,
        checks=checks,
        unchecked=tuple(compress(sample.nodes, sample.is_categorical)),
        penalty=plan.target.penalty,
        power=plan.target.power,
        error=max((each.error for each in diagnostics.values()), default=0.0),
        diagnostics=diagnostics,
        effort=request.effort,
        constants={
            "chains": CHAINS,
            "rounds": sampling.chains[0].rounds,
            "warm_up": WARM_UP,
            "chance_of_bidirected": space.chance_of_bidirected,
            "most_odds_of_an_edge": MOST_ODDS_OF_AN_EDGE,
            "strength": space.strength,
            "discount": space.discount,
            "dispersion": dispersion,
            **{f"factor_of_{count}": cost for count, cost in enumerate(space.families, 3)},
            "most_factors": plan.target.places,
        },
        start_probability=None,
        is_start_valid=all(model_of(start).status != INVALID for start in request.starts[:1]),
        knowledge=knowledge,
        covariates=prepared.covariates,
        correlations=own.correlations,
        codings=own.codings,
        moments=moments_of(prepared, sample.kind),
        table=prepared.rows_kept(),
    )
    if repaired:
        result = replace(result, start_probability=result.probability_of(repaired[0]))
    if request.factors:
        drawn = DrawnFactors([graph for chain in chains for graph in chain], len(sample.nodes))
        chances = {edge: each.probability for edge, each in diagnostics.items()}
        wanted = drawn.to_report(met[:MOST_MET], classifier, chances)
        with threadpool_limits(1, "blas"):
            model = search.first_proper(wanted, met, bits_of(to_mag(result.best)).masks)
        result = replace(
            result,
            factors=model,
            factor_chances=drawn.chances(model.graph),
            chance_of_a_factor=drawn.chance_of_any,
        )
    return result, sample.kind


def _is_over(runs: list[list[Met]], effort: int) -> bool:
    return show_no_factor(runs, effort) or have_agreed(runs, effort)


def _run_chains(
    plan: Plan,
    chains: dict[int, Draws],
    classifier: Classifier,
    on_round: Callable[[], None],
    jobs: int | None,
    progress: bool,
) -> dict[Edge, Diagnostic]:
    """Lengthen the ``chains`` until they have converged, or have had all their rounds."""
    if not IS_COMPILED:
        note = "numba is not installed, so the chains run over a hundred times as slowly."
        warnings.warn(f"{note} On an Intel Mac it needs Python 3.13 or older.", Note, stacklevel=4)
    wait_for_compiling()
    key = plan.key()
    steps = plan.proposals.steps(plan.target.places, plan.target.space.has_factors)
    for number in range(CHAINS):
        if number not in chains or chains[number].key != key:
            chains[number] = Draws(key, 0, [])
    for rounds in range(max(1, *(draws.rounds for draws in chains.values())), ROUNDS + 1):
        while behind := [number for number in range(CHAINS) if chains[number].rounds < rounds]:
            tasks = [next_round(plan, steps, number, chains[number]) for number in behind]
            label = f"Chains, round {rounds} of at most {ROUNDS}" if progress else None
            advice = "they are compiled on first use" if rounds == 1 else None
            for number, graphs in as_finished(run_round, tasks, jobs, label, advice):
                chains[number] = extended(chains[number], graphs)
                on_round()
        diagnostics = classifier.diagnostics([chains[number].graphs for number in range(CHAINS)])
        if have_converged(diagnostics.values()):
            break
    return diagnostics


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
