"""What the commands print, and their hints on what to run next."""

import codecs
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from pag_equiv.errors import PagEquivError, listing

from ..views.flags import flags_in, with_flags

if TYPE_CHECKING:
    from pag_equiv.pipeline import Evaluation

_IN_ASCII = {"⊥": "_||_", "±": "+/-", "×": "x", "→": "->", "↔": "<->", "₃": "3", "\u0303": "~"}


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(sign) or ascii(sign)[1:-1] for sign in missing), error.end


def spell_out_missing_signs() -> None:
    """Redirected on Windows, output is in a code page that may lack ⊥, or a name's letters."""
    codecs.register_error("pag-equiv", _spelled_out)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="pag-equiv")


def examples(*commands: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  pag-equiv {command}" for command in commands)


@contextmanager
def flags_prefixed(prefix: str) -> Iterator[None]:
    """Point an error's cure at the options of one file, such as --truth-convention."""
    try:
        yield
    except PagEquivError as error:
        raise PagEquivError(with_flags(error, f"{prefix}-")) from None


def complain(message: object, label: str = "error") -> None:
    text = " ".join(for_command(message).splitlines())
    if label == "note" and (context := click.get_current_context(silent=True)):
        # Reading, learning and fitting may each note the same thing about a table.
        said = context.meta.setdefault("notes", set())
        if text in said:
            return
        said.add(text)
    erase_bar = "\r\033[K" if sys.stderr and sys.stderr.isatty() else ""
    click.echo(f"{erase_bar}pag-equiv: {label}: {text}", err=True)


def for_command(message: object) -> str:
    """Spell the cures as flags. If the running command lacks one, name those that have it."""
    text = with_flags(message)
    if (context := click.get_current_context(silent=True)) is None:
        return text
    root = context.find_root()
    commands: dict[str, click.Command] = getattr(root.command, "commands", {})
    for flag in flags_in(text):
        owners = [name for name, c in commands.items() if any(flag in p.opts for p in c.params)]
        if owners and root.invoked_subcommand not in owners:
            text += f" This command has no {flag}: it belongs to {listing(owners)}."
    return text


def suggest(hints: Iterable[str]) -> None:
    for hint in hints:
        click.echo(f"Next, {hint}", err=True)


def echo(message: str | bytes, nl: bool = True) -> None:
    """Print. If the reader has left, as ``head`` does, go on to the report and the exit code."""
    try:
        click.echo(message, nl=nl)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def echo_json(value: Any) -> None:
    def without_nan(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: without_nan(inner) for key, inner in item.items()}
        if isinstance(item, list | tuple):
            return list(map(without_nan, item))
        return None if isinstance(item, float) and math.isnan(item) else item

    echo(json.dumps(without_nan(value), indent=2, allow_nan=False))


def _typed(path: str) -> str:
    """Double quotes keep a name with spaces whole in Windows's shells too."""
    return f'"{path}"' if " " in path else path


def for_page(saved: str | None, report: str | None) -> Iterator[str]:
    if saved and not report:
        yield f"for a page to send on: pag-equiv report {_typed(saved)} -o report.html"


def after_evaluation(result: "Evaluation", saved: str | None, report: str | None) -> Iterator[str]:
    if result.factors and result.factors.graph.latent:
        graph = _typed(f"{saved}/factors.json") if saved else None
        if graph:
            yield f"to confirm the model in lavaan: pag-equiv convert {graph} -o model.lav"
        else:
            yield "to keep the model, or to write it for lavaan, save the run: add --out run"
    if not result.settings.is_start and not result.obstacle_to_fit:
        # A folder refuses other settings.
        elsewhere = " and another --out" if saved else ""
        yield f"for each edge's probability, add --posterior{elsewhere}"
    if result.posterior and not saved:
        yield "to ask about any effect or to make a page, save the run: add --out run"
    if result.choice and saved:
        yield f"for the effect of X on Y: pag-equiv adjust {_typed(saved)} X Y"
    yield from for_page(saved, report)
