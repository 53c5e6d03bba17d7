"""Tables, lists and paragraphs, for a terminal and a notebook."""

import html
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

# Rewrites a message, as the command line does to spell a cure as a flag. `str` changes nothing.
Spell = Callable[[object], str]


def cell(value: object) -> str:
    """Format one value: ratios to three places, and a ratio of 0/0 as n/a."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if math.isnan(value):
            return "n/a"
        return f"{value:.1e}" if 0 < abs(value) < 0.0005 else f"{value:.3f}"
    return "" if value is None else str(value)


class TextTable(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def is_numeric(self, column: int) -> bool:
        values = [row[column] for row in self.rows]
        return all(isinstance(v, int | float | None) and not isinstance(v, bool) for v in values)

    def text(self) -> str:
        columns = [
            [name, *(cell(row[column]) for row in self.rows)]
            for column, name in enumerate(self.header)
        ]
        padded = []
        for column, cells in enumerate(columns):
            width = max(map(len, cells))
            pad = str.rjust if self.is_numeric(column) else str.ljust
            padded.append([pad(text, width) for text in cells])
        return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))

    def html(self) -> str:
        sides = ["right" if self.is_numeric(at) else "left" for at in range(len(self.header))]

        def line(tag: str, values: Sequence[object]) -> str:
            cells = (
                f'<{tag} style="text-align:{side}">{html.escape(cell(value))}</{tag}>'
                for side, value in zip(sides, values, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        # The two classes keep MathJax from typesetting dollar signs in node names.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"
        )


def html_of(paragraphs: Sequence[str], tables: Sequence[TextTable]) -> str:
    text = "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs)
    shown = "".join(table.html() for table in tables)
    return f'<div class="tex2jax_ignore mathjax_ignore">{text}{shown}</div>'


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def with_interval(estimate: float, low: float, high: float) -> str:
    return f"{amount(estimate)} (95% interval {amount(low)} to {amount(high)})"


def sentences(*parts: str | None) -> str:
    return " ".join(filter(None, parts))


def on_codings(codings: Iterable[tuple[object, Sequence[str]]]) -> str:
    """Say which way each column's categories run, since an estimate's sign depends on it."""
    return " ".join(
        f"In {node}, {', '.join(f'{name!r} is {code}' for code, name in enumerate(categories))}."
        for node, categories in codings
    )


def paragraphs(*parts: str | None) -> str:
    return "\n\n".join(filter(None, parts))


def bullets(heading: str, items: Sequence[object], most: int | None = None) -> str:
    lines = [f"- {item}" for item in items[:most]]
    more = [f"- and {len(items) - len(lines):,} more"] * (len(items) > len(lines))
    return "\n".join([heading, *lines, *more])
