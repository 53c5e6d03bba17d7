"""One matrix in many printed forms."""

import numpy as np
import pandas as pd

NOISE = np.random.default_rng(0).normal(size=(200, 4))

CASES = pd.DataFrame(NOISE.cumsum(axis=1) * [1, -30, 5, 200], columns=list("ABCD"))

R, S = CASES.corr(), CASES.cov()

LOWER = np.tri(4, dtype=bool)

MATRICES = {
    "square": (R, "correlation"),
    "rounded": (R.round(2), "correlation"),
    "two columns": (R.iloc[:2, :2], "correlation"),
    "lower": (R.where(LOWER), "correlation"),
    "upper": (R.where(LOWER.T), "correlation"),
    "zeros above": (R.where(LOWER, 0), "correlation"),
    "no diagonal": (R.mask(LOWER.T), "correlation"),
    "blank diagonal": (R.mask(np.eye(4, dtype=bool)), "correlation"),
    "two methods": (R.where(LOWER, CASES.corr("kendall")), "correlation"),
    "stars": (R.map("{:.2f}**".format).mask(LOWER.T, "-"), "correlation"),
    "means beneath": (pd.concat([R, CASES.agg(["mean", "std"])]), "correlation"),
    "means beside": (pd.concat([CASES.agg(["mean", "std"]).T, R], axis=1), "correlation"),
    "numbered": (pd.DataFrame(R.to_numpy()), "correlation"),
    "covariances": (S, "covariance"),
    "whole covariances": (S.round(), "covariance"),
    "triangle of covariances": (S.where(LOWER).round(1), "covariance"),
}
