"""Which chapters a study can feed, and the choices that each will ask for."""

from collections.abc import Mapping
from typing import Any

from synlib.analysis.preparation.recipe import BOTH
from synlib.analysis.preparation.study_check import StudyCheck
from synlib.core.shell import argument
from synlib.core.sides import SIDES
from synlib.core.study import EVERY, UNGROUPED
from synlib.core.words import fold
from synlib.publish.notebook.chapters import Chapter, chapters

_LACKS = {
    "reference": "it needs a group of at least two participants",
    "groups": "it needs two groups of at least two participants, in participants.csv",
    "angles": "it needs channels whose kind is 'angle'",
    "tasks": "it needs at least seven conditions, six to learn from and one to test on",
    "repeats": "it needs several participants, conditions or trials",
}


def choices(checked: StudyCheck) -> dict[str, list[str]]:
    """Return the options for each parameter that has no default here, and was not given."""
    study = checked.prepared.study if checked.prepared else checked.study
    sizes = study.participants["group"].value_counts(sort=False).drop(UNGROUPED, errors="ignore")
    conditions = _tasks(checked)
    several = conditions if len(conditions) > 1 else []
    sides = list(SIDES)
    if "affected_side" in study.participants:
        sides += ["affected", "unaffected"]
    pooled = [*several, EVERY] if several else []
    switches = [] if checked.labels else checked.switches
    options = {
        "condition": conditions if checked.uncut else pooled,
        "visit": [*study.visits, EVERY] if study.visits[1:] else [],
        "side": sides if checked.two_sided else [],
        "test_conditions": several,
        "base_condition": several,
        "base_visit": [name for name in study.visits if name] if study.visits[1:] else [],
        "cycle_event": checked.labels if len(checked.labels) > 1 else switches,
        "end_event": [end] if (end := checked.guessed.get("end_event")) else [],
        "reference_group": list(sizes.index[sizes > 1]) if len(study.groups) > 1 else [],
    }
    return {
        name: values for name, values in options.items() if values and name not in checked.given
    }


def advise(checked: StudyCheck, data: str, typed: Mapping[str, str]) -> list[dict[str, Any]]:
    """Return for each chapter its ``command``, or else the ``reason`` that it cannot run.

    A command repeats those of the `typed` settings that its chapter accepts.
    """
    return [
        _advice(chapter, checked, data, typed)
        for chapter in chapters().values()
        if checked.prepared and chapter.takes_data
    ]


def _advice(
    chapter: Chapter, checked: StudyCheck, data: str, typed: Mapping[str, str]
) -> dict[str, Any]:
    assert checked.prepared
    study = checked.prepared.study
    sizes = study.participants["group"].value_counts().drop(UNGROUPED, errors="ignore")
    has = {
        "reference": (sizes > 1).any(),
        "groups": (sizes > 1).sum() > 1,
        "angles": all("angle" in recording["kinds"].values() for recording in checked.recordings),
        "tasks": len(study.conditions) > 6,
        "repeats": sum(map(len, checked.prepared.cycles.values())) > 1,
    }
    if lacking := [need for need in has if f"needs-{need}" in chapter.demands and not has[need]]:
        return {"chapter": chapter.name, "command": None, "reason": _LACKS[lacking[0]]}
    asked = [name for name in choices(checked) if name in chapter.settings]
    if "every-condition" in chapter.demands and not checked.uncut:
        asked = [name for name in asked if name != "condition"]
    if "every-part" in chapter.demands:
        asked = [name for name in asked if name not in ("visit", "side")]
    values = {name: text for name, text in typed.items() if name in chapter.settings}
    if fold(values.get("side")) == BOTH and "every-part" not in chapter.demands:
        del values["side"]  # it will be asked for
    if checked.recipe.reference_condition and {"scaling", "reference_condition"} - values.keys():
        # Neither is any use alone, and the contractions must not then be taken for a task.
        values = {k: x for k, x in values.items() if k not in ("scaling", "reference_condition")}
        if "condition" in chapter.settings:
            values.setdefault("condition", ",".join(_tasks(checked)))
    values |= {name: name.upper() for name in asked}
    flags = "".join(f" -p {name} {argument(text)}" for name, text in values.items())
    flags = flags.replace(" -p rate_hz ", " --rate-hz ", 1)
    return {
        "chapter": chapter.name,
        "command": f"synlib run {chapter.name} --data {argument(data)}{flags}",
        "reason": None,
    }


def _tasks(checked: StudyCheck) -> list[str]:
    """Return the conditions of the trial run, less those of the reference contractions."""
    study = checked.prepared.study if checked.prepared else checked.study
    reference = checked.recipe.reference_condition
    references = checked.study.select(reference).conditions if reference else []
    return [name for name in study.conditions if name not in references]
