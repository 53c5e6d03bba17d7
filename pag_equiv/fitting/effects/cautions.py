"""Checks of the regression that is reported. Each gives a sentence, or None if all is well."""

from collections.abc import Collection

import numpy as np
from scipy.special import chdtrc, stdtrit

from ...data.copula import Margin
from ...data.tables import MOST_CODES, Floats
from ...graph.edges import format_name
from ...graph.nodes import Node
from ...text.formatting import amount, with_interval
from .least_squares import least_squares
from .terms import Row, Terms

# A change of the estimate counts from this many of its own standard errors, and this share on.
_SURE, _LEAST_CHANGE = 3.3, 0.1
_LEVEL = 0.001
# A bend counts if it explains this much of the outcome, for each part that the line does.
_LEAST_BEND = 0.25
_ROWS_A_TERM = 10


def cautions_on(terms: Terms, given: Collection[Node], row: Row) -> list[str]:
    """Check one row of ``terms.regression(given, ...)``."""
    found = on_curves(terms, given, row), _on_bend(terms, given, row), _on_range(terms, row)
    return list(filter(None, found))


def on_sign(estimate: Row, unadjusted: Row) -> str | None:
    """Both rows have an ``estimate`` from ``low`` to ``high``."""
    signs = [(row["low"] > 0) - (row["high"] < 0) for row in (estimate, unadjusted)]
    if signs[0] * signs[1] >= 0:
        return None
    return (
        f"The unadjusted slope, {amount(unadjusted['estimate'])}, has the other sign. So the sign "
        "rests on the adjustment, and is wrong if the graph is: check that nothing adjusted for "
        f"is an effect of {format_name(unadjusted['x'])}."
    )


def on_curves(terms: Terms, given: Collection[Node], row: Row) -> str | None:
    """Does the estimate move if what is adjusted for may act through curves?"""
    measured, effect = terms.measured(given), row["y"]
    if not measured or terms.rows < _ROWS_A_TERM * 4 * len(measured):
        return None
    powers = np.hstack([_powers(terms.scores[name]) for name in measured])
    straight, curved = terms.slopes(given, effect), terms.slopes(given, effect, powers)
    at = [(each.cause, each.category) for each in terms.exposures].index(
        (row["x"], row.get("category"))
    )
    change = abs(curved.estimates[at] - straight.estimates[at])
    by_chance = float(np.linalg.norm(curved.influence[:, at] - straight.influence[:, at]))
    if change <= max(
        _SURE * by_chance, curved.robust[at], _LEAST_CHANGE * abs(straight.estimates[at])
    ):
        return None
    estimate = curved.estimates[at] * terms.unit(at, effect)
    margin = stdtrit(curved.freedom, 0.975) * curved.robust[at] * terms.unit(at, effect)
    moved = with_interval(estimate, estimate - margin, estimate + margin)
    return (
        f"If {', '.join(map(format_name, measured))} may act through curves, the estimate "
        f"{amount(row['estimate'])} becomes {moved}. So the adjustment leaves some confounding in: "
        "rely on that figure instead."
    )


def _powers(scores: Floats) -> Floats:
    return np.vander(scores, 4)[:, :-1]


def _on_bend(terms: Terms, given: Collection[Node], row: Row) -> str | None:
    """Is the outcome far from a straight line in the exposure?"""
    if not terms.has_rows or terms.exposures[1:] or terms.is_binary(row["x"]):
        return None
    used, outcomes = terms.places(given)
    exposure, outcome = terms.standard([used[0], outcomes[terms.effects.index(row["y"])]], "").T
    others, groups = terms.adjusters(given), terms.groups(given)
    curves = [_powers(terms.scores[name]) for name in terms.measured(given)]
    if terms.rows < _ROWS_A_TERM * (others.shape[1] + 3 * len(curves) + 2):
        return None
    square = Margin(exposure).scores[:, None] ** 2
    if len(np.unique(exposure)) <= MOST_CODES:
        square = exposure[:, None] ** 2
    bend = least_squares(outcome, square, np.column_stack([others, *curves, exposure]), groups)
    line = terms.slopes(given, row["y"])
    is_sure = (
        chdtrc(1, (bend.estimates[0] / max(bend.robust[0], bend.usual[0], 1e-12)) ** 2) < _LEVEL
    )
    gains = [(each.estimates[0] / max(each.usual[0], 1e-12)) ** 2 for each in (bend, line)]
    if not is_sure or gains[0] < _LEAST_BEND * gains[1]:
        return None
    x, y = format_name(row["x"]), format_name(row["y"])
    has_few = len(np.unique(exposure)) <= MOST_CODES
    cure = f" To compare the values of {x}, name one as the reference." if has_few else ""
    return f"{y} does not follow {x} in a straight line, so one slope is only an average.{cure}"


def _on_range(terms: Terms, row: Row) -> str | None:
    if not terms.has_rows or (span := float(np.ptp(terms.column(row["x"])))) >= 1:
        return None
    return (
        f"The values of {format_name(row['x'])} span only {amount(span)}, so a step of one unit "
        "leaves the data's range. Scale the estimate down to a step that occurs."
    )
