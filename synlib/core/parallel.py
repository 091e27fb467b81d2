"""The one loop that every long piece of work goes through: in turn, on local cores, or on Dask."""

import json
import os
import pickle
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle
import joblib
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from synlib.core.errors import InputError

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
        The words beside the progress bar.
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
        for number, result in _results(function, left, local):
            results[number] = result
            if files:
                with suppress(OSError):  # a full disk may cost the resuming, but not the run
                    files[number].parent.mkdir(parents=True, exist_ok=True)
                    files[number].write_text(json.dumps(result), encoding="utf-8")
            bar.update()
    return [results[number] for number in range(len(items))]


def _results(function: Any, items: dict[int, Any], local: bool) -> Iterator[tuple[int, Any]]:
    """Yield each item's number and result, in the order in which they are finished."""
    jobs = _jobs()
    scheduler = None if local else os.environ.get("SYNLIB_SCHEDULER")
    if len(items) < 2 or (jobs == 1 and not scheduler):
        yield from ((number, _alone(function, item)) for number, item in items.items())
        return
    # As bytes, because joblib would hand a large argument to one Dask worker, to be lost with it.
    work = cloudpickle.dumps(function)
    tasks = (joblib.delayed(_run)(work, n, cloudpickle.dumps(item)) for n, item in items.items())
    with ExitStack() as stack:
        if scheduler:
            from synlib.core.cluster import dask_backend

            stack.enter_context(dask_backend(scheduler))
        ahead = "all" if scheduler else "2 * n_jobs"  # workers that join later need tasks waiting
        parallel = joblib.Parallel(
            -1 if scheduler else jobs, return_as="generator_unordered", pre_dispatch=ahead
        )
        for number, result, complaints in parallel(tasks):
            for complaint in complaints:
                warnings.warn(complaint, stacklevel=3)
            yield number, result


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


@contextmanager
def _progress(label: str, total: int, done: int) -> Iterator[Any]:
    """Show a bar on standard error, or in the file that `synlib run` relays to its terminal."""
    with ExitStack() as stack:
        relay = os.environ.get("SYNLIB_PROGRESS")
        file = stack.enter_context(Path(relay).open("a", encoding="utf-8")) if relay else sys.stderr
        if done:
            label += f" ({done} were done before)"
        shape = "{desc}: {n} of {total}, about {remaining} left"
        options = {"initial": done, "delay": 2, "mininterval": 1, "smoothing": 0, "leave": False}
        yield stack.enter_context(tqdm(None, label, total, file=file, bar_format=shape, **options))
