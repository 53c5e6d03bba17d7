"""The linear Gaussian model of a MAG, written out plainly, and data with a given covariance."""

import numpy as np
import pandas as pd


def with_covariance(covariance, names, rows):
    noise = np.random.default_rng(0).standard_normal((rows, len(names)))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0] * rows**0.5
    return pd.DataFrame(white @ np.linalg.cholesky(covariance).T, columns=list(names))


def covariance_of(mag, values):
    """``values`` holds a number for each edge, then a variance or a concentration for each node."""
    at = {node: place for place, node in enumerate(mag.nodes)}
    effects, omega = np.zeros((len(at), len(at))), np.diag(values[len(mag.edges) :])
    undirected = set()
    for (a, token, b), value in zip(mag.edges, values, strict=False):
        if token == "-->":
            effects[at[b], at[a]] = value
        else:
            omega[at[a], at[b]] = omega[at[b], at[a]] = value
        if token == "---":
            undirected |= {at[a], at[b]}
    if undirected:
        block = np.ix_(sorted(undirected), sorted(undirected))
        omega[block] = np.linalg.inv(omega[block])
    total = np.linalg.inv(np.eye(len(at)) - effects)
    return total @ omega @ total.T


def log_likelihood(covariance, observed, rows):
    sizes = np.linalg.eigvalsh(covariance)
    if sizes[0] <= 0:
        return -1e9
    spread = np.trace(np.linalg.solve(covariance, observed))
    return -rows / 2 * (np.log(2 * np.pi * sizes).sum() + spread)
