"""The slopes of one regression on the rows of a table, with their standard errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...data.basis import Basis, Codes
from ...data.tables import Floats

# The spread counts as uneven from this many standard errors on.
_UNEVEN = float(ndtri(0.995))
_CHANCE_RATIO = 5.0


class Slopes(NamedTuple):
    """For each cause, its slope and that slope's ``usual`` and ``robust`` standard errors.

    ``influence`` has each row's share in each slope's error. The spread ``is_uneven`` if the rows
    that weigh most in a slope have residuals of another size than the rest. A robust error rests on
    about ``weighty_rows`` rows, such as those of a small arm (Satterthwaite 1946).
    """

    estimates: Floats
    usual: Floats
    robust: Floats
    freedom: int
    influence: Floats
    is_uneven: bool
    weighty_rows: float


def least_squares(
    outcome: Floats, causes: Floats, others: Floats, groups: Sequence[Codes] = ()
) -> Slopes:
    """Regress on the ``causes``, given standardised ``others`` and ``groups``.

    Robust errors are HC3, or HC1 if some row is fitted exactly (MacKinnon and White 1985).
    """
    basis = Basis(others, groups)
    left = basis.left(np.column_stack([outcome, causes]))
    outcome, causes = left[:, 0], left[:, 1:]
    weights = causes @ np.linalg.pinv(causes.T @ causes, hermitian=True)
    estimates = outcome @ weights
    residuals = outcome - causes @ estimates
    rows, freedom = len(outcome), max(len(outcome) - basis.size - causes.shape[1], 1)
    leverage = basis.leverage + (weights * causes).sum(axis=1)
    widened = 1 / (1 - leverage) if leverage.max() < 1 - 1e-8 else (rows / freedom) ** 0.5
    influence = weights * (residuals * widened)[:, None]
    squares, sizes = weights**2, residuals**2
    products = (squares - squares.mean(axis=0)) * (sizes - sizes.mean())[:, None]
    usual = np.sqrt(squares.sum(axis=0) * sizes.sum() / freedom)
    robust = np.linalg.norm(influence, axis=0)
    is_uneven = products.sum(axis=0) > _UNEVEN * np.linalg.norm(products, axis=0)
    # If a few rows decide, that test has no power. Chance keeps the ratio of the errors near 1.
    is_uneven |= robust > usual * (1 + _CHANCE_RATIO / freedom**0.5)
    weighty_rows = float((squares.sum(axis=0) ** 2 / (squares**2).sum(axis=0)).min())
    return Slopes(estimates, usual, robust, freedom, influence, bool(is_uneven.any()), weighty_rows)
