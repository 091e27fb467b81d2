"""Missing samples, which a recording holds as NaN."""

import numpy as np

from synlib.core import InputError, Recording
from synlib.core.arrays import Array, sealed

LONGEST_GAP_S = 0.1  # in a force or an angle, a straight line will do for this long


def bridge_gaps(recording: Recording) -> Recording:
    """Draw a straight line across missing samples, so that filters can run."""
    missing = np.isnan(recording.data)
    if not missing.any():
        return recording
    data, index = recording.data.copy(), np.arange(recording.n_samples)
    for row, gaps in zip(data, missing, strict=True):
        row[gaps] = 0 if gaps.all() else np.interp(index[gaps], index[~gaps], row[~gaps])
    return recording.with_data(sealed(data))


def longest_gap(values: Array) -> int:
    """Return the length in samples of one channel's longest run of missing samples."""
    known = np.flatnonzero(~np.isnan(values))
    return int(np.diff(known, prepend=-1, append=len(values)).max() - 1)


def require_complete(recording: Recording) -> None:
    """Refuse a recording with gaps, naming the first channel that has one."""
    if (gaps := np.isnan(recording.data).any(axis=1)).any():
        name = recording.channels[int(gaps.argmax())]
        raise InputError(
            f"{recording.name}: channel '{name}' has missing samples, "
            "which a filter would spread. synlib.analysis.prepare bridges and reports them."
        )
