"""The demo command."""

from contextlib import nullcontext
from typing import Any

import click
from click.core import ParameterSource

from pag_equiv.fitting.probabilities.compiled import compiling_beside
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.statements import Knowledge
from pag_equiv.repairing.nearest import changes_between, repair

from ..views.flags import with_flags
from .evaluate import evaluated, flags, show
from .output import examples

DEMO_TRUTH = (
    "smoking --> tar; tar --> cough; tar <-> fitness; exercise --> fitness; "
    "fitness --> sleep; cough --> sleep; cough <-> fever; infection --> fever"
)
DEMO_ROWS = 500
DEMO_KNOWLEDGE = Knowledge([["exercise"], ["fitness"], ["sleep"]], required=[("smoking", "tar")])
DEMO_EFFECT = "tar", "sleep"
# Any of these leaves the posterior to --posterior. A folder may hold a run without one, to resume.
OTHER_ROUTES = "bootstrap", "repair", "refine", "out"


@click.command(epilog=examples("demo", "demo --report demo.html"))
@flags(bootstrap=40, seed=1)
def demo(**given: Any) -> None:
    """Show a whole analysis on data simulated from a known graph.

    It learns a graph with FCI, gives each edge a probability, compares the result with the true
    graph, adds background knowledge, and estimates one effect. It needs no files. With --bootstrap,
    --repair, --refine or --out, it gives probabilities only if you add --posterior.
    """
    source_of = click.get_current_context().get_parameter_source
    if all(source_of(name) == ParameterSource.DEFAULT for name in OTHER_ROUTES):
        given["posterior"] = True
    given["effect"] = DEMO_EFFECT if given["posterior"] else None
    with compiling_beside() if given["posterior"] else nullcontext():
        _tell(given)


def _tell(given: dict[str, Any]) -> None:
    from pag_equiv.pipeline.effect_query import inquire
    from pag_equiv.simulation import simulate_data
    from pag_equiv.text import story

    truth, knowledge = MixedGraph.from_text(DEMO_TRUTH), DEMO_KNOWLEDGE
    data = simulate_data(truth, DEMO_ROWS, seed=given["seed"])
    result = evaluated(data, "simulated data", truth, given)
    best = result.best or result.learned
    informed = repair(best, knowledge)
    x, y = DEMO_EFFECT
    posterior = result.posterior
    found = posterior.effect(x, y) if posterior else inquire(informed, (), [x], [y], data=data)
    on_effect = story.last_steps(knowledge, changes_between(best, informed), found, with_flags)
    show(result, given, f"{story.first_steps(result, truth, with_flags)}\n\n{on_effect}")
