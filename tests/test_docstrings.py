"""Each public function, class and method has a docstring that passes numpydoc's validation."""

import doctest
import inspect
import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

from tests import interface

NOT_REQUIRED = {
    "GL01",  # the summary may stand on the line of the opening quotes
    "ES01",  # an extended summary
    "SA01",  # a section See Also
}
EXAMPLE_DATA = Path(__file__).parents[1] / "examples/data"
PUBLIC = interface.public_objects()
# Only `evaluate` calls these, so the class's example stands for them.
STORE_METHODS = {f"pag_equiv.adapters.EvaluationFolder.{m}" for m in ("add", "resumed", "save")}


def undescribed_fields(cls):
    sections = NumpyDocString(inspect.getdoc(cls) or "")
    entries = [*sections["Parameters"], *sections["Attributes"]]
    described = {name for entry in entries for name in entry.name.split(", ")}
    return {name for name, *_ in interface.parameters(cls) if name[0] != "_"} - described


def faults(name, value):
    skipped = NOT_REQUIRED | ({"EX01"} if name in STORE_METHODS else set())
    if isinstance(value, property | cached_property):
        skipped |= {"GL02", "EX01"}  # one sentence describes a property
    elif inspect.isclass(value) and not undescribed_fields(value):
        skipped.add("PR01")  # nobody builds a result, so its fields may stand under Attributes
    return [f"{code}: {text}" for code, text in validate(name)["errors"] if code not in skipped]


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring(name):
    assert faults(name, PUBLIC[name]) == []


@pytest.mark.parametrize(
    "module",
    [
        module
        for module in interface.modules()
        if ">>> " in Path(module.__file__).read_text("utf-8")
    ],
    ids=lambda module: module.__name__,
)
def test_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLE_DATA, tmp_path / "work"))
    result = doctest.testmod(module, verbose=False)
    assert result.attempted
    assert not result.failed


def test_a_field_that_neither_section_describes_is_found():
    @dataclass
    class Result:
        """A result.

        Attributes
        ----------
        low, high : float
            An interval.
        """

        low: float
        high: float
        rows: int

    assert undescribed_fields(Result) == {"rows"}
