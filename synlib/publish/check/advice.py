"""Which chapters a study can feed, and the choices that each will ask for."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from typing import Any

from synlib.analysis.preparation.recipe import BOTH
from synlib.analysis.preparation.study_check import StudyCheck
from synlib.core.sides import SIDES
from synlib.core.study import EVERY, UNGROUPED
from synlib.core.words import fold
from synlib.publish.notebook.chapters import Chapter, chapters

_LACKS = {
    "reference": "it needs a group of at least two people",
    "groups": "it needs two groups of at least two people, in participants.csv",
    "angles": "it needs channels whose kind is 'angle'",
    "tasks": "it needs at least seven conditions, six to learn from and one to test on",
    "repeats": "it needs several people, conditions or trials",
}


def choices(found: StudyCheck) -> dict[str, list[str]]:
    """Return the options for each parameter that has no default here, and was not given."""
    study = found.prepared.study if found.prepared else found.study
    sizes = study.participants["group"].value_counts(sort=False).drop(UNGROUPED, errors="ignore")
    conditions = _tasks(found)
    several = conditions if len(conditions) > 1 else []
    sides = [*SIDES, *["affected", "unaffected"] * ("affected_side" in study.participants)]
    options = {
        "condition": conditions if found.uncut else several + [EVERY] * bool(several),
        "visit": [*study.visits, EVERY] if study.visits[1:] else [],
        "side": sides * found.two_sided,
        "test_conditions": several,
        "base_condition": several,
        "base_visit": [name for name in study.visits if name] if study.visits[1:] else [],
        "cycle_event": found.labels
        if len(found.labels) > 1
        else found.switches * (not found.labels),
        "end_event": [end] if (end := found.guessed.get("end_event")) else [],
        "reference_group": list(sizes.index[sizes > 1]) if len(study.groups) > 1 else [],
    }
    return {name: own for name, own in options.items() if own and name not in found.given}


def advise(found: StudyCheck, data: str, typed: Mapping[str, str]) -> list[dict[str, Any]]:
    """Return for each chapter its ``command``, or else the ``reason`` that it cannot run.

    A command repeats those of the `typed` settings that its chapter accepts.
    """
    return [_advice(own, found, data, typed) for own in chapters().values() if found.prepared]


def _advice(
    chapter: Chapter, found: StudyCheck, data: str, typed: Mapping[str, str]
) -> dict[str, Any]:
    assert found.prepared
    study = found.prepared.study
    sizes = study.participants["group"].value_counts().drop(UNGROUPED, errors="ignore")
    has = {
        "reference": (sizes > 1).any(),
        "groups": (sizes > 1).sum() > 1,
        "angles": all("angle" in own["kinds"].values() for own in found.recordings),
        "tasks": len(study.conditions) > 6,
        "repeats": sum(map(len, found.prepared.cycles.values())) > 1,
    }
    if lacking := [need for need in has if f"needs-{need}" in chapter.demands and not has[need]]:
        return {"chapter": chapter.name, "command": None, "reason": _LACKS[lacking[0]]}
    asked = [name for name in choices(found) if name in chapter.settings]
    if "every-condition" in chapter.demands and not found.uncut:
        asked = [name for name in asked if name != "condition"]
    if "every-part" in chapter.demands:
        asked = [name for name in asked if name not in ("visit", "side")]
    values = {name: text for name, text in typed.items() if name in chapter.settings}
    if fold(values.get("side")) == BOTH and "every-part" not in chapter.demands:
        del values["side"]  # it will be asked for
    if found.recipe.reference_condition and {"scaling", "reference_condition"} - values.keys():
        # Neither is any use alone, and the contractions must not then be taken for a task.
        values = {k: x for k, x in values.items() if k not in ("scaling", "reference_condition")}
        if "condition" in chapter.settings:
            values.setdefault("condition", ",".join(_tasks(found)))
    values |= {name: name.upper() for name in asked}
    flags = "".join(f" -p {name} {_quote(text)}" for name, text in values.items())
    flags = flags.replace(" -p rate_hz ", " --rate-hz ", 1)
    return {
        "chapter": chapter.name,
        "command": f"synlib run {chapter.name} --data {_quote(data)}{flags}",
        "reason": None,
    }


def _tasks(found: StudyCheck) -> list[str]:
    """Return the conditions of the trial run, less those of the reference contractions."""
    study = found.prepared.study if found.prepared else found.study
    reference = found.recipe.reference_condition
    references = found.study.select(reference).conditions if reference else []
    return [name for name in study.conditions if name not in references]


def _quote(text: str) -> str:
    return subprocess.list2cmdline([text]) if os.name == "nt" else shlex.quote(text)
