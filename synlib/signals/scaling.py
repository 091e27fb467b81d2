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
    """Divide each channel by one number, the same in every cycle.

    Join a person's trials before scaling: scaled one by one, they lose their differences in size.

    Parameters
    ----------
    cycles : Cycles
    scaling : {"max", "variance", "reference", "none"}
        The divisor is the channel's maximum, its standard deviation, its maximum in
        `reference`, or 1.
    reference : Recording or Cycles, optional
        The envelope of a reference contraction, in the same units as `cycles`.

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
