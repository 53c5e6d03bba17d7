"""Do the posterior's probabilities mean what they say? Beside bootstrapped FCI and `refine`.

No seed used here was used to choose a default. Each finished run is kept in ``--cache``, so that
the benchmark can be stopped and resumed.
"""

import json
from collections import Counter
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path

import click
import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import run_fci, study_graphs
from pag_equiv.adjustment.sets import NO_EFFECT, Adjuster
from pag_equiv.fitting import posterior, refine
from pag_equiv.fitting.probabilities.posterior_result import cause_probabilities
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.metrics.calibration import calibration_error, edge_chances, pooled
from pag_equiv.pipeline.resampling import resample
from pag_equiv.simulation import LinearGaussian
from pag_equiv.simulation.entrants import CaseLearner, learn
from pag_equiv.simulation.weights import USUAL

from . import suite
from .suite import ALPHA

FIRST_SEED, RESAMPLES, REAL_EFFECT = 2000, 10, 0.2
POSTERIOR, FCI, REFINE = "`posterior`", "Bootstrapped FCI", "Bootstrapped `refine`"
TITLES = {
    "fitting": "Usual weights",
    "weak": "Weak weights",
    "curved": "Curved mechanisms",
    "hidden": "Other hidden variables",
}


def true_effects(case):
    """Return each pair's total effect, raw and standardised, if the model is one of our linear."""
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
    return {
        (x, y): (size := total[at[x], at[y]], size * (covariance[x][x] / covariance[y][y]) ** 0.5)
        for x, y in permutations(truth.observed, 2)
    }


def real(effects):
    return [pair for pair, (_, standardised) in effects.items() if abs(standardised) > REAL_EFFECT]


def on_posterior(result, data, case):
    effects = true_effects(case)
    at, allowed = bits_of(result.best).index.position, cause_probabilities(result)[1]
    # Below this, "no effect" has over 0.9 and "identified" under 0.5, with no need to ask.
    found = {(x, y): result.effect(x, y) for x, y in effects if allowed[at[x], at[y]] > 0.09}
    return {
        "denied": [
            bool(pair not in found or found[pair].no_effect > 0.9) for pair in real(effects)
        ],
        "covered": [
            bool(each.low - 1e-9 <= effects[pair][0] <= each.high + 1e-9)
            for pair, each in found.items()
            if each.identified >= 0.5 and each.unknown <= 0.2
        ],
        "fired": any(check.verdict == "failed" for check in result.checks),
        "converged": bool(result.converged),
    }


def start_of(data, case):
    bounds = suite.BOUNDS if case.setting["workload"] in suite.HIDDEN else {}
    return run_fci(data, alpha=ALPHA, **bounds)


class FromFci(CaseLearner):
    def __call__(self, data, *, case):
        def weigh(table):
            return posterior(table, start=start_of(table, case))

        return suite.Examined(weigh, on_posterior)(data, case=case)


@dataclass(frozen=True)
class Bootstrapped(CaseLearner):
    """Its graph is that of all rows, and its probabilities are the resamples' frequencies."""

    refines: bool

    def __call__(self, data, *, case):
        def graph_of(table):
            repaired = pe.repair(start_of(table, case))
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
    return (
        f"{bins[-1].right / bins[-1].edges:.1%}" if bins[-1].edges else "",
        f"{bins[-1].right / true:.1%}",
        f"{calibration_error(bins):.3f}",
        share(runs, "denied"),
        share(runs, "covered"),
        f"{runs['shd'].mean():.1f}",
        share(runs, "fired"),
        share(runs, "converged"),
    )


def rows(results):
    yield (
        *("Data", "Method", "Likely edges that are right", "True edges that are likely"),
        *("Calibration error", "Real effects denied", "Intervals that hold", "SHD"),
        *("A check fails", "Chains agree"),
    )
    for column in "group", "workload":
        for (name, method), runs in results.groupby([column, "learner"], sort=False):
            yield name, method, *cells(runs)


def draw_reliability(results, path):
    from matplotlib.figure import Figure

    groups = results.groupby("group", sort=False)
    figure = Figure(figsize=(3 * max(len(groups), 3), 4), layout="constrained")
    styles = {POSTERIOR: ("#0072b2", "o"), REFINE: ("#e69f00", "s"), FCI: ("#777777", "^")}
    [panels] = figure.subplots(1, len(groups), sharey=True, squeeze=False)
    for axes, (title, of_group) in zip(panels, groups, strict=True):
        axes.plot([0, 1], [0, 1], ":", color="black", linewidth=1, label="Perfect calibration")
        for method, (colour, marker) in styles.items():
            if bins := [b for b in bins_of(of_group[of_group["learner"] == method]) if b.edges]:
                stated, right = np.transpose(
                    [(b.expected / b.edges, b.right / b.edges) for b in bins]
                )
                axes.plot(stated, right, color=colour, marker=marker, label=method.replace("`", ""))
        axes.set(title=title, xlabel="Probability or frequency given", aspect="equal")
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Share of edges right in both marks")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=4,
        frameon=False,
    )
    figure.savefig(path, dpi=110)


@click.command()
@click.option("--count", default=30, show_default=True, help="Data sets a workload and weight.")
@click.option("--curved", default=10, show_default=True, help="Curved data sets a workload.")
@click.option("--hidden", default=0, show_default=True, help="Data sets a kind of hidden variable.")
@click.option("--networks", type=click.Path(exists=True, file_okay=False), help="Has ecoli70.json.")
@click.option("--only", type=click.Choice(["posterior", "resampling"]), help="Run one side alone.")
@click.option("--cache", "folder", type=Path, default="build/calibration", show_default=True)
@click.option("--plot", type=Path, default="reliability.png", show_default=True)
@click.option("--jobs", type=int)
def main(count, curved, hidden, only, plot, **arguments):
    """Print the table of calibration, and draw the reliability diagram."""
    parts = []
    for group, size in zip(TITLES, (count, count, curved, hidden), strict=True):
        learners = {} if only == "resampling" else {POSTERIOR: FromFci()}
        if only != "posterior" and group != "curved":
            learners |= {FCI: Bootstrapped(refines=False), REFINE: Bootstrapped(refines=True)}
        if size and learners:
            design = {"repeats": size, "first_seed": FIRST_SEED, "standardize": False}
            found = suite.study(learners, suite.GROUPS[group], **design, **arguments)
            parts.append(found.assign(group=TITLES[group]))
    results = suite.require_no_failure(pd.concat(parts, ignore_index=True))
    suite.print_table(rows(results))
    draw_reliability(results, plot)


if __name__ == "__main__":
    main()
