"""The page of any result."""

from collections.abc import Sequence

import pandas as pd

from pag_equiv.errors import PagEquivError
from pag_equiv.fitting.probabilities.posterior_result import Effect
from pag_equiv.graph.nodes import Node
from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.pipeline import Evaluation

from ...files.source import FilePath
from .evaluation_page import of_evaluation
from .graph_pages import of_classes
from .page import Page, write_page
from .study_page import of_study
from .study_table import is_table, write_summary

Result = Evaluation | Ensemble | pd.DataFrame


def write_report(
    result: Result,
    path: FilePath,
    *,
    effect: Sequence[Node] | None = None,
    measures: Sequence[str] | None = None,
    statistic: str | None = None,
    title: str | None = None,
) -> None:
    """Write a result as one HTML page, or a study's summary as a table for a paper.

    The page needs no network and has no scripts.

    Parameters
    ----------
    result : Evaluation, Ensemble or pandas.DataFrame
        The result of `evaluate`, an ensemble of graphs, or the rows of `run_study`.
    path : str or path-like
        The file to write. For a study, ``.tex`` gives a LaTeX table, which needs the package
        booktabs; ``.md`` gives Markdown; and ``.csv`` every number of `summarize_study`.
    effect : pair of nodes, optional
        A cause and an outcome. The page then opens with the size of the effect, and the
        probabilities that it is absent or unknown. It needs an evaluation with a posterior.
    measures : sequence of str, optional
        The columns of such a table. The first is also compared with the first learner's.
    statistic : {"interval", "sd", "median"}, optional
        What a cell of LaTeX or Markdown holds: by default the mean with its 95% interval; or the
        mean with the standard deviation; or the median.
    title : str, optional
        The heading of the page. By default it names the table, or a study's learners.

    Raises
    ------
    PagEquivError
        If the file cannot be written, or ``effect`` is not two nodes of a posterior. A table never
        replaces a study's own file.

    Examples
    --------
    >>> from pag_equiv import MixedGraph
    >>> from pag_equiv.adapters import run_fci
    >>> from pag_equiv.pipeline import evaluate
    >>> from pag_equiv.simulation import simulate_data
    >>> data = simulate_data(MixedGraph.from_text("A --> X <-- B; X --> Y"), 500, seed=1)
    >>> write_report(evaluate(data, run_fci, posterior=True), "report.html", effect=("X", "Y"))
    """
    if not isinstance(title, str | None):
        raise TypeError(f"title must be a string, not {type(title).__name__}.")
    if isinstance(result, pd.DataFrame) and is_table(path) and effect is None:
        if title is not None:
            raise PagEquivError("Only a page has a title. Name a file that ends in .html.")
        write_summary(result, path, measures, statistic)
    elif measures is not None or statistic is not None:
        raise PagEquivError(
            "Measures and a statistic are chosen only for a study's table. Name a file that ends "
            "in .tex, .md or .csv."
        )
    else:
        write_page(path, page_of(result, effect), title)


def page_of(result: Result, effect: Sequence[Node] | None = None) -> Page:
    if not isinstance(result, Result):
        raise TypeError(
            f"Expected an Evaluation, an Ensemble or a study's rows, not {type(result).__name__}."
        )
    answer = None if effect is None else _effect_in(result, effect)
    if isinstance(result, Evaluation):
        return of_evaluation(result, answer)
    return of_classes(result) if isinstance(result, Ensemble) else of_study(result)


def _effect_in(result: Result, names: Sequence[Node]) -> Effect:
    if not isinstance(names, tuple | list) or len(names) != 2:
        raise PagEquivError(
            f"An effect is a cause and an outcome, as in ('X', 'Y'), not {names!r}."
        )
    if not isinstance(result, Evaluation):
        raise PagEquivError("Only the page of an evaluation can show an effect. Leave it out.")
    if result.posterior is None:
        cure = "Resume it." if result.settings.posterior else "Evaluate the data with a posterior."
        raise PagEquivError(
            f"An effect's probabilities come from a posterior, and this evaluation has none. {cure}"
        )
    return result.posterior.effect(*names)
