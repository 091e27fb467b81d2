"""Makers' exports through a spreadsheet, cut short, and in their variants."""

import csv
import json
import re

import numpy as np
import openpyxl
import pytest
from formats import (
    MAKERS_TEXT,
    MAKERS_VARIABLES,
    NAMES,
    TIMES,
    VALUES,
    labchart_block,
    rows,
    write_mat,
    write_megawin,
    write_opensignals,
    written,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, datasets, read, read_study
from synlib.analysis import Recipe, prepare
from synlib.core.resources import ROOT
from synlib.io.binary import makers
from synlib.io.text.layouts import LAYOUTS
from synlib.publish.check.command import check


def assert_same(again, clean):
    np.testing.assert_allclose(again.data, clean.data, rtol=1e-12)
    assert (again.channels, again.rate_hz, again.events) == (
        clean.channels,
        clean.rate_hz,
        clean.events,
    )
    assert (again.units, again.kinds) == (clean.units, clean.kinds)


def as_cells(path):
    """Open a file as a spreadsheet does: a rectangle of cells."""
    text = path.read_text(encoding="utf-8-sig")
    table = list(csv.reader(text.splitlines(), delimiter="\t" if "\t" in text else ","))
    width = max(map(len, table)) + 2
    return [row + [""] * (width - len(row)) for row in table]


@pytest.mark.parametrize("name", MAKERS_TEXT)
@pytest.mark.parametrize(
    ("separator", "mark", "quoting"),
    [(";", ",", 0), (",", ".", 0), ("\t", ",", 0), (",", ",", 0), (";", ".", csv.QUOTE_ALL)],
)
def test_an_export_survives_a_spreadsheet(tmp_path, name, separator, mark, quoting):
    clean = read(path := written(tmp_path, name))
    table = [
        [c.replace(".", mark) if re.match(r" ?-?\d+\.\d", c) else c for c in row]
        for row in as_cells(path)
    ]
    with path.open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(table)
    assert_same(read(path), clean)


@pytest.mark.parametrize("name", MAKERS_TEXT)
def test_an_export_that_was_saved_as_a_workbook_reads_the_same(tmp_path, name):
    clean, book = read(path := written(tmp_path, name)), openpyxl.Workbook()
    for row in as_cells(path):
        book.active.append(
            [
                float(c)
                if re.fullmatch(r" ?-?[\d.]+(e-\d+)?", c) and c.count(".") < 2
                else c or None
                for c in row
            ]
        )
    book.save(tmp_path / "saved.xlsx")
    assert_same(read(tmp_path / "saved.xlsx"), clean)


@pytest.mark.parametrize("name", MAKERS_TEXT)
@settings(max_examples=15)
@given(share=st.floats(0, 0.05) | st.floats(0, 1))
def test_an_export_cut_anywhere_is_refused_or_gives_its_first_samples(
    tmp_path_factory, name, share
):
    content = (path := written(tmp_path_factory.mktemp("cut"), name)).read_bytes()
    path.write_bytes(content[: int(share * len(content))])
    try:
        recording = read(path)
    except InputError as error:
        assert str(error).startswith(name)
    else:  # the last number may have lost some digits
        n = recording.n_samples - 1
        np.testing.assert_allclose(recording.data[:3, :n], VALUES[:, :n])


@pytest.mark.parametrize("name", ["biopac.txt", "qualisys_a.tsv", "walk.anc", "biometrics.txt"])
def test_missing_rows_are_noticed_where_the_header_counts_them(tmp_path, name):
    path = written(tmp_path, name)
    assert "cut it short" not in " ".join(read(path).notes)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-100]))
    assert "it holds 900 samples of TA, where its header lists" in " ".join(read(path).notes)


def discover(path, names, *more, columns, sensors="A,,B"):
    modes = ",".join("sensor mode: 1" * bool(cell) for cell in sensors.split(","))
    n = max(map(len, columns))
    body = rows(*([*own, *[""] * (n - len(own))] for own in columns))
    top = ["Application:,Trigno Discover (1.6)", sensors, modes, names, *more]
    path.write_text("\n".join(top) + "\n" + body)
    return read(path)


