"""The one loop that every long piece of work goes through: in turn, on local cores, or on Dask."""

import json
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import (
    AbstractContextManager,
    ExitStack,
    closing,
    contextmanager,
    nullcontext,
    suppress,
)
from functools import cache
from pathlib import Path
from typing import Any, TextIO

import cloudpickle
import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from synlib.core import memory
from synlib.core.errors import InputError
from synlib.processes import end_with

_inside = threading.local()


def map_tasks(
    function: Callable[[Any], Any],
    items: Iterable[Any] | Mapping[Any, Any],
    label: str = "Working",
    *,
    local: bool = False,
    keep: bool = False,
) -> Any:
    """Return ``[function(item) for item in items]``, sharing the work out if so configured.

    `synlib run` sets these environment variables, and a notebook can set them itself.
    ``SYNLIB_JOBS`` is a number of local processes, and ``SYNLIB_SCHEDULER`` the address of a Dask
    scheduler. Give each item its own seed, and the result is the same in every case. Work that
    lasts over two seconds shows its progress under `label`.

    Parameters
    ----------
    function : callable
        It takes one item. It is sent to the workers whole, as is each item, so both should hold
        only what the work needs.
    items : iterable or dict
        A dictionary gives its values as the items.
    label : str, default "Working"
        The words beside the progress bar. If they are empty, there is no bar.
    local : bool, default False
        Keep the work on this machine, as work that opens files needs.
    keep : bool, default False
        Save each result, which JSON must be able to hold, in the folder ``SYNLIB_UNFINISHED`` if
        that is set. The same call then takes up where an interrupted one stopped.

    Returns
    -------
    list or dict
        One result per item, in their order. A dictionary gets back one with the same keys.

    Examples
    --------
    >>> map_tasks(abs, [-1, 2])
    [1, 2]
    """
    if isinstance(items, Mapping):
        outputs = map_tasks(function, items.values(), label, local=local, keep=keep)
        return dict(zip(items, outputs, strict=True))
    items = list(items)
    if getattr(_inside, "busy", False):  # the outer loop has the workers and the progress bar
        return [function(item) for item in items]
    folder = os.environ.get("SYNLIB_UNFINISHED") if keep else None
    files = [Path(folder, f"{joblib.hash((function, i))}.json") for i in items] if folder else []
    results = {}
    for number, file in enumerate(files):
        with suppress(OSError, ValueError):  # not done, or cut short as it was saved
            results[number] = json.loads(file.read_text(encoding="utf-8"))
    left = {number: item for number, item in enumerate(items) if number not in results}
    with _progress(label, len(items), len(results)) as bar:
        for number, result in _within_memory(function, left, local):
            results[number] = result
            if files:
                with suppress(OSError):  # a full disk may cost the resuming, but not the run
                    files[number].parent.mkdir(parents=True, exist_ok=True)
                    files[number].write_text(json.dumps(result), encoding="utf-8")
            bar.update()
    return [results[number] for number in range(len(items))]


@contextmanager
def progress(label: str, total: int, delay_s: float = 2) -> Iterator[Callable[[int], object]]:
    """Yield what counts the steps of a plain loop, and shows them as `map_tasks` does."""
    if getattr(_inside, "busy", False) or total < 2:
        yield lambda n_steps: None
    else:
        with _progress(label, total, 0, delay_s) as bar:
            yield bar.update


def _within_memory(function: Any, items: dict[int, Any], local: bool) -> Iterator[tuple[int, Any]]:
    """Yield the `_results`. An item too large for one worker's share of the memory comes last."""
    n_workers = min(_jobs(), len(items))
    if n_workers < 2 or (not local and os.environ.get("SYNLIB_SCHEDULER")):
        yield from _results(function, items, local)
        return
    share, too_large = memory.share(n_workers), []

    def attempt(item: Any) -> list[Any]:
        return memory.attempt(share, lambda: function(item))

    for number, outcome in _results(attempt, items, local):
        yield from ((number, result) for result in outcome)
        too_large += [] if outcome else [number]
    yield from ((number, _alone(function, items[number])) for number in sorted(too_large))


def _results(function: Any, items: dict[int, Any], local: bool) -> Iterator[tuple[int, Any]]:
    """Yield each item's number and result, in the order in which they are finished."""
    jobs = _jobs()
    scheduler = None if local else os.environ.get("SYNLIB_SCHEDULER")
    if len(items) < 2 or (jobs == 1 and not scheduler):
        yield from ((number, _alone(function, item)) for number, item in items.items())
        return
    work = cloudpickle.dumps(function)
    tasks = ((number, cloudpickle.dumps(item)) for number, item in items.items())
    if scheduler:
        from synlib.core.cluster import on_cluster

        outcomes = on_cluster(scheduler, _run, work, tasks, _say)
    else:
        outcomes = _on_cores(jobs, work, tasks)
    with closing(outcomes):
        for number, result, complaints in outcomes:
            for complaint in complaints:
                warnings.warn(complaint, stacklevel=3)
            yield number, result


def _on_cores(jobs: int, work: bytes, tasks: Iterable[tuple[int, bytes]]) -> Generator[Any]:
    parallel = joblib.Parallel(
        jobs, return_as="generator_unordered", initializer=_start_worker, initargs=(os.getpid(),)
    )
    try:
        yield from parallel(joblib.delayed(_run)(work, *task) for task in tasks)
    except TerminatedWorkerError:
        raise MemoryError("A worker process was killed, or crashed") from None


def _start_worker(owner: int) -> None:
    if os.getpid() != owner:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the owner's to act on
        end_with(owner)


def _jobs() -> int:
    text = os.environ.get("SYNLIB_JOBS") or "1"
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"SYNLIB_JOBS is '{text}'. Give a whole number of at least 1.")
    return int(text)


def _run(work: bytes, number: int, item: bytes) -> tuple[int, Any, list[Any]]:
    """Do one task in a worker, and bring back its warnings too."""
    function, argument = pickle.loads(work), pickle.loads(item)
    _one_thread()
    with warnings.catch_warnings(record=True) as caught:
        result = _alone(function, argument)
    return number, result, [complaint.message for complaint in caught]


@cache
def _one_thread() -> None:
    threadpool_limits(1)  # the workers fill the cores already


def _alone(function: Any, item: Any) -> Any:
    """Do one task, and keep any `map_tasks` within it from sharing its work out again."""
    _inside.busy = True
    try:
        return function(item)
    finally:
        _inside.busy = False


def _say(line: str) -> None:
    """Write a line in the place of the progress bar."""
    with _terminal() as file:
        print(f"\r{line:79}", file=file, flush=True)


def _terminal() -> AbstractContextManager[TextIO]:
    """Return standard error, or the file that `synlib run` relays to its terminal."""
    relay = os.environ.get("SYNLIB_PROGRESS")
    return Path(relay).open("a", encoding="utf-8") if relay else nullcontext(sys.stderr)


@contextmanager
def _progress(label: str, total: int, done: int, delay_s: float = 2) -> Iterator[Any]:
    """Show a bar, once the work has lasted for the delay."""
    with ExitStack() as stack:
        file = stack.enter_context(_terminal())
        if done:
            label += f" ({done} were done before)"
        shape = "{desc}: {n} of {total}, about {remaining} left"
        options: dict[str, Any] = {"initial": done, "smoothing": 0, "leave": False}
        options |= {"delay": delay_s, "mininterval": delay_s / 2, "disable": not label}
        yield stack.enter_context(tqdm(None, label, total, file=file, bar_format=shape, **options))
