"""What delimited text and workbooks are both read into."""

from typing import NamedTuple

from pag_equiv.errors import LimitError

MAX_CELLS = 30_000_000


class Row(NamedTuple):
    line: int
    cells: list[str]


class TextCell(str):
    """A cell that a workbook stores as text, whatever it spells."""

    __slots__ = ()


def clean(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff").replace("\xa0", " ")


def require_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise LimitError(f"The table has more than {MAX_CELLS:,} cells. Save a smaller part.")


def beneath(table: list[Row], at: int) -> list[str]:
    return [cells[at] for _, cells in table[1:]]
