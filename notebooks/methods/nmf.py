# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which NMF?
#
# "Synergies were extracted by NMF" can mean any of several algorithms. Here seven of these
# **solvers** are given the same data, to show where they differ: in speed, in getting stuck, in
# what they take to be noise, and in which of many equally good answers they return.

# %% [markdown] tags=["lesson"]
# They all look for non-negative weights $W$ and activations $H$ with $X \approx WH$. None can go
# there in one step, because the error is not a bowl with a single bottom. But with $W$ held still
# it *is* a bowl in $H$, and the other way round. So every solver alternates, and they differ in how
# they take each half-step without going below zero.
#
# By the end you can:
#
# - derive the two main ways to update $W$ and $H$, and write each in a few lines;
# - tell a poor local minimum from an answer that is not unique, and name the remedy for each;
# - choose a solver for your kind of noise and your missing samples.
#
# **You need** [the first chapter](quickstart.ipynb), and to know what a gradient is.
# **Time:** 45 minutes, and 35 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a recording, study folder or data set; None simulates a walker
rate_hz: float | None = None  # the sampling rate of a file that gives none
participant: str | None = None  # whom to analyse; None takes the first
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
n_synergies: int | None = None  # None takes the fewest with an uncentred VAF of 0.9
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 4  # cut-off that smooths the envelope
scaling: str = "max"  # "max", "variance" or "none"
n_restarts: int = 20  # random starts of each solver
seed: int = 0  # for the simulations and the random starts

# %% tags=["hide-input"]
import time
import warnings

import numpy as np
import pandas as pd

import synlib
from synlib import analysis, datasets, models, plot
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

# Some solvers are meant to be seen failing. The first table says which of them converged.
warnings.simplefilter("ignore", models.ConvergenceWarning)
if data is None:
    study = datasets.simulate_walker(8, seed=seed).study
    cycle_event = cycle_event or "heel_strike"
else:
    study = datasets.load(data, rate_hz)

# %% tags=["hide-input"]
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare(study.person(participant), recipe)
[cycles] = prepared.cycles.values()
X, k = cycles.matrix, n_synergies
if k is None:
    k = next(r for r in range(1, len(X) + 1) if synlib.fit_nmf(X, r, seed=seed).vaf >= 0.9)
show.data(prepared)

# %% [markdown] tags=["lesson"]
# ## Two updates, derived
#
# ### Multiplicative updates
#
# The gradient of half the squared error with respect to $H$ is $W^\top WH - W^\top X$: the
# difference of two non-negative parts. Gradient descent subtracts a multiple of it, and may step
# below zero. @lee2000 give each entry its own step size, $H / (W^\top WH)$. The subtraction then
# cancels, and leaves
#
# $$
# H \leftarrow H \cdot \frac{W^\top X}{W^\top WH}, \qquad
# W \leftarrow W \cdot \frac{XH^\top}{WHH^\top},
# $$
#
# where the dot and the fraction act entry by entry. A positive number times a positive ratio stays
# positive. They prove that the error never rises.

# %% tags=["lesson"]
rng = np.random.default_rng(seed)
start = rng.random((len(X), k)), rng.random((k, X.shape[1]))
W, H = start
for _ in range(50):
    H = H * (W.T @ X) / (W.T @ W @ H)
    W = W * (X @ H.T) / (W @ H @ H.T)

# %% [markdown] tags=["lesson"]
# From the same start and after the same 50 steps, the library has the same reconstruction.

# %% tags=["lesson"]
same = synlib.fit_nmf(X, k, solver="mu", init=start, max_iter=50)
np.allclose(same.reconstruct(), W @ H, atol=1e-5)

# %% [markdown] tags=["lesson"]
# ### Hierarchical alternating least squares (HALS)
#
# Hold everything still but one row $h_j$ of $H$. The error is then a separate parabola in each of
# its entries, all with the curvature $w_j^\top w_j$. Subtracting the slope over the curvature (a
# Newton step) lands on the bottom of a parabola, and if the bottom is below zero the best allowed
# value is zero:
#
# $$
# h_j \leftarrow \max\!\left(0,\; h_j + \frac{w_j^\top X - w_j^\top W H}{w_j^\top w_j}\right).
# $$
#
# This is the step of the first chapter, arranged so that $W^\top X$ and $W^\top W$ are computed
# only once. Transposing the problem gives the step for $W$.


