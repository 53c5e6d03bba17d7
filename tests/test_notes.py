"""Notes and errors hold their facts as attributes, wherever they travel."""

import pickle

import pandas as pd
import pytest

from pag_equiv.data.tables import complete_rows
from pag_equiv.errors import Disagreement, RowsDropped, TableError
from pag_equiv.parallel import as_finished


@pytest.mark.parametrize(
    "original",
    [
        RowsDropped(3, 10, ["a"]),
        Disagreement("a is first"),
        TableError("Bad.", "Mend it.", " Or not."),
    ],
)
def test_a_copy_has_the_same_facts_and_sentence(original):
    copy = pickle.loads(pickle.dumps(original))
    assert (type(copy), str(copy), vars(copy)) == (type(original), str(original), vars(original))


def test_a_note_from_a_worker_keeps_its_facts():
    table = pd.DataFrame({"a": [1, None, 3], "b": [1, 2, 3]})
    with pytest.warns(RowsDropped, match="Dropped 1 of 3 rows") as caught:
        list(as_finished(complete_rows, [table, table], 2, None))
    assert vars(caught[0].message) == {"count": 1, "total": 3, "columns": ("a",)}
