"""How time and memory grow with the size of the input."""

import tracemalloc
from itertools import cycle, islice

import pag_equiv as pe

from .measuring import (
    build,
    duration,
    each,
    latent_dag,
    random_mag,
    times,
    true_pag,
)


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(work, small, large, unit=duration):
    return (
        work,
        unit(small),
        unit(large),
        times(large / small),
    )


def rows():
    yield "Growth", "From", "To", "Ratio"
    dags = {
        size: [latent_dag(size, seed) for seed in range(count)]
        for size, count in [(100, 30), (1000, 10), (10_000, 3)]
    }
    seconds = {size: each(true_pag, graphs)[0] for size, graphs in dags.items()}
    yield row("`to_pag`, n=100 to 1,000", seconds[100], seconds[1000])
    yield row("`to_pag`, n=1,000 to 10,000", seconds[1000], seconds[10_000])
    small, large = (
        peak_megabytes(lambda size=size: true_pag(dags[size][0])) for size in (1000, 10_000)
    )
    yield (
        "its peak memory",
        f"{small:.1f} MB",
        f"{large:.0f} MB",
        times(large / small),
    )

    mags = [random_mag(20, 60, seed) for seed in range(10_000)]
    few, many = (
        each(lambda part: len(pe.deduplicate(map(build, part))), parts, 5)[0]
        for parts in ([mags[at : at + 1000] for at in range(0, 10_000, 1000)], [mags])
    )
    yield row("`deduplicate`, 1,000 to 10,000 distinct graphs", few, many)
    few, many = (
        peak_megabytes(lambda n=n: pe.deduplicate(map(build, islice(cycle(mags[:100]), n))))
        for n in (1000, 10_000)
    )
    yield (
        "its peak memory, if they fall into 100 classes",
        f"{few:.1f} MB",
        f"{many:.1f} MB",
        times(many / few),
    )
