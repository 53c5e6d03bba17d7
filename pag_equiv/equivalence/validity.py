"""Is a graph valid, and if not, why?"""

from dataclasses import dataclass

from ..checks import require_integer
from ..errors import Problem
from ..graph.mixed_graph import MixedGraph, bits_of, require_graph
from .faults import mag_faults
from .member_search import DEAD_ENDS
from .model import VALID, model_of, read_pag


@dataclass(frozen=True)
class Diagnosis:
    """The result of `diagnose`.

    Parameters
    ----------
    status : str
        ``"valid"``, ``"incomplete"`` or ``"invalid"``.
    problems : tuple of Problem
        What is wrong, each with a ``message`` and the ``nodes`` at fault. Up to 100 are listed.

    Examples
    --------
    >>> diagnose(MixedGraph.from_text("A --> B --> C --> A")).problems[0].nodes
    ('A', 'B', 'C')
    """

    status: str
    problems: tuple[Problem, ...]

    def __str__(self) -> str:
        return "\n".join([self.status, *(f"- {problem}" for problem in self.problems)])


def diagnose(graph: MixedGraph, *, limit: int = DEAD_ENDS) -> Diagnosis:
    """Say whether a graph stands for an equivalence class, and if not, what is wrong with it.

    An ``"incomplete"`` graph is a PAG that lacks only tails which its other marks imply, by rules
    R5-R10. It is treated as the completed PAG.

    Parameters
    ----------
    graph : MixedGraph
        Any graph, valid or not.
    limit : int, default 100000
        Maximum number of backtracks in checking a restricted graph. A higher limit also holds for
        later searches among this graph's members.

    Returns
    -------
    Diagnosis
        The status and the problems.

    Raises
    ------
    LimitError
        If a restricted graph needs more than ``limit`` backtracks.

    References
    ----------
    Zhang (2008). On the completeness of orientation rules for causal discovery in the presence of
    latent confounders and selection bias. Artificial Intelligence 172.

    Examples
    --------
    >>> print(diagnose(MixedGraph.from_text("A --> B --> C --> A")))
    invalid
    - Directed cycle: A --> B --> C --> A.
    """
    model = model_of(graph, require_integer("limit", limit))
    return Diagnosis(model.status, model.problems)


def _has_unoriented_edges(graph: MixedGraph) -> bool:
    require_graph(graph)
    return graph.kind == "cpdag" and any(bits_of(graph).masks.neighbours)


def is_mag(graph: MixedGraph) -> bool:
    """Say whether a graph, as it is drawn, is a maximal ancestral graph (MAG).

    Hidden nodes count as any others.

    Parameters
    ----------
    graph : MixedGraph
        Any graph, valid or not.

    Returns
    -------
    bool
        Whether it is ancestral, and some set separates each two nodes that have no edge.

    References
    ----------
    Richardson and Spirtes (2002). Ancestral graph Markov models. Annals of Statistics 30.

    Examples
    --------
    >>> is_mag(MixedGraph.from_text("A --> B --> C <-> A"))
    False
    """
    if _has_unoriented_edges(graph) or bits_of(graph).circled:
        return False
    bits = bits_of(graph)
    return not mag_faults(bits.index, bits.masks, bits.masks.ancestry())


def is_pag(graph: MixedGraph) -> bool:
    """Say whether a graph, as it is drawn, is exactly the PAG of some MAG.

    Hidden nodes count as any others.

    Parameters
    ----------
    graph : MixedGraph
        Any graph, valid or not.

    Returns
    -------
    bool
        Whether it has all the marks that some equivalence class shares, and no others.

    References
    ----------
    Zhang (2008). On the completeness of orientation rules for causal discovery in the presence of
    latent confounders and selection bias. Artificial Intelligence 172.

    Examples
    --------
    >>> is_pag(MixedGraph.from_text("A o-> B <-o C")), is_pag(MixedGraph.from_text("A o-> B"))
    (True, False)
    """
    if _has_unoriented_edges(graph):
        return False
    return (model_of(graph) if graph.kind == "pag" else read_pag(graph)).status == VALID
