"""A Sphinx extension that tidies the library's reference."""

from typing import Any


def setup(app: Any) -> dict[str, bool]:
    """Register the two hooks. The second runs after napoleon's."""
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("autodoc-process-docstring", _plain_separators, priority=600)
    return {"parallel_read_safe": True}


def _skip_tuple_fields(app: Any, what: str, name: str, member: object, *rest: Any) -> bool | None:
    return str(member.__doc__).startswith("Alias for field number") or None


def _plain_separators(*arguments: Any) -> None:
    lines = arguments[-1]
    lines[:] = [line.replace(" -- ", ": ") for line in lines]
