"""The one way from a table to a graph: a learner, then repair, refining, factors or the posterior.

`evaluate` and a study's learners both take it, so a study measures what `evaluate` gives.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from ..data.prepared import Data, Prepared, default_model
from ..equivalence.classes import to_pag
from ..equivalence.model import INVALID, model_of, require_same_nodes
from ..errors import PagEquivError
from ..fitting.factors.factor_model import FactorModel
from ..fitting.factors.finding import FactorRequest, Runs, names_in, with_factors
from ..fitting.probabilities.posterior import Posterior, Request, Sampling, weighed
from ..fitting.search.refining import PENALTY, refined
from ..graph.mixed_graph import MixedGraph, require_graph
from ..graph.nodes import Node
from ..knowledge.statements import Knowledge
from ..repairing.nearest import obeying, repair
from .learners import Learner, keywords_of, takes_prepared

# As the start of a longer search FCI need not be thorough, and must end on a dense table.
BOUNDS_OF_A_START = {"depth": 3, "pds_depth": 2}


class Outcome(NamedTuple):
    """One run: its final graph, the learner's own, and that after any repair."""

    graph: MixedGraph
    raw: MixedGraph
    repaired: MixedGraph


@dataclass(frozen=True)
class Method:
    """The ``knowledge`` is that on the nodes. `suited_to` settles what the caller left open."""

    learner: Learner
    knowledge: Knowledge | None = None
    repair: bool = False
    refine: bool = False
    factors: bool = False
    posterior: bool = False
    model: str | None = None
    covariates: Sequence[Node] = ()
    drop_incomplete: bool = False
    seed: int = 0
    effort: int = 1
    penalty: float = PENALTY

    def graph_of(self, data: Data) -> MixedGraph:
        """Take every step but the posterior on all rows."""
        method, prepared = self.suited_to(data)
        return method.whole_outcome(prepared).graph

    def posterior_of(self, data: Data) -> Posterior:
        """Take every step on all rows, for a method with a posterior."""
        method, prepared = self.suited_to(data)
        return method.weigh(prepared, method.run(prepared)[0].graph, Sampling(), lambda: None)[0]

    def prepare(self, data: Data) -> Prepared:
        """A learner that is told to drop incomplete rows has them dropped for every step."""
        return Prepared(
            data,
            model=self.model,
            covariates=self.covariates,
            drop_incomplete=self.drop_incomplete
            or bool(keywords_of(self.learner).get("drop_incomplete")),
            keep_gaps=self.posterior,
            has_test=True,
        )

    def suited_to(self, data: Data) -> tuple["Method", Prepared]:
        """Return this method with its default model, test and bounds, and the table for it."""
        prepared, keywords = self.prepare(data), keywords_of(self.learner)
        model = self.model or default_model(
            keywords.get("test"),
            for_search=self.refine,
            for_posterior=self.posterior or self.factors,
            has_gaps=prepared.has_gaps,
        )
        prepared = prepared.under(model)
        if self.refine or self.factors or self.posterior:
            # Fail now, and not after the learner's long run.
            try:
                prepared.candidates()
            except PagEquivError as error:
                if self.refine:
                    error.args = (f"Refining needs a fit. {error}",)
                raise
        defaults: dict[str, Any] = {}
        is_fci = {"test", *BOUNDS_OF_A_START} <= keywords.keys()
        if is_fci and (self.posterior or self.factors):
            defaults |= BOUNDS_OF_A_START
        if (is_fci or takes_prepared(self.learner)) and "test" not in self.stated_keywords:
            test = prepared.default_test()
            if test != "fisherz":  # a learner with another default keeps it
                defaults["test"] = test
        unstated = {k: v for k, v in defaults.items() if k not in self.stated_keywords}
        return replace(self, model=model).at(unstated), prepared

    @property
    def stated_keywords(self) -> Mapping[str, Any]:
        return self.learner.keywords if isinstance(self.learner, partial) else {}

    def at(self, options: Mapping[str, Any]) -> "Method":
        return replace(self, learner=partial(self.learner, **options))

    def run(self, prepared: Prepared, progress: bool = False) -> tuple[Outcome, str | None]:
        """Take the steps up to refining. Also return the kind of model that it took."""
        return self._finished(self._learned(prepared, progress), prepared, progress)

    def whole_outcome(self, prepared: Prepared) -> Outcome:
        """As `run`, with the search for factors too."""
        outcome = self.run(prepared)[0]
        if not self.factors:
            return outcome
        model = self.find_factors(prepared, outcome.graph, {}, lambda: None)[0]
        return outcome._replace(graph=model.pag)

    def find_factors(
        self,
        prepared: Prepared,
        start: MixedGraph,
        runs: Runs,
        on_run: Callable[[], None],
        progress: bool = False,
    ) -> tuple[FactorModel, str]:
        taken = names_in(prepared.data)
        request = FactorRequest(start, self.knowledge, self.seed, self.effort, taken=taken)
        return with_factors(prepared, request, runs, on_run, progress)

    def weigh(
        self,
        prepared: Prepared,
        start: MixedGraph,
        sampling: Sampling,
        on_step: Callable[[], None],
        jobs: int | None = None,
        progress: bool = False,
    ) -> tuple[Posterior, str]:
        taken = names_in(prepared.data)
        request = Request((start,), self.knowledge, self.seed, self.effort, taken=taken)
        return weighed(prepared, request, sampling, on_step, jobs, progress)

    def without_knowledge(self, prepared: Prepared, own: Outcome, progress: bool) -> MixedGraph:
        """Return what the data alone give, where ``own`` is the outcome with the knowledge."""
        # Empty knowledge, not none, so that each step takes the same route as it did.
        method = replace(self, knowledge=Knowledge())
        if "background_knowledge" in keywords_of(self.learner):
            raw = method._learned(prepared, progress)
        else:  # it never saw the knowledge, which at most narrowed its class
            raw = own.raw if model_of(own.raw).status == INVALID else to_pag(own.raw)
        return method._finished(raw, prepared, progress)[0].graph

    def _learned(self, prepared: Prepared, progress: bool) -> MixedGraph:
        extras = {"progress": progress, "background_knowledge": self.knowledge}
        taken = {k: v for k, v in extras.items() if v and k in keywords_of(self.learner)}
        table: Data | Prepared = prepared if takes_prepared(self.learner) else prepared.table()
        if isinstance(table, pd.DataFrame):
            table = table.copy()  # a learner may change it
        raw = self.learner(table, **taken)
        require_graph(raw)
        require_same_nodes(raw, MixedGraph(nodes=prepared.columns), ("learner's graph", "table"))
        return raw

    def _finished(
        self, raw: MixedGraph, prepared: Prepared, progress: bool
    ) -> tuple[Outcome, str | None]:
        knowledge, kind = self.knowledge, None
        if knowledge is not None:
            raw = obeying(raw, knowledge) or raw
        graph = repaired = repair(raw, knowledge, progress=progress) if self.repair else raw
        if self.refine:
            graph, kind = refined(
                prepared, graph, knowledge, self.seed, self.penalty, progress=progress
            )
        return Outcome(graph, raw, repaired), kind
