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
# "Synergy" can mean a group of muscles, a burst in time, or a whole pattern of both. Each meaning
# is a model, and says what stays the same from one cycle to the next. Here five are fitted to the
# same cycles, and judged on cycles that they have not seen.

# %% [markdown] tags=["lesson"]
# So far a synergy has been a fixed set of weights with a free activation. That is a hypothesis
# about the nervous system: it stores *who* works together, and decides *when* as it goes. It might
# as well store the timing and decide the muscles. Papers that use different models report different
# numbers of synergies for the same movement, and their VAFs cannot be compared at face value.
#
# By the end you can:
#
# - say what each of five models holds fixed, and count its parameters;
# - fit three of them with plain NMF, and find a time-varying synergy's onset by hand;
# - explain why the model with the highest VAF need not be the true one.
#
# **You need** [the first chapter](quickstart.ipynb), and cross-validation from [the one on
# rank](rank.ipynb). **Time:** 35 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a recording, study folder or data set; None simulates a walker
rate_hz: float | None = None  # the sampling rate of a file that gives none
participant: str | None = None  # whose models to draw; None takes the first. All are fitted
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 4  # cut-off that smooths the envelope
scaling: str = "max"  # "max", "variance" or "none"
n_synergies: int | None = None  # in every model; None takes 4, or one less than the channels
pattern_share: float = 0.5  # how much of the cycle a time-varying pattern spans
ends: str | None = None  # "joined" for a repeating cycle, or "open"; None goes by cyclic
n_restarts: int = 3  # random starts of each fit
seed: int = 0  # for the simulations and the random starts

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy.optimize import nnls

import synlib
from synlib import analysis, datasets, models, plot
from synlib.core.errors import choose
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

if not 0 < pattern_share <= 1:
    raise synlib.InputError(f"pattern_share is {pattern_share:g}. Give a fraction from 0 to 1.")
ends = ends and choose(ends, ("joined", "open"), "ends")

# %% tags=["hide-input"]
if data is None:
    study, cycle_event = datasets.simulate_walker(30, seed=seed).study, "heel_strike"
else:
    study = datasets.load(data, rate_hz)
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare(study, recipe)
[who] = prepared.study.person(participant).people
cycles = prepared.cycles[who]
show.data(prepared)

# %% [markdown]
# ## What stays fixed
#
# Write $x_s(i, t)$ for the envelope of muscle $i$ at point $t$ of cycle $s$. Every model builds it
# as a sum over synergies $j$, from non-negative parts: weights $w$ over the muscles, curves $h$ in
# time, **patterns** $u$ over both, amplitudes $a$ and onsets $\tau$. Whatever carries the index $s$
# is **free**, chosen anew in each cycle. The rest is **fixed**, and is what that model calls a
# synergy. A curve in time that is fixed is called a **profile**.
#
# | Model | Each cycle is | Fixed | Free in each cycle |
# |---|---|---|---|
# | Spatial | $\sum_j w_j(i) \, h_{js}(t)$ | weights | activations |
# | Temporal | $\sum_j w_{js}(i) \, h_j(t)$ | profiles | weights |
# | Spatiotemporal | $\sum_j a_{js} \, u_j(i, t)$ | patterns | amplitudes |
# | Space-by-time | $\sum_{j,l} a_{jls} \, w_j(i) \, h_l(t)$ | weights, profiles | amplitudes |
# | Time-varying | $\sum_j a_{js} \, u_j(i, t - \tau_{js})$ | short patterns | amplitudes, onsets |
#
# The space-by-time model is that of @delis2014, and the time-varying one that of @davella2003.
# Names differ between papers: the spatial model is also called *synchronous* or *time-invariant*,
# and *spatiotemporal* is sometimes used for the time-varying one. Go by the equation.

# %% [markdown] tags=["lesson"]
# ### Three of them are NMF
#
# The cycles form a block of cycles × muscles × points. NMF holds fixed whatever runs down the rows
# of its matrix. So put muscles in the rows, and you have the spatial model. Put time points there,
# and you have the temporal one. Put a whole cycle in each column, and you have the spatiotemporal
# one.

