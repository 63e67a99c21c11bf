"""Workers on a Dask cluster. Tasks carry all that they need, so no disk is shared."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache

from estimate.errors import RunError
from estimate.runs.workers import Workers

CONNECT_SECONDS = 10
COUNT_SECONDS = 10  # between counts of the workers


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The scheduler itself gives the task of a worker that dies to another."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise RunError(
            "--scheduler needs Dask. In the project's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise RunError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        if not client.nthreads():
            logging.getLogger("estimate").info(f"Waiting for workers to join {address}.")
        count = lru_cache(1)(lambda _: sum(client.nthreads().values()))
        yield Workers(
            client.get_executor(pure=False), lambda: count(time.monotonic() // COUNT_SECONDS)
        )
    except KilledWorker:
        raise RunError("The same task killed several Dask workers. See their logs.") from None
    except (CancelledError, CommClosedError):
        raise RunError(f"Lost the connection to the Dask scheduler at {address}.") from None
    finally:
        client.close(timeout=CONNECT_SECONDS)
