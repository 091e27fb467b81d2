# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Regularised ALS and the synergies of the arm
#
# @bahadur2023 report that plain alternating least squares (ALS) finds implausible synergies in the
# arm, and that adding a penalty makes them agree with anatomy. This is their whole analysis, and
# then a test of the claim over many random starts and against other solvers.

# %% [markdown] tags=["lesson"]
# Their six participants gripped a fixed handle and pushed towards targets in three dimensions,
# while eight channels of EMG were recorded. The arm did not move, so the contractions were
# **isometric**. Anatomy suggests four synergies: flexion and extension of the elbow, and abduction
# and adduction of the shoulder. The difficulty, they argue, is that the muscles are **collinear**:
# they rise and fall together, which traps plain ALS in local minima. Their remedy is
# **regularisation**: adding a penalty to the squared error.
#
# We do not have their recordings, so we simulate six people at the same 1850 Hz, with one 9 s push
# to each of 14 targets; the paper had ten pushes a target. **A simulation cannot confirm the
# paper**, but it can test a claim about an algorithm, because we know the answer.
#
# By the end you can:
#
# - turn isometric trials into a matrix, and align synergies across people by their activations;
# - tell a penalty on the *step* from a penalty on the *size*, and say what each can change;
# - design a fair comparison of two randomly started algorithms.
#
# **You need** the chapters on [solvers](../methods/nmf.ipynb) and on [rank](../methods/rank.ipynb).
# **Time:** 45 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a study folder, data set or recording; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a trial, if a file holds several
split_by: str | None = None  # words of the conditions, with commas, that part a person's trials
template_file: str | None = None  # a table of channels × synergies; None takes the book's own
n_synergies: int = 4  # the rank
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
rest_s: float | None = 2  # the rest at the start of each trial; None takes its quietest 0.3 s
window_s: float = 0.1  # the width of each RMS window
overlap_s: float = 0.0054  # the windows' overlap: ten samples at 1850 Hz
scaling: str = "max"  # "max", "variance" or "none"
alpha: float = 10  # the penalty at the first iteration, for data at unit RMS
decay: float = 0.98  # the factor on the penalty after each iteration
n_seeds: int = 20  # random starts in the test of the paper's claim
seed: int = 0  # for the simulation and the random starts

# %% tags=["hide-input"]
import re
import warnings
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

import synlib
from synlib import analysis, datasets, models, plot, signals
from synlib.io import read_weights
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

paper = datasets.reported("bahadur2023")
# The paper stops plain ALS after 300 iterations, settled or not. We count such fits below.
warnings.simplefilter("ignore", models.ConvergenceWarning)
if rest_s is not None and rest_s <= 0:
    raise synlib.InputError(f"rest_s is {rest_s:g}. Give a time above zero, or none.")
if n_seeds < 1:
    raise synlib.InputError(f"n_seeds is {n_seeds}. Give a whole number of at least 1.")

# %% tags=["hide-input"]
if data is None:
    arms = datasets.simulate_arms(seed=seed)
    study, condition = arms.study, condition or "all"
else:
    study = datasets.load(data, rate_hz)
recipe = analysis.Recipe.from_parameters(
    globals(),
    highpass_hz=20,  # the paper's amplifier passed 20–450 Hz
    band_top_hz=450,  # the paper's amplifier passed 20–450 Hz
    lowpass_hz=4,  # the paper takes the RMS in windows, which window_s sets
    rms_window_s=None,  # the paper takes the RMS in windows, which window_s sets
    resample_hz=None,  # the paper takes the RMS in windows, which window_s sets
    n_points=None,  # the paper takes the RMS in windows, which window_s sets
    phase_event=None,  # the paper takes the RMS in windows, which window_s sets
    reference_condition=None,  # the paper takes the RMS in windows, which window_s sets
)
prepared = analysis.prepare(study, recipe)
channels = list(prepared.channels)
show.data(prepared)

# %% [markdown]
# ## From trials to a matrix
#
# The paper's amplifier passed 20–450 Hz, and we filter to match, which also removes each channel's
# mean. Then come its steps: measure the noise at rest, take the root mean square (RMS) in windows
# of 0.1 s, remove the baseline, keep the active part, and lay a person's trials end to end.
#
# The paper leaves some of this open. We subtract the resting RMS from each window, call a trial
# active while the channels' sum is above a tenth of its peak, and by default scale each muscle to
# its maximum. If a trial's opening is over twice as loud as its quietest 0.3 s, it was not rest,
# and that quietest stretch is used.


# %%
def process(trial, baseline):
    """Return a trial's active RMS windows, its noise variance, and whether it opened at rest."""
    emg = recipe.filtered(trial) if prepared.raw else trial
    quiet, opening = signals.quietest(emg, 0.3), signals.excerpt(emg, 0, rest_s or 0.3)
    rested = rest_s is not None and np.mean(opening.data**2) <= 4 * np.mean(quiet.data**2)
    noise = np.mean((opening if rested else quiet).data ** 2, axis=1)
    rms = signals.windowed_rms(emg, window_s, overlap_s)
    rms = signals.remove_baseline(rms, np.sqrt(noise)) if baseline else rms
    return signals.excerpt(rms, *signals.active_span(rms)).data, noise, rested


# %% tags=["hide-input"]
def with_word(trials, word, person):
    """Return the trials whose condition has this word, and take the word out of their task."""
    whole_word = rf"(?i)(?<![^\W_]){re.escape(word)}(?![^\W_])"  # no letter or digit on either side
    own = trials[trials["task"].str.contains(whole_word)]
    if own.empty:
        raise synlib.InputError(
            f"{study.name}: no condition of {person} has the word '{word}' of split_by. "
            f"The conditions are {listing(trials['task'].unique())}."
        )
    return own.assign(task=own["task"].str.replace(whole_word, "", regex=True))


