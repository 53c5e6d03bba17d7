import random
import re

import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch, Polygon

import pag_equiv as pe
from pag_equiv.adapters import (
    draw_comparison,
    draw_ensemble,
    draw_graph,
    draw_study,
    run_study,
    save_figure,
)
from pag_equiv.simulation import random_admg
from tests.adapters.drawings import NAME, shapes, texts
from tests.adapters.small_study import GRID
from tests.helpers import G, correlated, shuffled


def test_every_mark_is_drawn_touching_its_node():
    graph = G("A --> B <-> A; B o-> C o-o D --o E --- A; C --> A")
    [axes] = draw_graph(graph).axes
    boxes = [box.get_bbox() for box in shapes(axes, FancyBboxPatch)]
    circles, arrowheads = shapes(axes, Circle), shapes(axes, Polygon)
    assert (len(boxes), len(circles), len(arrowheads), len(shapes(axes, PathPatch))) == (5, 4, 5, 7)
    for point, reach in [
        *((c.center, c.radius) for c in circles),
        *((a.xy[0], 0) for a in arrowheads),
    ]:
        assert sum(box.padded(reach + 0.5).contains(*point) for box in boxes) == 1


def test_long_names_fit_their_boxes():
    figure = draw_graph(
        G("systolic blood pressure at the first visit --> WWWWWWWWWWWWWWWWWWWWWWWWW")
    )
    figure.draw_without_rendering()
    [axes] = figure.axes
    for box, text in zip(shapes(axes, FancyBboxPatch), axes.texts[1:], strict=True):
        assert box.get_window_extent().count_contains(text.get_window_extent().corners()) == 4


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_same_graph_gives_the_same_file(tmp_path, suffix, start):
    graph, contents = pe.to_pag(random_admg(10, 14, seed=1)), set()
    for form in graph, shuffled(graph, random.Random(0)):
        save_figure(draw_graph(form), tmp_path / f"p.{suffix}")
        contents.add((tmp_path / f"p.{suffix}").read_bytes())
    assert [content[: len(start)] for content in contents] == [start]


def test_a_comparison_has_one_layout_and_tells_errors_apart():
    figure = draw_comparison(G("A o-> B o-o D; C o-o D"), G("A --> B <-- C; B --> D"))
    left, right = (
        {text.get_text(): text.get_position() for text in axes.texts[1:]} for axes in figure.axes
    )
    assert left == right
    [legend] = figure.legends
    assert [text.get_text() for text in legend.texts] == [
        "right (1)",
        "missing (1)",
        "extra (1)",
        "wrong marks (1)",
    ]
    right, missing, extra, wrong = (to_hex(line.get_color()) for line in legend.get_lines())
    drawn = [{to_hex(p.get_edgecolor()) for p in shapes(axes, PathPatch)} for axes in figure.axes]
    assert drawn == [{right, extra, wrong}, {right, missing, wrong}]


def test_names_stay_text(tmp_path):
    graph = pe.MixedGraph([(NAME, "o-o", "bell\a")])
    assert {NAME, "bell\\x07"} <= set(texts(draw_graph(graph), tmp_path))
    assert NAME in texts(draw_comparison(graph, graph), tmp_path)
    assert f"{NAME}, bell\\x07" in texts(draw_ensemble(pe.Ensemble([graph])), tmp_path)


def test_hidden_nodes_get_a_legend(tmp_path):
    graph = G("U --> A --> S", latent="U", selection="S")
    assert {"latent", "selection"} <= set(texts(draw_graph(graph), tmp_path))


def test_empty_graphs_can_be_drawn(tmp_path):
    assert draw_graph(pe.MixedGraph())._repr_png_().startswith(b"\x89PNG")
    assert "No graph has an edge." in texts(draw_ensemble(pe.Ensemble([G("A; B")])), tmp_path)


def test_a_study_has_one_line_a_setting():
    results = run_study(correlated, **GRID | {"samples": [20, 200]}, repeats=2)
    figure = draw_study(results, ["shd"])
    labels = [text.get_text() for text in figure.legends[0].texts]
    assert [re.findall(r"[\d.]+", label) for label in labels] == [
        [n, a] for n in "45" for a in ("0.3", "0.6")
    ]
    means = results.query("nodes == 4 and level == 0.3").groupby("samples")["shd"].mean()
    assert list(figure.axes[0].containers[0].lines[0].get_ydata()) == list(means)


def test_a_graph_too_large_to_read_is_refused():
    with pytest.raises(pe.LimitError, match="DOT"):
        draw_graph(pe.MixedGraph(nodes=range(301)))
