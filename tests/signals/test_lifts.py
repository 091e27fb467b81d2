import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synlib import InputError, Recording, signals
from synlib.analysis import LiftChannels

T = np.arange(600) / 200
GRIP = np.clip(10 * (T - 0.5), 0, 5)  # passes 0.1 N at 0.51 s


def rise(start, stop):
    return 0.5 * np.sin(np.pi * np.clip((T - start) / (stop - start), 0, 1))


def hands(*rows):
    return Recording(rows, ["right", "left"][: len(rows)], 200)


def test_the_load_is_the_weight_at_rest_and_nothing_in_free_fall():
    loads = signals.load_force(0.4, [0, -9.81, 3 - 9.81], [0, 0, -4])
    assert loads == pytest.approx([0.4 * 9.81, 0, 2])


@pytest.mark.parametrize("direction", [1, -1])
def test_the_window_runs_from_the_first_contact_to_the_last_rest(direction):
    velocity = direction * np.array([rise(0.8, 1.6), rise(0.9, 1.8) - rise(2.3, 2.9)])
    window = signals.lift_window(hands(np.clip(GRIP - 1, 0, 5), GRIP), hands(*velocity))
    assert window == pytest.approx((0.41, 1.9), abs=0.006)


@pytest.mark.parametrize(
    ("grip", "velocity", "cause"),
    [
        (0 * GRIP, rise(1, 2), "never gripped"),
        (GRIP, 0.02 * rise(1, 2), "never lifts"),
        (GRIP, rise(1, 4), "never still"),
    ],
)
def test_a_failed_lift_says_what_failed(grip, velocity, cause):
    with pytest.raises(signals.UnusableTrial, match=f"{cause} .'right'"):
        signals.lift_window(hands(grip), hands(velocity))


def named(*names, **kinds):
    return LiftChannels.of(Recording(np.zeros((len(names), 2)), names, 200, kinds=kinds))


@pytest.mark.parametrize(
    "names",
    [
        ("grip_right", "acc_z_right", "acc_y_right", "velocity_right"),
        ("Grip Force (N)", "Acceleration Z (m/s^2)", "Acceleration Y (m/s^2)", "Speed [m/s]"),
        ("GF_R", "R.accel.vertical", "R.accel.sagittal", "R.vel.z"),
        ("gripForce1", "accZ1", "accY1", "vel1"),
        ("grip_left", "acc_z", "acc_y", "object_velocity"),
    ],
)
def test_channels_are_found_as_people_name_them(names):
    found = named("APB", "EMG 1 ACC.Z", "acc_x", *names)
    assert (found.grip, found.velocity) == (names[:1], names[3:])
    assert list(found.derived.values()) == [names[1:3]]


def test_a_measured_load_wins_and_a_given_kind_is_obeyed():
    assert named("grip", "load", "acc_z", "Fz", Fz="force").forces == ["grip", "load", "Fz"]
    assert named("grip", "GF_2", "acc_z", grip="ignore", GF_2="emg").forces == []


@given(st.lists(st.text("gripLF accz_y(vel)1", min_size=1, max_size=12), min_size=1, unique=True))
def test_any_names_give_channels_that_exist(names):
    assert set(named(*names).sources) <= set(names)


@pytest.mark.parametrize(
    ("changes", "masses", "cause"),
    [
        ({"grip": -GRIP}, "0.2", "'grip' is signed"),
        ({"acc_z": 9.81 + 0 * T}, "0.2", "'acc_z'.*without gravity"),
        ({"velocity": 1000 * rise(1, 2)}, "0.2", "'velocity'.*m/s"),
        ({"grip": np.where(T > 2, np.nan, GRIP)}, "0.2", "'grip' has a gap"),
        ({}, "light=0.2", "no mass for the condition 'big'"),
        ({}, "big=0,4", "mass_kg"),
        ({}, "200", "mass_kg"),
    ],
)
def test_faulty_mechanics_are_named(changes, masses, cause):
    rows = {"grip": GRIP, "acc_z": 0 * T, "velocity": rise(1, 2)} | changes
    recording = Recording(list(rows.values()), list(rows), 200)
    with pytest.raises(InputError, match=cause):
        LiftChannels.of(recording).smooth(recording, 12, masses, "big")


@pytest.mark.parametrize("name", ["LF_biceps", "LF Tib Ant", "gf_long", "Grip EMG", "EMG_load_arm"])
def test_a_muscle_is_not_a_force_for_two_letters_of_its_name(name):
    assert named("grip", name).forces == ["grip"]
    assert name not in LiftChannels.mark(Recording([[0, 1]], [name], 100)).kinds


def test_any_abbreviated_name_is_a_grip_once_its_kind_is_force():
    assert named("GF_cube", "LF_cube", GF_cube="force", LF_cube="force").grip == ("GF_cube",)
    assert named("GF_thumb", "LF right hand", "LF2").loads == ["LF right hand", "LF2"]