def join(trials, divisors):
    """Return a set: its trials, their scaled matrix X, and the noise variance on that scale."""
    X = np.hstack(list(trials["rms"])) / divisors[:, None]
    noise = np.mean(np.stack(list(trials["noise"])) / divisors**2)
    return {"trials": trials, "X": X, "noise": max(noise, 1e-12), "divisors": divisors}


# %% tags=["hide-input"]
def collect(prepared, words=(), baseline=True):
    """Return a set for each person, or for each person and word. None means there is no rest."""
    sets = {}
    for person in prepared.cycles:
        rows = [(task, *process(trial, baseline)) for task, trial in prepared.recordings(person)]
        trials = pd.DataFrame(rows, columns=["task", "rms", "noise", "rested"])
        whole = synlib.Cycles(np.hstack(trials["rms"])[None], prepared.channels, [1])
        if baseline and not whole.matrix.any(axis=1).all():
            return None  # some muscle never rises above its "rest"
        divisors = signals.scale(whole, scaling).divisors
        for word in words or [""]:
            own = with_word(trials, word, person) if word else trials
            sets[f"{person} {word}".strip()] = join(own, divisors)
    return sets


# %% tags=["hide-input"]
words = [word.strip() for word in split_by.split(",")] if split_by else ()
sets = collect(prepared, words)
has_rest = sets is not None and all(s["noise"] < 0.5 * np.mean(s["X"] ** 2) for s in sets.values())
if not has_rest:
    sets = collect(prepared, words, baseline=False)
    sets = {name: one | {"noise": None} for name, one in sets.items()}
    show.left_out(
        "Baseline removal, and stopping at the noise variance",
        "the muscles are nearly as loud at their quietest as when active, so there is no rest to "
        "measure. The regularised search runs until it settles instead.",
    )
unit = ("set of trials", "sets of trials") if split_by else ("person", "people")
pivot = next(iter(sets))
rested = pd.concat(one["trials"]["rested"] for one in sets.values())
source = "the quietest 0.3 s of each trial"
if rested.any():
    source = f"the first {rest_s:g} s of {rested.sum()} of the {len(rested)} trials"
    source += "" if rested.all() else ", and the quietest 0.3 s of the others"

# %% tags=["hide-input"]
_, trial = next(prepared.recordings(prepared.study.people[0]))
show.figure(
    plot.traces(trial, seconds=10),
    "trial",
    f"The trial '{trial.name}' as recorded, for up to 10 s. Each channel has its own scale.",
    alt="Stacked EMG traces of one trial, one for each channel.",
)
measured = ""
if has_rest:
    relative = np.median([s["noise"] / np.mean(s["X"] ** 2) for s in sets.values()])
    measured = (
        f" The noise was measured in {source}. Its variance is {100 * relative:.2g}% of the data's "
        "mean square, at the median."
    )
show.text(
    f"That gives {count(len(sets), 'matrix', 'matrices')}, one for each {unit[0]}. The first, "
    f"{pivot}, has {len(channels)} channels and {sets[pivot]['X'].shape[1]} windows.{measured}"
)
if not prepared.raw:
    show.left_out("The 20–450 Hz filter", "these data hold envelopes, which it would destroy.")

# %% [markdown] tags=["lesson"]
# The first four channels are muscles of the elbow, and the last four of the shoulder; the section
# on the template names them. In the code below, `sets` holds each person's matrix and noise
# variance, and `pivot` is the name of the first person.

# %% [markdown]
# ## Plain and regularised ALS
#
# ALS solves for the activations $H$ with the weights $W$ fixed, then the other way round, and so
# on. The paper's plain version runs 300 iterations from a random start; ours stops sooner if it has
# converged. The regularised version adds a penalty of strength $\alpha$ to each solve:
#
# $$
# H_{\text{new}} = \underset{H \ge 0}{\mathrm{argmin}} \;
# \lVert X - WH \rVert^2 + \alpha \lVert H - H_{\text{old}} \rVert^2 ,
# $$
#
# and likewise for $W$. Here $\lVert \cdot \rVert^2$ is the sum of a matrix's squared entries, and
# "argmin" means the $H$ that makes the total smallest. After each iteration $\alpha$ is multiplied
# by a decay factor, and the search stops when it has fallen to the noise variance.
#
# We had to decide four things.
#
# - **The penalty's strength.** The paper gives neither the first $\alpha$ nor its decay, so the
#   defaults of 10 and 0.98 are ours. We scale the data to unit RMS, and the noise with them, or the
#   result would depend on their units.
# - **The order of the solves.** The paper's equations solve for $W$ with the $H$ of the iteration
#   before. We use the newest, as ALS ordinarily does.
# - **Negative values.** This matters most. The paper writes each solve with its constraint, and
#   mentions gradient descent, but does not say how negative values are kept out. We do what is
#   usually meant by ALS: solve without the constraint, and then *clip* negative values to zero.
#   Hierarchical ALS (HALS), further down, shows what happens when the constraint is kept exactly.
# - **What is penalised.** The text calls the penalty Tikhonov regularisation, which usually means a
#   *ridge*, a penalty on the *size* of $H$. The equation penalises the *step*. We follow the
#   equation here, and try the other reading below.


