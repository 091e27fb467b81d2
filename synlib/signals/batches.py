"""Work through a long recording a few channels at a time, so that no step copies all of it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from synlib.core import Recording
from synlib.core.arrays import sealed
from synlib.core.memory import require_memory
from synlib.core.parallel import progress

BATCH_VALUES = 2**21
_WORKING_COPIES = 7  # of a batch, at the peak of a filter or a check


def batches(recording: Recording, label: str) -> Iterator[Recording]:
    """Yield the channels in order, in batches of at least one. An ordinary recording is one batch.

    Several show their progress under `label`. They show it early, as such passes come in a row.
    """
    channels, size = recording.channels, max(1, BATCH_VALUES // recording.n_samples)
    _require_room(recording, _WORKING_COPIES * min(size, len(channels)))
    if size >= len(channels):
        yield recording
        return
    with progress(f"{label} {recording.name}, channel", len(channels), delay_s=0.5) as advance:
        for start in range(0, len(channels), size):
            yield (batch := recording.select(channels[start : start + size]))
            advance(len(batch.channels))


def in_batches(
    change: Callable[[Recording], Recording], recording: Recording, label: str
) -> Recording:
    """Return ``change(recording)``, for a change that treats each channel by itself.

    The samples are copied once, or not at all if no batch is changed.
    """
    data, kinds, row = None, dict[str, str](), 0
    for batch in batches(recording, label):
        changed = change(batch)
        if batch is recording:
            return changed
        if data is None and changed.data is not batch.data:
            _require_room(changed, len(recording.channels) + _WORKING_COPIES * len(batch.channels))
            data = np.empty((len(recording.channels), changed.n_samples))
            if row:
                data[:row] = recording.data[:row]
        if data is not None:
            data[row : row + len(batch.channels)] = changed.data
        kinds |= changed.kinds
        row += len(batch.channels)
    samples = recording.data if data is None else sealed(data)
    return replace(recording, data=samples, kinds=kinds, rate_hz=changed.rate_hz)


def _require_room(recording: Recording, n_channels: int) -> None:
    n_bytes = 8 * n_channels * recording.n_samples
    require_memory(recording.name, "analysing it", n_bytes, "Export a shorter period to each file")
