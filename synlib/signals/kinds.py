"""Tell raw EMG from envelopes and from other signals, by their spectra and names."""

import re

import numpy as np

from synlib.core import Recording
from synlib.core.arrays import Array
from synlib.core.recording import MUSCLE_KINDS, SLOWEST_RAW_HZ
from synlib.signals.gaps import bridge_gaps
from synlib.signals.spectra import spectrum

_NOT_A_MUSCLE = re.compile(r"(?i)force|angle|torque|moment")
# An idle input or an unloaded plate holds only noise, whose spectrum is much like EMG's.
_NEVER_A_MUSCLE = re.compile(r"(?i)trigger|switch|(^|\W)([fm][xyz]|pin|aux|sync|status) ?\d*$")
_INERTIAL = re.compile(
    r"(?i)(?<![a-z])(acc(el(erometer|eration)?)?|gyr(o(scope)?)?)[xyz]?(?![a-z])"
)


def infer_kinds(recording: Recording) -> dict[str, str]:
    """Return ``emg``, ``envelope`` or ``ignore`` for each channel whose kind is not given.

    Raw EMG is known by its power above 20 Hz, not by its sign: an unsigned converter never goes
    negative. A slow channel is an envelope if it stays positive, or bursts upward from a floor a
    little below zero. Beside raw EMG, though, a slow channel
    is more likely a force or a trigger, and is ignored, as is one that is named like one,
    or like an idle input (``Pin 3``), an accelerometer or a gyroscope. EMG that was rectified but
    not smoothed counts as ``emg``: the same steps suit it.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> infer_kinds(Recording([noise, np.linspace(0, 9, 2000)], ["TA", "load"], rate_hz=1000))
    {'TA': 'emg', 'load': 'ignore'}
    """
    unknown = [name for name in recording.channels if name not in recording.kinds]
    if not unknown:
        return {}
    n_channels = len(unknown) + sum(k in MUSCLE_KINDS for k in recording.kinds.values())
    recording = bridge_gaps(recording.select(unknown))
    hz, power = spectrum(recording)
    looks = [
        _looks(x, hz, p, recording.rate_hz) for x, p in zip(recording.data, power, strict=True)
    ]
    never = [bool(_NEVER_A_MUSCLE.search(name)) for name in unknown]
    if n_channels - sum(never) >= 2:  # otherwise 'Pin 1' and 'Pin 2' must be the muscles
        looks = ["ignore" if own else look for own, look in zip(never, looks, strict=True)]
    for i, name in enumerate(unknown):
        if _INERTIAL.search(name.upper().rpartition("EMG")[2]):  # not 'Acc sensor 1: EMG 1'
            looks[i] = "ignore"
    usual = "emg" if looks.count("emg") >= max(1, looks.count("envelope")) else "envelope"
    kinds = {}
    for name, look, row in zip(unknown, looks, recording.data, strict=True):
        noisy_envelope = usual == "envelope" and look == "emg" and row.min() >= 0
        if look == "constant" or noisy_envelope:
            kinds[name] = usual  # the quality checks name a dead sensor
        elif look == "envelope" and (usual == "emg" or is_named_otherwise(name)):
            kinds[name] = "ignore"
        else:
            kinds[name] = look
    return kinds


def is_named_otherwise(name: str) -> bool:
    """Tell whether a channel's name says that it is a force, an angle or some other signal."""
    inertial = _INERTIAL.search(name.upper().rpartition("EMG")[2])
    return bool(_NOT_A_MUSCLE.search(name) or _NEVER_A_MUSCLE.search(name) or inertial)


def is_signed(x: Array) -> bool:
    """Tell whether a channel goes further below zero than the ringing of an envelope would."""
    return bool(np.nanmin(x) < -0.2 * np.nanmax(x))


def _looks(x: Array, hz: Array, power: Array, rate_hz: float) -> str:
    """Return what one channel would be taken for if it were alone."""
    if np.ptp(x) == 0 or not power.any():
        return "constant"
    if rate_hz >= SLOWEST_RAW_HZ and hz[1] <= 10 and _is_raw(x, hz, power, rate_hz):
        return "emg"
    return "ignore" if is_signed(x) and not _rests_on_a_floor(x) else "envelope"


def _rests_on_a_floor(x: Array) -> bool:
    """Tell an envelope that has lost too much baseline, and bursts upward from below zero."""
    low, high = np.quantile(x, (0.01, 0.99))
    return bool(-low < high and np.mean(x < low + 0.1 * (high - low)) > 0.35)


def _is_raw(x: Array, hz: Array, power: Array, rate_hz: float) -> bool:
    fast = power[hz > 20].sum() / power.sum()
    # Under heavy drift little of the power is fast, but the spectrum still levels off.
    level = power[(hz > 30) & (hz < 70)].mean() > 0.1 * power[(hz > 8) & (hz <= 20)].mean()
    if is_signed(x):
        return fast > 0.01 or (level and fast > 0.001)
    # Raw EMG on an offset swings both ways alike, whereas an envelope bursts upward.
    even = np.mean((x - x.mean()) ** 3) < x.std() ** 3
    raised = np.quantile(x, 0.01) > 2 * x.std()
    return (
        fast > 0.6
        or (even and fast > 0.1)
        or (raised and level and fast > 0.03)
        or (fast > 0.15 and _is_rectified(x, rate_hz))
    )


def _is_rectified(x: Array, rate_hz: float) -> bool:
    """Tell rectified EMG, whose jitter grows in step with its level, from a noisy envelope."""
    width = round(rate_hz / 10)
    blocks = x[: len(x) // width * width].reshape(-1, width)
    level, jitter = blocks.mean(axis=1), blocks.std(axis=1)
    return (
        len(blocks) > 2
        and level.std() * jitter.std() > 0
        and np.corrcoef(level, jitter)[0, 1] > 0.9
    )
