"""The graph of a Bayesian network: BIF, or pgmpy's JSON, either perhaps compressed with gzip."""

from ..signatures import is_network
from .definition import Clue, Format
from .draft import Draft
from .request import Request


def parse(request: Request) -> list[Draft]:
    from ..bayesian_networks import network_in  # it loads pandas

    graph = network_in(request.source).graph
    return [Draft(dict.fromkeys(graph.nodes), [*graph.edges], kind="mixed")]


FORMAT = Format(
    name="network",
    title="a Bayesian network",
    clues={Clue.BYTES: lambda request: is_network(request.source.content)},
    parse=parse,
)
