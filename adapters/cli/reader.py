"""Read a command's files as its options direct."""

import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pag_equiv.equivalence.kinds import has_token, status_as_class
from pag_equiv.equivalence.member_search import DEAD_ENDS
from pag_equiv.equivalence.model import INVALID, class_of, model_of
from pag_equiv.errors import Note, PagEquivError, listing
from pag_equiv.graph.cyclic import acyclify
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import matched_in_case
from pag_equiv.knowledge.statements import Knowledge, among
from pag_equiv.metrics.ensembles import made_valid
from pag_equiv.metrics.piles import (
    cure_by_common,
    label_levels,
    label_text,
    node_sets,
    on_mismatch,
    on_node_sets,
)
from pag_equiv.progress import with_progress
from pag_equiv.repairing.nearest import changes_between
from pag_equiv.text.formatting import counted, sentences
from pag_equiv.text.verdicts import on_repair_sizes

from ..files.graphs.reading import only_graph, read_sharing
from ..files.source import like_notes_as_one
from ..files.tables.writing import label_headings
from ..views.flags import with_flags
from .options import MATRIX, READING, TABLE
from .output import complain, flags_prefixed

if TYPE_CHECKING:
    import pandas as pd

    from pag_equiv.data.correlations import Covariance

Named = tuple[str, MixedGraph]
# These go to every file that needs them.
_SHARED = ("convention", "names", "symmetric", "encoding", "sheet")


def _note(message: str) -> None:
    """As a warning, a note comes once however many graphs call for it."""
    warnings.warn(message, Note, stacklevel=2)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _only(path: str, found: Sequence[Named]) -> MixedGraph:
    if found[1:]:
        raise PagEquivError(
            f"{path}: The file holds {len(found)} graphs, where one is needed. Pick one, as in "
            f"{found[0][0]!r}."
        )
    return only_graph(path, [graph for _, graph in found])


