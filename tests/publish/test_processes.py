"""The processes of a command: how they are reached, and how they end."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from synlib.analysis import map_tasks
from synlib.cli import main
from synlib.processes import stoppable
from synlib.publish.notebook import kernel
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.notebook.execute import execute
from synlib.publish.run import command
from synlib.publish.slides import command as slides

posix = pytest.mark.skipif(os.name == "nt", reason="it needs POSIX's signals or sockets")
OPENING = """# %% [markdown]
# # Tiny

# %% tags=["parameters"]
seed: int = 0  # the seed

# %%
import os, pathlib, signal, subprocess, time, psutil
def note_processes():
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    pathlib.Path(HERE, "pids").write_text(" ".join(str(process.pid) for process in family))
"""


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """Return what makes a chapter of some code, and has the commands know only that one."""

    def chapter_of(code):
        (tmp_path / "tiny.py").write_text(f"{OPENING}HERE = {str(tmp_path)!r}\n{code}\n", "utf-8")
        chapter = Chapter(tmp_path / "tiny.py")
        monkeypatch.setattr(command, "find_chapter", lambda _: chapter)
        monkeypatch.setattr(slides, "chapters", lambda: {"tiny": chapter})
        monkeypatch.setattr("synlib.publish.course.chapters", dict)
        return chapter

    return chapter_of


def alive(pids):
    survivors = []
    for pid in map(int, pids):
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                survivors.append(pid)
    return survivors


def noted(folder):
    return (folder / "pids").read_text().split()


@posix
def test_sigterm_ends_the_kernel_and_its_workers_and_keeps_finished_work(tiny, tmp_path, capfd):
    tiny(
        "from synlib.core.parallel import map_tasks\n"
        "map_tasks(abs, range(4), keep=True)\n"
        "note_processes()\n"
        f"map_tasks(lambda _: (os.kill({os.getpid()}, signal.SIGTERM), time.sleep(600)), [1, 2])"
    )
    assert main(["run", "tiny", "--jobs", "2", "--out", str(out := tmp_path / "out")]) == 1
    [message] = [line for line in capfd.readouterr().err.splitlines() if "Working:" not in line]
    assert message.startswith("Interrupted.") and "fits are kept" in message
    assert len(noted(tmp_path)) >= 3
    assert not alive(noted(tmp_path))
    assert [path.suffix for path in out.rglob("*") if path.is_file()] == [".json"] * 4


@posix
def test_sighup_ends_a_kernel_that_a_thread_waits_on(tiny, tmp_path, capfd):
    tiny(f"note_processes()\nos.kill({os.getpid()}, signal.SIGHUP)\ntime.sleep(600)")
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    status = main(["course", "--out", str(tmp_path / "out")])
    assert signal.signal(signal.SIGHUP, before) == signal.SIG_DFL
    assert (status, capfd.readouterr().err.count("\n")) == (1, 1)
    assert not alive(noted(tmp_path))
    assert not (tmp_path / "out" / "slides").exists()


@posix
def test_a_signal_that_is_ignored_stays_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with stoppable():
        assert signal.signal(signal.SIGHUP, signal.SIG_IGN) == signal.SIG_IGN
    signal.signal(signal.SIGHUP, before)


@posix
@pytest.mark.parametrize("end", ["os.kill(os.getpid(), signal.SIGKILL)", "bytearray(2**60)"])
def test_want_of_memory_gets_one_line_and_leaves_nothing(tiny, tmp_path, capfd, end):
    tiny(f"child = subprocess.Popen(['sleep', '600'])\nnote_processes()\n{end}")
    assert main(["run", "tiny", "--out", str(tmp_path / "new" / "out")]) == 1
    [message] = capfd.readouterr().err.splitlines()
    assert "more memory" in message
    assert not alive(noted(tmp_path))
    assert not (tmp_path / "new").exists()


def test_a_killed_worker_is_put_down_to_memory(monkeypatch, capsys):
    def check(*_):
        map_tasks(lambda _: psutil.Process().kill(), [1, 2])

    monkeypatch.setenv("SYNLIB_JOBS", "2")
    monkeypatch.setattr("synlib.publish.check.command.check", check)
    assert main(["check", "study"]) == 1
    [message] = capsys.readouterr().err.splitlines()
    assert "worker" in message and "more memory" in message


@posix
def test_workers_and_the_reader_end_with_a_parent_that_is_killed_outright():
    code = """if True:
        import os, psutil, subprocess
        from synlib.core.parallel import map_tasks
        from synlib.io import isolation
        map_tasks(abs, [1, 2])
        reader = isolation._worker(os.getpid())
        print(*(child.pid for child in psutil.Process().children()), flush=True)
        subprocess.Popen("cat", stdout=reader.stdin)  # like a busy one, it sees no end of input
        os.kill(os.getpid(), 9)"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"SYNLIB_JOBS": "2"}
    with subprocess.Popen([sys.executable, "-c", code], env=environment, **pipes) as parent:
        pids = parent.stdout.readline().split()
        assert len(pids) >= 3
        for _ in range(600):
            time.sleep(0.05 if alive(pids) else 0)
        assert not alive(pids)


