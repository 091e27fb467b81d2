"""Names in scripts that DejaVu Sans lacks. The only fonts here are matplotlib's and the tests'."""

import io
from functools import cache
from pathlib import Path
from unittest import mock

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection
from matplotlib.font_manager import fontManager
from PIL import Image

from synlib import Recording, plot
from synlib.cli import main
from synlib.plot import fonts
from synlib.plot.lettering import shorten, text_width
from synlib.plot.sheet import Sheet, draw
from synlib.plot.style import render, render_for_print, wrap
from synlib.publish import show

pytestmark = pytest.mark.filterwarnings("error")
CHINESE, THAI = "胫骨前肌", "ขา"


def font(family, characters, truetype=True, blank=False):
    """Return a font that draws each of its characters as a solid square."""
    names = [".notdef", *(f"u{ord(character):X}" for character in characters)]
    glyphs, builder = {}, FontBuilder(1000, isTTF=truetype)
    for name in names:
        pen = TTGlyphPen(None) if truetype else T2CharStringPen(1000, None)
        if not blank:
            pen.moveTo((0, 0))
            for corner in ((0, 800), (1000, 800), (1000, 0)):
                pen.lineTo(corner)
            pen.closePath()
        glyphs[name] = pen.glyph() if truetype else pen.getCharString()
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict(zip(map(ord, characters), names[1:], strict=True)))
    if truetype:
        builder.setupGlyf(glyphs)
    else:
        builder.setupCFF(family.replace(" ", ""), {}, glyphs, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": "Test"})
    builder.setupOS2(sTypoAscender=800, sTypoDescender=-200)
    builder.setupPost()
    return builder.font


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """Return the folder of the system's fonts, of which matplotlib's cache knows nothing."""
    (folder := tmp_path / "fonts").mkdir()
    bundled = [f for f in fontManager.ttflist if Path(mpl.get_data_path()) in Path(f.fname).parents]
    monkeypatch.setattr(fontManager, "ttflist", bundled)
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [*map(str, folder.iterdir())])
    monkeypatch.setattr(fonts, "_reported", set())
    for name in ("_choose", "_uncached_faces"):
        monkeypatch.setattr(fonts, name, cache(getattr(fonts, name).__wrapped__))
    return folder


def chart(name):
    """Return a figure with this name as a tick's label, a bold title and in a legend."""
    table = pd.DataFrame({name: [1, 2], "b": [2, 1]})
    return plot.group_panels(
        table.melt(var_name="group").assign(task=name, muscle=name), "task", "muscle", "value", "y"
    )


def solid(figure):
    """Say whether the title and the tick's label are drawn as the tests' squares."""
    figure.savefig(png := io.BytesIO(), format="png")
    dark = np.asarray(Image.open(png).convert("L"))[::-1] < 100
    [ax] = figure.axes
    [title] = [x for x in ax.get_children() if isinstance(x, mpl.text.Text) and x.get_text()]
    boxes = [
        text.get_window_extent().extents.astype(int) for text in (title, *ax.get_xticklabels())
    ]
    return all(dark[y0:y1, x0:x1].mean() > 0.6 for x0, y0, x1, y1 in boxes)


def families(figure):
    return figure.axes[0].get_xticklabels()[0].get_fontfamily()[1:]


def test_each_script_gets_a_font_that_has_it_whatever_its_name(installed, caplog):
    font("Microsoft YaHei", "一").save(installed / "famous.ttf")
    font("A blank", CHINESE, blank=True).save(installed / "blank.ttf")
    font(".LastResort", CHINESE + THAI).save(installed / "boxes.ttf")
    (installed / "broken.ttf").write_text("not a font")
    font("Unheard of", CHINESE).save(installed / "han.ttf")
    font("Other", THAI).save(installed / "thai.ttf")
    figure = chart(CHINESE + THAI)
    assert families(figure) == ["Unheard of", "Other"]
    assert solid(figure)
    assert "Unheard of" in render(figure)[1]
    assert not caplog.messages


