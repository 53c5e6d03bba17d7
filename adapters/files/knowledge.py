"""Background knowledge from Tetrad's knowledge file, or from a plain form that a person types.

tier: soil, rain
tier*: crop, weeds
required: rain --> crop
forbidden: soil --> weeds
randomized: fertiliser
unconfounded: rain
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import product

from pag_equiv.errors import LimitError, PagEquivError, listing
from pag_equiv.graph import notation
from pag_equiv.graph.nodes import Node, as_nodes
from pag_equiv.graph.spelling import near_misses
from pag_equiv.knowledge.statements import FORBIDDEN, REQUIRED, Knowledge, Pair

from .knowledge_lines import Lines, lines_of, names_in, tier_names
from .source import FilePath, LineError, Source

MAX_PAIRS = 1_000_000

_SECTIONS = {
    "addtemporal": "tier",
    "forbiddirect": FORBIDDEN,
    "requiredirect": REQUIRED,
    "forbiddengroup": FORBIDDEN,
    "requiredgroup": REQUIRED,
}
_TETRAD_TIER = re.compile(r"([0-9]{1,9})([*-]{0,2})(?:[\s,]+|$)")
_LINE_OF_NODES = re.compile(r"(randomi[sz]ed|unconfounded) *+:(.*)", re.IGNORECASE)
_PLAIN_LINE = re.compile(r"(tier|forbidden|required) *+([0-9]{0,9}) *+(\*?) *+:(.*)", re.IGNORECASE)


@dataclass
class _Statements:
    """What has been read so far, on the names that the data have."""

    nodes: dict[str, Node] | None
    tiers: dict[int, list[Node]] = field(default_factory=lambda: defaultdict(list))
    signs: dict[int, str] = field(default_factory=lambda: defaultdict(str))
    pairs: dict[str, list[Pair]] = field(default_factory=lambda: {FORBIDDEN: [], REQUIRED: []})
    randomized: list[Node] = field(default_factory=list)
    unconfounded: list[Node] = field(default_factory=list)
    unknown: dict[str, None] = field(default_factory=dict)

    def known(self, names: Iterable[str]) -> list[Node]:
        if self.nodes is None:
            return list(names)
        found = []
        for name in names:
            if name in self.nodes:
                found.append(self.nodes[name])
            else:
                self.unknown[name] = None
        return found

    def add_pairs(self, kind: str, causes: list[Node], effects: list[Node]) -> None:
        if len(self.pairs[kind]) + len(causes) * len(effects) > MAX_PAIRS:
            raise LimitError(f"It states more than {MAX_PAIRS:,} edges. Use tiers instead.")
        # A group may be on both sides. One name on both is a slip, which `Knowledge` reports.
        is_single = len(causes) == len(effects) == 1
        self.pairs[kind] += [(a, b) for a, b in product(causes, effects) if a != b or is_single]

    def knowledge(self) -> Knowledge:
        for number in [number for number in self.tiers if "-" in self.signs[number]]:
            beyond = [v for later, tier in self.tiers.items() if later > number + 1 for v in tier]
            self.add_pairs(FORBIDDEN, self.tiers[number], beyond)
        numbers = sorted(number for number, tier in self.tiers.items() if tier)
        return Knowledge(
            [self.tiers[number] for number in numbers],
            self.pairs[FORBIDDEN],
            self.pairs[REQUIRED],
            forbidden_within=[at for at, n in enumerate(numbers) if "*" in self.signs[n]],
            randomized=self.randomized,
            unconfounded=self.unconfounded,
        )


def read_knowledge(
    path: FilePath, *, nodes: Iterable[Node] | None = None, encoding: str | None = None
) -> Knowledge:
    """Read background knowledge from a text file, in the plain form or in Tetrad's.

    Each line of the plain form starts with ``tier:``, ``required:``, ``forbidden:``,
    ``randomized:`` or ``unconfounded:``. The last two may also stand in a file of Tetrad's.

    Parameters
    ----------
    path : str or os.PathLike
        The file. Its format is told from its content.
    nodes : iterable of nodes, optional
        The names of the data's columns. Statements about other names are left out, with a note.
    encoding : str, optional
        The text encoding, if it cannot be recognised.

    Returns
    -------
    Knowledge
        The file's statements.

    Raises
    ------
    PagEquivError
        If a line cannot be read, or the statements contradict one another.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "knowledge.txt")
    ...     _ = path.write_text("randomized: drug")
    ...     read_knowledge(path)
    Knowledge(randomized=['drug'])
    """
    source = Source.open(path, encoding)
    found = _Statements(None if nodes is None else {str(node): node for node in as_nodes(nodes)})
    with source.named_errors():
        lines = lines_of(source, found.nodes or ())
        if not lines:
            raise PagEquivError("The file is empty.")
        lines = _without_shared_lines(source, lines, found)
        if lines and lines[0][1].lower().split()[0] in ("/knowledge", *_SECTIONS):
            _read_tetrad(lines, found)
        else:
            _read_plain(source, lines, found)
        if found.unknown:
            source.note(
                f"The data lack {listing(found.unknown)}, so the statements about them were left "
                f"out.{near_misses(found.unknown, found.nodes or ())}"
            )
        return found.knowledge()


def _without_shared_lines(source: Source, lines: Lines, found: _Statements) -> Lines:
    """Read the lines that either format may have, and return the rest."""
    rest = []
    for line, text in lines:
        if not (parts := _LINE_OF_NODES.fullmatch(text)):
            rest.append((line, text))
        elif not (names := tier_names(source, line, parts[2], found.nodes or ())):
            raise LineError(line, f"Name the variables, as in '{parts[1]}: A, B'.")
        elif parts[1].lower() == "unconfounded":
            found.unconfounded += found.known(names)
        else:
            found.randomized += found.known(names)
    return rest


def _read_plain(source: Source, lines: Lines, found: _Statements) -> None:
    last_tier = 0
    for line, text in lines:
        if not (parts := _PLAIN_LINE.fullmatch(text)):
            raise LineError(
                line,
                f"Cannot read {text[:60]!r} as knowledge. Write 'tier: A, B', 'required: A --> B', "
                "'forbidden: A --> B', 'randomized: A' or 'unconfounded: A', or start a file of "
                "Tetrad's with /knowledge.",
            )
        kind, number, star, rest = parts.groups()
        if kind.lower() == "tier":
            last_tier = int(number) if number else last_tier + 1
            found.tiers[last_tier] += found.known(tier_names(source, line, rest, found.nodes or ()))
            found.signs[last_tier] += star
        else:
            for a, b in _arrows(line, rest):
                found.add_pairs(kind.lower(), found.known([a]), found.known([b]))


def _arrows(line: int, text: str) -> Iterator[tuple[str, str]]:
    # Outside quotes, a comma ends an edge too, and an arrow may be short and lack its spaces.
    typed = {",": ";", "->": " --> ", "-->": " --> ", "→": " --> ", "<-": " <-- ", "<--": " <-- "}
    text = re.sub(
        r'"[^"]*+"|<->|(?<= )o->|<-o(?= )|,|--?>|<--?|→', lambda m: typed.get(m[0], m[0]), text
    )
    try:
        chains = list(notation.statements(text))
    except PagEquivError as error:
        raise LineError(line, str(error)) from None
    for chain in chains:
        if len(chain) == 1 or not {"-->", "<--"}.issuperset(chain[1::2]):
            raise LineError(line, f"{' '.join(chain)[:60]!r} is not an edge like A --> B.")
        for a, token, b in zip(chain[::2], chain[1::2], chain[2::2], strict=False):
            yield (a, b) if token == "-->" else (b, a)


def _read_tetrad(lines: Lines, found: _Statements) -> None:
    first = lines[0][1].lower().split()
    separators = "," if first[1:] == ["comma"] else r",\s"
    # Tetrad writes a full stop for a space in a name.
    dotted = {name.replace(" ", "."): name for name in found.nodes or ()}

    def nodes_of(line: int, name: str) -> list[Node]:
        if found.nodes is None:
            if "*" in name:
                raise LineError(line, f"{name[:60]!r} has a wildcard. Give the columns as nodes=.")
            return [name]
        if name in found.nodes or "*" not in name:
            return found.known([name if name in found.nodes else dotted.get(name, name)])
        pattern = re.sub(r"[?\[]", r"[\g<0>]", name)
        return found.known([v for key, v in dotted.items() if fnmatchcase(key, pattern)] or [name])

    def all_in(line: int, text: str) -> list[Node]:
        return [node for name in names_in(line, text, separators) for node in nodes_of(line, name)]

    section = ""
    remaining = iter(lines[first[0] == "/knowledge" :])
    for line, text in remaining:
        if text.lower() in _SECTIONS:
            section = text.lower()
        elif section == "addtemporal" and (tier := _TETRAD_TIER.match(text)):
            found.tiers[int(tier[1])] += all_in(line, text[tier.end() :])
            found.signs[int(tier[1])] += tier[2]
        elif section.endswith("direct") and len(ends := names_in(line, text, separators)) == 2:
            found.add_pairs(_SECTIONS[section], *(nodes_of(line, end) for end in ends))
        elif section.endswith("group") and (to := next(remaining, None)):
            if to[1].lower() in _SECTIONS:
                raise LineError(line, _expected(section, text))
            found.add_pairs(_SECTIONS[section], all_in(line, text), all_in(*to))
        else:
            raise LineError(line, _expected(section, text))


def _expected(section: str, text: str) -> str:
    forms = {
        "poral": "a tier's number and then its names, or ",
        "irect": "two names, FROM TO, or ",
        "group": "a line of causes and then a line of effects, or ",
    }
    form = forms.get(section[-5:], "")
    return f"Cannot read {text[:60]!r}. Write {form}one of the sections {listing(_SECTIONS)}."