# %% tags=["lesson"]
layouts = {
    "spatial": np.hstack(cycles.data),
    "temporal": np.vstack(cycles.data).T,
    "spatiotemporal": cycles.data.reshape(len(cycles), -1).T,
}

# %% tags=["lesson"]
for name, matrix in layouts.items():
    by_hand = synlib.fit_nmf(matrix, 4, n_restarts=3, seed=seed).vaf
    library = models.fit_model(cycles, name, 4, seed=seed).vaf
    print(f"{name:15}{matrix.shape!s:12} VAF {by_hand:.4f}; synlib {library:.4f}")

# %% [markdown] tags=["lesson"]
# The same numbers in three layouts give three different hypotheses. `models.arrange` makes these
# matrices, so any solver or rule for the rank from earlier chapters works on them.
#
# ### Two of them need a step of their own
#
# In the **space-by-time** model, every pairing of weights $j$ with a profile $l$ makes a pattern.
# A cycle's amplitudes are those that bring the sum of the patterns closest to it, with none below
# zero. That problem is called **non-negative least squares**, and SciPy's `nnls` solves it. The
# search alternates between amplitudes, weights and profiles, as NMF does between two factors.

# %% tags=["lesson"]
fit = models.fit_model(cycles, "space_by_time", 4, seed=seed)
pairings = [np.outer(w, h).ravel() for w in fit.weights.T for h in fit.profiles]
amplitudes = nnls(np.transpose(pairings), cycles.data[0].ravel())[0].reshape(4, 4)
print(amplitudes.round(1))
print(f"Largest gap to synlib: {abs(amplitudes - fit.coefficients[0]).max():.2f}")

# %% [markdown] tags=["lesson"]
# Rows are weights and columns are profiles. In this stride the large amplitudes lie on the
# diagonal: each group of muscles follows its own burst. Another task could pair the same parts
# differently.
#
# The **time-varying** model has to find onsets. Take the other synergies out of a cycle, slide the
# pattern along what is left, and stop where the two overlap most. We try it on a simulated cycle of
# 60 points, which was made from three patterns of 30 points with known onsets.

# %% tags=["lesson"]
made, truth = datasets.simulate_model("time_varying", seed=seed)
rest = made.data[0].copy()
for j in (1, 2):  # take out the second and third synergies
    start = truth.onsets[0, j]
    rest[:, start : start + 30] -= truth.coefficients[0, j] * truth.patterns[j]

# %% tags=["lesson"]
overlap = [np.sum(rest[:, start : start + 30] * truth.patterns[0]) for start in range(31)]
library = truth.apply(made).onsets[0, 0]
print(f"Onset by hand: {np.argmax(overlap)}; synlib: {library}; planted: {truth.onsets[0, 0]}")

# %% [markdown] tags=["lesson"]
# The library repeats that step for each synergy, and then replaces the pattern by the average of
# what lies under it in all the cycles. Neither step can raise the error.

# %% [markdown]
# ## Five fits of the same cycles
#
# We deal the cycles alternately into two halves, and fit each model to the first. The second half
# is **held out**, to test the models on.

# %%
rank = min(4, len(prepared.channels) - 1) if n_synergies is None else n_synergies
joined = ends == "joined" if ends else bool(prepared.cyclic)
if recipe.cyclic not in (None, joined):
    raise synlib.InputError(f"ends is '{ends}', but cyclic is {recipe.cyclic}. Set only cyclic.")
names = ["spatial", "temporal", "spatiotemporal", "space_by_time", "time_varying"]


# %%
def fit_all(cycles, rank, cyclic=joined):
    length = max(1, round(pattern_share * cycles.n_points))
    settings = {"length": length, "cyclic": cyclic, "n_restarts": n_restarts, "seed": seed}
    possible = [name for name in names if name != "spatiotemporal" or rank <= len(cycles)]
    return {name: models.fit_model(cycles, name, rank, **settings) for name in possible}


