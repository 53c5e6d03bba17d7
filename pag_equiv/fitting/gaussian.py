"""Maximum likelihood for one part of a linear Gaussian MAG: a district, or an undirected part.

The likelihood is a product over these parts. Each is fitted to a correlation matrix, and reports
its *misfit*: its share of -2 log L for one row, less the constant that all graphs have in common.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from ..graph.bitsets import NodeSet, members, union
from ..graph.masks import Masks

Matrix = NDArray[np.float64]

TOLERANCE = 1e-12
MAX_NEWTON_STEPS, MAX_SWEEPS = 40, 5000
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
    if len(nodes) == 1:
        variance = errors @ correlation @ errors.T
        return Part(nodes, errors, variance, log(variance.item()), True)
    best = _climb(correlation, mag, nodes, errors)
    if not (parents := union(mag.parents, district)):
        return best
    saturated = _log_determinant(correlation, district | parents)
    if best.misfit - saturated + _log_determinant(correlation, parents & ~district) > BAD_MISFIT:
        own = np.eye(len(correlation))[nodes]
        for multiple in 0, -2, 3:
            other = _climb(correlation, mag, nodes, own + multiple * (errors - own))
            if other.misfit < best.misfit - TOLERANCE**0.5:
                best = other
    return best


def district_misfit(correlation: Matrix, mag: Masks, district: NodeSet, tolerance: float) -> float:
    """As `fit_district`, for a search: from one start, and only to within ``tolerance``."""
    nodes = members(district)
    errors = np.array([regression_error(correlation, v, mag.parents[v]) for v in nodes])
    return _climb(correlation, mag, nodes, errors, tolerance).misfit


def _climb(
    correlation: Matrix, mag: Masks, nodes: list[int], errors: Matrix, tolerance: float = TOLERANCE
) -> Part:
    """Newton's method needs few steps where a graph fits. RICF is slower, and never fails."""
    found = _newton(correlation, mag, nodes, errors, tolerance)
    return found or _ricf(correlation, mag, nodes, errors.copy(), tolerance)


def _log_determinant(correlation: Matrix, nodes: NodeSet) -> float:
    places = members(nodes)
    return float(np.linalg.slogdet(correlation.take(places, 0).take(places, 1))[1])


def _newton(
    correlation: Matrix, mag: Masks, nodes: list[int], errors: Matrix, tolerance: float
) -> Part | None:
    """Minimise log det Ω + tr(Ω⁻¹ cov ε) by damped Newton steps, or give up."""
    size = len(nodes)
    slopes = [(at, w) for at, v in enumerate(nodes) for w in members(mag.parents[v])]
    child, parent = np.array(slopes, dtype=np.intp).reshape(-1, 2).T
    is_linked = np.array([[v == w or mag.siblings[v] >> w & 1 for w in nodes] for v in nodes])
    a, b = is_linked.nonzero()
    a, b = a[a <= b], b[a <= b]
    count, identity = len(slopes), np.eye(size)
    among_parents = correlation.take(parent, 0).take(parent, 1)

    def state(errors: Matrix, covariance: Matrix) -> tuple[float, Matrix, Matrix, Matrix]:
        factor, precision, failed = dposv(covariance, identity)
        if failed:
            return inf, errors, covariance, precision
        spread = np.vdot(precision @ errors, errors @ correlation)
        return 2 * np.log(factor.diagonal()).sum() + spread - size, errors, covariance, precision

    observed = errors @ correlation @ errors.T
    misfit, errors, covariance, precision = state(errors, observed * is_linked)
    if misfit > np.log(observed.diagonal()).sum():
        misfit, errors, covariance, precision = state(errors, observed * identity)
    hessian, damping = np.zeros((count + len(a),) * 2), 0.0
    for _ in range(MAX_NEWTON_STEPS):
        # Half of the gradient and of the Hessian's upper triangle: slopes first, then covariances.
        weighted = precision @ errors
        moments = weighted @ correlation
        scatter = moments @ weighted.T
        gradient = np.concatenate([moments[child, parent], (precision - scatter)[a, b]])
        of_child, of_parent = precision.take(child, 0), moments.T.take(parent, 0)
        hessian[:count, :count] = of_child.take(child, 1) * among_parents
        hessian[:count, count:] = -of_child.take(a, 1) * of_parent.take(b, 1)
        hessian[:count, count:] -= of_child.take(b, 1) * of_parent.take(a, 1)
        both = np.array([precision, scatter - precision / 2])
        at_a, at_b = both.take(a, 1), both.take(b, 1)
        curvature = at_a.take(a, 2) * at_b.take(b, 2)[::-1]
        curvature += at_a.take(b, 2) * at_b.take(a, 2)[::-1]
        hessian[count:, count:] = curvature[0] + curvature[1]
        damped = hessian + np.diag(damping * abs(hessian.diagonal())) if damping else hessian
        _, step, failed = dposv(damped, gradient)
        if not failed:
            if not damping and (gain := step @ gradient) < tolerance:
                return Part(nodes, errors, covariance, float(misfit - gain), True)
            moved, changed = errors.copy(), covariance.copy()
            moved[child, parent] -= step[:count]
            changed[a, b] -= step[count:]
            changed[b, a] -= step[count:]
            if (tried := state(moved, changed))[0] <= misfit + TOLERANCE:
                misfit, errors, covariance, precision = tried
                damping = damping / 10 if damping > 0.01 else 0.0
                continue
        damping = max(4 * damping, 0.04)
    return None


def _ricf(
    correlation: Matrix, mag: Masks, nodes: list[int], errors: Matrix, tolerance: float
) -> Part:
    """Residual iterative conditional fitting (Drton and Richardson 2004), in place on ``errors``.

    Each step regresses one node on its parents and on its siblings' entries of Ω⁻¹ε, taken over
    the district's other nodes, and never lowers the likelihood.
    """
    variances = ((errors @ correlation) * errors).sum(axis=1)
    misfit = float(np.log(variances).sum())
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
        if converged := before - misfit < tolerance:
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