def test_discovers_rounded_rates_are_those_of_its_frames(tmp_path):
    fast, slow = np.arange(3400) * 0.0135 / 17, np.arange(400) * 0.0135 / 2
    names = "EMG 1 (1259Hz),ACC X (148Hz)"
    recording = discover(tmp_path / "a.csv", names, columns=[fast, slow], sensors="A")
    np.testing.assert_allclose(recording.times, fast, atol=1e-8)
    np.testing.assert_allclose(recording.data[1, :-9], fast[:-9], atol=1e-8)


@pytest.mark.parametrize("beats", [[], [0.4], [0.1, 0.5, 0.8]])
def test_a_linked_device_without_a_steady_rate_stops_nothing(tmp_path, beats):
    names = "EMG 1 Time Series (s),EMG 1 (mV),Heart Rate Time Series (s),Heart Rate (BPM)"
    columns = [TIMES, VALUES[0], beats, [70] * len(beats)]
    recording = discover(tmp_path / "a.csv", names, ",1000 Hz,,-1 Hz", columns=columns)
    np.testing.assert_equal(recording.data[0], VALUES[0])
    assert recording.kinds == {"B Heart Rate": "ignore"}


def test_discovers_markers_and_openbcis_codes_are_events(tmp_path):
    assert read(written(tmp_path, "discover.csv")).events == ((0.5, "E1"),)
    assert read(written(tmp_path, "openbci.txt")).events == ((0.25, "marker 3"),)


def test_a_study_can_leave_a_files_own_marks_unused(tmp_path):
    written(tmp_path, "discover.csv")
    (tmp_path / "recordings.csv").write_text("file,participant,events\ndiscover.csv,P1,None\n")
    assert read_study(tmp_path).trials[0].load().events == ()


def test_labcharts_blocks_are_listed_and_one_is_chosen(tmp_path):
    (tmp_path / "a.txt").write_text(labchart_block() + labchart_block(-VALUES, 0))
    starts = np.array([[1, 3001], [1001, 4001], [2001, -1]], float)
    both = {"data": np.r_[VALUES.ravel(), -VALUES[:2].ravel()], "datastart": starts}
    both |= {"dataend": np.where(starts > 0, starts + 999, -1), "samplerate": 1000 * (starts > 0)}
    both |= {"com": np.array([[-1.0, 1, 100, 1, 1], [-1, 2, 500, 1, 2]])}
    both |= {"unittext": np.array(["V", "N"], object), "unittextmap": [[1, 1], [1, 2], [1, -1]]}
    write_mat(tmp_path / "a.mat", MAKERS_VARIABLES["labchart"] | both)
    for name in ("a.txt", "a.mat"):
        with pytest.raises(InputError, match="'block 1' and 'block 2'"):
            read(tmp_path / name)
        second = read(tmp_path / name, variable="block 2")
        np.testing.assert_equal(second.data[:2], -VALUES[:2])
        assert second.events == ((0.25, "Right Foot Strike"),)
    assert second.units == {"TA": "V", "SOL": "N"}
    with pytest.raises(InputError, match="no variable 'block 2' to choose"):
        read(written(tmp_path, "walk.anc"), variable="block 2")


def test_labchart_without_time_keeps_a_comment_with_separators_and_quotes(tmp_path):
    text = re.sub(r"(?m)^432\.\d+\t", "", labchart_block())
    (path := tmp_path / "a.txt").write_text(text.replace("Right Foot Strike", '5" step, #2 go'))
    np.testing.assert_equal(read(path).data, VALUES)
    assert read(path).events == ((0.25, '5" step,'), (0.25, "go"))


def test_acqknowledge_without_time_does_not_take_its_counts_for_a_sample(tmp_path):
    text = (path := written(tmp_path, "biopac.txt")).read_text()
    path.write_text(re.sub(r"(?m)^(min|[\d.e-]*)\t", "", text))
    np.testing.assert_equal(read(path).data, VALUES)


def test_qualisys_channels_may_each_have_a_rate(tmp_path):
    slow = [*TIMES[::10], *[""] * 900]
    top = "TOT_NO_OF_CHAN\t2\nCHANNEL_NAMES\tTA\tACC_X\nCHANNEL_FREQUENCIES\t1000\t100\n"
    (tmp_path / "a.tsv").write_text(top + rows(VALUES[0], slow, separator="\t"))
    np.testing.assert_allclose(read(tmp_path / "a.tsv").data[1, :990], TIMES[:990])


