"""A small truth and its data, for the tests of evaluations."""

from pag_equiv.simulation import simulate_data
from tests.helpers import G

TRUTH = G("A --> B <-- C; B --> D")

DATA = simulate_data(TRUTH, 60, seed=1)
