"""Reach a Dask scheduler, or say why not."""

import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata, util
from urllib.parse import urlsplit

from synlib.core.errors import InputError

_ANSWER_S, _WORKERS_S = 4, 60


def require_scheduler(address: str) -> None:
    """Refuse an address at which nothing listens. This is quick, and imports no Dask."""
    if util.find_spec("distributed") is None:
        raise InputError('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"')
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not (host and port):
        raise InputError(f"--scheduler is '{address}'. Give an address such as tcp://HOST:8786.")
    try:
        socket.create_connection((host, port), _ANSWER_S).close()
    except OSError:
        raise _gone(address) from None


@contextmanager
def dask_backend(address: str) -> Iterator[None]:
    """Send joblib's work to the scheduler's workers, once there is one that has our synlib."""
    require_scheduler(address)
    import joblib
    from distributed import Client

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # our own message says it once
    try:
        client = Client(address, timeout=_ANSWER_S, set_as_default=False)
    except (OSError, AssertionError):
        raise _gone(address) from None
    with client:
        try:
            client.wait_for_workers(1, _WORKERS_S)
        except TimeoutError:
            raise InputError(
                f"{address}: no worker joined this scheduler within {_WORKERS_S} s. "
                "Start some, or wait for the queue."
            ) from None
        local_version = metadata.version("synlib")
        versions = client.run(metadata.version, "synlib", on_error="return")
        if unfit := [worker for worker, version in versions.items() if version != local_version]:
            raise InputError(
                f"{address}: its worker {unfit[0]} does not have synlib {local_version}. "
                "Start the workers from an environment like this one."
            )
        try:
            with joblib.parallel_config("dask", client=client):
                # With one worker thread joblib would quietly do the work here, perhaps on a
                # login node.
                backend = joblib.parallel.get_active_backend()[0]
                backend.effective_n_jobs = lambda _: max(2, sum(client.nthreads().values()))
                yield
        except Exception:
            require_scheduler(address)  # if that is what went wrong, say so
            raise


def _gone(address: str) -> InputError:
    return InputError(
        f"{address}: no Dask scheduler answers there. Check the address and that it is still "
        "running, or leave out --scheduler."
    )
