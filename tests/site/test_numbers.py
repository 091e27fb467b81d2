import csv
import html
import os
import shutil

import again
import pytest

from synlib.analysis.statistics.verdicts import VERDICTS
from synlib.cli import main
from synlib.core.resources import ROOT
from synlib.publish.book.cache import site_digest
from synlib.publish.book.discussion import OUTDATED
from synlib.publish.notebook.chapters import Job, chapters, reruns

# A lesson that takes data is executed again as the student's copy, in tests/publish/test_course.py.
PAGES = [Job(chapter) for chapter in chapters().values() if not chapter.takes_data]
PAGES += [Job(chapters()[rerun.chapter], rerun) for rerun in reruns()]
PAGES = [job for job in PAGES if (ROOT / "_build" / "html" / f"{job.page}.html").is_file()]
in_ci = pytest.mark.skipif(
    not os.environ.get("SYNLIB_REQUIRE_SITE"), reason="it repeats the build; run: bash .ci/run"
)


@in_ci
@pytest.mark.parametrize("job", PAGES, ids=lambda job: job.name)
def test_a_second_execution_gives_the_same_numbers_in_every_table(site, job):
    first = again.numbers(again.as_built(job).cells)
    notebook = job.chapter.notebook(lesson=not job.rerun)
    assert again.numbers(again.executed(job, notebook, pixels=False)) == first
    saved = (site / "_static" / "results" / job.name).glob("tables/*.csv")
    published = {f"tables/{path.name}": path.read_bytes().decode() for path in saved}
    assert published and published.items() <= first.items()


@in_ci
def test_the_same_results_make_the_same_pages_to_the_byte(site, tmp_path, monkeypatch):
    shutil.copytree(site.parent / "executed", tmp_path / "executed")
    (tmp_path / "html").mkdir()
    for folder in (tmp_path, tmp_path / "html"):
        shutil.copy(site / ".synlib-build", folder)
    monkeypatch.chdir(ROOT)
    assert main(["build", "--out", str(tmp_path)]) == 0
    assert site_digest(tmp_path / "source") == site_digest(site.parent / "source")
    assert not (tmp_path / "sphinx").exists()  # so Jupyter Book had nothing to do


def test_what_held_up_has_every_row_of_every_claims_table(site):
    page = html.unescape((site / "book" / "held-up.html").read_text(encoding="utf-8"))
    saved = list(site.glob("_static/results/*/tables/claims.csv"))
    assert len({path.parts[-3].partition("-")[0] for path in saved}) == 5
    for path in saved:
        for row in csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()):
            assert row["verdict"] in VERDICTS
            for column in ("claim", "paper", "this_run"):
                assert " ".join(row[column].lstrip("'").rstrip(".").split()) in page


def test_no_result_that_a_discussion_or_conclusion_relies_on_has_changed(site):
    pages = {path: path.read_text(encoding="utf-8") for path in site.glob("notebooks/*/*-*.html")}
    assert pages
    assert [path.name for path, text in pages.items() if 'id="discussion"' not in text] == []
    held_up = (site / "book" / "held-up.html").read_text(encoding="utf-8")
    assert held_up.count("In short.") == 5
    assert [path.name for path, text in pages.items() if OUTDATED in text] == []


def test_each_lesson_links_to_its_real_data_pages(site):
    for path in site.glob("notebooks/*/*-*.html"):
        lesson = path.with_name(f"{path.stem.partition('-')[0]}.html").read_text(encoding="utf-8")
        line = lesson.partition("See this analysis on real recordings.")[2].partition("</p>")[0]
        assert f'href="{path.name}"' in line
