"""A small truth and its data, for the tests of the posterior."""

from pag_equiv.simulation import LinearGaussian
from tests.helpers import G

TRUTH = G("A --> X <-- B; X --> Y; Y <-> Z")

WEAK = LinearGaussian(TRUTH, seed=3, weight_range=(0.2, 0.4)).sample(400, seed=1)
