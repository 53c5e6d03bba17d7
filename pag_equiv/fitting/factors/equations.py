"""Linear structural equations with latent variables, and their maximum likelihood.

The nodes are ``x = Bx + e``, with errors of covariance Ω, so their covariance is ``A Ω Aᵀ`` for
``A = (I - B)⁻¹``. The observed nodes come first, and a latent's error has variance 1.

Every parameter moves the observed covariance Σ along ``u vᵀ + v uᵀ``: u is a column of A, and v a
column of A or of the covariance of all nodes. So the Fisher information of all parameters, present
or not, is a product of entries of one small matrix, and a step of Fisher scoring is cheap.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv, dposv, dpotrf

from ...data.models import Estimate
from ...graph.bitsets import Table, members, set_of, transpose
from ...graph.masks import Masks
from ..gaussian import Matrix

Flags = NDArray[np.bool_]
Places = NDArray[np.intp]

# These keep the information invertible where a parameter is not identified: a share of its
# diagonal, and a constant.
RIDGE, TINY = 1e-7, 1e-6
_MOST_RETRIES = 8


class Equations(NamedTuple):
    """The ``values`` of ``[T | B]``, where ``Ω = T + Tᵀ`` and T is upper triangular.

    ``free`` marks the parameters. B has a row for each child.
    """

    values: Matrix
    free: Flags
    observed: int

    @classmethod
    def of(
        cls, slopes: Matrix, errors: Matrix, arrows: Flags, links: Flags, observed: int
    ) -> "Equations":
        """Keep the slopes at ``arrows`` and the covariances at ``links``. Scale the latents."""
        size = len(slopes)
        scales = np.ones(size)
        scales[observed:] = np.sqrt(errors.diagonal()[observed:].clip(1e-6))
        upper = np.triu(links, 1)
        halves = errors * upper / scales / scales[:, None]
        halves.flat[:: size + 1] = errors.diagonal() / 2
        halves.flat[observed * (size + 1) :: size + 1] = 0.5
        upper.flat[: observed * (size + 1) : size + 1] = True
        values = np.concatenate([halves, slopes * arrows * scales / scales[:, None]], axis=1)
        return cls(values, np.concatenate([upper, arrows], axis=1), observed)

    @property
    def size(self) -> int:
        return len(self.values)

    @property
    def slopes(self) -> Matrix:
        return self.values[:, self.size :]

    @property
    def errors(self) -> Matrix:
        half = self.values[:, : self.size]
        return half + half.T

    @property
    def arrows(self) -> Flags:
        return self.free[:, self.size :]

    @property
    def links(self) -> Flags:
        """The pairs that ``<->`` joins, in both orders."""
        half = self.free[:, : self.size]
        return half ^ half.T

    def total_effects(self) -> Matrix:
        identity = np.eye(self.size)
        return np.asarray(dgesv(identity - self.slopes, identity)[2])

    def covariance(self) -> Matrix:
        """Return that of all nodes, the latent ones too."""
        total = self.total_effects()
        return total @ self.errors @ total.T

    def masks(self) -> Masks:
        parents, siblings = (
            [set_of(np.flatnonzero(row).tolist()) for row in flags]
            for flags in (self.arrows, self.links)
        )
        return Masks(parents, transpose(parents), siblings, [0] * self.size)


class Solution(NamedTuple):
    """Fitted equations. ``products`` and ``pulls`` give the information and the gradient."""

    equations: Equations
    deviance: float
    converged: bool
    products: Matrix
    pulls: Matrix

    def information(self, one: Places, other: Places) -> Matrix:
        """Return that of one row, between parameters at these places of the flattened values."""
        return _information(self.products, one, other)


def _information(products: Matrix, one: Places, other: Places) -> Matrix:
    width = len(products)
    left, right = products.take(one // width, 0), products.take(one % width, 0)
    u, v = other // width, other % width
    return left.take(u, 1) * right.take(v, 1) + left.take(v, 1) * right.take(u, 1)


class Observations(NamedTuple):
    """A ``correlation`` matrix, and how much it says.

    A column with missing values or categories says less than ``rows`` suggests: as much as if it
    had been measured with an error of the known variance ``noise``. The likelihood adds that error
    to both the data and the graph, so that each column counts for what it holds.
    """

    correlation: Matrix
    rows: float
    noise: Matrix

    @classmethod
    def of(cls, estimate: Estimate) -> "Observations":
        held, information = estimate.correlations, estimate.information
        if information is None:
            return cls(held.matrix, held.rows, np.zeros(len(held.nodes)))
        return cls(held.matrix, information.rows, information.as_noise())


class Likelihood:
    """Fits equations to one table's observations. No error variance goes below its ``floor``."""

    def __init__(self, observations: Observations, floor: Matrix | None = None) -> None:
        self.correlation, self.rows, noise = observations
        self.observed = len(noise)
        self.floor = np.full(self.observed, -inf) if floor is None else floor
        self._identity, self._noise = np.eye(self.observed), np.diag(noise)
        self._noisy = self.correlation + self._noise
        self._saturated = float(np.linalg.slogdet(self._noisy)[1]) + self.observed

    def maximised(
        self, start: Equations, tolerance: float, most_steps: int, give_up: float = inf
    ) -> Solution | None:
        """Climb by Fisher scoring, damped as by Levenberg and Marquardt where a step fails.

        It ends once a step would gain less than ``tolerance`` in deviance, or when the deviance
        will clearly stay above ``give_up``. There is no solution if the start has no density.
        """
        size, observed = start.size, self.observed
        places, identity = np.flatnonzero(start.free), np.eye(size)
        variances = np.arange(observed) * (2 * size + 1)
        at_variances, least = places.searchsorted(variances), self.floor / 2
        values = start.values.copy()
        values.put(variances, np.maximum(values.take(variances), least))
        deviance, parts = self._deviance(values, identity)
        if parts is None:
            return None
        damping, gain = 0.0, inf
        for step in range(most_steps + 1):
            directions, precision, residual = parts
            weighted = precision @ directions
            products = directions.T @ weighted
            pulls = weighted[:, :size].T @ residual @ weighted
            if step == most_steps:
                break
            gradient, information = pulls.take(places), _information(products, places, places)
            diagonal = information.diagonal() + TINY
            # A variance that has reached its floor stays there while the data pull it lower.
            if (is_low := values.take(variances) <= least).any():
                held = at_variances[is_low & (gradient[at_variances] < 0)]
                diagonal[held], gradient[held] = 1 / TINY**2, 0
            for _ in range(_MOST_RETRIES):
                information.flat[:: len(places) + 1] = diagonal * (1 + RIDGE + damping)
                _, change, failed = dposv(information, gradient)
                gain = inf if failed else self.rows * float(change @ gradient)
                if is_over := gain < tolerance or (step > 0 and deviance - 3 * gain > give_up):
                    break
                moved = values.copy()
                moved.put(places, values.take(places) + change)
                moved.put(variances, np.maximum(moved.take(variances), least))
                lower, moved_parts = self._deviance(moved, identity)
                if lower < deviance:
                    break
                damping = max(10 * damping, 1e-3)
            if is_over or moved_parts is None or not lower < deviance:
                break
            values, deviance, parts = moved, lower, moved_parts
            damping = damping / 10 if damping > 1e-5 else 0.0
        fitted = start._replace(values=values)
        return Solution(fitted, deviance, gain < tolerance, products, pulls)

    def _deviance(
        self, values: Matrix, identity: Matrix
    ) -> tuple[float, tuple[Matrix, ...] | None]:
        """Also return the vectors u and v of all parameters, Σ⁻¹, and what Σ leaves unexplained."""
        size, observed = len(values), self.observed
        total, half = dgesv(identity - values[:, size:], identity)[2], values[:, :size]
        with_all = total[:observed] @ (half + half.T) @ total.T
        implied = with_all[:, :observed] + self._noise
        factor, precision, failed = dposv(implied, self._identity)
        if failed:
            return inf, None
        misfit = 2 * np.log(factor.diagonal()).sum() + np.vdot(precision, self._noisy)
        directions = np.concatenate([total[:observed], with_all], axis=1)
        parts = directions, precision, self._noisy - implied
        return self.rows * float(misfit - self._saturated), parts

    def expected(self, equations: Equations) -> Matrix:
        """Return the covariance of all nodes that is expected given the data, as in EM."""
        observed, covariance = self.observed, equations.covariance()
        weights = np.linalg.solve(covariance[:observed, :observed], covariance[:observed])
        residual = self.correlation - covariance[:observed, :observed]
        return np.asarray(covariance + weights.T @ residual @ weights)


def flags_of(table: Table) -> Flags:
    flags = np.zeros((len(table), len(table)), dtype=bool)
    for v, row in enumerate(table):
        flags[v, members(row)] = True
    return flags


def is_positive_definite(matrix: Matrix) -> bool:
    return not dpotrf(matrix)[1]


def without_units(correlation: Matrix) -> tuple[Matrix, Matrix]:
    """Return a sign for each column, and correlations that no change of units alters by a bit.

    Annealing would else turn the smallest difference into another graph.
    """
    signs = np.where(correlation[0] < 0, -1.0, 1.0)
    decimals = 9 if np.linalg.eigvalsh(correlation)[0] > 1e-6 else 15
    return signs, (correlation * signs * signs[:, None]).round(decimals) + 0.0
