"""Makers' text exports: where each one's header keeps the names, rates and units.

To add a maker, add an entry to `LAYOUTS`, a writer to the tests, and a row to the formats page.
"""

import json
import re
from collections.abc import Callable
from typing import NamedTuple

from synlib.io.text.files import number

Part = str | Callable[[str], list[str]]
"""What finds some cells in a header, whose own cells have tabs between them whatever the file has.

It is a function, or a pattern in which ``^`` and ``$`` are the ends of a line. A pattern's one
group holds cells, one for all channels or one for each. With two, they are a name and its cell.
"""


class Layout(NamedTuple):
    """One maker's export. Columns before the named ones are taken for time or for counters."""

    maker: str
    sign: str  # found in the file's first lines, as they are
    names: Part
    rates: Part = ""  # in Hz, or as steps such as '0.5 msec'
    units: Part = ""
    lengths: Part = ""  # the samples that a channel should have
    sensors: Part = ""  # each goes before the names from its own column to the next sensor's
    others: Part = ""  # the names of channels that are no muscles
    last: str = ""  # the header's last line, if any line before it could pass for samples
    time: str = ""  # names a column of seconds, which serves the channels after it
    counter: str = ""  # names a column that counts samples, and so shows those that were lost
    unread: str = ""  # names a column that is no signal
    codes: str = ""  # names a column that is zero except at an event
    marks: str = ""  # an event, in the header or after a row's samples: `label`, and maybe `time`
    block: str = ""  # starts each segment of a recording that was stopped and started
    brackets: bool = False  # whether a name ends in its unit or rate, in brackets
    frame_s: float = 0  # rates that were rounded are a whole number of samples in this time


def _acqknowledge(first: int) -> Part:
    """Return what finds the names (0) or the units (1), which take a line each by turns."""

    def cells(head: str) -> list[str]:
        listed = re.search(r"(?ms)^(\d+) channels?\n(.*)", head)
        return listed[2].split("\n")[first : 2 * int(listed[1]) : 2] if listed else []

    return cells


def _devices(head: str) -> list[dict[str, list[str]]]:
    """Return the devices of an OpenSignals file, in the order of their columns."""
    header = re.search(r"(?m)^# *(\{.*\})", head)
    return sorted(
        json.loads(header[1] if header else "").values(), key=lambda d: d.get("position", 0)
    )


def _ports(head: str, others: bool = False) -> list[str]:
    """Return OpenSignals's columns, or those that are digital or have another sensor than EMG."""
    names, devices = [], _devices(head)
    for k, device in enumerate(devices, 1):
        columns, sensors = device["column"], device["sensor"]
        kinds = ["digital"] * (len(columns) - len(sensors)) + sensors
        names += [
            f"device {k} {name}" if devices[1:] else name
            for name, kind in zip(columns, kinds, strict=True)
            if not (others and re.search("(?i)emg|raw|custom", kind))
        ]
    return names


def _sides(head: str) -> list[str]:
    """Return MegaWin's sides, if its channels have more than one."""
    section = re.search(r"\[SIDE INFO\]\n([^\[]*)", head)
    sides = section[1].split() if section else []
    return sides if len(set(sides)) > 1 else []


def _anc_length(head: str) -> list[str]:
    seconds, hz = (re.search(rf"{key}:\t(\S+)", head) for key in (r"\(Sec\.\)", "PreciseRate"))
    n = (number(seconds[1]) or 0) * (number(hz[1]) or 0) if seconds and hz else 0
    return [f"{n:.0f}"]


def _exg(head: str) -> list[str]:
    """Name the columns of OpenBCI's older files, which have no row of names."""
    stated = re.search(r"Number of channels = (\d\d?)\b", head)
    return ["Sample Index", *(f"EXG Channel {i}" for i in range(int(stated[1])))] if stated else []


