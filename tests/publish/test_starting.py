"""`synlib init` and `synlib check`, and parameters from a file."""

import json
import shutil
from itertools import product

import numpy as np
import pandas as pd
import pytest
from formats import VALUES, write_mat, written

from synlib import InputError, read_study
from synlib.cli import main
from synlib.core.resources import ROOT
from synlib.io.study.names import guess_from_names
from synlib.publish.check.command import check
from synlib.publish.check.starting import start_study
from synlib.publish.notebook.chapters import find_chapter
from synlib.publish.run.settings import differences, read_settings


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (["P01_walk_1.csv", "P02_run_2.csv"], ["P01 walk 1", "P02 run 2"]),
        (["sub-01_walk.edf", "sub-02_walk.edf"], ["sub01 walk ", "sub02 walk "]),
        (["Anna/Walk01.c3d", "Ben/Stairs02.c3d"], ["Anna Walk 01", "Ben Stairs 02"]),
        (["007_fast.txt", "007_slow.txt"], ["007 fast ", "007 slow "]),
        (
            ["old/S1.mat", "old/S2.mat", "young/S3.mat", "young/S4.mat"],
            ["S1   old", "S2   old", "S3   young", "S4   young"],
        ),
        (["young/S01/w.csv", "old/S01/w.csv"], ["young_S01 w  young", "old_S01 w  old"]),
        (["control/P1.csv", "pushed/P1.csv"], ["P1 control ", "P1 pushed "]),
        (
            ["Anna/Session 1/Walk01.c3d", "Ben/Session 1/Walk01.c3d"],
            ["Anna Walk 01", "Ben Walk 01"],
        ),
        (["Anna/emg/walk.csv", "Ben/emg/walk.csv"], ["Anna walk ", "Ben walk "]),
        (["Anna/01.csv", "Ben/01.csv"], ["Anna  01", "Ben  01"]),
        (["HC01/S1/walk.csv", "HC02/S2/walk.csv"], ["HC01 S1 ", "HC02 S2 "]),
        (
            ["control_01_walk.csv", "stroke_01_walk.csv"],
            ["control01 walk  control", "stroke01 walk  stroke"],
        ),
        (["P01_walk_0.8.csv", "P01_walk_1.2.csv"], ["P01 walk 0.8 ", "P01 walk 1.2 "]),
        (["2024-03-01_AB_walk.csv", "2024-03-02_CD_walk.csv"], ["AB walk ", "CD walk "]),
        (["S01walk1.csv", "S02walk2.csv"], ["S01 walk 1", "S02 walk 2"]),
        (["Trial01.c3d", "Trial02.c3d"], ["unnamed  01", "unnamed  02"]),
        (["P1_grip.csv", "P2_grip.csv", "static.csv"], ["P1 grip ", "P2 grip ", "unnamed static "]),
        (["sub-01/emg/sub-01_ses-1_task-walk_run-2_emg.edf"], ["sub01 walk 2"]),
    ],
)
def test_common_ways_of_naming_files_are_understood(files, expected):
    assert [" ".join(guess.values()) for guess in guess_from_names(files)] == expected


def test_init_drafts_a_study_of_mixed_formats_and_never_overwrites(tmp_path, capsys):
    written(tmp_path, "walk.c3d").rename(tmp_path / "P10_walk.c3d")
    write_mat(tmp_path / "P2_walk.mat", {"emg": VALUES, "glove": VALUES})
    (tmp_path / "P3_walk.csv").write_text("time,=1+1,Sóleo\n0,1,2\n0.01,3,4\n", encoding="utf-8")
    (tmp_path / "P3_walk_events.csv").write_text("time,label\n0,go\n")
    (tmp_path / "._P3_walk.csv").write_bytes(b"\0\5")
    assert main(["init", str(tmp_path)]) == 0
    assert "P2_walk.mat: it gives no rate" in capsys.readouterr().out
    recordings = pd.read_csv(tmp_path / "recordings.csv", keep_default_na=False)
    assert recordings[["participant", "variable", "rate_hz"]].to_numpy().tolist() == [
        ["P2", "emg", ""],
        ["P3", "", ""],
        ["P10", "", ""],
    ]
    assert recordings["guessed"].all()
    assert "\n'=1+1," in (tmp_path / "channels.csv").read_text(encoding="utf-8")
    study = read_study(tmp_path)
    assert "=1+1" in study.trials[1].load().kinds
    assert "3 rows as guessed" in study.notes[0]
    (tmp_path / "channels.csv").write_text("mine")
    (tmp_path / "participants.csv").unlink()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["init", str(tmp_path)]) == 0
    assert all(path.read_bytes() == content for path, content in before.items())
    assert (tmp_path / "participants.csv").is_file()


