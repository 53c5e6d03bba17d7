"""Imports point one way, and the core stays light."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import find_spec, resolve_name
from pathlib import Path

import pytest

import pag_equiv as pe

ROOT = Path(__file__).parents[1]
SOURCES = [path for top in ("pag_equiv", "adapters") for path in (ROOT / top).rglob("*.py")]
SHARED = {"errors", "checks", "progress", "parallel", "text.formatting"}
LAYERS = [
    "graph",
    "equivalence",
    "classes",
    "knowledge",
    "repairing",
    "adjustment",
    "metrics",
    "data",
    "fitting",
    "pipeline",
    "simulation",
    "adapters",
]
# A result prints itself, so each module of text/ belongs to the layer whose results it words.
WORDING = {
    "text.verdicts": "metrics",
    "text.factors": "fitting",
    "text.fits": "fitting",
    "text.probabilities": "fitting",
    "text.effects": "pipeline",
    "text.evaluations": "pipeline",
    "text.methods": "pipeline",
    "text.story": "pipeline",
    "text.studies": "simulation",
}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(("pag_equiv", *parts[parts[0] == "pag_equiv" :])).removesuffix(".__init__")


def imports_in(path):
    package = module_name(path.with_name("__init__.py"))
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ([*module.split("."), alias.name] for alias in node.names)


def layer_of(parts):
    name = ".".join(parts[1:3] if parts[1:2] == ["text"] else parts[1:2])
    return WORDING.get(name, name)


def imports_of(layer):
    for path in SOURCES:
        if layer_of(module_name(path).split(".")) == layer:
            yield from imports_in(path)


def test_every_module_has_a_layer():
    found = {layer_of(module_name(path).split(".")) for path in SOURCES}
    assert found == {*LAYERS, *SHARED, "", "text", "old_homes"}


@pytest.mark.parametrize("module", sorted(SHARED))
def test_what_serves_every_layer_imports_from_none(module):
    assert {layer_of(parts) for parts in imports_of(module) if parts[0] == "pag_equiv"} <= SHARED


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_only_from_below(layer):
    used = {layer_of(parts) for parts in imports_of(layer) if parts[0] == "pag_equiv"}
    assert set() < used <= SHARED | set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", LAYERS[: LAYERS.index("metrics")])
def test_the_lowest_layers_use_the_standard_library_alone(layer):
    assert {parts[0] for parts in imports_of(layer)} - sys.stdlib_module_names == {"pag_equiv"}


@pytest.mark.parametrize("layer", ["metrics", "data", "pipeline", "simulation"])
def test_bit_sets_stay_in_the_lowest_layers(layer):
    assert not {"bitsets", "masks", "marks"} & {
        part for parts in imports_of(layer) for part in parts
    }


def test_importing_the_package_loads_no_large_library():
    code = "import sys, pag_equiv, pag_equiv.adapters; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "matplotlib", "causallearn", "scipy", "joblib"} & set(loaded)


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


def test_no_modules_import_one_another_in_a_circle():
    modules = {module_name(path): path for path in SOURCES}

    def imported(path):
        for parts in imports_in(path):
            # The last part may be a module, or a name inside the module before it.
            whole = ".".join(parts)
            yield whole if whole in modules else ".".join(parts[:-1])

    needs = {name: set(imported(path)) & modules.keys() - {name} for name, path in modules.items()}
    assert needs["pag_equiv.adapters.files.grids"] > {"pag_equiv.adapters.files.workbooks"}
    assert len(list(TopologicalSorter(needs).static_order())) == len(modules)


def test_adapters_has_no_loose_helpers():
    at_top = {path.stem for path in (ROOT / "adapters").glob("*.py")} - {"__init__"}
    assert all(find_spec(library) for library in at_top)


def test_no_test_module_imports_from_another():
    for path in (ROOT / "tests").rglob("*.py"):
        imports = [
            n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.ImportFrom)
        ]
        assert not [each.module for each in imports if ".test_" in f".{each.module}"], path
