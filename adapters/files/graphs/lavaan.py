"""lavaan's model syntax: ``=~`` for a factor's children, ``~`` for parents, ``~~`` for ``<->``.

lavaan's ``sem`` and ``cfa`` add some covariances that a model does not state. So those are added
in reading, and in writing each that the graph lacks is fixed at 0.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

from pag_equiv.equivalence.kinds import has_token
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph

from ..source import LineError
from .definition import Clue, Format, Style
from .draft import Draft
from .request import Request

MEASURED_BY, REGRESSED_ON, COVARIES = "=~", "~", "~~"
_NAME = re.compile(r"(?:[^\W\d_]|\.(?!\d))[\w.]*")
_OPERATOR = re.compile(r"(=\s?~|~~|~\*~|<~|~|:=|==|<|>|\|)")
_FIRST_FORMULA = re.compile(r"[\w.+\s]+(?:=\s?~|~~|<~|~)")
_R_STRING = re.compile(r"""\s*(?:[\w.]+\s*(?:<-|=)\s*)?(['"])(.*)\1\s*""", re.DOTALL)
_ZERO = re.compile(r"0(?:\.0*)?\s*\*\s*(.*)")
_BLOCK = re.compile(r"(group|level|block|class)\s*:(?!=)", re.IGNORECASE)
_REFUSED = {
    "~*~": "a scaling factor",
    "<~": "a composite",
    ":=": "a defined parameter",
    "==": "a constraint",
    "<": "a constraint",
    ">": "a constraint",
    "|": "a threshold",
}


class Formula(NamedTuple):
    line: int
    left: str
    operator: str
    right: str
    is_zero: bool = False


def _statements(text: str) -> list[tuple[int, str]]:
    """Return each statement with its first line. A line with no operator goes on with the last."""
    text = re.sub(r"[#!].*", "", text)
    if string := _R_STRING.fullmatch(text):
        text = "\n" * text.count("\n", 0, string.start(2)) + string[2]
    found: list[tuple[int, str]] = []
    for line, content in enumerate(text.split("\n"), 1):
        for part in filter(None, map(str.strip, content.split(";"))):
            if found and not (_OPERATOR.search(part) or _BLOCK.match(part)):
                found[-1] = found[-1][0], f"{found[-1][1]} {part}"
            else:
                found.append((line, part))
    return found


def _is_model(request: Request) -> bool:
    if "~" not in request.text or "--" in re.sub(r"[#!].*", "", request.text):
        return False
    formulas = [text for _, text in _statements(request.text) if not _BLOCK.match(text)]
    return bool(formulas and _FIRST_FORMULA.match(formulas[0]))


def _refusal(line: int, text: str, what: str) -> LineError:
    return LineError(
        line,
        f"{text!r} is {what} in lavaan's syntax, which a graph cannot hold. Keep only names, "
        "with =~, ~, ~~ and +.",
    )


def _name(line: int, term: str) -> str:
    if _NAME.fullmatch(term):
        return term
    if "*" in term or "?" in term:
        raise _refusal(line, term, "a fixed value, a start or a label")
    if term == "1":
        raise _refusal(line, "~ 1", "an intercept")
    if ":" in term:
        raise _refusal(line, term, "an interaction")
    raise LineError(line, f"{term!r} is no name in lavaan's syntax. Join names with +.")


def _formulas(text: str) -> Iterator[Formula]:
    for line, statement in _statements(text):
        if _BLOCK.match(statement):
            raise _refusal(line, statement, "a block of groups or levels")
        left, *rest = _OPERATOR.split(statement, maxsplit=1)
        if not rest:
            raise LineError(line, f"{statement!r} has none of =~, ~ and ~~. Add one.")
        operator = rest[0].replace(" ", "")
        if operator in _REFUSED:
            raise _refusal(line, operator, _REFUSED[operator])
        sides = (map(str.strip, side.split("+")) for side in (left, rest[1]))
        for a, b in product(*sides):
            zero = _ZERO.fullmatch(b) if operator == COVARIES else None
            b = _name(line, zero[1] if zero else b)
            if zero and a == b:
                raise _refusal(line, zero[0], "a fixed variance")
            yield Formula(line, _name(line, a), operator, b, bool(zero))


def _free_by_default(formulas: list[Formula]) -> Iterator[tuple[str, str]]:
    """Yield the pairs that ``sem`` and ``cfa`` let covary, among those that no formula names."""

    def names(operator: str, side: str) -> list[str]:
        return list(dict.fromkeys(getattr(f, side) for f in formulas if f.operator == operator))

    latent, indicators = names(MEASURED_BY, "left"), set(names(MEASURED_BY, "right"))
    outcomes, predictors = names(REGRESSED_ON, "left"), names(REGRESSED_ON, "right")
    stated = {frozenset((f.left, f.right)) for f in formulas if f.operator == COVARIES}
    caused = indicators.union(outcomes)
    # An observed predictor that has a ~~ is no longer taken as given.
    modelled = caused.union(latent, *stated)
    groups = (
        [name for name in latent if name not in caused],
        [name for name in predictors if name not in modelled],
        [name for name in outcomes if name not in predictors and name not in indicators],
    )
    for group in groups:
        yield from (pair for pair in combinations(group, 2) if frozenset(pair) not in stated)


def _lone_indicators(formulas: list[Formula]) -> list[Formula]:
    """lavaan fixes the error of a factor's only indicator at 0, unless its variance is named."""
    measured = [f for f in formulas if f.operator == MEASURED_BY]
    counts = Counter(f.left for f in measured)
    named = {f.left for f in formulas if f.operator == COVARIES and f.left == f.right}
    return [f for f in measured if counts[f.left] == 1 and f.right not in named]


def parse(request: Request) -> list[Draft]:
    draft, formulas = Draft(kind="mixed"), list(_formulas(request.source.text))
    if not formulas:
        raise PagEquivError("The file is empty.")
    if lone := _lone_indicators(formulas):
        line, factor, _, indicator, _ = lone[0]
        raise LineError(
            line,
            f"{indicator!r} is the only indicator of {factor!r}, so lavaan takes the two for one "
            "variable. Use one name for both, or give it an error with "
            f"'{indicator} ~~ {indicator}'.",
        )
    for line, left, operator, right, is_zero in formulas:
        draft.add_node(line, left)
        draft.add_node(line, right)
        if operator == MEASURED_BY:
            draft.add_edge(line, left, "-->", right)
            if left not in draft.latent:
                draft.latent.append(left)
        elif operator == REGRESSED_ON:
            draft.add_edge(line, right, "-->", left)
        elif left != right and not is_zero:
            draft.add_edge(line, left, "<->", right)
    if added := list(_free_by_default(formulas)):
        draft.edges += [(a, "<->", b) for a, b in added]
        request.source.note(
            f"lavaan's sem() and cfa() add {listing(f'{a} ~~ {b}' for a, b in added)}, so the "
            f"graph has <-> there. To leave one out, write '{added[0][0]} ~~ 0*{added[0][1]}'."
        )
    return [draft]


def render(graph: MixedGraph, style: Style) -> bytes:
    if graph.kind != "mixed" or graph.selection or has_token(graph, "---"):
        raise PagEquivError(
            "lavaan's syntax holds one graph of --> and <->, with no circle and no selection. "
            "Write a member of the class, as to_mag gives, or use JSON."
        )
    arrows = [(a, b) for a, token, b in graph.edges if token == "-->"]
    measured = [(a, b) for a, b in arrows if a in graph.latent and b not in graph.latent]
    # A latent is declared by =~, so one with no observed child is measured by its latent children.
    measured += [(a, b) for a, b in arrows if a in graph.latent - {v for v, _ in measured}]
    triples = [(a, MEASURED_BY, b) for a, b in measured]
    triples += [(b, REGRESSED_ON, a) for a, b in arrows if (a, b) not in measured]
    triples += [(a, COVARIES, b) for a, token, b in graph.edges if token == "<->"]
    triples += [(v, COVARIES, v) for v in graph.nodes if not graph.neighbors(v)]
    formulas = [Formula(0, str(a), operator, str(b)) for a, operator, b in triples]
    formulas += [Formula(0, f.right, COVARIES, f.right) for f in _lone_indicators(formulas)]
    formulas += [Formula(0, a, COVARIES, f"0*{b}") for a, b in _free_by_default(formulas)]
    terms: dict[tuple[str, str], list[str]] = {}
    for formula in formulas:
        terms.setdefault((formula.left, formula.operator), []).append(formula.right)
    lines = (
        f"{left} {operator} {' + '.join(right)}\n" for (left, operator), right in terms.items()
    )
    return "".join(lines).encode()


FORMAT = Format(
    name="lavaan",
    title="lavaan's syntax",
    clues={Clue.LINES: _is_model},
    parse=parse,
    render=render,
    suffixes=(".lav",),
)
