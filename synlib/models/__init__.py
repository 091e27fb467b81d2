"""Factorisations, and how much of the data they account for."""

from importlib.util import find_spec

from synlib.core import InputError

if not find_spec("numba"):  # pip leaves it out where it has no wheel
    raise InputError(
        "synlib needs numba, which is not installed. On an Intel Mac there is none for Python 3.14 "
        "or later: install Python 3.13, and make the environment again with it. Anywhere else, "
        "run: pip install numba"
    )

from synlib.models.bank import Bank
from synlib.models.components import Components, fit_fastica, fit_pca
from synlib.models.convergence import ConvergenceWarning
from synlib.models.cycle_models.arrangements import CycleFit, arrange, fit_model
from synlib.models.ncp.fit import FactorMatch, TensorFit, match_factors
from synlib.models.ncp.fitting import fit_ncp, sweep_ncp
from synlib.models.ncp.fixed import core_consistency, fit_scores
from synlib.models.nmf.fit import Fit
from synlib.models.nmf.fitting import Sweep, fit_nmf, sweep_ranks
from synlib.models.nmf.fixed import fit_activations, fit_weights
from synlib.models.nmf.mixed import fit_mmf
from synlib.models.rica import fit_rica
from synlib.models.variance import vaf, vaf1, vaf_by_channel

__all__ = [
    "Bank",
    "Components",
    "ConvergenceWarning",
    "CycleFit",
    "FactorMatch",
    "Fit",
    "Sweep",
    "TensorFit",
    "arrange",
    "core_consistency",
    "fit_activations",
    "fit_fastica",
    "fit_mmf",
    "fit_model",
    "fit_ncp",
    "fit_nmf",
    "fit_pca",
    "fit_rica",
    "fit_scores",
    "fit_weights",
    "match_factors",
    "sweep_ncp",
    "sweep_ranks",
    "vaf",
    "vaf1",
    "vaf_by_channel",
]
