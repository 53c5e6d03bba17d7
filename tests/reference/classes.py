"""Classes by enumeration, and the PAG as the marks that a whole class shares."""

from collections import defaultdict
from functools import cache
from itertools import combinations, product

from .definitions import Plain, edge, independences, is_ancestral, marks, projection

MAG_TOKENS = ("-->", "<--", "<->", "---")


def graphs_with(nodes, tokens):
    """Every graph in which each pair has one of ``tokens``, or no edge."""
    pairs = list(combinations(nodes, 2))
    for choice in product((None, *tokens), repeat=len(pairs)):
        edges = tuple((a, token, b) for (a, b), token in zip(pairs, choice, strict=True) if token)
        yield Plain(tuple(nodes), edges)


def ancestral_graphs(nodes, pairs, tokens):
    """As `graphs_with`, but drop a start that is not ancestral: no further edge can mend it."""
    graphs = [Plain(tuple(nodes), ())]
    for a, b in pairs:
        grown = (
            Plain(graph.nodes, (*graph.edges, (a, token, b)) if token else graph.edges)
            for graph in graphs
            for token in tokens
        )
        graphs = list(filter(is_ancestral, grown))
    return graphs


@cache
def all_classes(size):
    """Every MAG on this many nodes, grouped by its independences."""
    nodes = "ABCDE"[:size]
    pairs = list(combinations(nodes, 2))
    classes = defaultdict(list)
    for graph in ancestral_graphs(nodes, pairs, (None, *MAG_TOKENS)):
        model = independences(graph)
        if len({pair for pair, _ in model}) + len(graph.edges) == len(pairs):  # maximal
            classes[model].append(graph)
    return list(classes.values())


def class_of(graph):
    """Every MAG with the graph's independences. They all have its MAG's adjacencies."""
    mag, model = projection(graph), independences(graph)
    pairs = [(a, b) for a, _, b in mag.edges]
    candidates = ancestral_graphs(mag.nodes, pairs, MAG_TOKENS)
    # A cheap necessary test first: an unshielded collider is in no separator of its ends.
    joined = marks(mag)
    triples = [
        (a, b, c)
        for b in mag.nodes
        for a, c in combinations([v for v in mag.nodes if (v, b) in joined], 2)
        if (a, c) not in joined
    ]

    def colliders(mark):
        return [mark[b, a] == mark[b, c] == ">" for a, b, c in triples]

    wanted = colliders(joined)
    return [g for g in candidates if colliders(marks(g)) == wanted and independences(g) == model]


def shared_marks(mags):
    every = [marks(mag) for mag in mags]

    def mark(at, other):
        seen = {member[at, other] for member in every}
        return seen.pop() if len(seen) == 1 else "o"

    edges = [edge(a, mark(a, b), mark(b, a), b) for a, _, b in mags[0].edges]
    return Plain(mags[0].nodes, tuple(edges))


def has_undirected_edge(graph):
    return any(token == "---" for _, token, _ in graph.edges)
