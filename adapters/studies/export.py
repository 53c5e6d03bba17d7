"""Write a study's cases as files, for learners that run in another program."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from pag_equiv.equivalence.classes import to_pag
from pag_equiv.errors import Note, PagEquivError
from pag_equiv.graph.mixed_graph import MixedGraph
from pag_equiv.progress import with_progress
from pag_equiv.simulation.cases import Cases

from ..files import grids
from ..files.graphs.writing import write_graph
from ..files.numerals import value_of
from ..files.results.study_results import as_frame, as_lines, written
from ..files.source import FilePath, Source
from ..files.target import require_writable, write_whole

INDEX = "cases.csv"
_FILES = ("data", "truth", "pag")
# What pandas, R or Tetrad reads as a missing value.
_AS_MISSING = {"none", "na", "n/a", "#n/a", "#na", "<na>", "nan", "null", "*"}


def export_study(
    folder: FilePath, *, repeats: int, progress: bool = False, **settings: Any
) -> pd.DataFrame:
    """Write the table and the truth of each case of a study, and run no learner.

    Another program, such as Tetrad or R, can then learn a graph from each table. `saved_graphs`
    brings those into `run_study`, with the same settings.

    Parameters
    ----------
    folder : str or path-like
        The folder to write, which is made if need be. It may hold an export that this one extends.
    repeats : int
        Number of cases in each setting.
    progress : bool, default False
        Whether to show progress on stderr.
    **settings
        The arguments of `run_study` that decide the data: ``samples``, ``seed``, and any of the
        others, such as ``nodes``, ``truth`` or ``simulate``.

    Returns
    -------
    pandas.DataFrame
        The rows of ``cases.csv`` in that folder: each case's settings, ``repeat``, ``seed``, its
        name ``case``, and three paths within the folder. ``data`` is a CSV table, ``truth`` the
        true graph as Tetrad's text, and ``pag`` the true PAG as pcalg's matrix.

    Raises
    ------
    PagEquivError
        If no data can be simulated with these settings, or the folder holds another export or
        cannot be written.

    Examples
    --------
    >>> cases = export_study("exported", nodes=5, latents=1, samples=[100, 200], repeats=2, seed=0)
    >>> pd.read_csv(f"exported/{cases['data'][0]}").shape
    (100, 5)
    """
    cases, root = Cases(**settings), Path(folder).expanduser()
    listed, columns = cases.up_to(repeats), [*cases.columns, "repeat", "seed", "case", *_FILES]
    if len(set(columns)) < len(columns):
        raise PagEquivError("A key of the grid has the name of a column of cases.csv. Rename it.")
    _prepare(root, {case.name for case in listed})
    records = []
    for case in with_progress(listed, "Cases" if progress else None):
        truth, data = cases.draw(case)
        files = {"data": f"data/{case.name}.csv", "pag": f"pag/{case.name}.csv"}
        write_whole(root / files["data"], _as_csv(data))
        write_graph(to_pag(truth), root / files["pag"], convention="pcalg-pag")
        files["truth"] = _write_truth(truth, root, f"truth/{case.name}")
        row = {**cases.setting_of(case), "repeat": case.repeat, "seed": case.seed, **files}
        records.append({name: written((row | {"case": case.name})[name]) for name in columns})
    write_whole(root / INDEX, as_lines([columns, *(record.values() for record in records)]))
    return as_frame(columns, records, {})


def _prepare(root: Path, names: set[str]) -> None:
    if (root / INDEX).is_file():
        source = Source.open(root / INDEX)
        with source.named_errors():
            rows = [row.cells for row in grids.read_rows(source) if any(row.cells)]
            if any(names.isdisjoint(cells) for cells in rows[1:]):
                raise PagEquivError(
                    "It lists cases that this study lacks. Use its settings, or another folder."
                )
    try:
        for part in _FILES:
            (root / part).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PagEquivError(
            f"{root}: Cannot make the folder: {error.strerror}. Check the path."
        ) from None
    require_writable(root / INDEX)


def _write_truth(truth: MixedGraph, root: Path, stem: str) -> str:
    try:
        write_graph(truth, root / f"{stem}.txt")
    except PagEquivError:
        write_graph(truth, root / f"{stem}.json")
        warnings.warn(
            "Tetrad's text cannot hold the names of these nodes, so the truths are JSON files.",
            Note,
            stacklevel=3,
        )
        return f"{stem}.json"
    return f"{stem}.txt"


def _as_csv(data: pd.DataFrame) -> bytes:
    table = data.copy()
    for name in data.columns[[dtype.kind == "O" for dtype in data.dtypes]]:
        states = data[name].dropna().unique()
        table[name] = data[name].astype(object).map(_safe_labels(list(states)))
    header = [grids.as_text(str(name)) for name in data.columns]
    text = table.to_csv(index=False, header=header, lineterminator="\n")
    return text.encode(errors="backslashreplace")


def _safe_labels(states: list[Any]) -> dict[Any, str]:
    """A state named None must not be read as missing, so it becomes None_."""
    labels, taken = {}, set(map(str, states))
    for state in states:
        label = str(state)
        if label.lower() in _AS_MISSING:
            while label in taken:
                label += "_"
        labels[state] = label if value_of(label, ".") is not None else grids.as_text(label)
    return labels
