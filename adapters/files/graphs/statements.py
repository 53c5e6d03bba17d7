"""The grammar that DOT and dagitty share: nodes, chains of edges, groups and attributes.

pydot is not used for DOT: its time doubles with each level of braces, it prints its errors, and it
knows none of dagitty's arrows, which may stand in a digraph too.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..source import LineError
from .limits import require_depth, require_edges

# Keys in lower case. A key without a value has "true", and any key that is not read becomes OTHER.
Attributes = dict[str, str]
OTHER = ""
_WORDS = ("name", "quoted", "html")
_DEFAULTS = ("node", "edge", "graph")


class Lexeme(NamedTuple):
    kind: str  # one of _WORDS, "arrow", "end", or the sign itself
    text: str
    line: int


class Link(NamedTuple):
    line: int
    a: str
    arrow: str
    b: str
    attributes: Attributes
    own: Attributes  # those that the statement itself gives, without the defaults


@dataclass
class Body:
    """What one graph's braces hold."""

    nodes: dict[str, Attributes] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    settings: Attributes = field(default_factory=dict)
    has_defaults: bool = False


@dataclass
class _Scope:
    """A graph or a group. A subgraph that is named again goes on where it left off."""

    defaults: dict[str, Attributes] = field(default_factory=dict)  # with the inherited ones
    own: dict[str, Attributes] = field(default_factory=lambda: {key: {} for key in _DEFAULTS})
    nodes: dict[str, None] = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)


class Parser:
    """``vet`` sees each attribute's key, its value, and whether it stands on a single node.

    It returns the value to keep, or ``None`` for an attribute that is not read.
    """

    def __init__(
        self,
        lexemes: Iterator[Lexeme],
        vet: Callable[[Lexeme, Lexeme, bool], str | None],
        is_dot: bool,
    ) -> None:
        self._rest, self._vet, self._is_dot = lexemes, vet, is_dot
        self._body = Body()
        self.next = next(lexemes)

    def take(self, *kinds: str, expected: str) -> Lexeme:
        taken = self.next
        if taken.kind not in kinds:
            raise LineError(taken.line, f"Expected {expected}, but found {taken.text[:60]!r}.")
        self.next = next(self._rest, taken)
        return taken

    def skip(self, *kinds: str) -> bool:
        return self.next.kind in kinds and bool(self.take(*kinds, expected=""))

    def body(self, closing: str) -> Body:
        self._body = Body()
        scope = _Scope()
        self._group(0, closing, scope, {"node": {}, "edge": {}})
        self._body.settings = scope.defaults["graph"]
        return self._body

    def _group(
        self, depth: int, closing: str, scope: _Scope, outer: dict[str, Attributes]
    ) -> list[str]:
        """Read up to ``closing``, and return the group's nodes."""
        require_depth(depth, "Groups")
        scope.defaults = {key: outer[key] | scope.own[key] for key in ("node", "edge")}
        scope.defaults["graph"] = {}
        while not self.skip(closing):
            scope.nodes.update(dict.fromkeys(self._statement(depth, scope)))
        return list(scope.nodes)

    def _statement(self, depth: int, scope: _Scope) -> list[str]:
        first = self._opening()
        word = first.text.lower() if first.kind == "name" else None
        if self._is_dot and word in _DEFAULTS and self.next.kind == "[":
            scope.own[word] |= self._attributes(word == "node")
            scope.defaults[word] |= scope.own[word]
            self._body.has_defaults |= word != "graph"
            return []
        if first.kind == "name" and first.text in _DEFAULTS:
            raise LineError(first.line, f"{first.text!r} is reserved. Put the name in quotes.")
        if first.kind != "{" and self.next.kind == "=":
            self._assign(scope.defaults["graph"], first, False)
            return []
        left = self._operand(first, depth, scope)
        if self.next.kind == "arrow":
            return self._chain(left, depth, scope)
        is_group = first.kind == "{" or (self._is_dot and word == "subgraph")
        attributes = self._attributes(not is_group)
        for node in () if is_group else left:
            self._body.nodes[node].update(attributes)
        return left

    def _chain(self, left: list[str], depth: int, scope: _Scope) -> list[str]:
        links, mentioned = self._body.links, left.copy()
        attributes = dict(scope.defaults["edge"])
        own: Attributes = {}
        while self.next.kind == "arrow":
            _, arrow, line = self.take("arrow", expected="an edge")
            right = self._operand(self._opening(), depth, scope)
            require_edges(len(links) + len(left) * len(right))
            links += [Link(line, a, arrow, b, attributes, own) for a in left for b in right]
            mentioned += right
            left = right
        own.update(self._attributes(False))
        attributes.update(own)
        return mentioned

    def _opening(self) -> Lexeme:
        return self.take(*_WORDS, "{", expected="a node, a group or a closing brace")

    def _operand(self, first: Lexeme, depth: int, scope: _Scope) -> list[str]:
        defaults, inner = scope.defaults, None
        if self._is_dot and (first.kind, first.text.lower()) == ("name", "subgraph"):
            if self.next.kind in _WORDS:
                inner = scope.subgraphs.setdefault(self.take(*_WORDS, expected="").text, _Scope())
            first = self.take("{", expected="the subgraph's opening brace")
        if first.kind == "{":
            return self._group(depth + 1, "}", inner or _Scope(), defaults)
        names = [self._node(first, defaults)]
        while self._is_dot and self.skip(","):
            names.append(self._node(self.take(*_WORDS, expected="a node"), defaults))
        return names

    def _node(self, name: Lexeme, defaults: dict[str, Attributes]) -> str:
        if not name.text:
            raise LineError(name.line, "A node has an empty name. Name it.")
        if name.text not in self._body.nodes:
            self._body.nodes[name.text] = dict(defaults["node"])
        while self.skip(":"):  # a port says where an edge touches the node
            self.take(*_WORDS, expected="a port")
        return name.text

    def _attributes(self, is_on_node: bool) -> Attributes:
        found: Attributes = {}
        while self.skip("["):
            while not self.skip("]"):
                if not self.skip(","):
                    self._assign(
                        found, self.take(*_WORDS, expected="an attribute or ]"), is_on_node
                    )
        return found

    def _assign(self, attributes: Attributes, key: Lexeme, is_on_node: bool) -> None:
        has_value = self.skip("=")
        value = self.take(*_WORDS, expected="a value") if has_value else key._replace(text="true")
        key = key._replace(text=key.text.lower())
        kept = self._vet(key, value, is_on_node)
        attributes[OTHER if kept is None else key.text] = kept or ""
