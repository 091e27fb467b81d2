from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from helpers import cohort
from scipy import stats

from synlib import InputError, analysis, signals
from synlib.analysis import Choices, Recipe, Reference, prepare, summarise_choices, vary_choices

GRID = Choices(
    lowpass_hz="4,10",
    scaling="max,variance",
    cycles="concatenated,averaged",
    muscles="all,TA+SOL+VL+BF",
    vaf="uncentred,grand_mean",
    rule="threshold_or_gain,line",
)


@pytest.fixture(scope="module")
def prepared():
    return prepare(cohort(3, 3, n_strides=4, merging=0.5), Recipe())


@pytest.fixture(scope="module")
def tables(prepared):
    return summarise_choices(vary_choices(prepared, GRID), "g0")


def test_every_combination_has_one_row_and_the_baseline_is_first(tables):
    people, table = tables
    assert len(table.drop_duplicates(list(GRID.lists))) == len(GRID) == 64 == len(people) / 6
    assert table.iloc[0][list(GRID.lists)].tolist() == [own[0] for own in GRID.lists.values()]
    assert table["similarity"][0] == pytest.approx(1)


@pytest.mark.parametrize(("hz", "scaling"), [(4, "max"), (10, "variance")])
def test_a_row_is_what_the_dmc_chapter_gives_with_those_settings(prepared, tables, hz, scaling):
    alone = prepare(prepared.study, Recipe(lowpass_hz=hz, scaling=scaling))
    expected = analysis.score_people(alone, Reference.of(alone, "g0"))
    people, table = (
        t.query(
            "lowpass_hz == @hz and scaling == @scaling", local_dict={"hz": hz, "scaling": scaling}
        )
        for t in tables
    )
    assert people["dmc"][:6].tolist() == pytest.approx(expected["dmc"].tolist(), abs=0.01)
    assert people["n_synergies"][:6].tolist() == expected["n_synergies"].tolist()
    limits = stats.ttest_ind(
        expected["dmc"][3:], expected["dmc"][:3], equal_var=False
    ).confidence_interval()
    assert table[["dmc_low", "dmc_high"]].iloc[0].tolist() == pytest.approx(limits, abs=0.1)


def test_weights_are_compared_in_one_scaling_and_over_shared_muscles(tables):
    assert tables[0].query("muscles == 'all'")["similarity"].min() > 0.85
    assert tables[0]["similarity"].between(0.5, 1 + 1e-9).all()


def test_each_recording_is_filtered_once_and_each_matrix_fitted_once(prepared):
    with (
        mock.patch.object(signals, "highpass", wraps=signals.highpass) as filtered,
        mock.patch.object(
            analysis.sensitivity, "sweep_ranks", wraps=analysis.sensitivity.sweep_ranks
        ) as fitted,
    ):
        vary_choices(prepared, replace(GRID, muscles="3"), n_restarts=1)
    assert (filtered.call_count, fitted.call_count) == (6, 6 * 8)


def test_equal_counts_give_an_interval_of_no_width(tables):
    people = tables[0].assign(n_synergies=np.where(tables[0]["group"] == "g0", 4, 3))
    row = summarise_choices(people, "g0")[1].iloc[0]
    assert row[["n_synergies_low", "n_synergies_high"]].tolist() == [-1, -1]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"lowpass_hz": "4;10"}, "cut-off is '4;10'"),
        ({"n_cycles": "0"}, "number of cycles"),
        ({"rule": "elbo"}, "Did you mean 'elbow'"),
        ({"vaf": " "}, "is empty"),
        ({"muscles": "12"}, "from 2 to the 11"),
        ({"muscles": "TA+SOLL"}, "Did you mean 'SOL'"),
    ],
)
def test_a_bad_list_is_refused(prepared, settings, cause):
    with pytest.raises(InputError, match=cause):
        vary_choices(prepared, Choices(**settings))


def test_the_summary_does_not_depend_on_the_order_of_rows_or_columns(tables):
    people, names = tables[0].drop(columns="dmc"), list(GRID.lists)
    shuffled = people.sample(frac=1, random_state=0)[people.columns[::-1]]
    scored, table = summarise_choices(shuffled, "g0")
    np.testing.assert_allclose(scored["dmc"].sort_index(), tables[0]["dmc"])
    ours, usual = (own.set_index(names).sort_index() for own in (table, tables[1]))
    np.testing.assert_allclose(ours, usual, atol=1e-9)


@pytest.mark.parametrize("rows", [np.s_[1:], [0, *range(384)]])
def test_a_summary_needs_everyone_once_under_each_combination(tables, rows):
    with pytest.raises(InputError, match=r"P01 has \d rows under one combination"):
        summarise_choices(tables[0].iloc[rows], "g0")
