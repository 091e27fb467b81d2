"""Which of a few features a classifier needs: every subset, and one feature shuffled at a time."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from synlib.analysis.statistics.classification import (
    Permutations,
    Validation,
    against_shuffles,
    validate,
)
from synlib.core.errors import require_count
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator

_MOST_FOR_ALL, _THEN_AT_MOST = 8, 3


def score_subsets(
    classifier: Any,
    features: ArrayLike,
    labels: ArrayLike,
    *,
    n_folds: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Cross-validate a classifier on every subset of the features, with `validate`.

    Of more than eight features, only the subsets of up to three are tried.

    Parameters
    ----------
    classifier : scikit-learn classifier
        It is copied, and never fitted itself.
    features : array, participants × features
        One row per participant, with no NaN.
    labels : array, one label per participant
        Each participant's group.
    n_folds : int, optional
        The number of folds. By default one participant is left out at a time.
    seed : int, default 0
        For the folds.

    Returns
    -------
    DataFrame
        One row per subset, with the columns ``columns`` (a tuple of positions), ``accuracy`` and
        ``auc``, which is NaN unless there are two groups. The most accurate subset is first; ties
        go to the higher AUC, then the smaller subset. Its score is too high, having been picked
        from many. For a fair one, make this search the ``select`` of `validate`.

    Examples
    --------
    >>> from sklearn.svm import SVC
    >>> x = [[5, 0], [1, 1], [3, 2], [4, 7], [2, 8], [3, 9]]
    >>> score_subsets(SVC(kernel="linear"), x, list("aaabbb"))["columns"][0]
    (1,)
    """
    x = np.asarray(features, float)
    n = x.shape[-1]
    sizes = range(1, (n if n <= _MOST_FOR_ALL else _THEN_AT_MOST) + 1)

    def row(columns: tuple[int, ...]) -> tuple[tuple[int, ...], float, float]:
        return columns, *_scores(
            validate(classifier, x[..., columns], labels, n_folds=n_folds, seed=seed)
        )

    subsets = [columns for size in sizes for columns in combinations(range(n), size)]
    rows = map_tasks(row, subsets, "Trying subsets")
    table = pd.DataFrame(rows, columns=["columns", "accuracy", "auc"])
    return table.sort_values(["accuracy", "auc"], ascending=False, kind="stable", ignore_index=True)


def permute_feature(
    classifier: Any,
    features: ArrayLike,
    labels: ArrayLike,
    column: int,
    *,
    n_permutations: int = 100,
    seed: int = 0,
) -> dict[str, Permutations]:
    """Test what one feature adds, by shuffling it among participants and keeping the rest.

    Each score comes from leave-one-out cross-validation. The test does not allow for having chosen
    the features on these same participants.

    Parameters
    ----------
    classifier : scikit-learn classifier
        It is copied, and never fitted itself.
    features : array, participants × features
        One row per participant, with no NaN.
    labels : array, one label per participant
        Each participant's group.
    column : int
        The position of the feature to shuffle, counted from 0.
    n_permutations : int, default 100
        The number of shuffles.
    seed : int, default 0
        For the shuffles.

    Returns
    -------
    dict of str to Permutations
        The test of the ``accuracy``; and of the ``auc`` too, if there are two groups and the
        classifier has a decision function.
    """
    require_count("n_permutations", n_permutations)
    x, rng = np.asarray(features, float), generator(seed)

    def scores(order: np.ndarray) -> tuple[float, float]:
        shuffled = x.copy()
        shuffled[:, column] = x[order, column]
        return _scores(validate(classifier, shuffled, labels, n_folds=None))

    real = scores(np.arange(len(x)))
    orders = [rng.permutation(len(x)) for _ in range(n_permutations)]
    nulls = np.transpose(map_tasks(scores, orders, "Permuting"))
    return {
        name: against_shuffles(observed, null)
        for name, observed, null in zip(("accuracy", "auc"), real, nulls, strict=True)
        if not np.isnan(observed)
    }


def _scores(result: Validation) -> tuple[float, float]:
    return result.accuracy, np.nan if result.scores is None else round(result.auc, 12)
