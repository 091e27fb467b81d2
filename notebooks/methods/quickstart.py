# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What is a synergy?
#
# A muscle synergy is a group of muscles that are active together, in fixed proportions. Can a few
# synergies account for the activity of many muscles? Here one participant's electromyogram (EMG) is
# reduced to a few synergies and the times at which each is used.

# %% [markdown] tags=["lesson"]
# You have dozens of muscles in each leg, and you walk without attending to any of them. One old
# explanation is that the nervous system does not attend to them either. It sends a few commands,
# and each command drives a whole group of muscles.

# %% tags=["lesson", "hide-input"]
import numpy as np

from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("quickstart")
bursts = np.exp(-(((np.linspace(0, 1, 200) - [[0.28], [0.68]]) / 0.14) ** 2))
names = ["Gluteus maximus", "Vastus lateralis", "Rectus femoris", "Tibialis anterior"]
show.figure(
    plot.mixing([[0.7, 0], [1, 0], [0.6, 0.5], [0, 1]], bursts, names),
    "idea",
    "The idea of muscle synergies. Two commands (left) reach four muscles through fixed weights, "
    "and each muscle adds up what it receives (right). We can record only the right-hand side. "
    "Synergy analysis works back from there to the weights and the activations.",
    alt="Two bursts are wired to four muscles. Two muscles follow the first burst, one follows "
    "the second, and the rectus femoris follows both.",
    point="A few commands could drive many muscles",
)

# %% [markdown] tags=["lesson"]
# If that is so, eleven EMG signals should be mixtures of far fewer than eleven commands. We will
# try the idea on a simulated walker who has four synergies, so that we know the true answer.
#
# By the end you can:
#
# - say what muscle weights and activation coefficients are, and read them from a figure;
# - find them by non-negative matrix factorisation, first by hand and then with `synlib`;
# - explain why a good fit does not prove that the number of synergies is right.
#
# **You need** matrix multiplication and a little NumPy.
# **Time:** 15 minutes, and 20 more for the exercises.

# %% [markdown]
# ## From EMG to a matrix
#
# Raw EMG swings above and below zero many times in each burst. The swings themselves tell us
# little, but their size grows with the drive to the muscle. We rectify the signal, which means
# taking its absolute value, and smooth it with a low-pass filter. The result is that slowly
# changing size, which is called the **linear envelope**.

# %% [markdown] tags=["lesson"]
# The code that you can see on this page is the whole analysis: copy it in order, and you get the
# same result. The folded cells only draw the other figures and print the results as sentences. We
# begin with the settings, which you can leave as they are.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a recording, study folder or data set; None simulates
rate_hz: float | None = None  # the sampling rate of a file that gives none
participant: str | None = None  # whom to analyse; None takes the first
condition: str | None = None  # one task, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle
lowpass_hz: float = 4  # cut-off that smooths the envelope
scaling: str = "max"  # "max", "variance", "reference" or "none"
n_synergies: int | None = None  # None takes the fewest that reach vaf_threshold
vaf_threshold: float = 0.9  # the uncentred VAF that counts as enough
n_restarts: int = 10  # random starts of each fit
seed: int = 0  # for the simulation and the random starts

# %%
import numpy as np

import synlib
from synlib import analysis, datasets, models, plot

# %% [markdown] tags=["lesson"]
# Our walker takes 30 strides. A stride, or **gait cycle**, runs from one heel strike to the next
# strike of the same heel. The foot is on the ground for the first 60% or so, which is the **stance
# phase**, and in the air for the rest, which is the **swing phase**.

# %% tags=["lesson", "hide-input"]
show.figure(
    plot.sketch("gait_cycle"),
    "gait_cycle",
    "One gait cycle. Time in walking is given as a percentage of this cycle, so that quick and "
    "slow strides can be compared.",
    alt="Seven positions of a walker, above a bar that is divided into stance and swing.",
    point="A stride, or gait cycle, runs from heel strike to heel strike",
)

# %% [markdown] tags=["lesson"]
# The walker wears electrodes over eleven muscles of that leg. The figures of this book call them by
# the abbreviations below.

# %% tags=["lesson", "hide-input"]
show.figure(
    plot.sketch("leg_muscles"),
    "muscles",
    "The eleven muscles, each with a dot for its electrodes. The drawing is schematic: it puts "
    "the muscles of the inner and the outer side of the leg in one view.",
    alt="A leg from the side, with two muscles at the hip, five in the thigh and four below the "
    "knee.",
    point="We record eleven muscles of a simulated walker's leg",
)

