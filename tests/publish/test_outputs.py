"""What the commands do to a folder: no work is lost, nothing is mixed, and nothing is left over."""

import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import noise, study_of

from synlib import InputError
from synlib.cli import main
from synlib.core.resources import ROOT
from synlib.io import folders, write_study
from synlib.publish.check import page, starting
from synlib.publish.run import command
from synlib.publish.run.outputs import with_record
from synlib.publish.run.replacing import write_run

NAMES = ["why.ipynb", "methods.md", "results.md", "tables.xlsx", "tables/a.csv", "figures/b.svg"]


def run(*names, text=b"old"):
    return with_record(dict.fromkeys(names, text), {"format_version": 1, "seed": 0})


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def forbid(monkeypatch, method, place, number=errno.EACCES):
    """Have a method of Path fail for a file or folder, and for all within it."""
    allowed = getattr(Path, method)

    def refusing(path, *arguments, **options):
        if path.is_relative_to(place):
            raise OSError(number, os.strerror(number), str(path))
        return allowed(path, *arguments, **options)

    monkeypatch.setattr(Path, method, refusing)


@pytest.fixture
def no_analysis(monkeypatch):
    def fail(*_):
        pytest.fail("the long part was started")

    monkeypatch.setattr(command, "execute", fail)
    monkeypatch.setattr(starting, "Draft", fail)
    monkeypatch.setattr("synlib.publish.course.write_course", fail)


def test_a_run_replaces_the_earlier_run_quietly_and_nothing_else(tmp_path):
    write_run(run("report.html", "tables/stale.csv", "figures/stale.png"), tmp_path)
    (tmp_path / "tables" / "mine.csv").write_bytes(b"mine")
    os.utime(tmp_path / "report.html", (2e9, 2e9))
    assert write_run(new := run("report.html", text=b"new"), tmp_path) == []
    assert contents(tmp_path) == new | {"tables/mine.csv": b"mine"}
    assert not (tmp_path / "figures").exists()


@pytest.mark.parametrize("name", NAMES)
def test_an_edited_file_is_kept_each_time_and_also_when_it_is_stale(tmp_path, name):
    write_run(run(*NAMES), tmp_path)
    copies = {}
    for edit, ending, names in ((b"1st", "", NAMES), (b"2nd", "-2", ["report.html"])):
        (tmp_path / name).write_bytes(edit)
        [said] = write_run(new := run(*names, text=b"new"), tmp_path)
        copies[copy := name.replace(".", f".edited{ending}.")] = edit
        assert said.endswith(str(tmp_path / copy))
        assert contents(tmp_path) == new | copies


def test_an_edited_record_is_kept(tmp_path):
    write_run(old := run("methods.md"), tmp_path)
    (tmp_path / "results.json").write_bytes(edit := old["results.json"].replace(b": 0", b": 7"))
    assert len(write_run(old, tmp_path)) == 1
    assert contents(tmp_path) == old | {"results.edited.json": edit}


def test_a_run_without_checksums_is_kept_whole_and_once(tmp_path):
    shutil.copytree(ROOT / "tests/project/released/quickstart", tmp_path, dirs_exist_ok=True)
    (tmp_path / "methods.md").write_bytes(b"mine")
    os.utime(tmp_path / "methods.md", (0, 0))
    earlier = {f"earlier-run/{name}": content for name, content in contents(tmp_path).items()}
    [said] = write_run(new := run("methods.md"), tmp_path)
    assert "no checksums" in said
    assert write_run(new, tmp_path) == []
    assert contents(tmp_path) == new | earlier


def test_a_file_of_the_users_is_never_overwritten(tmp_path):
    (tmp_path / "methods.md").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"methods\.md: it is in the way"):
        write_run(run("methods.md"), tmp_path)
    assert contents(tmp_path) == {"methods.md": b"mine"}


def test_an_edited_record_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "data.csv").write_bytes(b"old")
    (tmp_path / "out" / "results.json").write_bytes(run("../data.csv")["results.json"])
    write_run(run("report.html"), tmp_path / "out")
    assert (tmp_path / "data.csv").exists()


@pytest.mark.parametrize("fault", ["held open", "disk full"])
def test_a_late_failure_leaves_the_earlier_run_whole_and_saves_the_new(
    tmp_path, monkeypatch, capsys, fault
):
    write_run(run(*NAMES), out := tmp_path / "out")
    (out / "methods.md").write_bytes(b"mine")
    before, new = contents(out), run(*NAMES, text=b"new")

    def analysis(*_):
        if fault == "held open":
            forbid(monkeypatch, "replace", out / "tables.xlsx")
        else:
            forbid(monkeypatch, "write_bytes", out, errno.ENOSPC)
        return new

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(command, "execute", lambda *_: None)
    monkeypatch.setattr(command, "run_files", analysis)
    assert main(["run", "why", "--out", str(out)]) == 2
    spare = out / "new-results" if fault == "held open" else tmp_path / "synlib-results"
    assert capsys.readouterr().err.endswith(f"results are in {spare}\n")
    assert contents(spare) == new
    shutil.rmtree(spare)
    assert contents(out) == before
    assert {path.name for path in out.iterdir() if path.is_dir()} == {"figures", "tables"}


