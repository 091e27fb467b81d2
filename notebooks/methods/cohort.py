# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How do groups, visits and sides differ?
#
# Each participant's muscle synergies are found separately in every part of the study, and matched
# to those of a reference group. Groups, conditions, visits and sides are then compared, with the
# participant as the unit of every test.

# %% [markdown] tags=["lesson"]
# Did a treatment change the way that people coordinate their muscles? Most papers on synergies ask
# a question of this kind, and most of their difficulty lies after the factorisation. It is easy to
# find a difference that the analysis itself has made.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import show

steps = {
    "For each participant at each visit": [
        "Strides of that visit alone",
        "Their own synergies",
        "Matched to the reference's",
        "One value of each measure",
    ],
    "For the study": [
        "Measures chosen beforehand",
        "The same people at each visit",
        "Differences with intervals",
        "Corrected for the many tests",
    ],
}
each, whole = steps.values()
traps = [each[0], whole[1], each[3], whole[3]]
show.figure(
    plot.flow(steps, traps),
    "idea",
    "From recordings to a result. Each coloured step guards against one of the four traps that "
    "this lesson falls into on purpose.",
    alt="Two rows of four boxes, which lead from each participant's strides to corrected tests.",
)

# %% [markdown] tags=["lesson"]
# We will simulate a small trial of gait training, walk into four traps, and then analyse it
# properly. The same chapter writes a Results section for your own study.
#
# By the end you can:
#
# - recognise baseline leakage, drop-out bias, pseudoreplication and uncorrected testing;
# - test a change in a trial, and say where in the gait cycle and in which muscles it lies;
# - report the result with its confidence interval, as a reviewer would expect.
#
# **You need** [the chapter on comparing synergies](comparing.ipynb), and to know the t-test.
# **Time:** 50 minutes, and 25 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a study folder or data set; None simulates a trial of gait training
rate_hz: float | None = None  # the sampling rate of a file that gives none
reference_group: str | None = None  # the group that others are set against; needed if several
base_condition: str | None = None  # the condition that others are set against; needed if several
base_visit: str | None = None  # the visit that others are set against; needed if several
condition: str | None = None  # the conditions to analyse, with commas between; None takes all
visit: str | None = None  # the visits to analyse, with commas between; None takes all, kept apart
side: str | None = None  # "left", "right", "affected", "unaffected" or "both"; None takes any two
cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
scale_within: str = "condition"  # scale a muscle in each "condition", or over each "person"
n_synergies: int | None = None  # the rank of every fit; None takes the reference's median count
vaf_threshold: float = 0.9  # a fit's own count is the fewest synergies that reach this VAF
poor_below: float = 0.8  # a match with a lower cosine similarity counts as poor
synergy_names: str | None = None  # with commas between, in the order of their peaks
primary: str | None = None  # the measures chosen beforehand, such as "dmc,width_2"
covariates: str | None = None  # columns of participants.csv for the model, with commas between
n_permutations: int = 5000  # for the tests of activation curves and muscle weights
n_restarts: int = 5  # random starts of each fit
seed: int = 0  # for the simulation, the random starts and the permutations

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

import synlib
from synlib import analysis, datasets, models, plot

# %% [markdown] tags=["lesson"]
# ## A trial whose answer we know
#
# Twenty-four simulated patients walk with bursts of activity that last too long, and the longer
# their bursts, the slower they walk. They are assigned in turn to **usual care** or to
# **training**, so the two groups come from one population. Each walks 12 strides before the
# treatment (*pre*) and again after it (*post*).

# %% tags=["lesson"]
rng = np.random.default_rng(seed)
severity = rng.uniform(1.1, 1.7, 24)  # a factor on the duration of every burst
people = pd.DataFrame({"participant": [f"P{i + 1:02}" for i in range(24)]})
people["group"] = ["usual care", "training"] * 12
people["age"] = rng.normal(62, 8, 24).round()
people["speed"] = 1.9 - 0.8 * severity + rng.normal(0, 0.08, 24)  # in metres per second
returns = severity < np.quantile(severity, 0.75)

# %% [markdown] tags=["lesson"]
# Training shortens every burst by 15%, and doubles the amplitude of the calf's EMG. It leaves the
# muscle weights alone, and usual care changes nothing. The quarter of the patients who are most
# severely affected do not come back.

