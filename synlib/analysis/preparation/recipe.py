"""Every choice between a study's files and its matrices, in one place."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from synlib import signals
from synlib.core import InputError, Recording
from synlib.core.errors import choose, require_between, require_count, require_positive
from synlib.core.sides import side_named
from synlib.core.words import fold
from synlib.signals.batches import in_batches
from synlib.signals.envelopes import as_envelopes, clip_at_zero
from synlib.signals.scaling import SCALINGS

IGNORE, BOTH = "ignore", "both"
_CHOICES = {
    "pick": ("last", "random"),
    "scaling": SCALINGS,
    "scale_within": ("person", "condition"),
    "bad_channel": ("drop_channel", "drop_person"),
}
_LONGEST_DELAY_S = 1  # wireless systems lag by well under this, so more is a slip of the unit


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The settings of `prepare`. Vary one with ``dataclasses.replace``.

    Attributes
    ----------
    condition : str, optional
        One condition, several with commas between, or ``all``. Needed where there are several.
    visit : str, optional
        Likewise. Visits that are pooled are always normalised in amplitude separately. ``ignore``
        treats them as one visit.
    side : {"left", "right", "affected", "unaffected", "both", "ignore"}, optional
        Keeps that side's channels and events, under their plain names. Needed where a participant
        has the same muscles on both. With no ``affected_side``, the right counts as affected.
        ``both`` keeps each side apart, and is for `prepare_cohort`. ``ignore`` takes all channels
        and files together.
    highpass_hz : float or None, default 40
        The high-pass cut-off before rectification, in Hz, or None for no high-pass. Channels that
        are envelopes already skip every filter.
    band_top_hz : float, optional
        An upper cut-off in Hz, which makes the high-pass a band-pass. At or above half the sampling
        rate it is left out, with a note.
    notch_hz : float, optional
        The mains frequency in Hz, to remove with its harmonics.
    remove_heartbeat, remove_pulses : bool, default False
        Before the filters, apply `signals.remove_heartbeat` or `signals.remove_pulses`.
    lowpass_hz : float, default 4
        The low-pass cut-off after rectification, in Hz, which gives the linear envelope.
    rms_window_s : float, optional
        Smooth by a moving RMS window of this many seconds, in place of the low-pass.
    resample_hz : float, optional
        The rate in Hz to which the envelopes are resampled before they are cut into cycles.
    cycle_event, phase_event : str, optional
        The labels that start a cycle and its second phase. Two phases get half the points each.
        These and `end_event` may also name a channel's contacts or peaks: see `signals.cut_cycles`.
    end_event : str, optional
        A movement runs from `cycle_event` to the next of these, and not to the next start.
    before_s, after_s : float, default 0
        Seconds added before the start and after the end. With no `end_event`, they make a window
        around `cycle_event`.
    delay_s : float, default 0
        How long the EMG lags the events and the other signals, in seconds, from −1 to 1.
    cyclic : bool, optional
        Whether a cycle's end joins its start. See `Prepared.cyclic` for the default.
    n_points : int or None, default 101
        The number of points in each time-normalised cycle. It is raised, with a note, if a long
        trial's envelope would not fit. None means at least 101, with no note.
    n_cycles : int, optional
        The most cycles to keep of each participant, at each visit.
    pick : {"last", "random"}, default "last"
        Which to keep if there are more.
    scaling : {"max", "variance", "reference", "none"}, default "max"
        The amplitude normalisation. Each channel is divided by its maximum or its standard
        deviation over the participant's cycles, by its maximum in a reference contraction such as
        an MVC, or by nothing.
    reference_condition : str, optional
        The condition that holds the reference contractions, for ``scaling="reference"``.
    scale_within : {"person", "condition"}, default "person"
        Whether a muscle has one normalisation level over all of a participant's conditions, or one
        in each.
    screen : bool, default True
        Run the quality checks, and drop the channels and cycles that fail them.
    outlier_factor : float or None, default 5
        Of five or more cycles, drop one in which a channel's RMS distance from the median cycle
        exceeds both this many times the median distance and half the median cycle's peak. None
        keeps outlying cycles, including those of outlying duration.
    bad_channel : {"drop_channel", "drop_person"}, default "drop_channel"
        What a channel that is unusable in one participant costs: that channel in everyone, or that
        participant.
    seed : int, default 0
        For ``pick="random"``.

    Examples
    --------
    >>> from dataclasses import replace
    >>> recipe = Recipe(cycle_event="heel_strike", n_cycles=30)
    >>> [replace(recipe, lowpass_hz=hz).lowpass_hz for hz in (4, 10)]
    [4, 10]
    """

    # `synlib run` reads these lines as it reads a parameters cell: name, type, default and help.
    condition: str | None = None  # one condition, several with commas between, or "all"
    visit: str | None = None  # one visit, several with commas between, or "all"; needed if several
    side: str | None = None  # "left", "right", "affected" or "unaffected"; "ignore" pools them
    highpass_hz: float | None = 40  # high-pass cut-off, before rectification
    band_top_hz: float | None = None  # an upper edge, which makes the high-pass a band-pass
    notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
    remove_heartbeat: bool = False  # subtract the heartbeat from the channels that pick it up
    remove_pulses: bool = False  # blank a stimulator's pulses in the channels that show them
    lowpass_hz: float = 4  # low-pass cut-off that gives the linear envelope
    rms_window_s: float | None = None  # smooth by a moving RMS this wide, in place of the low-pass
    resample_hz: float | None = None  # the envelopes' rate before they are cut
    cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
    phase_event: str | None = None  # a label within the cycle, to normalise two phases apart
    end_event: str | None = None  # the label that ends a movement, if the next start does not
    before_s: float = 0  # seconds added before the start
    after_s: float = 0  # seconds added after the end, or after the start if there is no end_event
    delay_s: float = 0  # how long the EMG lags the events, as wireless systems do
    cyclic: bool | None = None  # whether a cycle's end joins its start; None goes by the events
    n_points: int | None = 101  # points in each time-normalised cycle
    n_cycles: int | None = None  # the most clean cycles to use of each participant
    pick: str = "last"  # which to use if there are more: "last" or "random"
    scaling: str = "max"  # amplitude normalisation: "max", "variance", "reference" or "none"
    reference_condition: str | None = None  # the reference contractions, for scaling "reference"
    scale_within: str = "person"  # normalise a muscle over each "person", or in each "condition"
    screen: bool = True  # whether to run the quality checks
    outlier_factor: float | None = 5  # how far a cycle may stray from the rest; None keeps them all
    bad_channel: str = "drop_channel"  # "drop_channel" for everyone, or "drop_person"
    seed: int = 0  # for the cycles that are picked at random

    def __post_init__(self) -> None:
        require_positive("lowpass_hz", self.lowpass_hz)
        optional = ("highpass_hz", "band_top_hz", "notch_hz", "rms_window_s", "resample_hz")
        for name in (*optional, "outlier_factor"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        require_between("before_s", self.before_s, 0)
        require_between("after_s", self.after_s, 0)
        require_between("delay_s (in seconds)", self.delay_s, -_LONGEST_DELAY_S, _LONGEST_DELAY_S)
        if self.n_points is not None:
            require_count("n_points", self.n_points, least=4)
        require_count("seed", self.seed, least=0)
        if self.n_cycles is not None:
            require_count("n_cycles", self.n_cycles)
        for name, options in _CHOICES.items():
            object.__setattr__(self, name, choose(getattr(self, name), options, name))
        if self.visit is not None:
            object.__setattr__(self, "visit", str(self.visit))
        if self.side is not None:
            sides = ("left", "right", "affected", "unaffected", BOTH, IGNORE)
            side = choose(side_named(self.side) or self.side, sides, "side")
            object.__setattr__(self, "side", side)
        for name in ("cyclic", "remove_heartbeat", "remove_pulses"):
            if (value := getattr(self, name)) not in (None, True, False):
                raise InputError(f"{name} is '{value}'. Give True or False, or leave it out.")
            object.__setattr__(
                self, name, None if name == "cyclic" and value is None else bool(value)
            )
        if self.band_top_hz and not self.highpass_hz:
            raise InputError("band_top_hz is a band's upper edge. Give highpass_hz for its lower.")
        if self.phase_event and fold(self.phase_event) == fold(self.end_event):
            raise InputError(
                f"phase_event and end_event are both '{self.phase_event}'. "
                "Give phase_event a label that falls within the movement, or leave it out."
            )
        if self.phase_event and fold(self.phase_event) == fold(self.cycle_event):
            raise InputError(
                f"phase_event and cycle_event are both '{self.phase_event}'. "
                "Give phase_event a label that falls within the cycle, or leave it out."
            )
        if (self.scaling == "reference") != (self.reference_condition is not None):
            raise InputError(
                "scaling 'reference' and reference_condition go together. "
                "Give both, naming the condition with the reference contractions, or neither."
            )

    @staticmethod
    def from_parameters(parameters: Mapping[str, Any], **settings: Any) -> "Recipe":
        """Take each setting from the parameter of its name, if there is one.

        A chapter passes ``globals()``, and so accepts every setting without listing them.

        Parameters
        ----------
        parameters : dict
            Values by name. Names that are not settings of the recipe are ignored.
        **settings
            Values that hold whatever `parameters` says.

        Returns
        -------
        Recipe
            With the default for each setting that neither gives.

        Examples
        --------
        >>> Recipe.from_parameters({"lowpass_hz": 6, "n_synergies": 4}, scaling="variance")
        Recipe(lowpass_hz=6, scaling='variance')
        """
        given = {f.name: parameters[f.name] for f in fields(Recipe) if f.name in parameters}
        return Recipe(**given | settings)

    def __repr__(self) -> str:
        changed = [
            field.name for field in fields(self) if getattr(self, field.name) != field.default
        ]
        return f"Recipe({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    @property
    def bandwidth_hz(self) -> float:
        """The envelope's bandwidth in Hz: `lowpass_hz`, or 0.44 / `rms_window_s` if that is set."""
        return 0.44 / self.rms_window_s if self.rms_window_s else self.lowpass_hz

    def keeps_band_top(self, rate_hz: float) -> bool:
        """Tell whether the band-pass's upper cut-off applies at a sampling rate.

        Parameters
        ----------
        rate_hz : float
            The sampling rate, in Hz.

        Returns
        -------
        bool
            True if `band_top_hz` is set, and is below half that rate.
        """
        return self.band_top_hz is not None and self.band_top_hz < rate_hz / 2

    def filtered(self, recording: Recording) -> Recording:
        """Apply the steps that come before rectification.

        As far as the recipe asks for them, these are the removal of stimulation pulses and the
        heartbeat, the high-pass or band-pass, and the notch.

        Parameters
        ----------
        recording : Recording
            Raw EMG, with no gaps. Every channel is filtered, so select the muscles first.

        Returns
        -------
        Recording
            The filtered EMG, still signed, in the same units and at the same rate.
        """
        recording = without_interference(recording, self)
        if self.highpass_hz and self.band_top_hz and self.keeps_band_top(recording.rate_hz):
            recording = signals.bandpass(recording, self.highpass_hz, self.band_top_hz)
        elif self.highpass_hz:
            recording = signals.highpass(recording, self.highpass_hz)
        return signals.notch(recording, self.notch_hz) if self.notch_hz else recording

    def envelopes(self, recording: Recording) -> Recording:
        """Filter, rectify and smooth a whole recording, without cutting or normalising it.

        Parameters
        ----------
        recording : Recording
            The muscles alone, with no gaps. A channel whose kind is ``envelope`` is not filtered.

        Returns
        -------
        Recording
            Non-negative envelopes in the same units, at `resample_hz` if that is set.
        """
        return in_batches(lambda x: next(make_envelopes(x, [self])), recording, "Filtering")


def make_envelopes(recording: Recording, recipes: Sequence[Recipe]) -> Iterator[Recording]:
    """Yield the envelopes under recipes that differ only after rectification.

    Every envelope that preparation makes comes from here.
    """
    raw = [name for name in recording.channels if recording.kinds.get(name) != "envelope"]
    emg = recipes[0].filtered(recording.select(raw)) if raw else None
    for recipe in recipes:
        envelopes = recording
        if emg is not None:
            if recipe.rms_window_s:
                smooth = signals.rms_envelope(emg, recipe.rms_window_s)
            else:
                smooth = signals.envelope(emg, recipe.lowpass_hz)
            data = smooth.data
            if len(raw) < len(recording.channels):
                data = recording.data.copy()
                data[[recording.channels.index(name) for name in raw]] = smooth.data
            envelopes = as_envelopes(recording, data)
        if recipe.resample_hz and not recording.normalised:
            envelopes = signals.resample(envelopes, recipe.resample_hz)
        yield clip_at_zero(envelopes)


def without_interference(recording: Recording, recipe: Recipe) -> Recording:
    """Remove the pulses and the heartbeat, as far as the recipe asks."""
    recording = signals.remove_pulses(recording) if recipe.remove_pulses else recording
    return signals.remove_heartbeat(recording) if recipe.remove_heartbeat else recording


def event_labels(recipe: Recipe) -> list[str]:
    """Return the labels that a recipe cuts at."""
    return [label for label in (recipe.cycle_event, recipe.phase_event, recipe.end_event) if label]


def has_window(recipe: Recipe) -> bool:
    """Tell whether a recipe adds time before or after its events."""
    return bool(recipe.before_s or recipe.after_s)
