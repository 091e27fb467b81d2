"""Tell raw EMG from envelopes and from other signals, by their spectra and names."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from synlib.core import Recording, labels
from synlib.core.arrays import Array
from synlib.core.recording import MUSCLE_KINDS, SLOWEST_RAW_HZ
from synlib.signals.batches import batches
from synlib.signals.gaps import bridge_gaps
from synlib.signals.spectra import spectrum


def infer_kinds(recording: Recording) -> dict[str, str]:
    """Return ``emg``, ``envelope`` or ``ignore`` for each channel whose kind is not given.

    A name that no muscle has, such as ``ECG``, ``FP1_Fz`` or ``Acc X``, comes before any spectrum:
    an unloaded plate holds only noise, whose spectrum is much like EMG's.

    Raw EMG is known by its power above 20 Hz, not by its sign: an unsigned converter never goes
    negative. A slow channel is an envelope if it stays positive but for a few dips, or bursts
    upward from a floor a little below zero. Beside raw EMG, though, a slow channel is more likely a
    force or a trigger, and is ignored, as is an idle input such as ``Pin 3``. EMG that was
    rectified but not smoothed counts as ``emg``: the same steps suit it.

    Parameters
    ----------
    recording : Recording
        As it was read, before any filter. It may have gaps.

    Returns
    -------
    dict of str to str
        The kind of each channel that is not in ``recording.kinds``, by its name.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> infer_kinds(Recording([noise, np.linspace(0, 9, 2000)], ["TA", "load"], rate_hz=1000))
    {'TA': 'emg', 'load': 'ignore'}
    """
    unknown = [name for name in recording.channels if name not in recording.kinds]
    if not unknown:
        return {}
    others = set(filter(labels.names_another_signal, unknown))
    idle = set(filter(labels.names_an_idle_input, unknown))
    n_muscles = sum(kind in MUSCLE_KINDS for kind in recording.kinds.values())
    if n_muscles + len({*unknown} - others - idle) >= 2:  # otherwise 'Pin 1' must be a muscle
        others |= idle
    judged, alone = {*unknown} - others, dict.fromkeys(unknown, ("ignore", False))
    for batch in batches(recording, "Examining"):
        if names := [name for name in batch.channels if name in judged]:
            alone |= _each_alone(batch.select(names))
    looks = [look for look, _ in alone.values()]
    usual = "emg" if looks.count("emg") >= max(1, looks.count("envelope")) else "envelope"
    kinds = {}
    for name, (look, is_unsigned) in alone.items():
        noisy_envelope = usual == "envelope" and look == "emg" and is_unsigned
        if look == "constant" or noisy_envelope:
            kinds[name] = usual  # the quality checks name a dead sensor
        elif look == "envelope" and (usual == "emg" or labels.names_a_measure(name)):
            kinds[name] = "ignore"
        else:
            kinds[name] = look
    return kinds


def unclear(recording: Recording, inferred: Mapping[str, str]) -> dict[str, str]:
    """Return the channels whose `inferred` kind the rest of the file speaks against, and why."""
    kinds = {**inferred, **recording.kinds}
    muscles = [name for name in recording.channels if kinds[name] in MUSCLE_KINDS]
    named, typed = ([*filter(test, muscles)] for test in (labels.names_a_muscle, labels.says_emg))
    units = Counter(recording.units.get(name, "") for name in muscles)
    in_volts = sum(n for unit, n in units.items() if _is_volts(unit)) > len(muscles) / 2
    doubts: dict[str, str] = {}
    for name, kind in inferred.items():
        unit, vouched = recording.units.get(name, ""), name in named or name in typed
        vouched = vouched or (kind == "emg" and labels.names_an_action(name))
        if kind == "ignore":
            x = recording.data[recording.channels.index(name)]
            if not labels.is_explained(name) and _varies(x):
                doubts[name] = why_set_aside(x)
            elif labels.names_both(name) and _varies(x):
                look = infer_kinds(Recording(x[None], ["unnamed"], recording.rate_hz))["unnamed"]
                if look in {kinds[muscle] for muscle in muscles}:
                    doubts[name] = "looks like the muscles, but is named like another signal too"
        elif labels.is_bare(name) and len(named) >= 2:
            doubts[name] = "has only an input's number, where others have a muscle's name"
        elif not vouched and labels.sounds_mechanical(name):
            doubts[name] = "is named like a joint, a load or a switch"
        elif not vouched and in_volts and not _is_volts(unit):
            doubts[name] = f"is in {unit or 'no unit'}, where the others are in volts"
        elif not vouched and len(typed) >= max(2, 0.6 * len(muscles)) and not named:
            doubts[name] = "is not called EMG, as the others are"
    return doubts


def why_set_aside(x: Array) -> str:
    """Say what in its samples kept a channel from being taken for a muscle."""
    signed = f"is signed (it falls to {np.nanmin(x):.3g}) but does not look like raw EMG"
    return signed if is_signed(x) else "does not look like the EMG beside it"


def _each_alone(recording: Recording) -> dict[str, tuple[str, bool]]:
    """Return what each channel `_looks` like, and whether it stays above zero but for dips."""
    recording = bridge_gaps(recording)
    if any(dips := [_only_dips(x, recording.rate_hz) for x in recording.data]):
        floors = np.where(dips, 0, -np.inf)[:, None]
        recording = recording.with_data(np.maximum(recording.data, floors))
    hz, power = spectrum(recording)
    return {
        name: (_looks(x, hz, p, recording.rate_hz), x.min() >= 0)
        for name, x, p in zip(recording.channels, recording.data, power, strict=True)
    }


def _is_volts(unit: str) -> bool:
    return unit.lower().removesuffix("s").removesuffix("olt").endswith("v")


def _varies(x: Array) -> bool:
    """Tell a signal from a channel that is empty, or that only steps between a few levels."""
    return len(np.unique(x[np.isfinite(x)])) > 8


def _only_dips(x: Array, rate_hz: float) -> bool:
    """Tell a smooth channel that goes below zero briefly and seldom, as at a filter's start-up."""
    if not is_signed(x) or (below := x < -0.05 * x.max()).mean() >= 0.05:
        return False
    n_dips, rest = np.count_nonzero(below[1:] > below[:-1]), np.maximum(x, 0)
    is_smooth = rate_hz < SLOWEST_RAW_HZ or np.diff(rest).std() < 0.15 * rest.std()
    return bool(is_smooth and n_dips <= 3 + len(x) / rate_hz / 5)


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
