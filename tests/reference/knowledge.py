"""Knowledge and restricted graphs, by going through the members of a class."""

from .classes import shared_marks
from .definitions import marks


def directed_edges(mag):
    mark = marks(mag)
    return {(a, b) for a, b in mark if mark[a, b] == "-" and mark[b, a] == ">"}


def obeys(mag, knowledge):
    tier = {node: number for number, nodes in enumerate(knowledge.tiers) for node in nodes}
    directed = directed_edges(mag)
    steps = {(tier[a], tier[b]) for a, b in directed if a in tier and b in tier}
    return (
        set(knowledge.required) <= directed
        and directed.isdisjoint(knowledge.forbidden)
        and all(pair in directed for pair in marks(mag) if pair[0] in knowledge.randomized)
        and all(
            (a, b) in directed or (b, a) in directed
            for a, b in marks(mag)
            if a in knowledge.unconfounded
        )
        and all(i < j or (i == j and i not in knowledge.forbidden_within) for i, j in steps)
    )


def has_marks(mag, graph):
    mine, wanted = marks(mag), marks(graph)
    return mine.keys() == wanted.keys() and all(wanted[end] in ("o", mine[end]) for end in mine)


def members_of_restricted(graph, mags):
    """The MAGs of this class with the graph's marks, if it has each of the class's arrowheads."""
    drawn = marks(graph)
    if any(mark == ">" != drawn.get(end) for end, mark in marks(shared_marks(mags)).items()):
        return []
    return [mag for mag in mags if has_marks(mag, graph)]
