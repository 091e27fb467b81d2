"""The cohort chapter's report, on whole and on awkward designs."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from designs import cohort_study, sides
from helpers import rerun, run_cells
from PIL import Image
from scipy import stats

from synlib.cli import main
from synlib.io import write_study
from synlib.plot import cohort_measures

pytestmark = pytest.mark.filterwarnings("error")
QUICK = {"n_restarts": 1, "n_permutations": 200, "n_points": 51}
KEYS = ["participant", "group", "condition", "visit", "side"]


def wider(i, group, visit, condition, settings):
    if visit == "post" and i == 0:
        return None
    return settings | {"width": settings["width"] * (1.5 if (group, visit) == ("b", "post") else 1)}


@pytest.fixture(scope="module")
def study():
    ages = np.random.default_rng(0).normal(60, 8, 16).round()
    return cohort_study({"a": 8, "b": 8}, ("pre", "post"), effect=wider, age=ages)


def report(study, **parameters):
    chosen = {"reference_group": "a"} if study.groups[1:] else {}
    chosen |= {"base_visit": "pre"} if study.visits[1:] else {}
    run = rerun("cohort", study, **QUICK | chosen | parameters)
    assert not re.search(
        r"\bnan\b|\bNone\b| \.|\(\)", run.findings + run.methods + run.results + run.captions
    )
    return run


def test_the_results_give_the_numbers_of_the_table(study):
    run = report(study, primary="width_2", covariates="age", synergy_names="knee, calf, shin")
    change = run.table("tests").query("measure == 'width_2' and contrast == 'change'").iloc[0]
    said = re.search(
        r"From pre to post, the width of the calf synergy changed by .*?\(n = 7\) and .*?\(n = "
        r"8\), "
        r"a difference of (\S+) percentage points \(95% CI (\S+) to (\S+);",
        run.results,
    )
    assert list(map(float, said.groups())) == pytest.approx(
        100 * change[["difference", "low", "high"]].to_numpy(float), abs=0.05
    )
    assert "There were no usable data for P00 at post" in run.results
    assert "adjusted for age, the group × visit interaction was significant" in run.findings
    assert "age" in set(run.table("model")["term"])


def test_the_tables_have_the_columns_of_the_contract(study):
    run = report(study)
    columns = {
        "fits": "n_cycles n_synergies vaf1 vaf dmc similarity",
        "synergies": "synergy similarity centre width peak",
        "weights": "synergy channel weight",
        "activations": "synergy point activation",
        "vaf": "rank vaf",
    }
    for name, own in columns.items():
        assert {*KEYS, *own.split()} <= set(table := run.table(name))
        assert table[["condition", "side"]].isna().all(axis=None)
    assert {"contrast", "first", "second", "within", "start", "end", "p"} <= set(
        run.table("curves")
    )


def test_the_remaining_parameters_change_the_outcome(study, tmp_path):
    usual = report(study)
    assert set(
        report(study, base_visit="post").table("tests").query("contrast == 'visits'")["first"]
    ) == {"post"}
    assert len(report(study, visit="pre").table("fits")) == 16
    assert not usual.table("weight_tests")["p"].equals(
        report(study, n_permutations=300).table("weight_tests")["p"]
    )
    folder = str(sides(tmp_path))
    assert len(run_cells("cohort", data=folder, **QUICK).table("fits")) == 6
    assert set(run_cells("cohort", data=folder, side="left", **QUICK).table("fits")["side"]) == {
        "left"
    }


@pytest.mark.parametrize(
    ("sizes", "visits", "said"),
    [
        ({"a": 1}, ("",), "The DMC index: it needs a reference"),
        ({"a": 1}, ("pre", "post"), "at least two participants"),
        ({"a": 4}, ("",), "Tests: the study has no two groups"),
        ({"a": 4, "b": 1}, ("",), "The tests of b − a: a test needs at least two"),
        ({"a": 1, "b": 4}, ("pre", "post"), "The DMC index"),
        ({"a": 2, "b": 2}, ("pre", "post"), "a permutation test cannot reach"),
    ],
)
def test_a_small_study_gets_what_is_valid_and_is_told_the_rest(sizes, visits, said):
    run = report(cohort_study(sizes, visits))
    assert said in run.left_out
    assert "Synergy 1 was led by" in run.results
    assert len(run.table("fits")) == sum(sizes.values()) * len(visits)


def test_one_cycle_and_no_group_are_named():
    study = cohort_study(
        {"a": 3, "b": 4}, effect=lambda i, *rest: rest[-1] | {"n_strides": 1 if i == 1 else 3}
    )
    study = replace(study, participants=study.participants.assign(group=[*"aaabbb", None]))
    run = report(study)
    assert "1 fit (of P01) had only one cycle" in run.findings and "1 in no group" in run.findings
    assert set(run.table("tests")["n_second"]) == {3}


def test_a_run_writes_results_a_workbook_and_figures_for_print(tmp_path):
    study, out = cohort_study({"=1+1": 3}), tmp_path / "out"
    trials = [replace(t, participant=t.participant.replace("P", "0")) for t in study.trials]
    people = pd.DataFrame({"participant": ["000", "001", "002"], "group": "=1+1"})
    write_study(replace(study, trials=trials, participants=people), tmp_path / "study")
    assert (
        main(
            [
                "run",
                "cohort",
                "--data",
                str(tmp_path / "study"),
                "--out",
                str(out),
            ]
        )
        == 0
    )
    assert (out / "results.md").read_text(encoding="utf-8").startswith("# Results\n\nWe analysed 3")
    sheets = pd.read_excel(
        out / "tables.xlsx", None, engine="openpyxl", dtype={"participant": object}
    )
    assert set(sheets) == {path.stem for path in (out / "tables").iterdir()}
    assert sheets["fits"][["participant", "group"]].values.tolist()[0] == ["000", "=1+1"]
    assert sheets["fits"]["vaf1"].tolist() == pd.read_csv(out / "tables/fits.csv")["vaf1"].tolist()
    with Image.open(out / "figures/synergies.png") as image:
        assert (image.width, round(image.info["dpi"][0])) == (1980, 300)
    assert (out / "figures/synergies.pdf").read_bytes().startswith(b"%PDF")
    assert "tables.xlsx" in json.loads((out / "results.json").read_bytes())["outputs"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<h2>Change within a participant</h2>" in page
    assert "No two fits are identical" not in page and "Three measures say" in page


def compared(study, **parameters):
    return rerun("comparing", study, n_resamples=20, n_restarts=2, n_points=51, **parameters)


def test_comparing_tests_the_base_on_its_own_data():
    def stronger(i, group, visit, condition, settings):
        gain = [[1], [1], [3], [3], [1], [1]] if (group, condition) == ("b", "post") else 1
        return settings | {"weights": settings["weights"] * gain}

    study = cohort_study({"a": 4, "b": 4}, conditions=("pre", "post"), effect=stronger)
    both, alone = compared(study, base_condition="pre"), compared(study, condition="pre")
    pd.testing.assert_frame_equal(both.table("group_tests"), alone.table("group_tests"))
    assert both.headline["weights_p"] == alone.headline["weights_p"]


def test_comparing_sets_a_task_beside_the_base_in_the_same_people():
    def patients_return(i, group, visit, condition, settings):
        if group == "b":
            return settings | {"width": 0.12}
        return settings if condition == "pre" else None

    study = cohort_study({"a": 4, "b": 4}, conditions=("pre", "post"), effect=patients_return)
    centres = compared(study, base_condition="pre", n_synergies=3).table("centres")
    assert centres[["condition", "people"]].values.tolist() == [["pre", 4], ["post", 4]]
    before, after = centres.iloc[:, 1].str.extract(r"\((\d+)%")[0].astype(int)
    assert abs(before - after) <= 1


def test_comparing_rests_no_finding_on_a_centre_that_may_not_be_circular():
    def later(i, group, visit, condition, settings):
        return settings | {"n_strides": 1, "shift": settings["shift"] + 0.08 * (group == "b")}

    study = cohort_study({"a": 6, "b": 6}, effect=later).map(lambda r: replace(r, events=()))
    assert "the centre of" not in compared(study, n_synergies=3).findings
    assert "the centre of" in compared(study, n_synergies=3, cyclic=True).findings


def test_comparing_leaves_out_the_timing_of_a_leg_cut_at_the_others_events(tmp_path):
    def other_leg(i, group, visit, condition, settings):
        return settings | {"shift": 0.5 * (condition == "left")}

    run = compared(
        cohort_study({"a": 4}, conditions=("right", "left"), effect=other_leg),
        base_condition="right",
    )
    assert "in left: their cycles are out of step" in run.left_out
    assert run.table("timing").groupby("condition")["centre"].count()["left"] == 0
    folder = str(sides(tmp_path, ("strike", "other")))
    run = run_cells("comparing", data=folder, side="affected", cycle_event="strike", n_resamples=20)
    assert run.table("timing")["centre"].isna().all()


def test_a_primary_measure_that_cannot_be_tested_is_still_named():
    run = report(cohort_study({"a": 1, "b": 4}, ("pre", "post")), primary="dmc")
    assert "The primary measure was the DMC index. The DMC index could not be tested" in run.results
    assert "No measure was named" not in run.findings


def later_patients(lag):
    """Controls are seen once. Patients' bursts are `lag` later than theirs, and then later yet."""

    def effect(i, group, visit, condition, settings):
        if group == "b":
            return settings | {"shift": settings["shift"] + lag + 0.05 * (visit == "2")}
        return settings if visit == "1" else None

    study = cohort_study({"a": 4, "b": 9}, ("1", "2"), effect=effect)
    return report(study, base_visit="1", primary="centre_1", n_permutations=600)


