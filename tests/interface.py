"""Describe the public interface as plain values, to compare with that of a release."""

import importlib
import inspect

from pag_equiv.adapters.cli import cli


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