# %% tags=["lesson"]
trials = []
for i, (name, group) in enumerate(zip(people["participant"], people["group"], strict=True)):
    for j, occasion in enumerate(["pre", "post"] if returns[i] else ["pre"]):
        trained = group == "training" and occasion == "post"
        width = severity[i] * (0.85 if trained else 1)
        emg = datasets.simulate_walker(12, width=width, trial=j, seed=100 * seed + i).recording
        gains = [[2 if trained and muscle in ("PL", "MG", "SOL") else 1] for muscle in emg.channels]
        emg = replace(emg, data=emg.data * gains, name=f"{name}_{occasion}")
        trials.append(synlib.core.Trial.of(emg, name, visit=occasion))
trial = synlib.Study("simulated trial", trials, people, "a simulated trial of gait training", True)

# %% [markdown] tags=["lesson"]
# Before we look at any result, we write down our choices, as a trial's protocol would. The
# **primary measure** is the dynamic motor control (DMC) index, which falls as coordination gets
# simpler; [the next chapter](dmc.ipynb) examines it. Everyone is given the usual four synergies of
# walking.

# %% tags=["lesson"]
reference_group, base_visit = reference_group or "usual care", base_visit or "pre"
cycle_event, primary, covariates = "heel_strike", primary or "dmc", covariates or "age"
if n_synergies is None:
    n_synergies, synergy_names = 4, synergy_names or "loading, push-off, clearance, braking"

# %% [markdown]
# ## Who and what was analysed
#
# There is one fit for each participant, condition, visit and side. Each fit's electromyogram (EMG)
# is screened by itself, and everyone is given the same number of synergies so that they can be
# paired up.

# %%
study = datasets.load(data, rate_hz) if data else trial
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare_cohort(study, recipe)

# %%
cohort = analysis.fit_cohort(
    prepared,
    reference_group=reference_group,
    base_condition=base_condition,
    base_visit=base_visit,
    n_synergies=n_synergies,
    vaf_threshold=vaf_threshold,
    poor_below=poor_below,
    synergy_names=synergy_names,
    n_restarts=n_restarts,
    seed=seed,
)

# %% tags=["hide-input"]
from synlib.publish import show
from synlib.publish.cohort import sections
from synlib.publish.exercise import check

show.data(prepared)
show.step(methods=prepared.methods)
tables = cohort.tables()
for name, table in tables.items():
    show.table(table, name, None)
sections.participants(cohort, tables["flow"])

# %% [markdown] tags=["lesson"]
# ## Four ways to find what is not there
#
# The groups are alike at baseline, and nothing changes under usual care. Any difference that we
# find there is false.
#
# ### Baseline leakage
#
# It seems natural to divide each muscle by its maximum over *all* of a participant's recordings.
# Let us do that, and compare the groups at baseline only. Our measure is VAF1, the variance that
# one synergy accounts for, from which the DMC index is made.

# %% tags=["lesson"]
pooled = analysis.prepare(study, replace(recipe, visit="ignore"))  # one maximum for both visits
kept = pooled.ledger.query("kept").groupby("participant")["file"]
baseline = cohort.fits.query("visit == 'pre'").copy()
baseline["pooled"] = [
    models.vaf1(pooled.cycles[name].take(kept.get_group(name).str.endswith("pre")))
    for name in baseline["participant"]
]

# %% tags=["lesson"]
for column, label in {"pooled": "Both visits together", "vaf1": "Each visit alone"}.items():
    usual, training = (own[column] for _, own in baseline.groupby("group", sort=False))
    p = stats.ttest_ind(usual, training, equal_var=False).pvalue
    print(f"{label:21} usual care {usual.mean():.3f}, training {training.mean():.3f}, p = {p:.3f}")

# %% [markdown] tags=["lesson"]
# The training group's baseline has moved by more than the standard deviation between patients, and
# is now on the other side of the usual-care group's. Nothing happened to those recordings. The calf
# was stronger *after* training, which raised its divisor, which shrank the calf *before* training.
# The outcome has leaked into the baseline. Electrodes are also put on afresh at each visit, so
# `cohort` gives every visit and condition its own amplitude normalisation.
#
# ### Drop-outs
#
# Now follow the usual-care group, in which nobody changed. Compare the mean of everyone who came to
# each visit with the mean of those who came to both.