def test_the_models_effect_of_group_is_that_of_scipys_t_test_at_baseline():
    run = later_patients(0)
    first = run.table("synergies").query("visit == 1 and synergy == 1").groupby("group").centre
    pooled = stats.ttest_ind(first.get_group("b"), first.get_group("a"))
    group = run.table("model").query("role == 'group'").iloc[0]
    assert group.estimate == pytest.approx(first.mean()["b"] - first.mean()["a"], abs=1e-5)
    assert group.p == pytest.approx(pooled.pvalue, rel=0.05)


def test_the_model_is_described_as_it_was_fitted_and_a_shift_in_both_directions():
    run = later_patients(0.04)
    assert "interaction" not in run.methods
    assert "the effect of group was significant and the effect of visit was sig" in run.findings
    assert all(f"was {way} " in run.findings for way in ("higher", "lower"))
    assert "at visit 2 than at visit 1" in run.findings


def test_the_model_finds_no_effect_of_group_between_twins():
    first_twin = {}

    def twins(i, group, visit, condition, settings):
        shared = first_twin.setdefault(i % 5, settings) | {"seed": settings["seed"]}
        return None if (group, visit) == ("a", "post") else shared

    study = cohort_study({"a": 5, "b": 5}, ("pre", "post"), effect=twins)
    run = report(study, primary="centre_1")
    group = run.table("model").query("role == 'group'").iloc[0]
    assert abs(group.estimate) < group.se  # twins differ by the noise of their recordings alone
    assert "the effect of group was not significant" in run.findings


