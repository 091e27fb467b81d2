"""exclusions.csv: what it takes out, that it always says so, and that a slip is caught."""

import shutil

import numpy as np
import pytest
from designs import MUSCLES, record, sides, tables, walking
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from synlib import InputError, read_study
from synlib.analysis import Recipe, prepare
from synlib.io import write_study
from synlib.publish.check.command import check

ALL = Recipe(condition="all")
HEADER = "participant,file,cycle,channel,reason\n"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("study"), []
    for seed, name in enumerate(("A_slow", "A_fast", "NA_slow", "NA_fast", "007_slow")):
        person, task = name.split("_")
        rows.append(record(folder, walking(4, name, 400, seed=seed), person, condition=task))
    return tables(folder, recordings=rows)


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "study")


def excluding(folder, text):
    (folder / "exclusions.csv").write_text(text, encoding="utf-8")
    return read_study(folder)


def sizes(prepared):
    return {name: len(cycles) for name, cycles in prepared.cycles.items()}


@pytest.mark.parametrize(
    ("row", "left", "n_channels", "words"),
    [
        ("NA,,,", {"A": 8, "007": 4}, 6, "participant NA"),
        (",a_fast.CSV,,", {"A": 4, "NA": 8, "007": 4}, 6, "the recording a_fast.CSV"),
        ("A,A_fast,2,", {"A": 7, "NA": 8, "007": 4}, 6, "cycle 2 of A_fast"),
        ("A,,2.0,", {"A": 6, "NA": 8, "007": 4}, 6, "cycle 2 of participant A"),
        (
            ',007_slow.csv,"1, 3-4",',
            {"A": 8, "NA": 8, "007": 1},
            6,
            "cycles 1, 3 and 4 of 007_slow.csv",
        ),
        ("all,,1,", {"A": 6, "NA": 6, "007": 3}, 6, "cycle 1 of every recording"),
        (",,,sol", {"A": 8, "NA": 8, "007": 4}, 5, "channel sol of every recording"),
        ("007,,,SOL", {"A": 8, "NA": 8, "007": 4}, 5, "channel SOL of participant 007"),
        (",A_slow.csv,,SOL", {"A": 4, "NA": 8, "007": 4}, 6, "channel SOL of A_slow.csv"),
        (
            ",A_slow.csv,3,SOL",
            {"A": 7, "NA": 8, "007": 4},
            6,
            "channel SOL of cycle 3 of A_slow.csv",
        ),
    ],
)
def test_an_empty_cell_means_all_and_each_exclusion_is_stated(folder, row, left, n_channels, words):
    study = excluding(folder, f"{HEADER}{row},tape came off\n")
    write_study(study, folder.parent / "copy")
    assert sizes(prepare(read_study(folder.parent / "copy"), ALL)) == left
    prepared = prepare(study, ALL)
    assert (sizes(prepared), len(prepared.channels)) == (left, n_channels)
    assert set(prepared.log["problem"]) == {"excluded: tape came off"}
    assert f"We excluded {words} (tape came off)." in prepared.methods
    assert study.files[-1].name == "exclusions.csv"
    assert (
        f"exclusions.csv: a run leaves out {words} (tape came off)."
        in check(str(folder))["warnings"]
    )


def test_an_excluded_file_is_never_read_and_sets_no_scale(folder):
    (folder / "A_slow.csv").write_bytes(b"\0 damaged")
    prepared = prepare(excluding(folder, "file\nA_slow.csv\n"), ALL)
    alone = prepare(read_study(folder), Recipe(condition="fast"))
    np.testing.assert_array_equal(prepared.cycles["A"].data, alone.cycles["A"].data)
    assert "A_slow.csv (no reason given)" in prepared.methods
    assert check(str(folder))["errors"] == []


def test_exclusions_hold_without_the_checks_and_may_name_a_condition(folder):
    study = excluding(folder, "participant;condition;cycle\nA;fast;\nNA;slow;1\n")
    assert sizes(prepare(study, Recipe(condition="all", screen=False))) == {
        "A": 4,
        "NA": 7,
        "007": 4,
    }


def test_a_chapter_about_one_person_passes_over_an_excluded_one(folder):
    study = excluding(folder, "participant,reason\nA,withdrew\n")
    assert study.person().people == ["NA"]
    with pytest.raises(InputError, match="For A: excluded: withdrew"):
        prepare(study.person("A"), ALL)