# %%
halves = {p: c.halves() if len(c) > 1 else (c, None) for p, c in prepared.cycles.items()}
everyone = analysis.map_tasks(lambda pair: fit_all(pair[0], rank), halves, "Fitting")
(train, test), fits = halves[who], everyone[who]

# %% tags=["hide-input"]
label = {name: name.replace("_", "-") for name in names}
broken = {"spatiotemporal": "spatio-temporal"}  # so that it can take two lines
show.figure(
    plot.fixed_parts({label[name]: fit for name, fit in fits.items()}),
    "fixed_parts",
    f"What each model holds fixed in '{who}'. Bars run left to right, and the rows of an image top "
    f"to bottom, over {listing(cycles.channels, most=32)}. Curves and images run over one cycle; a "
    f"time-varying pattern spans {pattern_share:.0%} of it, and can start anywhere.",
    alt="A row of bar charts, curves or images for each model, and a column for each synergy.",
)
if short := [p for p in everyone if "spatiotemporal" not in everyone[p]]:
    why = f"it needs {count(rank, 'cycle')} to fit, after half are held out."
    show.left_out(f"The spatiotemporal model, for {listing(short)}", why)

# %% [markdown] tags=["lesson"]
# Three models agree on this walker. The spatial model finds the four groups of muscles, the
# temporal one finds their four bursts, and the space-by-time model finds both. The time-varying
# patterns are the same bursts, cut out of the stride; where one burst always follows another
# closely, a pattern may hold both.
#
# The spatiotemporal patterns look different: each holds most of a stride. That model can only tell
# two bursts apart if their sizes vary separately between cycles, and in steady walking they vary
# little. It is better suited to a set of different movements, such as reaches to many targets.

# %% [markdown]
# ## Cycles that the model has not seen
#
# Now the fixed parts stay as they are, and only the free ones are fitted to the second half. This
# asks whether the *synergies* carry over to new cycles. As a yardstick we add the simplest model of
# all, which predicts that every cycle is the first half's mean and has nothing free.


# %%
def score(fit, test):
    held_out = fit.apply(test).vaf if test else np.nan
    return {"n_fixed": fit.n_fixed, "n_free": fit.n_free, "vaf": fit.vaf, "held_out_vaf": held_out}


# %% tags=["hide-input"]
def mean_cycle(train, test):
    """Score the training cycles' mean as a model of every cycle."""
    mean = train.data.mean(axis=0)

    def vaf(half):
        return 1 - np.sum((half.data - mean) ** 2) / np.sum(half.data**2) if half else np.nan

    return {"n_fixed": mean.size, "n_free": 0, "vaf": vaf(train), "held_out_vaf": vaf(test)}


rows = {}
for p, (first, second) in halves.items():
    rows |= {(p, label[name]): score(fit, second) for name, fit in everyone[p].items()}
    rows[p, "mean cycle"] = mean_cycle(first, second)
scores = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["participant", "model"])
show.table(scores, "models", None)
show.table(
    scores.loc[who],
    "parameters",
    f"The models of '{who}', with {count(rank, 'synergy', 'synergies')} each, fitted to "
    f"{count(len(train), 'cycle')} and tested on {len(test or ())}. All cycles share the fixed "
    f"numbers, and each has its own free ones. A recorded cycle has {cycles.data[0].size} numbers.",
    headings={
        "n_fixed": "fixed numbers",
        "n_free": "free numbers",
        "vaf": "VAF, fitted",
        "held_out_vaf": "VAF, held out",
    },
)

# %% tags=["hide-input"]
held = scores["held_out_vaf"].dropna()
column = "held_out_vaf" if len(held) else "vaf"
counted = scores.dropna(subset=column)
order = [m for m in [*label.values(), "mean cycle"] if m in counted.index.unique("model")]
medians = counted.groupby("model").median().loc[order]
n_people = len(counted.index.unique("participant"))
fitted_to = counted.groupby("model").size()
scored = []
for name, median in medians.iterrows():
    what = "the mean cycle" if name == "mean cycle" else f"the {name} model"
    fewer = f"; {fitted_to[name]} people" if fitted_to[name] < n_people else ""
    scored.append(f"{median[column]:.3f} for {what} ({median['n_free']:.0f}{fewer})")

