"""From a study to its matrices, trials and tensors, with one ledger of what was kept.

`pipeline` runs the steps in order: `selection` chooses the recordings, `participant` reads them
(with `channels`, `cutting` and `checks`), and `screening` turns faults and `exclusions` into the
decisions of the `ledger`. `prepared` is its face, and `quality`, `cautions` and `methods` put it
into words. `study_check` tries all this for ``synlib check``.
"""
