"""Decompositions with signed weights: principal and independent components."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array, frozen
from synlib.core.errors import require_count
from synlib.models.convergence import check_convergence
from synlib.models.matrix import Data, Matrix, as_matrix


@dataclass(frozen=True, eq=False)
class Components:
    """A signed decomposition: ``data ≈ weights @ activations + mean``, largest component first.

    A component and its negative fit alike. The sign is fixed so that the weight of largest
    magnitude in each column is positive.

    Attributes
    ----------
    weights : array, channels × components
        Each column has unit length.
    activations : array, components × samples
        In the data's units.
    mean : array, one value per channel
        What was subtracted first; zeros if the data were not centred.
    channels : sequence of str
        The name of each row of `weights`.
    shares : array, one value per component
        The component's sum of squares as a fraction of that of the data, once `mean` is subtracted.
        Shares add up to the variance accounted for only if the components are orthogonal, as in PCA
        and FastICA.
    converged : bool
        False if the search was stopped by ``max_iter``.
    objective : float or None
        The value that `fit_rica` minimised, or None for the other methods.
    """

    weights: Array
    activations: Array
    mean: Array
    channels: Sequence[str]
    shares: Array
    converged: bool = True
    objective: float | None = None

    def __post_init__(self) -> None:
        for name in ("weights", "activations", "mean", "shares"):
            object.__setattr__(self, name, frozen(getattr(self, name)))

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        n_channels, n_components = self.weights.shape
        return f"<Components: {n_components} of {n_channels} channels{state}>"

    def reconstruct(self) -> Array:
        """Compute the model's approximation of the data.

        Returns
        -------
        array, channels × samples
            ``weights @ activations``, plus each channel's `mean`, in the data's units.
        """
        return self.weights @ self.activations + self.mean[:, None]


def fit_pca(data: Data, n_components: int, *, centre: bool = True) -> Components:
    """Find the orthogonal directions of greatest variance, by principal component analysis (PCA).

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        It may be signed, and must have no missing samples.
    n_components : int
        From 1 to the number of channels (or of samples, if that is smaller).
    centre : bool, default True
        Subtract each channel's mean first. Without it, this is the truncated SVD.

    Returns
    -------
    Components
        Orthogonal weights of unit length, in order of the variance that they account for.

    Examples
    --------
    >>> fit = fit_pca([[3, -3, 0, 0], [0, 0, 1, -1]], 2)
    >>> fit.shares.round(2)  # the first channel holds nine tenths of the variance
    array([0.9, 0.1])
    """
    matrix, mean = centred(data, n_components, centre)
    # The triangular factor has the data's singular vectors, and is small however long they are.
    triangle = np.asarray(np.linalg.qr(matrix.values.T, mode="r"))
    weights = np.linalg.svd(triangle.T, full_matrices=False)[0][:, :n_components]
    return standard_form(weights, weights.T @ matrix.values, matrix, mean)


def fit_fastica(
    data: Data, n_components: int, *, max_iter: int = 1000, seed: int = 0
) -> Components:
    """Find the directions whose activations are least Gaussian, by scikit-learn's FastICA.

    The data are centred and reduced to their leading principal components first, so the
    reconstruction is PCA's. Only the directions within that subspace differ.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        It may be signed, and must have no missing samples.
    n_components : int
        From 1 to the number of directions in which the data vary.
    max_iter : int, default 1000
        The most iterations. If this stops the search, a `ConvergenceWarning` says so.
    seed : int, default 0
        For the random start.

    Returns
    -------
    Components
        Weights of unit length, which need not be orthogonal, with uncorrelated activations.

    Examples
    --------
    >>> sources = np.random.default_rng(0).laplace(size=(2, 5000)) * [[2], [1]]
    >>> mixed = np.array([[0.8, 0.6], [0.6, 0.8]]) @ sources  # not at right angles
    >>> fit_fastica(mixed, 2).weights.round(1)
    array([[0.8, 0.6],
           [0.6, 0.8]])
    """
    from sklearn import decomposition, exceptions  # slow to import

    require_count("max_iter", max_iter)
    require_count("seed", seed, least=0)
    matrix, mean = centred(data, n_components, centre=True)
    pca = fit_pca(matrix.values, n_components)
    if (rank := np.count_nonzero(pca.shares > 1e-20)) < n_components:
        raise InputError(
            f"The data vary in only {rank} directions, so they do not hold {n_components} "
            "independent components. Ask for fewer."
        )
    sizes = pca.activations.std(axis=1)
    model = decomposition.FastICA(whiten=False, max_iter=max_iter, tol=1e-6, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=exceptions.ConvergenceWarning):
        sources = model.fit_transform(pca.activations.T / sizes).T
    converged = check_convergence(model.n_iter_ < max_iter, "FastICA", max_iter)
    return standard_form(pca.weights * sizes @ model.mixing_, sources, matrix, mean, converged)


def centred(data: Data, n_components: int, centre: bool) -> tuple[Matrix, Array]:
    """Check the data and the number of components; return the data less their mean, and it."""
    matrix = as_matrix(data)
    require_count("n_components", n_components)
    if matrix.mask is not None:
        raise InputError("Some of the data are masked. Fill the gaps, or leave those samples out.")
    m, n = matrix.values.shape
    if n_components > min(m, n):
        raise InputError(
            f"{n_components} components were asked of {m} channels × {n} samples. "
            f"Ask for at most {min(m, n)}."
        )
    if centre and not np.ptp(matrix.values, axis=1).any():
        raise InputError("Every channel is constant, so there is no variance to explain.")
    mean = matrix.values.mean(axis=1) if centre else np.zeros(m)
    return matrix._replace(values=matrix.values - mean[:, None]), mean


def standard_form(
    weights: Array,
    activations: Array,
    matrix: Matrix,
    mean: Array,
    converged: bool = True,
    objective: float | None = None,
) -> Components:
    """Give components their unit length, sign and order."""
    largest = weights[np.abs(weights).argmax(axis=0), np.arange(weights.shape[1])]
    factors = np.linalg.norm(weights, axis=0) * np.sign(largest)
    weights, activations = weights / factors, activations * factors[:, None]
    shares = np.sum(activations**2, axis=1) / np.sum(matrix.values**2)
    order = np.argsort(-shares, kind="stable")
    parts = weights[:, order], activations[order], mean, matrix.channels, shares[order]
    return Components(*parts, converged, objective)
