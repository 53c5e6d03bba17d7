"""A study that runs at once, with learners for it."""

import time

import pandas as pd

from tests.helpers import correlated

GRID = {"nodes": [4, 5], "latents": 1, "samples": 50, "options": {"level": [0.3, 0.6]}, "seed": 1}


def stalls_on_five_nodes(data, level):
    if len(data.columns) == 5 and level > 0.5:
        time.sleep(120)
    return correlated(data, level)


def assert_same(one, other):
    times = ["seconds", "cpu_seconds"]
    pd.testing.assert_frame_equal(one.drop(columns=times), other.drop(columns=times))
