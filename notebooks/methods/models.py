# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Five models of a synergy
#
# In different papers, a "synergy" is a group of muscles, a burst in time, or a whole pattern of
# both. Each meaning is a model of what stays the same from one repetition of a movement, or cycle,
# to the next. Can the data tell us which model of a synergy is right? Here five models are fitted
# to the same electromyograms (EMG), and tested on cycles that they have not seen.

# %% [markdown] tags=["lesson"]
# So far, a synergy has been a fixed set of muscle weights, whose activation is free to vary. That
# is a hypothesis about the nervous system: it stores *which* muscles work together, and decides
# *when* to use them as it goes along. But it might equally well store the timing and choose the
# muscles, or store both. Each possibility gives a different model, with its own number of synergies
# for the same movement. To read the literature, you need to be able to tell them apart.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("models")
show.figure(
    plot.sketch("five_models"),
    "idea",
    "What each model keeps fixed (orange), and two cycles that it can make from that (blue), for "
    "three muscles A, B and C. Each row shows one synergy, except that the space-by-time model has "
    "two sets of weights and two bursts. A whole model adds up several synergies.",
    alt="Five rows, one per model. The fixed part is a set of bars, a burst, a staggered pattern, "
    "bars with bursts, or a short pattern. Beside each are two different cycles built from it.",
    point="The five models differ in what stays the same from cycle to cycle",
)

# %% [markdown] tags=["lesson"]
# We will fit all five models to one simulated walker, and find that every one of them fits well.
# Then we will ask what kind of data it takes to choose between them.
#
# By the end you can:
#
# - say what each of the five models keeps fixed, and count its parameters;
# - fit three of them by plain non-negative matrix factorisation (NMF), and carry out the key step
#   of the other two by hand;
# - explain why the model that fits best need not be the true one.
#
# **You need** [the first chapter](quickstart.ipynb), and cross-validation from [the one on the
# number of synergies](rank.ipynb). **Time:** 35 minutes, and 30 more for the exercises.
#
# ## Thirty strides
#
# We begin with the settings, which you can leave as they are.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a recording, study folder or data set; None simulates
rate_hz: float | None = None  # the sampling rate of a file that gives none
participant: str | None = None  # whose models to draw; None takes the first
condition: str | None = None  # one task, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum
lowpass_hz: float = 4  # cut-off that smooths the envelope
scaling: str = "max"  # "max", "variance" or "none"
n_synergies: int | None = None  # None takes 4, or fewer with under 5 channels
pattern_share: float = 0.5  # how much of the cycle a time-varying pattern spans
ends: str | None = None  # "joined" if a cycle runs into the next, or "open"
n_restarts: int = 3  # random starts of each fit
seed: int = 0  # for the simulations and the random starts

# %%
import numpy as np
import pandas as pd
from scipy.optimize import nnls

import synlib
from synlib import analysis, datasets, models, plot

# %% [markdown] tags=["lesson"]
# Our walker is the one from the first chapter, who takes 30 strides with electrodes on eleven
# muscles, and has four synergies. Here a cycle is a gait cycle, from one heel strike to the next.

# %% tags=["lesson"]
walker = datasets.simulate_walker(30, seed=seed)
cycle_event = cycle_event or "heel_strike"

# %% [markdown] tags=["lesson"]
# We prepare the linear envelopes as usual. This time we do not lay the cycles end to end, but keep
# them in `cycles.data`, an array of 30 cycles × 11 muscles × 101 time points.

# %%
study = datasets.load(data, rate_hz) if data else walker.study
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare(study, recipe)
[who] = prepared.study.person(participant).people
cycles = prepared.cycles[who]

# %% tags=["hide-input"]
from synlib.core.errors import choose
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

if not 0 < pattern_share <= 1:
    raise synlib.InputError(f"pattern_share is {pattern_share:g}. Give a fraction from 0 to 1.")
if ends and recipe.cyclic == (choose(ends, ("joined", "open"), "ends") == "open"):
    raise synlib.InputError(f"ends is '{ends}', but cyclic is {recipe.cyclic}. Set only cyclic.")
noun = cycles.noun
show.data(prepared)
show.step(methods=prepared.methods.replace(", end to end", ""))

