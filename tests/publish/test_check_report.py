"""`synlib check` with a run's settings, and its report that draws every recording."""

import io
import json
import re
import shlex
import shutil
from base64 import b64decode
from html import unescape

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from synlib import Recording, Study, read_study
from synlib.analysis import Recipe, prepare
from synlib.analysis.preparation.study_check import check_study
from synlib.cli import main
from synlib.plot.sheet import DROPPED, KEPT, Cycle, Sheet, draw
from synlib.publish.check.command import as_text, check, refusal
from synlib.publish.check.entries import entries

RATE, MUSCLES, ORANGE, INK = 500, ["TA", "SOL", "VL", "BF"], (213, 94, 0), (34, 34, 34)
STRIKES = [(second, "strike") for second in range(1, 10)]
RISES = [1, 5, 8, 10, 14, 19]


def emg(starts=range(10), seconds=10, channels=MUSCLES, seed=0):
    """Return raw EMG with a burst of each muscle in the second after each start."""
    times = np.arange(seconds * RATE) / RATE
    peaks = np.linspace(0.2, 0.8, len(channels))
    level = 0.05 + sum(np.exp(-(((times[:, None] - s - peaks) / 0.08) ** 2)) for s in starts)
    noise = np.random.default_rng(seed).normal(size=level.shape)
    return pd.DataFrame(level * noise, times, channels)


def save(folder, name, table, events=()):
    """Add a recording named PARTICIPANT_CONDITION to a study."""
    table.to_csv(folder / f"{name}.csv", index_label="time", float_format="%.4f")
    if events:
        marks = pd.DataFrame(events, columns=["time", "label"])
        marks.to_csv(folder / f"{name}_events.csv", index=False)
    listed = folder / "recordings.csv"
    start = listed.read_text() if listed.exists() else "file,participant,condition\n"
    listed.write_text(f"{start}{name}.csv,{name.replace('_', ',')}\n")


def rises(folder, start="start", end="end"):
    events = [own for second in RISES for own in ((second, start), (second + 1, end))]
    save(folder, "P1_rise", emg(RISES, 21), events)
    save(folder, "P1_MVC", 4 * emg(np.arange(0, 3, 0.1), 3))
    return str(folder)


def page(folder, *settings, status=0):
    """Return the report's opening, and each recording's section by its name, in order."""
    flags = [word for pair in settings for word in ("-p", *pair)]
    assert main(["check", str(folder), *flags, "--report", str(folder / "check.html")]) == status
    top, *sections = (folder / "check.html").read_text(encoding="utf-8").split("<section ")
    return top, {unescape(re.search("<h2>(.*?)</h2>", own)[1]): own for own in sections}


def pictures(section):
    return [Image.open(io.BytesIO(b64decode(own))) for own in re.findall('base64,(.*?)"', section)]


def painted(image, colour):
    return (np.asarray(image.convert("RGB")) == colour).all(axis=2)


@pytest.mark.parametrize(("start", "end"), [("start", "end"), ("seat off", "upright")])
def test_separate_movements_are_not_blamed_for_their_rests(tmp_path, start, end):
    report = check(rises(tmp_path, start, end))
    assert report["guessed"] == {"cycle_event": start, "end_event": end}
    assert "odd length" not in str(report["warnings"])
    assert f"-p end_event {end}," in str(report["warnings"])
    assert "-p end_event END_EVENT" in report["chapters"][0]["command"]
    told = check(str(tmp_path), [("cycle_event", start)])
    assert "odd length" in str(told["warnings"])  # as a run that is told only this would find


def test_a_toe_off_is_not_taken_for_an_end_and_the_guess_is_named(tmp_path):
    save(tmp_path, "P1_walk", emg(), [e for t, _ in STRIKES for e in ((t, "on"), (t + 0.6, "off"))])
    report = check(str(tmp_path))
    assert (report["guessed"], report["warnings"]) == ({"cycle_event": "on"}, [])
    assert "Cycles were cut at 'on'" in as_text(report)


