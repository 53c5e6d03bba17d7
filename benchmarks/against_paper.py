"""The package beside the paper's algorithms as printed."""

from itertools import islice

import pag_equiv as pe

from . import printed
from .measuring import (
    best_time,
    build,
    duration,
    each,
    equivalent_admgs,
    listed,
    random_mag,
    times,
)

# Nodes, edges, and graphs to average over.
SIZES = [(100, 300, 10), (1000, 3000, 3), (100, 600, 5)]


def row(work, ours, theirs):
    ratio = theirs[0] / ours[0]
    agree = "yes" if ours[1] == theirs[1] else "**no**"
    return work, duration(ours[0]), duration(theirs[0]), times(ratio), agree


def deduplication_row(work, mags):
    ours = best_time(lambda: [list(group.indices) for group in pe.deduplicate(map(build, mags))])
    return row(work, ours, best_time(lambda: printed.deduplicate(mags), 1))


def rows():
    yield "Work", "pag-equiv", "As printed", "Ratio", "Same answers"
    for size, edges, count in SIZES:
        pairs = [equivalent_admgs(size, edges, seed) for seed in range(count)]
        yield row(
            f"`markov_equivalent`, n={size}, e={edges}",
            each(lambda pair: pe.markov_equivalent(*map(build, pair)), pairs),
            each(
                lambda pair: printed.reduced_sets(pair[0]) == printed.reduced_sets(pair[1]), pairs
            ),
        )
        graphs = [first for first, _ in pairs]
        yield row(
            f"`reduced_parametrizing_sets`, n={size}, e={edges}",
            each(lambda graph: pe.reduced_parametrizing_sets(build(graph)), graphs),
            each(printed.reduced_sets, graphs),
        )
    distinct = [random_mag(20, 60, seed) for seed in range(10_000)]
    yield deduplication_row("`deduplicate`, 10,000 distinct 20-node MAGs", distinct)
    members = [
        listed(mag) for graph in distinct[:1000] for mag in islice(pe.iter_mags(build(graph)), 10)
    ]
    yield deduplication_row("`deduplicate`, up to 10 members each of 1,000 classes", members)
