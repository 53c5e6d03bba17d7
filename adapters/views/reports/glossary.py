"""What each measure means, for the reader of a report."""

from pag_equiv.evaluation.measures import FEATURES, MEASURES, RATIOS
from pag_equiv.evaluation.tables import Table

MARKS = (
    "An arrowhead says that its node does not cause the other end, a tail that it does (or that "
    "it affects selection), and a circle that the data cannot tell."
)

_MEANINGS = {
    **{name: measure.definition for name, measure in MEASURES.items()},
    **{name: f"{meaning}. 0/0 is n/a." for name, meaning in RATIOS.items()},
    **{name: f"Counts {counted}." for name, counted in FEATURES.items()},
}


def definitions_for(*tables: Table) -> dict[str, str]:
    """Define the measures that the tables name."""
    names = {name for table in tables for name in table.header}
    names |= {
        str(row[0]) for table in tables if table.header[0] in ("measure", "") for row in table.rows
    }
    return {term: meaning for term, meaning in _MEANINGS.items() if term in names}
