"""BIF, the Bayesian Interchange Format: categorical variables and their tables of probabilities."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pag_equiv.errors import LimitError, PagEquivError, listing
from pag_equiv.graph.spelling import did_you_mean
from pag_equiv.simulation.networks import ProbabilityTable

from .source import LineError

# A row of defaults fills a table that doubles with each parent, so a short file can ask for any.
MAX_PROBABILITIES = 10_000_000
MAX_PARENTS = 30
SUM_TOLERANCE = 0.01  # as bnlearn's

# Commas and the bar may be left out, so they count as spaces.
_GAP = re.compile(r"(?:[\s,|]++|//[^\n]*+|/\*.*?\*/)*+", re.S)
_TOKEN = re.compile(r'"[^"\n]*+"|[{}()\[\];]|(?:[^\s,|{}()\[\];"/]|/(?![/*]))++')
_PROPERTY = re.compile(r'(?:"[^"\n]*+"|[^;])*+;')
_SIGNS = frozenset("{}()[];")


class _Scanner:
    """``token`` is the next one, or ``""`` at the end, and ``line`` is where it stands."""

    def __init__(self, text: str) -> None:
        self._text, self._start, self._end = text, 0, 0
        self.token, self.line = "", 1
        self.take()

    def take(self) -> str:
        taken, gap = self.token, _GAP.match(self._text, self._end)
        assert gap is not None
        if gap.end() == len(self._text):
            self.token = ""
            return taken
        self.line += self._text.count("\n", self._start, gap.end())
        if not (found := _TOKEN.match(self._text, gap.end())):
            raise LineError(self.line, "A quote or a comment starts here and never ends. Close it.")
        self.token, (self._start, self._end) = found[0], found.span()
        return taken

    def unexpected(self, wanted: str) -> LineError:
        found = repr(self.token[:40]) if self.token else "the end of the file"
        return LineError(self.line, f"Expected {wanted}, and found {found}. Correct the file.")

    def expect(self, token: str) -> None:
        if self.token.lower() != token:
            raise self.unexpected(repr(token))
        self.take()

    def name(self, what: str) -> str:
        if self.token in _SIGNS or not self.token.strip('"'):
            raise self.unexpected(what)
        return self.take().strip('"')

    def names_until(self, closing: str, what: str) -> list[str]:
        names = []
        while self.token != closing:
            names.append(self.name(f"{what} or {closing!r}"))
        self.take()
        return names

    def numbers(self) -> list[float]:
        numbers = []
        while self.token != ";":
            try:
                numbers.append(float(self.token))
            except ValueError:
                raise self.unexpected("a probability or ';'") from None
            self.take()
        self.take()
        return numbers

    def statements(self) -> Iterator[str]:
        """Yield the first token of each statement of a block, which the caller then reads."""
        self.expect("{")
        while self.token != "}":
            if self.token.lower() != "property":
                yield self.token.lower()
            elif rest := _PROPERTY.match(self._text, self._end):
                self._end = rest.end()
                self.take()
            else:
                raise LineError(self.line, "The property never ends. Put a ';' after it.")
        self.take()


class _Entry(NamedTuple):
    """``kind`` is ``"table"``, ``"default"``, or ``"("`` for the row of these parents' states."""

    line: int
    kind: str
    given: list[str]
    numbers: list[float]


class _Block(NamedTuple):
    line: int
    parents: list[str]
    entries: list[_Entry]


States = dict[str, tuple[str, ...]]


def read_bif(text: str) -> tuple[dict[str, ProbabilityTable], dict[str, int]]:
    """Return each variable's table, and the line on which that starts."""
    states, declared_at, blocks = _parse(_Scanner(text))
    for node, block in blocks.items():
        if unknown := [name for name in (node, *block.parents) if name not in states]:
            hint = did_you_mean(unknown[:1], states) or " Declare it."
            raise LineError(block.line, f"There is no variable {unknown[0]!r}.{hint}")
    if bare := [node for node in states if node not in blocks]:
        raise LineError(declared_at[bare[0]], f"{bare[0]!r} has no probabilities. Add its table.")
    _require_room(states, blocks)
    tables = {node: _table(node, blocks[node], states) for node in states}
    return tables, {node: block.line for node, block in blocks.items()}


def _parse(scanner: _Scanner) -> tuple[States, dict[str, int], dict[str, _Block]]:
    states: States = {}
    declared_at: dict[str, int] = {}
    blocks: dict[str, _Block] = {}
    while keyword := scanner.token.lower():
        line = scanner.line
        if keyword == "network":
            while scanner.token != "{":
                scanner.name("'{'")
            for _ in scanner.statements():
                raise scanner.unexpected("a property or '}'")
        elif keyword == "variable":
            scanner.take()
            if (node := scanner.name("a variable's name")) in states:
                raise LineError(line, f"The variable {node!r} is declared twice. Remove one.")
            states[node], declared_at[node] = _states(scanner, node), line
        elif keyword == "probability":
            scanner.take()
            scanner.expect("(")
            node, parents = scanner.name("a variable"), scanner.names_until(")", "a variable")
            if node in blocks:
                raise LineError(line, f"{node!r} has a second table. Remove one.")
            if len({node, *parents}) <= len(parents):
                raise LineError(line, f"The table of {node!r} names a variable twice. Remove one.")
            blocks[node] = _Block(line, parents, list(_entries(scanner)))
        else:
            raise scanner.unexpected("'variable' or 'probability'")
    if not states:
        raise PagEquivError("It declares no variable. Choose a BIF file that holds a network.")
    return states, declared_at, blocks


