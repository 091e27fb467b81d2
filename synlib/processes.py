"""Stop a command when it is asked to, and leave none of its processes behind.

This imports nothing heavy, since it is the first thing that a command and a kernel use.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_TIDYING_S = 3
_requests: list[float] = []  # when each request to stop came
_leaders: set[psutil.Process] = set()
_thread = threading.local()


@contextmanager
def stoppable() -> Iterator[None]:
    """Have Ctrl-C, SIGTERM and SIGHUP end every `supervised` process and raise KeyboardInterrupt.

    A signal that is ignored, as under nohup, stays ignored.
    """
    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    earlier = {
        number: signal.signal(number, _stop)
        for number in numbers
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
        _requests.clear()


def _stop(_number: int, _frame: object) -> None:
    if _requests and time.monotonic() - _requests[-1] < _TIDYING_S:
        return  # signals often come in pairs, and the second must not cut the tidying short
    _requests.append(time.monotonic())
    for leader in list(_leaders):
        _end(leader)
    if not getattr(_thread, "shielded", False):
        raise KeyboardInterrupt


@contextmanager
def shielded() -> Iterator[None]:
    """Let no request to stop raise in this block. `raise_if_stopped` finds one afterwards."""
    _thread.shielded = True
    try:
        yield
    finally:
        _thread.shielded = False


def raise_if_stopped() -> None:
    """Raise KeyboardInterrupt, in any thread, if the command has been asked to stop."""
    if _requests:
        raise KeyboardInterrupt from None


@contextmanager
def supervised(pid: int) -> Iterator[None]:
    """End a child, and all that it started, after this block or when the command is stopped.

    On POSIX the child must lead a process group, as a kernel does.
    """
    _leaders.add(leader := psutil.Process(pid))
    try:
        if _requests:
            _end(leader)
        yield
    finally:
        _end(leader)
        _leaders.discard(leader)
        deadline = time.monotonic() + _TIDYING_S
        while (survivors := _family(leader)) and time.monotonic() < deadline:
            time.sleep(0.02)
        for process in survivors:
            with suppress(psutil.Error):
                process.kill()


def _end(leader: psutil.Process) -> None:
    family = _family(leader)
    with suppress(psutil.Error):
        leader.kill()
    for process in family:
        with suppress(psutil.Error):
            process.terminate()  # joblib's tracker outlives this, to free the workers' semaphores


def _family(leader: psutil.Process) -> list[psutil.Process]:
    """Return a process and its descendants, as far as they are alive."""
    family = []
    if sys.platform == "win32":
        with suppress(psutil.Error):
            family = [leader, *leader.children(recursive=True)]
    else:  # by the group, which orphans stay in
        for pid in psutil.pids():
            with suppress(OSError, psutil.Error):
                if pid and os.getpgid(pid) == leader.pid:
                    family.append(psutil.Process(pid))
    return [process for process in family if _alive(process)]


def _alive(process: psutil.Process) -> bool:
    try:
        if sys.platform == "win32":  # elsewhere, setting the clock can make this answer wrongly
            return process.is_running()
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def end_with(pid: int) -> None:
    """End this process soon after that one, even if that one is killed outright."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            owner = psutil.Process(pid)
            while _alive(owner):
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
