"""The variables of a MATLAB file, v5 to v7.3, with its structs and cells laid flat."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from synlib.io.binary import makers
from synlib.io.binary.variables import Variables, as_floats, as_source
from synlib.io.limits import damaged, require_room, require_unpacked
from synlib.io.text.files import clean
from synlib.io.tracks import Source

_DEEPEST = 8
_NO_SIGNAL = {"MATLAB_empty", "MATLAB_sparse", "MATLAB_object_decode"}


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return the recording in a maker's export, or else among the file's variables."""
    variables = _variables(path)
    export = makers.read(variables, path.name, variable)
    return export or as_source(variables, path.name, rate_hz, variable)


def _variables(path: Path) -> Variables:
    """Return the numbers and strings in a file. Tables and other objects are passed over."""
    with path.open("rb") as file:
        header = file.read(128)
    is_hdf5 = header[124:] in (b"\0\2IM", b"\2\0MI")
    return as_floats(dict(_hdf5(path) if is_hdf5 else _classic(path, header)), path.name)


def _classic(path: Path, header: bytes) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat

    n_bytes = path.stat().st_size
    if header[126:128] in (b"IM", b"MI"):
        n_bytes = _claimed_bytes(path, "<II" if header[126:] == b"IM" else ">II")
        require_unpacked(path, n_bytes)
    require_room(path.name, n_bytes)
    for name, value in loadmat(path, appendmat=False).items():
        if not name.startswith("__"):
            yield from _flatten(name, value, 0)


def _claimed_bytes(path: Path, tag: str) -> int:
    """Add up the sizes that a v5 file gives for its variables, without unpacking them."""
    total, place, end = 0, 128, path.stat().st_size
    with path.open("rb") as file:
        while place + 8 <= end:
            file.seek(place)
            kind, size = struct.unpack(tag, file.read(8))
            if (place := place + 8 + size) > end:
                raise damaged(path.name, "a MATLAB file", "a variable runs past the file's end")
            if kind == 15:  # compressed
                size = struct.unpack(tag, zlib.decompressobj().decompress(file.read(4096), 8))[1]
            total += size
    return total


def _flatten(key: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    if type(value) is not np.ndarray or value.size == 0 or depth > _DEEPEST:
        return
    items = value.ravel(order="F")
    if value.dtype.names:
        for i, item in enumerate(items, 1):
            for name in value.dtype.names:
                prefix = key if len(items) == 1 else f"{key}({i})"
                yield from _flatten(f"{prefix}.{name}", item[name], depth + 1)
    elif value.dtype.kind == "O":
        yield from _cells(
            key, [list(_flatten(f"{key}{{{i}}}", x, depth + 1)) for i, x in enumerate(items, 1)]
        )
    elif value.dtype.kind == "U":
        yield key, [clean(str(word)) for word in items]
    elif value.dtype.kind in "fiub":
        yield key, value.squeeze()


def _cells(key: str, cells: list[list[tuple[str, Any]]]) -> Iterator[tuple[str, Any]]:
    """Yield a cell array of strings as one list, and any other's contents one by one."""
    inner = [pair for cell in cells for pair in cell]
    if inner and all(isinstance(v, list) and len(v) == 1 and k.endswith("}") for k, v in inner):
        yield key, [cell[0][1][0] if cell else "" for cell in cells]
    else:
        yield from inner


def _hdf5(path: Path) -> Iterator[tuple[str, Any]]:
    import h5py

    claimed = 0

    def members(group: Any) -> dict[str, Any]:
        # A link, or storage in another file, could lead anywhere on the user's disk.
        hard_links = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
        return {name: group[name] for name in hard_links if not name.startswith("#")}

    def values(node: Any) -> Any:
        nonlocal claimed
        claimed += 8 * max(node.size, 100)
        require_unpacked(path, claimed)
        require_room(path.name, node.dtype.itemsize * node.size)
        if node.external or node.is_virtual:
            raise damaged(path.name, "a MATLAB file", "its data lie in another file")
        return node[()]

    def walk(key: str, node: Any, depth: int) -> Iterator[tuple[str, Any]]:
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if depth > _DEEPEST or _NO_SIGNAL & set(node.attrs):
            return
        if isinstance(node, h5py.Group):
            for name, child in members(node).items():
                if (
                    getattr(child, "dtype", None) == h5py.ref_dtype
                    and "MATLAB_class" not in child.attrs
                ):
                    for i, ref in enumerate(values(child).ravel(), 1):  # an array of structs
                        yield from walk(f"{key}({i}).{name}", node.file[ref], depth + 1)
                else:
                    yield from walk(f"{key}.{name}", child, depth + 1)
        elif node.dtype == h5py.ref_dtype:
            refs = enumerate(values(node).ravel(), 1)
            yield from _cells(
                key, [list(walk(f"{key}{{{i}}}", node.file[r], depth + 1)) for i, r in refs]
            )
        elif kind == "char":
            rows = np.atleast_2d(values(node).T).astype("<u2")
            yield key, [clean(row.tobytes().decode("utf-16-le", "replace")) for row in rows]
        elif node.dtype.kind in "fiub":
            yield key, np.asarray(values(node)).T.squeeze()

    with h5py.File(path, "r", locking=False) as file:
        for name, node in members(file).items():
            yield from walk(name, node, 0)
