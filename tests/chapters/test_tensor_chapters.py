"""The tensor chapters on the paper's design in small, and on what users bring instead."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from helpers import rerun, run_cells
from scipy import stats

from synlib import InputError, analysis, datasets, signals

pytestmark = pytest.mark.filterwarnings("error")
QUICK = {"rank": 2, "n_restarts": 1, "n_permutations": 2}


def lifting(study, **parameters):
    with mock.patch.object(datasets, "load", return_value=study):
        return run_cells("lifting_ncp", data="study", **QUICK | parameters)


def change(study, start, how):
    """Apply `how` to the recordings whose names start so."""
    return study.map(lambda r: how(r) if r.name.startswith(start) else r)


def times(recording, word, factor):
    return recording.with_data(
        recording.data * [[factor if word in c else 1] for c in recording.channels]
    )


def without(recording, *words):
    return recording.select([c for c in recording.channels if not c.startswith(words)])


@pytest.fixture(scope="module")
def small():
    return datasets.simulate_lifts(2, 1, 2, lost=0)


def test_the_whole_analysis_runs_around_a_failed_lift_a_lost_file_and_a_missing_score():
    study = datasets.simulate_lifts(3, 3, 5, older_grip=3, lost=0)
    study = change(study, "P02 heavy 3", lambda r: times(r, "velocity", 0))
    people = study.participants.assign(dexterity=[np.nan, *study.participants["dexterity"][1:]])
    run = lifting(replace(study, trials=study.trials[1:], participants=people))
    assert run.headline["shape"] == [12, 460, 2, 6, 5]
    assert "from P01 (1) and P02 (1)" in run.findings
    [fault] = run.table("quality").query("where == 'P02 heavy 3'")["problem"]
    assert "never lifts" in fault
    assert "P01, from the tests of 'dexterity'" in run.left_out
    assert run.headline["nested"]["accuracy"] == run.headline["unseen"]["group"] == 1
    trials, trends = run.table("factor_trial").set_index("trial"), run.table("trends")
    assert trends["slope"].tolist() == pytest.approx(
        [stats.theilslopes(trials[c])[0] for c in trials]
    )
    gripping = run.table("factor_channel").set_index("channel").loc["grip_right"].idxmax()
    assert trends.set_index("component")["slope"][gripping] < 0  # as planted
    claims = run.table("claims").query("evidence == 'simulation'").set_index("key")
    assert {"coupling", "dexterity", "classifier", "trend", "vaf", "unseen"} <= set(claims.index)
    assert set(claims["verdict"]) == {"not applicable"}
    r2 = run.table("exponentials").set_index("component")["r2"][gripping]
    assert f"for {gripping.replace('_', ' ')}, R² {r2:.2f}" in claims["this_run"]["exponential"]
    scores = run.table("factor_participant").set_index("participant")
    touch = people.set_index("participant")["tactile"][scores.index]
    r = max((stats.pearsonr(scores[c], touch).statistic for c in scores), key=abs)
    assert f"r = {r:.2f}".replace("-", "−") in claims["this_run"]["touch"]


def test_the_nested_score_is_that_of_a_search_inside_each_training_set():
    with mock.patch.object(analysis, "score_subsets", wraps=analysis.score_subsets) as spy:
        run = lifting(datasets.simulate_lifts(4, 4, 1, lost=0), rank=3, outcomes="age")
    svm, scores, groups = spy.call_args_list[0].args  # unrounded, since near ties abound

    def search(x, y):
        return analysis.score_subsets(svm, x, y, n_folds=5)["columns"][0]

    nested = analysis.validate(svm, scores, groups, select=search, n_folds=None)
    assert run.headline["nested"] == pytest.approx({"accuracy": nested.accuracy, "auc": nested.auc})


@pytest.mark.parametrize("chapter", ["ncp", "lifting_ncp"])
def test_two_jobs_give_the_tables_of_one(chapter, monkeypatch):
    study = datasets.simulate_lifts(3, 3, 2, lost=0.1)
    options = QUICK if chapter == "lifting_ncp" else {"n_points": 21, "n_restarts": 2}
    alone = rerun(chapter, study, **options)
    monkeypatch.setenv("SYNLIB_JOBS", "2")
    assert rerun(chapter, study, **options).files == alone.files


def test_a_lost_condition_and_an_unzeroed_grip_are_reported_by_name(small):
    study = change(small, "P03", lambda r: r.with_data(r.data + 0.3 * np.eye(16)[:, [8]]))
    trials = [t for t in study.trials if (t.participant, t.condition) != ("P02", "heavy")]
    run = lifting(replace(study, trials=trials))
    assert "A whole condition is missing for P02." in run.findings
    assert "In 4 trials of P03, the grip is over" in run.findings


def test_a_slope_that_carries_the_scale_is_not_set_beside_the_papers():
    run = lifting(datasets.simulate_lifts(1, 1, 3, lost=0), condition="heavy", rank=1)
    claims = run.table("claims").set_index("key")["this_run"]
    assert "falls in" in claims["trend"]
    assert "slope" not in claims["trend"]
    assert "try a higher rank" in run.findings


def test_three_groups_are_classified_without_an_auc_and_the_ungrouped_are_named():
    study = datasets.simulate_cohort([datasets.Group(name, 3) for name in "abcd"], n_strides=1)
    people = study.participants.assign(group=[*"aaabbbcccdd", None])
    run = lifting(replace(study, participants=people), rank=1)
    assert len(run.table("group_tests")) == 6
    assert run.table("subsets")["auc"].isna().all()
    assert "P12, from the comparisons" in run.left_out
    assert "P10 and P11, from the classifier" in run.left_out


def test_trials_that_are_cut_already_keep_their_forces(small):
    cut = small.map(
        lambda r: replace(signals.excerpt(without(r, "vel", "acc"), 0.3, 1.6), kinds={})
    )
    run = lifting(cut)
    assert "taken as already cut" in run.left_out
    assert "The load force" in run.left_out
    assert run.table("factor_channel")["channel"][:3].tolist() == [
        "grip_right",
        "grip_left",
        "AD_right",
    ]


def test_a_person_who_never_lifts_is_dropped_by_name(small):
    run = lifting(change(small, "P03", lambda r: times(r, "velocity", 0)))
    assert "Participant P03: no usable trial: the object never lifts" in run.left_out
    assert run.table("factor_participant")["participant"].tolist() == ["P01", "P02"]


def test_one_person_has_factors_and_no_tests_of_people(small):
    run = lifting(small.person("P01"))
    assert "only one participant" in run.left_out
    assert "tables/factor_participant.csv" not in run.files


@pytest.mark.parametrize(
    ("start", "how", "parameters", "cause"),
    [
        ("P02", lambda r: without(r, "APB_left"), {}, "P02.*'APB_left'"),
        ("P02", lambda r: without(r, "grip_left"), {}, "P02.*'grip_left'"),
        ("P01", lambda r: without(r, "grip"), {}, "P02.*'grip_left'"),
        ("P02", lambda r: times(r, "grip_left", -1), {}, "P02.*'grip_left' is signed"),
        ("P", lambda r: times(r, "velocity", 0), {}, "no trial is left.*never lifts"),
        ("P", lambda r: r, {"outcomes": "dextrity"}, "Did you mean 'dexterity'"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(small, start, how, parameters, cause):
    with pytest.raises(InputError, match=cause):
        lifting(change(small, start, how), **parameters)


@pytest.mark.parametrize("chapter", ["ncp", "lifting_ncp"])
def test_one_trial_is_refused_as_a_matrix(small, chapter):
    one = replace(small, trials=small.trials[:1])
    with (
        mock.patch.object(datasets, "load", return_value=one),
        pytest.raises(InputError, match="not a tensor"),
    ):
        run_cells(chapter, data="study")


def test_the_ncp_chapter_finds_the_planted_rank_and_tasks():
    with mock.patch.object(datasets, "load", return_value=datasets.simulate_terrains(4, 2).study):
        run = run_cells("ncp", data="study", scaling="none", n_points=41, n_restarts=2)
    assert run.headline["rank"] == 4
    calf = run.table("factor_channel").set_index("channel").loc["SOL"].idxmax()
    uses = run.table("factor_condition").set_index("condition")[calf]
    assert (uses / uses["level"]).tolist() == pytest.approx([1, 1.7, 0.5], rel=0.15)