# %% [markdown] point="A synergy is whatever a model keeps fixed between cycles"
# ## What each model keeps fixed
#
# Write $x_s(i, t)$ for the envelope of muscle $i$ at time point $t$ of cycle $s$. Every model
# builds it as a sum over synergies $j$, from parts that are never negative. To read the equations,
# look for the index $s$.
#
# - A part that carries it is chosen anew in each cycle, so its values are **free parameters**.
# - The others are **fixed parameters**, and they are what that model calls a synergy.

# %% [markdown] point="One model fixes the weights, and another the timing"
# The **spatial model** is the usual one. Its muscle weights $w$ are fixed, and its activation
# coefficients $h$ are free. All the muscles of a synergy rise and fall at the same instant.
#
# $$
# x_s(i, t) \approx \sum_j w_j(i) \, h_{js}(t)
# $$
#
# The **temporal model** swaps the roles. Each synergy is a fixed time course, or **temporal
# profile**, and every cycle sends it to the muscles with weights of its own.
#
# $$
# x_s(i, t) \approx \sum_j w_{js}(i) \, h_j(t)
# $$

# %% [markdown] point="Two models fix both the muscles and the timing"
# The **spatiotemporal model** fixes a whole **pattern** $u$, which gives every muscle its own time
# course. One muscle can therefore lead another within a synergy. Only the amplitude $a$ is free.
#
# $$
# x_s(i, t) \approx \sum_j a_{js} \, u_j(i, t)
# $$
#
# The **space-by-time model** of @delis2014 fixes both weights and profiles, but keeps them
# separate. Each cycle has a free amplitude for every pairing of weights $j$ with a profile $l$.
#
# $$
# x_s(i, t) \approx \sum_{j,\,l} a_{jls} \, w_j(i) \, h_l(t)
# $$

# %% [markdown] point="The time-varying model lets fixed patterns slide in time"
# The **time-varying model** of @davella2003 fixes shorter patterns, which can slide in time. Each
# cycle gives each pattern an amplitude and an **onset** $\tau$, the time at which it starts.
#
# $$
# x_s(i, t) \approx \sum_j a_{js} \, u_j(i, t - \tau_{js})
# $$

# %% [markdown]
# Names differ between papers. Spatial synergies are also called *synchronous* or *time-invariant*,
# and time-varying ones are sometimes called *spatiotemporal*. When in doubt, go by the equation.

# %% [markdown] tags=["lesson"]
# ## Three models are NMF
#
# NMF writes every column of a matrix as a mixture of the same few columns, and those are what it
# keeps fixed. If a column lists the muscles at one moment, it finds muscle weights. If a column is
# one muscle's time course in one cycle, it finds temporal profiles. If a column holds a whole
# cycle, it finds patterns. To change the model, we need only rearrange the data.

# %% tags=["lesson", "hide-input"]
show.figure(
    plot.sketch("three_layouts"),
    "layouts",
    "The same 36 numbers, arranged for three models. Each colour is one cycle.",
    alt="Three small coloured matrices are laid side by side, then transposed and laid side by "
    "side, and then each unrolled into one long column.",
    point="Three models are plain NMF on rearranged data",
)

# %% [markdown] tags=["lesson"]
# We make the three matrices, factorise each with four synergies, and compare the **variance
# accounted for** (VAF) with that of the library's `fit_model`.

# %% tags=["lesson"]
layouts = {
    "spatial": np.hstack(cycles.data),
    "temporal": np.vstack(cycles.data).T,
    "spatiotemporal": cycles.data.reshape(len(cycles), -1).T,
}
for name, matrix in layouts.items():
    by_hand = synlib.fit_nmf(matrix, 4, n_restarts=3, seed=seed).vaf
    library = models.fit_model(cycles, name, 4, seed=seed).vaf
    print(f"{name:15}{matrix.shape!s:12} VAF {by_hand:.4f}; synlib {library:.4f}")

