"""The quick way through a table of numbers gives what the general reader gives."""

import random
import warnings

import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters import read_data
from pag_equiv.adapters.files.tables import data as reader
from pag_equiv.adapters.files.tables import plain

NUMBERS = [
    lambda rng: repr(rng.gauss(0, 1)),
    lambda rng: f"{rng.gauss(0, 100):.3f}",
    lambda rng: f"{rng.lognormvariate(0, 30):.18e}",
    lambda rng: str(rng.randint(1, 3)),
    lambda rng: str(rng.randint(0, 1)),
    lambda rng: str(rng.choice([-99, *range(20, 40)])),
]
WORDS = [
    lambda rng: rng.choice(
        ["north", "non-native", "S\u00fcd", "Su\u0308d", "none", " west", "'=x"]
    ),
    lambda rng: rng.choice(['"a"', '"b, c"', '"d ""e"""', '""', "f"]),
    lambda rng: rng.choice(["TRUE", "FALSE"]),
    lambda rng: f"id{rng.getrandbits(40)}",
    lambda rng: f"2020-01-{rng.randint(10, 28)}",
]
GAPS = ["", "", "NA", "nan", "NaN", "*", "?", "N/A", "null", "."]
ODD_CELLS = [
    *("-nan", "+nan", "inf", "Infinity", "none", "TRUE", "1_0", "0x1", "1e", "e5", "1e999", "-"),
    *(
        "1 234",
        "1,234",
        "1.234.567",
        "1,5",
        "1.5",
        " 2 ",
        " ",
        '"3"',
        '"',
        "+.5",
        "5.",
        "-0",
        "NAN",
    ),
    *(
        "\u22121",
        "1\r2",
        "nana",
        "NA ",
        "2020-01-01",
        "#",
        "007",
        "\x1a",
        "\t",
        "7",
        "1e 5",
        "- 1",
        "1e+",
        "+-1",
        "1.e2",
        ".e2",
        "1-2",
        "9" * 30,
        "1e-400",
        "Na",
        "nul",
    ),
]
OPTIONS = [
    *[{}] * 8,
    *({"header": 0}, {"header": None}, {"header": 1}, {"decimal": ","}, {"decimal": "."}),
    *({"na_values": [-99, "2"]}, {"drop_incomplete": True}, {"encoding": "cp1252"}, {"sheet": "a"}),
    *({"drop": "b"}, {"columns": ["b", "a"]}, {"names": ["p", "q", "r"]}, {"na_values": {"a": 1}}),
    *({"categorical": "b"}, {"ordered": {"a": [1, 2, 3]}}, {"na_values": "north"}),
]


def varied_file(rng):
    """Return a table that is plain, or plain but for one thing, which may come late."""
    width, height = rng.choice([1, 2, 3, 3, 4]), rng.randint(70, 110)
    kinds = rng.choices(NUMBERS, k=width) if rng.random() < 0.6 else [rng.choice(NUMBERS)] * width
    if rng.random() < 0.4:
        kinds[rng.randrange(width)] = rng.choice(WORDS)
    gap, share = rng.choice(GAPS), rng.choice([0, 0, 0.02, 0.4])
    rows = [[gap if rng.random() < share else k(rng) for k in kinds] for _ in range(height)]
    delimiter = rng.choice(",,,;;\t| ")
    if delimiter != "," and rng.random() < 0.3:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    late = rng.randrange(height)
    match rng.randrange(14):
        case 0 | 1 | 2:
            rows[late][rng.randrange(width)] = rng.choice(ODD_CELLS)
        case 3:
            rows[late] = rng.choice([[], [""] * width, rows[0][1:], [*rows[0], ""], ["1"] * width])
        case 4:
            rows[0] = [rng.choice(["3", "2", "4"])] * width
        case 5:
            rows = [[*row, "" if at < late else "1"] for at, row in enumerate(rows)]
        case 6:
            rows.insert(0, ["kg", "cm", "s", "g"][:width])
    words = list("abcd")[:width]
    header = rng.choice(
        [*[words] * 5, None, None, [f'"{w}\u00e9"' for w in words], ["# a", *words[1:]]]
        + [[str(start + at) for at in range(width)] for start in (0, 0, 1, 1990)]
    )
    if header and rng.random() < 0.25:
        label = rng.choice(["{}", '"{}"', "r{}"])
        rows = [[label.format(at + 1), *row] for at, row in enumerate(rows)]
        header = rng.choice([[""], ['""'], []]) + header
    titles = rng.choice([*[[]] * 6, [["My data"]], [["# made today"], []], [[f"sep={delimiter}"]]])
    end = rng.choice(["\n", "\n", "\n", "\r\n", "\r\n", "\r"])
    text = end.join(map(delimiter.join, [*titles, *filter(None, [header]), *rows]))
    encoding = rng.choice([*["utf-8"] * 6, "utf-8-sig", "utf-16", "cp1252"])
    return (text + end * rng.randrange(3)).encode(encoding, "replace")


