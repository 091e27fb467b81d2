"""``synlib build``: execute the chapters and their reruns, and hand the pages to Jupyter Book."""

import argparse
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from nbformat import NotebookNode

from synlib.core import InputError
from synlib.core.resources import IN_CHECKOUT, ROOT, read_yaml
from synlib.datasets.catalog import data_set
from synlib.io.folders import writing_to
from synlib.io.study.folder import find_table
from synlib.publish.book.cache import executed, site_digest
from synlib.publish.book.repository import repository_url
from synlib.publish.book.staging import stage
from synlib.publish.notebook.chapters import Job, Rerun, chapters, reruns
from synlib.publish.notebook.execute import ChapterError
from synlib.publish.slides.deck import deck

_MARKER = ".synlib-build"


def build(out: Path, parser: argparse.ArgumentParser, require_data: bool = False) -> Path:
    """Build the site in ``out/html`` and return its first page. A failure leaves the old site."""
    root = _find_book()
    present, absent = _sort_reruns(reruns(root), require_data)
    repository_url(read_yaml(root / "_config.yml"))  # refused now, and not after the long part
    _claim(out)
    known = chapters(root)
    jobs = [Job(chapter) for chapter in known.values()]
    jobs += [Job(known[rerun.chapter], rerun) for rerun in present]

    @contextmanager
    def stopping_at(job: Job) -> Iterator[None]:
        try:
            yield
        except (ChapterError, InputError, LookupError) as error:
            pool.shutdown(wait=False, cancel_futures=True)
            kind = InputError if isinstance(error, InputError) else ChapterError
            raise kind(f"{job.name}: {error}") from None

    def run(job: Job) -> NotebookNode:
        start = time.perf_counter()
        with stopping_at(job):
            notebook, fresh = executed(
                job.chapter, job.parameters, out / "executed" / f"{job.name}.ipynb"
            )
        took = f"executed in {time.perf_counter() - start:.0f} s" if fresh else "unchanged"
        print(f"  {job.name}: {took}")
        return notebook

    notebooks, decks = {}, {}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:  # each thread waits on a kernel
        # Studies are the slowest, and one that started last would leave the other cores idle.
        order = sorted(jobs, key=lambda job: job.chapter.path.parent.name != "studies")
        for job, notebook in zip(order, pool.map(run, order), strict=True):
            notebooks[job.name] = notebook
            if not job.rerun:  # here, it shares the time of the chapters that are still running
                with stopping_at(job):
                    decks[job.name] = deck(notebook, root / "book" / "references.bib")
    source, scratch = out / "source", out / "sphinx"
    for folder in (source, scratch):  # Sphinx repeats no warning from a page that it has cached
        shutil.rmtree(folder, ignore_errors=True)
    stage(root, source, [(job, notebooks[job.name]) for job in jobs], decks, absent, parser)
    digest, record = site_digest(source), out / "html" / _MARKER
    if not record.is_file() or record.read_text(encoding="utf-8") != digest:
        _jupyter_book(source, scratch)
        shutil.rmtree(out / "html", ignore_errors=True)
        (scratch / "_build" / "html").replace(out / "html")
        record.write_text(digest, encoding="utf-8")  # only a build without warnings gets here
    for rerun in absent:
        how = "see the book's page on data" if rerun.by_hand else data_set(rerun.data).command
        print(f"Left out: {rerun.chapter} on {rerun.data}. To add it: {how}")
    return out / "html" / "index.html"


def _find_book() -> Path:
    here = Path.cwd()
    root = here if (here / "book" / "reruns.yml").is_file() else ROOT
    if root == ROOT and not IN_CHECKOUT:
        raise InputError(f"{here}: the book is not here. Run 'synlib build' in its checkout.")
    if importlib.util.find_spec("jupyter_book") is None:
        raise InputError(
            'Jupyter Book is not installed. In the checkout, run: pip install ".[book]"'
        )
    return root


def _sort_reruns(listed: list[Rerun], require_data: bool) -> tuple[list[Rerun], list[Rerun]]:
    absent = [rerun for rerun in listed if not _on_disk(rerun)]
    sets = [data_set(rerun.data) for rerun in absent if not rerun.by_hand]
    needed = [entry for entry in sets if not entry.optional]
    if require_data and needed:
        commands = "\n".join(dict.fromkeys(f"  {entry.command}" for entry in needed))
        raise InputError(f"--require-data is set, but data sets are missing. Run:\n{commands}")
    return [rerun for rerun in listed if rerun not in absent], absent


def _on_disk(rerun: Rerun) -> bool:
    if not rerun.by_hand:
        return data_set(rerun.data).present
    folder = Path(rerun.source)
    return folder.is_dir() and find_table(folder, "recordings") is not None


def _claim(out: Path) -> None:
    """Make sure that the folders which a build empties are a build's own."""
    if not (out / _MARKER).exists():
        for name in ("html", "source", "sphinx", "executed"):
            if (out / name).exists():
                raise InputError(
                    f"{out / name}: it is in the way, and no earlier build wrote it. "
                    "Move it, or choose another folder with --out."
                )
    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        (out / _MARKER).touch()


def _jupyter_book(source: Path, scratch: Path) -> None:
    code = "import gc; gc.set_threshold(10**5); from jupyter_book.cli.main import main; main()"
    launch = [sys.executable, "-c", code]  # it makes millions of objects, and frees few
    options = ["--path-output", str(scratch), "--warningiserror", "--keep-going", "--quiet"]
    done = subprocess.run(
        [*launch, "build", str(source), *options],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONUTF8": "1"},
    )
    if done.returncode:
        warnings = re.sub(r"\x1b\[[\d;]*m", "", done.stderr.partition("Traceback")[0]).strip()
        raise ChapterError(f"Jupyter Book found faults:\n{warnings or done.stderr}")
