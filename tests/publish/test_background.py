"""A run's figures for print are the same wherever they are drawn."""

import base64
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from synlib.plot.style import canvas, render
from synlib.publish.notebook import background
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.notebook.execute import execute
from synlib.publish.notebook.pages import shown

CHAPTER = """\
# %% tags=["parameters"]
seed: int = 0  # unused

# %%
from synlib.plot.style import canvas
from synlib.publish import show
from synlib.publish.notebook import background

for height in (1, 2):
    show.figure(canvas(height)[0], f"figure_{height}", "Empty axes.", alt="Empty axes.")
print([all(future.result()) for _, future in background._pending])
"""


def rendered(height=1):
    figure, _ = canvas(height)
    render(figure)
    return figure


def test_workers_draw_the_same_files_and_leave_no_trace(tmp_path):
    (path := tmp_path / "tiny.py").write_text(CHAPTER, encoding="utf-8")
    progress = tmp_path / "progress"
    environment = {"SYNLIB_PRINT": "1", "SYNLIB_JOBS": "2", "SYNLIB_PROGRESS": str(progress)}
    notebook = execute(Chapter(path), {}, environment=environment)
    assert len(notebook.cells) == 2
    assert notebook.cells[-1].outputs[-1].text == "[True, True]\n"  # the workers drew both
    assert progress.read_text() == ""
    for height, output in zip((1, 2), shown(notebook, "figure"), strict=True):
        record = output.metadata.synlib
        assert "pending" not in record
        assert {"png": record.png, "pdf": record.pdf} == background.printed(rendered(height))


@pytest.fixture
def sharing(monkeypatch):
    with ThreadPoolExecutor(1) as thread:
        monkeypatch.setattr(background, "_thread", thread)
        monkeypatch.setattr(background, "_pending", [])
        yield


def test_a_figure_that_cannot_be_sent_is_drawn_at_once(sharing):
    figure = rendered()
    figure.numbers = (number for number in range(3))
    assert base64.b64decode(background.printed(figure)["pdf"]).startswith(b"%PDF")


@pytest.mark.parametrize("outcome", [{"side_effect": MemoryError}, {"return_value": [None, None]}])
def test_the_kernel_draws_what_the_workers_could_not(sharing, outcome):
    with mock.patch("synlib.core.parallel.map_tasks", **outcome):
        assert background.printed(rendered()) == {"pending": 0}
    with mock.patch("IPython.display.display") as display:
        background.finish()
    (files,) = display.call_args.kwargs["metadata"]["figures"]
    assert base64.b64decode(files["png"]).startswith(b"\x89PNG")
    assert base64.b64decode(files["pdf"]).startswith(b"%PDF")


def test_the_command_leaves_the_slow_imports_to_its_kernel():
    slow = {"matplotlib", "numba", "scipy.signal", "scipy.stats", "sklearn"}
    code = f"import sys, synlib.publish.run.command; print({slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
