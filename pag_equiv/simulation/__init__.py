"""Random graphs, data, bootstraps and studies. Importing this loads numpy and pandas."""

from ..pipeline.resampling import bootstrap
from .mechanisms import LinearGaussian, simulate_data
from .networks import Network
from .summary import summarize_study
from .truths import random_admg, random_dag

__all__ = [
    "LinearGaussian",
    "Network",
    "bootstrap",
    "random_admg",
    "random_dag",
    "simulate_data",
    "summarize_study",
]
