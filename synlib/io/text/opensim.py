"""OpenSim's .sto and .mot files."""

import re

import numpy as np

from synlib.io.columns import as_tracks
from synlib.io.limits import damaged
from synlib.io.text.files import TextFile
from synlib.io.text.grid import read_grid
from synlib.io.tracks import Source


def starts(top: str) -> bool:
    """Tell whether these are the first lines of such a file."""
    return bool(re.search(r'(?im)^[ "]*endheader[ ",;\t]*$', top))


def read(file: TextFile, notes: list[str]) -> Source:
    """Return every column. A simulation's steps of time may be of any length."""
    grid = read_grid(file, notes, after="endheader")
    n_rows = max((np.isfinite(values).sum() for _, values in grid.columns), default=0)
    claim = re.search(r"(?im)^\W*(nRows\s*=|datarows)\s*(\d{1,12})\b", "\n".join(grid.preamble))
    if claim and n_rows < int(claim[2]):
        raise damaged(file.name, "an OpenSim file", f"it holds {n_rows} of its {claim[2]} rows")
    return Source(as_tracks(grid.columns, file.name, None, notes, exact=True), [], notes)