# %% [markdown] tags=["lesson"]
# The two agree for each model. Because these models are plain NMF, the solvers of the earlier
# chapters work on them too, and `models.arrange` will make the matrices for you.
#
# ## Two models need a step of their own
#
# In the space-by-time model, four sets of weights and four profiles can be paired in 16 ways, and
# each pairing is a pattern of muscles × time. We want the 16 amplitudes that bring the sum of these
# patterns closest to a cycle, with none below zero. That problem is called **non-negative least
# squares**, and SciPy's `nnls` solves it. We borrow the weights and profiles from the library's
# fit, and find the first stride's amplitudes ourselves.

# %% tags=["lesson"]
fit = models.fit_model(cycles, "space_by_time", 4, seed=seed)
pairings = []
for weights in fit.weights.T:
    for profile in fit.profiles:
        pairings.append(np.outer(weights, profile).ravel())
amplitudes = nnls(np.transpose(pairings), cycles.data[0].ravel())[0].reshape(4, 4)
print(amplitudes.round(1))
print(f"Largest gap to synlib: {abs(amplitudes - fit.coefficients[0]).max():.2f}")

# %% [markdown] tags=["lesson"]
# Each row is a set of weights, and each column is a profile. The large amplitudes lie on the
# diagonal, which means that each group of muscles follows its own burst. Another task could pair
# the same parts differently. The full algorithm updates the amplitudes, weights and profiles in
# turn, just as NMF alternates between its two factors.
#
# The time-varying model has to find onsets. To see how, we simulate cycles of 60 points from three
# patterns of 30 points, whose onsets we know. We take the first cycle and subtract the second and
# third synergies, which leaves the first synergy and some noise.

# %% tags=["lesson"]
sliding, truth = datasets.simulate_model("time_varying", seed=seed)
remainder = sliding.data[0].copy()
for j in (1, 2):
    onset = truth.onsets[0, j]
    remainder[:, onset : onset + 30] -= truth.coefficients[0, j] * truth.patterns[j]

# %% [markdown] tags=["lesson"]
# Now we slide the first pattern along the remainder. At each position we multiply the two and add
# up the products, which is their **cross-correlation**. The best onset is where that is largest. In
# the library, `apply` does this: it keeps a model's fixed parameters, and fits the free ones to the
# cycles that we give it.

# %% tags=["lesson"]
overlap = []
for onset in range(31):
    overlap.append(np.sum(remainder[:, onset : onset + 30] * truth.patterns[0]))
print("Onset by hand:", np.argmax(overlap))
print("By synlib:", truth.apply(sliding).onsets[0, 0])
print("True onset:", truth.onsets[0, 0])

# %% [markdown] tags=["lesson"]
# We have recovered the true onset. In a real fit the patterns are unknown too, so the library
# alternates. It finds the onsets and amplitudes in this way, and then replaces each pattern by a
# weighted average of what lies under it in all the cycles. Neither step can raise the error.

# %% [markdown]
# ## Five fits of the same data
#
# All five models get the same number of synergies. In a repeating movement such as walking, the
# end of a cycle joins its start, so a time-varying pattern may wrap round from one to the other.

# %%
names = ["spatial", "temporal", "spatiotemporal", "space-by-time", "time-varying"]
rank = min(4, len(cycles.channels) - 1) if n_synergies is None else n_synergies
joined = ends.strip().lower() == "joined" if ends else bool(prepared.cyclic)

# %% [markdown] tags=["lesson"]
# One function fits all five. The spatiotemporal matrix has only one column per cycle, so that model
# needs at least as many cycles as synergies.


# %%
def fit_all(cycles, rank, cyclic=joined):
    options = {"cyclic": cyclic, "n_restarts": n_restarts, "seed": seed}
    options["length"] = max(1, round(pattern_share * cycles.n_points))
    fits = {}
    for name in names:
        if name != "spatiotemporal" or len(cycles) >= rank:
            model = name.replace("-", "_")
            fits[name] = models.fit_model(cycles, model, rank, **options)
    return fits


# %% [markdown]
# To be able to test the models later, we deal each participant's cycles alternately into two
# halves. The models are fitted to the **training** half, and the other half is **held out**.

# %%
training, held_out = {}, {}
for person, person_cycles in prepared.cycles.items():
    if len(person_cycles) > 1:
        training[person], held_out[person] = person_cycles.halves()
    else:
        training[person], held_out[person] = person_cycles, None

