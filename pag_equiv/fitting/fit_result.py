"""The result of `fit`: its totals, its indices, and the coefficients of one graph."""

import html
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..data.information import Information
from ..data.rules import Codings
from ..graph.bitsets import members, set_of
from ..graph.edges import Edge
from ..graph.mixed_graph import MixedGraph, bits_of
from ..graph.nodes import Node
from ..text.formatting import TextTable, on_codings, sentences
from . import goodness
from .gaussian import Matrix, Part, implied_covariance, regression_error
from .goodness import VERDICTS, Goodness, Residual, on_residuals

_TITLES = {
    "gaussian": "Linear Gaussian fit of a Markov equivalence class",
    "copula": "Gaussian copula fit of a Markov equivalence class (latent variances are 1)",
}
_MEANINGS = {
    "-->": "--> is a regression coefficient",
    "<->": "<-> is the covariance of two errors",
    "---": "--- is an entry of the undirected part's inverse covariance",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The maximum-likelihood fit of an equivalence class or of one graph, as `fit` returns it.

    Attributes
    ----------
    log_likelihood : float
        The maximum over the class. Under the copula it is that of the latent correlations with
        the effective number of rows, and cannot be compared with that of another model.
    bic : float
        ``-2 * log_likelihood + parameters * log(rows)``. Lower is better.
    deviance : float
        The likelihood-ratio statistic against the complete graph.
    df : int
        Its degrees of freedom. For a class, that is the number of pairs without an edge.
    p_value : float
        Its p-value. A small one says that the class is not exactly right, but not by how much.
    converged : bool
        If false, the likelihood may be higher than reported.
    rows : int or float
        The number of rows, less one for each term of the covariates. With missing values or under
        the copula, the number of complete, exactly measured rows that would say as much.
    parameters : int
        One for each observed node and one for each edge, less those that the data do not identify.
        The means are not counted.
    member : MixedGraph
        The MAG that `coefficients` and `error_variances` belong to: ``to_mag`` of the graph. In a
        fit as drawn it is the graph itself, and `coefficients` has the column ``standardized`` too.
    model : str
        The model of the data that was used: ``"gaussian"`` or ``"copula"``.
    model_reason : str or None
        With ``model="auto"``, a sentence on why that model was chosen.
    unidentified : tuple of Edge
        In a fit as drawn, the edges whose coefficients the data do not identify.
    improper : tuple
        In a fit as drawn, the nodes whose errors have a negative variance or correlate beyond 1.

    Examples
    --------
    >>> from pag_equiv.fitting import fit
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> B <-- C"), 1000, seed=1)
    >>> chain = fit(MixedGraph.from_text("A --> B --> C"), data)
    >>> chain.grade, round(chain.rmsea, 1)
    ('poor', 0.4)
    """

    log_likelihood: float
    bic: float
    deviance: float
    df: int
    p_value: float
    converged: bool
    rows: float
    parameters: int
    member: MixedGraph
    _parts: list[Part]
    _scales: Matrix
    # A fit that version 0.2.0 pickled lacks these, and takes the defaults.
    _observed: Matrix | None = None
    model: str = "gaussian"
    model_reason: str | None = None
    _codings: Codings = ()
    unidentified: tuple[Edge, ...] = ()
    improper: tuple[Node, ...] = ()
    _information: Information | None = None

    @cached_property
    def _estimates(self) -> tuple[pd.DataFrame, "pd.Series[float]"]:
        return parameters_of(
            self.member, implied_covariance(self._parts), self._scales, self.rows, self._information
        )

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each edge of `member`: a, edge, b, estimate, std_error, z and p_value."""
        return self._estimates[0].copy()

    @property
    def error_variances(self) -> "pd.Series[float]":
        """Each node's variance given its parents in `member`."""
        return self._estimates[1].copy()

    @property
    def covariance(self) -> pd.DataFrame:
        """The fitted covariance, which all members share."""
        return self._labelled(
            implied_covariance(self._parts) * self._scales * self._scales[:, None]
        )

    @property
    def rmsea(self) -> float:
        """The root mean square error of approximation. Up to 0.05 is usually called close."""
        return goodness.rmsea(self.deviance - self.df, self.df, self.rows)

    @property
    def rmsea_interval(self) -> tuple[float, float]:
        """The 90% confidence interval of `rmsea`."""
        low, high = (goodness.excess_at(self.deviance, self.df, share) for share in (0.95, 0.05))
        return goodness.rmsea(low, self.df, self.rows), goodness.rmsea(high, self.df, self.rows)

    @cached_property
    def _residuals(self) -> Matrix | None:
        if self._observed is None:
            return None
        return self._observed - implied_covariance(self._parts)

    @property
    def residuals(self) -> pd.DataFrame | None:
        """The data's covariances less the fitted ones, in units of the data's correlations."""
        return None if self._residuals is None else self._labelled(self._residuals)

    @property
    def srmr(self) -> float | None:
        """The standardised root mean square residual. Up to 0.05 is usually called close."""
        return None if self._residuals is None else goodness.srmr(self._residuals)

    @property
    def largest_residuals(self) -> list[Residual] | None:
        """The three largest `residuals` of pairs, as dicts of ``a``, ``b`` and ``residual``."""
        if (residuals := self.residuals) is None:
            return None
        return goodness.largest_residuals(residuals.to_numpy(), self.member.observed)

    @property
    def grade(self) -> str:
        """The verdict: "consistent", "close", "fair", "poor", "undecided" or "saturated"."""
        return Goodness.of(self).grade

    def _labelled(self, matrix: Matrix) -> pd.DataFrame:
        names, shown = list(bits_of(self.member).index.observed), list(self.member.observed)
        return pd.DataFrame(matrix, index=names, columns=names).loc[shown, shown]

    def _words(self) -> tuple[str, str]:
        """Return the title, and what the verdict calls the graph."""
        return _TITLES[self.model], "The class"

    def _summary(self) -> list[str | TextTable]:
        title, subject = self._words()
        totals = {
            "rows" if isinstance(self.rows, int) else "effective rows": round(self.rows),
            "parameters": self.parameters,
            "log-likelihood": self.log_likelihood,
            "BIC": self.bic,
            "deviance": self.deviance,
            "df": self.df,
            "p-value": self.p_value,
            "converged": self.converged,
        }
        low, high = self.rmsea_interval
        indices = f"RMSEA {self.rmsea:.3f} (90% interval {low:.3f} to {high:.3f})"
        indices += "." if self.srmr is None else f", SRMR {self.srmr:.3f}."
        verdict = [
            f"{subject} {VERDICTS[self.grade]}.",
            indices if self.df else None,
            on_residuals(self.largest_residuals) if self.df else None,
            self.model_reason,
        ]
        summary = TextTable(list(totals), [list(totals.values())])
        return [title, summary, "\n".join(filter(None, verdict))]

    def _blocks(self) -> list[str | TextTable]:
        if not self.member.edges:
            return self._summary()
        numbers = self._estimates[0][["estimate", "std_error", "z", "p_value"]].to_numpy().tolist()
        edges = [[str(edge), *row] for edge, row in zip(self.member.edges, numbers, strict=True)]
        tokens = {edge.token for edge in self.member.edges}
        meanings = "; ".join(text for token, text in _MEANINGS.items() if token in tokens)
        return [
            *self._summary(),
            "These coefficients belong to one member of the class. Others fit equally well.",
            TextTable(("edge", "estimate", "std error", "z", "P>|z|"), edges),
            sentences(f"{meanings}.", on_codings(self._codings))
            + "\nThe p-values are not valid on the data that the graph was learned from.",
        ]

    def __str__(self) -> str:
        return "\n\n".join(b if isinstance(b, str) else b.text() for b in self._blocks())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(b)}</p>" if isinstance(b, str) else b.html() for b in self._blocks()
        )


