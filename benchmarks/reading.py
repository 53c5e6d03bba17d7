"""Reading a graph file at the usual size and at ten times that, where linear time gives 10."""

import tempfile
from pathlib import Path

from pag_equiv.adapters import read_graph
from pag_equiv.adapters.files.graphs.writing import render
from pag_equiv.simulation import random_dag
from tests.adapters.files import writers

from .measuring import best_time, duration, times

# A matrix grows as the square of its nodes, so it needs fewer for ten times the cells.
NODES, MATRIX_NODES = (500, 5000), (200, 632)


def ours(format, suffix=""):
    return lambda graph: render(graph, format, suffix)


def theirs(write):
    return lambda graph: write(graph).encode()


FILES = {
    "JSON": (ours("json"), NODES),
    "Tetrad text": (ours("tetrad"), NODES),
    "Tetrad JSON": (theirs(writers.as_tetrad_json), NODES),
    "Tetrad XML": (theirs(writers.as_tetrad_xml), NODES),
    "dagitty": (ours("dagitty"), NODES),
    "Old dagitty": (theirs(writers.as_old_dagitty), NODES),
    "DOT": (ours("dot"), NODES),
    "GML": (theirs(writers.as_gml), NODES),
    "GraphML": (theirs(writers.as_graphml), NODES),
    "bnlearn": (theirs(writers.as_model_string), NODES),
    "Edge notation": (ours("edges"), NODES),
    "Edge table": (ours("edges", ".csv"), NODES),
    "Matrix, CSV": (ours("matrix", ".csv"), MATRIX_NODES),
    "Matrix, printed": (theirs(writers.as_printed_array), MATRIX_NODES),
}


def measured(path, write, nodes):
    graph = random_dag(nodes, 2 * nodes, seed=0)
    size = path.write_bytes(write(graph))
    seconds, found = best_time(lambda: read_graph(path), 5)
    assert found == graph
    return size, seconds


def rows():
    yield "Format", "Nodes", "Usual", "Large", "Ratio of bytes", "Ratio of times"
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, sizes) in FILES.items():
            (small, quick), (large, slow) = (measured(Path(folder, "g"), write, n) for n in sizes)
            counts = " and ".join(f"{nodes:,}" for nodes in sizes)
            ratios = times(large / small), times(slow / quick)
            yield name, counts, duration(quick), duration(slow), *ratios
