"""Each public function that takes data, with a call on a table of the columns A, B, C and D."""

from pag_equiv import adapters, fitting, pipeline
from tests.helpers import G

CHAIN = G("A --> B --> C --> D")


def _called(function, *before, after=(), **fixed):
    return function, lambda data, **options: function(*before, data, *after, **fixed, **options)


TAKERS_OF_DATA = {
    "run_fci": _called(adapters.run_fci),
    "run_pc": _called(adapters.run_pc),
    "run_ges": _called(adapters.run_ges),
    "run_boss": _called(adapters.run_boss),
    "evaluate": _called(pipeline.evaluate, after=[adapters.run_fci]),
    "bootstrap": _called(pipeline.bootstrap, after=[adapters.run_fci, 1], seed=0),
    "fit": _called(fitting.fit, CHAIN),
    "refine": _called(fitting.refine, CHAIN, budget=5),
    "rank_classes": _called(fitting.rank_classes, [CHAIN]),
    "check_independences": _called(fitting.check_independences, CHAIN),
    "estimate_effect": _called(fitting.estimate_effect, after=["C", "D", ["A", "B"]]),
}
