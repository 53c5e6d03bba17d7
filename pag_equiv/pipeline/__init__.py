"""Run a learner on a table and on its resamples. Importing this loads numpy and pandas."""

from ..parallel.failures import TransferError, WorkerDiedError
from .evaluation import evaluate
from .resampling import bootstrap
from .result import Evaluation

__all__ = ["Evaluation", "TransferError", "WorkerDiedError", "bootstrap", "evaluate"]
