"""The steps from a study to its ledger: select, read, screen and pick."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from synlib.analysis.preparation import quality
from synlib.analysis.preparation.channels import Montage
from synlib.analysis.preparation.ledger import Action, Decision, Kind, Ledger
from synlib.analysis.preparation.participant import Change, Participant, read_participant
from synlib.analysis.preparation.recipe import BOTH, Recipe, has_window
from synlib.analysis.preparation.screening import over_limit, screen
from synlib.analysis.preparation.selection import Plan, Selection, select
from synlib.core import InputError, Recording, Study
from synlib.core.parallel import map_tasks
from synlib.core.words import fold, listing

# These settings choose the data, so a rerun that changes one cannot keep the same cycles.
_CHOOSING = ("condition", "visit", "side", "outlier_factor", "bad_channel")
_PICKING = ("n_cycles", "pick", "seed")


@dataclass(frozen=True, eq=False)
class Work:
    """A study as it was read, and its ledger. Everything that `Prepared` shows comes from here.

    Attributes
    ----------
    study : Study
        The whole of it, among whose trials the ledger's places count.
    later : sequence of Decision
        Those of the ledger that a step after `prepare` took.
    notes, steps
        What such a step adds to the notes, and the sentences of the methods that it replaces.
    """

    study: Study
    recipe: Recipe
    selection: Selection
    people: Mapping[str, Participant]
    ledger: Ledger
    later: Sequence[Decision] = ()
    notes: Sequence[str] = ()
    steps: Mapping[str, str] = field(default_factory=dict)

    @property
    def kept_people(self) -> list[Participant]:
        """The participants who are left."""
        return [self.people[name] for name in self.ledger.kept]

    @property
    def event(self) -> str | None:
        """The label at which the recordings were cut, if they were."""
        return next((source.event for source in self.ledger.used), None)

    @property
    def cyclic(self) -> bool | None:
        """Whether a cycle's end joins its start, if that is known."""
        if self.recipe.cyclic is None and self.event:
            return not (self.recipe.end_event or has_window(self.recipe))
        return self.recipe.cyclic

    @property
    def noun(self) -> str:
        """What to call one cycle of these data."""
        if self.cyclic is None and all(source.normalised for source in self.ledger.used):
            return "cycle"
        return "cycle" if self.cyclic else "movement" if self.event else "trial"

    def apply(self, decisions: Iterable[Decision]) -> "Work":
        """Return the work with a later step's decisions in its ledger."""
        decisions = tuple(decisions)
        return replace(self, ledger=self.ledger.apply(decisions), later=(*self.later, *decisions))


def as_study(data: Study | Recording) -> Study:
    """Take a lone recording for a study of one, and refuse anything else."""
    if isinstance(data, Recording):
        return Study.of(data)
    if not isinstance(data, Study):
        raise InputError(
            f"A {type(data).__name__} cannot be prepared. Give a Study or a Recording, such as "
            "synlib.datasets.load(PATH) returns, or a simulation's .study."
        )
    return data


def examine(study: Study, recipe: Recipe, apart: bool = False) -> Work:
    """Read and screen a study. Whatever is left, even nothing, the ledger says why."""
    if not isinstance(recipe, Recipe):
        raise InputError(f"The recipe is a {type(recipe).__name__}. Give an analysis.Recipe.")
    if recipe.side == BOTH and not apart:
        raise InputError(
            "side is 'both', but only the chapter cohort compares sides. Run that, or name one of "
            "left, right, affected and unaffected."
        )
    selection = select(study, recipe, apart=apart)
    return _screened(study, recipe, selection, _read(selection.plans, recipe))


def require_usable(work: Work) -> None:
    """Refuse a study of which too little is left, or whose parts cannot be analysed together."""
    ledger, where, people = work.ledger, work.study.name, work.kept_people
    if unmatched := ledger.taking(Action.UNMATCHED):
        raise InputError(quality.unmatched(unmatched[0]))
    if not people:
        raise InputError(_nothing_left(ledger, where))
    montages = [person.montage for person in people if person.montage]
    for montage in montages[1:]:
        montages[0].require_like(montage)
    if len(ledger.channels) < 2:
        culprits = dict.fromkeys(
            decision.participant for decision in ledger.taking(Action.DROP_CHANNEL)
        )
        raise InputError(
            f"{where}: fewer than two channels are usable in everyone, because of faults in "
            f"{listing(culprits)}. Remove the worst recordings from recordings.csv, or set "
            "bad_channel to drop_person."
        )
    cut = [ledger.recordings[key.recording] for person in people for key in person.spans]
    if (
        len(users := {source.event and fold(source.event): source.participant for source in cut})
        > 1
    ):
        ways = [
            f"{name} has a recording " + (f"cut at '{label}'" if label else "without events")
            for label, name in users.items()
        ]
        raise InputError(
            f"{where}: its cycles would not be alike: {listing(ways)}. "
            "Give every recording an events file with the same label, or none of them."
        )


