"""Equations in the form that is easy to edit, between one fit and the next."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...data.correlations import as_correlation
from ..gaussian import Matrix, solve
from .equations import TINY, Equations, Flags, is_positive_definite

# A hidden cause of fewer nodes is written as edges among them.
LEAST_CHILDREN = 3
# So is one that acts nearly only through other factors, since nobody could say what it is.
LEAST_COLUMNS = 2
_MATRICES = "slopes", "errors", "arrows", "links", "moments"


@dataclass
class Draft:
    """``moments`` is a covariance of all nodes, from which new parents get their first slopes."""

    slopes: Matrix
    errors: Matrix
    arrows: Flags
    links: Flags
    moments: Matrix
    observed: int

    @classmethod
    def of(cls, equations: Equations, moments: Matrix) -> "Draft":
        slopes, arrows = equations.slopes.copy(), equations.arrows.copy()
        return cls(slopes, equations.errors, arrows, equations.links, moments, equations.observed)

    @classmethod
    def regressed(cls, arrows: Flags, links: Flags, moments: Matrix, observed: int) -> "Draft":
        size = len(arrows)
        draft = cls(np.zeros((size, size)), np.eye(size), arrows, links, moments, observed)
        draft.regress(range(size))
        return draft

    @property
    def size(self) -> int:
        return len(self.slopes)

    def regress(self, nodes: Iterable[int]) -> None:
        """Give these nodes their least-squares slopes, and the errors that go with those."""
        nodes = list(nodes)
        for v in nodes:
            self.slopes[v] = 0
            if len(parents := np.flatnonzero(self.arrows[v])):
                rows = self.moments.take(parents, 0)
                self.slopes[v, parents] = solve(rows.take(parents, 1), rows[:, v])
        residuals = np.eye(self.size) - self.slopes
        covariances = residuals[nodes] @ self.moments @ residuals.T
        self.errors[nodes], self.errors[:, nodes] = covariances, covariances.T

    def add_latent(self, weights: Matrix, noise: float) -> int:
        """Add a node with no edge yet. In the moments it is this sum of the others, plus noise."""
        size, with_others = self.size, self.moments @ weights
        for name in _MATRICES:
            old = getattr(self, name)
            grown = np.zeros((size + 1, size + 1), dtype=old.dtype)
            grown[:size, :size] = old
            setattr(self, name, grown)
        self.moments[size, :size] = self.moments[:size, size] = with_others
        self.moments[size, size] = self.errors[size, size] = weights @ with_others + noise
        return size

    def add_factor(self, children: list[int]) -> int:
        """Add a common cause of these nodes, as the first principal component of their errors."""
        self.regress(children)
        residuals = (np.eye(self.size) - self.slopes)[children]
        covariance = residuals @ self.moments @ residuals.T
        scales = np.sqrt(covariance.diagonal())
        sizes, directions = np.linalg.eigh(as_correlation(covariance))
        # If all loadings are equal, this is the sum of their squares.
        shared = max((sizes[-1] - 1) * len(children) / max(len(children) - 1, 1), 0.1)
        loadings = (directions[:, -1] * shared**0.5).clip(-0.9, 0.9) * scales
        implied = np.outer(loadings, loadings)
        np.fill_diagonal(implied, scales**2)
        weights = solve(implied, loadings)
        factor = self.add_latent(weights @ residuals, 1 - weights @ loadings)
        self.arrows[children, factor] = True
        self.regress([*children, factor])
        return factor

    def adjacent(self) -> Flags:
        return self.arrows | self.arrows.T | self.links

    def remove(self, latent: int) -> None:
        kept = np.delete(np.arange(self.size), latent)
        for name in _MATRICES:
            setattr(self, name, getattr(self, name).take(kept, 0).take(kept, 1))

    def project_out(self, latent: int) -> None:
        """Remove a latent, and join its neighbours so that the others keep their covariance."""
        children, loadings = self.arrows[:, latent], self.slopes[:, latent] * self.arrows[:, latent]
        passed_on = np.eye(self.size)
        passed_on[:, latent] += loadings
        own_errors = self.errors * (self.links | np.eye(self.size, dtype=bool))
        self.errors = passed_on @ own_errors @ passed_on.T
        self.slopes = self.slopes + np.outer(loadings, self.slopes[latent])
        confounded = np.outer(children, children | self.links[latent])
        self.links = self.links | confounded | confounded.T
        np.fill_diagonal(self.links, False)
        self.arrows = self.arrows | np.outer(children, self.arrows[latent])
        self.remove(latent)

    def keep_only_factors(self) -> None:
        while (is_small := are_too_small(self.arrows, self.observed)).any():
            self.project_out(self.observed + int(is_small.argmax()))

    def equations(self) -> Equations:
        """Return these as a start for a fit. The errors' covariances shrink until valid."""
        errors = self.errors
        if self.links.any():
            variances = np.diag(errors.diagonal().clip(TINY))
            shared = errors * self.links
            while not is_positive_definite(variances + 1.05 * shared):
                shared *= 0.7
            errors = variances + shared
        return Equations.of(self.slopes, errors, self.arrows, self.links, self.observed)


def are_too_small(arrows: Flags, observed: int) -> Flags:
    """Mark the latents that are no factors."""
    children = arrows[:, observed:]
    columns = children[:observed].sum(axis=0)
    return np.asarray((children.sum(axis=0) < LEAST_CHILDREN) | (columns < LEAST_COLUMNS))


def descendants_in(arrows: Flags) -> Flags:
    """Mark at [v, w] that v is w or descends from it."""
    identity = np.eye(len(arrows))
    found = (arrows + identity).astype(np.float32)
    for _ in range(max(len(arrows) - 2, 0).bit_length()):
        found = np.minimum(found @ found, 1)
    return np.asarray(found > 0)
