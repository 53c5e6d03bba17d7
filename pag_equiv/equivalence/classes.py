"""A graph's Markov equivalence class: a member, the PAG, a key, and the test for sameness."""

import hashlib
import json

from ..graph.bitsets import below, members
from ..graph.mixed_graph import MixedGraph, bits_of, on_margin
from .comparison import first_difference
from .model import class_of, require_same_nodes


def to_mag(graph: MixedGraph) -> MixedGraph:
    """Return the MAG over the observed nodes; for a PAG or CPDAG, one member of its class.

    A restricted graph gives a member that has its marks.

    >>> print(to_mag(MixedGraph.from_text("A --> B <-- U --> C", latent=["U"])))
    A --> B; B <-> C
    """
    model = class_of(graph)
    return on_margin(graph, model.mag, "mixed")


def to_pag(graph: MixedGraph) -> MixedGraph:
    """Return the complete PAG: the marks that every MAG of the class shares, and circles elsewhere.

    >>> print(to_pag(MixedGraph.from_text("A --> B <-- U --> C", latent=["U"])))
    A o-> B; C o-> B
    """
    pag = class_of(graph).pag
    return on_margin(graph, pag.masks(), "pag", pag.circled())


def markov_equivalent(first: MixedGraph, second: MixedGraph) -> bool:
    """Say whether two graphs imply the same independences among their observed nodes.

    >>> markov_equivalent(MixedGraph.from_text("A --> B"), MixedGraph.from_text("A <-> B"))
    True
    """
    require_same_nodes(first, second)
    one, other = class_of(first, "first graph"), class_of(second, "second graph")
    return first_difference(one.mag, other.mag) is None


def fingerprint(graph: MixedGraph) -> str:
    """Return a string that is equal exactly for equivalent graphs, in every process and release.

    It is ``pe1:`` and the SHA-256 of the complete PAG, written as in docs/formats.md.
    """
    pag = class_of(graph).pag
    edges = [
        [a, pag.token(a, b), b]
        for a in range(pag.size)
        for b in reversed(members(pag.adjacent[a] & ~below(a)))
    ]
    text = json.dumps([bits_of(graph).index.observed, edges], separators=(",", ":"))
    return "pe1:" + hashlib.sha256(text.encode("ascii")).hexdigest()
