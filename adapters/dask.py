"""Send work to a Dask cluster."""

import logging
from asyncio import CancelledError
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from pag_equiv.errors import PagEquivError


@contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """Send the resamples and runs made inside a ``with`` block to a Dask cluster.

    The scheduler and its workers need this package, and the workers whatever the learner imports.

    Parameters
    ----------
    address : str
        The scheduler's address, such as ``"tcp://127.0.0.1:8786"``.

    Yields
    ------
    None
        Inside the block, the cluster takes the place of ``jobs``.

    Raises
    ------
    PagEquivError
        If Dask is not installed, or the scheduler does not answer within 10 seconds.

    Examples
    --------
    >>> from distributed import LocalCluster
    >>> from pag_equiv.adapters import run_fci, run_study
    >>> local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    >>> cluster = LocalCluster(n_workers=1, processes=False, protocol="tcp://", **local)
    >>> with cluster, dask_cluster(cluster.scheduler_address):
    ...     results = run_study(run_fci, nodes=4, samples=100, repeats=2, seed=0)
    >>> len(results)
    2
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
    with _without_cancellations(), client, parallel_config(backend="dask", n_jobs=-1):
        yield


@contextmanager
def _without_cancellations() -> Iterator[None]:
    """Closing a client cancels its search for a lost scheduler, and Dask logs that as an error."""

    def is_news(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], CancelledError))

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_news)
    try:
        yield
    finally:
        logger.removeFilter(is_news)