@posix
def test_a_kernel_opens_no_port_and_an_edit_during_the_run_is_kept(
    tiny, tmp_path, monkeypatch, capfd
):
    (long := tmp_path / ("a long name " * 10)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(long))
    tiny(
        "assert not psutil.Process().net_connections('inet')\n"
        "if (path := pathlib.Path(HERE, 'out', 'methods.md')).exists():\n"
        "    path.write_text('mine')"
    )
    words = ["run", "tiny", "-p", "seed", "3", "--out", str(out := tmp_path / "out")]
    assert main(words) == 0
    record = (out / "results.json").read_bytes()
    assert main([*words, "--parameters", str(out)]) == 0
    printed = capfd.readouterr()
    assert (printed.out.count("kept as"), printed.err) == (1, "")
    assert (out / "methods.edited.md").read_text() == "mine"
    assert (out / "results.json").read_bytes() == record  # so equal runs give equal files
    assert "lesson “Tiny”" in (methods := (out / "methods.md").read_text("utf-8"))
    assert "seed 3" in methods
    assert not list(long.iterdir())


def test_without_sockets_a_kernel_is_reached_by_encrypted_loopback(tiny, monkeypatch, capfd):
    if not hasattr(kernel.AsyncKernelManager, "transport_encryption"):
        pytest.skip("this jupyter_client cannot encrypt")
    monkeypatch.setattr(kernel, "_socket_folder", lambda _: None)
    chapter = tiny(
        "app = get_ipython().kernel.parent\n"
        "print(app.transport, app.ip, app.shell_socket.curve_server)\n"
        "app.log.warning('a warning of the kernel')"
    )
    assert execute(chapter, {}).cells[-1].outputs[0].text == "tcp 127.0.0.1 1\n"
    [warning] = capfd.readouterr().err.splitlines()
    assert warning.endswith("a warning of the kernel")


@posix
def test_a_kernel_that_has_finished_is_not_interrupted(tiny, tmp_path):
    """An interrupt that met the end of the last cell would put an error under a good run."""
    chapter = tiny(
        "signal.set_wakeup_fd(os.open(pathlib.Path(HERE, 'signals'), os.O_CREAT | os.O_WRONLY | "
        "os.O_NONBLOCK))\n"
        "signal.signal(signal.SIGINT, lambda *_: None)\n"
        "get_ipython().kernel.post_handler_hook = lambda: None"
    )
    execute(chapter, {})
    assert signal.SIGINT not in (tmp_path / "signals").read_bytes()


def test_a_kernel_with_workers_ends_by_itself(tiny, tmp_path, capfd):
    """One that waited for its children to go would be killed, some seconds later."""
    chapter = tiny(
        "import atexit\n"
        "from synlib.analysis import map_tasks\n"
        "map_tasks(abs, [1, 2])\n"
        "note_processes()\n"
        "atexit.register(pathlib.Path(HERE, 'ended').touch)"
    )
    execute(chapter, {}, environment={"SYNLIB_JOBS": "2"})
    assert (tmp_path / "ended").exists() and len(noted(tmp_path)) > 2
    assert not alive(noted(tmp_path)) and not capfd.readouterr().err


def test_a_log_shows_progress_while_it_is_true_and_not_afterwards(capsys):
    with command._relayed() as relay, Path(relay).open("a", encoding="utf-8", newline="") as file:
        print("\rFitting: 1 of 3, about 00:02 left", end="", file=file, flush=True)
        deadline, said = time.monotonic() + 60, ""
        while not said.endswith("\n") and time.monotonic() < deadline:
            time.sleep(0.05)
            said += capsys.readouterr().err
        print("\rFitting: 3 of 3, about 00:00 left\r   \r", end="", file=file, flush=True)
    assert said + capsys.readouterr().err == "Fitting: 1 of 3, about 00:02 left\n"
