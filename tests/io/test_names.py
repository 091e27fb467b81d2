"""Who did what, from the names of files."""

from contextlib import suppress
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError
from synlib.io.study.names import guess_from_names
from synlib.io.study.pattern import FIELDS, Pattern
from synlib.io.study.tally import doubts


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (["abd01.exp", "flx21.exp"], ["unnamed abd 01", "unnamed flx 21"]),
        (["walk01.csv", "hop01.csv"], ["unnamed walk 01", "unnamed hop 01"]),
        (["Ann/walk1.csv", "Ann/hop1.csv", "Bo/hop2.csv"], ["Ann walk 1", "Ann hop 1", "Bo hop 2"]),
        (
            ["mvc1.csv", "sub01.csv", "ABC02.csv"],
            ["unnamed mvc 1", "sub01 unnamed ", "ABC02 unnamed "],
        ),
    ],
)
def test_a_numbered_task_is_not_taken_for_a_person(files, expected):
    assert [" ".join(guess.values()) for guess in guess_from_names(files)] == expected


NAMES, INITIALS, AGES = ("Anna", "Ben", "Carla", "Dev"), ("AK", "BM", "CS", "AK"), (7, 9, 7, 11)
TASKS = ("hop", "walk", "stairs")
SCHEMES = [
    ("S{p:02}_{c}{t:02}", TASKS),
    ("P{p}_{c}_T{t}", TASKS),
    ("sub{p}_task{c}_rep{t}", range(1, 8)),
    ("S{p}_grasp{c}_rep{t}", range(1, 8)),
    ("S{p}T{c}R{t}", range(1, 8)),
    ("S{p}_{c}_{t}", range(1, 8)),
    ("C{p:02}_stride_{t}", [""]),
    ("child{p}_cycle{t}_{s}", [""]),
    ("TD{p}_{s}{t}", [""]),
    ("{p:02}_gait_{n:04}", [""]),
    ("gait_{p:02}_{t:02}", [""]),
    ("{name}/{name}{t:02}", [""]),
    ("{name}/{initials}{t:02}", [""]),
    ("{name}/walk_{c}_{t:02}_emg", ("fast", "slow")),
    ("{t:02}_S{p}_{c}", TASKS),
    ("S{p}_{t}_{c}", TASKS),
    ("{c}_C{p:02}_{t}", TASKS),
    ("Subject {p}/S{p:02}_{c}_{t}", TASKS),
    ("Gait lab/{name}_{c} ({t})", TASKS),
    ("S{p}_{initials}_{age}y_2024030{p}_{c}_{t}", TASKS),
    ("Run_number_{n}_S{p}_{c}_Rep_1.{t}", TASKS),
    ("S{p}_speed{c}_{t}", (0.8, 1.2)),
    ("S{p}_lift_{c}_kg_{t}", (1, 2, 3)),
    ("S{p}_walk{c}_{t}", (80, 100, 120)),
    ("S{p}_slope_{c}_{t}", (-5, 0, 5)),
    ("S{p}_reach_{c}_{t}", ("left", "right", "up")),
    ("S{p}_{c}_{t}", ("baseline", "adapt", "post")),
    ("S{p}_{v}_{c}_{t}", TASKS),
    ("{name}/Session {session}/{c}{s}{t}", TASKS),
]


@pytest.mark.parametrize(("form", "conditions"), SCHEMES)
@settings(max_examples=8)
@given(seed=st.integers(0, 999), n_people=st.integers(2, 4), even=st.booleans())
def test_a_naming_scheme_gives_back_its_design(form, conditions, seed, n_people, even):
    random, truth = Random(seed), {}
    visits, sides = range(1 + ("{v}" in form or "{session}" in form)), "LR"[: 1 + ("{s}" in form)]
    for p, c, v, s in product(range(n_people), conditions, visits, sides):
        for t in range(1, 4) if even else random.sample(range(1, 10), random.randint(2, 5)):
            person = {"p": p + 1, "name": NAMES[p], "initials": INITIALS[p], "age": AGES[p]}
            when = {"v": ("pre", "post")[v], "session": v + 1, "n": len(truth) + 1}
            truth[form.format(c=c, t=t, s=s, **person, **when) + ".csv"] = (p, c, v, s)
    guesses = guess_from_names(list(truth))
    for i, column in enumerate(("participant", "condition", "visit", "side")):
        true, found = [own[i] for own in truth.values()], [own.get(column) for own in guesses]
        assert len(set(true)) == len(set(found)) == len({*zip(true, found, strict=True)}), column
    assert not any("group" in guess for guess in guesses)
    assert doubts([g | {"file": f} for g, f in zip(guesses, truth, strict=True)]) == []


