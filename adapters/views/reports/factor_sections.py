"""The parts of a report that show a graph with factors."""

from collections.abc import Iterator
from functools import partial

from pag_equiv.fitting.factors.factor_model import FactorModel
from pag_equiv.fitting.probabilities.posterior_result import Weights
from pag_equiv.text import factors as words
from pag_equiv.text import probabilities
from pag_equiv.text.formatting import TextTable, counted, sentences

from ..pictures.graphs import draw_graph
from .page import Section
from .sections import shortened

_LOADING = (
    "The change in a column for one standard deviation of its factor, in standard deviations."
)
_PAG = (
    "What all graphs with the same independences share. A circle is a mark that the data leave "
    "open, so o-o may point either way, or be a hidden common cause."
)


def _factors(text: str, table: TextTable) -> Section:
    return Section(
        "The factors", text, tables=[table], definitions={"loading": _LOADING}, wraps=True
    )


def factor_chances_section(weights: Weights) -> Section:
    return _factors(probabilities.on_factors(weights) or "", probabilities.factor_table(weights))


def factor_sections(model: FactorModel) -> Iterator[Section]:
    text = sentences(
        "A factor is a hidden variable that acts on three or more columns or other factors.",
        words.on_lead(model.lead),
        words.on_dispersion(model.dispersion),
        *words.left_open(model.fit),
    )
    yield _factors(text, words.factor_table(model.fit))
    text = (
        "Each factor is a dashed node. Other graphs may fit equally well. "
        f"Without the factors, it is a PAG of {counted(len(model.pag.edges), 'edge')}."
    )
    yield Section("The graph with its factors", text, partial(draw_graph, model.graph))
    if (others := words.edge_table(model)).rows:
        section = shortened("The other edges", "These are the edges that are no loadings.", others)
        section.definitions = {"in the PAG": _PAG}
        yield section
