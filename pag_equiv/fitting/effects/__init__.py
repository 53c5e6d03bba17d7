"""The size of an effect: regressions, risks, possible values, balance and the best rival graph."""

# Pickles of version 0.2.0 look for it here.
from .estimates import estimate_effect as estimate_effect
