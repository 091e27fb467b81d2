"""Find the signals, their names and their rate among the variables of a MATLAB or NumPy file."""

import re
from typing import Any

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.words import listing, quoted
from synlib.io.columns import Column, as_tracks, is_time
from synlib.io.limits import require_room, require_shape
from synlib.io.text.files import column_key
from synlib.io.tracks import GIVE_RATE, SeveralSignals, Source, distinct

_RATE = r"fs|sr|sf|s?rate|s?freq(?:uency)?|sampl(?:e|ing)?_?(?:rate|freq(?:uency)?)"
_NOT_EMG = r"(?i)force|grf|angle|kin|marker|acc|gyro"
_NAMES = (
    r"(?!.*(unit|cond|trial|task|subj|file|event)).*(name|label|ch|musc|head|col|title|sensor).*"
)
_FEWEST_SAMPLES = 10
Variables = dict[str, Any]
"""Each array of numbers or list of strings, by a path such as ``trial(2).emg``."""


def as_floats(variables: Variables, name: str) -> Variables:
    """Return the variables with their numbers as floats, which may take eight times the memory."""
    arrays = {key: value for key, value in variables.items() if isinstance(value, np.ndarray)}
    require_room(name, sum(8 * array.size for array in arrays.values() if array.dtype != float))
    return variables | {key: array.astype(float, copy=False) for key, array in arrays.items()}


def as_source(
    variables: Variables, name: str, rate_hz: float | None, variable: str | None
) -> Source:
    """Return a matrix with samples along its longer side, or a set of vectors of one length.

    `variable` may name the signals, their list of names, or both with a comma between.
    """
    candidates = _candidates(variables)
    asked = [word.strip() for word in (variable or "").split(",") if word.strip()]
    listed = next((word for word in asked if isinstance(variables.get(word), list)), None)
    chosen = _choose(
        variables, candidates, ", ".join(w for w in asked if w != listed) or None, name
    )
    members, notes = candidates[chosen], list[str]()
    if len(members) > 1 or variables[members[0]].ndim == 1:
        names, source = [_leaf(member) for member in members], None
        require_shape(name, len(members), len(variables[members[0]]))
        data = np.array([variables[member] for member in members])
    else:
        names, data, source = _oriented(variables, chosen, listed, name)
    require_shape(name, *data.shape)
    if names:
        names = distinct(names, name, notes)
    said = f"{name}: '{chosen}' was read as {len(data)} × {data.shape[1]} (channels × samples)"
    said += f", named by '{source}'" if source else ""
    columns: list[Column] = [(names[i] if names else None, row) for i, row in enumerate(data)]
    times = []
    if not any(map(is_time, names, data)):
        times = _nearest(
            variables, members[0], lambda k, v: np.shape(v) == data.shape[1:] and is_time(k, v)
        )[:1]
        columns += [(_leaf(key), variables[key]) for key in times]
    rates = _rates(variables, members[0], chosen)
    rate_hz, whence = _rate(variables, rates, rate_hz)
    used = {*times, *(key for keys in candidates.values() for key in keys)}
    notes += _passed_over(variables, used, 0 if names else len(data), name)
    try:
        tracks = as_tracks(columns, name, rate_hz, notes)
    except InputError as error:
        if "rate is unknown" not in str(error):
            raise
        cause = f"{quoted(rates)} disagree" if rates else "no variable such as 'fs' goes with it"
        raise InputError(
            f"{name}: its sampling rate is unknown, because {cause}. "
            f"{GIVE_RATE}, or save the file with one rate, named 'fs'."
        ) from None
    units = _units(variables, members[0], len(data))
    units = [units[names.index(t.name)] for t in tracks] if names else units[-len(tracks) :]
    tracks = [track._replace(unit=unit) for track, unit in zip(tracks, units, strict=True)]
    return Source(tracks, [], [f"{said}{whence}.", *notes])


def _choose(
    variables: Variables, candidates: dict[str, list[str]], variable: str | None, name: str
) -> str:
    """Return the candidate that is the recording, or say why there is none."""
    if not candidates and (deep := [key for key, value in variables.items() if np.ndim(value) > 2]):
        raise InputError(
            f"{name}: '{deep[0]}' has {variables[deep[0]].ndim} dimensions, and a recording has "
            "two. Save each trial as a matrix of samples × channels."
        )
    if not candidates:
        raise InputError(
            f"{name}: none of its variables ({quoted(variables) or 'tables and objects aside'}) "
            "holds signals. Save a matrix of samples × channels, and not a table or an object."
        )
    if variable is None and len(candidates) > 1:
        raise SeveralSignals(name, "variables", list(candidates))
    return choose(variable, candidates, "variable", name)


def _rate(
    variables: Variables, rates: list[str], rate_hz: float | None
) -> tuple[float | None, str]:
    """Return the rate to use, and the words that say where it is from."""
    if len({float(variables[key]) for key in rates}) != 1:
        return rate_hz, ""
    stated = float(variables[rates[0]])
    if rate_hz and abs(stated / rate_hz - 1) > 0.01:
        return rate_hz, f", at rate_hz and not the {stated:g} Hz in '{rates[0]}'"
    return stated, f", at the rate in '{rates[0]}'"


