import warnings

import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote, read_graph, write_graph
from pag_equiv.simulation import random_admg, random_dag
from tests.helpers import G


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "model.txt").write_bytes(text.encode())
        return read_graph(tmp_path / "model.txt")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "strain ~ workload + noise\nerrors ~ strain\nworkload ~~ noise\n",
        "# a -- b\r\nstrain~workload+\r\n  noise ! both\r\nerrors ~ strain; noise ~~ workload",
        "m <- '\nstrain ~ workload\n + noise\nerrors ~ strain\nnoise ~~ noise + workload\n'\n",
    ],
)
def test_regressions_and_covariances(read, text):
    assert read(text) == G("workload --> strain <-- noise; strain --> errors; workload <-> noise")


@pytest.mark.parametrize(
    ("text", "edges", "latent"),
    [
        ("f =~ a + b\ng =~ c + d", "a <-- f --> b; c <-- g --> d; f <-> g", "fg"),
        ("y ~ a + b", "a --> y <-- b; a <-> b", ""),
        ("y + z ~ a", "y <-- a --> z; y <-> z", ""),
    ],
)
def test_the_covariances_that_lavaan_adds_are_added_with_a_note(read, text, edges, latent):
    with pytest.warns(FileNote, match=r"sem\(\) and cfa\(\) add"):
        assert read(text) == G(edges, latent=list(latent))


@pytest.mark.parametrize("seed", range(12))
def test_what_is_written_reads_back_and_leaves_lavaan_nothing_to_add(seed, tmp_path):
    graphs = [
        random_admg(7, 6, seed=seed),
        random_dag(8, 5, latents=2, children=3, parents=seed % 2, seed=seed),
        random_dag(6, 12, latents=3, children="any", seed=seed),
    ]
    for graph in graphs:
        write_graph(graph, tmp_path / "model.lav")
        with warnings.catch_warnings(action="error"):
            assert read_graph(tmp_path / "model.lav") == graph


def test_a_lone_indicator_keeps_its_error(tmp_path):
    write_graph(G("a --> f --> b", latent=["f"]), tmp_path / "model.lav")
    assert (tmp_path / "model.lav").read_text() == "f =~ b\nf ~ a\nb ~~ b\n"


def test_factors_that_are_independent_stay_so(tmp_path):
    write_graph(G("a <-- f --> b; c <-- g --> d", latent=["f", "g"]), tmp_path / "model.lav")
    assert (tmp_path / "model.lav").read_text() == "f =~ a + b\ng =~ c + d\nf ~~ 0*g\n"


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("y ~ 0.5*x", "a fixed value"),
        ("y ~ start(1)*x", "a start"),
        ("y ~ 1", "an intercept"),
        ("y ~ x:z", "an interaction"),
        ("ab := a*b", "a defined parameter"),
        ("a == b", "a constraint"),
        ("y | t1", "a threshold"),
        ("f <~ x", "a composite"),
        ("y ~*~ y", "a scaling factor"),
        ("y ~~ 0*y", "a fixed variance"),
        ("level: 2", "a block"),
        ("y ~ x z", "no name"),
        ("f =~ y", "the only indicator"),
    ],
)
def test_the_rest_of_the_syntax_is_refused_by_name(read, line, name):
    with pytest.raises(pe.PagEquivError, match=f"line 2: .*{name}"):
        read(f"z ~ x\n{line}\n")


@pytest.mark.parametrize(("graph", "cause"), [("a o-> b", "no circle"), ('"a b" --> c', "'a b'")])
def test_what_lavaan_cannot_hold_is_not_written(graph, cause, tmp_path):
    with pytest.raises(pe.PagEquivError, match=cause):
        write_graph(G(graph), tmp_path / "model.lav")
    assert not (tmp_path / "model.lav").exists()
