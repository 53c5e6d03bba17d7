"""The maximum likelihood of one district of a graph with factors, compiled.

A district is a set of nodes that ``<->`` and the edges out of factors join. The likelihood is a
product over the districts. Its columns, less what their observed parents explain directly and
through factors, are residuals ``E x`` with a covariance V. Its *misfit* is
``log det V + tr(V⁻¹ E S Eᵀ)``, less the number of columns.

Least squares is a start from which one step nearly reaches the maximum. A factor takes part in
that by its expected value given the columns, as the last fit left it.
"""

from typing import NamedTuple

import numpy as np

from ..factors.scoring import LEAST_SHARE
from ..gaussian import Matrix
from .compiled import inlined, part
from .linked_graph import IN, SHARED, LinkedGraph
from .small_matrices import (
    ONE,
    Numbers,
    copy_into,
    numbers,
    product,
    solve_in_place,
    transposed,
    zeros,
)

# A fit ends when its next step would gain less deviance than this, and counts that gain.
TOLERANCE, MOST_STEPS = 0.2, 20
# The deviance is taken to fall by at most so many times what the next step would gain.
REACH = 3.0
# A factor is nearly a copy of a node if it leaves that node less than this share of its variance.
NEAR_COPY = 0.2
RIDGE = 1e-5


class Estimates(NamedTuple):
    """What the last fits left, for the next to start from.

    A factor's expected value has ``weights`` on the columns, and misses the variance ``noise``.
    ``slopes`` has a row for each column.
    """

    correlation: Matrix
    weights: Matrix
    noise: Matrix
    slopes: Matrix


@part
def moments_among(nodes: Numbers, estimates: Estimates) -> Matrix:
    """Return the expected covariance of these nodes."""
    correlation, weights, noise, _ = estimates
    observed, moments = len(correlation), zeros(len(nodes), len(nodes))
    for i in range(len(nodes)):
        factor = nodes[i] - observed
        if factor < 0:
            for j in range(len(nodes)):
                if nodes[j] < observed:
                    moments[i, j] = correlation[nodes[i], nodes[j]]
            continue
        with_columns = product(weights[factor : factor + 1], correlation)
        for j in range(len(nodes)):
            if nodes[j] < observed:
                value = with_columns[0, nodes[j]]
            else:
                value = noise[factor, 0] * (i == j)
                for column in range(observed):
                    value += with_columns[0, column] * weights[nodes[j] - observed, column]
            moments[i, j] = moments[j, i] = value
    return moments


@part
def least_squares(links: Numbers, nodes: Numbers, count: int, moments: Matrix) -> Matrix:
    """Return the errors of the first ``count`` nodes, as weights on all of them."""
    errors, parents = zeros(count, len(nodes)), numbers(len(nodes))
    for i in range(count):
        errors[i, i], found = 1, 0
        for j in range(len(nodes)):
            if links[nodes[i], nodes[j]] & IN:
                parents[found] = j
                found += 1
        if found:
            among, slopes = zeros(found, found), zeros(ONE, found)
            for a in range(found):
                slopes[0, a] = moments[i, parents[a]]
                for b in range(a + 1):
                    among[a, b] = moments[parents[a], parents[b]]
            solve_in_place(among, slopes)
            for a in range(found):
                errors[i, parents[a]] = -slopes[0, a]
    return errors


@inlined
def _with_parents(graph: LinkedGraph, district: Numbers, observed: int) -> tuple[Numbers, int, int]:
    """List its columns, its factors and their other parents. Count its columns and parameters."""
    links, neighbours, degrees = graph
    nodes, is_listed = numbers(len(links)), numbers(len(links))
    columns, size = 0, len(district)
    for v in district:
        is_listed[v] = 1
        if v < observed:
            nodes[columns] = v
            columns += 1
        else:
            size -= 1
            nodes[size] = v
    parameters, size = columns, len(district)
    for v in district:
        for at in range(degrees[v]):
            w = neighbours[v, at]
            parameters += links[v, w] & IN > 0
            parameters += links[v, w] >= SHARED and v < w
            if links[v, w] & IN and not is_listed[w]:
                nodes[size], is_listed[w] = w, 1
                size += 1
    return nodes[:size], columns, parameters


