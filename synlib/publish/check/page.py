"""``synlib check --report``: one HTML file that draws every recording."""

import hashlib
import os
import sys
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

from tqdm import tqdm

from synlib.analysis.preparation.study_check import StudyCheck
from synlib.core import InputError
from synlib.core.words import count, listing
from synlib.io.folders import edited_copy, try_writing
from synlib.plot.fonts import missing_font
from synlib.plot.sheet import DROPPED, Sheet, draw, pages
from synlib.publish.check.entries import Entry, entries
from synlib.publish.run.provenance import sha256

# A file that starts in this way is an earlier report, and may be replaced.
_OPENING = '<!DOCTYPE html>\n<html lang="en">\n<!-- written by synlib check -->\n'
_STYLES = [Path(__file__).parents[1] / "run" / "report.css", Path(__file__).with_name("page.css")]
_MOST_SHOWN = 8
_KEY = """<h2>How to read the pictures</h2>
<p>On the left are the samples before any filter. Each channel has its own scale, and its range
from lowest to highest stands beside it. Green marks are events, and blue ticks under a trace are
missing samples. The cycles are numbered as <code>exclusions.csv</code> numbers them. A dropped
cycle is shaded and has × before its number, and a box shows the channel that was at fault. A word
under a channel's name says that it was dropped or flagged.</p>
<p>On the right, the envelopes of all the cycles lie over each other. Those that a run keeps are
solid blue, those that it drops are dashed orange, and any beyond <code>n_cycles</code> are grey.
Behind a recording of fewer than five cycles lie, in pale grey, the participant's kept cycles from
other recordings of that condition.</p>
"""


def require_target(path: Path) -> None:
    """Refuse a place where the report cannot go, or where it would replace another file."""
    try:
        if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
            raise InputError(f"{path}: the report is one HTML file. Give a name like check.html.")
        if path.exists() and not _is_report(path):
            raise InputError(
                f"{path}: it exists, and is not a report of synlib check. Give another name."
            )
        if path.exists():
            path.open("a").close()
        try_writing(Path(os.path.realpath(path)).parent, len(os.fsencode(path.name)))
    except OSError as error:
        raise _unwritable(path, error) from None


