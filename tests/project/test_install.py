"""What pip would install on our users' computers, none of which need have a compiler."""

import os
import re
import subprocess
import sys
import tomllib
from itertools import product

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from uv import find_uv_bin

from synlib.core.resources import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
PURE_PYTHON = {"tensortools"}  # it has no wheel, and nothing to compile
MARKS = ("os_name", "sys_platform", "platform_system", "platform_machine")
SYSTEMS = {  # uv's name for each, and its values of MARKS
    "x86_64-pc-windows-msvc": "nt win32 Windows AMD64",
    "x86_64-apple-darwin": "posix darwin Darwin x86_64",
    "aarch64-apple-darwin": "posix darwin Darwin arm64",
    "x86_64-manylinux_2_28": "posix linux Linux x86_64",
}
OLDEST_MACOS = "12.0"
COMPUTERS = list(product(SYSTEMS, ("3.11", "3.12", "3.13", "3.14")))


def applies(marker, system, python):
    environment = dict(zip(MARKS, SYSTEMS[system].split(), strict=True))
    environment |= {"python_version": python, "python_full_version": f"{python}.9"}
    return not marker or marker.evaluate(environment)


def uv_compile(*arguments):
    command = [find_uv_bin(), "pip", "compile", *arguments, "--quiet"]
    command += ["--python", sys.executable, "--no-python-downloads"]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    done = subprocess.run(
        command, cwd=ROOT, env=environment, input="", capture_output=True, encoding="utf-8"
    )
    if done.returncode and "Failed to fetch" in done.stderr:
        stop = pytest.fail if os.environ.get("SYNLIB_REQUIRE_SITE") else pytest.skip
        stop(f"no package index can be reached: {done.stderr.splitlines()[0]}")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    """Settings under which uv reads each page of its index once, and not for every resolution."""
    index = re.search(r"--index-url (\S+)", uv_compile("-", "--emit-index-url", "--no-header"))[1]
    path = tmp_path_factory.mktemp("uv") / "uv.toml"
    lines = ["[[index]]", f'url = "{index}"', "default = true"]
    lines += [f'cache-control.{kind} = "max-age=900"' for kind in ("api", "files")]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def test_every_package_has_a_wheel_for_every_computer(settings):
    # Each computer is resolved alone. A universal resolution would not be pip's choice, since it
    # reuses an Intel Mac's old numba on the others.
    extras = [["--all-extras"], [], *(["--extra", name] for name in EXTRAS)]
    installs = [*(["pyproject.toml", *flags] for flags in extras), ["requirements.txt"]]
    faults = []
    for install, (system, python) in product(installs, COMPUTERS):
        arguments = [*install, "--python-platform", system, "--python-version", python]
        # These are the newest versions allowed, each with those of its wheels that fit.
        lock = uv_compile(*arguments, "--format", "pylock.toml", "--config-file", settings)
        packages = {package["name"]: package for package in tomllib.loads(lock)["packages"]}
        faults += [
            f"{name} {package['version']} has no wheel: {' '.join(arguments)}"
            for name, package in packages.items()
            if not package.get("wheels") and name not in PURE_PYTHON
        ]
        assert ("numba" in packages) != ((system, python) == ("x86_64-apple-darwin", "3.14"))
    assert faults == []


@pytest.mark.parametrize("words", [["run", "quickstart"], ["check", ROOT / "data" / "example"]])
def test_without_numba_a_command_says_which_python_to_take(tmp_path, words):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['numba'] = None")
    arguments = [sys.executable, "-m", "synlib", *words]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    [message] = done.stderr.splitlines()
    assert "Intel Mac" in message and "Python 3.13" in message


def test_every_dependency_is_pinned_within_its_range_on_every_computer():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    lines = PROJECT["dependencies"] + EXTRAS["book"] + EXTRAS["cluster"] + EXTRAS["dev"]
    for wanted, computer in product(map(Requirement, lines), COMPUTERS):
        if applies(wanted.marker, *computer):
            named = (pin for pin in pins if pin.name == canonicalize_name(wanted.name))
            versions = [str(pin.specifier)[2:] for pin in named if applies(pin.marker, *computer)]
            assert len(versions) == 1, f"{wanted.name} is not pinned: run 'make requirements'"
            assert versions[0] in wanted.specifier


def test_every_dependency_has_a_lower_bound():
    lines = PROJECT["dependencies"] + [line for extra in EXTRAS.values() for line in extra]
    assert [line for line in lines if not re.match(r"[\w-]+[>=]=\d", line)] == []


@pytest.mark.parametrize(
    ("name", "too_old"), [("edfio", "0.4.13"), ("h5py", "3.10.0"), ("pooch", "1.8.2")]
)
def test_versions_that_are_known_not_to_work_are_ruled_out(name, too_old):
    wanted = map(Requirement, PROJECT["dependencies"] + EXTRAS["dev"])
    assert [too_old in line.specifier for line in wanted if line.name == name] == [False]


def test_the_workflow_runs_the_quick_tests_and_a_chapter_on_windows_and_macos():
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8"))
    job = workflow["jobs"]["laptops"]
    systems = {entry["os"].partition("-")[0] for entry in job["strategy"]["matrix"]["include"]}
    assert systems == {"windows", "macos"}
    commands = "\n".join(step.get("run", "") for step in job["steps"])
    assert "synlib run" in commands and "make" not in commands
    assert "@tests/quick.txt" in commands
    assert "@tests/quick.txt" in (ROOT / "Makefile").read_text(encoding="utf-8")
    quick = (ROOT / "tests" / "quick.txt").read_text(encoding="utf-8").splitlines()
    assert quick and all((ROOT / path).exists() for path in quick)
