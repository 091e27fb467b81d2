"""What users stored with a release opens, and gives the same numbers.

``released/`` holds a simulated study and three runs on it, written by commit 95acd1a. Only the path
of the data in each ``results.json`` was changed, to a relative one. The study has columns named
``visit``, ``side`` and ``affected_side``, which that release ignored. Never write these files anew.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

from synlib.cli import main

RELEASED = Path(__file__).parent / "released"


def rerun(chapter, record, out, *more):
    assert main(["run", chapter, "--parameters", str(record), "--out", str(out), *more]) == 0
    return out


def assert_same_tables(chapter, out):
    tables = list((RELEASED / chapter / "tables").glob("*.csv"))
    assert tables
    for path in tables:
        old, new = pd.read_csv(path), pd.read_csv(out / "tables" / path.name)
        pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("chapter", ["quickstart", "dmc", "ncp"])
def test_a_stored_run_gives_the_same_numbers(chapter, tmp_path, capfd):
    out = rerun(chapter, RELEASED / chapter / "results.json", tmp_path)
    assert_same_tables(chapter, out)
    assert "these inputs" not in capfd.readouterr().err


def test_the_record_of_such_a_rerun_gives_them_too(tmp_path):
    first = rerun("quickstart", RELEASED / "quickstart", tmp_path / "first")
    assert_same_tables("quickstart", rerun("quickstart", first, tmp_path / "second"))


def test_a_stored_reference_gives_the_same_index(tmp_path):
    saved = RELEASED / "dmc" / "reference.json"
    choices = ["-p", "reference_file", str(saved), "-p", "reference_group", "none"]
    out = rerun("dmc", RELEASED / "dmc", tmp_path, *choices)
    old, new = (pd.read_csv(own / "tables" / "participants.csv") for own in (saved.parent, out))
    assert list(new["dmc"]) == pytest.approx(list(old["dmc"]))
    assert list(new["vaf1"][:2]) == pytest.approx(json.loads(saved.read_text())["vaf1"])
