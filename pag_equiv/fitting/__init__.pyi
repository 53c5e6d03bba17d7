from .claims import check_independences as check_independences
from .estimates import estimate_effect as estimate_effect
from .likelihood import Fit as Fit
from .likelihood import fit as fit
from .ranking import rank_classes as rank_classes
from .search.refining import refine as refine