# %%
def fit(one, method, rank=n_synergies, seed=seed):
    options = {
        "plain": {"solver": "als", "max_iter": 300},
        "regularised": {
            "solver": "als_step",
            "alpha": alpha,
            "decay": decay,
            "noise_variance": one["noise"],
        },
        "steady penalty": {"solver": "als_step", "alpha": alpha, "decay": 1, "max_iter": 300},
        "ridge": {"solver": "als_ridge", "max_iter": 300},
        "HALS": {},
        "HALS, 10 starts": {"n_restarts": 10},
    }
    settings = {"n_restarts": 1} | options[method]
    return synlib.fit_nmf(one["X"], rank, seed=seed, **settings)


# %%
methods = ["plain", "regularised"]
fits = {m: {name: fit(one, m) for name, one in sets.items()} for m in methods}

# %% tags=["hide-input"]
steps = {m: np.median([len(own.loss_history) for own in fits[m].values()]) for m in methods}
show.text(
    f"At the median, plain ALS settled or was stopped after {steps['plain']:.0f} iterations, and "
    f"regularised ALS took {steps['regularised']:.0f}."
)

# %% [markdown] tags=["lesson"]
# Without the constraint, setting the gradient to zero gives the step in closed form:
#
# $$
# H_{\text{new}} = (W^\top W + \alpha I)^{-1} (W^\top X + \alpha H_{\text{old}}) .
# $$
#
# Here is the whole method by hand, on the first person's matrix, with a noise variance of 0.01.

# %% tags=["lesson"]
X = sets[pivot]["X"]
X = X / np.sqrt(np.mean(X**2))  # to unit RMS
rng = np.random.default_rng(seed)
W, H = rng.random((len(X), 4)), rng.random((4, X.shape[1]))
first_guess = W / W.max(), H / H.max()

# %% tags=["lesson"]
(W, H), a = first_guess, 10
while a > 0.01:
    H = np.linalg.solve(W.T @ W + a * np.eye(4), W.T @ X + a * H).clip(min=0)
    W = np.linalg.solve(H @ H.T + a * np.eye(4), H @ X.T + a * W.T).clip(min=0).T
    a *= 0.98

# %% [markdown] tags=["lesson"]
# From the same start, the library reaches the same reconstruction.

# %% tags=["lesson"]
library = synlib.fit_nmf(X, 4, solver="als_step", init=first_guess, noise_variance=0.01)
np.allclose(W @ H, library.reconstruct(), atol=1e-4)

# %% [markdown] tags=["lesson"]
# Why not keep the paper's order of solves? Try it in plain ALS, by updating both from the old pair.

# %% tags=["lesson"]
W, H = first_guess
for _ in range(300):
    W, H = (X @ np.linalg.pinv(H)).clip(min=0), (np.linalg.pinv(W) @ X).clip(min=0)
print(f"VAF of this W with this H: {models.vaf(X, W @ H):.2f}")
print(f"VAF of this W with its own best H: {models.vaf(X, W @ models.fit_activations(X, W)):.2f}")

# %% [markdown] tags=["lesson"]
# That order runs two separate searches, on the odd and the even iterations, and returns the weights
# of one with the activations of the other. The weights may be fine, but the pair fits worse than
# predicting zero.

# %% [markdown]
# ## How many synergies?
#
# The paper measures the variance accounted for (VAF) as
# $1 - \mathrm{var}(X - WH) / \mathrm{var}(X)$, which is close to the VAF about the grand mean. By
# eye it finds a knee in the curve at four synergies, with a VAF of 0.965. We find ours by the
# [elbow rule](../methods/rank.ipynb), which names a knee however gently a curve bends.

# %% tags=["hide-input"]
ranks = range(1, min(len(channels), max(8, n_synergies)) + 1)
curves = pd.DataFrame(
    (name, m, r, models.vaf(one["X"], fit(one, m, r).reconstruct(), "variance"))
    for m in methods
    for name, one in sets.items()
    for r in ranks
).set_axis(["set", "method", "rank", "vaf_variance"], axis=1)
drawn = curves.rename(columns={"set": "participant", "method": "group"})
show.figure(
    plot.group_curves(
        drawn, "rank", "Number of synergies", {"vaf_variance": "VAF (of the variance)"}
    ),
    "vaf",
    f"After the paper's Figure 3. Thin lines are {unit[1]}, each from one random start, and "
    "markers are means ± SD. Clipped ALS is not sure to improve, so a curve can dip.",
    alt="Curves of VAF against the number of synergies, for plain and regularised ALS.",
)
show.table(curves, "vaf", None)

# %% tags=["hide-input"]
mean_vaf = curves.pivot_table("vaf_variance", "rank", "method")
knee = analysis.rank_by_elbow(mean_vaf["regularised"])
show.finding(
    f"At rank {n_synergies} the mean VAF is {mean_vaf['plain'][n_synergies]:.3f} for plain ALS and "
    f"{mean_vaf['regularised'][n_synergies]:.3f} for regularised ALS. The regularised curve has "
    f"its knee at {knee}.",
    vaf_variance=mean_vaf.loc[n_synergies],
    knee=knee,
)

# %% [markdown]
# ## A template from anatomy
#
# The paper judges synergies against a template drawn from anatomy. Its values appear only in a
# figure, which we do not have, so this template is **the book's own**: 1 for a prime mover and 0.5
# for a helper. The muscles are the biceps (BI), brachioradialis (BRD), the long and lateral heads
# of the triceps (TRlong, TRlat), the anterior, medial and posterior deltoid (DA, DM, DP) and the
# pectoralis major (PM). The paper names seven muscles for its eight channels; we assume that the
# eighth is the posterior deltoid. A table of your own can take this one's place.