# %% [markdown] tags=["lesson"]
# `map_tasks` calls our function once for each participant, as a loop would. Here there is only the
# walker, whose fixed parameters we draw.

# %%
everyone = analysis.map_tasks(lambda half: fit_all(half, rank), training, "Fitting")
fits, train, test = everyone[who], training[who], held_out[who]
figure = plot.fixed_parts(fits)
figure

# %% tags=["hide-input"]
many = 16 < len(cycles.channels) <= 32  # the figure names only some, and a list of all is short
show.figure(
    figure,
    "fixed_parts",
    f"What each model keeps fixed in '{who}'. Curves and images span one {noun}, and darker is "
    f"more active. A time-varying pattern spans {pattern_share:.0%} of the {noun}, and is drawn "
    "from its onset. Each model numbers its own synergies, so a column need not hold the same "
    "synergy in every row: match them by their muscles."
    + (f" Channels run down in the order {listing(cycles.channels, most=32)}." if many else ""),
    alt="A row of bar charts, curves or images for each model, and a column for each synergy.",
)
used = [name for name in names if any(name in fitted for fitted in everyone.values())]
show.step(
    methods=f"The {listing(used)} models, with {count(rank, 'synergy', 'synergies')} ({rank} × "
    f"{rank} in space-by-time), were fitted by non-negative least squares (the best of "
    f"{count(n_restarts, 'random start')}, seed {seed}). Time-varying patterns spanned "
    f"{pattern_share:.0%} of the {noun}, and "
    + ("wrapped around its end." if joined else "were cut off at its ends.")
)
if short := [person for person in everyone if "spatiotemporal" not in everyone[person]]:
    why = f"it needs {count(rank, noun)} to fit, after half are held out."
    show.left_out(f"The spatiotemporal model, for {listing(short)}", why)

# %% [markdown] tags=["lesson"]
# Three of the models tell the same story. The spatial model finds the walker's four groups of
# muscles, the temporal model finds their four bursts, and the space-by-time model finds both. The
# time-varying patterns are those bursts, cut out of the stride. Where one burst closely follows
# another, a pattern may hold both, as the second does with the hamstrings (MH, BF) and the gluteal
# and quadriceps muscles (GMAX to RF).
#
# The spatiotemporal patterns look different, because each holds most of a stride. That model can
# separate two bursts only if their sizes vary independently between cycles, and in steady walking
# they vary little. It is better suited to a set of different movements, such as reaches to many
# targets.
#
# Two of the models have fixed muscle weights, which we can check against the walker's true ones by
# their cosine similarity.

# %% tags=["lesson"]
true_weights = walker.weights / cycles.divisors[:, None]  # normalised like the data
for name in ("spatial", "space-by-time"):
    match = analysis.match_synergies(fits[name].weights, true_weights)
    print(f"{name:14}", match.cosines.round(3))

# %% [markdown] tags=["lesson"]
# All the similarities are close to 1, so both models have recovered the true muscle groups.

# %% [markdown]
# ## Testing on held-out data
#
# If a model's synergies are real, they should also describe cycles that it has not seen. We keep
# the fixed parameters as they are, refit only the free ones to the held-out half, and measure the
# variance accounted for (VAF) there.


# %%
def score(fit, test):
    row = {"n_fixed": fit.n_fixed, "n_free": fit.n_free, "vaf": fit.vaf}
    row["held_out_vaf"] = fit.apply(test).vaf if test else np.nan
    return row


# %% [markdown]
# A VAF means little without a baseline. Ours is the **mean cycle**, which has no synergies and no
# free parameters. It simply predicts that every cycle is the average of the training half.


# %%
def score_mean_cycle(train, test):
    mean = train.data.mean(axis=0)

    def vaf(half):
        return 1 - np.sum((half.data - mean) ** 2) / np.sum(half.data**2)

    row = {"n_fixed": mean.size, "n_free": 0, "vaf": vaf(train)}
    row["held_out_vaf"] = vaf(test) if test else np.nan
    return row


# %% [markdown] tags=["lesson"]
# We collect the scores in a table, with one row for each participant and model.

