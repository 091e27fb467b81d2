"""Figures of very many channels."""

import numpy as np
import pytest
from crowds import Crowd, faults
from helpers import study_of

from synlib import Recording, plot
from synlib.analysis import Recipe, prepare
from synlib.plot.lettering import abbreviations, text_width
from synlib.plot.sheet import Sheet, pages

pytestmark = pytest.mark.filterwarnings("error")
LONG = [f"Left Vastus Lateralis electrode R{i // 8 + 1}C{i % 8 + 1} (mV)" for i in range(64)]
WITH_LISTS = ("synergies", "bars", "fixed_parts", "factors", "parts")


def numbered(n):
    return [f"ch{i + 1}" for i in range(n)]


@pytest.mark.parametrize("name", Crowd.FIGURES)
def test_no_lettering_is_tiny_cut_off_or_covered(name):
    figure = getattr(Crowd(LONG, 2), name)()
    assert not faults(figure)
    assert figure.get_figheight() < 14


@pytest.mark.parametrize(
    ("name", "n_channels", "rank"),
    [
        ("synergies", 128, 2),
        ("weights", 256, 3),
        ("reconstruction", 256, 2),
        ("fixed_parts", 32, 12),
    ],
)
def test_the_largest_figures_are_legible_and_of_bounded_height(name, n_channels, rank):
    figure = getattr(Crowd(numbered(n_channels), rank), name)()
    assert not faults(figure)
    assert figure.get_figheight() < 22


@pytest.mark.parametrize("name", WITH_LISTS)
def test_each_panel_lists_its_heaviest_channel_first(name):
    crowd = Crowd(numbered(64), 3)
    lists = [ax.get_xlabel().replace(",", "").split() for ax in getattr(crowd, name)().axes]
    firsts = [words[1] for words in lists if words[1:] and words[1] in crowd.names]
    assert firsts == [crowd.names[row] for row in crowd.centres]


def test_names_stand_at_their_bars_which_fill_the_panel():
    crowd = Crowd(numbered(128), 1)
    ax = crowd.synergies().axes[0]
    named = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert len(named) > 20
    assert all(crowd.names[x] == name for name, x in named.items())
    assert 1 < ax.get_ylim()[1] / crowd.true.max() < 1.1


def test_rows_that_cannot_all_be_named_keep_the_heaviest():
    names, weights = numbered(256), np.full((256, 2), 0.01)
    weights[[101, 200], [0, 1]] = 1
    labels = plot.weights({"": weights}, names).axes[0].get_yticklabels()
    named = {label.get_text(): label.get_position()[1] for label in labels}
    assert (named["ch102"], named["ch201"]) == (101, 200)


def test_each_small_panel_holds_the_channel_of_its_title():
    crowd = Crowd(numbered(30), 2)
    curves = np.linspace(0.1, 1, 30)[:, None] * np.ones(30)
    [ax] = plot.channels({"level": curves}, crowd.cycles).axes
    drawn, floors = (np.array(lines.get_segments())[:, 0] for lines in ax.collections[:2])
    heights = drawn[:, 1] - floors[:, 1]
    assert heights / heights.max() == pytest.approx(curves[:, 0])
    titles = np.array([text.get_position() for text in ax.texts])
    assert [text.get_text() for text in ax.texts] == crowd.names
    assert np.ptp(titles - floors, axis=0) == pytest.approx(0)


def test_24_channels_are_all_named_on_the_usual_scale():
    ax = Crowd(numbered(24), 1).synergies().axes[0]
    assert (len(ax.get_xticklabels()), ax.get_ylim(), ax.get_xlabel()) == (24, (0, 1), "")


@pytest.mark.parametrize("width", [5, 12, 26])
@pytest.mark.parametrize(
    "names",
    [LONG, [f"{a} {'x' * 30} {b} {'y' * 30} {c}" for a in "ab" for b in "cd" for c in "ef"]],
)
def test_shortened_names_stay_distinct(names, width):
    short = abbreviations(names, width)
    assert len(set(short)) == len(names)
    assert max(map(text_width, short)) <= width


@pytest.mark.parametrize(("n_channels", "sizes"), [(64, [64]), (65, [33, 32]), (256, [64] * 4)])
def test_the_check_shares_many_channels_among_pictures(n_channels, sizes):
    names = numbered(n_channels)
    shares = [page.recording.channels for page in pages(Sheet(Crowd(names, 2).recording()))]
    assert [*map(len, shares)] == sizes
    assert [name for share in shares for name in share] == names


def test_sentences_name_only_a_few_of_very_many_channels():
    signals = np.random.default_rng(0).normal(size=(64, 2000))
    prepared = prepare(study_of(Recording(signals, numbered(64), 1000)), Recipe())
    assert "64 channels (ch1, ch2, ch3, ch4, ch5, ch6 and 58 more)" in prepared.methods
    assert any("and 61 more were taken to be raw EMG" in note for note in prepared.notes)
