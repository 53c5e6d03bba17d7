"""A learner of one's own: join each pair whose partial correlation is large."""

import numpy as np

import pag_equiv as pe


def learn(data):
    precision = np.linalg.inv(data.corr())
    partial = precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
    names = data.columns
    pairs = np.argwhere(np.triu(abs(partial) > 0.1, 1))
    return pe.MixedGraph([(names[a], "o-o", names[b]) for a, b in pairs], nodes=names, kind="pag")
