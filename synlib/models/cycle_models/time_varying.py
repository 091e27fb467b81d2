"""Time-varying synergies: short patterns, each with an onset and an amplitude in every cycle.

The search takes one synergy at a time. It puts that synergy's share back into the residual, slides
the pattern along each cycle to where it explains most, and then averages what lies under it. Each
of those is an exact least-squares step, so the error cannot rise.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from synlib.core.arrays import Array
from synlib.core.seeds import generator

Onsets = NDArray[np.intp]
_MAX_ITER, _TOL = 2000, 1e-5
_CENTRING_STEPS = 8


class _Search:
    """The residual on a ring of points. Unless cycles wrap, a segment of the ring is unseen."""

    def __init__(self, data: Array, patterns: Array, cyclic: bool) -> None:
        (n, m, t), (k, _, self.length) = data.shape, patterns.shape
        self.ring = t if cyclic else t + self.length
        self.seen = (np.arange(self.ring) < t).astype(float)
        self.allowed = np.arange(t) - (0 if cyclic else self.length // 2)
        self.residual = np.zeros((n, self.ring, m))
        self.residual[:, :t] = data.swapaxes(1, 2)
        self.patterns = patterns.swapaxes(1, 2).copy()  # points × channels, like the residual
        self.amplitudes, self.onsets = np.zeros((n, k)), np.zeros((n, k), np.intp)
        self.cycle, self.steps = np.arange(n)[:, None], np.arange(self.length)
        self.visible = self.seen[self.under(self.allowed)]

    def under(self, onsets: Onsets) -> Onsets:
        """Return the points of the ring that a pattern covers, from each of these onsets."""
        return (onsets[:, None] + self.steps) % self.ring

    def add(self, k: int, sign: int) -> None:
        """Put a synergy's share back into the residual (+1), or take it out (−1)."""
        at = self.under(self.onsets[:, k])
        size = sign * self.amplitudes[:, k, None] * self.seen[at]
        self.residual[self.cycle, at] += size[:, :, None] * self.patterns[k]

    def slide(self, k: int) -> None:
        """Find each cycle's best onset and amplitude, by cross-correlation."""
        spectrum = fft.rfft(self.patterns[k], self.ring, axis=0).conj()
        product = np.einsum("nfm,fm->nf", fft.rfft(self.residual, axis=1), spectrum)
        overlap = np.maximum(fft.irfft(product, self.ring)[:, self.allowed], 0)
        energy = np.maximum(self.visible @ np.sum(self.patterns[k] ** 2, axis=1), 1e-12)
        best = np.argmax(overlap**2 / energy, axis=1)
        self.onsets[:, k] = self.allowed[best]
        self.amplitudes[:, k] = overlap[self.cycle[:, 0], best] / energy[best]

    def average(self, k: int, centre: bool) -> None:
        """Make the pattern the weighted mean of what lies under it."""
        if centre and (power := np.sum(self.patterns[k] ** 2, axis=1)).any():
            # A burst that starts at the edge of its window would otherwise stay there, cut short.
            self.onsets[:, k] += round(np.average(self.steps, weights=power) - self.steps.mean())
        at = self.under(self.onsets[:, k])
        size = self.amplitudes[:, k, None] * self.seen[at]
        total = np.einsum("nl,nlm->lm", size, self.residual[self.cycle, at])
        pattern = np.maximum(total, 0) / np.maximum(np.sum(size**2, axis=0), 1e-24)[:, None]
        if length := np.linalg.norm(pattern):
            self.patterns[k] = pattern / length
        self.amplitudes[:, k] *= length

    def seed(self, k: int, rng: np.random.Generator) -> None:
        """Start a pattern from a random segment of what is still unexplained."""
        left = np.maximum(self.residual, 0) + 1e-9 * self.seen[:, None]
        power = np.sum(left**2, axis=2)
        cycle, point = divmod(rng.choice(power.size, p=power.ravel() / power.sum()), self.ring)
        patch = left[cycle, (point - self.length // 2 + self.steps) % self.ring]
        patch = patch * np.hanning(self.length + 2)[1:-1, None]
        self.patterns[k] = patch / np.linalg.norm(patch)
        self.slide(k)
        self.add(k, -1)

    def run(self, learn: bool) -> tuple[float, bool]:
        """Return the squared error that is left, and whether it had settled."""
        loss = np.inf
        for step in range(_MAX_ITER):
            centre = learn and step < _CENTRING_STEPS
            for k in range(len(self.patterns)):
                self.add(k, +1)
                self.slide(k)
                if learn:
                    self.average(k, centre)
                self.add(k, -1)
            previous, loss = loss, np.inf if centre else float(np.sum(self.residual**2))
            if not centre and previous - loss < _TOL:
                return loss, True
        return loss, False


def fit(
    data: Array, rank: int, length: int, cyclic: bool, n_restarts: int, seed: int
) -> tuple[dict[str, Any], bool]:
    """Fit cycles × channels × points. Return the best start's parts, and whether it converged."""
    size, rng, results = np.linalg.norm(data), generator(seed), []
    for _ in range(n_restarts):
        search = _Search(data / size, np.zeros((rank, data.shape[1], length)), cyclic)
        for k in range(rank):
            search.seed(k, rng)
        results.append((*search.run(learn=True), search))
    _, converged, best = min(results, key=lambda result: result[0])
    parts = {"patterns": best.patterns.swapaxes(1, 2), "coefficients": best.amplitudes * size}
    return parts | {"onsets": best.onsets, "cyclic": cyclic}, converged


def locate(data: Array, patterns: Array, cyclic: bool) -> tuple[Array, Onsets]:
    """Return each cycle's amplitudes and onsets for fixed patterns.

    The pattern that is placed first may take another's burst, so each gets a turn at going first.
    """
    size, tries = np.linalg.norm(data), []
    for first in range(len(patterns)):
        search = _Search(data / size, np.roll(patterns, -first, axis=0), cyclic)
        search.run(learn=False)
        placement = (np.roll(part, first, axis=1) for part in (search.amplitudes, search.onsets))
        tries.append((np.sum(search.residual**2, axis=(1, 2)), *placement))
    errors, amplitudes, onsets = map(np.array, zip(*tries, strict=True))
    best = errors.argmin(axis=0), np.arange(len(data))
    return amplitudes[best] * size, onsets[best]


def place(patterns: Array, amplitudes: Array, onsets: Onsets, n_points: int, cyclic: bool) -> Array:
    """Return the sum of the scaled and shifted patterns, cycles × channels × points."""
    search = _Search(np.zeros((len(onsets), patterns.shape[1], n_points)), patterns, cyclic)
    search.amplitudes[:], search.onsets[:] = amplitudes, onsets
    for k in range(len(patterns)):
        search.add(k, +1)
    return search.residual[:, :n_points].swapaxes(1, 2)
