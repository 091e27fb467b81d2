"""What a chapter's tables look like on the page, and what their files keep."""

import re
from unittest import mock

import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from synlib.publish import show
from synlib.publish.notebook.pages import shown
from synlib.publish.notebook.steps import gather_steps


def test_the_look_of_a_table_changes_and_its_file_does_not():
    frame = pd.DataFrame({"name": ["auc", "x"], "other": ["auc", "y"], "s": [-41, 2], "r": -0.1234})
    with mock.patch.object(show, "display") as display:
        looks = {"formats": {"r": ".1f"}, "headings": {"s": "S"}}
        show.table(frame, "t", "A table.", labels={"name": {"auc": "AUC"}}, **looks)
    record = display.call_args.kwargs["metadata"]["synlib"]
    cells = re.findall(r"<t[hd](?: [^>]*)?>([^<]*)</t[hd]>", record["grid"])
    assert cells[:8] == ["name", "other", "S", "r", "AUC", "auc", "−41", "−0.1"]
    lines = record["files"]["tables/t.csv"].lstrip("\ufeff").splitlines()
    assert lines[:2] == ["name,other,s,r", "auc,auc,-41,-0.1234"]


def notebook_of(*calls):
    """A notebook with one cell for each call of `show`."""
    cells = []
    for call in calls:
        with mock.patch.object(show, "display") as display:
            call()
        outputs = [
            new_output("display_data", own.args[0], metadata=own.kwargs["metadata"])
            for own in display.call_args_list
        ]
        cells.append(new_code_cell(outputs=outputs))
    return gather_steps(new_notebook(cells=cells))


@pytest.mark.parametrize(
    ("closing", "words"),
    [
        (lambda: None, "One. Two <b>."),
        (show.methods, "One. Two <b>."),
        (lambda: show.methods("End."), "One. Two <b>. End."),
    ],
)
def test_the_steps_sentences_become_one_paragraph_in_their_order(closing, words):
    notebook = notebook_of(
        lambda: show.step(finding="Found.", methods="One.", k=4),
        lambda: show.step(methods="Two <b>.", n=2),
        closing,
    )
    [paragraph] = shown(notebook, "methods")
    assert (paragraph.data["text/plain"], "<b>" in paragraph.data["text/html"]) == (words, False)
    assert [own.data["text/plain"] for own in shown(notebook, "finding")] == ["Found."]
    assert [own.metadata.synlib.numbers for own in shown(notebook, "finding", "numbers")] == [
        {"k": 4},
        {"n": 2},
    ]
