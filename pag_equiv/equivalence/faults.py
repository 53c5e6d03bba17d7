"""Put into words what keeps a graph from being valid, with the nodes at fault."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ..errors import Problem
from ..graph.bitsets import below, lowest, members, set_of, shortest_path
from ..graph.edges import LEFTWARD, MIRRORED, format_name
from ..graph.masks import Ancestry, Masks
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import NodeIndex
from .marks import Marks
from .projection import project

# Each path costs a search, and a large invalid graph can have as many as it has edges.
MOST_PROBLEMS = 100


def collect(problems: Iterator[Problem]) -> tuple[Problem, ...]:
    found = tuple(islice(problems, MOST_PROBLEMS))
    if extra := next(problems, None):
        return (
            *found,
            Problem(f"More than {MOST_PROBLEMS} problems; the rest are not listed.", extra.nodes),
        )
    return found


def written(index: NodeIndex, path: Sequence[int], tokens: Sequence[str]) -> str:
    """Write a path in the edge notation, leaving out the middle of a long one."""
    names = [format_name(name) for name in index.names_at(path)]
    steps = [f"{token} {name}" for token, name in zip(tokens, names[1:], strict=True)]
    if len(steps) > 24:
        steps[12:-12] = [f"{tokens[12]} ..."]
    return " ".join([names[0], *steps])


def written_in(index: NodeIndex, marks: Marks, path: Sequence[int]) -> str:
    return written(index, path, list(map(marks.token, path, path[1:])))


def _edge(index: NodeIndex, a: int, token: str, b: int) -> str:
    if token in LEFTWARD:
        a, token, b = b, MIRRORED[token], a
    return written(index, [a, b], [token])


def written_edge(index: NodeIndex, marks: Marks, a: int, b: int) -> str:
    return _edge(index, a, marks.token(a, b), b)


def parallel_edges(graph: MixedGraph) -> Iterator[Problem]:
    """Report each pair with several edges, where there should be one."""
    pairs: dict[frozenset[object], list[str]] = {}
    kind = "CPDAG" if graph.kind == "cpdag" else "PAG"
    for edge in graph.edges:
        pair = pairs.setdefault(frozenset((edge.a, edge.b)), [])
        pair.append(str(edge))
        if len(pair) == 2:
            yield Problem(
                f"Two edges join one pair: {' and '.join(pair)}. A {kind} has one.",
                (edge.a, edge.b),
            )


def bidirected_edges(index: NodeIndex, graph: Masks) -> Iterator[Problem]:
    for b, siblings in enumerate(graph.siblings):
        for a in members(siblings & below(b)):
            text = f"{_edge(index, a, '<->', b)} is bidirected, and a CPDAG has no such edge."
            yield Problem(text, index.names_at([a, b]))


def cycles(index: NodeIndex, graph: Masks, ancestry: Ancestry) -> Iterator[Problem]:
    """Report directed cycles that share no node, until none is left."""
    left = below(graph.size) ^ set_of(ancestry.order)
    walk: list[int] = []
    on_walk = 0
    while left:
        if not walk:
            walk, on_walk = [lowest(left)], left & -left
        above = graph.parents[walk[-1]] & left
        if not above:
            left ^= 1 << walk.pop()
        elif above & on_walk:
            start = lowest(above & on_walk)
            cycle = shortest_path(graph.children, graph.children[start] & left, 1 << start, left)
            first = cycle.index(min(cycle))
            cycle = cycle[first:] + cycle[:first]
            text = written(index, [*cycle, cycle[0]], ["-->"] * len(cycle))
            yield Problem(f"Directed cycle: {text}.", index.names_at(cycle))
            left &= ~set_of(cycle)
            walk = []
        else:
            walk.append(lowest(above))
            on_walk |= above & -above


def almost_cycles(index: NodeIndex, graph: Masks, ancestry: Ancestry) -> Iterator[Problem]:
    for b, above in enumerate(ancestry.ancestors):
        for a in members(graph.siblings[b] & above):
            path = shortest_path(graph.children, 1 << a, 1 << b, above)
            text = written(index, [*path, a], ["-->"] * (len(path) - 1) + ["<->"])
            yield Problem(f"Almost directed cycle: {text}.", index.names_at(path))


def arrowheads_at_undirected(index: NodeIndex, graph: Masks, hint: str = "") -> Iterator[Problem]:
    for b, neighbours in enumerate(graph.neighbours):
        if neighbours and (arrowheads := graph.parents[b] | graph.siblings[b]):
            a, c = lowest(arrowheads), lowest(neighbours)
            token = "-->" if graph.parents[b] >> a & 1 else "<->"
            text = written(index, [a, b, c], [token, "---"])
            nodes = tuple(dict.fromkeys(index.names_at([a, b, c])))
            yield Problem(f"An arrowhead meets an undirected edge: {text}.{hint}", nodes)


def inducing_paths(
    index: NodeIndex, graph: Masks, ancestry: Ancestry, maximal: Masks
) -> Iterator[Problem]:
    """Report the pairs of an ancestral graph that only its projection ``maximal`` joins."""
    for b in range(graph.size):
        for a in members(maximal.siblings[b] & ~graph.siblings[b] & below(b)):
            within = ancestry.ancestors[a] | ancestry.ancestors[b]
            path = shortest_path(graph.siblings, 1 << a, 1 << b, within)
            yield Problem(
                f"Inducing path: {written(index, path, ['<->'] * (len(path) - 1))}. Its ends are "
                "not adjacent, yet no set separates them.",
                index.names_at(path),
            )


def open_colliders(index: NodeIndex, pag: Marks) -> Iterator[Problem]:
    """Report where R1 applies: the commonest wrong mark, and the easiest to explain."""
    for b, arrowheads in enumerate(pag.head_near):
        for c in members(pag.circle_near(b) if arrowheads else 0):
            if apart := pag.apart(c, arrowheads):
                path = [lowest(apart), b, c]
                text = written_in(index, pag, path)
                yield Problem(
                    f"{text} is unshielded, so it must either be a collider or go on as "
                    f"{_edge(index, b, '-->', c)}.",
                    index.names_at(path),
                )


def new_colliders(index: NodeIndex, pdag: Masks, dag: Masks) -> Iterator[Problem]:
    """Report each node at which directing the ``---`` edges has made an unshielded collider."""
    marks = Marks.of(pdag)
    for b, parents in enumerate(dag.parents):
        for a in members(parents & pdag.neighbours[b]):
            if apart := marks.apart(a, parents):
                path = [lowest(apart), b, a]
                yield Problem(
                    "Every way to orient --- adds a cycle or an unshielded collider, such as one "
                    f"at the middle of {written_in(index, marks, path)}.",
                    index.names_at(path),
                )
                break


def wrong_marks(index: NodeIndex, given: Marks, right: Marks, wording: str) -> Iterator[Problem]:
    """Report each edge whose marks differ. ``wording`` takes the given and the right edge."""
    for b in range(given.size):
        near = given.head_near[b] ^ right.head_near[b] | given.tail_near[b] ^ right.tail_near[b]
        far = given.head_far[b] ^ right.head_far[b] | given.tail_far[b] ^ right.tail_far[b]
        for a in reversed(members((near | far) & below(b))):
            edges = (written_edge(index, marks, a, b) for marks in (given, right))
            yield Problem(wording.format(*edges), index.names_at([a, b]))


def provided(condition: str, problems: tuple[Problem, ...]) -> tuple[Problem, ...]:
    return tuple(Problem(f"{condition}: {text[0].lower()}{text[1:]}", at) for text, at in problems)


def ancestral_faults(index: NodeIndex, masks: Masks, ancestry: Ancestry) -> tuple[Problem, ...]:
    found = chain(
        cycles(index, masks, ancestry),
        almost_cycles(index, masks, ancestry),
        arrowheads_at_undirected(index, masks),
    )
    return collect(found)


def mag_faults(index: NodeIndex, masks: Masks, ancestry: Ancestry) -> tuple[Problem, ...]:
    """Return what keeps a graph without circles from being a MAG."""
    return ancestral_faults(index, masks, ancestry) or collect(
        inducing_paths(index, masks, ancestry, project(masks, ancestry))
    )
