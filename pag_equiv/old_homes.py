"""Where modules of earlier releases went, since a pickle names the module of each type in it."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# From a module that is gone to the one that now holds its types and learners.
HOMES = {
    "adapters.causal_learn.learners": "adapters.causal_learn.cpdag_learners",
    "adapters.causal_learn.named": "adapters.studies.named_learners",
    "adapters.files.results.study_runner": "adapters.studies.runner",
    "adapters.views.pictures.studies": "adapters.views.pictures.study_chart",
    "adapters.views.reports.writing": "adapters.views.reports.any_result",
    "evaluation": "metrics",
    "evaluation.adjustments": "adjustment.tally",
    "evaluation.comparisons": "metrics.scoring",
    "evaluation.confusion": "metrics.confusion",
    "evaluation.deduplication": "metrics.deduplication",
    "evaluation.ensembles": "metrics.ensembles",
    "evaluation.extended": "metrics.confusion",
    "evaluation.pairing": "metrics.pairing",
    "evaluation.scoring": "metrics.scoring",
    "evaluation.stability": "metrics.ensembles",
    "fitting.balance": "fitting.effects.balance",
    "fitting.effect_search": "fitting.effects.rival",
    "fitting.estimates": "fitting.effects.estimates",
    "fitting.evidence": "fitting.examiner",
    "fitting.independence": "data.independence",
    "fitting.independence.untestable": "data.independence.p_values",
    "fitting.possible": "fitting.effects.possible",
    "fitting.refining": "fitting.search.refining",
    "fitting.risks": "fitting.effects.risks",
    "fitting.sample": "fitting.deviance",
    "fitting.search.probabilities": "fitting.probabilities.posterior",
    "fitting.search.sampling": "fitting.probabilities.chains",
    "fitting.search.weighing": "fitting.probabilities.target",
    "fitting.search.weights": "fitting.probabilities.posterior_result",
    "pipeline.evaluating": "pipeline.evaluation",
    "pipeline.inquiry": "pipeline.effect_query",
    "reasoning": "classes",
    "reasoning.adjustment": "adjustment.sets",
    "reasoning.ancestral_relations": "classes.ancestry",
    "reasoning.knowledge": "knowledge.statements",
    "reasoning.members": "classes.members",
    "reasoning.repairing": "repairing.nearest",
    "reasoning.restricting": "knowledge.restriction",
    "reasoning.visibility": "classes.visibility",
    "simulation.linear_gaussian": "simulation.mechanisms",
    "simulation.random_graphs": "simulation.truths",
}
_PREFIX = "pag_equiv."


class _OldHomes(MetaPathFinder, Loader):
    """Answers an import of an old module with one that looks its names up in the new."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_old = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in HOMES
        return ModuleSpec(name, self, is_package=True) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(_PREFIX + HOMES[module.__name__.removeprefix(_PREFIX)])
        vars(module)["__getattr__"] = lambda name: getattr(home, name)


def keep_old_pickles_opening() -> None:
    # Last, so that no other import is any slower.
    sys.meta_path.append(_OldHomes())
