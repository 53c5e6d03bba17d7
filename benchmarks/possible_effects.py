"""Possible effects: their time beside `to_pag`, and how often they hold the truth or its sign."""

import random
import time
import warnings
from itertools import islice, permutations

import numpy as np

import pag_equiv as pe
from pag_equiv.fitting import Covariance, possible_effects, refine
from pag_equiv.simulation import LinearGaussian, random_dag

from .measuring import build, duration, listed, times


def unknown_pairs(graph, seed):
    pairs = list(permutations(graph.observed, 2))
    random.Random(seed).shuffle(pairs)
    return (pair for pair in pairs if pe.find_adjustment(graph, *pair).answer == "unknown")


def cpu_time(work, *arguments):
    """The least of three runs."""
    seconds = []
    for _ in range(3):
        started = time.process_time()
        work(*arguments)
        seconds.append(time.process_time() - started)
    return min(seconds)


def speed_rows():
    """Each query builds the PAG anew, checks it, and fits its regressions on 1,000 rows."""
    yield "Truth, on 100 nodes and 10 latents", "`to_pag`", "Median query", "Slowest of 200"
    for edges, hubs in (100, False), (200, False), (300, False), (200, True):
        baselines, ratios = [], []
        for seed in range(5):
            truth = random_dag(100, edges, latents=10, seed=seed, hubs=hubs)
            data = LinearGaussian(truth, seed=seed).sample(1000, seed=seed)
            pag = listed(pe.to_pag(truth))
            baselines.append(cpu_time(lambda dag: pe.to_pag(build(dag)), listed(truth)))
            for x, y in islice(unknown_pairs(build(pag), seed), 40):
                seconds = cpu_time(
                    lambda *a: possible_effects(build(a[0]), *a[1:]), pag, data, x, y
                )
                ratios.append(seconds / baselines[-1])
        label = f"{edges} edges{', with hubs' if hubs else ''}"
        yield label, duration(np.median(baselines)), times(np.median(ratios)), times(max(ratios))


def truth_with(latents, confounded, seed):
    """A DAG of 10 nodes and 15 edges, with a further latent behind ``confounded`` of the edges."""
    dag = random_dag(10, 15, latents=latents, seed=seed)
    plain = [edge for edge in dag.edges if edge.a not in dag.latent]
    behind = dict(enumerate(random.Random(seed).sample(plain, confounded)))
    more = [(f"U{at}", "-->", end) for at, (a, _, b) in behind.items() for end in (a, b)]
    hidden = [f"U{at}" for at in behind]
    return pe.MixedGraph(
        [*dag.edges, *more], nodes=[*dag.nodes, *hidden], latent=[*dag.latent, *hidden]
    )


def total_effects(model, nodes):
    at = {node: place for place, node in enumerate(nodes)}
    direct = np.zeros((len(at), len(at)))
    for (a, _, b), weight in model.weights.items():
        direct[at[a], at[b]] = weight
    total = np.linalg.inv(np.eye(len(at)) - direct).round(12)
    return {(a, b): total[at[a], at[b]] for a, b in permutations(nodes, 2)}


def outcomes(truth, seed, is_learned, weights):
    """For each "unknown" pair: is the truth held, is a sign settled or ruled out, and rightly?"""
    model = LinearGaussian(truth, seed=seed, weight_range=weights)
    if is_learned:
        data = model.sample(1000, seed=seed)
        graph = refine(pe.MixedGraph(nodes=truth.observed), data, seed=seed)
    else:
        observed = list(truth.observed)
        graph, data = pe.to_pag(truth), Covariance(model.covariance().loc[observed, observed], 1000)
    true = total_effects(model, truth.nodes)
    for pair in unknown_pairs(graph, seed):
        try:
            table, effect = possible_effects(graph, data, *pair), true[pair]
        except pe.LimitError:
            yield [np.nan] * 7
            continue
        low, high = (table["low"], table["high"]) if is_learned else [table["estimate"]] * 2
        signs, settled = set(np.sign(table["estimate"])) - {0}, table.attrs["sign"]
        is_held = ((low - 1e-8 <= effect) & (effect <= high + 1e-8)).any()
        is_one_sided = len(signs) == 1 and table.attrs["complete"]
        yield (
            len(table),
            is_held,
            is_held if effect else np.nan,
            settled is not None,
            np.sign(effect) == settled if settled else np.nan,
            is_one_sided,
            effect * min(signs) >= 0 if is_one_sided else np.nan,
        )


def truth_rows(count=50):
    yield (
        *(
            "Graph",
            "Latents apart from edges",
            "Confounded edges",
            "Pairs (past the limit)",
            "Values a pair",
        ),
        *("Truth is among them", "If it is not 0", "Sign settled", "Rightly"),
        *("One sign ruled out", "Rightly"),
    )
    usual, weak = (0.5, 1.0), (0.1, 0.7)
    cases = [("True", *each, usual) for each in ((0, 0), (2, 0), (2, 1), (2, 3), (2, 5))]
    cases += [("Learned", 2, 0, usual), ("Learned", 2, 3, usual), ("Learned, weak", 2, 0, weak)]
    for label, latents, confounded, weights in cases:
        is_learned = label != "True"
        with warnings.catch_warnings(action="ignore", category=pe.Note):
            found = np.array(
                [
                    outcome
                    for seed in range(max(1, count // 2) if is_learned else count)
                    for outcome in outcomes(
                        truth_with(latents, confounded, seed), seed, is_learned, weights
                    )
                ],
                dtype=float,
            )
        values, *shares = np.ma.masked_invalid(found).mean(axis=0).filled(np.nan)
        shown = ["" if np.isnan(share) else f"{share:.0%}" for share in shares]
        pairs = f"{len(found):,} ({np.isnan(found[:, 0]).sum()})"
        yield label, str(latents), str(confounded), pairs, f"{values:.1f}", *shown