# %%
template = pd.DataFrame(
    {
        "elbow flexion": {"BI": 1, "BRD": 1},
        "elbow extension": {"TRlong": 1, "TRlat": 1},
        "abduction": {"DM": 1, "DA": 0.5, "DP": 0.5},
        "adduction": {"PM": 1, "TRlong": 0.5, "DA": 0.5},
    },
    index=["BI", "BRD", "TRlong", "TRlat", "DA", "DM", "DP", "PM"],
).fillna(0)
if template_file:
    template = read_weights(template_file)

# %% tags=["hide-input"]
spelling = {name.casefold(): name for name in channels}
template = template.rename(index=lambda name: spelling.get(name.casefold(), name))
shared = [name for name in channels if name in template.index]
usable = len(shared) >= 4 and (template.loc[shared].std() > 0).all()
if usable:
    template = template.loc[shared]
    unit_length = template.to_numpy() / np.linalg.norm(template, axis=0)
    show.figure(
        plot.bars(unit_length[None], shared, list(template)),
        "template",
        f"After the paper's Figure 2: {'your' if template_file else 'our'} template over the "
        f"{len(shared)} muscles that it shares with these data, at unit length.",
        alt="A bar chart of muscle weights for each synergy of the template.",
    )
else:
    show.left_out(
        "The comparison with a template",
        f"it shares {count(len(shared), 'channel')} with these data, and needs at least four over "
        "which each synergy varies. The parameter template_file takes a table for your muscles.",
    )

# %% [markdown]
# ## Aligning the synergies
#
# NMF returns synergies in no particular order. The paper lines them up by their *activations*, and
# not their weights: each person's are paired with those of one person, the **pivot**, by
# correlation. Pairing by weights would make people's weights look more alike than they are. The
# pairing needs a common time base, so we stretch each trial to 20 points and average within each
# task. It is one to one. The paper picks its pivot at random, and we take the first in the study.


# %% tags=["hide-input"]
def profiles(one, fit):
    """Return each task's mean activations, synergies × 20 points."""
    tasks, ends = {}, np.cumsum([rms.shape[1] for rms in one["trials"]["rms"]])
    parts = np.split(fit.activations, ends[:-1], axis=1)
    for task, part in zip(one["trials"]["task"], parts, strict=True):
        trial = synlib.Recording(part, range(len(part)), rate_hz=1)
        tasks.setdefault(task, []).append(signals.cut_cycles(trial, n_points=20).data[0])
    return {task: np.mean(parts, axis=0) for task, parts in tasks.items()}


def pair(first, second):
    """Match columns by correlation, which is the cosine of centred columns."""
    return analysis.match_synergies(first - first.mean(axis=0), second - second.mean(axis=0))


def correlations(first, second):
    """Correlate each column of one matrix with each of another; a flat column gives 0."""
    a, b = (x - x.mean(axis=0) for x in (first, second))
    lengths = np.outer(np.linalg.norm(a, axis=0), np.linalg.norm(b, axis=0))
    return a.T @ b / np.maximum(lengths, 1e-9)


# %% tags=["hide-input"]
aligned, closeness = {m: {} for m in methods}, {m: [] for m in methods}
for m, (name, one) in product(methods, sets.items()):
    lead, own = profiles(sets[pivot], fits[m][pivot]), profiles(one, fits[m][name])
    if tasks := [task for task in lead if task in own]:
        match = pair(np.hstack([lead[t] for t in tasks]).T, np.hstack([own[t] for t in tasks]).T)
        aligned[m][name] = fits[m][name].weights[:, match.second]
        if name != pivot:
            closeness[m].extend(match.cosines)

# %% tags=["hide-input"]
stacks = {m: np.array(list(aligned[m].values())) for m in methods}
names = [f"synergy {j + 1}" for j in range(n_synergies)]
rows = [channels.index(name) for name in shared]
# Name the synergies after the template's if they can be paired off, or else order both sets alike.
named = usable and template.shape[1] == n_synergies
for m in methods:
    if named:
        order = pair(template.to_numpy(), stacks[m].mean(axis=0)[rows]).second
    else:
        order = pair(stacks["regularised"].mean(axis=0), stacks[m].mean(axis=0)).second
    stacks[m] = stacks[m][:, :, order]
names = list(template) if named else names

# %% tags=["hide-input"]
for m, number in zip(methods, (4, 5), strict=True):
    show.figure(
        plot.bars(stacks[m], channels, names),
        m,
        f"After the paper's Figure {number}: {m} ALS."
        + (f" Bars are means, and dots are {unit[1]}." if len(stacks[m]) > 1 else "")
        + (" Each synergy is named for its partner in the template." if named else ""),
        alt=f"A bar chart of muscle weights for each synergy from {m} ALS.",
    )
index = pd.MultiIndex.from_product(
    [methods, aligned["plain"], channels], names=["method", "set", "channel"]
)
columns = [f"synergy_{j + 1}" for j in range(n_synergies)]
show.table(
    pd.DataFrame(np.vstack([*stacks.values()]).reshape(-1, n_synergies), index, columns),
    "weights",
    None,
)

# %% tags=["hide-input"]
if closeness["plain"]:
    show.finding(
        f"Paired activations correlate with those of the pivot, {pivot}, at a mean r of "
        + listing(f"{np.mean(r):.2f} for {m} ALS" for m, r in closeness.items())
        + "."
    )
elif len(sets) == 1:
    show.left_out("The alignment", "there is one person. split_by can part their trials into sets.")
if apart := [name for name in sets if name not in aligned["plain"]]:
    show.left_out(
        f"The weights of {listing(apart)}", f"they share no task with the pivot, {pivot}."
    )

