"""The size of an effect, by least squares on an adjustment set."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..checks import require_frame
from ..errors import PagEquivError, listing
from ..graph.nodes import Nodes, as_nodes, reading_order, require_distinct
from .sample import Sample


def estimate_effect(data: pd.DataFrame, x: Nodes, y: Nodes, given: Nodes = ()) -> pd.DataFrame:
    """Regress ``y`` on ``x`` and ``given``: a row ``x, y, estimate, std_error, low, high`` a pair.

    The estimate is the total effect if ``given`` is a valid adjustment set and the model is linear.
    The 95% interval takes that as known, so it leaves out any doubt about the graph. Categories
    among ``given`` get a term for each level.
    """
    require_frame(data)
    causes, effects, others = (reading_order(as_nodes(nodes)) for nodes in (x, y, given))
    if not causes or not effects:
        raise PagEquivError("x and y each need at least one node.")
    require_distinct([*causes, *effects, *others], "Among x, y and the set, nodes")
    for name in [*causes, *effects]:
        if name in data and data[name].dtype.kind not in "iufb":
            raise PagEquivError(
                f"The column {listing([name])} holds categories, and a linear effect needs "
                "numbers. Code it as 0 and 1, or as amounts."
            )
    terms = _as_numbers(data, [*causes, *effects, *others])
    sample = Sample(terms)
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


def _as_numbers(data: pd.DataFrame, names: list[str | int]) -> pd.DataFrame:
    if absent := [name for name in names if name not in data]:
        raise PagEquivError(
            f"The data have no column {listing(absent)}; they have {listing(data.columns)}."
        )
    terms = []
    for name in names:
        column = data[name]
        if column.dtype.kind in "iufb":
            terms.append(column.astype(float).to_frame(name))
        else:
            levels = pd.get_dummies(
                column.astype(object), prefix=str(name), prefix_sep=" is ", dtype=float
            )
            terms.append(levels.iloc[:, 1:].mask(column.isna(), axis=0))
    return pd.concat(terms, axis=1)