# %% tags=["lesson"]
def hals_step(X, W, H):
    WX, WW, H = W.T @ X, W.T @ W, H.copy()
    for j in range(len(H)):
        H[j] = np.maximum(H[j] + (WX[j] - WW[j] @ H) / WW[j, j], 1e-12)
    return H


W, H = start
for _ in range(200):
    H = hals_step(X, W, H)
    W = hals_step(X.T, H.T, W.T).T
print(f"By hand: {models.vaf(X, W @ H):.5f}. synlib: {synlib.fit_nmf(X, k, init=start).vaf:.5f}.")

# %% [markdown]
# ## Seven solvers
#
# A solver improves $H$ with $W$ held still, and then $W$ with $H$ held still. Each of these is a
# half-step, and the pair is an **iteration**. What the solver tries to make small is its **loss**.
# ALS stands for alternating least squares, and HALS for its hierarchical form.
#
# | `solver` | Each half-step | Its loss |
# |---|---|---|
# | `hals` | Solves exactly for one synergy at a time | Squared error |
# | `mu` | Multiplies by a ratio [@lee2000] | Squared error |
# | `mu_kl` | Multiplies by another ratio [@lee2000] | Kullback–Leibler divergence |
# | `als` | Ordinary least squares, then sets negative values to zero | Squared error, roughly |
# | `als_step` | As `als`, with a fading penalty on moving [@bahadur2023] | Squared error, roughly |
# | `als_ridge` | As `als`, with a *ridge*: a penalty on size | Error plus the squared size |
# | `sparse` | As `hals`, with a penalty on every activation | Error plus the sum of activations |
#
# The table says "roughly" because setting negative values to zero, or *clipping* them, is not the
# same as finding the best non-negative solution. Once one activation is set to zero, the others
# should adjust, and clipped ALS does not let them. Its error can go up as well as down. A solver
# has **converged** when further iterations no longer change its loss.

# %%
solvers = ["hals", "mu", "mu_kl", "als", "als_step", "als_ridge", "sparse"]
fits = {s: synlib.fit_nmf(cycles, k, solver=s, n_restarts=n_restarts, seed=seed) for s in solvers}

# %% tags=["hide-input"]
summary = pd.DataFrame(
    {
        "vaf": fit.vaf,
        "cosine": analysis.match_synergies(fits["hals"], fit).cosines.min(),
        "iterations": len(fit.loss_history),
        "converged": fit.converged,
        "agreement": fit.agreement,
    }
    for fit in fits.values()
).set_axis(pd.Index(solvers, name="solver"))
show.table(
    summary,
    "solvers",
    f"The best of {count(n_restarts, 'start')} of each solver, at rank {k}. The VAF is uncentred, "
    "and the cosine is that of the synergy least like its partner from hals. The last column is "
    "the share of starts that found the same weights as the solver's best.",
    formats={"vaf": ".4f", "agreement": ".0%"},
    headings={"cosine": "worst cosine", "agreement": "starts that agree"},
)

# %% tags=["hide-input"]
show.finding(
    f"At rank {k}, the seven solvers reach VAFs from {summary['vaf'].min():.4f} "
    f"({summary['vaf'].idxmin()}) to {summary['vaf'].max():.4f} ({summary['vaf'].idxmax()}). "
    f"Their weights match those of hals with a cosine of {summary['cosine'].min():.3f} or more"
    + (
        ", so here the choice of solver hardly matters."
        if summary["cosine"].min() >= 0.95
        else f"; {summary['cosine'].idxmin()} differs enough to change their reading."
    ),
    participant=prepared.study.people[0],
    n_synergies=k,
    vaf=summary["vaf"],
)
if unsettled := listing(summary.index[~summary["converged"]]):
    show.finding(f"The best start had not converged at the cap on iterations for: {unsettled}.")

