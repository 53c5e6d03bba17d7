"""The parts of a report that show a graph with factors."""

from collections.abc import Iterator
from functools import partial

from pag_equiv.fitting.factors.factor_model import FactorModel
from pag_equiv.text import factors as words
from pag_equiv.text.formatting import counted, sentences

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


def factor_sections(model: FactorModel) -> Iterator[Section]:
    fit, graph, pag = model.fit, model.graph, model.pag
    yield Section(
        "The factors",
        sentences(
            words.on_lead(model.lead), words.on_dispersion(model.dispersion), *words.left_open(fit)
        ),
        tables=[words.factor_table(fit)],
        definitions={"loading": _LOADING},
        wraps=True,
    )
    text = (
        "Each factor is a dashed node. Other graphs may fit equally well. "
        f"Without the factors, it is a PAG of {counted(len(pag.edges), 'edge')}."
    )
    yield Section("The graph with its factors", text, partial(draw_graph, graph))
    if (others := words.edge_table(model)).rows:
        section = shortened("The other edges", "These are the edges that are no loadings.", others)
        section.definitions = {"in the PAG": _PAG}
        yield section
