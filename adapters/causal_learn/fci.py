"""causal-learn's FCI as a learner: a function from a DataFrame to a `MixedGraph`."""

import copy
from typing import Any

import pandas as pd
from causallearn.graph.GraphNode import GraphNode

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph

from ..matrices.arrays import from_numpy
from .independence import prepared
from .running import checked_options, quietly, watched
from .stages import marks_of_fci
from .working_graph import StableName


def run_fci(
    data: pd.DataFrame,
    *,
    test: str = "fisherz",
    alpha: float = 0.05,
    depth: int = -1,
    background_knowledge: Any = None,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> MixedGraph:
    """Run FCI without its printing, and return its output, legal or not, on the data's columns.

    ``test`` is one of `TESTS`, or a name given to causal-learn's ``register_ci_test``. ``depth``
    bounds the conditioning sets of the adjacency search (-1 for no bound). ``drop_incomplete``
    drops the rows with a missing value. With ``progress``, a long run counts its tests on stderr.
    Use ``functools.partial`` to fix these for `bootstrap` or `run_study`.

    ``background_knowledge`` is causal-learn's, on nodes named as the columns are.
    """
    alpha, depth = checked_options(alpha, depth)
    table, p_value = prepared(data, test, drop_incomplete)
    names = list(map(str, table.names))
    rules = background_knowledge and _on_stable_names(background_knowledge, names)
    with quietly(f"FCI with the test {test!r}"), watched(p_value, progress) as p_value:
        marks = marks_of_fci(table, p_value, alpha, depth, rules)
    return from_numpy(marks, names=table.names, convention="causal-learn", kind="pag")


def _on_stable_names(knowledge: Any, names: list[str]) -> Any:
    rules = knowledge.forbidden_rules_specs | knowledge.required_rules_specs
    nodes = [*knowledge.tier_value_map, *(node for rule in rules for node in rule)]
    if unknown := sorted({node.get_name() for node in nodes if node.get_name() not in names}):
        raise PagEquivError(
            f"The background knowledge names {listing(unknown)}, which the data lack. "
            "Name its nodes as the columns are named."
        )
    rehashed = copy.copy(knowledge)
    rehashed.tier_value_map = {
        GraphNode(StableName(node.get_name())): tier
        for node, tier in knowledge.tier_value_map.items()
    }
    return rehashed
