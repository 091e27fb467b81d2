"""The dynamic motor control (DMC) index of Steele et al. (2015), and its uncertainty."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from synlib.analysis.preparation.ledger import Action, Kind
from synlib.analysis.preparation.prepared import Prepared
from synlib.analysis.rank import rank_by_threshold
from synlib.core import Cycles, InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose, require_count
from synlib.core.grouping import grouped
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator
from synlib.core.shell import argument
from synlib.core.words import count, listing, quoted
from synlib.io.text.files import read_text
from synlib.models import fit_nmf, vaf1

_FORMAT_VERSION = 1
# VAF1 depends on each of these, so a person and their reference must share them.
_SETTINGS = ("highpass_hz", "band_top_hz", "notch_hz", "lowpass_hz", "rms_window_s", "scaling")
# It depends on these too. A reference lists them only where they differ from these values.
_USUALLY = {"before_s": 0, "after_s": 0, "scale_within": "person", "end_event": None}
_LABELS = ("end_event", "phase_event")  # labels vary, so only their use has to match


def dmc_index(vaf1: ArrayLike, reference_vaf1: ArrayLike) -> Array:
    """Compute the dynamic motor control (DMC) index of Steele et al. (2015).

    It is ``100 + 10 (reference mean − vaf1) / reference SD``, with the sample SD.

    Parameters
    ----------
    vaf1 : float or array
        The VAF of one synergy, from `synlib.models.vaf1`, for each participant to be scored.
    reference_vaf1 : array of float
        The same for each of two or more participants in the reference group, with the same muscles
        and filters.

    Returns
    -------
    array
        The index, with the shape of `vaf1`. The reference group has a mean of 100 and an SD of 10,
        and a higher VAF1 gives a lower index.

    Examples
    --------
    >>> dmc_index([0.75, 0.85], reference_vaf1=[0.70, 0.75, 0.80]).round()
    array([100.,  80.])
    """
    reference = np.asarray(reference_vaf1, float)
    if reference.size < 2 or not reference.std() > 1e-12:
        raise InputError(
            "The reference's VAF1 has no spread to measure others by. "
            "It needs at least two participants, with different recordings."
        )
    return 100 + 10 * (reference.mean() - np.asarray(vaf1, float)) / reference.std(ddof=1)


def dmc_interval(dmc: float, n_reference: int) -> tuple[float, float]:
    """Compute the 95% confidence interval of a DMC index, given the size of the reference group.

    It allows for the sampling error of the reference's mean and SD, and assumes that VAF1 is normal
    there. With z the participant's score in sample SDs, z √n follows a non-central t distribution
    with n − 1 degrees of freedom. The confidence interval holds the non-centralities that z does
    not rule out.

    Parameters
    ----------
    dmc : float
        The index of a participant who is not in the reference group.
    n_reference : int
        The number of participants in the reference group, at least 2.

    Returns
    -------
    low, high : float
        The limits, on the scale of the index.

    Examples
    --------
    >>> np.round(dmc_interval(80, n_reference=10))
    array([69., 91.])
    """
    require_count("n_reference", n_reference, least=2)
    root = np.sqrt(n_reference)
    t = (dmc - 100) / 10 * root
    # The SD's sampling distribution, on a grid: SciPy's own non-central t fails far in its tails.
    spread = np.sqrt(
        stats.chi2.ppf((np.arange(2000) + 0.5) / 2000, n_reference - 1) / (n_reference - 1)
    )

    def limit(p: float) -> float:
        reach = 5 * abs(t) + 5
        return optimize.brentq(lambda d: stats.norm.cdf(t * spread - d).mean() - p, -reach, reach)

    return 100 + 10 * limit(0.975) / root, 100 + 10 * limit(0.025) / root


def resample_vaf1(
    cycles: Cycles, n_cycles: int | None = None, *, n_resamples: int = 500, seed: int = 0
) -> Array:
    """Bootstrap VAF1, by drawing whole cycles with replacement.

    The amplitude normalisation is held fixed, so its uncertainty is not included.

    Parameters
    ----------
    cycles : Cycles
        One participant's envelopes.
    n_cycles : int, optional
        The number of cycles in each sample; by default as many as `cycles` has.
    n_resamples : int, default 500
        The number of bootstrap samples, at least 100.
    seed : int, default 0
        For the samples.

    Returns
    -------
    array, one value per sample
        The uncentred VAF of one synergy, as a fraction.
    """
    require_count("n_resamples", n_resamples, least=100)
    n_cycles = len(cycles) if n_cycles is None else n_cycles
    require_count("n_cycles", n_cycles)
    chances = np.full(len(cycles), 1 / len(cycles))
    draws = generator(seed).multinomial(n_cycles, chances, n_resamples)
    grams = np.tensordot(draws, cycles.data @ cycles.data.transpose(0, 2, 1), axes=1)
    return np.linalg.eigvalsh(grams)[:, -1] / np.trace(grams, axis1=1, axis2=2)


@dataclass(frozen=True, eq=False)
class Reference:
    """A reference group's VAF1 values, with the muscles and settings that they hold for.

    Make one with `Reference.of` or `Reference.read`.

    Attributes
    ----------
    group : str
        The group's name.
    vaf1 : sequence of float
        Each member's VAF1, as a fraction.
    channels : sequence of str
        The muscles that were analysed.
    settings : dict
        The filters and amplitude normalisation of its `Recipe`, by the names of its fields.
    raw : bool
        Whether it came from raw EMG.
    cycle_s : float
        The median duration of its cycles, in seconds.
    """

    group: str
    vaf1: Sequence[float]
    channels: Sequence[str]
    settings: dict[str, Any]
    raw: bool
    cycle_s: float

    @staticmethod
    def of(prepared: Prepared, group: str | None = None) -> "Reference":
        """Measure one group of a prepared study.

        Parameters
        ----------
        prepared : Prepared
            From `prepare`.
        group : str, optional
            A group with at least two participants. It may be left out if the study has only one
            group.

        Returns
        -------
        Reference
            That group's VAF1 values, with the study's muscles and settings.
        """
        people, where = prepared.study.participants, prepared.study.name
        group = choose(group, people["group"], "reference_group", where)
        members = people.loc[people["group"] == group, "participant"]
        if len(members) < 2:
            raise InputError(
                f"{where}: the reference group '{group}' has {count(len(members), 'participant')}, "
                "and the index needs a group's spread.\nGive a study folder with at least two "
                "participants in it, or score this one with: synlib run dmc -p reference_file FILE"
            )
        values = [vaf1(prepared.cycles[name]) for name in members]
        for twins in grouped(
            zip(members, values, strict=True), lambda pair: round(pair[1], 9)
        ).values():
            if twins[1:]:
                raise InputError(
                    f"{where}: {listing(name for name, _ in twins)} have the very same EMG, which "
                    "would shrink the reference's spread.\nOne recording is probably filed twice. "
                    "Check recordings.csv, and exclude the copy."
                )
        settings = _settings(asdict(prepared.recipe))
        cycle_s = float(np.median([np.median(prepared.cycles[p].durations_s) for p in members]))
        return Reference(group, values, list(prepared.channels), settings, prepared.raw, cycle_s)

    @staticmethod
    def read(path: str | PathLike[str]) -> "Reference":
        """Read a saved reference.

        Parameters
        ----------
        path : str or Path
            A file that holds the text of `to_json`, such as the ``reference.json`` that ``synlib
            run dmc`` writes.

        Returns
        -------
        Reference
            As it was saved.
        """
        path = Path(path)
        text = read_text(path, [])
        try:
            saved = json.loads(text)
            version = int(saved["format_version"])
            if version <= _FORMAT_VERSION:
                values = [float(value) for value in saved["vaf1"]]
                settings = _settings(saved["settings"])
                channels = [str(name) for name in saved["channels"]]
                kind = bool(saved["raw"]), float(saved["cycle_s"])
                return Reference(str(saved["group"]), values, channels, settings, *kind)
        except (KeyError, OverflowError, TypeError, ValueError):
            raise InputError(
                f"{path.name}: this is not a saved reference. "
                "Give the reference.json that 'synlib run dmc' wrote."
            ) from None
        raise InputError(f"{path.name}: it is in the newer format {version}. Upgrade synlib.")

    def to_json(self) -> str:
        """Write the reference as text, to be saved and later given to `read`.

        Returns
        -------
        str
            JSON with every attribute and a ``format_version``. It holds no participant's name.
        """
        return json.dumps({"format_version": _FORMAT_VERSION, **asdict(self)}, indent=2)

    def score(self, prepared: Prepared) -> pd.Series:
        """Compute each participant's DMC index against this reference.

        Parameters
        ----------
        prepared : Prepared
            With the muscles and settings of the reference, and cycles that last between a third of
            its `cycle_s` and three times that. Anything else raises an `InputError`.

        Returns
        -------
        Series
            The index, named ``dmc`` and indexed by participant.
        """
        where = prepared.study.name
        for doubt in prepared._work.ledger.taking(Action.FLAG):
            if doubt.kind == Kind.MOSTLY_STEADY and doubt.participant in prepared.cycles:
                raise InputError(
                    f"{where}: {doubt.participant} has no bursts in most channels "
                    f"({listing(doubt.channels)}), so an index would describe noise.\nCheck the "
                    "amplifier and the leads, and exclude that participant. If the muscles were "
                    "truly quiet, set screen to false."
                )
        if differing := sorted(set(prepared.channels) ^ set(self.channels)):
            raise InputError(
                f"{where}: its usable muscles differ from the reference's in {quoted(differing)}, "
                "and VAF1 depends on the muscle set.\nIn channels.csv, rename them, or set them "
                "to 'ignore' in the study that has them; then run that study again."
            )
        for name, value in (_USUALLY | self.settings).items():
            setting = getattr(prepared.recipe, name)
            if bool(setting) != bool(value) if name in _LABELS else setting != value:
                raise InputError(
                    f"{where}: {name} is {setting}, but the reference was "
                    f"made with {value}, and VAF1 depends on it. Add: -p {name} {argument(value)}"
                )
        if prepared.raw != self.raw:
            stage, reference_stage = (
                ("envelopes", "raw EMG") if self.raw else ("raw EMG", "envelopes")
            )
            raise InputError(
                f"{where}: it holds {stage}, but the reference was made from {reference_stage}, so "
                "they were not filtered alike. Give both at the same stage."
            )
        for name, cycles in prepared.cycles.items():
            if not 1 / 3 < (seconds := np.median(cycles.durations_s)) / self.cycle_s < 3:
                raise InputError(
                    f"{where}: the cycles of {name} last {seconds:.1f} s and the reference's "
                    f"{self.cycle_s:.1f} s, so they are not the same movement or not cut alike. "
                    "Check the events."
                )
        values = [vaf1(cycles) for cycles in prepared.cycles.values()]
        return pd.Series(dmc_index(values, self.vaf1), list(prepared.cycles), name="dmc")


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    unusual = [name for name in _USUALLY if name in given and given[name] != _USUALLY[name]]
    return {name: given[name] for name in (*_SETTINGS, *unusual, *{"phase_event"} & set(given))}


def score_people(
    prepared: Prepared,
    reference: Reference,
    *,
    impaired_below: float = 90,
    vaf_threshold: float = 0.9,
    min_gain: float = 0.05,
    n_restarts: int = 10,
    seed: int = 0,
) -> pd.DataFrame:
    """Compute each participant's number of synergies and DMC index.

    Parameters
    ----------
    prepared : Prepared
        The participants to score, from `prepare`.
    reference : Reference
        Made with the same muscles and settings.
    impaired_below : float, default 90
        The index under which a participant counts as impaired: 90 is one SD under the reference's
        mean.
    vaf_threshold : float, default 0.9
        The number of synergies is the fewest whose uncentred VAF reaches this fraction.
    min_gain : float, default 0.05
        It is fewer still if one more synergy adds no more than this: see `rank_by_threshold`.
    n_restarts : int, default 10
        The number of random starts of each NMF.
    seed : int, default 0
        For the random starts.

    Returns
    -------
    DataFrame
        One row per participant, group by group, with the columns ``participant``, ``group``,
        ``age`` if known, ``n_cycles``, ``n_synergies``, ``vaf1`` (a fraction), ``dmc`` and
        ``impaired`` (bool).

    Examples
    --------
    >>> from synlib.analysis import Recipe, prepare
    >>> from synlib.datasets import Group, simulate_cohort
    >>> study = simulate_cohort([Group("control", 3), Group("stroke", 1, merging=1)], n_strides=5)
    >>> prepared = prepare(study, Recipe())
    >>> people = score_people(prepared, Reference.of(prepared, "control"))
    >>> people.loc[people["dmc"].idxmin(), "group"]
    'stroke'
    """
    if not 10 <= impaired_below <= 150:
        raise InputError(
            f"impaired_below is {impaired_below:g}, but the index reads 100 ± 10 in the reference "
            "group. Give a level on that scale, such as 90 for one SD under its mean."
        )
    index = reference.score(prepared)
    work = partial(
        _count_synergies,
        threshold=vaf_threshold,
        min_gain=min_gain,
        n_restarts=n_restarts,
        seed=seed,
    )
    ranks = map_tasks(work, prepared.cycles, "Counting synergies")
    rows = [
        (name, len(cycles), ranks[name], vaf1(cycles), index[name])
        for name, cycles in prepared.cycles.items()
    ]
    scores = pd.DataFrame(rows, columns=["participant", "n_cycles", "n_synergies", "vaf1", "dmc"])
    scores["impaired"] = scores["dmc"] < impaired_below
    people = prepared.study.participants.filter(["participant", "group", "age"])
    people = pd.concat(people[people["group"] == group] for group in prepared.study.groups)
    return people.merge(scores, on="participant")


def _count_synergies(
    cycles: Cycles, threshold: float, min_gain: float, n_restarts: int, seed: int
) -> int:
    """Fit one rank after another, only until the rule is met."""
    curve = pd.Series({1: vaf1(cycles)})
    for rank in range(2, len(cycles.channels) + 1):
        if rank_by_threshold(curve, threshold, min_gain=min_gain):
            break
        curve[rank] = fit_nmf(cycles, rank, n_restarts=n_restarts, seed=seed).vaf
    return rank_by_threshold(curve, threshold, min_gain=min_gain) or len(curve)
