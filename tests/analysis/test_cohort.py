"""A cohort's fits and tests, on designs whose answers are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from designs import MUSCLES, WEIGHTS, cohort_study, envelopes, sides, sit_to_stand, walking
from scipy import stats
from statsmodels.stats.multitest import multipletests

from synlib import InputError, Study, analysis, read_study
from synlib.core import Trial

pytestmark = pytest.mark.filterwarnings("error")
VISITS = ("pre", "post")


def fitted(study, recipe=None, **options):
    recipe = analysis.Recipe(**{"scale_within": "condition", "n_points": 51} | (recipe or {}))
    chosen = {"reference_group": "a"} if study.groups[1:] else {}
    chosen |= {"base_visit": "pre"} if study.visits[1:] else {}
    prepared = analysis.prepare_cohort(study, recipe)
    return analysis.fit_cohort(prepared, **{"n_restarts": 2, "n_synergies": 3} | chosen | options)


def row(tests, measure, contrast, within=""):
    [found] = tests.query(
        "measure == @measure and contrast == @contrast and within == @within"
    ).itertuples()
    return found


def treatment(i, group, visit, condition, settings):
    """After it, the second group's bursts are wider and VL joins the calf. Two drop out."""
    if visit == "post" and i in (0, 9):
        return None
    if (group, visit) == ("b", "post"):
        weights = settings["weights"] + 0.5 * np.outer(np.arange(6) == 0, [0, 1, 0])
        return settings | {"width": 1.4 * settings["width"], "weights": weights}
    return settings


@pytest.fixture(scope="module")
def trial():
    ages = np.random.default_rng(0).normal(60, 8, 18)
    return fitted(cohort_study({"a": 9, "b": 9}, VISITS, effect=treatment, age=ages))


def test_each_contrast_agrees_with_scipy_on_the_right_participants(trial):
    wide = trial.fits.pivot(index=["group", "participant"], columns="visit", values="vaf1")
    a, b, tests = wide.loc["a"], wide.loc["b"], trial.tests()
    changes = [(own["post"] - own["pre"]).dropna() for own in (b, a)]
    expected = {
        ("groups", "pre"): (stats.ttest_ind(b["pre"], a["pre"], equal_var=False), 9),
        ("visits", "b"): (stats.ttest_rel(b.dropna()["post"], b.dropna()["pre"]), 8),
        ("change", "post"): (stats.ttest_ind(*changes, equal_var=False), 8),
    }
    for where, (theirs, n) in expected.items():
        ours = row(tests, "vaf1", *where)
        assert (ours.p, ours.low, ours.high) == pytest.approx(
            (theirs.pvalue, *theirs.confidence_interval())
        )
        assert (ours.n_first, ours.n_second) == (n, n)


def test_holm_covers_the_table_or_the_primary_measures_alone(trial):
    every, planned = trial.tests().dropna(subset="p"), trial.tests(" DMC, width")
    assert every["p_holm"].to_numpy() == pytest.approx(multipletests(every["p"], method="holm")[1])
    chosen = planned.dropna(subset="p_holm")
    assert set(chosen["measure"]) == {"dmc", "width_1", "width_2", "width_3"}
    assert chosen["p_holm"].to_numpy() == pytest.approx(
        multipletests(chosen["p"], method="holm")[1]
    )


def test_the_effect_is_found_where_it_was_put_and_nowhere_else(trial):
    tests, curves = trial.tests(), trial.curve_tests(1000).query("p_fdr < 0.05")
    assert row(tests, "width_3", "change", "post").p_holm < 0.05
    assert (tests.query("within in ('pre', 'a')")["p_holm"].dropna() > 0.05).all()
    assert {"b", "post"} == set(curves["within"])
    flanks = curves.query("synergy == 3 and contrast == 'change' and difference > 0")
    assert all(((flanks["start"] <= at) & (flanks["end"] >= at)).any() for at in (0.68, 0.92))
    best = (
        trial.weight_tests(1000)
        .query("contrast == 'change' and p < 0.05")
        .nlargest(1, "difference")
    )
    assert best[["synergy", "channel"]].values.tolist() == [[2, "VL"]]


