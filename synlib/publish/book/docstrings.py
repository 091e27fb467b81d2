"""A Sphinx extension that tidies the library's reference, and links its types."""

import importlib
import inspect
import re
from functools import cache
from typing import Any

_PACKAGES = ("", ".signals", ".models", ".analysis", ".datasets", ".plot")
_TYPED = ("Parameters", "Attributes", "Returns", "Yields")
_ELSEWHERE = {
    "DataFrame": "https://pandas.pydata.org/docs/reference/api/pandas.DataFrame.html",
    "Series": "https://pandas.pydata.org/docs/reference/api/pandas.Series.html",
    "Figure": "https://matplotlib.org/stable/api/figure_api.html",
}


def setup(app: Any) -> dict[str, bool]:
    """Register the hooks. Types are linked before napoleon's hook, and separators set after it."""
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("autodoc-process-docstring", _link_types, priority=400)
    app.connect("autodoc-process-docstring", _plain_separators, priority=600)
    return {"parallel_read_safe": True}


def _skip_tuple_fields(app: Any, what: str, name: str, member: object, *rest: Any) -> bool | None:
    return str(member.__doc__).startswith("Alias for field number") or None


@cache
def _links() -> dict[str, str]:
    """Return a link for each public class, and each function whose name is no ordinary word."""
    links = {name: f"`{name} <{address}>`__" for name, address in _ELSEWHERE.items()}
    links["Trial"] = ":class:`~synlib.core.Trial`"
    for package in reversed(_PACKAGES):
        module = importlib.import_module(f"synlib{package}")
        for name in module.__all__:
            if inspect.isclass(getattr(module, name)):
                links[name] = f":class:`~{module.__name__}.{name}`"
            elif "_" in name:
                links[name] = f":func:`~{module.__name__}.{name}`"
    return links


def _link_types(*arguments: Any) -> None:
    def link(word: re.Match[str]) -> str:
        return _links().get(word[1], word[0])

    lines, section = arguments[-1], ""
    for number, (line, below) in enumerate(zip(lines, [*lines[1:], ""], strict=False)):
        if below.startswith("---"):
            section = line
        elif section in _TYPED and line[:1].isalpha():  # "name : type", or a result's type alone
            names, colon, kind = line.rpartition(" : ")
            lines[number] = names + colon + re.sub(r"(?<![\w`.\"])([A-Z]\w+)\b", link, kind)
        elif section != "Examples":
            lines[number] = re.sub(r"(?<![\w`:])`(\w+)`(?![\w`'])", link, line)


def _plain_separators(*arguments: Any) -> None:
    lines = arguments[-1]
    lines[:] = [line.replace(" -- ", ": ") for line in lines]
