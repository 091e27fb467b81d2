"""``synlib check``: what was read, what is wrong with it, and what can be run on it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from synlib.analysis.preparation.study_check import StudyCheck, check_study
from synlib.core import InputError, Study
from synlib.core.errors import Problems, choose
from synlib.core.shell import wrap
from synlib.core.words import count, fold, listing, quoted, span
from synlib.datasets.loaders import load, locate
from synlib.io.study.finding import unlisted
from synlib.io.study.folder import find_table, read_what_can_be
from synlib.publish.check.advice import advise, choices
from synlib.publish.check.page import require_target, write_page
from synlib.publish.notebook.chapters import Parameter, recipe_parameters

Report = dict[str, Any]
_RATE = Parameter("rate_hz", "float | None", None, "")


def check(data: str, pairs: Iterable[tuple[str, str]] = (), page: Path | None = None) -> Report:
    """Return what ``synlib check --json`` prints. A lone file that cannot be read is refused.

    `pairs` are settings of the recipe, or ``rate_hz``, as text. The recordings are drawn in the
    file `page`.
    """
    known = [*recipe_parameters(), _RATE.name]
    typed = {choose(name, known, "parameter", "synlib check"): text for name, text in pairs}
    if page:
        require_target(page)
    report, checked = _checked(data, typed)
    if page:
        said = {
            "Mend these before a run": report["errors"],
            "Worth a look": _grouped(report["warnings"]),
            "Read": list(_read(report)),
        }
        write_page(page, checked.study.name if checked else data, said, checked)
        report["report"] = str(page.resolve())
    return report


def _checked(data: str, typed: dict[str, str]) -> tuple[Report, StudyCheck | None]:
    place, problems = locate(data), Problems()
    is_folder = isinstance(place, Path) and place.is_dir()
    settings = dict(typed)
    rate_hz = _RATE.convert(settings.pop(_RATE.name, ""))
    if isinstance(place, Path) and is_folder and rate_hz is None:
        study = read_what_can_be(place, problems)
    else:
        study = load(data, rate_hz)
    if study is None:
        return refusal(problems), None
    checked = check_study(study, _converted(settings, study))
    if not is_folder and not checked.recordings:
        raise InputError(checked.errors[0])
    listed = isinstance(place, Path) and is_folder and find_table(place, "recordings")
    if listed and (omitted := unlisted(listed.parent, study.files)):
        checked.warnings.append(
            f"{listing(omitted, most=4)}: not in {listed.name}, so a run leaves "
            + ("them out." if omitted[1:] else "it out.")
        )
    report = {
        "participants": dict(zip(study.people, study.participants["group"], strict=True)),
        "recordings": checked.recordings,
        "errors": [*problems, *checked.errors],
        "warnings": checked.warnings,
        "given": checked.given,
        "guessed": checked.guessed,
        "choices": choices(checked),
        "chapters": advise(checked, data, typed),
    }
    if not is_folder and len(study.trials) == len(checked.recordings) == 1:
        report |= checked.recordings[0]
        if not settings:  # to read it was all that was asked, and the rest says why no chapter runs
            report |= {"errors": [], "warnings": [*checked.errors, *checked.warnings]}
    return report, checked


def _converted(typed: dict[str, str], study: Study) -> dict[str, Any]:
    """Give each setting its type. A condition or a visit may be called 'none'."""
    levels = dict.fromkeys(("condition", "reference_condition"), study.conditions)
    levels["visit"] = study.visits
    return {
        name: recipe_parameters()[name].convert(text, "none" in map(fold, levels.get(name, ())))
        for name, text in typed.items()
    }


def refusal(errors: list[str]) -> Report:
    """Return the report on data of which nothing could be read."""
    nothing: Report = {"warnings": [], "given": {}, "guessed": {}, "choices": {}, "chapters": []}
    return {"recordings": [], "errors": errors} | nothing


def as_text(report: Report) -> str:
    """Lay a report out for a terminal."""
    sections = {
        "Read": [_wrap(text) for text in _read(report)],
        "Channels": list(_channels(report["recordings"])),
        "Mend these before a run": [
            _wrap(text, f"{i}. ") for i, text in enumerate(report["errors"], 1)
        ],
        "Worth a look": [_wrap(text, "- ") for text in _grouped(report["warnings"])],
    }
    if not report["errors"]:
        chapters = sorted(report["chapters"], key=lambda advice: not advice["command"])
        if chapters and len(report["participants"]) > 1:
            [lead] = (advice for advice in chapters if advice["chapter"] == "cohort")
            sections["Start here, to compare groups, conditions, visits and sides"] = [
                f"  {lead['command']}"
            ]
            chapters.remove(lead)
        sections["Chapters"] = [
            f"  {advice['command']}"
            if advice["command"]
            else _wrap(f"Not {advice['chapter']}: {advice['reason']}.")
            for advice in chapters
        ]
        used = " ".join(advice["command"] or "" for advice in report["chapters"])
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
    sections["Report"] = [f"  {report['report']}"] if "report" in report else []
    return "\n\n".join("\n".join([title, *lines]) for title, lines in sections.items() if lines)


def _read(report: Report) -> Iterator[str]:
    if not (recordings := report["recordings"]):
        return
    extents = []
    if timed := [recording for recording in recordings if recording["rate_hz"]]:
        seconds = [recording["n_samples"] / recording["rate_hz"] for recording in timed]
        rates = [recording["rate_hz"] for recording in timed]
        extents.append(f"{span(seconds, '.3g')} s at {span(rates, '.6g')} Hz")
    if points := [recording["n_samples"] for recording in recordings if not recording["rate_hz"]]:
        extents.append(f"{span(points)} points, time-normalised")
    what = recordings[0]["file"] if len(recordings) == 1 else count(len(recordings), "recording")
    yield f"{what}: {', or '.join(extents)}"
    if len(recordings) > 1:
        groups = Counter(report["participants"].values())
        people = count(len(report["participants"]), "participant")
        yield f"{people}: {listing(f'{n} in {quoted([g])}' for g, n in groups.items())}"
    if any(conditions := Counter(recording["condition"] for recording in recordings)):
        yield f"Conditions: {_tally(conditions)}"
    if any(visits := Counter(recording["visit"] for recording in recordings)):
        yield f"Visits: {_tally(visits)}"
    labels = Counter(event["label"] for recording in recordings for event in recording["events"])
    yield f"Events: {_tally(labels) or 'none'}"
    if given := report["given"]:
        yield f"Settings: {listing(f'{name} {value!r}' for name, value in given.items())}"
    if (start := report["guessed"].get("cycle_event")) and list(labels) != [start]:
        end_event = report["guessed"].get("end_event")
        end = f" and ended at '{end_event}'" if end_event else ""
        yield f"Cycles were cut at '{start}'{end}. To check others, add -p cycle_event NAME"


def _channels(recordings: list[Report]) -> Iterator[str]:
    rows: dict[str, list[Report]] = {}
    for recording in recordings:
        for name in recording["channels"]:
            rows.setdefault(name, []).append(recording)
    width = max(map(len, rows), default=0)
    for name, holders in rows.items():
        kind = Counter(holder["kinds"][name] for holder in holders).most_common(1)[0][0]
        if name in holders[0]["inferred"]:
            kind += " (inferred)"
        some = f"in {len(holders)} of {len(recordings)}" if len(holders) < len(recordings) else ""
        yield f"  {name:{width}}  {kind:20}{holders[0]['units'].get(name, ''):7}{some}".rstrip()


def _grouped(messages: list[str]) -> list[str]:
    """Say once what is the same in many files or participants."""
    places: dict[str, list[str]] = {}
    for message in messages:
        where, colon, what = message.partition(": ")
        places.setdefault(what if colon else message, []).extend([where] if colon else [])
    return [
        f"{listing(sources, most=3)}: {what}" if sources else what
        for what, sources in places.items()
    ]


def _tally(counts: Counter[str]) -> str:
    return listing(f"'{name}' ({n})" for name, n in counts.items())


def _wrap(text: str, lead: str = "") -> str:
    first = f"  {lead}"
    later = " " * len(first) if lead else "    "
    return wrap(text, first, later)
