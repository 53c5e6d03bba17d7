"""Describe the public interface as plain values, to compare with that of a release."""

import importlib
import inspect
import pkgutil
from functools import cached_property

import pag_equiv
from pag_equiv import adapters
from pag_equiv.adapters.cli import cli

PACKAGES = [
    "pag_equiv" + part for part in ("", ".fitting", ".pipeline", ".simulation", ".adapters")
]


def modules():
    """Import every module of the package."""
    names = {
        found.name
        for package in (pag_equiv, adapters)
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    }
    return [importlib.import_module(name) for name in sorted(names)]


def public_objects():
    """Map the full name of each public function, class, method and property to it."""
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value = found[f"{package.__name__}.{name}"] = getattr(package, name)
            for attribute in attributes(value) if inspect.isclass(value) else ():
                member = getattr(value, attribute, None)
                if isinstance(member, property | cached_property) or (
                    inspect.isroutine(member) and callable(member)
                ):
                    found[f"{package.__name__}.{name}.{attribute}"] = member
    return found


def parameters(function):
    """Each parameter as ``[name, kind, default]``; the default is ``None`` if it is required."""
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in listed
    ]


def attributes(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("pag_equiv")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def names_of(package):
    """Map each public name, and each public attribute of a class, to its parameters."""
    module, found = importlib.import_module(package), {}
    for name in module.__all__:
        value = getattr(module, name)
        found[f"{package}.{name}"] = parameters(value)
        for attribute in attributes(value) if inspect.isclass(value) else ():
            member = getattr(value, attribute, None)
            is_method = inspect.isroutine(member) and callable(member)
            found[f"{package}.{name}.{attribute}"] = parameters(member) if is_method else []
    return found


def flags():
    """Map each command to its options."""
    return {
        name: sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in cli.commands.items()
    }
