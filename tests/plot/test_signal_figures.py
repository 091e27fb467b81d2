import numpy as np

from synlib import Cycles
from synlib.plot.charts import percentiles
from synlib.plot.signals import faults, reconstruction


def fault_rows(spoilt, clean):
    """Return each row's times and trace, by its label, with the row's offset taken off."""
    [ax] = faults(clean, spoilt, rate_hz=100).axes
    rows = enumerate(zip(ax.get_yticklabels(), ax.lines[1::2], strict=True))
    return {
        label.get_text(): (line.get_xdata(), line.get_ydata() + row) for row, (label, line) in rows
    }


def burst_and_copies(n_copies):
    clean = np.random.default_rng(0).standard_normal(1000)
    clean[100] = 9
    return clean, *np.tile(clean, (n_copies, 1))


def test_every_row_shows_the_same_segment_with_its_whole_fault_in_it():
    clean, holed, muted = burst_and_copies(2)
    holed[800:820], muted[700:710] = np.nan, 0
    rows = fault_rows({"gap": holed, "muted": muted}, clean)
    times, unspoilt = rows["no fault"]
    samples = np.round(100 * times).astype(int)
    assert np.corrcoef(unspoilt, clean[samples])[0, 1] > 0.999999
    for name, faulty in (("gap", range(800, 820)), ("muted", range(700, 710))):
        assert np.array_equal(rows[name][0], times)
        differs = ~np.isclose(np.ma.filled(rows[name][1], np.nan), unspoilt)
        assert list(samples[differs]) == list(faulty)


def test_a_fault_that_is_everywhere_is_shown_at_the_largest_burst():
    [clean] = burst_and_copies(0)
    times, trace = fault_rows({"offset": clean + 0.1}, clean)["offset"]
    assert times[trace.argmax()] == times[100] == 1


def test_a_row_says_when_its_fault_is_elsewhere_or_it_is_drawn_smaller():
    clean, loud, holed = burst_and_copies(2)
    loud[110], holed[800:820] = 50, np.nan
    labels = list(fault_rows({"loud": loud, "gap": holed}, clean))
    assert labels == ["no fault", "loud\n(drawn at 1/5 size)", "gap\n(not in this segment)"]


def test_a_reconstruction_is_drawn_over_its_own_cycle():
    cycles = Cycles(np.random.default_rng(0).random((3, 2, 20)), ["a", "b"], [1, 1, 1])
    figure = reconstruction(cycles, 2 * cycles.matrix, 1, 0.5, {"a": 0.9, "b": 0.8})
    envelope, model = (line.get_ydata() for line in figure.axes[1].lines)
    assert np.array_equal(envelope, cycles.data[1, 1, :10])
    assert np.array_equal(model, 2 * envelope)


def test_percentiles_are_taken_across_signals():
    signals = np.outer(np.arange(101), [1, 2])
    [ax] = percentiles({"ramp": signals}, np.array([0, 1]), "y").axes
    assert [list(line.get_ydata()) for line in ax.lines] == [[90, 180], [50, 100], [10, 20]]
