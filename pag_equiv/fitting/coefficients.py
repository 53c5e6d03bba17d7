"""Read a MAG's parameters, and their standard errors, off a covariance that its class implies."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..graph.bitsets import set_of
from ..graph.mixed_graph import MixedGraph, bits_of
from .gaussian import Matrix, regression_error


def parameters_of(
    member: MixedGraph, correlation: Matrix, scales: Matrix, rows: int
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


def _standard_errors(correlation: Matrix, left: Matrix, right: Matrix, rows: int) -> Matrix:
    """Invert the Fisher information, which is n/2 tr(Σ⁻¹ ∂ᵢΣ Σ⁻¹ ∂ⱼΣ)."""
    whiten = np.linalg.inv(np.linalg.cholesky(correlation)).T
    left, right = left @ whiten, right @ whiten
    across = left @ right.T
    information = rows * ((left @ left.T) * (right @ right.T) + across * across.T)
    return np.asarray(np.sqrt(np.diag(np.linalg.inv(information))), dtype=np.float64)
