"""Graphs from tigramite, whose array holds the whole link from i to j at ``[i, j, lag]``."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pag_equiv.equivalence.kinds import settled
from pag_equiv.errors import Note, PagEquivError
from pag_equiv.graph.edges import MIRRORED
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node, Nodes, as_nodes, require_size

from .arrays import checked_names, row_order

LINK = re.compile(r"[-<ox+*][-?!LR*][->ox+*]")
BLANKS = {"", "NA", "nan"}  # R and pandas write an empty string back as a missing value
_EDGES = {token: (token,) for token in MIRRORED} | {"+->": ("-->", "<->"), "<-+": ("<--", "<->")}
_MIRRORED = MIRRORED | {"+->": "<-+", "<-+": "+->"}


def from_tigramite(
    graph: ArrayLike | Mapping[str, Any],
    *,
    names: Iterable[Node] | None = None,
    latent: Nodes = (),
    selection: Nodes = (),
    kind: str | None = None,
) -> MixedGraph:
    """Read tigramite's array of strings, for a graph without time lags.

    Parameters
    ----------
    graph : array_like or dict
        The result of a search, or its ``"graph"``: an array of shape (N, N, 1), as ``tau_max=0``
        gives, or (N, N). A DataFrame's rows are aligned to its columns by label.
    names : iterable of str or int, optional
        The variables in order, such as tigramite's ``var_names``. By default X1..Xn, or a
        DataFrame's columns.
    latent, selection : node or iterable of nodes, optional
        As in `MixedGraph`.
    kind : {"mixed", "pag", "cpdag", "restricted"}, optional
        As in `MixedGraph`. Pass ``"cpdag"`` for the output of PCMCI+, whose ``o-o`` means ``---``.

    Returns
    -------
    MixedGraph
        The graph, in which ``+->`` becomes two edges, ``-->`` and ``<->``.

    Raises
    ------
    PagEquivError
        If a link has a time lag, a conflict such as ``x-x`` or an unfinished mark such as ``-?>``,
        or if the two cells of a pair disagree.

    Examples
    --------
    >>> print(from_tigramite([[[""], ["o->"]], [["<-o"], [""]]], names=["rain", "soil"]))
    rain o-> soil
    """
    given: Any = graph.get("graph") if isinstance(graph, Mapping) else graph
    links = without_lags(given)
    if hasattr(given, "columns"):
        links = links[row_order(as_nodes(given.index), as_nodes(given.columns))]
        names = given.columns if names is None else names
    nodes = checked_names(names, len(links))
    edges = edges_of(links, nodes, kind)
    if doubt := doubt_about(edges, kind):
        warnings.warn(doubt, Note, stacklevel=2)
    return settled(edges, nodes, latent, selection, kind)


def holds_links(array: NDArray[Any]) -> bool:
    if array.dtype.kind not in "US" or array.ndim < 2 or not array.nbytes:
        return False
    cells = set(np.char.decode(array, "latin-1").flat if array.dtype.kind == "S" else array.flat)
    return cells == {""} or any(map(LINK.fullmatch, cells))


def without_lags(graph: Any) -> NDArray[np.str_]:
    """Return the square of links at lag 0, if there are no others."""
    try:
        array = np.asarray(graph).astype(str)
    except ValueError:
        raise PagEquivError("tigramite's array has strings, in rows of one length.") from None
    if not 2 <= array.ndim <= 4 or array.shape[0] != array.shape[1] or not array.size:
        raise PagEquivError(
            f"The shape {array.shape} is not that of tigramite's graph, (N, N, 1) or (N, N). "
            'Pass its results["graph"].'
        )
    require_size(len(array))
    links = np.where(np.isin(array, list(BLANKS)), "", array).reshape(len(array), len(array), -1)
    if (links[:, :, 1:] != "").any():
        raise PagEquivError(
            "This is tigramite's array with time lags, which a graph here cannot hold. Search with "
            "tau_max set to 0, or name a node for each variable and lag."
        )
    return links[:, :, 0]


def edges_of(
    links: NDArray[np.str_], names: Sequence[Node], kind: str | None
) -> list[tuple[Node, str, Node]]:
    edges = []
    for i, j in np.argwhere(links != "").tolist():
        a, link, b, opposite = names[i], str(links[i, j]), names[j], str(links[j, i])
        if i == j:
            raise PagEquivError(
                f"{a!r} has the link {link[:40]!r} to itself, which in tigramite needs a time lag. "
                "Give the links at lag 0."
            )
        if link not in _EDGES:
            is_conflict = LINK.fullmatch(link) and "x" in link
            reason = "tigramite's mark for a conflict" if is_conflict else "no finished link"
            raise PagEquivError(
                f"Between {a!r} and {b!r} stands {link[:40]!r}, which is {reason}. Write one of "
                f"{' '.join(_EDGES)}, or an empty string for no edge."
            )
        if opposite != _MIRRORED[link]:
            raise PagEquivError(
                f"The link from {a!r} to {b!r} is {link!r}, but the opposite cell holds "
                f"{opposite[:40]!r}. At lag 0, tigramite has {_MIRRORED[link]!r} there. Correct "
                "one; a link with a time lag cannot be read."
            )
        if i < j:
            tokens = ("---",) if (link, kind) == ("o-o", "cpdag") else _EDGES[link]
            edges += [(a, token, b) for token in tokens]
    return edges


def doubt_about(edges: Iterable[tuple[Node, str, Node]], kind: str | None) -> str | None:
    """Return a warning if the links are those of PCMCI+: no complete PAG has only these."""
    tokens = {"-->" if token == "<--" else token for _, token, _ in edges}
    if kind is not None or tokens != {"o-o", "-->"}:
        return None
    return (
        "The links were read as a PAG's, as LPCMCI means them. If they come from PCMCI+, whose o-o "
        "is an undirected edge, pass kind='cpdag'."
    )
