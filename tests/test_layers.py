"""Imports point one way, and the core stays light."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import pag_equiv as pe

ROOT = Path(__file__).parents[1]
SOURCES = [path for top in ("pag_equiv", "adapters") for path in (ROOT / top).rglob("*.py")]
SHARED = {"errors", "checks", "progress"}
LAYERS = ["graph", "equivalence", "reasoning", "evaluation", "pipeline", "simulation", "adapters"]


def imports_of(layer):
    for path in (ROOT / "pag_equiv" / layer).rglob("*.py"):
        package = ".".join(path.relative_to(ROOT).parent.parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from ([*module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_only_from_below(layer):
    used = {parts[1] for parts in imports_of(layer) if parts[0] == "pag_equiv"}
    assert set() < used <= SHARED | set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", ["graph", "equivalence", "reasoning"])
def test_the_lowest_layers_use_the_standard_library_alone(layer):
    assert {parts[0] for parts in imports_of(layer)} - sys.stdlib_module_names == {"pag_equiv"}


@pytest.mark.parametrize("layer", ["evaluation", "simulation"])
def test_bit_sets_stay_in_the_lowest_layers(layer):
    assert not {"bitsets", "masks", "marks"} & {
        part for parts in imports_of(layer) for part in parts
    }


def test_importing_the_package_loads_no_large_library():
    code = "import sys, pag_equiv, pag_equiv.adapters; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "matplotlib", "causallearn", "scipy"} & set(loaded)


def test_only_the_graph_reads_its_private_attributes():
    readers = {
        path.name
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr in pe.MixedGraph.__slots__
        and not (isinstance(node.value, ast.Name) and node.value.id == "self")
    }
    assert readers == {"mixed_graph.py"}
