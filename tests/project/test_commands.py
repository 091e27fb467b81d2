"""Every command that the docs or the messages give pastes into bash, zsh and PowerShell."""

import ast
import json
import re
import shlex
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from synlib.cli import _parser, main
from synlib.core import shell
from synlib.core.resources import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("book/**/*.md"), *ROOT.glob("data/*/*.md")]
PAGES += [*ROOT.glob("notebooks/*/*.py"), ROOT / "book" / "reruns.yml"]
BLOCK = re.compile(r"^ *```(\S*)[^\n]*\n(.*?)^ *```$", re.M | re.S)
SHELLS = ("bash", "sh", "shell", "zsh", "console", "powershell")
START = re.compile(
    r"(?:synlib|pip|python3?|py|pytest|make|uv|jupyter|bash|dask|git|sudo|export|source|-p|--[\w-]+"
    r"|[A-Z_]+=\S+) \S"
)
# A word that all three leave alone, bare or between double quotes. PowerShell 5 splits a bare word
# at a comma, and at a full stop if it starts with a hyphen; zsh expands one that starts with =.
WORD = r"""(?:[\w./][\w./:+=-]*|--?[\w-]+|-[\d.]+|"[^"$`!\\“”„]+")"""
PASTES = re.compile(rf"(?!\w+=|export |source ){WORD}(?: +{WORD})*")
# The steps that differ. Each is in a block whose label names its system.
ONLY_ON = {
    "macOS": r"python3(\.\d+)? -m venv \S+|source \S+/bin/activate",
    "Windows": r"py -m venv \S+|\.venv\\Scripts\\Activate\.ps1|Set-ExecutionPolicy [\w -]+",
}


def prose(page):
    text = page.read_text(encoding="utf-8")
    return "\n".join(re.findall(r"^#(?: |$)(.*)", text, re.M)) if page.suffix == ".py" else text


def commands(text):
    """Yield each command of a page, with the paragraph that introduces its block."""
    for block in BLOCK.finditer(text):
        label = text[: block.start()].rstrip().rpartition("\n\n")[2]
        lines = [line.strip() for line in block[2].splitlines() if line.strip()]
        if block[1] in SHELLS:
            yield from ((line, label) for line in lines)
        elif block[1] in ("", "text"):  # what a command printed
            yield from ((line, "") for line in lines if re.match(r"synlib \w+ ", line))
    spans = re.findall(r"`([^`]+)`", re.sub(r"^ *`{3,}.*", "", BLOCK.sub("", text), flags=re.M))
    yield from ((" ".join(span.split()), "") for span in spans if START.match(span))


def pastes(command, label=""):
    for system, steps in ONLY_ON.items():
        if re.fullmatch(steps, command):
            return system in label
    return bool(PASTES.fullmatch(command))


@pytest.mark.parametrize(
    "command",
    [
        "synlib run quickstart  # open the report",
        "synlib init study && synlib check study",
        "synlib run dmc \\",
        "SYNLIB_DATA=here synlib build",
        "export SYNLIB_DATA=here",
        "pip install .[book]",
        "pip install numpy>=2",
        "synlib run ncp -p condition walk,run",
        "synlib init lab --pattern {participant}_*",
        'synlib check "$HOME/lab"',
        "synlib check ~/lab",
        "synlib check lab\\walk.csv",
        "pytest @tests/quick.txt",
        "source .venv/bin/activate",
    ],
)
def test_a_command_that_a_shell_would_alter_is_noticed(command):
    for page in (f"Run:\n\n```bash\n{command}\n```\n", f"Run `{command}` first."):
        assert [pastes(*pair) for pair in commands(page)] == [False]


def test_every_command_in_the_docs_pastes():
    listed = [(page.name, *pair) for page in PAGES for pair in commands(prose(page))]
    assert len(listed) > 100
    assert [(name, command) for name, command, label in listed if not pastes(command, label)] == []


