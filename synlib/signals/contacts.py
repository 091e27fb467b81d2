"""Events from a force plate or a foot switch."""

import numpy as np
from scipy import ndimage

from synlib.core import Event, InputError, Recording
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.words import fold
from synlib.signals.gaps import bridge_gaps

EDGE, _RELEASED, _LOADED = 0.05, 0.2, 0.5  # shares of the way from rest to full load
_BOUNCE_S = 0.05
_DRIFT = 0.02  # of the full load: less than this leaves every edge where it was, or nearly
SCUFF = 0.3  # of the usual contact's length


def contact_events(recording: Recording, channel: str) -> list[Event]:
    """Return when a channel leaves its resting level, labelled NAME, and returns, ``NAME off``.

    Rest is whichever of its two levels is nearer zero, so a plate may read negative under load. A
    contact must get halfway to full load. It starts where it last passed 5% of that, and ends
    likewise. A contact or a break of under 50 ms is a bounce. A resting level that drifts is
    followed from one swing to the next. A contact of under 30% of the usual length is a scuff,
    and gets only the event ``NAME scuff``.

    Examples
    --------
    >>> switch = Recording([[0, 0, 5, 5, 5, 0, 0, 5, 5]], ["heel"], rate_hz=10)
    >>> [event.time for event in contact_events(switch, "heel") if event.label == "heel"]
    [0.2, 0.7]
    """
    channel = choose(channel, recording.channels, "channel", recording.name)
    [x] = bridge_gaps(recording.select([channel])).data
    low, high = np.quantile(x, (0.01, 0.99))
    x = x if abs(high) >= abs(low) else -x
    low, high = np.quantile(x, (0.01, 0.99))
    if not high > low:
        return []
    rest = np.median(x[x < low + _RELEASED * (high - low)])
    level = (x - rest) / (high - rest)
    level = _without_drift(level, _BOUNCE_S * recording.rate_hz)
    contacts = _contacts(level, _BOUNCE_S * recording.rate_hz)
    whole = [stop - start for start, stop in contacts if start > 0 and stop < len(x)]
    briefest, events = SCUFF * np.quantile(whole, 0.75) if whole[2:] else 0, []
    scuffs = any(length < briefest for length in whole)
    for i, (start, stop) in enumerate(contacts):
        # A contact that the recording cuts short may be a step, unless this foot scuffs.
        if stop - start < briefest and (scuffs or (start > 0 and stop < len(x))):
            events.append(Event(float(start) / recording.rate_hz, f"{channel} scuff"))
            continue
        before = contacts[i - 1][1] if i else 0
        after = contacts[i + 1][0] if i + 1 < len(contacts) else len(x)
        if len(quiet := np.flatnonzero(level[before:start] <= EDGE)):
            events.append(Event(float(before + quiet[-1] + 1) / recording.rate_hz, channel))
        if len(quiet := np.flatnonzero(level[stop:after] <= EDGE)):
            events.append(Event(float(stop + quiet[0]) / recording.rate_hz, f"{channel} off"))
    return events


def contact_channel(recording: Recording, label: str | None) -> str | None:
    """Return the channel that a label such as NAME or ``NAME off`` stands for, if any."""
    names = {fold(name + end): name for end in (" off", "") for name in recording.channels}
    return None if label is None else names.get(fold(label))


def checked_contacts(recording: Recording, channel: str) -> list[Event]:
    """Return `contact_events`, and refuse a channel that is no force or switch."""
    events = contact_events(recording, channel)
    if recording.kinds.get(channel) == "emg" or _chatters(events):
        raise InputError(
            f"{recording.name}: '{channel}' does not switch between rest and load as a force or "
            "foot switch does, so it cannot give the cycles. Name another in cycle_event."
        )
    if not events:
        raise InputError(
            f"{recording.name}: '{channel}' shows no contact, so it cannot give the cycles. "
            "Check that sensor, or remove the recording from recordings.csv."
        )
    return events


def _chatters(events: list[Event]) -> bool:
    """Tell whether contacts come over five times a second, faster than any stride."""
    times = [time for time, label in events if not label.endswith((" off", " scuff"))]
    n_scuffs = sum(label.endswith(" scuff") for _, label in events)
    return len(times) > 3 and bool(np.median(np.diff(times)) < 0.2 or n_scuffs > 2 * len(times))


def _without_drift(level: Array, bounce: float) -> Array:
    """Take the resting level from each period without load, and join those by straight lines."""
    unloaded = np.flatnonzero(np.diff(level < _LOADED, prepend=False, append=False)).reshape(-1, 2)
    unloaded = unloaded[np.diff(unloaded)[:, 0] >= 2 * bounce]
    if len(unloaded) < 3:
        return level
    # The median of three swings passes over one in which the foot was never quite off.
    rests = ndimage.median_filter([np.median(level[a:b]) for a, b in unloaded], 3, mode="nearest")
    if np.ptp(rests) < _DRIFT:
        return level
    level = level - np.interp(np.arange(len(level)), unloaded.mean(axis=1), rests)
    return level / np.quantile(level, 0.99)


def _contacts(level: Array, bounce: float) -> list[list[int]]:
    """Return the start and stop of each period under load. `bounce` is in samples."""
    # Samples between the two thresholds decide nothing, so noise at one cannot end a contact.
    decided = np.flatnonzero((level < _RELEASED) | (level > _LOADED))
    loaded = level[decided] > _LOADED
    edges = np.flatnonzero(np.diff(loaded, prepend=False, append=False)).reshape(-1, 2)
    spans: list[list[int]] = []
    for start, stop in zip(decided[edges[:, 0]], decided[edges[:, 1] - 1] + 1, strict=True):
        if spans and start - spans[-1][1] < bounce:
            spans[-1][1] = stop
        else:
            spans.append([start, stop])
    return [span for span in spans if span[1] - span[0] >= bounce]