@inlined
def _recall_slopes(
    links: Numbers, nodes: Numbers, columns: int, slopes: Matrix, errors: Matrix
) -> None:
    """Least squares is biased where ``<->`` joins a node to an ancestor, so prefer the last fit."""
    for i in range(columns):
        has_sibling, has_same_parents = False, True
        for w in range(len(links)):
            has_sibling |= links[nodes[i], w] >= SHARED
            has_same_parents &= (links[nodes[i], w] & IN > 0) == (slopes[nodes[i], w] != 0)
        for j in range(len(nodes) * has_sibling * has_same_parents):
            errors[i, j] = (i == j) - slopes[nodes[i], nodes[j]]


@inlined
def _likelihood(
    values: Matrix, columns: int, correlation: Matrix
) -> tuple[float, Matrix, Matrix, Matrix]:
    """Return the misfit of ``values``, which are ``[Ω | B]`` with a row for each member.

    One row's derivative by ``values[i, j]`` is the product of two *terms*, i and j, less its mean.
    The terms are the members' residuals weighted by V⁻¹, and then the expected values of all nodes.
    Also return the terms' weights on the columns, their covariance, and the products' means.
    """
    members, size = len(values), len(correlation)
    # What a member's error adds to each member, directly or through factors.
    effects, own, errors = zeros(members, members), zeros(members, size), zeros(members, members)
    copy_into(errors, values)
    for i in range(members):
        effects[i, i] = 1
        for j in range(size):
            if j < columns or j >= members:
                own[i, j] = (i == j) - values[i, members + j]
    for _ in range(members - columns):
        for i in range(members):
            for j in range(columns, members):
                total = 1.0 * (i == j)
                for k in range(columns, members):
                    total += values[i, members + k] * effects[k, j]
                effects[i, j] = total
    on_columns, residuals = effects[:columns], product(effects, own)
    implied = product(on_columns, transposed(product(effects, errors)))
    covariance, weighted = zeros(columns, columns), transposed(on_columns)
    copy_into(covariance, implied)
    misfit = solve_in_place(covariance, weighted) - columns
    terms, means = zeros(members + size, size), zeros(members, members + size)
    copy_into(terms[:members], product(weighted, residuals[:columns]))
    precision, explained = product(weighted, on_columns), product(weighted, implied)
    for i in range(members):
        for j in range(members):
            means[i, j] = precision[i, j]
            means[i, members + j] = explained[i, j] * (j >= columns)
    for i in range(size):
        if i < columns or i >= members:
            terms[members + i, i] = 1
            continue
        for j in range(size):
            total = -residuals[i, j]
            for k in range(columns):
                total += implied[k, i] * terms[k, j]
            terms[members + i, j] = total
    with_columns = product(terms, correlation)
    for i in range(columns):
        for j in range(size):
            misfit += with_columns[i, j] * residuals[i, j]
    return misfit, terms, product(terms, transposed(with_columns)), means


@inlined
def _step(
    values: Matrix, free: Numbers, products: Matrix, means: Matrix, damping: float
) -> tuple[Matrix, float]:
    """Return the values after a step of Fisher scoring, and the misfit that it should gain.

    ``free`` has each parameter's row and then its column in the values.
    """
    count, members = len(free) // 2, len(values)
    information, gradient, change = zeros(count, count), zeros(ONE, count), zeros(ONE, count)
    for a in range(count):
        i, j = free[2 * a], free[2 * a + 1]
        gradient[0, a] = change[0, a] = products[i, j] - means[i, j]
        for b in range(a + 1):
            k, m = free[2 * b], free[2 * b + 1]
            information[a, b] = products[i, k] * products[j, m] + products[i, m] * products[j, k]
        information[a, a] = information[a, a] * (1 + RIDGE + damping) + RIDGE**2
        if i == j and values[i, i] * means[i, i] < 1.5 * LEAST_SHARE and gradient[0, a] < 0:
            information[a, a] = 1 / RIDGE**4  # the variance stays at its floor
    moved, gain = zeros(members, values.shape[1]), 0.0
    copy_into(moved, values)
    for a in range(0 if np.isnan(solve_in_place(information, change)) else count):
        i, j = free[2 * a], free[2 * a + 1]
        gain += change[0, a] * gradient[0, a]
        moved[i, j] += change[0, a]
        if j < members:
            moved[j, i] += change[0, a]
        if i == j:
            moved[i, i] = max(max(moved[i, i], LEAST_SHARE / means[i, i]), values[i, i] / 8)
    return moved, gain


