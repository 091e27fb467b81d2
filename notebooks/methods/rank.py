# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many synergies?
#
# The number of synergies, the rank, is the result that papers quote most, and NMF does not supply
# it. A rule has to. Here seven rules are applied to the same data, to see how
# far the count depends on the rule.

# %% [markdown] tags=["lesson"]
# A better fit cannot be the test, since every added synergy improves the fit. Each rule is a way to
# say when the improvement stops being worth it. On real data nobody can tell which rule is right.
# On simulated walkers we can: each has exactly four synergies.
#
# By the end you can:
#
# - state seven rules for the rank, and what each takes for granted;
# - cross-validate a factorisation, and build surrogate data for it;
# - predict how noise, smoothing and the number of muscles will move each rule's count.
#
# **You need** [the first chapter](quickstart.ipynb), and the masks of [the chapter on
# solvers](nmf.ipynb). **Time:** 35 minutes, and 25 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a recording, study folder or data set; None simulates six walkers
rate_hz: float | None = None  # the sampling rate of a file that gives none
participant: str | None = None  # whose curves to draw; None takes the first. All get every rule
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 4  # cut-off that smooths the envelope
n_points: int = 101  # points in each cycle
scaling: str = "max"  # "max", "variance" or "none"
vaf_threshold: float = 0.9  # the overall uncentred VAF that counts as enough
channel_threshold: float = 0.75  # the VAF that the second rule asks of every channel
min_gain: float = 0.05  # the smallest gain in VAF that earns one more synergy
n_restarts: int = 10  # random starts at each rank
seed: int = 0  # for the simulations, surrogates, masks and random starts

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

import synlib
from synlib import analysis, datasets, plot
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

if data is None:
    study = datasets.simulate_cohort([datasets.Group("walkers", 6)], n_strides=8, seed=seed)
else:
    study = datasets.load(data, rate_hz)
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare(study, recipe)
[who] = prepared.study.person(participant).people
show.data(prepared)

# %% [markdown]
# ## Five rules that read the curve
#
# Fit every rank, and plot the variance accounted for (VAF). Five rules need nothing more.
#
# | Rule | It takes the lowest rank at which… | Source |
# |---|---|---|
# | Threshold | the uncentred VAF reaches 0.90 | @collimore2021, among many |
# | Every muscle | that holds, and each muscle's own VAF reaches 0.75 | See below |
# | Gain | one more synergy would add no more than 0.05 | @collimore2021 |
# | Straight line | the rest of the curve is straight | @santuz2022 |
# | Elbow | the curve is highest above the line joining its ends | @bahadur2023, by eye |
#
# The first three ask for a level; @collimore2021 stop at the threshold or the gain, whichever comes
# first. A rule on every muscle is associated with @chvatal2013, but we have not checked its levels
# against that paper. Treat 0.75 as this book's default, and read the paper before you cite it.
#
# The last two look for a bend. Their idea is that real synergies each explain a lot, while the
# noise that is left is spread evenly, so the curve climbs steeply and then runs straight. They rest
# on choices too. The elbow, also called the knee, depends on how many ranks were tried. The
# straight-line rule uses the VAF about the grand mean, at ranks up to three quarters of the number
# of muscles. It fits a line to the rest of the curve, and calls that straight if the mean squared
# residual is at most 0.0001.

# %%
X = prepared.cycles[who].matrix
ranks = range(1, min(*X.shape, 16) + 1)
sweep = synlib.sweep_ranks(X, ranks, n_restarts=n_restarts, seed=seed)
curve = sweep.vaf()

# %% tags=["hide-input"]
curves = pd.DataFrame(
    {
        "overall": curve,
        "worst muscle": sweep.vaf_by_channel().min(axis=1),
        "overall, about the grand mean": sweep.vaf("grand_mean"),
    }
)
show.figure(
    plot.lines(curves.rename_axis("Number of synergies"), "VAF", level=vaf_threshold),
    "curve",
    f"The curves that these rules read, for {who}. The dotted line is the overall threshold.",
    alt="Three rising curves of VAF against the number of synergies.",
)

