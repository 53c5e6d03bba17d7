"""Fit one graph as it is drawn, latent nodes included: a linear structural equation model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb, log, pi

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from ...data.correlations import Correlations
from ...data.models import Estimate
from ...data.rules import Codings
from ...equivalence.kinds import has_token
from ...errors import PagEquivError, listing
from ...graph.edges import Edge
from ...graph.mixed_graph import MixedGraph, bits_of
from ...graph.nodes import Node
from ...text.formatting import TextTable, on_codings, sentences
from ..fit_result import Fit
from ..gaussian import Matrix, Part
from .drafts import Draft
from .equations import Equations, Likelihood, Observations, Solution, flags_of, is_positive_definite

_TOLERANCE, _MOST_STEPS = 1e-9, 500
_RANDOM_STARTS = 6
# Below this eigenvalue of the information, scaled to a unit diagonal, a direction is flat.
_FLAT = 1e-9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DrawnFit(Fit):
    """The `Fit` of a graph as drawn. ``equations`` are on the scale of the ``correlations``."""

    equations: Equations
    correlations: Correlations
    observations: Observations
    # The standard errors, laid out as the equations' values. NaN where not identified.
    _spreads: Matrix

    @cached_property
    def _estimates(self) -> tuple[pd.DataFrame, "pd.Series[float]"]:
        position, size = bits_of(self.member).index.position, self.equations.size
        scales = np.append(self._scales, np.ones(size - len(self._scales)))
        deviations = np.sqrt(self.equations.covariance().diagonal())
        variances = self.equations.errors.diagonal()
        rows = []
        for edge in self.member.edges:
            a, b = position[edge.a], position[edge.b]
            if edge.token == "-->":
                at, unit, standard = (
                    (b, size + a),
                    scales[b] / scales[a],
                    deviations[a] / deviations[b],
                )
            else:
                at, unit = (min(a, b), max(a, b)), scales[a] * scales[b]
                standard = abs(variances[a] * variances[b]) ** -0.5
            value, spread = self.equations.values[at], self._spreads[at]
            z = value / spread
            rows.append(
                (*edge, value * unit, spread * unit, z, 2 * ndtr(-abs(z)), value * standard)
            )
        columns = ["a", "edge", "b", "estimate", "std_error", "z", "p_value", "standardized"]
        names = list(self.member.nodes)
        own = (variances * scales**2)[[position[node] for node in names]]
        return pd.DataFrame(rows, columns=columns), pd.Series(
            own, index=names, name="error_variance"
        )

    def _words(self) -> tuple[str, str]:
        model = "Gaussian copula" if self.model == "copula" else "Linear Gaussian"
        return f"{model} fit of a graph as drawn", "The graph"

    def _blocks(self) -> list[str | TextTable]:
        table = self._estimates[0]
        numbers = table[["estimate", "std_error", "z", "p_value", "standardized"]].to_numpy()
        edges = [
            [str(edge), *row] for edge, row in zip(self.member.edges, numbers.tolist(), strict=True)
        ]
        header = "edge", "estimate", "std error", "z", "P>|z|", "standardised"
        remarks = sentences(
            "A latent node's error has variance 1, and its sign is arbitrary."
            if self.member.latent
            else None,
            on_codings(self._codings),
            "The p-values are not valid on the data that the graph was learned from.",
        )
        blocks: list[str | TextTable] = [*self._summary(), *cautions_on(self)]
        return [*blocks, TextTable(header, edges), remarks] if edges else blocks


def cautions_on(fit: Fit) -> Iterator[str]:
    if fit.unidentified:
        yield (
            f"The data do not identify {'; '.join(map(str, fit.unidentified))}: other values fit "
            "equally well, so these have no standard error. Give each latent node three children "
            "of its own, or remove an edge among them."
        )
    if fit.improper:
        yield (
            f"The solution is improper (a Heywood case): the errors of {listing(fit.improper)} "
            "have a negative variance, or correlations beyond 1. The graph is likely wrong there, "
            "or the rows are too few."
        )


def as_structural_model(graph: MixedGraph, covariates: Sequence[Node]) -> MixedGraph:
    """Check that a graph is one set of equations, and return it without the covariates."""
    if graph.kind != "mixed" or graph.selection or has_token(graph, "---"):
        raise PagEquivError(
            "A fit as drawn needs one graph of --> and <-> edges, with no circle and no selection. "
            "To fit this graph's equivalence class, leave out as_drawn=."
        )
    for a, token, b in graph.edges:
        if (a in covariates) != (b in covariates) and (token == "<->" or b in covariates):
            raise PagEquivError(
                f"A covariate is a cause and never an effect, but the graph has "
                f"{Edge(a, token, b)}. Remove that edge, or leave the node out of the covariates."
            )
    nodes = [node for node in graph.nodes if node not in covariates]
    edges = [edge for edge in graph.edges if edge.a in nodes and edge.b in nodes]
    return MixedGraph(edges, nodes=nodes, latent=graph.latent, kind="mixed")


def starts_for(graph: MixedGraph, correlation: Matrix, count: int) -> Iterator[Equations]:
    """Yield starts in which each latent is a sum of its children, plus noise.

    In the first that sum is their principal component, and in the others it is random.
    """
    masks, observed = bits_of(graph).masks, len(correlation)
    arrows, links = flags_of(masks.parents), flags_of(masks.siblings)
    latents = [v for v in reversed(masks.ancestry().order) if v >= observed]
    rng = np.random.default_rng(0)
    for attempt in range(count):
        # Each node as a sum of the columns, and of a noise for each latent.
        sums, parts = np.eye(masks.size), np.eye(masks.size)
        parts[:observed, :observed] = correlation
        for latent in latents:
            if (children := sums[arrows[:, latent]]).size:
                weights = np.linalg.eigh(children @ parts @ children.T)[1][:, -1]
                if attempt:
                    weights = weights + rng.normal(size=len(weights)) / len(weights) ** 0.5
                signal = weights @ children
                sums[latent] = 0.5 * sums[latent] + signal / (signal @ parts @ signal) ** 0.5
        yield Draft.regressed(arrows, links, sums @ parts @ sums.T, observed).equations()


def fit_to(estimate: Estimate, graph: MixedGraph, start: Equations | None = None) -> DrawnFit:
    return fit_drawn(
        graph, estimate.correlations, Observations.of(estimate), estimate.codings, start
    )


def fit_drawn(
    graph: MixedGraph,
    correlations: Correlations,
    observations: Observations,
    codings: Codings = (),
    start: Equations | None = None,
) -> DrawnFit:
    """Climb from ``start``, or from several starts, since there may be several maxima."""
    matrix, rows, observed = correlations.matrix, correlations.rows, len(correlations.nodes)
    likelihood = Likelihood(observations)
    starts = starts_for(graph, matrix, 1 + _RANDOM_STARTS * bool(graph.latent))
    climbs = (
        likelihood.maximised(each, _TOLERANCE, _MOST_STEPS)
        for each in ([start] if start else starts)
    )
    best = min(
        filter(None, climbs),
        key=lambda each: (round(each.deviance, 4), len(_improper(each.equations))),
    )
    equations, (spreads, rank) = _with_positive_loadings(best.equations), _standard_errors(best)
    names, size = bits_of(graph).index.names, equations.size
    df = comb(observed + 1, 2) - rank
    deviance = max(best.deviance, 0.0)
    log_determinant = np.linalg.slogdet(matrix)[1] + 2 * np.log(correlations.scales).sum()
    log_likelihood = -float(rows * (observed * (log(2 * pi) + 1) + log_determinant) + deviance) / 2
    implied = equations.covariance()[:observed, :observed]
    unidentified = {
        (names[u % size], "-->", names[v]) if u >= size else (names[v], "<->", names[u])
        for v, u in np.argwhere(np.isnan(spreads)).tolist()
    }
    unidentified |= {(b, token, a) for a, token, b in unidentified if token == "<->"}
    return DrawnFit(
        log_likelihood=log_likelihood,
        bic=-2 * log_likelihood + rank * log(rows),
        deviance=deviance,
        df=df,
        p_value=float(chdtrc(df, deviance)) if df else 1.0,
        converged=best.converged,
        rows=rows,
        parameters=rank,
        member=graph,
        _parts=[Part(list(range(observed)), np.eye(observed), implied, 0.0, best.converged)],
        _scales=correlations.scales,
        _observed=matrix,
        model=correlations.model,
        _codings=codings,
        unidentified=tuple(edge for edge in graph.edges if tuple(edge) in unidentified),
        improper=tuple(names[v] for v in _improper(equations)),
        equations=equations,
        correlations=correlations,
        observations=observations,
        _spreads=spreads / observations.rows**0.5,
    )


def _standard_errors(solution: Solution) -> tuple[Matrix, int]:
    """Return one row's standard errors, and the number of parameters that the data identify.

    A parameter is identified if no direction in which the likelihood is flat moves it.
    """
    places = np.flatnonzero(solution.equations.free)
    information = solution.information(places, places)
    lengths = np.sqrt(information.diagonal().clip(_FLAT))
    sizes, directions = np.linalg.eigh(information / lengths / lengths[:, None])
    is_flat = sizes < _FLAT
    own = np.sqrt((directions[:, ~is_flat] ** 2 / sizes[~is_flat]).sum(axis=1)) / lengths
    own[(directions[:, is_flat] ** 2).sum(axis=1) > 1e-6] = np.nan
    spreads = np.zeros(solution.equations.values.shape)
    spreads.put(places, own)
    return spreads, int((~is_flat).sum())


def _improper(equations: Equations) -> list[int]:
    errors = equations.errors
    if (is_negative := errors.diagonal() <= 0).any() or is_positive_definite(errors):
        faulty = is_negative
    else:
        faulty = abs(np.linalg.eigh(errors)[1][:, 0]) > 1e-6
    return list(map(int, np.flatnonzero(faulty)))


def _with_positive_loadings(equations: Equations) -> Equations:
    """Turn each latent so that its strongest loading on a column is positive."""
    observed, signs = equations.observed, np.ones(equations.size)
    for latent in range(observed, equations.size):
        loadings = equations.slopes[:observed, latent]
        if not loadings.any():
            loadings = equations.total_effects()[:observed, latent]
        signs[latent] = -1 if loadings[abs(loadings).round(6).argmax()] < 0 else 1
    return equations._replace(values=equations.values * signs[:, None] * np.tile(signs, 2))
