"""One recording in every format, each written by other code than reads it."""

import json
import warnings
from functools import partial

import edfio
import ezc3d
import hdf5storage
import numpy as np
import openpyxl
import pandas as pd
import rdata
from scipy.io import savemat

RATE, NAMES = 1000, ["TA", "SOL", "VL"]
VALUES = np.random.default_rng(0).normal(0, 0.2, (3, 1000)).round(4)
TIMES = np.arange(1000) / RATE


def write_c3d(path, first_frame=148, frame_hz=100.0):
    file = ezc3d.c3d()
    parameters = file["parameters"]
    parameters["POINT"]["RATE"]["value"], parameters["POINT"]["LABELS"]["value"] = (
        [frame_hz],
        ["heel"],
    )
    parameters["ANALOG"]["RATE"]["value"] = [10 * frame_hz]
    parameters["ANALOG"]["LABELS"]["value"] = [*NAMES, "Force.Fz:1  "]
    parameters["ANALOG"]["UNITS"]["value"] = ["V", "V", "V", "N"]
    parameters["ANALOG"]["SCALE"]["value"] = [0.5, 1, 2, -4]
    file["data"]["points"] = np.ones((4, 1, 100))
    file["data"]["analogs"] = np.vstack([VALUES, 600 * TIMES])[None]
    file["header"]["points"]["first_frame"] = first_frame - 1
    start = (first_frame - 1) / frame_hz
    for seconds, side, label in ((0.25, "Right", "Foot Strike"), (0.5, "General", "Go")):
        file.add_event(list(divmod(start + seconds, 60)), side, label)
    file.write(str(path))


