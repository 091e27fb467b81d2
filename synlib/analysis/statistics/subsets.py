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
    """Cross-validate every subset of the columns with `validate`, by default leaving one out.

    Of more than eight columns, only the subsets of up to three are tried.

    Returns
    -------
    DataFrame
        ``columns`` (a tuple of positions), ``accuracy`` and ``auc``, which is NaN unless there are
        two groups. The most accurate subset is first; ties go to the higher AUC, then the smaller
        subset. Its score is too high, having been picked from many. For a fair one, make this
        search the ``select`` of `validate`.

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

    def row(own: tuple[int, ...]) -> tuple[tuple[int, ...], float, float]:
        return own, *_scores(validate(classifier, x[..., own], labels, n_folds=n_folds, seed=seed))

    subsets = [own for size in sizes for own in combinations(range(n), size)]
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
    """Ask what one column adds, by shuffling it among people while the rest stay as they are.

    Returns the leave-one-out ``accuracy`` beside those of the shuffles, and with two groups the
    ``auc`` too. The test does not allow for having chosen the columns on these same people.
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
        name: against_shuffles(own, null)
        for name, own, null in zip(("accuracy", "auc"), real, nulls, strict=True)
        if not np.isnan(own)
    }


def _scores(result: Validation) -> tuple[float, float]:
    return result.accuracy, np.nan if result.scores is None else round(result.auc, 12)
