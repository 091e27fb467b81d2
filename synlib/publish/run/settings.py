"""Parameters from a file: YAML that the user wrote, or the ``results.json`` of an earlier run."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import yaml

from synlib.core import InputError
from synlib.core.words import listing
from synlib.datasets.catalog import catalog
from synlib.io.text.files import read_text
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.run.outputs import FORMAT_VERSION

_LONGEST = 10**7


def read_settings(
    path: Path, chapter: Chapter, overridden: Collection[str], named_none: Collection[str] = ()
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a file's parameters, less those `overridden`, and the record if it is a run's.

    `named_none` is as in `Chapter.convert`.
    """
    if path.is_dir() and (path / "results.json").is_file():
        path = path / "results.json"
    text = read_text(path, [])
    if len(text) > _LONGEST:
        raise InputError(f"{path.name}: it is far too long for a file of parameters. Give another.")
    record = _record(text, path, chapter)
    values = {}
    for name, value in (_upgraded(record, chapter) if record else _mapping(text, path)).items():
        parameter = chapter.setting(name, path.name)
        if parameter.name in overridden:
            continue
        is_path = parameter.name.endswith("_file") or (
            parameter.name == "data" and value not in catalog()
        )
        if is_path and isinstance(value, str) and value.strip().lower() not in ("", "none", "null"):
            value = str(path.parent / Path(value).expanduser())  # as seen from the file
        try:
            # A record's values have their types already, and there a person may be called None.
            exact = (
                record
                and isinstance(value, str)
                and parameter.type.startswith("str")
                and not is_path
            )
            typed = "null" if value is None else str(value)
            values[parameter.name] = (
                value if exact else parameter.convert(typed, parameter.name in named_none)
            )
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
    return values, record


def differences(earlier: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """Say how a run's inputs and packages differ from those that an earlier one recorded."""
    said = []
    old, new = earlier.get("inputs", {}), now["inputs"]
    for verb, names in {
        "have changed": [name for name in new if name in old and old[name] != new[name]],
        "are new": [name for name in new if name not in old],
        "are gone": [name for name in old if name not in new],
    }.items():
        said += [f"Since the recorded run, these inputs {verb}: {listing(names, most=5)}."] * bool(
            names
        )
    old, new = earlier.get("versions", {}), now["versions"]
    if moved := [
        f"{name} {new[name]} (was {old[name]})"
        for name in old
        if old[name] != new.get(name, old[name])
    ]:
        said.append(f"These versions differ from the recorded run's: {listing(moved)}.")
    return said


def _upgraded(record: Mapping[str, Any], chapter: Chapter) -> dict[str, Any]:
    """Return a record's parameters. One without `visit` and `side` ran without those columns."""
    return {name: "ignore" for name in ("visit", "side") if name in chapter.settings} | record[
        "parameters"
    ]


def _record(text: str, path: Path, chapter: Chapter) -> dict[str, Any]:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        if '"format_version"' in text:
            raise InputError(
                f"{path.name}: it is damaged or cut short. Give a whole one."
            ) from None
        return {}
    if not isinstance(record, dict) or "format_version" not in record:
        return {}
    if record["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path.name}: its format is version {record['format_version']}, and this synlib reads "
            f"{FORMAT_VERSION}. Upgrade synlib."
        )
    tables = [record.get(key) for key in ("parameters", "inputs", "versions")]
    if not all(
        isinstance(table, dict) and not any(isinstance(v, dict | list) for v in table.values())
        for table in tables
    ):
        raise InputError(f"{path.name}: it is not the record of a run. Give a run's results.json.")
    if record.get("chapter") != chapter.name:
        raise InputError(
            f"{path.name}: it records a run of '{record.get('chapter')}', not of '{chapter.name}'. "
            "Run that chapter, or copy the parameters that you want into a YAML file."
        )
    return record


def _mapping(text: str, path: Path) -> dict[str, str]:
    """Return each value as text, as it would be typed: nothing is built, and 007 stays 007."""
    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        raise InputError(
            f"{path.name}{where}: it is not YAML. Write each line as 'name: value'."
        ) from None
    if root is not None and not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path.name}: it lists no parameters. Write each line as 'name: value'.")
    values: dict[str, str] = {}
    for key, node in root.value if root else []:
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        if (
            not all(isinstance(part, yaml.ScalarNode) for part in (key, *items))
            or key.value in values
        ):
            raise InputError(
                f"{path.name}, line {key.start_mark.line + 1}: a parameter is repeated, or its "
                "value is nested. Give each once, with one value or a plain list."
            )
        values[key.value] = ",".join("" if item.value == "~" else item.value for item in items)
    return values