# %% [markdown] tags=["lesson"]
# The simulation makes the raw EMG that those electrodes would record, and notes the time of every
# heel strike.

# %% tags=["lesson"]
walker = datasets.simulate_walker(seed=seed)
cycle_event = cycle_event or "heel_strike"
walker.recording

# %% [markdown] tags=["lesson"]
# A *recipe* holds the settings of every step from raw signal to matrix, and `prepare` carries the
# steps out. This recipe takes its settings from the variables above, and has defaults for the rest.
# For now we take them on trust; [the next chapter](envelopes.ipynb) questions each of them.

# %%
study = datasets.load(data, rate_hz) if data else walker.study
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare(study.person(participant), recipe)

# %% tags=["hide-input"]
from dataclasses import replace

import pandas as pd

from synlib import signals
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

example, noun = prepared.example, next(iter(prepared.cycles.values())).noun
lines = (
    f" Vertical lines mark each '{cycle_event or example.events[0].label}'."
    if example.events
    else ""
)
show.data(prepared)
show.step(methods=prepared.methods)
opening = signals.excerpt(example, 0, 60 + (recipe.rms_window_s or 0))  # only the start is drawn
show.figure(
    plot.traces(opening, recipe.envelopes(opening), event=cycle_event),
    "emg",
    f"From '{example.name}': each muscle's signal (grey) and its linear envelope (blue), "
    f"each drawn to its own scale.{lines}",
    alt="Stacked EMG traces, one per muscle, each with a smooth envelope over it.",
    point="The envelopes (blue) show muscles that burst together",
)

# %% [markdown] tags=["lesson"]
# Even by eye the muscles fall into groups. The three calf muscles (PL, MG and SOL) burst together,
# and so do the two hamstrings (MH and BF). Synergy analysis finds such groups by calculation.

# %% [markdown]
# Two more steps make the envelopes comparable. **Time normalisation** resamples every repetition of
# the movement to the same number of points. **Amplitude normalisation** divides each muscle by a
# level of its own, by default its maximum, because the size of an EMG signal depends on skin and
# electrodes as much as on the muscle. The repetitions are then laid end to end. The result is a
# matrix $X$, with one row for each of the $m$ muscles and one column for each of the $n$ time
# points. In the code, `prepared.cycles` has one entry per participant, and the square brackets
# unpack our only one.

# %%
[cycles] = prepared.cycles.values()
X = cycles.matrix

# %% tags=["hide-input"]
part = f" These are the first 5 of its {len(cycles)} {noun}s." if len(cycles) > 5 else ""
drawn, is_long = cycles, cycles.durations_s[0] > 60
if is_long:  # a picture of all of it would have several bursts to a pixel
    n_drawn = max(2, round(10 * cycles.n_points / cycles.durations_s[0]))
    drawn = synlib.Cycles(cycles.data[:1, :, :n_drawn], cycles.channels, [10], noun=noun)
    part = f" These are the first {n_drawn}, which cover 10 s."
show.figure(
    plot.matrix(drawn),
    "matrix",
    f"The matrix has {X.shape[0]} rows and {X.shape[1]} columns.{part}",
    alt="A heat map with one row per muscle, and time running to the right.",
    point="Laid end to end, the strides form a matrix of muscles × time",
)
if recipe.reference_condition:
    peaks = pd.Series(X.max(axis=1), cycles.channels)
    levels = listing((f"{name} at {peak:.2f}" for name, peak in peaks.items()), most=16)
    show.step(
        finding=f"As fractions of the maximum in '{recipe.reference_condition}', the muscles "
        f"peak as follows: {levels}.",
        peak_of_reference=peaks,
    )

# %% [markdown] point="Each muscle adds up a few shared commands"
# ## The model
#
# Suppose that $k$ commands lie behind $X_{it}$, the envelope of muscle $i$ at time $t$. Command $j$
# has the strength $H_{jt}$, and reaches muscle $i$ with the fixed gain $W_{ij}$. Each muscle adds
# up what it receives:
#
# $$
# X_{it} \approx \sum_{j=1}^{k} W_{ij} H_{jt} .
# $$
#
# That sum is a matrix product, so the whole model is $X \approx WH$.

