"""The mechanics of a lift: the load on the fingers, and when the lift starts and ends."""

import numpy as np
from numpy.typing import ArrayLike

from synlib.core import InputError, Recording
from synlib.core.arrays import Array
from synlib.core.errors import require_positive

GRAVITY = 9.81
_MARGIN_S = 0.1
_MOVING = 0.05  # m/s: slower than any lift, and faster than an object that is only nudged


class UnusableTrial(InputError):
    """One trial lacks what the analysis needs, and the others can go on without it.

    It is a kind of `InputError`.
    """


def load_force(mass_kg: float, vertical: ArrayLike, forward: ArrayLike = 0) -> Array:
    """Return the force that moves an object and holds it up: m √((a_z + g)² + a_y²).

    This is Equation 1 of Ye et al. (2024). While the object rests on a table the result is its
    weight, which the table bears, and not the load on the fingers.

    Parameters
    ----------
    mass_kg : float
        The object's mass m, in kg.
    vertical : array or float
        Its vertical acceleration a_z in m/s², upward positive and without gravity: 0 at rest.
    forward : array or float, default 0
        Its forward acceleration a_y in m/s², one number or of the shape of `vertical`.

    Returns
    -------
    array
        The load force in N, of the accelerations' shape.

    Examples
    --------
    >>> load_force(0.2, [0, 2.19, -9.81], [0, 5, 0]).round(3)
    array([1.962, 2.6  , 0.   ])
    """
    require_positive("mass_kg", mass_kg)
    return mass_kg * np.hypot(np.asarray(vertical, float) + GRAVITY, np.asarray(forward, float))


def lift_window(
    grip: Recording,
    velocity: Recording,
    *,
    contact_n: float = 0.1,
    still_m_s: float = 0.001,
) -> tuple[float, float]:
    """Return the times from just before the first contact to just after the object is still.

    Contact is when any grip first exceeds `contact_n`. An object has been lifted once it passes
    0.05 m/s after that, and is still when its velocity next falls under `still_m_s`. With two
    hands, the later one counts. Then 0.1 s is added at each end, as far as the recording
    reaches. The method follows Ye et al. (2024).

    Parameters
    ----------
    grip : Recording
        Smoothed grip force in N, with one channel per hand.
    velocity : Recording
        The objects' smoothed speed or vertical velocity in m/s, with one channel per hand. It
        must start at the same instant as `grip`.
    contact_n : float, default 0.1
        The grip force that marks contact, in N.
    still_m_s : float, default 0.001
        The velocity under which an object is still, in m/s.

    Returns
    -------
    start_s, stop_s : float
        In seconds from the first sample, as `excerpt` takes them.

    Raises
    ------
    UnusableTrial
        If an object is never gripped, never lifts or never comes to rest.

    Examples
    --------
    >>> grip = Recording([[0, 0, 0, 2, 4, 4, 4, 4, 4, 4]], ["grip"], rate_hz=10)
    >>> speed = Recording([[0, 0, 0, 0, 0.2, 0.4, 0.2, 0, 0, 0]], ["speed"], rate_hz=10)
    >>> np.round(lift_window(grip, speed), 2)
    array([0.2, 0.8])
    """
    require_positive("contact_n", contact_n)
    require_positive("still_m_s", still_m_s)
    touching = grip.data > contact_n
    if not (gripped := touching.any(axis=1)).all():
        name = grip.channels[int(gripped.argmin())]
        raise UnusableTrial(f"the object is never gripped ('{name}' stays under {contact_n:g} N)")
    contact = grip.times[touching.any(axis=0).argmax()]
    ends = []
    for name, v in zip(velocity.channels, velocity.data, strict=True):
        moving = (np.abs(v) > _MOVING) & (velocity.times >= contact)
        if not moving.any():
            raise UnusableTrial(f"the object never lifts ('{name}' stays under {_MOVING:g} m/s)")
        first = moving.argmax()
        still = np.sign(v[first]) * v[first:] < still_m_s  # whichever way the axis points
        if not still.any():
            raise UnusableTrial(
                f"the object is never still ('{name}' stays over still_m_s, {still_m_s:g} m/s)"
            )
        ends.append(velocity.times[first + still.argmax()])
    return max(0.0, float(contact - _MARGIN_S)), min(grip.duration_s, float(max(ends) + _MARGIN_S))