def parameters_of(
    member: MixedGraph,
    correlation: Matrix,
    scales: Matrix,
    rows: float,
    information: Information | None = None,
) -> tuple[pd.DataFrame, "pd.Series[float]"]:
    """Return a row for each edge, and each node's error variance, in the columns' own units.

    In an ancestral graph a node's error is uncorrelated with its parents, so regressions give B.
    """
    position, mag = bits_of(member).index.position, bits_of(member).masks
    errors = np.array([regression_error(correlation, v, mag.parents[v]) for v in range(mag.size)])
    total = np.linalg.inv(errors)
    omega = errors @ correlation @ errors.T
    undirected = set_of(v for v in range(mag.size) if mag.neighbours[v])
    block = np.ix_(*[[v for v in range(mag.size) if undirected >> v & 1]] * 2)
    concentration = np.zeros_like(omega)
    concentration[block] = np.linalg.inv(omega[block])

    # Each parameter moves the covariance along x yᵀ + y xᵀ, for the two vectors listed with it.
    parameters = []
    for start, token, end in member.edges:
        a, b = position[start], position[end]
        if token == "-->":
            parameters.append((-errors[b, a], scales[b] / scales[a], total[:, b], correlation[a]))
        elif token == "<->":
            parameters.append((omega[a, b], scales[a] * scales[b], total[:, a], total[:, b]))
        else:
            unit = 1 / (scales[a] * scales[b])
            parameters.append((concentration[a, b], unit, correlation[a], correlation[b]))
    for v in range(mag.size):
        direction = correlation[v] if mag.neighbours[v] else total[:, v]
        parameters.append((0, 1, direction, direction))
    values, units, left, right = map(np.array, zip(*parameters, strict=True))
    spreads = _standard_errors(correlation, left, right, rows)
    if information is not None:  # each edge counts for its own rows
        for at, (start, token, end) in enumerate(member.edges):
            a, b = position[start], position[end]
            given = mag.parents[b] & ~(1 << a) | (0 if token == "-->" else mag.parents[a])
            spreads[at] *= (rows / information.rows_of(a, b, members(given))) ** 0.5

    table = pd.DataFrame(list(member.edges), columns=["a", "edge", "b"])
    count = len(table)
    table["estimate"] = (values * units)[:count]
    table["std_error"] = (spreads * units)[:count]
    table["z"] = z = (values / spreads)[:count]
    table["p_value"] = 2 * ndtr(-abs(z))
    variances = (np.diag(omega) * scales**2)[[position[node] for node in member.nodes]]
    return table, pd.Series(variances, index=list(member.nodes), name="error_variance")


def _standard_errors(correlation: Matrix, left: Matrix, right: Matrix, rows: float) -> Matrix:
    """Invert the Fisher information, which is n/2 tr(Σ⁻¹ ∂ᵢΣ Σ⁻¹ ∂ⱼΣ)."""
    whiten = np.linalg.inv(np.linalg.cholesky(correlation)).T
    left, right = left @ whiten, right @ whiten
    across = left @ right.T
    information = rows * ((left @ left.T) * (right @ right.T) + across * across.T)
    return np.asarray(np.sqrt(np.diag(np.linalg.inv(information))), dtype=np.float64)