# %% [markdown] point="Weights say which muscles, and activations say when"
# - Column $j$ of $W$ holds the **muscle weights** of synergy $j$, which say *which* muscles it
#   uses.
# - Row $j$ of $H$ holds its **activation coefficients**, which say *when* it is used.
#
# A muscle cannot be less active than silent, so neither $W$ nor $H$ may be negative. Finding the
# pair with the least squared error is called **non-negative matrix factorisation** (NMF).

# %% [markdown]
# Some papers call the weights *motor modules*, and the activations *motor primitives*. The number
# of synergies, $k$, is also called the **rank**.

# %% [markdown] tags=["lesson"]
# No formula gives the best $W$ and $H$ at once. But if everything else is held still, the best
# activation of *one* synergy is easy to find. Take what the other synergies leave unexplained. At
# each time point, find the multiple of this synergy's weights that comes closest to it, and if that
# multiple is negative, use zero. The best weights follow in the same way, with the roles swapped.
# Repeating these steps is the method called hierarchical alternating least squares, or HALS. We
# start from random numbers and ask for four synergies.

# %% tags=["lesson"]
rng = np.random.default_rng(seed)
W, H = 0.3 * rng.random((len(X), 4)), 0.3 * rng.random((4, X.shape[1]))
for _ in range(200):
    for j in range(4):
        unexplained = X - W @ H + np.outer(W[:, j], H[j])
        H[j] = np.maximum(W[:, j] @ unexplained / (W[:, j] @ W[:, j]), 1e-12)
        W[:, j] = np.maximum(unexplained @ H[j] / (H[j] @ H[j]), 1e-12)

# %% [markdown] tags=["lesson"]
# That is the whole algorithm. (The floor of $10^{-12}$ stands in for zero, so that we never divide
# by zero.) `synlib.fit_nmf` takes the same steps faster, and keeps the best of several random
# starts. To compare its weights with ours, we pair the synergies up and take the **cosine
# similarity** of each pair. It is 1 for the same muscles in the same proportions, and 0 for two
# synergies that have no muscle in common.

# %% tags=["lesson"]
analysis.match_synergies(W, synlib.fit_nmf(X, 4, seed=seed)).cosines.round(3)

# %% [markdown] tags=["lesson"]
# All four pairs agree, so from here on we let the library do the work.

# %% [markdown] point="The uncentred VAF measures how well the model fits"
# ## How many synergies?
#
# NMF has to be told the number of synergies. The usual way to choose it is to try each number in
# turn, and to measure the **variance accounted for** (VAF):
#
# $$
# \text{VAF} = 1 - \frac{\sum (X - WH)^2}{\sum X^2} .
# $$
#
# The sums run over all muscles and time points, and a perfect fit scores 1. The commonest rule
# takes the fewest synergies whose VAF reaches a threshold.

# %%
ranks = range(1, min(*X.shape, 16) + 1)
sweep = synlib.sweep_ranks(cycles, ranks, n_restarts=n_restarts, seed=seed)
enough = analysis.rank_by_threshold(sweep.vaf(), vaf_threshold)
k = (enough or ranks[-1]) if n_synergies is None else n_synergies
fit = synlib.fit_nmf(cycles, k, n_restarts=n_restarts, seed=seed)

# %% tags=["hide-input"]
if n_synergies is not None:
    reason = "was set beforehand"
elif enough:
    reason = f"is the lowest whose uncentred VAF reaches {vaf_threshold:g}"
else:
    reason = f"is the highest that was tried, since none reached a VAF of {vaf_threshold:g}"
show.step(
    finding=f"With {count(k, 'synergy', 'synergies')}, the model accounts for {fit.vaf:.1%} of the "
    f"activity in {len(X)} muscles. That number {reason}.",
    methods="Synergies were extracted by non-negative matrix factorisation (hierarchical "
    f"alternating least squares; the best of {count(n_restarts, 'random start')}, seed {seed}) at "
    f"ranks 1 to {ranks[-1]}. VAF was 1 minus the sum of squared residuals over the uncentred sum "
    f"of squares. We report rank {k}, which {reason}.",
    participant=prepared.study.people[0],
    n_synergies=k,
    vaf=fit.vaf,
    vaf1=sweep.vaf()[1],
    n_cycles=len(cycles),
)

