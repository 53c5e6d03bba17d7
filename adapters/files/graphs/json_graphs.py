"""Our own JSON: versioned and lossless, for one graph or many."""

import json
import re
from collections.abc import Iterable
from typing import Any

from pag_equiv.errors import LimitError, PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import as_nodes, require_distinct

from ..source import LineError
from .definition import Clue, Format
from .draft import Draft
from .request import Request

MARK, VERSION = "pag-equiv", 1
_OPENING = re.compile(r'\s*(?:\[\s*[\[{]|\{\s*(?:"[^"\n]*"\s*:|\}\s*\Z))')
_MARKED = re.compile(rf'"format"\s*:\s*"{MARK}"')
_LISTS = ("nodes", "latent", "selection", "edges")


def as_record(graph: MixedGraph) -> dict[str, Any]:
    return {
        "kind": graph.kind,
        "nodes": list(graph.nodes),
        "latent": [node for node in graph.nodes if node in graph.latent],
        "selection": [node for node in graph.nodes if node in graph.selection],
        "edges": [list(edge) for edge in graph.edges],
    }


def graph_of(record: Any) -> MixedGraph:
    """The inverse of `as_record`."""
    return draft_of(record).graph()


def render(graphs: Iterable[MixedGraph]) -> str:
    records = ",\n".join(json.dumps(as_record(graph)) for graph in graphs)
    return f'{{"format": "{MARK}", "version": {VERSION}, "graphs": [\n{records}\n]}}\n'


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise PagEquivError(f"A key repeats among {listing(key for key, _ in pairs)}. Keep one.")
    return record


def load(text: str, first_line: int = 1, keys_may_repeat: bool = False) -> Any:
    try:
        return json.loads(text, object_pairs_hook=None if keys_may_repeat else _without_repeats)
    except json.JSONDecodeError as error:
        raise LineError(
            first_line + error.lineno - 1,
            f"Not valid JSON: {error.msg}. Correct it, or write the file again.",
        ) from None
    except RecursionError:
        raise LimitError("The JSON is nested too deeply for a graph file.") from None
    except ValueError as error:
        raise PagEquivError(str(error)) from None


def parse(request: Request) -> list[Draft]:
    document = load(request.source.raw_text)
    if not isinstance(document, dict) or document.get("format") != MARK:
        raise PagEquivError(
            f'This JSON is not a graph file: it lacks our "format": "{MARK}", and '
            'Tetrad\'s "edgesSet". Export the graph as GraphML, or as a table of from and to.'
        )
    if (version := document.get("version")) != VERSION:
        raise PagEquivError(
            f"The file has format version {version!r}, and this release reads {VERSION}. "
            "If it is newer, upgrade pag-equiv."
        )
    if not isinstance(document.get("graphs"), list):
        raise PagEquivError('"graphs" must be a list.')
    return [draft_of(record) for record in document["graphs"]]


def draft_of(record: Any) -> Draft:
    if not isinstance(record, dict) or not {"nodes", "edges"} <= record.keys():
        raise PagEquivError('Each graph must be an object with "nodes" and "edges".')
    if unknown := sorted(record.keys() - {"kind", *_LISTS}):
        raise PagEquivError(
            f"Unknown keys {listing(unknown)}. A graph has kind, {', '.join(_LISTS)}."
        )
    nodes, latent, selection, edges = lists = [record.get(key, []) for key in _LISTS]
    if not all(
        isinstance(value, list) for value in [*lists, *(edges if isinstance(edges, list) else ())]
    ):
        raise PagEquivError(f"{listing(_LISTS)} must be lists, and each edge a list of three.")
    require_distinct(names := as_nodes(nodes))
    return Draft(dict.fromkeys(names), edges, latent, selection, record.get("kind"))


FORMAT = Format(
    name="json",
    title="JSON",
    clues={
        Clue.OPENING: lambda request: _OPENING.match(request.text) or _MARKED.search(request.text)
    },
    parse=parse,
    render=lambda graph, _: render([graph]).encode(),
    suffixes=(".json",),
    is_lossless=True,
)
