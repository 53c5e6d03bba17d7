"""The demo command."""

from typing import Any

import click

from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.statements import Knowledge
from pag_equiv.repairing.nearest import changes_between, repair

from ..views.flags import with_flags
from .evaluate import evaluated, flags, show
from .output import examples

DEMO_MODEL = (
    "smoking --> tar; tar --> cough; tar <-> fitness; exercise --> fitness; "
    "fitness --> sleep; cough --> sleep; cough <-> fever; infection --> fever"
)
DEMO_ROWS = 500
DEMO_KNOWLEDGE = Knowledge([["exercise"], ["fitness"], ["sleep"]], required=[("smoking", "tar")])


@click.command(epilog=examples("demo", "demo --report demo.html"))
@flags(bootstrap=40, seed=1)
def demo(**given: Any) -> None:
    """Show a whole analysis on data simulated from a known graph.

    It learns a graph with FCI, resamples the rows to see how stable each edge is, compares the
    result with the true graph, adds background knowledge, and looks for an adjustment set for one
    effect. It needs no files.
    """
    from pag_equiv.pipeline.inquiry import inquire
    from pag_equiv.simulation import simulate_data
    from pag_equiv.text import story

    truth, knowledge = MixedGraph.from_text(DEMO_MODEL), DEMO_KNOWLEDGE
    data = simulate_data(truth, DEMO_ROWS, seed=given["seed"])
    result = evaluated(data, "simulated data", truth, given)
    best = result.best or result.learned
    informed = repair(best, knowledge)
    inquiry = inquire(informed, (), ["tar"], ["sleep"], data=data)
    on_effect = story.last_steps(knowledge, changes_between(best, informed), inquiry, with_flags)
    show(result, given, f"{story.first_steps(result, truth, with_flags)}\n\n{on_effect}")
