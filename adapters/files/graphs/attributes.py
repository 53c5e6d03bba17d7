"""What the attributes of nodes and edges mean, in networkx, DOT, GML and GraphML alike."""

import html
import re
from collections.abc import Mapping
from typing import Any

KIND = "pag_equiv_kind"

_NO = {"false", "f", "no", "n", "off", "0", "0.0"}
_BLANK = {"", "none", "null", "nan", "na", "<na>"}
_TYPES = {"directed": "-->", "bidirected": "<->", "undirected": "---"}


def plain(value: Any) -> str:
    """pydot leaves the quotes on a value."""
    return str(value).strip("\"' ").lower()


def is_true(value: Any) -> bool:
    """Files hold every value as text, in which "False" and "no" are false."""
    return plain(value) not in _NO | _BLANK and bool(value)


def is_latent(attributes: Mapping[str, Any]) -> bool:
    """Read our mark, y0's ``hidden``, dagitty's ``unobserved`` and DoWhy's ``observed="no"``."""
    is_marked = any(is_true(attributes.get(key)) for key in ("latent", "hidden", "unobserved"))
    return is_marked or plain(attributes.get("observed")) in _NO


def is_selection(attributes: Mapping[str, Any]) -> bool:
    return is_true(attributes.get("selection"))


def stated_token(attributes: Mapping[str, Any]) -> str | None:
    """Read our ``token``, or the ``type`` of pgmpy's ADMG."""
    if "token" in attributes:
        return str(attributes["token"]).strip('"')
    return _TYPES.get(plain(attributes.get("type")))


def unescaped(text: str) -> str:
    """Expand whole entities only: to a browser, "R&copy" holds one too."""
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), text)
