"""The lesson on the number of synergies, as a reader who copies its visible code runs it."""

from helpers import run_visible


def test_the_visible_cells_alone_count_four_synergies_and_draw_the_counts():
    names = run_visible("rank")
    counts = names["counts"]
    assert counts.shape == (6, 7)
    assert (counts.drop(columns="threshold") == 4).all(axis=None)
    assert counts["threshold"].isin([3, 4]).all()
    drawn = [float(text.get_text()) for text in names["figure"].axes[0].texts]
    assert drawn == counts.to_numpy().ravel().tolist()
    # What the slider is there to show: the fit keeps improving, and the prediction does not.
    seen, hidden = names["vaf_seen"], names["vaf_hidden"]
    assert (max(seen, key=seen.get), max(hidden, key=hidden.get)) == (8, 4)
    assert names["simulation"].max(axis=None) == 4  # the text says that no rule counts too many
