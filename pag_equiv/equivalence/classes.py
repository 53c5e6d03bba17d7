"""A graph's Markov equivalence class: a member, the PAG, a key, and the test for sameness."""

import hashlib
import json

from ..graph.bitsets import below, members
from ..graph.mixed_graph import MixedGraph, bits_of, on_margin
from .comparison import first_difference
from .model import class_of, require_same_nodes


def to_mag(graph: MixedGraph) -> MixedGraph:
    """Return the maximal ancestral graph (MAG) over a graph's observed nodes.

    A PAG or CPDAG gives one member of its equivalence class, and a restricted graph a member that
    has its marks.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.

    Returns
    -------
    MixedGraph
        A MAG, of the kind ``"mixed"``, with the same independences among the observed nodes.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.

    References
    ----------
    Richardson and Spirtes (2002). Ancestral graph Markov models. Annals of Statistics 30.

    Examples
    --------
    >>> print(to_mag(MixedGraph.from_text("A --> B <-- U --> C", latent=["U"])))
    A --> B; B <-> C
    """
    model = class_of(graph)
    return on_margin(graph, model.mag, "mixed")


def to_pag(graph: MixedGraph) -> MixedGraph:
    """Return the partial ancestral graph (PAG) of a graph's equivalence class.

    It has the marks that every MAG of the class shares, and circles elsewhere. It is what FCI
    learns from exact independences.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.

    Returns
    -------
    MixedGraph
        The complete PAG over the observed nodes, of the kind ``"pag"``.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.

    References
    ----------
    Zhang (2008). On the completeness of orientation rules for causal discovery in the presence of
    latent confounders and selection bias. Artificial Intelligence 172.

    Examples
    --------
    >>> print(to_pag(MixedGraph.from_text("A --> B <-- U --> C", latent=["U"])))
    A o-> B; C o-> B
    """
    pag = class_of(graph).pag
    return on_margin(graph, pag.masks(), "pag", pag.circled())


def markov_equivalent(first: MixedGraph, second: MixedGraph) -> bool:
    """Say whether two graphs imply the same independences among their observed nodes.

    Parameters
    ----------
    first, second : MixedGraph
        Valid graphs of any kind, with the same observed nodes. Nodes are matched by name.

    Returns
    -------
    bool
        Whether they are in one equivalence class. `find_witness` says why not.

    Raises
    ------
    PagEquivError
        If a graph is invalid, or the observed nodes differ.

    References
    ----------
    Hu and Evans (2020). Faster algorithms for Markov equivalence. UAI.

    Examples
    --------
    >>> markov_equivalent(MixedGraph.from_text("A --> B"), MixedGraph.from_text("A <-> B"))
    True
    """
    require_same_nodes(first, second)
    one, other = class_of(first, "first graph"), class_of(second, "second graph")
    return first_difference(one.mag, other.mag) is None


def fingerprint(graph: MixedGraph) -> str:
    """Return a key that is the same for two graphs exactly when they are equivalent.

    It is the same in every process and release, so you can store it.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent nodes are marginalised, and selection nodes are
        conditioned on.

    Returns
    -------
    str
        ``pe1:`` and the SHA-256 of the complete PAG, written as in docs/formats.md.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.

    Examples
    --------
    >>> fingerprint(MixedGraph.from_text("A --> B")) == fingerprint(MixedGraph.from_text("A <-> B"))
    True
    """
    pag = class_of(graph).pag
    edges = [
        [a, pag.token(a, b), b]
        for a in range(pag.size)
        for b in reversed(members(pag.adjacent[a] & ~below(a)))
    ]
    text = json.dumps([bits_of(graph).index.observed, edges], separators=(",", ":"))
    return "pe1:" + hashlib.sha256(text.encode("ascii")).hexdigest()
