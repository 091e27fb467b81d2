"""From a study's trials to one labelled tensor."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from synlib.analysis.preparation.prepared import Prepared
from synlib.analysis.preparation.repetitions import number_trials, scaled_cycles
from synlib.core import InputError, Study
from synlib.core.arrays import require_same_channels
from synlib.core.errors import require_count
from synlib.core.tensor import Tensor
from synlib.core.words import count, listing
from synlib.signals.cutting import stretch


def build_tensor(source: Study | Prepared, n_points: int = 101, *, trim: int = 0) -> Tensor:
    """Lay trials out as channel × time × condition × participant × trial.

    A trial that someone lacks is NaN, which the models mask. Modes of size one are dropped.

    Parameters
    ----------
    source : Study or Prepared
        A study's recordings are used as they are, each as one trial. Of a prepared study, the
        normalised cycles are used, and a cycle that was dropped leaves its place empty.
    n_points : int, default 101
        Each trial is time-normalised to this many points, by linear interpolation.
    trim : int, default 0
        The number of those points to remove at each end.

    Returns
    -------
    Tensor
        With those of the modes ``channel``, ``time``, ``condition``, ``participant`` and ``trial``
        that have several labels. Time has ``n_points - 2 * trim`` points, labelled in per cent of
        the trial.

    Notes
    -----
    Trials keep their own numbers, if all have one and the numbers start afresh for each participant
    and condition. Otherwise they are numbered in order, and the tensor's ``notes`` say so.

    Examples
    --------
    >>> from synlib.core import Recording, Trial
    >>> emg = Recording(np.ones((2, 80)), ["TA", "SOL"], rate_hz=100)
    >>> places = [("P1", "walk", "1"), ("P1", "walk", "2"), ("P2", "walk", "2")]
    >>> build_tensor(Study("three trials", [Trial.of(emg, *place) for place in places]))
    <Tensor: 2 × 101 × 2 × 2 (channel × time × participant × trial)>
    """
    require_count("n_points", n_points, least=2)
    require_count("trim", trim, least=0)
    if n_points - 2 * trim < 2:
        raise InputError(f"trim is {trim}, which leaves nothing of {n_points} points. Trim fewer.")
    study = scaled_cycles(source) if isinstance(source, Prepared) else source
    numbers, notes = number_trials(
        [(t.participant, t.condition, t.visit, t.trial) for t in study.trials], study.visits
    )
    first, points = study.trials[0].load(), slice(trim, n_points - trim)
    labels: dict[str, Sequence] = {
        "channel": first.channels,
        "time": np.linspace(0, 100, n_points)[points].round(6).tolist(),
        "condition": study.conditions,
        "participant": study.people,
        "trial": sorted(set(numbers)),
    }
    data = np.full([len(mode_labels) for mode_labels in labels.values()], np.nan)
    for trial, number in zip(study.trials, numbers, strict=True):
        recording = trial.load()
        require_same_channels(first.channels, first.name, recording.channels, recording.name)
        cycle = stretch(recording.select(first.channels), [[0, recording.n_samples]], n_points)
        position = {"condition": trial.condition, "participant": trial.participant, "trial": number}
        c, p, k = (labels[mode].index(label) for mode, label in position.items())
        data[:, :, c, p, k] = cycle.data[0, :, points]
    notes = [*study.notes, *notes]
    return Tensor(
        data.squeeze(),
        {m: mode_labels for m, mode_labels in labels.items() if len(mode_labels) > 1},
        notes,
    )


def trials_seen(tensor: Tensor) -> pd.Series:
    """Tell which trials of a tensor have data.

    Parameters
    ----------
    tensor : Tensor
        With at least one mode besides ``channel`` and ``time``.

    Returns
    -------
    Series of bool
        True where a trial has any observed value. Its MultiIndex has every combination of the other
        modes, such as ``condition``, ``participant`` and ``trial``.
    """
    within = [mode for mode in tensor.modes if mode in ("channel", "time")]
    between = {mode: labels for mode, labels in tensor.labels.items() if mode not in within}
    if not between:
        raise InputError(
            "There is one trial of one participant, or one average, which makes a matrix and not a "
            "tensor. Give several participants, conditions or trials, or cut the recording into "
            "cycles with an events file."
        )
    seen = tensor.mask.any(axis=tuple(map(tensor.axis, within)))
    return pd.Series(
        seen.ravel(), pd.MultiIndex.from_product(between.values(), names=list(between))
    )


def describe_tensor(tensor: Tensor) -> str:
    """Say how large a tensor is, how many trials are missing, and whose they are.

    Parameters
    ----------
    tensor : Tensor
        From `build_tensor`.

    Returns
    -------
    str
        A few sentences for a report, followed by the tensor's notes.
    """
    seen = trials_seen(tensor)
    words = f"The tensor is {tensor.layout}."
    if seen.all():
        return " ".join([words, "Nothing is missing from it.", *tensor.notes])
    unit = "trial" if "trial" in tensor.modes else "combination of participant and condition"
    plural = "trials" if "trial" in tensor.modes else "combinations of participant and condition"
    words += f" Of its {count(len(seen), unit, plural)}, {(~seen).sum()} ({1 - seen.mean():.0%}) "
    words += "is" if (~seen).sum() == 1 else "are"
    words += " missing and masked"
    if "participant" in tensor.modes:
        lacking = (~seen).groupby("participant", sort=False).sum()
        lacking = lacking[lacking > 0].sort_values(ascending=False, kind="stable")
        words += ", from " + listing((f"{name} ({n})" for name, n in lacking.items()), most=5)
    return " ".join([f"{words}.", *tensor.notes])
