"""How well does a class fit the data? Equivalent MAGs allow the same Gaussian distributions, so
the maximum of the likelihood belongs to the class. Only the coefficients belong to a member.
"""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from math import comb, log

import pandas as pd
from scipy.special import chdtrc

from ..checks import accepts_g
from ..data.correlations import Covariance
from ..data.covariates import as_covariates
from ..data.models import require_model
from ..data.prepared import Prepared
from ..equivalence.classes import to_mag
from ..equivalence.model import Model, class_of
from ..equivalence.orientation import member
from ..errors import InvalidGraphError, Note
from ..graph.mixed_graph import MixedGraph, bits_of, require_graph
from ..graph.nodes import Node
from .deviance import Sample, choose_by_scores, choose_for_graphs, samples_of
from .factors.drawn import as_structural_model, cautions_on, fit_to
from .fit_result import Fit as Fit  # pickles up to version 0.3.0 look for it here


@accepts_g
def fit(
    graph: MixedGraph,
    data: pd.DataFrame | Covariance,
    *,
    as_drawn: bool = False,
    model: str = "gaussian",
    covariates: Iterable[Node] = (),
    drop_incomplete: bool = False,
) -> Fit:
    """Fit the graph's equivalence class, or the graph itself, by maximum likelihood.

    Parameters
    ----------
    graph : MixedGraph
        A valid graph of any kind. Latent and selection nodes are projected away, unless it is
        fitted as drawn.
    data : pandas.DataFrame or Covariance
        A column for each observed node, matched by name: numbers, booleans, two strings (coded in
        alphabetical order) or an ordered categorical. Other columns are not used.
    as_drawn : bool, default False
        Fit the graph itself, latent nodes included, as a linear structural equation model. Each
        latent's error has variance 1. A `Note` names coefficients that are not identified, and an
        improper solution.
    model : {"gaussian", "copula", "auto"}, default "gaussian"
        ``"gaussian"`` assumes linear relations between the columns as they are. ``"copula"``
        assumes them between latent Gaussian variables, of which the columns are increasing
        functions, so it suits skewed and ordinal columns. ``"auto"`` looks at the columns
        first, and takes the copula if they are skewed. Only where categories may either be causes
        or stand for latent variables does it fit this graph under both, and the latent variables
        must then win by a margin. ``model_reason`` says why. The last two use the rows that have
        missing values.
    covariates : list of str, optional
        Columns of any type, such as site or batch, that are causes and never effects. They are
        regressed out of the nodes. If the graph has a node for one, only what it claims given
        that node is fitted.
    drop_incomplete : bool, default False
        Leave out the rows in which a node or a covariate has a missing value.

    Returns
    -------
    Fit
        The likelihood, the fit indices, and the coefficients of one member of the class.

    Raises
    ------
    InvalidGraphError
        If the graph is invalid.
    PagEquivError
        If the data allow no fit: a column is absent, constant or has unordered categories, columns
        determine one another, or values are missing under ``model="gaussian"``.

    References
    ----------
    Drton and Richardson (2004). Iterative conditional fitting for Gaussian ancestral graph models.
    UAI.

    Examples
    --------
    >>> from pag_equiv.simulation import simulate_data
    >>> truth = MixedGraph.from_text("A --> B <-> C <-- D")
    >>> data = simulate_data(truth, 1000, seed=1)
    >>> fit(truth, data).bic < fit(MixedGraph.from_text("A --> B --> C <-- D"), data).bic
    True
    """
    require_graph(graph)
    covariates = as_covariates(covariates)
    if as_drawn:
        graph = as_structural_model(graph, covariates)
        valid_class(graph)
    else:
        graph = given_covariates(graph, covariates)
    require_model(model)
    prepared = Prepared(
        data, graph.observed, model=model, covariates=covariates, drop_incomplete=drop_incomplete
    )
    samples = samples_of(prepared)
    found: Fit
    if as_drawn:
        fits = [fit_to(prepared.estimate(sample.kind), graph) for sample in samples]
        at, reason = choose_by_scores(prepared, samples, [each.deviance for each in fits])
        found = fits[at]
        prepared.give(map(Note, cautions_on(found)))
    else:
        at, reason = choose_for_graphs(prepared, samples, [member(valid_class(graph).pag)])
        found = fit_sample(graph, samples[at])
    if not found.converged:
        warnings.warn(
            "The fit did not converge, so its BIC and deviance may be too high. Look for columns "
            "that nearly determine one another, or for many <-> edges that the data reject.",
            Note,
            stacklevel=3,
        )
    return replace(found, model_reason=reason)


def given_covariates(graph: MixedGraph, covariates: Iterable[Node]) -> MixedGraph:
    """Condition on the covariates that are nodes. All members agree on the class that is left."""
    if not (nodes := [node for node in covariates if node in graph.observed]):
        return graph
    valid_class(graph)
    return to_mag(to_mag(graph).with_selection(nodes))


def valid_class(graph: MixedGraph) -> Model:
    try:
        return class_of(graph)
    except InvalidGraphError as error:
        if graph.kind != "mixed":  # its error names the cure already
            raise
        cure = "To go on with the nearest valid PAG, use repair()."
        raise InvalidGraphError(f"{error} {cure}", error.problems) from None


def fit_sample(graph: MixedGraph, sample: Sample) -> Fit:
    """As `fit`, for many graphs on the nodes of one `Sample`."""
    pag = valid_class(graph).pag
    if bits_of(graph).index.observed != sample.nodes:
        raise ValueError("The sample was taken for other nodes than the graph's.")
    # One member stands for the class, so that all reach the same maximum. It has the fewest <->.
    parts = sample.parts(member(pag))
    edges = sum(row.bit_count() for row in pag.adjacent) // 2
    df = comb(pag.size, 2) - edges
    deviance = sample.deviance(parts) if df else 0.0
    log_likelihood = sample.log_likelihood(deviance)
    return Fit(
        log_likelihood=log_likelihood,
        bic=-2 * log_likelihood + (pag.size + edges) * log(sample.rows),
        deviance=deviance,
        df=df,
        p_value=float(chdtrc(df, deviance)) if df else 1.0,
        converged=all(part.converged for part in parts),
        rows=sample.rows,
        parameters=pag.size + edges,
        member=to_mag(graph),
        _parts=parts,
        _scales=sample.scales,
        _observed=sample.correlation,
        model=sample.model,
        _codings=sample.codings,
        _information=sample.information,
    )
