"""A user can name each type that the package returns or raises."""

import inspect
import re

from tests import interface

# Each is caught inside the package, or reaches the user as the exported error that it is a kind of.
INTERNAL_ERRORS = {"GapsError", "LineError", "TimeLimitError", "UndefinedError"}
INTERNAL_ERRORS |= {"Disagreement", "RowsDropped", "TableError", "TetradCovarianceError"}
INTERNAL_ERRORS |= {"DependentRows", "MisleadingRows", "RepeatedRows"}
# What `evaluate` and its store hand to one another. No user's code sees it.
BETWEEN_OWN_PARTS = {"Work"}


def own_types():
    return {
        value
        for module in interface.modules()
        for name, value in vars(module).items()
        if inspect.isclass(value) and value.__module__ == module.__name__ and name[0] != "_"
    }


def test_every_type_that_a_public_function_or_method_returns_is_exported():
    public, types = interface.public_objects(), own_types()
    names = {found.__name__ for found in types}
    # An annotation may be text, for a type that is not loaded, so types are compared by name.
    returned = {
        (name, word)
        for name, value in public.items()
        if inspect.isroutine(value) and callable(value)
        for word in re.findall(r"\w+", str(inspect.get_annotations(value).get("return")))
        if word in names
    }
    exported = {found.__name__ for found in types if found in public.values()}
    assert ("pag_equiv.find_witness", "Witness") in returned
    assert (
        sorted((name, word) for name, word in returned if word not in exported | BETWEEN_OWN_PARTS)
        == []
    )


def test_every_error_and_warning_is_exported():
    raised = {found for found in own_types() if issubclass(found, Exception)}
    hidden = raised.difference(interface.public_objects().values())
    assert {found.__name__ for found in hidden} == INTERNAL_ERRORS