def outcome(path, options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            found = read_data(path, **options)
        except pe.PagEquivError as error:
            found = str(error)
    return found, [(note.category, str(note.message)) for note in notes]


def compare(seeds, path, monkeypatch):
    """Return how many of the files took the quick way."""
    monkeypatch.setattr(plain, "HEAD_LINES", 66)
    monkeypatch.setattr(plain, "PART_BYTES", 400)
    taken = []

    def watched(*arguments):
        taken.append(plain.read_plain(*arguments))
        return taken[-1]

    for seed in seeds:
        rng = random.Random(seed)
        path.write_bytes(varied_file(rng))
        options = rng.choice(OPTIONS)
        monkeypatch.setattr(reader, "read_plain", watched)
        quick, notes = outcome(path, options)
        if not taken or taken[-1] is None:
            continue
        monkeypatch.setattr(reader, "read_plain", lambda *_: None)
        general, general_notes = outcome(path, options)
        assert (notes, type(quick)) == (general_notes, type(general)), seed
        if isinstance(general, str):
            assert quick == general, seed
        else:
            pd.testing.assert_frame_equal(quick, general, check_exact=True, obj=f"seed {seed}")
            assert quick.attrs == general.attrs
    return sum(table is not None for table in taken)


@pytest.mark.parametrize("cell", ["0.5", "yes"])
def test_running_out_of_memory_names_the_file(cell, tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(plain, "_parsed", exhausted)
    monkeypatch.setattr(reader, "typed_columns", exhausted)
    (tmp_path / "large.csv").write_text("a,b\n" + f"{cell},1\n" * 300)
    with pytest.raises(pe.LimitError, match=r"large\.csv: The computer ran out of memory"):
        read_data(tmp_path / "large.csv")


def test_both_ways_agree_on_varied_files(tmp_path, monkeypatch):
    assert compare(range(150), tmp_path / "table.csv", monkeypatch) > 30


@pytest.mark.parametrize(
    "saving",
    [{}, {"index": False}, {"sep": ";", "decimal": ","}, {"sep": "\t", "na_rep": "NA"}],
)
@pytest.mark.parametrize("columns", [None, list("abc")])
def test_what_pandas_saves_takes_the_quick_way(saving, columns, tmp_path):
    rng = random.Random(0)
    table = pd.DataFrame([[rng.random() for _ in "abc"] for _ in range(300)], columns=columns)
    table.loc[250, table.columns[1]] = None
    table.to_csv(tmp_path / "table.csv", **saving)
    with warnings.catch_warnings(action="ignore", category=pe.Note):
        found = plain.read_plain(tmp_path / "table.csv", None, False, "infer", [], None)
    pd.testing.assert_frame_equal(
        pd.DataFrame(found.values.T, columns=columns), table, check_exact=True
    )


def test_a_column_of_text_takes_the_quick_way(tmp_path):
    table = pd.DataFrame({"site": ["a, b", "c", None] * 100, "x": range(300)})
    table.to_csv(tmp_path / "table.csv", index=False)
    found = plain.read_plain(tmp_path / "table.csv", None, False, "infer", [], None)
    assert found.texts == {0: ["a, b", "c", ""] * 100}
    assert found.values[1].tolist() == list(range(300))


@pytest.mark.parametrize("row", [0, 5, 250])
def test_a_cell_of_two_lines_stays_whole(row, tmp_path):
    table = pd.DataFrame({"site": ["a", "b", "c"] * 100, "x": range(300)})
    table.loc[row, "site"] = "far\nwest"
    table.to_csv(tmp_path / "table.csv", index=False)
    assert read_data(tmp_path / "table.csv").site.tolist() == table.site.tolist()