# %%
rows = {}
for person, person_fits in everyone.items():
    for name, fit in person_fits.items():
        rows[person, name] = score(fit, held_out[person])
    rows[person, "mean cycle"] = score_mean_cycle(training[person], held_out[person])
scores = pd.DataFrame.from_dict(rows, orient="index")
scores.index.names = ["participant", "model"]

# %% tags=["hide-input"]
show.table(scores, "models", None)
show.table(
    scores.loc[who],
    "parameters",
    f"The numbers of fixed and free parameters in the models of '{who}', fitted to "
    f"{count(len(train), noun)} and tested on {len(test or ())}. Free parameters are counted per "
    f"{noun}, and a recorded {noun} holds {cycles.data[0].size} values.",
    headings={"n_fixed": "fixed", "n_free": "free", "vaf": "VAF", "held_out_vaf": "held-out VAF"},
)
tested = scores.dropna(subset="held_out_vaf")
column, counted = ("held_out_vaf", tested) if len(tested) else ("vaf", scores)
by_model, n_people = counted.groupby("model"), len(counted.index.unique("participant"))
medians = by_model.median().reindex([*names, "mean cycle"]).dropna(subset=column)
phrases = []
for label, median in medians.iterrows():
    what, n = label if label == "mean cycle" else f"{label} model", by_model.size()[label]
    fewer = f"; {count(n, 'participant')}" if n < n_people else ""
    phrases.append(f"{median[column]:.3f} for the {what} ({median['n_free']:.0f}{fewer})")
if len(tested):
    over = f", as a median over {n_people} participants," if n_people > 1 else ""
    show.step(
        finding=f"With {count(rank, 'synergy', 'synergies')}, the VAF of held-out {noun}s{over} is "
        f"{listing(phrases)}. The brackets give the free parameters per {noun}. These are refitted "
        f"to each held-out {noun}, so having more tends to raise the VAF whichever model is true.",
        methods=f"Each participant's {noun}s were dealt alternately into two halves. The models "
        "were fitted to the first, and their free parameters alone were refitted to the second, "
        "on which we computed the uncentred variance accounted for (VAF).",
    )
else:
    show.step(
        finding=f"The models cannot be compared with one {noun} per participant. They differ in "
        f"what stays the same between {noun}s, and their fixed parameters can simply store one."
    )
show.step(n_synergies=rank, **{column: medians[column]})
if lone := [person for person in held_out if held_out[person] is None]:
    show.left_out(f"Held-out tests, for {listing(lone, most=5)}", f"there is only one {noun}.")

# %% [markdown] tags=["lesson"]
# Every model scores well, but so does the mean cycle. In a steady, repeated movement, a high VAF
# mostly shows that the movement repeats.
#
# The spatial model comes top, but the contest is not fair. It has 404 free parameters per stride (4
# synergies × 101 points), where the time-varying model has 8 (4 amplitudes and 4 onsets). Holding
# strides out does not penalise free parameters, because they are refitted to each held-out stride.
# It guards only against too many *fixed* parameters. The spatiotemporal model has the most of
# those, and it loses the most between the training and the held-out strides.
#
# These differences are small, though. By eye, the five reconstructions of a held-out stride are
# hard to tell apart, and their errors have to be magnified to be seen.

# %% tags=["hide-input"]
two_lines = {"spatiotemporal": "spatio-temporal"}
if test:
    versions = {two_lines.get(m, m): fits[m].apply(test).reconstruct()[0] for m in fits}
    show.figure(
        plot.reconstructions(test.data[0], versions),
        "reconstructions",
        f"One held-out {noun} of '{who}', and each model's reconstruction of it. The absolute "
        "errors are shaded four times as strongly as the envelopes.",
        alt="Envelopes as an image of muscles against time, their reconstructions, and the errors.",
        point="All five models rebuild a simulated walker's held-out stride almost equally well",
    )
if n_people > 1 and len(tested):
    show.figure(
        plot.swarms(tested.reset_index(), "model", {column: f"VAF of held-out {noun}s"}),
        "people",
        f"Each point is a participant, with {count(rank, 'synergy', 'synergies')} in each model.",
        alt="A band of points for each model, with one point per participant.",
    )