# %% tags=["hide-input"]
if len(held):
    words = (
        f"With {count(rank, 'synergy', 'synergies')}, the VAF of held-out cycles"
        + f", as a median over {n_people} people," * (n_people > 1)
        + f" is {listing(scored)}. In brackets are the free numbers of a cycle. They are fitted "
        "again to each held-out cycle, so they tend to raise the VAF whichever model is true."
    )
else:
    words = (
        "The models cannot be compared on one cycle a person. They differ in what stays the same "
        "between cycles, and with only one, their fixed parts can simply store it."
    )
show.finding(words, n_synergies=rank, **{column: medians[column]})
if lone := [p for p in halves if halves[p][1] is None]:
    show.left_out(
        f"Held-out cycles and fit against freedom, for {listing(lone, most=5)}",
        "there is only one cycle to fit.",
    )

# %% tags=["hide-input"]
if test:
    versions = {
        broken.get(name, label[name]): fit.apply(test).reconstruct()[0]
        for name, fit in fits.items()
    }
    show.figure(
        plot.reconstructions(test.data[0], versions),
        "reconstructions",
        f"One held-out cycle of '{who}', and each model's version of it. The errors are shaded "
        "four times as strongly.",
        alt="A cycle as an image of muscles against time, five reconstructions, and their errors.",
    )
if n_people > 1 and len(held):
    show.figure(
        plot.swarms(counted.reset_index(), "model", {column: "VAF of held-out cycles"}),
        "people",
        f"A point is a person, with {count(rank, 'synergy', 'synergies')} in each model.",
        alt="A band of points for each model, one point a person.",
    )

# %% [markdown] tags=["lesson"]
# Every model scores well, and so does the mean cycle, with no synergies at all. A high VAF in a
# steady, repeated movement mostly shows that the movement repeats.
#
# The spatial model is at the top, but it uses 404 free numbers a cycle, where the time-varying
# model uses 8. Holding cycles out does not penalise them, because they are fitted again to each
# held-out cycle. It guards only against too many *fixed* numbers. That is why the spatiotemporal
# model, which has the most of those, loses the most between the fitted and the held-out VAF.

# %% [markdown]
# ## Fit against freedom
#
# A fairer picture sets the held-out VAF against the free numbers that bought it. Here each model is
# fitted with one synergy, then two, and so on. A curve that lies higher and further left describes
# a cycle more briefly.

# %%
ranks = range(1, min(6, len(cycles.channels)) + 1) if test else []
others = {r: r for r in ranks if r != rank}
sweeps = analysis.map_tasks(lambda r: fit_all(train, r), others, "Fitting") | {rank: fits}
curves = pd.DataFrame(
    {"model": label[name], "rank": r, **score(fit, test)}
    for r in ranks
    for name, fit in sweeps[r].items()
)

# %% tags=["hide-input"]
if test:
    wide = curves.pivot(index="n_free", columns="model", values="held_out_vaf")
    show.figure(
        plot.lines(
            wide[curves["model"].unique()].rename_axis("Free numbers in a cycle"),
            "VAF of held-out cycles",
            level=scores.loc[(who, "mean cycle"), "held_out_vaf"],
            log_x=True,
        ),
        "freedom",
        f"The models of '{who}', from 1 to {ranks[-1]} synergies along each curve. The dotted line "
        "is the mean cycle.",
        alt="Five curves of held-out VAF against the number of free parameters, on a log scale.",
    )
    show.table(curves, "curves", None)

# %% [markdown] tags=["lesson"]
# One spatiotemporal synergy is already the mean cycle, scaled up or down in each stride. One
# spatial synergy has a hundred times the freedom and does far worse, because it must move all the
# muscles together. A count of synergies is therefore no measure of simplicity until you know the
# model.
#
# ## Data from one model, fitted by all
#
# Steady walking can hardly tell the models apart, since neither its muscle groups nor its timing
# changes much. To tell them apart, something has to vary. So we make five data sets, each from
# three synergies of one model, and let whatever that model leaves free vary widely.

