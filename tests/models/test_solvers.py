import numpy as np
import pandas as pd
import pytest
from helpers import planted
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sklearn.decomposition import NMF
from sklearn.linear_model import Lasso

from synlib import Cycles, InputError, fit_nmf
from synlib.analysis import block_mask, match_synergies
from synlib.models import ConvergenceWarning, fit_activations, fit_weights, vaf
from synlib.models.nmf import hals
from synlib.models.nmf.lanes import aligned
from synlib.models.nmf.starts import nndsvd

pytestmark = [
    pytest.mark.filterwarnings("ignore::synlib.models.ConvergenceWarning"),
    pytest.mark.filterwarnings("ignore:Maximum number of iterations"),
]
SOLVERS = ["hals", "mu", "mu_kl", "als", "als_step", "als_ridge", "sparse"]
DATA, WEIGHTS, ACTIVATIONS = planted(noise=0.02)
UNIT = (DATA + 0.01) / np.sqrt(np.mean((DATA + 0.01) ** 2))
RNG = np.random.default_rng(1)
START = tuple(x / x.max() for x in (RNG.random((10, 3)), RNG.random((3, 400))))


@pytest.mark.parametrize("init", ["random", "nndsvd"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_recovers_planted_synergies(solver, init):
    fit = fit_nmf(DATA, 3, solver=solver, init=init)
    assert match_synergies(fit, WEIGHTS).cosines.min() > 0.99
    assert fit.converged
    assert fit.vaf == pytest.approx(vaf(DATA, fit.reconstruct()), abs=1e-6)


ORDER = RNG.permutation(10)
SINGLE = DATA.astype(np.float32).astype(float)
FORMS = {
    "volts": (SINGLE * 1e-5, 1e-5, slice(None)),
    "huge": (SINGLE * 1e200, 1e200, slice(None)),
    "float32": (SINGLE.astype(np.float32), 1, slice(None)),
    "float32 volts": ((SINGLE * 1e-5).astype(np.float32), 1e-5, slice(None)),
    "Fortran order": (np.asfortranarray(SINGLE), 1, slice(None)),
    "channel order": (SINGLE[ORDER], 1, ORDER),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_units_dtype_and_order_do_not_change_a_fit(solver, form):
    (data, factor, rows), options = FORMS[form], {"solver": solver, "n_restarts": 3}
    usual, other = fit_nmf(SINGLE, 3, **options), fit_nmf(data, 3, **options)
    close = 2e-3 if form == "float32 volts" else 1e-9  # only there do the numbers really differ
    np.testing.assert_allclose(other.weights, usual.weights[rows], atol=close)
    np.testing.assert_allclose(other.activations / factor, usual.activations, atol=5 * close)


@pytest.mark.parametrize(("solver", "loss"), [("mu", "frobenius"), ("mu_kl", "kullback-leibler")])
def test_multiplicative_updates_follow_scikit_learn_step_for_step(solver, loss):
    # Transposed, because scikit-learn updates its left factor first.
    peer = NMF(3, init="custom", solver="mu", beta_loss=loss, tol=0, max_iter=30)
    left = peer.fit_transform(UNIT.T, W=START[1].T.copy(), H=START[0].T.copy())
    ours = fit_nmf(UNIT, 3, solver=solver, init=START, max_iter=30, tol=1e-15)
    np.testing.assert_allclose(ours.reconstruct(), (left @ peer.components_).T, atol=1e-5)


@pytest.mark.filterwarnings("ignore:The multiplicative update")
def test_the_nndsvd_start_is_scikit_learns():
    peer = NMF(3, init="nndsvd", solver="mu", max_iter=1, tol=0, random_state=0).fit(UNIT.T)
    # One multiplicative step keeps the start's zeros, which ours raises to a floor.
    np.testing.assert_array_equal(UNIT.mean() / 100 < nndsvd(UNIT, 3)[0].T, peer.components_ > 0)


def test_ridge_als_reaches_scikit_learns_ridge_where_nothing_is_clipped():
    peer = NMF(1, alpha_W=5 / 400, alpha_H=5 / 10, l1_ratio=0, tol=1e-12, max_iter=5000)
    expected = peer.fit_transform(UNIT) @ peer.components_
    ours = fit_nmf(UNIT, 1, solver="als_ridge", alpha=5, tol=1e-13)
    np.testing.assert_allclose(ours.reconstruct(), expected, atol=1e-5)


def test_sparse_activations_are_the_lassos():
    fit = fit_nmf(UNIT, 3, solver="sparse", alpha=0.3, tol=1e-12, n_restarts=1)
    lasso = Lasso(0.3 / 10, fit_intercept=False, positive=True, tol=1e-10, max_iter=10_000)
    np.testing.assert_allclose(fit.activations, lasso.fit(fit.weights, UNIT).coef_.T, atol=1e-4)


@pytest.mark.parametrize("update_order", ["gauss_seidel", "jacobi"])
@pytest.mark.parametrize("alpha", [0, 3])
def test_a_step_solves_the_papers_penalised_least_squares(alpha, update_order):
    def solve(basis, target, old):  # the penalty, written as extra rows
        stacked = np.vstack([basis, np.sqrt(alpha) * np.eye(3)])
        return np.linalg.lstsq(stacked, np.vstack([target, np.sqrt(alpha) * old]))[0].clip(min=0)

    h = solve(START[0], UNIT, START[1])
    w = solve((START[1] if update_order == "jacobi" else h).T, UNIT.T, START[0].T).T
    options = {"solver": "als_step", "alpha": alpha} if alpha else {"solver": "als"}
    ours = fit_nmf(UNIT, 3, init=START, max_iter=1, update_order=update_order, **options)
    np.testing.assert_allclose(ours.reconstruct(), w @ h, atol=1e-5)


@pytest.mark.parametrize("solver", ["als", "als_ridge"])
def test_the_jacobi_order_takes_two_iterations_to_move_the_weights_as_far(solver):
    options = {"solver": solver, "init": START, "tol": 1e-15}
    ordinary = fit_nmf(UNIT, 3, max_iter=3, **options)
    jacobi = fit_nmf(UNIT, 3, max_iter=6, update_order="jacobi", **options)
    assert match_synergies(ordinary, jacobi).cosines == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("unit", [1, 1e-5])
def test_the_step_penalty_stops_at_the_noise_variance_in_any_unit(unit):
    options = {"alpha": 8, "decay": 0.5, "noise_variance": 0.01 * unit**2}
    fit = fit_nmf(UNIT * unit, 3, solver="als_step", **options)
    assert (len(fit.loss_history), fit.converged) == (10, True)  # 8 / 2⁹ is the last above 0.01
    assert not fit_nmf(UNIT * unit, 3, solver="als_step", max_iter=5, **options).converged


@pytest.mark.parametrize("solver", ["hals", "mu", "mu_kl", "sparse"])
def test_the_loss_of_a_descent_method_never_rises(solver):
    assert np.diff(fit_nmf(DATA, 4, solver=solver, n_restarts=1).loss_history).max() < 1e-12


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize(
    ("m", "k", "n"), [(3, 1, 7), (8, 4, 256), (13, 7, 1000), (16, 16, 90), (37, 5, 420)]
)
def test_the_compiled_kernel_takes_the_steps_of_plain_numpy(m, k, n, masked):
    rng = np.random.default_rng(0)
    x, w, h = rng.random((m, n)), rng.random((m, k)) / k, rng.random((k, n))
    w[1:] *= rng.random((m - 1, k)) < 0.7  # the kernel skips the zeros
    weight = np.where(rng.random((m, n)) < 0.2 * masked, 0.001, 1)
    blocks, total = hals.to_blocks(x), float(np.sum(weight * x**2))
    mask = hals.to_blocks(weight) if masked else blocks[:0]
    got_w, got_h, losses, _ = hals.solve(blocks, mask, w, hals.to_blocks(h), total, 2, 1e-12)
    w_old, h_old = w, h
    for momentum in (0, 1 / 3):
        w, w_old = np.maximum(w + momentum * (w - w_old), 0), w
        h, h_old = np.maximum(h + momentum * (h - h_old), 0), h
        for j in range(k):
            h[j] = np.maximum(h[j] + w[:, j] @ (weight * (x - w @ h)) / (w[:, j] ** 2 @ weight), 0)
        for j in list(range(k)) * 3:
            w[:, j] = np.maximum(w[:, j] + (weight * (x - w @ h)) @ h[j] / (weight @ h[j] ** 2), 0)
    np.testing.assert_allclose(got_w, w, atol=1e-4)
    np.testing.assert_allclose(hals.from_blocks(got_h, n), h, atol=1e-3)
    assert losses[-1] == pytest.approx(np.sum(weight * (x - w @ h) ** 2) / total, abs=1e-5)


def test_an_activation_without_weights_stays_and_finds_some():
    x, w = np.eye(2), np.array([[1.0, 0], [0, 0]])
    blocks = hals.to_blocks(x)
    got_w, got_h, *_ = hals.solve(blocks, blocks[:0], w, blocks.copy(), 2.0, 1, 1e-6)
    np.testing.assert_allclose([got_w, hals.from_blocks(got_h, 2)], [x, x])


@pytest.mark.parametrize(
    ("w_shape", "h_shape"),
    [((3, 2), (2, 99)), ((3, 2), (1, 9)), ((4, 2), (2, 9)), ((3, 4), (4, 9))],
)
def test_the_kernel_refuses_factors_that_would_take_it_out_of_bounds(w_shape, h_shape):
    x, h = hals.to_blocks(np.ones((3, 9))), hals.to_blocks(np.ones(h_shape))
    with pytest.raises(ValueError, match="do not suit"):
        hals.solve(x, x[:0], np.ones(w_shape), h, 27.0, 1, 1e-6)


@pytest.mark.parametrize("n", [1, 32, 256, 257, 2049, 3000])
def test_blocks_hold_the_samples_and_then_zeros(n):
    values = np.arange(1.0, 3 * n + 1).reshape(3, n)
    blocks = aligned(hals.to_blocks(values))
    np.testing.assert_array_equal(hals.from_blocks(blocks, n), values)
    assert np.count_nonzero(blocks) == values.size
    assert blocks.ctypes.data % 64 == 0


def test_hidden_entries_are_predicted_and_stay_bounded():
    mask = block_mask(DATA.shape, 10, n_hidden=2)
    assert vaf(DATA, fit_nmf(DATA, 3, mask=mask).reconstruct(), mask=~mask) > 0.98
    assert fit_nmf(DATA, 6, mask=mask).reconstruct().max() < 3 * DATA.max()


def test_a_chosen_start_is_the_only_one_unless_more_are_asked_for():
    assert len(fit_nmf(DATA, 3, init="nndsvd").restart_vafs) == 1
    assert np.ptp(fit_nmf(DATA, 6, init="nndsvd", n_restarts=4).restart_vafs) > 0
    from_truth = fit_nmf(DATA[ORDER], 3, init=WEIGHTS[ORDER], max_iter=1)
    assert match_synergies(from_truth, WEIGHTS[ORDER]).cosines.min() > 0.999


def test_restarts_agree_at_the_true_rank_and_not_above_it():
    assert fit_nmf(DATA, 3).agreement == 1
    assert fit_nmf(DATA, 6).agreement < 0.5


def test_a_fixed_factor_gives_back_the_other():
    exact, mask = 1e-5 * WEIGHTS @ ACTIVATIONS, block_mask(DATA.shape, 10)
    holed = np.where(mask, exact, np.nan)
    np.testing.assert_allclose(
        fit_activations(holed, 1e-5 * WEIGHTS, mask=mask), ACTIVATIONS, atol=1e-9
    )
    np.testing.assert_allclose(
        fit_weights(holed, ACTIVATIONS, mask=mask), 1e-5 * WEIGHTS, atol=1e-14
    )


def test_activations_for_a_fits_own_weights_are_its_own_in_any_channel_order():
    cycles = Cycles(DATA[None], list("abcdefghij"), [1])
    fit = fit_nmf(cycles, 3)
    again = fit_activations(cycles.select(cycles.channels[::-1]), fit)
    np.testing.assert_allclose(again, fit.activations, atol=5e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "mu", "mask": DATA > 0.01}, "takes no mask"),
        ({"alpha": 1}, "'hals' has no use for alpha"),
        ({"solver": "sparse", "alpha": -1}, "alpha is -1"),
        ({"solver": "als_step", "decay": 2}, "decay is 2"),
        ({"solver": "als_step", "noise_variance": 100}, "stop before its first step"),
        ({"update_order": "jacobi"}, "'hals' has no use for update_order"),
        ({"solver": "als", "update_order": "backwards"}, "no update_order 'backwards'"),
        ({"tol": "small"}, "tol is small"),
        ({"init": "svd"}, "no init 'svd'"),
        ({"init": np.ones((10, 2))}, "need 10 × 3"),
        ({"init": -WEIGHTS}, "non-negative"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        fit_nmf(DATA, 3, **options)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("solver", SOLVERS)
@given(
    arrays(
        float, array_shapes(min_dims=2, max_dims=2), elements=st.just(0.0) | st.floats(1e-6, 1e3)
    ),
    st.sampled_from(["random", "nndsvd"]),
    st.data(),
)
def test_no_solver_returns_nan(solver, data, init, draw):
    data[0, 0] += 1
    rank = draw.draw(st.integers(1, min(data.shape)))
    fit = fit_nmf(data, rank, solver=solver, init=init, n_restarts=2, max_iter=200)
    assert np.isfinite([*fit.activations.ravel(), *fit.loss_history, *fit.restart_cosines]).all()
    np.testing.assert_allclose(np.linalg.norm(fit.weights, axis=0), 1)


def test_a_penalty_that_empties_the_model_does_not_pass_in_silence():
    with pytest.warns(ConvergenceWarning, match="lost a synergy"):
        fit_nmf(DATA, 3, solver="sparse", alpha=100)


def test_a_masked_array_brings_its_mask_and_a_table_its_names():
    mask = block_mask(DATA.shape, 10)
    masked = np.ma.masked_array(np.where(mask, DATA, 99), ~mask)
    np.testing.assert_array_equal(fit_nmf(masked, 3).weights, fit_nmf(DATA, 3, mask=mask).weights)
    table = pd.DataFrame(DATA, list("abcdefghij"))
    fit = fit_nmf(table, 3)
    np.testing.assert_allclose(fit_activations(table[::-1], fit), fit.activations, atol=5e-3)


def test_a_fit_can_start_another_search_or_lend_its_activations():
    fit = fit_nmf(DATA, 3)
    assert fit_nmf(DATA, 3, init=fit, max_iter=1).vaf == pytest.approx(fit.vaf, abs=1e-6)
    np.testing.assert_allclose(fit_weights(DATA, fit), fit.weights, atol=1e-3)
