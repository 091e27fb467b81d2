"""A kernel for one chapter: this Python, reached privately, and gone afterwards."""

import json
import os
import socket
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import zmq
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager

from synlib.datasets.catalog import data_folder
from synlib.processes import supervised

# The matrices are small, so more BLAS threads only get in each other's way.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Kernel:
    """The class that starts a kernel, and the folder that it works in."""

    manager: type[AsyncKernelManager]
    folder: Path

    def complaints(self) -> str:
        """Return what it has written to standard error."""
        return (self.folder / "stderr").read_text(encoding="utf-8", errors="replace")


@contextmanager
def private_kernel(extra: Mapping[str, str]) -> Iterator[Kernel]:
    """Yield a kernel without the user's IPython profile, and with `extra` in its environment."""
    # An older ipykernel gives advice on its debugger, here and in the kernel, as it is imported.
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(_scratch()))
        connection, metadata = _connection(stack)
        environment = {name: os.environ.get(name, value) for name, value in _ONE_THREAD.items()}
        environment |= {"IPYTHONDIR": str(scratch / "ipython"), "SYNLIB_DATA": str(data_folder())}
        environment |= {"SYNLIB_PROGRESS": os.devnull, **extra}
        launch = ["-P", "-m", "synlib.publish.notebook.launcher", str(os.getpid())]
        spec = {
            "argv": [sys.executable, *launch, "-f", "{connection_file}"],
            "display_name": "Python 3",
            "language": "python",
            "env": {name: value.replace("$", "$$") for name, value in environment.items()},
            "metadata": metadata,
        }
        (scratch / "python3").mkdir()
        (scratch / "python3" / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        stderr = stack.enter_context((scratch / "stderr").open("wb"))

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                specs = KernelSpecManager(kernel_dirs=[str(scratch)])
                options |= connection | {"connection_file": str(scratch / "connection.json")}
                super().__init__(kernel_spec_manager=specs, **options)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                await super().start_kernel(stderr=stderr, **options)
                stack.enter_context(supervised(vars(self.provisioner)["pid"]))

            async def shutdown_kernel(self, **_: Any) -> None:  # type: ignore[override]
                """Ask and wait. The usual way interrupts first, which can log an error."""
                self.stop_restarter()
                await self.request_shutdown()
                await self.finish_shutdown()

        yield Kernel(Manager, scratch)


def _scratch(parent: str | None = None) -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="synlib-", dir=parent, ignore_cleanup_errors=True)


def _connection(stack: ExitStack) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the manager's settings and the kernel's metadata, for the most private transport."""
    if folder := _socket_folder(stack):
        return {"transport": "ipc", "ip": str(folder / "k")}, {}
    settings = {"transport": "tcp", "ip": "127.0.0.1"}
    if hasattr(AsyncKernelManager, "transport_encryption") and zmq.has("curve"):
        settings["transport_encryption"] = "auto"  # if the metadata say that ipykernel can
    from ipykernel.kernelspec import get_kernel_dict

    return settings, get_kernel_dict().get("metadata", {})


def _socket_folder(stack: ExitStack) -> Path | None:
    """Return a private folder that can hold sockets, whose paths may have only about 100 bytes."""
    if sys.platform != "win32":
        for parent in (None, "/tmp", "/var/tmp"):
            with suppress(OSError, UnicodeError), socket.socket(socket.AF_UNIX) as trial:
                folder = Path(stack.enter_context(_scratch(parent)))
                trial.bind(str(folder / "trial").encode())
                return folder
    return None
