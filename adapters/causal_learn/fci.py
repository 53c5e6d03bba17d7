"""causal-learn's FCI as a learner: a function from a DataFrame to a `MixedGraph`."""

import copy
import io
import sys
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import pandas as pd
from causallearn.graph.GraphNode import GraphNode
from causallearn.search.ConstraintBased.FCI import fci

from pag_equiv.checks import real, whole
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph

from ..matrices.arrays import from_numpy
from .independence import REGISTERED, prepared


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
    drop_incomplete: bool = False,
) -> MixedGraph:
    """Run FCI without its printing, and return its output, legal or not, on the data's columns.

    ``test`` is one of `TESTS`, or a registered one; ``depth`` bounds the conditioning sets (-1 for
    no bound), and ``background_knowledge`` is causal-learn's, on nodes named as the columns are.
    Use ``functools.partial`` to fix these for `bootstrap` or `run_study`.
    """
    alpha, depth = real("alpha", alpha), whole("depth", int(real("depth", depth)), -1)
    if not 0 < alpha < 1:
        raise PagEquivError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    table, p_value = prepared(data, test, drop_incomplete)
    names = [_StableName(column) for column in data.columns]
    knowledge = background_knowledge and _on_stable_names(background_knowledge, names)
    try:
        with _silence():
            graph, _ = fci(
                table.values,
                REGISTERED,
                alpha,
                depth,
                background_knowledge=knowledge,
                show_progress=False,
                node_names=names,
                p_value=p_value,
            )
    except PagEquivError:
        raise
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
