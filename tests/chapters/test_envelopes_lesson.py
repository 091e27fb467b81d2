from unittest import mock

import numpy as np
import pytest
from helpers import rerun, run_visible

from synlib import Study, analysis, datasets, plot


def test_the_visible_code_recovers_the_true_amplitude_and_draws_its_envelope():
    names = run_visible("envelopes")
    walker, cycles, errors = names["walker"], names["cycles"], names["errors"]
    amplitude = walker.amplitude.data[0]
    assert np.corrcoef(names["by_hand"], amplitude)[0, 1] > 0.97
    true_weights = walker.weights / cycles.divisors[:, None]
    assert names["k"] == 4
    assert analysis.match_synergies(names["baseline"], true_weights).cosines.min() > 0.98
    assert min(errors, key=errors.get) == 6  # as the text under the slider says
    assert (names["counts"][2], names["counts"][3]) == (3, 4)
    [drawn] = (line.get_ydata() for line in names["figure"].axes[-2].lines)
    assert np.allclose(drawn, names["envelope"].data[0, : len(drawn)])


@pytest.mark.parametrize("n_strides", [2, 12])
def test_every_fault_is_drawn_in_the_segment_that_is_shown_without_one(n_strides):
    study = Study.of(datasets.simulate_walker(n_strides).recording, "a file")
    with mock.patch.object(plot, "faults", wraps=plot.faults) as faults:
        rerun("envelopes", study, cycle_event="heel_strike", n_synergies=2)
    [ax] = plot.faults(*faults.call_args.args).axes
    names = [label.get_text().splitlines()[0] for label in ax.get_yticklabels()]
    rows = dict(zip(names, zip(ax.lines[::2], ax.lines[1::2], strict=True), strict=True))
    _, reference = rows.pop("no fault")
    assert len(rows) == 8
    for name, (behind, spoilt) in rows.items():
        assert np.array_equal(spoilt.get_xdata(), reference.get_xdata())
        assert np.corrcoef(behind.get_ydata(), reference.get_ydata())[0, 1] > 0.999999
        differs = np.ma.filled(spoilt.get_ydata(), np.nan) != behind.get_ydata()
        assert differs.any(), name
        if name in ("motion artefact", "gaps"):  # outside the fault, it is the clean segment
            assert differs.mean() < 0.11