# %% [markdown]
# ## Correlations between synergies, and with the template
#
# The paper's first test is that synergies should be unlike each other. Muscles that oppose each
# other belong to different synergies, so the weights should correlate negatively.

# %% tags=["hide-input"]
means = {m: stacks[m].mean(axis=0) for m in methods}
means = {"template": template.to_numpy(), **means} if named else means
upper = np.triu_indices(n_synergies, 1)
pairs = pd.DataFrame(
    {name: correlations(weights, weights)[upper] for name, weights in means.items()},
    pd.Index([f"{a} – {b}" for a, b in combinations(names, 2)], name="pair"),
)
theirs = pd.DataFrame(
    {name: np.array(paper[name])[np.triu_indices(4, 1)] for name in ("template", *methods)}
)
comparable = named and not template_file


# %% tags=["hide-input"]
def signed(r):
    return f"{r:z.2f}".replace("-", "−")


if len(pairs):
    shown = pairs.join(theirs.set_axis(pairs.index).add_prefix("paper_")) if comparable else pairs
    show.table(
        shown,
        "within",
        "After the paper's Tables 1 to 3: the correlation between the mean weights of each two "
        + ("synergies, with the paper's own values on the right." if comparable else "synergies."),
        formats=dict.fromkeys(shown, ".2f"),
        headings={f"paper_{name}": f"paper's {name}" for name in theirs},
    )
    show.finding(
        "The most alike pair of synergies correlates at "
        + listing(f"{signed(pairs[m].max())} under {m} ALS" for m in methods)
        + "."
    )

# %% [markdown]
# The second test correlates each person's synergies with the template's. The paper calls the
# correlation with a synergy's own partner "auto", and those with the others "cross". Good synergies
# have a high auto and a low cross correlation.

# %% tags=["hide-input"]
if named:
    against = pd.DataFrame(
        (m, name, names[i], names[j], "auto" if i == j else "cross", r)
        for m in methods
        for name, weights in zip(aligned[m], stacks[m], strict=True)
        for (i, j), r in np.ndenumerate(correlations(template.to_numpy(), weights[rows]))
    ).set_axis(["method", "set", "template", "synergy", "kind", "r"], axis=1)
    show.figure(
        plot.swarms(
            against.assign(series=against["method"] + ", " + against["kind"]),
            "template",
            {"r": "Correlation with this synergy of the template"},
            hue="series",
        ),
        "auto_cross",
        f"After the paper's Figure 6. A point is one synergy of one {unit[0]}.",
        alt="A strip chart of auto and cross correlations, a band for each template synergy.",
    )
    show.table(against, "template", None)

# %% tags=["hide-input"]
if named:
    partners = against[against["kind"] == "auto"]
    auto = partners.groupby("method")["r"].mean()
    show.finding(
        "A synergy's mean correlation with its partner in the template is "
        + listing(f"{auto[m]:.3f} for {m} ALS" for m in methods)
        + ".",
        auto_correlation=auto,
    )
elif usable:
    show.left_out(
        "The comparison with the template",
        f"it has {template.shape[1]} synergies, and n_synergies is {n_synergies}.",
    )

# %% [markdown] tags=["lesson"]
# Our planted weights come from the same anatomy as our template, so a high auto correlation is no
# surprise. The question is whether the two methods *differ*, and here they do not: their points lie
# side by side in every band.

# %% [markdown]
# ## The claim, over many starts
#
# One random start of each method shows little, since either may be lucky. So we fit every matrix
# from many starts, and compare each result with the best fit known: HALS with ten starts. Three
# more methods join in. One holds the step penalty steady, one is the ridge that the word "Tikhonov"
# suggests, and one is HALS from a single start.

# %%
contenders = [*methods, "steady penalty", "ridge", "HALS"]
best = analysis.map_tasks(lambda one: fit(one, "HALS, 10 starts"), sets, "Fitting")


# %%
def attempts(case):
    (name, one, optimum), rows = case, []
    for m, start in product(contenders, range(n_seeds)):
        own = fit(one, m, seed=seed + 1 + start)
        cosine = analysis.match_synergies(optimum, own).cosines.min()
        rows.append((name, m, start, optimum.vaf - own.vaf, cosine, own.converged))
    columns = ["set", "method", "start", "shortfall", "cosine", "converged"]
    return pd.DataFrame(rows, columns=columns)


cases = [(name, one, best[name]) for name, one in sets.items()]
starts = pd.concat(analysis.map_tasks(attempts, cases, "Restarting"), ignore_index=True)

# %% tags=["hide-input"]
show.figure(
    plot.swarms(
        starts,
        "method",
        {"shortfall": "VAF short of the best", "cosine": "Worst cosine to the best fit"},
    ),
    "starts",
    f"A point for each of {count(n_seeds, 'start')} on each of {count(len(sets), *unit)}. The VAF "
    "here is uncentred.",
    alt="Two strip charts with a band for each method.",
)
show.table(starts, "starts", None)

# %% tags=["hide-input"]
by_method = starts.assign(failed=starts["cosine"] < 0.9).groupby("method", sort=False)
verdict = by_method.agg(
    failed=("failed", "mean"),
    median_cosine=("cosine", "median"),
    median_shortfall=("shortfall", "median"),
    converged=("converged", "mean"),
)
show.table(
    verdict,
    "methods",
    "A start misses if any of its synergies has a cosine under 0.9 to its partner in the best fit. "
    "It has converged if it met its stopping rule before the cap on iterations.",
    formats={"failed": ".0%", "converged": ".0%", "median_shortfall": ".5f"},
    headings={
        "failed": "starts that miss",
        "median_cosine": "median worst cosine",
        "median_shortfall": "median VAF short of the best",
    },
)

