"""Formats that few people have, and files that are no graph at all."""

import io

import numpy as np
import pytest

import pag_equiv as pe
from pag_equiv.adapters import FileNote
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("position", ["", " @0.1,-2e-3"])
def test_old_dagitty(read, position):
    text = "\nsun E{0}\nleaf%20area O{0}\nair AU{0}\nroot 1{0}\n\n"
    text += "sun leaf%20area{0} root\n\nroot sun\nair\tsun\n"
    assert read(text.format(position)) == G("air --> sun --> leaf area; sun <-> root", latent="air")


def test_old_dagitty_is_told_from_pairs_of_nodes_and_from_numbers(read):
    assert read("X E\nY O\n\nX Y") == G("X --> Y")
    assert read("B E\nC E\n\nB C") == G("B --> C --> E <-- B")
    assert read("0 1\n\n0 0") == G("X1 --> X2")


@pytest.mark.parametrize(
    "text",
    [
        "[sun][CO2][leaf area|sun:CO2]",
        '[1] "[leaf area|CO2:sun][sun][CO2]"\n',
        '"x"\n"1" "[sun][CO2][leaf area|sun:CO2]"\n',
        "  [sun] [CO2]\n  [ leaf area | sun : CO2 ]\n",
    ],
)
def test_bnlearns_model_string(read, text):
    assert read(text) == G("sun --> leaf area <-- CO2")


def test_brackets_in_names_are_no_model_string(read):
    assert read("[a] --> [b]") == G('"[a]" --> "[b]"')
    assert read("\t[a]\t[b]\n[a]\t0\t1\n[b]\t0\t0") == G('"[a]" --> "[b]"')


def test_tags_in_the_notation_are_no_xml(read):
    assert read("<b>x</b>; y\ny --> <b>x</b>") == G('y --> "<b>x</b>"')


WIDE = np.eye(30, k=1)


@pytest.mark.parametrize(
    "text",
    [
        *map(str, [WIDE, WIDE.astype(bool), WIDE * -1e-9, WIDE.tolist()]),
        *map(repr, [WIDE, WIDE.astype("int8")]),
    ],
    ids=range(6),
)
def test_a_printed_array(read, text):
    assert read(text) == G(" --> ".join(f"X{at}" for at in range(1, 31)))


def test_a_printed_array_takes_a_matrixs_options_and_a_title(read):
    with pytest.warns(FileNote, match="title: 'G.graph ='"):
        graph = read("G.graph =\n[[ 0 -1]\n [ 1  0]]\n", convention="causal-learn", names="ab")
    assert graph == G("a --> b")


def saved_array(array):
    np.save(out := io.BytesIO(), array)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a E @0,0\nb O @1,1\n\na c", "line 4: 'c' is not listed above"),
        ("[a][b|c]", "parent 'c' is not listed"),
        ("[a][b|a", "bnlearn's model string"),
        (str(np.zeros((40, 40))), "left part of this printed array out"),
        ("[[0 1]\n [0 x]]", "line 2: .*printed array"),
        ("[[0 1]\n [0 0]", "printed array"),
        ("[[0 1]\n [0]]", "rows of one length"),
        ("// tiers\n/Knowledge\naddtemporal\n1 a\n2 b\n", "Tetrad knowledge file.*read_knowledge"),
        (
            "Variable i,Variable j,Time lag of i,Link type i --- j,Link value\na,b,1,-->,0.3",
            "tigramite's table",
        ),
        ("250\na\tb\tc\n1.0\n0.2\t1.0\n0.1\t0.3\t1.0", "Tetrad covariance file"),
        ("/covariance\n250\na b\n1.0\n0.2 1.0", "Tetrad covariance file"),
        (",a,b\na,1,0.2\nb,0.2,1", "covariance or correlation matrix"),
        ("a,b,c\n" + "0.5,1.5,-2\n" * 20, "data table"),
        ("smokes,coughs\n" + "yes,no\nno,no\n" * 20, "data table"),
        ("a,b,c,d\n" + "low,high,low,mid\n" * 20, "data table"),
        (saved_array(np.ones((20, 3))), "data table"),
        ('<?xml version="1.0"?>\n<gexf><graph/></gexf>', "XML starts with <gexf>"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_each_is_refused_by_its_own_name(read, content, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(content)