# %% tags=["hide-input"]
vafs = pd.DataFrame({name: sweep.vaf(name) for name in ("uncentred", "grand_mean", "channel_mean")})
curves = vafs[["uncentred", "channel_mean"]].rename_axis("Number of synergies")
curves.columns = ["uncentred", "centred on each muscle's mean"]
close = curves.index[(vafs["uncentred"] - vafs["channel_mean"])[::-1].cummax()[::-1] < 0.02]
overlap = ""
if len(close) > 1:
    overlap = (
        f" From {close[0]} on the two differ by less than 0.02, so one curve covers the other."
    )
show.figure(
    plot.lines(curves, "VAF", level=vaf_threshold, mark=k),
    "vaf",
    f"The same fits under two definitions of VAF.{overlap} The dotted line is the threshold, and "
    "the grey band marks the number of synergies that is used below.",
    alt="Two curves of VAF that rise with the number of synergies and level off.",
    point="Four synergies account for nearly all the activity",
)
show.table(vafs.set_axis(["vaf", "vaf_grand_mean", "vaf_channel_mean"], axis=1), "vaf", None)

# %% [markdown]
# The formula above is the *uncentred* VAF, which compares the error with that of predicting zero.
# Other authors subtract a mean from $X$ in the denominator, either each muscle's own or the grand
# mean of the whole matrix. The same fit then scores lower, so a threshold means nothing until the
# definition is named. Another rule does without a threshold, and looks for the point from which the
# curve runs straight. [A later chapter](rank.ipynb) compares these rules and five more.

# %% tags=["hide-input"]
centred = analysis.rank_by_threshold(vafs["channel_mean"], vaf_threshold)
by_line = analysis.rank_by_line(vafs["grand_mean"].loc[: len(X) - round(len(X) / 4)])
verdict = (
    "These rules agree" if enough == centred == by_line == k else "The count depends on the rule"
)
beyond = f"more than {ranks[-1]}"
show.step(
    finding=f"{verdict}. A threshold of {vaf_threshold:g} gives {enough or beyond} on the "
    f"uncentred VAF, and {centred or beyond} on the VAF centred on each muscle's mean. The "
    f"straight-line rule of the R package musclesyneRgies gives {by_line}.",
    n_synergies_centred=centred,
    n_synergies_by_line=by_line,
)

# %% [markdown]
# ## Muscle weights and activation coefficients
#
# Doubling a synergy's weights and halving its activation changes nothing, so we fix the length of
# each column of $W$ at 1. The order of the synergies is arbitrary too. We number them by when they
# peak.

# %% [markdown] tags=["lesson"]
# Because this walker is simulated, we can draw the true weights as well. They have to go through
# the same amplitude normalisation as the data, and `cycles.divisors` holds the level by which each
# muscle was divided.

# %%
fit = fit.by_peak_time(cycles.n_points)
true_weights = None if data else walker.weights / cycles.divisors[:, None]
figure = plot.synergies(fit, cycles, truth=true_weights)
figure

# %% tags=["hide-input"]
dots = "" if data else " (bars), with the true weights (dots)"
repeats = f" in each {noun} (thin lines) and on average (thick)" if len(cycles) > 1 else ""
show.figure(
    figure,
    "synergies",
    f"One row for each synergy. Left: its muscle weights{dots}. Right: its activation "
    f"coefficients{repeats}.",
    alt="Bar charts of muscle weights, each beside the time course of its activation.",
    point="The weights that NMF finds (bars) match the true ones (dots)",
)
if is_long:
    show.figure(
        plot.synergies(replace(fit, activations=fit.activations[:, :n_drawn]), drawn),
        "synergies_start",
        "The same synergies over the first 10 s, in which single bursts can be told apart.",
        alt="The same bar charts, each beside the first ten seconds of its activation.",
    )
headings = {f"synergy_{j}": f"synergy {j}" for j in range(1, k + 1)}
show.table(
    fit.weights_table(),
    "weights",
    "The muscle weights. Each column has unit length.",
    formats=dict.fromkeys(headings, ".2f"),
    headings=headings | {"channel": "muscle"},
)
rows = pd.MultiIndex.from_product([range(1, len(cycles) + 1), range(cycles.n_points)])
activations = pd.DataFrame(fit.activations.T, rows, list(headings))
activations.insert(0, "condition", np.repeat(cycles.conditions, cycles.n_points))
show.table(activations.rename_axis(["cycle", "point"]), "activations", None)