def test_settings_replace_the_guesses_and_reach_the_commands_that_accept_them(tmp_path):
    given = {"cycle_event": "seat off", "end_event": "upright"}
    given |= {"scaling": "reference", "reference_condition": "MVC"}
    report = check(rises(tmp_path, "seat off", "upright"), given.items())
    assert report["errors"] == report["warnings"] == []
    assert report["guessed"] == report["choices"] == {}
    commands = {own["chapter"]: own["command"] for own in report["chapters"]}
    words = shlex.split(commands["quickstart"])
    assert dict(zip(words[6::3], words[7::3], strict=True)) == given
    assert commands["arm_als"].endswith('"seat off" -p end_event upright -p condition rise')


def test_a_condition_that_was_not_chosen_raises_nothing(tmp_path):
    save(tmp_path, "P1_walk", emg(), STRIKES)
    save(tmp_path, "P1_hop", emg(channels=["A", "B"]), [(1, "up"), (2, "up")])
    save(tmp_path, "P1_none", emg())
    assert check(str(tmp_path))["errors"]
    for condition in ("walk", "none"):
        report = check(str(tmp_path), [("condition", condition)])
        assert report["errors"] == report["warnings"] == []
        assert [own["condition"] for own in report["recordings"]] == [condition]
    pooled = check(str(tmp_path), [("condition", "walk,none")])
    assert pooled["errors"][0].startswith("P1_none.csv: there is no event 'strike'")


def test_what_was_asked_for_is_no_warning(tmp_path):
    table = emg()
    table["TA"] += np.sin(2 * np.pi * 50 * table.index)
    save(tmp_path, "P1_walk", table, STRIKES)
    assert check(str(tmp_path), [("notch_hz", "50"), ("n_cycles", "3")])["warnings"] == []


def test_a_copy_and_an_implausible_setting_are_each_named_once(tmp_path):
    for name in ("P1_walk", "P2_walk"):
        save(tmp_path, name, emg(), STRIKES)
    slip, copy = check(str(tmp_path), [("lowpass_hz", "0.5")])["warnings"]
    assert slip.startswith("lowpass_hz is 0.5 Hz")
    assert "It counts twice" in copy


def test_data_that_are_normalised_in_time_are_given_no_rate():
    curves = np.exp(-(((np.linspace(0, 1, 101) - [[0.2], [0.5], [0.8]]) / 0.1) ** 2))
    found = check_study(Study.of(Recording(curves, MUSCLES[:3], 100, normalised=True)))
    assert found.recordings[0]["rate_hz"] is None
    text = as_text(refusal([]) | {"recordings": found.recordings})
    assert "101 points" in text
    assert "Hz" not in text


def test_a_stacked_table_is_not_doubted_and_one_of_its_cycles_can_be_excluded(tmp_path):
    rng, bursts = np.random.default_rng(0), np.sin(np.linspace(0, 3, 51)[:, None] + [0, 1, 2]) ** 2
    parts = [
        pd.DataFrame(bursts * rng.uniform(0.8, 1, 3), range(0, 101, 2), MUSCLES[:3]).assign(trial=i)
        for i in (1, 2, 3)
    ]
    pd.concat(parts).to_csv(tmp_path / "walk.csv", index_label="% cycle")
    (tmp_path / "recordings.csv").write_text("file,participant\nwalk.csv,P1\n")
    top, sections = page(tmp_path)
    assert "doubt no recording" in top
    assert top.count("1 of 1 cycle kept") == 3
    rows = unescape(re.search("<pre>(.*?)</pre>", [*sections.values()][1], re.S)[1]).splitlines()
    (tmp_path / "exclusions.csv").write_text("\n".join(rows[:2]))
    assert list(prepare(read_study(tmp_path), Recipe()).ledger["file"]) == [*sections][::2]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("cycle_evnt", "strike", "Did you mean 'cycle_event'"),
        ("cycle_event", "strik", "Did you mean 'strike'"),
        ("condition", "wlak", "Did you mean 'walk'"),
        ("lowpass_hz", "low", "Give a number"),
        ("side", "left", "nothing says which side"),
    ],
)
def test_a_bad_setting_gets_one_message(tmp_path, capsys, name, value, cause):
    save(tmp_path, "P1_walk", emg(), STRIKES)
    assert main(["check", str(tmp_path), "--json", "-p", name, value]) == 2
    [error] = json.loads(capsys.readouterr().out)["errors"]
    assert cause in error
    assert main(["check", str(tmp_path / "P1_walk.csv"), "-p", name, value]) == 2


