"""`synlib course`, and the exercises of every chapter."""

import ast
import os
import re
import shutil
from types import SimpleNamespace

import again
import nbformat
import pytest

from synlib.cli import main
from synlib.core.resources import ROOT
from synlib.publish.notebook.chapters import Chapter, Job, chapters, tags
from synlib.publish.notebook.execute import execute
from synlib.publish.notebook.pages import shown


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert main(["course", "--out", str(folder), "--no-slides"]) == 0
    return folder


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in tags(cell)]


def verdicts(cells):
    return [own.metadata.synlib.passed for own in shown(SimpleNamespace(cells=cells), "check")]


@pytest.mark.parametrize("name", chapters())
def test_a_student_copy_gives_the_books_numbers_and_its_check_tells_blank_from_solution(
    course, name, monkeypatch, tmp_path
):
    notebook = nbformat.read(course / "student" / f"{name}.ipynb", as_version=4)
    teacher = nbformat.read(course / "instructor" / f"{name}.ipynb", as_version=4)
    handed_out = len(notebook.cells)
    # After the last cell, the student is shown the solutions and tries the checks again.
    for cell in [*tagged(teacher, "solution"), *tagged(teacher, "check")]:
        notebook.cells.append(nbformat.from_dict(cell | {"id": f"{cell.id}-again"}))
    monkeypatch.setenv("SYNLIB_DATA", str(tmp_path))  # no downloads
    built = again.as_built(job := Job(chapters()[name]))
    cells = again.executed(job, notebook, pixels=not built)
    blank, solved = verdicts(cells[:handed_out]), verdicts(cells[handed_out:])
    assert len(blank) == len(solved) > 0
    assert not any(blank)
    assert all(solved)
    # This is also the lesson's second execution. tests/site has that of the other pages.
    if built or (job.chapter.takes_data and os.environ.get("SYNLIB_REQUIRE_SITE")):
        assert again.numbers(cells) == again.numbers(built.cells) != {}


@pytest.mark.parametrize("name", chapters())
def test_only_the_instructor_has_the_solutions(course, name):
    student, teacher = (
        nbformat.read(course / who / f"{name}.ipynb", as_version=4)
        for who in ("student", "instructor")
    )
    solutions = tagged(teacher, "solution")
    assert len(solutions) == len(tagged(chapters()[name].notebook(), "solution"))
    handed_out = "\n".join(cell.source for cell in student.cells)
    assert [cell.source for cell in solutions if cell.source in handed_out] == []
    assert not any(cell.get("outputs") for cell in student.cells)
    for cell in tagged(student, "exercise"):
        assert any(getattr(node, "value", None) is ... for node in ast.walk(ast.parse(cell.source)))


@pytest.mark.parametrize("who", ["student", "instructor"])
def test_the_notebooks_hold_plain_markdown_whose_links_all_lead_somewhere(course, who):
    texts = [(course / who / "README.md").read_text(encoding="utf-8")]
    for name in chapters():
        notebook = nbformat.read(course / who / f"{name}.ipynb", as_version=4)
        nbformat.validate(notebook)
        assert len({cell.id for cell in notebook.cells}) == len(notebook.cells)
        texts += [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    for text in texts:
        assert not re.search(r"```\{|:::|\{\w+\}`|@[a-z]+\d{4}|\)=\n|!\[|<img", text)
        for target in re.findall(r"\]\((?!<?https?://)([^)]+)\)", text):
            assert (course / who / target).is_file()


@pytest.mark.parametrize("name", chapters())
def test_a_chapter_has_three_rising_exercises_and_a_quiz_with_every_answer_explained(name):
    notebook = chapters()[name].notebook()
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    headings = re.findall(r"\*\*(\d\. [\w ]+)\.\*\*", prose.partition("## Exercises")[2])
    assert headings == ["1. By hand", "2. In code", "3. Open"]
    assert len(tagged(notebook, "exercise")) == len(tagged(notebook, "check")) == 1
    [quiz] = tagged(notebook, "quiz")
    questions = quiz.source.split("\n\n**")[1:]
    assert len(questions) >= 2
    for question in questions:
        explanations = re.findall(r"(?m)^  - (.+)", question)
        assert len(explanations) == len(re.findall(r"(?m)^- ", question)) >= 3
        assert sum(words.startswith(("Yes.", "Right.")) for words in explanations) == 1


def test_a_course_is_written_twice_alike_and_never_over_somebodys_work(course, tmp_path, capsys):
    folder = shutil.copytree(course, tmp_path / "Sóleo course")
    assert main(["course", "--out", str(folder), "--no-slides"]) == 0
    (folder / "student" / "rank.ipynb").write_text("my answers")
    (folder / "student" / "nmf.ipynb").unlink()
    assert main(["course", "--out", str(folder), "--no-slides"]) == 2
    assert "rank.ipynb: it differs" in capsys.readouterr().err
    assert (folder / "student" / "rank.ipynb").read_text() == "my answers"
    assert not (folder / "student" / "nmf.ipynb").exists()
    assert main(["course", "--out", str(folder / "student" / "rank.ipynb")]) == 2


def test_the_chapter_on_the_page_about_adding_one_runs_as_lesson_and_as_report(tmp_path):
    page = (ROOT / "book" / "new-chapter.md").read_text(encoding="utf-8")
    (tmp_path / "peaks.py").write_text(re.search("(?s)```python\n(.*?)```", page)[1], "utf-8")
    chapter = Chapter(tmp_path / "peaks.py")
    assert chapter.minutes == (5, 5)
    assert verdicts(execute(chapter, {}).cells) == [True]
    report = execute(chapter, {"data": str(ROOT / "data" / "example" / "P01_walking_1.csv")})
    assert "peaks first" in next(shown(report, "finding")).data["text/plain"]