# %% tags=["hide-input"]
by_cycle = fit.activations.reshape(k, len(cycles), -1)
peak_times = by_cycle.mean(axis=1).argmax(axis=1) / (cycles.n_points - 1)
for j, peak_time in enumerate(peak_times):
    weights = pd.Series(fit.weights[:, j], fit.channels).sort_values(ascending=False)
    leading = listing(weights.index[weights >= weights.max() / 2], most=6)
    if len(set(cycles.conditions)) > 1:
        means = pd.Series(by_cycle[j].mean(axis=1)).groupby(np.array(cycles.conditions)).mean()
        (top, second), (most, less) = means.nlargest(2).index, means.nlargest(2)
        when = f"is most active in '{top}' (mean {most:.2f}, against {less:.2f} in '{second}')"
    elif len(cycles) == 1 and "cycle" not in noun:
        when = f"peaks {peak_time * cycles.durations_s[0]:.1f} s into the {noun}"
    else:
        when = f"peaks at {peak_time:.0%} of the {noun}"
    show.step(finding=f"Synergy {j + 1} is led by {leading}, and {when}.")
show.step(
    methods="Muscle weights have unit length, and synergies are numbered by their peak time.",
    peak_times=peak_times,
)

# %% [markdown] tags=["lesson"]
# The same weights are easier to recognise when we draw them on the leg.

# %% tags=["lesson"]
on_the_leg = plot.legs(fit, cycles)
on_the_leg

# %% tags=["lesson", "hide-input"]
show.figure(
    on_the_leg,
    "legs",
    "The synergies on the leg. The deeper a muscle's colour, the larger its weight. Under each "
    "leg are its leading muscles and its mean activation.",
    alt="Four legs. The coloured muscles are in turn the buttock and front of the thigh, the "
    "calf, the shin with the rectus femoris, and the back of the thigh.",
    point="In turn, the synergies support, push off, lift and brake",
)

# %% [markdown] tags=["lesson"]
# Read the legs from left to right, and they tell the story of a stride. After heel strike the
# gluteals and the knee extensors accept the body's weight. The calf then pushes off. As the foot
# leaves the ground, the tibialis anterior and rectus femoris lift it clear, and at the end of the
# swing the hamstrings brake the leg. The rectus femoris appears twice. A muscle may belong to more
# than one synergy, which is what sets NMF apart from sorting muscles into clusters.
#
# NMF saw only the envelopes. How close did it come to the true weights?

# %% tags=["lesson"]
analysis.match_synergies(fit, true_weights).cosines.round(3)

# %% [markdown] tags=["lesson"]
# Every cosine similarity is close to 1, so the four true synergies have been recovered.

# %% [markdown]
# ## Check the fit muscle by muscle
#
# One overall VAF can hide a muscle that the model misses. So we multiply $W$ by $H$, and compare
# the result with the data in each muscle.

# %%
reconstruction = fit.reconstruct()
muscle_vafs = models.vaf_by_channel(cycles, reconstruction)

# %% tags=["hide-input"]
by_muscle, middle = pd.Series(muscle_vafs, cycles.channels), len(cycles) // 2
seconds = cycles.durations_s[middle] if len(cycles) > 1 else min(5, cycles.durations_s[0])
is_whole = seconds == cycles.durations_s[middle]
show.figure(
    plot.reconstruction(cycles, reconstruction, middle, seconds, by_muscle.to_dict()),
    "reconstruction",
    (f"One {noun} of the data" if is_whole else f"The first {seconds:.2g} s")
    + ", and the model's version of it. In brackets is the muscle's VAF over all the data.",
    alt="A small panel for each muscle, with its envelope and the model's reconstruction.",
)
show.table(by_muscle.rename_axis("channel").to_frame("vaf"), "vaf_by_channel", None)
show.step(
    finding=f"Muscle by muscle, the VAF runs from {by_muscle.min():.3f} ({by_muscle.idxmin()}) to "
    f"{by_muscle.max():.3f} ({by_muscle.idxmax()}).",
    lowest_channel_vaf=by_muscle.min(),
    channel_vaf_with_one_more=sweep.vaf_by_channel().loc[min(k + 1, ranks[-1])],
)

# %% [markdown] tags=["lesson"]
# ## How it goes wrong
#
# NMF returns as many synergies as you ask for, and they usually look plausible. We know that this
# walker has four. Let us ask for three, and for six.

