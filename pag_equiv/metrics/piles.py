"""Many graphs: their labels, and the sets of nodes that they are on."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def index_of(labels: Sequence[Any]) -> "pd.Index[Any]":
    """Tuples of one length give a MultiIndex."""
    import pandas as pd

    if label_levels(labels):
        return pd.MultiIndex.from_tuples(labels)
    index: pd.Index[Any] = pd.Index(labels, tupleize_cols=False)
    return index


def label_levels(labels: Sequence[Any]) -> int:
    """Return the length of the labels if all are tuples of one length, and else 0."""
    lengths = {len(label) if isinstance(label, tuple) else 0 for label in labels}
    return lengths.pop() if len(lengths) == 1 else 0


def label_text(label: object) -> str:
    return ",".join(map(label_text, label)) if isinstance(label, tuple) else str(label)