# %% [markdown]
# ## Convergence against time
#
# Iterations are a poor measure of cost, because they differ in price. So we start four solvers of
# squared error from one random point, and follow their losses against the clock. The race is not
# quite even: the library's HALS is compiled and uses momentum to lengthen its steps, while the
# others are plain NumPy.

# %% tags=["hide-input"]
floor, progress = min(1 - fit.vaf for fit in fits.values()), {}
for solver in ("hals", "mu", "als", "als_step"):
    seconds = []
    for _ in range(3):  # the fastest of three runs is the least disturbed
        began = time.perf_counter()
        fit = synlib.fit_nmf(X, k, solver=solver, n_restarts=1, seed=seed, max_iter=1000, tol=1e-8)
        seconds.append(time.perf_counter() - began)
    excess = np.maximum(fit.loss_history - floor, 1e-6)
    progress[solver] = pd.Series(excess, np.linspace(0, 1000 * min(seconds), len(excess) + 1)[1:])
progress = pd.DataFrame(progress).rename_axis("Time (ms)")
show.figure(
    plot.lines(progress, "Loss above the best known", log_x=True, log_y=True, markers=False),
    "convergence",
    "One start of each solver, for up to 1000 iterations, with its running time spread evenly over "
    "them. The loss is 1 − VAF, drawn down to a millionth above the best. Times depend on the "
    "computer.",
    alt="Four falling curves of excess loss against time, on logarithmic axes.",
)

# %% [markdown] tags=["lesson"]
# Multiplicative updates are sure but slow. An entry near zero can change only by a factor, so it
# takes many steps to grow or to vanish. That matters in practice: a script that stops them after a
# fixed few hundred steps may report a fit that was still moving. Always check `fit.converged`.

# %% [markdown]
# ## Local minima
#
# A solver stops where no small step helps, and that need not be the best place: it may be only a
# **local minimum**. The remedy is to start again elsewhere, and keep the best. The starts must
# differ. A start computed from the data, such as `init="nndsvd"`, is often good, but it is the same
# every time. We look at each start's result at the chosen rank, and at a higher one where the
# solver has more ways to go wrong. If *every* start of a clipped solver falls short by the same
# amount, that is the clipping, and no restart will help.

# %% tags=["hide-input"]
high = min(k + 2, *X.shape)
starts = []
for rank in sorted({k, high}):
    for solver in ("hals", "mu", "als", "als_step"):
        options = {"solver": solver, "n_restarts": n_restarts, "seed": seed}
        fit = fits[solver] if rank == k else synlib.fit_nmf(X, rank, **options, max_iter=500)
        own = {"vaf": fit.restart_vafs, "cosine": fit.restart_cosines}
        starts.append(pd.DataFrame({"solver": solver, "rank": rank, **own}))
starts = pd.concat(starts, ignore_index=True)
starts["shortfall"] = starts.groupby("rank")["vaf"].transform("max") - starts["vaf"]
show.figure(
    plot.swarms(
        starts.assign(rank="rank " + starts["rank"].astype(str)),
        "solver",
        {"shortfall": "VAF short of the best", "cosine": "Cosine to the solver's best start"},
        hue="rank",
    ),
    "starts",
    "A point for each random start. Left: how far it falls short. Right: how well its "
    "worst-matched synergy agrees with the best start's. At the higher rank, starts stop after 500 "
    "iterations.",
    alt="Two strip charts, with a band for each solver and a colour for each rank.",
)
show.table(starts, "starts", None)

# %% tags=["hide-input"]
stuck = (starts["shortfall"] > 0.001).groupby([starts["rank"], starts["solver"]], sort=False).sum()
tallies = [
    listing(f"{n} for {solver}" for solver, n in stuck[rank].items()) + f", at rank {rank}"
    for rank in sorted({k, high})
]
show.finding(
    f"Each solver had {count(n_restarts, 'start')}. The number that ended more than 0.001 of VAF "
    f"short of the best fit was {'. It was '.join(tallies)}.",
    starts_short=stuck[k],
)

# %% [markdown] tags=["lesson"]
# Look at the two panels together. A start that falls short on the left is stuck or unfinished, and
# more starts or iterations cure that. But at the higher rank some starts fit all but equally well
# and still disagree on the right. No number of restarts cures that. It is one sign of a rank that
# is too high.
#
# ## More than one right answer
#
# Even at the true rank, the answer need not be unique. Two synergies can produce any point in the
# wedge between their weight vectors. So *every* wedge that holds all the data fits perfectly.