def _rates(variables: Variables, key: str, chosen: str) -> list[str]:
    """Return the variables that could be the rate: those named for the signal, or else any."""

    def rank(name: str, value: Any) -> int:
        """Return 3 for this signal's rate, 2 for the EMG's, 1 for a plain one, and else 0."""
        parts = re.fullmatch(rf"(.*?)_?(?:{_RATE})(?:_?hz)?_?(.*?)(?:_?hz)?", name)
        if not (parts and np.shape(value) == () and 0 < value < np.inf):
            return 0
        if not (whose := parts[1] + parts[2]):
            return 1
        if len(whose) > 2 and whose in column_key(chosen):
            return 3
        return 2 if whose in ("emg", "analog") and not re.search(_NOT_EMG, chosen) else 0

    ranks = {
        rate_key: rank(column_key(_leaf(rate_key)), variables[rate_key])
        for rate_key in _nearest(variables, key, rank)
    }
    return [rate_key for rate_key in ranks if ranks[rate_key] == max(ranks.values())]


def _units(variables: Variables, key: str, n: int) -> list[str]:
    """Return a unit for each of `n` channels, from a list of as many or of one for all."""
    named = r"((emg|data|chan|channel|signal)_?)?units?"
    lists = _nearest(
        variables,
        key,
        lambda k, v: isinstance(v, list) and len(v) in (1, n) and re.fullmatch(named, k),
    )
    return (variables[lists[0]] * n)[:n] if len(lists) == 1 else [""] * n


def _passed_over(variables: Variables, used: set[str], n_unnamed: int, name: str) -> list[str]:
    """Return notes on what could have been channels, or the names that `n_unnamed` lack."""
    notes = []
    if passed := [key for key, value in variables.items() if key not in used and _is_long(value)]:
        notes.append(
            f"{name}: {quoted(passed, most=6)} could not be read with the rest. "
            "Channels must be in one matrix, or all be vectors of one length."
        )
    for key, value in variables.items():
        if isinstance(value, list) and len(value) == n_unnamed > 1 and "unit" not in key.lower():
            notes.append(
                f"{name}: if '{key}' names its channels, call it 'labels', or add it to the "
                "column 'variable' of recordings.csv."
            )
    return notes


def _is_long(value: Any) -> bool:
    return isinstance(value, np.ndarray) and max(value.shape, default=0) >= _FEWEST_SAMPLES


def _candidates(variables: Variables) -> dict[str, list[str]]:
    """Return each thing that could be the recording, with the variables that make it up."""
    candidates: dict[str, list[str]] = {}
    vectors: dict[tuple[str, int], list[str]] = {}
    for key, value in variables.items():
        if _is_long(value):
            if value.ndim == 2:
                candidates[key] = [key]
            elif value.ndim == 1 and not is_time(_leaf(key), value):
                vectors.setdefault((_parent(key), len(value)), []).append(key)
    for (parent, length), keys in vectors.items():
        if len(keys) > 1:
            name = parent or "vectors"
            sets = [place for (place, _), members in vectors.items() if len(members) > 1]
            alone = sets.count(parent) == 1
            candidates[name if alone else f"{name} of {length}"] = keys
    if not candidates:
        candidates = {keys[0]: keys for keys in vectors.values()}
    return candidates


def _oriented(
    variables: Variables, key: str, listed: str | None, name: str
) -> tuple[list[str], Array, str | None]:
    """Return a matrix's channel names, the matrix as channels × samples, and the names' source."""
    data = variables[key]
    if data.shape[0] == data.shape[1]:
        raise InputError(
            f"{name}: '{key}' is square, so its channels cannot be told from its samples. "
            "Save the whole recording, or export it as CSV."
        )
    data = data.T if data.shape[0] > data.shape[1] else data
    lists = _nearest(
        variables,
        key,
        lambda k, v: isinstance(v, list) and len(v) == len(data) and re.match(_NAMES, k),
    )
    namesakes = [
        k for k in lists if len(word := column_key(_leaf(key))) > 2 and word in _leaf(k).lower()
    ]
    lists = [listed] if listed else namesakes or lists  # emg_names, for emg
    if listed and len(variables[listed]) != len(data):
        raise InputError(
            f"{name}: '{listed}' has {len(variables[listed])} names, and '{key}' has {len(data)} "
            "channels. Name another list in the column 'variable' of recordings.csv."
        )
    if len({tuple(variables[list_key]) for list_key in lists}) > 1:
        raise InputError(
            f"{name}: {listing(lists)} could each name the channels of '{key}'. Choose one in the "
            f"column 'variable' of a study's recordings.csv, as in \"{key}, {lists[0]}\"."
        )
    return (variables[lists[0]], data, lists[0]) if lists else ([], data, None)


def _nearest(variables: Variables, key: str, suits: Any) -> list[str]:
    """Return the suitable variables beside `key`, or else those nearest above it."""
    place = key
    while place:
        place = _parent(place)
        if suitable := [
            k
            for k, v in variables.items()
            if _parent(k) == place and suits(column_key(_leaf(k)), v)
        ]:
            return suitable
    return []


def _parent(key: str) -> str:
    return re.sub(r"(^|\.)[^.{}]*$|\{\d+\}$", "", key, count=1)


def _leaf(key: str) -> str:
    return key.rpartition(".")[2]
