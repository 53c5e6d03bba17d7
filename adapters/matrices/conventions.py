"""The six ways to code a graph as a square matrix. The convention is never guessed."""

import math
from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from pag_equiv.equivalence.kinds import has_token
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, MIRRORED, TAIL, token_of, tokens_from
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.metrics.confusion import edges_by_pair

Matrix = NDArray[np.float64]
# From (M[a, b], M[b, a]) to the edges between a and b.
Codes = dict[tuple[float, float], frozenset[str]]

SYMMETRIC = {"bidirected": "<->", "undirected": "---"}
_WEIGHTED = ("adjacency", "lingam")
_NAN = math.inf  # stands for NaN in a key, since NaN equals nothing


def _both_ways(codes: dict[tuple[float, float], str]) -> Codes:
    table = {pair: frozenset(tokens.split()) for pair, tokens in codes.items()}
    return table | {(y, x): frozenset(map(MIRRORED.__getitem__, v)) for (x, y), v in table.items()}


def _by_marks(tail: int, arrowhead: int, circle: int) -> dict[tuple[float, float], str]:
    marks = {tail: TAIL, arrowhead: ARROWHEAD, circle: CIRCLE}
    return {(x, y): token_of(marks[x], marks[y]) for x, y in product(marks, repeat=2)}


def _ggm() -> dict[tuple[float, float], str]:
    parts = {"-->": (1, 0), "---": (10, 10), "<->": (100, 100)}
    return {
        (sum(parts[t][0] for t in tokens), sum(parts[t][1] for t in tokens)): " ".join(tokens)
        for size in (1, 2, 3)
        for tokens in combinations(parts, size)
    }


_CODES = {
    "adjacency": _both_ways({(1, 0): "-->"}),
    "causal-learn": _both_ways(_by_marks(-1, 1, 2) | {(4, 5): "--> <->", (4, 4): "--- <->"}),
    "pcalg-pag": _both_ways({(y, x): token for (x, y), token in _by_marks(3, 2, 1).items()}),
    "pcalg-cpdag": _both_ways({(0, 1): "-->", (1, 1): "---", (2, 2): "<->"}),
    "ggm": _both_ways(_ggm()),
    "lingam": _both_ways({(0, 1): "-->", (_NAN, _NAN): "<->"}),
}
CONVENTIONS = tuple(_CODES)


def check_symmetric(symmetric: str | None) -> None:
    if symmetric not in (None, *SYMMETRIC):
        raise PagEquivError(f"symmetric must be one of {listing(SYMMETRIC)}, not {symmetric!r}.")


def _codes(convention: str, symmetric: str | None) -> Codes:
    if convention not in CONVENTIONS:
        raise PagEquivError(f"Unknown convention {convention!r}. Use one of {listing(_CODES)}.")
    if symmetric is None:
        return _CODES[convention]
    check_symmetric(symmetric)
    if (1, 1) in _CODES[convention]:
        raise PagEquivError(
            f"The {convention} convention has its own code for every edge. Leave out symmetric=."
        )
    return _CODES[convention] | {(1, 1): frozenset([SYMMETRIC[symmetric]])}


def _pairs(matrix: Matrix, convention: str) -> dict[tuple[int, int], tuple[float, float]]:
    coded = np.where(np.isnan(matrix), _NAN, matrix != 0 if convention in _WEIGHTED else matrix)
    rows, columns = np.nonzero(np.triu((coded != 0) | (coded.T != 0), 1))
    places = zip(rows.tolist(), columns.tolist(), strict=True)
    values = zip(coded[rows, columns].tolist(), coded[columns, rows].tolist(), strict=True)
    return dict(zip(places, values, strict=True))


def decode(
    matrix: Matrix, names: Sequence[Node], convention: str, symmetric: str | None = None
) -> list[tuple[Node, str, Node]]:
    codes = _codes(convention, symmetric)
    unusable = np.isinf(matrix) if convention == "lingam" else ~np.isfinite(matrix)
    for a, b in np.argwhere(unusable)[:1]:
        value = "NaN" if np.isnan(matrix[a, b]) else "infinity"
        raise PagEquivError(
            f"Row {names[a]!r}, column {names[b]!r} holds {value}. "
            f"Use 0 for no edge.{_cures(matrix, convention)}"
        )
    for a in np.flatnonzero(np.diagonal(matrix))[:1]:
        if _is_covariance(matrix):
            raise PagEquivError(
                "This looks like a covariance or correlation matrix, and not a graph. If it is a "
                "graph, set the diagonal to 0."
            )
        raise PagEquivError(
            f"{names[a]!r} has {matrix[a, a]:g} on the diagonal, which is an edge to itself. "
            "Set the diagonal to 0."
        )
    edges = []
    for (a, b), code in _pairs(matrix, convention).items():
        if code not in codes:
            raise _unknown_code(matrix, names, (a, b), convention)
        edges += [(names[a], token, names[b]) for token in codes[code]]
    return edges


