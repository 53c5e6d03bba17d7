"""Share out a study's summary among panels and lines, so that each panel can be read."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from pag_equiv.simulation.results import value_text

from .canvas import PALETTE, printable

MOST_LINES = 8
_MARKERS, _FILLS = "osD^vPX<>*", ("full", "none", "left", "top")
_DASHES = ("solid", "dashed", "dotted", "dashdot", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)))


class Line(NamedTuple):
    """One learner in one setting, with a row of the summary for each of its points."""

    label: str
    rows: pd.DataFrame
    look: dict[str, Any]


class Panel(NamedTuple):
    title: str
    lines: list[Line]


def panels_of(
    summary: pd.DataFrame, settings: Sequence[str], swept: str, split: Sequence[str]
) -> list[Panel]:
    """Split by the settings in ``split``, and by others too while a panel has too many lines."""
    texts, split = summary[list(settings)].map(value_text), list(split)
    free = [name for name in settings if name not in (swept, *split)]
    learner = ["learner"] if "learner" in free and texts["learner"].nunique() > 1 else []
    others: list[str] = []
    for name in free:
        # A setting that follows from the others, as a network's nodes do, tells no lines apart.
        known = [swept, *split, *learner, *others]
        if name not in known and _count(texts, [*known, name]) > _count(texts, known):
            others.append(name)
    while others and _count(texts, learner + others) > MOST_LINES:
        split.append(others.pop(0))
    named = learner + others or [name for name in free if name == "learner"]
    labels = pd.Series([_label(row, named) for row in texts.to_dict("records")], summary.index)
    looks = _looks(texts, labels, learner, others)
    panels = []
    for title, are_in in _parts(texts, split):
        lines = [
            Line(str(label), rows, looks[str(label)])
            for label, rows in summary[are_in].groupby(labels, sort=False)
        ]
        # Only learners are left to part.
        count = -(-len(lines) // MOST_LINES)
        size = -(-len(lines) // count)
        panels += [Panel(title, lines[at : at + size]) for at in range(0, len(lines), size)]
    return panels


def _count(texts: pd.DataFrame, names: list[str]) -> int:
    return len(texts[names].drop_duplicates())


def _parts(texts: pd.DataFrame, split: Sequence[str]) -> list[tuple[str, "pd.Series[bool]"]]:
    """A learner that lacks an option stands in the panel of each of its values."""
    parts = [("", pd.Series(True, texts.index))]
    for name in split:
        is_option = "learner" in texts and _is_some_learners(texts, name)
        finer = []
        for title, are_in in parts:
            values = list(dict.fromkeys(texts[name][are_in]))
            for value in [v for v in values if v or not is_option] or values:
                own = (texts[name] == value) | (is_option & (texts[name] == ""))
                words = filter(None, [title, _label({name: value or "none"}, [name])])
                finer.append((", ".join(words), are_in & own))
        parts = finer
    return parts


def _is_some_learners(texts: pd.DataFrame, name: str) -> bool:
    return bool((texts[name] == "").groupby(texts["learner"]).all().any())


def _label(row: dict[Any, Any], names: Sequence[str]) -> str:
    words = [
        printable(row[name] if name == "learner" else f"{name} {row[name]}")
        for name in names
        if row[name]
    ]
    return "\n".join(textwrap.wrap(", ".join(words), 48))


def _looks(
    texts: pd.DataFrame, labels: "pd.Series[str]", learner: list[str], others: list[str]
) -> dict[str, dict[str, Any]]:
    """A learner keeps its colour and dashes, and a setting its marker."""
    by_line = labels.groupby(labels, sort=False).ngroup()
    hues = texts.groupby(learner, sort=False).ngroup() if learner else by_line
    shapes = texts.groupby(others, sort=False).ngroup() if others else by_line
    return {
        label: {
            "color": PALETTE[hue % len(PALETTE)],
            "linestyle": _DASHES[(hue + hue // len(PALETTE)) % len(_DASHES)],
            "marker": _MARKERS[shape % len(_MARKERS)],
            "fillstyle": _FILLS[shape // len(_MARKERS) % len(_FILLS)],
            "markersize": 5,
            "capsize": 2,
        }
        for label, hue, shape in zip(labels, hues, shapes, strict=True)
    }