# %% tags=["lesson"]
planted = {name: datasets.simulate_model(name, 40, seed=seed) for name in names}

# %% tags=["lesson", "hide-input"]
show.figure(
    plot.images(
        {label[name]: made.data[:4] for name, (made, _) in planted.items()},
        [f"Cycle {i}" for i in range(1, 5)],
        "In each image, time runs across and eight muscles run down",
    ),
    "planted",
    "Four simulated cycles from each model. Look along a row for what stays the same.",
    alt="A grid of images: a row for each generating model, and a column for each cycle.",
)

# %% [markdown] tags=["lesson"]
# In the first row the same muscles light up together, at any time. In the second, any muscle may
# light up, at the same three times. In the last, three staggered patterns slide about. Now every
# model gets three synergies and half of each data set, and is scored on the other half.

# %% tags=["lesson"]
grid = {}
for source, (made, _) in planted.items():
    first, second = made.halves()
    rivals = fit_all(first, 3, cyclic=False)
    grid[source] = {name: fit.apply(second).vaf for name, fit in rivals.items()}

# %% tags=["lesson", "hide-input"]
grid = pd.DataFrame(grid).T.rename(index=label, columns=label)
show.figure(
    plot.grid(grid.rename(columns=broken).rename_axis(columns="Fitted by"), ".3f"),
    "recovery",
    "The VAF of held-out cycles, with a row for the model that made the data. The planted truth "
    f"itself scores {np.mean([truth.vaf for _, truth in planted.values()]):.3f}; the rest is "
    "noise.",
    alt="A five by five table of VAFs, highest along the diagonal and in the space-by-time row.",
)
show.table(grid.rename_axis("made_by"), "recovery", None)

# %% [markdown] tags=["lesson"]
# Each model fits its own data about as well as the truth does, and in four rows no other comes
# near. The space-by-time row is the warning. Its data have fixed weights *and* fixed profiles, so
# the spatial and the temporal model are both true of them too. The spatial one even beats the
# truth, by fitting noise with its spare freedom. Choosing the highest VAF would pick the wrong
# model; choosing the one that reaches the noise with the fewest free numbers would pick the right
# one.
#
# Notice also how well the time-varying model does on data that are not its own. Sliding patterns
# can imitate a good deal: on the spatial data they pass the customary threshold of 0.90.
#
# ## Summary
#
# - A model is a claim about what stays the same between cycles: weights, timing, both, or whole
#   patterns. Three of the five are NMF on another layout of the same numbers.
# - Free numbers are refitted to held-out cycles, so report them beside the VAF, with the mean cycle
#   as a yardstick.
# - Only data in which something varies can tell the models apart. Choose the model by your
#   question, and design the task so that it could fail.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
used = [label[name] for name in names if any(name in own for own in everyone.values())]
show.methods(
    f"{prepared.methods.replace(', end to end', '')} The {listing(used)} models, with "
    f"{count(rank, 'synergy', 'synergies')} ({rank} × {rank} in space-by-time), were fitted by "
    f"non-negative least squares (the best of {count(n_restarts, 'random start')}, seed {seed}). "
    f"Time-varying patterns spanned {pattern_share:.0%} of the cycle, and "
    + ("wrapped around its end." if joined else "were cut off at its ends.")
    + " Each person's cycles were dealt alternately into two halves. Models were fitted to the "
    "first; with their fixed parts held, the free ones were fitted to the second, and the "
    "uncentred VAF was taken there." * bool(len(held))
)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** You record 12 muscles at 100 points in each of 20 cycles. With four synergies, how
# many numbers does the spatial model use in all, and the spatiotemporal one? How many cycles does
# it take before the spatiotemporal model uses fewer?