# %% tags=["lesson"]
too_few = sweep[3].by_peak_time(cycles.n_points)
too_many = sweep[6].by_peak_time(cycles.n_points)
too_few, too_many

# %% [markdown] tags=["lesson"]
# Try the other numbers too. Start the slider at one synergy and move it to the right. Watch how
# much VAF each step gains, and at which step muscles that work together are first pulled apart.

# %% tags=["lesson", "hide-input"]
show.slider(
    lambda rank: plot.legs(sweep[rank].by_peak_time(cycles.n_points), cycles),
    range(1, 7),
    "number_of_synergies",
    "The same walk, described by more or fewer synergies. The walker truly has four.",
    alt="A leg for each synergy, with its muscles coloured, above its activation.",
    label=lambda rank: f"{count(rank, 'synergy', 'synergies')}: VAF {sweep[rank].vaf:.3f}",
    start=3,
)
wrong = {
    f"{wrong_fit.n_synergies} synergies\nVAF {wrong_fit.vaf:.2f}": wrong_fit.weights
    for wrong_fit in (too_few, too_many)
}
show.figure(
    plot.weights({"True": true_weights, **wrong}, cycles.channels),
    "wrong_rank",
    "The true muscle weights, and those found with too few and too many synergies.",
    alt="Three heat maps of weights, with four, three and six columns.",
    folded="Three and six synergies, beside the true weights",
    point="Too few synergies merge the true ones, and too many split them",
)

# %% [markdown] tags=["lesson"]
# With three, two true synergies that are close in time are **merged** into one that the walker does
# not have. With six, true synergies are **split**, and some of the pieces hold little more than one
# muscle. Such a piece is a hint that there are too many, but nothing warns you of a merger. The VAF
# always rises with the number of synergies, and with three it already stands near the customary
# 0.90.

# %% [markdown] point="Finding synergies does not prove shared commands" tags=["lesson"]
# We simulated shared commands, and NMF found them. The converse does not follow: muscles may rise
# and fall together because the task demands it, with no shared command behind them.
#
# A synergy is first a compact *description* of the EMG. That it is also a part of the nervous
# system is a hypothesis.

# %% [markdown] tags=["lesson"]
# Later chapters ask [why a nervous system might use synergies](../science/why.ipynb), and [whether
# it does](../science/neural.ipynb). NMF is not the only way to find synergies, either: @tresch2006
# compare it with other factorisations, and @lee2000 give the algorithm that most of the field has
# used.
#
# ## With real data
#
# A real walk has no true weights to check against, and its muscles follow no model exactly. Expect
# the VAF to rise more gradually, with no sharp corner to mark the right number, and expect the
# rules to disagree. The real-data pages under this chapter run the same code on recordings of real
# people. As you read them, ask which synergies you recognise, and how much the count owes to the
# rule that chose it.
#
# ## Summary
#
# - Linear envelopes form a matrix of muscles × time, and NMF writes it as $X \approx WH$.
# - Muscle weights say which muscles act together, and activation coefficients say when.
# - The number of synergies is your choice. Report the rule and the definition of VAF that you chose
#   it by.
# - A high VAF shows that the description is compact. It does not show that it is true.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** Three muscles have two synergies, with the weights $(2, 1, 0)$ and $(0, 1, 3)$. At
# one moment their activations are 0.5 and 1. What does the model predict? If the envelopes then are
# $(1, 2, 2)$, what is the uncentred VAF of that moment?

# %% [markdown] tags=["lesson", "solution"]
# The model gives $0.5\,(2, 1, 0) + (0, 1, 3) = (1, 1.5, 3)$. The squared errors add up to 1.25 and
# the squared data to 9, so the VAF is $1 - 1.25/9$.

# %% tags=["lesson", "solution"]
predicted = np.array([[2, 0], [1, 1], [0, 3]]) @ np.array([[0.5], [1]])
round(models.vaf([[1], [2], [2]], predicted), 3)

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `explained(X, W, H)`, which returns the uncentred VAF of the model $WH$ as a
# fraction. Then ask how many strides you need: fit four synergies to the first 1, 3 and 30 strides
# (`cycles.take(range(n))`), and print each fit's VAF and its lowest cosine similarity to
# `true_weights`.


# %% tags=["lesson", "exercise"]
def explained(X, W, H):
    return ...