# %% tags=["hide-input"]
failed, n_starts = verdict["failed"], n_seeds * len(sets)
misses = by_method["failed"].sum()[methods]
fewer = failed["regularised"] < failed["plain"]
freed = fisher_exact([misses, n_starts - misses], alternative="greater").pvalue < 0.05
if freed:
    outcome = "misses the best fit less often than plain ALS"
elif fewer:
    outcome = "misses the best fit less often than plain ALS, but by no more than luck could give"
else:
    outcome = "finds the best fit no more often than plain ALS"
show.finding(
    f"In this run regularised ALS {outcome}. Of {count(n_starts, 'random start')} each, plain ALS "
    f"misses it (a cosine under 0.9) in {misses['plain']}, and regularised ALS in "
    f"{misses['regularised']}.",
    failed=failed,
    median_cosine=verdict["median_cosine"],
)

# %% [markdown] tags=["lesson"]
# On these simulated arms there is nothing to rescue: plain ALS reaches the best fit from every
# start, and so do the others. The ridge falls a little short by design, since it aims at another
# goal.

# %% [markdown]
# ## What a step penalty can change
#
# When the search has come to rest, its step is zero, and so is a penalty on the step. With exact
# non-negative solves, then, the penalty could change the path but not the places where it can end.
# Clipping spoils that. Clipped ALS comes to rest *beside* the optimum, and a penalty can move that
# resting place. To see how much is at stake, we start each matrix at its best fit, hold $\alpha$
# steady, and watch how far the weights wander in 500 iterations. Read the result with care: a large
# penalty also makes every step shorter, so weights that have stayed close may only be slow to
# leave.


# %%
def drifted(case, alphas=(0, 1, 10, 100, 1000), max_iter=500, tol=1e-9):
    _, one, optimum = case
    held = {"solver": "als_step", "decay": 1, "init": optimum, "max_iter": max_iter, "tol": tol}
    moved = {a: synlib.fit_nmf(one["X"], n_synergies, alpha=a, **held) for a in alphas}
    return {a: analysis.match_synergies(optimum, f).cosines.min() for a, f in moved.items()}


drift = dict(zip(sets, analysis.map_tasks(drifted, cases, "Drifting"), strict=True))

# %% tags=["hide-input"]
drift = pd.DataFrame(drift).rename_axis("alpha").agg(["mean", "min"], axis=1)
show.table(
    drift.set_axis(["mean_cosine", "worst_cosine"], axis=1),
    "drift",
    "The cosine of the least stable synergy to the optimum after up to 500 iterations, over "
    f"{count(len(sets), *unit)}. A penalty of 0 is plain ALS.",
    formats={"mean_cosine": ".4f", "worst_cosine": ".4f"},
    headings={"alpha": "penalty α", "mean_cosine": "mean cosine", "worst_cosine": "lowest cosine"},
)
show.finding(
    "Up to 500 iterations after a start at the optimum, plain ALS has a cosine of "
    f"{drift['mean'][0]:.4f} to it. With a steady step penalty of 10 that is "
    f"{drift['mean'][10]:.4f}, and with 1000 it is {drift['mean'][1000]:.4f}."
)

# %% [markdown] tags=["lesson"]
# A penalty of 10 seems to hold the weights nearer. Has it moved the resting place, or only delayed
# the arrival? Give the first person's search longer.

# %% tags=["lesson"]
for n in (500, 10_000):
    cosines = drifted(cases[0], alphas=(0, 10), max_iter=n, tol=1e-15)
    print(f"{n} iterations: {cosines[0]:.4f} with no penalty, {cosines[10]:.4f} with α = 10")

# %% [markdown] tags=["lesson"]
# It was only a delay. Either way the weights move very little here, where little is clipped. And
# the paper lets $\alpha$ fade, so that its method turns back into plain ALS. We find no sign that
# this effect explains the gain that it reports.
#
# ## The claim, as the muscles grow collinear
#
# The paper blames collinearity. Our simulator can dial it up, by drawing the four activations
# towards their mean, as when a person stiffens the arm. Now we score against the *planted* weights.

# %% tags=["lesson", "hide-input"]
recovery = []
for coupling in (0, 0.3, 0.6, 0.8):
    stiff = datasets.simulate_arms(2, coupling=coupling, seed=seed + 1)
    unscreened = analysis.prepare(stiff.study, analysis.Recipe(condition="all", screen=False))
    for name, one in collect(unscreened).items():
        truth = stiff.weights[name] / one["divisors"][:, None]
        r = np.corrcoef(one["X"])[np.triu_indices(len(truth), 1)].mean()
        for m, start in product([*contenders, "HALS, 10 starts"], range(8)):
            cosine = analysis.match_synergies(fit(one, m, 4, start), truth).cosines.mean()
            recovery.append((coupling, r, m, cosine))
recovery = pd.DataFrame(recovery, columns=["coupling", "r", "method", "cosine"])
recovery["r"] = recovery.groupby("coupling")["r"].transform("mean").round(2)

# %% tags=["lesson", "hide-input"]
means = recovery.pivot_table("cosine", "r", "method", sort=False)
show.figure(
    plot.lines(
        means.rename_axis("Mean correlation between muscles"), "Mean cosine to the planted weights"
    ),
    "collinearity",
    "Recovery as the muscles grow collinear. Each point is the mean of two people and eight "
    "seeds. All but the last method have one start.",
    alt="Six lines of recovery that fall as the correlation between muscles rises.",
)
show.table(recovery, "collinearity", None)
gain = means["regularised"] - means["plain"]
show.text(
    "At no level does the paper's penalty change the mean cosine of plain ALS by more than "
    f"{gain.abs().max():.3f}. At the highest level, the best of the six methods is "
    f"'{means.iloc[-1].idxmax()}', at {means.iloc[-1].max():.3f}."
)