# %% [markdown]
# ## Fit against the number of parameters
#
# A fairer comparison sets each held-out VAF against the number of free parameters that it took. We
# fit every model with one synergy, then with two, and so on. A curve that lies higher and further
# to the left describes the data more economically.

# %%
ranks = range(1, min(6, len(cycles.channels)) + 1) if test else []
other_ranks = {k: k for k in ranks if k != rank}
fits_by_rank = analysis.map_tasks(lambda k: fit_all(train, k), other_ranks, "Fitting")
fits_by_rank[rank] = fits
points = []
for k in ranks:
    for name, fit in fits_by_rank[k].items():
        points.append({"model": name, "rank": k, **score(fit, test)})
curves = pd.DataFrame(points)

# %% tags=["hide-input"]
if test:
    wide = curves.pivot(index="n_free", columns="model", values="held_out_vaf")
    wide = wide[curves["model"].unique()].rename_axis(f"Free parameters per {noun} (log scale)")
    baseline = scores.loc[(who, "mean cycle"), "held_out_vaf"]
    show.figure(
        plot.lines(wide, f"VAF of held-out {noun}s", level=baseline, log_x=True),
        "freedom",
        f"The models of '{who}', with 1 to {ranks[-1]} synergies from left to right along each "
        "curve. The dotted line is the mean cycle.",
        alt="Five curves of held-out VAF against the number of free parameters, on a log scale.",
        point="All can beat the mean cycle (dotted), but some need far more free parameters",
    )
    show.table(curves, "curves", None)
else:
    show.left_out(f"Fit against the number of parameters, for {who}", "nothing is held out.")

# %% [markdown] tags=["lesson"]
# Compare the first points of the curves. One spatiotemporal synergy already does as well as the
# mean cycle, since it is much the same thing, scaled up or down in each stride. One spatial synergy
# has 101 times as many free parameters and does far worse, because it must move all the muscles
# together. A number of synergies therefore says nothing about simplicity until you know the model.
#
# ## Can the fit reveal the true model?
#
# Steady walking can hardly tell the models apart, because neither its muscle groups nor its timing
# changes much. A model is tested only when something varies. So we simulate five sets of 40 cycles,
# each from three synergies of one model, and let that model's free parameters vary widely.

# %% tags=["lesson"]
simulated, truths = {}, {}
for name in names:
    model = name.replace("-", "_")
    simulated[name], truths[name] = datasets.simulate_model(model, 40, seed=seed)
first_four = {name: simulated[name].data[:4] for name in names}
titles = ["Cycle 1", "Cycle 2", "Cycle 3", "Cycle 4"]
examples = plot.images(first_four, titles, "Time runs across, and muscles run down")
examples

# %% tags=["lesson", "hide-input"]
show.figure(
    examples,
    "planted",
    "Four simulated cycles from each model. Look along a row for what stays the same.",
    alt="A grid of images, with a row for each true model and a column for each cycle.",
    point="When their free parameters vary widely, the models make very different data",
)

# %% [markdown] tags=["lesson"]
# In the first row, the same muscles are active together, but at any time. In the second, any muscle
# may be active, but always at the same three times. In the last, three staggered patterns slide
# about. Now we fit all five models to half of each data set, with three synergies, and score them
# on the other half.

# %% tags=["lesson"]
recovery = pd.DataFrame(np.nan, index=names, columns=names)
for true_model in names:
    first_half, second_half = simulated[true_model].halves()
    for name, fit in fit_all(first_half, 3, cyclic=False).items():
        recovery.loc[true_model, name] = fit.apply(second_half).vaf

# %% tags=["lesson", "hide-input"]
show.figure(
    plot.grid(recovery.rename(columns=two_lines).rename_axis(columns="Fitted model"), ".3f"),
    "recovery",
    "The VAF of held-out cycles. Each row is the true model, which made the data. The true "
    f"parameters score {np.mean([truths[name].vaf for name in names]):.3f} on average, and the "
    "rest is noise.",
    alt="A five by five table of VAFs, highest along the diagonal and in the space-by-time row.",
    point="The true model (row) has the best held-out VAF, except for space-by-time data",
)
show.table(recovery.rename_axis("made_by"), "recovery", None)

