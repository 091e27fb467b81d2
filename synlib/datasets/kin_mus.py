"""The loader of KIN-MUS UJI. It is tested on a file written to that layout, not on the original."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import scipy  # which imports scipy.io when that is first used

from synlib.core import Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.core.words import count, listing

# The file names no column. Digits run from the thumb (1); F is flexion and A abduction.
ANGLES = (
    *("CMC1_A", "CMC1_F", "MCP1_F", "IP1_F", "MCP2-3_A", "MCP2_F", "PIP2_F", "MCP3_F", "PIP3_F"),
    *("MCP3-4_A", "MCP4_F", "PIP4_F", "CMC5_F", "MCP4-5_A", "MCP5_F", "PIP5_F"),
    *("WRIST_F", "WRIST_A"),
)


def kin_mus_uji(paths: list[Path]) -> Study:
    """Each task is a trial, with its reach, manipulation and release end to end."""
    from synlib.datasets.hand import ROLES  # a simulator, which is slow to import

    records = scipy.io.loadmat(paths[0], variable_names=["EMG_KIN_v4"])["EMG_KIN_v4"].ravel()
    # A placeholder can carry a real record's labels, so it must go before they are read.
    real = [r for r in records if r["Kinematic_data"].shape[1:] == (len(ANGLES),)]
    phases: dict[tuple[int, int], dict[int, Array]] = defaultdict(dict)
    for record in real:
        person, task, phase = (int(record[label].item()) for label in ("Subject", "ADL", "Phase"))
        phases[person, task][phase] = np.hstack([record["EMG_data"], record["Kinematic_data"]]).T
    kinds = dict.fromkeys(ROLES, "envelope") | dict.fromkeys(ANGLES, "angle")
    trials, partial = [], []
    for (person, task), by_phase in sorted(phases.items()):
        name = f"S{person} task_{task}"
        if sorted(by_phase) != [1, 2, 3]:
            partial.append(name)
            continue
        data = np.hstack([by_phase[1], by_phase[2], by_phase[3]])
        recording = Recording(data, list(kinds), 100, (), name, kinds, ROLES)
        trials.append(Trial.of(recording, f"S{person}", f"task_{task}", "1"))
    notes = []
    if n_empty := len(records) - len(real):
        notes.append(f"Set aside as empty: {count(n_empty, 'record')} of the file.")
    if partial:
        notes.append(f"Set aside for lack of a phase: {listing(partial)}.")
    return Study("kin-mus-uji", trials, notes=notes)