@pytest.mark.parametrize(
    ("files", "conditions"),
    [
        ("P1_hop_1 P1_hop_2 P2_skip_1 P2_skip_2", {"hop", "skip"}),
        ("P1_task1 P2_task2 P3_task3", {"task1", "task2", "task3"}),
        ("P1_walk_1 P1_walk_3 P2_walk_1 P2_walk_3 P3_walk_1 P3_walk_3", {"walk"}),
        ("Ben/Bench1 Ben/Squat1 Al/Bench1 Al/Squat1", {"Bench", "Squat"}),
    ],
)
def test_a_look_alike_does_not_change_the_conditions(files, conditions):
    guesses = guess_from_names([f"{name}.csv" for name in files.split()])
    assert {guess["condition"] for guess in guesses} == conditions


@pytest.mark.parametrize(
    ("files", "doubt"),
    [
        ("P1_T1_1 P1_T2_1 P2_T1_2 P2_T2_1", "every number of"),
        ("P1_walk P01_run P2_walk P2_run", "may be one person"),
        ("P1_walk_2024-03-01 P1_walk_2024-06-01", "nothing tells"),
        ("P1_W1 P1_W2 P2_W1 P2_W2", "may be trials"),
        ("hop_Anna hop_Ben skip_Anna skip_Ben", "changed places"),
        ("P1_ab P1_cd P2_ef P2_gh", "4 of 4 conditions have only one participant"),
    ],
)
def test_names_that_could_mean_something_else_are_doubted(files, doubt):
    files = [f"{name}.csv" for name in files.split()]
    rows = [g | {"file": f} for g, f in zip(guess_from_names(files), files, strict=True)]
    assert doubt in " ".join(doubts(rows))


@pytest.mark.parametrize(
    ("pattern", "file", "expected"),
    [
        ("{participant}_{condition}_{trial}", "a/S1_walk_fast_3.csv", "S1 walk_fast 3"),
        ("{participant}_{condition}{trial}.csv", "S1_walk03.CSV", "S1 walk 03"),
        ("{group}\\{Participant}_*_{visit}", "old/S1_A_K_pre.c3d", "S1 pre old"),
        ("{participant}/{participant}-{trial}{side}", "S1/s1-12l.mat", "s1 12 left"),
        ("{participant}_{participant} ({trial})", "CP_01 (2).csv", "CP_01 2"),
        ("{participant}_{condition}", "S1_walk_0.8.csv", "S1 walk_0.8"),
        ("{participant}_{trial}", "S1_walk_3.csv", None),
        ("{participant}_{side}", "S1_up.csv", None),
        ("{participant}.c3d", "S1.csv", None),
    ],
)
def test_a_pattern_takes_a_name_apart(pattern, file, expected):
    [found] = Pattern(pattern).match([file])
    assert (found and " ".join(found.values())) == expected


def test_a_pattern_keeps_apart_two_groups_that_number_alike():
    found = Pattern("{group}/{participant}").match(["a/S1.csv", "b/S1.csv"])
    assert [own["participant"] for own in found] == ["a_S1", "b_S1"]


PIECES = [*"_-/. ()[]^\\*{}1²éLRS", "07", "0.8", "walk", "pre", "sub-", "Rep", "Anna", "old", "emg"]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=8).map("".join), max_size=5))
def test_any_names_get_a_participant_each(names):
    guesses = guess_from_names([f"{name}.csv" for name in names])
    assert len(guesses) == len(names)
    assert all(guess["participant"] for guess in guesses)
    assert len({bool(guess["condition"]) for guess in guesses}) < 2


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*PIECES, *(f"{{{f}}}" for f in FIELDS * 3)]), max_size=6))
def test_any_pattern_is_used_or_refused(pieces):
    with suppress(InputError):
        found = Pattern("{participant}" + "".join(pieces)).match(["S1_walk_1.csv", "a/b-L.csv"])
        assert all(own is None or own["participant"] for own in found)