# %% tags=["lesson"]
true_weights = np.array([[1, 0.4], [0.4, 1]])
bursts = rng.random((2, 300)) * (rng.random((2, 300)) < 0.6)
points = true_weights @ bursts
plain = synlib.fit_nmf(points, 2, seed=seed)
thrifty = synlib.fit_nmf(points, 2, solver="sparse", seed=seed)

# %% tags=["lesson", "hide-input"]
wedges = {
    "Planted": true_weights,
    f"hals, VAF {plain.vaf:.3f}": plain.weights,
    f"sparse, VAF {thrifty.vaf:.3f}": thrifty.weights,
}
show.figure(
    plot.cones(points, wedges),
    "wedges",
    "Two muscles and two synergies. The lines are the weights, and the shading is all that they "
    "can produce.",
    alt="The same cloud of points inside a tight wedge, a wider wedge, and a tight wedge again.",
)

# %% [markdown] tags=["lesson"]
# Plain NMF has no reason to prefer the planted wedge to a wider one. Two things can pin it down.
# Zeros in the *weights* do it from outside, since a wedge cannot open past the axes; our walker has
# many, which is why it was so easy. Zeros in the *activations* put points on the wedge's edges, and
# **sparse NMF** uses them. It adds a penalty to the loss for every unit of activation. With weights
# of unit length, a wider wedge needs more activation to make the same point, so the tightest is the
# cheapest.
#
# The price is a slightly lower VAF and an assumption: that each synergy is sometimes used alone. If
# that is false, the tightest wedge is *narrower* than the truth.
#
# ## Noise that grows with the signal
#
# Squared error treats an error of 0.1 alike in a burst and in silence. But an envelope's noise is
# roughly proportional to its level, so the quiet samples are the more trustworthy. The
# Kullback–Leibler (KL) divergence, with $\hat X = WH$,
#
# $$
# D = \sum \left( X \log \frac{X}{\hat X} - X + \hat X \right)
# \approx \sum \frac{(X - \hat X)^2}{2 \hat X} ,
# $$
#
# weighs each error by the level there. To test it we need known weights, so here is a small
# generator of matrices: ten muscles, and three synergies that are each on half of the time. Its
# last two settings are for later: `overlap` lifts the weights off zero, and `coupling` makes the
# activations rise and fall together. We score a fit by the angle between its weights and the
# planted ones.


# %% tags=["lesson"]
def planted(rng, steady=0.05, growing=0.0, overlap=0.0, coupling=0.0):
    W = np.vstack([np.eye(3), rng.random((7, 3)) ** 2]) + overlap
    H = rng.random((3, 200)) * (rng.random((3, 200)) < 0.5)
    clean = W @ (H + coupling * (H.mean(axis=0) - H))
    noisy = clean * rng.lognormal(0, growing, clean.shape) + rng.normal(0, steady, clean.shape)
    return np.maximum(noisy, 0), W


def angle(fit, W):
    """The mean angle, in degrees, between the fitted and the planted weights."""
    return np.degrees(np.arccos(analysis.match_synergies(fit, W).cosines.clip(max=1))).mean()


# %% tags=["lesson", "hide-input"]
def errors(solvers, n_matrices, holes=False, **settings):
    """Return each solver's angle on the same planted matrices, with a row for each matrix."""

    def angles(i):
        x, W = planted(np.random.default_rng([seed, i]), **settings)
        mask = analysis.block_mask(x.shape, 10, n_hidden=3, seed=i) if holes else None
        x = x * mask if holes else x
        found = {}
        for solver in solvers:
            own = mask if solver == "hals" else None
            fit = synlib.fit_nmf(x, 3, solver=solver, mask=own, n_restarts=2, seed=seed, tol=1e-5)
            found[solver] = angle(fit, W)
        return found

    return pd.DataFrame(analysis.map_tasks(angles, range(n_matrices), "Fitting"))


