"""A study's summary as a table for a paper: LaTeX, Markdown or CSV."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pag_equiv.errors import PagEquivError, listing
from pag_equiv.simulation.results import learners_of, value_text
from pag_equiv.simulation.summary import HEADLINE, POOLED, is_flag, summarize_study
from pag_equiv.text import studies
from pag_equiv.text.formatting import sentences

from ...files.results.study_results import as_lines, written
from ...files.source import FilePath, Source
from ...files.target import write_whole

SUFFIXES = (".tex", ".md", ".csv")
# Few enough for the width of a page.
MEASURES_IN_PRINT = ("shd", "adjacency_f1", "arrowhead_f1")
_STATISTICS = {
    "interval": "Means over the runs, with 95% intervals.",
    "sd": "Means over the runs ± standard deviations.",
    "median": "Medians over the runs.",
}
_IN_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$"},
    # After the end of a row, these two would be read as its arguments.
    **{"[": "{[}", "*": "{*}", '"': r"\texttt{\char34}", "`": r"\`{}"},
}


def is_table(path: FilePath) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def write_summary(
    results: pd.DataFrame, path: FilePath, measures: Sequence[str] | None, statistic: str | None
) -> None:
    if statistic not in (None, *_STATISTICS):
        raise PagEquivError(f"Unknown statistic {statistic!r}. Use one of {listing(_STATISTICS)}.")
    if results.empty:
        raise PagEquivError("The study has no finished run yet. Run it again to go on.")
    if Path(path).expanduser().is_file() and _holds_runs(path):
        raise PagEquivError(f"{path}: It holds a study's runs. Give the table another name.")
    measures, suffix = [measures] if isinstance(measures, str) else measures, Path(path).suffix
    if suffix.lower() == ".csv":
        summary = summarize_study(results, measures or HEADLINE)
        rows = [map(written, row.values()) for row in summary.to_dict("records")]
        write_whole(path, as_lines([list(summary.columns), *rows]))
        return
    measures, statistic = measures or MEASURES_IN_PRINT, statistic or "interval"
    summary = summarize_study(results, measures)
    layout = _as_latex if suffix.lower() == ".tex" else _as_markdown
    cells, caption = _cells(summary, measures, statistic), _caption(summary, measures, statistic)
    text = layout(cells, len(studies.varied_settings(summary)), caption)
    write_whole(path, text.encode(errors="backslashreplace"))


def _holds_runs(path: FilePath) -> bool:
    """By the end of its header, however a spreadsheet has saved it."""
    header = Source.open(path).content.replace(b"\0", b"").partition(b"\n")[0]
    return bool(re.search(rb"\Wsettings\W+format\b", header))


def _is_compared(summary: pd.DataFrame, measures: Sequence[str]) -> bool:
    return len(learners_of(summary)) > 1 and measures[0] != POOLED


def _cells(summary: pd.DataFrame, measures: Sequence[str], statistic: str) -> list[list[str]]:
    """Return the header and the rows. The first measure is followed by its p-value."""
    rows = summary.to_dict("records")
    columns = [
        [name, *(value_text(row[name]) for row in rows)]
        for name in studies.varied_settings(summary)
    ]
    if summary["runs"].nunique() > 1:
        columns.append(["runs", *(str(row["runs"]) for row in rows)])
    for name in measures:
        columns.append([name, *(studies.figure_of(row, name, statistic) for row in rows)])
        if name == measures[0] and _is_compared(summary, measures):
            columns.append(["p", *map(studies.p_value_text, summary[f"{name}_p_holm"])])
    if "baseline" in summary and _is_compared(summary, measures):
        columns.append(["against", *summary["baseline"]])
    return [list(row) for row in zip(*columns, strict=True)]


def _caption(summary: pd.DataFrame, measures: Sequence[str], statistic: str) -> str:
    said = [_STATISTICS[statistic], studies.on_constants(summary)]
    said += [f"{name} is a share of the runs." for name in measures if is_flag(name)]
    if summary["runs"].nunique() == 1:
        said.append(f"Runs in each row: {summary['runs'][0]:,}.")
    if any((summary[f"{name}_count"] < summary["runs"]).any() for name in measures):
        said.append("Where a run failed or a score is undefined, n is the number that count.")
    if _is_compared(summary, measures):
        said.append(
            f"p is from Wilcoxon's signed-rank test of {measures[0]} against "
            f"{learners_of(summary)[0]} on the same data, with Holm's correction."
        )
    return sentences(*said)


def _latex(text: str) -> str:
    escaped = "".join(_IN_LATEX.get(sign, sign) for sign in " ".join(text.split()))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # these would join into one sign


def _as_latex(cells: list[list[str]], settings: int, caption: str) -> str:
    header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in cells)
    sides = "l" * settings + "r" * (len(cells[0]) - settings)
    lines = [
        r"% Needs \usepackage{booktabs}.",
        *(r"\begin{table}", r"\centering", r"\small", rf"\caption{{{_latex(caption)}}}"),
        r"\smallskip",
        *(rf"\begin{{tabular}}{{{sides}}}", r"\toprule", header, r"\midrule", *rows),
        *(r"\bottomrule", r"\end{tabular}", r"\end{table}", ""),
    ]
    return "\n".join(lines)


def _markdown(text: str) -> str:
    # An underscore inside a word is no emphasis.
    marks = r"[\\`*|<>\[\]&~$!#@]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(marks, r"\\\g<0>", " ".join(text.split()))


def _as_markdown(cells: list[list[str]], settings: int, caption: str) -> str:
    header, *rows = ([_markdown(cell) for cell in row] for row in cells)
    rule = ["---"] * settings + ["---:"] * (len(header) - settings)
    lines = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    return "\n".join([*lines, "", _markdown(caption), ""])
