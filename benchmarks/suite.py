"""The workloads on which accuracy and calibration are measured, as studies.

`study` runs any learners on them, and `peer_study` other libraries. Each workload and learner has
a file of its own, which grows as the runs finish. Delete a learner's files when you change it.
The data sets of a workload have the seeds ``first_seed``, ``first_seed + 1`` and so on.
"""

import json
import random
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from pathlib import Path

import click
import pandas as pd

import pag_equiv as pe
from pag_equiv.adapters import learner_named, read_network, run_fci, run_study
from pag_equiv.simulation import random_admg, random_dag, simulate_data
from pag_equiv.simulation.cases import seed_for
from pag_equiv.simulation.entrants import CaseLearner, learn
from pag_equiv.simulation.sources import GivenTruth

from . import peers

ALPHA = 0.01
FIRST_SEED = 1000  # every default was chosen on seeds below 120
WEAK = (0.1, 0.7)
_MOST_REPEATS = 1000


@dataclass(frozen=True)
class Workload:
    """``draw(seed=)`` gives a truth, and ``options`` go to `simulate_data`."""

    draw: Callable
    rows: int = 1000
    options: Mapping = field(default_factory=dict)

    def but(self, **options):
        return replace(self, options={**self.options, **options})

    def case(self, seed, networks=None, standardize=True):
        truth = self.draw(seed=seed)
        options = {"standardize": standardize, **self.options}
        return truth, simulate_data(truth, self.rows, seed=seed, **options)


@dataclass(frozen=True)
class NetworkWorkload:
    """A file in the folder ``networks``, of which some nodes are hidden afresh for each seed."""

    file: str
    hidden: int
    rows: int = 1000

    def case(self, seed, networks=None, standardize=True):
        setting = {"latents": self.hidden, "samples": self.rows, "missing": 0}
        source = _network(Path(networks, self.file))
        return source.draw(setting | {"standardize": standardize}, seed)


@cache
def _network(path):
    return GivenTruth(read_network(path))


def _with_families(nodes, edges, children, *, seed):
    """A random DAG, and a latent cause of each of these numbers of random nodes."""
    dag, rng = random_dag(nodes, edges, seed=seed), random.Random(f"families {seed}")
    families = {f"L{at}": rng.sample(dag.nodes, count) for at, count in enumerate(children, 1)}
    added = [(latent, "-->", node) for latent, family in families.items() for node in family]
    return pe.MixedGraph([*dag.edges, *added], nodes=[*dag.nodes, *families], latent=families)


# Each hidden variable has two children.
FITTING = {
    "DAG 10": Workload(partial(random_dag, 10, 15, latents=2)),
    "DAG 20": Workload(partial(random_dag, 20, 30, latents=4)),
    "ADMG 10": Workload(partial(random_admg, 10, 14, bidirected=0.4), 2000),
    "ADMG 20": Workload(partial(random_admg, 20, 26, bidirected=0.3), 5000),
}
FITTING_WEAK = {f"{name}, weak": each.but(weights=WEAK) for name, each in FITTING.items()}
FITTING_CURVED = {f"{name}, curved": w.but(mechanism="nonlinear") for name, w in FITTING.items()}

_SIX_CHILDREN = Workload(partial(random_dag, 15, 18, latents=2, children=6))
_ANY_THREE = Workload(partial(random_dag, 17, 30, latents=3, children="any"))
HIDDEN = {
    "Three of 2 children": Workload(partial(random_dag, 15, 18, latents=3)),
    "Two of 4 children": Workload(partial(random_dag, 15, 18, latents=2, children=4)),
    "Four of 2 to 9 children": Workload(partial(_with_families, 25, 30, (2, 4, 6, 9)), 2000),
    "Two of 6 children": _SIX_CHILDREN,
    "Two of 6 children, weak": _SIX_CHILDREN.but(weights=WEAK),
    "Two with parents": Workload(partial(random_dag, 20, 22, latents=2, children=5, parents=2)),
    "Any three, iSCM": _ANY_THREE.but(weights="iscm"),
    "Any three, DaO": _ANY_THREE.but(weights="dao"),
    "Any three, Tetrad": _ANY_THREE.but(weights="tetrad"),
    "Five of ecoli70": NetworkWorkload("ecoli70.json", 5),
}

_DEPARTURES = {
    "200 rows": lambda workload: replace(workload, rows=200),
    "Uniform noise": lambda workload: workload.but(noise="uniform"),
    "Exponential noise": lambda workload: workload.but(noise="exponential"),
    "Not linear": lambda workload: workload.but(mechanism="nonlinear"),
}
DEPARTURES = {
    f"{departure}, {name}": change(FITTING[name])
    for departure, change in _DEPARTURES.items()
    for name in ("DAG 20", "ADMG 10")
}

