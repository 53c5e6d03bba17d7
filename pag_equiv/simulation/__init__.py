"""Random graphs, data, bootstraps and studies. Importing this loads numpy and pandas."""

from ..pipeline.resampling import bootstrap
from .linear_gaussian import LinearGaussian
from .mechanisms import simulate_data
from .random_graphs import random_admg, random_dag
from .summary import summarize_study

__all__ = [
    "LinearGaussian",
    "bootstrap",
    "random_admg",
    "random_dag",
    "simulate_data",
    "summarize_study",
]