# %% tags=["lesson"]
index = cohort.fits.query("group == 'usual care'").pivot(index="participant", columns="visit")[
    "dmc"
]
for label, own in {"Everyone": index, "Both visits": index.dropna()}.items():
    before, after = own["pre"], own["post"]
    print(f"{label:12} {before.mean():.1f} (n = {before.count()}) to {after.mean():.1f}")

# %% [markdown] tags=["lesson"]
# The group seems to improve, only because its most affected members have left. Those who came twice
# did not improve. Every paired test and figure below therefore uses the same participants at both
# visits. That removes the false change, but it still tells us nothing about those who left.
#
# ### Strides counted as participants
#
# Ten strides from each of twelve patients look like 120 observations. To see what that does,
# deal the patients into two groups at random, 200 times, and test their baseline VAF1 both ways.

# %% tags=["lesson"]
by_stride = np.array([[models.vaf1(x) for x in cohort.cycles[i].data[:10]] for i in baseline.index])
deals = [rng.permutation(by_stride) for _ in range(200)]
for unit, values in {"Strides": np.ravel, "Participants": lambda x: x.mean(axis=1)}.items():
    p = np.array([stats.ttest_ind(values(x[:12]), values(x[12:])).pvalue for x in deals])
    print(f"{unit:12} as units: p < 0.05 in {np.mean(p < 0.05):.0%} of the deals")

# %% [markdown] tags=["lesson"]
# A test at the 5% level should be wrong in 5% of the deals, and with participants as units it is
# close to that. With strides it is wrong in about half. One patient's strides share that patient's
# quirks, so they are not independent. This mistake is called **pseudoreplication**.
#
# ### A hundred uncorrected tests
#
# An activation curve has 101 points, and we have four synergies. Why not test every point? We deal
# the baseline curves at random again, and keep the largest $|t|$ of each deal's 404 tests.

# %% tags=["lesson"]
curves_before = cohort.activations[baseline.index]
deals = (rng.permutation(curves_before) for _ in range(1000))
largest = np.array([np.abs(stats.ttest_ind(x[:12], x[12:]).statistic).max() for x in deals])
usual_limit, fair_limit = stats.t.ppf(0.975, 22), np.quantile(largest, 0.95)
print(f"Some point passes |t| = {usual_limit:.2f} in {np.mean(largest > usual_limit):.0%} of deals")
print(f"Only 5% of the deals pass |t| = {fair_limit:.2f}")

# %% tags=["lesson", "hide-input"]
title = "Random groups, with nothing to find"
show.figure(
    plot.histograms({title: largest}, "Largest |t| of 404 tests", marks={title: usual_limit}),
    "largest",
    "The largest t in each of 1,000 random deals. The line is the usual threshold for p < 0.05.",
    alt="A histogram that lies mostly to the right of a vertical line.",
)

# %% [markdown] tags=["lesson"]
# Most random deals have a "significant" point somewhere. But the histogram also holds the remedy.
# If we accept only a $t$ that beats 95% of these maxima, the chance of *any* false point is 5%.
# That is the **permutation test of the largest t**, which we use below. It allows for neighbouring
# points being alike, and so is less severe than dividing 0.05 by 404.
#
# Now for the analysis that avoids all four traps.

# %% [markdown]
# ## Complexity
#
# Three measures say how complex the coordination is. The **number of synergies** is the fewest
# whose variance accounted for (VAF) reaches a threshold. **VAF1** is the VAF of a single synergy,
# which is higher when muscles act more alike. The **dynamic motor control (DMC) index** of
# @steele2015 rescales VAF1 so that the reference reads 100 ± 10, and simpler coordination reads
# lower.

# %% tags=["hide-input"]
sections.complexity(cohort, tables["summary"], vaf_threshold, n_synergies is not None, n_restarts)

# %% [markdown]
# ## The synergies
#
# Each fit's synergies are matched one to one to the mean muscle weights of the reference, by cosine
# similarity. A member of the reference is matched to the mean of the *other* members. Otherwise
# they would be compared partly with themselves, and would seem more typical than anyone else.
#
# Differences in the weights and in the activation coefficients are found by permutation. The
# participants are dealt into the groups again, or their two measurements are swapped at random. A
# difference counts only if its $t$ exceeds the largest $t$ anywhere in 95% of those permutations.

# %%
curves = cohort.curve_tests(n_permutations)
weights = cohort.weight_tests(n_permutations)
figures = plot.cohort_synergies(cohort, curves, weights)
next(iter(figures.values()))

