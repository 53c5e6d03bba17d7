"""What each measure means, for the reader of a report."""

from pag_equiv.metrics.measures import FEATURES, MEASURES, RATIOS
from pag_equiv.text.formatting import Table

MARKS = (
    "An arrowhead says that its node does not cause the other end, a tail that it does (or that it "
    "affects selection), and a circle that the data cannot tell. So two arrowheads mean a hidden "
    "common cause."
)
BIC = "The misfit, plus a price for each edge. Lower is better, and a gap under 2 means little."

_MEANINGS = {
    **{name: measure.definition for name, measure in MEASURES.items()},
    **{name: f"{meaning}. 0/0 is n/a." for name, meaning in RATIOS.items()},
    **{name: f"Counts {counted}." for name, counted in FEATURES.items()},
    "above_best": f"How far a class's BIC lies above the best. BIC: {BIC[0].lower()}{BIC[1:]}",
    "fit_p_value": "A small value says that the data reject the class.",
    "seconds": "The learner's mean time for one run.",
}


def definitions_for(*tables: Table) -> dict[str, str]:
    """Define the measures that the tables name."""
    names = {name for table in tables for name in table.header}
    names |= {
        str(row[0]) for table in tables if table.header[0] in ("measure", "") for row in table.rows
    }
    return {term: meaning for term, meaning in _MEANINGS.items() if term in names}