def test_init_refuses_a_folder_without_recordings(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 2
    assert "no recording was found" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_check_gives_a_files_facts_as_json(tmp_path, capsys):
    assert main(["check", str(written(tmp_path, "walk.c3d")), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["channels"][0], report["rate_hz"], report["n_samples"]) == ("TA", 1000, 1000)
    assert report["events"][0] == {"time": 0.25, "label": "Right Foot Strike"}
    assert "no whole cycle" in report["warnings"][0]


@pytest.mark.parametrize("name", ["walk.c3d", "walk.RData"])
def test_check_refuses_a_damaged_file_in_one_line(tmp_path, capsys, name):
    (tmp_path / name).write_bytes(written(tmp_path, name).read_bytes()[:3000])
    assert main(["check", str(tmp_path / name)]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert main(["check", str(tmp_path / name), "--json"]) == 2
    assert name in json.loads(capsys.readouterr().out)["errors"][0]


def test_check_lists_every_fault_of_a_study_at_once(tmp_path, capsys):
    shutil.copytree(ROOT / "data" / "example", study := tmp_path / "study")
    for name, extra in (
        ("recordings", "lost.csv,P01,walking\n"),
        ("channels", "X,muscle\n"),
        ("participants", "P01,a,old\n"),
    ):
        with (study / f"{name}.csv").open("a") as file:
            file.write(extra)
    (study / "P02_walking_1.csv").write_text("time,a\n0,1\n0.1,oops\n0.2,1\n")
    (study / "P03_walking_1_events.csv").unlink()
    assert main(["check", str(study), "--json"]) == 2
    errors = json.loads(capsys.readouterr().out)["errors"]
    causes = [
        "no kind 'muscle'",
        "no file 'lost.csv'",
        "age is 'old'",
        "repeated",
        "'oops'",
        "P03_walking_1.csv: there is no event",
    ]
    assert len(errors) == len(causes)
    assert all(cause in error for cause, error in zip(causes, errors, strict=True))
    with pytest.raises(InputError, match="lists this and 3 more"):
        read_study(study)


def walk(path, *, events="_events", smooth=False, heel=None):
    """Save eight strides of four muscles, and perhaps their events or a heel switch."""
    times = np.arange(8000) / 1000
    level = 0.05 + np.exp(-(((times[:, None] % 1 - [0.2, 0.4, 0.6, 0.8]) / 0.08) ** 2))
    noise = np.random.default_rng(0).normal(size=level.shape)
    table = pd.DataFrame(level if smooth else level * noise, times, ["TA", "SOL", "VL", "BF"])
    if heel is not None:
        table["heel"] = heel * ((times + 0.5) % 1 < 0.6)
    table.to_csv(path, index_label="time", float_format="%.4f")
    if events:
        marks = "0,Recording starts\n" if heel else "".join(f"{i},strike\n" for i in range(8))
        path.with_name(f"{path.stem}{events}.csv").write_text("time,label\n" + marks)


def test_init_finds_events_by_name_and_lists_only_recordings(tmp_path):
    walk(tmp_path / "P1_walk.csv", events="-events")
    (tmp_path / "demographics.csv").write_text("id,age,height,mass\nP1,60,1.7,70\nP2,61,1.8,80\n")
    write_mat(tmp_path / "P2_walk.mat", {"slow": VALUES, "fast": VALUES, "fs": 1000.0})
    remarks = " ".join(start_study(tmp_path)[1])
    assert "belongs in participants.csv" in remarks
    assert "column 'variable'" in remarks
    assert "synlib init" not in remarks
    first, _ = read_study(tmp_path).trials
    assert len(first.load().events) == 8


def named(folder, names):
    for name in names.split():
        (folder / f"{name}.csv").write_text("time,TA,SOL\n0,1,2\n0.01,3,4\n0.02,2,1\n")
    return folder


def test_init_counts_the_design_that_it_drafts(tmp_path):
    design = product(("S01", "S02"), ("pre", "post"), ("walk", "run"), "LR", "12")
    done, remarks = start_study(
        named(tmp_path, " ".join("{}_{}_{}_{}0{}".format(*d) for d in design))
    )
    assert done[4:] == [
        "2 participants: S01 and S02.",
        "2 conditions: 'run' and 'walk'.",
        "2 visits: 'post' and 'pre'.",
        "2 sides: 'left' and 'right'.",
        "32 trials: 2 for each participant, condition, visit and side.",
    ]
    assert remarks == []
    last = read_study(tmp_path).trials[-1]
    assert (last.visit, last.condition, last.side, last.trial) == ("pre", "walk", "right", "02")


def test_a_doubtful_draft_points_to_the_pattern_that_mends_it(tmp_path):
    named(tmp_path, "hop_Anna hop_Ben skip_Anna skip_Ben static")
    assert "--pattern" in start_study(tmp_path)[1][0]
    before = (tmp_path / "recordings.csv").read_bytes()
    with pytest.raises(InputError, match="never overwritten"):
        start_study(tmp_path, "{condition}_{participant}")
    assert (tmp_path / "recordings.csv").read_bytes() == before
    (tmp_path / "recordings.csv").unlink()
    done, [omitted, stale] = start_study(tmp_path, "{condition}_{participant}")
    assert "2 participants: Anna and Ben." in done
    assert "not listed: static.csv" in omitted
    assert "no row for Anna and Ben" in stale
    (tmp_path / "participants.csv").unlink()
    assert read_study(tmp_path).conditions == ["hop", "skip"]


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("{participant}_{task}", "no field {task}"),
        ("{participant}_{condition", "no partner"),
        ("{condition}_{trial}", "no {participant}"),
        ("", "no {participant}"),
        ("{participant}{condition}", "nothing stands between"),
        ("{participant}" + "_*" * 20, "more than 10"),
        ("{participant}-{condition}", "no file has that form"),
    ],
)
def test_a_bad_pattern_is_refused_and_nothing_is_written(tmp_path, pattern, cause):
    with pytest.raises(InputError, match=cause):
        start_study(named(tmp_path, "P1_walk"), pattern)
    assert [path.name for path in tmp_path.iterdir()] == ["P1_walk.csv"]


def test_raw_and_smoothed_files_are_not_passed_off_as_one_kind(tmp_path):
    for name in ("P1", "P2", "P3"):
        walk(tmp_path / f"{name}.csv", smooth=name == "P3")
    assert "no kind was guessed" in start_study(tmp_path)[1][0]
    assert "looks like an envelope" in check(str(tmp_path))["errors"][0]
    (tmp_path / "channels.csv").write_text("channel,kind\nTA,emg\nSOL,emg\nVL,emg\nBF,emg\n")
    [doubt] = [text for text in check(str(tmp_path))["warnings"] if "spectrum" in text]
    assert doubt.startswith("P3.csv")


@pytest.mark.parametrize(("heel", "label"), [(None, None), (5, ["heel"])])
def test_check_passes_walks_beside_a_condition_that_has_no_cycles(tmp_path, heel, label):
    walk(tmp_path / "P1_walk.csv", heel=heel)
    walk(tmp_path / "P1_mvc.csv", events=None, heel=heel and 0)
    start_study(tmp_path)
    walk(tmp_path / "P2_walk.csv")
    report = check(str(tmp_path))
    assert report["errors"] == []
    assert report["choices"]["condition"] == ["walk"]
    assert report["choices"].get("cycle_event") == label
    assert report["warnings"][-1].startswith("P2_walk.csv: not in recordings.csv")


@pytest.mark.parametrize("sizes", [(1, 2), (10, 20)])
def test_check_says_once_that_everyone_has_hum(tmp_path, sizes):
    for number, size in enumerate(sizes, 1):
        walk(path := tmp_path / f"P{number}.csv")
        table = pd.read_csv(path)
        table["TA"] += size * np.sin(2 * np.pi * 50 * table["time"])
        table.to_csv(path, index=False)
    start_study(tmp_path)
    [hum] = [text for text in check(str(tmp_path))["warnings"] if "hum" in text]
    assert hum.startswith("P1 and P2: 'TA': 50 Hz hum")


def settings(tmp_path, text, chapter="quickstart"):
    (tmp_path / "p.yml").write_text(text, encoding="utf-8")
    return read_settings(tmp_path / "p.yml", find_chapter(chapter), set())[0]


def test_yaml_is_read_as_it_would_be_typed(tmp_path):
    text = "participant: 007\ncondition: [no, 1.10]\nnotch_hz: ~\nLowpass_Hz: 6\ndata: walks\n"
    assert settings(tmp_path, text) == {
        "participant": "007",
        "condition": "no,1.10",
        "notch_hz": None,
        "lowpass_hz": 6,
        "data": str(tmp_path / "walks"),
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lowpas_hz: 6", "Did you mean 'lowpass_hz'"),
        ("seed: !!python/object/apply:len [[1]]", "nested"),
        ("seed: 1\nseed: 2", "line 2: a parameter is repeated"),
        ("seed: soon", "whole number"),
        ("seed = 1", "lists no parameters"),
        ("seed: [1", "not YAML"),
        ('{"format_version": 2}', "Upgrade synlib"),
        ('{"format_version": 1, "chap', "cut short"),
        (
            '{"format_version":1, "chapter":"dmc", "parameters":{}, "inputs":{}, "versions":{}}',
            "a run of 'dmc'",
        ),
    ],
)
def test_a_bad_file_of_parameters_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"p.yml.*{cause}"):
        settings(tmp_path, text)


