"""Write the simulated C3D files that the guide "Rerun a chapter" ends with.

Usage: python data/make_c3d.py FOLDER
"""

import struct
import sys
from pathlib import Path

import numpy as np

from synlib.datasets import simulate_walker

MUSCLES = ["GMED", "VL", "RF", "BF", "TA", "MG", "SOL"]
LABELS = {"heel_strike": "Foot Strike", "toe_off": "Foot Off"}
FRAME_HZ, EACH, FIRST_BLOCK = 100.0, 10, 12
Parameters = dict[str, dict[str, np.ndarray]]


def entry(name: str, group: int, body: bytes = b"") -> bytes:
    """Return a group or a parameter, with no description."""
    link = struct.pack("<h", len(body) + 3)
    return struct.pack("bb", len(name), group) + name.encode() + link + body + b"\0"


def section(groups: Parameters) -> bytes:
    """Return the parameters, from arrays of 16-bit integers, 32-bit floats or text."""
    content = bytes([1, 80, FIRST_BLOCK - 2, 84])
    for number, (group, parameters) in enumerate(groups.items(), 1):
        content += entry(group, -number)
        for name, array in parameters.items():
            is_text = array.dtype.kind == "S"
            shape = [*[array.itemsize] * is_text, *array.shape[::-1]]
            raw = array.tobytes().replace(b"\0", b" ") if is_text else array.tobytes()
            size = 255 if is_text else array.itemsize
            content += entry(name, number, bytes([size, len(shape), *shape]) + raw)
    return content.ljust(512 * (FIRST_BLOCK - 2), b"\0")


def trial(person: int, number: int) -> bytes:
    """Return a walk with both legs, and a plate in volts that nobody stepped on."""
    rows, events = [], []
    for side, lag_s in (("Right", 0.0), ("Left", 0.55)):
        walk = simulate_walker(8, trial=2 * number + (side == "Left"), seed=person).recording
        start = round((0.6 - lag_s) * walk.rate_hz)
        rows += list(walk.select(MUSCLES).data[:, start : start + 7500])
        events += [(t - start / walk.rate_hz, side, LABELS[s]) for t, s in walk.events]
    rows += list(np.random.default_rng([person, number]).normal(0, 0.002, (6, 7500)))
    names = [f"{side}_{muscle}" for side in "RL" for muscle in MUSCLES]
    names += [f"Channel_{i:02}" for i in range(1, 7)]
    times, sides, labels = zip(*sorted(own for own in events if 0 <= own[0] < 7.5), strict=True)
    n, n_frames = len(rows), 7500 // EACH
    groups = {
        "POINT": {"USED": np.int16(0), "SCALE": np.float32(-1), "RATE": np.float32(FRAME_HZ)},
        "ANALOG": {
            "USED": np.int16(n),
            "RATE": np.float32(FRAME_HZ * EACH),
            "LABELS": np.array(names, "S"),
            "UNITS": np.array(["V"] * n, "S"),
        },
        "FORCE_PLATFORM": {"USED": np.int16(1), "CHANNEL": np.arange(n - 5, n + 1, dtype="i2")},
        "EVENT": {
            "USED": np.int16(len(times)),
            "TIMES": np.array([(0, time) for time in times], "f4"),
            "CONTEXTS": np.array(sides, "S"),
            "LABELS": np.array(labels, "S"),
        },
    }
    words = (2, 80, 0, n * EACH, 1, n_frames, 0, -1, FIRST_BLOCK, EACH, FRAME_HZ)
    header = struct.pack("<BBHHHHHfHHf", *words).ljust(512, b"\0")
    return header + section(groups) + np.array(rows, "<f4").T.tobytes()


folder = Path(sys.argv[1])
folder.mkdir(parents=True)
for person, number in np.ndindex(2, 2):
    (folder / f"P{person + 1}_walk0{number + 1}.c3d").write_bytes(trial(person + 1, number))
(folder / "source.txt").write_text("simulated walking, for the guide\n", encoding="utf-8")
