"""``synlib run``: one chapter, on the user's data, to a folder of results."""

import json
import re
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from synlib.core import InputError
from synlib.core.cluster import require_scheduler
from synlib.core.errors import require_count
from synlib.core.words import fold
from synlib.datasets.loaders import locate
from synlib.io.folders import claimed
from synlib.io.study.bids import emg_files
from synlib.io.study.folder import find_table, read_study
from synlib.processes import shielded
from synlib.publish.book.cache import code_digest
from synlib.publish.notebook.chapters import Chapter, find_chapter, reruns
from synlib.publish.notebook.execute import execute
from synlib.publish.run.outputs import RECORD, run_files
from synlib.publish.run.replacing import SUBFOLDERS, require_room, write_elsewhere, write_run
from synlib.publish.run.settings import differences, read_settings

_UNFINISHED = ".synlib-unfinished"
_CONDITIONS = ("condition", "base_condition", "reference_condition", "test_conditions")


def run_chapter(
    name: str,
    pairs: Iterable[tuple[str, str]],
    folder: Path,
    on_section: Callable[[int, int, str], None] | None = None,
    settings: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> tuple[dict[str, Any], list[str], list[str]]:
    """Run a chapter with parameters given as text, and with the rest from a file of `settings`.

    Return its ``results.json``, how it differs from the run that the file records, if any, and
    what was kept of the folder's earlier run.
    """
    chapter = find_chapter(name)
    pairs, introduction = list(pairs), ""
    given, earlier = _given(chapter, pairs, settings)
    if given.get("data") and None in given.values() and (names := _named_none(given["data"])):
        given, earlier = _given(chapter, pairs, settings, names)
    if given.get("data"):
        source = locate(given["data"])
        # The kernel starts in another folder, so a relative path would lead nowhere.
        given["data"] = str(source) if isinstance(source, Path) else source.name
        for rerun in reruns():
            if (rerun.chapter, rerun.data) == (chapter.name, given["data"]):
                introduction = rerun.introduction if len(given) == 1 else ""
                given = rerun.parameters | given
    elif given.get("rate_hz") is not None:
        raise InputError("rate_hz (--rate-hz) is the rate of a file. Give that file with --data.")
    unfinished = folder / _UNFINISHED / code_digest()[:16]
    environment = {"SYNLIB_UNFINISHED": str(unfinished)}
    environment["SYNLIB_PRINT"] = "1"
    if jobs is not None:
        require_count("--jobs", jobs)
        environment["SYNLIB_JOBS"] = str(jobs)
    if scheduler is not None:
        require_scheduler(scheduler)
        environment["SYNLIB_SCHEDULER"] = scheduler
    with claimed(folder, SUBFOLDERS):
        always = ["report.html", RECORD, "methods.md", "tables.xlsx", f"{chapter.name}.ipynb"]
        require_room(folder, always)
        try:
            with _relayed() as progress:
                environment["SYNLIB_PROGRESS"] = progress
                notebook = execute(chapter, given, on_section, environment)
        except BaseException as error:
            if any(unfinished.glob("*.json")):
                error.add_note("The finished fits are kept for the next run to this folder.")
            raise
        files = run_files(chapter, notebook, given, introduction)
        with shielded():  # so near the end, a request to stop is best met by finishing
            try:
                kept = write_run(files, folder)
            except InputError as error:
                raise InputError(f"{error}\n{write_elsewhere(files, folder)}") from None
            shutil.rmtree(folder / _UNFINISHED, ignore_errors=True)
    results = json.loads(files[RECORD])
    return results, differences(earlier, results) if earlier else [], kept


def _given(
    chapter: Chapter,
    pairs: list[tuple[str, str]],
    settings: Path | None,
    named_none: Collection[str] = (),
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the parameters that were set, and the record that they came from, if any."""
    given = chapter.convert(pairs, named_none)
    saved, earlier = read_settings(settings, chapter, given, named_none) if settings else ({}, {})
    return saved | given, earlier


def _named_none(data: str) -> list[str]:
    """Name the parameters for which a study has a value called 'none', as a condition may be."""
    folder = locate(data)
    if not (isinstance(folder, Path) and folder.is_dir()):
        return []
    if not (find_table(folder, "recordings") or emg_files(folder)):
        return []
    study = read_study(folder)
    levels = {
        "participant": study.people,
        "visit": study.visits,
        "reference_group": study.groups,
        **dict.fromkeys(_CONDITIONS, study.conditions),
    }
    return [name for name, values in levels.items() if "none" in map(fold, values)]


@contextmanager
def _relayed() -> Iterator[str]:
    """Yield the name of a file, and copy what the kernel writes there to standard error."""
    done = threading.Event()

    def relay(path: Path) -> None:
        with path.open(encoding="utf-8", errors="replace", newline="") as file:
            finished, on_screen, due = False, sys.stderr.isatty(), 0.0
            while not finished:
                finished, text = done.wait(0.2), file.read()
                if not on_screen:  # a log wants a line now and then, not a moving bar
                    bars = re.findall(r"\r(\S[^\r\n]*? left) *$", text)  # if it is still showing
                    bars = bars if time.monotonic() >= due else []
                    due = time.monotonic() + 5 if bars else due
                    notices = re.findall(r"(\S[^\r\n]*?) *\r?\n", text)
                    text = "".join(f"{line}\n" for line in [*notices, *bars])
                with suppress(OSError):  # the terminal has been closed
                    print(text, end="", file=sys.stderr, flush=True)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        (path := Path(scratch, "progress")).touch()
        thread = threading.Thread(target=relay, args=[path], daemon=True)
        thread.start()
        try:
            yield str(path)
        finally:
            done.set()
            thread.join()