def test_the_index_and_the_similarity_leave_nothing_to_the_participant_themselves(trial):
    fits = trial.fits
    reference = fits.query("group == 'a' and visit == 'pre'")
    index = 100 + 10 * (reference["vaf1"].mean() - fits["vaf1"]) / reference["vaf1"].std()
    assert fits["dmc"].to_numpy() == pytest.approx(index)
    for i, name in fits["participant"].items():
        others = trial.weights[reference.index[reference["participant"] != name]].mean(axis=0)
        cosines = analysis.match_synergies(others, trial.weights[i])
        assert list(cosines.second) == [0, 1, 2]
        assert fits["similarity"][i] == pytest.approx(cosines.cosines.mean())
    peaks = trial.measures.loc[reference.index, ["peak_1", "peak_2", "peak_3"]].mean()
    assert peaks.to_numpy() == pytest.approx([0.15, 0.45, 0.8], abs=0.02)


def test_the_model_uses_drop_outs_and_finds_the_interaction(trial):
    model = trial.model("width_1", "age").set_index("role")
    assert (model["n_participants"].iloc[0], model["n_fits"].iloc[0]) == (18, 34)
    change = row(trial.tests(), "width_1", "change", "post").difference
    assert model.loc["interaction", "estimate"] == pytest.approx(change, rel=0.05)
    assert model.loc["interaction", "p"] < 1e-4 < 0.05 < model.loc["visit", "p"]


def test_stability_tells_change_from_noise(trial):
    means = trial.stability().groupby("group")[["similarity", "split_half", "vaf_lost"]].mean()
    assert means.loc["a", "similarity"] == pytest.approx(means.loc["a", "split_half"], abs=0.002)
    assert means.loc["b", "similarity"] < means.loc["b", "split_half"] - 0.01
    assert means.loc["b", "vaf_lost"] > 3 * means.loc["a", "vaf_lost"] > 0


def test_matching_makes_no_difference_out_of_nothing():
    """A synergy too many is noise, and is matched by luck. `benchmarks/levels.py` runs more."""
    rejected = []
    for seed in range(40):
        study = cohort_study({"a": 6, "b": 6}, seed=seed)
        cohort = fitted(study, {"screen": False, "n_points": 21}, n_synergies=4, n_restarts=1)
        tests = cohort.tests()
        found = (
            cohort.curve_tests(924),
            cohort.weight_tests(924),
            tests.query("measure == 'similarity'"),
        )
        rejected.append(
            [*((own["p"] < 0.05).any() for own in found), (tests["p_holm"] < 0.05).any()]
        )
    assert np.sum(rejected, axis=0).max() <= stats.binom.ppf(0.995, 40, 0.05)
    assert np.sum(rejected) > 0


@pytest.mark.parametrize("factor", ["visit", "condition"])
def test_baseline_tests_are_the_same_with_or_without_the_later_files(factor):
    def stronger(i, group, visit, condition, settings):
        gain = [[1], [1], [3], [3], [1], [1]] if (group, visit + condition) == ("b", "post") else 1
        return settings | {"weights": settings["weights"] * gain}

    study = cohort_study({"a": 5, "b": 5}, effect=stronger, **{f"{factor}s": VISITS})
    alone = replace(study, trials=[t for t in study.trials if getattr(t, factor) == "pre"])
    options = {f"base_{factor}": "pre", "n_synergies": None}
    both, first = fitted(study, **options).tests(), fitted(alone, **options).tests()
    columns = ["measure", "difference", "p"]
    pd.testing.assert_frame_equal(
        both.query("within == 'pre'")[columns].reset_index(drop=True), first[columns]
    )


def test_drop_outs_show_no_change_that_nobody_had():
    def wide_ones_return(i, group, visit, condition, settings):
        return settings | {"width": (0.05, 0.12)[i % 2]} if visit == "pre" or i % 2 else None

    tests = fitted(cohort_study({"a": 12}, VISITS, effect=wide_ones_return)).tests()
    assert set(tests["n_first"]) == set(tests["n_second"]) == {6}
    assert tests.query("measure.str.startswith('width')")["difference"].abs().max() < 0.01


