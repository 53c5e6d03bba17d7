"""Suit the learner to the rest of an evaluation: the table that it gets, and its defaults."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..data.correlations import Covariance
from ..errors import Note
from ..fitting.deviance import samples_for
from ..graph.nodes import Node
from ..parallel.messages import ignoring
from .learners import Learner, keywords_of

Data = pd.DataFrame | Covariance

# As the start of a posterior FCI need not be thorough, and must end on a dense table.
BOUNDS_OF_A_START = {"depth": 3, "pds_depth": 2}


def without_covariates(data: Data, covariates: Sequence[Node]) -> Data:
    """Return what the covariates leave unexplained, since no learner takes covariates itself."""
    if not covariates:
        return data
    with ignoring(Note):
        [sample] = samples_for(None, data, covariates=covariates, keep_gaps=True)
    names, order = list(sample.nodes), [name for name in data.columns if name not in covariates]
    if sample.values is None:
        matrix = pd.DataFrame(sample.correlation, index=names, columns=names)
        return Covariance(matrix.loc[order, order], round(sample.rows))
    return pd.DataFrame(sample.values * sample.scales, columns=names)[order]


def with_suitable_defaults(
    learner: Learner, data: Data, model: str | None, covariates: Sequence[Node], is_start: bool
) -> Learner:
    """Change those of FCI's keywords that the caller left at their defaults."""
    keywords = keywords_of(learner)
    if not {"test", *BOUNDS_OF_A_START} <= keywords.keys():
        return learner
    chosen: dict[str, Any] = dict(BOUNDS_OF_A_START) if is_start else {}
    if isinstance(data, pd.DataFrame) and (is_start or model in ("copula", "auto")):
        nodes = data.drop(columns=list(covariates), errors="ignore")
        has_gaps = nodes.isna().any(axis=None) and not keywords.get("drop_incomplete")
        is_plain = not has_gaps and all(dtype.kind in "iuf" for dtype in nodes.dtypes)
        if not is_plain or model == "copula" or (model == "auto" and _is_skewed(data, covariates)):
            chosen["test"] = "copula"
    stated = learner.keywords if isinstance(learner, partial) else {}
    return partial(learner, **{name: value for name, value in chosen.items() if name not in stated})


def _is_skewed(data: pd.DataFrame, covariates: Sequence[Node]) -> bool:
    with ignoring(Note):
        return samples_for(None, data, model="auto", covariates=covariates)[0].model == "copula"
