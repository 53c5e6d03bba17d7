"""The question that a dagitty file asks: its exposure, outcome and adjusted nodes."""

import warnings
from pathlib import Path
from typing import NamedTuple

from .graphs import dagitty, dagitty_old
from .graphs.reading import format_of
from .graphs.request import Request
from .source import FilePath, Source


class Roles(NamedTuple):
    exposure: list[str]
    outcome: list[str]
    adjusted: list[str]


def read_roles(path: FilePath, format: str | None = None, encoding: str | None = None) -> Roles:
    """Return the roles in a graph file that has been read. Other formats, and pipes, have none."""
    marked: dict[str, set[str]] = {}
    if Path(path).expanduser().is_file():
        with warnings.catch_warnings(action="ignore"):  # the first reading gave the notes
            request = Request(Source.open(path, encoding), format)
            for module in dagitty, dagitty_old:
                if format_of(request) is module.FORMAT:
                    marked = module.roles_in(request)
    return Roles(*([v for v, own in marked.items() if role in own] for role in Roles._fields))