def test_a_centre_near_the_end_of_the_cycle_is_drawn_at_one_place_in_every_panel(monkeypatch):
    def across_the_end(i, group, visit, condition, settings):
        later = 0.08 * ((group, visit) == ("b", "post"))
        return settings | {"shift": settings["shift"] + 0.15 + later}

    drawn, draw = [], cohort_measures.pairs
    monkeypatch.setattr(cohort_measures, "pairs", lambda *a: drawn.append(a[1]) or draw(*a))
    study = cohort_study({"a": 5, "b": 5}, ("pre", "post"), effect=across_the_end)
    run = report(study, primary="centre_3")
    [(a_pre, a_post)], [(b_pre, b_post)] = (panel[3] for panel in drawn[0])
    means = [own.mean() for own in (a_pre, a_post, b_pre, b_post)]
    assert np.subtract(means, means[0]) == pytest.approx([0, 0, 0, 8], abs=3)
    assert "round the end of the cycle" in run.captions


@pytest.mark.parametrize("cyclic", [None, True])
def test_times_are_not_compared_in_recordings_of_many_strides_and_no_events(cyclic):
    def longer(i, *rest):
        return rest[-1] | {"n_strides": 6}

    study = cohort_study({"a": 5, "b": 5}, effect=longer).map(lambda one: replace(one, events=()))
    run = report(study, cyclic=cyclic)
    assert "hold several cycles and have no events" in run.left_out
    assert not run.table("tests")["measure"].str.match("centre|peak").any()
    assert "Activation curves" not in run.findings + run.methods
    assert "Muscle weights did not differ" in run.findings
    assert "hold several cycles" in rerun("comparing", study, n_restarts=1).left_out


def test_scores_keep_their_spelling_and_a_missed_visit_is_said_once(tmp_path):
    study = cohort_study({"a": 6}, ("pre", "post"), ("slow", "fast"), effect=wider)
    write_study(study, tmp_path)
    people = pd.DataFrame({"participant": study.people, "Speed (m/s)": [3, 1, 4, 1.5, 9, 2]})
    people.assign(IKDC=range(6)).to_csv(tmp_path / "participants.csv", index=False)
    chosen = {"base_visit": "pre", "base_condition": "slow", "covariates": "speed (m/s), ikdc"}
    run = run_cells("cohort", data=str(tmp_path), **QUICK | chosen)
    assert "adjusted for Speed (m/s) and IKDC" in run.results
    assert set(run.table("correlations")["score"]) == {"Speed (m/s)", "IKDC"}
    assert "There were no usable data for P00 at post." in run.results
