"""Telling groups apart, judged on people whom the classifier has not seen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from synlib.core import InputError
from synlib.core.arrays import Array, frozen
from synlib.core.errors import require_count
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator
from synlib.core.words import listing, quoted

Labels = NDArray[Any]
Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Validation:
    """A classifier's predictions for held-out rows, from `validate`.

    Attributes
    ----------
    truth : array, one label per row
        The true groups.
    predicted : array, repeats × rows
        The group that was predicted for each row when it was held out.
    scores : array, repeats × rows, or None
        With two groups and a classifier that has a decision function, its value: positive for the
        label that sorts last.
    chosen : array, one value per feature
        The fraction of training sets in which the feature was selected.
    n_folds : int
        The number of folds that were used, which is at most the number of participants.
    """

    truth: Labels
    predicted: Labels
    scores: Array | None
    chosen: Array
    n_folds: int

    @property
    def accuracies(self) -> Array:
        """The fraction of rows classified correctly in each repeat, as an array."""
        return np.mean(self.predicted == self.truth, axis=1)

    @property
    def accuracy(self) -> float:
        """The fraction of rows classified correctly, over all repeats."""
        return float(self.accuracies.mean())

    @property
    def confusion(self) -> pd.DataFrame:
        """The confusion matrix, averaged over repeats: true groups × predicted groups."""
        names = list(dict.fromkeys(self.truth.tolist()))
        counts = [[np.sum(self.predicted[:, self.truth == a] == b) for b in names] for a in names]
        table = pd.DataFrame(counts, pd.Index(names, name="true"), names) / len(self.predicted)
        return table.rename_axis(columns="predicted")

    @property
    def precision(self) -> float:
        """The precision, averaged over groups. A group that is never predicted counts as 0."""
        counts = self.confusion.to_numpy()
        return float(np.mean(np.diag(counts) / np.maximum(counts.sum(axis=0), 1e-12)))

    @property
    def auc(self) -> float:
        """The area under the ROC curve of the held-out `scores`, averaged over repeats."""
        from sklearn.metrics import roc_auc_score

        if self.scores is None:
            raise InputError("An AUC needs two groups, and a classifier with a decision function.")
        return float(np.mean([roc_auc_score(self.truth, row) for row in self.scores]))


class Permutations(NamedTuple):
    """The result of a permutation test.

    Attributes
    ----------
    observed : float
        The score of the real data.
    null : array, one value per permutation
        The score of each shuffle.
    p : float
        The one-sided p-value: the fraction of all those scores, the real one included, that are at
        least as high as it.
    """

    observed: float
    null: Array
    p: float


def person_folds(
    labels: ArrayLike, n_folds: int | None = 10, *, people: ArrayLike | None = None, seed: int = 0
) -> Rows:
    """Assign rows to cross-validation folds, by participant and stratified by group.

    A participant's rows stay together. Participants are shuffled within their groups and then
    assigned to the folds in turn, which also works for groups smaller than `n_folds`.

    Parameters
    ----------
    labels : array, one label per row
        Each row's group.
    n_folds : int or None, default 10
        At least 2. With None, or with fewer participants than folds, each participant is one fold
        (leave-one-out).
    people : array, one name per row, optional
        Each row's participant. By default every row is a different participant.
    seed : int, default 0
        For the shuffle.

    Returns
    -------
    int array, one value per row
        The row's fold, counted from 0.

    Examples
    --------
    >>> np.bincount(person_folds(["young"] * 3 + ["old"] * 3, 3))
    array([2, 2, 2])
    """
    require_count("seed", seed, least=0)
    owner, own_labels = _people(labels, people)
    if n_folds is not None:
        require_count("n_folds", n_folds, least=2)
    if n_folds is None or n_folds >= len(own_labels):
        return owner
    shuffled = generator(seed).permutation(len(own_labels))
    dealt = shuffled[np.argsort(own_labels[shuffled], kind="stable")]
    return (np.argsort(dealt) % n_folds)[owner]


def validate(
    classifier: Any,
    features: ArrayLike,
    labels: ArrayLike,
    *,
    select: Callable[[Array, Labels], Sequence[int] | Rows] | None = None,
    people: ArrayLike | None = None,
    n_folds: int | None = 10,
    n_repeats: int = 1,
    seed: int = 0,
) -> Validation:
    """Cross-validate a scikit-learn classifier, with every choice made inside the training fold.

    Parameters
    ----------
    classifier : scikit-learn classifier
        It is copied, and never fitted itself.
    features : array, rows × features
        With no NaN. Each feature is standardised by the training set's mean and SD.
    labels : array, one label per row
        Each row's group. There must be two or more groups, each with two or more participants.
    select : callable, optional
        ``select(features, labels)`` is given a training set, not yet standardised, and returns the
        positions of the columns to use. By default all are used.
    people : array, one name per row, optional
        Each row's participant. It is needed only if a participant has several rows.
    n_folds : int or None, default 10
        The number of folds, or None to leave one participant out at a time. See `person_folds`.
    n_repeats : int, default 1
        How often to repeat the cross-validation with new folds. Leave-one-out is run only once.
    seed : int, default 0
        For the folds.

    Returns
    -------
    Validation
        The held-out predictions, with their `accuracy`, `confusion` and `auc`.

    Examples
    --------
    >>> from sklearn.neighbors import KNeighborsClassifier
    >>> validate(KNeighborsClassifier(1), [[0], [1], [8], [9]], list("aabb")).accuracy
    1.0
    """
    import sklearn  # slow to import, and most chapters have no use for it

    require_count("n_repeats", n_repeats)
    x, y = _features(features, labels, people)
    names, codes = np.unique(y, return_inverse=True)
    if n_folds is None or n_folds >= len(_people(y, people)[1]):
        n_repeats = 1
    deals = [person_folds(y, n_folds, people=people, seed=seed + i) for i in range(n_repeats)]
    model, chosen = sklearn.clone(classifier), np.zeros(x.shape[1])
    scored = len(names) == 2 and hasattr(model, "decision_function")
    predicted, scores = np.zeros((n_repeats, len(y)), int), np.zeros((n_repeats, len(y)))
    for number, (repeat, test) in enumerate(_tests(deals)):
        columns = np.arange(x.shape[1]) if select is None else np.array(select(x[~test], y[~test]))
        chosen[columns] += 1
        seen = x[~test][:, columns]
        spread = np.where(np.ptp(seen, axis=0) > 0, seen.std(axis=0), 1)
        z = (x[:, columns] - seen.mean(axis=0)) / spread
        with sklearn.config_context(assume_finite=True, skip_parameter_validation=number > 0):
            model.fit(z[~test], codes[~test])
            if scored:
                scores[repeat, test] = model.decision_function(z[test])
            predicted[repeat, test] = scores[repeat, test] > 0 if scored else model.predict(z[test])
    used = int(deals[0].max()) + 1
    kept = frozen(scores) if scored else None
    return Validation(y, names[predicted], kept, frozen(chosen / used / n_repeats), used)


def permutation_test(
    procedure: Callable[[Labels], float],
    labels: ArrayLike,
    *,
    people: ArrayLike | None = None,
    n_permutations: int = 200,
    seed: int = 0,
) -> Permutations:
    """Ask how often shuffled labels score as high as the real ones.

    The real labels count as one of the shuffles, so p is never below 1 / (n_permutations + 1).

    Parameters
    ----------
    procedure : callable
        ``procedure(labels)`` takes an array of labels and returns a float, which is higher for a
        stronger effect. Put in it every step that looks at the labels, feature selection above all.
    labels : array, one label per row
        Each row's true group.
    people : array, one name per row, optional
        Each row's participant. Labels are shuffled among participants, so that all of a
        participant's rows keep one label.
    n_permutations : int, default 200
        The number of shuffles.
    seed : int, default 0
        For the shuffles.

    Returns
    -------
    Permutations
        The observed score, the scores of the shuffles, and the p-value.

    Examples
    --------
    >>> x = np.arange(12)
    >>> permutation_test(lambda y: x[y == "b"].mean(), list("aaaaaabbbbbb"), n_permutations=99).p
    0.01
    """
    require_count("n_permutations", n_permutations)
    owner, own_labels = _people(labels, people)
    rng, observed = generator(seed), float(procedure(own_labels[owner]))
    shuffles = [rng.permutation(own_labels)[owner] for _ in range(n_permutations)]
    null = map_tasks(procedure, shuffles, "Permuting")
    if not np.isfinite([observed, *null]).all():
        raise InputError("The procedure gave a score that is not a number. Look for missing data.")
    return against_shuffles(observed, null)


def against_shuffles(observed: float, scores: ArrayLike) -> Permutations:
    """Set a score beside those of shuffles, among which it counts as one."""
    null = frozen(scores)
    as_high = np.sum(null >= observed - 1e-9 * abs(observed))  # a tie lost to rounding is a tie
    return Permutations(observed, null, float((1 + as_high) / (1 + len(null))))


def f_ratios(features: ArrayLike, labels: ArrayLike) -> Array:
    """Compute each feature's F ratio in a one-way ANOVA between groups.

    Parameters
    ----------
    features : array, rows × …
        One row per observation. The features may lie along any number of further axes.
    labels : array, one label per row
        Each row's group.

    Returns
    -------
    array
        The F ratios, with the shape of `features` less its first axis. A constant feature gets 0.

    Examples
    --------
    >>> f_ratios([[1, 5], [2, 5], [4, 5], [5, 5]], list("aabb"))
    array([18.,  0.])
    """
    x = np.asarray(features, float)
    codes = np.unique(np.asarray(labels), return_inverse=True)[1]
    sizes = np.bincount(codes)
    flat = (x - x[0]).reshape(len(x), -1)  # makes a constant exactly zero
    means = (codes == np.arange(len(sizes))[:, None]) @ flat / sizes[:, None]
    residuals = flat - means[codes]
    between = sizes @ (means - sizes @ means / len(x)) ** 2 / max(len(sizes) - 1, 1)
    within = np.einsum("ij,ij->j", residuals, residuals) / max(len(x) - len(sizes), 1)
    ratios = between / np.where(between > 0, np.maximum(within, 1e-12 * between), 1)
    return ratios.reshape(x.shape[1:])


def _tests(deals: list[Rows]) -> Iterator[tuple[int, NDArray[np.bool_]]]:
    for repeat, folds in enumerate(deals):
        for fold in range(folds.max() + 1):
            yield repeat, folds == fold


def _people(labels: ArrayLike, people: ArrayLike | None) -> tuple[Rows, Labels]:
    """Return the number of each row's person, and each person's label."""
    y = np.asarray(labels)
    names = np.arange(y.size) if people is None else np.asarray(people)
    if y.ndim != 1 or names.shape != y.shape:
        raise InputError("Give one label for each row, and if there are names, one name.")
    if (missing := pd.isna(y)).any():
        raise InputError(f"There is no label for {_who(names[missing], people)}. Leave them out.")
    _, first, owner = np.unique(names, return_index=True, return_inverse=True)
    if (torn := y[first][owner] != y).any():
        raise InputError(
            f"{_who(names[torn], people)} has rows in two groups. Give each one label."
        )
    return owner, y[first]


def _features(
    features: ArrayLike, labels: ArrayLike, people: ArrayLike | None
) -> tuple[Array, Labels]:
    x, y = np.asarray(features, float), np.asarray(labels)
    own_labels = _people(y, people)[1]
    names = np.arange(len(y)) if people is None else np.asarray(people)
    if x.ndim != 2 or len(x) != len(y):
        raise InputError(
            f"The features have shape {x.shape}. Give a row for each of {len(y)} labels."
        )
    if (holed := ~np.isfinite(x).all(axis=1)).any():
        raise InputError(f"A feature is missing for {_who(names[holed], people)}. Leave them out.")
    groups, sizes = np.unique(own_labels, return_counts=True)
    if len(groups) < 2:
        raise InputError(f"Everyone is in the group {quoted(groups)}. Give at least two groups.")
    if (alone := np.isin(y, groups[sizes == 1])).any():
        raise InputError(
            f"The group {quoted(groups[sizes == 1])} has only {_who(names[alone], people)}, so "
            "nobody is left to learn it from when they are held out. Leave the group out."
        )
    return x, y


def _who(names: Labels, people: ArrayLike | None) -> str:
    listed = listing(dict.fromkeys(names.tolist()), most=5)
    return f"row {listed}" if people is None else listed
