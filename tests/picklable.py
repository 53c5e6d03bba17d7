"""One value of each type that a user can pickle.

To keep a sample of a release, run this file with that release and its lowest requirements
installed, since an older pandas cannot open a newer one's tables:
python tests/picklable.py tests/data/formats/types-VERSION.pickle
"""

import pickle
import sys
from functools import cache, partial
from pathlib import Path

import pag_equiv as pe
from pag_equiv import adapters, fitting, pipeline, simulation

G = pe.MixedGraph.from_text
TRUTH = G("A --> B <-- C; B --> D --> E")
CHAIN, INVALID = G("A --> B --> C --> D --> E"), G("A o-> B o-o C; D; E")


def data():
    return simulation.simulate_data(TRUTH, 300, seed=1)


def knowledge():
    return pe.Knowledge([["A", "C"], ["B", "D"]], [("E", "A")], [("D", "E")], forbidden_within=[0])


def raised(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except pe.PagEquivError as error:
        return error
    raise AssertionError("No error was raised.")


def ensemble():
    made = pe.Ensemble([TRUTH, TRUTH, CHAIN, INVALID], knowledge())
    assert made.median is not None  # so that what it has worked out is stored too
    return made


def evaluation(**options):
    return pipeline.evaluate(data(), adapters.run_fci, seed=0, jobs=1, **options)


@cache
def weighed():
    return evaluation(posterior=True, knowledge=pe.Knowledge(required=[("D", "E")]))


@cache
def with_a_factor():
    truth = G("A <-- U --> B; C <-- U --> D; U --> E", latent=["U"])
    table = simulation.simulate_data(truth, 500, seed=1)
    return pipeline.evaluate(table, adapters.run_fci, posterior=True)


MAKERS = {
    "graph": lambda: G("A <-- U --> B --> S", latent="U", selection="S"),
    "edge": lambda: TRUTH.edges[0],
    "diagnosis": lambda: pe.diagnose(INVALID),
    "witness": lambda: pe.find_witness(TRUTH, CHAIN),
    "knowledge": knowledge,
    "adjustment": lambda: pe.find_adjustment(pe.to_pag(TRUTH), "B", "E"),
    "tally": lambda: pe.tally_adjustments([pe.to_pag(g) for g in (TRUTH, CHAIN)], "B", "E"),
    "classes": lambda: pe.deduplicate([TRUTH, TRUTH, CHAIN, INVALID]),
    "score": lambda: pe.score(CHAIN, TRUTH, extended=True),
    "ensemble": ensemble,
    "fit": lambda: fitting.fit(TRUTH, data()),
    "ranking": lambda: fitting.rank_classes([TRUTH, CHAIN, INVALID], data()),
    "model": lambda: simulation.LinearGaussian(TRUTH, seed=1),
    "plain evaluation": evaluation,
    "full evaluation": lambda: evaluation(
        truth=TRUTH, bootstrap=3, options={"alpha": [0.01, 0.2]}, knowledge=knowledge(), refine=True
    ),
    "trial": lambda: pe.Knowledge([["A"], ["B"]], randomized=["A"]),
    "covariance": lambda: fitting.Covariance(data().cov(), 300),
    "copula fit": lambda: fitting.fit(TRUTH, data().round(), model="copula"),
    "posterior": lambda: weighed().posterior,
    "effect": lambda: weighed().posterior.effect("B", "E"),
    "weighed evaluation": weighed,
    "posterior with a factor": lambda: with_a_factor().posterior,
    "factor model": lambda: with_a_factor().factors,
    "labelled classes": lambda: pe.deduplicate({(0.05, 1): TRUTH, (0.01, 1): CHAIN}),
    "network": lambda: adapters.read_network(
        Path(__file__).parents[1] / "examples/data/garden.bif"
    ),
    "unconfounded": lambda: pe.Knowledge(unconfounded=["A"]),
    "folder": lambda: adapters.EvaluationFolder("run"),
    "invalid graph error": lambda: raised(pe.to_pag, INVALID),
    "limit error": lambda: raised(pe.count_mags, CHAIN, limit=1),
    "conflict error": lambda: raised(pe.restrict, TRUTH, pe.Knowledge(required=[("B", "A")])),
    "notes": lambda: [pe.Note("Look."), adapters.FileNote("Look again.")],
    "learners": lambda: [
        partial(adapters.run_fci, alpha=0.01),
        *map(adapters.learner_named, ["fci", "pc"]),
    ],
    "names": lambda: {
        name: getattr(package, name)
        for package in (pe, fitting, pipeline, simulation, adapters)
        for name in package.__all__
    },
}

if __name__ == "__main__":
    # Each is pickled apart, so that one which fails to open hides no other.
    each = {name: pickle.dumps(make(), protocol=4) for name, make in MAKERS.items()}
    Path(sys.argv[1]).write_bytes(pickle.dumps(each, protocol=4))
