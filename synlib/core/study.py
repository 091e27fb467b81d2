"""Many recordings, and who did what in each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath

import pandas as pd

from synlib.core.errors import InputError, choose, require_count
from synlib.core.exclusion import Exclusion
from synlib.core.grouping import grouped
from synlib.core.recording import Recording
from synlib.core.words import count, fold, quoted

EVERY = "all"
UNGROUPED = "ungrouped"


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording's place in a study.

    Parameters
    ----------
    load : callable
        It takes no argument and returns the `Recording`, which need not be in memory until then.
    participant : str
        The name or code of the participant who was recorded.
    condition : str, optional
        The task, such as ``walking``.
    trial : str, optional
        The repetition's number or name.
    visit : str, optional
        The occasion, such as ``pre``. The electrodes are taken to be put on afresh at each.
    side : str, optional
        The limb whose cycles the recording holds: ``left`` or ``right``.
    file : str, optional
        The recording's name, if it is known without loading it.
    exclusions : sequence, optional
        What is left out of it. `Study.exclude` and ``exclusions.csv`` fill this in.
    """

    load: Callable[[], Recording]
    participant: str
    condition: str = ""
    trial: str = ""
    visit: str = ""
    side: str = ""
    file: str = ""
    exclusions: Sequence[Exclusion] = ()

    def __repr__(self) -> str:
        labels = (self.participant, self.condition, self.visit, self.side, self.trial)
        return f"<Trial: {', '.join(filter(None, labels))}>"

    @staticmethod
    def of(
        recording: Recording,
        participant: str,
        condition: str = "",
        trial: str = "",
        visit: str = "",
        side: str = "",
    ) -> "Trial":
        """Make a trial of a recording that is already in memory.

        Parameters
        ----------
        recording : Recording
            Its name becomes the trial's `file`.
        participant : str
            The name or code of the participant who was recorded.
        condition, trial, visit, side : str, optional
            The task, the repetition, the occasion and the limb, as in `Trial`.

        Returns
        -------
        Trial
            Its ``load()`` returns `recording`.
        """
        return Trial(
            partial(_itself, recording), participant, condition, trial, visit, side, recording.name
        )

    def map(self, change: Callable[[Recording], Recording]) -> "Trial":
        """Return the trial with a change applied to its recording.

        Parameters
        ----------
        change : callable
            It takes a `Recording` and returns one. It is called each time the trial is loaded.

        Returns
        -------
        Trial
            With the same labels and exclusions.
        """
        return replace(self, load=partial(_changed, self.load, change))


