"""Open whatever ``--data`` names: a data set, a study folder or one recording."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from synlib.core import InputError, Study
from synlib.core.errors import choose, require_positive
from synlib.datasets import kin_mus, public
from synlib.datasets.catalog import DataSet, catalog, data_folder
from synlib.io import read, read_study
from synlib.io.reading import BINARY, files_of
from synlib.io.study.folder import read_stacked, read_trials

_LOADERS = {
    "armband": public.armband,
    "kin-mus-uji": kin_mus.kin_mus_uji,
    "lencioni2019": public.lencioni2019,
    "musclesynergies": public.musclesynergies,
    "musclesynergies-cycles": public.musclesynergies_cycles,
    "ninapro-db1": public.ninapro_db1,
    "seth2019": public.seth2019,
}


def load(data: str | PathLike[str], rate_hz: float | None = None) -> Study:
    """Return the study that a data set's name, a folder or a recording's path stands for.

    A data set's name wins over a folder of that name; write ``./name`` for the folder.
    ``synlib data list`` gives the names. Nothing is downloaded: ``synlib data fetch`` does that.
    `rate_hz` is the sampling rate of a single file that does not give its own.
    """
    found = locate(data)
    if rate_hz is not None:
        require_positive("rate_hz", rate_hz)
        if isinstance(found, DataSet) or found.is_dir() or BINARY.get(found.suffix.lower()) == "r":
            raise InputError(
                f"{found.name}: rate_hz (--rate-hz) is for a single recording, and this is a whole "
                "study. Leave it out. A folder's rates go in the column rate_hz of recordings.csv."
            )
    if isinstance(found, DataSet):
        return _load_set(found)
    if found.is_dir():
        return read_study(found)
    if BINARY.get(found.suffix.lower()) == "r":
        return read_trials(found)
    if stacked := read_stacked(found, rate_hz):
        return stacked
    study = Study.of(read(found, rate_hz=rate_hz), f"the file {found.name}")
    return replace(study, files=files_of(found))


def locate(data: str | PathLike[str]) -> DataSet | Path:
    """Return a data set that is on disk, or an absolute path that exists."""
    known = catalog()
    if isinstance(data, str) and data in known:
        entry = known[data]
        if not entry.present:
            place = "installed" if entry.package else f"in {data_folder()}"
            raise InputError(f"The data set '{data}' is not {place}. Run: {entry.command}")
        return entry
    path = Path(data).expanduser()
    if str(data) and path.exists():
        return path.resolve()
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{data}: there is no such file or folder. Check its name and place.")
    return locate(choose(str(data), known, "file, folder or data set"))


def _load_set(entry: DataSet) -> Study:
    for path, file in zip(entry.paths, entry.files.values(), strict=True):
        if path.stat().st_size != file["bytes"]:
            raise InputError(f"{path}: it is damaged or cut short. Run: {entry.command}")
    study = _LOADERS[entry.name](entry.paths)
    source = f"the set {entry.name}: {entry.summary} ({entry.credit}; licence: {entry.licence})"
    return replace(study, name=entry.name, source=source, files=study.files or entry.paths)