def write_edf(path):
    is_bdf = path.suffix == ".bdf"
    kind, signal = (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    channels = [(name, "mV", RATE, x) for name, x in zip(NAMES, VALUES, strict=True)]
    signals = [
        signal(x, rate, label=name, physical_dimension=unit, physical_range=(-1, 1))
        for name, unit, rate, x in [*channels, ("knee", "deg", 100, TIMES[::10])]
    ]
    kind(signals, annotations=[edfio.EdfAnnotation(0.25, None, "Right Foot Strike")]).write(path)


def write_mat(path, variables=None, version="5"):
    variables = variables or {"emg": VALUES.T, "fs": float(RATE), "labels": np.array(NAMES, object)}
    if version == "5":
        savemat(path, variables, do_compression=True)
    else:
        hdf5storage.savemat(
            str(path), variables, store_python_metadata=False, truncate_existing=True
        )


def write_xlsx(path, sheets=("walk",)):
    book = openpyxl.Workbook()
    book.active.append(["Recorded on a Monday"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in (
            ["Trial 1"],
            [],
            ["Time (ms)", *NAMES],
            *zip(range(1000), *VALUES.tolist(), strict=True),
        ):
            sheet.append([None, *row])
    book.save(path)


def write_rdata(path, objects=None):
    trial = {"emg": table(TIMES + 2), "cycles": pd.DataFrame({"V1": [2.25], "V2": [2.75]})}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rdata.write_rda(path, objects or {"RAW_DATA": {"ID1_TW_01": trial}})


def table(times):
    return pd.DataFrame({"time": times, **dict(zip(NAMES, VALUES, strict=True))})


def rows(*columns, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def write_opensim(path):
    header = "walk\nversion=1\nnRows=1000\nnColumns=4\ninDegrees=no\nendheader\n"
    path.write_text(
        header + "\t".join(["time", *NAMES]) + "\n" + rows(TIMES, *VALUES, separator="\t")
    )


def write_nexus(path):
    frame, sub = np.divmod(np.arange(1000), 10)
    path.write_text(
        "Events\n100\nSubject,Context,Name,Time (s),Description\n"
        "Ann,Right,Foot Strike,1.72,The instant the heel strikes the ground\n\n"
        "Devices\n1000\n,,EMG - Voltage,,,Plate 1 - Force,Plate 2 - Force\n"
        "Frame,Sub Frame,TA,SOL,VL,Fz,Fz\n,,V,V,V,N,N\n"
        + rows(frame + 148, sub, *VALUES, sub, sub)
        + "\nTrajectories\n100\n,,Ann:HEE,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n148,0,1,2,3\n",
        encoding="utf-8-sig",
    )


def _trigno_rows(padding=""):
    slow = [*TIMES[::10], *[padding] * 900]
    return rows(TIMES, VALUES[0], TIMES, VALUES[1], TIMES, VALUES[2], slow, slow)


def write_emgworks(path, padding=""):
    path.write_text('X[s],"TA",X[s],"SOL",X[s],"VL",X[s],"ACC.X"\n' + _trigno_rows(padding))


def write_discover(path):
    path.write_text(
        "Application:, Trigno Discover (2.1)\nCollection Length (seconds):, 1\n"
        "TA, , SOL, , VL\nsensor mode: 40, , sensor mode: 40, , sensor mode: 65\n"
        + "EMG 1 Time Series (s), EMG 1 (mV), "
        * 3
        + "ACC X Time Series (s), ACC X (G)\n, 1000 Hz, , 1000 Hz, , 1000 Hz, , 100 Hz\n"
        ", 0.001 s, , 0.001 s, , 0.001 s, , 0.01 s, , Type, Name, Label, Time (s)\n"
        + _trigno_rows().replace("\n", ", , General, E1, E1, 0.5\n", 1)
    )


def _text(path, *header, body):
    path.write_text("\n".join(header) + "\n" + body, encoding="utf-8")


def _tabs(*columns):
    return rows(*columns, separator="\t")


def _line(*cells):
    return "\t".join(map(str, cells))


def write_old_discover(path):
    names = ",".join(["EMG 1 (1000Hz)"] * 3 + ["ACC X (100Hz)"])
    top = ["Application:,Trigno Discover (1.4.2)", "TA,SOL,VL,", ",".join(["sensor mode: 7"] * 3)]
    _text(path, *top, names, body=rows(*VALUES, [*TIMES[::10], *[""] * 900]))


def write_delsys_api(path):
    names = ",".join(["EMG 1 Time Series,EMG 1 (1000.0)"] * 3)
    body = rows(TIMES, VALUES[0], TIMES, VALUES[1], TIMES, VALUES[2])
    _text(path, "(1)TA,,(2)SOL,,(3)VL", names, body=body)


def labchart_block(values=VALUES, start=432):
    remarks = ["\t#* Right Foot Strike " * (i == 250) for i in range(1000)]
    last = [f"{x}{remark}" for x, remark in zip(values[2], remarks, strict=True)]
    top = ["Interval=\t0.001 s", "TimeFormat=\tStartOfBlock", _line("ChannelTitle=", *NAMES)]
    top.append(_line("Range=", "2.000 V", "10.00 mV", "2.000 V"))
    return "\n".join([*top, _tabs((start + TIMES).round(3), *values[:2], last)])


def write_biopac(path):
    titles = [line for name in NAMES for line in (name, "mV")]
    top = ["walk.acq", "1 msec/sample", "3 channels", *titles, _line("min", "CH1", "CH2", "CH5")]
    _text(path, *top, _line("", 1000, 1000, 1000), body=_tabs((TIMES / 60).round(10), *VALUES))


def write_qualisys(path):
    top = ["FILE_VERSION\t2.0.0", "TOT_NO_OF_CHAN\t3", "EVENT\tRight Foot Strike\t26\t0.25"]
    top += [_line("CHANNEL_NAMES", *NAMES), _line("CHANNEL_FREQUENCIES", *[RATE] * 3)]
    top += [_line("CHANNEL_SAMPLE_COUNTS", *[1000] * 3), "FP_GAIN"]
    _text(path, *top, body=_tabs(range(1, 1001), TIMES, *VALUES))


def write_anc(path):
    top = ["File_Type:\tAnalog R/C ASCII\tGeneration#:\t2", "Duration(Sec.):\t0.999000"]
    top += ["BitDepth:\t16\tPreciseRate:\t1000.000000", "", "", _line("Name", *NAMES, "F1Z", "")]
    top += [_line("Rate", *[RATE] * 4), _line("Range", *[5000] * 4)]
    _text(path, *top, body=_tabs(TIMES, *VALUES, VALUES[0, ::-1], [""] * 1000))


def write_opensignals(path, kept=slice(None)):
    device = {"column": ["nSeq", *NAMES, "CH4"], "sensor": ["EMG", "EMG", "RAW", "ECG"]}
    top = json.dumps({"00:07:80:00:00:01": device | {"sampling rate": RATE}})
    columns = np.vstack([np.arange(1000) % 16, VALUES, VALUES[0, ::-1]])[:, kept]
    top = ["# OpenSignals Text File Format. Version 1", f"# {top}", "# EndOfHeader"]
    _text(path, *top, body=_tabs(*columns))


def write_openbci(path):
    names = ["Sample Index", *NAMES, "Analog Channel 0", "Other", "Other", "Timestamp"]
    top = ["%OpenBCI Raw EXG Data", "%Number of channels = 3", "%Sample Rate = 1000.0 Hz"]
    top.append(", ".join([*names, "Marker Channel", "Timestamp (Formatted)"]))
    counts, marks = np.arange(1000), 3 * (TIMES == 0.25)
    columns = [counts % 256, *VALUES, VALUES[0, ::-1], counts, counts, 1.7e9 + counts // 120]
    _text(path, *top, body=rows(*columns, marks, ["2024-01-01 10:00:00"] * 1000, separator=", "))


def write_biometrics(path):
    lines = [
        f"Channel {i}: '{name}', 1000 values, engineering units: mV, no filters."
        for i, name in enumerate(NAMES, 3)
    ]
    lines.append(
        "Channel 8: 'FX', 50 values, engineering units: deg, no filters, extrapolated from 50 to "
        "1000 samples per second."
    )
    _text(path, "File Name: walk.log", *lines, "", body=_tabs(*VALUES, TIMES))


def write_megawin(path, sides="RRR"):
    top = ["MegaWin ASCII file", "", "[DEFINITIONS]", "ChannelCount=3", "SamplingFreq=1000.000000"]
    top += ["", "[SOURCE NAMES]", *NAMES, "", "[SIDE INFO]", *sides, "", "[UNITS]", *["uV"] * 3]
    _text(path, *top, "", "[DATA]", body=_tabs([""] * 1000, *VALUES))


def write_noraxon(path):
    marks = ["Right Foot Strike" * (i == 250) for i in range(1000)]
    top = ["type,begin_time,frequency,count", "record,2.0,1000,1000", ""]
    top.append(",".join(["time", "Activity", "Marker", *NAMES]))
    _text(path, *top, body=rows((2 + TIMES).round(3), ["walk"] * 1000, marks, *VALUES))


def _cells(items):
    cells = np.empty(len(items), object)
    cells[:] = list(items)
    return cells


_EACH = list(enumerate(zip(NAMES, VALUES, strict=True), 1))
_STRIKE = "Right Foot Strike"
_SIGNAL = {"frequency": 1000.0, "begin_time": 2.0, "units": "uV"}
_WAVE = {"interval": 0.001, "start": 2.0, "scale": 1e-4, "offset": 0.0}
_STARTS = np.array([[1.0], [1001], [2001]])
MAKERS_VARIABLES = {
    "delsys": {
        "Channels": _cells([*NAMES, "ACC.X"]),
        "Fs": np.array([1000.0, 1000, 1000, 100]),
        "Time": np.arange(1000) / np.array([[1000], [1000], [1000], [100]]),
        "Data": np.vstack([VALUES, np.r_[TIMES[::10], np.zeros(900)]]),
    },
    "noraxon": {
        "record": {
            "movements": {
                "sources": {
                    "signals": {
                        f"signal_{i}": {"name": n, "data": x, **_SIGNAL} for i, (n, x) in _EACH
                    }
                }
            }
        }
    },
    "noraxon_cells": {
        "samplingRate": 1000.0,
        "channelNames": _cells(["Time", *NAMES]),
        "Data": _cells([TIMES, *VALUES]),
    },
    "spike2": {f"walk_Ch{i}": {"title": n, "values": x, **_WAVE} for i, (n, x) in _EACH}
    | {"walk_Ch9": {"title": _STRIKE, "times": np.array([2.25, 2.75]), "resolution": 1e-5}},
    "biopac": {"data": VALUES.T, "labels": _cells(NAMES), "isi": 1.0, "isi_units": "ms"},
    "labchart": {
        "data": VALUES.ravel(),
        "datastart": _STARTS,
        "dataend": _STARTS + 999,
        "titles": _cells(NAMES),
        "samplerate": np.full((3, 1), 1000.0),
        "tickrate": 2000.0,
        "com": np.array([[-1.0, 1, 500, 1, 2]]),
        "comtext": _cells(["unused", _STRIKE]),
    },
    "qualisys": {
        "walk": {
            "StartFrame": 201.0,
            "FrameRate": 100.0,
            "Analog": {
                "Labels": _cells(NAMES),
                "Data": VALUES,
                "Frequency": 1000.0,
                "NrOfSamples": 1000.0,
            },
            "Events": {"Label": _STRIKE, "Frame": 226.0, "Time": 2.25},
        }
    },
}
MAKERS_TEXT = {
    "nexus.csv": write_nexus,
    "emgworks.csv": write_emgworks,
    "discover.csv": write_discover,
    "discover_1_4.csv": write_old_discover,
    "delsys_api.csv": write_delsys_api,
    "labchart.txt": lambda path: path.write_text(labchart_block()),
    "biopac.txt": write_biopac,
    "qualisys_a.tsv": write_qualisys,
    "walk.anc": write_anc,
    "opensignals.txt": write_opensignals,
    "openbci.txt": write_openbci,
    "biometrics.txt": write_biometrics,
    "megawin.asc": write_megawin,
    "noraxon.csv": write_noraxon,
}
WRITERS = {
    **MAKERS_TEXT,
    **{f"{k}.mat": partial(write_mat, variables=own) for k, own in MAKERS_VARIABLES.items()},
    "walk.npz": lambda path: np.savez_compressed(path, emg=VALUES, fs=RATE, names=NAMES),
    "walk.npy": lambda path: np.save(path, table(TIMES).to_records(index=False)),
    "walk.c3d": write_c3d,
    "walk.edf": write_edf,
    "walk.bdf": write_edf,
    "v5.mat": write_mat,
    "v73.mat": lambda path: write_mat(path, version="7.3"),
    "walk.xlsx": write_xlsx,
    "walk.RData": write_rdata,
    "walk.mot": write_opensim,
    "padded.csv": lambda path: write_emgworks(path, padding=0),
}


def written(folder, name):
    WRITERS[name](folder / name)
    return folder / name
