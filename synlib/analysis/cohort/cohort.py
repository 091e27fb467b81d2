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
    """A cohort's matched synergies, from `fit_cohort`.

    There is one fit for each participant, condition, visit and side. `weights`, `activations` and
    `cycles` follow the rows of `fits`.

    Attributes
    ----------
    fits : DataFrame
        One row per fit, with the columns:

        - ``participant``, ``group``, ``condition``, ``visit``, ``side`` and ``n_cycles``;
        - ``n_synergies``: the fewest synergies that reach the VAF threshold in this fit;
        - ``vaf1`` and ``vaf``: the uncentred VAF of one synergy, and of the number common to all
          fits;
        - ``dmc``: the DMC index against the reference;
        - ``similarity``: the mean cosine similarity to the reference's weights, and ``n_poor``, the
          number of poor matches;
        - ``split_half``: the mean cosine similarity between fits of the odd and the even cycles.
    weights : array, fits × channels × synergies
        Of unit length. Synergy j of every fit is the one that matches the reference's synergy j.
    activations : array, fits × synergies × points
        Means over the cycles, in the units of the normalised envelopes.
    cycles : sequence of Cycles
        The envelopes behind each fit.
    names : sequence of str
        The name of each synergy.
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
        """A DataFrame with one row per fit, as in `fits`, and one column per measure.

        The columns are ``n_synergies``, ``vaf1``, ``dmc``, ``vaf`` and ``similarity``; and for
        synergy j, counted from 1, ``similarity_j``, ``centre_j`` (centre of activity), ``width_j``
        (width at half maximum) and ``peak_j`` (time of the peak). The last three are fractions of
        the cycle, and NaN where they cannot be known.
        """
        columns = {
            f"{name}_{j + 1}": values[:, j]
            for name, values in self._values.items()
            for j in range(len(self.names))
        }
        return self.fits[list(testing.OVERALL)].assign(**columns)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Lay the results out as long tables, for saving or for other software.

        Returns
        -------
        dict of str to DataFrame
            Every table has the columns ``group``, ``condition``, ``visit`` and ``side``, and all
            but ``summary`` and ``flow`` have ``participant`` too. The keys are:

            - ``fits``: the attribute of that name;
            - ``synergies``: each ``synergy`` (from 1) with its cosine ``similarity`` to the
              reference, whether that is ``poor``, and its ``centre``, ``width`` and ``peak`` as
              fractions of the cycle;
            - ``weights``: the ``weight`` of each ``synergy`` and ``channel``;
            - ``activations``: the mean ``activation`` of each ``synergy`` at each ``point`` (from
              0);
            - ``vaf``: the uncentred ``vaf`` at each ``rank``;
            - ``summary``: each ``measure`` with its ``n``, ``mean``, ``sd``, ``median``, ``min``
              and ``max``;
            - ``flow``: the numbers of participants (``n_recorded``, ``n_analysed``),
              ``n_recordings``, ``cycles_found``, ``cycles_kept``, and who was ``left_out``.
        """
        keys, numbers = self.fits[KEYS], range(1, len(self.names) + 1)

        def long(columns: Mapping[str, np.ndarray], **axes: Sequence[object]) -> pd.DataFrame:
            inner = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
            table = keys.merge(inner.to_frame(index=False), how="cross")
            return table.assign(**{name: values.ravel() for name, values in columns.items()})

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
            The columns of `measures` that were chosen beforehand, with commas between. ``width``
            means that of every synergy, and likewise ``centre`` and ``peak``. Holm's correction is
            then over these alone, and the rest get no ``p_holm``.

        Returns
        -------
        DataFrame
            One row per measure and comparison, with the columns:

            - ``measure``, and whether it is ``primary``;
            - ``contrast`` (``groups``, ``conditions``, ``visits``, ``sides``, ``change`` or
              ``to_reference``), the levels ``first`` and ``second``, and those held fixed,
              ``within``;
            - ``n_first``, ``mean_first`` and ``sd_first``, and the same for the second sample;
            - the ``difference`` (second − first), with its 95% confidence limits ``low`` and
              ``high``;
            - ``effect_size``, and in ``effect`` its kind: Hedges' ``g``, Cohen's ``dz`` or the
              rank-biserial ``r``;
            - the ``test``, its ``statistic`` and ``df``, the two-sided ``p``, and ``p_holm``;
            - ``n_poor``, the number of poorly matched synergies among its data.
        """
        return testing.tests(self, primary)

    def curve_tests(self, n_permutations: int = 5000) -> pd.DataFrame:
        """Find the periods of the cycle in which the activations differ, in each comparison.

        Each point's t is compared with the largest absolute t, over all points and synergies, of
        each permutation. A comparison is not tested if it has too few participants to reach p <
        0.05, or if its cycles do not start at comparable events.

        Parameters
        ----------
        n_permutations : int, default 5000
            At least 100. If there are no more arrangements than this, all are used.

        Returns
        -------
        DataFrame
            One row per period with a corrected p below 0.05. The columns are ``synergy`` (from 1);
            ``contrast``, ``first``, ``second`` and ``within``, as in `tests`; ``start`` and
            ``end``, as fractions of the cycle; the period's smallest ``p``; ``p_fdr``, which also
            controls the false discovery rate over the comparisons; ``n_first`` and ``n_second``;
            and the mean ``difference`` (second − first).
        """
        return testing.curve_tests(self, n_permutations)

    def weight_tests(self, n_permutations: int = 5000) -> pd.DataFrame:
        """Test every muscle's weight in every synergy, with p corrected as in `curve_tests`.

        Parameters
        ----------
        n_permutations : int, default 5000
            At least 100. If there are no more arrangements than this, all are used.

        Returns
        -------
        DataFrame
            One row per comparison, ``synergy`` (from 1) and ``channel``. The other columns are
            ``contrast``, ``first``, ``second`` and ``within``, as in `tests`; ``n_first``,
            ``n_second``, ``mean_first``, ``mean_second``, ``difference`` (second − first), ``t``,
            ``p`` and ``p_fdr``.
        """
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
            Columns of ``participants.csv``, with commas between. Numbers are centred on their mean.

        Returns
        -------
        DataFrame
            One row per ``measure``, ``within`` and ``term``. The other columns are the term's
            ``role``, its ``estimate``, ``se``, the 95% confidence limits ``low`` and ``high``,
            ``df``, ``p``, ``p_holm`` (not for the intercept or covariates), ``n_participants``,
            ``n_fits`` and ``note``. A model that cannot be estimated has one row, whose ``note``
            says why.
        """
        return modelling.model(self, primary, covariates)

    def correlations(self, primary: str | None = None) -> pd.DataFrame:
        """Correlate the measures with each numeric column of ``participants.csv`` (Spearman).

        Each group is taken alone, at the base visit. A score whose name holds another visit's, as
        ``speed_post`` does, goes with that visit. At least five participants are needed.

        Parameters
        ----------
        primary : str, optional
            The measures, as in `tests`. By default they are ``vaf1`` and ``similarity``.

        Returns
        -------
        DataFrame
            One row per ``group``, ``condition``, ``visit``, ``side``, ``measure`` and ``score``.
            The other columns are ``n``, ``rho`` with its 95% confidence limits ``low`` and
            ``high``, ``p`` and ``p_holm``.
        """
        return modelling.correlations(self, primary)

    def stability(self) -> pd.DataFrame:
        """Compare each participant's synergies with theirs at the base visit, condition or side.

        Returns
        -------
        DataFrame
            One row per participant and paired comparison. The second fit's ``participant``,
            ``group``, ``condition``, ``visit`` and ``side`` come first, then ``contrast``,
            ``first``, ``second`` and ``within`` as in `tests`, and:

            - ``similarity``: the mean cosine similarity of the two fits' matched weights;
            - ``split_half``: the mean of their two split-half similarities;
            - ``cross_vaf``: the VAF of the second's data under the first's weights;
            - ``vaf_lost``: the second's ``vaf`` minus that;
            - ``n_merged`` and ``n_split``: from `find_merges` and `find_fractions`, with each fit
              at its own number of synergies.
        """
        return describing.stability(self)

    @property
    def _timed_activations(self) -> Array:
        on_time = [np.nan if clock is None else 1 for clock in self._clocks]
        return self.activations * np.array(on_time)[:, None, None]
