"""The baseline must be right, or beating it would mean nothing."""

from benchmarks import printed
from benchmarks.measuring import listed
from pag_equiv.simulation import random_admg
from tests.reference import definitions


def test_the_printed_algorithms_agree_with_the_definitions():
    for seed in range(40):
        admg = random_admg(7, 11, seed=seed)
        assert printed.reduced_sets(listed(admg)) == definitions.reduced_parametrizing_sets(admg)
