"""Every page of the built site, as a reader's browser shows it."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from synlib.core.resources import ROOT
from synlib.datasets.catalog import data_set
from synlib.publish.notebook.chapters import Job, chapters

HTML = ROOT / "_build" / "html"
# With no site, one page stands in, so that the test is skipped with the reason.
PAGES = sorted(
    path.relative_to(HTML).as_posix()
    for path in HTML.rglob("*.html")
    if "_static" not in path.relative_to(HTML).parts and path != HTML / "index.html"
) or ["book/intro.html"]
LESSONS = [f"{Job(chapter).page}.html" for chapter in chapters().values()]
# The doubts that real recordings rightly raise. Any other would be a false alarm.
CAUTIONS = {"arm_als-seth2019": "a heartbeat"} | {
    f"{name}-lencioni2019": "3 of 14 in Subject15"
    for name in ("cohort", "dmc", "sensitivity", "walking_dmc")
}
if data_set("lencioni2019").present:
    CAUTIONS["clinic"] = CAUTIONS["dmc-lencioni2019"]

PROSE = """() => {
    const copy = document.querySelector('main').cloneNode(true);
    const code = 'pre, code, .sig, .field-list strong, script, mjx-container';
    copy.querySelectorAll(code).forEach(e => e.remove());
    return copy.textContent;
}"""
# What sticks out of the screen, unless it is inside a box of its own that scrolls.
OVERFLOWING = """() => [...document.querySelectorAll('article *')].filter(e => {
    if (e.getBoundingClientRect().right <= innerWidth + 1 || e.closest('mjx-assistive-mml'))
        return false;
    for (let box = e.parentElement; box.tagName != 'ARTICLE'; box = box.parentElement)
        if (['auto', 'scroll'].includes(getComputedStyle(box).overflowX)) return false;
    return true;
}).map(e => e.outerHTML.slice(0, 120))"""

# An equation must fit, since a part of one can read as a whole. Anything else may scroll, if it
# says so. The cues are set when the browser next draws.
CUT_OFF = """async () => {
    for (let i = 0; i < 2; i++) await new Promise(requestAnimationFrame);
    return [...document.querySelectorAll('article *')].filter(e => {
        const scrolls = ['auto', 'scroll'].includes(getComputedStyle(e).overflowX);
        if (!scrolls || e.scrollWidth <= e.clientWidth + 1) return false;
        const cue = e.previousElementSibling;
        return e.closest('.math') || !(cue?.matches('.synlib-cue') && cue.checkVisibility());
    }).map(e => e.outerHTML.slice(0, 60) + e.textContent.slice(0, 80));
}"""
TINY = """() => [...document.querySelectorAll('article :not(mjx-container *, sub, sup)')].filter(
    e => [...e.childNodes].some(node => node.nodeType == Node.TEXT_NODE && node.data.trim())
    && e.checkVisibility() && parseFloat(getComputedStyle(e).fontSize) < 11
).map(e => e.outerHTML.slice(0, 120))"""


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def is_broken(link, address):
    if not link.startswith(address):  # it left the sub-path, or it leads to another site
        return urlsplit(link).hostname in (None, "127.0.0.1")
    parts = urlsplit(link.removeprefix(address))
    target, anchor = HTML / unquote(parts.path), unquote(parts.fragment)
    return not target.is_file() or bool(anchor and anchor not in anchors(target))


def open_typeset(tab, url):
    tab.goto(url)
    if tab.locator("article .math").count():
        tab.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_fits_a_phone(tab, address, name):
    open_typeset(tab, address + name)
    links = tab.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")
    assert [link for link in links if is_broken(link, address)] == []
    images = tab.evaluate("[...document.images].map(i => [i.src, i.naturalWidth, i.alt.trim()])")
    assert [source for source, width, alt in images if not (width and alt)] == []
    assert tab.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    unrendered = r"\$[^$\s][^$]*\$|\\[a-z(\[]|@[a-z]+\d{4}|\]\(|\*\*\w|:::|\{\w+\}`|Alias for field"
    assert re.findall(unrendered, tab.evaluate(PROSE)) == []
    assert tab.locator(".synlib-warning").all_inner_texts() == []
    cautions, expected = (
        tab.locator(".synlib-caution").all_inner_texts(),
        CAUTIONS.get(Path(name).stem),
    )
    assert len(cautions) == bool(expected) and all(expected in own for own in cautions)
    if name in LESSONS:
        assert_solutions_unfold_and_quizzes_answer(tab)

    tab.set_viewport_size({"width": 360, "height": 740})
    tab.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    assert tab.evaluate(OVERFLOWING) == []
    assert tab.evaluate(CUT_OFF) == []
    assert tab.evaluate(TINY) == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    assert tab.faults == []


def test_every_lesson_is_among_the_pages(site):
    assert set(LESSONS) <= set(PAGES)


def assert_solutions_unfold_and_quizzes_answer(tab):
    solutions, answers = (tab.locator(f".synlib-{kind}").all() for kind in ("solution", "answer"))
    assert len(solutions) == 3
    assert len(answers) >= 6
    for fold in solutions + answers:
        content = fold.locator("> :not(summary)").first
        assert not content.is_visible()
        fold.locator("> summary").click()
        assert content.is_visible()
    assert all(
        own.locator(".synlib-output, .synlib-text, figure, table").count() for own in solutions
    )
    assert not any("Correct." in solution.inner_text() for solution in solutions)
    footer = tab.locator(".synlib-footer")
    assert re.search(r"seed \d+ and python .* numpy \d", footer.inner_text())
    for ending in (".ipynb", ".csv", ".pptx"):
        assert footer.locator(f"a[download][href$='{ending}']").count()


def test_search_finds_vaf_and_leads_to_a_page_with_it(tab, address):
    tab.goto(address + "search.html?q=VAF")
    tab.locator("#search-results").get_by_text("Search finished").wait_for()
    found = tab.locator("#search-results li a")
    assert "How many synergies?" in found.all_inner_texts()
    found.first.click()
    tab.wait_for_url(lambda url: "search.html" not in url)
    assert "vaf" in tab.locator("article").inner_text().lower()
    assert tab.faults == []


def test_the_front_page_sends_each_reader_on_within_one_screen(tab, address):
    tab.goto(address)
    tab.wait_for_url(address + "book/intro.html")
    for target in ("quickstart.html", "teaching.html", "rerun.html"):
        box = tab.locator(f"article a[href$='{target}']").first.bounding_box()
        assert box["y"] + box["height"] < 800
    assert tab.faults == []