def test_other_inputs_and_versions_are_named():
    then = {"inputs": {"a": "1", "b": "1", "c": "1"}, "versions": {"numpy": "2.0", "scipy": "1"}}
    now = {"inputs": {"a": "1", "b": "2", "d": "1"}, "versions": {"numpy": "2.4", "scipy": "1"}}
    endings = [line.split(": ")[1] for line in differences(then, now)]
    assert endings == ["b.", "d.", "c.", "numpy 2.4 (was 2.0)."]
    assert differences(now, now) == []


def test_a_file_without_a_clock_takes_its_rate_from_the_command_line(tmp_path, capsys, walker):
    table = pd.DataFrame(walker.recording.data.T, columns=walker.recording.channels)
    table.to_csv(path := tmp_path / "walk.csv", index=False)
    assert main(["check", str(path)]) == 2
    assert "--rate-hz" in capsys.readouterr().err
    report = check(str(path), [("rate_hz", "2000")])
    assert report["rate_hz"] == 2000
    assert report["chapters"][0]["command"].endswith("--rate-hz 2000")
    first, again = tmp_path / "first", tmp_path / "again"
    run = ["run", "quickstart", "--out"]
    assert main([*run, str(first), "--data", str(path), "--rate-hz", "2000"]) == 0
    assert json.loads((first / "results.json").read_bytes())["parameters"]["rate_hz"] == 2000
    assert main([*run, str(again), "--parameters", str(first)]) == 0
    assert (again / "tables/vaf.csv").read_text() == (first / "tables/vaf.csv").read_text()