@pytest.mark.parametrize("words", [["run", "why"], ["course"]])
@pytest.mark.parametrize("fault", ["permission", "read-only", "file", "subfolder", "long name"])
def test_an_unwritable_folder_is_refused_first_and_nothing_is_left(
    tmp_path, monkeypatch, capsys, no_analysis, words, fault
):
    out = tmp_path / "new" / "out"
    if fault == "permission":
        forbid(monkeypatch, "write_bytes", out)
    elif fault == "read-only":
        forbid(monkeypatch, "mkdir", tmp_path, errno.EROFS)
    elif fault == "file":
        out.parent.touch()
    elif fault == "subfolder":
        (subfolder := out / ("tables" if "run" in words else "slides")).mkdir(parents=True)
        forbid(monkeypatch, "write_bytes", subfolder)
    else:
        out /= "x" * 300
    before = set(tmp_path.rglob("*"))
    assert main([*words, "--out", str(out)]) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert message.startswith(str(tmp_path)) and "--out" in message and ".synlib" not in message
    assert set(tmp_path.rglob("*")) == before


def test_a_result_that_is_open_on_windows_is_found_first(
    tmp_path, monkeypatch, no_analysis, capsys
):
    write_run(run(*NAMES), tmp_path)
    forbid(monkeypatch, "rename", tmp_path / "tables.xlsx")
    assert main(["run", "why", "--out", str(tmp_path)]) == 2
    assert "tables.xlsx: cannot write there" in capsys.readouterr().err


def test_init_finds_an_unwritable_folder_first(tmp_path, monkeypatch, no_analysis, capsys):
    forbid(monkeypatch, "write_bytes", tmp_path)
    assert main(["init", str(tmp_path)]) == 2
    assert "cannot write there" in capsys.readouterr().err


@pytest.mark.parametrize("words", [["run", "why"], ["course"]])
def test_a_second_command_is_refused_and_leaves_the_lock(tmp_path, no_analysis, capsys, words):
    with folders.claimed(out := tmp_path / "out"):
        for _ in range(2):
            assert main([*words, "--out", str(out)]) == 2
            assert "already running" in capsys.readouterr().err
    assert not out.exists()


def test_a_killed_command_blocks_nothing_and_its_litter_is_removed(tmp_path):
    code = """if True:
        import sys, pathlib
        from synlib.io.folders import claimed, scratch_in
        with claimed(out := pathlib.Path(sys.argv[1])), scratch_in(out):
            print(flush=True)
            sys.stdin.read()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="already running"), folders.claimed(tmp_path):
            pass
        holder.kill()
        holder.wait()
    assert len(list(tmp_path.iterdir())) == 2
    with folders.claimed(tmp_path):
        assert [path.name for path in tmp_path.iterdir()] == [folders.LOCK]


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_works(tmp_path, monkeypatch, number):
    def unsupported(_):
        raise OSError(number, "no locks")

    monkeypatch.setattr(folders, "_lock", unsupported)
    with folders.claimed(tmp_path):
        write_run(new := run("methods.md"), tmp_path)
    assert contents(tmp_path) == new


def test_no_file_is_moved_out_of_an_owner_only_folder(tmp_path, monkeypatch):
    """On Windows, a folder made with mode 700 passes that on, and a move keeps it."""
    modes, make = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: (modes.append(mode), make(path, mode)))
    write_run(run(*NAMES), tmp_path / "run")
    write_study(study_of(noise(seconds=0.1)), tmp_path / "study")
    assert set(modes) == {0o777}


def test_a_failed_export_leaves_no_folder(tmp_path, monkeypatch):
    forbid(monkeypatch, "replace", tmp_path, errno.ENOSPC)
    with pytest.raises(InputError, match="cannot write there"):
        write_study(study_of(noise(seconds=0.1)), tmp_path / "new" / "study")
    assert not list(tmp_path.iterdir())


def test_an_edited_report_of_check_is_kept_and_an_untouched_one_is_not(tmp_path, capsys):
    for title in ("first", "second"):
        page.write_page(path := tmp_path / "check.html", title, {}, None)
    assert (list(contents(tmp_path)), capsys.readouterr().err) == (["check.html"], "")
    path.write_bytes(edit := path.read_bytes().replace(b"second", b"my notes"))
    page.write_page(path, "third", {}, None)
    assert contents(tmp_path)["check.edited.html"] == edit
    assert "check.edited.html" in capsys.readouterr().err


def test_the_checksums_leave_the_format_as_it_is():
    record = json.loads(run("methods.md", text=b"")["results.json"])
    assert (record["format_version"], record["outputs"]) == (1, ["methods.md"])
    assert record["checksums"]["methods.md"].startswith("e3b0c44298fc1c14")  # SHA-256 of nothing