# %% [markdown] tags=["lesson"]
# This walker's curve has the shape that the rules hope for: a steep climb to four, and then almost
# nothing. But see where it crosses the dotted line. Three synergies already stand at about 0.90, so
# a trifle decides whether the threshold says three or four. The worst muscle lags well behind the
# overall figure, which is why the second rule asks about it.
#
# Such rules take only a line or two. Here are the gain and the elbow by hand, each beside the
# library's.

# %% tags=["lesson"]
gains = curve.diff().shift(-1)
print("Gain: ", gains.index[gains <= 0.05][0], analysis.rank_by_gain(curve))
chord = np.linspace(curve.iloc[0], curve.iloc[-1], len(curve))
print("Elbow:", (curve - chord).idxmax(), analysis.rank_by_elbow(curve))

# %% [markdown]
# ## Better than chance?
#
# A sixth rule asks what the curve would look like if the muscles shared nothing. We make
# **surrogate** data by rolling each muscle in time by its own random amount. Each keeps its values
# and its smoothness, and loses its timing against the rest. A further synergy then counts only
# while it adds at least three quarters of what it adds to the surrogate. A comparison of this kind
# is associated with @cheung2009. Again we have not checked the details against the paper, so treat
# the rolling and the three quarters as this book's choices.

# %%
top = min(ranks[-1], max(8, len(X) - round(len(X) / 4)))  # higher ranks are slow to fit
surrogate = analysis.surrogate_curve(X, ranks[:top], seed=seed)

# %% tags=["hide-input"]
added = pd.DataFrame({"these data": curve, "surrogate": surrogate}).diff().dropna()
added["¾ of the surrogate"] = 0.75 * added["surrogate"]
show.figure(
    plot.lines(added.rename_axis("Synergy"), "VAF that it adds", truth="¾ of the surrogate"),
    "surrogate",
    f"What each further synergy adds, in {who} and in the mean of five surrogates. The rule stops "
    "before the first synergy that falls under the dashed line.",
    alt="Two falling curves of added VAF, and a dashed line that the data's curve crosses.",
)

# %% [markdown] tags=["lesson"]
# The second, third and fourth synergies each add at least what they would by chance, and the fifth
# adds far less. Notice that the surrogate gains a good deal too. Its bursts still repeat with the
# stride, so a few bumps spread over the cycle describe them well. A high VAF alone is therefore
# weak evidence of synergies.
#
# Each muscle must be moved *on its own*. It is a common slip to shuffle the time points of the
# whole matrix. NMF treats the columns as an unordered heap, so that "surrogate" is the data again:

# %% tags=["lesson"]
shuffled_alike = X[:, np.random.default_rng(seed).permutation(X.shape[1])]
versions = {"data": X, "shuffled alike": shuffled_alike, "rolled": analysis.shift_channels(X)}
for name, x in versions.items():
    print(f"{name:15} VAF at rank 4: {synlib.fit_nmf(x, 4, seed=seed).vaf:.3f}")

# %% [markdown]
# ## Does it predict?
#
# The seventh rule needs no threshold. **Cross-validation** hides some entries of the matrix, fits
# the rest with a mask, and predicts what was hidden [@williams2018]. A real synergy links muscles,
# so it helps to predict one from the others. A synergy that follows one muscle's noise is no help
# when that muscle is hidden, and the prediction gets worse.
#
# We hide one muscle at a time, for a whole block of samples. Neighbouring samples of an envelope
# share their noise, so a lone hidden sample is not really unseen. The rule takes the lowest rank
# that comes within one standard error of the best prediction, over five different masks. It is a
# cautious rule: a real synergy that only one recorded muscle shows can hardly earn its place.

# %% tags=["lesson"]
mask = analysis.block_mask(X.shape, block=20, seed=seed)
for rank in (3, 4, 8):
    error = X - synlib.fit_nmf(X, rank, mask=mask, seed=seed).reconstruct()
    seen, hidden = (np.sqrt(np.mean(error[where] ** 2)) for where in (mask, ~mask))
    print(f"Rank {rank}: RMS error {seen:.3f} where seen, {hidden:.3f} where hidden")