def test_a_drifting_plate_is_offered_for_the_cycles_and_a_swinging_angle_is_not(tmp_path):
    table = emg()
    plate = 700 * (table.index % 1 < 0.6) + 12 * table.index
    knee = 35 - 30 * np.cos(2 * np.pi * table.index)
    save(tmp_path, "P1_walk", table.assign(Fz=plate, knee=knee))
    (tmp_path / "channels.csv").write_text("channel,kind\nFz,force\nknee,ignore\n")
    assert check(str(tmp_path))["choices"]["cycle_event"] == ["Fz"]


def test_a_channels_peaks_give_the_cycles_and_are_drawn(tmp_path):
    table = emg()
    save(tmp_path, "P1_ride", table.assign(crank=90 * np.cos(2 * np.pi * (table.index - 0.5))))
    [section] = page(tmp_path, ("cycle_event", "crank max"))[1].values()
    assert "9 of 9 cycles kept" in section
    assert "BF and crank" in section


def test_the_doubtful_recording_comes_first_and_its_row_excludes_the_marked_cycle(tmp_path):
    save(tmp_path, "P1_walk", emg(), STRIKES)
    spoilt = emg(seed=1)
    spoilt.loc[3.2:3.8, "SOL"] = np.nan
    save(tmp_path, "P2_walk", spoilt, STRIKES)
    _, sections = page(tmp_path)
    assert list(sections) == ["P2_walk.csv", "P1_walk.csv"]
    assert "Cycle dropped (cycle 3): SOL, gaps." in sections["P2_walk.csv"]
    [[doubtful], [clean]] = map(pictures, sections.values())
    assert doubtful.mode == "P"
    assert painted(doubtful, ORANGE).any()
    assert not painted(clean, ORANGE).any()
    rows = unescape(re.search("<pre>(.*?)</pre>", sections["P2_walk.csv"], re.S)[1]).splitlines()
    (tmp_path / "exclusions.csv").write_text("\n".join(rows[:2]))
    ledger = prepare(read_study(tmp_path), Recipe()).ledger
    [row] = ledger[~ledger["kept"]].itertuples()
    assert (row.file, row.start_s, row.stop_s) == ("P2_walk.csv", 3, 4)
    assert row.reason == "excluded: why this cycle goes"


def test_a_lone_stride_is_set_against_the_others_of_its_condition(tmp_path):
    for name in ("P1_walk", "P1_hop"):
        save(tmp_path, name, emg(seconds=1))
    shutil.copy(tmp_path / "P1_walk.csv", tmp_path / "again.csv")
    with (tmp_path / "recordings.csv").open("a") as file:
        file.write("again.csv,P1,walk\n")
    found = check_study(read_study(tmp_path))
    sheets = {own.name: next(own.sheets(found))[1] for own in entries(found)}
    assert sheets["P1_hop.csv"].peers == {}
    [peer], [cycle] = sheets["P1_walk.csv"].peers["SOL"], sheets["again.csv"].cycles
    np.testing.assert_array_equal(peer, cycle.envelopes["SOL"])


def test_a_study_with_errors_is_still_drawn(tmp_path):
    for number in range(1, 5):
        save(tmp_path, f"P{number}_walk", emg(seed=number), STRIKES)
    save(tmp_path, "P5_walk", emg(channels=MUSCLES[:3]), STRIKES)
    save(tmp_path, "P6_walk", emg())
    (tmp_path / "P3_walk.csv").write_bytes(b"\0 damaged")
    (tmp_path / "exclusions.csv").write_text("file\nP1_walk.csv\n")
    top, sections = page(tmp_path, status=2)
    drawn = [(name[:2], len(pictures(own))) for name, own in sections.items()]
    assert sorted(drawn[:3]) == [("P3", 0), ("P5", 1), ("P6", 1)]
    assert drawn[3:] == [("P2", 1), ("P4", 1), ("P1", 0)]
    assert "the envelopes of 8 cycles" in sections["P5_walk.csv"]
    assert "It is excluded" in sections["P1_walk.csv"]
    assert top.index("there is no &#x27;BF&#x27;") < top.index("Contents")


