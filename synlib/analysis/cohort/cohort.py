"""A cohort's matched synergies, and the tables that are made from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from synlib.analysis.cohort import describing, modelling, testing
from synlib.analysis.cohort.design import KEYS, Cell, Design
from synlib.analysis.preparation.prepared import Prepared
from synlib.core import Cycles
from synlib.core.arrays import Array
from synlib.core.words import count


@dataclass(frozen=True, eq=False)
class Cohort:
    """What `fit_cohort` found. Every sequence and array has a fit along its first axis.

    Attributes
    ----------
    fits : DataFrame
        ``participant``, ``group``, ``condition``, ``visit`` and ``side``; then ``n_cycles``, the
        fit's own ``n_synergies``, ``vaf1``, ``vaf`` at the common rank, ``dmc``, ``similarity`` to
        the reference, its number of poor matches ``n_poor``, and ``split_half``, the similarity of
        its odd and even cycles.
    weights : array, fits × channels × synergies
        Synergy j of every fit is the one that matches the reference's synergy j.
    activations : array, fits × synergies × points
        Means over the cycles.
    cycles : sequence of Cycles
    names : sequence of str, one a synergy
    """

    fits: pd.DataFrame
    weights: Array
    activations: Array
    cycles: Sequence[Cycles]
    names: Sequence[str]
    _prepared: Prepared = field(repr=False)
    _design: Design = field(repr=False)
    _values: Mapping[str, Array] = field(repr=False)
    _clocks: Sequence[str | None] = field(repr=False)
    _references: Mapping[Cell, Array] = field(repr=False)
    _vaf_curves: Sequence[pd.Series] = field(repr=False)
    _own_weights: Sequence[Array] = field(repr=False)
    _poor_below: float = field(repr=False)
    _seed: int = field(repr=False)

    def __repr__(self) -> str:
        people = count(self.fits["participant"].nunique(), "participant")
        synergies = count(len(self.names), "synergy", "synergies")
        return f"<Cohort: {people}, {count(len(self.fits), 'fit')} of {synergies}>"

    @cached_property
    def measures(self) -> pd.DataFrame:
        """A row for each fit and a column for each measure, such as ``vaf1`` or ``centre_2``."""
        columns = {
            f"{name}_{j + 1}": values[:, j]
            for name, values in self._values.items()
            for j in range(len(self.names))
        }
        return self.fits[list(testing.OVERALL)].assign(**columns)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the long tables ``fits``, ``synergies``, ``weights``, ``activations`` and ``vaf``.

        With them come ``summary``, each cell's mean and SD in each measure, and ``flow``, each
        cell's participants and cycles as recorded and as analysed.
        """
        keys, numbers = self.fits[KEYS], range(1, len(self.names) + 1)

        def long(columns: Mapping[str, np.ndarray], **axes: Sequence[object]) -> pd.DataFrame:
            inner = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
            table = keys.merge(inner.to_frame(index=False), how="cross")
            return table.assign(**{name: own.ravel() for name, own in columns.items()})

        poor = self._values["similarity"] < self._poor_below
        weights, channels = self.weights.transpose(0, 2, 1), self._prepared.channels
        points = range(self.activations.shape[2])
        vaf = pd.concat(dict(enumerate(self._vaf_curves)), names=["fit", "rank"]).rename("vaf")
        return {
            "fits": self.fits,
            "synergies": long({**self._values, "poor": poor}, synergy=numbers),
            "weights": long({"weight": weights}, synergy=numbers, channel=channels),
            "activations": long({"activation": self.activations}, synergy=numbers, point=points),
            "vaf": keys.join(vaf.reset_index("rank")).reset_index(drop=True),
            "summary": describing.summary(self),
            "flow": describing.flow(self),
        }

    def tests(self, primary: str | None = None) -> pd.DataFrame:
        """Test each measure in each comparison that the design allows, with participants as units.

        Parameters
        ----------
        primary : str, optional
            The measures that were chosen beforehand, with commas between. ``width`` means that of
            every synergy, and likewise ``centre`` and ``peak``. Holm's correction is then over
            these alone, and the rest get no ``p_holm``.

        Returns
        -------
        DataFrame
            A row for each ``measure`` and ``contrast`` of ``first`` with ``second``, ``within``
            the levels that are held fixed. It has each sample's size, mean and SD, the
            ``difference`` (second − first) with its 95% limits ``low`` and ``high``, the
            ``effect_size``, the ``test``, ``p`` and ``p_holm``. ``n_poor`` counts the poorly
            matched synergies among its data.
        """
        return testing.tests(self, primary)

    def curve_tests(self, n_permutations: int = 5000) -> pd.DataFrame:
        """Return the stretches of the cycle in which a comparison's activations differ.

        Each has a ``start`` and an ``end`` as fractions of the cycle, the mean ``difference``, and
        its least ``p``. That is corrected over all points and synergies by the largest t of each
        permutation, and ``p_fdr`` also controls the false discovery rate over the comparisons.
        """
        return testing.curve_tests(self, n_permutations)

    def weight_tests(self, n_permutations: int = 5000) -> pd.DataFrame:
        """Test every muscle's weight in every synergy, with p corrected as in `curve_tests`."""
        return testing.weight_tests(self, n_permutations)

    def model(self, primary: str | None = None, covariates: str | None = None) -> pd.DataFrame:
        """Fit a mixed model of group × visit, with a random intercept for each participant.

        Without visits, the condition or the side takes their place. Each level of any further
        factor has a model of its own.

        Parameters
        ----------
        primary : str, optional
            The measures, as in `tests`. By default they are ``vaf1`` and ``similarity``.
        covariates : str, optional
            Columns of the study's participants, with commas between.

        Returns
        -------
        DataFrame
            A row for each ``measure``, ``within`` and ``term``, with its ``estimate``, 95% limits
            and ``p``. A model that cannot be estimated has one row, whose ``note`` says why.
        """
        return modelling.model(self, primary, covariates)

    def correlations(self, primary: str | None = None) -> pd.DataFrame:
        """Return Spearman's correlation of the `model`'s measures with the participants' scores.

        Each group is taken alone, at the base visit. A score whose name holds another visit's, as
        ``speed_post`` does, goes with that visit.
        """
        return modelling.correlations(self, primary)

    def stability(self) -> pd.DataFrame:
        """Compare each participant's synergies with their own at the base of each factor.

        ``similarity`` is the mean matched cosine of the two fits, and ``split_half`` the mean of
        their two split-half similarities. ``cross_vaf`` is the VAF of the second's data under the
        first's weights, and ``vaf_lost`` its shortfall from the second's own. ``n_merged`` and
        ``n_split`` compare the two fits at their own numbers of synergies.
        """
        return describing.stability(self)

    @property
    def _timed_activations(self) -> Array:
        on_time = [np.nan if clock is None else 1 for clock in self._clocks]
        return self.activations * np.array(on_time)[:, None, None]
