"""Read a command's graph files as its options direct."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pag_equiv.equivalence.model import class_of
from pag_equiv.errors import PagEquivError, listing
from pag_equiv.graph.mixed_graph import MixedGraph

from ..files.graphs.reading import read_graph, read_graphs
from ..views.flags import with_flags
from .options import READING
from .output import complain, flags_prefixed


@dataclass
class Reader:
    """Reads a command's graph files, and keeps the errors of a batch."""

    options: Mapping[str, Any]
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def _own(self) -> dict[str, Any]:
        return {name: self.options[name] for name in READING}

    def one(self, path: str) -> MixedGraph:
        return read_graph(path, **self._own)

    def other(self, path: str, prefix: str) -> MixedGraph:
        """Read the file that has its own options. Those on coding default to the common ones."""
        chosen = {name: self.options[f"other_{name}"] for name in READING}
        chosen["encoding"] = chosen["encoding"] or self.options["encoding"]
        if not chosen["convention"]:
            chosen["convention"] = self.options["convention"]
            chosen["symmetric"] = chosen["symmetric"] or self.options["symmetric"]
        if self.options["names"] and not chosen["names"]:
            # They need not fit: a truth has labels of its own, or latent nodes too.
            with suppress(PagEquivError):
                return read_graph(path, **chosen | {"names": self.options["names"]})
        with flags_prefixed(prefix):
            return read_graph(path, **chosen)

    def truth(self, path: str) -> MixedGraph:
        [graph] = self.marked([self.other(path, "truth")])
        with flags_prefixed("truth"):
            class_of(graph, f"true graph in {path}")
        return graph

    def batch(self, paths: Sequence[str]) -> list[tuple[str, MixedGraph]]:
        """Return each graph with a name for it. A bad file is reported, and the rest go on."""
        found = []
        for path in paths:
            try:
                graphs = read_graphs(path, **self._own)
            except PagEquivError as error:
                self.fail(path, str(error))
                continue
            if not graphs:
                self.fail(path, f"{path}: The file holds no graph.")
            found += [
                (path if len(graphs) == 1 else f"{path}[{at}]", g) for at, g in enumerate(graphs)
            ]
        return found

    def fail(self, name: str, message: str) -> None:
        self.errors[name] = with_flags(message)
        complain(message)

    def error_records(self) -> list[dict[str, str]]:
        return [{"file": name, "error": message} for name, message in self.errors.items()]

    def marked(self, graphs: Sequence[MixedGraph]) -> list[MixedGraph]:
        """Apply --latent and --selection to the graphs that have those nodes; one must."""
        latent, selection = self.options["latent"] or [], self.options["selection"] or []
        known = dict.fromkeys(str(node) for graph in graphs for node in graph.nodes)
        if graphs and (unknown := [name for name in latent + selection if name not in known]):
            raise PagEquivError(
                f"Cannot mark {listing(unknown)}: no such node. The nodes are {listing(known)}."
            )
        if not latent and not selection:
            return list(graphs)
        return [
            graph.with_latent(
                [v for v in graph.nodes if v in graph.latent or str(v) in latent]
            ).with_selection(
                [v for v in graph.nodes if v in graph.selection or str(v) in selection]
            )
            for graph in graphs
        ]