def write_page(
    path: Path, title: str, said: Mapping[str, Sequence[str]], checked: StudyCheck | None
) -> None:
    """Write the lists in `said` and then each recording. An earlier report stays until the end."""
    draft = path.resolve().with_name(f".synlib-check-{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.writelines(_page(title, said, checked))
        seal = _seal(sha256(draft))
        with draft.open("ab") as ending:
            ending.write(seal)
        require_target(path)
        if path.exists() and not _is_as_written(path):
            kept = path.resolve().replace(edited_copy(path.resolve()))
            print(
                f"{path.name} may hold changes of yours, so it is kept as {kept}", file=sys.stderr
            )
        draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _seal(checksum: str) -> bytes:
    return f"<!-- SHA-256 of all above: {checksum} -->\n".encode()


def _is_as_written(path: Path) -> bool:
    page, end, seal = path.read_bytes().rpartition(b"</html>\n")
    return seal == _seal(hashlib.sha256(page + end).hexdigest())


def _is_report(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open(encoding="utf-8", errors="replace") as file:
        return file.read(len(_OPENING)) == _OPENING


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: the report cannot be written there ({error.strerror}). "
        "Give a file in a folder that exists, and that you may write to."
    )


def _page(
    title: str, said: Mapping[str, Sequence[str]], checked: StudyCheck | None
) -> Iterator[str]:
    style = "".join(path.read_text(encoding="utf-8") for path in _STYLES)
    yield (
        f'{_OPENING}<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n'
        f"<title>The recordings of {escape(title)}</title>\n<style>\n{style}</style>\n</head>\n"
        f'<body>\n<main>\n<p class="kicker">synlib check</p>\n'
        f"<h1>The recordings of {escape(title)}</h1>\n"
    )
    for heading, lines in said.items():
        if lines:
            yield f"<h2>{heading}</h2>\n{_list(lines, 30)}"
    if checked:
        listed = entries(checked)
        yield from _contents(listed)
        yield _KEY
        undrawn: set[str] = set()
        for number, entry in enumerate(tqdm(listed, "Drawing", delay=2, disable=None, leave=False)):
            yield from _section(number + 1, entry, checked, undrawn)
    yield "</main>\n</body>\n</html>\n"


def _contents(listed: Sequence[Entry]) -> Iterator[str]:
    n_doubtful = sum(any(entry.rank) for entry in listed)
    lead = "The checks doubt no recording. They can miss a fault, so look at each."
    if n_doubtful:
        lead = f"The checks doubt {n_doubtful} of {count(len(listed), 'recording')}, listed first."
    yield f'<h2 id="contents">Contents</h2>\n<p>{lead}</p>\n<nav><ol>\n'
    for number, entry in enumerate(listed, 1):
        verdict = escape(entry.verdict)
        verdict = f"<strong>{verdict}</strong>" if any(entry.rank) else verdict
        yield f'<li><a href="#r{number}">{escape(entry.name)}</a>: {verdict}</li>\n'
    yield "</ol></nav>\n"


def _section(number: int, entry: Entry, checked: StudyCheck, undrawn: set[str]) -> Iterator[str]:
    trial = entry.trial
    labels = {name: getattr(trial, name) for name in ("participant", "condition", "visit", "trial")}
    design = ", ".join(f"{name} {value}" for name, value in labels.items() if value)
    yield (
        f'<section id="r{number}">\n<h2>{escape(entry.name)}</h2>\n<p class="kicker">'
        f'{escape(f"P{design[1:]} ({entry.verdict})")}. <a href="#contents">Contents</a></p>\n'
    )
    yield _list(entry.messages)
    if entry.unread:
        yield f"<p>{escape(entry.unread)}</p>\n"
    for view, sheet in () if entry.unread else entry.sheets(checked):
        side = f"The {view.side} side" if view and view.side else ""
        if side:
            yield f"<h3>{side}</h3>\n"
        names = [*sheet.recording.channels, *(event.label for event in sheet.recording.events)]
        if sentence := missing_font(names, undrawn):
            yield f"<p><strong>{escape(sentence)}</strong></p>\n"
        for page in pages(sheet):
            png, width, height = draw(page)
            yield (
                f'<div class="picture"><img width="{width}" height="{height}" loading="lazy" '
                f'alt="{escape(_described(entry.name, side, page))}" '
                f'src="data:image/png;base64,{b64encode(png).decode()}"></div>\n'
            )
        if view and entry.views:
            yield _list(view.remarks() or ["Nothing was dropped or flagged."])
        else:
            yield _list(["The quality checks did not reach it. The top of this page says why."])
        yield (
            "<details><summary>How to exclude it</summary>\n<p>Put the header and the row that you "
            "need in <code>exclusions.csv</code>, beside <code>recordings.csv</code>. A cell may "
            "hold several cycles, as in <code>5-7</code>.</p>\n"
            f"<pre>{escape(entry.exclusion_rows(view, sheet))}</pre></details>\n"
        )
    yield "</section>\n"


def _described(name: str, side: str, sheet: Sheet) -> str:
    """Return a picture's alternative text."""
    channels = [
        f"{c} ({sheet.marks[c]})" if c in sheet.marks else c for c in sheet.recording.channels
    ]
    subject = f"{name}, {side.lower()}" if side else name
    text = f"{subject}: the traces of {listing(channels, most=64)}"
    if sheet.cycles:
        text += f", and the envelopes of {count(len(sheet.cycles), sheet.noun)}"
    dropped = [cycle.number for cycle in sheet.cycles if cycle.fate == DROPPED]
    return f"{text}. Dropped: {listing(dropped)}." if dropped else f"{text}."


def _list(lines: Iterable[str], most: int = _MOST_SHOWN) -> str:
    """Return a list, with all but its first items folded away if it is long."""
    items = [f"<li>{escape(line)}</li>\n" for line in lines]
    if len(items) <= most + 2:
        return f"<ul>\n{''.join(items)}</ul>\n" if items else ""
    return (
        f"<ul>\n{''.join(items[:most])}</ul>\n<details><summary>{len(items) - most} more</summary>"
        f"<ul>\n{''.join(items[most:])}</ul></details>\n"
    )
