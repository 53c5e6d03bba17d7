"""A graph with factors, in sentences and tables."""

from ..fitting.factors.found import Found
from ..fitting.fit_result import Fit
from ..fitting.goodness import Goodness
from ..graph.edges import Edge, format_name
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import Node
from .fits import on_goodness
from .formatting import TextTable, counted, on_codings, paragraphs, sentences


def _factors(graph: MixedGraph) -> list[Node]:
    return [node for node in graph.nodes if node in graph.latent]


def _standardized(fit: Fit) -> dict[Edge, float]:
    return dict(zip(fit.member.edges, fit.coefficients["standardized"], strict=True))


def _is_loading(edge: Edge, graph: MixedGraph) -> bool:
    return edge.token == "-->" and edge.a in graph.latent and edge.b not in graph.latent


def loadings_of(fit: Fit) -> dict[Node, list[tuple[Node, float]]]:
    """Return each factor's columns with their loadings, the strongest first."""
    found: dict[Node, list[tuple[Node, float]]] = {factor: [] for factor in _factors(fit.member)}
    for edge, value in sorted(_standardized(fit).items(), key=lambda item: -round(abs(item[1]), 6)):
        if _is_loading(edge, fit.member):
            found[edge.a].append((edge.b, value))
    return found


def factor_table(fit: Fit) -> TextTable:
    rows = [
        (format_name(factor), ", ".join(f"{format_name(v)} {size:.2f}" for v, size in loadings))
        for factor, loadings in loadings_of(fit).items()
    ]
    return TextTable(("factor", "its columns, with their standardised loadings"), rows)


def edge_table(found: Found) -> TextTable:
    """The edges that are no loadings."""
    graph, pag, rows = found.graph, found.pag, []
    for edge, value in _standardized(found.fit).items():
        if not _is_loading(edge, graph):
            settled = ""
            if graph.latent.isdisjoint((edge.a, edge.b)):
                settled = f"{format_name(edge.a)} {pag.edge(edge.a, edge.b)} {format_name(edge.b)}"
            rows.append((str(edge), value, settled))
    rows.sort(key=lambda row: (bool(row[2]), -round(abs(row[1]), 6)))
    return TextTable(("other edge" if graph.latent else "edge", "standardised", "in the PAG"), rows)


def tables(found: Found) -> list[TextTable]:
    return [table for table in (factor_table(found.fit), edge_table(found)) if table.rows]


def headline(found: Found) -> str:
    if not found.was_searched:
        return "No factor was looked for: that needs four columns, and a bound of at least one."
    if not (loadings := loadings_of(found.fit)):
        return "The data call for no factor: no hidden variable behind three or more columns."
    if len(loadings) > 1:
        return f"The search found {len(loadings)} factors: hidden variables behind several columns."
    [columns] = loadings.values()
    return (
        f"The search found one factor: a hidden variable behind {counted(len(columns), 'column')}."
    )


def left_open(fit: Fit) -> list[str]:
    """Say what the data cannot tell about these factors."""
    graph = fit.member
    if not graph.latent:
        return []
    points = ["A factor's sign is arbitrary, and the data do not say what it is."]
    if any(edge.b in graph.latent for edge in graph.edges if edge.token == "-->"):
        points.append(
            "The direction of an edge into a factor, from a column or from another factor, is "
            "often not identified."
        )
    children = [edge.a for edge in graph.edges if edge.token == "-->"]
    if small := [format_name(v) for v in _factors(graph) if children.count(v) == 3]:
        points.append(
            f"A factor of three children ({', '.join(small)}) is often no better than three edges "
            "among them."
        )
    return points


def on_lead(lead: float) -> str:
    if lead <= 0:  # a posterior reports a factor by the sum over many graphs
        return "This graph alone scores no better than the best that was found without a factor."
    return (
        f"This graph scores {lead:,.1f} better than the best that was found without a factor, in "
        "deviance plus penalty. The search may miss a better graph."
    )


def on_dispersion(dispersion: float) -> str | None:
    if dispersion == 1:
        return None
    return (
        "No sparse graph fits exactly, so this one is an approximation that leaves weak edges out: "
        f"the search counted every {dispersion:.1f} rows as one."
    )


def on_factors(found: Found) -> list[str]:
    fit = found.fit
    points = (
        sentences(headline(found), on_lead(found.lead) if fit.member.latent else None),
        on_dispersion(found.dispersion),
        "It obeys the knowledge, which the search took for certain."
        if found.pag.kind == "restricted"
        else None,
        on_goodness(Goodness.of(fit), "The graph"),
        sentences(*left_open(fit)),
        fit.model_reason,
        on_codings(fit._codings),
    )
    return list(filter(None, points))


def of_factors(found: Found) -> str:
    return paragraphs(*(table.text() for table in tables(found)), "\n".join(on_factors(found)))
