"""The last stage of a search: exact scores for its best classes, and a climb by single edges."""

from itertools import combinations
from math import inf, log
from typing import NamedTuple

import numpy as np

from ...equivalence.orientation import complete_pag, member
from ...equivalence.projection import project
from ...graph.masks import Masks
from ..deviance import Sample
from ..gaussian import Matrix, solve
from .annealing import MARGIN
from .candidates import LINKS, Candidate, Scorer
from .regressions import TIE

# How many graphs to fit from the shortlist, and at each step of a climb.
SHORTLISTED, NEIGHBOURS = 20, 8
# How many of the best graphs to climb from, and how many steps they have in all.
CLIMBS, STEPS = 2, 10


class Finalist(NamedTuple):
    """A MAG, with its exact score."""

    score: float
    graph: Candidate


def finalists(sample: Sample, scorer: Scorer, shortlist: list[Candidate]) -> list[Finalist]:
    """Return the best MAGs on the shortlist and near it, best first."""
    found = _ranked(scorer, shortlist[:SHORTLISTED])
    climbed: set[float] = set()
    for current in found[:CLIMBS]:
        while (key := round(current.score, 2)) not in climbed and len(climbed) < STEPS:
            climbed.add(key)
            nearby = _ranked(scorer, _neighbours(sample, scorer, current.graph)[:NEIGHBOURS])
            found += nearby
            if nearby and nearby[0].score < current.score - 100 * TIE:
                current = nearby[0]
    return sorted(found, key=lambda finalist: round(finalist.score, 2))


def winner(sample: Sample, penalty: float, start: Masks, ranked: list[Finalist]) -> Masks:
    """Return the first that beats the start by the score, and is no worse than it by BIC.

    Each is fitted just as `fit` does it, so that the promise holds to the last digit.
    """

    def scores(mag: Masks) -> tuple[float, float]:
        pag = complete_pag(mag)
        deviance = sample.deviance(sample.parts(member(pag)))
        edges = sum(map(int.bit_count, pag.adjacent)) // 2
        return deviance + penalty * edges, deviance + log(sample.rows) * edges

    own_score, own_bic = scores(start)
    for _, graph in ranked:
        score, bic = scores(graph.masks())
        if score > own_score - TIE:
            break
        if bic <= own_bic:
            return graph.masks()
    return start


def gains(sample: Sample, mag: Masks) -> Matrix:
    """Return roughly what an edge would gain at each pair, from the likelihood's slope."""
    weights = np.zeros((mag.size, mag.size))
    for part in sample.parts(mag):
        weights[part.nodes] = solve(part.error_covariance, part.errors)
    with_nodes = weights @ sample.correlation
    with_errors = with_nodes @ weights.T
    variances = with_errors.diagonal()
    shares = np.maximum(with_nodes**2, with_errors**2 / variances) / variances[:, None]
    rows: Matrix | float = sample.rows
    if sample.information is not None:
        errors = sample.information.standardised(weights)
        rows = sample.information.rows_between(errors, errors)
    return np.asarray(rows * np.maximum(shares, shares.T), dtype=np.float64)


def _ranked(scorer: Scorer, graphs: list[Candidate]) -> list[Finalist]:
    found = []
    for graph in graphs:
        if not graph.is_maximal():
            mag = project(graph.masks(), graph.masks().ancestry())
            graph = scorer.candidate(mag.parents, mag.siblings) or graph
        found.append(Finalist(graph.estimate + scorer.excess(graph), graph))
    return sorted(found, key=lambda finalist: round(finalist.score, 2))


def _neighbours(sample: Sample, scorer: Scorer, graph: Candidate) -> list[Candidate]:
    """Return the promising ancestral graphs that differ in one pair, most promising first."""
    penalty, mag = scorer.regressions.penalty, graph.masks()
    adjacent, gain = mag.adjacent(), gains(sample, mag).tolist()
    promising: dict[float, Candidate] = {}
    for a, b in combinations(range(mag.size), 2):
        is_new = not adjacent[a] >> b & 1
        if is_new and gain[a][b] < penalty / 2:
            continue
        for link in LINKS:
            if other := scorer.relinked(graph, ((a, b, link),)):
                # The estimate tests pairs one at a time, and can miss what they show together.
                change = other.estimate - graph.estimate
                change = min(change, penalty - gain[a][b] + change * TIE if is_new else inf)
                if change < MARGIN and abs(change) > TIE:
                    promising.setdefault(round(change, 6), other)
    return [promising[change] for change in sorted(promising)]