# %% tags=["hide-input"]
sections.synergies(cohort, figures, curves, weights)

# %% [markdown] tags=["lesson"]
# At baseline the groups are alike, as they should be. In the training group, no muscle's weight has
# changed, and the shading lies on the flanks of the bursts. That is how a shorter burst looks: its
# peak stays where it was, and its edges draw in. The folded figures hold the other comparisons.

# %% [markdown]
# ## Tests
#
# Each fit gives one value of each measure. Besides complexity there is the **similarity** of the
# weights to the reference's, and for each synergy its **centre** of activity, its **width** at half
# maximum and the time of its **peak**. Groups are compared by Welch's t-test, and a participant's
# two measurements by a paired t-test. The number of synergies is a count, and gets a rank test.

# %%
tests = cohort.tests(primary)

# %% tags=["hide-input"]
sections.tests(cohort, tests, primary)

# %% [markdown] tags=["lesson"]
# The last row of the table is the trial's answer: the training group gained more than the
# usual-care group did. The row above it, the training group's own change, would not be enough,
# because patients may improve with time alone. The exploratory tests in the grid suggest the cause.
# All four widths fell, and the centres and peaks stayed. In a real study that would be a hypothesis
# for the next trial. Here we know that it is right.

# %% [markdown]
# ## Where in the cycle, and in which muscles?
#
# These are the permutation tests that are marked on the figures of the synergies. Within a
# comparison, p is corrected over all synergies and all points or muscles. The adjusted p also
# allows for the number of comparisons, by controlling the false discovery rate among them.

# %% tags=["hide-input"]
sections.locations(cohort, curves, weights, n_permutations)

# %% [markdown]
# ## A model with covariates
#
# A linear model estimates the differences while holding any covariates constant. Where participants
# were measured more than once it is a **mixed model**, which gives each of them a level of their
# own, and so can use those who were measured only once too. A term with × is an **interaction**:
# how much more one group changed than the other.

# %%
model = cohort.model(primary, covariates)

# %% tags=["hide-input"]
sections.model(cohort, model, primary, covariates)

# %% [markdown] tags=["lesson"]
# The interaction is close to the difference between the changes, and age, which we simulated with
# no effect, shows none. The model uses all 24 patients. It assumes that what we saw of the
# drop-outs at baseline accounts for their leaving, which no data can confirm.

# %% [markdown]
# ## Clinical scores
#
# Each score in the participants' table is correlated with the measures, by Spearman's rank
# correlation. Every group is taken alone, because pooling groups that differ in both quantities
# would make a correlation by itself.

# %%
correlations = cohort.correlations(primary)

# %% tags=["hide-input"]
sections.correlations(cohort, correlations)

# %% [markdown]
# ## Change within a participant
#
# No two fits are identical, so a similarity below 1 is not yet a change. The yardstick is the
# **split-half similarity**, between the odd and the even cycles of one fit. It covers the chance of
# which cycles were recorded, but not the moving of electrodes. **Cross-reconstruction** asks how
# much VAF is lost when the first fit's weights have to explain the second's EMG. A synergy has
# **merged** if it is a sum of two of the first fit's, and **split** in the reverse case
# [@cheung2012].

# %%
stability = cohort.stability()

# %% tags=["hide-input"]
sections.stability(cohort, stability)

# %% [markdown] tags=["lesson"]
# A patient's weights are about as alike across visits as across two halves of one visit, so there
# is no sign that they changed. Yet the table finds "split" synergies after training. Shorter bursts
# overlap less, the rule then counts four synergies where it counted three, and the fourth looks
# like a fragment. Treat merging and splitting with care whenever the count has changed.
#
# ## With real data
#
# Real participants differ far more than ours, so expect some poor matches and wide intervals. Count
# the poor matches before you interpret a synergy's timing: if many patients lack that synergy, the
# absence is the finding. Real groups also differ in speed, size and age, and any of those can
# change the EMG. The real-data page under this chapter compares three age groups in three ways of
# walking.
#
# ## Summary
#
# - Normalise and factorise each visit by itself, so that a later visit cannot change an earlier.
# - Compare the same participants before and after, and say how many they are.
# - Give each participant one value. Strides make that value more precise, and add no participants.
# - Name the primary measure beforehand, and correct for every point, muscle and measure tested.
# - A treatment's effect is the difference between the groups' changes. Report its interval.

# %% [markdown]
# ## Results, as found

