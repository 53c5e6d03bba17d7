"""Read again the table that a saved evaluation was run on."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pag_equiv.data.correlations import Covariance
from pag_equiv.errors import Note, PagEquivError
from pag_equiv.fitting import Posterior
from pag_equiv.parallel.messages import ignoring
from pag_equiv.pipeline.evaluated_rows import is_data_of, rows_as_evaluated
from pag_equiv.pipeline.settings import Settings

from ..source import FilePath
from ..tables.covariance import read_matrix
from ..tables.data import read_table

_OF_MATRIX = "names", "encoding", "sheet", "decimal"


def saved_options(settings: Settings) -> dict[str, Any]:
    """Return the options of `read_data` that the evaluation's table was read with."""
    options = dict(settings.read_with)
    if "na_values" in options:
        options["na_values"] = dict(options["na_values"])
    return options | ({"ordered": settings.orders} if settings.orders else {})


def evaluated_table(
    folder: FilePath, settings: Settings, stated: Mapping[str, Any] | None = None
) -> tuple[pd.DataFrame | Covariance, Path] | None:
    """Return the table with its path, if it is still there and has the saved digest.

    Options that are ``stated`` now win over the saved ones.
    """
    if not settings.source:
        return None
    options = {
        "columns": list(map(str, settings.columns)),
        **saved_options(settings),
        **(stated or {}),
    }
    # A relative path was most likely typed where the folder lies.
    for path in (
        Path(settings.source).expanduser(),
        Path(folder).expanduser().parent / settings.source,
    ):
        with ignoring(Note):  # the evaluation has given those on this file
            for data in _readings(path, settings.rows, options) if path.is_file() else ():
                if is_data_of(data, settings):
                    return data, path
    return None


def _readings(
    path: Path, rows: int, options: Mapping[str, Any]
) -> Iterator[pd.DataFrame | Covariance]:
    """The settings do not say whether the file was a table or a covariance matrix."""
    with suppress(PagEquivError, OSError):
        yield read_table(path, renames=True, **options)[0]
    own = {name: options.get(name) for name in _OF_MATRIX}
    with suppress(PagEquivError, OSError):
        yield read_matrix(
            path, rows=rows, columns=options["columns"], drop=None, smooth=True, renames=True, **own
        )[0]


def with_table(
    posterior: Posterior, data: pd.DataFrame | Covariance, settings: Settings
) -> Posterior:
    """Give a saved posterior the rows that it was computed from."""
    if not isinstance(data, pd.DataFrame):
        return posterior
    named = {str(name): name for name in settings.columns}
    return replace(posterior, table=rows_as_evaluated(data, settings).rename(columns=named))
