"""A graph file, and how the caller asked for it to be read."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pag_equiv.graph.nodes import Node

from .. import grids
from ..cells import Row
from ..source import Source


@dataclass
class Request:
    source: Source
    format: str | None = None
    convention: str | None = None
    symmetric: str | None = None
    names: Sequence[Node] | None = None
    sheet: str | None = None
    shared: Collection[str] = ()  # options that were given for a whole batch of files
    kind: str | None = None
    is_learned: bool = False  # the file is a learner's result, and no truth
    declined: dict[str, str] = field(default_factory=dict)  # options that did not apply, and why

    @cached_property
    def text(self) -> str:
        """The file's text. A workbook has none."""
        return "" if grids.is_workbook(self.source) else self.source.text

    @cached_property
    def rows(self) -> list[Row]:
        return grids.read_rows(self.source, self.sheet)
