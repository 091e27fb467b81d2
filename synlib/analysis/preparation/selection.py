"""Which of a study's recordings a recipe asks for: the condition, the visit and the side."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from synlib.analysis.preparation.ledger import Action, Decision, Fault, Kind
from synlib.analysis.preparation.recipe import BOTH, IGNORE, Recipe
from synlib.core import InputError, Study, Trial
from synlib.core.errors import choose
from synlib.core.exclusion import Exclusion
from synlib.core.grouping import grouped
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.sides import SIDES, other_side, plain_names, side_named
from synlib.core.study import EVERY
from synlib.core.words import fold, listing, quoted
from synlib.io.text.files import MISSING


@dataclass(frozen=True, eq=False)
class Plan:
    """One participant's part of the study.

    Attributes
    ----------
    trials, references : mapping of a place among the study's trials to Trial
        What is to be analysed, and the reference contractions. A trial that the researcher excluded
        is still here. Where both sides are analysed, the places run through the study twice.
    sides : mapping of place to str
        ``left`` or ``right``, or nothing if all the channels are taken together.
    apart : bool
        Each condition will be factorised by itself.
    """

    name: str
    trials: Mapping[int, Trial]
    references: Mapping[int, Trial]
    sides: Mapping[int, str]
    apart: bool


@dataclass(frozen=True, eq=False)
class Selection:
    """The plans, why the other participants have none, and who had no affected side."""

    plans: list[Plan]
    absent: list[Decision]
    assumed_right: list[str]
    notes: list[str]
    visits: list[str]
    affected: Mapping[str, str]
    apart: bool


def select(
    study: Study, recipe: Recipe, skip: Collection[int] = (), apart: bool = False
) -> Selection:
    """Choose the recordings, leaving out those at the places in `skip`. None of them is read."""
    trials = {place: trial for place, trial in enumerate(study.trials) if place not in skip}
    visits, notes = _visits(study, recipe.visit)
    if visits is None:
        trials = {place: replace(trial, visit="") for place, trial in trials.items()}
    at_visit = {i: trial for i, trial in trials.items() if not visits or trial.visit in visits}
    conditions, reference = _conditions(replace(study, trials=list(at_visit.values())), recipe)
    by_role = recipe.side in ("affected", "unaffected")
    by_role |= recipe.side == BOTH and "affected_side" in study.participants
    affected = _affected_sides(study) if by_role else {}
    affected = affected if recipe.side != BOTH or any(affected.values()) else {}
    by_person: dict[str, dict[int, Trial]] = {name: {} for name in study.people}
    for place, trial in at_visit.items():
        by_person[trial.participant][place] = trial
    plans, absent = [], []
    for name, person_trials in by_person.items():
        wanted = {i: trial for i, trial in person_trials.items() if trial.condition in conditions}
        side = _side(name, wanted.values(), recipe.side, affected.get(name) or "right")
        sides = {
            place + turn * len(study.trials): limb
            for turn, limb in enumerate(SIDES if side == BOTH else [side])
            for place, trial in person_trials.items()
            if not limb or trial.side in ("", limb)
        }
        on_side = {i: person_trials[i % len(study.trials)] for i in sides}
        plan = Plan(
            name,
            {i: trial for i, trial in on_side.items() if trial.condition in conditions},
            {i: trial for i, trial in on_side.items() if trial.condition in reference},
            sides,
            apart,
        )
        lacks = [
            (person_trials, Fault(Kind.NO_VISIT, detail=listing(visits or ()))),
            (wanted, Fault(Kind.NO_CONDITION)),
            (plan.trials, Fault(Kind.NO_SIDE, detail=side)),
        ]
        if fault := next((fault for recordings, fault in lacks if not recordings), None):
            absent.append(Decision(Action.DROP_PERSON, name, [fault]))
        else:
            plans.append(plan)
    if recipe.side == IGNORE and any(trial.side for trial in study.trials):
        notes.append("side is 'ignore', so the column side of recordings.csv was not used.")
    assumed = [plan.name for plan in plans if affected and not affected[plan.name]]
    affected = {name: side or "right" for name, side in affected.items()}
    return Selection(plans, absent, assumed, notes, visits or [""], affected, apart)


def has_two_sides(study: Study) -> bool:
    """Tell whether someone has a file of each side, or the same muscles on both in one file."""
    people = grouped(study.trials, lambda trial: trial.participant).values()
    if any({trial.side for trial in trials} >= set(SIDES) for trials in people):
        return True
    firsts = (next((t for t in trials if not excluded_whole(t, "")), None) for trials in people)
    for trial in filter(None, firsts):
        recording = trial.load()
        if not recording.sides:  # channels.csv gives the sides, and holds for everyone
            return False
        kinds, names = recording.kinds, plain_names(recording)
        if any(c != name and kinds.get(c, "emg") in MUSCLE_KINDS for c, name in names.items()):
            return True
    return False


def in_force(trial: Trial, side: str) -> list[Exclusion]:
    """Return a trial's exclusions, less those of the side that is not analysed."""
    return [rule for rule in trial.exclusions if not (side and rule.side) or rule.side == side]