# %% tags=["lesson", "solution"]
def explained(X, W, H):
    return 1 - np.sum((X - W @ H) ** 2) / np.sum(X**2)


for n in (1, 3, 30):
    strides = cycles.take(range(min(n, len(cycles))))
    few = synlib.fit_nmf(strides, 4, seed=seed)
    share = explained(strides.matrix, few.weights, few.activations)
    worst = analysis.match_synergies(few, true_weights).cosines.min()
    print(f"n = {len(strides):2}: VAF {share:.3f}, lowest similarity {worst:.3f}")

# %% [markdown] tags=["lesson", "solution"]
# Very few will do here, because this walker obeys the model and its bursts hardly overlap. Real
# strides vary in ways that no fixed weights can follow, so take this as the best case. Notice too
# that one stride gives the highest VAF and the least accurate weights: a small matrix is easy to
# fit.

# %% tags=["lesson", "check"]
check(
    "The VAF of two synergies",
    lambda: explained(X, sweep[2].weights, sweep[2].activations),
    vafs["uncentred"][2],
    within=1e-4,
    mistakes={
        "that is the share left unexplained. Take it from 1.": 1 - vafs["uncentred"][2],
        "that is the VAF about the mean. Leave X uncentred.": vafs["grand_mean"][2],
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Shift each row of `X` in time by its own random amount, with `np.roll`. The muscles
# keep their bursts, but no longer share commands. What VAF do four synergies reach now? What would
# convince you that a real recording has synergies?

# %% tags=["lesson", "solution"]
shifted = np.array([np.roll(row, rng.integers(X.shape[1])) for row in X])
print(f"Intact: {sweep[4].vaf:.2f}. Shifted: {synlib.fit_nmf(shifted, 4, seed=seed).vaf:.2f}.")

# %% [markdown] tags=["lesson", "solution"]
# The VAF falls, but stays high. Any smooth bursts that repeat with the stride can be built from a
# few bumps spread over the cycle. What shows that muscles act together is the *gap* between the
# real data and such a scrambled copy, and not the VAF itself. Stronger still is to show that
# weights from one task predict the EMG of another.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **A muscle has a large weight in synergy 2. What does that tell you?**
#
# - It is active whenever synergy 2 is.
#   - Yes. It may be active at other times too, through another synergy.
# - It produces more force than the other muscles.
#   - No. Each muscle was divided by its own maximum, so weights say nothing of force.
# - It belongs to no other synergy.
#   - No. Synergies may overlap, as they do in our walker's rectus femoris.
#
# **Five synergies have a higher VAF than four. Does the person have five?**
#
# - Yes, because the fit is better.
#   - No. The fit improves with every added synergy, even one that follows only noise.
# - That alone cannot tell.
#   - Right. Look at how much is gained, and at whether the fifth returns in new data.
# - Yes, if five is the first number above 0.90.
#   - No. That is a convention. Another definition of VAF, or another filter, moves the crossing.

# %% [markdown] tags=["lesson", "needs"]
# ## Rerun it
#
# This chapter needs one participant's raw EMG or envelopes, of two or more muscles. One CSV file
# will do: a `time` column in seconds, then one column per muscle. With `walk_events.csv` beside
# `walk.csv`, the recording is cut into cycles; without it, it is one trial.
#
# ```bash
# synlib run quickstart --data walk.csv
# ```
#
# Every [setting of the recipe](../../book/parameters.md) can be changed with `-p`. For example,
# `-p side affected` takes one leg, `-p end_event end` cuts movements that have rests between them,
# and `-p scaling reference -p reference_condition MVC` normalises each muscle to a maximal
# voluntary contraction (MVC).
# [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @tresch2009: A short review of the hypothesis that the nervous system builds movements from
#   groups of muscles, with evidence on both sides. Start here to see how much lies between a good
#   fit and that claim.
# - @singh2018: A broad map of the field, in three parts: the evidence for synergies, the algorithms
#   that extract them, and their possible use in rehabilitation.
# - @mcgowan2009: Five synergies drive a simulated body as it walks with more or less weight and
#   mass. It tests the jobs, such as support and propulsion, that we only read off a picture of the
#   leg.
# - @santuzrunning2018: Four synergies describe the running of 135 adults, much as four describe our
#   walker. The EMG and the code are public, so you can repeat the analysis.
