"""Do the posterior's probabilities mean what they say, and have its chains converged?

These are the learners and the tables. `benchmarks.accuracy` runs them.
"""

import json
import time
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from operator import itemgetter

import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import run_fci, study_graphs
from pag_equiv.adjustment.sets import NO_EFFECT, UNKNOWN, Adjuster
from pag_equiv.fitting import refine
from pag_equiv.fitting.probabilities.posterior import Sampling
from pag_equiv.fitting.probabilities.posterior_result import cause_probabilities
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.metrics.calibration import calibration_error, edge_chances, pooled
from pag_equiv.pipeline.method import Method
from pag_equiv.pipeline.resampling import resample
from pag_equiv.simulation import LinearGaussian
from pag_equiv.simulation.entrants import CaseLearner, learn
from pag_equiv.simulation.weights import USUAL

from . import suite
from .suite import ALPHA

RESAMPLES, REAL_EFFECT, FAR_APART = 10, 0.2, 0.2
LEAST_DRAWN = 20  # edges in a bin of the diagram
POSTERIOR, RESEEDED = "fci+posterior", "second seed"
FCI, REFINE = "Bootstrapped FCI", "Bootstrapped `refine`"
# The kinds of workload. Each has a panel in the diagram, and a pooled row.
KINDS = {
    "Strong factors": [
        *("Two of 4 children", "Two of 6 children", "Two with parents"),
        *("Any three, iSCM", "Five of ecoli70"),
    ],
    "Weak factors": ["Any three, DaO", "Any three, Tetrad", "Two of 6 children, weak"],
    "No factor": suite.GROUPS["fitting"],
    "No factor, weak": suite.GROUPS["weak"],
}


def true_effects(case):
    """Return each pair's total effect, in the table's units and standardised, if we know it."""
    workload, truth = suite.WORKLOADS[case.setting["workload"]], case.truth
    if not isinstance(workload, suite.Workload) or "mechanism" in workload.options:
        return {}
    weights = workload.options.get("weights", USUAL)
    chosen = {"recipe" if isinstance(weights, str) else "weight_range": weights}
    model = LinearGaussian(truth, seed=suite.seed_of(case), **chosen)
    at = {node: place for place, node in enumerate(truth.nodes)}
    direct = np.zeros((len(at), len(at)))
    for (a, token, b), weight in model.weights.items():
        direct[at[a], at[b]] += weight * (token == "-->")
    total, covariance = np.linalg.inv(np.eye(len(at)) - direct), model.covariance()
    spreads = workload.case(suite.seed_of(case), standardize=False)[1].std()
    return {
        (x, y): (
            total[at[x], at[y]] * spreads[x] / spreads[y],
            total[at[x], at[y]] * (covariance[x][x] / covariance[y][y]) ** 0.5,
        )
        for x, y in permutations(truth.observed, 2)
    }


def real(effects):
    return [pair for pair, (_, standardised) in effects.items() if abs(standardised) > REAL_EFFECT]


def weighed(data, seed=0):
    """Take the steps of the learner fci+posterior, and time the last."""
    method = Method(partial(run_fci, alpha=ALPHA), posterior=True, seed=seed)
    method, prepared = method.suited_to(data)
    start, began = method.run(prepared)[0].graph, time.process_time()
    result = method.weigh(prepared, start, Sampling(), lambda: None)[0]
    return result, time.process_time() - began


def on_chains(timed, data, case):
    result, seconds = timed
    edges = result.edge_probabilities().itertuples(index=False)
    return {
        "converged": bool(result.converged),
        "seconds": seconds,
        "edges": {f"{a} {token} {b}": p for a, token, b, p in edges if p >= 0.01},
    }


def has_interval(result, adjusters, x, y):
    """Say whether "identified" has 0.5 or more and "unknown" at most 0.2."""
    answers = Counter()
    for adjuster, probability in zip(adjusters, result.probabilities, strict=True):
        answers[adjuster.answer(x, y)[0]] += probability
        if answers[UNKNOWN] > 0.2 or answers[UNKNOWN] + answers[NO_EFFECT] > 0.5:
            return False
    return True


def on_posterior(timed, data, case):
    result = timed[0]
    effects, adjusters = true_effects(case), list(map(Adjuster, result.graphs))
    at, allowed = bits_of(result.best).index.position, cause_probabilities(result)[1]
    found = {
        (x, y): result.effect(x, y)
        for x, y in effects
        if allowed[at[x], at[y]] >= 0.5 and has_interval(result, adjusters, at[x], at[y])
    }
    return on_chains(timed, data, case) | {
        "denied": [bool(allowed[at[x], at[y]] < 0.1) for x, y in real(effects)],
        "covered": [
            bool(each.low - 1e-9 <= effects[pair][0] <= each.high + 1e-9)
            for pair, each in found.items()
        ],
        "fired": any(check.verdict == "failed" for check in result.checks),
        "factors": len(result.factors.graph.latent),
    }


