"""Lists of bare arcs, in which two opposite ones may be a cycle or one symmetric edge."""

from ...matrices.conventions import SYMMETRIC, check_symmetric
from .draft import Draft
from .request import Request


def settle_arcs(request: Request, drafts: list[Draft]) -> list[Draft]:
    """Join opposite arcs as ``symmetric`` says. Without it, they stay a cycle, with a note."""
    symmetric = request.symmetric
    if symmetric and not any(draft.arcs or not draft.edges for draft in drafts):
        request.declined["symmetric"] = "the file states the marks of every edge"
        return drafts
    check_symmetric(symmetric)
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
