"""Find the hidden variables behind many columns. docs/factors.md has the method."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from ...checks import require_integer
from ...data.correlations import Covariance
from ...data.covariates import as_covariates
from ...data.models import require_model
from ...data.prepared import Prepared
from ...equivalence.classes import to_mag
from ...equivalence.kinds import has_token
from ...equivalence.model import INVALID, model_of
from ...graph.masks import Masks
from ...graph.mixed_graph import MixedGraph, bits_of, on_margin, require_graph
from ...graph.nodes import Node, canonical_order
from ...knowledge.statements import Knowledge
from ...progress import with_progress
from ...repairing.nearest import repair
from ..deviance import Sample, choose_by_scores, samples_of
from ..gaussian import Matrix
from ..search.annealing import usual_moves
from ..search.refining import PENALTY, best_mag, class_under, on_nodes, without
from ..search.regressions import constraints_of
from .drafts import LEAST_CHILDREN, Draft
from .drawn import DrawnFit, fit_to, starts_for
from .equations import Equations, Observations, without_units
from .factor_model import FactorModel
from .scoring import Scored, Scoring, edge_cost, tolerated
from .search import RUNS, Met, Run, by_expected_errors, draft_of, have_agreed, in_order

# What each finished run met, by the kind of model.
Runs = dict[str, list[list[Met]]]
# The key in a table's attrs for the columns that its file has too.
LEFT_OUT = "left_out"
# So many graphs are fitted to the end, in search of one that is proper and identified.
_FINALISTS = 20


class FactorRequest(NamedTuple):
    """What decides a search, besides the prepared table. No factor gets a ``taken`` name."""

    start: MixedGraph | None
    knowledge: Knowledge | None
    seed: int
    effort: int
    max_factors: int | None = None
    taken: Collection[Node] = ()


def find_factors(
    data: pd.DataFrame | Covariance,
    *,
    start: MixedGraph | None = None,
    knowledge: Knowledge | None = None,
    model: str = "auto",
    covariates: Iterable[Node] = (),
    max_factors: int | None = None,
    seed: int = 0,
    effort: int = 1,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> FactorModel:
    """
    Search for the hidden variables behind many columns, together with the edges among the columns.

    A factor is a latent variable with three or more children. It may have parents, and factors may
    cause one another. This is a search by penalised likelihood, and may miss the best graph. It
    assumes linear relations, between the columns or under the copula between the Gaussian variables
    behind them, and no feedback or selection.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A row for each case.
    start : MixedGraph, optional
        A graph to search from, valid or not, such as FCI's output or a guess with latent nodes. Its
        observed nodes are the columns to use. Without it, all columns but the covariates are used.
    knowledge : Knowledge, optional
        Only graphs whose MAG obeys it are searched.
    model : {"auto", "gaussian", "copula"}, default "auto"
        The model of the data, as in `fit`. ``"auto"`` chooses, and says why.
    covariates : iterable of column names, optional
        Columns of any type that are causes and never effects. They are regressed out.
    max_factors : int, optional
        The most factors to allow. By default, one for every three columns.
    seed : int, default 0
        The same seed gives the same graph, whatever the columns' units and order.
    effort : int, default 1
        Multiplies the length of the search.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.
    progress : bool, default False
        Show progress on stderr.

    Returns
    -------
    FactorModel
        The graph, its loadings and its fit. If the data call for no factor, the graph is a MAG of
        the class that `refine` finds.

    Raises
    ------
    PagEquivError
        If the model cannot be fitted to the data. The message names the columns and the cure.

    References
    ----------
    Friedman (1997). Learning belief networks in the presence of missing values and hidden
    variables. ICML.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A <-- U --> B; C <-- U --> D; U --> E", latent=["U"])
    >>> print(find_factors(simulate_data(truth, 1000, seed=1)).graph)
    F1 --> A; F1 --> B; F1 --> C; F1 --> D; F1 --> E
    """
    covariates = as_covariates(covariates)
    if start is not None:
        require_graph(start)
        start = without(start, covariates)
    seed, effort = require_integer("seed", seed), require_integer("effort", effort, 1)
    if max_factors is not None:
        max_factors = require_integer("max_factors", max_factors)
    require_model(model)
    prepared = Prepared(
        data,
        None if start is None else start.observed,
        model=model,
        covariates=covariates,
        drop_incomplete=drop_incomplete,
    )
    knowledge = on_nodes(knowledge, prepared.columns, covariates)
    request = FactorRequest(start, knowledge, seed, effort, max_factors, names_in(data))
    return with_factors(prepared, request, {}, lambda: None, progress)[0]


def names_in(data: pd.DataFrame | Covariance) -> list[Node]:
    """Return a table's columns, and those that the command line has left out of it."""
    left_out = data.attrs.get(LEFT_OUT, ()) if isinstance(data, pd.DataFrame) else ()
    return [*data.columns, *left_out]


