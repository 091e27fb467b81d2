"""Which channels are muscles, by their names, units and samples, and when that is unclear."""

import numpy as np
import pytest

from synlib import Recording
from synlib.io.units import kind_of, unit_in
from synlib.signals import infer_kinds
from synlib.signals.kinds import unclear

TIMES = np.arange(4000) / 1000
LEVELS = 0.05 + np.sin(np.pi * (TIMES + np.arange(4)[:, None] / 4)) ** 2
RAW = LEVELS * np.random.default_rng(0).normal(size=LEVELS.shape)
MUSCLES = ["TA", "SOL", "VL"]
OTHERS = """FP1_Fx; Fz2; F1X; M2Z; Force.Fy1; FP2Mz; Amti_1_Fx; Force 1; ForcePlate1; Load cell
    COPx
    ECG; EKG II; ecg_chest; EEG Fpz-Cz; EOG left; Resp chest; SpO2; EDA; Temperature; Event marker
    Trigger; TTL in; Sync, On; footswitch R; Foot Switch; Status; Unused 3; Pin 4; AUX_2; Goniometer
    Sensor 1.ACCX1; TA AccX; Gyro Z; Mag 1.Y; Magnetometer; Ultium EMG.Internal Accel 1 Ax"""
STILL_MUSCLES = """ECR; ECU; EDC; FCR; FDS; TEMP; Temporalis; Add Mag; AddMag; adductor magnus; MG
    accessorius; Acc sensor: EMG 1; Force EMG; EMG chin; triangularis; respiratory diaphragm; RMG
    R_Glut_Mx; GMx; Toe ext; Knee flex; Foot intrinsic
    Myo 1; FPL; Mylohyoid; M1; FX_EMG; Triceps; Coracobrachialis; knee extensors; hip flexor; SCM"""


def listed(names):
    return [name.strip() for name in names.replace("\n", ";").split(";")]


def kind_beside(name, last=RAW[3], data=RAW):
    return infer_kinds(Recording([*data[:3], last], [*MUSCLES, name], 1000))[name]


@pytest.mark.parametrize("name", listed(OTHERS))
def test_a_name_that_no_muscle_has_comes_before_the_spectrum(name):
    assert kind_beside(name) == "ignore"


@pytest.mark.parametrize("name", listed(STILL_MUSCLES))
def test_a_muscle_whose_name_is_like_another_signals_is_kept_without_doubt(name):
    recording = Recording(RAW, [*MUSCLES, name], 1000)
    assert infer_kinds(recording)[name] == "emg"
    assert unclear(recording, infer_kinds(recording)) == {}


def test_plates_alone_are_no_muscles_but_pins_alone_are():
    for names, kind in ((["FP1_Fx", "FP1_Fy"], "ignore"), (["Pin 1", "Pin 2"], "emg")):
        assert set(infer_kinds(Recording(RAW[:2], names, 1000)).values()) == {kind}


def test_of_opensims_states_only_the_activations_are_muscles():
    names = ["/forceset/soleus_r/activation", "/forceset/bflh_r/activation"]
    names += ["/forceset/soleus_r/fiber_length", "/jointset/hip_r/hip_flexion_r/value"]
    kinds = infer_kinds(recording := Recording(LEVELS, names, 1000))
    assert list(kinds.values()) == ["envelope", "envelope", "ignore", "ignore"]
    assert unclear(recording, kinds) == {}


@pytest.mark.parametrize("start", [0, 1700, 3970])
def test_an_envelope_with_a_dip_is_a_muscle_and_a_swinging_signal_is_not(start):
    dipped = LEVELS[3].copy()
    dipped[start : start + 30] = -0.5
    assert kind_beside("BF", dipped, LEVELS) == "envelope"
    assert kind_beside("BF", LEVELS[3] - 0.5, LEVELS) == "ignore"


@pytest.mark.parametrize("unit", ["uTesla", "BPM", "mmHg", "degC", "deg/s", "m/s^2", "kg", "Nm"])
def test_a_unit_that_no_electrode_gives_settles_the_kind(unit):
    assert kind_of(unit_in(f"x [{unit}]")) in ("ignore", "force")
    assert unit_in("Gastrocnemius (MG)") == ""


@pytest.mark.parametrize(
    ("names", "last", "units", "why"),
    [
        ([*MUSCLES, "Channel_07"], RAW[3], {}, "only an input's number"),
        ([*MUSCLES, "Sensor 9.EMG9"], RAW[3], {}, "only an input's number"),
        (["EMG 1", "EMG 2", "EMG 3", "C3-A2"], RAW[3], {}, "not called EMG"),
        (["a", "b", "c", "d"], RAW[3], dict.fromkeys("abc", "uV") | {"d": "lux"}, "is in lux"),
        ([*MUSCLES, "heel"], RAW[3], {}, "named like a joint"),
        ([*MUSCLES, "BF"], LEVELS[3], {}, "does not look like the EMG beside it"),
        ([*MUSCLES, "RF stim"], RAW[3], {}, "named like another signal too"),
        ([*MUSCLES, "TA force"], LEVELS[3], {}, None),
        ([*MUSCLES, "TA AccX"], RAW[3], {}, None),
        ([*MUSCLES, "knee"], LEVELS[3], {}, None),
        ([*MUSCLES, "light"], LEVELS[3] > 0.5, {}, None),
        (["ch1", "ch2", "ch3", "ch4"], RAW[3], {}, None),
    ],
)
def test_a_channel_that_the_rest_of_its_file_speaks_against_is_unclear(names, last, units, why):
    recording = Recording([*RAW[:3], last], names, 1000, units=units)
    doubts = unclear(recording, infer_kinds(recording))
    assert list(doubts) == names[3:] * bool(why)
    assert all(why in words for words in doubts.values())
