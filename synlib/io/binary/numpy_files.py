"""The arrays of a ``.npy`` or ``.npz`` file. Nothing is unpickled."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from synlib.core import InputError
from synlib.core.words import quoted
from synlib.io.binary.variables import Variables, as_floats, as_source
from synlib.io.limits import require_room, require_unpacked
from synlib.io.text.files import as_words, clean
from synlib.io.tracks import Source


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return the recording among a file's arrays. A lone array is called ``data``."""
    arrays = dict(_arrays(path))
    pickled = [key for key, array in arrays.items() if array is None]
    variables: Variables = {
        name: value
        for key in arrays
        if key not in pickled
        for name, value in _flat(key, arrays[key])
    }
    said = (
        f"{path.name}: {quoted(pickled, 6)} can only be unpickled, which could run any code, so it "
        "was not read. Save plain arrays of numbers or of strings, and not dtype=object."
    )
    if pickled and not any(np.ndim(x) and not isinstance(x, list) for x in variables.values()):
        raise InputError(said)
    source = as_source(as_floats(variables, path.name), path.name, rate_hz, variable)
    if pickled:
        source.notes.append(said)
    return source


def _arrays(path: Path) -> Iterator[tuple[str, Any]]:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            yield "data", _array(file, path)
            return
    with zipfile.ZipFile(path) as archive:
        require_unpacked(path, sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as member:
                    yield clean(name.removesuffix(".npy")), _array(member, path)


def _array(file: IO[bytes], path: Path) -> Any:
    """Return an array whose header claims no more than the limit, or None for Python objects."""
    npy = np.lib.format
    file.seek(0)
    header = (
        npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    )
    shape, _, dtype = header(file)
    if dtype.hasobject:
        return None
    require_unpacked(path, np.prod(shape, dtype=float) * max(dtype.itemsize, 8))
    require_room(path.name, np.prod(shape, dtype=float) * dtype.itemsize)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


def _flat(key: str, array: Any) -> Iterator[tuple[str, Any]]:
    """Yield numbers as they are, strings as a list, and a table's fields one by one."""
    if array.dtype.names:
        for name in array.dtype.names:
            yield from _flat(f"{key}.{clean(name).replace('.', ' ')}", array[name])
    elif array.dtype.kind in "US":
        yield (
            key,
            [as_words(s) if isinstance(s, bytes) else clean(s) for s in array.ravel().tolist()],
        )
    elif array.dtype.kind in "fiub" and array.size:
        yield key, array.squeeze()
