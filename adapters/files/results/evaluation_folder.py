"""An evaluation's folder, which grows as resamples finish.

Every file is replaced whole but ``resamples.jsonl``, which gains lines. The findings and each line
carry the settings' ``run`` key, so that none can be mixed in from another evaluation.
"""

import hashlib
import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pag_equiv.errors import PagEquivError
from pag_equiv.fitting.probabilities.posterior import Sampling
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.pipeline.learners import require_lasting
from pag_equiv.pipeline.method import Outcome
from pag_equiv.pipeline.result import Evaluation
from pag_equiv.pipeline.selection import evaluation_of
from pag_equiv.pipeline.settings import Settings
from pag_equiv.pipeline.stores import Work

from ..graphs import json_graphs
from ..graphs.resamples import resample_records
from ..source import FileNote, FilePath, Source
from ..target import require_writable, write_whole
from . import evaluation_records as records
from . import factor_records, journal, posterior_records
from .evaluation_records import Record

SETTINGS, FINDINGS = "settings.json", "findings.json"
LEARNED, BEST, RESAMPLES = "learned.json", "best.json", "resamples.jsonl"
POSTERIOR, FACTOR_SEARCH, FACTORS = "posterior.json", "factor_search.json", "factors.json"
FILES = SETTINGS, FINDINGS, LEARNED, BEST, RESAMPLES, POSTERIOR, FACTOR_SEARCH, FACTORS


class EvaluationFolder:
    """
    A folder in which `pipeline.evaluate` saves its work as it goes, and from which it resumes.

    Parameters
    ----------
    path : str or path-like
        The folder. It is made if need be.

    Examples
    --------
    >>> from pag_equiv.adapters import read_data, run_fci
    >>> from pag_equiv.pipeline import evaluate
    >>> result = evaluate(read_data("data.csv"), run_fci, store=EvaluationFolder("saved"))
    """

    def __init__(self, path: FilePath) -> None:
        self._path = Path(path).expanduser()
        self._run = ""
        self._earlier: Work | None = None

    def __repr__(self) -> str:
        return f"EvaluationFolder({str(self._path)!r})"

    @contextmanager
    def resumed(self, fresh: Work) -> Iterator[Work]:
        """
        Hold the folder, and add what it has saved to the work. Only `pipeline.evaluate` calls this.

        Parameters
        ----------
        fresh : Work
            The settings of the run that is about to begin.

        Yields
        ------
        Work
            What is done already.
        """
        settings = fresh.settings
        require_lasting(f"{settings.learner}({settings.arguments})", "evaluation")
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise PagEquivError(
                f"{self._path}: Cannot make this folder: {error.strerror}. Choose another name."
            ) from None
        with journal.sole_writer(self._path / RESAMPLES, "evaluation"):
            for name in FILES:
                require_writable(self._path / name)
            saved = self._load()
            if saved is None or (not saved.levels and not saved.resamples):
                deciding = json.dumps(settings.deciding(settings), sort_keys=True)
                self._run, self._earlier = hashlib.sha256(deciding.encode()).hexdigest()[:12], None
                yield fresh
                return
            self._earlier = saved
            earlier, settings = settings.after(saved.settings, fresh.unstated)
            if earlier.bootstrap or saved.resamples:
                settings = replace(settings, resampling=earlier.resampling)
            else:  # no resample was asked for, so no scheme has begun
                earlier = replace(earlier, resampling=settings.resampling)
            journal.require_same_settings(
                self._path, "an evaluation", earlier.deciding(settings), settings.deciding(earlier)
            )
            settings = replace(
                settings,
                versions=self._versions(earlier, settings),
                dropped_before=settings.dropped_before or earlier.dropped_before,
                dropped_by_learner=settings.dropped_by_learner or earlier.dropped_by_learner,
                dropped_for=settings.dropped_for or earlier.dropped_for,
            )
            resumed = replace(saved, settings=settings, truth=fresh.truth)
            if settings.posterior and settings.effort > earlier.effort:
                resumed.posterior, resumed.sampling = None, Sampling()
            elif earlier.posterior:
                resumed.settings = replace(settings, effort=earlier.effort)
            yield resumed

    def _versions(self, earlier: Settings, now: Settings) -> dict[str, str]:
        """List every version that had a part in the results."""
        versions = dict(earlier.versions)
        for name, version in now.versions.items():
            used = versions.setdefault(name, version)
            if version not in used.split(", "):
                versions[name] = f"{used}, {version}"
                note = f"{self._path}: It was begun with {name} {used}, and goes on with {version}."
                warnings.warn(note, FileNote, stacklevel=2)
        return versions

    def save(self, work: Work, best: MixedGraph | None = None) -> None:
        """
        Write all files. Only `pipeline.evaluate` calls this.

        Parameters
        ----------
        work : Work
            What is done so far.
        best : MixedGraph, optional
            The selected graph, at the end.
        """
        # Asking for less takes nothing away: not the truth, resamples, or their conclusion.
        earlier = self._earlier or work
        work = replace(work, truth=work.truth or earlier.truth)
        if (planned := earlier.settings.bootstrap) > work.settings.bootstrap:
            work, best = replace(work, settings=replace(work.settings, bootstrap=planned)), None
        if earlier.settings.posterior and not work.settings.posterior:
            work, best = replace(work, settings=replace(work.settings, posterior=True)), None
        # First, so that no settings ever stand beside the chains of a lower effort.
        if work.settings.posterior and (self._path / SETTINGS).exists():
            record = {"run": self._run} | posterior_records.record_of(work)
            write_whole(self._path / POSTERIOR, _lines_of(record))
        write_whole(self._path / SETTINGS, _lines_of(records.settings_record(work, self._run)))
        write_whole(self._path / FINDINGS, _lines_of(records.findings_record(work, self._run)))
        if (model := (work.posterior and work.posterior.factors) or work.factors) is not None:
            write_whole(self._path / FACTORS, json_graphs.render([model.graph]).encode())
        if work.settings.factors:
            record = {"run": self._run} | factor_records.record_of(work)
            write_whole(self._path / FACTOR_SEARCH, _lines_of(record))
        write_whole(self._path / LEARNED, json_graphs.render([work.levels[0][1].graph]).encode())
        if best is not None:
            write_whole(self._path / BEST, json_graphs.render([best]).encode())
        elif len(work.resamples) < work.settings.bootstrap or (
            work.settings.posterior and work.posterior is None
        ):
            (self._path / BEST).unlink(missing_ok=True)  # it was the best of fewer
        # This also drops a torn line, and puts the rest in order.
        lines = (self._line(at, work.resamples[at]) for at in sorted(work.resamples))
        write_whole(self._path / RESAMPLES, b"".join(lines))

    def add(self, number: int, outcome: Outcome | str) -> None:
        """
        Append one resample. Only `pipeline.evaluate` calls this.

        Parameters
        ----------
        number : int
            The resample's number, from 0.
        outcome : Outcome or str
            Its graphs, or why the learner failed.
        """
        journal.append(self._path / RESAMPLES, self._line(number, outcome))

    def _line(self, number: int, outcome: Outcome | str) -> bytes:
        return json.dumps(records.resample_record(number, outcome, self._run)).encode() + b"\n"

    def _load(self) -> Work | None:
        if not (self._path / SETTINGS).exists():
            for name in FILES:
                if (self._path / name).exists():
                    raise PagEquivError(
                        f"{self._path}: It has a {name}, and no {SETTINGS} to say of what. "
                        "Restore that file, or use another folder."
                    )
            return None
        with _reading(self._path / SETTINGS) as source:
            record = json.loads(source.raw_text)
            _require_format(record)
            work, self._run = records.work_of(record), record["run"]
        if (self._path / FINDINGS).exists():
            with _reading(self._path / FINDINGS) as source:
                records.add_findings(work, self._own(json.loads(source.raw_text), "It"))
        if (self._path / RESAMPLES).exists():
            with _reading(self._path / RESAMPLES) as source:
                for record in resample_records(source):
                    records.add_resample(work, self._own(record, f"Resample {record['resample']}"))
        for name, module in (POSTERIOR, posterior_records), (FACTOR_SEARCH, factor_records):
            if (self._path / name).exists():
                with _reading(self._path / name) as source:
                    module.add_to(work, self._own(json.loads(source.raw_text), "It"))
        return work

    def _own(self, record: Record, what: str) -> Record:
        if record["run"] != self._run:
            raise PagEquivError(f"{what} belongs to another evaluation. Remove it.")
        return record


