import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import draw_ensemble, draw_study
from pag_equiv.adapters.views.pictures.charts import draw_edge_shares
from tests.adapters.drawings import NAME, texts
from tests.helpers import G

LEARNERS = "_mine", NAME


def study(samples):
    return pd.DataFrame(
        {"nodes": nodes, "samples": size, "learner": learner, "repeat": repeat}
        | {"status": "valid", "shd": 10 * at + repeat, "equivalent": False}
        for nodes in (4, 5)
        for size in samples
        for at, learner in enumerate(LEARNERS)
        for repeat in range(4)
    )


def ticks(labels):
    return [label.get_text() for label in labels]


def test_each_learner_and_setting_has_a_line_that_needs_no_colour(tmp_path):
    figure = draw_study(study([20, 200]), ["shd", "equivalent"])
    names = [f"{learner}, nodes {nodes}" for nodes in (4, 5) for learner in LEARNERS]
    assert ticks(figure.legends[0].texts) == names
    assert set(names) <= set(texts(figure, tmp_path))
    lines = [bars.lines[0] for bars in figure.axes[0].containers]
    assert [list(line.get_ydata()) for line in lines] == [[1.5, 1.5], [11.5, 11.5]] * 2
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 4
    titles = [axes.get_ylabel() for axes in figure.axes]
    assert titles == ["mean (lower is better)", "share (higher is better)"]


def test_a_share_of_none_still_has_an_interval():
    [axes] = draw_study(study([20, 200]), ["equivalent"]).axes
    (_, low), (_, high) = axes.containers[0].lines[2][0].get_segments()[0]
    assert (low, high) == pytest.approx((0, 1.96**2 / (4 + 1.96**2)), abs=1e-4)


def test_one_sample_size_gives_a_named_point_for_each_learner(tmp_path):
    results = study([50]).query("nodes == 4")
    figure = draw_study(results, ["shd"])
    [axes] = figure.axes
    assert ticks(axes.get_yticklabels()) == list(LEARNERS)
    assert [list(bars.lines[0].get_xdata()) for bars in axes.containers] == [[1.5], [11.5]]
    assert "Means at 50 samples, with 95% intervals" in texts(figure, tmp_path)
    failed = results.assign(shd=results["shd"].where(results["learner"] == "_mine"))
    assert texts(draw_study(failed, ["shd"]), tmp_path).count("no value") == 1


def test_an_empty_study_is_refused():
    with pytest.raises(pe.PagEquivError, match="nothing to draw"):
        draw_study(study([50]).iloc[:0])


def test_equal_bars_are_left_out():
    graphs = [G("A o-o B; C"), G("A o-> B <-o C")]
    assert len(draw_ensemble(pe.Ensemble(graphs)).axes) == 1
    assert len(draw_ensemble(pe.Ensemble(graphs + graphs[:1])).axes) == 2


def test_chosen_pairs_are_read_as_given():
    ensemble = pe.Ensemble([G("A o-o B; C"), *[G("A o-> B <-o C")] * 3])
    [axes] = draw_edge_shares(ensemble, [("B", "A"), ("A", "C")]).axes
    assert ticks(axes.get_yticklabels()) == ["B, A", "A, C"]
    assert ticks(axes.get_xticklabels()) == ["<-o", "o-o", "none"]
    assert axes.images[0].get_array().tolist() == [[0.75, 0.25, 0], [0, 0, 1]]
    with pytest.raises(pe.PagEquivError, match="no node 'D'"):
        draw_edge_shares(ensemble, [("A", "D")])


def test_any_setting_gives_the_x_axis_or_the_panels():
    figure = draw_study(study([20, 200]), "shd", x="nodes", panels="samples")
    assert [axes.get_title() for axes in figure.axes] == ["shd\nsamples 20", "shd\nsamples 200"]
    assert ticks(figure.axes[0].get_xticklabels()) == ["4", "5"]
    assert ticks(figure.legends[0].texts) == list(LEARNERS)


def test_times_that_differ_widely_get_a_readable_log_scale(tmp_path):
    results = study([20]).assign(seconds=lambda rows: 100.0 ** (rows["nodes"] - 5))
    figure = draw_study(results, "seconds", x="nodes")
    assert figure.axes[0].get_yscale() == "log"
    assert {"0.01", "1"} < set(texts(figure, tmp_path))


def test_precision_against_recall_over_alpha():
    results = study([20, 200]).query("nodes == 4").rename(columns={"samples": "alpha"})
    results = results.assign(precision=1 / results["alpha"], recall=results["alpha"] / 200)
    [axes] = draw_study(results[::-1], "precision", x="recall").axes
    assert axes.containers[0].lines[0].get_xydata().tolist() == [[0.1, 0.05], [1, 0.005]]


@pytest.mark.parametrize("column", ["learner", "nodes"])
def test_no_panel_has_a_dozen_lines(column):
    rows = study([20, 200])
    results = pd.concat(
        rows.assign(**{column: rows[column] * times}) for times in (1, 3, 7, 9, 11, 13)
    )
    counts = [len(axes.containers) for axes in draw_study(results, "shd").axes]
    assert (sum(counts), max(counts) <= 8) == (24, True)


def test_hiding_more_nodes_of_one_truth_is_one_line_a_learner():
    results = study([20])
    results.insert(1, "latents", 5 - results["nodes"])
    [axes] = draw_study(results, "shd").axes
    assert (axes.get_xlabel(), len(axes.containers)) == ("latents", 2)
