"""Every choice between a study's files and its matrices, in one place."""

from dataclasses import dataclass

from synlib import signals
from synlib.core import InputError, Recording
from synlib.core.errors import choose, require_count, require_positive
from synlib.core.words import fold
from synlib.signals.envelopes import as_envelopes, clip_at_zero
from synlib.signals.scaling import SCALINGS


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The settings of `prepare`. Vary one with ``dataclasses.replace``.

    Attributes
    ----------
    condition : str, optional
        One condition, several with commas between, or ``all``. Needed where there are several.
    highpass_hz, lowpass_hz : float
        Cut-offs before and after rectification. Channels that are envelopes already skip every
        filter.
    band_top_hz : float, optional
        Makes the high-pass a band-pass. At or above half the rate it is left out, with a note.
    notch_hz : float, optional
        The mains frequency, to remove with its multiples.
    rms_window_s : float, optional
        Smooth by a moving RMS of this width, in place of the low-pass.
    resample_hz : float, optional
        The envelopes' rate before they are cut.
    cycle_event, phase_event : str, optional
        The labels that start a cycle and its second phase. Two phases get half the points each.
        `cycle_event` may also name a force or foot-switch channel: see `signals.cut_cycles`.
    n_points : int, optional
        Points a cycle. It is raised, with a note, if a long trial's envelope would not fit. None
        means at least 101, with no note.
    n_cycles : int, optional
        The most cycles to keep of each person.
    pick : {"last", "random"}
        Which to keep if there are more.
    scaling : {"max", "variance", "reference", "none"}
    reference_condition : str, optional
        The condition that holds the reference contractions, for ``scaling="reference"``.
    screen : bool
        Run the quality checks, and drop the channels and cycles that fail them.
    outlier_factor : float, optional
        Of five or more cycles, drop one in which a channel strays from the median cycle by this
        many times the median distance, and by half its peak. None keeps outlying cycles.
    seed : int
        For ``pick="random"``.

    Examples
    --------
    >>> from dataclasses import replace
    >>> recipe = Recipe(cycle_event="heel_strike", n_cycles=30)
    >>> [replace(recipe, lowpass_hz=hz).lowpass_hz for hz in (4, 10)]
    [4, 10]
    """

    condition: str | None = None
    highpass_hz: float = 40
    band_top_hz: float | None = None
    notch_hz: float | None = None
    lowpass_hz: float = 4
    rms_window_s: float | None = None
    resample_hz: float | None = None
    cycle_event: str | None = None
    phase_event: str | None = None
    n_points: int | None = 101
    n_cycles: int | None = None
    pick: str = "last"
    scaling: str = "max"
    reference_condition: str | None = None
    screen: bool = True
    outlier_factor: float | None = 5
    seed: int = 0

    def __post_init__(self) -> None:
        require_positive("highpass_hz", self.highpass_hz)
        require_positive("lowpass_hz", self.lowpass_hz)
        for name in ("band_top_hz", "notch_hz", "rms_window_s", "resample_hz", "outlier_factor"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        if self.n_points is not None:
            require_count("n_points", self.n_points, least=4)
        require_count("seed", self.seed, least=0)
        if self.n_cycles is not None:
            require_count("n_cycles", self.n_cycles)
        object.__setattr__(self, "pick", choose(self.pick, ("last", "random"), "pick"))
        object.__setattr__(self, "scaling", choose(self.scaling, SCALINGS, "scaling"))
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

    @property
    def bandwidth_hz(self) -> float:
        """The highest frequency left in the envelope; a moving average passes 0.44 / width."""
        return 0.44 / self.rms_window_s if self.rms_window_s else self.lowpass_hz

    def keeps_band_top(self, rate_hz: float) -> bool:
        """Tell whether there is an upper band edge that this rate can hold."""
        return self.band_top_hz is not None and self.band_top_hz < rate_hz / 2

    def filtered(self, recording: Recording) -> Recording:
        """Return raw EMG as it is just before rectification."""
        if self.band_top_hz and self.keeps_band_top(recording.rate_hz):
            recording = signals.bandpass(recording, self.highpass_hz, self.band_top_hz)
        else:
            recording = signals.highpass(recording, self.highpass_hz)
        return signals.notch(recording, self.notch_hz) if self.notch_hz else recording

    def envelopes(self, recording: Recording) -> Recording:
        """Return each channel's envelope. One whose kind is ``envelope`` is not filtered."""
        raw = [name for name in recording.channels if recording.kinds.get(name) != "envelope"]
        if raw:
            emg = self.filtered(recording.select(raw))
            if self.rms_window_s:
                smooth = signals.rms_envelope(emg, self.rms_window_s)
            else:
                smooth = signals.envelope(emg, self.lowpass_hz)
            data = recording.data.copy()
            data[[recording.channels.index(name) for name in raw]] = smooth.data
            recording = as_envelopes(recording, data)
        return clip_at_zero(signals.resample(recording, self.resample_hz or recording.rate_hz))
