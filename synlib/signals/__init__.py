"""From raw signals to cycles: filters, envelopes, cutting, scaling and quality checks."""

from synlib.signals.blocks import balance_blocks, scale_to_peak
from synlib.signals.cutting import cut_cycles
from synlib.signals.envelopes import envelope, rectify, rms_envelope
from synlib.signals.filters import bandpass, highpass, lowpass, notch, resample
from synlib.signals.interference import remove_heartbeat, remove_pulses
from synlib.signals.kinds import infer_kinds
from synlib.signals.lifts import UnusableTrial, lift_window, load_force
from synlib.signals.quality import check_recording
from synlib.signals.scaling import scale
from synlib.signals.smoothing import angular_velocity
from synlib.signals.spectra import spectrum
from synlib.signals.trials import active_span, excerpt, quietest, remove_baseline, windowed_rms

__all__ = [
    "UnusableTrial",
    "active_span",
    "angular_velocity",
    "balance_blocks",
    "bandpass",
    "check_recording",
    "cut_cycles",
    "envelope",
    "excerpt",
    "highpass",
    "infer_kinds",
    "lift_window",
    "load_force",
    "lowpass",
    "notch",
    "quietest",
    "rectify",
    "remove_baseline",
    "remove_heartbeat",
    "remove_pulses",
    "resample",
    "rms_envelope",
    "scale",
    "scale_to_peak",
    "spectrum",
    "windowed_rms",
]
