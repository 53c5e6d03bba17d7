"""Background knowledge to and from causal-learn's ``BackgroundKnowledge``."""

import copy
import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from causallearn.graph.GraphNode import GraphNode
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.graph.nodes import Node, as_nodes, require_distinct
from pag_equiv.knowledge.statements import Knowledge, Pair, names_in

from .working_graph import StableName


def knowledge_from_causallearn(
    background_knowledge: Any, *, nodes: Iterable[Node] | None = None
) -> Knowledge:
    """Convert causal-learn's ``BackgroundKnowledge`` to a `Knowledge`.

    Parameters
    ----------
    background_knowledge : causallearn.utils.PCUtils.BackgroundKnowledge.BackgroundKnowledge
        The statements. Empty tiers are left out.
    nodes : iterable of nodes, optional
        The data's columns. Rules by pattern need them, and as in causal-learn a pattern matches
        each name that starts with it. They also turn a name such as ``"1"`` back into 1.

    Returns
    -------
    Knowledge
        The same tiers, and forbidden and required edges.

    Raises
    ------
    PagEquivError
        If there are rules by pattern and no ``nodes``, or the statements contradict one another.

    Examples
    --------
    >>> knowledge_from_causallearn(knowledge_to_causallearn(Knowledge([["age"], ["pulse"]])))
    Knowledge(tiers=[['age'], ['pulse']])
    """
    rules = background_knowledge
    if not isinstance(rules, BackgroundKnowledge):
        raise TypeError(f"Expected causal-learn's BackgroundKnowledge, not {type(rules).__name__}.")
    if nodes is None and (rules.forbidden_pattern_rules_specs | rules.required_pattern_rules_specs):
        raise PagEquivError("The knowledge has rules by pattern. Give the columns as nodes=.")
    by_text = {str(node): node for node in as_nodes(nodes)}

    def name_of(node: Any) -> Node:
        text = str.__str__(str(node.get_name()))
        return by_text.get(text, text)

    def matching(pattern: str) -> list[Node]:
        try:
            return [node for text, node in by_text.items() if re.match(pattern, text)]
        except re.error as error:
            raise PagEquivError(f"{pattern!r} is not a regular expression: {error}.") from None

    def pairs(by_node: Any, by_pattern: Any) -> list[Pair]:
        found = [(name_of(a), name_of(b)) for a, b in by_node]
        found += [pair for a, b in by_pattern for pair in product(matching(a), matching(b))]
        return [(a, b) for a, b in found if a != b]

    # A node that was moved stays in its old set of tier_map, which causal-learn does not consult.
    tier_of = rules.tier_value_map
    numbers = sorted(set(tier_of.values()))
    return Knowledge(
        [[name_of(node) for node in tier_of if tier_of[node] == number] for number in numbers],
        pairs(rules.forbidden_rules_specs, rules.forbidden_pattern_rules_specs),
        pairs(rules.required_rules_specs, rules.required_pattern_rules_specs),
        forbidden_within=[at for at, n in enumerate(numbers) if n in rules.forbidden_within_tiers],
    )


def knowledge_to_causallearn(knowledge: Knowledge) -> Any:
    """Convert a `Knowledge` to causal-learn's ``BackgroundKnowledge``.

    causal-learn's FCI reads more into the statements: it turns each edge across tiers into ``-->``,
    and deletes an edge that is forbidden both ways. `run_fci` takes the `Knowledge` itself.

    Parameters
    ----------
    knowledge : Knowledge
        The statements. Integer names become strings. causal-learn cannot say that a variable was
        randomised, so every ``-->`` into one is forbidden instead, with a `Note`. That one is
        unconfounded is left out, with a `Note` too.

    Returns
    -------
    causallearn.utils.PCUtils.BackgroundKnowledge.BackgroundKnowledge
        The same tiers, and forbidden and required edges.

    Examples
    --------
    >>> sorted(knowledge_to_causallearn(Knowledge([["age"], ["pulse"]])).tier_map)
    [0, 1]
    """
    if not isinstance(knowledge, Knowledge):
        raise TypeError(f"Expected a Knowledge, not {type(knowledge).__name__}.")
    require_distinct(list(map(str, names_in(knowledge))), "As strings, node names")
    node = {name: GraphNode(str(name)) for name in names_in(knowledge)}
    rules = BackgroundKnowledge()
    for number, tier in enumerate(knowledge.tiers):
        for name in tier:
            rules.add_node_to_tier(node[name], number)
    for number in knowledge.forbidden_within:
        rules.forbid_within_tier(number)
    for a, b in knowledge.forbidden:
        rules.add_forbidden_by_node(node[a], node[b])
    for a, b in knowledge.required:
        rules.add_required_by_node(node[a], node[b])
    for name in knowledge.randomized:
        rules.add_forbidden_by_pattern(".*", re.escape(str(name)) + "$")
    if knowledge.randomized:
        warnings.warn(
            f"causal-learn cannot say that a variable was randomised. For "
            f"{listing(knowledge.randomized)}, it gets a ban on every --> into the node, which "
            "leaves hidden confounders possible.",
            Note,
            stacklevel=2,
        )
    if knowledge.unconfounded:
        warnings.warn(
            "causal-learn cannot say that a variable is unconfounded, so that is left out for "
            f"{listing(knowledge.unconfounded)}.",
            Note,
            stacklevel=2,
        )
    return rules


def on_stable_names(rules: Any, columns: Sequence[Node]) -> Any:
    """Return a copy whose tiers can be looked up by the nodes of a `WorkingGraph`."""
    pairs = rules.forbidden_rules_specs | rules.required_rules_specs
    nodes = [*rules.tier_value_map, *(node for pair in pairs for node in pair)]
    names = list(map(str, columns))
    if unknown := sorted({node.get_name() for node in nodes if node.get_name() not in names}):
        raise PagEquivError(
            f"The background knowledge names {listing(unknown)}, which the data lack. "
            "Name its nodes as the columns are named."
        )
    rehashed = copy.copy(rules)
    rehashed.tier_value_map = {
        GraphNode(StableName(node.get_name())): tier for node, tier in rules.tier_value_map.items()
    }
    return rehashed
