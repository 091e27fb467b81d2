"""Lay out the folder that Jupyter Book reads: the prose, a page a run, and the contents."""

import argparse
import re
import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode

from synlib.core.resources import read_yaml
from synlib.publish.book import reference
from synlib.publish.book.claims import gathered_claims
from synlib.publish.book.discussion import Results, written
from synlib.publish.book.gallery import gallery
from synlib.publish.book.repository import binder_url, repository_url
from synlib.publish.course import student_copy
from synlib.publish.notebook import markup
from synlib.publish.notebook.chapters import Job, Rerun
from synlib.publish.notebook.citations import Citations
from synlib.publish.notebook.execute import ChapterError
from synlib.publish.notebook.jupyter import readable, with_install
from synlib.publish.notebook.pages import Page, shown
from synlib.publish.run.outputs import attachments, made_with, write_files

_TEMPLATES = ("conclusions", "discussions")


def stage(
    root: Path,
    source: Path,
    done: list[tuple[Job, NotebookNode]],
    decks: Mapping[str, bytes],
    absent: list[Rerun],
    parser: argparse.ArgumentParser,
) -> None:
    """Write the book's source folder. `parser` is the command line's, for its reference."""
    shutil.copytree(root / "book", source / "book", ignore=shutil.ignore_patterns(*_TEMPLATES))
    runs = {job.name: Results(notebook) for job, notebook in done}
    config = read_yaml(root / "_config.yml")
    if repository := repository_url(config):
        link = f' <a href="{repository}">Source repository</a>.'
        config["sphinx"]["config"]["html_theme_options"]["extra_footer"] += link
    jobs = [job for job, _ in done]
    chapters = [job.chapter for job in jobs if not job.rerun]
    cited = read_yaml(root / "CITATION.cff")
    files = {
        "_config.yml": yaml.safe_dump(config),
        "_toc.yml": yaml.safe_dump(_contents(read_yaml(root / "_toc.yml"), jobs)),
        "book/_citation.md": reference.citation(cited, config["copyright"], repository),
        "book/_claims.md": gathered_claims(done, runs, root / "book"),
        "book/_commands.md": reference.commands(parser),
        "book/_data_sets.md": reference.data_sets(jobs, absent),
        "book/_gallery.md": gallery(done),
        "book/_parameters.md": reference.parameters(chapters),
        "book/_timings.md": reference.timings(chapters),
    }
    bibliography = root / "book" / "references.bib"
    install = f"{repository}/blob/HEAD/book/install.md" if repository else "../../book/install.md"
    for job, notebook in done:
        _require_passed_checks(job, notebook)
        path = root / "book" / "discussions" / f"{job.name}.md"
        discussion = written(path, runs, runs[job.name]) if path.is_file() else ""
        try:
            saved = attachments(job.chapter.name, with_install(notebook, install), bibliography)
            text = _page(job, notebook, Citations(bibliography), discussion, jobs)
        except LookupError as error:
            raise ChapterError(f"{job.name}: {error}") from None
        if not job.rerun:
            student = with_install(student_copy(job.chapter), install)
            saved[f"{job.name}-student.ipynb"] = readable(student, bibliography)
            saved[f"{job.name}.pptx"] = decks[job.name]
        write_files(saved, source / "book" / "_static" / "results" / job.name)
        files[f"{job.page}.md"] = f"{text}\n{_footer(job, sorted(saved), repository)}\n"
    write_files({name: text.encode() for name, text in files.items()}, source)


def _require_passed_checks(job: Job, notebook: NotebookNode) -> None:
    for output in shown(notebook, "check"):
        if not output.metadata.synlib.passed:
            raise ChapterError(
                f"{job.name}: a solution fails its check. {output.data['text/plain']}"
            )


def _results(job: Job) -> str:
    return f"../../_static/results/{job.name}"


