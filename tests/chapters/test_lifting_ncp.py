"""The lifting chapter's rules, on scores of the paper's design with and without its effects."""

from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from helpers import apply_rules, cohort, rerun, run_visible, too_often
from scipy import stats

from synlib import analysis, datasets
from synlib.publish.claims import Claims

pytestmark = pytest.mark.filterwarnings("error")
COMPONENTS = [f"component_{i}" for i in range(1, 5)]
CHANNELS = ["grip", "load", "AD", "ECR", "FCR", "APB"]
# A hard grip with forearm and thumb, the ordinary hold, the shoulder, and the thumb alone
WEIGHTS = [[9, 1, 0, 4, 2, 4], [3, 2, 0, 5, 4, 2], [1, 0.1, 8, 0, 1, 0], [0, 2, 0, 1, 1, 7]]
FALL = np.exp(-np.arange(10) / 2)
CLAIMS = datasets.reported("ye2024")["claims"]
JUDGED = {key for key, claim in CLAIMS.items() if "rule" in claim}


def design(seed, *, n=(13, 16), age=0, dexterity=0, grip=0, touch=0, fall=0, weights=WEIGHTS):
    """Return what the rules start from. `age` is the groups' difference in SDs, by component.

    `dexterity`, `grip` and `touch` are correlations with the first component's own variation.
    """
    rng, older = np.random.default_rng(seed), np.repeat([0, 1], n)
    names = pd.Index([f"P{i}" for i in range(len(older))], name="participant")
    variation = rng.standard_normal((len(older), 4))
    scores = pd.DataFrame(variation + np.outer(older, np.ones(4) * age), names, COMPONENTS)

    def following(r):
        return r * variation[:, 0] + np.sqrt(1 - r**2) * rng.standard_normal(len(older))

    table = pd.DataFrame({"group": np.where(older, "OA", "YA")}, names).assign(
        age=np.where(older, rng.normal(71, 7, len(older)), rng.uniform(18, 28, len(older))),
        pegboard=following(dexterity),
        SW=following(touch),
    )
    x, y = np.c_[np.ones(len(older)), scores], table[["age", "pegboard"]]
    hat = x @ np.linalg.pinv(x)
    by_trial = 5 + rng.standard_normal((10, 4)) + np.outer(FALL, [fall, 0, 0, 0])
    return {
        "study": SimpleNamespace(simulated=False),
        "k": 4,
        "several": True,
        "sensors": SimpleNamespace(grip=["grip"], loads=["load"]),
        "muscles": CHANNELS[2:],
        "weights": pd.DataFrame(np.transpose(weights), CHANNELS, COMPONENTS),
        "tables": {"trial": pd.DataFrame(by_trial, range(1, 11), COMPONENTS)},
        "changes": pd.DataFrame(rng.normal([-fall, 0, 0, 0], 1, scores.shape), names, COMPONENTS),
        "vaf_of_four": rng.normal(0.6, 0.05, len(older)),
        "scores": scores,
        "participants": table,
        "labels": table["group"],
        "wanted": ["age", "pegboard", "SW"],
        "grip_ratios": pd.Series(2.5 + 0.4 * following(grip), names),
        "predicted": y - (y - hat @ y.to_numpy()).div(1 - np.diag(hat), axis=0),  # leaving one out
        "picked": {"accuracy": 1},
        "fair": {"accuracy": 1},
    }


def verdicts(names):
    return apply_rules("lifting_ncp", "ye2024", **names)


def reasons(names):
    claims = Claims("ye2024", SimpleNamespace(simulated=False))
    verdicts(names | {"claims": claims})
    return claims.table().set_index("key")["why"]


STRONG = {"n": (60, 60), "age": [2, -2, -2, 0], "dexterity": -0.9, "grip": 0.9, "fall": 40}


