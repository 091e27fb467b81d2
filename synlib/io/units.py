"""What a channel's unit says of it, and one unit for each channel throughout a study."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from synlib.core import InputError, Recording
from synlib.core.arrays import sealed
from synlib.core.words import fold, listing

# A unit that no electrode gives settles a channel's kind.
_KIND_OF_UNIT = {
    "force": r"k?n|newtons?|n[ .*·-]?m{1,2}|newton[ -]?(milli)?met(er|re)s?|kgf?|lb[fs]",
    "angle": r"°|deg(rees?)?|rad(ians?)?",
    "ignore": r"m?g|[cm]?m|(°|deg(rees?)?|rad|[cm]?m)/s(ec)?(\^?2|²|/s)?|dps|rpm|km/h|boolean|on"
    r"|(micro|[uµμm])t(esla)?|m?gauss|bpm|mm ?hg|cm ?h2o|[hk]?pa|psi|(°|deg(rees?)? ?)[cf]"
    r"|celsius|microsiemens|[kmµ]?ohms?|m?l/(s|min)|w|watts?",
}
_VOLTS = {r"v|volts?": 1.0, r"m(v|illivolts?)": 1e-3, r"[uμ]v|microvolts?": 1e-6}
Load = Callable[[], Recording]


def kind_of(unit: str) -> str | None:
    """Return the kind of channel that a unit implies, if it implies one."""
    return next(
        (k for k, pattern in _KIND_OF_UNIT.items() if re.fullmatch(pattern, unit, re.I)), None
    )


def unit_in(name: str) -> str:
    """Return the unit that ends a channel's name, unless it could be part of a muscle's.

    >>> [unit_in(name) for name in ("Load (N)", "TA,uV", "Gastroc (m)", "Flexor carpi (rad)")]
    ['N', 'uV', '', '']
    """
    ending = re.search(r"[(\[]([^()\[\]]+)[)\]]$|, ?(\S+)$", name)
    unit = (ending[1] or ending[2]).strip() if ending else ""
    # Medial, gauche, medial gastrocnemius and their like, and then radialis
    if fold(unit) in ("m", "g", "mg", "mt", "pa", "w") or (
        fold(unit) == "rad" and re.search(r"(?i)carp|\b[fe]c", name)
    ):
        return ""
    return unit if kind_of(unit) or _volts(unit) else ""


class SharedUnits:
    """Loads each channel in the voltage unit that it has where it first appears in a study."""

    def __init__(self) -> None:
        self._loads: list[Load] = []
        self._seen: dict[int, dict[str, str]] = {}

    def add(self, load: Load) -> Load:
        """Return what loads the study's next recording in the shared units."""
        self._loads.append(load)
        return partial(self._converted, len(self._loads) - 1)

    def _converted(self, place: int) -> Recording:
        recording = self._loads[place]()
        self._seen[place] = voltage_units = _voltages(recording)
        units, factors = dict(recording.units), np.ones(len(recording.channels))
        changes: dict[str, list[str]] = {}
        for i, name in enumerate(recording.channels):
            if (key := fold(name)) in voltage_units:
                usual = next(seen[key] for seen in map(self._of, range(place + 1)) if key in seen)
                if _volts(usual) != _volts(voltage_units[key]):
                    factors[i], units[name] = _volts(voltage_units[key]) / _volts(usual), usual
                    changes.setdefault(f"from {voltage_units[key]} to {usual}", []).append(name)
        if not changes:
            return recording
        notes = [
            f"{recording.name}: converted {how}, as in earlier recordings: {listing(names, 6)}."
            for how, names in changes.items()
        ]
        data = sealed(recording.data * factors[:, None])
        return replace(recording, data=data, units=units, notes=[*recording.notes, *notes])

    def _of(self, place: int) -> dict[str, str]:
        if place not in self._seen:
            units = {}
            with suppress(InputError):  # which that recording's own trial reports
                units = _voltages(self._loads[place]())
            self._seen[place] = units
        return self._seen[place]


def _voltages(recording: Recording) -> dict[str, str]:
    return {fold(name): unit for name, unit in recording.units.items() if _volts(unit)}


def _volts(unit: str) -> float:
    return next(
        (size for pattern, size in _VOLTS.items() if re.fullmatch(pattern, fold(unit))), 0.0
    )