def _unknown_code(
    matrix: Matrix, names: Sequence[Node], pair: tuple[int, int], convention: str
) -> PagEquivError:
    a, b = pair
    both = f"{names[a]!r} and {names[b]!r}"
    if _pairs(matrix, convention)[pair] == (1, 1):
        return PagEquivError(
            f"{both} are nonzero in both directions, which the {convention} convention cannot "
            f"hold.{_cures(matrix, convention) or _say_what_pairs_are('')}"
        )
    return PagEquivError(
        f"{both} have the codes ({matrix[a, b]:g}, {matrix[b, a]:g}), unknown in the {convention} "
        f"convention.{_cures(matrix, convention) or ' Correct the two cells.'}"
    )


def _cures(matrix: Matrix, tried: str) -> str:
    """Name the readings under which the matrix would be a graph, the likeliest first."""
    fits = _fitting(matrix, tried)
    if not _is_binary(matrix) or (1, 1) not in _pairs(matrix, tried).values():
        return f" Its values fit {_either(fits)}." if fits else ""
    plain = _say_what_pairs_are("convention='adjacency' with " * ((1, 1) in _CODES[tried]))
    return plain + " Only if rows are effects and columns causes, pass convention='pcalg-cpdag'."


def _say_what_pairs_are(prefix: str) -> str:
    return (
        f" If such pairs are edges, pass {prefix}symmetric='undirected' as for a CPDAG, or "
        "symmetric='bidirected' for hidden causes."
    )


def _is_covariance(matrix: Matrix) -> bool:
    has_variances = len(matrix) > 1 and (np.diagonal(matrix) > 0).all()
    return bool(has_variances and (matrix % 1).any() and np.allclose(matrix, matrix.T))


def _is_binary(matrix: Matrix) -> bool:
    return bool(np.isin(matrix, (0, 1)).all())


def _fitting(matrix: Matrix, tried: str) -> list[str]:
    if np.isinf(matrix).any() or np.diagonal(matrix).any():
        return []
    return [
        name
        for name, codes in _CODES.items()
        if name != tried and set(_pairs(matrix, name).values()) <= codes.keys()
    ]


def _either(conventions: Sequence[str]) -> str:
    return " or ".join(f"convention={name!r}" for name in conventions)


def flattening(matrix: Matrix, convention: str, symmetric: str | None) -> str | None:
    """Return a warning if ``symmetric`` merges cells that look like the codes of marks."""
    if symmetric is None or convention not in _WEIGHTED or _is_binary(matrix):
        return None
    if (1, 1) not in _pairs(matrix, convention).values():
        return None
    if not (fits := [name for name in _fitting(matrix, convention) if name not in _WEIGHTED]):
        return None
    return (
        f"Every pair that is nonzero both ways was read as {SYMMETRIC[symmetric]}, but the values "
        f"look like codes for marks. If they are, pass {_either(fits)} in place of symmetric=."
    )


def encode(graph: MixedGraph, convention: str, symmetric: str | None = None) -> Matrix:
    """Return the matrix, in the order of ``graph.nodes``."""
    code_of = {tokens: code for code, tokens in _codes(convention, symmetric).items()}
    clashes = graph.kind == "cpdag" if convention == "pcalg-pag" else graph.kind != "cpdag"
    if convention.startswith("pcalg") and clashes and has_token(graph, "---"):
        raise PagEquivError(
            f"In the {convention} convention, --- would change between 'selection' and 'not "
            "oriented'. Use convention='pcalg-cpdag' for a CPDAG, else convention='pcalg-pag'."
        )
    position = {node: at for at, node in enumerate(graph.nodes)}
    matrix = np.zeros((len(position), len(position)))
    for edges in edges_by_pair(graph).values():
        a, _, b = edges[0]
        tokens = frozenset(tokens_from(a, edges).split())
        if tokens not in code_of:
            able = [f"convention={name!r}" for name, c in _CODES.items() if tokens in c.values()]
            raise PagEquivError(
                f"The {convention} convention cannot hold {' with '.join(map(str, edges))}. "
                f"Use {' or '.join(able) or 'the JSON format'}."
            )
        matrix[position[a], position[b]], matrix[position[b], position[a]] = code_of[tokens]
    matrix[matrix == _NAN] = math.nan
    return matrix


def implied_kind(convention: str) -> str | None:
    # pcalg's PAG codes also serve for DAGs and MAGs, so they imply no kind.
    return "cpdag" if convention == "pcalg-cpdag" else None
