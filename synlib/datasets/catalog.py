"""The public data sets: whose they are, where they go on disk, and how to fetch them."""

import os
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from synlib.core import InputError
from synlib.core.errors import choose
from synlib.core.resources import IN_CHECKOUT, ROOT, read_yaml


@dataclass(frozen=True)
class DataSet:
    """One entry of ``data/catalog.yml``. `files` maps a name to its ``bytes`` and ``sha256``."""

    name: str
    summary: str
    credit: str
    licence: str
    files: dict[str, dict[str, Any]]
    url: str = ""
    folder: str = ""
    package: str = ""
    optional: bool = False

    @property
    def paths(self) -> list[Path]:
        """Where its files are, or would be."""
        if not self.package:
            return [data_folder() / (self.folder or self.name) / name for name in self.files]
        try:  # located, not imported: only the package's data are wanted
            package = metadata.distribution(self.package.partition("==")[0])
        except metadata.PackageNotFoundError:
            return []
        return [Path(str(package.locate_file(name))) for name in self.files]

    @property
    def present(self) -> bool:
        """Whether all its files are on disk."""
        return bool(paths := self.paths) and all(path.is_file() for path in paths)

    @property
    def megabytes(self) -> float:
        """Its size on disk."""
        return sum(file["bytes"] for file in self.files.values()) / 1e6

    @property
    def command(self) -> str:
        """The command that gets it."""
        return f"pip install {self.package}" if self.package else f"synlib data fetch {self.name}"

    def fetch(self) -> None:
        """Download each file that is absent or damaged. A failed download changes nothing."""
        if self.package:
            if not self.present:
                raise InputError(f"This set comes inside a package. Run: {self.command}")
            return
        # Imported here, because in a notebook pooch's progress bar warns as it is imported.
        from synlib.datasets.download import download

        for path, file in zip(self.paths, self.files.values(), strict=True):
            download(self.url + path.name, path, file["sha256"], file["bytes"])


def catalog() -> dict[str, DataSet]:
    """Return every data set by name."""
    entries = read_yaml(ROOT / "data" / "catalog.yml")
    return {name: DataSet(name, **entry) for name, entry in entries.items()}


def data_set(name: str) -> DataSet:
    """Return one data set, or refuse its name."""
    known = catalog()
    return known[choose(name, known, "data set")]


def data_folder() -> Path:
    """Return ``SYNLIB_DATA``, or else ``data/downloads`` in a checkout, or the user's cache."""
    default = ROOT / "data" / "downloads" if IN_CHECKOUT else user_cache_path("synlib")
    return Path(os.environ.get("SYNLIB_DATA") or default).expanduser().resolve()


def reported(paper: str) -> dict[str, Any]:
    """Return the results that a paper reports, to set beside those of a run.

    Parameters
    ----------
    paper : str
        Its first author and year: ``bahadur2023``, ``collimore2021``, ``maghsoudi2020``,
        ``olikkal2022`` or ``ye2024``.

    Returns
    -------
    dict
        The contents of ``data/reported/PAPER.yml``: numbers, lists and further dictionaries. The
        keys differ from paper to paper, and the file's comments explain them.
    """
    files = {path.stem: path for path in (ROOT / "data" / "reported").glob("*.yml")}
    return read_yaml(files[choose(paper, files, "paper")])
