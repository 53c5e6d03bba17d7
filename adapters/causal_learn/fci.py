"""causal-learn's FCI as a learner: a function from a DataFrame to a `MixedGraph`."""

import copy
import io
import sys
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import numpy as np
import pandas as pd
from causallearn.graph.GraphNode import GraphNode
from causallearn.search.ConstraintBased.FCI import fci

from pag_equiv.checks import require_frame
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import as_nodes, require_distinct

from ..matrices.arrays import from_numpy


class _StableName(str):
    """causal-learn's R10 follows the order of a set of nodes, and so of their names' hashes.

    Python salts those in each process. With this hash, every worker gets the same graph.
    """

    __slots__ = ()

    def __hash__(self) -> int:
        return zlib.crc32(self.encode(errors="replace"))


_silence_lock = threading.Lock()
_replaced_stdout: list[TextIO] = []


@contextmanager
def _silence() -> Iterator[None]:
    """Like ``redirect_stdout``, but right when threads leave in another order than they came."""
    with _silence_lock:
        _replaced_stdout.append(sys.stdout)
        sys.stdout = io.StringIO()
    try:
        yield
    finally:
        with _silence_lock:
            sys.stdout = _replaced_stdout.pop()


def run_fci(
    data: pd.DataFrame,
    *,
    test: str = "fisherz",
    alpha: float = 0.05,
    depth: int = -1,
    background_knowledge: Any = None,
) -> MixedGraph:
    """Run FCI without its printing, and return its output, legal or not, on the data's columns.

    ``test`` names a causal-learn independence test, ``depth`` bounds the conditioning sets (-1 for
    no bound), and ``background_knowledge`` is causal-learn's, on nodes named as the columns are.
    Use ``functools.partial`` to fix these for `bootstrap` or `run_study`.
    """
    if not 0 < alpha < 1:
        raise PagEquivError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    values = checked_data(data, test)
    names = [_StableName(column) for column in data.columns]
    knowledge = background_knowledge and _on_stable_names(background_knowledge, names)
    try:
        with _silence():
            graph, _ = fci(
                values,
                test,
                alpha,
                int(depth),
                background_knowledge=knowledge,
                show_progress=False,
                node_names=names,
            )
    except (ValueError, ArithmeticError, AssertionError) as error:
        raise PagEquivError(f"causal-learn's FCI failed with the test {test!r}: {error}") from error
    return from_numpy(graph.graph, names=list(data.columns), convention="causal-learn", kind="pag")


def _on_stable_names(knowledge: Any, names: list[_StableName]) -> Any:
    rules = knowledge.forbidden_rules_specs | knowledge.required_rules_specs
    nodes = [*knowledge.tier_value_map, *(node for rule in rules for node in rule)]
    if unknown := sorted({node.get_name() for node in nodes if node.get_name() not in names}):
        raise PagEquivError(
            f"The background knowledge names {listing(unknown)}, which the data lack. "
            "Name its nodes as the columns are named."
        )
    rehashed = copy.copy(knowledge)
    rehashed.tier_value_map = {
        GraphNode(_StableName(node.get_name())): tier
        for node, tier in knowledge.tier_value_map.items()
    }
    return rehashed


def checked_data(data: pd.DataFrame, test: str) -> Any:
    """Return the values, or name the columns that FCI would fail on or get silently wrong."""
    require_frame(data)
    require_distinct(list(map(str, as_nodes(data.columns))), "Column names")

    def refuse(faulty: Any, fault: str, cure: str) -> None:
        if columns := [name for name, bad in zip(data.columns, faulty, strict=True) if bad]:
            raise PagEquivError(f"The columns {listing(columns)} {fault}. {cure}.")

    is_text = [not pd.api.types.is_numeric_dtype(dtype) for dtype in data.dtypes]
    refuse(is_text, "hold text", "Code categories as numbers, or remove the columns")
    values = data.to_numpy(dtype=float, na_value=np.nan)
    if test != "mv_fisherz":
        cure = "Drop those rows, fill them in, or pass test='mv_fisherz'"
        refuse(np.isnan(values).any(axis=0), "have missing values", cure)
    refuse(np.isinf(values).any(axis=0), "hold infinity", "Drop those rows")
    refuse(data.nunique() < 2, "are constant", "Remove them")
    if test in ("chisq", "gsq"):
        is_continuous = (values % 1 != 0).any(axis=0) & (data.nunique() > len(data) / 2)
        refuse(is_continuous, "are not categories", "Bin them, or pass test='fisherz'")
    if test == "fisherz" and values.shape[1] > 1:
        if len(data) < 4:
            raise PagEquivError(f"The data have {len(data)} rows, and the test needs at least 4.")
        sizes, directions = np.linalg.eigh(np.corrcoef(values.T))
        if len(data) > values.shape[1] and sizes[0] < 1e-14:
            refuse(abs(directions[:, 0]) > 1e-6, "determine one another exactly", "Remove one")
    return values
