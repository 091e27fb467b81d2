"""What every simulator shares: bursts, slow variation, and the noise that makes raw EMG."""

from functools import cache

import numpy as np
from scipy import signal

from synlib.core.arrays import Array


def carrier(shape: tuple[int, ...], rate_hz: float, rng: np.random.Generator) -> Array:
    """Return noise of unit SD with the spectrum of surface EMG, independent in each row."""
    noise = signal.sosfilt(_band(rate_hz), rng.standard_normal(shape))
    return noise / noise.std()


@cache
def _band(rate_hz: float) -> Array:
    return signal.butter(2, (30, 160), "bandpass", fs=rate_hz, output="sos")


def slow_noise(shape: tuple[int, ...], rate_hz: float, rng: np.random.Generator) -> Array:
    """Return noise of about unit size that takes a new value four times a second."""
    at = np.arange(shape[1]) * 4 / rate_hz
    knots = rng.standard_normal((shape[0], int(at[-1]) + 2))
    return np.array([np.interp(at, np.arange(len(row)), row) for row in knots])


def wander(size: float, shape: tuple[int, ...], rate_hz: float, rng: np.random.Generator) -> Array:
    """Return a slowly changing factor around 1. A `size` of 0.1 varies by about 10%."""
    return np.exp(size * slow_noise(shape, rate_hz, rng))


def burst(offset: Array, width: Array | float) -> Array:
    """Return a Gaussian bell of height 1 and SD `width`, at these offsets from its centre."""
    return np.exp(-0.5 * (offset / width) ** 2)
