"""What went into a run: its files and its packages."""

import hashlib
import os
import platform
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

_PACKAGES = (
    "synlib",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "scikit-learn",
    "statsmodels",
    "tensorly",
    "pymannkendall",
    "matplotlib",
    "papermill",
)


def checksums(files: Sequence[Path]) -> dict[str, str]:
    """Return each file's SHA-256, by its name within the folder that they share."""
    if not files:
        return {}
    try:
        base = Path(os.path.commonpath([path.parent for path in files]))
        names = [path.relative_to(base).as_posix() for path in files]
    except ValueError:  # on different drives
        names = [path.as_posix() for path in files]
    return {name: sha256(path) for name, path in zip(names, files, strict=True)}


def versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that can change a result."""
    return {"python": platform.python_version()} | {p: metadata.version(p) for p in _PACKAGES}


def sha256(path: Path) -> str:
    """Return one file's checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