@dataclass(frozen=True, eq=False)
class Study:
    """The trials of a study and a table of its participants.

    Parameters
    ----------
    name : str
        What messages and reports call the study.
    trials : sequence of Trial
        At least one. Recordings are read when they are needed, so a study need not fit in memory.
    participants : DataFrame, optional
        One row per participant, with a column ``participant`` (not the index), and optionally
        ``group``, ``age`` in years and any scores. It is completed so that it lists exactly the
        participants with trials. Without groups, all are in ``all``; a participant whose group
        alone is missing is ``ungrouped``.
    source : str, optional
        What the data are and whose, for reports.
    simulated : bool, default False
        Whether the data are simulated, which reports then say.
    files : sequence of Path, optional
        Every file that the study is read from.
    notes : sequence of str, optional
        What had to be assumed or set aside when the study was read.

    Examples
    --------
    >>> from synlib.core import Recording, Trial
    >>> emg = Recording([[0, 1, 0], [1, 0, 1]], ["TA", "SOL"], rate_hz=100)
    >>> trials = [Trial.of(emg, name, task) for name in ("P1", "P2") for task in ("walk", "run")]
    >>> Study("pilot", trials).select("run")
    <Study 'pilot': 2 participants, 2 trials>
    """

    name: str
    trials: Sequence[Trial]
    participants: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"participant": []}))
    source: str = ""
    simulated: bool = False
    files: Sequence[Path] = ()
    notes: Sequence[str] = ()
    # The columns of `participants` as their file spells them, for a report's sentences.
    _titles: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.trials:
            raise InputError(f"{self.name}: there are no recordings. List at least one.")
        recorded = dict.fromkeys(trial.participant for trial in self.trials)
        people = dict.fromkeys([*self.participants["participant"], *recorded])
        table = self.participants.set_index("participant").reindex(
            pd.Index([person for person in people if person in recorded], name="participant")
        )
        groups = table.pop("group") if "group" in table else pd.Series()
        table.insert(0, "group", groups.fillna(UNGROUPED).astype(str) if groups.count() else EVERY)
        object.__setattr__(self, "participants", table.reset_index())
        for name in ("trials", "files", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def __repr__(self) -> str:
        people, trials = count(len(self.people), "participant"), count(len(self.trials), "trial")
        return f"<Study '{self.name}': {people}, {trials}>"

    @staticmethod
    def of(recording: Recording, source: str = "", simulated: bool = False) -> "Study":
        """Make a study of one participant from one recording.

        Parameters
        ----------
        recording : Recording
            Its name becomes the study's and, without a file's ending, the participant's.
        source : str, optional
            What the data are and whose, for reports.
        simulated : bool, default False
            Whether the data are simulated, which reports then say.

        Returns
        -------
        Study
            With one trial, which has no condition.
        """
        trial = Trial.of(recording, Path(recording.name).stem)
        return Study(recording.name, [trial], source=source, simulated=simulated)

    @property
    def people(self) -> list[str]:
        """The participants' names."""
        return list(self.participants["participant"])

    @property
    def conditions(self) -> list[str]:
        """The conditions, in order of first appearance."""
        return list(dict.fromkeys(trial.condition for trial in self.trials))

    @property
    def visits(self) -> list[str]:
        """The visits, in the order of the participant who has the most."""
        people = grouped(self.trials, lambda trial: trial.participant).values()
        orders = [list(dict.fromkeys(trial.visit for trial in trials)) for trials in people]
        return list(dict.fromkeys(chain(*sorted(orders, key=len, reverse=True))))

    @property
    def groups(self) -> list[str]:
        """The groups from youngest to oldest, or in order of appearance if one has no ages."""
        table = self.participants
        if "age" in table and (ages := table.groupby("group")["age"].mean()).notna().all():
            return list(ages.sort_values(kind="stable").index)
        return list(table["group"].unique())

    def person(self, participant: str | None = None) -> "Study":
        """Return one participant's trials.

        Parameters
        ----------
        participant : str, optional
            One of `people`. By default it is the first who is not wholly excluded, and a note
            says so if there was a choice.

        Returns
        -------
        Study
            With only that participant.
        """
        notes = list(self.notes)
        if participant is None:
            left = {
                t.participant
                for t in self.trials
                if not any(x.is_whole and not x.side for x in t.exclusions)
            }
            participant = next((name for name in self.people if name in left), self.people[0])
            if len(self.people) > 1:
                which = "" if participant == self.people[0] else " who is not excluded"
                notes.append(
                    f"This is {participant}, the first of {len(self.people)} participants{which}. "
                    "The parameter participant chooses another."
                )
        name = choose(participant, self.people, "participant", self.name)
        return replace(self, trials=[t for t in self.trials if t.participant == name], notes=notes)

    def select(self, condition: str | None = None) -> "Study":
        """Return the trials of one or more conditions.

        Parameters
        ----------
        condition : str, optional
            One of `conditions`, several with commas between (``"walk,run"``), or ``"all"``.
            It may be left out only if the study has one condition.

        Returns
        -------
        Study
            Those trials, and the participants who have any of them.
        """
        known = {fold(name) for name in self.conditions}
        if condition is None or fold(condition) in known:
            names = [condition]
        elif fold(condition) == EVERY:
            return self
        else:
            names = list(condition.split(","))
        try:
            wanted = {choose(name, self.conditions, "condition", self.name) for name in names}
        except InputError as error:
            if self.conditions == [""]:
                raise InputError(
                    f"{self.name}: there is no condition '{condition}', because no recording has "
                    "one. Leave it out, or add a condition column to recordings.csv."
                ) from None
            raise InputError(f"{error}\nTo pool them, give 'all' or a list with commas.") from None
        return replace(self, trials=[t for t in self.trials if t.condition in wanted])

    def map(self, change: Callable[[Recording], Recording]) -> "Study":
        """Return the study with a change applied to each recording.

        Parameters
        ----------
        change : callable
            It takes a `Recording` and returns one, as `synlib.signals.remove_heartbeat` does.
            It is called each time a trial is loaded.

        Returns
        -------
        Study
            With the same participants, labels and exclusions.
        """
        return replace(self, trials=[trial.map(change) for trial in self.trials])

    def exclude(
        self,
        reason: str,
        *,
        participant: str = "",
        file: str = "",
        cycle: int | None = None,
        channel: str = "",
    ) -> "Study":
        """Return the study with one more exclusion, as a row of ``exclusions.csv`` would give it.

        `synlib.analysis.prepare` applies it, and states it in the quality table and the methods.

        Parameters
        ----------
        reason : str
            Why it is left out, in the words that the report is to give.
        participant : str, optional
            One of `people`. Here and below, what is not named means all; but name something.
        file : str, optional
            A recording's name. Its folder and ending may be left out if that is unambiguous.
        cycle : int, optional
            The cycle's number within its file, counted from 1.
        channel : str, optional
            A channel's name.

        Returns
        -------
        Study
            The same trials, of which those that the exclusion covers carry it.
        """
        if cycle is not None:
            require_count("cycle", cycle)
        return with_exclusion(self, Exclusion(reason, participant, file, cycle, channel))


def with_exclusion(study: Study, exclusion: Exclusion) -> Study:
    """Give an exclusion to the trials that it covers, and refuse one that covers none."""
    where, covered = exclusion.origin, list(study.trials)
    if exclusion.is_whole and exclusion.is_for_everyone and not exclusion.side:
        raise InputError(
            f"{where}: it names nothing, and so would exclude everything. "
            "Give a participant, a file, a cycle or a channel, or remove it."
        )
    try:
        for key in ("participant", "condition", "visit", "trial"):
            if given := getattr(exclusion, key):
                name = choose(given, filter(None, (getattr(t, key) for t in covered)), key, where)
                covered = [trial for trial in covered if getattr(trial, key) == name]
                exclusion = replace(exclusion, **{key: name})  # type: ignore[arg-type]
        if exclusion.file:
            covered = _files_named(exclusion.file, covered, where)
    except InputError as error:
        raise InputError(f"{error} Correct the exclusion, or remove it.") from None
    exclusion, chosen = replace(exclusion, n_trials=len(covered)), set(covered)
    trials = [
        replace(trial, exclusions=(*trial.exclusions, exclusion)) if trial in chosen else trial
        for trial in study.trials
    ]
    return replace(study, trials=trials)


def _files_named(text: str, trials: Sequence[Trial], where: str) -> list[Trial]:
    """Find a file by its name in the study, or if that is clear, without its folder or ending."""
    names = {trial: trial.file or trial.load().name for trial in trials}
    paths = {trial: fold(name).replace("\\", "/") for trial, name in names.items()}
    wanted = fold(text).replace("\\", "/").removeprefix("./")
    # A file of several recordings gives each the name 'FILE, VARIABLE'.
    if exact := [t for t, path in paths.items() if f"{path}, ".startswith(f"{wanted}, ")]:
        return exact
    short = {trial: PurePosixPath(path) for trial, path in paths.items()}
    near = [trial for trial, path in short.items() if wanted in (path.name, path.stem)]
    if len(near) > 1:
        raise InputError(f"{where}: '{text}' could be {quoted(map(names.get, near), most=3)}.")
    return near or [t for t in trials if names[t] == choose(text, names.values(), "file", where)]


# Named functions, because a trial is pickled on its way to a worker, and a lambda cannot be.
def _itself(recording: Recording) -> Recording:
    return recording


def _changed(load: Callable[[], Recording], change: Callable[[Recording], Recording]) -> Recording:
    return change(load())
