from .claims import check_independences as check_independences
from .effects import estimate_effect as estimate_effect
from .likelihood import Fit as Fit
from .likelihood import fit as fit
from .ranking import rank_classes as rank_classes
from .refining import refine as refine
