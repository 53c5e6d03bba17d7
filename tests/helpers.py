"""Seeded random graphs, and shorthands."""

import random
from functools import cache
from itertools import combinations

import pag_equiv as pe
from pag_equiv.data.prepared import Prepared
from pag_equiv.fitting.deviance import samples_of
from tests.reference import classes
from tests.reference.knowledge import directed_edges

G = pe.MixedGraph.from_text


def built(plain, kind=None):
    return pe.MixedGraph(plain.edges, nodes=plain.nodes, kind=kind)


def correlated(data, level=0.3):
    """A quick learner: join the pairs with a large correlation."""
    sizes = data.corr().abs()
    edges = [(a, "<->", b) for a in data for b in data if a < b and sizes.loc[a, b] > level]
    return pe.MixedGraph(edges, nodes=data.columns)


def sets(text):
    """``"1 12"`` is {{1}, {1, 2}}."""
    return set(map(frozenset, text.split()))


def random_graph(rng, size, edges, *, latent=0, selection=0, bidirected=0.4, top=0):
    """A summary graph: the first ``top`` nodes of a random order share undirected edges."""
    nodes = rng.sample("ABCDEFGHIJKLMNOP"[:size], size)
    pairs = list(combinations(range(size), 2))
    listed = []
    for i, j in rng.sample(pairs, min(edges, len(pairs))):
        if j < top:
            tokens = ["---"]
        elif i < top or rng.random() > bidirected:
            tokens = ["-->"]
        else:
            tokens = ["<->", "-->"] if rng.random() < 0.15 else ["<->"]
        listed += [(nodes[i], token, nodes[j]) for token in tokens]
    hidden = rng.sample(nodes, latent + selection)
    return pe.MixedGraph(
        listed, nodes=sorted(nodes), latent=hidden[:latent], selection=hidden[latent:]
    )


def random_graphs(seed, count, sizes, *, hidden=True, density=(0.9, 1.7)):
    rng = random.Random(seed)
    for _ in range(count):
        size = rng.choice(sizes)
        yield random_graph(
            rng,
            size,
            round(size * rng.uniform(*density)),
            latent=rng.randint(0, 2) if hidden else 0,
            selection=rng.choice([0, 0, 1, 2]) if hidden else 0,
            bidirected=rng.choice([0, 0.3, 0.6]),
            top=rng.choice([0, 0, 0, 3, 5]),
        )


def random_knowledge(rng, graph):
    """Statements that agree with one another, and perhaps not with the graph."""
    nodes = rng.sample(graph.nodes, len(graph.nodes))
    tiers = [[], [], []]
    for at, node in enumerate(nodes):
        if rng.random() < 0.5:
            tiers[3 * at // len(nodes)].append(node)
    starred = [rng.randrange(3)] if rng.random() < 0.2 else []
    inside = {node for at in starred for node in tiers[at]}
    pairs = [tuple(sorted((a, b), key=nodes.index)) for a, _, b in graph.edges]
    pairs += [tuple(nodes[:2])] * (rng.random() < 0.3)
    required = [pair for pair in pairs if rng.random() < 0.12 and not inside.issuperset(pair)]
    either_way = [pair[::step] for pair in pairs for step in (1, -1)]
    forbidden = [pair for pair in either_way if rng.random() < 0.1 and pair not in required]
    return pe.Knowledge(tiers, forbidden, required, forbidden_within=starred)


def shuffled(graph, rng):
    mirror = str.maketrans("<>", "><")
    edges = [
        (b, token[::-1].translate(mirror), a) if rng.random() < 0.5 else (a, token, b)
        for a, token, b in rng.sample(graph.edges, len(graph.edges))
    ]
    nodes = rng.sample(graph.nodes, len(graph.nodes))
    return pe.MixedGraph(
        edges, nodes=nodes, latent=graph.latent, selection=graph.selection, kind=graph.kind
    )


def with_one_edge_changed(mag, rng):
    """A graph with the MAG's skeleton, which may be invalid, equivalent or neither."""
    edges = list(mag.edges)
    if edges:
        at = rng.randrange(len(edges))
        edges[at] = edges[at].a, rng.choice(["-->", "<--", "<->"]), edges[at].b
    return pe.MixedGraph(edges, nodes=mag.nodes)


def discriminating_path(length, last):
    """X --> Q0 <-> ... <-> B, with every Q a parent of Y, and ``B last Y``."""
    colliders = [f"Q{i}" for i in range(length)]
    edges = [("X", "-->", "Q0"), ("B", last, "Y")]
    edges += [(a, "<->", b) for a, b in zip(colliders, [*colliders[1:], "B"], strict=True)]
    return pe.MixedGraph(edges + [(q, "-->", "Y") for q in colliders])


def worst_case(size):
    """The family on which the paper's Algorithm 1 takes longest, with N = M = L = size."""
    last = size - 1
    edges = [(f"y{size // 2}", "-->", "w")]
    edges += [(f"y{i}", "<->", f"y{i + 1}") for i in range(last)]
    for i in range(size):
        edges += [(f"v{i}", "<->", "w"), (f"x{i}", "<->", "w"), (f"x{i}", "-->", f"z{i}")]
        edges += [("y0", "<->", f"x{i}"), (f"y{last}", "<->", f"z{i}")]
        edges += [(f"y{j}", "-->", f"v{i}") for j in range(size)]
    return pe.MixedGraph(edges)


@cache
def reference_classes():
    """Every four-node class, and those of random graphs of five to seven nodes."""
    graphs = [
        *random_graphs(1, 40, [5], hidden=False, density=(1.0, 1.5)),
        *random_graphs(2, 20, [6, 7], hidden=False, density=(0.9, 1.15)),
    ]
    small = [graph for graph in graphs if len(pe.to_mag(graph).edges) <= 8]
    return classes.all_classes(4) + list(map(classes.class_of, small))


def more_arrows(cpdag, dags):
    """Map the arrows that the DAGs share, once some edges are directed, to those DAGs."""
    found, stack = {}, [dags]
    while stack:
        shared = classes.shared_marks(left := stack.pop())
        edges = [(a, token.replace("o", "-"), b) for a, token, b in shared.edges]
        if (graph := pe.MixedGraph(edges, nodes=cpdag.nodes, kind="cpdag")) not in found:
            found[graph] = left
            for a, token, b in graph.edges:
                for arrow in [(a, b), (b, a)] if token == "---" else []:
                    stack.append([dag for dag in left if arrow in directed_edges(dag)])
    return found


def sample_of(data, **options):
    """Return a table's one sample, by default under the Gaussian model."""
    [sample] = samples_of(Prepared(data, **{"model": "gaussian"} | options))
    return sample
