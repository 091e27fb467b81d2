"""Write to a user's folder: one command at a time, whole or not at all, and with no litter."""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from synlib.core import InputError

LOCK = ".synlib-lock"
_SCRATCH = ".synlib-new-"
_ELSEWHERE = "Choose another folder with --out."
_LONGEST_PATH = 60  # within a folder, so that Windows's limit on a whole path is met at once


@contextmanager
def writing_to(folder: Path, remedy: str = _ELSEWHERE) -> Iterator[None]:
    """Turn a failure to write into a message that gives the remedy."""
    try:
        yield
    except OSError as error:
        hidden = ".synlib-" in str(error.filename)
        place = folder if hidden or not error.filename else error.filename
        raise InputError(f"{place}: cannot write there ({error.strerror}). {remedy}") from None


@contextmanager
def claimed(
    folder: Path, subfolders: Sequence[str] = (), remedy: str = _ELSEWHERE
) -> Iterator[None]:
    """Make a folder and keep other commands out of it, or refuse it if it cannot be written to.

    `subfolders` are tried too, if they exist. Each folder that is new and is still empty at the
    end is removed again.
    """
    places = [folder / name for name in subfolders]
    new = [path for path in (*places, folder, *folder.parents) if not os.path.lexists(path)]
    with ExitStack() as stack:
        stack.callback(remove_if_empty, new)
        with writing_to(folder, remedy):
            for path in (*reversed(folder.parents), folder, *places):
                if path not in new and not path.is_dir():
                    raise InputError(
                        f"{path}: it is in the way, since it is not a folder. {remedy}"
                    )
            if stack.enter_context(_locked(folder)):
                for litter in folder.glob(f"{_SCRATCH}*"):  # of a command that was killed
                    shutil.rmtree(litter, ignore_errors=True)
        for path in (folder, *(place for place in places if place not in new)):
            with writing_to(path, remedy):
                try_writing(path, _LONGEST_PATH - len(str(path)) + len(str(folder)))
        yield


def try_writing(folder: Path, name_length: int = 0) -> None:
    """Raise the OSError that writing a file in a folder would. Permissions alone do not tell."""
    trial = folder / f".synlib-{secrets.token_hex(4)}".ljust(name_length, "0")
    try:
        trial.write_bytes(b"trial")
    finally:
        with suppress(OSError):
            trial.unlink()


def remove_if_empty(folders: Iterable[Path]) -> None:
    """Remove each folder in turn, unless it holds something."""
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Hold the system's lock, which ends with its process. Yield False where there are no locks."""
    path = folder / LOCK
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        # A killed command may have left the file, and it may be another user's.
        read_only = path.exists() and not os.access(path, os.W_OK)
        descriptor = os.open(path, os.O_RDONLY if read_only else os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock(descriptor)
            held = True
        except OSError as error:
            held = False
            if error.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                raise InputError(
                    f"{folder}: another synlib command is already running in this folder. Wait "
                    "until it has finished, or choose another folder."
                ) from None
        with suppress(FileNotFoundError):
            if not held or os.path.samestat(os.fstat(descriptor), path.stat()):
                break
        os.close(descriptor)  # its last holder deleted the file after we had opened it
    try:
        yield held
    finally:
        if sys.platform == "win32":  # which deletes no file that anybody has open
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """Yield a hidden folder for files that will be moved into place.

    It is not one of tempfile's, because on Windows those pass on their owner-only permissions.
    """
    scratch = folder / f"{_SCRATCH}{secrets.token_hex(3)}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Move each file to a place that is free by then, and undo it all if one will not move."""
    with ExitStack() as undo:
        for source, target in moves:
            if os.path.lexists(target):
                raise FileExistsError(errno.EEXIST, "another file is in the way", str(target))
            new = [folder for folder in target.parents if not folder.exists()]
            undo.callback(remove_if_empty, new)
            target.parent.mkdir(parents=True, exist_ok=True)
            undo.callback(_move_back, source, target)
            source.replace(target)
        undo.pop_all()


def _move_back(source: Path, target: Path) -> None:
    if not os.path.lexists(source) and os.path.lexists(target):
        target.replace(source)


def unused(path: Path) -> Path:
    """Return a path, with -2, -3, … before its suffix if it is taken."""
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def edited_copy(path: Path) -> Path:
    """Return the name under which a changed file is kept, such as ``methods.edited.md``."""
    return unused(path.with_name(f"{path.stem}.edited{path.suffix}"))
