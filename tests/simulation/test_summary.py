import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pag_equiv.simulation import summarize_study
from pag_equiv.simulation.statistics import holm, of_paired_shares, signed_rank_p_value
from pag_equiv.text.studies import of_study, on_learners


def rows_of(samples=100, **shd):
    return pd.DataFrame(
        {"samples": samples, "learner": learner, "repeat": at, "seed": at, "shd": value}
        | {"status": "failed" if value is None else "valid", "seconds": len(learner)}
        | {"equivalent": None if value is None else value == 0}
        | dict.fromkeys(["adjacency_f1", "arrowhead_f1", "tail_f1"], 0.5)
        for learner, values in shd.items()
        for at, value in enumerate(values, 1)
    )


def test_a_share_gets_wilson_s_interval():
    results = rows_of(a=[0, 0, 1, 1, 1])
    [row] = summarize_study(results).to_dict("records")
    # Each end is a share p from which 0.4 lies 1.96 standard errors away.
    for p in row["equivalent_low"], row["equivalent_high"]:
        assert abs(0.4 - p) / math.sqrt(p * (1 - p) / 5) == pytest.approx(1.96, abs=1e-3)
    assert "0.40 [0.12, 0.77]" in of_study(results, summarize_study(results))


def test_differences_are_paired_and_skip_failed_runs():
    results = rows_of(first=[10, 20, 30, 40], b=[9, 18, 27, None]).sample(frac=1, random_state=1)
    results = results.sort_values("learner", ascending=False)
    first, second = summarize_study(results).to_dict("records")
    assert math.isnan(first["shd_difference"])
    assert (second["shd_difference"], first["seconds"], second["seconds"]) == (-2, 5, 1)
    assert second["shd_difference_high"] == pytest.approx(-2 + 4.3027 / 3**0.5, abs=1e-4)


def test_runs_on_one_truth_count_once():
    once = rows_of(a=[5, 6, 9], b=[1, 3, 4])
    twice = pd.concat([once, once.assign(samples=200)], ignore_index=True)
    assert "(95% interval 1.5 to 6.5)" in on_learners(twice) == on_learners(once)


def test_the_verdict_claims_a_winner_only_beyond_chance():
    assert on_learners(rows_of(a=[5, 6, 9], b=[1, 2, 4])).startswith("b is the best learner")
    assert "b leads, but not beyond doubt" in on_learners(rows_of(a=[5, 1, 9], b=[1, 3, 4]))
    assert "a and b are tied" in on_learners(rows_of(a=[1, 2], b=[2, 1]))
    assert "b gave no graph in 2 of 2 runs" in on_learners(rows_of(a=[1, 2], b=[None, None]))


def test_failing_on_the_hard_data_is_no_way_to_win():
    verdict = on_learners(rows_of(a=[1, 2, 1, 30], b=[4, 5, 4, None]))
    assert verdict.startswith("a is the best learner here: on average, 1.3")
    assert "b gave no graph in 1 of 4 runs" in verdict


def test_the_interval_of_paired_shares_covers_the_difference():
    outcomes = [(up, down, 20 - up - down) for up in range(21) for down in range(21 - up)]
    found = [of_paired_shares(np.repeat([1, -1, 0], counts)) for counts in outcomes]
    coverage = [
        stats.multinomial.pmf(outcomes, 20, [up, down, 1 - up - down])
        @ [low <= up - down <= high for _, low, high in found]
        for up, down in [(0.3, 0.1), (0.05, 0.0), (0.5, 0.4), (0.1, 0.7)]
    ]
    assert 0.92 < min(coverage) < 0.96


def test_a_mean_says_over_how_many_runs_it_is():
    results = rows_of(a=[1, 2, 3]).assign(tail_f1=[0.2, None, 0.4])
    summary = summarize_study(results)
    assert (summary["tail_f1_count"][0], summary["shd_count"][0]) == (2, 3)
    assert of_study(results, summary).count("(n=2)") == 1


def test_wilcoxon_s_test_counts_every_way_to_sign_the_ranks():
    rng = np.random.default_rng(0)
    for differences in rng.integers(-3, 6, (30, 9)):
        kept = differences[differences != 0]
        ranks = stats.rankdata(abs(kept))
        sums = np.array(list(product([-1, 1], repeat=len(kept)))) @ ranks
        expected = np.mean(abs(sums) >= abs(np.sign(kept) @ ranks))
        assert signed_rank_p_value([*differences / 10, math.nan]) == pytest.approx(expected)
    many = rng.integers(-5, 7, 300)
    assert signed_rank_p_value(many) == pytest.approx(stats.wilcoxon(many).pvalue)
    assert signed_rank_p_value([0, 0]) == 1


def test_holm_s_correction_runs_over_the_rows_of_a_summary():
    assert holm([0.04, math.nan, 0.01, 0.03, 0.6]) == pytest.approx(
        [0.09, math.nan, 0.04, 0.09, 0.6], nan_ok=True
    )
    summary = summarize_study(rows_of(a=[0] * 6, b=[1] * 6, c=[0, 1, 2, 3, 4, 5]))
    assert summary["shd_p_value"][1:].tolist() == [2 / 64, 2 / 32]
    assert summary["shd_p_holm"][1:].tolist() == [4 / 64, 4 / 64]
