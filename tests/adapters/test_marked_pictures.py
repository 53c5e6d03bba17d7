"""Neighbourhoods, stability and large comparisons."""

from itertools import pairwise

import pytest
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon

import pag_equiv as pe
from pag_equiv.adapters import draw_comparison, draw_graph
from tests.adapters.drawings import NAME, keys, shapes, texts
from tests.helpers import G


def labels(axes):
    return sorted(text.get_text() for text in axes.texts[1:])


def boxes(axes):
    names = [text.get_text() for text in axes.texts[1:] if not text.get_text().startswith("+")]
    return dict(zip(names, shapes(axes, FancyBboxPatch), strict=True))


@pytest.mark.parametrize(
    ("steps", "shown"),
    [(0, "+2 B"), (1, "+3 A B C"), (2, "+1 A B C D E"), (10**9, "A B C D E F")],
)
def test_a_neighbourhood_counts_the_edges_that_leave_it(steps, shown):
    figure = draw_graph(G("A --> B --> C --> D <-> C; C --> E --> F; Z"), around="B", steps=steps)
    assert labels(figure.axes[0]) == shown.split()
    assert list(keys(figure)) == ["chosen", "+n: edges to nodes not shown"][: 1 + ("+" in shown)]
    dark = [name for name, box in boxes(figure.axes[0]).items() if box.get_facecolor()[1] < 0.5]
    assert dark == ["B"]


def test_a_neighbourhood_of_a_graph_above_the_limits():
    graph = pe.MixedGraph([(a, "-->", b) for a, b in pairwise(range(900))])
    with pytest.raises(pe.LimitError, match="around="):
        draw_graph(graph)
    assert labels(draw_graph(graph, around=["5"]).axes[0]) == ["+1", "+1", "4", "5", "6"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"around": ["age", "Wieght"]}, r"no node 'Wieght' .* Did you mean 'weight'\?"),
        ({"around": "zzz"}, "Its nodes are 'age', 'weight'"),
        ({"around": []}, "names no node"),
        ({"around": "age", "steps": -1}, "steps must be a whole number"),
        ({"stability": pe.Ensemble([G("age; height")])}, "only the graph has 'weight'"),
    ],
)
def test_bad_choices_are_explained(options, message):
    with pytest.raises(pe.PagEquivError, match=message):
        draw_graph(G("age --> weight"), **options)


@pytest.mark.parametrize(
    ("adjacent", "band"),
    [(9, "90% or more"), (8, "70% to 90%"), (7, "70% to 90%"), (5, "50% to 70%"), (0, "under 50%")],
)
def test_an_edge_is_drawn_by_how_often_its_pair_is_adjacent(adjacent, band):
    # The marks differ among the graphs, and the pair is adjacent all the same.
    found = [G("A o-o B; C"), G("A o-> B <-o C")] * 5
    ensemble = pe.Ensemble(found[:adjacent] + [G("A; B; C")] * (10 - adjacent))
    figure = draw_graph(G("B --> A; C"), stability=ensemble)
    [edge] = shapes(figure.axes[0], PathPatch)
    widths = {label: key.get_linewidth() for label, key in keys(figure).items()}
    assert [label for label in widths if widths[label] == edge.get_linewidth()] == [band]
    assert "10 graphs" in figure.legends[0].get_title().get_text()


@pytest.mark.parametrize(
    ("same", "other", "drawn"),
    [
        (8, 0, ["80% or more"]),
        (7, 0, ["50% to 80%"]),
        (5, 3, ["an edge (80% or more), but marks in doubt", "50% to 80%"]),
        (4, 3, ["under 50%"]),
    ],
)
def test_an_edge_is_drawn_by_how_often_it_has_its_marks(same, other, drawn):
    graph = G("B o-> A; C")
    found = [graph] * same + [G("A o-> B; C")] * other + [G("A; B; C")] * (10 - same - other)
    figure = draw_graph(graph, stability=pe.Ensemble(found), by_marks=True)
    labels = {key.get_linewidth(): label for label, key in keys(figure).items()}
    assert [labels[line.get_linewidth()] for line in shapes(figure.axes[0], PathPatch)] == drawn