def test_no_rule_is_passed_by_noise():
    runs = [verdicts(design(seed, touch=0.3)) for seed in range(100)]
    assert set(runs[0]) == JUDGED
    assert too_often(runs) == {}


def test_a_claim_is_not_passed_when_just_one_of_its_parts_is_missing():
    runs = []
    for seed in range(40):
        # Two components differ, and not three. The first follows age and grip, but not dexterity.
        # Age doubles its variance, which brings its correlation with touch down to the margin.
        names = design(seed, n=(200, 200), age=[2, 2, 0, 0], grip=0.9, touch=0.3 * 2**0.5, fall=40)
        # The pooled factor falls in a straight line, but the participants go both ways.
        trial = names["tables"]["trial"]
        trial["component_1"] = trial["component_2"] - 3 * np.arange(10)
        names["changes"]["component_1"] += 40
        run = verdicts(names)
        assert run["grip"] == run["classifier"] == "supported"
        keys = ("coupling", "three", "touch", "trend", "exponential")
        runs.append({key: run[key] for key in keys})
    assert too_often(runs) == {}


def test_every_rule_is_passed_by_a_strong_effect():
    names = design(0, **STRONG | {"n": (300, 300)})
    names["vaf_of_four"] += 0.1
    assert verdicts(names) == dict.fromkeys(JUDGED, "supported")
    assert not reasons(names)[list(JUDGED - {"vaf"})].any()
    assert "eight muscles" in reasons(names)["vaf"]


def test_reversed_effects_are_contradicted():
    names = design(0, n=(100, 100), age=-1, dexterity=0.9, grip=0.9, touch=0.9, fall=-40)
    names["scores"] += names["scores"][["component_1"]].to_numpy()  # so that all four are reversed
    names["vaf_of_four"] -= 0.1
    run = verdicts(names)
    wrong = {key for key, verdict in run.items() if verdict == "contradicted"}
    assert wrong == {"coupling", "grip", "dexterity", "touch", "vaf"}
    assert run["older"] == run["trend"] == run["exponential"] == "inconclusive"


@pytest.mark.parametrize(
    "change",
    [
        {"weights": [WEIGHTS[2], *WEIGHTS[1:]]},  # it is the shoulder that follows age
        {"weights": [[9, 1, 0, 0, 0, 4], *WEIGHTS[1:]]},  # or the thumb alone
        {"weights": [[9, 1, 0, 0.01, 0, 0.01], *WEIGHTS[1:]]},  # or force with hardly any muscle
        {"weights": [[2, 2, 0, 4, 2, 4], *WEIGHTS[1:]]},  # or an economical grip
        {"grip": 0},  # its ratio is above the median, but those who use it grip no harder
        {"age": [0, 2, 0, 0]},  # one component follows age, and another dexterity
    ],
)
def test_the_main_finding_needs_all_its_parts_in_one_component(change):
    run = verdicts(design(0, **STRONG | change))
    assert (run["older"], run["dexterity"]) == ("supported", "supported")
    assert run["coupling"] == "inconclusive"


def test_one_outlier_does_not_make_the_link_with_dexterity():
    names = design(0)
    names["scores"].iloc[-1, 0] = 20
    names["participants"].loc["P28", "pegboard"] = -20
    assert verdicts(names)["dexterity"] == "inconclusive"


def test_a_large_p_does_not_show_that_touch_plays_no_part():
    names = design(0)
    table, x = names["participants"], np.c_[np.ones(29), names["scores"]]
    table["SW"] -= x @ np.linalg.lstsq(x, table["SW"])[0]  # every r is zero
    assert verdicts(names)["touch"] == "inconclusive"