def excluded_whole(trial: Trial, side: str) -> list[Exclusion]:
    """Return the exclusions that take the whole of a recording, which is then never read."""
    return [exclusion for exclusion in in_force(trial, side) if exclusion.is_whole]


def _visits(study: Study, visit: str | None) -> tuple[list[str] | None, list[str]]:
    """Return the visits to keep, or None if they are not to be told apart, and any note."""
    known, word = study.visits, fold(visit)
    is_name = visit is not None and word in map(fold, known)
    if word == IGNORE and not is_name:
        note = (
            f"visit is 'ignore', so the visits ({listing(filter(None, known))}) were pooled as if "
            "they were one, with the same electrodes."
        )
        return None, [note] if known[1:] else []
    if (visit is None and not known[1:]) or (word == EVERY and not is_name):
        return known, []
    if known == [""]:
        raise InputError(
            f"{study.name}: there is no visit '{visit}', because no recording has one. "
            "Leave it out, or add a visit column to recordings.csv."
        )
    if blank := [trial.file or trial.participant for trial in study.trials if not trial.visit]:
        raise InputError(
            f"recordings.csv: the visit of {listing(blank, most=3)} is empty, and others are not. "
            "Fill it in."
        )
    names = [visit] if visit is None or is_name else visit.split(",")
    try:
        return [choose(name, known, "visit", study.name) for name in names], []
    except InputError as error:
        raise InputError(f"{error}\nTo pool them, give 'all' or a list with commas.") from None


def _conditions(study: Study, recipe: Recipe) -> tuple[list[str], list[str]]:
    """Return the conditions to analyse, and those that hold reference contractions."""
    if recipe.reference_condition is None:
        return study.select(recipe.condition).conditions, []
    reference = study.select(recipe.reference_condition).conditions
    others = [trial for trial in study.trials if trial.condition not in reference]
    if others and (recipe.condition is None or fold(recipe.condition) == EVERY):
        study = replace(study, trials=others)
    return study.select(recipe.condition).conditions, reference


def _affected_sides(study: Study) -> dict[str, str]:
    """Return each participant's affected side, or nothing for one who has none."""
    table = study.participants.set_index("participant")
    if "affected_side" not in table:
        raise InputError(
            f"{study.name}: nothing says whose affected side is which. Add a column affected_side "
            "to participants.csv, or set side to left or right."
        )
    sides = {}
    for name, cell in table["affected_side"].fillna("").astype(str).items():
        sides[name] = "" if fold(cell) in (*MISSING, "-") else side_named(cell)
        if sides[name] not in ("", *SIDES):
            raise InputError(
                f"participants.csv: the affected_side of {name} is '{cell}'. Write left or right, "
                "or leave it empty for someone who has none."
            )
    return sides


def _side(name: str, trials: Collection[Trial], wanted: str | None, affected: str) -> str:
    """Return the side to analyse in one participant."""
    if wanted == IGNORE:
        return ""
    recorded = list(dict.fromkeys(trial.side for trial in trials if trial.side))
    if wanted is None:
        if recorded[1:]:
            raise side_not_set(f"recordings.csv: {name} has the sides {quoted(recorded)}")
        return recorded[0] if recorded and recorded[0] in SIDES else ""
    if odd := [side for side in recorded if side not in SIDES]:
        raise InputError(
            f"recordings.csv: a side of {name} is '{odd[0]}'. Write left or right, or leave it "
            "empty for a file that holds both."
        )
    return {"affected": affected, "unaffected": other_side(affected)}.get(wanted, wanted)


def side_not_set(evidence: str) -> InputError:
    """Return the error for a study of two sides, of which none was chosen."""
    return InputError(
        f"{evidence}. side is not set, and the result depends on it.\nName one of left, right, "
        "affected and unaffected, as in: -p side left\nTo analyse both as one set, give 'ignore'."
    )