def test_a_study_of_which_nothing_is_left_shows_why(tmp_path):
    save(tmp_path, "P1_walk", emg().assign(TA=0, SOL=0, VL=np.nan), STRIKES)
    (tmp_path / "channels.csv").write_text(
        "channel,kind\n" + "".join(f"{m},emg\n" for m in MUSCLES)
    )
    top, sections = page(tmp_path, status=2)
    assert "nothing is left" in top
    assert "Person dropped" in sections["P1_walk.csv"]
    assert "TA (unusable), SOL (unusable), VL (unusable) and BF," in sections["P1_walk.csv"]


def test_each_side_has_its_own_picture_and_numbers(tmp_path):
    labels = {f"{side[0]}{name}": f"{name},{side}" for side in ("left", "right") for name in "ABC"}
    events = [(t, "Left Strike") for t in range(1, 10)] + [
        (t + 0.5, "Right Strike") for t in (1, 2)
    ]
    save(tmp_path, "P1_walk", emg(channels=list(labels)), events)
    rows = "".join(f"{label},{rest}\n" for label, rest in labels.items())
    (tmp_path / "channels.csv").write_text(f"channel,name,side\n{rows}")
    [both] = page(tmp_path)[1].values()
    assert "left: 8 of 8 cycles kept; right: 1 of 1 cycle kept" in both
    assert len(pictures(both)) == 2
    assert "reason,side" in both
    [right] = page(tmp_path, ("side", "right"), ("cycle_event", "Strike"))[1].values()
    assert len(pictures(right)) == 1
    assert "(right: 1 of 1 cycle kept" in right


def test_a_warning_of_one_side_names_it(tmp_path):
    table = emg(channels=["lA", "lB", "rA", "rB"])
    for name, seed in (("P1_walk", 1), ("P2_walk", 2)):
        save(tmp_path, name, table.assign(**emg(channels=["rA", "rB"], seed=seed)), STRIKES)
    rows = "lA,A,left\nlB,B,left\nrA,A,right\nrB,B,right\n"
    (tmp_path / "channels.csv").write_text(f"channel,name,side\n{rows}")
    slip, copy = sorted(check(str(tmp_path), [("lowpass_hz", "70")])["warnings"], reverse=True)
    assert "side" not in slip
    assert copy.endswith("That is on the left side.")


def test_names_stay_text_and_nothing_is_fetched(tmp_path):
    names = ["<script>", '"><b>', "$\\x$", "腓腹筋"]
    save(tmp_path, "A&B_walk", emg(channels=names), [(t, "<i>") for t, _ in STRIKES])
    top, sections = page(tmp_path)
    html = top + sections["A&B_walk.csv"]
    assert not re.search("<script|<b>|<i>|A&B", html)
    assert all(own.startswith(("#", "data:")) for own in re.findall('(?:src|href)="(.*?)"', html))
    assert all(name in unescape(re.search('alt="(.*?)"', html)[1]) for name in names)


@pytest.mark.parametrize("name", ["mine.html", "recordings.csv", "new.csv", "absent/a.html", "."])
def test_a_bad_target_is_refused_before_the_data_are_read(tmp_path, capsys, name):
    for own in ("mine.html", "recordings.csv"):
        (tmp_path / own).write_text("<!DOCTYPE html>")
    assert main(["check", "no such data", "--report", str(tmp_path / name)]) == 2
    assert capsys.readouterr().err.startswith(f"{tmp_path / name}: ")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["<!DOCTYPE html>"] * 2


def test_one_stray_sample_shows_in_a_long_recording_inside_its_dropped_cycle():
    data = np.zeros((1, 400 * RATE))
    data[0, round(333.5 * RATE)] = 1
    cycles = [Cycle(i + 1, i, i + 1, DROPPED if i == 333 else KEPT) for i in range(400)]
    cycles[333] = cycles[333]._replace(blamed=["TA"])
    image = Image.open(io.BytesIO(draw(Sheet(Recording(data, ["TA"], RATE), cycles))[0]))
    box, ink = painted(image, ORANGE), painted(image, INK)
    left, *_, right = np.flatnonzero(box.sum(axis=0) > 30)
    rows = np.flatnonzero(box[:, left])[-30:]
    spike = np.flatnonzero(ink[rows].sum(axis=0) > 20)
    assert len(spike) and left < spike.min() <= spike.max() < right
