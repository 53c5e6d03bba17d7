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
from ...errors import PagEquivError, listing
from ...graph.nodes import Node, Nodes, as_node, as_nodes
from .estimates import Row, Terms

# With fewer events or non-events for each term, an arm cannot support slopes of its own.
EVENTS_A_TERM = 10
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
        it by one unit in every row is compared with leaving it as it is.
    y : node
        The outcome: a column of two numbers, two words or booleans. The higher value is the event,
        and of two words the later in the alphabet.
    given : node or collection of nodes, optional
        The set to adjust for, read as in `estimate_effect`.
    covariates : node or collection of nodes, optional
        Columns of any type, such as site or batch, that are no nodes and are adjusted for too.
    categorical : node or collection of nodes, optional
        Columns of numbers to take as categories.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.

    Returns
    -------
    pandas.DataFrame
        ``estimate``, ``low`` and ``high``, in the rows ``"reference risk"``, ``"exposed risk"``,
        ``"risk difference"`` and ``"risk ratio"``.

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
    terms = Terms(data, as_node(x), as_node(y), given, covariates, categorical, drop_incomplete)
    return pd.DataFrame(standardised_risks(terms, given)).set_index("measure")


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
    regressors = terms.standard(used, _NEEDER)
    exposure, base = regressors[:, :1], np.column_stack([np.ones(terms.rows), regressors[:, 1:]])
    if terms.is_binary(cause):
        is_exposed = exposure > 0
        arms = events[is_exposed[:, 0]], events[~is_exposed[:, 0]]
        fewest = min(min(arm.sum(), len(arm) - arm.sum()) for arm in arms)
        modified = base if fewest >= EVENTS_A_TERM * base.shape[1] else base[:, :1]
        seen, *set_to = (np.hstack([base, modified * arm]) for arm in (is_exposed, 0, 1))
    else:
        fewest, raised = 1, exposure + 1 / terms.scales[0]
        seen, *set_to = (np.hstack([base, dose]) for dose in (exposure, exposure, raised))
    if not fewest or (slopes := _logistic(seen, events)) is None:
        raise PagEquivError(
            f"{listing([cause])}{' and the set' if used[1:] and fewest else ''} can predict "
            f"{listing([effect])} perfectly in some or all rows, so no logistic regression gives "
            "its risks. Rely on the linear estimate, or add rows."
        )
    return _intervals(*zip(*(_risk(seen, events, slopes, each) for each in set_to), strict=True))


def _logistic(design: Floats, events: Floats) -> Floats | None:
    """Return the slopes, unless they separate all rows. A category with no event does no harm."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings(action="ignore"):  # separation is judged below
        slopes = np.asarray(GLM(events, design, family=Binomial()).fit().params, dtype=float)
    is_separated = ((design @ slopes > 0) == (events > 0)).all()
    return None if is_separated or not np.isfinite(slopes).all() else slopes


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
