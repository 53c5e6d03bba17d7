"""Exact Markov equivalence, deduplication and scores for causal graphs with hidden variables."""

import pkgutil

from .adjustment.sets import Adjustment, find_adjustment, is_adjustment_set, iter_adjustments
from .adjustment.tally import AdjustmentTally, tally_adjustments
from .classes.ancestry import ancestral_relations
from .classes.members import count_mags, iter_mags
from .classes.visibility import visible_edges
from .equivalence.classes import fingerprint, markov_equivalent, to_mag, to_pag
from .equivalence.heads import heads_and_tails, parametrizing_sets, tail
from .equivalence.independence import find_separator, m_separated
from .equivalence.reduced_sets import reduced_parametrizing_sets
from .equivalence.validity import Diagnosis, diagnose, is_mag, is_pag
from .equivalence.witness import Witness, find_witness
from .errors import InvalidGraphError, LimitError, Note, PagEquivError, Problem
from .graph.cyclic import acyclify
from .graph.edges import Edge
from .graph.mixed_graph import MixedGraph
from .graph.relatives import ancestors, anterior, barren, descendants, districts
from .knowledge.restriction import ConflictError, restrict
from .knowledge.statements import Knowledge
from .metrics.confusion import Counts
from .metrics.deduplication import Classes, GraphClass, deduplicate
from .metrics.differences import distances
from .metrics.ensembles import Ensemble
from .metrics.scoring import Score, compare_edges, score, score_many
from .old_homes import keep_old_pickles_opening
from .repairing.nearest import repair

# In a checkout, this folder would otherwise hide the installed `adapters` subpackage.
__path__ = pkgutil.extend_path(__path__, __name__)
keep_old_pickles_opening()

__version__ = "0.4.0"

__all__ = [
    "Adjustment",
    "AdjustmentTally",
    "Classes",
    "ConflictError",
    "Counts",
    "Diagnosis",
    "Edge",
    "Ensemble",
    "GraphClass",
    "InvalidGraphError",
    "Knowledge",
    "LimitError",
    "MixedGraph",
    "Note",
    "PagEquivError",
    "Problem",
    "Score",
    "Witness",
    "acyclify",
    "ancestors",
    "ancestral_relations",
    "anterior",
    "barren",
    "compare_edges",
    "count_mags",
    "deduplicate",
    "descendants",
    "diagnose",
    "distances",
    "districts",
    "find_adjustment",
    "find_separator",
    "find_witness",
    "fingerprint",
    "heads_and_tails",
    "is_adjustment_set",
    "is_mag",
    "is_pag",
    "iter_adjustments",
    "iter_mags",
    "m_separated",
    "markov_equivalent",
    "parametrizing_sets",
    "reduced_parametrizing_sets",
    "repair",
    "restrict",
    "score",
    "score_many",
    "tail",
    "tally_adjustments",
    "to_mag",
    "to_pag",
    "visible_edges",
]
