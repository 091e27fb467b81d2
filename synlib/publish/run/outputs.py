"""The files of one run."""

import base64
import copy
import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from synlib.core.resources import ROOT
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.notebook.citations import Citations
from synlib.publish.notebook.jupyter import readable, relinked
from synlib.publish.notebook.pages import Page, shown
from synlib.publish.run.provenance import sha256, versions
from synlib.publish.run.report import to_html
from synlib.publish.run.workbook import workbook

FORMAT_VERSION = 1
RECORD = "results.json"
BIBLIOGRAPHY = ROOT / "book" / "references.bib"


def attachments(name: str, notebook: NotebookNode, bibliography: Path) -> dict[str, bytes]:
    """Return the figures, tables, paragraphs and notebook, by their paths in a run."""
    files: dict[str, bytes] = {}
    for output in shown(notebook):
        record = output.metadata.synlib
        files |= {path: text.encode() for path, text in record.get("files", {}).items()}
        if record.kind == "figure":
            images = {"png": output.data["image/png"]} | {
                x: record[x] for x in ("png", "pdf") if x in record
            }
            files |= {f"figures/{record.name}.{x}": base64.b64decode(y) for x, y in images.items()}
            files[f"figures/{record.name}.svg"] = record.svg.encode()
            for number, png in enumerate(record.get("slider", {}).get("frames", [])):
                files[f"figures/{record.name}-{number}.png"] = base64.b64decode(png)
    for kind in ("methods", "results"):
        texts = [output.data["text/plain"] for output in shown(notebook, kind)]
        paragraphs = [_as_markdown(paragraph) for text in texts for paragraph in text.split("\n\n")]
        if paragraphs or kind == "methods":
            files[f"{kind}.md"] = "\n\n".join([f"# {kind.title()}", *paragraphs]).encode() + b"\n"
    files[f"{name}.ipynb"] = readable(notebook, bibliography)
    return files


def run_files(
    chapter: Chapter, notebook: NotebookNode, given: Mapping[str, Any], introduction: str = ""
) -> dict[str, bytes]:
    """Return everything that `synlib run` writes."""
    files = attachments(chapter.name, notebook, BIBLIOGRAPHY)
    kinds = {
        k: v
        for output in shown(notebook)
        for k, v in output.metadata.synlib.get("kinds", {}).items()
    }
    files["tables.xlsx"] = workbook({x: files[f"tables/{x}.csv"].decode() for x in kinds}, kinds)
    parameters = {name: p.default for name, p in chapter.settings.items()} | dict(given)
    model = NotebookNode(name="", simulated=True, recipe={}, inputs={})
    [data] = [output.metadata.synlib for output in shown(notebook, "data")] or [model]
    findings, numbered = list(shown(notebook, "finding")), shown(notebook, "finding", "numbers")
    page = Page(_unlinked(notebook), Citations(BIBLIOGRAPHY), _embedded, chapter.takes_data)
    title = f"Muscle-synergy report: {data.name}" if chapter.takes_data else chapter.title
    markdown = page.markdown(_as_markdown(title), relinked(introduction))
    kicker, footer = f"{chapter.name} · {chapter.title}", made_with(parameters["seed"])
    files["report.html"] = to_html(markdown, title, kicker, footer).encode()
    if not chapter.takes_data and not any(shown(notebook, "methods")):
        files["methods.md"] += f"\n{_as_markdown(_lesson_methods(chapter))} {footer}\n".encode()
    files_given = [name for name in given if name.endswith("_file") and given[name]]
    results = {
        "format_version": FORMAT_VERSION,
        "chapter": chapter.name,
        "simulated": data.simulated,
        "parameters": parameters,
        "recipe": data.recipe,
        "seed": parameters["seed"],
        "versions": versions(),
        "inputs": {**data.inputs, **{name: sha256(Path(given[name])) for name in files_given}},
        "headline": {
            k: v for output in numbered for k, v in output.metadata.synlib.numbers.items()
        },
        "findings": [output.data["text/plain"] for output in findings],
        "left_out": [output.data["text/plain"] for output in shown(notebook, "left_out")],
    }
    return with_record(files, results)


def with_record(files: Mapping[str, bytes], results: Mapping[str, Any]) -> dict[str, bytes]:
    """Add ``results.json``: the results, and each file's name and checksum, its own included."""
    checksums = {name: hashlib.sha256(files[name]).hexdigest() for name in sorted(files)}
    record = {**results, "outputs": sorted(files), "checksums": checksums}
    checksums[RECORD] = record_checksum(record)
    return {**files, RECORD: json.dumps(record, indent=2, ensure_ascii=False).encode() + b"\n"}


def record_checksum(record: Mapping[str, Any]) -> str:
    """Return the checksum of a record, leaving out the place where that is written."""
    checksums = {**record["checksums"], RECORD: None}
    return hashlib.sha256(json.dumps({**record, "checksums": checksums}).encode()).hexdigest()


def _lesson_methods(chapter: Chapter) -> str:
    return (
        f"We ran synlib's lesson “{chapter.title}”, which takes no recordings from its user. Its "
        "report describes each model, and says which findings are simulated."
    )


def made_with(seed: int) -> str:
    """Return the line that closes a page."""
    packages = ", ".join(f"{name} {version}" for name, version in versions().items())
    return f"Computed with seed {seed} and {packages}."


def write_files(files: Mapping[str, bytes], folder: Path) -> None:
    """Write files by their relative paths."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _embedded(output: NotebookNode) -> str:
    return "data:image/png;base64," + output.data["image/png"].strip()


def _as_markdown(words: str) -> str:
    """Escape what Markdown would act on, and leave heel_strike as it is."""
    return re.sub(
        r"([\\`*\[\]$]|<(?! )|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(words.split())
    )


def _unlinked(notebook: NotebookNode) -> NotebookNode:
    """A report stands alone, so a link to another page of the book keeps only its words."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = relinked(cell.source)
    return notebook
