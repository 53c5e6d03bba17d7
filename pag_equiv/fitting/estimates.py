"""The size of an effect, by least squares on an adjustment set."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..checks import require_frame
from ..data.tables import complete_rows, seeming_codes
from ..errors import Note, PagEquivError, listing
from ..graph.nodes import Node, Nodes, as_nodes, reading_order, require_distinct
from .sample import SINGULAR, Sample


def estimate_effect(
    data: pd.DataFrame,
    x: Nodes,
    y: Nodes,
    given: Nodes = (),
    *,
    categorical: Nodes = (),
    drop_incomplete: bool = False,
) -> pd.DataFrame:
    """Estimate the effect of ``x`` on ``y`` by regressing ``y`` on ``x`` and ``given``.

    The estimate is the total effect if ``given`` is a valid adjustment set and the model is linear.
    The 95% interval takes that as known, so it leaves out any doubt about the graph.

    Parameters
    ----------
    data
        A column for each node, matched by name. Other columns are not used.
    x, y
        Columns of numbers.
    given
        The set to adjust for. A column of categories gets a term for each level. A column of
        numbers is an amount, with a `Note` if it looks like codes for three or more categories.
    categorical
        Columns of numbers to take as categories.
    drop_incomplete
        Leave out the rows in which one of the columns used has a missing value.

    Returns
    -------
    pandas.DataFrame
        ``x``, ``y``, ``estimate``, ``std_error``, ``low`` and ``high``, with a row for each pair.
    """
    require_frame(data)
    causes, effects, others = (reading_order(as_nodes(nodes)) for nodes in (x, y, given))
    if not causes or not effects:
        raise PagEquivError("x and y each need at least one node.")
    names, categories = [*causes, *effects, *others], as_nodes(categorical)
    require_distinct(names, "Among x, y and the set, nodes")
    if absent := [name for name in dict.fromkeys([*names, *categories]) if name not in data]:
        raise PagEquivError(
            f"The data have no column {listing(absent)}; they have {listing(data.columns)}."
        )
    columns = data[names]
    require_distinct(as_nodes(columns.columns), "Column names")
    columns = columns.astype({name: "category" for name in categories if name in names})
    for name in [*causes, *effects]:
        if columns[name].dtype.kind not in "iufb":
            raise PagEquivError(
                f"The column {listing([name])} holds categories, and a linear effect needs "
                "numbers. Code it as 0 and 1, or as amounts, and do not name it as categorical."
            )
    columns = _complete(columns, drop_incomplete)
    terms = _as_numbers(columns)
    _require_estimable(terms)
    sample = Sample(terms)
    _note_codes(columns, others)
    at = {name: place for place, name in enumerate(sample.nodes)}
    used = [at[name] for name in (*causes, *(c for c in sample.nodes if c not in causes + effects))]
    inverse = np.linalg.inv(sample.correlation[np.ix_(used, used)])
    freedom = sample.rows - len(used) - 1
    rows = []
    for effect in effects:
        shared = sample.correlation[used, at[effect]]
        slopes = inverse @ shared
        errors = np.sqrt((1 - shared @ slopes) * np.diag(inverse) / freedom)
        for place, cause in enumerate(causes):
            unit = sample.scales[at[effect]] / sample.scales[at[cause]]
            estimate, error = slopes[place] * unit, errors[place] * unit
            margin = stdtrit(freedom, 0.975) * error
            rows.append((cause, effect, estimate, error, estimate - margin, estimate + margin))
    return pd.DataFrame(rows, columns=["x", "y", "estimate", "std_error", "low", "high"])


def codes_of_many_levels(data: pd.DataFrame) -> list[Node]:
    """Return the columns that look like codes. With two values, the coding changes nothing."""
    return [name for name in seeming_codes(data) if data[name].nunique() > 2]


def _note_codes(columns: pd.DataFrame, given: list[Node]) -> None:
    codes = codes_of_many_levels(columns)
    cures = {
        "name them with categorical=, or the estimate may stay confounded": [
            name for name in codes if name in given
        ],
        "one slope means nothing, so compare two levels at a time": [
            name for name in codes if name not in given
        ],
    }
    for cure, names in cures.items():
        if names:
            warnings.warn(
                f"The columns {listing(names)} look like codes, and the estimate takes them as "
                f"amounts. If they are categories, {cure}.",
                Note,
                stacklevel=3,
            )


def _complete(columns: pd.DataFrame, drop_incomplete: bool) -> pd.DataFrame:
    missing = columns.isna()
    if not missing.any(axis=None):
        return columns
    gaps, complete = listing(columns.columns[missing.any()]), (~missing.any(axis=1)).sum()
    if complete and drop_incomplete:
        return complete_rows(columns)
    cure = "Fill them in, or pass drop_incomplete=True" if complete else "Fill them in"
    raise PagEquivError(
        f"The columns {gaps} have missing values, and {complete:,} of {len(columns):,} rows are "
        f"complete. {cure}."
    )


def _as_numbers(columns: pd.DataFrame) -> pd.DataFrame:
    terms = []
    for name, column in columns.items():
        if column.dtype.kind in "iufb":
            terms.append(column.astype(float).to_frame(name))
        else:
            levels = pd.get_dummies(
                column.astype(object), prefix=str(name), prefix_sep=" is ", dtype=float
            )
            terms.append(levels.iloc[:, 1:])
    return pd.concat(terms, axis=1)


def _require_estimable(terms: pd.DataFrame) -> None:
    """`Sample` checks the same, but its cure is to drop columns, which a question cannot spare."""

    def refuse(faulty: NDArray[np.bool_], fault: str) -> None:
        if faulty.any():
            raise PagEquivError(f"The columns {listing(terms.columns[faulty])} {fault}.")

    values = terms.to_numpy()
    if len(values) <= len(terms.columns):
        raise PagEquivError(
            f"The data have {len(values):,} rows, and this regression needs at least "
            f"{len(terms.columns) + 1:,}. Add rows, or adjust for fewer columns or categories."
        )
    refuse(np.isinf(values).any(axis=0), "hold infinity. Drop those rows")
    refuse((values == values[0]).all(axis=0), "are constant. Use data in which they vary")
    centred = values - values.mean(axis=0)
    sizes, directions = np.linalg.eigh(
        np.corrcoef(centred / abs(centred).max(axis=0), rowvar=False)
    )
    if sizes[0] < SINGULAR:
        refuse(
            abs(directions[:, 0]) > 1e-4,
            "determine one another. Leave one out of the set, or use data in which they vary apart",
        )
