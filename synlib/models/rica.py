"""Reconstruction ICA (Le et al. 2011), with the objective and defaults of MATLAB's ``rica``."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from synlib.core import InputError
from synlib.core.arrays import Array, unit_length
from synlib.core.errors import require_count, require_positive
from synlib.core.seeds import generator
from synlib.models.components import Components, centred, standard_form
from synlib.models.convergence import check_convergence
from synlib.models.matrix import Data


def fit_rica(
    data: Data,
    n_components: int,
    *,
    reconstruction_weight: float = 1,
    signs: ArrayLike = 1,
    start: ArrayLike | None = None,
    max_iter: int = 2000,
    tol: float = 1e-9,
    seed: int = 0,
) -> Components:
    """Find unit weights whose activations are sparse, and still rebuild the data.

    This is reconstruction ICA (Le et al. 2011). With WᵀX as the activations, L-BFGS minimises
    λ‖WWᵀX − X‖² + Σⱼ σⱼ Σₜ ½ log cosh(2 wⱼᵀxₜ). The data are neither centred nor whitened, so the
    answer depends on their units: standardise them first. MATLAB's matrix is the transpose of X.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        It may be signed, and must have no missing samples.
    n_components : int
        From 1 to the number of channels.
    reconstruction_weight : float, default 1
        λ, above zero: the weight of the reconstruction error against sparseness.
    signs : {1, -1}, or a sequence of these with one per component, default 1
        σ: 1 seeks a source with heavier tails than a Gaussian, and −1 one with lighter tails.
    start : array, channels × components, optional
        The starting weights. By default they are random. Different starts can end in different
        minima.
    max_iter : int, default 2000
        The most iterations. If this stops the search, a `ConvergenceWarning` says so.
    tol : float, default 1e-9
        The search stops when a step lowers the objective by less than this share of the data's sum
        of squares.
    seed : int, default 0
        For the random start.

    Returns
    -------
    Components
        Its activations are ``weights.T @ data``, its `mean` is zero, and its `objective` is the
        value that was reached.

    Examples
    --------
    >>> sparse = np.random.default_rng(0).laplace(size=(2, 2000))
    >>> turned = np.array([[0.8, -0.6], [0.6, 0.8]]) @ (sparse * [[2], [1]])
    >>> fit_rica(turned, 2).weights.round(1)
    array([[ 0.8, -0.6],
           [ 0.6,  0.8]])
    """
    matrix, mean = centred(data, n_components, centre=False)
    require_positive("reconstruction_weight", reconstruction_weight)
    require_positive("tol", tol)
    require_count("max_iter", max_iter)
    x, shape = matrix.values, (len(mean), n_components)
    sigma = np.asarray(signs, float)
    if sigma.shape not in ((), (n_components,)) or not np.all(np.abs(sigma) == 1):
        raise InputError(f"signs must be 1 or -1, given once or for each of {n_components}.")
    first = generator(seed).standard_normal(shape) if start is None else start
    first = np.asarray(first, float)
    if first.shape != shape or not (np.isfinite(first).all() and first.any(axis=0).all()):
        raise InputError(f"start must be {shape[0]} × {shape[1]}, finite, with no zero column.")
    gram = x @ x.T
    total = float(np.trace(gram))

    def scaled(flat: Array) -> tuple[float, Array]:
        value, gradient = objective(flat.reshape(shape), x, gram, reconstruction_weight, sigma)
        return value / total, gradient.ravel() / total

    options = {"maxiter": max_iter, "maxfun": 20 * max_iter, "ftol": tol, "gtol": 0, "maxcor": 30}
    optimum = minimize(
        scaled, unit_length(first).ravel(), jac=True, method="L-BFGS-B", options=options
    )
    weights = unit_length(optimum.x.reshape(shape))
    converged = check_convergence(optimum.status != 1, "Reconstruction ICA", max_iter)
    return standard_form(
        weights, weights.T @ x, matrix, mean, converged, float(optimum.fun * total)
    )


def objective(
    free: Array, x: Array, gram: Array, reconstruction_weight: float, signs: Array
) -> tuple[float, Array]:
    """Return the objective at the columns of `free` made unit, and its gradient in `free`."""
    w = unit_length(free)
    # The squared error needs only gram = XXᵀ, which is small.
    residual = w @ w.T - np.eye(len(w))
    spread = residual @ gram
    value = reconstruction_weight * np.sum(spread * residual)
    gradient = 2 * reconstruction_weight * (spread + spread.T) @ w
    # One exponential gives both log cosh and its slope, tanh, and cannot overflow.
    z = 2 * w.T @ x
    size = np.abs(z)
    half = 0.5 + 0.5 * np.exp(-2 * size)
    # Logarithms are slow, so take those of products. A thousand halves do not underflow.
    products = np.multiply.reduceat(half, np.arange(0, half.shape[1], 1000), axis=1)
    value += 0.5 * np.sum(signs * (size.sum(axis=1) + np.log(products).sum(axis=1)))
    gradient += signs * (x @ np.copysign(1 / half - 1, z).T)
    # Lengthening a column changes nothing, so that part of the gradient goes.
    gradient -= w * np.sum(w * gradient, axis=0)
    return float(value), gradient / np.linalg.norm(free, axis=0)
