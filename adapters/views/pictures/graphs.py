"""Pictures of one graph, and of a learned graph beside the truth."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pag_equiv.checks import require_integer
from pag_equiv.equivalence.model import INVALID, node_mismatch
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.edges import tokens_by_pair
from pag_equiv.graph.mixed_graph import MixedGraph, require_graph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, reading_order
from pag_equiv.graph.spelling import did_you_mean
from pag_equiv.knowledge.statements import Knowledge
from pag_equiv.metrics.differences import CHANGES, Difference
from pag_equiv.metrics.ensembles import Ensemble, sets_in
from pag_equiv.metrics.pairing import EXTRA, MISSING, NO_ERROR, WRONG_MARKS, EdgeComparison
from pag_equiv.metrics.scoring import compared
from pag_equiv.text.formatting import counted

from .canvas import BLUE, GREY, INK, VERMILION, house_style
from .scene import STUB, Panel, figure_of
from .shapes import AT_ERROR, CHOSEN, FAINT, HALO, LATENT, SELECTION, Stroke, node_key

if TYPE_CHECKING:
    from pag_equiv.fitting.probabilities.posterior import Posterior

Strokes = dict[frozenset[Node], Stroke]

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
# The same for an edge with both its marks. The text counts an edge as firm or likely from 80%.
_FIRM = 80
_MARK_BANDS = {
    _FIRM: ("80% or more", Stroke(INK, 2.2)),
    50: ("50% to 80%", Stroke(BLUE, 1.4, (0, (4, 1.8)))),
    0: ("under 50%", Stroke(VERMILION, 1.5, "dotted")),
}
_UNRATED = Stroke("#6f6f6f", 1.0)


def draw_graph(
    graph: MixedGraph,
    title: str = "",
    *,
    around: Nodes | None = None,
    steps: int = 1,
    stability: Ensemble | None = None,
    by_marks: bool = False,
    posterior: "Posterior | None" = None,
    knowledge: Knowledge | None = None,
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
    by_marks : bool, default False
        With ``stability``, use the share that has the edge with both its marks.
    posterior : Posterior, optional
        Draw each edge by the probability that it is there with both its marks.
    knowledge : Knowledge, optional
        Lay out the nodes by its tiers, the earliest on top. It changes no mark.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and `save_figure` writes.

    Raises
    ------
    PagEquivError
        If there are more than 300 nodes or 800 edges to draw, ``around`` names an unknown node,
        the ensemble or the posterior lacks one of the graph's nodes, or both are given.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.adapters import save_figure
    >>> graph = MixedGraph.from_text("A o-> B; C o-> B; B --> D; D --> E")
    >>> save_figure(draw_graph(graph, around="B"), "around-b.png")
    """
    require_graph(graph)
    if knowledge is not None and not isinstance(knowledge, Knowledge):
        raise TypeError(f"Expected Knowledge, not {type(knowledge).__name__}.")
    if stability is not None and posterior is not None:
        raise PagEquivError("Edges are drawn by an ensemble or by a posterior. Give only one.")
    bands = _MARK_BANDS if by_marks or posterior is not None else _BANDS
    strokes: Strokes = {}
    caption = ""
    if posterior is not None:
        strokes = _by_probability(graph, posterior)
        caption = "Probability of the edge with both its marks"
    elif stability is not None:
        strokes = _by_stability(graph, stability, by_marks)
        which = "with the edge and both its marks" if by_marks else "in which the pair is adjacent"
        is_mixed = len(sets_in(stability)) > 1
        among = "the graphs on both nodes" if is_mixed else counted(stability.size, "graph")
        caption = f"Share of {among} {which}"
    [panel] = narrowed([Panel(title, graph, strokes)], around, steps)
    legend: list[Artist] = []
    if strokes and panel.graph.edges:
        legend += [stroke.key(label) for label, stroke in bands.values()]
        if any(stroke.halo for stroke in strokes.values()):
            legend.append(HALO.key(f"an edge ({_FIRM}% or more), but marks in doubt"))
        if _UNRATED in strokes.values():
            legend.append(_UNRATED.key("at a hidden node: not rated"))
    else:
        caption = ""
    if panel.graph.latent:
        legend.append(node_key(LATENT, "latent"))
    if panel.graph.selection:
        legend.append(node_key(SELECTION, "selection"))
    with house_style():
        return figure_of([panel], legend + neighbourhood_keys([panel]), caption, 0, knowledge)


def _by_stability(graph: MixedGraph, ensemble: Ensemble, by_marks: bool) -> Strokes:
    if not isinstance(ensemble, Ensemble):
        raise TypeError(f"Expected an Ensemble, not {type(ensemble).__name__}. Use Ensemble().")
    every = MixedGraph(nodes=frozenset().union(*sets_in(ensemble)))
    _require_nodes(graph, every, "ensemble")
    shares = ensemble.edge_frequencies()[["a", "b", "edge", "frequency"]]
    return _by_shares(graph, shares.itertuples(index=False), by_marks)


def _by_probability(graph: MixedGraph, posterior: "Posterior") -> Strokes:
    from pag_equiv.fitting.probabilities.posterior import Posterior  # slow, and seldom needed

    if not isinstance(posterior, Posterior):
        raise TypeError(f"Expected a Posterior, not {type(posterior).__name__}.")
    _require_nodes(graph, posterior.best, "posterior")
    shares = posterior.edge_probabilities()[["a", "b", "edge", "probability"]]
    return _by_shares(graph, shares.itertuples(index=False), True)


