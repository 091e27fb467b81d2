"""The synergies that many people have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist

from synlib.core import InputError
from synlib.core.arrays import Array, frozen, require_same_channels, rows_of, unit_length
from synlib.core.errors import choose, require_count
from synlib.core.seeds import generator
from synlib.models import Fit

Labels = dict[str, NDArray[np.intp]]


@dataclass(frozen=True, eq=False)
class Clusters:
    """The synergies of several participants, sorted into clusters by `cluster_synergies`.

    The clusters are in the order that their members have, on average, in the participants' fits.

    Attributes
    ----------
    channels : sequence of str
        The name of each row of `centres`.
    centres : array, channels × clusters
        The mean of each cluster's weights, at unit length.
    labels : dict of str to int array
        For each participant, the cluster of each of their synergies, counted from 0.
    members : list of array
        For each cluster, the weights of its members, as synergies × channels.
    """

    channels: Sequence[str]
    centres: Array
    labels: Labels
    members: list[Array]

    @property
    def within(self) -> Array:
        """Each cluster's mean cosine similarity between two members; NaN for a cluster of one."""
        return np.array(
            [
                1 - pdist(weights, "cosine").mean() if len(weights) > 1 else np.nan
                for weights in self.members
            ]
        )

    def table(self) -> pd.DataFrame:
        """List the cluster of every synergy.

        Returns
        -------
        DataFrame
            One row per synergy, with the columns ``participant``, ``synergy`` and ``cluster``. Both
            numbers count from 1.
        """
        rows = [
            (p, i + 1, c + 1) for p, clusters in self.labels.items() for i, c in enumerate(clusters)
        ]
        return pd.DataFrame(rows, columns=["participant", "synergy", "cluster"])


def cluster_synergies(
    fits: Mapping[str, Fit], n_clusters: int | None = None, *, method: str = "kmeans", seed: int = 0
) -> Clusters:
    """Cluster the muscle weights of several participants.

    Parameters
    ----------
    fits : dict of str to Fit
        Each participant's fit, over the same channels in any order. Their numbers of synergies may
        differ.
    n_clusters : int, optional
        For ``kmeans``; by default the median number of synergies, rounded up. ``sequential`` always
        makes as many clusters as the largest fit has synergies.
    method : {"kmeans", "sequential"}, default "kmeans"
        ``kmeans`` takes the best of 20 starts, and may put two synergies of one participant in one
        cluster. ``sequential`` never does (Maghsoudi et al. 2020): the synergies of a participant
        with the most start the clusters, and those of each next participant are assigned one to one
        to the nearest centres, which are then updated.
    seed : int, default 0
        For the starts, or for the order of participants, on which the sequential result depends.

    Returns
    -------
    Clusters
        The centres, and the cluster of every synergy.

    Examples
    --------
    >>> from synlib import fit_nmf
    >>> fits = {"P1": fit_nmf([[2, 0], [0, 1]], 2), "P2": fit_nmf([[1, 0], [0, 2]], 2)}
    >>> cluster_synergies(fits).table()["cluster"].tolist()  # the same two, in the other order
    [1, 2, 2, 1]
    """
    require_count("seed", seed, least=0)
    if not fits:
        raise InputError("There are no fits to cluster. Give one for each participant.")
    first = next(iter(fits))
    channels, points = fits[first].channels, {}
    for name, fit in fits.items():
        require_same_channels(channels, f"{first}", fit.channels, f"{name}")
        points[name] = fit.weights[rows_of(channels, fit.channels, name)].T
    if choose(method, ("kmeans", "sequential"), "method") == "kmeans":
        labels = _kmeans(points, n_clusters, seed)
    elif n_clusters in (None, max(map(len, points.values()))):
        labels = _sequential(points, seed)
    else:
        raise InputError("The sequential method makes one cluster per synergy. Omit n_clusters.")
    every, flat = np.vstack(list(points.values())), np.concatenate([labels[p] for p in fits])
    centres = unit_length(np.array([every[flat == c].mean(0) for c in range(flat.max() + 1)]).T)
    # Clusters are ordered by their members' mean place in their own fits, then by largest muscle.
    places = np.concatenate([np.arange(len(weights)) for weights in points.values()])
    order = np.lexsort((centres.argmax(axis=0), np.bincount(flat, places) / np.bincount(flat)))
    renamed = {name: np.argsort(order)[labels[name]] for name in fits}
    members = [frozen(every[flat == c]) for c in order]
    return Clusters(channels, frozen(centres[:, order]), renamed, members)


def _kmeans(points: dict[str, Array], n_clusters: int | None, seed: int) -> Labels:
    from sklearn.cluster import KMeans  # slow to import

    every, sizes = np.vstack(list(points.values())), [len(weights) for weights in points.values()]
    distinct = len(np.unique(every.round(6), axis=0))
    if n_clusters is None:
        n_clusters = min(distinct, int(np.ceil(np.median(sizes))))
    require_count("n_clusters", n_clusters)
    if n_clusters > distinct:
        raise InputError(f"n_clusters is {n_clusters}, with only {distinct} synergies. Lower it.")
    labels = KMeans(n_clusters, n_init=20, random_state=seed % 2**32).fit_predict(every)
    return dict(zip(points, np.split(labels, np.cumsum(sizes)[:-1]), strict=True))


def _sequential(points: dict[str, Array], seed: int) -> Labels:
    names = sorted(points, key=str)  # so that the order of the dictionary does not matter
    order = [names[i] for i in generator(seed).permutation(len(names))]
    founder = max(order, key=lambda name: len(points[name]))
    sums, counts = points[founder].copy(), np.ones((len(points[founder]), 1))
    labels = {founder: np.arange(len(sums))}
    for name in order:
        if name != founder:
            labels[name] = linear_sum_assignment(cdist(points[name], sums / counts))[1]
            sums[labels[name]] += points[name]
            counts[labels[name]] += 1
    return labels
