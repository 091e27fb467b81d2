import numpy as np
from helpers import run_visible

from synlib import analysis


def test_the_visible_code_recovers_the_true_weights_and_draws_every_start():
    names = run_visible("nmf")
    true_weights = names["walker"].weights / names["cycles"].divisors[:, None]
    assert (names["k"], len(names["fits"])) == (4, 7)
    for weights in (names["W"], *names["fits"].values()):
        assert analysis.match_synergies(weights, true_weights).cosines.min() > 0.98
    # Each solver wins where its assumption holds.
    winners = names["medians"].idxmin()
    assert winners["Noise grows with the signal"] == "mu_kl"
    assert winners["No zeros in the weights"] == "sparse"
    starts = names["starts"]
    assert len(starts) == 2 * 4 * 20
    for ax, column in zip(names["figure"].axes, ("shortfall", "cosine"), strict=True):
        assert np.array_equal(
            np.concatenate([line.get_xdata() for line in ax.lines]), starts[column]
        )
