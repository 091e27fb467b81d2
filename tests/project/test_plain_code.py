"""The library and the chapters are code that a student reads."""

import ast
import importlib
import inspect
import re
from dataclasses import fields, is_dataclass

import pytest

from synlib.core.resources import ROOT

SOURCES = sorted([*ROOT.glob("synlib/**/*.py"), *ROOT.glob("notebooks/*/*.py")])
VAGUE = {"own", "one", "found", "theirs"}
PACKAGES = ("", ".signals", ".models", ".analysis", ".datasets", ".plot", ".publish.show")
PACKAGES += (".publish.claims", ".publish.exercise")


def names_bound(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.lineno, node.id
        elif isinstance(node, ast.arg):
            yield node.lineno, node.arg
        elif isinstance(node, ast.FunctionDef):
            yield node.lineno, node.name


def is_text(node):
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def is_a_count(node):
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("len", "max", "min")
    return isinstance(node, ast.Constant) or ast.unparse(node).startswith("n_")


def texts_switched_by_multiplying(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            for text, times in ((node.left, node.right), (node.right, node.left)):
                if is_text(text) and not is_a_count(times):
                    yield node.lineno


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_names_say_what_they_hold_and_no_text_is_multiplied_by_a_boolean(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    vague = [name for _, name in names_bound(tree) if name in VAGUE]
    # plot.directions was released with an argument of that name.
    assert vague == (["found"] if path == ROOT / "synlib" / "plot" / "fusion.py" else [])
    assert list(texts_switched_by_multiplying(tree)) == []


def public_objects():
    objects = [importlib.import_module("synlib.core").Trial]
    objects += [
        getattr(importlib.import_module("synlib.io"), n) for n in ("read_weights", "write_study")
    ]
    for package in PACKAGES:
        module = importlib.import_module(f"synlib{package}")
        objects += [getattr(module, name) for name in module.__all__]
    for kind in [kind for kind in objects if inspect.isclass(kind)]:
        objects += [
            getattr(kind, name)
            for name in vars(kind)
            if not name.startswith("_") and hasattr(kind, name)
        ]
    kept = filter(
        lambda x: inspect.isclass(x) or inspect.isfunction(x) or inspect.ismethod(x), objects
    )
    return {f"{thing.__module__}.{thing.__qualname__}": thing for thing in kept}


def section(thing, *titles):
    """Return the unindented lines of a NumPy-style docstring's sections."""
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "")
    bodies = [body for title, body in zip(parts[1::2], parts[2::2], strict=True) if title in titles]
    return re.findall(r"(?m)^\S.*", "\n".join(bodies))


@pytest.mark.parametrize("name", PUBLIC := public_objects())
def test_the_reference_gives_every_parameter_a_type_and_says_what_is_returned(name):
    thing = PUBLIC[name]
    entries = [line.partition(" : ") for line in section(thing, "Parameters", "Attributes")]
    described = [word.strip("* ") for names, _, _ in entries for word in names.split(",")]
    assert [names for names, _, kind in entries if not kind and not names.startswith("*")] == []
    if inspect.isclass(thing):
        wanted = [field.name for field in fields(thing)] if is_dataclass(thing) else []
        wanted = [*wanted, *getattr(thing, "_fields", ())]
        assert [word for word in wanted if word not in described and word[0] != "_"] == []
        return
    signature = inspect.signature(thing)
    wanted = [word for word in signature.parameters if word != "self"]
    assert sorted(described) == sorted(wanted)
    returns = signature.return_annotation not in (None, "None")
    assert bool(section(thing, "Returns", "Yields")) == returns
