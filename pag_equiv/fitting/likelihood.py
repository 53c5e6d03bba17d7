"""How well does a class fit the data? Equivalent MAGs allow the same Gaussian distributions, so
the maximum of the likelihood belongs to the class. Only the coefficients belong to a member.
"""

import html
import warnings
from dataclasses import dataclass
from functools import cached_property
from math import comb, log

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from ..data.correlations import Covariance
from ..equivalence.classes import to_mag
from ..equivalence.model import Model, class_of
from ..equivalence.orientation import member
from ..errors import InvalidGraphError, Note
from ..graph.bitsets import set_of
from ..graph.mixed_graph import MixedGraph, bits_of, require_graph
from ..text.formatting import TextTable
from .gaussian import Matrix, Part, implied_covariance, regression_error
from .sample import Sample, sample_for

_TITLE = "Linear Gaussian fit of a Markov equivalence class"
_MEANINGS = {
    "-->": "--> is a regression coefficient",
    "<->": "<-> is the covariance of two errors",
    "---": "--- is an entry of the undirected part's inverse covariance",
}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The linear Gaussian maximum-likelihood fit of a class.

    Attributes
    ----------
    log_likelihood, bic
        ``bic`` is ``-2 * log_likelihood + parameters * log(rows)``. Lower is better.
    deviance, df, p_value
        The likelihood-ratio test against the complete graph. A small p-value rejects the class.
    parameters
        One for each node and one for each edge. The means are not counted.
    converged
        If false, the likelihood may be higher than reported.
    member
        The MAG that `coefficients` and `error_variances` belong to: ``to_mag`` of the graph.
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

    @cached_property
    def _estimates(self) -> tuple[pd.DataFrame, "pd.Series[float]"]:
        return parameters_of(self.member, implied_covariance(self._parts), self._scales, self.rows)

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
        names, shown = list(bits_of(self.member).index.names), list(self.member.nodes)
        matrix = implied_covariance(self._parts) * self._scales * self._scales[:, None]
        return pd.DataFrame(matrix, index=names, columns=names).loc[shown, shown]

    def _blocks(self) -> list[str | TextTable]:
        totals = [
            ("rows", self.rows),
            ("parameters", self.parameters),
            ("log-likelihood", self.log_likelihood),
            ("BIC", self.bic),
            ("deviance", self.deviance),
            ("df", self.df),
            ("p-value", self.p_value),
            ("converged", self.converged),
        ]
        summary = TextTable([name for name, _ in totals], [[value for _, value in totals]])
        if not self.member.edges:
            return [_TITLE, summary]
        numbers = self._estimates[0][["estimate", "std_error", "z", "p_value"]].to_numpy().tolist()
        edges = [[str(edge), *row] for edge, row in zip(self.member.edges, numbers, strict=True)]
        tokens = {edge.token for edge in self.member.edges}
        meanings = "; ".join(text for token, text in _MEANINGS.items() if token in tokens)
        return [
            _TITLE,
            summary,
            "These coefficients belong to one member of the class. Others fit equally well.",
            TextTable(("edge", "estimate", "std error", "z", "P>|z|"), edges),
            f"{meanings}.\nThe p-values are not valid on the data that the graph was learned from.",
        ]

    def __str__(self) -> str:
        return "\n\n".join(b if isinstance(b, str) else b.text() for b in self._blocks())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(b)}</p>" if isinstance(b, str) else b.html() for b in self._blocks()
        )


def fit(g: MixedGraph, data: pd.DataFrame | Covariance, *, drop_incomplete: bool = False) -> Fit:
    """Fit the graph's class to the data by maximum likelihood, as a linear Gaussian model.

    Parameters
    ----------
    g
        A valid graph of any kind. Latent and selection nodes are projected away.
    data
        A numeric column for each observed node, matched by name. Other columns are not used.
    drop_incomplete
        Leave out the rows in which one of those columns has a missing value.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A --> B <-> C <-- D")
    >>> data = simulate_data(truth, 1000, seed=1)
    >>> fit(truth, data).bic < fit(MixedGraph.from_text("A --> B --> C <-- D"), data).bic
    True
    """
    require_graph(g)
    return fit_sample(g, sample_for(g.observed, data, drop_incomplete))


def legal_class(graph: MixedGraph) -> Model:
    try:
        return class_of(graph)
    except InvalidGraphError as error:
        if graph.kind != "mixed":  # its error names the cure already
            raise
        cure = "To go on with the nearest legal PAG, use repair()."
        raise InvalidGraphError(f"{error} {cure}", error.problems) from None


def fit_sample(graph: MixedGraph, sample: Sample) -> Fit:
    """As `fit`, for many graphs on the nodes of one `Sample`."""
    pag = legal_class(graph).pag
    if bits_of(graph).index.observed != sample.nodes:
        raise ValueError("The sample was taken for other nodes than the graph's.")
    # One member stands for the class, so that all reach the same maximum. It has the fewest <->.
    parts = sample.parts(member(pag))
    converged = all(part.converged for part in parts)
    if not converged:
        warnings.warn(
            "The fit did not converge, so its BIC and deviance may be too high. Look for columns "
            "that nearly determine one another, or for many <-> edges that the data reject.",
            Note,
            stacklevel=3,
        )
    edges = sum(row.bit_count() for row in pag.adjacent) // 2
    df = comb(pag.size, 2) - edges
    deviance = sample.deviance(parts) if df else 0.0
    log_likelihood = sample.log_likelihood(deviance)
    return Fit(
        log_likelihood=log_likelihood,
        bic=-2 * log_likelihood + (pag.size + edges) * log(sample.rows),
        deviance=deviance,
        df=df,
        p_value=float(chdtrc(df, deviance)) if df else 1.0,
        converged=converged,
        rows=sample.rows,
        parameters=pag.size + edges,
        member=to_mag(graph),
        _parts=parts,
        _scales=sample.scales,
    )


def parameters_of(
    member: MixedGraph, correlation: Matrix, scales: Matrix, rows: float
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
