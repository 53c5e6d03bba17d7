"""Every format, found by looking through this package, and what follows from their definitions."""

from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from .definition import Clue, Format
from .request import Request

_USERS = ("reading", "registry", "writing")


def _defined() -> list[Format]:
    names = [found.name for found in iter_modules([str(Path(__file__).parent)])]
    modules = [import_module(f".{name}", __package__) for name in names if name not in _USERS]
    return [module.FORMAT for module in modules if hasattr(module, "FORMAT")]


BY_NAME = {format.name: format for format in _defined()}
BY_SUFFIX = {suffix: format for format in BY_NAME.values() for suffix in format.suffixes}
CONTAINERS = {suffix for format in BY_NAME.values() for suffix in format.containers}


def recognise(request: Request, weakest: Clue = Clue.EDGES) -> Format | None:
    for clue in Clue:
        for format in BY_NAME.values():
            if clue <= weakest and clue in format.clues and format.clues[clue](request):
                return format
    return None
