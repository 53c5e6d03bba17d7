"""Where a study's truths and data come from: random graphs, a given truth, or a user's function.

A source is handed a *setting*: a mapping with one value for each of the study's settings.
"""

import hashlib
import random
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..checks import require_frame
from ..equivalence.model import class_of
from ..errors import PagEquivError, listing
from ..graph.mixed_graph import MixedGraph
from ..graph.nodes import reading_order
from ..graph.spelling import near_misses
from ..parallel.failures import failure_text
from .mechanisms import simulate_data, standardized, with_missing
from .networks import Network, digest_of
from .truths import random_dag
from .weights import USUAL, weights_as_text, weights_from_text

Setting = Mapping[str, Any]

# The settings that each source takes, with their defaults.
OF_GRAPHS: Setting = {
    **{"degree": 2.0, "hubs": False, "children": 2},
    **{"parents": 0, "selections": 0, "bidirected": 0.0},
}
OF_MECHANISMS: Setting = {
    **{"weights": weights_as_text(USUAL), "noise": "gaussian", "mechanism": "linear"},
    **{"categories": None, "measurement": "exact"},
}
OF_TABLES: Setting = {"missing": 0.0, "standardize": False}
DEFAULTS: Setting = {**OF_GRAPHS, **OF_MECHANISMS, **OF_TABLES}


class Source(Protocol):
    def truth(self, setting: Setting, seed: int) -> MixedGraph | None:
        """Return the truth alone, if it can be drawn without its data."""

    def draw(self, setting: Setting, seed: int) -> tuple[MixedGraph, pd.DataFrame]: ...


def _simulated(truth: MixedGraph, setting: Setting, seed: int) -> pd.DataFrame:
    kind = {name: setting[name] for name in (*OF_MECHANISMS, *OF_TABLES)}
    kind["weights"] = weights_from_text(kind["weights"])
    return simulate_data(truth, setting["samples"], seed=seed, **kind)


