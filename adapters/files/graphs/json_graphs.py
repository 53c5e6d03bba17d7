"""Our own JSON: versioned and lossless, for one graph or many."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pag_equiv.errors import LimitError, PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import as_nodes, require_distinct

from ..source import LineError
from .definition import Clue, Format
from .draft import Draft
from .request import Request

MARK = "pag-equiv"
# Only a file with labels has the later version, so that earlier releases read all others.
PLAIN, LABELLED = 1, 2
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


def render(graphs: Iterable[MixedGraph], labels: Sequence[Any] | None = None) -> str:
    records = list(map(as_record, graphs))
    if labels is not None:
        pairs = zip(labels, records, strict=True)
        records = [{"label": _written(label), **record} for label, record in pairs]
    lines, version = ",\n".join(map(json.dumps, records)), PLAIN if labels is None else LABELLED
    return f'{{"format": "{MARK}", "version": {version}, "graphs": [\n{lines}\n]}}\n'


def _written(label: object) -> object:
    """Refuse a label that would come back as another."""
    if isinstance(label, tuple):
        return list(map(_written, label))
    plain = label.item() if isinstance(label, np.number | np.bool_) else label
    is_finite = isinstance(plain, float) and math.isfinite(plain)
    if plain is None or isinstance(plain, str | int) or is_finite:
        return plain
    raise PagEquivError(
        f"The label {label!r} cannot be saved. Use text, finite numbers, None or tuples of these."
    )


def _label_in(written: object) -> object:
    if isinstance(written, dict):
        raise PagEquivError("A label must be text, a number, null or a list of these.")
    return tuple(map(_label_in, written)) if isinstance(written, list) else written


def _labelled(record: Any) -> Draft:
    if not isinstance(record, dict) or "label" not in record:
        raise PagEquivError(f'In version {LABELLED}, each graph must be an object with a "label".')
    draft = draft_of({key: value for key, value in record.items() if key != "label"})
    draft.label = (_label_in(record["label"]),)
    return draft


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
    if (version := document.get("version")) not in (PLAIN, LABELLED):
        raise PagEquivError(
            f"The file has format version {version!r}, and this release reads up to {LABELLED}. "
            "If it is newer, upgrade pag-equiv."
        )
    if not isinstance(document.get("graphs"), list):
        raise PagEquivError('"graphs" must be a list.')
    if version == PLAIN:
        return [draft_of(record) for record in document["graphs"]]
    drafts = [_labelled(record) for record in document["graphs"]]
    if repeated := [own[0] for own, n in Counter(d.label for d in drafts).items() if n > 1]:
        raise PagEquivError(f"Labels repeat: {listing(repeated)}. Give each graph its own.")
    return drafts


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
