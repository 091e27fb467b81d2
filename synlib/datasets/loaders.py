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
    """Open a public data set, a study folder or one recording's file as a study.

    Nothing is downloaded: ``synlib data fetch`` does that.

    Parameters
    ----------
    data : str or Path
        A data set's name, as ``synlib data list`` gives it, or the path of a folder or file. A
        data set's name wins over a folder of that name; write ``./name`` for the folder.
    rate_hz : float, optional
        The sampling rate in Hz of a single file that does not give its own. It is refused for a
        data set, a folder or an R file.

    Returns
    -------
    Study
        One trial per recording. A file of one recording gives one participant, named after it.
    """
    place = locate(data)
    if rate_hz is not None:
        require_positive("rate_hz", rate_hz)
        if isinstance(place, DataSet) or place.is_dir() or BINARY.get(place.suffix.lower()) == "r":
            raise InputError(
                f"{place.name}: rate_hz (--rate-hz) is for a single recording, and this is a whole "
                "study. Leave it out. A folder's rates go in the column rate_hz of recordings.csv."
            )
    if isinstance(place, DataSet):
        return _load_set(place)
    if place.is_dir():
        return read_study(place)
    if BINARY.get(place.suffix.lower()) == "r":
        return read_trials(place)
    if stacked := read_stacked(place, rate_hz):
        return stacked
    study = Study.of(read(place, rate_hz=rate_hz), f"the file {place.name}")
    return replace(study, files=files_of(place))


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