class RandomTruths:
    def truth(self, setting: Setting, seed: int) -> MixedGraph:
        nodes, latents, spare = setting["nodes"], setting["latents"], setting["selections"]
        # The degree is among the nodes of the DAG that is drawn first.
        if setting["children"] == "any":
            size = nodes + latents
        else:
            size, spare = nodes, spare + latents
        count = min(round(size * setting["degree"] / 2), max(size * (size - 1) // 2 - spare, 0))
        shape = {name: setting[name] for name in ("children", "hubs", "parents", "selections")}
        dag = random_dag(nodes, count, latents=latents, seed=seed, **shape)
        if not (share := setting["bidirected"]):
            return dag
        rng, observed = random.Random(f"bidirected {seed}"), set(dag.observed)
        edges = [
            (a, "<->" if {a, b} <= observed and rng.random() < share else token, b)
            for a, token, b in dag.edges
        ]
        return MixedGraph(edges, nodes=dag.nodes, latent=dag.latent, selection=dag.selection)

    def draw(self, setting: Setting, seed: int) -> tuple[MixedGraph, pd.DataFrame]:
        truth = self.truth(setting, seed)
        return truth, _simulated(truth, setting, seed)


def _require_one_graph(truth: MixedGraph) -> None:
    class_of(truth, "true graph")
    if truth.kind != "mixed":
        raise PagEquivError(
            "The truth is a class of graphs, and data come from one. Convert it to a MAG; or, "
            "if it is one graph, use with_kind('mixed')."
        )


def _digest(*parts: object) -> str:
    content = repr(list(parts)).encode(errors="backslashreplace")
    return f"sha256:{hashlib.sha256(content).hexdigest()[:16]}"


def _content(graph: MixedGraph) -> list[object]:
    return [str(graph), sorted(map(str, graph.latent)), sorted(map(str, graph.selection))]


class GivenTruth:
    """A graph, a network, or a graph with a real table.

    Each draw hides some nodes afresh, besides those that the graph marks.
    """

    def __init__(self, truth: MixedGraph | Network, table: pd.DataFrame | None = None) -> None:
        graph = truth.graph if isinstance(truth, Network) else truth
        _require_one_graph(graph)
        # Rows hold names as text, and the order in a file is no part of a graph.
        named = graph.relabel({node: str(node) for node in graph.nodes})
        self.graph = MixedGraph(
            named.edges,
            nodes=reading_order(named.nodes),
            latent=named.latent,
            selection=named.selection,
        )
        self._origin: pd.DataFrame | Network | None = None
        content = _content(self.graph)
        if table is not None:
            self._origin = _on_nodes(table, self.graph)
            content.append(hashlib.sha256(_as_bytes(self._origin, "%.12g")).hexdigest())
        elif isinstance(truth, Network):
            self._origin = truth
            content.append(digest_of(truth))
        self.digest = _digest(*content)

    @property
    def rows(self) -> int | None:
        """The length of the real table, if there is one."""
        return len(self._origin) if isinstance(self._origin, pd.DataFrame) else None

    @property
    def origin(self) -> str:
        if self._origin is None:
            return "graph"
        return "network" if isinstance(self._origin, Network) else "table"

    def sizes(self, hidden: int) -> dict[str, int]:
        observed = len(self.graph.observed)
        if observed - hidden < 2:
            raise PagEquivError(
                f"The truth has {observed} observed nodes, so {hidden} cannot be hidden: two "
                f"must be left. Ask for {max(observed - 2, 0)} latents at most."
            )
        return {"nodes": observed - hidden, "latents": len(self.graph.latent) + hidden}

    def truth(self, setting: Setting, seed: int) -> MixedGraph:
        """Nodes with two or more children go first, since hiding one of them confounds."""
        graph = self.graph
        children = Counter(a for a, token, _ in graph.edges if token == "-->")
        order = random.Random(seed).sample(graph.observed, len(graph.observed))
        order.sort(key=lambda node: children[node] < 2)
        return graph.with_latent([*graph.latent, *order[: setting["latents"] - len(graph.latent)]])

    def draw(self, setting: Setting, seed: int) -> tuple[MixedGraph, pd.DataFrame]:
        truth, samples = self.truth(setting, seed), setting["samples"]
        if self._origin is None:
            return truth, _simulated(truth, setting, seed)
        if isinstance(self._origin, Network):
            data = self._origin.sample(samples, seed=seed)
        else:  # without replacement, since repeated rows break the tests of independence
            order = np.random.default_rng([seed, 8]).permutation(len(self._origin))
            data = self._origin.iloc[np.sort(order[:samples])].reset_index(drop=True)
        data = data[list(truth.observed)]
        if setting["standardize"]:
            if any(dtype.kind not in "iuf" for dtype in data.dtypes):
                raise PagEquivError("Categories have no scale. Leave out standardize=True.")
            data = standardized(data)
        return truth, with_missing(data, setting["missing"], seed)


def _on_nodes(table: pd.DataFrame, graph: MixedGraph) -> pd.DataFrame:
    require_frame(table)
    named = table.rename(columns=str)
    named = named.drop(columns=[node for node in graph.latent if node in named])
    _require_same_names(graph, named, "The table")
    return named[list(graph.observed)]


def _require_same_names(truth: MixedGraph, data: pd.DataFrame, whose: str) -> None:
    columns = list(data.columns)
    faults = []
    if extra := [name for name in columns if name not in truth.observed]:
        faults.append(f"has the columns {listing(extra)}, which are no observed nodes of the truth")
    if lacking := [node for node in truth.observed if node not in columns]:
        faults.append(f"has no column for the truth's nodes {listing(lacking)}")
    if not data.columns.is_unique:
        faults.append("has two columns of one name")
    if faults:
        raise PagEquivError(
            f"{whose} {', and '.join(faults)}.{near_misses(columns, truth.observed)} Give each "
            "observed node one column of its name. If the others are hidden, mark them latent."
        )


def _as_bytes(table: pd.DataFrame, float_format: str) -> bytes:
    text = table.to_csv(index=False, float_format=float_format, lineterminator="\n")
    return text.encode(errors="backslashreplace")


class Simulator:
    """The user's function, from ``samples``, ``seed`` and the grid's keys to a truth and data."""

    def __init__(self, function: Callable[..., Any], keys: list[str]) -> None:
        if not callable(function):
            raise TypeError(f"The simulator must be a function, not {function!r}.")
        self._function, self._keys = function, keys

    def truth(self, setting: Setting, seed: int) -> None:
        return None

    def draw(self, setting: Setting, seed: int) -> tuple[MixedGraph, pd.DataFrame]:
        own = {key: setting[key] for key in self._keys}
        drawn = self._function(samples=setting["samples"], seed=seed, **own)
        kinds = list(map(type, drawn)) if isinstance(drawn, tuple | list) else [type(drawn)]
        if len(kinds) != 2 or not all(map(issubclass, kinds, (MixedGraph, pd.DataFrame))):
            raise PagEquivError(
                f"The simulator returned {' and '.join(kind.__name__ for kind in kinds[:3])}. "
                "Return the true MixedGraph, and then a DataFrame."
            )
        truth, data = drawn
        _require_one_graph(truth)
        _require_same_names(truth, data, "The simulator's table")
        return truth, data.copy()  # a learner may change its table, and the simulator keep it

    def trial(self, setting: Setting, seed: int) -> str:
        """Draw once, and return a digest by which a change to the function is noticed."""
        try:
            truth, data = self.draw(setting, seed)
        except PagEquivError:
            raise
        except Exception as error:  # the user's function may raise anything
            raise PagEquivError(
                f"The simulator failed ({failure_text(error)}). It is called with the keywords "
                f"{listing(['samples', 'seed', *self._keys])}."
            ) from error
        # Few digits of few rows, since the last digits differ between machines.
        rows = data.iloc[:: max(len(data) // 20, 1)]
        return _digest(*_content(truth), len(data), _as_bytes(rows, "%.4g"))
