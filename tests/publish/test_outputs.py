import json
from pathlib import Path

import pytest

from synlib import InputError
from synlib.publish.run.outputs import write_run


def run(*names, text=b"old"):
    results = json.dumps({"format_version": 1, "outputs": names}).encode()
    return dict.fromkeys(names, text) | {"results.json": results}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_run_replaces_the_earlier_run_and_nothing_else(tmp_path):
    write_run(run("report.html", "tables/stale.csv"), tmp_path)
    (tmp_path / "tables" / "mine.csv").write_bytes(b"mine")
    write_run(new := run("report.html", text=b"new"), tmp_path)
    assert contents(tmp_path) == new | {"tables/mine.csv": b"mine"}


def test_a_file_of_the_users_is_never_overwritten(tmp_path):
    (tmp_path / "methods.md").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"methods\.md: it is in the way"):
        write_run(run("methods.md"), tmp_path)
    assert contents(tmp_path) == {"methods.md": b"mine"}


def test_an_edited_record_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "data.csv").write_bytes(b"mine")
    (tmp_path / "out" / "results.json").write_bytes(run("../data.csv")["results.json"])
    write_run(run("report.html"), tmp_path / "out")
    assert (tmp_path / "data.csv").exists()


def test_a_file_held_open_by_a_spreadsheet_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    write_run(old := run("a.md", "tables/b.csv", "c.md"), tmp_path)
    move = Path.replace

    def locked(source, target):
        if source == tmp_path / "tables" / "b.csv":
            raise PermissionError(13, "in use", str(source))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Close any program"):
        write_run(run("a.md", "tables/b.csv", "c.md", text=b"new"), tmp_path)
    assert contents(tmp_path) == old
