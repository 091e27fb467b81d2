import numpy as np
import pandas as pd
import pytest
from helpers import noise

from synlib import InputError, Recording, signals


def test_windows_agree_with_a_rolling_mean():
    recording = noise(1, rate_hz=1850)
    rms = signals.windowed_rms(recording, 0.1, 10 / 1850)
    expected = pd.Series(recording.data[0] ** 2).rolling(185).mean()[184::175] ** 0.5
    np.testing.assert_allclose(rms.data[0], expected)
    assert rms.rate_hz == 1850 / 175


@pytest.mark.parametrize(("window", "overlap"), [(3, 0), (0.1, 0.1), (0.1, -1)])
def test_windows_that_cannot_fit_are_refused(window, overlap):
    with pytest.raises(InputError, match="do not fit"):
        signals.windowed_rms(noise(), window, overlap)


def test_the_quietest_stretch_is_the_planted_one():
    data = 1 + np.abs(noise().data)
    data[:, 1200:1500] /= 100
    quiet = signals.quietest(Recording(data, "abc", 1000), 0.3)
    np.testing.assert_array_equal(quiet.data, data[:, 1200:1500])


def test_the_active_part_stands_above_the_baseline():
    envelope = signals.remove_baseline(Recording([[1, 0.5, 5, 9, 1, 4, 1]], ["a"], 10), [1])
    assert signals.excerpt(envelope, *signals.active_span(envelope)).data.tolist() == [[4, 8, 0, 3]]


def test_the_quietest_segment_is_found_past_a_gap_and_never_in_one():
    emg = np.random.default_rng(0).standard_normal((1, 1000))
    emg[0, 700:800] *= 0.01
    emg[0, 200:400] = np.nan
    rest = signals.quietest(Recording(emg, ["TA"], 100), 1)
    assert np.array_equal(rest.data, emg[:, 700:800])
    with pytest.raises(InputError, match="without a gap"):
        signals.quietest(Recording(emg, ["TA"], 100), 7)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (signals.active_span, "channel 'TA' has missing samples"),
        (lambda recording: signals.remove_baseline(recording, [1, 2]), "2 resting levels"),
        (lambda recording: signals.spectrum(recording, -1), "segment_s"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call(Recording([[1, 2, np.nan, 2, 1]], ["TA"], 100))
