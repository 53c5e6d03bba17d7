"""Send joblib's work to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from pag_equiv.errors import PagEquivError


@contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """Inside this block, `bootstrap` and `run_study` run on the workers of a Dask scheduler.

    The workers need this package, and whatever the learner imports.
    """
    try:
        from distributed import Client
    except ImportError:
        raise PagEquivError("Dask is not installed. Install this package's dask extra.") from None
    try:
        client = Client(address, timeout=10)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise PagEquivError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Check that it is running."
        ) from None
    with client, parallel_config(backend="dask", n_jobs=-1):
        yield
