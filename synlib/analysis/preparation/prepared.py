"""From a study to one scaled matrix per participant, with a record of all that was done."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from synlib.analysis.preparation import methods, quality
from synlib.analysis.preparation.kept import Kept, scaled
from synlib.analysis.preparation.loading import Loader
from synlib.analysis.preparation.pipeline import Work, again, as_study, examine, require_usable
from synlib.analysis.preparation.recipe import BOTH, Recipe
from synlib.analysis.preparation.selection import excluded_whole, has_two_sides
from synlib.core import Cycles, Recording, Study, Trial
from synlib.core.errors import choose
from synlib.core.study import EVERY
from synlib.core.words import count

_FOOT_LANDS = r"(?i)(heel|foot|initial)[ _-]?(strike|contact)"


@dataclass(frozen=True, eq=False)
class Prepared:
    """A study's normalised envelopes and the record of how they were made, from `prepare`.

    All of it is computed from one ledger of the cycles and channels that were kept, and is computed
    afresh whenever a later step drops something.

    Attributes
    ----------
    study : Study
        The trials of the participants who were analysed.
    recipe : Recipe
        The settings that were used.
    cycles : dict of str to Cycles
        Each participant's envelopes, normalised in time and amplitude. All have the same channels
        in the same order.
    example : Recording
        The first recording with a kept cycle, in those channels: unfiltered, with gaps bridged.
    n_found : int
        The number of those participants' cycles before any was dropped.
    log : DataFrame
        The quality table: ``participant``, ``where``, ``channel``, ``problem`` and ``action`` of
        each fault and exclusion.
    notes : sequence of str
        What was inferred, assumed or adapted.
    steps : dict of str to str
        The methods paragraph in parts: a few sentences on each of ``data``, ``filtering``,
        ``cutting``, ``screening``, ``keeping`` and ``scaling``, with the settings really used.
    """

    study: Study
    recipe: Recipe
    cycles: dict[str, Cycles]
    example: Recording
    n_found: int
    log: pd.DataFrame
    notes: Sequence[str]
    steps: dict[str, str]
    _work: Work = field(repr=False)

    def __repr__(self) -> str:
        people, noun = count(len(self.cycles), "participant"), self._work.noun
        kept = f"{sum(map(len, self.cycles.values()))} of {count(self.n_found, noun)}"
        return f"<Prepared '{self.study.name}': {people}, {len(self.channels)} channels, {kept}>"

    @property
    def channels(self) -> Sequence[str]:
        """The channels that were analysed."""
        return self.example.channels

    @property
    def methods(self) -> str:
        """All the `steps` as one methods paragraph."""
        return " ".join(filter(None, self.steps.values()))

    @property
    def segmentation(self) -> str:
        """The sentences of the methods on where cycles start and stop, without the resampling."""
        return methods.segmentation(self._work)

    @property
    def levelling(self) -> str:
        """The sentence of the methods on how `trials` normalises visits or conditions, or ""."""
        return methods.levelling(self._work)

    @property
    def raw(self) -> bool:
        """Whether every channel is raw EMG."""
        return "envelope" not in self.example.kinds.values()

    @property
    def cyclic(self) -> bool | None:
        """Whether a cycle's end joins its start, so that timing is circular.

        Unless the recipe says, it does from one event to the next of the same label, and does not
        with an end event or a window. For recordings without events it is None, being unknown.
        """
        return self._work.cyclic

    @property
    def ledger(self) -> pd.DataFrame:
        """A DataFrame with one row per cycle that was found, whether or not it was kept.

        The columns are ``participant``, ``file``, ``cycle`` (its number in the file, as an
        exclusion names it), ``condition``, ``visit``, ``side``, ``start_s``, ``stop_s``, ``kept``
        and ``reason``. The kept rows are in the order of `cycles`.
        """
        return quality.cycle_table(self._work.ledger)

    def recordings(self, participant: str) -> Iterator[tuple[str, Recording]]:
        """Go through the unfiltered EMG of each cycle that was kept.

        This is for processing of your own that still uses the quality checks.

        Parameters
        ----------
        participant : str
            A key of `cycles`.

        Yields
        ------
        condition : str
            The cycle's condition.
        recording : Recording
            Its `channels` at the recorded sampling rate, as `trials` gives them.
        """
        for trial in self.trials(participant):
            yield trial.condition, trial.load().select(self.channels)

    def trials(self, participant: str) -> Iterator[Trial]:
        """Go through each cycle that was kept, unfiltered and with its other signals too.

        The muscles are `channels`, with their gaps bridged and any delay undone. After them come
        the recording's forces, angles and other channels, as they were read. Where visits or
        conditions were normalised separately, the muscles are brought to the amplitude of the
        first, so that one set of normalisation levels (``Cycles.divisors``) holds for all.
        Recordings that were time-normalised already raise an `InputError`.

        Parameters
        ----------
        participant : str
            A key of `cycles`.

        Yields
        ------
        Trial
            One per cycle, in the order of `cycles`. Its ``load()`` returns the Recording.
        """
        name = choose(participant, self.cycles, "participant", self.study.name)
        return (trial for _, trial in kept_of(self, name).trials())

    def redo(
        self, change: Callable[[Recording], Recording] | None = None, **settings: Any
    ) -> dict[str, Cycles]:
        """Process the same cycles again, with other settings or with a change made to the EMG.

        The participants, channels and cycles stay exactly those that were kept, so that a
        difference comes from the change alone. A cycle is known by its file and its number there.

        Parameters
        ----------
        change : callable, optional
            ``change(recording)`` takes a Recording of the unfiltered muscles, and returns another
            with the same channels and length.
        **settings
            Fields of `Recipe`. A new ``n_cycles``, ``pick`` or ``seed`` picks again among the clean
            cycles. With ``screen=True``, the checks choose the cycles afresh. They also do under a
            new ``condition``, ``visit``, ``side``, ``reference_condition``, ``outlier_factor`` or
            ``bad_channel``, since those settings choose the data.

        Returns
        -------
        dict of str to Cycles
            Each participant's envelopes, as in `cycles`.
        """
        work = again(replace(self._work, recipe=self.recipe), change, settings)
        return {name: cycles for name, cycles in _cycles(work).items() if name in self.cycles}


def prepare(study: Study | Recording, recipe: Recipe) -> Prepared:
    """Turn each participant's EMG into screened envelopes, normalised in time and amplitude.

    A channel that is unusable in one participant is dropped for all, because measures such as VAF
    compare only across one set of muscles. A participant with over half their channels unusable, or
    no usable cycle, is dropped instead. The result's ``log`` lists every such decision.

    Parameters
    ----------
    study : Study or Recording
        Raw EMG or envelopes. A Recording is taken as a study of one participant.
    recipe : Recipe
        The filters, the event that starts a cycle, the amplitude normalisation and every other
        setting.

    Returns
    -------
    Prepared
        Each participant's `cycles`, with the quality table and the methods paragraph.

    Examples
    --------
    >>> from synlib.datasets import simulate_walker
    >>> prepared = prepare(simulate_walker(n_strides=5).study, Recipe(cycle_event="heel_strike"))
    >>> prepared.cycles["walker"]
    <Cycles: 5 cycles × 11 channels × 101 points>
    >>> prepared.segmentation
    "The recordings were segmented into cycles at each 'heel_strike' event."
    """
    work = examine(as_study(study), recipe)
    require_usable(work)
    return face(work)


def prepare_cohort(study: Study | Recording, recipe: Recipe) -> Prepared:
    """Prepare a study whose conditions, visits and sides will each be factorised by themselves.

    This is `prepare`, except that each of those parts of a participant is screened alone, and has
    its own ``n_cycles``. A recipe that names no condition, visit or side takes all that there are.

    Parameters
    ----------
    study : Study or Recording
        Raw EMG or envelopes.
    recipe : Recipe
        The settings. With ``scale_within="condition"``, one condition's data cannot change
        another's result.

    Returns
    -------
    Prepared
        For `fit_cohort`.
    """
    study = as_study(study)
    recipe = replace(
        recipe,
        condition=recipe.condition or EVERY,
        visit=recipe.visit or (EVERY if study.visits[1:] else None),
        side=recipe.side or (BOTH if has_two_sides(study) else None),
    )
    work = examine(study, recipe, apart=True)
    require_usable(work)
    return face(work)


def screen_study(study: Study | Recording, recipe: Recipe) -> pd.DataFrame:
    """Run the quality checks alone, and return what they and the study's exclusions find.

    Nothing is scaled, and a study of which nothing would be left is no error.

    Parameters
    ----------
    study : Study or Recording
        Raw EMG or envelopes.
    recipe : Recipe
        The settings. The checks are run even if its `screen` is False.

    Returns
    -------
    DataFrame
        A row for each fault: ``participant``, ``file``, ``cycle``, ``channel``, ``kind``, ``size``
        and the ``action`` that `prepare` would take. The size is a share of the samples or power, a
        duration in seconds, or a count, as the kind has it. What does not apply is empty.

    Examples
    --------
    >>> from synlib.datasets import add_artefact, simulate_walker
    >>> broken = add_artefact(simulate_walker(n_strides=5).recording, "dead", ["SOL"])
    >>> faults = screen_study(broken, Recipe(cycle_event="heel_strike"))
    >>> faults[["channel", "kind", "action"]].to_numpy().tolist()
    [['SOL', 'silent', 'channel dropped']]
    """
    return quality.fault_table(examine(as_study(study), replace(recipe, screen=True)).ledger)


def face(work: Work, earlier: Prepared | None = None) -> Prepared:
    """Compute everything that is shown of a ledger. `earlier` saves loading the example again."""
    ledger, cycles = work.ledger, _cycles(work)
    name, (first, *_) = next(iter(ledger.kept.items()))
    if earlier and next(iter(earlier._work.ledger.kept.values()))[0].recording == first.recording:
        example = earlier.example
    else:
        example = _loader(work, name).load(first.recording, bridged=True).select(ledger.channels)
    trials = {
        place % len(work.study.trials): trial
        for plan in work.selection.plans
        for place, trial in plan.trials.items()
        if plan.name in cycles and not excluded_whole(trial, plan.sides[place])
    }
    study = earlier.study if earlier else work.study
    return Prepared(
        study=replace(study, trials=[work.study.trials[place] for place in sorted(trials)]),
        recipe=work.recipe,
        cycles=cycles,
        example=example,
        n_found=ledger.n_found,
        log=quality.quality_table(ledger),
        notes=methods.notes(work, cycles),
        steps=methods.describe(work, cycles),
        _work=work,
    )


def kept_of(prepared: Prepared, name: str) -> Kept:
    """Return what a worker needs to load one participant's kept cycles."""
    work = prepared._work
    spans = {key: work.ledger.cycles[key] for key in work.ledger.kept[name]}
    _, gains = scaled(work.people[name], work.ledger, work.recipe)
    return Kept(_loader(work, name), prepared.channels, spans, gains)


def _cycles(work: Work) -> dict[str, Cycles]:
    is_gait = work.noun == "cycle" and re.search(_FOOT_LANDS, work.event or "")
    noun = "gait cycle" if is_gait else work.noun
    return {
        person.name: replace(scaled(person, work.ledger, work.recipe)[0], noun=noun)
        for person in work.kept_people
    }


def _loader(work: Work, name: str) -> Loader:
    [plan] = (plan for plan in work.selection.plans if plan.name == name)
    montage = work.people[name].montage
    assert montage
    return Loader(plan, work.recipe, montage)
