"""One number for a synergy's weights, and two for its activation."""

import numpy as np
from numpy.typing import ArrayLike

from synlib.analysis.matching import Weights, weights_of
from synlib.core import InputError
from synlib.core.arrays import Array


def sparseness(weights: Weights) -> Array:
    """Measure how far each synergy's weight is concentrated in a few muscles.

    This is the measure of Hoyer (2004): (√m − Σ|w| / ‖w‖) / (√m − 1), for m channels.

    Parameters
    ----------
    weights : Fit, Components, or array, channels × synergies
        Two or more channels, and no synergy that is all zero.

    Returns
    -------
    array, one value per synergy
        From 0 (all muscles alike) to 1 (one muscle alone).

    Examples
    --------
    >>> sparseness([[1, 1], [0, 1], [0, 1], [0, 1]])
    array([1., 0.])
    """
    w = weights_of(weights)
    if w.ndim == 0 or len(w) < 2 or not (np.isfinite(w).all() and w.any(axis=0).all()):
        raise InputError("Sparseness needs finite weights of two or more channels, not all zero.")
    root = np.sqrt(len(w))
    return np.clip((root - np.abs(w).sum(axis=0) / np.linalg.norm(w, axis=0)) / (root - 1), 0, 1)


def centre_of_activity(activations: ArrayLike, *, cyclic: bool = True) -> Array:
    """Compute the centre of activity (CoA): the time about which an activation is centred.

    For a cyclic movement it is the circular mean of the times, weighted by the activation. Average
    such results with ``scipy.stats.circmean(centres, high=1)``.

    Parameters
    ----------
    activations : array, … × points
        Non-negative, with one cycle of three or more points along the last axis, such as
        synergies × points. Average or separate concatenated cycles first.
    cyclic : bool, default True
        Whether the first and last points are the same phase. Give False for a movement that starts
        and ends at rest. The centre is then the ordinary weighted mean of the times.

    Returns
    -------
    array
        A fraction of the cycle, from 0 to 1, with the shape of `activations` less its last axis.
        Activity with no centre, such as a constant around a cycle, gives NaN.

    Examples
    --------
    >>> float(centre_of_activity([0, 1, 0, 0, 0]).round(2))
    0.25
    """
    h = _curves(activations)
    if not cyclic:
        area = np.trapezoid(h)
        return np.trapezoid(h * np.linspace(0, 1, h.shape[-1])) / np.where(area > 0, area, np.nan)
    resultant = np.trapezoid(h * np.exp(2j * np.pi * np.linspace(0, 1, h.shape[-1])))
    centre = (np.angle(resultant) / (2 * np.pi)).round(12) % 1
    return np.where(np.abs(resultant) > 1e-9 * h.sum(axis=-1), centre, np.nan)


def width_at_half_maximum(activations: ArrayLike) -> Array:
    """Compute the full width at half maximum (FWHM) of an activation.

    This is the time spent more than halfway from its minimum to its maximum. Every such period
    counts, as in musclesyneRgies (Santuz 2022), so a burst may straddle the cycle's end. Crossings
    are interpolated between points.

    Parameters
    ----------
    activations : array, … × points
        Non-negative, with one cycle of three or more points along the last axis, such as
        synergies × points.

    Returns
    -------
    array
        A fraction of the cycle, with the shape of `activations` less its last axis. A constant
        gives NaN.

    Examples
    --------
    >>> float(width_at_half_maximum([1, 1, 3, 1, 1]))
    0.25
    """
    h = _curves(activations)
    over = h - (h.max(axis=-1, keepdims=True) + h.min(axis=-1, keepdims=True)) / 2
    high, low = np.maximum(over[..., 1:], over[..., :-1]), np.minimum(over[..., 1:], over[..., :-1])
    share = np.divide(high, high - low, out=(high > 0).astype(float), where=high > low)
    return np.where(np.ptp(h, axis=-1) > 0, share.clip(0, 1).mean(axis=-1), np.nan)


def _curves(activations: ArrayLike) -> Array:
    h = np.asarray(activations, float)
    if h.ndim == 0 or h.shape[-1] < 3 or not (np.isfinite(h).all() and h.min(initial=0) >= 0):
        raise InputError("Give one cycle of finite, non-negative activation, of 3 or more points.")
    return h