def test_a_channel_that_is_excluded_for_everyone_costs_nobody_under_drop_person(folder):
    study = excluding(folder, "participant,channel\n,TA\nA,SOL\n")
    prepared = prepare(study, Recipe(condition="all", bad_channel="drop_person"))
    assert (list(prepared.cycles), len(prepared.channels)) == (["NA", "007"], 5)


def test_an_exclusion_within_another_is_still_listed(folder):
    prepared = prepare(excluding(folder, f"{HEADER}A,,,,ill\nA,A_slow.csv,2,,slip\n"), ALL)
    assert prepared.log["action"].tolist() == ["person dropped", "not in use anyway"]
    assert "cycle 2 of A_slow.csv (slip)" in prepared.methods


def test_a_person_who_is_excluded_file_by_file_is_named_with_each_reason(folder):
    study = excluding(folder, "file,reason\nA_slow.csv,fell\nA_fast.csv,no effort\n")
    prepared = prepare(study, Recipe(scaling="reference", reference_condition="fast"))
    assert list(prepared.cycles) == ["NA"]
    assert "A_slow.csv (fell) and the recording A_fast.csv (no effort)" in prepared.methods


def test_an_excluded_channel_does_not_set_the_reference_level(folder):
    loud = walking(4, "mvc2", 400)
    rows = [
        record(folder, walking(4, "walk", 400), "A", condition="walk"),
        record(folder, walking(4, "mvc1", 400), "A", condition="mvc"),
        record(folder, loud.with_data(10 * loud.data), "A", condition="mvc"),
    ]
    study = excluding(tables(folder, recordings=rows), "file,channel\nmvc2.csv,VL\n")
    cycles = prepare(study, Recipe(scaling="reference", reference_condition="mvc")).cycles["A"]
    assert cycles.matrix.max(axis=1) == pytest.approx([1] + [0.1] * 5, rel=0.01)


@pytest.mark.parametrize(
    ("channel", "lacking"),
    [("L_SOL", ["left"]), ("left SOL", ["left"]), ("SOL", ["left", "right"])],
)
def test_a_channel_is_excluded_by_its_label_on_one_side_or_its_name_on_both(
    tmp_path, channel, lacking
):
    study = excluding(sides(tmp_path), f"participant,channel\nP2,{channel}\n")
    found = {side: list(prepare(study, Recipe(side=side)).channels) for side in ("left", "right")}
    assert [side for side, channels in found.items() if channels != MUSCLES] == lacking


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}B,,,,x", "line 2: there is no participant 'B'"),
        (
            f"{HEADER},A_slwo.csv,,,x",
            "line 2: there is no file 'A_slwo.csv'. Did you mean 'A_slow.csv'",
        ),
        (f"{HEADER}NA,A_slow.csv,,,x", "line 2: there is no file 'A_slow.csv'"),
        (
            f"{HEADER},A_slow.csv,5,,x",
            "line 2: there is no cycle 5 of A_slow.csv, since the last is number 4",
        ),
        (f"{HEADER},,9,,x", "line 2: there is no cycle 9 of every recording"),
        (f"{HEADER}A,,,SLO,x", "line 2: there is no muscle 'SLO'. The muscles are VL, RF"),
        (f"{HEADER}A,,0,,x", "line 2: its cycle is '0'. Give a cycle's number"),
        (f"{HEADER}A,,2.5,,x", "line 2: its cycle is '2.5'"),
        (f"{HEADER},,,,x", "line 2: it names nothing"),
        ("participant,stride\nA,2", "a column 'stride', and no 'cycle'"),
        ("participant,cycle no.\nA,2", "a column 'cycle_no', and no 'cycle'"),
        ("subject,reason\nA,ill", "it needs the column 'participant'"),
    ],
)
def test_an_exclusion_that_matches_nothing_stops_the_run_and_the_check(folder, text, cause):
    with pytest.raises(InputError, match=f"^exclusions.csv.*{cause}") as refusal:
        prepare(excluding(folder, text), ALL)
    assert check(str(folder))["errors"] == [str(refusal.value)]


CELLS = st.sampled_from(
    ["", "A", "NA", "A_slow.csv", "SOL", "1", "2-3", "9", "1e9", "-", '"', "all", "²"]
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(CELLS | st.text(max_size=4), min_size=1, max_size=6), max_size=3))
def test_any_table_is_applied_or_refused(folder, rows):
    text = HEADER + "\n".join(",".join(row) for row in rows)
    try:
        study = excluding(folder, text.encode(errors="replace").decode())
        prepared = prepare(study, ALL)
    except InputError:
        return
    assert ("We excluded" in prepared.methods) == any(trial.exclusions for trial in study.trials)
