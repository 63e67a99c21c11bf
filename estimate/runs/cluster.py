"""Workers on a Dask cluster. Tasks carry all that they need, so no disk is shared."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from estimate.errors import RunError

CONNECT_SECONDS = 10


@contextmanager
def cluster_workers(address: str) -> Iterator[Executor]:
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
        yield client.get_executor(pure=False)
    except KilledWorker:
        raise RunError("The same task killed several Dask workers. See their logs.") from None
    except (CancelledError, CommClosedError):
        raise RunError(f"Lost the connection to the Dask scheduler at {address}.") from None
    finally:
        client.close(timeout=CONNECT_SECONDS)
