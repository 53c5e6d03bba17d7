"""The equivalent command."""

from typing import Any

import click

from pag_equiv.equivalence.model import class_of, require_same_nodes
from pag_equiv.equivalence.witness import find_witness
from pag_equiv.graph.nodes import reading_order
from pag_equiv.graph.spelling import matched_in_case

from . import options
from .output import echo, echo_json, examples, flags_prefixed
from .reader import Reader


@click.command(
    epilog=examples("equivalent first.txt second.json", "equivalent dag.txt pag.txt --latent U")
)
@click.argument("first")
@click.argument("second")
@options.stacked(options.as_json, options.reading("second"))
def equivalent(first: str, second: str, as_json: bool, **reading: Any) -> int:
    """Test two graphs for Markov equivalence.

    They are equivalent if they imply the same conditional independences among the measured
    variables. If they are not, the output names an independence that holds in only one of them.

    The exit code is 0 if they are equivalent, 1 if they are not, and 2 on an error.
    """
    reader = Reader(reading)
    one, other = reader.marked([reader.one(first), reader.other(second, "second")])
    reader.note_unused()
    other = matched_in_case(other, one.observed, "second graph")
    roles = f"graph in {first}", f"graph in {second}"
    require_same_nodes(one, other, roles)
    class_of(one, roles[0])
    with flags_prefixed("second"):
        class_of(other, roles[1])
    witness = find_witness(one, other)
    if as_json:
        record = witness and vars(witness) | {
            "given": reading_order(witness.given),
            "sentence": str(witness),
        }
        echo_json({"equivalent": witness is None, "witness": record})
    else:
        echo(f"not equivalent\n{witness.sentence(first, second)}" if witness else "equivalent")
    return 1 if witness else 0
