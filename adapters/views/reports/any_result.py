"""The page of any result."""

import pandas as pd

from pag_equiv.metrics.ensembles import Ensemble
from pag_equiv.pipeline import Evaluation

from ...files.source import FilePath
from .evaluation_page import of_evaluation
from .graph_pages import of_classes
from .page import write_page
from .study_page import of_study


def write_report(result: Evaluation | Ensemble | pd.DataFrame, path: FilePath) -> None:
    """Write one HTML file that works offline, on an `Evaluation`, an `Ensemble` or a study."""
    if isinstance(result, Evaluation):
        page = of_evaluation(result)
    elif isinstance(result, Ensemble):
        page = of_classes(result)
    elif isinstance(result, pd.DataFrame):
        page = of_study(result)
    else:
        raise TypeError(
            f"Expected an Evaluation, an Ensemble or a study's rows, not {type(result).__name__}."
        )
    write_page(path, page)
