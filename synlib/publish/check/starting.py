"""``synlib init``: the drafted tables, with each channel's likely kind."""

from collections import Counter
from pathlib import Path

import numpy as np

from synlib.core.words import fold, quoted
from synlib.io.study.draft import Draft
from synlib.signals import infer_kinds


def start_study(folder: Path, pattern: str | None = None) -> tuple[list[str], list[str]]:
    """Write the tables that a folder lacks. Return what was done and found, and what needs a look.

    `pattern` is the form of the files' names, such as ``{participant}_{condition}_{trial}``.
    """
    draft = Draft(folder, pattern)
    votes: dict[str, Counter[str]] = {}
    rows: dict[str, dict[str, str]] = {}
    for recording in draft.samples():
        kinds = {**infer_kinds(recording), **recording.kinds}
        for name, x in zip(recording.channels, recording.data, strict=True):
            weight = 1000 if np.fmax.reduce(x) > np.fmin.reduce(x) else 1  # a flat one says little
            votes.setdefault(fold(name), Counter())[kinds[name]] += weight
            source = "what its file says" if name in recording.kinds else "its spectrum and name"
            row = {"channel": name, "name": "", "kind": "", "role": ""}
            rows.setdefault(fold(name), row | {"guessed": f"kind, from {source}"})
    mixed = [key for key in rows if votes[key]["emg"] and votes[key]["envelope"]]
    channels = [
        row | ({"guessed": ""} if key in mixed else {"kind": votes[key].most_common(1)[0][0]})
        for key, row in rows.items()
    ]
    if mixed:
        draft.remarks.append(
            f"{quoted((rows[key]['channel'] for key in mixed), most=6)}: raw EMG in some "
            "recordings and envelopes in others, so no kind was guessed. Export all at one stage."
        )
    return draft.write(channels), list(draft.remarks)
