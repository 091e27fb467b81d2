"""Run the readers of binary formats in a second process.

Some rest on compiled libraries, which a damaged file can crash, hang or talk into allocating any
amount of memory. Here that ends only the worker, and the user gets a message. One worker is kept
for all files. Only JSON and plain numbers cross between the two processes.
"""

import atexit
import faulthandler
import json
import os
import subprocess
import sys
import threading
import warnings
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import IO, Any

import numpy as np
from packaging.requirements import Requirement

from synlib.core import InputError, memory
from synlib.core.resources import PACKAGE
from synlib.io import limits
from synlib.io.tracks import SeveralSignals
from synlib.processes import end_with

SECONDS, SECONDS_PER_MB = 30, 2
_SPARE_BYTES = 10**9
_KINDS = {
    "c3d": "a C3D file",
    "edf": "an EDF or BDF file",
    "matlab": "a MATLAB file",
    "numpy_files": "a NumPy file",
    "r": "an R data file",
    "workbook": "an Excel workbook",
}
# The libraries that each reader rests on, by the names that they are imported and installed by.
_LIBRARIES = {
    "matlab": {"scipy.io": "scipy", "h5py": "h5py"},
    "r": {"rdata": "rdata"},
    "workbook": {"python_calamine": "python-calamine"},
}
_lock = threading.Lock()


def isolated(module: str, function: str, path: Path, *arguments: Any) -> Any:
    """Return ``synlib.io.binary.MODULE.FUNCTION(path, *arguments)``, as JSON types and arrays."""
    seconds = SECONDS + SECONDS_PER_MB * limits.require_file(path) / 1e6
    share = memory.share()
    with _lock:
        if (worker := _worker(os.getpid())).poll() is not None:
            _stop(worker)
            worker = _worker(os.getpid())
        assert worker.stdin
        assert worker.stdout
        timer = threading.Timer(seconds, worker.kill)
        timer.daemon = True
        timer.start()
        try:
            _send([share, module, function, str(path.absolute()), *arguments], worker.stdin)
            reply = _receive(worker.stdout)
        except BaseException as error:
            cause = "its reader crashed" if timer.is_alive() else "its reader did not finish"
            _stop(worker)
            if isinstance(error, EOFError | OSError | ValueError):
                raise limits.damaged(path.name, _KINDS[module], cause) from None
            raise
        finally:
            timer.cancel()
    if "choices" in reply:
        raise SeveralSignals(*reply["choices"])
    if "error" in reply:
        raise InputError(reply["error"])
    return reply["result"]


@cache
def _worker(owner: int) -> "subprocess.Popen[bytes]":
    # -P keeps the user's current folder, and any script in it, off the worker's path.
    code = "import sys; sys.path.append(sys.argv[1]); import synlib.io.isolation as i; "
    code += f"i.serve({owner})"
    paths = [path for path in sys.path if path and Path(path) == PACKAGE.parent]
    paths += [os.environ.get("PYTHONPATH", "")]
    settings = {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(filter(None, paths))}
    worker = subprocess.Popen(
        [sys.executable, "-P", "-c", code, str(PACKAGE.parent)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
    )
    assert worker.stdout
    if worker.stdout.readline() != b"ready\n":
        _stop(worker)
        raise RuntimeError(f"{sys.executable} could not start synlib's file reader.")
    atexit.register(_stop, worker)
    return worker


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    _worker.cache_clear()
    worker.kill()
    with suppress(OSError), worker:  # closes its pipes, and waits
        pass


def serve(owner: int) -> None:
    """Answer requests on standard input until it closes, or the process `owner` ends."""
    end_with(owner)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library's own printing cannot get among the replies
    warnings.simplefilter("ignore")
    replies.write(b"ready\n")
    replies.flush()
    with suppress(EOFError):
        while True:
            share, *request = _receive(sys.stdin.buffer)
            with memory.within(share):
                _send(_answer(*request), replies)


def _answer(module: str, function: str, file: str, *arguments: Any) -> dict[str, Any]:
    path = Path(file)
    try:
        # A library that hangs may let no thread of Python's run, and its owner may be gone.
        seconds = SECONDS + SECONDS_PER_MB * path.stat().st_size / 1e6
        faulthandler.dump_traceback_later(seconds + 5, exit=True)
        reader = getattr(import_module(f"synlib.io.binary.{module}"), function)
        mapped = memory.budget().limit + path.stat().st_size
        _cap_memory(_SPARE_BYTES + int(min(4 * limits.most_unpacked(path), mapped)))
        return {"result": reader(path, *arguments)}
    except SeveralSignals as error:
        return {"choices": error.arguments}
    except InputError as error:
        return {"error": str(error)}
    except PermissionError as error:
        return {"error": f"{path.name}: it cannot be read ({error.strerror}). Close it elsewhere."}
    except MemoryError:
        return {"error": str(limits.too_large(path.name))}
    except Exception as error:  # each library has its own ways of saying that a file is bad
        for library, package in _LIBRARIES.get(module, {}).items():
            if fault := _fault_of(library, package):
                return {
                    "error": f"{path.name}: it was not read, because {fault}. The file may be "
                    f"sound. Run: pip install --upgrade {package}"
                }
        cause = str(error) or type(error).__name__
        return {"error": str(limits.damaged(path.name, _KINDS[module], cause))}
    finally:
        faulthandler.cancel_dump_traceback_later()


def _fault_of(library: str, package: str) -> str:
    """Say what is wrong with a library that will not import, or is older than synlib asks for."""
    try:
        import_module(library)
    except Exception as error:  # one that was built for another NumPy raises ValueError
        return f"the library {package} will not import ({error})"
    with suppress(metadata.PackageNotFoundError):
        version = metadata.version(package)
        for wanted in map(Requirement, metadata.requires("synlib") or ()):
            if wanted.name == package and not wanted.specifier.contains(version, prereleases=True):
                return f"{package} {version} is too old: synlib needs {wanted}"
    return ""


def _cap_memory(more: int) -> None:
    if sys.platform == "linux":
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        with suppress(ValueError):  # the user's own limit is lower already
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            resource.setrlimit(resource.RLIMIT_AS, (used + more, hard))


def _send(message: Any, pipe: IO[bytes]) -> None:
    arrays = []

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"__floats__": value.size}
        return value.item() if isinstance(value, np.generic) else vars(value)

    pipe.write(json.dumps(message, default=plain).encode() + b"\n")
    pipe.writelines(np.asarray(array, float).tobytes() for array in arrays)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> Any:
    def restore(value: dict[str, Any]) -> Any:
        if "__floats__" not in value:
            return value
        return np.frombuffer(pipe.read(8 * value["__floats__"]), count=value["__floats__"])

    if not (line := pipe.readline()):
        raise EOFError
    return json.loads(line, object_hook=restore)