# %% [markdown] tags=["lesson"]
# Collinearity does hurt, as the paper says. But it hurts every method, and the paper's penalty does
# little against it. When activations never fall to zero, many sets of weights fit about equally
# well, as [the chapter on solvers](../methods/nmf.ipynb) showed. Which of them a solver drifts to
# depends on its path, and the fit alone cannot say which was planted.

# %% [markdown]
# ## The paper's claims
#
# Only the paper's own recordings could confirm or refute what it found in them. This table sets its
# figures beside this run's. We count two synergies as alike above a correlation of 0.5, and one
# method as closer to the template if it leads by 0.05. The penalty counts as freeing the search if
# it misses less often by Fisher's exact test (one-sided, p < 0.05).


# %% tags=["hide-input"]
def both(values, form=signed):
    return f"{form(values['plain'])} for plain ALS, {form(values['regularised'])} for regularised"


alike = anatomy = closer = None
if len(pairs):
    highest = pairs.max()
    held = highest["plain"] > max(0.5, highest["regularised"])
    alike = show.verdict(held, f"highest r {both(highest)}")
if named:
    as_high, found_r = auto["regularised"] >= paper["with_template"], signed(auto["regularised"])
    anatomy = show.verdict(as_high, f"r = {found_r}", otherwise="Weaker than reported")
    anatomy += ", but the simulation was built from the same anatomy" if data is None else ""
    compared = partners[partners["template"] == "elbow extension"] if comparable else partners
    r = compared.groupby("method")["r"].mean()
    label = "elbow extension" if comparable else "all synergies"
    closer = show.verdict(r["regularised"] - r["plain"] >= 0.05, f"in {label}, r = {both(r)}")
shares = both(failed, "{:.0%}".format)
trapped = show.verdict(freed, f"the share of starts that miss the best fit is {shares}")

# %% tags=["hide-input"]
tested = [
    (
        "The arm's curve of VAF against rank has its knee at four synergies",
        f"knee at {paper['knee']['rank']}, VAF {paper['knee']['vaf']}",
        show.verdict(
            knee == 4, f"the elbow rule gives {knee}, VAF {mean_vaf['regularised'][knee]:.3f}"
        ),
    ),
    (
        "Plain ALS returns synergies that resemble each other, more than regularised ALS does",
        f"highest r {both(theirs.max())}",
        alike,
    ),
    (
        "The synergies of regularised ALS correlate with a template drawn from anatomy",
        f"r = {paper['with_template']}",
        anatomy,
    ),
    (
        "Regularised ALS comes closer to the anatomical template than plain ALS",
        f"in elbow extension, r = {both(paper['elbow_extension'])}",
        closer,
    ),
    (
        "Plain ALS is trapped in local minima, and the penalty frees it",
        "no count of starts is given",
        trapped,
    ),
]

# %% tags=["hide-input"]
window, n_negative = paper["window"], (theirs["regularised"] < 0).sum()
n_samples = round(window["seconds"] * window["rate_hz"])
recomputed = [
    (
        "The synergies of regularised ALS mostly correlate negatively with each other",
        "in the majority of pairs",
        show.verdict(n_negative > 3, f"{n_negative} of the 6 pairs in the paper's Table 3"),
    ),
    (
        "The RMS window of 0.1 s, at 1850 Hz, is 180 samples long",
        f"{window['samples']} samples",
        show.verdict(n_samples == window["samples"], f"it is {n_samples} samples"),
    ),
]
caption = (
    "The claims of Bahadur and Rehman beside this run. We read their 'p = 0.753' as a correlation."
)
show.claims(tested, recomputed, caption, simulated=study.simulated)

# %% [markdown] tags=["lesson"]
# ## Summary
#
# - The paper's equation penalises the step, and not the size. That changes the path, and with
#   clipping it can shift the end point, but it adds no knowledge about muscles.
# - In our simulation it makes little difference. We cannot rule out that it mattered in the paper's
#   recordings, or for the paper's own plain ALS, which may differ from our clipped one.
# - Collinear muscles trouble every solver, because the answer stops being unique.
# - Compare algorithms over many starts, and against a strong standard one.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
band = "20–450 Hz" if recipe.keeps_band_top(prepared.example.rate_hz) else "20 Hz and above"
sentences = [
    prepared.steps["data"],
    prepared.segmentation,
    prepared.steps["screening"],
    prepared.steps["keeping"].replace(", end to end", ""),
    prepared.levelling,
    prepared.raw
    and f"EMG was filtered to {band} (fourth-order Butterworth, forward and backward).",
    prepared.raw and notch_hz and f"It was notch filtered at multiples of {notch_hz} Hz.",
    f"The RMS was taken in windows of {window_s:g} s that overlapped by {overlap_s:g} s.",
    has_rest and f"Noise was measured in {source}, and its RMS was subtracted.",
    "Windows were kept from the first to the last whose sum over channels reached a tenth of the "
    "trial's peak.",
    f"Trials were concatenated{f' within each of: {split_by}' if split_by else ''}.",
    f"Scaling of each channel, over all of a person's trials: {scaling}.",
    f"Following Bahadur and Rehman (2023), {count(n_synergies, 'synergy', 'synergies')} came from "
    f"one random start (seed {seed}) of clipped alternating least squares, for at most 300 "
    f"iterations, and from the same with a step penalty of {alpha:g} that decayed by {decay:g} "
    f"{'to the noise variance' if has_rest else 'until the fit settled'}, on data at unit RMS.",
    closeness["plain"]
    and f"Synergies were aligned to {pivot} by the correlation of their activations.",
    f"Each method was repeated from {count(n_seeds, 'random start')}, and compared with the best "
    "of ten starts of hierarchical alternating least squares. The misses of plain and regularised "
    "ALS were compared by a one-sided Fisher's exact test.",
]
show.methods(" ".join(sentence for sentence in sentences if sentence))  # those that apply

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** One muscle has the weight 1 and the envelope 5. With $\alpha = 1$, the step
# penalty gives $h_{\text{new}} = (5 + h_{\text{old}})/2$, and the ridge gives
# $h_{\text{new}} = 5/2$. Start at $h = 1$. Where does each end up?

