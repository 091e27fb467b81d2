"""Send work to a Dask scheduler, or say why that cannot be done."""

import logging
import os
import socket
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import metadata, util
from typing import Any
from urllib.parse import urlsplit

from synlib.core.errors import InputError

_ANSWER_S, _BUSY_S, _WORKERS_S, _LOOK_S = 4, 60, 60, 0.5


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


def on_cluster(
    address: str,
    function: Callable[..., Any],
    shared: bytes,
    tasks: Iterable[tuple[Any, ...]],
    say: Callable[[str], None],
) -> Generator[Any]:
    """Yield ``function(shared, *task)`` for each task, as the scheduler's workers finish them.

    While there is no worker, this waits for a limited time, and tells `say` so.
    """
    require_scheduler(address)
    from distributed import Client, KilledWorker, as_completed

    patience_s = _patience_s()
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # our own message says it once
    try:
        client = Client(address, timeout=_ANSWER_S, set_as_default=False)
    except (OSError, AssertionError):
        raise _gone(address) from None
    try:
        _await_worker(client, address, patience_s, say)
        _require_synlib(client, address)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task and not as data, so that it is sent once and yet is lost with no worker.
            common = client.submit(bytes, shared, pure=False)
            columns = zip(*((common, *task) for task in tasks), strict=True)
            futures = client.map(function, *columns, pure=False, batch_size=100)
        pending = as_completed(futures, loop=client.loop, with_results=True)
        del futures  # so that the cluster can let go of each result that has arrived
        looked = time.monotonic()
        while not pending.is_empty():
            if pending.has_ready():
                future, outcome = next(pending)
                if future.cancelled() or isinstance(outcome, CancelledError):
                    raise _gone(address)
                yield outcome
            elif time.monotonic() - looked < _LOOK_S:
                time.sleep(0.01)
            else:
                if _await_worker(client, address, patience_s, say):
                    _require_synlib(client, address)
                looked = time.monotonic()
    except KilledWorker:
        raise MemoryError(f"Every worker of {address} that took up one task died") from None
    except Exception:
        require_scheduler(address)  # if that is what went wrong, say so
        raise
    finally:
        with suppress(OSError):
            client.close()


def _await_worker(client: Any, address: str, patience_s: int, say: Callable[[str], None]) -> bool:
    """Return once the scheduler has a worker, and say whether that took any waiting."""
    if _has_worker(client, address):
        return False
    say(f"The scheduler at {address} has no worker. Waiting up to {patience_s} s for one.")
    deadline = time.monotonic() + patience_s
    while not _has_worker(client, address):
        if time.monotonic() > deadline:
            raise InputError(
                f"{address}: this scheduler has had no worker for {patience_s} s. Start some, or "
                "set SYNLIB_WAIT_S to the seconds that your queue may take."
            )
        time.sleep(_LOOK_S)
    say("A worker has joined.")
    return True


def _has_worker(client: Any, address: str) -> bool:
    if client.status == "running":
        with suppress(OSError, CancelledError):  # which includes TimeoutError
            return bool(client.nthreads(callback_timeout=_BUSY_S))
    raise _gone(address)


def _require_synlib(client: Any, address: str) -> None:
    local_version = metadata.version("synlib")
    for worker, version in client.run(metadata.version, "synlib", on_error="return").items():
        if version != local_version and not isinstance(version, OSError):  # it has just died
            raise InputError(
                f"{address}: its worker {worker} does not have synlib {local_version}. "
                "Start the workers from an environment like this one."
            )


def _patience_s() -> int:
    text = os.environ.get("SYNLIB_WAIT_S") or str(_WORKERS_S)
    if not text.isdecimal():
        raise InputError(f"SYNLIB_WAIT_S is '{text}'. Give a whole number of seconds.")
    return int(text)


def _gone(address: str) -> InputError:
    return InputError(
        f"{address}: no Dask scheduler answers there. Check the address and that it is still "
        "running, or leave out --scheduler."
    )