def test_a_header_that_names_too_few_columns_is_refused(tmp_path):
    text = (path := written(tmp_path, "qualisys_a.tsv")).read_text()
    for names in ("TA", "TA\tSOL"):  # the second would pass a muscle off as time
        path.write_text(text.replace("TA\tSOL\tVL", names))
        with pytest.raises(InputError, match="its header names"):
            read(path)
    text = (path := written(tmp_path, "biometrics.txt")).read_text()
    path.write_text(re.sub("Channel 3.*\n", "", text))
    with pytest.raises(InputError, match="its header names 3 channels"):
        read(path)


def test_an_empty_last_channel_does_not_shift_the_others(tmp_path):
    text = (path := written(tmp_path, "qualisys_a.tsv")).read_text()
    path.write_text(re.sub(r"(?m)^(\d+\t.*\t).*", r"\1", text))
    np.testing.assert_equal(read(path).data[:2], VALUES[:2])


def test_a_slip_in_the_first_row_is_named_and_not_taken_for_the_header(tmp_path):
    text = (path := written(tmp_path, "discover.csv")).read_text()
    path.write_text(text.replace("\n0.0,", "\n#VALUE!,", 1))
    with pytest.raises(InputError, match="line 8: '#VALUE!'"):
        read(path)


def test_an_export_whose_names_hold_its_separator_is_refused(tmp_path):
    text = (path := written(tmp_path, "discover_1_4.csv")).read_text()
    path.write_text(text.replace(",", " "))
    with pytest.raises(InputError, match="separated by spaces"):
        read(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rate", ["0", "1e-320", "1e999"])
def test_an_absurd_rate_in_a_header_is_no_rate(tmp_path, rate):
    text = (path := written(tmp_path, "megawin.asc")).read_text()
    path.write_text(text.replace("1000.000000", rate))
    with pytest.raises(InputError, match="sampling rate is unknown"):
        read(path)


def test_samples_that_a_counter_shows_to_be_lost_are_a_gap(tmp_path):
    write_opensignals(tmp_path / "a.txt", np.r_[:300, 305:1000])
    recording = read(tmp_path / "a.txt")
    assert np.flatnonzero(np.isnan(recording.data[0])).tolist() == list(range(300, 305))
    np.testing.assert_equal(recording.data[:3, 305:], VALUES[:, 305:])


def test_two_opensignals_devices_are_read_in_the_order_of_their_columns(tmp_path):
    common = {"column": ["nSeq", "DI", "CH1"], "sampling rate": 1000}
    devices = {"b": {"position": 1, "sensor": ["EDA"]}, "a": {"position": 0, "sensor": ["EMG"]}}
    top = json.dumps({key: own | common for key, own in devices.items()})
    body = rows(
        range(1000), [0] * 1000, VALUES[0], range(1000), [0] * 1000, VALUES[1], separator="\t"
    )
    (tmp_path / "a.txt").write_text(f"# OpenSignals Text File Format\n# {top}\n{body}")
    recording = read(tmp_path / "a.txt")
    assert [c for c in recording.channels if c not in recording.kinds] == ["device 1 CH1"]
    np.testing.assert_equal(recording.select(["device 1 CH1"]).data[0], VALUES[0])


def test_an_older_openbci_file_gives_the_channels_that_it_counts(tmp_path):
    top = "%OpenBCI Raw EEG Data\n%Number of channels = 3\n%Sample Rate = 250.0 Hz\n%First Column\n"
    body = rows(np.arange(1000) % 256, *VALUES, TIMES, ["12:00:00.123"] * 1000, separator=", ")
    (tmp_path / "a.txt").write_text(top + body)
    np.testing.assert_equal(read(tmp_path / "a.txt").data, VALUES)


def test_megawins_sides_go_before_the_names_if_there_are_two(tmp_path):
    write_megawin(tmp_path / "a.asc", "RLL")
    assert read(tmp_path / "a.asc").channels == ("R TA", "L SOL", "L VL")


@pytest.mark.parametrize("maker", MAKERS_VARIABLES)
def test_a_matlab_export_is_the_same_in_version_7_3(tmp_path, maker):
    write_mat(tmp_path / "new.mat", MAKERS_VARIABLES[maker], "7.3")
    assert_same(read(tmp_path / "new.mat"), read(written(tmp_path, f"{maker}.mat")))


def test_spike2s_counts_are_scaled_and_its_keys_and_levels_are_events(tmp_path):
    found = {key: dict(own) for key, own in MAKERS_VARIABLES["spike2"].items()}
    found["walk_Ch1"]["values"] = np.rint(1e4 * VALUES[0]).astype("i2")
    found["walk_Ch9"] = {"title": "Heel", "times": [2.1, 2.2], "level": [1, 0]}
    found["walk_Ch31"] = {"title": "Keyboard", "times": 2.3, "codes": [[97, 0, 0, 0]]}
    write_mat(tmp_path / "a.mat", found)
    recording = read(tmp_path / "a.mat")
    np.testing.assert_allclose(recording.data, VALUES)
    assert recording.events == ((0.1, "Heel on"), (0.2, "Heel off"), (0.3, "Keyboard a"))


@pytest.mark.parametrize(
    ("maker", "variable"), [("qualisys", "walk.Analog.Data"), ("delsys", "Data")]
)
def test_a_variable_that_a_study_names_still_serves(tmp_path, maker, variable):
    path = written(tmp_path, f"{maker}.mat")
    assert_same(read(path, variable=variable), read(path))
    with pytest.raises(InputError, match="there is no variable 'nothing'"):
        read(path, variable="nothing")


def test_two_captures_in_one_file_are_never_merged(tmp_path):
    walk = MAKERS_VARIABLES["qualisys"]["walk"]
    write_mat(
        tmp_path / "a.mat", {"walk": walk, "run": walk | {"Events": {"Label": "go", "Time": 2.5}}}
    )
    with pytest.raises(InputError, match="'walk' and 'run'"):
        read(tmp_path / "a.mat")
    assert read(tmp_path / "a.mat", variable="run").events == ((0.5, "go"),)


def test_of_several_lists_of_names_the_length_the_name_or_the_user_chooses(tmp_path):
    def names(variable=None, **lists):
        lists = {key: np.array(own, object) for key, own in lists.items()}
        write_mat(tmp_path / "a.mat", {"emg": VALUES, "fs": 1000.0, **lists})
        return list(read(tmp_path / "a.mat", variable=variable).channels)

    other = ["x", "y", "z"]
    assert names(labels=NAMES, names=other[:2]) == names(emg_names=NAMES, names=other) == NAMES
    assert names("emg, labels", labels=NAMES, names=other) == names("who", who=NAMES) == NAMES
    with pytest.raises(InputError, match='as in "emg, labels"'):
        names(labels=NAMES, names=other)
    with pytest.raises(InputError, match="'names' has 2 names, and 'emg' has 3"):
        names("names", labels=NAMES, names=other[:2])


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return type(self.path).touch, (self.path,)


def test_numpy_files_are_never_unpickled(tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")], object)
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "a.npz", emg=VALUES.T, fs=1000, names=trap)
    with pytest.raises(InputError, match="can only be unpickled"):
        read(tmp_path / "a.npy")
    assert "'names' can only be unpickled" in read(tmp_path / "a.npz").notes[-1]
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("array", [VALUES, np.asfortranarray(VALUES.T), VALUES.astype(">f4")])
def test_a_bare_numpy_matrix_needs_only_its_rate(tmp_path, array):
    np.save(path := tmp_path / "a.npy", array)
    with pytest.raises(InputError, match="--rate-hz"):
        read(path)
    np.testing.assert_allclose(read(path, rate_hz=500).data, VALUES, rtol=1e-6)


def test_a_numpy_header_that_claims_gigabytes_is_refused_unread(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 8)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="would unpack"):
        read(tmp_path / "a.npy")


def test_the_formats_page_lists_every_layout():
    page = (ROOT / "book" / "formats.md").read_text(encoding="utf-8")
    assert [own.maker for own in (*LAYOUTS, *makers.LAYOUTS) if f"| {own.maker}" not in page] == []


@pytest.mark.parametrize("name", ["discover.csv", "noraxon.csv", "labchart.mat"])
def test_a_stray_mark_is_kept_but_does_not_stop_the_recording_being_one_trial(tmp_path, name):
    study = datasets.load(path := written(tmp_path, name))
    prepared = prepare(study, Recipe(screen=False))
    assert prepared.n_found == 1
    assert "so it was taken whole" in " ".join(prepared.notes)
    report = check(str(path))
    assert (len(report["events"]), report["guessed"]) == (1, {})
    assert "so it was taken whole" in " ".join(report["warnings"])
    label = report["events"][0]["label"]
    window = prepare(study, Recipe(cycle_event=label, after_s=0.3, screen=False))
    assert "taken whole" not in " ".join(window.notes)
