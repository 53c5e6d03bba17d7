"""A study in words and as a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pag_equiv.evaluation.tables import Table, cell
from pag_equiv.evaluation.verdicts import counted


def on_study(summary: pd.DataFrame) -> str:
    runs, invalid, failed = (int(summary[name].sum()) for name in ("runs", "invalid", "failed"))
    exact = round((summary["equivalent"].fillna(0) * (summary["runs"] - summary["failed"])).sum())
    return (
        f"Of {counted(runs, 'run')} in {counted(len(summary), 'setting')}, {exact:,} found the "
        f"true model, {invalid:,} gave an invalid graph and {failed:,} failed or timed out."
    )


def study_table(summary: pd.DataFrame) -> Table:
    """Return the summary with each mean and its margin in one cell."""
    names = [name for name in summary.columns if not name.endswith("_margin")]
    settings = names[: names.index("runs")]

    def entry(row: Mapping[Any, Any], name: str) -> object:
        if f"{name}_margin" not in row:
            return (
                str(row[name]) if name in settings and isinstance(row[name], float) else row[name]
            )
        mean, margin = row[name], row[f"{name}_margin"]
        return f"{mean:.2f} ± {margin:.2f}" if margin == margin else cell(float(mean))

    return Table(
        names, [[entry(row, name) for name in names] for row in summary.to_dict("records")]
    )