_LISTED = r"^Label: (.*?) Sampling.*?"  # a line of EMGworks for each channel
_TRIGNO_FRAME_S = 0.0135
_OPENBCI = Layout(
    "OpenBCI",
    r"(?si)%OpenBCI Raw E[EX]G.*Sample Index",
    names=r"(?i)^(Sample Index\t.*)",
    rates=r"Sample Rate = (.*)",
    others=r"\b((?:Accel|Analog|Digital) Channel \d+[^\t\n]*)",
    counter="Sample Index",
    unread=r"Timestamp.*|Other|Not Used",
    codes=r"Marker.*",
)
LAYOUTS = (
    Layout(
        "Delsys EMGworks",
        r'(?i)^[ "]*X ?\[s\][ "]*[,;\t]',
        names=r"(?i)^(X ?\[s\]\t.*)",
        units=_LISTED + r"Unit: (\S+)",
        lengths=_LISTED + r"points: (\d+)",
        time=r"(?i)X ?\[s\]([._ ]\d+)?",
        brackets=True,
    ),
    Layout(
        "Delsys Trigno Discover",
        r'^[ "]*(sensor mode: \d|EMG \d+ Time Series \(s\))'
        r'|\A(?>(?s:.*?)Trigno)(?s:.*?)^[ "]*EMG \d+ \([muµ]?V\)',
        names=r"\A(?:(?s:.*)^sensor mode.*\n(?:[^(\n]*\n)*|(?s:.*?)^(?=.*\((?:s|m?V|G)\)))(.*)",
        rates=r"^(\t*-?[\d.,]+ ?Hz(?:\t.*)?)$",
        sensors=r"^(.*)\n+sensor mode",
        time=r".* Time Series \(s\)",
        marks=r"(?:^|\t)[^\t]+\t(?P<label>[^\t]+)\t[^\t]*\t(?P<time>[\d.,]+)(?:\t|$)",
        brackets=True,
        frame_s=_TRIGNO_FRAME_S,
    ),
    Layout(
        "Delsys's API",
        r'\A[ "]*\(\d+\).*\n.*\(\d+[.,]\d+\)',
        names=r"\A.*\n(.*)",
        sensors=r"\A(.*)",
        time=r".* Time Series",
        brackets=True,
    ),
    Layout(
        "LabChart",
        r'^"?ChannelTitle=',
        names=r"^ChannelTitle=\t?(.*)",
        rates=r"^Interval=\t?(.*)",
        units=r"^Range=\t?(.*)",
        marks=r"#[*\d]+ +(?P<label>[^#\t]+)",
        block=r'^"?Interval=',
    ),
    Layout(
        "BIOPAC AcqKnowledge",
        r'sec/sample.*\n"?\d+ channel',
        names=_acqknowledge(0),
        rates=r"^(\S+ \w?sec)/sample",
        units=_acqknowledge(1),
        lengths=r"^(?:\w+\t)?CH\d+.*\n\t?((?:\d\d+(?: samples)?\t?)+)$",
        last=r"^(?:\w+\t)?CH\d+(?:\tCH\d+)*\n\t?(?:\d\d+(?: samples)?\t?)+$",
    ),
    Layout(
        "Qualisys",
        r"(?s)TOT_NO_OF_CHAN.*CHANNEL_NAMES",
        names=r"^(?:CHANNEL_NAMES\t(?!(?s:.*)^SAMPLE\t)|(?=SAMPLE\t))(.*)",
        rates=r"^(?:CHANNEL_FREQUENCIES|FREQUENCY(?!(?s:.*)^CHANNEL_FREQ))\t(.*)",
        lengths=r"^(?:CHANNEL_SAMPLE_COUNTS|NO_OF_SAMPLES(?!(?s:.*)^CHANNEL_SAMPLE))\t(.*)",
        time="TIME",
        unread="SAMPLE",
        marks=r"^EVENT\t(?P<label>[^\t]+)\t\d+\t(?P<time>[\d.,]+)",
    ),
    Layout(
        "Motion Analysis",
        r"File_Type:\W+Analog R/C ASCII",
        names=r"^Name\t(.*)",
        rates=r"PreciseRate:\t(\S+)",
        lengths=_anc_length,
    ),
    Layout(
        "OpenSignals",
        r"# OpenSignals Text File Format",
        names=_ports,
        rates=lambda head: [str(_devices(head)[0]["sampling rate"])],
        others=lambda head: _ports(head, others=True),
        counter=r"(device 1 )?nSeq",
        unread=r"device [2-9] nSeq",
    ),
    _OPENBCI,
    _OPENBCI._replace(sign=r"%OpenBCI Raw E[EX]G", names=_exg, marks="(?!)"),
    Layout(
        "Biometrics DataLOG",
        r"Channel \w+: '.*values\W+engineering units",
        names=r"^(?:Channel \w+: '|(?=Digitals))(Digitals|[^'\n]*)",
        rates=r"(?s)\A.*? to (\d+) samples per second",
        units=r"^Channel \w+: '(.*)'.*units: ([^,\t\n]*)",
        lengths=r"^Channel \w+: '(.*)'\W+(\d+) values",
    ),
    Layout(
        "MegaWin",
        r"MegaWin ASCII file",
        names=r"^\[SOURCE NAMES\]\n((?:[^\[\n].*\n)*.*?)\n*^\[",
        rates=r"^SamplingFreq=(.*)",
        units=r"^\[UNITS\]\n([^\[]*)",
        sensors=_sides,
        last=r"^\[DATA\]$",
    ),
)
