from itertools import pairwise

import pytest

import pag_equiv as pe
from pag_equiv.metrics.calibration import calibration, calibration_error, edge_chances, pooled
from pag_equiv.metrics.ensembles import chances_in
from pag_equiv.simulation import random_admg
from tests.helpers import G

PAGS = [pe.to_pag(random_admg(5, 5, seed=seed)) for seed in range(10)]


def test_the_brier_score_of_a_sure_graph_is_its_shd():
    for learned, true in pairwise(PAGS):
        found = calibration(edge_chances([learned], [1]), true)
        assert found.brier == pe.score(learned, true)["shd"]


def test_probabilities_are_calibrated_for_truths_that_are_drawn_from_them():
    chances = edge_chances(PAGS, [0.1] * 10)
    runs = [calibration(chances, true).calibration_bins for true in PAGS]
    assert calibration_error(pooled(runs)) == pytest.approx(0, abs=1e-9)
    assert calibration_error(runs[0]) > 0.01


def test_scores_worked_out_by_hand():
    graphs = [G("A o-o B; C")] * 8 + [G("A o-> B <-o C")] * 2
    found = calibration(edge_chances(graphs, [0.1] * 10), G("A o-> B <-o C"))
    assert found[:3] == (pytest.approx(2 * 0.8**2), 0, 0)
    assert found.calibration_bins == [(0, 0, 0), (2, 0.4, 2), (0, 0, 0), (0, 0, 0), (1, 0.8, 0)]


def test_an_invalid_cpdag_gives_its_share_to_circles():
    graphs = [G("A --- B --- C --- D --- A", kind="cpdag"), G("A o-o B; C; D")]
    assert chances_in(pe.Ensemble(graphs))["A", "B"] == {"o-o": 1}