# %%
held_out = analysis.cross_validate(X, ranks[: min(top, len(X) - 1)], seed=seed)

# %% tags=["hide-input"]
both = pd.DataFrame(
    {"fitted entries": curve, "hidden entries": held_out.mean(axis=1).clip(lower=0)}
)
show.figure(
    plot.lines(
        both.rename_axis("Number of synergies"), "VAF", mark=analysis.rank_by_validation(held_out)
    ),
    "validation",
    f"The fit to {who}'s data, and the prediction of hidden blocks (the mean of five masks, drawn "
    "no lower than 0). The grey band is the rule's choice.",
    alt="One curve that keeps rising with the rank, and one that peaks and falls.",
)
columns = {"vaf": curve, "surrogate_vaf": surrogate, "held_out_vaf": held_out.mean(axis=1)}
show.table(pd.DataFrame(columns), "curves", None)

# %% [markdown] tags=["lesson"]
# Up to four, fit and prediction improve together. Past four they part: the fit creeps on towards 1,
# while the prediction falls and turns erratic. The extra synergies have been spent on single
# muscles, and when such a muscle is hidden, the rest of the matrix says nothing of what its synergy
# is doing. This is the only one of our curves with a peak, so its rule needs no level to be set.

# %% [markdown]
# ## Every rule on the same data
#
# One function gathers the seven rules, and we apply it to each person.


# %%
def every_rule(X, n_restarts, n_repeats=5):
    m, ranks = len(X), range(1, min(*X.shape, 16) + 1)
    sweep = synlib.sweep_ranks(X, ranks, n_restarts=n_restarts, seed=seed)
    curve, by_channel = sweep.vaf(), sweep.vaf_by_channel()
    three_quarters = m - round(m / 4)
    lower = ranks[: max(8, three_quarters)]  # higher ranks are slow to fit
    surrogate = analysis.surrogate_curve(X, lower, n_surrogates=n_repeats, seed=seed)
    held_out = analysis.cross_validate(X, lower[: m - 1], n_repeats=n_repeats, seed=seed)
    return {
        "threshold": analysis.rank_by_threshold(curve, vaf_threshold),
        "every muscle": analysis.rank_by_channels(
            curve, by_channel, vaf_threshold, channel_threshold
        ),
        "gain": analysis.rank_by_gain(curve, min_gain),
        "straight line": analysis.rank_by_line(sweep.vaf("grand_mean").loc[:three_quarters]),
        "elbow": analysis.rank_by_elbow(curve),
        "surrogate": analysis.rank_by_surrogate(curve, surrogate),
        "validation": analysis.rank_by_validation(held_out),
    }


# %% tags=["hide-input"]
counts = analysis.map_tasks(lambda c: every_rule(c.matrix, n_restarts), prepared.cycles, "Counting")
counts = pd.DataFrame(counts, dtype=float).T.rename_axis("participant")
people, shown = prepared.study.participants.set_index("participant"), counts
published = "published_rank" in people and people["published_rank"].dtype.kind in "if"
if published:
    shown = counts.assign(published=people["published_rank"])
middle = float(np.nanmedian(counts))
show.figure(
    plot.grid(shown, ".0f", centre=middle),
    "ranks",
    f"The number of synergies by each rule. Blue is under the overall median of {middle:g}, and "
    "orange over it."
    + (" A dash means that no rank met the rule." if counts.isna().any(axis=None) else ""),
    alt="A grid of counts, with a row for each person and a column for each rule.",
)
saved = shown.astype("Int64").rename(columns=lambda name: name.replace(" ", "_"))
show.table(saved, "ranks", None)

