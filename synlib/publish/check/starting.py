"""``synlib init``: the drafted tables, with each channel's likely kind."""

from collections import Counter
from pathlib import Path

import numpy as np

from synlib.core.words import fold, quoted
from synlib.io.folders import try_writing, writing_to
from synlib.io.study.draft import COPY_IT, Draft
from synlib.io.study.folder import TABLES, find_table
from synlib.signals import infer_kinds
from synlib.signals.kinds import unclear


def start_study(folder: Path, pattern: str | None = None) -> tuple[list[str], list[str]]:
    """Write the tables that a folder lacks. Return what was done and found, and what needs a look.

    `pattern` is the form of the files' names, such as ``{participant}_{condition}_{trial}``.
    """
    with writing_to(folder, COPY_IT):  # found now, and not after every file has been read
        if folder.is_dir() and not all(find_table(folder, name) for name in TABLES[:3]):
            try_writing(folder)
    draft = Draft(folder, pattern)
    votes: dict[str, Counter[str]] = {}
    rows: dict[str, dict[str, str]] = {}
    doubts: dict[str, list[str]] = {}
    seen = Counter[str]()
    for recording in draft.samples():
        kinds = {**(inferred := infer_kinds(recording)), **recording.kinds}
        for name, why in unclear(recording, inferred).items():
            doubts.setdefault(fold(name), []).append(why)
        for name, x in zip(recording.channels, recording.data, strict=True):
            seen[fold(name)] += 1
            weight = 1000 if np.fmax.reduce(x) > np.fmin.reduce(x) else 1  # a flat one says little
            votes.setdefault(fold(name), Counter())[kinds[name]] += weight
            source = "what its file says" if name in recording.kinds else "its spectrum and name"
            row = {"channel": name, "name": "", "kind": "", "role": ""}
            rows.setdefault(fold(name), row | {"guessed": f"kind, from {source}"})
    mixed = [key for key in rows if votes[key]["emg"] and votes[key]["envelope"]]
    # A kind in the table would pass for the user's word, and silence the warnings of a run.
    open_ = [key for key in doubts if 2 * len(doubts[key]) > seen[key]]
    blank = {*mixed, *open_}
    channels = [
        row | ({"guessed": ""} if key in blank else {"kind": votes[key].most_common(1)[0][0]})
        for key, row in rows.items()
    ]
    if mixed:
        draft.remarks.append(
            f"{quoted((rows[key]['channel'] for key in mixed), most=6)}: raw EMG in some "
            "recordings and envelopes in others, so no kind was guessed. Export all at one stage."
        )
    if open_ and not find_table(draft.folder, "channels"):
        draft.remarks.append(
            f"{quoted((rows[key]['channel'] for key in open_), most=6)}: it is not clear whether "
            f"this is a muscle. '{rows[open_[0]]['channel']}' {doubts[open_[0]][0]}. Fill in the "
            "kind in channels.csv: emg, envelope or ignore."
        )
    return draft.write(channels), list(draft.remarks)
