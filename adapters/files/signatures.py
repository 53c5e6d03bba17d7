"""Files that are known by their first bytes. Those that are not read are refused by name."""

import re
import zlib
from typing import NamedTuple

from pag_equiv.errors import PagEquivError

GZIP = b"\x1f\x8b"
_IN_R = "Load it in R, and save {} with write.csv."
_AS_CSV = "Save the table as .csv, .xlsx or .npy."
_NO_GRAPH = "Give the graph that was learned from it."


class _Foreign(NamedTuple):
    """A format, and how to get a graph or a table out of it."""

    start: bytes
    name: str
    for_graph: str = _NO_GRAPH
    for_table: str = _AS_CSV


_FROM_R = _IN_R.format("the graph's matrix, such as fit@amat,"), _IN_R.format("the data frame")
_EXPORT = "Export it as text from the program that made it."
_UNPACK = "Unpack it, and give the file inside."
_FORMATS = [
    _Foreign(rb"RD[ABX][23]\n", "an .RData file of R", *_FROM_R),
    _Foreign(
        rb"[ABX]\n(?:\0\0\0[\x02\x03]|[\x02\x03]\0\0\0|[23]\n\d{6}\n)",
        "an .rds file of R",
        *_FROM_R,
    ),
    _Foreign(
        rb"\x80[\x02-\x05]|ccopy_?reg\n",
        "a pickle, which could run code and is never opened",
        "If you trust it, load it in Python, and save from_causallearn(result) with write_graph.",
        "If you trust it, load it in Python, and save the table with to_csv.",
    ),
    _Foreign(
        rb"PK\x03\x04.{26}[^\0/]{1,200}\.npy",
        "a .npz archive of numpy",
        *["Load it with numpy.load, and save the one array with numpy.save."] * 2,
    ),
    _Foreign(rb"PAR1\x15", "a Parquet file", _EXPORT),
    _Foreign(rb"ARROW1\0", "a Feather file", _EXPORT),
    _Foreign(rb"\x89HDF", "an HDF5 file", _EXPORT),
    _Foreign(rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "Save the matrix with writematrix."),
    _Foreign(rb"\$FL[23]@", "an SPSS file"),
    _Foreign(rb"\0{12}\xc2\xea\x81\x60", "a SAS file"),
    _Foreign(rb"\xac\xed\0\x05", "a Java object, such as a session of Tetrad", _EXPORT, _EXPORT),
    _Foreign(rb"\x89PNG|\xff\xd8\xff|%PDF-\d", "a picture or a PDF", _EXPORT, _EXPORT),
    _Foreign(rb"BZh\d1AY|\xfd7zXZ\0", "compressed with bzip2 or xz", _UNPACK, _UNPACK),
    _Foreign(GZIP, "compressed with gzip", _UNPACK, _UNPACK),
]
# Up to release 115, a version, a byte order and a file type.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0")
_BIF = re.compile(r"(?is)(?:[\s,|]++|//[^\n]*+|/\*.*?\*/)*+(?:network|variable)\b[^{;>]{0,500}\{")
_GAUSSIAN = re.compile(r'(?s)\s*+\{.*"cpds"\s*:')


def is_network(content: bytes) -> bool:
    # The words that matter are ASCII, and dropping the zeros reads UTF-16 too.
    text = unzipped_start(content).replace(b"\0", b"").decode("ascii", errors="ignore")
    return bool(_BIF.match(text) or _GAUSSIAN.match(text))


def is_stata(content: bytes) -> bool:
    return bool(_STATA.match(content))


def unzipped_start(content: bytes) -> bytes:
    """Return the first bytes inside gzip, and any other content whole."""
    try:
        return zlib.decompressobj(wbits=31).decompress(content, 1_000_000)
    except zlib.error:
        return content


def refuse_foreign(content: bytes, *, is_graph: bool) -> None:
    if is_graph and is_stata(content):
        raise PagEquivError(f"This is a table of Stata, and not a graph. {_NO_GRAPH}")
    for inner in unzipped_start(content), content:
        for start, name, for_graph, for_table in _FORMATS:
            if re.match(start, inner, re.DOTALL):
                raise PagEquivError(f"This is {name}. {for_graph if is_graph else for_table}")