def _states(scanner: _Scanner, node: str) -> tuple[str, ...]:
    line, states = scanner.line, list[str]()
    for _ in scanner.statements():
        if states:
            raise scanner.unexpected("a property or '}'")
        line = scanner.line
        for token in "type", "discrete", "[":
            scanner.expect(token)
        count = scanner.name("the number of states")
        scanner.expect("]")
        scanner.expect("{")
        states = scanner.names_until("}", "a state")
        if scanner.token == ";":
            scanner.take()
        if count != str(len(states)):
            raise LineError(
                line,
                f"{node!r} should have {count} states, and lists {len(states)}: {listing(states)}. "
                "Correct the number, or put a state with a space in double quotes.",
            )
    if not states or len(set(states)) < len(states):
        raise LineError(line, f"{node!r} needs a list of states, each named once. Correct it.")
    return tuple(states)


def _entries(scanner: _Scanner) -> Iterator[_Entry]:
    for kind in scanner.statements():
        if kind not in ("table", "default", "("):
            raise scanner.unexpected("'table', 'default', a row in brackets or '}'")
        line = scanner.line
        scanner.take()
        given = scanner.names_until(")", "a state") if kind == "(" else []
        yield _Entry(line, kind, given, scanner.numbers())


def _require_room(states: States, blocks: dict[str, _Block]) -> None:
    total = 0
    for node, block in blocks.items():
        total += math.prod(len(states[name]) for name in (node, *block.parents[:MAX_PARENTS]))
        if total > MAX_PROBABILITIES or len(block.parents) > MAX_PARENTS:
            raise LimitError(
                f"With the table of {node!r} on line {block.line}, the network passes the limit of "
                f"{MAX_PROBABILITIES:,} probabilities in all, or {MAX_PARENTS} parents a variable. "
                "Give it fewer parents or states."
            )


def _table(node: str, block: _Block, states: States) -> ProbabilityTable:
    shape, count = tuple(len(states[parent]) for parent in block.parents), len(states[node])
    places = [{state: at for at, state in enumerate(states[p])} for p in block.parents]
    chances, default = np.full((*shape, count), np.nan), None
    for entry in block.entries:
        if entry.kind == "default":
            is_repeated, default = default is not None, _rows(node, entry, count, 1)
        else:
            part = chances[() if entry.kind == "table" else _place(entry, block.parents, places)]
            is_repeated = not np.isnan(part).all()
            part[...] = _rows(node, entry, count, part.size // count).reshape(part.shape)
        if is_repeated:
            raise LineError(entry.line, f"These probabilities of {node!r} came before. Keep one.")
    if (are_missing := np.isnan(chances[..., 0])).any():
        if default is None:
            first = np.unravel_index(are_missing.argmax(), shape) if shape else ()
            given = ", ".join(states[p][at] for p, at in zip(block.parents, first, strict=True))
            lacks = f"the row ({given})" if given else "its probabilities"
            raise LineError(block.line, f"The table of {node!r} lacks {lacks}. Add the line.")
        chances[are_missing] = default
    return ProbabilityTable(tuple(block.parents), states[node], chances)


def _place(entry: _Entry, parents: Sequence[str], places: list[dict[str, int]]) -> tuple[int, ...]:
    """Rows are matched by their labels, since writers list them in different orders."""
    if len(entry.given) != len(parents):
        raise LineError(
            entry.line,
            f"The row names {len(entry.given)} states. Give one for each parent: "
            f"{listing(parents) or 'there is none'}.",
        )
    for parent, state, known in zip(parents, entry.given, places, strict=True):
        if state not in known:
            raise LineError(
                entry.line, f"{state!r} is no state of {parent!r}. Use one of {listing(known)}."
            )
    return tuple(known[state] for state, known in zip(entry.given, places, strict=True))


def _rows(node: str, entry: _Entry, states: int, rows: int) -> NDArray[np.float64]:
    """In a whole table the child varies slowest, and the last parent fastest."""
    if len(entry.numbers) != states * rows:
        raise LineError(
            entry.line,
            f"{node!r} needs {states * rows:,} probabilities here, and has "
            f"{len(entry.numbers):,}. Give one for each state, with a point as the decimal mark.",
        )
    chances = np.array(entry.numbers).reshape(states, rows).T
    if not (np.isfinite(chances) & (chances >= 0)).all():
        raise LineError(entry.line, f"A probability of {node!r} is not from 0 to 1. Correct it.")
    sums = chances.sum(axis=1, keepdims=True)
    if (are_off := abs(sums - 1) > SUM_TOLERANCE + 1e-12).any():
        raise LineError(
            entry.line,
            f"The probabilities of {node!r} sum to {sums[are_off][0]:g}. Make them sum to 1.",
        )
    return np.asarray(chances / sums)