# %% [markdown] tags=["lesson"]
# The diagonal shows that each model fits its own data about as well as the true parameters do. In
# four of the rows, no other model comes near. The space-by-time row is the warning. Those data have
# fixed weights *and* fixed profiles, so the spatial and temporal models are both true of them as
# well. The spatial model even scores highest, by fitting noise with its spare parameters. Choosing
# the highest VAF would pick the wrong model. Among the models that leave only noise unexplained, we
# should choose the one with the fewest free parameters.
#
# Notice also how well the time-varying model does on data that are not its own. Sliding patterns
# can imitate a great deal, and on the spatial data they pass the customary threshold of 0.90.
#
# ## With real data
#
# No real movement follows any of these models exactly, so do not expect one of them to stand out as
# it does on the diagonal. This chapter's real-data page gives the models some variety to work with,
# by pooling ordinary walking with walking on the toes and on the heels. As you read it, look at how
# far the mean cycle falls behind, and at whether the spatial and temporal models can be told apart.
#
# ## Summary
#
# - A model is a claim about what stays the same between cycles: muscle weights, timing, both, or
#   whole patterns. Three of the five are NMF on different arrangements of the same data.
# - Free parameters are refitted to held-out cycles, so report their number beside the VAF, and give
#   the mean cycle as a baseline.
# - Only data in which something varies can tell the models apart. Choose the model that suits your
#   question, and design the task so that the model could fail.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** You record 12 muscles at 100 points in each of 20 cycles. With four synergies, how
# many parameters does the spatial model have in all, and how many does the spatiotemporal model
# have? How many cycles does it take before the spatiotemporal model has fewer?

# %% [markdown] tags=["lesson", "solution"]
# The spatial model has 4 × 12 = 48 fixed parameters and 4 × 100 = 400 free ones per cycle, which
# makes 8,048. The spatiotemporal model has 4 × 12 × 100 = 4,800 fixed parameters and 4 free ones
# per cycle, which makes 4,880. It starts with 4,752 more, but each cycle adds 396 fewer, so the two
# are level at 4,752 / 396 = 12 cycles. From 13 on, the spatiotemporal model has fewer.

# %% tags=["lesson", "solution"]
for n in (11, 12, 13, 20):
    print(f"{n} cycles: spatial {48 + 400 * n}, spatiotemporal {4800 + 4 * n}")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `build_cycle`, which makes one cycle of the time-varying model from its
# equation above. Assume that every pattern ends within the cycle. Then build 40 cycles of 60
# points from the three patterns in `truth.patterns`, with random amplitudes, and with onsets that
# vary over 0, 6 or 30 points. How many *spatiotemporal* synergies does it take to fit a held-out
# half? (`synlib.Cycles(array, truth.channels, np.ones(40))` makes cycles from an array.)


# %% tags=["lesson", "exercise"]
def build_cycle(patterns, amplitudes, onsets, n_points):
    """Return channels × n_points. `patterns` is synergies × channels × points.

    Each synergy has an amplitude and an onset, which is a point counted from 0.
    """
    return ...


# %% tags=["lesson", "solution"]
def build_cycle(patterns, amplitudes, onsets, n_points):
    cycle = np.zeros((patterns.shape[1], n_points))
    for pattern, amplitude, onset in zip(patterns, amplitudes, onsets, strict=True):
        cycle[:, onset : onset + pattern.shape[1]] += amplitude * pattern
    return cycle


# %% tags=["lesson", "solution"]
rng = np.random.default_rng(seed)
for spread in (0, 6, 30):
    built = []
    for _ in range(40):
        sizes, onsets = rng.uniform(0.2, 1, 3), rng.integers(spread + 1, size=3)
        built.append(build_cycle(truth.patterns, sizes, onsets, 60))
    seen, unseen = synlib.Cycles(built, truth.channels, np.ones(40)).halves()
    print(f"Onsets vary over {spread} points")
    for k in (3, 6, 12, 20):
        fit = models.fit_model(seen, "spatiotemporal", k, n_restarts=1)
        print(f"  {k:2} synergies: held-out VAF {fit.apply(unseen).vaf:.2f}")