# %% tags=["lesson", "hide-input"]
two = ["hals", "mu_kl"]
steady = {sd: errors(two, 12, steady=sd).median() for sd in (0.02, 0.05, 0.1, 0.2)}
growing = {sd: errors(two, 12, steady=0, growing=sd).median() for sd in (0.1, 0.2, 0.4, 0.6)}
panels = {
    "Steady noise": pd.DataFrame(steady).T.rename_axis("SD of the noise"),
    "Growing noise": pd.DataFrame(growing).T.rename_axis("SD relative to the signal"),
}
show.figure(
    plot.lines(panels, "Error in the weights (degrees)"),
    "noise",
    "Squared error (hals) and the KL divergence (mu_kl) under two kinds of noise. Each point is "
    "the median over twelve matrices. An angle of 8° is a cosine of 0.99.",
    alt="Two panels of error against noise level, with a line for each of the two solvers.",
)

# %% [markdown] tags=["lesson"]
# Under steady noise squared error is a little better. Under growing noise the KL divergence is much
# better, although it is only a step in the right direction: it assumes that the noise's *variance*
# grows with the signal, where here its SD does. Real envelopes have both a floor and a growing
# part, so neither loss is simply right.

# %% [markdown]
# ## Missing samples
#
# When a sensor drops out, it is tempting to fill the hole with zeros or a straight line. Both
# invent data. A **mask** tells the solver to give those entries next to no weight, and the other
# muscles then say what the missing one was doing. That has a limit: when all of a synergy's muscles
# are missing at once, nothing is left to say it. Here we punch holes of up to a fifth of a cycle in
# the data, and compare each remedy with the fit to the whole.

