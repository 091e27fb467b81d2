"""Make signals of unlike kinds fit to share one non-negative tensor."""

from collections.abc import Sequence

import numpy as np

from synlib.core import InputError, Recording
from synlib.core.tensor import Tensor, positions
from synlib.core.words import quoted


def scale_to_peak(tensor: Tensor, channels: Sequence[str]) -> Tensor:
    """Divide some channels by their maximum in each participant, over all of their trials.

    Parameters
    ----------
    tensor : Tensor
        With a mode ``channel``. Without a mode ``participant``, each channel has one maximum.
    channels : sequence of str
        The channels to normalise. The others, and any that is never positive, stay as they are.

    Returns
    -------
    Tensor
        Of the same shape and labels, in which those channels peak at 1.
    """
    kept = [tensor.axis(mode) for mode in ("channel", "participant") if mode in tensor.modes]
    others = tuple(n for n in range(len(tensor.modes)) if n not in kept)
    peaks = np.max(tensor.data, others, where=tensor.mask, initial=0, keepdims=True)
    chosen = _chosen(tensor, channels)
    return tensor.with_data(tensor.data / np.where(chosen & (peaks > 0), peaks, 1))


def balance_blocks(
    tensor: Tensor, block: Sequence[str], like: Sequence[str]
) -> tuple[Tensor, float]:
    """Rescale a block of channels so that their mean L2 norm is that of the channels `like`.

    Least squares attends to whatever has the largest numbers, so forces in newtons would drown
    envelopes that peak at 1. One factor serves the whole block, which keeps the ratios within it.

    Parameters
    ----------
    tensor : Tensor
        With a mode ``channel``. A channel's norm is taken over all that was observed in it.
    block : sequence of str
        The channels to rescale.
    like : sequence of str
        The channels whose size they are to have. None may also be in `block`.

    Returns
    -------
    balanced : Tensor
        Of the same shape and labels.
    factor : float
        What the channels of `block` were multiplied by.

    Examples
    --------
    >>> tensor = Tensor([[30, 40], [3, 4]], {"channel": ["grip", "APB"], "time": [0, 100]})
    >>> balance_blocks(tensor, ["grip"], like=["APB"])[1]
    0.1
    """
    axis = tensor.axis("channel")
    others = tuple(n for n in range(len(tensor.modes)) if n != axis)
    norms = np.sqrt(np.nansum(tensor.data**2, others, keepdims=True))
    block_norms, target = (norms[_chosen(tensor, names)] for names in (block, like))
    if not (block_norms.any() and target.any()) or set(block) & set(like):
        raise InputError(
            f"The blocks ({quoted(block)}) and ({quoted(like)}) cannot be balanced. "
            "Give each its own channels, which are not all zero."
        )
    factor = float(target.mean() / block_norms.mean())
    return tensor.with_data(tensor.data * np.where(_chosen(tensor, block), factor, 1)), factor


def require_unsigned(recording: Recording, channels: Sequence[str]) -> None:
    """Refuse a channel that goes further below zero than ringing or a sensor's offset would."""
    rows = np.nan_to_num(recording.data[[recording.channels.index(name) for name in channels]])
    for name, x in zip(channels, rows, strict=True):
        # A resting muscle is only noise about zero, so the others' size counts too.
        if x.min() < -max(0.25 * x.max(), 0.05 * rows.max()):
            raise InputError(
                f"{recording.name}: channel '{name}' is signed (it falls to {x.min():.3g}), and "
                "non-negative factors cannot make negative values.\nIf it is raw EMG, set its kind "
                "to 'emg' in channels.csv. If not, save it as a magnitude or set it to 'ignore'."
            )


def _chosen(tensor: Tensor, channels: Sequence[str]) -> np.ndarray:
    """Return True for these channels, in a shape that broadcasts over the tensor."""
    axis = tensor.axis("channel")
    rows = positions(channels, tensor.labels["channel"], "channel", "The tensor")
    shape = [-1 if n == axis else 1 for n in range(len(tensor.modes))]
    return np.isin(range(tensor.shape[axis]), rows).reshape(shape)
