import pytest

from tests.helpers import built
from tests.reference import classes


@pytest.fixture(scope="session")
def four_node_classes():
    """Each class on four nodes that needs no selection, as its list of MAGs."""
    without_selection = (
        [built(mag) for mag in mags if not classes.has_undirected_edge(mag)]
        for mags in classes.all_classes(4)
    )
    return list(filter(None, without_selection))
