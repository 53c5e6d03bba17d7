import gzip
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_graph, read_network
from pag_equiv.adapters.files import bayesian_networks
from pag_equiv.adapters.files.bayesian_networks import holds_network
from tests.helpers import G

HEAD = """network unknown { }
variable a { type discrete [ 2 ] { None, <5 }; }
variable b { type discrete [ 3 ] { >=7.5, 12+, Asy/Patch }; }
variable c { type discrete [ 2 ] { no, yes }; }
probability ( a ) { table 0.3, 0.7; }
probability ( b ) { table 0.2, 0.3, 5e-1; }
"""
ROWS = """probability ( c | a, b ) {
  (None, >=7.5) 0.9, 0.1;
  (<5, >=7.5) 0.6, 0.4;
  (None, 12+) 0.8, 0.2;
  (<5, 12+) 0.5, 0.5;
  (None, Asy/Patch) 0.7, 0.3;
  (<5, Asy/Patch) 1, 0;
}
"""
BIF = HEAD + ROWS
GAUSSIAN = {
    "nodes": ["y", "x"],
    "arcs": [["x", "y"]],
    "cpds": {
        "x": {"coefficients": {"(Intercept)": [1]}, "variance": [4], "parents": []},
        "y": {"coefficients": {"(Intercept)": [3], "x": [-2]}, "variance": [9], "parents": ["x"]},
    },
}
JSON = json.dumps(GAUSSIAN).replace(' "arcs"', '\n"arcs"').replace(' "y": {', '\n"y": {')


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "net").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(tmp_path / "net")

    return read


def test_samples_follow_the_file_s_probabilities_and_keep_its_states(read):
    network = read(BIF)
    data = network.sample(100_000, seed=1)
    assert network.graph == G("a --> c <-- b")
    assert list(data["a"].cat.categories) == ["None", "<5"]
    assert data["b"].value_counts(normalize=True, sort=False).tolist() == pytest.approx(
        [0.2, 0.3, 0.5], abs=0.01
    )
    shares = (data["c"] == "yes").groupby([data["a"], data["b"]], observed=True).mean()
    assert shares.tolist() == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0], abs=0.015)
    assert shares["<5", "Asy/Patch"] == 0
    assert pickle.loads(pickle.dumps(network)).sample(9, seed=1).equals(data.head(9))
    assert not network.sample(9, seed=2).equals(data.head(9))


def test_a_seed_keeps_its_rows(read):
    assert read(BIF).sample(3, seed=0).to_numpy().tolist() == [
        ["None", ">=7.5", "no"],
        ["<5", ">=7.5", "yes"],
        ["<5", "Asy/Patch", "no"],
    ]


