"""Measure whole commands on 30 minutes of 16 channels at 2 kHz. Run it with `make bench`.

The exit status is 1 if the memory is over its limit, or a run is long silent. Seconds depend on the
machine, so they are printed and not enforced.
"""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import edfio
import ezc3d
import numpy as np
import psutil
from scipy import io, ndimage, signal

N_CHANNELS, RATE_HZ, SECONDS = 16, 2000, 1800
NAMES = [f"EMG {i + 1}" for i in range(N_CHANNELS)]
MV_PER_COUNT = 5 / 2**15
MOST_TIMES, LONGEST_SILENCE = 4, 1 / 3  # of the samples as float64, and of a run's time
# What a laboratory's own script would do to get the envelopes, with no check of any kind.
PEER = """
import sys, numpy as np, pandas as pd
from scipy import signal
emg = pd.read_csv(sys.argv[1]).to_numpy()[:, 1:].T
high, low = (signal.butter(4, *cut, fs=2000, output="sos") for cut in ((40, "high"), (4, "low")))
signal.sosfiltfilt(low, np.abs(signal.sosfiltfilt(high, emg))).clip(0)
"""


class Cost(NamedTuple):
    """A command's times in seconds, and its peaks of resident memory in bytes."""

    seconds: float
    cpu_seconds: float
    longest_silence: float
    largest: int
    together: int