WORKLOADS = FITTING | FITTING_WEAK | FITTING_CURVED | HIDDEN | DEPARTURES
_WITHOUT_TARGET = ("Three of 2 children", "Four of 2 to 9 children")
GROUPS = {
    "fitting": list(FITTING),
    "weak": list(FITTING_WEAK),
    "curved": list(FITTING_CURVED),
    "departures": list(DEPARTURES),
    "hidden": list(HIDDEN),
    # Those on which a search for factors is judged.
    "factors": [*(name for name in HIDDEN if name not in _WITHOUT_TARGET), *FITTING],
}

# Without bounds, FCI takes minutes on the cliques that a hidden cause of many leaves.
BOUNDS = {"depth": 3, "pds_depth": 2}
LEARNERS = {
    "fci": partial(run_fci, alpha=ALPHA, **BOUNDS),
    "fci+refine": partial(learner_named("fci+refine", **BOUNDS), alpha=ALPHA),
}


@cache
def _repeats():
    return {seed_for(0, repeat): repeat for repeat in range(1, _MOST_REPEATS + 1)}


def seed_of(case):
    """Return the seed from which a case's truth and data were drawn."""
    return case.setting["first_seed"] + _repeats()[case.seed] - 1


def _simulate(samples, seed, workload, first_seed, **options):
    return WORKLOADS[workload].case(first_seed + _repeats()[seed] - 1, **options)


def study(
    learners,
    workloads,
    *,
    repeats,
    folder,
    first_seed=FIRST_SEED,
    networks=None,
    standardize=True,
    **options,
):
    """Run each learner of a mapping on each named workload, and return all rows.

    ``networks`` is the folder with ecoli70.json, and ``options`` go to `run_study`.
    """
    if networks is None and any(isinstance(WORKLOADS[w], NetworkWorkload) for w in workloads):
        raise click.UsageError("ecoli70 needs --networks, a folder that holds ecoli70.json.")
    Path(folder).mkdir(parents=True, exist_ok=True)
    simulate = partial(_simulate, networks=networks, standardize=standardize)
    parts = [
        run_study(
            {label: learner},
            simulate=simulate,
            grid={"workload": name, "first_seed": first_seed},
            samples=WORKLOADS[name].rows,
            repeats=repeats,
            seed=0,
            out=Path(folder, _file_name(name, first_seed, label)),
            progress=True,
            **options,
        )
        for name in workloads
        for label, learner in learners.items()
    ]
    return pd.concat(parts, ignore_index=True)


def _file_name(*parts):
    return "_".join(re.sub(r"[^\w+.]+", "-", str(part)).strip("-") for part in parts) + ".csv"


def peer_study(workloads, *, folder, tetrad_wheel=None, names=peers.NAMES, **arguments):
    """As `study`, for the peers that are installed. Each of the others gets a line on stderr.

    Call it after your own learners, since Java's threads would add to their CPU times.
    """
    parts = []
    for name in names:
        try:
            learners, limit = peers.learners(name, tetrad_wheel, folder)
        except ImportError as error:
            click.echo(f"{name} is missing: {error}", err=True)
        else:
            parts.append(study(learners, workloads, folder=folder, time_limit=limit, **arguments))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


@dataclass(frozen=True)
class Examined(CaseLearner):
    """A learner whose rows also keep ``examine(result, data, case)``, a dict. That is not timed.

    ``graph_of`` takes the graph from a result of another type. `details` reads the facts.
    """

    learner: Callable
    examine: Callable
    graph_of: Callable = lambda result: result

    def __call__(self, data, *, case):
        results = []

        def keeping(table):
            results.append(self.learner(table))
            return self.graph_of(results[0])

        return replace(learn(keeping, data), details=self.examine(results[0], data, case))


def details(results):
    """Return a column for each fact that the learners left in their rows."""
    return pd.DataFrame([json.loads(cell or "{}") for cell in results["details"]], results.index)


def require_no_failure(results):
    """A mean without the failed runs would flatter."""
    if errors := [error for error in results["error"] if error]:
        raise click.ClickException(f"{len(errors)} runs failed. The first says: {errors[0]}")
    return results


def mean_text(values):
    """The mean and its standard error, and the number of values if some are missing."""
    values = pd.Series(values, dtype=float)
    if len(values) == 1 and values.count():
        return f"{values.iloc[0]:g}"
    text = (
        f"{values.mean():.1f} ± {values.sem():.1f}"
        if values.count() > 1
        else f"{values.mean():.1f}"
    )
    return text if values.count() == len(values) else f"{text} (n={values.count()})"


def print_table(rows):
    rows = iter(rows)
    header = next(rows)
    for row in chain([header, ["---"] * len(header)], rows):
        print("|", " | ".join(row), "|", flush=True)