@pytest.mark.parametrize(
    "content",
    [
        HEAD + "probability (c | a, b) { table .9 .8 .7 .6 .5 1 .1 .2 .3 .4 .5 0; }",
        BIF.replace("(<5, 12+) 0.5", "default 0.5"),
        BIF.replace(",", " ").replace("|", "").replace(" c ", ' "c" ').replace("None", '"None"'),
        BIF.replace("{ }", '{ property url = http://a.b (1, "x;y"); }').replace(
            "table 0.3", "/* a\n b; */ property it's; table // so\n 0.3"
        ),
        BIF.replace("0.3, 0.7;", "0.3015, 0.7035;"),
        ROWS + HEAD,
        gzip.compress(BIF.encode()),
        BIF.replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["table", "default", "bare", "comments", "rescaled", "order", "gzip", "windows"],
)
def test_other_spellings_give_the_same_rows(read, content):
    pd.testing.assert_frame_equal(
        read(content).sample(3000, seed=1), read(BIF).sample(3000, seed=1)
    )


def test_a_gaussian_network(read):
    data = read(JSON).sample(100_000, seed=1)
    assert data.mean().to_dict() == pytest.approx({"y": 1, "x": 1}, abs=0.05)
    assert np.allclose(data.cov(), [[25, -8], [-8, 4]], rtol=0.02)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (BIF, "  (<5, 12+) 0.5, 0.5;\n", "", r"line 7: .* lacks the row \(<5, 12\+\)"),
        (BIF, "(<5, 12+)", "(<5, 13+)", r"line 11: '13\+' is no state of 'b'"),
        (BIF, "(<5, 12+)", "(None, 12+)", "line 11: .* came before"),
        (BIF, "(<5, 12+)", "(<5)", "line 11: .*one for each parent"),
        (BIF, "0.5, 0.5", "0.5, 0.6", "line 11: .* sum to 1.1"),
        (BIF, "0.5, 0.5", "1.5, -0.5", "line 11: .* not from 0 to 1"),
        (BIF, "0.5, 0.5", "nan, 0.5", "line 11: .* not from 0 to 1"),
        (BIF, "0.5, 0.5", "0,5, 0,5", "line 11: 'c' needs 2 probabilities"),
        (BIF, "0.5, 0.5;", "0.5, 0.5", r"line 12: Expected a probability or ';', and found '\('"),
        (BIF, "a ) { table", "a | c ) { default", "line 7: .* cycle . --> . --> ."),
        (BIF, "c | a, b", "c | a, d", "line 7: There is no variable 'd'"),
        (BIF, "c | a, b", "c | a, c", "line 7: .* twice"),
        (BIF, "variable c", "variable a", "line 4: .* declared twice"),
        (BIF, "[ 3 ]", "[ 4 ]", "line 3: 'b' should have 4 states"),
        (BIF, "no, yes", "no, no", "line 4: .* each named once"),
        (BIF, ROWS, "", "line 4: 'c' has no probabilities"),
        (BIF, "1, 0;\n}", "1, 0;", "line 13: .* the end of the file"),
        (BIF, "1, 0;", "1, 0; /*", "line 13: .* never ends"),
        (BIF, BIF, "", "declares no variable"),
        (BIF, BIF, "<BIF/>", "XMLBIF"),
        (JSON, "[9]", "[-9]", "line 3: The variance of 'y'"),
        (JSON, "[-2]", "[NaN]", "line 3: .* the coefficient of 'x'"),
        (JSON, '"parents": ["x"]', '"parents": []', "line 3: 'y' has the parents"),
        (JSON, '[["x", "y"]]', "[]", "line 2: .* differ in x --> y"),
        (JSON, '["y", "x"]', '["y"]', "line 1: .* Check 'x'"),
        (JSON, "[9]", "[9", "line 3: This is not valid JSON"),
        (JSON, "cpds", "other", "no 'cpds'"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_line(read, text, old, new, message):
    assert old in text
    with pytest.raises(pe.PagEquivError, match=message):
        read(text.replace(old, new))


def test_a_cycle_in_a_gaussian_network(read):
    cpds = {"x": GAUSSIAN["cpds"]["y"]}
    with pytest.raises(pe.PagEquivError, match=r"line 1: .* cycle x --> x"):
        read(json.dumps({"cpds": cpds}))


def test_what_would_grow_past_a_limit_is_refused(read, monkeypatch):
    names = [f"v{number}" for number in range(29)]
    text = "".join(f"variable {v} {{ type discrete [2] {{a, b}}; }}" for v in names)
    text += "".join(f"probability ({v}) {{ table 1 0; }}" for v in names[1:])
    with pytest.raises(pe.LimitError, match="10,000,000 probabilities"):
        read(f"{text} probability ({' '.join(names)}) {{ default 1 0; }}")
    monkeypatch.setattr(bayesian_networks, "MAX_NETWORK_BYTES", 1000)
    with pytest.raises(pe.LimitError, match="1,000 bytes"):
        read(gzip.compress(b" " * 2000 + BIF.encode()))
    with pytest.raises(pe.PagEquivError, match="damaged"):
        read(gzip.compress(BIF.encode())[:-20])


def test_a_network_is_told_from_a_graph_by_its_content(tmp_path):
    texts = {BIF: True, f"// x\n{BIF}": True, JSON: True, "network --> b": False, "{}": False}
    for text, is_network in texts.items():
        (tmp_path / "file.txt").write_text(text)
        assert holds_network(tmp_path / "file.txt") == is_network


@pytest.mark.parametrize("content", [BIF.encode(), gzip.compress(BIF.encode())], ids=["bif", "gz"])
def test_a_network_is_a_graph_file_too(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    assert read_graph(tmp_path / "file") == read_network(tmp_path / "file").graph
    assert read_graph(tmp_path / "file").edges
