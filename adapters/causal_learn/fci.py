"""causal-learn's FCI as a learner: a function from a DataFrame to a `MixedGraph`."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

from pag_equiv.data.independence.named import OwnTest
from pag_equiv.data.tables import CodedTable
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.knowledge.restriction import require_knowledge
from pag_equiv.knowledge.statements import ban_on

from .informed import informed_fci, note_disagreements
from .knowledge import knowledge_from_causallearn, on_stable_names
from .running import SearchTests, as_graph, checked_options, searching
from .stages import marks_of_fci


def run_fci(
    data: pd.DataFrame,
    *,
    test: str | OwnTest = "fisherz",
    alpha: float = 0.05,
    depth: int = -1,
    pds_depth: int = -1,
    background_knowledge: Any = None,
    drop_incomplete: bool = False,
    progress: bool = False,
) -> MixedGraph:
    """Run FCI without its printing, and return its output, legal or not, on the data's columns.

    ``test`` is one of `TESTS`, or a name given to causal-learn's ``register_ci_test``. ``depth``
    bounds the conditioning sets of the adjacency search, and ``pds_depth`` those of the second
    stage, Possible-D-Sep, which 0 skips. With -1 there is no bound; a bound can leave edges that a
    larger set would remove. ``drop_incomplete`` drops the rows with a missing value. With
    ``progress``, a long run counts its tests on stderr, and names the option that shortens it.
    Use ``functools.partial`` to fix these for `bootstrap` or `run_study`.

    With ``background_knowledge``, the result is a restricted graph, and each disagreement with the
    data gives a `Note`. A `Knowledge` adds only the marks that follow from it. causal-learn's own
    ``BackgroundKnowledge``, on nodes named as the columns are, gives causal-learn's marks.
    """
    options = checked_options(alpha, depth=depth, pds_depth=pds_depth)
    with searching("FCI", data, test, drop_incomplete, options, progress) as (table, tests):
        if background_knowledge is None:
            return as_graph(marks_of_fci(table, tests, None), table, "pag")
        if isinstance(background_knowledge, BackgroundKnowledge):
            rules = on_stable_names(background_knowledge, table.names)
            graph = as_graph(marks_of_fci(table, tests, rules), table, "restricted")
            disagreements = list(_overruled(table, tests, rules))
        else:
            require_knowledge(background_knowledge, MixedGraph(nodes=table.names))
            graph, disagreements = informed_fci(table, tests, background_knowledge)
    note_disagreements(disagreements)
    return graph


def _overruled(table: CodedTable, tests: SearchTests, rules: Any) -> Iterator[str]:
    """causal-learn settles a disagreement in silence. A second search, without it, finds them."""
    try:
        knowledge = knowledge_from_causallearn(rules, nodes=table.names)
    except PagEquivError as error:
        yield f"no data could obey it. {str(error).removesuffix('.')}"
        return
    graph, disagreements = informed_fci(table, tests, knowledge)
    yield from disagreements
    for a, _, b in graph.edges:
        if (one := ban_on(knowledge, a, b)) and (other := ban_on(knowledge, b, a)):
            yield (
                f"{one} and {other}, so causal-learn deleted an edge that the tests keep. "
                "A pag_equiv.Knowledge would keep it as <->"
            )