# %% tags=["hide-input"]
medians, spread = counts.median().dropna(), counts.max(axis=1) - counts.min(axis=1)
show.finding(
    f"The {'median ' if len(counts) > 1 else ''}number of synergies is "
    + listing(f"{n:g} by '{rule}'" for rule, n in medians.items())
    + "."
    + "".join(
        f" No rank met '{rule}' for {count(n, 'person', 'people')}."
        for rule, n in counts.isna().sum().items()
        if n
    ),
    median_rank=medians,
    n_participants=len(counts),
)
if len(counts) > 1:
    show.finding(
        f"The rules are unanimous for {(spread == 0).sum()} of {len(counts)} people. The highest "
        f"and lowest count for one person differ by {spread.median():g} at the median, and by "
        f"{spread.max():g} at most."
    )

# %% tags=["hide-input"]
if published:
    matches = counts.eq(people["published_rank"], axis=0).sum()
    show.finding(
        f"Of {count(people['published_rank'].count(), 'person', 'people')}, the number who get "
        "their published rank is "
        + listing(f"{n} by '{rule}'" for rule, n in matches.sort_values(ascending=False).items())
        + ".",
        matches_published=matches,
    )
if len(X) < 8:
    show.finding(
        f"With only {len(X)} channels there are few ranks to compare, so validation, the elbow and "
        "the straight line have little choice. Give them little weight."
    )

# %% [markdown] tags=["lesson"]
# ## Which rule finds the truth?
#
# Six of the rules find four in every walker above. The threshold says three or four, as the VAF at
# rank 3 falls just over or just under 0.90. But these walkers were recorded under kind conditions.
# Now we make things harder, one thing at a time, with twelve new walkers of five strides. The
# baseline has sensor noise at 3% of a muscle's typical peak, a 4 Hz low-pass and eleven muscles.
# When we record fewer, each of the four synergies keeps at least one muscle.


# %% tags=["lesson"]
def simulate(walker, noise=0.03, lowpass_hz=4, n_muscles=11):
    muscles = ["VL", "SOL", "TA", "BF", "RF", "MG", "GMED", "MH", "PL", "GMAX", "VM"][:n_muscles]
    person = datasets.simulate_walker(5, noise=noise, seed=1000 * (seed + 1) + walker)
    recipe = analysis.Recipe(cycle_event="heel_strike", lowpass_hz=lowpass_hz, n_points=51)
    return analysis.prepare(person.study, recipe).cycles["walker"].select(muscles).matrix


# %% tags=["lesson", "hide-input"]
settings = {
    "baseline": {},
    "noise 15%": {"noise": 0.15},
    "noise 50%": {"noise": 0.5},
    "low-pass 1.5 Hz": {"lowpass_hz": 1.5},
    "low-pass 20 Hz": {"lowpass_hz": 20},
    "8 muscles": {"n_muscles": 8},
    "6 muscles": {"n_muscles": 6},
}
found = {}
for name, setting in settings.items():
    matrices = [simulate(walker, **setting) for walker in range(12)]
    rows = analysis.map_tasks(lambda x: every_rule(x, n_restarts=3, n_repeats=3), matrices)
    found[name] = pd.DataFrame(rows, dtype=float)
found = pd.concat(found, names=["setting", "walker"])

# %% tags=["lesson", "hide-input"]
right = (found == 4).groupby("setting", sort=False).mean()
show.figure(
    plot.grid(right, ".0%"),
    "success",
    "How often each rule finds the planted four, among twelve walkers in each setting. Darker is "
    "better. With so few walkers, a share is uncertain by up to about 30 percentage points.",
    alt="A grid of success rates, with a row for each setting and a column for each rule.",
)
show.figure(
    plot.grid(found.groupby("setting", sort=False).mean(), ".1f", centre=4),
    "bias",
    "Which way they miss: the mean count. Blue is too few, and orange too many.",
    alt="The same grid, with the mean number of synergies in each cell.",
)
show.table(
    found.astype("Int64").rename(columns=lambda name: name.replace(" ", "_")), "simulation", None
)
overall = right.mean().sort_values(ascending=False)
show.text(
    "Over all the settings, the rules are right in "
    + listing(f"{share:.0%} ({rule})" for rule, share in overall.items())
    + " of cases."
)

