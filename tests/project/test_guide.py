"""The guide "Rerun a chapter on your data" is run as it is written."""

import json
import re
import runpy
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

from synlib.cli import main
from synlib.core.resources import ROOT

STEP = re.compile(r"<!-- (delete .*?) -->|(?:<!-- (.*?) -->\n)?```(\w+)\n((?s:.*?))```")


def squeezed(text):
    return " ".join(text.split())


def test_the_guides_commands_do_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    statuses, expected, printed, recordings = [], [], "", {}
    guide = (ROOT / "book" / "rerun.md").read_text(encoding="utf-8")
    for deletion, remark, language, block in STEP.findall(guide):
        if deletion:
            name, row = deletion.removeprefix("delete from ").split(": ")
            pd.read_csv(name).query("file != @row", local_dict={"row": row}).drop(
                columns="guessed"
            ).to_csv(name, index=False)
        elif block.startswith("python"):
            monkeypatch.setattr(sys, "argv", shlex.split(block)[1:])
            runpy.run_path(str(ROOT / sys.argv[0]))
            made = [*Path("lab").glob("*/*/*"), *Path("gait").glob("*.c3d")]
            recordings = {path: path.read_bytes() for path in made} | recordings
        elif language == "bash":
            statuses.append(main(shlex.split(block)[1:]))
            expected.append(0)
            printed, warned = capsys.readouterr()
            assert "Warning" not in warned  # a slow run also shows its progress there
        elif remark.startswith("printed"):
            assert squeezed(block) in squeezed(printed)
            expected[-1] = 2 * remark.endswith("status 2")
        elif remark.startswith("save as"):
            Path(remark.split()[-1]).write_text(block, encoding="utf-8")
        elif remark.startswith("found in"):
            for sentence in block.split("\n\n"):
                assert squeezed(sentence) in Path(remark.split()[-1]).read_text(encoding="utf-8")
    assert statuses == expected == [0, 2, 0, 0, 0, 0, 0, 0, 0]
    assert all(path.read_bytes() == content for path, content in recordings.items())
    first, second = (
        json.loads(Path(f"results/{n}/results.json").read_bytes()) for n in ("cohort", "cohort-6Hz")
    )
    assert second["parameters"] == first["parameters"] | {"lowpass_hz": 6}
    assert second["inputs"] == first["inputs"]
    both, left = (pd.read_csv(f"results/{n}/tables/weights.csv") for n in ("both", "left"))
    assert (len(both), list(left["channel"])) == (14, ["GMED", "VL", "RF", "BF", "TA", "MG", "SOL"])


TEACHING = (ROOT / "book" / "teaching.md").read_text(encoding="utf-8")
PROJECTS = [
    pytest.param(command, marks=pytest.mark.data(data), id=f"{chapter}-{data}")
    for command, chapter, data in re.findall(r"`synlib (run (\w+) --data ([\w-]+).*?)`", TEACHING)
]


@pytest.mark.parametrize("command", PROJECTS)
def test_each_suggested_project_starts_with_a_command_that_runs(command, tmp_path):
    assert main([*shlex.split(command), "--out", str(tmp_path)]) == 0
    assert "Findings" in (tmp_path / "report.html").read_text(encoding="utf-8")
