"""Read what the adjust command is asked about: the graphs, the question's nodes, and the data."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from pag_equiv.adjustment.readings import AsDrawn, is_randomized, refuse_cycle_on_effect
from pag_equiv.adjustment.tally import set_text
from pag_equiv.equivalence.model import INVALID
from pag_equiv.equivalence.validity import diagnose
from pag_equiv.errors import PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.graph.nodes import Node
from pag_equiv.graph.spelling import near_misses
from pag_equiv.knowledge.statements import (
    Knowledge,
    among,
    joined,
    later_covariates,
    refuse_later_covariates,
    without_hidden_causes,
)

from ..files.dagitty_roles import read_roles
from ..files.graphs.reading import SAYS_MAG
from . import options
from .reader import Reader

if TYPE_CHECKING:
    import pandas as pd

    from pag_equiv.data.correlations import Covariance
    from pag_equiv.fitting import Posterior
    from pag_equiv.pipeline import Evaluation


class Inputs:
    """GRAPH as it is stored: a file's graphs, or a folder's selected graph and its resamples."""

    def __init__(self, path: str, reading: dict[str, Any]) -> None:
        self.path, self.reader = path, Reader(reading)
        self.saved: Evaluation | None = None
        self.remarks: list[str] = []
        self._own_table: pd.DataFrame | Covariance | None = None
        if Path(path).expanduser().is_dir():
            from ..files.results.evaluation_folder import read_evaluation

            if reading["kind"] or reading["format"]:
                raise click.UsageError(
                    "A folder states its own --kind and --format. Leave them out."
                )
            self.saved = saved = read_evaluation(path)
            self._graphs = [saved.best or saved.learned, *saved.graphs]
            if saved.settings.posterior and saved.posterior is None:
                self.remarks.append(
                    "The posterior has not finished, so this answer is from the learner's graph "
                    "alone. Run the same evaluation again to finish it."
                )
        else:
            self._graphs = self.reader.all_in(path)
        if not self._graphs:
            raise PagEquivError(f"{path}: The file holds no graph.")
        self.has_one = self.saved is not None or not self._graphs[1:]
        self.says_mag = SAYS_MAG in self.reader.used and self._graphs[0].kind == "mixed"
        is_mag = reading["as_mag"] or (reading["as_drawn"] and self.says_mag)
        self.as_drawn: AsDrawn = "mag" if is_mag else bool(reading["as_drawn"])

    def nodes(self, text: str | list[str]) -> list[Node]:
        named = {str(node): node for node in self._graphs[0].nodes}
        if isinstance(text, str):
            text = [text] if text in named else options.split_names([text])
        if hint := near_misses(text, named):
            raise PagEquivError(f"The graph lacks some of these nodes: {','.join(text)}.{hint}")
        return [named.get(name, name) for name in text]

    def question(
        self, x: str | None, y: str | None, given: str | None
    ) -> tuple[list[Node], list[Node], frozenset[Node] | None]:
        """Return the exposure, the outcome and the set to check: as typed, or the file's own."""
        checked = None if given is None else frozenset(self.nodes(given))
        if x is not None and y is None:
            raise click.UsageError("Missing argument 'Y'. Name the outcome too.")
        reading = self.reader.options
        roles = read_roles(self.path, reading["format"], reading["encoding"])
        causes, effects, adjusted = map(self.nodes, roles)
        if x is not None and y is not None:
            typed = self.nodes(x), self.nodes(y)
            is_same = [set(causes), set(effects)] == list(map(set, typed))
            if is_same and adjusted and checked is None:
                self.remarks.append(
                    f"The file marks {set_text(adjusted)} as adjusted. To check that set, leave "
                    "out X and Y."
                )
            return *typed, checked
        if not causes or not effects:
            raise click.UsageError(
                "Missing arguments 'X' and 'Y'. Name the exposure and the outcome, or mark them in "
                "a dagitty file with [exposure] and [outcome]."
            )
        remark = f"The file's exposure is {set_text(causes)}, and its outcome {set_text(effects)}."
        if checked is None and adjusted:
            checked = frozenset(adjusted)
            remark += f" It marks {set_text(adjusted)} as adjusted."
        self.remarks.append(remark)
        return causes, effects, checked

    def graphs(self, x: list[Node], y: list[Node]) -> "Graphs":
        """Mark and repair the graphs, and gather the knowledge that they must obey."""
        reader, reading = self.reader, self.reader.options
        graphs = reader.marked(self._graphs)
        saved = self.saved.settings.knowledge if self.saved else None
        stated = reader.knowledge([*graphs[0].observed, *self.covariates()])
        later = self.saved.settings.later_covariates if self.saved else ()
        refuse_later_covariates(x, [*later, *later_covariates(stated, self.covariates())])
        stated = stated and among(stated, graphs[0].observed)
        if (
            stated
            and self.as_drawn
            and graphs[0].kind != "cpdag"
            and not without_hidden_causes(stated)
        ):
            flag = "--as-drawn" if reading["as_drawn"] else "--as-mag"
            raise click.UsageError(
                f"--knowledge narrows a class, and {flag} takes one graph. Give one."
            )
        knowledge = joined(stated, saved) if stated and saved else stated or saved
        knowledge = knowledge and among(knowledge, graphs[0].observed)
        needs_edges = not is_randomized(graphs[0], x, knowledge)
        if needs_edges and (reading["acyclify"] or (self.has_one and not reading["repair"])):
            for cyclic in Reader({**reading, "acyclify": False}).marked(self._graphs):
                refuse_cycle_on_effect(cyclic, x, y)
        graphs = reader.repaired(graphs, stated or saved)
        if needs_edges and self.has_one and (diagnosis := diagnose(graphs[0])).status == INVALID:
            raise PagEquivError(
                f"The graph in {self.path} is invalid. {diagnosis.problems[0]} Pass --repair to "
                "go on."
            )
        one, many = (graphs[0], graphs[1:]) if self.has_one else (None, graphs)
        return Graphs(one, many, knowledge, not needs_edges)

    def data(self, path: str | None, keep_rows: bool) -> "pd.DataFrame | Covariance | None":
        """Return the data named, or a folder's own. ``keep_rows`` keeps the incomplete ones."""
        import pandas as pd

        from pag_equiv.data.correlations import Covariance
        from pag_equiv.pipeline.evaluated_rows import is_data_of, rows_as_evaluated

        from ..files.results.evaluated_table import saved_options

        reading = self.reader.options
        data: pd.DataFrame | Covariance | None
        if path:
            saved = saved_options(self.saved.settings) if self.saved else {}
            reading = {**reading, **saved, **self._stated_options()}
            own = Reader(reading | {"drop_incomplete": False} if keep_rows else reading)
            own.used = self.reader.used
            data = own.data(path)
        elif (data := self._saved_table(keep_rows)) is None:
            return None
        if self.saved and (not path or is_data_of(data, self.saved.settings)):
            self._own_table = data
        named = {str(node): node for node in self._graphs[0].nodes}
        if not isinstance(data, pd.DataFrame):
            return Covariance(data.matrix.rename(index=named, columns=named), data.rows)
        rows = rows_as_evaluated(data, self.saved.settings) if self.saved else data
        if len(rows) < len(data) and not keep_rows:
            self.remarks.append(
                f"As in the evaluation, only the {len(rows):,} complete rows of {len(data):,} are "
                "used."
            )
            data = rows
        return data.rename(columns=named)

    def _stated_options(self) -> dict[str, Any]:
        """Return the options for reading a table that this command was given."""
        reading = self.reader.options
        names = "names", "encoding", "sheet", "decimal", "categorical", "ordered", "na_values"
        stated = {name: reading[name] for name in names if reading[name] is not None}
        return stated | ({} if reading["header"] == "infer" else {"header": reading["header"]})

    def _saved_table(self, needs_no_fit: bool) -> "pd.DataFrame | Covariance | None":
        from ..files.results.evaluated_table import evaluated_table

        if (saved := self.saved) is None or not (source := saved.settings.source):
            return None
        if saved.obstacle_to_fit and not needs_no_fit and not saved.settings.gaps:
            self.remarks.append(
                "The evaluation had no linear fit, so its table is used only with --data."
            )
            return None
        wanted = [*saved.settings.columns, *self.covariates()]
        columns = self.reader.options["columns"] or list(dict.fromkeys(map(str, wanted)))
        stated = self._stated_options() | {"columns": columns}
        if found := evaluated_table(self.path, saved.settings, stated):
            self.reader.used |= {*stated, *options.TABLE, *options.MATRIX}
            self.remarks.append(
                f"The data are the evaluation's own, from {found[1]}: the digest matches."
            )
            return found[0]
        self.remarks.append(
            f"The evaluation's table, {source}, is gone or reads differently now. Name it with "
            "--data."
        )
        return None

    def covariates(self) -> list[Node]:
        """Return those that are named, and those of the evaluation."""
        saved = self.saved.settings.covariates if self.saved else ()
        return [*(self.reader.options["covariates"] or ()), *saved]

    def posterior(self, excludes: bool) -> "Posterior | None":
        """Return the folder's posterior, unless an option asks what it was not computed for."""
        from ..files.results.evaluated_table import with_table

        if self.saved is None or self.saved.posterior is None:
            return None
        changed = "knowledge", "covariates", "latent", "selection", "as_drawn", "as_mag"
        flags = [name.replace("_", "-") for name in changed if self.reader.options[name]]
        if flags := [*flags, *(["exclude"] if excludes else [])]:
            self.remarks.append(
                f"The saved probabilities take no account of --{flags[0]}, so they are not shown."
            )
            return None
        if self._own_table is None:
            return self.saved.posterior
        return with_table(self.saved.posterior, self._own_table, self.saved.settings)

    @property
    def is_copula(self) -> bool:
        """Whether the evaluation took the copula, which says how to adjust."""
        saved = self.saved
        if saved is not None and saved.posterior is not None:
            return saved.posterior.model == "copula"
        return bool(saved and saved.learned_fit and saved.learned_fit.model == "copula")


class Graphs(NamedTuple):
    """The ``one`` graph that answers, if there is one, and the ``many`` that are counted."""

    one: MixedGraph | None
    many: list[MixedGraph]
    knowledge: Knowledge | None
    is_randomized: bool