LEARNER = suite.Examined(weighed, on_posterior, itemgetter(0))
RESEEDED_LEARNER = suite.Examined(partial(weighed, seed=1), on_chains, itemgetter(0))


@dataclass(frozen=True)
class Bootstrapped(CaseLearner):
    """Its graph is that of all rows, and its probabilities are the resamples' frequencies."""

    refines: bool

    def __call__(self, data, *, case):
        def graph_of(table):
            repaired = pe.repair(run_fci(table, alpha=ALPHA))
            return refine(repaired, table) if self.refines else repaired

        graphs = [graph_of(resample(data, 0, number)) for number in range(RESAMPLES)]
        return replace(
            learn(graph_of, data),
            chances=edge_chances(graphs, [1 / RESAMPLES] * RESAMPLES),
            details={"denied": denials(graphs, real(true_effects(case)))},
        )


def denials(graphs, pairs):
    at, counts = bits_of(graphs[0]).index.position, Counter()
    for graph in graphs:
        try:
            adjuster = Adjuster(graph)
        except pe.PagEquivError:  # the class needs selection, and so gives no answer
            continue
        counts.update((x, y) for x, y in pairs if adjuster.answer(at[x], at[y])[0] == NO_EFFECT)
    return [counts[pair] > 0.9 * len(graphs) for pair in pairs]


def bins_of(runs):
    return pooled(map(json.loads, runs["calibration_bins"]))


def share(runs, key):
    facts = suite.details(runs)
    flags = [flag for each in facts.get(key, []) for flag in np.atleast_1d(each)]
    return f"{np.mean(flags):.1%}" if flags else ""


def cells(runs):
    bins = bins_of(runs)
    true = sum(len(pe.to_pag(study_graphs(row)[1]).edges) for row in runs.to_dict("records"))
    likely = bins[-1]
    return (
        f"{likely.right / likely.edges:.1%} of {likely.edges:,}" if likely.edges else "",
        f"{likely.right / true:.1%}",
        f"{calibration_error(bins):.3f}",
        share(runs, "denied"),
        share(runs, "covered"),
    )


def rows(results):
    yield (
        *("Workload", "Likely edges that are right", "True edges that are likely"),
        *("Calibration error", "Real effects denied", "Intervals that hold", "Converged"),
    )
    for kind, names in KINDS.items():
        of_kind = results[results["workload"].isin(names)]
        own = of_kind[of_kind["learner"] == POSTERIOR]
        for name, runs in own.groupby("workload", sort=False):
            yield name, *cells(runs), share(runs, "converged")
        if len(own):
            yield f"**{kind}**", *cells(own), share(own, "converged")
        for learner in FCI, REFINE:
            if len(runs := of_kind[of_kind["learner"] == learner]):
                yield f"{kind}: {learner}", *cells(runs), ""


def seed_rows(results):
    yield "Workload", "Converged runs", "The other seed is over 0.2 away on some edge"
    for name, runs in results.groupby("workload", sort=False):
        first, second = (
            suite.details(runs[runs["learner"] == each].sort_values("repeat")).to_dict("records")
            for each in (POSTERIOR, RESEEDED)
        )
        converged = far = 0
        for one, other in zip(first, second, strict=False):
            gaps = pd.Series(one["edges"]).sub(pd.Series(other["edges"]), fill_value=0)
            converged += one["converged"]
            far += one["converged"] and abs(gaps).max() > FAR_APART
        if second:
            yield name, f"{converged} of {len(second)}", str(far)


def draw_reliability(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 8.4), layout="constrained")
    colours = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#555555"
    own = results[results["learner"] == POSTERIOR]
    panels = figure.subplots(2, 2, sharex=True, sharey=True).ravel()
    for axes, (kind, names) in zip(panels, KINDS.items(), strict=True):
        axes.plot([0, 1], [0, 1], ":", color="black", linewidth=1)
        for name, colour, marker in zip(names, colours, "os^Dv", strict=False):
            bins = bins_of(own[own["workload"] == name])
            if bins := [each for each in bins if each.edges >= LEAST_DRAWN]:
                points = [(each.expected / each.edges, each.right / each.edges) for each in bins]
                axes.plot(*np.transpose(points), color=colour, marker=marker, label=name)
        axes.set(title=kind, aspect="equal")
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(frameon=False, fontsize="small", loc="upper left")
    figure.supxlabel("Probability given")
    figure.supylabel("Share of edges right in both marks")
    figure.savefig(path, dpi=100)
