"""`synlib run` against a real Dask scheduler and workers on loopback, and after an interruption."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest

from synlib import InputError
from synlib.analysis import map_tasks
from synlib.cli import main
from synlib.core.cluster import on_cluster
from synlib.core.resources import ROOT
from synlib.publish.run.command import _relayed

pytestmark = pytest.mark.skipif(os.name == "nt", reason="it stops processes by signals")
SETTINGS = {"reference_group": "control", "lowpass_hz": "4,6,10", "n_restarts": "4"}


def command(study, out, *more):
    pairs = [word for pair in SETTINGS.items() for word in ("-p", *pair)]
    return ["run", "sensitivity", "--data", str(study), "--out", str(out), *pairs, *more]


def wait_for(happened, process):
    for _ in range(6000):
        if happened():
            return
        assert process.poll() is None, process.communicate()
        time.sleep(0.05)
    pytest.fail("it never happened")


def finished(out):
    return list(out.glob(".synlib-unfinished/*/*.json"))


def table(out):
    return (out / "tables" / "specifications.csv").read_bytes()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return shutil.copytree(ROOT / "data" / "example", tmp_path_factory.mktemp("cluster") / "study")


@pytest.fixture
def start(tmp_path):
    started = []

    def start(module, *arguments):
        pipes = (
            {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            if module == "synlib"
            else {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        )
        words = [sys.executable, "-m", module, *map(str, arguments)]
        # Tests that were started in the background ignore Ctrl-C, and a child would inherit that.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(
            subprocess.Popen(words, cwd=tmp_path, text=True, start_new_session=True, **pipes)
        )
        signal.signal(signal.SIGINT, before)
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def test_an_interrupted_run_resumes_and_a_cluster_that_loses_a_worker_agrees(
    study, start, tmp_path, capsys, monkeypatch
):
    serial = start("synlib", *command(study, out := tmp_path / "serial"))
    wait_for(lambda: len(finished(out)) >= 2, serial)
    os.killpg(serial.pid, signal.SIGINT)
    assert "Traceback" not in serial.communicate()[1]
    assert serial.returncode == 1
    # A mark in a kept fit shows that it is used, and not made again.
    marked = shutil.copytree(out, tmp_path / "marked")
    kept = max(finished(marked), key=lambda file: file.stat().st_size)  # not one cut short
    kept.write_text(kept.read_text().replace('"converged": true', '"converged": false'))
    assert main(command(study, marked)) == 0
    assert b"False" in (marked / "tables" / "people.csv").read_bytes()
    assert not finished(marked)

    listed, local = (
        tmp_path / "scheduler.json",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    scheduler = start("dask", "scheduler", "--port", 0, "--scheduler-file", listed, *local)
    wait_for(lambda: listed.exists() and listed.read_text().endswith("}"), scheduler)
    address = json.loads(listed.read_text())["address"]
    workers = [
        start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local) for _ in range(2)
    ]
    from distributed import Client

    with Client(address) as client:
        client.wait_for_workers(2, 120)
    run = start("synlib", *command(study, shared := tmp_path / "shared", "--scheduler", address))
    wait_for(lambda: finished(shared), run)
    workers[0].kill()
    assert len(finished(shared)) < 24  # so it was stopped in mid-run
    assert run.wait(300) == 0, run.communicate()
    assert table(shared) == table(marked)
    assert b"False" not in (shared / "tables" / "people.csv").read_bytes()

    with Client(address) as client:
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0

    monkeypatch.setenv("SYNLIB_SCHEDULER", address)
    assert set(map_tasks(lambda _: os.getpid(), range(3))) == {workers[1].pid}
    threading.Timer(1, scheduler.kill).start()
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        map_tasks(time.sleep, [0.5] * 100)
    monkeypatch.delenv("SYNLIB_SCHEDULER")
    scheduler.wait()
    capsys.readouterr()
    assert main(command(study, shared, "--scheduler", address)) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
    assert table(shared) == table(marked)


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [("--jobs", "0", "at least 1"), ("--scheduler", "nonsense", "tcp://HOST:8786")],
)
def test_a_bad_flag_is_refused(study, tmp_path, capsys, flag, value, cause):
    assert main(command(study, tmp_path, flag, value)) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("returns", [True, False])
def test_a_run_waits_a_stated_time_for_its_last_worker(returns, monkeypatch, capsys):
    from distributed import LocalCluster

    def say(line):
        said.append(line)
        cluster.scale(1 if returns else 0)

    monkeypatch.setenv("SYNLIB_WAIT_S", "60" if returns else "1")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        said, address, tasks = [], cluster.scheduler_address, [(0,), (0.5,), (0.5,)]
        outcomes = on_cluster(address, lambda _, seconds: time.sleep(seconds), b"", tasks, say)
        next(outcomes)
        cluster.scale(0)
        if returns:
            assert len(list(outcomes)) == 2
            assert "Waiting up to 60 s" in said[0] and said[1:] == ["A worker has joined."]
            return
        with pytest.raises(InputError, match="no worker for 1 s"):
            list(outcomes)
        monkeypatch.setenv("SYNLIB_SCHEDULER", address)
        with _relayed() as relay, pytest.raises(InputError, match="no worker for 1 s"):
            monkeypatch.setenv("SYNLIB_PROGRESS", relay)
            map_tasks(abs, [1, 2])
        assert "has no worker. Waiting up to 1 s for one.\n" in capsys.readouterr().err
