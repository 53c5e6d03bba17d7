"""The result of `find_factors`."""

import pandas as pd

from ...text import factors as words
from ...text.formatting import html_of
from .found import Found


class FactorModel(Found):
    """
    A graph with factors, as `find_factors` returns it. It prints each factor with its columns.

    Attributes
    ----------
    graph : MixedGraph
        The graph, whose latent nodes are the factors, if any. `to_pag`, `score` and `draw_graph`
        take it.
    fit : Fit
        Its fit as drawn, with the coefficients and their standard errors.
    pag : MixedGraph
        Its PAG, restricted by any knowledge. It has the marks that all equivalent graphs share.
    lead : float
        How much better it scores than the best graph without a factor that the search found, in
        deviance plus penalty. It is 0 if there is no factor.
    dispersion : float
        1, or more if no sparse graph fits exactly. The search then took the graph as approximate,
        and weighed the evidence as if there were this many times fewer rows.
    was_searched : bool
        False if no factor was looked for: ``max_factors`` was 0, or the columns are too few.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.fitting import find_factors
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A <-- U --> B; C <-- U --> D; U --> E", latent=["U"])
    >>> find_factors(simulate_data(truth, 1000, seed=1)).loadings.shape
    (5, 1)
    """

    @property
    def loadings(self) -> pd.DataFrame:
        """Standardised coefficients of each factor on each column, and 0 where there is no edge."""
        factors = [node for node in self.graph.nodes if node in self.graph.latent]
        table = pd.DataFrame(0.0, index=list(self.graph.observed), columns=factors)
        for edge, value in zip(
            self.graph.edges, self.fit.coefficients["standardized"], strict=True
        ):
            if edge.token == "-->" and edge.a in factors and edge.b not in factors:
                table.loc[edge.b, edge.a] = value
        return table

    def __repr__(self) -> str:
        return words.of_factors(self)

    def _repr_html_(self) -> str:
        return html_of(words.on_factors(self), words.tables(self))