@dataclass
class Reader:
    """Keeps the errors of a batch, and which of the shared options some file has used."""

    options: Mapping[str, Any]
    are_learned: bool = False  # the command is about a learner's results
    errors: dict[str, str] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    labels: dict[str, Any] = field(default_factory=dict)  # by a graph's name, if it has a label
    _may_be_pags: list[Named] = field(default_factory=list)

    def _named(self, path: str, shared: Collection[str], **own: Any) -> list[Named]:
        """Return a file's graphs, or the one that the path picks, as in ``runs.json[0.05,all]``."""
        file, bracket, _ = path.partition("[")
        is_pick = bracket and not os.path.lexists(path) and os.path.isfile(file)
        offered = {name: self.options[name] for name in shared}
        reading = read_sharing(file if is_pick else path, offered, **own)
        self.used |= reading.used
        found = []
        for at, (graph, may_be_pag) in enumerate(
            zip(reading.graphs, reading.may_be_pags, strict=True)
        ):
            name = file if is_pick else path
            if reading.labels:
                name += f"[{label_text(reading.labels[at])}]"
                self.labels[name] = reading.labels[at]
            elif is_pick or reading.graphs[1:]:
                name += f"[{at}]"
            found.append((name, graph, may_be_pag))
        if is_pick:
            names = [name for name, *_ in found]
            if not (found := [entry for entry in found if entry[0] == path]):
                raise PagEquivError(f"{path}: No such graph. The file has {listing(names, 5)}.")
        if "is_learned" in own:
            self._may_be_pags += [(name, graph) for name, graph, may_be_pag in found if may_be_pag]
        return [(name, graph) for name, graph, _ in found]

    def _named_in(self, path: str) -> list[Named]:
        own = {name: self.options[name] for name in ("kind", "format")}
        found = self._named(path, _SHARED, is_learned=self.are_learned, **own)
        if self.options.get("knowledge") and not self.options["kind"]:
            return [(name, self._with_marks_of_knowledge(graph)) for name, graph in found]
        return found

    def all_in(self, path: str) -> list[MixedGraph]:
        return [graph for _, graph in self._named_in(path)]

    def _with_marks_of_knowledge(self, graph: MixedGraph) -> MixedGraph:
        """Few formats can say that a PAG's extra marks come from knowledge, but the user has."""
        if graph.kind != "pag" or model_of(graph).status != INVALID:
            return graph
        restricted = graph.with_kind("restricted")
        if model_of(restricted, self.options.get("limit", DEAD_ENDS)).status == INVALID:
            return graph
        _note("A PAG with more marks than its class implies was read as a restricted graph.")
        return restricted

    def one(self, path: str) -> MixedGraph:
        return _only(path, self._named_in(path))

    def other(self, path: str, prefix: str) -> MixedGraph:
        """Read the file that has its own options. Those on coding default to the common ones."""
        own = {name: self.options[f"other_{name}"] for name in READING}
        shared = ["encoding"] if own["convention"] else ["encoding", "convention", "symmetric"]
        if self.options["names"] and not own["names"]:
            with suppress(PagEquivError):  # they need not fit: a truth may have latent nodes too
                return _only(path, self._named(path, [*shared, "names"], **own))
        with flags_prefixed(prefix):
            return _only(path, self._named(path, shared, **own))

    def second(self, path: str) -> MixedGraph:
        """Read a second graph like the first, but for the options that it has of its own."""
        own = {name: self.options[f"other_{name}"] for name in READING}
        own |= {name: own[name] or self.options[name] for name in ("kind", "format")}
        return _only(path, self._named(path, _SHARED, is_learned=self.are_learned, **own))

    def truth(self, path: str) -> MixedGraph:
        [graph] = self.marked([self.other(path, "truth")])
        with flags_prefixed("truth"):
            class_of(graph, f"true graph in {path}")
        return graph

    def batch(self, paths: Sequence[str]) -> list[Named]:
        """Return each graph with a name for it. A bad file is reported, and the rest go on."""
        found = []
        with like_notes_as_one():
            for path in paths:
                try:
                    named = self._named_in(path)
                except PagEquivError as error:
                    self.fail(path, str(error))
                    continue
                if not named:
                    self.fail(path, f"{path}: The file holds no graph.")
                found += named
        return found

    def data(self, path: str) -> "pd.DataFrame | Covariance":
        """Read a table, or a covariance matrix if --rows or the file gives its number of rows.

        Read it after the graphs: names that one of them needed are not meant for a header.
        """
        from ..files.tables.headers import TetradCovarianceError

        if self.options.get("rows") is None:
            with suppress(TetradCovarianceError):
                return self._table(path)
        return self._covariance(path)

    def table(self, path: str) -> "pd.DataFrame":
        """As `data`, for work that needs the rows."""
        from pag_equiv.data.correlations import require_rows

        return require_rows(self.data(path), "This command")

    def _covariance(self, path: str) -> "Covariance":
        from ..files.tables.covariance import read_matrix

        own = ("columns", "drop", "decimal", *MATRIX)
        options = {name: self.options[name] for name in ("names", "encoding", "sheet", *own)}
        data, used = read_matrix(path, renames="names" not in self.used, **options)
        for name in self._given(TABLE):
            if name not in own:
                complain(f"{_flag(name)} was not used: the data are a matrix.", "note")
        self.used |= used | TABLE.keys() | MATRIX.keys()
        return data

    def _table(self, path: str) -> "pd.DataFrame":
        from ..files.tables.data import read_table

        options = {name: self.options[name] for name in ("names", "encoding", "sheet", *TABLE)}
        data, used = read_table(path, renames="names" not in self.used, **options)
        self.used |= used | TABLE.keys()  # those are the table's alone, and it notes them itself
        return data

    def on_table(
        self, graph: MixedGraph, data: "pd.DataFrame | Covariance", role: str
    ) -> MixedGraph:
        """Name the graph's nodes as the columns are, and hide those of columns left out."""
        graph = graph.relabel({node: str(node) for node in graph.nodes})
        kept, dropped = (
            {str(name).casefold() for name in names or ()}
            for names in (list(data.columns), self.options["drop"])
        )
        left_out = [
            node
            for node in graph.observed
            if str(node).casefold() not in kept
            and (self.options["columns"] or str(node).casefold() in dropped)
        ]
        if left_out and kept <= {str(node).casefold() for node in graph.observed}:
            _note(f"The {role}'s nodes {listing(left_out)} count as latent: they have no column.")
            graph = graph.with_latent([*graph.latent, *left_out])
        return matched_in_case(graph, list(data.columns), role)

    def on_usual_nodes(self, found: list[Named]) -> tuple[list[str], list[MixedGraph]]:
        """Keep the graphs over the commonest set of nodes, and give the others one error."""
        marked = self.marked([graph for _, graph in found])
        sets = node_sets(marked)
        usual = max(marked, key=lambda graph: sets[frozenset(graph.observed)], default=MixedGraph())
        names, graphs, others = [], [], []
        for (name, _), graph in zip(found, marked, strict=True):
            if set(graph.observed) == set(usual.observed):
                names.append(name)
                graphs.append(graph)
            else:
                others.append((name, graph))
        if others:
            cure = "Rename its nodes, or use --latent."
            self.leave_out(
                others,
                lambda graph: sentences(
                    on_mismatch(graph, usual, ("file", "rest of the batch")),
                    on_node_sets(sets),
                    cure_by_common(sets) if "common" in self.options else cure,
                ),
            )
        return names, graphs

    def leave_out(self, misfits: Sequence[Named], reason: Callable[[MixedGraph], str]) -> None:
        """Give one error for all the graphs that are on other nodes. JSON lists each."""
        (first, graph), *rest = misfits
        others = f" and {counted(len(rest), 'other graph')} were left out" if rest else ""
        self.fail(first, f"{first}{others}: {reason(graph)}")
        for name, _ in rest:
            self.errors[name] = f"{name}: It is on other nodes too."

    def with_labels(self, names: Sequence[str]) -> tuple[list[str], list[list[Any]]]:
        """Return the columns of a table that say which graph a row is about."""
        labels = [self.labels[name] for name in names if name in self.labels]
        levels = label_levels(labels)
        headings = label_headings(levels or 1) if labels else []
        rows = []
        for name in names:
            if name not in self.labels:
                rows.append([name, *[None] * len(headings)])
            else:
                rows.append([name, *(self.labels[name] if levels else [self.labels[name]])])
        return ["file", *headings], rows

    def knowledge(self, nodes: Collection[Node]) -> Knowledge | None:
        if (path := self.options["knowledge"]) is None or not nodes:
            return None
        from ..files.knowledge import read_knowledge

        self.used.add("encoding")
        return read_knowledge(path, nodes=nodes, encoding=self.options["encoding"])

    def repaired(
        self, graphs: Sequence[MixedGraph], knowledge: Knowledge | None = None
    ) -> list[MixedGraph]:
        """Apply --repair, and say what it changed."""
        if not self.options["repair"] or not graphs:
            return list(graphs)
        valid = [
            made_valid(graph, knowledge and among(knowledge, graph.observed))
            for graph in with_progress(graphs, "Repairs", delay=2)
        ]
        complain(
            on_repair_sizes([len(each) for each in map(changes_between, graphs, valid)]), "note"
        )
        return valid

    def note_unused(self) -> None:
        """Call this once all files are read."""
        self._note_other_reading()
        for name in () if self.errors else _SHARED:
            if self.options[name] is not None and name not in self.used:
                complain(f"--{name} was not used: no file needs it.", "note")
        for options, lacking in (
            (TABLE, "there are no data"),
            (MATRIX, "there is no matrix of data"),
        ):
            for name in self._given(options):
                if name not in self.used:
                    complain(f"{_flag(name)} was not used: {lacking}.", "note")

    def _note_other_reading(self) -> None:
        """FCI's output may lack circles, and is then often valid only as one graph."""
        kind = "restricted" if self.options.get("knowledge") else "pag"
        differing = [
            (path, graph, status)
            for path, graph in self._may_be_pags
            # Where any graph may be given, one without <-> is hardly from FCI.
            if self.are_learned or (has_token(graph, "<->") and not self.options.get("as_drawn"))
            if (status := status_as_class(graph, kind))
        ]
        if differing:
            path, graph, status = differing[0]
            others = f" So it is with {counted(len(differing) - 1, 'more graph')}."
            complain(
                f"{path}: It has no circle and states no kind, so it was read as a {graph.kind} "
                f"graph, which is {model_of(graph).status}. As FCI's output it is {status}."
                f"{others if differing[1:] else ''} For FCI's output, pass --kind {kind}.",
                "note",
            )

    def _given(self, options: Mapping[str, Mapping[str, Any]]) -> list[str]:
        defaults = {name: settings.get("default") for name, settings in options.items()}
        values = {name: self.options.get(name, default) for name, default in defaults.items()}
        return [
            name for name, value in values.items() if value != defaults[name] and value is not False
        ]

    def fail(self, name: str, message: str) -> None:
        self.errors[name] = with_flags(message)
        complain(message)

    def error_records(self) -> list[dict[str, str]]:
        return [{"file": name, "error": message} for name, message in self.errors.items()]

    def marked(self, graphs: Sequence[MixedGraph]) -> list[MixedGraph]:
        """Apply --latent and --selection to the graphs that have those nodes, and --acyclify."""
        latent, selection = self.options["latent"] or [], self.options["selection"] or []
        known = dict.fromkeys(str(node) for graph in graphs for node in graph.nodes)
        if graphs and (unknown := [name for name in latent + selection if name not in known]):
            raise PagEquivError(
                f"Cannot mark {listing(unknown)}: no such node. The nodes are {listing(known)}."
            )
        marked = [
            graph.with_latent(
                [v for v in graph.nodes if v in graph.latent or str(v) in latent]
            ).with_selection(
                [v for v in graph.nodes if v in graph.selection or str(v) in selection]
            )
            if latent or selection
            else graph
            for graph in graphs
        ]
        # A learner's graph has no hidden nodes.
        hiding = {id(old) for old, new in zip(graphs, marked, strict=True) if old != new}
        self._may_be_pags = [entry for entry in self._may_be_pags if id(entry[1]) not in hiding]
        if (limit := self.options.get("limit", DEAD_ENDS)) != DEAD_ENDS:
            for graph in marked:
                model_of(graph, limit)  # the first reading of a graph is kept, with its limit
        if self.options["acyclify"]:
            return [acyclify(graph) if graph.kind == "mixed" else graph for graph in marked]
        return marked
