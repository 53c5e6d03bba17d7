"""The posterior on public tables of which something is known: python -m benchmarks.real_tables DIR

No default was chosen on them. docs/accuracy.md credits them, and the folder must hold these files.
"""

import time
import warnings
from itertools import chain, permutations
from pathlib import Path
from typing import NamedTuple

import click

import pag_equiv as pe
from pag_equiv.adapters import read_data, read_graph, read_knowledge, run_fci
from pag_equiv.fitting.probabilities.posterior_result import cause_probabilities
from pag_equiv.graph.mixed_graph import bits_of
from pag_equiv.pipeline import evaluate
from pag_equiv.text.probabilities import LIKELY

from .suite import print_table


class Table(NamedTuple):
    file: str
    knowledge: str | None = None
    effect: tuple[str, str] | None = None
    truth: str | None = None
    dropped: tuple[str, ...] = ()


TABLES = {
    "nhefs": Table("nhefs.csv", "nhefs.knowledge.txt", ("qsmk", "wt82_71")),
    "nsw": Table("nsw.csv", "nsw.knowledge.txt", ("treat", "re78")),
    "pima": Table(
        "pima-diabetes.mixed.maximum.2.txt", "pima-diabetes.knowledge.txt", ("BMI", "Outcome")
    ),
    "sachs": Table(
        "sachs.2005.continuous.txt", None, ("mek", "erk"), "sachs.2005.ground.truth.graph.txt"
    ),
    "tunnel": Table("tunnel.csv", None, ("blue", "ir_1"), "tunnel.truth.txt"),
    "holzinger": Table("holzinger.csv"),
    "bfi": Table("bfi.csv", dropped=("gender", "education", "age")),
}


def right_among(likely, true):
    return f"{len(likely & true)} of {len(likely)} right, {len(true)} true"


def against(result, truth):
    """Judge the likely edges, the likely adjacencies, and the likely claims of ancestry."""
    pag, table = pe.to_pag(truth), result.edge_probabilities()
    edges = table[table["probability"] >= LIKELY]
    right = sum(pag.edge(a, b) == token for a, token, b, _ in edges.itertuples(index=False))
    adjacent = table.groupby(["a", "b"])["probability"].sum()
    pairs = set(map(frozenset, adjacent.index[adjacent >= LIKELY]))
    at, shown = bits_of(result.best).index.position, cause_probabilities(result)[0]
    beneath = bits_of(truth).masks.ancestry().descendants
    ordered = list(permutations(truth.observed, 2))
    causes = {(a, b) for a, b in ordered if shown[at[a], at[b]] >= LIKELY}
    return (
        f"{right} of {len(edges)} right",
        right_among(pairs, {frozenset((edge.a, edge.b)) for edge in pag.edges}),
        right_among(causes, {(a, b) for a, b in ordered if beneath[at[a]] >> at[b] & 1}),
    )


def row(name, folder):
    table = TABLES[name]
    data = read_data(folder / table.file).drop(columns=list(table.dropped))
    knowledge = table.knowledge and read_knowledge(folder / table.knowledge)
    began = time.process_time()
    result = evaluate(data, run_fci, posterior=True, knowledge=knowledge).posterior
    seconds, on_effect = time.process_time() - began, ""
    if table.effect:
        effect = result.effect(*table.effect)
        size = effect.if_any.estimate if effect.if_any else float("nan")
        on_effect = f"{effect.no_effect:.2f}, {effect.unknown:.2f}, {size:.3g}"
    loadings = result.factors.loadings
    groups = (" ".join(map(str, own.index[own != 0])) for _, own in loadings.items())
    judged = against(result, read_graph(folder / table.truth)) if table.truth else ("",) * 3
    return name, f"{seconds:.0f} s", str(result.converged), on_effect, *judged, "; ".join(groups)


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)))
def main(folder, names):
    """Print a row for each table, or for those named."""
    warnings.simplefilter("ignore", pe.Note)
    header = "Table", "Time", "Converged", "No effect, unknown, size if any"
    header += "Likely edges", "Likely adjacencies", "Likely causes", "Factors"
    print_table(chain([header], (row(name, folder) for name in names or TABLES)))


if __name__ == "__main__":
    main()
