"""Put channels on a common scale."""

from dataclasses import replace

import numpy as np

from synlib.core import Cycles, InputError, Recording
from synlib.core.errors import choose

SCALINGS = {
    "max": "divided by its maximum over the participant's cycles",
    "variance": "divided by its standard deviation over the participant's cycles, to unit variance",
    "reference": "divided by its maximum in the reference contraction",
    "none": "left in its recorded units",
}


def scale(
    cycles: Cycles, scaling: str = "max", *, reference: Recording | Cycles | None = None
) -> Cycles:
    """Normalise the amplitude: divide each channel by one level, the same in every cycle.

    Join a participant's trials first: normalised one by one, they lose their differences in size.

    Parameters
    ----------
    cycles : Cycles
        One participant's envelopes, with no gaps and no constant channel.
    scaling : {"max", "variance", "reference", "none"}, default "max"
        The normalisation level is the channel's maximum over all cycles, its standard deviation,
        its maximum in `reference`, or 1.
    reference : Recording or Cycles, optional
        The envelope of a reference contraction, such as an MVC, with every channel of `cycles`
        and in the same units. Give it with ``scaling="reference"``, and only then.

    Returns
    -------
    Cycles
        Of the same shape. Its `divisors` hold the normalisation levels, times any earlier ones.

    Examples
    --------
    >>> cycles = Cycles([[[1, 2]], [[2, 4]]], ["TA"], durations_s=[1, 1])
    >>> scale(cycles).matrix
    array([[0.25, 0.5 , 0.5 , 1.  ]])
    """
    scaling = choose(scaling, SCALINGS, "scaling")
    if (scaling == "reference") != (reference is not None):
        raise InputError("Give a reference contraction with scaling 'reference', and only then.")
    if scaling == "none":
        return cycles
    source = cycles if reference is None else reference.select(cycles.channels)
    values = source.matrix if isinstance(source, Cycles) else source.data
    divisors = values.std(axis=1) if scaling == "variance" else values.max(axis=1)
    for name, row, divisor in zip(cycles.channels, values, divisors, strict=True):
        if not (divisor > 0 and np.ptp(row) > 1e-9 * np.abs(row).max()):
            raise InputError(
                f"Channel '{name}' is constant, negative or has missing samples, so it cannot be "
                "scaled.\nSet its kind to 'ignore' in channels.csv, or remove the recording."
            )
    return replace(
        cycles, data=cycles.data / divisors[:, None], divisors=cycles.divisors * divisors
    )
