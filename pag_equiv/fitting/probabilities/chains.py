"""Markov chains over graphs, in rounds that each double their length.

A chain's length is an amount of work and not of steps, so that its time is known beforehand.
"""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data.information import Information
from ...graph.masks import Masks
from ..factors.equations import flags_of
from ..gaussian import Matrix
from ..search.regressions import constraints_of
from .districts import Estimates
from .energy import Memory
from .linked_graph import IN, OUT, SHARED, LinkedGraph
from .proposals import Proposals, families_of
from .target import WITH_FACTORS, Target
from .walk import MOST_EDITS, NOISE, State, Steps, walk

CHAINS, DRAWS, ROUNDS = 4, 250, 5
# The work of one chain's first round.
WORK_A_NODE, LEAST_NODES = 9e6, 12
# The share of each round in which a chain learns how often to try each step, and gives no draw.
WARM_UP = 0.2
# A step that never came near to acceptance in the warm-up is then tried as seldom as this.
SELDOM = 0.03
_REMEMBERED, _TRIES_AT_ONCE = 1 << 17, 1000


class Plan(NamedTuple):
    """All that decides the chains' draws."""

    target: Target
    proposals: Proposals
    starts: list[Masks]
    seed: int
    effort: int

    def key(self) -> str:
        """Only draws under one key may be pooled."""
        target, digest = self.target, hashlib.sha256()
        for each in target.correlation, *target.energies(), *(target.extras()[1] or ()):
            digest.update((np.asarray(each).round(6) + 0.0).tobytes())
        lengths = DRAWS, WORK_A_NODE, LEAST_NODES, WARM_UP, self.seed, self.effort
        digest.update(repr((target.space, self.starts, lengths)).encode())
        return digest.hexdigest()[:16]


class Draws(NamedTuple):
    """The ``graphs`` of one chain, evenly spread over its ``rounds``, and the key of its plan."""

    key: str
    rounds: int
    graphs: list[Masks]


class Round(NamedTuple):
    """The next round of one chain, which goes on from its ``start``."""

    chain: int
    number: int
    start: Masks
    weights: Matrix
    target: Target
    steps: Steps
    seed: int
    work: float
    draws: int


def next_round(plan: Plan, steps: Steps, chain: int, earlier: Draws) -> Round:
    observed, number = len(plan.target.correlation), earlier.rounds
    start = earlier.graphs[-1] if number else plan.starts[chain]
    work = plan.effort * WORK_A_NODE * max(observed, LEAST_NODES) * 2 ** max(number - 1, 0)
    weights = plan.proposals.weights_for(families_of(start, observed))
    draws = plan.effort * DRAWS - len(earlier.graphs[1::2])
    return Round(chain, number, start, weights, plan.target, steps, plan.seed, work, draws)


def extended(earlier: Draws, graphs: list[Masks]) -> Draws:
    """The chain is now twice as long, so every second of its earlier draws goes."""
    return Draws(earlier.key, earlier.rounds + 1, earlier.graphs[1::2] + graphs)


def run_round(task: Round) -> tuple[int, list[Masks]]:
    """Return the chain's number, and its new draws."""
    target = task.target
    if not len(task.steps.lots):  # one column
        return task.chain, [task.start] * task.draws
    rng = np.random.default_rng([task.seed, task.chain, task.number])
    state = state_at(task.start, task.weights, target, rng)
    steps = task.steps._replace(rates=task.steps.rates.copy(), tallies=task.steps.tallies.copy())
    limits, uncertainty = target.extras()
    arguments = state, target.energies(), steps, limits, uncertainty, rng
    walk(*arguments, 0)
    for _ in range(2):
        work, tries = 0.0, 0
        while work < task.work * WARM_UP / 2:
            work += walk(*arguments, _TRIES_AT_ONCE)
            tries += _TRIES_AT_ONCE
        tried, accepted = steps.tallies.T + 0.02
        # A step has one rate both ways, so the rates leave the chain's target as it is.
        steps.rates[:] = np.sqrt(10 * accepted / tried).clip(SELDOM, 1).round(2)
    between = max(round(tries / work * task.work * (1 - WARM_UP) / task.draws), 1)
    graphs = []
    for _ in range(task.draws):
        walk(*arguments, between)
        graphs.append(_masks_of(state.graph, len(target.correlation)))
    return task.chain, graphs


def compile_walk(with_extras: bool = False) -> None:
    """Run the shortest chain in one of the two versions that `Target.extras` calls for."""
    information = Information(np.eye(2), 10, np.ones(2), np.ones((2, 2))) if with_extras else None
    target = Target(np.eye(2), 10, 1, 1, constraints_of(None, (0, 1)), information, WITH_FACTORS, 0)
    steps, nothing = Proposals(2).steps(0, True), np.zeros((0, 2))
    run_round(Round(0, 0, Masks.empty(2), nothing, target, steps, 0, 1, 1))


def state_at(start: Masks, weights: Matrix, target: Target, rng: np.random.Generator) -> State:
    """``weights`` are those of the start's factors."""
    observed, places = len(target.correlation), target.places
    size, arrows = observed + places, flags_of(start.parents)
    links = np.pad(
        arrows * IN + arrows.T * OUT + flags_of(start.siblings) * SHARED, (0, size - start.size)
    )
    neighbours = np.argsort(links == 0, axis=1, kind="stable")
    graph = LinkedGraph(links, neighbours.astype(np.int64), (links > 0).sum(axis=1, dtype=np.int64))
    estimates = Estimates(
        np.array(target.correlation, order="C"),
        np.pad(weights, ((0, places - len(weights)), (0, 0))),
        np.full((places, 1), NOISE),
        np.zeros((observed, size)),
    )
    codes, keys = rng.integers(1, 1 << 62, (2 * size, size)), np.zeros(_REMEMBERED, np.int64)
    memory = Memory(codes, keys, np.zeros((_REMEMBERED, 2)))
    return State(graph, estimates, memory, np.zeros((size, 2)), np.zeros((MOST_EDITS, 4), np.int64))


def _masks_of(graph: LinkedGraph, observed: int) -> Masks:
    """Leave out the empty places."""
    links = graph.links
    if len(links) > observed:
        kept = np.flatnonzero((graph.degrees > 0) | (np.arange(len(links)) < observed))
        links = links.take(kept, 0).take(kept, 1)
    parents, children, siblings = (_table_of(links & flag > 0) for flag in (IN, OUT, SHARED))
    return Masks(parents, children, siblings, [0] * len(links))


def _table_of(flags: NDArray[np.bool_]) -> list[int]:
    packed = np.packbits(flags, axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[at : at + width], "little") for at in range(0, len(data), width)]
