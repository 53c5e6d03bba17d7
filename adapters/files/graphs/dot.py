"""Graphviz's DOT, as this package, causal-learn, Tetrad and DoWhy write it, or styled by hand."""

import re
import unicodedata
from urllib.parse import quote, unquote

from pag_equiv.errors import listing
from pag_equiv.graph.edges import ARROWHEAD, CIRCLE, TAIL, marks_of, token_of
from pag_equiv.graph.mixed_graph import MixedGraph

from ..source import LineError, Source
from . import dagitty
from .arcs import settle_arcs
from .attributes import KIND, is_latent, is_selection, is_true, stated_token
from .bootstraps import is_mostly_absent, note_seldom
from .definition import Clue, Format, Style
from .dot_syntax import EXACT_NAME, as_label, bodies, shown, start_of
from .draft import Draft
from .labels import names_from
from .request import Request
from .statements import Attributes, Body, Link

_SHAPES = {TAIL: "none", ARROWHEAD: "normal", CIRCLE: "odot"}
_POINTED = re.compile("(?:o?[lr]?(?:normal|vee)|open|halfopen|empty)+")
_DRAWN_ENDS = {"forward": (0, 1), "back": (1, 0), "both": (1, 1), "none": (0, 0)}
_MARK_KEYS = {"dir", "arrowtail", "arrowhead"}


def parse(request: Request) -> list[Draft]:
    source = request.source
    drafts = [_draft(source, body, "strict" in header) for header, body in bodies(source)]
    return note_seldom(source, settle_arcs(request, drafts))


def _draft(source: Source, body: Body, is_strict: bool) -> Draft:
    links = _visible(source, _merged(body.links) if is_strict else body.links)
    joined = {node for link in links for node in (link.a, link.b)}
    nodes = {v: a for v, a in body.nodes.items() if v in joined or not _is_styled(a, "invis")}
    name_of = names_from(source, {node: _label(node, a) for node, a in nodes.items()})
    draft = Draft(dict.fromkeys(name_of.values()), kind=body.settings.get(KIND))
    for node, attributes in _with_roles(source, body).items():
        if node in nodes and _is_marked(attributes, dagitty.LATENT, is_latent(attributes)):
            draft.latent.append(name_of[node])
        if node in nodes and _is_marked(attributes, dagitty.SELECTED, is_selection(attributes)):
            draft.selection.append(name_of[node])
    for link in links:
        a, token, b = name_of[link.a], _token(link), name_of[link.b]
        draft.add_edge(link.line, a, token, b)
        if is_mostly_absent(link.attributes.get("label", "")):
            draft.seldom.append((a, token or "-->", b))
    _note_undrawn(source, links)
    return draft


def _merged(links: list[Link]) -> list[Link]:
    """In a strict graph, an edge that is stated again gains its own attributes, and no default."""
    merged: dict[tuple[str, ...], Link] = {}
    for link in links:
        ends = sorted((link.a, link.b)) if link.arrow == "--" else (link.a, link.b)
        first = merged.get(key := (link.arrow, *ends), link)
        merged[key] = first._replace(
            attributes=first.attributes | link.own, own=first.own | link.own
        )
    return list(merged.values())


def _is_styled(attributes: Attributes, style: str) -> bool:
    return style in attributes.get("style", "")


def _visible(source: Source, links: list[Link]) -> list[Link]:
    if unseen := [link for link in links if _is_styled(link.attributes, "invis")]:
        source.note(
            "Edges with style=invis only place the nodes, and were left out; the first is on "
            f"line {unseen[0].line}."
        )
    return [link for link in links if not _is_styled(link.attributes, "invis")]


def _label(node: str, attributes: Attributes) -> str:
    if EXACT_NAME in attributes:
        return unquote(attributes[EXACT_NAME])
    return shown(attributes.get("label", ""), node)


def _is_marked(attributes: Attributes, aliases: set[str], is_stated: bool) -> bool:
    return is_stated or any(is_true(attributes.get(alias)) for alias in aliases)


def _with_roles(source: Source, body: Body) -> dict[str, Attributes]:
    """A shape or a style is a role only in a file that is laid out as its writer does it."""
    is_generated = (
        not body.has_defaults
        and all("label" in attributes for attributes in body.nodes.values())
        and all(link.attributes.keys() >= _MARK_KEYS for link in body.links)
    )
    looks: dict[tuple[str, str], str] = {}
    if is_generated and all(node.isdecimal() for node in body.nodes):  # by causal-learn
        looks = {("shape", "square"): "latent"}
    elif is_generated and _is_from_first_release(body):
        looks = {("style", "dashed"): "latent", ("shape", "box"): "selection"}
    nodes = {
        node: {looks[look]: "true" for look in attributes.items() if look in looks} | attributes
        for node, attributes in body.nodes.items()
    }
    dashed = [v for v, a in nodes.items() if _is_styled(a, "dashed") and not is_latent(a)]
    if 0 < len(dashed) < len(nodes):
        source.note(
            f"The dashed nodes {listing((_label(v, nodes[v]) or v for v in dashed), 10)} are not "
            "marked in the file. If they are unmeasured, mark them latent."
        )
    return nodes


