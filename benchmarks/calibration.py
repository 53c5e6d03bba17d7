"""Do the posterior's probabilities mean what they say? Beside bootstrapped FCI and `refine`.

No seed used here was used to choose a default. Each finished data set is kept in ``--cache``, so
that a run can be stopped and resumed.
"""

import json
import warnings
from collections import Counter
from itertools import permutations, product
from pathlib import Path
from statistics import mean

import click
import numpy as np

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.adjustment.sets import NO_EFFECT, Adjuster
from pag_equiv.fitting import posterior, refine
from pag_equiv.fitting.probabilities.posterior_result import cause_probabilities
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.parallel import as_finished
from pag_equiv.pipeline.resampling import resample
from pag_equiv.simulation import LinearGaussian, simulate_data

from .refining import ALPHA, WORKLOADS

FIRST_SEED, RESAMPLES = 2000, 10
WEIGHTS = {"usual": (0.5, 1.0), "weak": (0.1, 0.7)}
LIKELY, LEAST_COUNTED, REAL_EFFECT, BINS = 0.8, 0.05, 0.2, 5
POSTERIOR, FCI, REFINE = "`posterior`", "Bootstrapped FCI", "Bootstrapped `refine`"


def case(workload, kind, seed):
    """Return a truth, its data, and each pair's total effect, raw and standardised."""
    draw, rows = WORKLOADS[workload]
    truth = draw(seed=seed)
    if kind == "curved":
        return truth, simulate_data(truth, rows, seed=seed, mechanism="nonlinear"), {}
    model = LinearGaussian(truth, seed=seed, weight_range=WEIGHTS[kind])
    at = {node: place for place, node in enumerate(truth.nodes)}
    direct = np.zeros((len(at), len(at)))
    for (a, token, b), weight in model.weights.items():
        direct[at[a], at[b]] += weight * (token == "-->")
    total, covariance = np.linalg.inv(np.eye(len(at)) - direct), model.covariance()
    effects = {
        (x, y): (size := total[at[x], at[y]], size * (covariance[x][x] / covariance[y][y]) ** 0.5)
        for x, y in permutations(truth.observed, 2)
    }
    return truth, model.sample(rows, seed=seed), effects


def real(effects):
    return [pair for pair, (_, standardised) in effects.items() if abs(standardised) > REAL_EFFECT]


def on_edges(graphs, weights, truth):
    shares, true = Counter(), set(pe.to_pag(truth).edges)
    for graph, weight in zip(graphs, weights, strict=True):
        shares.update(dict.fromkeys(graph.edges, weight))
    return {"edges": [(round(p, 9), edge in true) for edge, p in shares.items()], "true": len(true)}


def by_posterior(truth, data, effects):
    result = posterior(data, start=run_fci(data, alpha=ALPHA))
    at, allowed = bits_of(result.best).index.position, cause_probabilities(result)[1]
    # Below this, "no effect" has over 0.9 and "identified" under 0.5, with no need to ask.
    found = {(x, y): result.effect(x, y) for x, y in effects if allowed[at[x], at[y]] > 0.09}
    return on_edges(result.graphs, result.probabilities, truth) | {
        "denied": [pair not in found or found[pair].no_effect > 0.9 for pair in real(effects)],
        "covered": [
            bool(each.low - 1e-9 <= effects[pair][0] <= each.high + 1e-9)
            for pair, each in found.items()
            if each.identified >= 0.5 and each.unknown <= 0.2
        ],
        "shd": pe.score(result.best, truth)["shd"],
        "fired": any(check.verdict == "failed" for check in result.checks),
        "converged": result.converged,
    }


def by_resampling(truth, data, effects):
    tables = [data, *(resample(data, 0, number) for number in range(RESAMPLES))]
    repaired = [pe.repair(run_fci(table, alpha=ALPHA)) for table in tables]
    refined = list(map(refine, repaired, tables))
    return {
        name: on_edges(graphs, [1 / RESAMPLES] * RESAMPLES, truth)
        | {"denied": denials(graphs, real(effects)), "shd": pe.score(on_all, truth)["shd"]}
        for name, (on_all, *graphs) in ((FCI, repaired), (REFINE, refined))
    }


