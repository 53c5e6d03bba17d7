"""The demo command."""

from typing import Any

import click

from pag_equiv.equivalence.classes import to_pag
from pag_equiv.graph.mixed_graph import MixedGraph

from . import evaluating
from .output import echo, examples

DEMO_MODEL = (
    "smoking --> tar; tar --> cough; tar <-> fitness; exercise --> fitness; "
    "fitness --> sleep; cough --> sleep; cough <-> fever; infection --> fever"
)
DEMO_ROWS = 500


@click.command(epilog=examples("demo", "demo --report demo.html"))
@evaluating.flags(bootstrap=40, seed=1)
def demo(**given: Any) -> None:
    """Evaluate FCI on data simulated from a small model with hidden confounders."""
    from pag_equiv.simulation import simulate_data

    truth = MixedGraph.from_text(DEMO_MODEL)
    if not given["as_json"]:
        echo(f"True ADMG: {truth}\nTrue PAG:  {to_pag(truth)}\n")
    data = simulate_data(truth, DEMO_ROWS, seed=given["seed"])
    evaluating.run(data, "simulated data", truth, given)
