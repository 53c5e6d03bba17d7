import random

import numpy as np
import pandas as pd
import pytest

import pag_equiv as pe
from pag_equiv.adapters.causal_learn.cpdag_learners import run_boss, run_ges, run_pc
from pag_equiv.simulation import random_dag, simulate_data
from tests.helpers import G

pytestmark = pytest.mark.filterwarnings("error")
DATA = simulate_data(G("A --> C <-- B; C --> D; A --> E"), 3000, seed=1)
CPDAG = G("A --> C <-- B; C --> D; A --- E", kind="cpdag")
LEARNERS = [run_pc, run_ges, run_boss]


def answers():
    rng = np.random.default_rng(1)
    data = DATA[["A", "B"]] > 0
    data["C"] = (data.A | data.B) ^ (rng.random(len(data)) < 0.1)
    return data.map({True: "yes", False: "no"}.get)


@pytest.mark.parametrize("learner", LEARNERS)
def test_a_learner_finds_the_class_in_silence(learner, capsys):
    before = random.getstate(), np.random.get_state()[1].tolist()
    assert learner(DATA) == CPDAG
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert capsys.readouterr() == ("", "")
    assert learner(DATA[["A"]]) == G("A", kind="cpdag")


@pytest.mark.parametrize("learner", [lambda data: run_pc(data, test="gsq"), run_ges, run_boss])
def test_categories(learner):
    assert learner(answers()) == G("A --> C <-- B", kind="cpdag")


def test_pc_takes_alpha_and_depth():
    assert len(run_pc(DATA, depth=0).edges) > len(run_pc(DATA, depth=np.int8(1)).edges)
    assert len(run_pc(DATA, alpha=np.float32(0.99)).edges) > len(CPDAG.edges)


def test_boss_depends_on_its_seed_alone():
    data = simulate_data(random_dag(9, 28, latents=3, seed=2), 300, seed=1)
    found = set()
    for state in range(4):
        random.seed(state)
        found.add(run_boss(data))
    assert len(found) == 1 < len({run_boss(data, seed=seed) for seed in range(4)})


@pytest.mark.parametrize("learner", LEARNERS)
@pytest.mark.parametrize(
    ("column", "message"),
    [
        (1.0, "'Z' are constant"),
        (DATA.A[1:], "'Z' have missing values, and 2,999 .*dropna"),
        (DATA.A + DATA.B, "'A', 'B', 'Z' determine one another"),
        (answers().C, "'Z' .*categories.*test='mixed'"),
    ],
)
def test_the_table_is_checked(learner, column, message):
    with pytest.raises(pe.PagEquivError, match=message):
        learner(DATA.assign(Z=column))


@pytest.mark.parametrize(("learner", "default"), [(run_ges, 1), (run_boss, 4)])
def test_the_penalty_is_a_multiple_of_bic_s(learner, default):
    """An edge pays for itself if -n log(1 - r²) is above the penalty times log n."""
    x, noise = np.random.default_rng(1).normal(size=(2, 500))
    x, noise = np.linalg.qr(np.column_stack([np.ones(500), x, noise]))[0].T[1:]

    def edges(worth, **options):
        r = np.sqrt(1 - np.exp(-worth * np.log(500) / 500))
        data = pd.DataFrame({"x": x, "y": r * x + np.sqrt(1 - r**2) * noise})
        return len(learner(data, **options).edges)

    assert (edges(0.99 * default), edges(1.01 * default)) == (0, 1)
    assert (edges(1.98, penalty=2), edges(2.02, penalty=2)) == (0, 1)
    with pytest.raises(pe.PagEquivError, match="penalty must be above 0"):
        learner(DATA, penalty=0)
    with pytest.warns(pe.Note, match="penalty has no effect"):
        learner(answers(), penalty=2)
