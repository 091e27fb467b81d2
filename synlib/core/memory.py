"""How much memory there is, and the refusal of work that would need more."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from synlib.core.errors import InputError

SMALL_BYTES = 16 * 10**6  # less than this is never refused
_CGROUP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_SHORTAGE = "GB of memory, and"


class Budget(NamedTuple):
    """The bytes that can be had, what sets that limit, and how many other processes take."""

    limit: float
    source: str
    elsewhere: float = 0


_assigned: list[Budget] = []


def require_memory(name: str, work: str, n_bytes: float, remedy: str) -> None:
    """Refuse `work` whose `n_bytes`, with what is held already, are more than can be had."""
    if not fits(n_bytes):
        limit, source, elsewhere = budget()
        raise InputError(
            f"{name}: {work} needs about {_gb(elsewhere + _held() + n_bytes)} {_SHORTAGE} {source} "
            f"{_gb(limit)} GB. {remedy}, or run it with more memory."
        )


def fits(n_bytes: float) -> bool:
    """Tell whether this process can take so many more bytes."""
    if n_bytes < SMALL_BYTES:
        return True
    limit, _, elsewhere = budget()
    return bool(elsewhere + _held() + n_bytes <= limit)


def budget() -> Budget:
    """Return the least of the machine's memory and the limits on this process.

    What other programs use is not subtracted, since the system compresses it or swaps it out.
    """
    if _assigned:
        return _assigned[-1]
    if text := os.environ.get("SYNLIB_MEMORY_GB"):
        with suppress(ValueError):
            if 0 < float(text) < 1e9:
                return Budget(1e9 * float(text), "SYNLIB_MEMORY_GB allows")
        raise InputError(f"SYNLIB_MEMORY_GB is '{text}'. Give a number above zero.")
    budgets = [Budget(psutil.virtual_memory().total, "this machine has")]
    budgets += [Budget(limit, "this job or container is allowed") for limit in _cgroup_limits()]
    if hasattr(psutil, "RLIMIT_AS"):  # Linux and FreeBSD, which alone enforce it
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            use = process.memory_info()  # addresses count, even those with nothing behind them
            budgets.append(Budget(limit, "'ulimit -v' allows", use.vms - use.rss))
    return min(budgets, key=lambda candidate: candidate.limit - candidate.elsewhere)


def share(n_workers: int = 1) -> Budget:
    """Return the budget of each of several processes that work for this one."""
    limit, source, elsewhere = budget()
    return Budget(limit, source, limit - (limit - elsewhere - _held()) / n_workers)


@contextmanager
def within(assigned: Budget) -> Iterator[None]:
    """Keep a worker to its `share`."""
    _assigned.append(Budget(*assigned))
    try:
        yield
    finally:
        _assigned.pop()


def attempt(assigned: Budget, work: Callable[[], Any]) -> list[Any]:
    """Return a list of what `work` gives, or an empty one if it needs more than this share."""
    with within(assigned):
        try:
            return [work()]
        except InputError as error:
            if _SHORTAGE not in str(error):  # only its words come back from a file's reader
                raise
            return []


def _held() -> int:
    return psutil.Process().memory_info().rss


@cache
def _cgroup_limits() -> list[int]:
    """Return the limits of this process's control group on Linux, and of those above it."""
    limits = []
    with suppress(OSError):
        for line in _CGROUP.read_text(encoding="utf-8", errors="replace").splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            file = "memory.limit_in_bytes" if controllers else "memory.max"  # version 1, or 2
            for folder in (inmost := Path(group.lstrip("/")), *inmost.parents):
                with suppress(OSError, ValueError):  # not mounted here, or 'max'
                    limits.append(int((_CGROUPS / controllers / folder / file).read_bytes()))
    return limits


def _gb(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.0f}" if n_bytes >= 1e11 else f"{n_bytes / 1e9:.3g}"
