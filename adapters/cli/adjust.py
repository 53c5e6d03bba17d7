"""The adjust command."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pag_equiv.adjustment.sets import NO_EFFECT, AsDrawn, find_adjustment, refuse_cycle_on_effect
from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import near_misses
from pag_equiv.knowledge.restriction import restrict
from pag_equiv.knowledge.statements import Knowledge, joined

from ..files.graphs.reading import SAYS_MAG
from ..views.flags import with_flags
from . import options
from .output import complain, echo, echo_json, examples
from .reader import Reader

if TYPE_CHECKING:
    import pandas as pd

    from pag_equiv.pipeline import Evaluation
    from pag_equiv.pipeline.inquiry import Inquiry
    from pag_equiv.pipeline.settings import Settings


@click.command(
    epilog=examples(
        "adjust learned.json smoking cough --data data.csv",
        "adjust run/resamples.jsonl smoking cough",
        "adjust dag.txt X1,X2 Y --given A,B --as-drawn",
    )
)
@click.argument("graph")
@click.argument("x")
@click.argument("y")
@click.option("--given", metavar="A,B", help="Check this set; '' is the empty one.")
@click.option("--as-drawn", is_flag=True, help="Assume no confounding beyond what the graph draws.")
@click.option("--as-mag", is_flag=True, help="Take the graph as one MAG: a --> may be confounded.")
@click.option("--data", metavar="FILE", help="Also fit the graph, and estimate the linear effect.")
@click.option("--no-search", is_flag=True, help="After 'no effect', seek no graph with an effect.")
@options.stacked(
    options.knowledge, options.repair, options.as_json, options.table, options.reading()
)
def adjust(
    graph: str,
    x: str,
    y: str,
    given: str | None,
    data: str | None,
    no_search: bool,
    as_json: bool,
    **reading: Any,
) -> int:
    """Say whether the effect of X on Y can be estimated, and adjusting for what.

    GRAPH may hold many graphs, or be an evaluation's folder, whose table is used if it is still
    there. Exits with 1 if --given is not valid.
    """
    from pag_equiv.pipeline.inquiry import inquire
    from pag_equiv.text.effects import of_inquiry

    from ..views.effect_records import inquiry_record

    reader = Reader(reading)
    graphs, saved = _read(reader, graph)
    first, has_one = graphs[0], saved is not None or not graphs[1:]
    causes, effects, others = (_nodes(text, first) for text in (x, y, given or ""))
    if reading["acyclify"] or (has_one and not reading["repair"]):
        for cyclic in Reader(reading | {"acyclify": False}).marked(graphs):
            refuse_cycle_on_effect(cyclic, causes, effects)
    graphs, knowledge = _prepared(reader, graphs, saved.settings.knowledge if saved else None)
    one, many = (_legal(graphs[0], graph), graphs[1:]) if has_one else (None, graphs)
    table, remarks = _table(reader, data, graph, saved)
    reader.note_unused()
    says_mag = SAYS_MAG in reader.used and graphs[0].kind == "mixed"
    is_mag = reading["as_mag"] or (reading["as_drawn"] and says_mag)
    as_drawn: AsDrawn = "mag" if is_mag else bool(reading["as_drawn"])
    if table is not None:
        table = table.rename(columns={str(node): node for node in first.nodes})
    inquiry = inquire(
        one,
        many,
        causes,
        effects,
        given=None if given is None else others,
        as_drawn=as_drawn,
        data=table,
        knowledge=knowledge,
        search=not no_search,
        progress=True,
    )
    if one is not None:
        if table is not None:
            _note_codes_in_fit(inquiry, one, table)
        elif saved and saved.choice and one == saved.best:
            inquiry = replace(inquiry, fit=saved.choice.fit)
        remarks = [*_on_mag(inquiry, one, as_drawn, says_mag, reading["convention"]), *remarks]
        is_nil = inquiry.adjustment is not None and inquiry.adjustment.answer == NO_EFFECT
        if is_nil and table is None and not inquiry.ruled_out:
            remarks.append("--data FILE shows how well a graph with an effect fits.")
    if as_json:
        echo_json(inquiry_record(inquiry, remarks))
    else:
        echo(of_inquiry(inquiry, remarks, with_flags))
    # An estimate that was asked for and failed is an error, but comes after the answer.
    failed = [each for each in inquiry.estimates if each.error]
    is_error = bool(data) and any(each.is_answer or one is None for each in failed)
    for error in dict.fromkeys(each.error for each in failed):
        complain(f"A set gave no estimate. {error}", "error" if is_error else "note")
    return 2 if is_error else int(inquiry.objection is not None)


def _read(reader: Reader, path: str) -> tuple[list[MixedGraph], "Evaluation | None"]:
    """Return a file's graphs; or a folder's selected graph and resamples, and its evaluation."""
    if Path(path).expanduser().is_dir():
        from ..files.results.evaluation_folder import read_evaluation

        if reader.options["kind"] or reader.options["format"]:
            raise click.UsageError("A folder states its own --kind and --format. Leave them out.")
        saved = read_evaluation(path)
        return [saved.best or saved.learned, *saved.graphs], saved
    if graphs := reader.all_in(path):
        return graphs, None
    raise PagEquivError(f"{path}: The file holds no graph.")


def _prepared(
    reader: Reader, graphs: list[MixedGraph], saved: Knowledge | None
) -> tuple[list[MixedGraph], Knowledge | None]:
    """Mark, repair and restrict the graphs. Also return all the knowledge that they obey."""
    graphs = reader.marked(graphs)
    if (stated := reader.knowledge(graphs[0].observed)) is None:
        return reader.repaired(graphs, saved), saved
    if reader.options["as_drawn"] or reader.options["as_mag"]:
        flag = "--as-drawn" if reader.options["as_drawn"] else "--as-mag"
        raise click.UsageError(
            f"--knowledge narrows a class, and {flag} takes one graph. Give one."
        )
    graphs = [
        restrict(graph, stated) if diagnose(graph).status != INVALID else graph
        for graph in reader.repaired(graphs, stated)
    ]
    return graphs, joined(stated, saved) if saved else stated


def _legal(graph: MixedGraph, path: str) -> MixedGraph:
    if (diagnosis := diagnose(graph)).status == INVALID:
        raise PagEquivError(
            f"The graph in {path} is not legal. {diagnosis.problems[0]} Pass --repair to go on."
        )
    return graph


def _table(
    reader: Reader, data: str | None, folder: str, saved: "Evaluation | None"
) -> tuple["pd.DataFrame | None", list[str]]:
    """Return the table to use, if there is one, and remarks on where it came from."""
    if data:
        table = reader.table(data)
        rows = _rows_evaluated(table, saved.settings) if saved else None
        if rows is None and saved and saved.settings.dropped_rows:
            rows = table.dropna(subset=[v for v in map(str, saved.settings.columns) if v in table])
        if rows is None or len(rows) == len(table):
            return table, []
        return rows, [f"As in the evaluation, {_on_rows(rows, table)} are used."]
    if saved is None or not (source := saved.settings.source):
        return None, []
    if saved.obstacle_to_fit:
        return None, ["The evaluation had no linear fit, so its table is used only with --data."]
    columns = reader.options["columns"] or list(map(str, saved.settings.columns))
    own = Reader({**reader.options, "columns": columns, "drop_incomplete": False})
    # A relative path was most likely typed where the folder lies.
    for path in Path(source).expanduser(), Path(folder).expanduser().parent / source:
        # The evaluation has given the notes on this file already.
        with suppress(PagEquivError, OSError), warnings.catch_warnings(action="ignore"):
            if not path.is_file():
                continue
            table = own.table(str(path))
            if (rows := _rows_evaluated(table, saved.settings)) is not None:
                reader.used |= own.used
                remark = f"The data are the evaluation's own, from {path}: the digest matches."
                if len(rows) < len(table):
                    remark += f" As there, {_on_rows(rows, table)} are used."
                return rows, [remark]
    return None, [
        f"The evaluation's table, {source}, is gone or reads differently now. Name it with --data."
    ]


def _on_rows(rows: "pd.DataFrame", table: "pd.DataFrame") -> str:
    return f"only the {len(rows):,} complete rows of {len(table):,}"


def _rows_evaluated(table: "pd.DataFrame", settings: "Settings") -> "pd.DataFrame | None":
    """Return the rows that the evaluation used, if this is its table, whole or before a drop."""
    from pag_equiv.pipeline.settings import digest_of

    names = list(map(str, settings.columns))
    if not set(names) <= set(table.columns):
        return None
    complete = table.dropna(subset=names)
    for rows in table, complete:
        # A column of numbers may be named as categorical now, and not have been then.
        if settings.digest in (digest_of(rows[names]), digest_of(_as_amounts(rows[names]))):
            return complete if settings.dropped_rows else rows
    return None


def _as_amounts(table: "pd.DataFrame") -> "pd.DataFrame":
    table = table.copy()
    for name in table.select_dtypes("category"):
        with suppress(ValueError):
            table[name] = table[name].astype(float)
    return table


def _note_codes_in_fit(inquiry: "Inquiry", graph: MixedGraph, table: "pd.DataFrame") -> None:
    from pag_equiv.fitting.estimates import codes_of_many_levels

    is_shown = inquiry.search or (inquiry.fit and inquiry.fit.is_bad)
    if is_shown and (codes := codes_of_many_levels(table[list(graph.observed)])):
        complain(
            f"The columns {listing(codes)} look like codes, and the fit takes them as amounts. If "
            "they are categories, do not rely on it.",
            "note",
        )


def _on_mag(
    inquiry: "Inquiry", graph: MixedGraph, as_drawn: AsDrawn, says_mag: bool, convention: str | None
) -> Iterator[str]:
    """Give the MAG's own answer, where the input is or may be a MAG and was not taken as one."""
    if as_drawn == "mag" and says_mag:
        yield "The file says mag, so the graph is taken as one MAG, and not as unconfounded."
    may_be_mag = as_drawn is True and convention == "pcalg-pag" and graph.kind == "mixed"
    if as_drawn == "mag" or not (says_mag or may_be_mag) or inquiry.adjustment is None:
        return
    with suppress(PagEquivError):  # a MAG with --- has no answer of its own
        own = find_adjustment(graph, inquiry.x, inquiry.y, as_drawn="mag")
        if (own.answer, own.nodes) == (inquiry.adjustment.answer, inquiry.adjustment.nodes):
            return
        if says_mag:
            yield f"The file says mag. For that one MAG, --as-drawn gives:\n{own}"
        else:
            yield f"pcalg writes MAGs in these codes. If this is one, --as-mag gives:\n{own}"


def _nodes(text: str, graph: MixedGraph) -> list[Node]:
    named = {str(node): node for node in graph.nodes}
    names = [text] if text in named else options.split_names([text])
    if hint := near_misses(names, named):
        raise PagEquivError(f"The graph lacks some of these nodes: {text}.{hint}")
    return [named.get(name, name) for name in names]
