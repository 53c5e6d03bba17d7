"""Graphs on which other libraries have gone wrong."""

import tomllib
from pathlib import Path

import pytest

import pag_equiv as pe
from tests.helpers import G

CASES = tomllib.loads((Path(__file__).parent / "data/cases.toml").read_text())


@pytest.mark.parametrize("case", CASES["projection"])
def test_projection(case):
    graph = G(case["graph"], latent=case.get("latent", ()), selection=case.get("selection", ()))
    assert pe.to_mag(graph) == G(case["mag"])
    assert pe.to_pag(graph) == G(case["pag"], kind="pag")


@pytest.mark.parametrize("case", CASES["is_pag"])
def test_is_pag(case):
    assert pe.is_pag(G(case["graph"])) is case["answer"]


@pytest.mark.parametrize("case", CASES["m_separated"])
def test_m_separated(case):
    assert pe.m_separated(G(case["graph"]), case["x"], case["y"]) is case["answer"]


@pytest.mark.parametrize("case", CASES["markov_equivalent"])
def test_markov_equivalent(case):
    assert pe.markov_equivalent(G(case["graph"]), G(case["other"])) is case["answer"]


@pytest.mark.parametrize("case", CASES["illegal"])
def test_illegal_fci_output_is_diagnosed_scored_and_grouped(case):
    learned, truth = G(case["graph"], kind="pag"), G(case["truth"], latent=case["latent"])
    diagnosis = pe.diagnose(learned)
    words = {"not ancestral": "cycle", "not maximal": "inducing path", "marks differ": "implied"}
    assert diagnosis.status == "invalid"
    assert words[case["fault"]] in str(diagnosis).lower()
    assert all(set() < set(p.nodes) <= set(learned.nodes) for p in diagnosis.problems)
    result = pe.score(learned, truth)
    assert (result["status"], result["equivalent"]) == ("invalid", False)
    assert result["shd"] > 0
    group, _ = pe.deduplicate([learned, truth, learned])
    assert (group.indices, group.valid, group.pag) == ((0, 2), False, learned)
