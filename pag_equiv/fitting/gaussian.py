"""Maximum likelihood for one part of a linear Gaussian MAG: a district, or an undirected part.

The likelihood is a product over these parts. Each is fitted to a correlation matrix, and reports
its *misfit*: its share of -2 log L for one row, less the constant that all graphs have in common.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from ..graph.bitsets import NodeSet, members, union
from ..graph.masks import Masks

Matrix = NDArray[np.float64]

TOLERANCE = 1e-12
MAX_SWEEPS = 5000
# In random districts, a second maximum showed only well above this deviance a row.
BAD_MISFIT = 1.0


class Part(NamedTuple):
    """Row i of ``errors`` turns all the columns into the error of ``nodes[i]``."""

    nodes: list[int]
    errors: Matrix
    error_covariance: Matrix
    misfit: float
    converged: bool


def solve(positive_definite: Matrix, right: Matrix) -> Matrix:
    """As ``np.linalg.solve``, whose checks cost more than the work at these sizes."""
    _, solution, failed = dposv(positive_definite, right)
    if failed:  # rounding, among columns that nearly determine one another
        solution = np.linalg.lstsq(positive_definite, right, rcond=None)[0]
    return np.asarray(solution, dtype=np.float64)


def regression_error(correlation: Matrix, node: int, given: NodeSet) -> Matrix:
    """Return the weights of all columns in the residual of ``node`` on ``given``."""
    weights = np.zeros(len(correlation))
    weights[node] = 1
    if places := members(given):
        rows = correlation.take(places, 0)
        weights[places] = -solve(rows.take(places, 1), rows[:, node])
    return weights


def fit_district(correlation: Matrix, mag: Masks, district: NodeSet) -> Part:
    """Climb from least squares. A district that fits very badly may have several maxima, and
    gets further starts: multiples of least squares, since those depend on no column's units.
    """
    nodes = members(district)
    errors = np.array([regression_error(correlation, v, mag.parents[v]) for v in nodes])
    best = _climb(correlation, mag, nodes, errors.copy())
    if len(nodes) == 1 or not (parents := union(mag.parents, district)):
        return best
    saturated = _log_determinant(correlation, district | parents)
    if best.misfit - saturated + _log_determinant(correlation, parents & ~district) > BAD_MISFIT:
        own = np.eye(len(correlation))[nodes]
        for multiple in 0, -2, 3:
            other = _climb(correlation, mag, nodes, own + multiple * (errors - own))
            if other.misfit < best.misfit - TOLERANCE**0.5:
                best = other
    return best


def _log_determinant(correlation: Matrix, nodes: NodeSet) -> float:
    places = members(nodes)
    return float(np.linalg.slogdet(correlation.take(places, 0).take(places, 1))[1])


def _climb(correlation: Matrix, mag: Masks, nodes: list[int], errors: Matrix) -> Part:
    """Residual iterative conditional fitting (Drton and Richardson 2004), in place on ``errors``.

    Each step regresses one node on its parents and on its siblings' entries of Ω⁻¹ε, taken over
    the district's other nodes, and never lowers the likelihood.
    """
    variances = ((errors @ correlation) * errors).sum(axis=1)
    misfit = float(np.log(variances).sum())
    if len(nodes) == 1:
        return Part(nodes, errors, np.diag(variances), misfit, True)
    precision = np.diag(1 / variances)
    columns = np.eye(len(correlation))
    parents = [columns[members(mag.parents[v])] for v in nodes]
    siblings = [np.flatnonzero([mag.siblings[v] >> w & 1 for w in nodes]) for v in nodes]
    converged = False
    for _ in range(MAX_SWEEPS):
        for at, v in enumerate(nodes):
            # The precision of the other errors alone, with zeros in this node's row and column.
            precision -= precision[at, :, None] * (precision[at] / precision[at, at])
            precision[at] = precision[:, at] = 0
            pseudo = precision[siblings[at]]
            design = np.concatenate([parents[at], pseudo @ errors])
            moments = design @ correlation
            slopes = solve(moments @ design.T, moments[:, v])
            count = len(parents[at])
            errors[at] = columns[v] - slopes[:count] @ parents[at]
            innovation = -slopes[count:] @ pseudo
            innovation[at] = 1
            weights = innovation @ errors
            precision += innovation[:, None] * (innovation / (weights @ correlation @ weights))
        before = misfit
        spread = (precision @ errors @ correlation * errors).sum()
        misfit = float(spread - np.linalg.slogdet(precision)[1]) - len(nodes)
        if converged := before - misfit < TOLERANCE:
            break
    return Part(nodes, errors, np.linalg.inv(precision), misfit, converged)


def fit_undirected(correlation: Matrix, mag: Masks, part: NodeSet) -> Part:
    """Fit a concentration model: keep each edge's covariance, and maximise the determinant.

    Each step fills in one node's row by regressing it on its neighbours. The maximum is unique.
    """
    nodes = members(part)
    observed = correlation[np.ix_(nodes, nodes)]
    fitted = observed.copy()
    neighbours = [np.flatnonzero([mag.neighbours[v] >> w & 1 for w in nodes]) for v in nodes]
    converged = False
    for _ in range(MAX_SWEEPS):
        before = fitted.copy()
        for at, beside in enumerate(neighbours):
            row = solve(fitted[np.ix_(beside, beside)], observed[beside, at]) @ fitted[beside]
            row[at] = observed[at, at]
            fitted[at] = fitted[:, at] = row
        if converged := bool(abs(fitted - before).max() ** 2 < TOLERANCE**1.5):
            break
    misfit = float(np.linalg.slogdet(fitted)[1])
    return Part(nodes, np.eye(len(correlation))[nodes], fitted, misfit, converged)


def implied_covariance(parts: list[Part]) -> Matrix:
    """Return (I - B)⁻¹ Ω (I - B)⁻ᵀ."""
    size = sum(len(part.nodes) for part in parts)
    errors, covariance = np.zeros((size, size)), np.zeros((size, size))
    for part in parts:
        errors[part.nodes] = part.errors
        covariance[np.ix_(part.nodes, part.nodes)] = part.error_covariance
    total = np.linalg.inv(errors)
    return np.asarray(total @ covariance @ total.T, dtype=np.float64)
