"""Lists of bare arcs, in which two opposite ones may be a cycle or one symmetric edge."""

from pag_equiv.graph.nodes import Node

from ...matrices.conventions import SYMMETRIC, check_symmetric
from .draft import Draft
from .request import Request


def settle_arcs(request: Request, drafts: list[Draft]) -> list[Draft]:
    """Join opposite arcs as ``symmetric`` says. Without it, they stay a cycle, with a note."""
    symmetric = request.symmetric
    check_symmetric(symmetric)
    if symmetric and (stated := [pair for draft in drafts for pair in _stated_cycles(draft)]):
        a, b = stated[0]
        request.source.note(
            f"The option symmetric= was not used on opposite arcs whose marks the file states, as "
            f"between {a!r} and {b!r}: they are a cycle. If each pair is one edge, write it as "
            f"{SYMMETRIC[symmetric]}, or leave out the marks."
        )
    elif symmetric and not any(draft.arcs or not draft.edges for draft in drafts):
        request.declined["symmetric"] = "the file states the marks of every edge"
    cycles = []
    for draft in drafts:
        opposed = [(a, b) for a, b in draft.arcs if (b, a) in draft.arcs]
        if symmetric is None:
            cycles += opposed
            continue
        for a, b in opposed:
            del draft.arcs[a, b]
            draft.edges.append((a, SYMMETRIC[symmetric], b))
    for a, b in cycles[:1]:
        request.source.note(
            f"Opposite arcs, as between {a!r} and {b!r}, were read as cycles. If each pair is one "
            "edge, pass symmetric='undirected' as for a CPDAG, or symmetric='bidirected'."
        )
    return drafts


def _stated_cycles(draft: Draft) -> list[tuple[Node, Node]]:
    """Return the arcs that have an opposite one, and whose own marks are stated."""
    stated = [(a, b) for a, token, b in draft.edges if token == "-->"]
    stated += [(b, a) for a, token, b in draft.edges if token == "<--"]
    arcs = {*stated, *draft.arcs}
    return [(a, b) for a, b in stated if (b, a) in arcs]
