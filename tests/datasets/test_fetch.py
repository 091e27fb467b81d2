"""Fetching, from a server on loopback that answers as each test scripts it."""

import hashlib
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from synlib import InputError
from synlib.cli import main
from synlib.datasets import catalog, download

CONTENT = b"some recordings"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.split("/")[1]
        self.server.asked.append(name)
        self.server.agents.add(self.headers["User-Agent"])
        script = self.server.scripts[name]
        answer = script.pop(0) if script else "whole"
        if answer == "dropped":
            return
        if answer == "silent":
            self.server.finished.wait()
            return
        bodies = {"whole": CONTENT, "wrong": CONTENT.upper(), "cut": b"some", "unsized": b"some"}
        status, _, retry_after = ("200" if answer in bodies else answer).partition(" ")
        self.send_response(int(status))
        if retry_after:
            self.send_header("Retry-After", retry_after)
        if answer in bodies and answer != "unsized":
            self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(bodies.get(answer, b""))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """The server of a catalog of three sets, of which the first is optional."""
    monkeypatch.setenv("SYNLIB_DATA", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        files = {"a.bin": {"bytes": len(CONTENT), "sha256": hashlib.sha256(CONTENT).hexdigest()}}
        address = f"http://127.0.0.1:{server.server_port}"
        server.sets = {
            name: catalog.DataSet(
                name, "", "", "", files, f"{address}/{name}/", optional=name == "extra"
            )
            for name in ("extra", "first", "second")
        }
        server.scripts = {name: [] for name in server.sets}
        server.asked, server.agents, server.pauses = [], set(), []
        server.finished = threading.Event()
        monkeypatch.setattr(catalog, "catalog", lambda: server.sets)
        monkeypatch.setattr(download, "sleep", server.pauses.append)
        yield server
        server.finished.set()
        server.shutdown()


def on_disk(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.glob("*/*"))


def test_fetching_shows_progress_and_fetches_again_only_what_is_damaged(server, capsys):
    entry = server.sets["first"]
    assert not entry.present
    entry.fetch()
    assert "100%" in capsys.readouterr().err
    entry.fetch()
    assert server.asked == ["first"]
    entry.paths[0].write_bytes(b"cut")
    entry.fetch()
    assert entry.paths[0].read_bytes() == CONTENT
    assert [agent.partition("/")[0] for agent in server.agents] == ["synlib"]


@pytest.mark.parametrize("fault", ["429", "500", "503", "dropped", "cut", "unsized"])
def test_a_passing_fault_is_tried_again_after_a_pause(server, tmp_path, fault):
    server.scripts["first"] = [fault, fault]
    assert main(["data", "fetch", "first"]) == 0
    assert (tmp_path / "first" / "a.bin").read_bytes() == CONTENT
    assert on_disk(tmp_path) == ["first/a.bin"]
    assert len(server.pauses) == 2 and 0 < server.pauses[0] < server.pauses[1]


def test_a_silent_server_is_not_waited_for(server, monkeypatch):
    monkeypatch.setattr("pooch.downloaders.DEFAULT_TIMEOUT", 0.02)
    server.scripts["first"] = ["silent"] * 4
    with pytest.raises(ConnectionError, match="did not answer in time"):
        server.sets["first"].fetch()
    assert len(server.pauses) == 3


def test_the_wait_that_a_server_asks_for_is_kept(server):
    date = formatdate(time.time() + 110, usegmt=True)
    server.scripts["first"] = ["429 37", f"503 {date}", "429 soon"]
    server.sets["first"].fetch()
    assert server.pauses == [37, pytest.approx(110, abs=30), 15]


@pytest.mark.parametrize(
    ("fault", "n_tries", "words"),
    [
        ("404", 1, "HTTP 404 Not Found"),
        ("403", 1, "HTTP 403 Forbidden"),
        ("429", 4, "HTTP 429 Too Many Requests"),
        ("429 3600", 1, "a wait of 3600 s"),
        ("wrong", 1, "checksum"),
        ("cut", 4, "connection was lost"),
        ("unsized", 4, "only 4 of 15 bytes"),
    ],
)
def test_a_lasting_fault_is_named_and_leaves_nothing(server, tmp_path, fault, n_tries, words):
    server.scripts["first"] = [fault] * 9
    with pytest.raises(ConnectionError, match=words):
        server.sets["first"].fetch()
    assert (len(server.asked), len(server.pauses)) == (n_tries, n_tries - 1)
    assert on_disk(tmp_path) == []


def test_all_takes_the_required_sets_first_and_carries_on(server, tmp_path, capsys):
    server.scripts["first"] = ["404"]
    assert main(["data", "fetch", "--all"]) == 1
    assert server.asked == ["first", "second", "extra"]
    assert on_disk(tmp_path) == ["extra/a.bin", "second/a.bin"]
    printed, complained = capsys.readouterr()
    assert "Ready: 2 of 3 data sets." in printed
    assert "HTTP 404" in complained and complained.endswith("run: synlib data fetch first\n")


@pytest.mark.parametrize(
    ("arguments", "status"), [("--all", 0), ("extra", 1), ("extra first", 1), ("--all extra", 1)]
)
def test_an_optional_set_fails_the_command_only_if_named(server, capsys, arguments, status):
    server.scripts["extra"] = ["403"]
    assert main(["data", "fetch", *arguments.split()]) == status
    printed, complained = capsys.readouterr()
    assert "HTTP 403" in complained
    assert ("extra is absent, and is optional" in printed) == (status == 0)


def test_a_set_in_an_absent_package_fails_the_command_only_if_named(server, capsys):
    server.sets["packed"] = catalog.DataSet("packed", "", "", "", {}, package="absent==1")
    assert main(["data", "fetch", "--all"]) == 0
    assert "run: pip install absent==1" in capsys.readouterr().out
    assert main(["data", "fetch", "packed"]) == 2
    assert capsys.readouterr().err.endswith("run: pip install absent==1\n")


def test_a_folder_that_cannot_be_written_is_not_blamed_on_the_network(server, tmp_path):
    (tmp_path / "first").write_bytes(b"a file, where the folder should be")
    with pytest.raises(InputError, match=r"cannot write there.*SYNLIB_DATA"):
        server.sets["first"].fetch()
    assert server.pauses == []
