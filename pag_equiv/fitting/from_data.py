"""The names of the data layer that this package exports. Its stub can import only from within."""

from ..data.correlations import Covariance
from ..data.independence.p_values import UntestableError

__all__ = ["Covariance", "UntestableError"]
