from .effects import estimate_effect as estimate_effect
from .likelihood import Fit as Fit
from .likelihood import fit as fit
from .refining import refine as refine