# %% [markdown] tags=["lesson"]
# When the rules miss here, they count *too few*. Noise lays a floor under every envelope, one
# synergy explains that floor, and so the three rules that ask for a level stop early. Heavy
# smoothing blurs neighbouring bursts into one, which fools most of the rules. With six muscles the
# straight-line rule has only four ranks to look at, and can never answer four.
#
# Do not crown the winner. These walkers obey the model exactly, and all four of their synergies are
# large, which makes a sharp bend. Real curves bend gently, and the rules then drift far apart, as
# the real-data page of this chapter shows.
#
# ## When there is nothing to find
#
# Last, give every rule data with *no* synergies: the envelopes of eight channels of independent
# noise.

# %% tags=["lesson"]
noise = np.random.default_rng(seed).standard_normal((8, 20_000))
nothing = synlib.signals.envelope(synlib.Recording(noise, list("abcdefgh"), 1000), 4).data[:, ::20]
print(f"VAF at rank 1: {synlib.fit_nmf(nothing, 1).vaf:.3f}")
for rule, answer in every_rule(nothing, n_restarts=3).items():
    print(f"{rule:14} {answer or 'never met'}")

# %% [markdown] tags=["lesson"]
# One "synergy" explains nearly everything, because the uncentred VAF gives credit for the mean. No
# rule can answer zero. The elbow finds a bend because it must, and the surrogate rule never stops,
# since data and surrogate climb alike. Always look at the curve beside its surrogate.
#
# ## Summary
#
# - A count of synergies is a property of the data, the recipe *and* the rule. Report all three.
# - Thresholds on the uncentred VAF drift with noise and smoothing. Rules that look for a bend, or
#   test a prediction, withstand noise better, but heavy smoothing or too few muscles can still
#   mislead them.
# - A surrogate must break the timing of each muscle on its own.
# - Choose the rule before you see the data, and show that your conclusion holds one rank up and one
#   rank down.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods(
    f"{prepared.methods} Ranks 1 to {ranks[-1]} were fitted by non-negative matrix factorisation "
    f"(hierarchical alternating least squares, the best of {count(n_restarts, 'random start')}, "
    f"seed {seed}). The number of synergies was the lowest rank that met each of seven rules: an "
    f"uncentred VAF of {vaf_threshold:g}; that, with {channel_threshold:g} in every channel; a "
    f"gain of at most {min_gain:g} from one more; a straight line through the remaining grand-mean "
    "VAFs (mean squared residual at most 0.0001); the greatest height above the curve's chord; a "
    "gain under 75% of that in five surrogates with each channel shifted circularly at random; and "
    "a VAF on held-out blocks within one standard error of the best (five masks, one channel "
    f"hidden at a time). With three starts each, the surrogates were fitted up to rank {top}, and "
    f"the masked data up to rank {min(top, len(X) - 1)}."
)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** A curve reads 0.62, 0.81, 0.89, 0.93, 0.95 and 0.97 at ranks 1 to 6. Which rank do
# the threshold, the gain and the elbow choose?

# %% [markdown] tags=["lesson", "solution"]
# The threshold is first reached at 4. The gains are 0.19, 0.08 and then 0.04, so the gain rule
# stops at 3. The chord rises by 0.07 a rank, and the curve stands 0.12, 0.13, 0.10 and 0.05 above
# it at ranks 2 to 5, so the elbow is at 3, narrowly.

# %% tags=["lesson", "solution"]
given = pd.Series([0.62, 0.81, 0.89, 0.93, 0.95, 0.97], range(1, 7))
analysis.rank_by_threshold(given), analysis.rank_by_gain(given), analysis.rank_by_elbow(given)

# %% [markdown] tags=["lesson"]
# **2. In code.** Write the straight-line rule, `straight_from(vafs, max_error)`. The array `vafs`
# holds the VAF at ranks 1, 2, 3 and so on. Fit a least-squares line to all of it (`np.polyfit`),
# then to all but its first point, and so on. Return the first rank from which the mean squared
# residual is at most `max_error`. Then vary `max_error` from 0.001 to 0.00001. What happens to the
# count for this walker's grand-mean curve at ranks 1 to 8, and for the gently bending curve
# `1 - 0.6 ** np.arange(1, 9)`?


