import os
import re
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from formats import written

from synlib.cli import main
from synlib.core.resources import ROOT
from synlib.datasets.catalog import catalog
from synlib.publish.notebook.chapters import chapters, reruns
from synlib.publish.run.report import to_html


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_an_edit_to_a_paired_notebook_comes_back_to_its_script(tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path / "n", ignore=shutil.ignore_patterns("*.ipynb"))
    scripts = {path: path.read_text(encoding="utf-8") for path in tmp_path.glob("n/*/*.py")}
    python("-m", "jupytext", "--sync", *scripts)
    for script in scripts:
        paired = script.with_suffix(".ipynb")
        notebook = nbformat.read(paired, as_version=4)
        notebook.cells[0].source += "\nAn edit."
        nbformat.write(notebook, paired)
        os.utime(script, (0, 0))
    python("-m", "jupytext", "--sync", *(script.with_suffix(".ipynb") for script in scripts))
    for script, before in scripts.items():
        after = script.read_text(encoding="utf-8")
        assert "# An edit.\n" in after
        assert after.replace("# An edit.\n", "") == before


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_a_chapter_outside_the_checkout(tmp_path, source):
    if source == "wheel":
        python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    elif shutil.which("git"):
        clone, names = tmp_path / "clone", ("pyproject.toml", "README.md", "LICENSE", ".gitignore")
        names += ("_toc.yml",)
        for folder in ("synlib", "notebooks", "book", "data"):
            shutil.copytree(
                ROOT / folder, clone / folder, ignore=shutil.ignore_patterns("downloads")
            )
        for name in names:
            shutil.copy(ROOT / name, clone)
        git = ["git", "-C", str(clone), "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for command in ("init", "add .", "commit --no-gpg-sign -m copy"):
            subprocess.run([*git, *command.split()], check=True, capture_output=True)
        options = ["--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", tmp_path]
        python("-m", "pip", "wheel", *options, f"git+{clone.as_uri()}")
    else:
        pytest.skip("git is not installed")
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if name.endswith((".ipynb", ".mat"))]
        archive.extractall(tmp_path / "site")
    written(tmp_path, "v5.mat")  # a binary format, so that the reader's own process starts too
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = python("-c", "from synlib.core.resources import ROOT; print(ROOT)", **away)
    assert where.startswith(str(tmp_path))
    python("-m", "synlib", "run", "quickstart", "--data", "v5.mat", **away)
    assert (tmp_path / "results" / "quickstart" / "report.html").is_file()
    python("-m", "synlib", "course", "--out", "course", "--no-slides", **away)
    assert len(list(tmp_path.glob("course/*/*.ipynb"))) == 2 * len(chapters())


@pytest.mark.parametrize(
    ("schema", "file"),
    [("github-workflows", ".github/workflows/book.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_files_for_other_tools_fit_their_schemas(schema, file):
    options = ["--builtin-schema", f"vendor.{schema}", "--default-filetype", "yaml"]
    assert "ok" in python("-m", "check_jsonschema", *options, ROOT / file)


@pytest.mark.parametrize("missing", ["jinja2", "playwright", "pypdf", "bs4"])
def test_without_the_books_packages_a_build_says_what_to_install(missing, tmp_path):
    code = f"import sys, synlib.cli; sys.modules[{missing!r}] = None; print(synlib.cli.main())"
    command = [sys.executable, "-c", code, "build", "--pdf", "--out", str(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == "2\n"
    assert missing in done.stderr and 'pip install ".[book]"' in done.stderr


def test_help_imports_no_scientific_package():
    code = "import sys, synlib.cli; print({'numpy', 'pandas', 'scipy'} & set(sys.modules))"
    assert python("-c", code).strip() == "set()"


@pytest.mark.parametrize("name", chapters())
def test_each_chapter_is_in_the_book_and_explains_its_parameters(name, capsys):
    assert f"/{name}\n" in (ROOT / "_toc.yml").read_text()
    is_science = chapters()[name].path.parent.name == "science"
    assert any(rerun.chapter == name for rerun in reruns()) != is_science
    assert chapters()[name].takes_data != is_science
    assert main(["chapters", name]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "This chapter needs" in printed
    assert all(p.help and p.help in printed for p in chapters()[name].parameters.values())


def test_the_data_list_credits_every_set(capsys):
    assert main(["data", "list"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert all(name in printed and entry.licence in printed for name, entry in catalog().items())


@pytest.mark.parametrize("name", chapters())
def test_a_report_can_typeset_every_equation_of_a_chapter(name):
    cells = chapters()[name].notebook().cells
    prose = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    body = to_html(prose, "", "", "").partition("<body>")[2]
    assert "<math" in body or "$" not in prose
    assert not re.findall(r"\\\w+|\$|<mi>&(?:amp;)?</mi>", body)


def test_a_report_stacks_an_aligned_equation():
    body = to_html(r"$$\begin{aligned} a &= b \\ &+ c \end{aligned}$$", "", "", "")
    assert body.count("<mtr>") == 2
