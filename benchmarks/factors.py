"""The groups that `find_factors` finds, and its time. `benchmarks.accuracy` has its errors."""

import resource
import time
import warnings
from functools import partial

import click
import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.fitting import find_factors, refine
from pag_equiv.fitting.factors.drafts import Draft
from pag_equiv.fitting.factors.drawn import fit_to
from pag_equiv.fitting.factors.equations import Observations
from pag_equiv.fitting.factors.scoring import Scoring
from pag_equiv.fitting.factors.search import in_order
from pag_equiv.fitting.search.regressions import constraints_of
from pag_equiv.pipeline.method import Method

from . import suite

OURS, FIRST_SEED = "fci+factors", 3000
# A search has missed if it ends this far above the truth's score.
MISSED = 2.0


def searched(data):
    """Take the steps of the learner fci+factors, and keep what the search met."""
    method, prepared = Method(partial(run_fci, alpha=suite.ALPHA), factors=True).suited_to(data)
    start, runs, began = method.run(prepared)[0].graph, {}, time.process_time()
    model, kind = method.find_factors(prepared, start, runs, lambda: None)
    return model, time.process_time() - began, start, prepared.estimate(kind), runs[kind]


def examine(result, data, case):
    model, seconds, start, estimate, runs = result
    began = time.process_time()
    refine(start, data)
    seconds_of_refine = time.process_time() - began
    constraints = constraints_of(None, estimate.correlations.nodes)
    scoring = Scoring(Observations.of(estimate), constraints, len(data.columns))
    true = fit_to(estimate, case.truth).equations
    scored = scoring.of_draft(Draft.of(true, scoring.likelihood.expected(true)), most_steps=100)
    return {
        "factors": len(model.graph.latent),
        "seconds": seconds,
        "seconds_of_refine": seconds_of_refine,
        "above_truth": in_order(runs)[0].score - scoring.at_best_dispersion(scored)[0],
    }


LEARNER = suite.Examined(searched, examine, lambda result: result[0].graph)


def search_rows(results):
    yield "Workload", "A factor is reported", "The truth scores better", "Time", "To `refine`"
    for name, runs in results[results["learner"] == OURS].groupby("workload", sort=False):
        facts = suite.details(runs)
        yield (
            name,
            f"{(facts['factors'] > 0).sum()} of {len(facts)}",
            f"{(facts['above_truth'] > MISSED).sum()} of {len(facts)}",
            f"{facts['seconds'].mean():.1f} s",
            f"{facts['seconds'].sum() / facts['seconds_of_refine'].sum():.0f}×",
        )


def questionnaire(seed, traits=4, items=5, rows=1000, minor=0.0, cuts=None):
    """Traits correlate at 0.2 to 0.5, and loadings are 0.5 to 0.8 with either sign.

    Fifty minor factors make up the share ``minor`` of each item's error.
    """
    rng, size = np.random.default_rng(seed), traits * items
    between = np.triu(rng.uniform(0.2, 0.5, (traits, traits)), 1)
    values = rng.multivariate_normal(np.zeros(traits), between + between.T + np.eye(traits), rows)
    loadings = rng.uniform(0.5, 0.8, size) * rng.choice([-1, 1], size)
    weights = rng.normal(size=(50, size)) * 0.9 ** np.arange(50)[:, None]
    errors = rng.normal(size=(rows, 50)) @ (weights / np.linalg.norm(weights, axis=0)) * minor**0.5
    errors += rng.normal(size=(rows, size)) * (1 - minor) ** 0.5
    answers = np.repeat(values, items, axis=1) * loadings + errors * np.sqrt(1 - loadings**2)
    names = [f"T{at // items}_{at % items}" for at in range(size)]
    table = pd.DataFrame(answers if cuts is None else np.digitize(answers, cuts), columns=names)
    return table, {frozenset(names[at : at + items]) for at in range(0, size, items)}


def noise(seed):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(1000, 15))), set()


KINDS = {
    "Pure noise, 15 columns": noise,
    "Four traits of five items": questionnaire,
    "The same, as five-point scales": partial(questionnaire, cuts=[-1.3, -0.5, 0.3, 1.2]),
    "The same, continuous, with minor factors": partial(questionnaire, minor=0.2),
}


def groups_in(model):
    """Return the columns by the factor on which each loads most. A factor may be left with none."""
    sizes = abs(model.loadings)
    is_strongest = sizes.eq(sizes.max(axis=1), axis=0) & (sizes > 0)
    return [frozenset(sizes.index[column]) for _, column in is_strongest.items()]


def group_rows(count):
    yield "Data", "The right groups, and no other factor", "And no further loading"
    for name, draw in KINDS.items():
        right = exact = 0
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            table, groups = draw(seed)
            found = groups_in(model := find_factors(table))
            if len(found) == len(groups) and set(found) == groups:
                right += 1
                exact += (model.loadings != 0).sum(axis=1).max() <= 1
        yield name, f"{right} of {count}", f"{exact} of {count}"


@click.group()
def main():
    warnings.simplefilter("ignore", pe.Note)


@main.command()
@click.option("--count", default=20, show_default=True, help="Data sets of each kind.")
def groups(count):
    """Print how often the factors of noise and of questionnaires come out right."""
    suite.print_table(group_rows(count))


@main.command()
def large():
    """Print the time and the memory for 100 columns with 5 factors."""
    (table, wanted), began = questionnaire(FIRST_SEED, 5, 20), time.process_time()
    found = groups_in(find_factors(table, progress=True))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{len(wanted.intersection(found))} of 5 groups are right, among {len(found)} factors.")
    print(f"{time.process_time() - began:.0f} s of CPU time, and {megabytes:.0f} MB at most.")


if __name__ == "__main__":
    main()
