"""Number the classes of many graphs, doing as little as will tell them apart.

Models are filed under ever finer keys that equivalent graphs share: the skeleton, the unshielded
colliders, the complete PAG. A finer key is needed only where two classes share the coarser ones.
A model that meets a lone class is compared with it directly, which costs far less than a PAG.
"""

from collections.abc import Callable, Hashable

from .arrowhead_rules import unshielded_arrowheads
from .comparison import first_difference
from .model import Model

Drawer = dict[Hashable, "tuple[Model, int] | Drawer"]


def _skeleton(model: Model) -> Hashable:
    return tuple(model.mag.adjacent())


def _colliders(model: Model) -> Hashable:
    adjacent = model.mag.adjacent()
    return tuple(unshielded_arrowheads(adjacent, row) for row in model.mag.arrowheads())


_KEYS: list[Callable[[Model], Hashable]] = [_skeleton, _colliders, lambda model: model.pag.key()]


class Numbering:
    """The classes seen so far, each with its first model."""

    def __init__(self) -> None:
        self._top: Drawer = {}

    def number(self, model: Model, if_new: int) -> int:
        """Return the number of the model's class. A new class is given ``if_new``."""
        drawer, depth = self._top, 0
        while True:
            key = _KEYS[depth](model)
            found = drawer.setdefault(key, (model, if_new))
            depth += 1
            if isinstance(found, tuple):
                first, number = found
                if first is model or first_difference(first.mag, model.mag) is None:
                    return number
                found = drawer[key] = {_KEYS[depth](first): found}
            drawer = found
