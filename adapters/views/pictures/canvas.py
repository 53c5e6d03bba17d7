"""Figures, text and colours that every picture shares."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from pag_equiv.errors import Note, PagEquivError, listing

from ...files.source import FilePath
from ...files.target import write_whole

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, ORANGE = "#0072B2", "#D55E00", "#E69F00"
PALETTE = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, "#56B4E9")
INK, GREY = "#222222", "#999999"
FONT_SIZE = 10

_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans",
    "Arial Unicode MS",
)
# Without dates, the same picture gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_MOST_PIXELS = 60_000_000
_GLYPH_WARNING = re.compile(r"Glyph (\d+) .*missing|Matplotlib currently does not support")
# matplotlib's settings are global, and so are the filters of warnings, so threads take turns.
_turn = threading.RLock()


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]


@contextmanager
def house_style() -> Iterator[None]:
    """Ignore the user's settings, and never read a name as mathematics."""
    settings = {
        "font.family": _fonts(),
        "font.size": FONT_SIZE,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "pag-equiv",
        "pdf.fonttype": 42,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with _turn, matplotlib.style.context(["default", settings]):
        yield


class Picture(Figure):
    """A figure that a notebook shows without pyplot, and that any thread may save."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _one_note_on_glyphs("Save it as .svg with save_figure"):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def printable(name: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))


def text_width(line: str) -> float:
    """Return the width in points."""
    with _turn, warnings.catch_warnings(action="ignore"):  # a missing glyph is noted when drawn
        font = font_manager.FontProperties()
        return float(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0])


def rendered(figure: Figure, format: str, dpi: float = 160) -> bytes:
    width, height = figure.get_size_inches()
    dpi = min(dpi, (_MOST_PIXELS / (width * height)) ** 0.5, 60_000 / max(width, height))
    out = io.BytesIO()
    # An SVG's text is drawn by the viewer, with the viewer's fonts.
    with house_style(), _one_note_on_glyphs(None if format == "svg" else "Save it as .svg"):
        Figure.savefig(figure, out, format=format, dpi=dpi, metadata=_METADATA[format])
    return out.getvalue()


@contextmanager
def _one_note_on_glyphs(cure: str | None) -> Iterator[None]:
    """Replace matplotlib's warning for each character that no font has. With no cure, drop it."""
    missing = set()
    with _turn:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
        for each in caught:
            if not (found := _GLYPH_WARNING.match(str(each.message))):
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
            elif found[1]:
                missing.add(chr(int(found[1])))
        if missing and cure:
            warnings.warn(
                f"The picture's fonts lack {listing(sorted(missing), 8)}, so it shows boxes there. "
                f"{cure}, so that the viewer's fonts draw it. Or, for "
                "Chinese, Japanese or Korean, install the font Noto Sans CJK and delete "
                f"matplotlib's font cache in {matplotlib.get_cachedir()}.",
                Note,
                stacklevel=4,
            )


def save_figure(figure: Figure, path: FilePath) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's suffix.

    The same figure always gives the same file, whatever your matplotlib settings are.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        A figure, such as the result of `draw_graph`.
    path : str or path-like
        The file to write. Its name must end in ``.png``, ``.svg`` or ``.pdf``.

    Raises
    ------
    PagEquivError
        If the name has another suffix, or the file cannot be written.

    Warns
    -----
    Note
        If no font has some character of a node's name.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.adapters import draw_graph
    >>> save_figure(draw_graph(MixedGraph.from_text("A o-> B; C o-> B")), "graph.svg")
    """
    write_whole(path, rendered(figure, format_of(path)))


def format_of(path: FilePath) -> str:
    """Return the picture format that a file's suffix names."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in _METADATA:
        raise PagEquivError(f"{path}: Cannot tell the picture's format. Use .png, .svg or .pdf.")
    return format