def denials(graphs, pairs):
    at, counts = bits_of(graphs[0]).index.position, Counter()
    for graph in graphs:
        try:
            adjuster = Adjuster(graph)
        except pe.PagEquivError:  # the class needs selection, and so gives no answer
            continue
        counts.update((x, y) for x, y in pairs if adjuster.answer(at[x], at[y])[0] == NO_EFFECT)
    return [counts[pair] > 0.9 * len(graphs) for pair in pairs]


def measured(task):
    path, method, *which = task
    if not path.exists():
        with warnings.catch_warnings(action="ignore", category=pe.Note):
            given = case(*which)
            found = (
                {POSTERIOR: by_posterior(*given)}
                if method == "posterior"
                else by_resampling(*given)
            )
        path.write_text(json.dumps(found))
    return [(name, *which[:2], record) for name, record in json.loads(path.read_text()).items()]


def in_bins(records):
    """Return each bin's number of edges, mean probability and share right."""
    edges = np.array([edge for r in records for edge in r["edges"] if edge[0] >= LEAST_COUNTED])
    places = np.minimum(edges[:, 0] * BINS, BINS - 1).astype(int)
    return [((places == at).sum(), *edges[places == at].mean(axis=0)) for at in set(places)]


def share(records, key):
    flags = [flag for record in records for flag in np.atleast_1d(record.get(key, []))]
    return f"{np.mean(flags):.1%}" if flags else ""


def cells(records):
    likely = [is_right for r in records for p, is_right in r["edges"] if p >= LIKELY]
    bins = in_bins(records)
    error = sum(count * abs(p - right) for count, p, right in bins) / sum(b[0] for b in bins)
    return (
        f"{np.mean(likely):.1%}" if likely else "",
        f"{sum(likely) / sum(r['true'] for r in records):.1%}",
        f"{error:.3f}",
        share(records, "denied"),
        share(records, "covered"),
        f"{mean(r['shd'] for r in records):.1f}",
        share(records, "fired"),
        share(records, "converged"),
    )


def rows(results):
    yield (
        *("Data", "Method", "Likely edges that are right", "True edges that are likely"),
        *("Calibration error", "Real effects denied", "Intervals that hold", "SHD"),
        *("A check fails", "Chains agree"),
    )
    groups = product([None, *WORKLOADS], [*WEIGHTS, "curved"], [POSTERIOR, FCI, REFINE])
    for workload, kind, method in groups:
        if records := chosen(results, method, kind, workload):
            yield f"{workload or 'All'}, {kind}", method, *cells(records)


def chosen(results, method, kind, workload=None):
    return [r for m, w, k, r in results if (m, k) == (method, kind) and workload in (None, w)]


def draw_reliability(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4), layout="constrained")
    titles = {"usual": "Usual weights", "weak": "Weak weights", "curved": "Curved mechanisms"}
    styles = {POSTERIOR: ("#0072b2", "o"), REFINE: ("#e69f00", "s"), FCI: ("#777777", "^")}
    for axes, (kind, title) in zip(figure.subplots(1, 3, sharey=True), titles.items(), strict=True):
        axes.plot([0, 1], [0, 1], ":", color="black", linewidth=1, label="Perfect calibration")
        for method, (colour, marker) in styles.items():
            if records := chosen(results, method, kind):
                _, stated, right = zip(*sorted(in_bins(records), key=lambda b: b[1]), strict=True)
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
@click.option("--only", type=click.Choice(["posterior", "resampling"]), help="Run one side alone.")
@click.option("--cache", type=Path, default="calibration", show_default=True)
@click.option("--plot", type=Path, default="reliability.png", show_default=True)
@click.option("--jobs", type=int)
def main(count, curved, only, cache, plot, jobs):
    """Print the table of calibration, and draw the reliability diagram."""
    cache.mkdir(exist_ok=True)
    tasks = [
        (cache / f"{method} {workload} {kind} {seed}.json", method, workload, kind, seed)
        for method in ([only] if only else ["posterior", "resampling"])
        for kind, size in {"usual": count, "weak": count, "curved": curved}.items()
        for seed, workload in product(range(FIRST_SEED, FIRST_SEED + size), WORKLOADS)
        if kind != "curved" or method == "posterior"
    ]
    results = [each for found in as_finished(measured, tasks, jobs, "Data sets") for each in found]
    header, *body = rows(results)
    for row in header, ["---"] * len(header), *body:
        print("|", " | ".join(row), "|")
    draw_reliability(results, plot)


if __name__ == "__main__":
    main()