# %% [markdown] tags=["lesson", "solution"]
# The spatial model has 4 × 12 = 48 fixed numbers and 4 × 100 = 400 free ones a cycle: 8,048 in all.
# The spatiotemporal one has 4 × 12 × 100 = 4,800 fixed and 4 free: 4,880. Each cycle adds 396 more
# numbers to the first than to the second, so they are level at 4,752 / 396 = 12 cycles. From 13 on,
# the spatiotemporal model uses fewer.

# %% tags=["lesson", "solution"]
for n in (11, 12, 13, 20):
    print(f"{n} cycles: spatial {48 + 400 * n}, spatiotemporal {4800 + 4 * n}")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `build_cycle`, which makes one cycle of the time-varying model from the
# equation in the first table. Every pattern ends within the cycle. Then build 40 cycles of 60
# points from the three patterns in `truth.patterns`, with random amplitudes, and with onsets that
# vary over 0, 6 or 30 points. How many *spatiotemporal* synergies does it take to fit a held-out
# half? (`synlib.Cycles(array, truth.channels, np.ones(40))` makes cycles from an array.)


# %% tags=["lesson", "exercise"]
def build_cycle(patterns, amplitudes, onsets, n_points):
    """Return channels × n_points. `patterns` is synergies × channels × points.

    Each synergy has one amplitude and one onset: the point, counted from 0, at which it starts.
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
    draws = [(rng.uniform(0.2, 1, 3), rng.integers(spread + 1, size=3)) for _ in range(40)]
    built = [build_cycle(truth.patterns, sizes, starts, 60) for sizes, starts in draws]
    seen, unseen = synlib.Cycles(built, truth.channels, np.ones(40)).halves()
    tried = {k: models.fit_model(seen, "spatiotemporal", k, n_restarts=1) for k in (3, 6, 12, 20)}
    vafs = [f"{own.apply(unseen).vaf:.2f} with {k}" for k, own in tried.items()]
    print(f"Onsets vary over {spread:2} points: held-out VAF", ", ".join(vafs))

# %% [markdown] tags=["lesson", "solution"]
# With fixed onsets the two models are the same, and three synergies fit perfectly. A little
# variation in timing takes several more, although the data still hold only three patterns. With a
# lot, no number is enough: 20 synergies can store the 20 fitted cycles, and still fail on new ones.
# A model that cannot shift a pattern needs a copy of it for every onset, so timing that varies from
# trial to trial inflates the count of synergies.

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
# As a start, fit both to our walker, and apply them to the same person with bursts that last half
# as long again (`width=1.5`).

# %% tags=["lesson", "solution"]
longer = datasets.simulate_walker(15, width=1.5, trial=1, seed=seed).study
[other] = analysis.prepare(longer, recipe).cycles.values()
for name in ("spatial", "temporal"):
    usual, changed = fits[name].apply(test).vaf, fits[name].apply(other).vaf
    print(f"{name:9} VAF {usual:.3f} with the usual bursts, {changed:.3f} with longer ones")

# %% [markdown] tags=["lesson", "solution"]
# The weights survive a change of timing better than the profiles do, as they should: we changed
# only the timing. In a real experiment, vary speed, slope and step length, fit on some conditions
# and test on the others. Compare each model's *loss* with its own score on familiar cycles, since
# their freedom differs, and scale all conditions with the same divisors.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **On held-out cycles the spatial model scores 0.98 and the spatiotemporal one 0.95. What
# follows?**
#
# - The nervous system uses spatial synergies.
#   - No. The spatial model refits hundreds of numbers to each held-out cycle, and the other a few.
# - Little, until you know how many free numbers each had.
#   - Yes. Set the fit against the freedom, and against the mean cycle.
# - The spatial model is better, since cross-validation allows for its extra numbers.
#   - No. Holding out cycles tests the fixed parts only. The free parts always see the test data.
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
# This chapter needs one recording or a study, with cycles from events or one to a file. Eight or
# more cycles a person let all five models be tested at four synergies. Pool several conditions if
# you can: it is variety that tells the models apart.
#
# ```bash
# synlib run models --data my_study -p condition all
# ```
#
# [Your own data](../../book/your-data.md) describes the files.