@pytest.mark.parametrize("seen_at", ["pre", "once", ""])
def test_controls_seen_once_are_set_against_each_later_visit(seen_at):
    study = cohort_study({"a": 4, "b": 4, "c": 4}, VISITS, ("walk", "stairs"))
    trials = [
        replace(t, visit=seen_at) if t.participant < "P04" else t
        for t in study.trials
        if t.participant >= "P04" or t.visit == "pre"
    ]
    cohort = fitted(replace(study, trials=trials), base_condition="walk")
    tests, fits = cohort.tests().query("measure == 'vaf1'"), cohort.fits
    later = tests.query("contrast == 'to_reference' and second == 'b' and within == 'stairs, post'")
    means = fits.query("condition == 'stairs'").groupby(["group", "visit"])["vaf1"].mean()
    assert later["difference"].item() == pytest.approx(means["b", "post"] - means["a", seen_at])
    assert fits.query("group == 'a'").groupby("condition")["dmc"].mean().tolist() == pytest.approx(
        [100] * 2
    )
    assert (
        tests.query("contrast == 'change'")[["first", "second"]].values.tolist() == [["b", "c"]] * 2
    )
    assert "conditions" not in set(cohort.tests().query("measure == 'dmc'")["contrast"])
    terms = cohort.model("vaf1").query("within == 'walk'")["term"].tolist()
    assert "post − pre, in b" in terms and "(c − b) × (post − pre)" in terms


def test_times_that_straddle_the_cycles_end_are_close_together():
    def at_the_seam(i, group, visit, condition, settings):
        return settings | {"shift": settings["shift"] + (0.18 if visit == "pre" else 0.22)}

    cohort = fitted(cohort_study({"a": 6}, VISITS, effect=at_the_seam))
    differences = cohort.tests().query("measure.str.startswith('centre')")["difference"]
    assert differences.tolist() == pytest.approx([0.04] * 3, abs=0.01)  # half a sample


def test_without_events_centres_and_widths_wait_for_cyclic():
    study = cohort_study({"a": 3, "b": 3}, effect=lambda *given: given[-1] | {"n_strides": 1})
    study = study.map(lambda recording: replace(recording, events=()))
    unknown = fitted(study)
    assert unknown.tables()["synergies"][["centre", "width"]].isna().all(axis=None)
    assert not unknown.tests()["measure"].str.match("centre|width").any()
    with pytest.raises(InputError, match="-p cyclic true"):
        unknown.tests("centre_1")
    linear = fitted(study, {"cyclic": False})
    expected = analysis.centre_of_activity(linear.activations, cyclic=False)
    assert linear.tables()["synergies"]["centre"].to_numpy() == pytest.approx(expected.ravel())


def test_each_side_is_cut_at_its_own_events_and_labelled_by_its_role(tmp_path):
    study = read_study(sides(tmp_path))
    both = fitted(study)
    counts = both.fits.set_index(["participant", "side"])["n_synergies"].unstack()
    assert counts[["affected", "unaffected"]].values.tolist() == [[2, 3], [2, 3], [3, 3]]
    assert both.measures["peak_3"].to_numpy() == pytest.approx(0.8, abs=0.04)
    assert row(both.tests(), "centre_3", "sides").first == "unaffected"
    one = fitted(study, {"side": "affected"}).fits
    assert one["vaf1"].tolist() == pytest.approx(
        both.fits.query("side == 'affected'")["vaf1"].tolist()
    )
    with pytest.raises(InputError, match="only the chapter cohort"):
        analysis.prepare(study, analysis.Recipe(side="both"))


@pytest.mark.parametrize("label", ["strike", "Right Foot Strike"])
@pytest.mark.parametrize("roles", [False, True])
def test_legs_cut_at_one_legs_events_are_not_compared_in_time(tmp_path, label, roles):
    study = read_study(sides(tmp_path, (label, "other")))
    study = study if roles else replace(study, participants=study.participants[["participant"]])
    tests = fitted(study, {"cycle_event": label}).tests()
    assert not tests["measure"].str.match("centre|peak").any()
    assert row(tests, "width_3", "sides").n_first == 3


def test_one_participant_half_a_cycle_out_loses_only_their_own_timing():
    cohort = fitted(
        cohort_study({"a": 5, "b": 5}, effect=lambda i, *rest: rest[-1] | {"shift": 0.5 * (i == 7)})
    )
    tests = cohort.tests()
    assert (row(tests, "centre_1", "groups").n_second, row(tests, "vaf1", "groups").n_second) == (
        4,
        5,
    )


@pytest.mark.parametrize("level", [0, 0.01])
@pytest.mark.parametrize("factor", ["visit", "condition"])
def test_an_amplifier_that_was_off_once_costs_only_that_fit(level, factor):
    trials = []
    for i, when in np.ndindex(4, 2):
        recording = walking(4, f"{i}{when}", 400, seed=2 * i + when)
        if (i, when) == (2, 1):
            recording = recording.with_data(
                level * np.random.default_rng(0).normal(size=recording.data.shape)
            )
        trials.append(Trial.of(recording, f"P{i}", **{factor: VISITS[when]}))
    cohort = fitted(Study("s", trials), **{f"base_{factor}": "pre"})
    assert cohort.fits.groupby("participant").size().tolist() == [2, 2, 1, 2]
    assert cohort.weights.shape[1] == len(MUSCLES)
    assert cohort.tables()["flow"][["n_recorded", "n_analysed", "left_out"]].values.tolist()[1] == [
        4,
        3,
        "P2",
    ]


