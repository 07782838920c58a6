"""A Dask client: of a cluster of our own on this machine, or of one that is running already."""

import logging
import signal
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from misheard.errors import MisheardError, UsageError

_LOCAL_SETTINGS = {
    # The dispatcher finds the clip that kills a worker in fewer deaths than the scheduler's retries would.
    "distributed.scheduler.allowed-failures": 0,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # Dask's own setting would hand every large array back to the system, only to ask for it again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


def check_installed() -> None:
    if not all(map(find_spec, ("distributed", "cryptography"))):
        raise UsageError(
            "--jobs and --scheduler need the `cluster` extra; run: pip install 'misheard[cluster]'"
        )


@contextmanager
def local_client(processes: int, threads: int) -> Iterator[Any]:
    """On loopback, and with keys of its own, since anyone who can reach a worker can run code on it."""
    import dask
    from distributed import Client, LocalCluster

    _without_logs()
    with dask.config.set(_LOCAL_SETTINGS):
        # Ctrl-C reaches the workers too, and only this process should act on it. They inherit the deafness.
        on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            cluster = LocalCluster(
                n_workers=processes,
                threads_per_worker=threads,
                host="127.0.0.1",
                security=True,
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                # Near a limit Dask pauses a worker until it spills data, and a model cannot be spilled.
                memory_limit=0,
                silence_logs=logging.CRITICAL + 1,
                # For those that are started later, in place of dead ones.
                preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"],
            )
        except (OSError, RuntimeError) as error:
            raise MisheardError(f"--jobs: workers cannot be started ({told(error)}); leave it out") from None
        finally:
            signal.signal(signal.SIGINT, on_interrupt)
        with cluster, Client(cluster) as client:
            yield client


@contextmanager
def remote_client(address: str) -> Iterator[Any]:
    from distributed import Client

    _without_logs()
    try:
        client = Client(address)
    except Exception as error:  # a bad address, no answer, or the wrong keys
        raise MisheardError(
            f"{address}: no Dask scheduler answers there ({told(error)}); "
            "give --scheduler the address that it printed, like tcp://host:8786"
        ) from None
    with client:
        yield client


def told(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0][:200] or type(error).__name__


def _without_logs() -> None:
    """Dask logs tracebacks of what it recovers from. What it cannot, the dispatcher tells in one line."""
    import dask

    logging.disable()
    warnings.filterwarnings("ignore", module="distributed")
    # Or it would keep its last thousand messages, each with a batch of utterances.
    dask.config.set({"distributed.admin.low-level-log-length": 0})
