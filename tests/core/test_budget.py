"""How much memory there is, and how workers share it."""

import os
from types import SimpleNamespace

import psutil
import pytest

from synlib import InputError
from synlib.core import memory
from synlib.core.parallel import map_tasks


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Stand in for a busy laptop with 16 GB, and return what writes its control groups."""
    monkeypatch.delenv("SYNLIB_MEMORY_GB", raising=False)
    use = SimpleNamespace(total=16 * 10**9, available=10**9)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: use)
    monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)
    monkeypatch.setattr(memory, "_held", lambda: 10**9)
    monkeypatch.setattr(memory, "_CGROUP", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_cgroup_limits", memory._cgroup_limits.__wrapped__)

    def write(texts):
        for name, text in texts.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def test_what_other_programs_use_is_no_reason_to_refuse(machine):
    memory.require_memory("walk.csv", "reading it", 14.9e9, "Split it")
    with pytest.raises(InputError) as refusal:
        memory.require_memory("walk.csv", "reading it", 20e9, "Split it")
    assert str(refusal.value) == (
        "walk.csv: reading it needs about 21 GB of memory, and this machine has 16 GB. Split it, "
        "or run it with more memory."
    )


@pytest.mark.parametrize(
    ("texts", "limit"),
    [
        ({"cgroup": "0::/", "memory.max": 2 * 10**9}, 2e9),
        ({"cgroup": "0::/", "memory.max": "max"}, 16e9),
        ({"cgroup": "0::/job/step", "job/memory.max": 10**9, "job/step/memory.max": "max"}, 1e9),
        ({"cgroup": "5:cpu:/x\n4:memory:/docker/x", "memory/memory.limit_in_bytes": 10**9}, 1e9),
        ({"cgroup": "4:memory:/x", "memory/x/memory.limit_in_bytes": 2**63 - 4096}, 16e9),
    ],
)
def test_a_containers_or_a_jobs_limit_counts(machine, texts, limit):
    machine(texts)
    assert memory.budget().limit == limit


def test_a_limit_on_addresses_counts_those_that_are_taken(machine, monkeypatch):
    use = SimpleNamespace(rss=10**9, vms=3 * 10**9)
    process = SimpleNamespace(rlimit=lambda _: (4 * 10**9, -1), memory_info=lambda: use)
    for name, value in {"RLIMIT_AS": 9, "RLIM_INFINITY": -1, "Process": lambda: process}.items():
        monkeypatch.setattr(psutil, name, value, raising=False)
    assert (memory.fits(0.9e9), memory.fits(1.1e9)) == (True, False)


@pytest.mark.parametrize("text", ["lots", "0", "nan", "inf"])
def test_a_limit_that_is_no_number_is_refused(monkeypatch, text):
    monkeypatch.setenv("SYNLIB_MEMORY_GB", text)
    with pytest.raises(InputError, match="Give a number above zero"):
        memory.budget()


def test_work_too_large_for_a_workers_share_is_done_alone(monkeypatch):
    def where(n_bytes):
        memory.require_memory("walk.csv", "reading it", n_bytes, "Split it")
        return os.getpid()

    monkeypatch.setenv("SYNLIB_JOBS", "2")
    monkeypatch.setenv("SYNLIB_MEMORY_GB", "100")
    assert [pid == os.getpid() for pid in map_tasks(where, [70e9, 30e9])] == [True, False]
    with pytest.raises(InputError, match="allows 100 GB"):
        map_tasks(where, [170e9, 30e9])