def _is_from_first_release(body: Body) -> bool:
    return (
        not body.settings
        and list(body.nodes) == [f"n{at}" for at in range(len(body.nodes))]
        and all(node.keys() <= {"label", "style", "shape"} for node in body.nodes.values())
        and all(link.attributes.keys() == _MARK_KEYS for link in body.links)
    )


def _token(link: Link) -> str | None:
    """Return the edge's marks, or ``None`` for a plain arrow."""
    line, _, arrow, _, attributes, _ = link
    stated = {key: attributes[key].lower() for key in _MARK_KEYS if attributes.get(key)}
    if not stated:
        return stated_token(attributes) or (None if arrow == "->" else dagitty.ARROWS[arrow])
    if arrow not in ("->", "--"):
        raise LineError(line, f"The marks are given by {arrow} and by attributes. Write -> here.")
    drawn = (arrow == "->" and _has_tail_mark(link), arrow == "->")
    if "dir" in stated and stated["dir"] not in _DRAWN_ENDS:
        raise LineError(line, f"Unknown dir={stated['dir'][:40]}. Use {listing(_DRAWN_ENDS)}.")
    tail, head = (
        _mark(line, stated.get(key, "normal")) if is_drawn else TAIL
        for key, is_drawn in zip(
            ("arrowtail", "arrowhead"), _DRAWN_ENDS.get(stated.get("dir", ""), drawn), strict=True
        )
    )
    token = token_of(tail, head)
    return None if token == "-->" and "arrowtail" not in stated else token


def _has_tail_mark(link: Link) -> bool:
    """A default that is pointed only styles the edges with dir=both. A circle is no style."""
    return bool(link.own.get("arrowtail")) or link.attributes.get("arrowtail", "").lower() == "odot"


def _mark(line: int, shape: str) -> str:
    if shape in ("none", "odot"):
        return TAIL if shape == "none" else CIRCLE
    if _POINTED.fullmatch(shape):
        return ARROWHEAD
    raise LineError(
        line,
        f"The arrow shape {shape[:40]!r} is no known mark. Use normal for an arrowhead, odot for "
        "a circle, or none for a tail.",
    )


def _note_undrawn(source: Source, links: list[Link]) -> None:
    """Without dir, Graphviz draws only the head of a ``->``."""
    lines: dict[str, int] = {}
    for link in links:
        line, _, arrow, _, attributes, _ = link
        shaped = {key for key in _MARK_KEYS if attributes.get(key, "").lower() not in ("", "none")}
        if attributes.get("dir"):
            continue
        if arrow == "--" and shaped:
            lines.setdefault(
                "the edge was read as ---, since Graphviz draws no arrowhead or arrowtail on --. "
                "If they are marks, add dir=forward or dir=both.",
                line,
            )
        elif "arrowtail" in shaped:
            reading = "arrowtail was read as a mark, though"
            if not _has_tail_mark(link):
                reading = "the default arrowtail was not read as a mark, since"
            lines.setdefault(f"{reading} Graphviz draws it only with dir=both.", line)
    for message, line in lines.items():
        source.note(f"On line {line}, {message}")


def render(graph: MixedGraph, _: Style) -> bytes:
    number = {node: at for at, node in enumerate(graph.nodes)}
    lines = ["digraph {", f'  {KIND}="{graph.kind}";']
    for node, at in number.items():
        name = str(node)
        extras = ", style=dashed, latent=true" * (node in graph.latent)
        extras += ", shape=box, selection=true" * (node in graph.selection)
        if re.search("[\0\r]", name) or not unicodedata.is_normalized("NFC", name):
            extras += f', {EXACT_NAME}="{quote(name)}"'  # a label would not read back the same
        lines.append(f'  n{at} [label="{as_label(name)}"{extras}];')
    for a, token, b in graph.edges:
        at_a, at_b = (_SHAPES[mark] for mark in marks_of(token))
        lines.append(
            f"  n{number[a]} -> n{number[b]} [dir=both, arrowtail={at_a}, arrowhead={at_b}];"
        )
    return "\n".join([*lines, "}\n"]).encode()


FORMAT = Format(
    name="dot",
    title="DOT",
    clues={
        Clue.OPENING: lambda request: start_of(request.text) == 0,
        Clue.BLOCK: lambda request: start_of(request.text) is not None,
    },
    parse=parse,
    read_options=("symmetric",),
    render=render,
    suffixes=(".dot", ".gv"),
)
