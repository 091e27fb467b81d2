"""The lesson on cohorts: its visible code stands alone, and it tells shapes from amounts."""

from dataclasses import replace

import pytest
from designs import MUSCLES, cohort_study
from helpers import rerun, run_visible

SHAPES = "compares the shapes of the activations and not their amounts"


def test_the_visible_cells_alone_give_the_result_and_the_main_figure():
    names = run_visible("cohort")
    changes = names["tests"].query("contrast == 'change'").set_index("measure")
    by_hand = [names["effect"], names["low"], names["high"]]
    assert changes.loc["dmc", ["difference", "low", "high"]].tolist() == pytest.approx(by_hand)
    # Training shortens every burst, and leaves the normalised weights alone.
    assert names["low"] > 0
    assert (changes.filter(like="width", axis=0)["high"] < 0).sum() == 4
    assert (names["weights"]["p_fdr"] > 0.05).all()
    cohort = names["cohort"]
    reference = cohort.fits.query("group == 'usual care' and visit == 'pre'").index
    bars = [bar.get_height() for bar in names["figure"].axes[0].containers[0]]
    assert bars == pytest.approx(cohort.weights[reference, :, 0].mean(axis=0))


def report(study, **parameters):
    return rerun("cohort", study, n_synergies=3, n_restarts=1, n_permutations=300, **parameters)


def test_conditions_normalised_apart_are_said_to_compare_shapes_and_the_remedy_works():
    def weaker_calf(recording):
        gains = [[0.3 if muscle in ("SOL", "GM") else 1] for muscle in MUSCLES]
        is_heel = recording.name.endswith("heel")
        return replace(recording, data=recording.data * gains) if is_heel else recording

    study = cohort_study({"a": 8}, conditions=("flat", "heel")).map(weaker_calf)
    apart = report(study, base_condition="flat")
    assert apart.table("curves").empty  # the calf has been scaled up again
    for text in (apart.findings, apart.results):
        assert f"{SHAPES}. To compare amounts, set scale_within to person." in text
    assert "compare their shapes" in apart.captions
    for remedy in ({"scale_within": "person"}, {"scaling": "none"}):
        together = report(study, base_condition="flat", **remedy)
        at_its_peak = together.table("curves").query("synergy == 2 and start < 0.45 < end")
        assert at_its_peak["difference"].item() < 0
        assert "shapes" not in together.findings + together.results + together.captions


def test_visits_are_given_their_own_remedy_and_groups_none():
    visits = report(cohort_study({"a": 8}, ("pre", "post")), base_visit="pre")
    assert f"{SHAPES}. To compare amounts, set scaling to reference" in visits.findings
    assert SHAPES not in report(cohort_study({"a": 5, "b": 5}), reference_group="a").findings
