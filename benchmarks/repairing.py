"""Whether a repair, or the median of a bootstrap, is nearer to the truth than FCI's own graph."""

from functools import partial
from statistics import fmean, stdev

from scipy.stats import t

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from pag_equiv.simulation import bootstrap, random_dag, simulate_data

learner = partial(run_fci, alpha=0.05)


def runs(nodes, count):
    for seed in range(count):
        truth = random_dag(nodes, 3 * nodes // 2, latents=nodes // 5, seed=seed)
        data = simulate_data(truth, 1000, seed=seed, standardize=True)
        yield truth, data, learner(data)


def row(name, nodes, triples):
    """Each triple is a truth, FCI's graph and the graph that is compared with it."""
    before, after = ([pe.score(case[at], case[0])["shd"] for case in triples] for at in (1, 2))
    changes = [new - old for old, new in zip(before, after, strict=True)]
    margin = t.ppf(0.975, len(changes) - 1) * stdev(changes) / len(changes) ** 0.5
    nearer, further = sum(change < 0 for change in changes), sum(change > 0 for change in changes)
    return (
        *(name, str(nodes), str(len(changes)), f"{fmean(before):.1f}", f"{fmean(after):.1f}"),
        *(f"{fmean(changes):+.1f} ± {margin:.1f}", f"{nearer} / {further}"),
    )


def rows():
    yield "Graph", "Nodes", "Data sets", "FCI's SHD", "Its SHD", "Change", "Nearer / further"
    for nodes, count in (10, 300), (20, 120):
        illegal = [run for run in runs(nodes, count) if pe.diagnose(run[2]).status == "invalid"]
        repaired = [(truth, learned, pe.repair(learned)) for truth, _, learned in illegal]
        yield row(f"`repair`, where illegal in {count} runs", nodes, repaired)
    for nodes, count in (10, 30), (20, 12):
        cases = [
            (truth, learned, pe.Ensemble(bootstrap(data, learner, 25, seed=1, jobs=1)))
            for truth, data, learned in runs(nodes, count)
        ]
        for name, chosen in {
            "`central`": lambda ensemble: ensemble.central.pag,
            "`consensus`": lambda ensemble: ensemble.consensus,
            "`median`": lambda ensemble: ensemble.median,
        }.items():
            yield row(name, nodes, [(*case[:2], chosen(case[2])) for case in cases])
