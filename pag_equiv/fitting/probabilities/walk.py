"""The steps of a Metropolis-Hastings chain over graphs with factors, compiled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..gaussian import Matrix
from .compiled import entry_point, inlined, part
from .districts import Estimates
from .energy import (
    MISFIT,
    PARTS,
    Energies,
    Memory,
    Uncertainty,
    of_counts,
    refitted,
    share_of_rows,
)
from .linked_graph import (
    IN,
    OUT,
    SHARED,
    Limits,
    LinkedGraph,
    induces_too_much,
    is_on_almost_directed_cycle,
    is_on_cycle,
    set_link,
)
from .small_matrices import ONE, Numbers, copy_into, numbers, zeros

# The share of the tries that add or remove an edge of a rare pair.
RARE = 0.03
# A new factor's expected value misses this much of its variance.
NOISE = 0.25
MOST_EDITS = 60
# The columns of a table of edits: a pair of nodes, and the two links that it changes between.
A, B, BEFORE, AFTER = range(4)


class Steps(NamedTuple):
    """Sets of ``edits``, each made either way wherever the graph has all the links of one side.

    A step's ``bounds`` are its first edit and its number of factors, which stand for any places.
    A factor that it adds starts with the weights in its row ``seed_of`` of the ``seeds``. A step is
    drawn from ``lots``, and then tried at its rate. Its ``tallies`` count its tries, and sum their
    chances of acceptance.
    """

    edits: Numbers
    bounds: Numbers
    seeds: Matrix
    seed_of: Numbers
    is_common: NDArray[np.bool_]
    lots: Numbers
    rates: Matrix
    tallies: Matrix


class State(NamedTuple):
    """``shares`` has each node's share of its district's fit. ``edits`` is room for one step's."""

    graph: LinkedGraph
    estimates: Estimates
    memory: Memory
    shares: Matrix
    edits: Numbers


@inlined
def _rare_edit(
    graph: LinkedGraph, is_common: NDArray[np.bool_], rng: np.random.Generator, edits: Numbers
) -> float:
    """Add any edge, or remove one of any node's. Return the odds of the way back, or 0."""
    links, neighbours, degrees = graph
    observed = len(is_common)
    a, b, link = int(rng.random() * observed), int(rng.random() * observed), 0
    if rng.random() < 0.5:
        link = 1 << int(rng.random() * 3)
        odds = (1 / (degrees[a] + 1) + 1 / (degrees[b] + 1)) * 1.5 * observed * (links[a, b] == 0)
    else:
        b = neighbours[a, int(rng.random() * degrees[a])] if degrees[a] else a
        odds = (links[a, b] <= SHARED) / (
            (1 / max(degrees[a], 1) + 1 / max(degrees[b], 1)) * 1.5 * observed
        )
    edits[0, A], edits[0, B], edits[0, BEFORE], edits[0, AFTER] = a, b, links[a, b], link
    return 0.0 if a == b or b >= observed or is_common[a, b] else float(odds)


@inlined
def _edits_of(
    step: int,
    steps: Steps,
    links: Numbers,
    node_of: Numbers,
    rng: np.random.Generator,
    edits: Numbers,
) -> int:
    """Draw places for a step's factors, and list its edits. Return their number if it applies."""
    listed, observed, first = steps.edits, len(steps.is_common), steps.bounds[step, 0]
    for v in range(observed, observed + steps.bounds[step, 1]):
        other = v + int(rng.random() * (len(links) - v))
        node_of[v], node_of[other] = node_of[other], node_of[v]
    before, after = BEFORE, AFTER
    if links[node_of[listed[first, A]], node_of[listed[first, B]]] != listed[first, BEFORE]:
        before, after = AFTER, BEFORE
    count = 0
    for row in range(first, steps.bounds[step + 1, 0]):
        a, b = node_of[listed[row, A]], node_of[listed[row, B]]
        if links[a, b] != listed[row, before]:
            count = 0
            break
        edits[count, A], edits[count, B] = a, b
        edits[count, BEFORE], edits[count, AFTER] = links[a, b], listed[row, after]
        count += 1
    return count


@part
def _misfit(shares: Matrix, energies: Energies) -> float:
    total = -energies.least_misfit
    for v in range(len(shares)):
        total += shares[v, MISFIT]
    return total * energies.misfit