# %% tags=["hide-input"]
show.results()

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** Four patients have an index of 70, 80, 90 and 100. The first two drop out, and the
# others score 88 and 98 at the second visit. By how much does the mean seem to change? By how much
# did anyone change?

# %% [markdown] tags=["lesson", "solution"]
# The mean goes from 85 to 93, an apparent gain of 8. Both patients who returned *lost* 2 points.
# Of the two who left, we know nothing.

# %% tags=["lesson", "solution"]
before, after = np.array([70, 80, 90, 100]), np.array([np.nan, np.nan, 88, 98])
print(f"Change of the mean: {np.nanmean(after) - before.mean():+.0f}")
print(f"Mean change of those who returned: {np.nanmean(after - before):+.0f}")

# %% [markdown] tags=["lesson"]
# **2. In code.** Holm's correction multiplies the smallest of $m$ p-values by $m$, the next by
# $m - 1$, and so on. No adjusted value may be lower than that of a smaller p, or higher than 1.
# Write `holm(p)`, which returns the adjusted values in the order in which they were given. Apply it
# to every p in `tests`. How many would be significant if no measure had been named as primary?


# %% tags=["lesson", "exercise"]
def holm(p):
    return ...


# %% tags=["lesson", "solution"]
def holm(p):
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


every_p = tests["p"].dropna().to_numpy()
print(f"Of {len(every_p)}: {np.sum(every_p < 0.05)} before, {np.sum(holm(every_p) < 0.05)} after")

# %% [markdown] tags=["lesson", "solution"]
# The large effects survive, and the smaller ones are lost among a hundred tests. Naming a primary
# measure beforehand spends the 5% on the question that matters most.

# %% tags=["lesson", "check"]
check(
    "Three p-values",
    lambda: holm(np.array([0.04, 0.01, 0.03])),
    [0.06, 0.03, 0.06],
    within=1e-9,
    mistakes={
        "that is Bonferroni's correction, which multiplies them all by 3.": [0.12, 0.03, 0.09],
        "0.04 may not end up lower than 0.03 does. Take a running maximum.": [0.04, 0.03, 0.06],
        "those are in sorted order. Put each back in its place.": [0.03, 0.06, 0.06],
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** A cheaper study might follow the training group alone, or compare the two groups only
# after the treatment. Which would show the effect more clearly, and what could fool each? Start
# from the rows of `tests` for the DMC index.

# %% tags=["lesson", "solution"]
for row in tests.query("measure == 'dmc'").itertuples():
    interval = f"{row.difference:5.1f} ({row.low:.1f} to {row.high:.1f})"
    print(f"{row.contrast:7} within {row.within:11}{interval}")

# %% [markdown] tags=["lesson", "solution"]
# The comparison at the second visit has a wide interval, because it carries all the differences
# between patients. The training group's own change has a narrow one, but it would look the same if
# patients recovered by themselves, or grew used to the laboratory. The difference between the two
# groups' changes has both virtues.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **The treated group improves with p = 0.03, and the control group with p = 0.20. Did the treatment
# work?**
#
# - Yes, because only the treated group's change is significant.
#   - No. The two changes may be almost equal. A difference in significance is not a significant
#     difference.
# - These two tests cannot tell.
#   - Right. Test the difference between the two groups' changes.
# - No, because the controls improved too.
#   - No. They may have improved much less. That is what has to be tested.
#
# **The groups' weights do not differ significantly. What may the paper say?**
#
# - That the synergies are the same in both groups.
#   - No. A small study can miss a large difference.
# - That no difference was found, and how large a one the confidence interval allows.
#   - Yes. The interval tells the reader what has been ruled out.
# - Nothing, since the result is not significant.
#   - No. Leaving out the null results is how a literature comes to mislead.

# %% [markdown] tags=["lesson", "needs", "every-condition", "every-part"]
# ## Rerun it
#
# This chapter needs a study folder with the same muscles in everyone. It uses whatever the study
# has: `condition`, `visit` and `side` in `recordings.csv`, and `group`, `affected_side` and numeric
# scores in `participants.csv`. With one group, or one participant, it still describes the
# synergies.
#
# ```bash
# synlib run cohort --data my_study -p reference_group control -p base_visit pre -p primary dmc
# ```
#
# [Analysing a cohort](../../book/cohort.md) lists the comparisons that each design gets, and
# [Your own data](../../book/your-data.md) describes the files.
