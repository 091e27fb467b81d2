"""Rules that choose the number of synergies from a curve of VAF against rank."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import require_fraction, require_positive


def rank_by_threshold(
    curve: pd.Series, threshold: float = 0.9, *, min_gain: float | None = None
) -> int | None:
    """Choose the fewest synergies whose VAF reaches a threshold.

    With `min_gain`, also stop where one more synergy would add no more than that, as Collimore et
    al. (2021) do with 0.9 and 0.05.

    Parameters
    ----------
    curve : Series
        The VAF as a fraction, indexed by the number of synergies in rising order, as `Sweep.vaf`
        gives it.
    threshold : float, default 0.9
        The VAF to reach, as a fraction.
    min_gain : float, optional
        The gain in VAF, as a fraction, at or below which to stop sooner.

    Returns
    -------
    int or None
        The number of synergies, or None if no rank in `curve` meets the rule.

    Examples
    --------
    >>> curve = pd.Series({1: 0.70, 2: 0.85, 3: 0.88, 4: 0.91})
    >>> rank_by_threshold(curve), rank_by_threshold(curve, min_gain=0.05)
    (4, 2)
    """
    require_fraction("vaf_threshold", threshold)
    _require_curve(curve)
    stops = [
        _first(curve.index, curve.to_numpy() >= threshold),
        None if min_gain is None else rank_by_gain(curve, min_gain),
    ]
    return min(filter(None, stops), default=None)


def rank_by_channels(
    curve: pd.Series, by_channel: pd.DataFrame, threshold: float = 0.9, each: float = 0.75
) -> int | None:
    """Choose the fewest synergies that reach one VAF overall and another in every channel.

    The default levels are this book's.

    Parameters
    ----------
    curve : Series
        The VAF as a fraction, indexed by the number of synergies in rising order, as `Sweep.vaf`
        gives it.
    by_channel : DataFrame
        The VAF with the index of `curve` and one column per channel, as `Sweep.vaf_by_channel`
        gives it.
    threshold : float, default 0.9
        The overall VAF to reach, as a fraction.
    each : float, default 0.75
        The VAF that every channel must reach, as a fraction.

    Returns
    -------
    int or None
        The number of synergies, or None if no rank in `curve` meets the rule.
    """
    require_fraction("vaf_threshold", threshold)
    _require_curve(curve)
    require_fraction("channel_threshold", each)
    met = (curve >= threshold) & (by_channel.min(axis=1) >= each)
    return _first(met.index, met)


def rank_by_gain(curve: pd.Series, min_gain: float = 0.05) -> int | None:
    """Choose the fewest synergies to which one more adds little VAF.

    This is the second half of the rule of Collimore et al. (2021).

    Parameters
    ----------
    curve : Series
        The VAF as a fraction, indexed by the number of synergies in rising order, as `Sweep.vaf`
        gives it.
    min_gain : float, default 0.05
        Stop where one more synergy adds no more than this fraction.

    Returns
    -------
    int or None
        The number of synergies, or None if no rank meets the rule. A rank can be chosen only if the
        next is in `curve` too.
    """
    require_fraction("min_gain", min_gain)
    _require_curve(curve)
    return _first(curve.index, _gains(curve) <= min_gain + 1e-12)


def rank_by_elbow(curve: pd.Series) -> int:
    """Choose the rank that stands highest above the line from the curve's start to its end.

    It makes a rule of the knee that Bahadur and Rehman (2023) read by eye. It depends on how many
    ranks were tried, and with three or more it is never the first or the last.

    Parameters
    ----------
    curve : Series
        The VAF as a fraction, indexed by the number of synergies in rising order, as `Sweep.vaf`
        gives it.

    Returns
    -------
    int
        The number of synergies. With fewer than three ranks, it is the first.
    """
    _require_curve(curve)
    ranks, values = curve.index.to_numpy(), curve.to_numpy()
    height = values - np.interp(ranks, ranks[[0, -1]], values[[0, -1]])
    return int(ranks[1 + height[1:-1].argmax()] if len(curve) > 2 else ranks[0])


def rank_by_surrogate(curve: pd.Series, surrogate: pd.Series, ratio: float = 0.75) -> int | None:
    """Choose the fewest synergies after which the VAF climbs more slowly than in surrogate data.

    Parameters
    ----------
    curve : Series
        The VAF as a fraction, indexed by the number of synergies in rising order, as `Sweep.vaf`
        gives it.
    surrogate : Series
        The same for data without synergies, from `surrogate_curve`.
    ratio : float, default 0.75
        Stop where one more synergy adds less than this multiple of what it adds in the surrogate.
        The default is this book's.

    Returns
    -------
    int or None
        The number of synergies, or None if no rank meets the rule.
    """
    require_positive("ratio", ratio)
    _require_curve(curve)
    _require_curve(surrogate)
    by_chance = pd.Series(_gains(surrogate), surrogate.index).reindex(curve.index)
    return _first(curve.index, _gains(curve) < ratio * by_chance.to_numpy())


def rank_by_validation(scores: pd.DataFrame) -> int:
    """Choose the fewest synergies whose held-out VAF is within one standard error of the best.

    Parameters
    ----------
    scores : DataFrame
        The held-out VAF as a fraction, indexed by rank, with one column per repeat, as
        `cross_validate` gives it. The mean and standard error are taken over the repeats.

    Returns
    -------
    int
        The number of synergies.
    """
    means = pd.DataFrame(scores).mean(axis=1)
    _require_curve(means)
    margin = scores.sem(axis=1).fillna(0)[means.idxmax()]
    return int((means >= means.max() - margin).idxmax())


def rank_by_line(curve: pd.Series, max_error: float = 1e-4) -> int:
    """Choose the lowest rank from which the rest of the VAF curve is a straight line.

    The R package musclesyneRgies (Santuz 2022) applies this to the ``grand_mean`` VAF at ranks 1 to
    m − round(m / 4), for m muscles.

    Parameters
    ----------
    curve : Series
        The VAF as a fraction, indexed by the number of synergies in rising order, as `Sweep.vaf`
        gives it.
    max_error : float, default 1e-4
        The largest mean squared residual about a fitted line that counts as straight.

    Returns
    -------
    int
        The number of synergies. It is at most the last rank but one, since any two points are in
        line.
    """
    _require_curve(curve)
    require_positive("max_error", max_error)
    ranks, values = curve.index.to_numpy(), curve.to_numpy()
    for start in range(len(curve) - 2):
        x, y = (tail[start:] - tail[start:].mean() for tail in (ranks, values))
        if np.mean((y - x * (x @ y) / (x @ x)) ** 2) <= max_error:
            return int(ranks[start])
    return int(ranks[-2:][0])  # any two points are in line


def _require_curve(curve: pd.Series) -> None:
    ranks = curve.index.to_numpy() if isinstance(curve, pd.Series) else np.array([])
    if not (
        len(ranks) and ranks.dtype.kind in "iu" and ranks[0] >= 1 and (np.diff(ranks) > 0).all()
    ):
        raise InputError(
            "A curve must be a pandas Series indexed by rank, rising from 1 or more, as "
            "Sweep.vaf() gives: pd.Series([0.6, 0.8], index=[1, 2])."
        )
    if not (np.isfinite(values := curve.to_numpy(float)).all() and values.max() <= 1 + 1e-9):
        raise InputError("A curve must hold a VAF at every rank, as a fraction: 0.9 for 90%.")


def _gains(curve: pd.Series) -> Array:
    """Return what one more synergy adds at each rank; NaN where that was not fitted."""
    ranks, values, gains = curve.index.to_numpy(), curve.to_numpy(), np.full(len(curve), np.nan)
    gains[:-1] = np.where(ranks[1:] - ranks[:-1] == 1, values[1:] - values[:-1], np.nan)
    return gains


def _first(ranks: pd.Index, met: ArrayLike) -> int | None:
    meeting = ranks.to_numpy()[np.asarray(met, bool)]
    return int(meeting[0]) if len(meeting) else None