def with_factors(
    prepared: Prepared,
    request: FactorRequest,
    runs: Runs,
    on_run: Callable[[], None],
    progress: bool,
) -> tuple[FactorModel, str]:
    """Return the result of `find_factors`, and the kind of model that it took.

    It makes the ``runs`` that are missing, and calls back after adding each.
    """
    samples, empty = samples_of(prepared), MixedGraph(nodes=prepared.columns)
    start = to_mag(repair(request.start or empty, request.knowledge, progress=progress))
    if has_token(start, "---"):  # the search knows no selection
        start = to_mag(repair(empty, request.knowledge))
    masks, moves = bits_of(start).masks, request.effort * usual_moves(len(prepared.nodes))
    label, models = "Refining" if progress else None, []
    # The matrices are small, and threads that wait for one another make the search far slower.
    with threadpool_limits(1, "blas"):
        for sample in samples:
            mag = best_mag(sample, masks, request.knowledge, PENALTY, moves, request.seed, label)
            search = FactorSearch(prepared, sample, request, mag)
            ranked = search.met(runs.setdefault(sample.kind, []), on_run, progress)
            models.append(search.best(ranked))
    edge = edge_cost(samples[0].rows, len(prepared.nodes))
    scores = [tolerated(m.fit.deviance, m.fit.df)[0] + edge * len(m.graph.edges) for m in models]
    at, reason = choose_by_scores(prepared, samples, scores)
    return replace(models[at], fit=replace(models[at].fit, model_reason=reason)), samples[at].kind


