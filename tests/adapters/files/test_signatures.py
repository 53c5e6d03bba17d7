"""A file of another kind gets one message, which names the kind."""

import gzip
import io
import pickle
import random

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data

pytestmark = pytest.mark.filterwarnings("error")


def saved(write):
    write(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"X\n\0\0\0\3\0\4\4\1"), r"\.rds file of R.*write\.csv"),
        (b"X\n\0\0\0\3\0\4\4\1", r"\.rds file of R"),
        (gzip.compress(b"RDX3\nX\n"), r"\.RData file"),
        (gzip.compress(b"A --> B"), "gzip. Unpack"),
        (pickle.dumps([1]), "pickle.*never opened"),
        (saved(lambda out: np.savez(out, np.eye(2))), r"\.npz archive.*numpy\.save"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        (random.Random(0).randbytes(3000), "not a text file"),
    ],
    ids=["rds", "plain rds", "RData", "gzip", "pickle", "npz", "png", "noise"],
)
def test_a_binary_file_is_named(read, tmp_path, content, message):
    with pytest.raises(pe.PagEquivError, match=message):
        read(content)
    with pytest.raises(pe.PagEquivError, match=message):
        read_data(tmp_path / "graph")


def test_a_table_of_stata_is_no_graph(read):
    with pytest.raises(pe.PagEquivError, match="table of Stata"):
        read(saved(pd.DataFrame({"a": [1.5]}).to_stata))


@pytest.mark.parametrize(
    "text",
    [
        'net\n{\n}\nnode a\n{\n states = ("y" "n");\n}\npotential ( a )\n{\n}\n',
        "A letter\n\nTo whom it may concern,\nthis is no graph, nor a table, nor data.\nYours\nX\n",
    ],
)
def test_text_of_an_unknown_kind_gets_one_message_and_no_note(read, text):
    with pytest.raises(pe.PagEquivError, match="no known format"):
        read(text)


def test_a_file_that_is_refused_gets_no_note(read):
    with pytest.raises(pe.PagEquivError, match="not a number"):
        read("A title\nAnother\n,a,b\na,0,x\nb,0,0\n")
