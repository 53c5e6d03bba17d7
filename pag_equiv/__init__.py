"""Exact Markov equivalence, deduplication and scores for causal graphs with hidden variables."""

import pkgutil

from .equivalence.classes import fingerprint, markov_equivalent, to_mag, to_pag
from .equivalence.heads import heads_and_tails, parametrizing_sets, tail
from .equivalence.independence import find_separator, m_separated
from .equivalence.reduced_sets import reduced_parametrizing_sets
from .equivalence.validity import Diagnosis, diagnose, is_mag, is_pag
from .equivalence.witness import Witness, find_witness
from .errors import InvalidGraphError, LimitError, Note, PagEquivError, Problem
from .evaluation.adjustments import tally_adjustments
from .evaluation.comparisons import compare_edges, score_many
from .evaluation.deduplication import GraphClass, deduplicate
from .evaluation.ensembles import Ensemble
from .evaluation.scoring import Score, score
from .graph.cyclic import acyclify
from .graph.edges import Edge
from .graph.mixed_graph import MixedGraph
from .graph.relatives import ancestors, anterior, barren, descendants, districts
from .reasoning.adjustment import Adjustment, find_adjustment, is_adjustment_set
from .reasoning.ancestral_relations import ancestral_relations
from .reasoning.knowledge import Knowledge
from .reasoning.members import count_mags, iter_mags
from .reasoning.repairing import repair
from .reasoning.restricting import restrict
from .reasoning.visibility import visible_edges

# In a checkout, this folder would otherwise hide the installed `adapters` subpackage.
__path__ = pkgutil.extend_path(__path__, __name__)

__version__ = "0.2.0"

__all__ = [
    "Adjustment",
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
    "districts",
    "find_adjustment",
    "find_separator",
    "find_witness",
    "fingerprint",
    "heads_and_tails",
    "is_adjustment_set",
    "is_mag",
    "is_pag",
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
