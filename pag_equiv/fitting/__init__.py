"""A graph against data. Importing this loads numpy and pandas."""

from .likelihood import Fit, fit

__all__ = ["Fit", "fit"]
