"""Commands in messages, written so that they paste into bash, zsh and PowerShell."""

import os
import re
import shlex
import textwrap

_BARE = re.compile(r"[\w./][\w./:+=-]*|-[\d.]+")
# What one of the shells alters between double quotes. PowerShell takes curly quotes for straight.
_ALTERED = re.compile(r'[$`!"“”„]|\\\\|\\$')
_APOSTROPHE = re.compile("['‘’‚‛]")
_WORD = r"""(?:"[^"]*"|'[^']*'|\S+)"""
_SETTING = rf"-p \w+ {_WORD}"
_COMMAND = re.compile(rf"(?<=: )(?:synlib|pip) .*|(?<!\S){_SETTING}(?: {_SETTING})*")


def argument(value: object) -> str:
    """Write a value as one argument of a command.

    >>> print(argument("lab/P01.csv"), argument("my study"), argument("a,b"), argument("$5"))
    lab/P01.csv "my study" "a,b" '$5'
    """
    text = str(value)
    if _BARE.fullmatch(text):
        return text
    if not _ALTERED.search(text):
        return f'"{text}"'
    if os.name == "nt":  # the shells differ only in how they put an apostrophe between two others
        return "'" + _APOSTROPHE.sub(r"\g<0>\g<0>", text) + "'"
    return shlex.quote(text)


def wrap(text: str, first: str = "", later: str = "") -> str:
    """Break a message into lines for a terminal, but never inside a command or a path.

    `first` goes before the first line, and `later` before the others.
    """
    joined = _COMMAND.sub(lambda command: command[0].replace(" ", "\0"), text)
    lines = textwrap.fill(
        joined,
        100,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0", " ")