# %% tags=["lesson", "exercise"]
def straight_from(vafs, max_error):
    """vafs[0] is the VAF at rank 1. Return a rank."""
    return ...


# %% tags=["lesson", "solution"]
def straight_from(vafs, max_error):
    for first in range(1, len(vafs)):
        x, y = np.arange(first, len(vafs) + 1), vafs[first - 1 :]
        line = np.polyval(np.polyfit(x, y, 1), x)
        if np.mean((y - line) ** 2) <= max_error:
            return first


sharp, gentle = sweep.vaf("grand_mean").to_numpy()[:8], 1 - 0.6 ** np.arange(1, 9)
for limit in (0.001, 0.0001, 0.00001):
    walker, other = straight_from(sharp, limit), straight_from(gentle, limit)
    print(f"Tolerance {limit:.5f}: {walker} for the walker, {other} for the gentle curve")

# %% [markdown] tags=["lesson", "solution"]
# Where the curve has a corner, the tolerance does not matter. Where it bends gently, the tolerance
# decides the count. A rule that looks for a bend has a threshold too, only in a less obvious place.

# %% tags=["lesson", "check"]
tried = pd.Series([0.4, 0.62, 0.76, 0.85, 0.9, 0.93, 0.95, 0.965, 0.975, 0.98], range(1, 11))
check(
    "A curve of ten ranks, with a tolerance of 0.001",
    lambda: straight_from(tried.to_numpy(), 0.001),
    analysis.rank_by_line(tried, 0.001),
    mistakes={
        "that is one too few. Position 0 of the array is rank 1.": 2,
        "that comes from the sum of the squared residuals. Take their mean.": 5,
        "that comes from the root of the mean squared residual. Take no root.": 9,
    },
)
check(
    "The same curve, with a tolerance of 0.0001",
    lambda: straight_from(tried.to_numpy(), 0.0001),
    analysis.rank_by_line(tried, 0.0001),
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Patients in a study have three synergies by the threshold rule, and controls have
# four. The patients' EMG is also weaker. What would you check before you believe that a synergy was
# lost?

# %% tags=["lesson", "solution"]
for name in ("baseline", "noise 15%"):
    print(f"{name}: {found.loc[name, 'threshold'].mean():.1f} synergies by the threshold rule")

# %% [markdown] tags=["lesson", "solution"]
# Weaker EMG sits nearer the noise floor, and noise alone lowers this count in walkers who all have
# four. Compare the groups' noise at rest, add noise to the controls until it matches, and see
# whether other rules tell the same story.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **Why does the VAF on hidden entries fall at high ranks, when the ordinary VAF never does?**
#
# - The extra synergies follow single muscles.
#   - Yes. Such a synergy cannot predict its muscle when that is hidden. This is overfitting, and
#     only unseen data can show it.
# - The solver fails to converge at high ranks.
#   - No. It falls for a perfectly converged fit too.
# - There are fewer hidden entries than seen ones.
#   - No. That makes the score noisier, but not lower.
#
# **Two papers on the same task report three and five synergies. Which is wrong?**
#
# - The one with five, since simpler is better.
#   - No. Nothing says that the nervous system uses the smallest number that fits.
# - Perhaps neither.
#   - Right. Compare their muscles, filters, scaling and rule before comparing their counts.
# - The one with the lower VAF.
#   - No. A VAF depends on the rank and on the processing, so a higher one is not a truer one.

# %% [markdown] tags=["lesson", "needs"]
# ## Rerun it
#
# This chapter needs raw EMG or envelopes of one or more people, with the same muscles in all. Eight
# or more muscles give the rules room to work. A column `published_rank` in `participants.csv` is
# shown beside them.
#
# ```bash
# synlib run rank --data my_study -p condition walking
# ```
#
# [Your own data](../../book/your-data.md) describes the files.
