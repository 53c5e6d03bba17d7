"""Large graphs with long paths or very many paths, for the tests and the benchmarks."""

import random
from itertools import combinations, pairwise, product

import pag_equiv as pe
from pag_equiv.simulation import random_admg
from tests.helpers import discriminating_path, worst_case


def chain(size, token="-->"):
    return [(a, token, b) for a, b in pairwise(range(size))]


def grid(side):
    nodes = [[f"{row}.{column}" for column in range(side)] for row in range(side)]
    lines = [*nodes, *zip(*nodes, strict=True)]
    return pe.MixedGraph([(a, "---", b) for line in lines for a, b in pairwise(line)])


def diamonds(size):
    """Twice as many uncovered paths with each further diamond."""
    sides = [(top, top + step) for top, step in product(range(0, size - 3, 3), (1, 2))]
    return pe.MixedGraph([e for top, v in sides for e in [(top, "-->", v), (v, "-->", top + 3)]])


def comb(size):
    """A chain of circles, each node of which has an ``o->`` edge that R9 must search from."""
    teeth = [(a, "-->", f"c{v}") for v in range(size // 3) for a in (v, f"p{v}")]
    return pe.MixedGraph(chain(size // 3) + teeth)


def complete(size, token):
    return pe.MixedGraph([(a, token, b) for a, b in combinations(range(size), 2)])


SHAPES = {
    "ADMG, n={}, e=10n": (lambda n: random_admg(n, 10 * n, seed=0), 200),
    "chain of {:,}": (lambda n: pe.MixedGraph(chain(n)), 5000),
    "chain of {:,} below a collider": (lambda n: pe.MixedGraph([*chain(n), (-1, "-->", 1)]), 5000),
    "bidirected chain of {:,}": (lambda n: pe.MixedGraph(chain(n, "<->")), 5000),
    "hub with {:,} parents": (lambda n: pe.MixedGraph([(v, "-->", -1) for v in range(n)]), 2000),
    "hub with {:,} children": (lambda n: pe.MixedGraph([(-1, "-->", v) for v in range(n)]), 2000),
    "complete DAG, n={}": (lambda n: complete(n, "-->"), 300),
    "complete bidirected, n={}": (lambda n: complete(n, "<->"), 300),
    "discriminating path of {:,}": (lambda n: discriminating_path(n, "<->"), 2000),
    "undirected grid, side {}": (grid, 60),
    "diamonds, n={:,}": (diamonds, 3000),
    "comb, n={:,}": (comb, 4500),
    "the paper's worst case, N=M=L={}": (worst_case, 50),
}


def spoiled(pag):
    """The PAG with random marks on three edges and on a tenth of the others."""
    rng, edges = random.Random(0), list(pag.edges)
    for at in rng.sample(range(len(edges)), 3 + len(edges) // 10):
        edges[at] = edges[at].a, rng.choice(["-->", "<--", "<->", "o->", "o-o"]), edges[at].b
    return pe.MixedGraph(edges, nodes=pag.nodes, kind="pag")