@inlined
def _keep(
    nodes: Numbers,
    columns: int,
    fitted: tuple[Matrix, Matrix, Matrix, Matrix],
    estimates: Estimates,
) -> float:
    """Make a fit's the ``estimates``, and return the *strength* of its hidden causes.

    That is -log of the share of variance that each ``<->`` and each near copy leaves open.
    """
    values, terms, products, means = fitted
    members, observed, strength = len(values), len(estimates.correlation), 0.0
    for i in range(members):
        share = values[i, i] * means[i, i]
        if i < columns:
            for j in range(i):
                strength -= np.log(max(1 - values[i, j] ** 2 / values[i, i] / values[j, j], 1e-3))
            row, source, scale = estimates.slopes[nodes[i]], values[i, members:], 1.0
        else:
            left = values[i, i] * max(1 - share, 1e-3)
            variance = products[members + i, members + i] + left
            share = values[i, i] / variance
            estimates.noise[nodes[i] - observed, 0] = left / variance
            row, source = estimates.weights[nodes[i] - observed], terms[members + i]
            scale = 1 / np.sqrt(variance)
        if members > columns and share < NEAR_COPY:
            strength -= np.log(share / NEAR_COPY)
        for w in range(len(row)):
            row[w] = 0
        for j in range(len(nodes)):
            if nodes[j] < len(row):
                row[nodes[j]] = source[j] * scale
    return strength


@part
def fit_district(
    graph: LinkedGraph, district: Numbers, estimates: Estimates, rows: float, limit: float
) -> tuple[float, float, float]:
    """Return a district's misfit, the strength of its hidden causes, and the work that it took.

    If the misfit will stay above ``limit``, it is only a lower bound, and the strength is NaN.
    """
    links, members = graph.links, len(district)
    nodes, columns, count = _with_parents(graph, district, len(estimates.correlation))
    moments = moments_among(nodes, estimates)
    errors = least_squares(links, nodes, members, moments)
    _recall_slopes(links, nodes, columns, estimates.slopes, errors)
    scatter = product(errors, transposed(product(errors, moments)))
    work = 1000.0
    if members == 1:
        return np.log(scatter[0, 0]), 0.0, work
    values, free, listed = zeros(members, members + len(nodes)), numbers(2 * count), 0
    for i in range(members):
        for j in range(members + len(nodes)):
            if j >= members:
                values[i, j] = (i == j - members) - errors[i, j - members]
                is_free = links[nodes[i], nodes[j - members]] & IN > 0
            else:
                is_free = i == j or links[nodes[i], nodes[j]] >= SHARED
                values[i, j] = scatter[i, j] * is_free
                # A factor's error keeps its variance, which sets the factor's scale.
                is_free &= i <= j and j < columns
            if is_free:
                free[listed], free[listed + 1] = i, j
                listed += 2
    misfit, gain, damping = np.inf, 0.0, 0.0
    fitted, tried = (values, values, values, values), values
    for _ in range(MOST_STEPS):
        work += 4000 + 3 * (members + len(nodes)) ** 2 * members + count**2 * (10 + count / 4)
        lower, terms, products, means = _likelihood(tried, columns, moments)
        if lower < misfit:
            misfit, fitted, damping = lower, (tried, terms, products, means), damping / 10
        elif misfit < np.inf:
            damping = max(10 * damping, 0.01)
        else:  # the errors' covariances are too large for their variances
            for i in range(columns):
                for j in range(columns):
                    tried[i, j] *= 1.0 if i == j else 0.7
            continue
        tried, gain = _step(fitted[0], free, fitted[2], fitted[3], damping)
        if rows * gain < TOLERANCE:
            break
        if damping < 0.001 and misfit - REACH * gain > limit:
            return misfit - REACH * gain, np.nan, work
        gain = 0.0
    if misfit == np.inf:
        return misfit, np.nan, work
    return misfit - gain, _keep(nodes, columns, fitted, estimates), work
