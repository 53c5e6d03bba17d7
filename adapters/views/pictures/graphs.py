"""Pictures of one graph, and of a learned graph beside the truth."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pag_equiv.checks import require_integer
from pag_equiv.equivalence.model import node_mismatch
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, reading_order
from pag_equiv.graph.spelling import did_you_mean
from pag_equiv.knowledge.statements import Knowledge
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.metrics.pairing import EXTRA, MISSING, NO_ERROR, WRONG_MARKS, Pairing
from pag_equiv.text.formatting import counted

from .canvas import BLUE, GREY, INK, VERMILION, house_style
from .scene import STUB, Panel, figure_of
from .shapes import AT_ERROR, CHOSEN, FAINT, LATENT, SELECTION, Stroke, node_key

# Widths and line styles repeat the colours, for print in black and white.
_ERRORS = {
    NO_ERROR: Stroke(GREY, depth=1),
    MISSING: Stroke(BLUE, 1.8, "dashed"),
    EXTRA: Stroke(VERMILION, 1.8, "dotted"),
    WRONG_MARKS: Stroke(INK, 2.2),
}
# Above this many nodes, what is right fades, so that the errors stand out.
_LARGE = 30
_ERRORS_IF_LARGE = _ERRORS | {
    NO_ERROR: Stroke("#c4c4c4", 0.8, depth=1),
    MISSING: Stroke(BLUE, 2.4, "dashed"),
    EXTRA: Stroke(VERMILION, 2.8, "dotted"),
}
# By the least percentage in each band.
_BANDS = {
    90: ("90% or more", Stroke(INK, 2.4)),
    70: ("70% to 90%", Stroke(INK, 1.7, (0, (5, 1.5)))),
    50: ("50% to 70%", Stroke(BLUE, 1.3, (0, (2.5, 2.5)))),
    0: ("under 50%", Stroke(VERMILION, 1.1, "dotted")),
}
_UNRATED = Stroke(GREY, 0.8)


def draw_graph(
    graph: MixedGraph,
    title: str = "",
    *,
    around: Nodes | None = None,
    steps: int = 1,
    stability: Ensemble | None = None,
) -> Figure:
    """Draw a graph as it stands, valid or not. The same graph always gives the same picture.

    Parameters
    ----------
    graph : MixedGraph
        Any graph. Latent nodes are dashed, and selection nodes square.
    title : str, optional
        Text to put above it.
    around : node or iterable of nodes, optional
        Draw only these nodes and their neighbourhood.
    steps : int, default 1
        With ``around``, keep the nodes up to this many edges away.
    stability : Ensemble, optional
        Draw each edge by the share of these graphs in which its two nodes are adjacent.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and `save_figure` writes.

    Raises
    ------
    PagEquivError
        If there are more than 300 nodes or 800 edges to draw, ``around`` names an unknown node, or
        the ensemble lacks one of the graph's nodes.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.adapters import save_figure
    >>> graph = MixedGraph.from_text("A o-> B; C o-> B; B --> D; D --> E")
    >>> save_figure(draw_graph(graph, around="B"), "around-b.png")
    """
    require_graph(graph)
    strokes = {} if stability is None else _by_stability(graph, stability)
    [panel] = narrowed([Panel(title, graph, strokes)], around, steps)
    legend: list[Artist] = []
    caption = ""
    if stability is not None and panel.graph.edges:
        graphs = counted(stability.size, "graph")
        caption = f"Share of {graphs} in which the pair is adjacent"
        legend += [stroke.key(label) for label, stroke in _BANDS.values()]
        if _UNRATED in strokes.values():
            legend.append(_UNRATED.key("at a hidden node"))
    if panel.graph.latent:
        legend.append(node_key(LATENT, "latent"))
    if panel.graph.selection:
        legend.append(node_key(SELECTION, "selection"))
    with house_style():
        return figure_of([panel], legend + neighbourhood_keys([panel]), caption)


def _by_stability(graph: MixedGraph, ensemble: Ensemble) -> dict[frozenset[Node], Stroke]:
    if not isinstance(ensemble, Ensemble):
        raise TypeError(f"Expected an Ensemble, not {type(ensemble).__name__}. Use Ensemble().")
    observed, voter = set(graph.observed), ensemble.classes[0].pag
    if not observed <= set(voter.observed):
        raise PagEquivError(
            f"{node_mismatch(graph, voter, ('graph', 'ensemble'))} "
            "Give an ensemble over the graph's nodes."
        )
    votes = ensemble.edge_frequencies()
    adjacent: Counter[frozenset[Node]] = Counter()
    for a, b, count in zip(votes["a"], votes["b"], votes["count"], strict=True):
        adjacent[frozenset((a, b))] += count

    def stroke(pair: frozenset[Node]) -> Stroke:
        band = max(least for least in _BANDS if 100 * adjacent[pair] >= least * ensemble.size)
        return _BANDS[band][1] if pair <= observed else _UNRATED

    return {pair: stroke(pair) for pair in (frozenset((a, b)) for a, _, b in graph.edges)}


def draw_side_by_side(panels: Sequence[tuple[str, MixedGraph]]) -> Figure:
    """Draw titled graphs over the same nodes on one layout."""
    with house_style():
        return figure_of([Panel(title, graph) for title, graph in panels])


def draw_comparison(
    learned: MixedGraph,
    truth: MixedGraph,
    *,
    around: Nodes | None = None,
    steps: int = 1,
    knowledge: Knowledge | None = None,
) -> Figure:
    """Draw a learned graph beside the true PAG, with the errors marked.

    Missing edges are dashed, extra edges dotted, and edges with wrong marks thick. The legend
    counts the pairs of nodes that are drawn.

    Parameters
    ----------
    learned : MixedGraph
        The learned graph, valid or not.
    truth : MixedGraph
        The true graph. It may have latent and selection nodes.
    around : node or iterable of nodes, optional
        Draw only these nodes and their neighbourhood, in either graph.
    steps : int, default 1
        With ``around``, keep the nodes up to this many edges away.
    knowledge : Knowledge, optional
        Background knowledge, whose marks are added to the true PAG as in `score`.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and `save_figure` writes.

    Raises
    ------
    PagEquivError
        If the observed nodes differ, the truth is invalid, ``around`` names an unknown node, or
        there are more than 300 nodes or 800 edges to draw.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.adapters import save_figure
    >>> learned = MixedGraph.from_text("A o-o B; B o-o C")
    >>> truth = MixedGraph.from_text("A --> B; C --> B")
    >>> save_figure(draw_comparison(learned, truth), "errors.svg")
    """
    pair = Pairing(learned, truth, knowledge=knowledge)
    true_title = "True PAG" if knowledge is None else "True PAG, with the knowledge"
    both = [Panel("Learned", pair.marked), Panel(true_title, pair.true_pag)]
    panels = narrowed(both, around, steps)
    shown = set(panels[0].graph.nodes)
    rows = [row for row in pair.edges if row.a in shown and row.b in shown]
    at_errors = {node for row in rows if row.error != NO_ERROR for node in (row.a, row.b)}
    fades = len(shown) > _LARGE and bool(at_errors)
    strokes = _ERRORS_IF_LARGE if fades else _ERRORS
    for panel in panels:
        panel.strokes = {frozenset((row.a, row.b)): strokes[row.error] for row in rows}
        if fades:
            panel.looks = {node: AT_ERROR if node in at_errors else FAINT for node in shown}
    counts = Counter(row.error for row in rows)
    legend: list[Artist] = [
        stroke.key(f"{'right' if error == NO_ERROR else error} ({counts[error]})")
        for error, stroke in strokes.items()
    ]
    if fades:
        legend.append(node_key(AT_ERROR, "node at an error"))
    with house_style():
        return figure_of(panels, legend + neighbourhood_keys(panels), lead=1)


def _chosen(around: Nodes, nodes: Collection[Node]) -> set[Node]:
    if not (names := as_nodes(around)):
        raise PagEquivError("around= names no node. Name one, or leave it out to draw them all.")
    # A command line can only give text, so '3' stands for the node 3 if there is no node '3'.
    known: dict[Node, Node] = {str(node): node for node in nodes} | {node: node for node in nodes}
    if unknown := [name for name in names if name not in known]:
        hint = did_you_mean(unknown, nodes) or f" Its nodes are {listing(reading_order(nodes))}."
        raise PagEquivError(f"The graph has no node {listing(unknown)} to draw around.{hint}")
    return {known[name] for name in names}


def narrowed(panels: Sequence[Panel], around: Nodes | None, steps: int) -> list[Panel]:
    """Keep the nodes within so many steps of the chosen ones, along the edges of any panel."""
    steps = require_integer("steps", steps)
    if around is None:
        return list(panels)
    chosen = _chosen(around, {node for panel in panels for node in panel.graph.nodes})
    pairs = [(a, b) for panel in panels for a, _, b in panel.graph.edges]
    kept = set(chosen)
    for _ in range(steps):
        reached = {node for a, b in pairs if a in kept or b in kept for node in (a, b)}
        if reached <= kept:
            break
        kept |= reached
    return [_part(panel, kept, chosen) for panel in panels]


def _part(panel: Panel, kept: set[Node], chosen: set[Node]) -> Panel:
    graph = panel.graph
    part = MixedGraph(
        [(a, token, b) for a, token, b in graph.edges if a in kept and b in kept],
        nodes=[node for node in graph.nodes if node in kept],
        latent=graph.latent & kept,
        selection=graph.selection & kept,
        kind=graph.kind,
    )
    beyond = Counter(a if a in kept else b for a, _, b in graph.edges if (a in kept) != (b in kept))
    return replace(panel, graph=part, chosen=chosen, beyond=beyond)


def neighbourhood_keys(panels: Sequence[Panel]) -> list[Artist]:
    keys: list[Artist] = [node_key(CHOSEN, "chosen")] if panels[0].chosen else []
    if any(panel.beyond for panel in panels):
        keys.append(STUB.key("+n: edges to nodes not shown"))
    return keys
