"""How often the test "mixed" rejects a true independence of x and y given z, and a false one."""

import numpy as np
import pandas as pd

from pag_equiv.data.independence.named import named_test
from pag_equiv.data.tables import coded

ALPHA = 0.05


def category(rng, log_odds):
    """Draw a level for each row."""
    return pd.Categorical((log_odds + rng.gumbel(size=log_odds.shape)).argmax(axis=1))


def numbers_given_a_category(rng, rows):
    z = rng.integers(4, size=rows)
    x, y = rng.normal(size=(2, 4))[:, z] + rng.normal(size=(2, rows))
    return {"x": x, "y": y, "z": pd.Categorical(z)}


def category_and_number_given_a_number(rng, rows):
    x = rng.integers(3, size=rows)
    z = rng.normal(size=3)[x] + rng.normal(size=rows)
    return {"x": pd.Categorical(x), "y": z + rng.normal(size=rows), "z": z}


def categories_given_a_category(rng, rows):
    z = rng.integers(3, size=rows)
    x, y = (category(rng, rng.normal(scale=0.7, size=(3, levels))[z]) for levels in (3, 4))
    return {"x": x, "y": y, "z": pd.Categorical(z)}


def categories_given_a_number(rng, rows):
    z = rng.normal(size=rows)
    x, y = (category(rng, np.outer(z, [-1, 0, 1])) for _ in "xy")
    return {"x": x, "y": y, "z": z}


def numbers_given_an_interaction(rng, rows):
    z, w = rng.integers(2, size=(2, rows))
    x, y = 2 * z * w + rng.normal(size=(2, rows))
    return {"x": x, "y": y, "z": pd.Categorical(z), "w": pd.Categorical(w)}


def dependent(rng, rows):
    x, z = rng.integers(3, size=rows), rng.normal(size=rows)
    return {"x": pd.Categorical(x), "y": 0.5 * (x == 1) + z + rng.normal(size=rows), "z": z}


MODELS = {
    "two numbers, given a category": numbers_given_a_category,
    "a category and a number, given a number": category_and_number_given_a_number,
    "two categories, given a category": categories_given_a_category,
    "two categories, each logistic in a given number": categories_given_a_number,
    "two numbers, given two categories that interact": numbers_given_an_interaction,
    "not independent: one category shifts y by half its noise": dependent,
}


def rejected(model, rows, repeats, seed):
    rng = np.random.default_rng(seed)
    tables = (coded(pd.DataFrame(model(rng, rows))) for _ in range(repeats))
    return np.mean([named_test("mixed", t)(0, 1, range(2, len(t.names))) <= ALPHA for t in tables])


def rows():
    sizes = 50, 500, 5000
    yield f"Rejected at alpha {ALPHA}, of 2,000 tables", *(f"{size:,} rows" for size in sizes)
    for name, model in MODELS.items():
        yield name, *(f"{rejected(model, size, 2000, seed=size):.1%}" for size in sizes)