# %% tags=["hide-input"]
block = max(1, min(cycles.n_points // 5, X.shape[1] // len(X), 200))
gaps = []
for n_hidden in sorted({max(1, round(share * len(X))) for share in (0.1, 0.2, 0.3, 0.4)}):
    for repeat in range(5):
        mask = analysis.block_mask(X.shape, block, n_hidden=n_hidden, seed=seed + repeat)
        holed = pd.DataFrame(np.where(mask, X, np.nan))
        remedies = {
            "mask": (holed, mask),
            "straight lines": (holed.interpolate(axis=1, limit_direction="both"), None),
            "zeros": (holed.fillna(0), None),
        }
        for remedy, (x, own_mask) in remedies.items():
            weights = synlib.fit_nmf(x, k, mask=own_mask, n_restarts=5, seed=seed).weights
            cosine = analysis.match_synergies(weights, fits["hals"]).cosines.min()
            gaps.append((round(100 * n_hidden / len(X)), remedy, cosine))

# %% tags=["hide-input"]
gaps = pd.DataFrame(gaps, columns=["percent", "remedy", "cosine"])
typical = gaps.pivot_table("cosine", "percent", "remedy", "median")
show.figure(
    plot.lines(typical.rename_axis("Samples missing (%)"), "Worst cosine to the whole fit"),
    "missing",
    "Three remedies for missing samples. Each point is the median over five patterns of holes.",
    alt="Three lines of similarity against the share of missing samples.",
)
show.table(gaps, "missing", None)
most = gaps[gaps["percent"] == typical.index[-1]].groupby("remedy")["cosine"]
middle, worst = most.median(), most.min()
remedies = {"mask": "a mask", "straight lines": "straight lines", "zeros": "zeros"}
show.finding(
    f"With {typical.index[-1]}% of the samples removed, the weights typically keep a cosine of "
    + listing(
        f"{middle[r]:.3f} with {name} (at worst {worst[r]:.3f})" for r, name in remedies.items()
    )
    + "."
)

# %% [markdown] tags=["lesson"]
# Zeros do the most harm, because they say that a muscle was silent when it was not. Straight lines
# do nearly as well as a mask here, since the holes are short and the envelopes smooth.
#
# ## Which solver when
#
# Last, a tournament. Each solver gets the same twenty planted matrices in each of five situations,
# with its default penalty and two starts. With holes in the data, `hals` gets a mask; the others
# cannot take one, and get zeros.

# %% tags=["lesson", "hide-input"]
situations = {
    "Steady noise": {"steady": 0.1},
    "Noise grows with the signal": {"steady": 0, "growing": 0.4},
    "No zeros in the weights": {"overlap": 0.4},
    "Activations rise and fall together": {"coupling": 0.6},
    "30% of samples missing": {"holes": True},
}
scores = {name: errors(solvers, 20, **settings) for name, settings in situations.items()}
medians = pd.DataFrame({name: score.median() for name, score in scores.items()}).T
# The default wins ties: another solver is advised only if it is better by a degree.
advice = medians.idxmin(axis=1).where(medians["hals"] - medians.min(axis=1) >= 1, "hals")
show.table(
    medians.assign(use=advice).rename_axis("situation"),
    "advice",
    "The median error of the weights, in degrees; lower is better. The advice is hals, the "
    "fastest, unless another solver beats it by a degree or more.",
    formats=dict.fromkeys(solvers, ".1f"),
    headings={"use": "advice"},
)

# %% [markdown] tags=["lesson"]
# A solver wins where its assumption is true. The sparse one is by far the best when the weights
# have no zeros but the activations do, and the worst when the activations rise and fall together.
# The last row shows the worth of a mask, and not of HALS itself. Read the table as a guide to
# *kinds* of trouble, and not as a league table: the numbers belong to this generator and these
# penalties. On your own data you cannot see the truth, but you can rerun this chapter. If the
# solvers agree, the choice does not matter. If they do not, say so in your paper.
#
# ## Summary
#
# - Every solver alternates between weights and activations. HALS takes exact steps, multiplicative
#   updates take safe small ones, and clipped ALS takes bold ones that can miss.
# - Restarts cure local minima. They do not cure an answer that is not unique; that takes an
#   assumption, such as sparseness.
# - The loss is a model of the noise. Mask missing samples, and never fill them with zeros.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods(
    f"{prepared.methods} We extracted {count(k, 'synergy', 'synergies')}"
    + (", the fewest with an uncentred VAF of 0.9," if n_synergies is None else "")
    + " by seven algorithms for non-negative matrix factorisation: hierarchical alternating least "
    "squares; multiplicative updates for squared error and for Kullback–Leibler divergence; "
    "clipped alternating least squares, plain, with a step penalty (10, decaying by 0.98) and with "
    "a ridge (1); and sparse NMF (0.05). Penalties apply to data at unit RMS. Each had "
    f"{count(n_restarts, 'random start')} (seed {seed}), and ran until five iterations moved its "
    "loss by under 1e-6, or for 2000 iterations. Weights were matched one to one by their cosines."
)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** One synergy has the weights $(1, 2)$, and at one moment the envelopes are
# $(2, 4)$. The activation starts at 1. Take one multiplicative step. Then start it at 0, and take
# one step of each kind.

# %% [markdown] tags=["lesson", "solution"]
# Here $W^\top X = 10$ and $W^\top W = 5$. From 1, the multiplicative step gives
# $1 \times 10/5 = 2$, which is exact. From 0 it gives $0 \times 10/0$: undefined, and with the
# usual tiny number in the denominator, 0 for ever. HALS gives $0 + (10 - 0)/5 = 2$. A
# multiplicative update never leaves zero.

# %% tags=["lesson", "solution"]
hals_step(np.array([[2.0], [4.0]]), np.array([[1.0], [2.0]]), np.zeros((1, 1))).item()

# %% [markdown] tags=["lesson"]
# **2. In code.** Teach the multiplicative update to use a mask. If $M$ is 1 where a sample was seen
# and 0 where it is missing, the loss is half of $\sum M \cdot (X - WH)^2$. Split its gradient into
# two non-negative parts, as above, and write `masked_step(X, W, H, M)`, which returns $H$ after one
# update. Then hide one of the walker's muscles at a time, with `analysis.block_mask(X.shape, 20,
# n_hidden=1)`, and alternate 300 times from `start`. How well are the hidden entries predicted?
# Compare that with filling the holes with zeros, and repeat with two muscles hidden at a time.


# %% tags=["lesson", "exercise"]
def masked_step(X, W, H, M):
    """X and M are m × n, W is m × k, and H is k × n. Return the new H."""
    return ...


# %% tags=["lesson", "solution"]
def masked_step(X, W, H, M):
    return H * (W.T @ (M * X)) / (W.T @ (M * (W @ H)) + 1e-12)


def hidden_error(seen, M):
    (W, H), holed = start, X * seen
    for _ in range(300):
        H = masked_step(holed, W, H, M)
        W = masked_step(holed.T, H.T, W.T, M.T).T
    return np.sqrt(np.mean((X - W @ H)[~seen] ** 2))


for n_hidden in (1, 2):
    seen = analysis.block_mask(X.shape, 20, n_hidden=n_hidden)
    masked, zeros = hidden_error(seen, seen), hidden_error(seen, np.ones(X.shape))
    print(f"{n_hidden} hidden: RMS error {masked:.3f} with a mask, {zeros:.3f} with zeros")

# %% [markdown] tags=["lesson", "solution"]
# The gradient is $W^\top (M \cdot WH) - W^\top (M \cdot X)$, so the mask enters the ratio both
# above and below the line. With it, the muscles that were seen fill in the hidden ones. With zeros,
# the model is taught that the hidden muscles were silent, and it predicts too little. With two
# hidden the mask gains less, because now and then both hamstrings vanish together, and little is
# left to show what their synergy is doing.

# %% tags=["lesson", "check"]
check(
    "One step for three muscles at two moments, with the 9 hidden",
    lambda: masked_step(
        np.array([[2.0, 1], [3, 9], [4, 2]]),
        np.array([[1.0, 0], [1, 1], [0, 2]]),
        np.array([[1.0, 2], [1, 1]]),
        np.array([[1, 1], [1, 0], [1, 1]]),
    ),
    [[5 / 3, 1], [11 / 6, 1]],
    within=1e-4,
    mistakes={
        "the hidden entry still counts. Use the mask.": [[5 / 3, 4], [11 / 6, 13 / 7]],
        "that treats the hidden entry as a zero. Mask WH too.": [[5 / 3, 2 / 5], [11 / 6, 4 / 7]],
        "that is only the ratio. Multiply H by it.": [[5 / 3, 1 / 2], [11 / 6, 1]],
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Papers often give "the variance explained by each synergy". Compute the VAF of each
# synergy alone, and add them up. What goes wrong, and what would you report instead?

# %% tags=["lesson", "solution"]
fit = fits["hals"]
alone = [models.vaf(X, np.outer(w, h)) for w, h in zip(fit.weights.T, fit.activations, strict=True)]
print(f"Alone: {np.round(alone, 2)}, sum {sum(alone):.2f}. Together: {fit.vaf:.2f}.")

# %% [markdown] tags=["lesson", "solution"]
# The shares add up to more than the whole, and here to more than 1, because synergies overlap in
# muscles and in time, and each takes credit for the overlap. Principal components are at right
# angles to each other, so their shares do add up. For synergies, report a size, such as the norm of
# the activation, and call it a size.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **Fifty starts all converge to the same VAF, but their weights differ. What might help?**
#
# - Five hundred starts instead of fifty.
#   - No. They are not stuck: they have found different answers that are equally good.
# - A lower rank, or a sparse solver.
#   - Yes. The data do not decide, so ask less of them, or add an assumption. More varied movements
#     would help too.
# - A tighter tolerance, with more iterations.
#   - No. They have converged. Along a flat valley, no tolerance picks one point.
#
# **The KL solver has a lower VAF than HALS on your data. Are its weights less accurate?**
#
# - Yes, because VAF measures accuracy.
#   - No. VAF measures squared error, which is what HALS minimises, so the contest is rigged.
# - Yes, because it must have stopped early.
#   - No. Even fully converged, it cannot beat the best squared-error fit at squared error.
# - Not necessarily.
#   - Right. It minimises another loss, and its weights may be nearer the truth.

# %% [markdown] tags=["lesson", "needs"]
# ## Rerun it
#
# This chapter needs one person's raw EMG or envelopes, in two or more channels.
#
# ```bash
# synlib run nmf --data walk.csv -p n_synergies 4
# ```
#
# [Your own data](../../book/your-data.md) describes the files, and [Speed](../../book/speed.md)
# compares the library's solver with scikit-learn's.