@entry_point
def walk(
    state: State,
    energies: Energies,
    steps: Steps,
    limits: Limits | None,
    uncertainty: Uncertainty | None,
    rng: np.random.Generator,
    tries: int,
) -> float:
    """Try this many steps, or with none fit the graph as it is.

    Return the work done. That is a count of operations, in about nanoseconds.
    """
    graph, estimates, memory, shares, edits = state
    size, observed, places = len(graph.links), len(estimates.correlation), len(estimates.weights)
    node_of, touched = numbers(size), numbers(size + 2 * MOST_EDITS)
    for v in range(size):
        node_of[v] = touched[v] = v
    # What a refused step goes back to.
    old_shares, weights, noise = zeros(size, PARTS), zeros(places, observed), zeros(places, ONE)
    copy_into(old_shares, shares)
    copy_into(weights, estimates.weights)
    copy_into(noise, estimates.noise)
    counts, rows, work = of_counts(graph, energies, observed), 1.0, 25.0 * tries
    if uncertainty is not None and len(uncertainty.own):
        rows = share_of_rows(graph, estimates, uncertainty)
    for _ in range(max(tries, 1)):
        step, count, listed, odds, draw = -1, 1, 0, 1.0, rng.random()
        if not tries:
            count, listed, odds = 0, size, np.inf
        elif draw < RARE:
            odds = _rare_edit(graph, steps.is_common, rng, edits)
            if not odds:
                continue
        else:
            step = steps.lots[int((draw - RARE) / (1 - RARE) * len(steps.lots))]
            count = _edits_of(step, steps, graph.links, node_of, rng, edits)
            if not count or rng.random() > steps.rates[step]:
                continue
            for factor in range(steps.bounds[step, 1]):
                place = node_of[observed + factor] - observed
                if not graph.degrees[observed + place]:
                    estimates.noise[place, 0] = NOISE
                    seed = steps.seeds[steps.seed_of[step, factor] :]
                    copy_into(estimates.weights[place : place + 1], seed)

        allowance, rise = 2 * np.log(odds / (1 - rng.random())), 0.0
        for at in range(count):
            a, b, before, after = edits[at, A], edits[at, B], edits[at, BEFORE], edits[at, AFTER]
            rise += energies.links[a, b, after] - energies.links[a, b, before]
            set_link(graph, a, b, after)
            touched[listed] = a
            listed += a >= observed or (before ^ after) & (IN | SHARED) > 0
            touched[listed] = b
            listed += b >= observed or (before ^ after) & (OUT | SHARED) > 0
        new_counts, new_rows = of_counts(graph, energies, observed), rows
        rise, work = rise + new_counts - counts, work + 500
        for at in range(count):
            if rise < np.inf and edits[at, AFTER]:
                is_barred = is_on_cycle(graph, edits[at, A], edits[at, B])
                if limits is not None and limits.is_mag and not is_barred:
                    is_barred = is_on_almost_directed_cycle(graph, edits[at, A], edits[at, B])
                rise += np.inf if is_barred else 0.0

        if rise < np.inf:
            if uncertainty is not None and len(uncertainty.own):
                new_rows = share_of_rows(graph, estimates, uncertainty)
                rise += (new_rows - rows) * _misfit(shares, energies)
                work += 30 * size**2
            prices = energies.misfit * new_rows, energies.strength, allowance - rise
            change, spent = refitted(graph, estimates, memory, touched[:listed], shares, prices)
            rise, work = rise + change, work + spent + 1000 + 20 * size
            if uncertainty is not None and len(uncertainty.own) and places and rise < allowance:
                # The factors have new estimates.
                guessed, new_rows = new_rows, share_of_rows(graph, estimates, uncertainty)
                rise += (new_rows - guessed) * _misfit(shares, energies)
            if step >= 0 and not np.isnan(rise):
                steps.tallies[step, 0] += 1
                steps.tallies[step, 1] += np.exp(-max(rise, 0.0) / 2)
            if limits is not None and rise < allowance and induces_too_much(graph, limits):
                rise = np.inf

        if rise < allowance:
            counts, rows = new_counts, new_rows
            copy_into(old_shares, shares)
            copy_into(weights, estimates.weights)
            copy_into(noise, estimates.noise)
        else:
            for at in range(count):
                set_link(graph, edits[at, A], edits[at, B], edits[at, BEFORE])
            copy_into(shares, old_shares)
            copy_into(estimates.weights, weights)
            copy_into(estimates.noise, noise)
    return work