def test_every_block_of_synlib_commands_is_one_that_synlib_takes():
    for page in PAGES:
        for command, label in commands(prose(page)):
            if label and command.startswith("synlib "):
                assert _parser().parse_args(shlex.split(command)[1:]).command


def test_a_page_speaks_of_the_environment_before_it_installs():
    for page in PAGES:
        before, install, _ = prose(page).partition("pip install")
        assert not install or re.search(r"-m venv|virtual\s+environment", before), page.name


def test_every_setting_that_a_message_spells_out_pastes():
    """A value that is filled in has to go through `shell.argument`, or to be a number."""
    setting = re.compile(r'(?<![\w-])-p [\w$]+ ("[^"]*"|[^\s`]*[^\s`.,;:)])')
    values = []
    for path in [*ROOT.glob("synlib/**/*.py"), *ROOT.glob("notebooks/*/*.py")]:
        if "-p " not in (source := path.read_text(encoding="utf-8")):
            continue
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.JoinedStr | ast.Constant):
                text = "".join(map(filled_in, getattr(node, "values", [node])))
                values += [(path.name, value) for value in setting.findall(text)]
    assert len(values) > 10
    assert [(name, value) for name, value in values if not re.fullmatch(WORD, value)] == []


def filled_in(part):
    if isinstance(part, ast.Constant):
        return str(part.value)
    return "1" if part.format_spec or ast.unparse(part.value).startswith("argument(") else "$"


AWKWARD = [
    *("lab/P01.csv", "my study", "walk,run", "a=1,b=2", "=x", "-0.5", "007", "~x", "@x", "#1"),
    *("(old) [2] {3}", "a&b;c|d>e", "*?", "50%", "$5", "a`b", "yes!", "Anna's lab", "步行 1"),
    *(r"C:\My data\lab", r"\\server\share\lab", "“curly”"),
]


@pytest.mark.parametrize("program", ["bash", "zsh", "pwsh"])
def test_a_value_in_a_printed_command_arrives_whole(program):
    if not shutil.which(program) or (sys.platform == "win32" and program != "pwsh"):
        pytest.skip(f"{program} is not installed")
    words = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *AWKWARD]
    line = " ".join(map(shell.argument, words))
    line = f"& {line}" if program == "pwsh" else line
    done = subprocess.run([program, "-c", line], capture_output=True, check=True)
    assert json.loads(done.stdout) == AWKWARD


def test_on_windows_an_apostrophe_is_written_as_powershell_reads_it(monkeypatch):
    monkeypatch.setattr(shell, "os", SimpleNamespace(name="nt"))
    assert shell.argument("Anna's $5") == "'Anna''s $5'"
    assert shell.argument(r"C:\Anna's lab") == '"C:\\Anna\'s lab"'


@pytest.mark.parametrize(
    "command",
    [
        'synlib init FOLDER --pattern "{participant}_{trial}"',
        '-p end_event "Foot Off" -p rank 4',
    ],
)
def test_a_wrapped_message_keeps_a_command_on_one_line(command):
    for n_words in range(25):
        assert command in shell.wrap(f"{'word ' * n_words}as in: {command}", "  - ", "    ")


def test_init_and_check_quote_a_folder_with_a_space(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    only_two = shutil.ignore_patterns("P0[34]*", "*ants.csv", "recordings.csv", "channels.csv")
    shutil.copytree(ROOT / "data" / "example", "my study, 2", ignore=only_two)
    assert main(["init", "my study, 2"]) == 0
    advised = capsys.readouterr().out.rpartition("Then run: ")[2].strip()
    assert advised == 'synlib check "my study, 2"'
    assert main(shlex.split(advised)[1:]) == 0
    printed = re.findall(r"^ +(synlib run .*)", capsys.readouterr().out, re.M)
    assert printed and all(pastes(line) and '--data "my study, 2"' in line for line in printed)
