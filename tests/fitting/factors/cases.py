"""A small truth with one factor, and its data."""

from pag_equiv.simulation import simulate_data
from tests.helpers import G

TRUTH = G("X --> U; U --> A; U --> B; U --> C; U --> D; U --> E; E --> Y", latent=["U"])
DATA = simulate_data(TRUTH, 1500, seed=1)


def families(model):
    """Return each factor's columns as one word."""
    return {"".join(sorted(column.index[column != 0])) for _, column in model.loadings.items()}
