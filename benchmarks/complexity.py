"""The paper's experiment (Section 4.6): the cost of Algorithm 1 against n², for e = 3n."""

import numpy as np
from matplotlib.figure import Figure

import pag_equiv as pe

from . import printed
from .measuring import build, duration, each, random_mag

SIZES, GRAPHS = np.array([20, 40, 60, 80, 100]), 250
METHODS = {
    "As printed": lambda mag: len(printed.algorithm_1(printed.Graph(mag.nodes, mag.edges))),
    "pag-equiv": lambda mag: len(pe.reduced_parametrizing_sets(build(mag))),
}


def rows(plot):
    yield "Algorithm 1", *(f"n={size}" for size in SIZES), "Fitted exponent of n"
    mags = [[random_mag(size, 3 * size, seed) for seed in range(GRAPHS)] for size in SIZES]
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, work), marker in zip(METHODS.items(), "os", strict=True):
        seconds = np.array([each(work, graphs, 1)[0] for graphs in mags])
        exponent = np.polyfit(np.log(SIZES), np.log(seconds), 1)[0]
        axes.plot(SIZES**2, seconds * 1000, marker=marker, label=f"{name}: exponent {exponent:.2f}")
        yield name, *map(duration, seconds), f"{exponent:.2f}"
    axes.set(xlabel="n²", ylabel="mean time (ms)", xlim=0, ylim=0)
    axes.set_title(f"Algorithm 1 on {GRAPHS} random graphs of each size, e = 3n")
    axes.legend(frameon=False)
    figure.savefig(plot, dpi=110)
