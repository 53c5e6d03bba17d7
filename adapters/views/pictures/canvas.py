"""Figures, text and colours that every picture shares."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from pag_equiv.errors import PagEquivError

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
    with matplotlib.style.context(["default", settings]):
        yield


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def printable(name: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))


def text_width(line: str) -> float:
    """Return the width in points."""
    with warnings.catch_warnings(action="ignore"):  # a missing glyph is reported when it is drawn
        font = font_manager.FontProperties()
        return float(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0])


def rendered(figure: Figure, format: str, dpi: float = 160) -> bytes:
    width, height = figure.get_size_inches()
    dpi = min(dpi, (_MOST_PIXELS / (width * height)) ** 0.5, 60_000 / max(width, height))
    out = io.BytesIO()
    with house_style(), warnings.catch_warnings():
        if format == "svg":  # its text is drawn by the viewer, with the viewer's fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(out, format=format, dpi=dpi, metadata=_METADATA[format])
    return out.getvalue()


def save_figure(figure: Figure, path: FilePath) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's suffix."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in _METADATA:
        raise PagEquivError(f"{path}: Cannot tell the picture's format. Use .png, .svg or .pdf.")
    write_whole(path, rendered(figure, format))
