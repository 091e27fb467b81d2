"""``synlib build --pdf``: have a browser print the built book. MathJax sets the equations."""

import io
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from playwright.sync_api import Error, sync_playwright
from pypdf import PdfReader, PdfWriter

from synlib.core import InputError
from synlib.core.resources import read_yaml
from synlib.io.folders import writing_to
from synlib.publish.book.paper import Entry, document
from synlib.publish.notebook.execute import ChapterError

_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "microsoft-edge")
_INSTALLED = {
    "darwin": [
        f"/Applications/{name}.app/Contents/MacOS/{name}"
        for name in ("Google Chrome", "Chromium", "Microsoft Edge")
    ],
    "win32": [
        r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
        r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
    ],
}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_TYPESET = "window.MathJax?.startup?.promise?.then(() => document.fonts.ready).then(() => true)"
# A browser would shrink every page to fit the widest thing in the document.
_FIT_TABLES = """() => {
    const tables = [...document.querySelectorAll('table')];
    const scales = tables.map(table => table.parentElement.clientWidth / table.offsetWidth);
    tables.forEach((table, i) => { if (scales[i] < 1) table.style.zoom = 0.98 * scales[i]; });
}"""
_NUMBER = "(blanks, numbers) => blanks.forEach((blank, i) => blank.textContent = numbers[i])"


def find_browser() -> str:
    """Return the program that will print: the one in ``SYNLIB_CHROMIUM``, or the first found."""
    named = os.environ.get("SYNLIB_CHROMIUM")
    usual = [*_COMMANDS, *map(os.path.expandvars, _INSTALLED.get(sys.platform, []))]
    for name in [named] if named else usual:
        if program := shutil.which(name):
            return program
    cause = f"SYNLIB_CHROMIUM names '{named}', which is no program" if named else "none was found"
    raise InputError(
        f"The PDF is printed by Chrome, Chromium or Edge, but {cause}. Install one, or give its "
        "path in the variable SYNLIB_CHROMIUM."
    )


def write_pdf(build: Path, path: Path, browser: str) -> Path:
    """Print the site in a build's folder to `path`, with page numbers and bookmarks."""
    toc, config = (read_yaml(build / "source" / name) for name in ("_toc.yml", "_config.yml"))
    text, entries = document(build / "html", toc, config)
    source, unfinished = build / "sphinx" / "paper.html", path.with_suffix(".part")
    with writing_to(build):
        source.parent.mkdir(exist_ok=True)
        source.write_text(text, encoding="utf-8")
    try:
        with sync_playwright() as playwright:
            tab = playwright.chromium.launch(executable_path=browser, args=_QUIET).new_page()
            printed = _printed(tab, source, entries)
    except Error as error:
        cause = error.message.splitlines()[0]
        raise ChapterError(f"{browser} could not print the book: {cause}") from None
    book = PdfWriter(printed, incremental=True)
    parents: dict[int, Any] = {}
    for entry, number in zip(entries, _page_numbers(printed, entries), strict=True):
        parents[entry.depth] = book.add_outline_item(
            title=entry.title, page_number=number - 1, parent=parents.get(entry.depth - 1)
        )
    book.add_metadata({"/Author": config["author"]})
    book.page_mode = "/UseOutlines"
    with writing_to(build):
        book.write(unfinished)
        unfinished.replace(path)
    return path


def _printed(tab: Any, source: Path, entries: list[Entry]) -> PdfReader:
    """Print twice: first without pictures, to learn the page numbers for the contents."""
    tab.set_default_timeout(0)
    tab.emulate_media(media="print")
    tab.goto(source.as_uri())
    tab.wait_for_function(_TYPESET, timeout=300_000)
    tab.evaluate(_FIT_TABLES)
    blank = tab.add_style_tag(content="img { visibility: hidden }")
    draft = PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True)))
    blank.evaluate("style => style.remove()")
    tab.eval_on_selector_all("nav a span", _NUMBER, _page_numbers(draft, entries))
    return PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True, print_background=True)))


def _page_numbers(printed: PdfReader, entries: list[Entry]) -> list[int]:
    places = printed.named_destinations
    return [(printed.get_destination_page_number(places[f"/{x.anchor}"]) or 0) + 1 for x in entries]
