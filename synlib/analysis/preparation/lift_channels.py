"""Find a lifting study's grip, load and motion channels by name, and turn them into forces."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synlib import signals
from synlib.core import InputError, Recording
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.words import fold, listing, quoted
from synlib.io.text.files import number
from synlib.signals.blocks import require_unsigned
from synlib.signals.envelopes import clip_at_zero
from synlib.signals.gaps import LONGEST_GAP_S, bridge_gaps, longest_gap
from synlib.signals.lifts import GRAVITY, UnusableTrial, load_force

_WORDS = {
    "grip": {"grip", "gf"},
    "load": {"load", "lf"},
    "velocity": {"velocity", "vel", "speed"},
    "acceleration": {"acceleration", "accel", "acc"},
}
_AXES = {"vertical": {"z", "vertical"}, "forward": {"y", "forward", "sagittal"}, "sideways": {"x"}}
# What may stand beside GF or LF. Any other word could be a muscle's, as in LF_biceps.
_WHOSE = re.compile(
    r"[lrd]|[lr][ht]|nd|left|right|\d+|hand|thumb|index|fingers?|object|sensor|total|mean|n"
    r"|non|(non|un)?(dom|dominant|affected|paretic)"
)
_FASTEST_M_S, _HEAVIEST_KG = 20, 50  # beyond these, the unit is wrong


@dataclass(frozen=True)
class LiftChannels:
    """A recording's mechanical channels, found by the words in their names.

    The words are ``grip`` or ``GF``; ``load`` or ``LF``; ``acc``, ``accel`` or ``acceleration``
    with ``z`` (vertical) or ``y`` (forward); and ``vel``, ``velocity`` or ``speed``. What is left
    of a name, such as ``right``, says whose hand it is. Motion counts only beside a grip. A name
    that could be a muscle's, such as ``LF_biceps``, counts only if its kind is ``force``.

    Attributes
    ----------
    grip, velocity : sequence of str
        The names of the grip forces, and of the velocities that go with them.
    measured : sequence of str
        The load forces, and any other channel whose kind is ``force``.
    derived : dict of str to sequence of str
        For each load force that is to be computed, its vertical and any forward acceleration.
    """

    grip: Sequence[str]
    velocity: Sequence[str]
    measured: Sequence[str]
    derived: Mapping[str, Sequence[str]]

    @staticmethod
    def mark(recording: Recording) -> Recording:
        """Give the mechanical channels a kind, so that none is taken for a muscle.

        Parameters
        ----------
        recording : Recording
            A kind that it has already is kept.

        Returns
        -------
        Recording
            A copy in which grip and load forces have the kind ``force``, and motion has ``ignore``.
        """
        roles = {name: _parse(name)[0] for name in recording.channels if not _is_doubtful(name)}
        kinds = {c: "force" if r in ("grip", "load") else "ignore" for c, r in roles.items() if r}
        return replace(recording, kinds={**kinds, **recording.kinds})

    @staticmethod
    def of(recording: Recording) -> "LiftChannels":
        """Find the mechanical channels of a recording.

        Parameters
        ----------
        recording : Recording
            A grip or load whose kind is ``ignore`` is not used.

        Returns
        -------
        LiftChannels
            The channels' names. Its sequences are empty if there are none.
        """
        kinds, by_role = LiftChannels.mark(recording).kinds, {}
        for name, kind in kinds.items():
            role, axis, hand = _parse(name)
            if kind == "force" and role not in ("velocity", "acceleration"):
                by_role[role or "other", "", hand] = name
            elif kind not in MUSCLE_KINDS and role in ("velocity", "acceleration"):
                by_role[role, axis, hand] = name
        hands, derived, velocity = [h for role, _, h in by_role if role == "grip"], {}, []
        for hand in hands:
            # With one object for both hands, its motion names no hand.
            of_hand = {
                (role, axis): name
                for wanted in ("", "object", hand)
                for (role, axis, whose), name in by_role.items()
                if whose == wanted
            }
            velocity.append(of_hand.get(("velocity", "vertical")) or of_hand.get(("velocity", "")))
            if ("load", "") not in of_hand and (
                upward := of_hand.get(("acceleration", "vertical"))
            ):
                axes = tuple(filter(None, [upward, of_hand.get(("acceleration", "forward"))]))
                derived[f"load_{hand}".rstrip("_")] = axes
        return LiftChannels(
            grip=tuple(by_role["grip", "", hand] for hand in hands),
            velocity=tuple(dict.fromkeys(filter(None, velocity))),
            measured=tuple(c for (role, _, _), c in by_role.items() if role in ("load", "other")),
            derived=derived,
        )

    @property
    def forces(self) -> list[str]:
        """The forces for the tensor, with the grips before the loads."""
        return [*self.grip, *self.measured, *self.derived]

    @property
    def loads(self) -> list[str]:
        """The load forces, measured or computed."""
        return [name for name in self.forces if _parse(name)[0] == "load"]

    @property
    def sources(self) -> list[str]:
        """The recorded channels that are used."""
        accelerations = [name for axes in self.derived.values() for name in axes]
        return list(dict.fromkeys([*self.grip, *self.measured, *accelerations, *self.velocity]))

    def __str__(self) -> str:
        parts = {
            "grip force": self.grip,
            "other forces": self.measured,
            "acceleration": [c for c in self.sources if _parse(c)[0] == "acceleration"],
            "velocity": self.velocity,
        }
        return listing(f"{what} ({', '.join(names)})" for what, names in parts.items() if names)

    def smooth(
        self, recording: Recording, lowpass_hz: float, masses: str, condition: str
    ) -> Recording | None:
        """Low-pass filter one trial's forces and velocity, and compute any load force.

        Gaps of up to 0.1 s are bridged, and a longer one raises `synlib.signals.UnusableTrial`.

        Parameters
        ----------
        recording : Recording
            One trial with these channels: forces in N, velocity in m/s, and acceleration in m/s²
            without gravity.
        lowpass_hz : float
            The cut-off, in Hz.
        masses : str
            The object's mass in kg: one number, or one per condition as in ``light=0.2,heavy=0.4``.
            It is used only for a load force that is computed.
        condition : str
            The trial's condition, which selects the mass.

        Returns
        -------
        Recording or None
            The `forces`, with negative values set to zero, and then the `velocity`. It is None if
            there are no such channels.
        """
        if (recorded := _select(recording, self.sources)) is None:
            return None
        for name, x in zip(recorded.channels, recorded.data, strict=True):
            if (n_missing := longest_gap(x)) > LONGEST_GAP_S * recorded.rate_hz:
                raise UnusableTrial(f"'{name}' has a gap of {n_missing / recorded.rate_hz:.2g} s")
        rows = dict(zip(recorded.channels, bridge_gaps(recorded).data, strict=True))
        for name, axes in self.derived.items():
            _require_acceleration(recorded.name, axes[0], rows[axes[0]])
            rows[name] = load_force(_mass(masses, condition), *(rows[axis] for axis in axes))
        names = [*self.forces, *self.velocity]
        result = replace(recorded, data=np.array([rows[name] for name in names]), channels=names)
        result = signals.lowpass(result, lowpass_hz)
        for name in self.velocity:
            if (fastest := np.abs(rows[name]).max()) > _FASTEST_M_S:
                raise InputError(
                    f"{recorded.name}: '{name}' reaches {fastest:.3g}. Save it in m/s."
                )
        # Ungripped, a sensor reads noise about zero, which is not a sign.
        pressed = [c for c in self.forces if np.abs(result.select([c]).data).max() > 0.5]
        require_unsigned(result, pressed)
        n = len(self.forces)
        return result.with_data(np.vstack([clip_at_zero(result).data[:n], result.data[n:]]))


def _words(name: str) -> list[str]:
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)  # without its unit
    return re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", bare)))


def _is_doubtful(name: str) -> bool:
    """Tell whether a name that reads as a force could as well be a muscle's."""
    (role, _, hand), words = _parse(name), set(_words(name))
    if role not in ("grip", "load"):
        return False
    spelt_out = words & {role, "force"}
    return "emg" in words or not (spelt_out or all(map(_WHOSE.fullmatch, _words(hand))))


