"""The models of the data: errors of `refine`, and precision of `posterior`, on each kind of table.

Seeds below 1000 were used to choose the defaults.
"""

import warnings
from functools import partial
from graphlib import TopologicalSorter
from itertools import chain

import click
import numpy as np
import pandas as pd

import pag_equiv as pe
from pag_equiv import fitting
from pag_equiv.simulation import LinearGaussian, simulate_data

from .measuring import how_often
from .suite import FITTING, mean_text

FIRST_SEED = 3000
SURE = 0.8


def with_binary_causes(truth, samples, *, seed, is_skewed=False):
    """Cut a third of the nodes in two, and let their children depend on the two values."""
    rng = np.random.default_rng([seed, 7])
    values = {node: rng.standard_normal(samples) for node in truth.nodes}
    parents = {node: {} for node in truth.nodes}
    for (a, token, b), weight in LinearGaussian(truth, seed=seed).weights.items():
        if token == "-->":
            parents[b][a] = weight
        else:
            shared = abs(weight) ** 0.5 * rng.standard_normal(samples)
            values[a] += shared
            values[b] += np.sign(weight) * shared
    binary = rng.permutation(truth.nodes)[: len(truth.nodes) // 3]
    for node in TopologicalSorter(parents).static_order():
        total = values[node] + sum(weight * values[a] for a, weight in parents[node].items())
        if node in binary:
            total = total > np.quantile(total, rng.uniform(0.25, 0.75))
        values[node] = (total - total.mean()) / total.std()
    data = pd.DataFrame(values)
    return np.exp(data) if is_skewed else data


KINDS = {
    "Skewed measurements": partial(simulate_data, measurement="skewed"),
    "Five-point scales": partial(simulate_data, measurement="ordinal"),
    "Skewed, ordinal and binary": partial(simulate_data, measurement="mixed"),
    "The same, 15% missing": partial(simulate_data, measurement="mixed", missing=0.15),
    "Gaussian": simulate_data,
    "Binary causes, all columns": partial(simulate_data, categories=2),
    "Binary causes, a third of the columns": with_binary_causes,
    "The same, the others skewed": partial(with_binary_causes, is_skewed=True),
    "Binary measurements": partial(simulate_data, measurement="binary"),
    "Linear with exponential noise": partial(simulate_data, noise="exponential"),
}


def cases(kind, workload, count, first=FIRST_SEED):
    draw, rows = FITTING[workload].draw, FITTING[workload].rows
    for seed in range(first, first + count):
        yield (truth := draw(seed=seed)), KINDS[kind](truth, rows, seed=seed)


def refined(truth, data, **options):
    """Search from the graph with no edges. Return the SHD, and whether latent variables won."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        found = fitting.refine(pe.MixedGraph(nodes=truth.observed), data, **options)
    is_copula = any("The Gaussian copula was" in str(note.message) for note in notes)
    return pe.score(found, truth)["shd"], is_copula


def error_rows(kinds, workload, count):
    yield "Data", '`"gaussian"`', '`"auto"`', "Ratio", "Latent variables chosen"
    for kind in kinds:
        listed = list(cases(kind, workload, count))
        plain = [refined(*case, drop_incomplete=True)[0] for case in listed]
        auto, chosen = zip(*(refined(*case, model="auto") for case in listed), strict=True)
        ratio = f"{sum(auto) / sum(plain):.2f}" if sum(plain) else ""
        yield kind, mean_text(plain), mean_text(auto), ratio, how_often(chosen)


def precision_rows(kinds, workload, count):
    yield "Data", f"Edges at {SURE} or more", "Of those, right", "Share of the true edges"
    for kind in kinds:
        sure = right = total = 0
        for truth, data in cases(kind, workload, count):
            with warnings.catch_warnings(action="ignore"):
                edges = fitting.posterior(data, jobs=1).edge_probabilities()
            pag = pe.to_pag(truth)
            for a, token, b, _ in edges[edges.probability >= SURE].itertuples(index=False):
                sure += 1
                right += pag.edge(a, b) == token
            total += len(pag.edges)
        yield kind, str(sure), f"{right / max(sure, 1):.0%}", f"{right / total:.0%}"


@click.command()
@click.argument("table", type=click.Choice(["errors", "precision"]))
@click.option("--workload", type=click.Choice(["ADMG 10", "ADMG 20"]), default="ADMG 10")
@click.option("--count", type=click.IntRange(1), default=40, help="Data sets of each kind.")
@click.option("--kind", type=click.Choice(list(KINDS)), multiple=True, help="By default, all.")
def main(table, workload, count, kind):
    """Print one table. Each takes several minutes, so they stand apart from the other parts."""
    listed = (error_rows if table == "errors" else precision_rows)(kind or KINDS, workload, count)
    header = next(listed)
    for row in chain([header, ["---"] * len(header)], listed):
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
