"""The *energy* of a graph, which is -2 log of its weight, compiled.

An edit changes the misfit of the districts that it touches, and of no other. A chain meets the
same districts again and again, so it remembers their misfits.
"""

from typing import NamedTuple

import numpy as np

from ..gaussian import Matrix
from .compiled import inlined, part
from .districts import Estimates, fit_district, least_squares, moments_among
from .linked_graph import IN, OUT, SHARED, LinkedGraph, list_district
from .small_matrices import ONE, Numbers, numbers, product, transposed, zeros

# The columns of a table of fits.
MISFIT, STRENGTH, PARTS = 0, 1, np.int64(2)


class Energies(NamedTuple):
    """What each thing adds to the energy. What is ruled out adds infinity."""

    links: Matrix  # by pair and link
    edges: Matrix  # by the number of edges
    families: Matrix  # by a factor's number of children
    factors: Matrix  # by the number of factors
    misfit: float  # for each unit above the least
    least_misfit: float
    strength: float


class Uncertainty(NamedTuple):
    """The arrays of an `Information`. They are empty if all pairs have the same rows."""

    own: Matrix
    single: Matrix
    joint: Matrix


class Memory(NamedTuple):
    """A hash table of districts. A key is the XOR of the random ``codes`` of nodes and edges.

    A fit with no strength is a lower bound.
    """

    codes: Numbers
    keys: Numbers
    fits: Matrix


@part
def of_counts(graph: LinkedGraph, energies: Energies, observed: int) -> float:
    """Return what the numbers of edges, of factors and of their children add."""
    links, neighbours, degrees = graph
    ends, factors, energy = 0, 0, 0.0
    for v in range(len(links)):
        children, columns = 0, 0
        for at in range(degrees[v]):
            w = neighbours[v, at]
            ends += 1 + (links[v, w] > SHARED)
            children += links[v, w] == OUT
            columns += links[v, w] == OUT and w < observed
        if v >= observed and degrees[v]:
            energy += energies.families[children] if columns >= 2 else np.inf
            factors += 1
    return float(energy + energies.edges[ends // 2] + energies.factors[factors])


@part
def share_of_rows(graph: LinkedGraph, estimates: Estimates, uncertainty: Uncertainty) -> float:
    """As `Information.rows_of_misfit`, as a share of all rows."""
    own, single, joint = uncertainty
    observed, nodes, size = len(own), numbers(len(graph.links)), 0
    for v in range(len(nodes)):
        if v < observed or graph.degrees[v]:
            nodes[size] = v
            size += 1
    moments = moments_among(nodes[:size], estimates)
    errors = least_squares(graph.links, nodes[:size], size, moments)
    scatter = product(errors, transposed(product(errors, moments)))
    parts, alone = zeros(size, observed), zeros(size, ONE)
    for i in range(size):
        for j in range(observed):
            parts[i, j] = errors[i, j] ** 2 / scatter[i, i] * own[j]
            alone[i, 0] += parts[i, j] * single[j]
    together = product(parts, transposed(product(parts, joint)))
    total, weighted = 1e-20, 1e-20
    for i in range(size):
        for j in range(i):
            if graph.links[nodes[i], nodes[j]] < SHARED:
                square = scatter[i, j] ** 2 / scatter[i, i] / scatter[j, j]
                total += square
                weighted += square / (1 + max(together[i, j] + alone[i, 0] + alone[j, 0], 0.0))
    return weighted / total


@part
def _key(graph: LinkedGraph, district: Numbers, codes: Numbers) -> int:
    links, neighbours, degrees = graph
    key = 0
    for v in district:
        key ^= codes[v, v]
        for at in range(degrees[v]):
            w = neighbours[v, at]
            if links[v, w] & IN:
                key ^= codes[v, w]
            if links[v, w] & SHARED:
                key ^= codes[len(links) + v, w]
    return key


@inlined
def refitted(
    graph: LinkedGraph,
    estimates: Estimates,
    memory: Memory,
    touched: Numbers,
    shares: Matrix,
    prices: tuple[float, float, float],
) -> tuple[float, float]:
    """Fit the districts of the ``touched`` nodes. Return the energy's rise, and the work done.

    ``shares`` has each node's share of its district's fit, and gets the new ones. ``prices`` are
    those of misfit and of strength, and the rise above which a lower bound will do.
    """
    rows, price, room = prices
    size, observed, slots = len(graph.links), len(estimates.correlation), len(memory.keys)
    is_waiting, members, ends, keys = numbers(size), numbers(size), numbers(size + 1), numbers(size)
    for v in range(size):
        is_waiting[v] = 1
    fits, count, unknown, rise, work = zeros(size, PARTS), 0, 0, 0.0, 0.0
    for start in touched:
        if not is_waiting[start]:
            continue
        first = ends[count]
        ends[count + 1] = first + list_district(graph, start, observed, is_waiting, members[first:])
        district = members[first : ends[count + 1]]
        for v in district:
            rise -= rows * shares[v, MISFIT] + price * shares[v, STRENGTH]
        keys[count] = _key(graph, district, memory.codes)
        if memory.keys[keys[count] % slots] == keys[count]:
            fits[count, MISFIT] = memory.fits[keys[count] % slots, MISFIT]
            fits[count, STRENGTH] = memory.fits[keys[count] % slots, STRENGTH]
            rise += rows * fits[count, MISFIT]
        elif start < observed or len(district) > 1:  # else an empty place
            fits[count, MISFIT] = fits[count, STRENGTH] = np.nan
            unknown += 1
        count += 1
    # Single nodes come first, so that the slow fits know how much room is left.
    for turn in range(2 * count):
        at = turn % count
        district = members[ends[at] : ends[at + 1]]
        if not np.isnan(fits[at, STRENGTH]) or (turn < count and len(district) > 1):
            continue
        if rise > room and not unknown:
            return rise + 1e-6, work
        if np.isnan(fits[at, MISFIT]):
            unknown -= 1
        else:
            rise -= rows * fits[at, MISFIT]
        limit = np.inf if unknown else (room - rise) / rows
        misfit, strength, spent = fit_district(graph, district, estimates, rows, limit)
        rise, work, slot = rise + rows * misfit, work + spent, keys[at] % slots
        fits[at, MISFIT] = memory.fits[slot, MISFIT] = misfit
        fits[at, STRENGTH] = memory.fits[slot, STRENGTH] = strength
        memory.keys[slot] = keys[at]
        for v in district:
            if v >= observed:  # it must be fitted again, for the factors' estimates
                memory.fits[slot, STRENGTH] = np.nan
        if np.isnan(strength):
            return rise + 1e-6, work
    for at in range(count):
        rise += price * fits[at, STRENGTH]
        for v in members[ends[at] : ends[at + 1]]:
            for column in range(PARTS):
                shares[v, column] = fits[at, column] / (ends[at + 1] - ends[at])
    return rise, work