def _parse(name: str) -> tuple[str, str, str]:
    """Return what a name says: the kind of signal, the axis and the hand."""
    words = _words(name)
    role = next((role for role, role_words in _WORDS.items() if role_words & set(words)), "")
    axis = next((axis for axis, axis_words in _AXES.items() if axis_words & set(words)), "")
    if not role:
        return "", "", name
    known = {"force", *_WORDS[role], *_AXES.get(axis, ())}
    return role, axis, "_".join(word for word in words if word not in known)


def _select(recording: Recording, channels: Sequence[str]) -> Recording | None:
    """Return these channels in any letter case, refusing a recording that has fewer or more."""
    spelling = {fold(name): name for name in LiftChannels.of(recording).sources}
    wanted = {fold(name): name for name in channels}
    if differing := [(spelling | wanted)[key] for key in sorted(set(spelling) ^ set(wanted))]:
        raise InputError(
            f"{recording.name}: its forces and motion differ from the first recording's in "
            f"{quoted(differing)}.\nGive them one name in channels.csv, set a force's kind to "
            "'ignore' there, or remove the recording from recordings.csv."
        )
    if not channels:
        return None
    return replace(recording.select([spelling[key] for key in wanted]), channels=channels)


def _require_acceleration(where: str, name: str, vertical: np.ndarray) -> None:
    if abs(level := vertical.mean()) > GRAVITY / 2 or np.abs(vertical).max() > 20 * GRAVITY:
        raise InputError(
            f"{where}: '{name}' averages {level:.3g} and reaches {np.abs(vertical).max():.3g}. "
            "Save the acceleration in m/s² and without gravity, so that it reads 0 at rest."
        )


def _mass(masses: str, condition: str) -> float:
    pairs = [part.rpartition("=") for part in str(masses).split(",")]
    given = {fold(name): number(value) for name, _, value in pairs}
    by_condition = len(pairs) > 1 or "=" in str(masses)
    mass = given.get(fold(condition) if by_condition else "")
    if not (mass and 0 < mass <= _HEAVIEST_KG) or ("" in given and len(pairs) > 1):
        which = f" for the condition '{condition}'" if condition else ""
        raise InputError(
            f"mass_kg is '{masses}', which gives no mass{which} that a hand could lift, and the "
            "load force needs one.\nGive one number in kg, or one per condition, as in: "
            '-p mass_kg "light=0.2,heavy=0.4"'
        )
    return mass
