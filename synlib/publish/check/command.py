"""``synlib check``: what was read, what is wrong with it, and what can be run on it."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from synlib.analysis.preparation.study_check import check_study
from synlib.core import InputError
from synlib.core.errors import Problems
from synlib.core.words import count, listing, quoted, span
from synlib.datasets.loaders import load, locate
from synlib.io.study.finding import unlisted
from synlib.io.study.folder import find_table, read_what_can_be
from synlib.publish.check.advice import advise, choices

Report = dict[str, Any]


def check(data: str) -> Report:
    """Return what ``synlib check --json`` prints. A lone file that cannot be read is refused."""
    place, problems = locate(data), Problems()
    is_folder = isinstance(place, Path) and place.is_dir()
    study = (
        read_what_can_be(place, problems) if isinstance(place, Path) and is_folder else load(data)
    )
    if study is None:
        return refusal(problems)
    found = check_study(study)
    if not is_folder and not found.recordings:
        raise InputError(found.errors[0])
    listed = isinstance(place, Path) and is_folder and find_table(place, "recordings")
    if listed and (omitted := unlisted(listed.parent, study.files)):
        found.warnings.append(
            f"{listing(omitted, most=4)}: not in {listed.name}, so a run leaves "
            + ("them out." if omitted[1:] else "it out.")
        )
    report = {
        "participants": dict(zip(study.people, study.participants["group"], strict=True)),
        "recordings": found.recordings,
        "errors": [*problems, *found.errors],
        "warnings": found.warnings,
        "choices": choices(found),
        "chapters": advise(found, data),
    }
    if not is_folder and len(study.trials) == len(found.recordings) == 1:
        # The file was read, which is all that was asked. The rest says why no chapter is listed.
        report |= found.recordings[0] | {"errors": [], "warnings": [*found.errors, *found.warnings]}
    return report


def refusal(errors: list[str]) -> Report:
    """Return the report on data of which nothing could be read."""
    return {"recordings": [], "errors": errors, "warnings": [], "choices": {}, "chapters": []}


def as_text(report: Report) -> str:
    """Lay a report out for a terminal."""
    sections = {
        "Read": list(_read(report)),
        "Channels": list(_channels(report["recordings"])),
        "Mend these before a run": [
            _wrap(text, f"{i}. ") for i, text in enumerate(report["errors"], 1)
        ],
        "Worth a look": [_wrap(text, "- ") for text in _grouped(report["warnings"])],
    }
    if not report["errors"]:
        sections["Chapters"] = [
            f"  {own['command']}"
            if own["command"]
            else _wrap(f"Not {own['chapter']}: {own['reason']}.")
            for own in sorted(report["chapters"], key=lambda own: not own["command"])
        ]
        used = " ".join(own["command"] or "" for own in report["chapters"])
        sections["Your choices"] = [
            _wrap(
                f"{name.upper()}: {'some' if name.endswith('s') else 'one'} of "
                f"{quoted(options, 40)}"
            )
            if options[1:]
            else _wrap(f"{name.upper()}: {quoted(options)}")
            for name, options in report["choices"].items()
            if f"-p {name} " in used
        ]
    return "\n\n".join("\n".join([title, *lines]) for title, lines in sections.items() if lines)


def _read(report: Report) -> Iterator[str]:
    if not (recordings := report["recordings"]):
        return
    seconds = span([own["n_samples"] / own["rate_hz"] for own in recordings], ".3g")
    rates = span([own["rate_hz"] for own in recordings], ".6g")
    what = recordings[0]["file"] if len(recordings) == 1 else count(len(recordings), "recording")
    yield _wrap(f"{what}: {seconds} s at {rates} Hz")
    if len(recordings) > 1:
        groups = Counter(report["participants"].values())
        people = count(len(report["participants"]), "participant")
        yield _wrap(f"{people}: {listing(f'{n} in {quoted([g])}' for g, n in groups.items())}")
    if any(conditions := Counter(own["condition"] for own in recordings)):
        yield _wrap(f"Conditions: {_tally(conditions)}")
    if any(visits := Counter(own["visit"] for own in recordings)):
        yield _wrap(f"Visits: {_tally(visits)}")
    labels = Counter(event["label"] for own in recordings for event in own["events"])
    yield _wrap(f"Events: {_tally(labels) or 'none'}")


def _channels(recordings: list[Report]) -> Iterator[str]:
    rows: dict[str, list[Report]] = {}
    for own in recordings:
        for name in own["channels"]:
            rows.setdefault(name, []).append(own)
    width = max(map(len, rows), default=0)
    for name, holders in rows.items():
        kind = Counter(own["kinds"][name] for own in holders).most_common(1)[0][0]
        kind += " (inferred)" * (name in holders[0]["inferred"])
        some = f"in {len(holders)} of {len(recordings)}" * (len(holders) < len(recordings))
        yield f"  {name:{width}}  {kind:20}{holders[0]['units'].get(name, ''):7}{some}".rstrip()


def _grouped(messages: list[str]) -> list[str]:
    """Say once what is the same in many files or people."""
    places: dict[str, list[str]] = {}
    for message in messages:
        where, colon, what = message.partition(": ")
        places.setdefault(what if colon else message, []).extend([where] * bool(colon))
    return [f"{listing(own, most=3)}: {what}" if own else what for what, own in places.items()]


def _tally(counts: Counter[str]) -> str:
    return listing(f"'{name}' ({n})" for name, n in counts.items())


def _wrap(text: str, lead: str = "") -> str:
    first, later = f"  {lead}", " " * (2 + (len(lead) or 2))
    return textwrap.fill(
        text, 100, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
