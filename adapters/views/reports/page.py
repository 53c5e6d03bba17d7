"""The parts of a report, and the page that holds them."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from itertools import count

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from pag_equiv import __version__
from pag_equiv.errors import LimitError
from pag_equiv.graph.edges import TOKENS
from pag_equiv.text.formatting import TextTable

from ...files.source import FilePath
from ...files.target import write_whole
from ..pictures.canvas import rendered


@dataclass
class Section:
    """Shown in this order; every string is escaped. With ``wraps``, cells may break."""

    title: str
    text: str = ""
    picture: Callable[[], Figure] | None = None
    tables: Sequence[TextTable] = ()
    points: Sequence[str] = ()
    parts: Sequence["Section"] = ()
    folded: Sequence["Section"] = ()
    definitions: dict[str, str] = field(default_factory=dict)
    wraps: bool = False


@dataclass
class Page:
    """It opens with the ``verdict``, then the ``doubt`` about that, and then any ``cautions``."""

    title: str
    verdict: str
    subject: str
    sections: Sequence[Section]
    doubt: str = ""
    cautions: Sequence[str] = ()


def _image(draw: Callable[[], Figure]) -> dict[str, object]:
    try:
        figure = draw()
    except LimitError as error:
        return {"refusal": str(error)}
    return {
        "svg": base64.b64encode(rendered(figure, "svg")).decode(),
        "width": round(figure.get_figwidth() * 96),
    }


def _unbroken(text: str) -> Markup:
    """Escape text, and keep a browser from breaking a line at the hyphen of an edge or a flag."""
    token = Markup('<span class="token">{}</span>')
    return Markup(" ").join(
        token.format(word) if word in TOKENS or word.startswith("--") else word
        for word in text.split(" ")
    )


def write_page(path: FilePath, page: Page, title: str | None = None) -> None:
    """A user's ``title`` stands in place of the page's own."""
    page = replace(page, title=title or page.title)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["unbroken"] = _unbroken
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))
    filled = template.render(
        **vars(page), image=_image, next_number=count(1).__next__, version=__version__
    )
    write_whole(path, filled.encode(errors="backslashreplace"))
