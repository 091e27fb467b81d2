"""A table of synergy weights, such as a template from anatomy or an earlier run's result."""

from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from synlib.core import InputError
from synlib.core.words import fold
from synlib.io.text.files import number
from synlib.io.text.tables import read_rows


def read_weights(path: str | PathLike[str]) -> pd.DataFrame:
    """Read a table of muscle weights, such as a template or an earlier run's synergies.

    Parameters
    ----------
    path : str or Path
        A table such as a CSV file, with one row per channel: a column ``channel``, and one column
        of non-negative numbers per synergy. A column with no number in it, such as remarks, is
        skipped.

    Returns
    -------
    DataFrame, channels × synergies
        Indexed by ``channel``, with the columns named as in the file. The weights are not rescaled.
    """
    path = Path(path)
    weights: dict[str, dict[str, float]] = {}
    titles: dict[str, str] = {}
    rows = read_rows(path, ["channel"], [], titles)
    numeric = {name for _, row in rows for name, cell in row.items() if number(cell) is not None}
    for line, row in rows:
        channel = row.pop("channel")
        row = {titles[name]: cell for name, cell in row.items() if name in numeric}
        if not channel or fold(channel) in map(fold, weights):
            raise InputError(
                f"{path.name}, line {line}: its channel is empty or repeated. List each once."
            )
        weights[channel] = {}
        for name, cell in row.items():
            if (value := number(cell)) is None or not 0 <= value < np.inf:
                raise InputError(
                    f"{path.name}, line {line}: the weight in '{name}' is '{cell}'. "
                    "Give a number, and 0 for a muscle that takes no part."
                )
            weights[channel][name] = value
    table = pd.DataFrame.from_dict(weights, orient="index").rename_axis("channel")
    if table.empty:
        raise InputError(
            f"{path.name}: it has no weights. Give one row per channel and one column per synergy."
        )
    return table
