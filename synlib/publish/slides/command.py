"""The decks of ``synlib course``. Their figures come from running each lesson."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nbformat import NotebookNode

from synlib.core.resources import ROOT
from synlib.core.words import count
from synlib.io.folders import move_all, scratch_in, writing_to
from synlib.publish.book.cache import fingerprint, recorded
from synlib.publish.notebook.chapters import Chapter, chapters
from synlib.publish.notebook.execute import execute
from synlib.publish.run.outputs import BIBLIOGRAPHY
from synlib.publish.slides.deck import deck


def write_decks(folder: Path) -> None:
    """Write each chapter's deck as soon as it is ready. One that is there already is kept."""
    known = chapters()
    wanted = [chapter for name, chapter in known.items() if not (folder / f"{name}.pptx").exists()]
    if wanted:
        print("Running the lessons for their slides, which takes minutes (--no-slides skips this):")
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))  # each thread waits on a kernel
    try:
        for chapter, notebook in zip(wanted, pool.map(_lesson, wanted), strict=True):
            path, content = folder / f"{chapter.name}.pptx", deck(notebook, BIBLIOGRAPHY)
            if path.exists():  # somebody has put it there meanwhile
                continue
            # A deck that was cut short must not pass for a whole one.
            with writing_to(folder), scratch_in(folder.parent) as scratch:
                (scratch / path.name).write_bytes(content)
                move_all([(scratch / path.name, path)])
            print(f"  {path}")
    finally:
        pool.shutdown(cancel_futures=True)
    if kept := len(known) - len(wanted):
        print(f"Kept {count(kept, 'deck')} in {folder}. Delete one to have it made again.")


def _lesson(chapter: Chapter) -> NotebookNode:
    """Return the executed lesson, from the book's last build if that is up to date."""
    built = ROOT / "_build" / "executed" / f"{chapter.name}.ipynb"
    return recorded(built, fingerprint(chapter, {})) or execute(chapter, {})