def test_a_language_gets_its_usual_font(installed):
    for family in ("Microsoft YaHei", "Yu Gothic", "A Sans"):
        font(family, CHINESE + "脛筋す").save(path := installed / f"{family}.ttf")
        fontManager.addfont(path)
    chosen = [families(chart(name)) for name in (CHINESE, "前脛骨筋", "す")]
    assert chosen == [["Microsoft YaHei"], ["Yu Gothic"], ["Yu Gothic"]]


def test_one_font_that_has_a_name_whole_comes_before_two_that_share_it(installed):
    font("Han", "の筋").save(installed / "han.ttf")  # matplotlib's own STIX has の
    assert families(chart("の筋")) == ["Han"]


def test_a_collection_is_read(installed):
    collection = TTCollection()
    collection.fonts = [font("First", "一"), font("Second", CHINESE)]
    if mpl.__version_info__ < (3, 11):  # which reads only the first
        collection.fonts.reverse()
    collection.save(installed / "both.ttc")
    assert solid(chart(CHINESE))


@pytest.mark.parametrize("truetype", [True, False])
def test_a_pdf_embeds_as_truetype_only_what_is_truetype(installed, truetype):
    font("Han", CHINESE, truetype).save(installed / "han.otf")
    pdf = render_for_print(chart(CHINESE), "pdf")
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf) == (truetype, not truetype)


def test_text_that_the_user_adds_gets_a_font_when_saved(installed):
    font("Han", CHINESE).save(installed / "han.ttf")
    figure = chart("TA")
    figure.axes[0].set_title(CHINESE, loc="left")
    figure.axes[0].set_xticks([0], [CHINESE])
    assert solid(figure)


def test_the_picture_of_the_check_has_the_font(installed):
    font("Han", CHINESE).save(installed / "han.ttf")
    png, *_ = draw(Sheet(Recording(np.eye(1, 50), [CHINESE], 50)))
    assert (np.asarray(Image.open(io.BytesIO(png)).convert("L"))[:, :145] < 60).sum() > 350


def test_without_a_font_there_is_one_sentence_and_no_warning(caplog):
    assert not solid(chart(CHINESE))
    for ending in ("png", "pdf"):
        render_for_print(chart(CHINESE), ending)
    [sentence] = caplog.messages
    assert f"'{CHINESE}'" in sentence
    assert "install Noto Sans CJK" in sentence


def test_in_a_notebook_the_sentence_is_on_the_page(caplog):
    with mock.patch.multiple(show, display=mock.DEFAULT, get_ipython=object) as patched:
        chart(THAI)
    [call] = patched["display"].call_args_list
    assert "install Noto Sans Thai" in call.args[0]["text/html"]
    assert not caplog.messages


def test_the_report_of_the_check_says_it_once(tmp_path):
    (study := tmp_path / "study").mkdir()
    for seed, name in enumerate("ab"):
        signals = np.random.default_rng(seed).normal(size=(2000, 2))
        table = pd.DataFrame(signals, np.arange(2000) / 1000, [CHINESE, "TA"])
        table.to_csv(study / f"{name}.csv", index_label="time")
    (study / "recordings.csv").write_text("file,participant\na.csv,a\nb.csv,b\n")
    main(["check", str(study), "--report", str(report := tmp_path / "check.html")])
    assert report.read_text(encoding="utf-8").count("No installed font") == 1


def test_no_font_is_sought_for_what_dejavu_has():
    with mock.patch.object(fonts, "_by_preference") as search:
        render(figure := chart("Sóleo, VAF₁, μV, мышца"))
        assert not fonts.missing_font(["Sóleo"], set())
    assert not search.called
    assert families(figure) == []


def test_wide_characters_count_twice_and_marks_stay_on_their_letters():
    assert wrap("左前脛骨筋の電極", 8) == "左前脛骨\n筋の電極"
    assert [*map(text_width, wrap("筋" * 40, 9).split())] == [8, 8, 1]
    assert wrap("กิ" * 6, 3) == "กิกิกิ\nกิกิกิ"
    assert shorten("左前脛骨筋の電極12", 9, tail=2) == "左前脛…12"