def test_n_cycles_holds_for_each_fit():
    cohort = fitted(
        cohort_study({"a": 2}, conditions=VISITS), {"n_cycles": 2}, base_condition="pre"
    )
    assert set(cohort.fits["n_cycles"]) == {2}


def test_a_poor_match_is_counted_and_kept():
    odd = np.c_[WEIGHTS[:, :2], [1, 0, 0, 1, 0, 0]] + 0.02
    odd[4:, 1] = 0.7
    study = cohort_study(
        {"a": 4, "b": 4}, effect=lambda i, *rest: rest[-1] | ({"weights": odd} if i == 6 else {})
    )
    cohort = fitted(study)
    assert cohort.fits.loc[cohort.fits["n_poor"] > 0, "participant"].tolist() == ["P06"]
    found = row(cohort.tests(), "width_3", "groups")
    assert (found.n_second, found.n_poor) == (4, 1)


def test_scores_go_with_their_own_visit_and_group():
    rng = np.random.default_rng(0)
    scores = {"speed": rng.normal(size=22), "speed_post": rng.normal(size=22)}
    cohort = fitted(cohort_study({"a": 11, "b": 11}, VISITS, **scores))
    table = cohort.correlations("vaf1")
    assert table.groupby("score")["visit"].unique().map(list).to_dict() == {
        "speed": ["pre"],
        "speed_post": ["post"],
    }
    theirs = stats.spearmanr(
        scores["speed_post"][11:], cohort.fits.query("group == 'b' and visit == 'post'")["vaf1"]
    )
    assert table.iloc[-1][["rho", "p"]].tolist() == pytest.approx(list(theirs))


def test_covariates_that_are_missing_confounded_or_mistyped():
    scores = {"age": [np.nan, *range(50, 61)], "site": list("xxxxxxyyyyyy"), "sex": [*"FfMM" * 3]}
    cohort = fitted(cohort_study({"a": 6, "b": 6}, mass=["70", "heavy"] * 6, **scores))
    model = cohort.model("vaf1", "age,sex")
    assert model["term"].tolist() == ["intercept", "b − a", "age", "sex: M − F"]
    assert model["note"][0].endswith("P00") and model["n_participants"][0] == 11
    assert "'site: y − x' cannot be told apart" in cohort.model("vaf1", "site")["note"].item()
    for name, message in {"mass": "and also 'heavy'", "aeg": "Did you mean 'age'"}.items():
        with pytest.raises(InputError, match=message):
            cohort.model(covariates=name)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"reference_group": None, "base_visit": None},
            "(?s)reference_group is not set.*base_visit is not set",
        ),
        ({"base_visit": "per"}, "Did you mean 'pre'"),
        ({"base_condition": "walk"}, "no base_condition 'walk'"),
        ({"n_synergies": 7}, "there are 6 muscles"),
        ({"synergy_names": "x,y"}, "2 distinct names, but everyone is fitted with 3"),
    ],
)
def test_a_choice_that_is_missing_or_misspelt_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        fitted(cohort_study({"a": 2, "b": 2}, VISITS), **options)


def test_an_empty_visit_among_named_ones_is_refused():
    study = cohort_study({"a": 2}, VISITS)
    study = replace(study, trials=[*study.trials, Trial.of(envelopes("stray"), "P00")])
    with pytest.raises(InputError, match="the visit of stray is empty"):
        fitted(study)


def test_the_order_of_the_files_does_not_matter():
    study = cohort_study({"a": 4, "b": 4}, VISITS)
    tests = [fitted(replace(study, trials=study.trials[::way])).tests() for way in (1, -1)]
    pd.testing.assert_frame_equal(*tests)


