"""The size of an effect, by least squares on an adjustment set."""

import warnings

import pandas as pd

from ...data.correlations import Covariance
from ...errors import Note, listing
from ...graph.nodes import Nodes, as_nodes
from .cautions import on_curves
from .terms import Terms

# A usual standard error that is smaller than this share of the robust one gets a note.
_TOO_SMALL = 0.85


def estimate_effect(
    data: pd.DataFrame | Covariance,
    x: Nodes,
    y: Nodes,
    given: Nodes = (),
    *,
    covariates: Nodes = (),
    robust: bool = False,
    categorical: Nodes = (),
    drop_incomplete: bool = False,
    reference: object = None,
) -> pd.DataFrame:
    """Estimate the effect of ``x`` on ``y`` by regressing ``y`` on ``x`` and an adjustment set.

    The estimate is the total effect if the set is valid and the effects are linear. The 95%
    interval takes that as known, so it leaves out any doubt about the graph. For a binary outcome,
    pass ``robust=True``, or use `estimate_risks`. A `Note` says if the spread is uneven, or if the
    estimate moves once the set may act through curves.

    Parameters
    ----------
    data : pandas.DataFrame or Covariance
        A column for each node, matched by name. Other columns are not used.
    x, y : node or collection of nodes
        The exposure and the outcome: columns of numbers, or ordered categories, which count as 0,
        1, 2 and so on. Two strings count as 0 and 1 in alphabetical order, and a `Note` says so.
        An exposure of three or more unordered categories gives a row for each but the reference.
    given : node or collection of nodes, optional
        The set to adjust for. A column of categories gets a term for each. A column of numbers is
        continuous, with a `Note` if it looks like codes for three or more categories.
    covariates : node or collection of nodes, optional
        Columns of any type, such as site or batch, that are no nodes and are adjusted for too.
    robust : bool, default False
        Use standard errors that allow for unequal variances (HC3; HC1 if a row is fitted exactly,
        as the only one in its category is). This needs a table.
    categorical : node or collection of nodes, optional
        Columns of numbers to take as categories.
    drop_incomplete : bool, default False
        Leave out the rows in which one of the columns used has a missing value.
    reference : str or number, optional
        The category of ``x`` that the others are compared with. With it, ordered categories and
        codes are compared too. By default it is one with a name such as ``control`` or
        ``placebo``, or else the commonest.

    Returns
    -------
    pandas.DataFrame
        ``x``, ``y``, ``estimate``, ``std_error``, ``low`` and ``high``, with a row for each pair.
        If categories are compared, also ``category`` and ``reference``.

    Raises
    ------
    PagEquivError
        If a column is absent, incomplete or constant, or some columns determine one another.

    References
    ----------
    MacKinnon and White (1985). Some heteroskedasticity-consistent covariance matrix estimators
    with improved finite sample properties. Journal of Econometrics 29.

    Examples
    --------
    >>> data = pd.DataFrame({"dose": [0, 0.5, 1, 1.5], "pain": [9.5, 8.5, 6.5, 5.5]})
    >>> estimate_effect(data, "dose", "pain").round(2)
          x     y  estimate  std_error   low  high
    0  dose  pain      -2.8       0.28 -4.02 -1.58
    """
    given = as_nodes(given)
    terms = Terms(data, x, y, given, covariates, categorical, drop_incomplete, reference=reference)
    rows = terms.regression(given, robust)
    notes = [on_curves(terms, given, row) for row in rows]
    if not robust and terms.has_rows:
        checked = zip(rows, terms.regression(given, None), strict=True)
        if uneven := [a["y"] for a, b in checked if a["std_error"] < _TOO_SMALL * b["std_error"]]:
            notes.append(
                f"The spread of {listing(dict.fromkeys(uneven))} is uneven, so the interval is too "
                "narrow. Pass robust=True."
            )
    for note in filter(None, notes):
        warnings.warn(note, Note, stacklevel=2)
    return pd.DataFrame(rows).drop(columns=["robust", "freedom"])
