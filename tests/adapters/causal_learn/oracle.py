"""FCI on the true separations, and knowledge that is true."""

from itertools import permutations

import numpy as np
import pandas as pd
from causallearn.utils.cit import CIT_Base, register_ci_test

import pag_equiv as pe
from pag_equiv.adapters import run_fci
from tests.reference.knowledge import directed_edges


def on_oracle(mag, knowledge):
    class Oracle(CIT_Base):
        method = "oracle"

        def __call__(self, x, y, given):
            names = mag.nodes
            return float(pe.m_separated(mag, names[x], names[y], [names[z] for z in given]))

    register_ci_test("oracle", Oracle)
    data = pd.DataFrame(np.random.default_rng(1).random((12, len(mag.nodes))), columns=mag.nodes)
    return run_fci(data, test="oracle", background_knowledge=knowledge)


def true_knowledge(rng, mag):
    order = sorted(mag.nodes, key=lambda node: (len(pe.ancestors(mag, node)), rng.random()))
    tiers = [[v for v in order[at : at + 3] if rng.random() < 0.7] for at in range(0, 9, 3)]
    directed = directed_edges(mag)
    pairs = [pair for pair in permutations(mag.nodes, 2) if rng.random() < 0.15]
    return pe.Knowledge(
        tiers,
        forbidden=[pair for pair in pairs if pair not in directed],
        required=[pair for pair in pairs if pair in directed],
        forbidden_within=[
            n for n, t in enumerate(tiers) if directed.isdisjoint(permutations(t, 2))
        ],
    )