def test_data_that_cannot_bear_on_a_claim_say_why():
    children = design(0, **STRONG)
    children["participants"]["age"] /= 5
    assert "ages are not" in reasons(children)["coupling"]
    assert not reasons(children)["trend"]
    by_sex = design(0, **STRONG)
    by_sex["labels"] = pd.Series(["F", "M"] * 60, by_sex["labels"].index)
    assert "not a young and an older" in reasons(by_sex)["classifier"]
    assert not reasons(by_sex)["coupling"]
    numbered = design(0, **STRONG)
    numbered["weights"].index = ["grip", "load", *(muscles := ["m1", "m2", "m3", "m4"])]
    assert "not named" in reasons(numbered | {"muscles": muscles})["coupling"]
    timed = design(0, **STRONG) | {"wanted": ["age", "pegboard_time"]}
    timed["participants"]["pegboard_time"] = -timed["participants"]["pegboard"]
    assert "higher is better" in reasons(timed | {"predicted": pd.DataFrame()})["dexterity"]


def test_walking_bears_on_no_claim_and_its_report_says_nothing_of_forces():
    study = replace(cohort(3, 3), simulated=False)
    run = rerun("lifting_ncp", study, rank=1, n_restarts=1, n_permutations=1)
    claims = run.table("claims").query("evidence == 'other real data'")
    assert len(claims) > 3
    assert set(claims["verdict"]) == {"not applicable"}
    assert "force" not in run.methods


@pytest.fixture(scope="module")
def lesson():
    study = datasets.simulate_lifts(4, 4, 3, older_grip=3, lost=0)
    with mock.patch.object(datasets, "simulate_lifts", return_value=study):
        return run_visible("lifting_ncp")


def test_the_visible_cells_give_the_result_and_its_figure(lesson):
    gripping = lesson["weights"].loc["grip_right"].idxmax()
    assert lesson["tests"].set_index("measure")["p_bonferroni"][gripping] < 0.05
    assert lesson["links"].loc[gripping, "harder grip"] == "supported"
    grip = lesson["tensor"].data[:2].mean(axis=(0, 1, 2))  # participants × trials
    measured = grip[:, 2] - grip[:, :2].mean(axis=1)
    assert np.corrcoef(lesson["changes"][gripping], measured)[0, 1] > 0.9
    assert len(lesson["figure"].axes) == 4 * 5
    by_library = lesson["subsets"].set_index("columns")["accuracy"].to_dict()[0,]
    assert np.mean(lesson["right"]) == by_library


def test_the_quick_search_of_noise_agrees_with_the_full_one(lesson):
    rng, truth = np.random.default_rng(0), np.repeat([0, 1], [13, 16])
    for _ in range(5):
        features = rng.standard_normal((29, 4)) + 0.5 * truth[:, None]
        most = round(29 * analysis.score_subsets(lesson["svm"], features, truth)["accuracy"][0])
        assert [lesson["reaches"](features, truth, most + more) for more in (0, 1)] == [True, False]


def test_the_intervals_and_the_power_agree_with_scipy_and_with_simulation(lesson):
    rng = np.random.default_rng(0)
    x, noise = rng.standard_normal((2, 4000, 28))
    result = stats.pearsonr(x, -0.5 * x + np.sqrt(0.75) * noise, axis=1)
    low, high = result.confidence_interval(1 - 0.05 / 4)
    assert lesson["interval"](result.statistic[0], 28) == pytest.approx([low[0], high[0]])
    assert lesson["power"]["dexterity"][29] == pytest.approx(np.mean(high < 0), abs=0.04)
    older = np.repeat([0, 1], [13, 16])
    scores = rng.standard_normal((2000, 29, 4))
    scores[..., 0] += np.sqrt(2) * stats.norm.ppf(0.83) * older
    centred, y = scores - scores.mean(axis=1, keepdims=True), stats.zscore(older)
    r2 = np.mean((centred @ np.linalg.pinv(centred) @ y) ** 2, axis=1)
    found = np.mean(r2 / 4 / ((1 - r2) / 24) > stats.f.isf(0.05, 4, 24))
    assert lesson["power"]["classifier"][29] == pytest.approx(found, abs=0.04)
