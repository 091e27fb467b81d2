"""The program that a chapter's kernel runs: ipykernel, tied to the process that started it."""

import sys
from typing import Any

from synlib.processes import end_with

if __name__ == "__main__":
    end_with(int(sys.argv.pop(1)))
    from ipykernel import iostream, kernelapp, kernelbase

    def without_pipe(socket: Any, **options: Any) -> iostream.IOPubThread:
        """Open no TCP port for what forked children print. Ours are not forked."""
        return iostream.IOPubThread(socket, **options | {"pipe": False})

    vars(kernelapp)["IOPubThread"] = without_pipe  # ipykernel has no setting for it
    # At its end it would wait for its children, though joblib's tracker in turn waits for it.
    setattr(kernelbase.Kernel, "_process_children", lambda _: [])  # noqa: B010
    kernelapp.launch_new_instance()