# %% [markdown] tags=["lesson", "solution"]
# The step penalty goes 3, 4, 4.5, and on towards 5, the least-squares answer: once nothing moves,
# the penalty is zero. The ridge stays at 2.5 for ever. One changes the path, and the other the
# goal.

# %% tags=["lesson", "solution"]
h = 1
for _ in range(4):
    h = (5 + h) / 2
    print(h, end="  ")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write the paper's alignment, `align(lead, own)`. Each argument holds activations,
# with a row for each synergy. Return the order of the rows of `own` for which their correlations
# with the rows of `lead` have the greatest sum. With four synergies you can try every order, using
# `itertools.permutations`. Then see how much the method leans on a common time base. Take the first
# person's activations, `fits["plain"][pivot].activations`, and align them with a copy that is
# rolled in time by 0, 10, 30 and 60 windows. A trial has about 57.


# %% tags=["lesson", "exercise"]
def align(lead, own):
    """Both are k × n. Return k row numbers, so that own[order] lines up with lead."""
    return ...


# %% tags=["lesson", "solution"]
from itertools import permutations


def align(lead, own):
    k = len(lead)
    r = np.corrcoef(lead, own)[:k, k:]
    return list(max(permutations(range(k)), key=lambda order: r[range(k), order].sum()))


activations = fits["plain"][pivot].activations
for shift in (0, 10, 30, 60):
    print(f"Rolled by {shift:2}: {align(activations, np.roll(activations, shift, axis=1))}")

# %% [markdown] tags=["lesson", "solution"]
# The right answer is always 0, 1, 2, 3, since the synergies are the very same. A small lag does no
# harm. But a lag of one trial sets each target against its neighbour, and the pairing goes wrong
# with no warning. Aligning by activations works only if everyone's tasks are put in the same order.

# %% tags=["lesson", "check"]
check(
    "Three synergies at six moments",
    lambda: align(
        np.array([[0, 4, 1, 2, 1, 6], [5, 4, 5, 5, 6, 1], [3, 3, 0, 1, 1, 6]]),
        np.array([[3, 2, 4, 3, 5, 3], [1, 3, 0, 6, 2, 6], [3, 5, 4, 5, 4, 4]]),
    ),
    [2, 0, 1],
    mistakes={
        "that is back to front. Entry j is the row of own that suits lead[j].": [1, 2, 0],
        "two synergies have the same partner. The pairing must be one to one.": [1, 0, 1],
        "that comes from cosines. A correlation subtracts each row's mean first.": [1, 0, 2],
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** A method's synergies agree better with a textbook template. Does that make it the
# better method? Think of a method that would score perfectly, and find a measure that exposes it.

# %% tags=["lesson", "solution"]
recorded = sets[pivot]["X"][rows]
answers = {"The template itself": template.to_numpy(), "Plain ALS": stacks["plain"][0][rows]}
for name, weights in answers.items():
    agreement = pair(template.to_numpy(), weights).cosines.mean()
    vaf = models.vaf(recorded, weights @ models.fit_activations(recorded, weights))
    print(f"{name}: r = {agreement:.2f} with the template, uncentred VAF {vaf:.3f}")

# %% [markdown] tags=["lesson", "solution"]
# A method that ignores the data and returns the template scores perfectly, and fits the EMG worse.
# Agreement with expectation is weak evidence, and in a patient the departure from the template is
# the very thing that you want to measure. Stronger tests are recovery of planted weights, agreement
# between starts and between days, and prediction of trials that the fit has not seen.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **If each solve respected non-negativity exactly, what could a step penalty change?**
#
# - The set of points at which the search can come to rest.
#   - No. At rest the step is zero, and so is its penalty. Only clipping lets it move those points.
# - The size of the weights, which it would shrink.
#   - No. That is the ridge, which penalises size.
# - Which resting point a given start leads to.
#   - Yes. It changes the path, and smaller steps from the same start can lead to another minimum.
#
# **Solver A beats solver B on six people, with one random start each. What should you do first?**
#
# - Repeat both from many starts.
#   - Yes. The result of one start is partly luck. Add a standard solver too, since B may be a weak
#     opponent.
# - Record more people.
#   - No. They would help, but more starts cost nothing and may already change the verdict.
# - Nothing more, since both had the same data.
#   - No. The same data do not remove the luck of the start.

# %% [markdown] tags=["lesson", "needs"]
# ## Rerun it
#
# This chapter needs one or more people's trials, one to a file or cut at events, with the task of
# each in the `condition` column. Without some rest in each trial, baseline removal and the paper's
# stopping rule are left out. For the template, name the channels as above, or give a table with a
# `channel` column and then a column for each synergy.
#
# ```bash
# synlib run arm_als --data my_study -p condition all -p template_file template.csv
# ```
#
# [Your own data](../../book/your-data.md) describes the files.
