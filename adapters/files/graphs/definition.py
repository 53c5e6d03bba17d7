"""What defines a file format. A module of this package adds one by naming it ``FORMAT``."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

from pag_equiv.graph.mixed_graph import MixedGraph

from .draft import Draft
from .request import Request


class Clue(IntEnum):
    """What a format is recognised by, surest first. The first clue that a file shows decides."""

    BYTES = auto()  # seen before any text is decoded
    KEY = auto()  # one dialect of a general syntax, such as JSON
    OPENING = auto()
    SECTION = auto()
    BLOCK = auto()
    LINES = auto()  # every line has the format's pattern
    HEADER = auto()
    NUMBERS = auto()
    SHORT_ARROWS = auto()
    EDGES = auto()


class Style(NamedTuple):
    """How the caller asked for a graph to be written."""

    suffix: str = ""
    convention: str | None = None
    symmetric: str | None = None


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str  # the value of format=
    title: str  # what a message calls such a file
    clues: Mapping[Clue, Callable[[Request], object]]
    parse: Callable[[Request], list[Draft]]
    read_options: tuple[str, ...] = ()  # among convention, names and symmetric
    render: Callable[[MixedGraph, Style], bytes] | None = None
    write_options: tuple[str, ...] = ()
    suffixes: tuple[str, ...] = ()  # those that choose this format for writing
    containers: tuple[str, ...] = ()  # the suffixes of binary files that can hold it
    is_lossless: bool = False  # otherwise, what is written is first read back