def _page(
    job: Job, notebook: NotebookNode, citations: Citations, discussion: str, jobs: list[Job]
) -> str:
    page = Page(
        notebook,
        citations,
        lambda output: f"{_results(job)}/figures/{output.metadata.synlib.name}.png",
        report=job.rerun is not None,
    )
    if job.rerun:
        command = shlex.join(["synlib", "run", job.chapter.name, "--data", job.rerun.data])
        command = "synlib run" if job.rerun.by_hand else command
        lead = (
            f"{job.rerun.introduction}\nThis page is the chapter [{job.chapter.title}]"
            f"({job.chapter.name}.md) without its lesson, as `{command}` reports it."
        )
        lead += " It ends with [a discussion](#discussion)." if discussion else ""
        text = page.markdown(job.rerun.title, lead, discussion)
    else:
        text = _with_links(page.markdown(), job, jobs)
        text = text.replace("\n## Exercises\n", f"\n## Exercises\n\n{_how_to_start(job)}\n")
    text = re.sub(
        r"<code>(tables/[\w-]+\.csv)</code>", rf'<a href="{_results(job)}/\1" download>\1</a>', text
    )
    # Chapters link to each other's notebooks, which works in JupyterLab; here they are pages.
    return re.sub(r"(\]\([\w./-]+)\.ipynb", r"\1.md", text)


def _how_to_start(lesson: Job) -> str:
    notebook = f"{_results(lesson)}/{lesson.name}-student.ipynb"
    return (
        "To work on these, [install `synlib`](../../book/install.md) and open "
        f'<a href="{notebook}" download>this chapter\'s notebook</a>. It has a check that tells '
        "you whether your code is right."
    )


def _with_links(text: str, lesson: Job, jobs: list[Job]) -> str:
    """Point a lesson, just before its summary, to those of its real-data pages that were built."""
    links = [
        f"[{job.rerun.title}]({job.name}.md)"
        for job in jobs
        if job.rerun and job.chapter == lesson.chapter
    ]
    if not links:
        return text
    before, heading, after = text.partition("\n## Summary\n")
    line = f"**See this analysis on real recordings.** {' · '.join(links)}"
    return f"{before}\n{line}\n{heading}{after}"


def _footer(job: Job, saved: list[str], repository: str) -> str:
    """Return the page's downloads, and what made it."""

    def download(path: str, words: str = "") -> str:
        return f'<a href="{_results(job)}/{path}" download>{words or Path(path).name}</a>'

    name = job.chapter.name
    notebook = [download(f"{name}.ipynb", "as executed for this page")]
    if not job.rerun:
        notebook.append(download(f"{name}-student.ipynb", "with the exercises left to do"))
    if repository:
        script = f"notebooks/{job.chapter.path.parent.name}/{name}.py"
        notebook.append(f'<a href="{repository}/blob/HEAD/{script}">its source</a>')
        notebook.append(f'<a href="{binder_url(repository, name)}">the lesson on Binder</a>')
    tables = [download(path) for path in saved if path.startswith("tables/")]
    heading = "Tables"
    if job.chapter.takes_data:
        heading += " and methods"
        tables += [download(path) for path in saved if path.endswith(".md")]
    seed = job.parameters.get("seed", job.chapter.parameters["seed"].default)
    notebook.append('<a href="../../book/install.html">how to install and open it</a>')
    lines = [
        f"<strong>Notebook:</strong> {' · '.join(notebook)}",
        f"<strong>{heading}:</strong> {' · '.join(tables)}",
        made_with(seed),
    ]
    if not job.rerun:
        lines.insert(1, f"<strong>Slides:</strong> {download(f'{name}.pptx')}, to show or to edit")
    return "## Downloads\n\n" + markup.box("footer", "".join(f"<p>{line}</p>" for line in lines))


def _contents(node: Any, jobs: list[Job]) -> Any:
    """Return the table of contents with each rerun under its chapter."""
    if isinstance(node, list):
        return [_contents(item, jobs) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _contents(value, jobs) for key, value in node.items()}
    reruns = [job for job in jobs if job.rerun and Job(job.chapter).page == node.get("file")]
    return node | {"sections": [{"file": job.page} for job in reruns]} if reruns else node
