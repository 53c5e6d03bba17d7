"""What each measure means, for the reader of a report."""

from pag_equiv.evaluation.tables import Table

MARKS = (
    "An arrowhead says that its node does not cause the other end, a tail that it does (or that "
    "it affects selection), and a circle that the data cannot tell."
)

_MEANINGS = {
    "equivalent": "Whether the graph implies exactly the independences of the truth.",
    "status": "Valid; incomplete, if it lacks implied tails; or invalid, if it is no model.",
    "shd": "The pairs of nodes whose edge differs in any way from the true PAG.",
    "precision": "tp / (tp + fp): the share of what was learned that is true. 0/0 is n/a.",
    "recall": "tp / (tp + fn): the share of what is true that was learned.",
    "f1": "2 tp / (2 tp + fp + fn), from true positives, false positives and false negatives.",
    "adjacency": "Counts pairs of nodes with an edge.",
    "arrowhead": "Counts edge ends with an arrowhead, those of extra and missing edges included.",
    "tail": "Counts edge ends with a tail, in the same way.",
    "circle": "Counts edge ends with a circle, in the same way.",
    "bidirected": "Counts pairs with an arrowhead at both ends.",
    "shared": "Counts marks only on the edges that both graphs have.",
    "parametrizing_distance": "The sets of S̃₃ that only one graph has; 0 if equivalent.",
    "separation_distance": "The share of pairs whose separator in one graph fails in the other.",
    "ancestral_precision": "The share of learned marks that are true statements about ancestry.",
    "chance": "What as many edges, placed at random, would score on average.",
    "p_value": "The chance that edges placed at random find at least as many true adjacencies.",
}


def definitions_for(*tables: Table) -> dict[str, str]:
    """Define the measures that the tables name."""
    names = {name for table in tables for name in table.header}
    names |= {
        str(row[0]) for table in tables if table.header[0] in ("measure", "") for row in table.rows
    }
    return {
        term: meaning
        for term, meaning in _MEANINGS.items()
        if any(f"_{term}_" in f"_{name}_" for name in names)
    }
