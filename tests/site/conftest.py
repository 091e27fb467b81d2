"""The site that `make book` last built, served under a sub-path, and a browser to read it."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from synlib.core.resources import ROOT
from synlib.publish.book.cache import site_digest

SUB_PATH = "/some-project/"  # as on GitHub Pages


def unavailable(reason):
    (pytest.fail if os.environ.get("SYNLIB_REQUIRE_SITE") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def site():
    html, source = ROOT / "_build" / "html", ROOT / "_build" / "source"
    record = html / ".synlib-build"
    if not (record.is_file() and (source / "_toc.yml").is_file()):
        unavailable("the book has not been built; run: make book")
    inputs = [*ROOT.glob("book/**/*.*"), *ROOT.glob("notebooks/*/*.py"), *ROOT.glob("_*.yml")]
    edited = max(path.stat().st_mtime for path in inputs) > (source / "_toc.yml").stat().st_mtime
    if edited or record.read_text() != site_digest(source):
        unavailable("the built book is out of date; run: make book")
    return html


class UnderSubPath(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.startswith(SUB_PATH)
        return super().translate_path(path.removeprefix(SUB_PATH) if inside else "no-such-file")

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(UnderSubPath, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


# Not for the session: Playwright runs an event loop, in which no later test could start a kernel.
@pytest.fixture(scope="module")
def browser(site):
    program = os.environ.get("SYNLIB_CHROMIUM") or shutil.which("chromium")
    if not program:
        unavailable("chromium is not on the path; install it, or name it in SYNLIB_CHROMIUM")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def tab(browser, address):
    """A page whose `faults` gather failed requests, script errors and attempts to leave."""
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_default_timeout(120_000)
    page.faults = []

    def stop(route):
        page.faults.append(f"left the site: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(address), stop)
    page.on("response", lambda r: r.status >= 400 and page.faults.append(f"{r.status}: {r.url}"))
    page.on("pageerror", lambda error: page.faults.append(f"script: {error}"))
    yield page
    page.close()