@pytest.mark.parametrize(
    ("data", "rate", "cause"),
    [
        ("walk.mot", "500", "the file itself gives 1000 Hz"),
        ("walk.mot", "0", "above zero"),
        ("walk.mot", "fast", "Give a number"),
        (".", "1000", "is for a single recording"),
    ],
)
def test_a_rate_that_cannot_be_right_is_refused(tmp_path, capsys, data, rate, cause):
    written(tmp_path, "walk.mot")
    assert main(["check", str(tmp_path / data), "--rate-hz", rate]) == 2
    assert cause in capsys.readouterr().err
    assert main(["run", "quickstart", "--rate-hz", "1000"]) == 2
    assert "Give that file with --data" in capsys.readouterr().err


def test_an_unclear_channel_is_named_until_the_user_gives_its_kind(tmp_path, walker):
    walk = walker.recording
    table = pd.DataFrame(walk.data.T, columns=[*walk.channels[:-1], "Channel_16"])
    table.assign(time=walk.times).to_csv(tmp_path / "P1_walk.csv", index=False)
    assert "'Channel_16' has only an input's number" in " ".join(start_study(tmp_path)[1])
    assert "perhaps wrongly: Channel_16." in " ".join(check(str(tmp_path))["warnings"])
    (tmp_path / "channels.csv").write_text("channel,kind\nChannel_16,emg\n")
    assert "Channel_16" not in " ".join(check(str(tmp_path))["warnings"])