class FactorSearch:
    """The search under one model of the data. ``mag`` is the best graph without a factor."""

    def __init__(
        self, prepared: Prepared, sample: Sample, request: FactorRequest, mag: Masks
    ) -> None:
        self._request, self._columns, self._mag = request, prepared.columns, mag
        self._estimate, size = prepared.estimate(sample.kind), len(sample.nodes)
        correlation, rows, noise = Observations.of(self._estimate)
        self._signs, correlation = without_units(correlation)
        most = size // LEAST_CHILDREN if request.max_factors is None else request.max_factors
        constraints = constraints_of(request.knowledge, sample.nodes)
        self._scoring = Scoring(Observations(correlation, rows, noise.round(6)), constraints, most)
        self._planned = RUNS * request.effort if most and size > 3 else 0

    def met(
        self,
        runs: list[list[Met]],
        on_run: Callable[[], None],
        progress: bool,
        is_over: Callable[[list[list[Met]], int], bool] = have_agreed,
    ) -> list[Met]:
        """Make the runs that are missing, and return the graphs of all, best first."""
        request, label = self._request, "Factors" if progress else None
        for number in with_progress(range(len(runs), self._planned), label):
            if is_over(runs, request.effort):
                break
            runs.append(Run(self._scoring, request.seed, number).met(self._starts, runs))
            on_run()
        return in_order(runs)

    def best(self, ranked: list[Met]) -> FactorModel:
        plain, called_for = self._least_without_factor(ranked), []
        if ranked and ranked[0].score < plain and ranked[0].factors:
            called_for = [met for met in by_expected_errors(ranked) if met.score < plain]
        return self.first_proper(called_for, ranked, self._mag)

    def first_proper(self, wanted: list[Met], ranked: list[Met], mag: Masks) -> FactorModel:
        """Return the first ``wanted`` graph whose fit is proper and identified, or else the MAG."""
        knowledge = self._request.knowledge
        for met in wanted[:_FINALISTS]:
            fit = self._fitted(met.equations)
            if fit.converged and not fit.improper and not fit.unidentified:
                lead = self._least_without_factor(ranked) - met.score
                pag = class_under(fit.member, knowledge)
                return FactorModel(fit.member, fit, pag, lead, met.dispersion)
        graph = on_margin(MixedGraph(nodes=self._columns), mag, "mixed")
        fit = fit_to(self._estimate, graph)
        return FactorModel(
            graph, fit, class_under(graph, knowledge), was_searched=bool(self._planned)
        )

    def statistics(self, met: Met | None, dispersion: float) -> Matrix:
        """Return the size of each edge's z-statistic in a graph, or else in the MAG."""
        scoring = self._scoring.at(dispersion)
        model = scoring.scored(met.equations) if met else self._scored_mag
        if model is None:
            return np.zeros(0)
        values, places = model.equations.values.take(model.places), model.places
        is_edge = scoring.costs(model.equations.size).take(places) > 0
        return np.asarray(abs(values) * np.sqrt(scoring.rows / model.inverse.diagonal()))[is_edge]

    @cached_property
    def _scored_mag(self) -> Scored | None:
        return self._scoring.of_draft(draft_of(self._mag, self._scoring), most_steps=100)

    def _least_without_factor(self, ranked: list[Met]) -> float:
        own = self._scoring.at_best_dispersion(self._scored_mag)[0] if self._scored_mag else inf
        return min([own, *(met.score for met in ranked if not met.factors)])

    def _starts(self) -> list[Draft]:
        scoring, guess = self._scoring, self._request.start
        starts = [draft_of(self._mag, scoring)]
        is_drawn = guess is not None and guess.kind == "mixed" and not guess.selection
        if guess and is_drawn and guess.latent and model_of(guess).status != INVALID:
            [equations] = starts_for(guess, scoring.likelihood.correlation, 1)
            starts.append(Draft.of(equations, scoring.likelihood.expected(equations)))
        return starts

    def _fitted(self, found: Equations) -> DrawnFit:
        """Name the factors, the one with most children first, and fit to the data themselves."""
        held, observed = self._estimate.correlations, found.observed
        families = {
            v: np.flatnonzero(found.arrows[:, v]).tolist() for v in range(observed, found.size)
        }
        by_size = sorted(families, key=lambda v: (-len(families[v]), families[v]))
        labels = _factor_names(len(by_size), [*self._request.taken, *self._columns])
        names = dict(enumerate(held.nodes)) | dict(zip(by_size, labels, strict=True))
        edges = [(names[a], "-->", names[b]) for b, a in np.argwhere(found.arrows).tolist()]
        edges += [
            (names[a], "<->", names[b]) for a, b in np.argwhere(np.triu(found.links)).tolist()
        ]
        graph = MixedGraph(edges, nodes=[*self._columns, *labels], latent=labels)
        order = [*range(observed), *(by_size[labels.index(v)] for v in canonical_order(labels))]
        signs = np.append(self._signs, np.ones(len(labels)))
        flip, at = np.outer(signs, signs), np.ix_(order, order)
        slopes, errors = (found.slopes * flip)[at], (found.errors * flip)[at]
        start = Equations.of(slopes, errors, found.arrows[at], found.links[at], observed)
        return fit_to(self._estimate, graph, start)


def _factor_names(factors: int, taken: Sequence[Node]) -> list[Node]:
    """F1, F2 and so on, or with a longer stem if a column has such a name, in any case."""
    used = {str(name).casefold() for name in taken}
    for length in count():
        stem = "F" if not length else "Factor" + "_" * (length - 1)
        names: list[Node] = [f"{stem}{number + 1}" for number in range(factors)]
        if not any(str(name).casefold() in used for name in names):
            break
    return names
