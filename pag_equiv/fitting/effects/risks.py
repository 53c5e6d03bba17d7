"""The risk difference and the risk ratio for a binary outcome, by standardisation.

A logistic regression predicts each row's risk with and without the exposure, and the predictions
are averaged. Standard errors come from each row's influence on those averages, through the fit and
through its own covariates, so they hold even if the logistic model is only an approximation.
"""

import warnings
from collections.abc import Collection

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from ...data.correlations import Covariance, require_rows
from ...data.tables import Floats
from ...errors import Note, PagEquivError, listing
from ...graph.nodes import Node, Nodes, as_node, as_nodes
from .terms import Row, Terms, independent_terms

# With fewer events or non-events for each term, an arm cannot support slopes of its own.
EVENTS_A_TERM = 10
# A standardised slope with a larger standard error than this has run off to infinity.
_RUN_OFF = 100
# A logistic regression needs an indicator for each category, in a table of at most this size.
_MOST_CELLS = 20_000_000
# A step that takes this share of the rows beyond the greatest exposure gets a note.
_BEYOND = 0.4
_NEEDER = "The risk of a binary outcome"


def estimate_risks(
    data: pd.DataFrame | Covariance,
    x: Node,
    y: Node,
    given: Nodes = (),
    *,
    covariates: Nodes = (),
    categorical: Nodes = (),
    drop_incomplete: bool = False,
    reference: object = None,
) -> pd.DataFrame:
    """Estimate the effect of ``x`` on a binary outcome, as a risk difference and a risk ratio.

    The risks are standardised over the adjustment set with a logistic regression. If ``x`` is
    binary and each arm has ten events and ten non-events for each term, each arm has its own
    slopes. The 95% intervals use robust standard errors, and take the set as valid.

    Parameters
    ----------
    data : pandas.DataFrame
        A column for each node, matched by name.
    x : node
        The exposure. With two values, the higher is compared with the lower. Otherwise, raising
        it by one unit in every row is compared with leaving it as it is, and a `Note` says if
        that leaves the data's range. Unordered categories are each compared with the reference.
    y : node
        The outcome: a column of two numbers or strings, or booleans. The higher value is the event,
        and of two strings the later in the alphabet.
    given : node or collection of nodes, optional
        The set to adjust for, read as in `estimate_effect`.
    covariates : node or collection of nodes, optional
        Columns of any type, such as site or batch, that are no nodes and are adjusted for too.
    categorical : node or collection of nodes, optional
        Columns of numbers to take as categories.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.
    reference : str or number, optional
        The category of ``x`` that the others are compared with, as in `estimate_effect`.

    Returns
    -------
    pandas.DataFrame
        ``estimate``, ``low`` and ``high``, in the rows ``"reference risk"``, ``"exposed risk"``,
        ``"risk difference"`` and ``"risk ratio"``. If categories are compared, the index has
        the ``category`` first, and a column names the ``reference``.

    Raises
    ------
    PagEquivError
        If the outcome is not binary or is predicted perfectly, or as in `estimate_effect`.

    References
    ----------
    Hernán and Robins (2020). Causal Inference: What If, chapter 13.

    Examples
    --------
    >>> trial = pd.DataFrame({"drug": [0] * 50 + [1] * 50, "ill": [1] * 20 + [0] * 70 + [1] * 10})
    >>> estimate_risks(trial, "drug", "ill")["estimate"].round(2).tolist()
    [0.4, 0.2, -0.2, 0.5]
    """
    given, data = as_nodes(given), require_rows(data, _NEEDER)
    terms = Terms(
        data,
        as_node(x),
        as_node(y),
        given,
        covariates,
        categorical,
        drop_incomplete,
        reference=reference,
    )
    table = pd.DataFrame(standardised_risks(terms, given))
    if caution := on_step(terms):
        warnings.warn(caution, Note, stacklevel=2)
    return table.set_index(["category", "measure"] if "category" in table else "measure")


def on_step(terms: Terms) -> str | None:
    """Say if raising the exposure by one unit leaves the range of the data."""
    [cause] = terms.causes
    values = terms.column(cause)
    if terms.is_binary(cause) or (share := (values + 1 > values.max() + 1e-9).mean()) < _BEYOND:
        return None
    return (
        f"One more unit of {listing([cause])} takes {share:.0%} of the rows beyond its greatest "
        "value, so the exposed risk is an extrapolation. Rescale it, so that one unit is a step "
        "that occurs."
    )


