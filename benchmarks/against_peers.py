"""``to_pag`` beside other libraries: their speed, and their answers against the definitions."""

import multiprocessing
import random
import tempfile
from functools import partial

import pag_equiv as pe
from tests.reference import classes
from tests.reference.definitions import Plain, independences, is_mag

from . import peers
from .measuring import Listed, duration, each, latent_dag, times, true_pag

SMALL_GRAPHS = 1000
TIME_LIMIT = 600


def small_cases():
    """Five-node MAGs as DAGs, with a latent for each bidirected edge, and their right PAGs."""
    rng, seen = random.Random(0), set()
    while len(seen) < SMALL_GRAPHS:
        order = rng.sample("ABCDE", 5)
        pairs = rng.sample(
            [(a, b) for at, a in enumerate(order) for b in order[at + 1 :]], rng.randint(4, 7)
        )
        mag = Plain(tuple("ABCDE"), tuple((a, rng.choice(["-->", "<->"]), b) for a, b in pairs))
        if not is_mag(mag) or (model := independences(mag)) in seen:
            continue
        seen.add(model)
        latent = {f"L{a}{b}": (a, b) for a, token, b in mag.edges if token == "<->"}
        edges = [edge for edge in mag.edges if edge[1] == "-->"]
        edges += [(name, "-->", child) for name, pair in latent.items() for child in pair]
        right = classes.shared_marks(classes.class_of(mag)).edges
        yield Listed([*mag.nodes, *latent], edges, tuple(latent)), right


def same(edges, others):
    return pe.MixedGraph(edges) == pe.MixedGraph(others)


def wrong_answers(pag_of, cases):
    return f"{sum(not same(pag_of(dag), right) for dag, right in cases)} of {len(cases):,}"


def measure(load, dags, cases, repeats):
    """Run in a process of its own, which can be stopped. The small cases also warm a JVM."""
    pag_of = load()
    return wrong_answers(pag_of, cases), *each(pag_of, dags, repeats)


def rows(tetrad_wheel):
    yield (
        "`to_pag` beside",
        "Its time",
        "Ours",
        "Ratio",
        "Same PAG",
        "Its wrong PAGs",
        "Ours",
    )
    cases = list(small_cases())
    our_wrong = wrong_answers(true_pag, cases)
    with tempfile.TemporaryDirectory() as folder:
        for name, load, size, count, repeats in [
            ("Tetrad 7.6.8", partial(peers.load_tetrad, tetrad_wheel, folder), 100, 10, 3),
            ("andrey-core 0.10.0", peers.load_andrey, 100, 10, 3),
            ("causal-learn `dag2pag`", peers.load_causal_learn, 14, 5, 1),
        ]:
            dags, name = [latent_dag(size, seed) for seed in range(count)], f"{name}, n={size}"
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                try:
                    running = pool.apply_async(measure, (load, dags, cases, repeats))
                    wrong, theirs, answers = running.get(TIME_LIMIT)
                except ImportError as error:
                    yield name, f"missing: {error}", *[""] * 5
                    continue
                except multiprocessing.TimeoutError:
                    yield name, f"timed out after {TIME_LIMIT} s", *[""] * 5
                    continue
            ours, pags = each(true_pag, dags)
            agree = f"{sum(map(same, answers, pags))} of {count}"
            yield (
                name,
                duration(theirs),
                duration(ours),
                times(theirs / ours),
                agree,
                wrong,
                our_wrong,
            )