def again(work: Work, change: Change | None, settings: Mapping[str, object]) -> Work:
    """Read the kept participants again, as `Prepared.redo` describes."""
    old = work.recipe
    new = replace(old, **settings)  # type: ignore[arg-type]
    changed = {name for name in settings if getattr(new, name) != getattr(old, name)}
    choosing = {*_CHOOSING, "reference_condition"} if new.reference_condition else {*_CHOOSING}
    rechosen = bool(changed & choosing)
    afresh = bool(settings.get("screen")) or rechosen
    recipe = replace(new, screen=new.screen if afresh else old.screen)
    selection = select(work.study, recipe, _former_references(work, recipe), work.selection.apart)
    plans = [plan for plan in selection.plans if plan.name in work.ledger.kept]
    if "side" in changed:
        people = _read(plans, recipe, change=change)
    else:
        montages = {person.name: person.montage for person in work.kept_people}
        people = _read(
            plans, recipe, montages, partial(_changed, work.ledger.channels, change), afresh
        )
    selection = replace(selection, plans=plans, absent=[])
    if not afresh:
        ledger = _same_cycles(work, people, recipe, repick=bool(changed & {*_PICKING}))
        return Work(work.study, recipe, selection, people, ledger)
    same_cycles = not changed & {"side", "cycle_event"}
    later = [
        decision for decision in work.later if decision.action == Action.DROP_CYCLE and same_cycles
    ]
    redone = _screened(work.study, recipe, selection, people).apply(later)
    if not rechosen and (lost := [name for name in people if name not in redone.ledger.kept]):
        raise InputError(f"{listing(lost)}: the quality checks leave nothing to analyse.")
    require_usable(redone)
    return redone


def _read(
    plans: Sequence[Plan],
    recipe: Recipe,
    montages: Mapping[str, Montage | None] | None = None,
    change: Change | None = None,
    inspect: bool = True,
) -> dict[str, Participant]:
    """Read everyone. Unless `montages` are known, the first goes ahead to spell the channels."""
    people: list[Participant] = []
    while not montages and len(people) < len(plans) and not (people and people[-1].montage):
        people.append(read_participant(plans[len(people)], recipe, change=change))
    spelling = people[-1].montage.muscles if people and people[-1].montage else ()
    people += map_tasks(
        lambda task: read_participant(task[0], recipe, spelling, task[1], change, inspect),
        [(plan, (montages or {}).get(plan.name)) for plan in plans[len(people) :]],
        "Filtering again" if montages else "Filtering",
        local=True,
    )
    return {person.name: person for person in people}


def _listed(people: Collection[Participant]) -> Ledger:
    """Return a ledger of all that was found, before anything is decided."""
    return Ledger(
        {place: source for person in people for place, source in person.sources.items()},
        {key: span for person in people for key, span in person.spans.items()},
        {person.name: person.muscles for person in people},
    )


def _screened(
    study: Study, recipe: Recipe, selection: Selection, people: Mapping[str, Participant]
) -> Work:
    decisions = [*selection.absent, *screen(selection.plans, people, recipe)]
    ledger = _listed(people.values()).apply(decisions)
    return Work(study, recipe, selection, people, ledger.apply(over_limit(ledger, recipe)))


def _same_cycles(
    work: Work, people: Mapping[str, Participant], recipe: Recipe, repick: bool
) -> Ledger:
    """List only the cycles that were kept, or with `repick`, pick afresh among the clean ones."""
    old, new = work.ledger, _listed(people.values())
    keys = [
        key
        for key in old.cycles
        if old.owner(key) in people
        and (key not in old.reasons or (repick and old.reasons[key].action == Action.PASS_OVER))
    ]
    for key in keys:
        if key not in (person := people[old.owner(key)]).rows:
            raise InputError(
                f"{quality.uncuttable(key, old, person.faults)}, so these settings cannot give the "
                "same cycles. Add screen=True to choose them afresh."
            )
    new = replace(new, cycles={key: new.cycles[key] for key in keys})
    new = new.apply(old.taking(Action.DROP_FROM_REFERENCE))
    return new.apply(over_limit(new, recipe) if repick else [])


def _former_references(work: Work, recipe: Recipe) -> set[int]:
    """Return the reference contractions that a rerun would otherwise take for a task."""
    return {
        place
        for place, trial in enumerate(work.study.trials)
        if fold(trial.condition) in _named(work.recipe.reference_condition)
        and fold(trial.condition)
        not in _named(recipe.reference_condition) | _named(recipe.condition)
        and not any(place in plan.trials for plan in work.selection.plans)
    }


def _named(conditions: str | None) -> set[str]:
    return {fold(name) for name in (conditions, *conditions.split(","))} if conditions else set()


def _changed(channels: Sequence[str], change: Change | None, muscles: Recording) -> Recording:
    muscles = muscles if muscles.channels == tuple(channels) else muscles.select(channels)
    return change(muscles) if change else muscles


def _nothing_left(ledger: Ledger, where: str) -> str:
    last = ledger.taking(Action.DROP_PERSON)[-1]
    kinds = {last.kind, *(cause.kind for cause in last.faults[0].causes)}
    remedy = (
        "\nCheck the recordings and their events, and set the kind of any broken channel to "
        "'ignore' in channels.csv."
    )
    if kinds & {Kind.NO_SIDE, Kind.NO_BURSTS, Kind.NO_END, Kind.WINDOW_OUTSIDE}:
        remedy = ""  # the problem comes with its own
    elif kinds & {Kind.NO_VISIT, Kind.NO_CONDITION, Kind.EXCLUDED}:
        remedy = "\nChoose another participant, visit or condition, or remove an exclusion."
    channels = f" ({', '.join(last.channels)})" if last.channels else ""
    return (
        f"{where}: nothing is left to analyse. For {last.participant}: {quality.problem(last)}"
        f"{channels}.{remedy}"
    )