def standardised_risks(terms: Terms, given: Collection[Node]) -> list[Row]:
    """Return the rows of `estimate_risks`, for one cause and one effect."""
    [cause], [effect] = terms.causes, terms.effects
    used, outcome = terms.places(given)
    events = (terms.standard(outcome, _NEEDER)[:, 0] > 0).astype(float)
    if not terms.is_binary(effect):
        raise PagEquivError(
            f"The column {listing([effect])} takes more than two values, so it has no risk. Code "
            "it as 0 and 1, or estimate a linear effect."
        )
    exposure, base = terms.standard(used[: len(terms.exposures)], _NEEDER), _base(terms, given)
    if terms.is_binary(cause):
        in_arm = exposure > 0
        arms = [events[rows] for rows in (*in_arm.T, ~in_arm.any(axis=1))]
        fewest = min(min(arm.sum(), len(arm) - arm.sum()) for arm in arms)
        modified = base if fewest >= EVENTS_A_TERM * base.shape[1] else base[:, :1]
        settings = [in_arm.T, np.zeros(len(arms) - 1), *np.eye(len(arms) - 1)]
        seen, *set_to = (
            np.hstack([base, *(modified * np.reshape(arm, (-1, 1)) for arm in setting)])
            for setting in settings
        )
    else:
        fewest, raised = 1, exposure + 1 / terms.scales[0]
        seen, *set_to = (np.hstack([base, dose]) for dose in (exposure, exposure, raised))
    slopes = _logistic(seen, events) if fewest else None
    if slopes is None or (not terms.is_binary(cause) and _has_run_off(seen, slopes)):
        with_set = " and the set" if base.shape[1] > 1 and fewest else ""
        raise PagEquivError(
            f"{listing([cause])}{with_set} can predict "
            f"{listing([effect])} perfectly in some or all rows, so no logistic regression gives "
            "its risks. Rely on the linear estimate, or add rows."
        )
    (reference, on_reference), *exposed = (_risk(seen, events, slopes, each) for each in set_to)
    return [
        each.labels() | row
        for each, (risk, influence) in zip(terms.exposures, exposed, strict=True)
        for row in _intervals((reference, risk), (on_reference, influence))
    ]


def _base(terms: Terms, given: Collection[Node]) -> Floats:
    """Return the constant and the terms to adjust for, none of them redundant."""
    blocks = [terms.adjusters(given)]
    for codes in terms.groups(given):
        categories = np.unique(codes)
        if len(categories) * terms.rows > _MOST_CELLS:
            raise PagEquivError(
                f"A column to adjust for has {len(categories):,} categories, too many for a "
                "logistic regression. Rely on the linear estimate, or merge categories."
            )
        blocks.append((codes[:, None] == categories[1:]).astype(float))
    others = np.hstack(blocks)
    if (independent := independent_terms(others)).shape[1] < others.shape[1]:
        others = independent * terms.rows**0.5
    return np.column_stack([np.ones(terms.rows), others])


def _logistic(design: Floats, events: Floats) -> Floats | None:
    """Return the slopes, unless they separate all rows. A category with no event does no harm."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings(action="ignore"):  # separation is judged below
        slopes = np.asarray(GLM(events, design, family=Binomial()).fit().params, dtype=float)
    is_separated = ((design @ slopes > 0) == (events > 0)).all()
    return None if is_separated or not np.isfinite(slopes).all() else slopes


def _has_run_off(design: Floats, slopes: Floats) -> bool:
    """Say whether the last slope separates some rows, as when only the top dose has events."""
    fitted = expit(design @ slopes)
    weighted = design * np.sqrt(fitted * (1 - fitted))[:, None]
    own = (
        weighted[:, -1]
        - weighted[:, :-1] @ np.linalg.lstsq(weighted[:, :-1], weighted[:, -1], rcond=None)[0]
    )
    return bool(np.linalg.norm(own) < 1 / _RUN_OFF)


def _risk(seen: Floats, events: Floats, slopes: Floats, set_to: Floats) -> tuple[float, Floats]:
    """Return the mean risk if the design were ``set_to``, and each row's influence on it."""
    fitted, risks = expit(seen @ slopes), expit(set_to @ slopes)
    information = seen.T @ (seen * (fitted * (1 - fitted))[:, None])
    gradient = set_to.T @ (risks * (1 - risks))
    weights = seen @ np.linalg.lstsq(information, gradient, rcond=1e-12)[0]
    influence = risks - risks.mean() + weights * (events - fitted)
    rows, size = seen.shape
    return float(risks.mean()), influence / np.sqrt(rows * (rows - size))


def _intervals(risks: tuple[float, ...], influences: tuple[Floats, ...]) -> list[Row]:
    """A risk's interval is made for its log odds, and a ratio's for its logarithm."""

    def ends(centre: float, influence: Floats) -> Floats:
        margin = float(ndtri(0.975) * np.linalg.norm(influence))
        return np.array([centre, centre - margin, centre + margin])

    (reference, exposed), (on_reference, on_exposed) = risks, influences
    with np.errstate(all="ignore"):
        found = {
            name: expit(ends(np.log(risk) - np.log1p(-risk), influence / (risk * (1 - risk))))
            for name, risk, influence in zip(
                ("reference risk", "exposed risk"), risks, influences, strict=True
            )
        }
        found["risk difference"] = ends(exposed - reference, on_exposed - on_reference)
        on_ratio = on_exposed / exposed - on_reference / reference
        found["risk ratio"] = np.exp(ends(np.log(exposed / reference), on_ratio))
    return [
        {"measure": name, "estimate": estimate, "low": low, "high": high}
        for name, (estimate, low, high) in ((name, row.tolist()) for name, row in found.items())
    ]