# %% [markdown] tags=["lesson", "solution"]
# With fixed onsets the two models are the same, and three synergies fit perfectly. A little
# variation in timing takes several more, although the data still hold only three patterns. With a
# lot of variation, even 20 synergies fail on new cycles, although they could store all 20 training
# cycles. A model that cannot shift a pattern needs a copy of it for every onset, so timing that
# varies between cycles inflates its number of synergies.

# %% tags=["lesson", "check"]
check(
    "Two patterns of two muscles that overlap at one point",
    lambda: build_cycle(np.array([[[1.0, 2], [0, 1]], [[1, 1], [2, 0]]]), [2, 0.5], [0, 1], 4),
    [[2, 4.5, 0.5, 0], [0, 3, 0, 0]],
    mistakes={
        "one pattern has overwritten the other. Add them.": [[2, 0.5, 0.5, 0], [0, 1, 0, 0]],
        "the amplitudes are missing. Scale each pattern by its own.": [[1, 3, 1, 0], [0, 3, 0, 0]],
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Design a walking experiment that could tell the spatial model from the temporal one.
# As a start, fit both to our walker, and apply them to the same person with bursts that last 50%
# longer (`datasets.simulate_walker` with `width=1.5`).

# %% tags=["lesson", "solution"]
longer = datasets.simulate_walker(15, width=1.5, trial=1, seed=seed).study
[longer_cycles] = analysis.prepare(longer, recipe).cycles.values()
for name in ("spatial", "temporal"):
    usual, changed = fits[name].apply(test).vaf, fits[name].apply(longer_cycles).vaf
    print(f"{name:9} VAF {usual:.3f} as usual, {changed:.3f} with longer bursts")

# %% [markdown] tags=["lesson", "solution"]
# The muscle weights survive better than the temporal profiles, as they should, since we changed
# only the timing. In a real experiment, you could vary speed, slope and step length, fit the models
# to some conditions and test them on the others. Because the models have different numbers of free
# parameters, compare how much VAF each one *loses* in the new conditions. Normalise the amplitudes
# of all conditions to the same levels, or you will change the weights yourself.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **On held-out cycles the spatial model scores 0.98 and the spatiotemporal one 0.95. What
# follows?**
#
# - The nervous system uses spatial synergies.
#   - No. The spatial model refits hundreds of parameters to each cycle, and the other only a few.
# - Little, until you know how many free parameters each had.
#   - Yes. Set each VAF against that number, and against the VAF of the mean cycle.
# - The spatial model is better, since cross-validation allows for its extra parameters.
#   - No. Holding out cycles tests only the fixed parameters. The free ones see the held-out data.
#
# **Two muscles always fire in the same ratio, but one starts 80 ms later. Which model holds them in
# one synergy?**
#
# - The time-varying model.
#   - Yes. Its patterns give each muscle a time course. So do the spatiotemporal model's, if the
#     pair always comes at the same point of the cycle.
# - The spatial model, since the ratio is fixed.
#   - No. All the muscles of a spatial synergy rise and fall at the same instant.
# - The space-by-time model, since it has both muscles and time.
#   - No. One set of weights with one profile is still simultaneous; it would need two of each.

# %% [markdown] tags=["lesson", "needs"]
# ## Rerun it
#
# This chapter needs one recording or a study, with cycles that are marked by events or stored one
# per file. With eight or more cycles per participant, all five models can be tested at four
# synergies. Pool several conditions if you can, because it is variety that tells the models apart.
#
# ```bash
# synlib run models --data my_study -p condition all
# ```
#
# [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @cappellini2006: The temporal view at work. Five bursts account for the timing of 32 muscles in
#   both walking and running, and the main difference is that one of them comes earlier in running.
# - @davella2013: A short review of time-varying synergies in reaching, where their amplitudes and
#   onsets change with direction and speed. It shows the kind of task for which that model was made.
# - @delis2014: The paper that introduced the space-by-time model and its algorithm. It relates the
#   model to the others, and judges it by how well it tells tasks apart as well as by its fit.
# - @russo2014: It counts spatial, temporal and spatiotemporal components in the same reaches, for
#   both EMG and joint torques. Read it to see what is learnt by fitting several models instead of
#   choosing one.