def read_evaluation(path: FilePath) -> Evaluation:
    """
    Read what `pipeline.evaluate` has saved in a folder, finished or not. No data are needed.

    Parameters
    ----------
    path : str or path-like
        The folder.

    Returns
    -------
    Evaluation
        All that had been found when the folder was last written.

    Raises
    ------
    PagEquivError
        If the folder holds no evaluation, or one of its files is damaged.

    Examples
    --------
    >>> from pag_equiv.adapters import read_data, run_fci
    >>> from pag_equiv.pipeline import evaluate
    >>> result = evaluate(read_data("data.csv"), run_fci, store=EvaluationFolder("run"))
    >>> read_evaluation("run").learned == result.learned
    True
    """
    work = EvaluationFolder(path)._load()
    if work is None or not work.levels:
        raise PagEquivError(
            f"{path}: It holds no evaluation. Name the folder that 'pag-equiv evaluate --out' made."
        )
    return evaluation_of(work)


def _lines_of(record: Record) -> bytes:
    """One key a line, which a person can read and compare."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


@contextmanager
def _reading(path: Path) -> Iterator[Source]:
    source = Source.open(path)
    with source.named_errors():
        try:
            yield source
        except PagEquivError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            raise PagEquivError(
                f"It is damaged, or not an evaluation's ({type(error).__name__}: {error}). "
                "Restore it, or use another folder."
            ) from None


def _require_format(record: Record) -> None:
    if record.get("format") != records.FORMAT:
        raise PagEquivError("These are not an evaluation's settings. Use another folder.")
    if (version := record.get("version")) not in range(1, records.VERSION + 1):
        raise PagEquivError(
            f"It has format version {version!r}, and this release reads up to {records.VERSION}. "
            "If it is newer, upgrade pag-equiv."
        )