def simulate(seconds: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the counts of a 16-bit converter for a walker with four synergies, and the strikes."""
    rng = np.random.default_rng(0)
    strikes = np.cumsum(rng.normal(1.1, 0.03, seconds))
    coarse, times = np.arange(100 * seconds + 1) / 100, np.arange(seconds * RATE_HZ) / RATE_HZ
    phase = np.interp(coarse, np.r_[0, strikes], np.arange(seconds + 1))

    def wandering(n_rows: int, share: float, sd_s: float) -> np.ndarray:
        noise = ndimage.gaussian_filter1d(rng.normal(size=(n_rows, len(coarse))), 100 * sd_s)
        return np.exp(share * noise / noise.std())

    bursts = np.exp(5 * (np.cos(2 * np.pi * (phase - [[0.08], [0.42], [0.68], [0.92]])) - 1))
    weights = 0.25 * rng.random((N_CHANNELS, 4)) ** 3 + np.eye(4)[np.arange(N_CHANNELS) % 4]
    levels = weights @ (bursts * wandering(4, 0.15, 0.3)) * wandering(N_CHANNELS, 0.1, 0.1) + 0.03
    band = signal.butter(2, (20, 450), "band", fs=RATE_HZ, output="sos")
    counts = np.empty((N_CHANNELS, len(times)), np.int16)
    for row, level in zip(counts, levels, strict=True):
        carrier = signal.sosfilt(band, rng.normal(size=len(times)))
        row[:] = np.rint(2000 * carrier * np.interp(times, coarse, level))
    return counts, strikes[strikes < seconds]


def write_csv(path: Path, counts: np.ndarray) -> None:
    """Write millivolts to six decimals. Looking the texts up is far faster than formatting them."""
    cells = np.array([b",%.6f" % (count * MV_PER_COUNT) for count in range(-(2**15), 2**15)], "S10")
    fractions = [(b"%.4f" % (i / RATE_HZ))[1:] for i in range(RATE_HZ)]
    with path.open("wb") as file:
        file.write(",".join(["time", *NAMES]).encode())
        for second, part in enumerate(np.split(counts.T, counts.shape[1] // RATE_HZ)):
            stamps = np.char.add(b"\n%d" % second, fractions).astype("S10")
            rows = np.column_stack([stamps, cells[part.astype(int) + 2**15]])
            file.write(rows.tobytes().replace(b"\0", b""))
        file.write(b"\n")


def write_binary(path: Path, counts: np.ndarray) -> None:
    emg = counts * MV_PER_COUNT
    if path.suffix == ".npz":
        np.savez(path, emg=emg.T, fs=RATE_HZ, labels=NAMES)
    elif path.suffix == ".mat":
        io.savemat(path, {"emg": emg.T, "fs": RATE_HZ, "labels": np.array(NAMES, object)})
    elif path.suffix == ".edf":
        rows = zip(emg, NAMES, strict=True)
        edfio.Edf([edfio.EdfSignal(x, RATE_HZ, label=name) for x, name in rows]).write(path)
    else:
        file, frame_hz = ezc3d.c3d(), 20
        for group, hz, labels in (("POINT", frame_hz, ["heel"]), ("ANALOG", RATE_HZ, NAMES)):
            file["parameters"][group]["RATE"]["value"] = [hz]
            file["parameters"][group]["LABELS"]["value"] = labels
        n_frames = emg.shape[1] * frame_hz // RATE_HZ
        file["data"]["points"] = np.ones((4, 1, n_frames))
        file["data"]["analogs"] = emg[None]
        file.write(str(path))


def cost(*words: object) -> Cost:
    """Run Python, and watch it and all that it starts."""
    launch, moments = [sys.executable, *map(str, words)], [time.perf_counter()]
    process = psutil.Popen(launch, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    printed, cpu, largest, together = [], {}, 0, 0

    def listen() -> None:
        while chunk := process.stdout.read1():
            printed.append(chunk)
            moments.append(time.perf_counter())

    (listener := threading.Thread(target=listen)).start()
    while process.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            family = [process, *process.children(recursive=True)]
            for _ in range(20):
                held = [member.memory_info().rss for member in family]
                largest, together = max(largest, *held), max(together, sum(held))
                time.sleep(0.01)
            cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
    moments.append(time.perf_counter())
    listener.join()
    if process.returncode:
        raise RuntimeError(b"".join(printed).decode(errors="replace"))
    silence = np.diff(sorted(moments)).max()
    return Cost(max(moments) - moments[0], sum(cpu.values()), silence, largest, together)


def main(folder: Path) -> int:
    counts, strikes = simulate(SECONDS)
    size, met = 8 * counts.size, []

    def measure(title: str, *words: object) -> Cost:
        spent = cost(*words)
        print(
            f"{title}: {spent.seconds:.0f} s ({spent.cpu_seconds:.0f} s of CPU), silent for up to "
            f"{spent.longest_silence:.0f} s; peak memory {spent.together / size:.1f} times the "
            f"samples, of which {spent.largest / size:.1f} in one process",
            flush=True,
        )
        return spent

    def command(title: str, *words: object) -> Cost:
        spent = measure(title, "-m", "synlib", *words)
        met.append(spent.together <= MOST_TIMES * size)
        return spent

    print(
        f"The samples are {size / 1e6:.0f} MB as float64, and the limit is {MOST_TIMES} times that"
    )
    write_csv(path := folder / "walk.csv", counts)
    measure("pandas and SciPy, to the envelopes alone", "-c", PEER, path)
    command("check, no events", "check", path)
    quickstart = ["run", "quickstart", "--data", path, "--out", folder / "out"]
    spent = command("quickstart, no events (target: about 60 s)", *quickstart)
    met.append(spent.longest_silence <= LONGEST_SILENCE * spent.seconds)
    rows = "".join(f"{strike:.4f},heel_strike\n" for strike in strikes)
    (folder / "walk_events.csv").write_text(f"time,label\n{rows}")
    command("check --report, with events", "check", path, "--report", folder / "check.html")
    # The starts are fitted one after another, so more of them would take no more memory.
    command("quickstart, with events and one start", *quickstart, "-p", "n_restarts", 1)
    path.unlink()
    for suffix in (".edf", ".c3d", ".npz", ".mat"):
        write_binary(path := path.with_suffix(suffix), counts)
        command(f"check, {suffix} with events", "check", path)
        path.unlink()
    return int(not all(met))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
