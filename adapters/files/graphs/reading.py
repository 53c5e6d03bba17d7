"""Read graph files. The format is recognised from the content; a matrix's convention never is."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pag_equiv.classes.visibility import visible_edges
from pag_equiv.equivalence.kinds import has_token
from pag_equiv.equivalence.validity import is_mag
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph, require_graphs
from pag_equiv.graph.nodes import Node, Nodes, as_nodes

from .. import grids
from ..signatures import refuse_foreign
from ..source import FilePath, Source
from .definition import Clue, Format
from .draft import Draft
from .edge_strings import note_annotated_names
from .labels import with_given_names
from .lookalikes import refuse_lookalike, refuse_prose
from .registry import BY_NAME, recognise
from .request import Request

FORMATS = tuple(BY_NAME)
SAYS_MAG = "mag"


class Reading(NamedTuple):
    graphs: list[MixedGraph]
    used: frozenset[str]  # the shared options that applied to this file; SAYS_MAG if it says so
    may_be_pags: list[bool]  # for each graph: only the lack of a circle has decided its kind
    labels: list[Any]  # one for each graph, or none


def read_graphs(
    path: FilePath,
    *,
    format: str | None = None,
    convention: str | None = None,
    names: Iterable[Node] | None = None,
    symmetric: str | None = None,
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[MixedGraph] | dict[Any, MixedGraph]:
    """Read every graph in a file.

    Parameters
    ----------
    path : str or path-like
        The file. Its format is recognised from its content: our JSON or edge notation, Tetrad,
        dagitty, DOT, GML, GraphML, bnlearn, lavaan, a table of edges or a matrix.
    format : str, optional
        The format's name, to skip recognition. The manual's page on formats lists the names.
    convention : str, optional
        How a matrix encodes edges, as in `from_numpy`. It is never guessed, and is ``"adjacency"``
        unless given.
    names : iterable of str or int, optional
        The nodes of a matrix that has no labels, which are X1..Xn by default. In any format they
        replace causal-learn's X1..Xn, in order.
    symmetric : {"undirected", "bidirected"}, optional
        What two opposite arcs mean, in a matrix or a list of arcs without marks.
    latent, selection : node or iterable of nodes, optional
        Nodes to give these roles, besides those that the file marks.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        As in `MixedGraph`. It replaces the kind that the file states or implies. Pass ``"pag"``
        for FCI's output: without a circle it is read as one graph, and may pass as valid.
    encoding : str, optional
        The text's encoding, if it cannot be recognised.
    sheet : str, optional
        The sheet to read, in a workbook with several.

    Returns
    -------
    list of MixedGraph, or dict
        The graphs, in the order of the file. If `write_graphs` was given a mapping of labels to
        graphs, it is that mapping.

    Raises
    ------
    PagEquivError
        If the file cannot be read, or could mean different graphs. The message names the file.

    Warns
    -----
    FileNote
        If something in the file is worth checking, or an option does not apply to it.

    Examples
    --------
    >>> from pag_equiv.adapters import write_graphs
    >>> write_graphs(map(MixedGraph.from_text, ["A --> B", "A <-> B"]), "two.json")
    >>> [str(graph) for graph in read_graphs("two.json")]
    ['A --> B', 'A <-> B']
    """
    graphs, used, _, labels = _read(
        path, (), format, convention, names, symmetric, latent, selection, kind, encoding, sheet
    )
    if SAYS_MAG in used and any(map(_may_hide_confounders, graphs)):
        Source(str(path), b"").note(
            "It says mag, so a --> may hide a confounder, and the graph does not record that. For "
            "this MAG's own effects, give find_adjustment as_drawn='mag', and never as_drawn=True."
        )
    return dict(zip(labels, graphs, strict=True)) if labels else graphs


def _may_hide_confounders(graph: MixedGraph) -> bool:
    """Say whether ``as_drawn=True`` would take an invisible edge of this MAG as unconfounded."""
    if graph.kind != "mixed" or has_token(graph, "---") or not is_mag(graph):
        return False
    return not {edge for edge in graph.edges if edge.token == "-->"} <= set(visible_edges(graph))


def read_graph(
    path: FilePath, *, format: str | None = None, convention: str | None = None, **options: Any
) -> MixedGraph:
    """Read a file that holds one graph.

    Parameters
    ----------
    path : str or path-like
        The file. Its format is recognised from its content: our JSON or edge notation, Tetrad,
        dagitty, DOT, GML, GraphML, bnlearn, lavaan, a table of edges or a matrix.
    format : str, optional
        The format's name, to skip recognition. The manual's page on formats lists the names.
    convention : str, optional
        How a matrix encodes edges, as in `from_numpy`. It is never guessed, and is ``"adjacency"``
        unless given.
    **options
        The other options of `read_graphs`: ``names``, ``symmetric``, ``latent``, ``selection``,
        ``kind``, ``encoding`` and ``sheet``.

    Returns
    -------
    MixedGraph
        The graph, valid or not.

    Raises
    ------
    PagEquivError
        If the file cannot be read, could mean different graphs, or holds several.

    Warns
    -----
    FileNote
        If something in the file is worth checking, or an option does not apply to it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("model.dagitty").write_text("dag { A <- U -> B }")
    >>> read_graph("model.dagitty", latent="U")
    MixedGraph.from_text('U --> A; U --> B', latent=['U'])
    """
    graphs = read_graphs(path, format=format, convention=convention, **options)
    return only_graph(path, list(require_graphs(graphs)))


def only_graph(path: FilePath, graphs: Sequence[MixedGraph]) -> MixedGraph:
    if len(graphs) != 1:
        raise PagEquivError(f"{path}: The file holds {len(graphs)} graphs, where one is needed.")
    return graphs[0]


def read_sharing(path: FilePath, shared: Mapping[str, Any], **own: Any) -> Reading:
    """Read one file of a batch, with the options of `read_graphs`. ``None`` means not given.

    The ``shared`` options are meant for every file that needs them, so one that does not apply
    here gets no note. The file's ``own`` options come before them.
    """
    own = {name: value for name, value in own.items() if value is not None}
    offered = {name: v for name, v in shared.items() if v is not None and name not in own}
    return _read(path, offered.keys(), **own, **offered)


def _read(
    path: FilePath,
    shared: Collection[str],
    format: str | None = None,
    convention: str | None = None,
    names: Iterable[Node] | None = None,
    symmetric: str | None = None,
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    is_learned: bool = False,
) -> Reading:
    if format not in (None, *FORMATS):
        raise PagEquivError(f"Cannot read the format {format!r}. Use one of {listing(FORMATS)}.")
    source = Source.open(path, encoding)
    with source.named_errors():
        listed = None if names is None else as_nodes(tuple(names))
        request = Request(
            source, format, convention, symmetric, listed, sheet, shared, kind, is_learned
        )
        found = format_of(request)
        drafts = _parsed(request, found)
        if listed is not None and "names" not in found.read_options:
            drafts = with_given_names(request, drafts)
        hidden = as_nodes(latent), as_nodes(selection)
        graphs = [draft.graph(*hidden, kind) for draft in drafts]
    unused = _unused(request, found)
    for option, reason in unused.items():
        if option not in shared:
            source.note(f"The option {option}= was not used: {reason}.")
    _note_similar_names(source, drafts)
    if found.name not in ("json", "jsonl"):  # these hold names exactly as we were given them
        note_annotated_names(source, drafts)
    stated = {SAYS_MAG for draft in drafts if draft.is_mag}
    may_be_pags = [kind is None and draft.may_be_pag for draft in drafts]
    labels = [label for draft in drafts for label in draft.label]
    return Reading(graphs, frozenset(shared) - unused.keys() | stated, may_be_pags, labels)


def format_of(request: Request) -> Format:
    """A binary file is read as what it is, whichever format the caller names."""
    found = recognise(request, Clue.BYTES)
    if found is None:
        refuse_foreign(request.source.content, is_graph=True)
    if found is None and not recognise(request, Clue.KEY):
        refuse_lookalike(request)
    return found or BY_NAME.get(str(request.format)) or recognise(request) or BY_NAME["matrix"]


def _parsed(request: Request, format: Format) -> list[Draft]:
    try:
        return format.parse(request)
    except PagEquivError:
        likely = None
        with suppress(PagEquivError):
            likely = recognise(request, Clue.LINES)
        if request.format is None and not recognise(request):
            refuse_prose(request)
        if likely is None or likely is format:
            raise
    raise PagEquivError(f"This is {likely.title}, and not {format.title}. Leave out format=.")


def _unused(request: Request, format: Format) -> dict[str, str]:
    """Map each option that was given and did not apply to the reason."""
    source = request.source
    reasons = {
        option: f"it does not apply to {format.title}"
        for option in ("convention", "symmetric")
        if getattr(request, option) is not None and option not in format.read_options
    }
    if request.format not in (None, format.name):
        reasons["format"] = f"the file is {format.title}"
    if request.sheet is not None and not grids.is_workbook(source):
        reasons["sheet"] = "the file is no workbook"
    if source.encoding is not None and not source.follows_encoding:
        reasons["encoding"] = "the file states its own"
    return reasons | request.declined


def _note_similar_names(source: Source, drafts: list[Draft]) -> None:
    spellings = defaultdict(list)
    for name in dict.fromkeys(str(node) for draft in drafts for node in draft.nodes):
        spellings["".join(unicodedata.normalize("NFKC", name).casefold().split())].append(name)
    if similar := [" and ".join(map(repr, alike)) for alike in spellings.values() if alike[1:]]:
        rest = f"; and {len(similar) - 10:,} more" if similar[10:] else ""
        source.note(
            "Names that differ only in case or spacing were read as different nodes: "
            f"{'; '.join(similar[:10])}{rest}. If they are one node, spell it one way."
        )