@pytest.mark.parametrize("around", [None, "B"])
def test_nodes_lie_in_the_bands_of_their_tiers(around):
    knowledge = pe.Knowledge([["C", "Z"], ["elsewhere"], ["A"]])
    graph = G("A <-> B; B <-> C; C --> D; Z")
    [axes] = draw_graph(graph, around=around, knowledge=knowledge).axes
    heights = {text.get_text(): text.get_position()[1] for text in axes.texts}
    order = ["tier 1", "C", "tier 3", "A", "no tier", "B"]
    assert sorted(order, key=heights.__getitem__) == order
    assert "tier 2" not in heights


def test_an_edge_at_a_hidden_node_has_no_share():
    figure = draw_graph(G("A <-- U --> B", latent="U"), stability=pe.Ensemble([G("A o-o B")]))
    widths = {edge.get_linewidth() for edge in shapes(figure.axes[0], PathPatch)}
    assert widths == {keys(figure)["at a hidden node: not rated"].get_linewidth()}


def test_the_legend_fits_the_figure():
    graph = G("U --> A --> S; A --> B --> C", latent="U", selection="S")
    figure = draw_graph(graph, around="A", stability=pe.Ensemble([G("A; B; C")]))
    figure.draw_without_rendering()
    legend = figure.legends[0].get_window_extent()
    assert figure.bbox.count_contains(legend.corners()) == 4
    assert not any(legend.overlaps(text.get_window_extent()) for text in figure.axes[0].texts)


def test_a_compared_neighbourhood_follows_the_edges_of_both_graphs():
    learned, truth = G("A o-o B o-o D; C; E"), G("A --> C --> E; B; D")
    figure = draw_comparison(learned, truth, around="A")
    assert [labels(axes) for axes in figure.axes] == [["+1", "A", "B", "C"]] * 2
    assert {"right (0)", "missing (1)", "extra (1)"} <= set(keys(figure))


def test_a_large_comparison_picks_out_the_nodes_at_errors_and_stacks_wide_panels():
    edges = [("hub", "o-o", f"X{number}") for number in range(32)]
    truth = pe.MixedGraph(edges)
    figure = draw_comparison(pe.MixedGraph(edges[1:], nodes=truth.nodes), truth)
    bold = keys(figure)["node at an error"].get_linewidth()
    for axes in figure.axes:
        assert {name for name, box in boxes(axes).items() if box.get_linewidth() >= bold} == {
            "hub",
            "X0",
        }
    upper, lower = (axes.get_position() for axes in figure.axes)
    assert (upper.x0, upper.y0) == pytest.approx((lower.x0, lower.y1))


def test_knowledge_restricts_the_truth_that_is_drawn():
    knowledge, truth = pe.Knowledge(required=[("A", "B")]), G("A --> B --> C")
    learned = pe.restrict(truth, knowledge)
    assert len(shapes(draw_graph(learned).axes[0], Polygon)) == 2
    figure = draw_comparison(learned, truth, knowledge=knowledge)
    assert [len(shapes(axes, Polygon)) for axes in figure.axes] == [2, 2]
    assert "right (2)" in keys(figure)


def test_arrowheads_sit_at_the_right_node_whichever_way_an_edge_runs():
    # No order lets every arrow of a cycle point down.
    [axes] = draw_graph(G("A --> B --> C --> A; C o-> D <-> A")).axes
    tips = [head.xy[0] for head in shapes(axes, Polygon)]
    touching = {
        name: sum(box.get_bbox().padded(0.5).contains(*tip) for tip in tips)
        for name, box in boxes(axes).items()
    }
    assert touching == {"A": 2, "B": 1, "C": 1, "D": 2}


def test_chosen_names_and_titles_stay_text(tmp_path):
    graph = pe.MixedGraph([(NAME, "o-o", "B")])
    figure = draw_graph(graph, NAME, around=NAME, stability=pe.Ensemble([graph]))
    assert texts(figure, tmp_path).count(NAME) == 2