@pytest.mark.parametrize(
    ("usual", "rare", "doubted"),
    [
        ("post", "psot", True),
        ("control", "contol", True),
        ("follow-up", "followup", True),
        ("pre", "per", True),
        ("week 1", "week 2", False),
        ("group A", "group B", False),
        ("female", "male", False),
        ("CP II", "CP III", False),
        ("1.5", "15", False),
    ],
)
def test_a_level_that_looks_misspelt_is_warned_of_by_name(usual, rare, doubted):
    study = cohort_study({usual: 4, rare: 1})
    visits = [replace(t, visit=rare if t.participant == "P04" else usual) for t in study.trials]
    notes = " ".join(
        analysis.prepare_cohort(replace(study, trials=visits), analysis.Recipe()).notes
    )
    for factor in ("group", "visit"):
        assert (
            f"The {factor} '{rare}' of P04 may be a misspelling of '{usual}'" in notes
        ) == doubted


@pytest.mark.parametrize(("resting", "n_left"), [(range(4), 6), ([2], 5)])
def test_a_muscle_at_rest_in_a_task_is_kept_and_one_dead_lead_is_not(resting, n_left):
    trials = []
    for i, task in np.ndindex(4, 2):
        recording = walking(4, f"{i}{task}", 400, seed=2 * i + task)
        if task and i in resting:
            noise = 0.002 * np.random.default_rng(i).normal(size=recording.n_samples)
            recording = recording.with_data(np.vstack([noise, recording.data[1:]]))
        trials.append(Trial.of(recording, f"P{i}", ("walk", "glide")[task]))
    prepared = analysis.prepare_cohort(Study("s", trials), analysis.Recipe())
    assert len(prepared.channels) == n_left
    assert set(prepared.log["channel"]) == {"VL"}


def test_a_shift_of_half_a_cycle_in_one_synergy_is_not_averaged_away():
    """Some participants' shifts are just over half a cycle, and others' just under."""
    design = fitted(cohort_study({"a": 8, "b": 8}, VISITS))._design
    jitter = np.random.default_rng(0).normal(0, 0.02, len(design.cells))
    times = (0.45 + jitter + [0.5 * (cell[::2] == ("b", "post")) for cell in design.cells]) % 1
    for own in design.comparisons:
        first, second = own.samples(times, circular=True)
        expected = 0.5 * (own.within in ("b", "post"))
        assert abs(second.mean() - first.mean()) == pytest.approx(expected, abs=0.03)
        assert max(first.std(), second.std()) < 0.05


def test_peaks_at_both_ends_are_neither_tested_nor_modelled_until_cyclic_is_set():
    def at_the_seam(i, group, visit, condition, settings):
        return settings | {"n_strides": 1, "shift": (0.17, 0.23)[i % 2] * (group == "b")}

    study = cohort_study({"a": 5, "b": 6}, effect=at_the_seam, age=range(11))
    cohort = fitted(study.map(lambda recording: replace(recording, events=())))
    assert "peak_3" not in set(cohort.tests()["measure"])
    assert cohort.model("peak_3", "age")["p"].isna().all()
    assert cohort.correlations("peak_3")["group"].tolist() in ([], ["a"])


def test_a_group_term_names_both_visits_where_they_differ():
    study = cohort_study({"a": 4, "b": 4}, VISITS)
    trials = [t for t in study.trials if t.participant >= "P04" or t.visit == "post"]
    assert "b (pre) − a (post)" in set(fitted(replace(study, trials=trials)).model()["term"])


@pytest.mark.parametrize(("cells", "doubted"), [("LRL LLRL", "P03"), ("    LLRL", None)])
def test_an_empty_affected_side_is_doubted_in_a_patient_and_not_in_controls(cells, doubted):
    study = cohort_study({"a": 4, "b": 4}, affected_side=[cell.strip() for cell in cells])
    trials = [replace(t, side=side) for t in study.trials for side in ("left", "right")]
    notes = " ".join(
        analysis.prepare_cohort(replace(study, trials=trials), analysis.Recipe()).notes
    )
    assert ("unlike the rest of that group" in notes) == bool(doubted)
    assert not doubted or f"given for {doubted}, unlike" in notes


def test_movements_cut_from_start_to_start_get_a_warning_and_an_mvc_its_remedy(tmp_path):
    study = read_study(sit_to_stand(tmp_path))
    recipe = analysis.Recipe(cycle_event="start", condition="rise")
    assert "an end that is not used: 'end'" in analysis.prepare_cohort(study, recipe).notes[0]
    assert analysis.prepare_cohort(study, replace(recipe, end_event="end")).log.empty
    with pytest.raises(InputError, match="-p reference_condition MVC"):
        analysis.prepare_cohort(study, replace(recipe, condition=None))
