"""The adjust command."""

from pathlib import Path
from typing import Any

import click

from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.errors import PagEquivError
from pag_equiv.evaluation.names import near_misses
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.reasoning.restricting import restrict

from . import options
from .output import echo, echo_json, examples
from .reader import Reader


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
@click.option("--data", metavar="FILE", help="Also estimate the linear effect on this table.")
@options.stacked(
    options.knowledge, options.repair, options.as_json, options.table, options.reading()
)
def adjust(
    graph: str,
    x: str,
    y: str,
    given: str | None,
    data: str | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Say whether the effect of X on Y can be estimated, and adjusting for what.

    GRAPH may hold many graphs, or be an evaluation's folder. Exits with 1 if --given is not valid.
    """
    from pag_equiv.pipeline.effects import inquire

    from ..views import effects as view

    reader = Reader(reading)
    one, many = _graphs(reader, graph)
    table = reader.table(data) if data else None
    reader.note_unused()
    first = one or many[0]
    causes, effects, others = (_nodes(text, first) for text in (x, y, given or ""))
    inquiry = inquire(
        one,
        many,
        causes,
        effects,
        given=None if given is None else others,
        as_drawn=reading["as_drawn"],
        data=None if table is None else table.rename(columns={str(v): v for v in first.nodes}),
        progress=True,
    )
    if as_json:
        echo_json(view.as_record(inquiry))
    else:
        echo(view.as_text(inquiry))
    return int(inquiry.objection is not None)


def _graphs(reader: Reader, path: str) -> tuple[MixedGraph | None, list[MixedGraph]]:
    """Return the graph to answer on, if there is just one, and the graphs to count among."""
    knowledge = None
    if Path(path).expanduser().is_dir():
        from ..files.results.evaluation_folder import read_evaluation

        if reader.options["kind"] or reader.options["format"]:
            raise click.UsageError("A folder states its own --kind and --format. Leave them out.")
        result = read_evaluation(path)
        graphs, knowledge = (
            [result.best or result.learned, *result.graphs],
            result.settings.knowledge,
        )
        has_one = True
    elif graphs := reader.all_in(path):
        has_one = not graphs[1:]
    else:
        raise PagEquivError(f"{path}: The file holds no graph.")
    graphs = reader.marked(graphs)
    if stated := reader.knowledge(graphs[0].observed):
        if reader.options["as_drawn"]:
            raise click.UsageError(
                "--knowledge narrows a class, and --as-drawn takes one graph. Give one."
            )
        knowledge = stated
    graphs = reader.repaired(graphs, knowledge)
    if stated:
        graphs = [
            restrict(graph, stated) if diagnose(graph).status != INVALID else graph
            for graph in graphs
        ]
    if has_one and (diagnosis := diagnose(graphs[0])).status == INVALID:
        raise PagEquivError(
            f"The graph in {path} is not legal. {diagnosis.problems[0]} Pass --repair to go on."
        )
    return (graphs[0], graphs[1:]) if has_one else (None, graphs)


def _nodes(text: str, graph: MixedGraph) -> list[Node]:
    named = {str(node): node for node in graph.nodes}
    names = [text] if text in named else options.split_names([text])
    if hint := near_misses(names, named):
        raise PagEquivError(f"The graph lacks some of these nodes: {text}.{hint}")
    return [named.get(name, name) for name in names]
