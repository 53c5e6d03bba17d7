"""The page of any result."""

import pandas as pd

from pag_equiv.evaluation.ensembles import Ensemble
from pag_equiv.pipeline import Evaluation

from ...files.source import FilePath
from . import contents
from .page import write_page


def write_report(result: Evaluation | Ensemble | pd.DataFrame, path: FilePath) -> None:
    """Write one HTML file that works offline, on an `Evaluation`, an `Ensemble` or a study."""
    if isinstance(result, Evaluation):
        page = contents.of_evaluation(result)
    elif isinstance(result, Ensemble):
        page = contents.of_classes(result)
    elif isinstance(result, pd.DataFrame):
        page = contents.of_study(result)
    else:
        raise TypeError(
            f"Expected an Evaluation, an Ensemble or a study's rows, not {type(result).__name__}."
        )
    write_page(path, page)