def _require_nodes(graph: MixedGraph, other: MixedGraph, name: str) -> None:
    if not set(graph.observed) <= set(other.observed):
        raise PagEquivError(
            f"{node_mismatch(graph, other, ('graph', name))} The {name} must cover the graph's "
            "nodes."
        )


def _by_shares(graph: MixedGraph, shares: Iterable[tuple[Any, ...]], by_marks: bool) -> Strokes:
    """Each of the ``shares`` is a pair in reading order, its edge, and how common that is."""
    percents: dict[tuple[Node, Node], dict[str, float]] = defaultdict(dict)
    for a, b, edge, share in shares:
        percents[a, b][edge] = 100 * share + 1e-9  # so that rounding drops none a band
    observed, bands, strokes = set(graph.observed), _MARK_BANDS if by_marks else _BANDS, {}
    for pair, edge in tokens_by_pair(graph.edges).items():
        adjacent = sum(percents[pair].values())
        own = percents[pair].get(edge, 0) if by_marks else adjacent
        _, stroke = bands[max(least for least in bands if own >= least)]
        stroke = stroke._replace(halo=own < _FIRM <= adjacent)
        strokes[frozenset(pair)] = stroke if observed.issuperset(pair) else _UNRATED
    return strokes


def draw_side_by_side(panels: Sequence[tuple[str, MixedGraph]]) -> Figure:
    """Draw titled graphs over the same nodes on one layout."""
    with house_style():
        return figure_of([Panel(title, graph) for title, graph in panels])


def draw_differences(
    panels: Sequence[tuple[str, MixedGraph]],
    differing: Iterable[tuple[Node, Node]],
    knowledge: Knowledge | None,
) -> Figure:
    """Draw titled graphs on one layout, with all but the ``differing`` pairs faded."""
    same, other = _ERRORS_IF_LARGE[NO_ERROR], Stroke(BLUE, 2)
    strokes = {frozenset((a, b)): same for _, graph in panels for a, _, b in graph.edges}
    strokes |= dict.fromkeys(map(frozenset, differing), other)
    legend = [other.key("differs"), same.key("the same in all")]
    with house_style():
        drawn = [Panel(title, graph, strokes) for title, graph in panels]
        return figure_of(drawn, legend, knowledge=knowledge)


def draw_comparison(
    learned: MixedGraph,
    truth: MixedGraph,
    *,
    around: Nodes | None = None,
    steps: int = 1,
    knowledge: Knowledge | None = None,
    as_drawn: bool = False,
    common: bool = False,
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
        Background knowledge, whose marks are added to the true PAG as in `score`. The layout
        follows its tiers.
    as_drawn : bool, default False
        Draw any two graphs, valid or not, with the edges that the second adds, removes and changes.
    common : bool, default False
        Count the nodes that only one graph has as latent, as in `compare_edges`.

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
    pair = compared(learned, truth, knowledge, as_drawn, common)
    if isinstance(pair, Difference):
        return draw_changes(pair, ("First", "Second"), around, steps)
    true_title = "True PAG" if knowledge is None else "True PAG, with the knowledge"
    both = [Panel("Learned", pair.marked), Panel(true_title, pair.true_pag)]
    words = {error: error for error in _ERRORS} | {NO_ERROR: "right"}
    return _marked(narrowed(both, around, steps), pair.edges, words, "an error", knowledge)


def draw_changes(
    difference: Difference, names: tuple[str, str], around: Nodes | None = None, steps: int = 1
) -> Figure:
    both = [
        Panel(f"{name}, invalid" if status == INVALID else name, graph)
        for name, status, graph in zip(names, difference.statuses, difference.shown, strict=True)
    ]
    return _marked(narrowed(both, around, steps), difference.edges, CHANGES, "a change", None)


def _marked(
    panels: Sequence[Panel],
    edges: Sequence[EdgeComparison],
    words: Mapping[str, str],
    fault: str,
    knowledge: Knowledge | None,
) -> Figure:
    """Draw two graphs with each pair marked by how it differs. ``words`` are the legend's."""
    shown = set(panels[0].graph.nodes)
    rows = [row for row in edges if row.a in shown and row.b in shown]
    at_errors = {node for row in rows if row.error != NO_ERROR for node in (row.a, row.b)}
    fades = len(shown) > _LARGE and bool(at_errors)
    strokes = _ERRORS_IF_LARGE if fades else _ERRORS
    for panel in panels:
        panel.strokes = {frozenset((row.a, row.b)): strokes[row.error] for row in rows}
        if fades:
            panel.looks = {node: AT_ERROR if node in at_errors else FAINT for node in shown}
    counts = Counter(row.error for row in rows)
    legend: list[Artist] = [
        stroke.key(f"{words[error]} ({counts[error]})") for error, stroke in strokes.items()
    ]
    if fades:
        legend.append(node_key(AT_ERROR, f"node at {fault}"))
    with house_style():
        return figure_of(panels, legend + neighbourhood_keys(panels), lead=1, knowledge=knowledge)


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
