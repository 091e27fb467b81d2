# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the conclusion survive?
#
# On the way from an electromyogram (EMG) to a result, an analyst chooses a filter, a normalisation,
# a set of muscles, a definition of the variance accounted for (VAF) and much else. A **sensitivity
# analysis** repeats the study under many combinations of those choices, and asks how many of them
# reach the same conclusion.

# %% [markdown] tags=["lesson"]
# Give the same recordings to two careful laboratories, and they may report different results
# although neither has made a mistake. Each choice is a fork in the road, and a paper shows only the
# path that its authors took. Earlier chapters tried one fork at a time. Here we walk down every
# path, to learn which results belong to the participants and which to the analyst.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("sensitivity")
show.figure(
    plot.sketch("forking_paths"),
    "idea",
    "The forking paths. Three choices with two options each turn one recording into eight "
    "analyses, and a paper reports one of them. The numbers of synergies are only an illustration.",
    alt="A walker and their EMG, from which a path forks three times: at the filter, the handling "
    "of strides and the definition of VAF. The eight ends give from two to five synergies.",
    point="One recording allows many analyses, and a paper reports one",
)

# %% [markdown] point="We simulate a study whose answer we know" tags=["lesson"]
# We will compare ten simulated patients with ten controls. Everyone has four synergies, but the
# patients' bursts of activity last 20% longer.
#
# So there is a real difference to find, and it is *not* in the number of synergies.

# %% [markdown] tags=["lesson"]
# By the end you can:
#
# - run a study under hundreds of combinations of choices, and read a specification curve;
# - say which choices matter most, and to which result;
# - report a synergy analysis so that someone else could repeat it.
#
# **You need** the chapters on [the number of synergies](rank.ipynb) and [the DMC index](dmc.ipynb).
# **Time:** 35 minutes, and 30 more for the exercises.

# %% [markdown]
# ## The study
#
# Each choice is given as a list of options to try. The first option of every list makes the
# **baseline** analysis, the one that we would have reported alone. By default it follows
# @collimore2021. The recordings are screened once, at the baseline, so that every analysis starts
# from the same participants and the same repetitions of the movement.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a study folder or data set; None simulates
rate_hz: float | None = None  # the sampling rate of a file that gives none
reference_group: str | None = None  # the group that the rest are compared with
condition: str | None = None  # one task, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, if there is hum to remove
lowpass_hz: str = "4,10,20"  # cut-offs to try; each list starts with the baseline
scaling: str = "max,variance"  # normalisations, of max, variance and none
cycles: str = "concatenated,averaged"  # one or both
n_cycles: str = "all,5"  # all, or the most to draw from each participant
muscles: str = "all,75%"  # all, a number or percentage to draw, or TA+SOL+VL
solver: str = "hals"  # of hals, mu, mu_kl, als, als_step, als_ridge and sparse
vaf: str = "uncentred,grand_mean,channel_mean"  # also variance, channel_variance
rule: str = "threshold_or_gain,line,elbow"  # rank rules; also threshold and gain
vaf_threshold: float = 0.9  # for the rules that have a threshold
min_gain: float = 0.05  # for the rules that have a gain
n_restarts: int = 2  # random starts at each rank
seed: int = 0  # for the simulation, the random draws and the random starts

# %%
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from synlib import analysis, datasets, plot

# %% [markdown] tags=["lesson"]
# Each simulated participant takes 20 strides, with electrodes on eleven muscles of one leg. The
# controls are the **reference group**, with which everyone else is compared.

# %% tags=["lesson"]
design = [datasets.Group("control", 10), datasets.Group("patient", 10, width=1.2)]
simulated = datasets.simulate_cohort(design, n_strides=20, seed=seed)
reference_group = reference_group or "control"

# %% [markdown] tags=["lesson"]
# We gather the eight lists from the settings above, by their names.

# %%
names = list(analysis.Choices().lists)  # "lowpass_hz", "scaling", ..., "rule"
lists = {name: globals()[name] for name in names}
requested = analysis.Choices(**lists, vaf_threshold=vaf_threshold, min_gain=min_gain)

# %% [markdown] tags=["lesson"]
# The recipe turns raw EMG into linear envelopes, with the baseline's filter and normalisation.

# %%
study = datasets.load(data, rate_hz) if data else simulated
recipe = analysis.Recipe.from_parameters(
    globals(),
    lowpass_hz=requested.lowpass_hz[0],
    scaling=requested.scaling[0],
    n_cycles=None,
    pick="random",  # the grid draws its cycles at random
    rms_window_s=None,  # the grid varies the low-pass that it would replace
    reference_condition=None,  # the grid scales the very matrix that it fits
)
prepared = analysis.prepare(study, recipe)

# %% [markdown] tags=["lesson"]
# We also note who is in which group. Two groups can be compared only if each has two or more
# members.

# %%
reference = analysis.Reference.of(prepared, reference_group).group
group_of = prepared.study.participants.set_index("participant")["group"]
is_reference = (group_of[list(prepared.cycles)] == reference).to_numpy()
can_compare = (~group_of.isin([reference, "ungrouped"])).sum() >= 2

# %% tags=["hide-input"]
from importlib.metadata import version

from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

show.data(prepared)
sizes = listing(f"{n} in '{group}'" for group, n in group_of.value_counts(sort=False).items())
preparation = " ".join(step.strip() for step in prepared.steps.values() if step)
show.step(methods=f"{preparation.replace(', end to end', '')} The groups were {sizes}.")

# %% [markdown] tags=["lesson"]
# ## One study, six answers
#
# Do the patients have simpler coordination? Let us answer by hand, and see how much room for choice
# there is. We start from **VAF₁**, the VAF of a single synergy, which is high when all the muscles
# act alike. The best single synergy of a non-negative matrix is its first singular vector, so the
# other singular values give the squared error. That error is divided by the sum of squares of the
# data, taken either about zero (*uncentred*) or about each muscle's mean (*centred*).


# %% tags=["lesson"]
def sums_of_squares(X):
    error = np.sum(np.linalg.svd(X, compute_uv=False)[1:] ** 2)
    centred = X - X.mean(axis=1, keepdims=True)
    return {"error": error, "uncentred": np.sum(X**2), "centred": np.sum(centred**2)}


# %% [markdown] tags=["lesson"]
# The **dynamic motor control (DMC) index** rescales VAF₁ so that the reference group has a mean of
# 100 and a standard deviation (SD) of 10, and simpler coordination scores lower. The study's result
# is the patients' mean index minus the controls'. Welch's t-test gives its 95% **confidence
# interval**, the range of true differences that are compatible with the data.


# %% tags=["lesson"]
def group_difference(vaf1):
    controls = vaf1[is_reference]
    index = 100 + 10 * (controls.mean() - vaf1) / controls.std(ddof=1)
    test = stats.ttest_ind(index[~is_reference], index[is_reference], equal_var=False)
    return index[~is_reference].mean() - 100, *test.confidence_interval()


# %% [markdown] tags=["lesson"]
# A sensitivity analysis is no more than a loop around such an analysis. We try three low-pass
# cut-offs with both definitions of VAF. `redo` filters the same strides again.

# %% tags=["lesson"]
by_hand = {}
for hz in (4, 10, 20):
    envelopes = prepared.redo(lowpass_hz=hz).values()
    sums = pd.DataFrame([sums_of_squares(strides.matrix) for strides in envelopes])
    for definition in ("uncentred", "centred"):
        by_hand[hz, definition] = group_difference(1 - sums["error"] / sums[definition])
by_hand = pd.DataFrame(by_hand, index=["difference", "low", "high"]).T
by_hand.rename_axis(["Hz", "VAF"]).round(1)

# %% [markdown] tags=["lesson"]
# Think of each row as one analyst. Four of the six confidence intervals include zero, so those
# analysts would report no clear difference. The one who chose 20 Hz and the uncentred VAF finds the
# patients' index clearly *lower*. The one who chose 10 Hz and the centred VAF finds it clearly
# *higher*. All six had the same recordings. To make sense of this, we need to see the whole range
# of answers.

# %% [markdown] point="A multiverse analysis tries every combination of choices"
# ## Every combination of choices
#
# Each choice, such as the filter or the definition of VAF, has a list of options. One option from
# every list makes a **specification**, which is one complete analysis. The baseline, which we would
# have reported alone, is just one of them.
#
# All the specifications together form the **grid**, and analysing them all is also called a
# **multiverse analysis**.

# %% [markdown]
# There are eight choices:
#
# - The [low-pass cut-off](envelopes.ipynb) sets how smooth the linear envelope is.
# - Amplitude normalisation gives each muscle a maximum of 1, or a variance of 1.
# - The repetitions are *concatenated*, which lays them end to end, or *averaged* into one.
# - All of the repetitions are used, or a few that are drawn at random.
# - All of the muscles are used, or a subset that is the same for everyone.
# - The [solver](nmf.ipynb) is the algorithm that finds the synergies.
# - The [VAF](quickstart.ipynb) is uncentred, or centred on the grand mean of the matrix or on each
#   channel's (muscle's) mean.
# - The [rank rule](rank.ipynb) reads the number of synergies from the curve of VAF, by a threshold,
#   by where the curve becomes a straight line, or by its elbow.

# %% [markdown] tags=["lesson"]
# An option that changes nothing would count the same analysis twice. For example, "5 cycles" is the
# same as "all" if nobody has more than five. So we work out what each option amounts to in these
# data.

# %%
longest = max(len(repetitions) for repetitions in prepared.cycles.values())
muscle_sets = requested.muscle_sets(prepared.channels, seed)
is_raw = "emg" in prepared.example.kinds.values()
amounts_to = {
    "lowpass_hz": lambda hz: hz if is_raw else "already smoothed",
    "cycles": lambda way: way if longest > 1 else "only one",
    "n_cycles": lambda n: longest if n == "all" else min(longest, int(n)),
    "muscles": lambda option: tuple(muscle_sets[option]),
}

# %% [markdown] tags=["lesson"]
# Where several options amount to the same, we keep the first. In our simulation all of them stay.

# %%
choices = requested
for name, meaning in amounts_to.items():
    distinct = {}
    for option in requested.lists[name]:
        distinct.setdefault(meaning(option), option)
    choices = replace(choices, **{name: list(distinct.values())})
varied = [name for name in names if len(choices.lists[name]) > 1]

# %% tags=["hide-input"]
for choice, kept in choices.lists.items():
    if idle := listing(option for option in requested.lists[choice] if option not in kept):
        show.left_out(f"{choice} = {idle}", "in these data it would repeat another option.")
plural = f"{next(iter(prepared.cycles.values())).noun}s"
rows = ["Low-pass cut-off", "Scaling", "Cycles", "Number of cycles", "Muscles", "Solver"]
rows += ["VAF definition", "Rank rule"]
plainer = {"Scaling": "Normalisation", "Cycles": f"Handling of {plural}"}
plainer |= {"Number of cycles": f"Number of {plural}"}
titles = {name: plainer.get(row, row) for name, row in zip(names, rows, strict=True)}
spelt = {name: [str(x).removesuffix(".0") for x in choices.lists[name]] for name in names}
options = [(first, ", ".join(rest) or "–") for first, *rest in spelt.values()]
subsets = [
    f"The muscle set '{option}' is {listing(muscle_sets[option], most=64)}."
    for option in choices.muscles
    if option != "all"
]
show.table(
    pd.DataFrame(options, pd.Index(rows, name="choice"), ["baseline", "alternatives"]),
    "choices",
    " ".join([f"These choices make {count(len(choices), 'specification')}.", *subsets]),
    labels={"choice": plainer | {rows[0]: f"{rows[0]} (Hz)"}},
)

# %% [markdown]
# Under each specification we record four results for each participant: the number of synergies;
# VAF₁, the VAF of a single synergy; the dynamic motor control (DMC) index, which rescales VAF₁
# against the reference group; and the cosine similarity of their muscle weights to their own
# baseline weights. For that similarity, both sets of weights are put in the baseline's
# normalisation and compared over the muscles that they share.

# %% [markdown] tags=["lesson"]
# `vary_choices` runs the loop, which takes a minute or so. It returns a row for each participant
# under each specification. `summarise_choices` adds the index, and makes a second table with one
# row for each specification, of which the baseline is the first.

# %%
people = analysis.vary_choices(prepared, choices, n_restarts=n_restarts, seed=seed)
people, specifications = analysis.summarise_choices(people, reference)
baseline = specifications.iloc[0]

# %% tags=["hide-input"]
level = f"whose VAF reached {vaf_threshold:g}"
gain = f"to which one more synergy added at most {min_gain:g} of VAF"
rules = {
    "threshold": f"the lowest rank {level}",
    "gain": f"the lowest rank {gain}",
    "threshold_or_gain": f"the lowest rank {level}, or {gain}",
    "line": "the lowest rank from which the VAF curve was straight (mean squared residual at most "
    "0.0001, up to three quarters of the channels)",
    "elbow": "the rank at which the VAF curve lay highest above the line joining its ends",
}
drawn = "all of them" if baseline.n_cycles == "all" else f"at most {baseline.n_cycles}, at random"
show.step(
    methods=f"In the baseline analysis, each participant's {plural} ({drawn}) were "
    f"{baseline.cycles} before amplitude normalisation, with the muscle set '{baseline.muscles}'. "
    f"Non-negative matrix factorisation (solver '{baseline.solver}'; the best of "
    f"{count(n_restarts, 'random start')}, seed {seed}; until five iterations changed the loss by "
    "under 0.00001, or for 2000) was run at each rank up to the number of channels, or 12. The "
    f"definition of VAF was '{baseline.vaf}', and the number of synergies was "
    f"{rules[baseline.rule]}. The DMC index was 100 + 10 × (reference mean − VAF₁) / reference "
    f"sample SD, with '{reference}' as the reference group."
)
tried = "; ".join(f"{titles[name]}: {', '.join(spelt[name])}" for name in varied)
repeated = f"We repeated the analysis under all {len(choices)} combinations of these choices."
sentences = [f"{repeated} {tried}."] if varied else []
sentences += [f"The rule '{name}' took {rules[name]}." for name in choices.rule[1:]]
show.step(methods=" ".join(sentences + subsets))

# %% [markdown] tags=["lesson"]
# Our six analyses are among those rows. To find them, we need a way to hold some choices at their
# baseline options while the rest vary.


# %%
def holding(table, fixed):
    """Return the rows in which the choices in `fixed` are as at the baseline."""
    return table[(table[fixed] == baseline[fixed]).all(axis=1)]


# %% tags=["lesson"]
fixed = ["scaling", "cycles", "n_cycles", "muscles", "solver", "rule"]
six = holding(specifications, fixed).query("vaf != 'grand_mean'")
print("By hand:", by_hand["difference"].to_numpy().round(1))
print("synlib: ", six["dmc_difference"].to_numpy().round(1))

# %% [markdown] tags=["lesson"]
# The two agree. Before we compare the groups, let us see how far the choices move the results of
# all twenty participants together.

# %%
axes = {"n_synergies": "Number of synergies", "vaf1": "VAF₁"}
axes["similarity"] = "Cosine similarity\nto the baseline"
bands = specifications["vaf"].str.replace("_", " ")
swarms = plot.swarms(specifications.assign(vaf=bands), "vaf", axes)
swarms

# %% tags=["hide-input"]
show.table(specifications, "specifications", None)
show.table(people, "people", None)
show.figure(
    swarms,
    "spread",
    "Each point is the mean of all the participants under one specification. There is a band for "
    "each definition of VAF. The files specifications.csv and people.csv hold every value.",
    alt="The number of synergies, VAF₁ and similarity of weights, scattered over specifications.",
    point="Choices move the number of synergies and VAF₁, but hardly the weights",
)
least, most = specifications[list(axes)].min(), specifications[list(axes)].max()
show.step(
    finding=f"Over {count(len(choices), 'specification')}, the same {len(prepared.cycles)} "
    f"participants have on average from {least.n_synergies:.1f} to {most.n_synergies:.1f} "
    f"synergies (baseline {baseline.n_synergies:.1f}), and a VAF₁ from {least.vaf1:z.2f} to "
    f"{most.vaf1:z.2f} (baseline {baseline.vaf1:z.2f}). The mean cosine similarity of their muscle "
    f"weights to the baseline's is at worst {least.similarity:.2f}.",
    n_specifications=len(choices),
)
for column, fault in {
    "rule_met": "no number of synergies met the rule, and the highest was taken",
    "converged": "the fit had not converged within its limit on iterations",
}.items():
    if n := (~people[column]).sum():
        show.text(f"In {n} of {len(people)} analyses of a participant, {fault}.")

# %% [markdown] tags=["lesson"]
# Everyone has four synergies, yet the mean number runs from about three to four. VAF₁ depends on
# its definition far more than on anything else. The muscle weights are the most robust result: on
# average they stay close to the baseline's, whatever we choose. Bear in mind that only synergies
# with a partner are compared, so the similarity cannot see one that has gone missing.

# %% [markdown] point="A specification curve shows every analysis at once"
# ## The specification curve
#
# Each specification gives one estimate of the **group difference**: the mean of everyone else minus
# the mean of the reference group. A **specification curve** shows all of these estimates at once.
#
# - Its upper panel sorts them from lowest to highest, each with its 95% confidence interval.
# - Its lower panel marks, directly under each estimate, the options that produced it.

# %% [markdown]
# A confidence interval can lie below zero, include zero or lie above it. We say that two
# specifications reach the same conclusion if they are alike in this respect.


# %%
def conclusions(table, measure):
    """Say what each specification concludes about the group difference."""
    is_clear = [table[f"{measure}_high"] < 0, table[f"{measure}_low"] > 0]
    words = np.select(is_clear, ["lower", "higher"], "not clearly different")
    return pd.Series(words, table.index)


# %% [markdown] tags=["lesson"]
# The plot needs a label for each choice, in which `{}` stands for the option.

# %%
noun = next(iter(prepared.cycles.values())).noun
labels = {
    "lowpass_hz": "low-pass {} Hz",
    "scaling": "normalisation: {}",
    "cycles": noun + "s {}",
    "n_cycles": "{} " + noun + "s",
}
labels |= {"muscles": "muscles: {}", "solver": "solver: {}"}
labels |= {"vaf": "VAF: {}", "rule": "rule: {}"}

# %% [markdown] tags=["lesson"]
# The DMC index does not depend on the rank rule, so we hold that at the baseline's.

# %%
one_rule, figure = holding(specifications, ["rule"]), None
if can_compare:
    marks = {name: labels[name] for name in varied if name != "rule"}
    figure = plot.specification_curve(one_rule, "dmc", marks, "Difference in DMC index")
figure

# %% tags=["hide-input"]
others = [f"'{group}'" for group in prepared.study.groups if group not in (reference, "ungrouped")]


def report(drawing, table, measure, words, note, point=""):
    """Caption a curve, and say how many specifications agree with the baseline."""
    show.figure(
        drawing,
        f"curve_{measure}",
        f"Above: the difference in {words}, {listing(others)} minus '{reference}', with 95% "
        "confidence intervals, coloured by where they lie. Below: the options behind each "
        f"estimate. {note}",
        alt="A rising curve of estimates with confidence intervals, above rows of marks.",
        point=point,
    )
    verdicts, estimates = conclusions(table, measure), table[f"{measure}_difference"]
    agrees = verdicts == verdicts.iloc[0]
    numbers = [baseline[f"{measure}_{part}"] for part in ("difference", "low", "high")]
    numbers += [estimates.min(), estimates.max()]
    size, low, high, lowest, highest = (f"{x:z.1f}".replace("-", "−") for x in numbers)
    tally = listing(f"{verdict} in {n}" for verdict, n in verdicts.value_counts().items())
    finding = (
        f"In the baseline analysis, {words} is {verdicts.iloc[0]} in {listing(others)} compared "
        f"with '{reference}' (difference {size}; 95% confidence interval {low} to {high}). Of "
        f"{count(len(table), 'specification')}, {agrees.mean():.0%} reach that conclusion, and "
        f"the estimates run from {lowest} to {highest}."
    )
    if not agrees.all():
        parts = [(name, *part) for name in varied for part in (~agrees).groupby(table[name])]
        name, option, differs = max(parts, key=lambda part: part[2].mean())
        label = labels[name].format(str(option).removesuffix(".0").replace("_", " "))
        finding += f" It is {tally}. Of the {len(differs)} specifications with '{label}', "
        finding += f"{differs.sum()} reach another conclusion than the baseline, which is the "
        finding += "largest share for any option."
    show.step(finding=finding, **{f"{measure}_agreement": agrees.mean()})


if can_compare:
    note = "Ten points are one standard deviation of the reference group, which is taken as known."
    report(
        figure,
        one_rule,
        "dmc",
        "the DMC index",
        f"{note} The index needs no rank rule.",
        point="The definition of VAF decides the sign of the group difference",
    )
    show.step(
        methods=f"With the participant as the unit, {listing(others)} "
        f"{'were pooled and' if others[1:] else 'was'} compared with the reference group by "
        "Welch's 95% confidence interval."
    )
    if ungrouped := list(group_of.index[group_of == "ungrouped"]):
        show.left_out(f"{listing(ungrouped)}, from the group difference", "they have no group.")
else:
    why = "it needs two or more participants outside the reference group."
    show.left_out("The group difference", why)

# %% [markdown] tags=["lesson"]
# Read the lower panel one row at a time. If a row's marks are spread from left to right, that
# option makes little difference. If they gather at one end, it moves the result. Here the rows for
# the VAF stand out. With the uncentred VAF, nearly every analysis finds the patients' index lower.
# Our baseline (the diamond) is one of the three that just miss. With either centred VAF, the
# estimate changes sign.
#
# When one choice matters this much, find out why. Here are the three sums of squares of the
# baseline analysis, as a ratio of the patients' mean to the controls'.

# %% tags=["lesson"]
sums = pd.DataFrame([sums_of_squares(x.matrix) for x in prepared.cycles.values()])
ratios = sums[~is_reference].mean() / sums[is_reference].mean()
print(ratios.round(2).to_string())

# %% tags=["lesson", "hide-input"]
soleus = np.array([x.select(["SOL"]).data.mean(axis=(0, 1)) for x in prepared.cycles.values()])
means = {
    "control": soleus[is_reference].mean(axis=0),
    "patient": soleus[~is_reference].mean(axis=0),
}
means = pd.DataFrame(means, pd.Index(np.linspace(0, 100, soleus.shape[1]), name="% of gait cycle"))
show.figure(
    plot.lines(
        {"About zero": means, "About its own mean": means - means.mean()}, "Soleus envelope"
    ),
    "centring",
    "Each group's mean envelope of the soleus, as the two definitions of VAF see it. Left: the "
    "patients' longer burst adds activity. Right: centring takes much of that away again, by "
    "lowering their whole curve.",
    alt="Two panels, each with a narrower and a wider burst. After centring, the wider lies lower.",
    point="Longer bursts add activity, and centring takes much of it away",
)

# %% [markdown] tags=["lesson"]
# One synergy leaves a larger error in the patients. But their longer bursts also raise the mean
# level of every envelope, so the uncentred sum of squares grows *more* than the error does, and
# VAF₁ rises. Centring removes that mean level. The sum that remains grows *less* than the error,
# and VAF₁ falls. An index built on a centred VAF is therefore a different measure under the same
# name.
#
# Now for the number of synergies, in which we know that the groups do not differ.

# %%
number_curve = None
if can_compare:
    marks = {name: labels[name] for name in varied}
    axis = "Difference in number of synergies"
    number_curve = plot.specification_curve(specifications, "n_synergies", marks, axis)
number_curve

# %% tags=["hide-input"]
if can_compare:
    note = "A confidence interval has no width if the number does not vary within either group."
    report(number_curve, specifications, "n_synergies", "the number of synergies", note)
    if "elbow" in choices.rule and len({*choices.vaf} - {"variance", "channel_variance"}) > 1:
        show.text(
            "One kind of duplicate remains here. Centring only rescales and shifts the "
            "curve of VAF, which leaves its elbow where it was. Each result of the elbow rule is "
            "therefore counted once for each of the uncentred, grand-mean and channel-mean VAFs."
        )

# %% [markdown] tags=["lesson"]
# Every confidence interval includes zero, which is the right answer. Along most of the flat part of
# the curve, all twenty participants get the same number of synergies.

# %% [markdown]
# ## Which choices matter?
#
# To put a number on the importance of a choice, we can use an analysis of variance. Take one
# result, such as the mean number of synergies, and one choice, such as the rank rule.
#
# Replace each specification's result by the mean of all those that use the same rule. The variance
# of these means, as a fraction of the original variance, is that choice's **share of the variance**
# (statisticians call it η², eta squared).
#
# The grid holds every combination once, so the shares do not overlap. What is left over comes from
# **interactions**, in which the effect of one choice depends on another.


# %%
def share_of_variance(result, choice):
    values = specifications[result]
    if values.isna().any() or not values.std() > 1e-9:
        return np.nan  # there is no variation to explain
    means = values.groupby(specifications[choice]).transform("mean")
    return means.var() / values.var()


# %% [markdown] tags=["lesson"]
# We do this for three means over all the participants, and for the two group differences.

# %%
results = ["n_synergies", "vaf1", "similarity"]
if can_compare:
    results += ["n_synergies_difference", "dmc_difference"]
shares = pd.DataFrame(index=varied)
for result in results:
    shares[result] = [share_of_variance(result, choice) for choice in varied]
shares.loc["together"] = 1 - shares.sum(min_count=1)  # the interactions

# %% tags=["hide-input"]
headings = {"n_synergies": "number of synergies", "vaf1": "VAF₁", "similarity": "cosine similarity"}
headings |= {"n_synergies_difference": "difference in number"}
headings |= {"dmc_difference": "difference in index"}
titles["together"] = "Interactions"
if varied:
    dash = " A dash marks a result that does not vary." if shares.isna().any(axis=None) else ""
    show.figure(
        plot.grid(shares.rename(index=titles, columns=headings), ".0%"),
        "shares",
        "The share of each result's variance over the specifications that each choice explains. "
        "The first three results are means over participants, and any others are group "
        f"differences.{dash}",
        alt="A shaded table with a row for each choice and a column for each result.",
        point="Different results owe their variance to different choices",
    )
    show.table(shares.rename_axis("choice"), "shares", None)
    leaders = shares.dropna(axis=1).idxmax().to_dict()
    largest = "; ".join(
        f"for the {headings[result]}, {titles[choice].lower().replace('vaf', 'VAF')} "
        f"({shares.loc[choice, result]:.0%})"
        for result, choice in leaders.items()
    )
    finding = f"These explain the most variance over the specifications: {largest}."
    show.step(finding=finding if largest else "No result varies.", leading_choice=leaders)
else:
    show.left_out("The shares of the variance", "there is only one specification.")

# %% [markdown] tags=["lesson"]
# Different results depend on different choices. The number of synergies follows the set of muscles,
# the rank rule and the interactions. The group difference in the index follows the definition of
# VAF, and hardly anything else.
#
# A share depends on the options that were listed. Our smaller set of muscles happens to lack the
# tibialis anterior (TA), the main muscle of one synergy, and another set might have mattered less.
# A share is also relative. The cosine similarity barely moves, so even its largest share is a share
# of very little.

# %% [markdown]
# ## Is the index more robust than the number of synergies?
#
# @collimore2021 recommend the DMC index partly because the filter and the rank rule sway it less
# than they sway the number of synergies. The two measures have different units, so we compare them
# by two statistics that have none.
#
# - The **SD ratio** is the standard deviation (SD) of one participant's value over the
#   specifications, divided by the SD between participants within one specification. At 1, changing
#   the analysis matters as much as changing the participant, so lower is better.
# - **Spearman's correlation** between the participants' values under a specification and at the
#   baseline says whether they stay in the same order. We take its median, and higher is better.
#
# The index is always measured from the reference group's mean, which removes any shift that
# everyone shares. To be fair, we measure the number of synergies from that mean too.


# %%
def robustness(table, measure):
    values = table[measure].to_numpy(float).reshape(-1, len(is_reference))
    values = values - values[:, is_reference].mean(axis=1, keepdims=True)
    within = values.var(axis=0, ddof=1).mean()  # each column is a participant
    between = values.var(axis=1, ddof=1).mean()  # each row is a specification
    correlations = pd.DataFrame(values.T).corr("spearman").iloc[1:, 0]
    sd_ratio = np.sqrt(within / between) if between else np.nan
    return sd_ratio, correlations.dropna().median()


# %% [markdown]
# Where the grid allows, we ask twice: once with every choice varied, and once with the definition
# of VAF and the rank rule held at the baseline's, so that only the signal processing varies.

# %%
scopes = {"every choice": []} if varied else {}  # each with the choices that it holds
if {*varied} & {"vaf", "rule"} and {*varied} - {"vaf", "rule"}:
    scopes["processing alone"] = ["vaf", "rule"]

# %% [markdown] tags=["lesson"]
# For each measure, we also note how many of those specifications agree with the baseline about the
# groups. The index is the same under every rank rule, so we count it under the baseline's rule
# only.

# %%
robust = {}
for scope, fixed in scopes.items():
    for title, measure in {"DMC index": "dmc", "count": "n_synergies"}.items():
        repeats = measure == "dmc" and varied != ["rule"]  # the rules repeat the index
        held = fixed or (["rule"] if repeats else [])
        verdicts = conclusions(holding(specifications, held), measure)
        agreement = (verdicts == verdicts.iloc[0]).mean() if can_compare else np.nan
        robust[scope, title] = *robustness(holding(people, held), measure), agreement


# %% tags=["hide-input"]
def comparison(scope):
    (ratio, rho, _), (other_ratio, other_rho, _) = (
        robust[scope, "DMC index"],
        robust[scope, "count"],
    )
    if np.isnan(other_ratio):
        return f"With {scope} varied, the number of synergies never differs between participants."
    ahead, details = [ratio < other_ratio], f"SD ratio {ratio:.2f} against {other_ratio:.2f}"
    if np.isfinite(other_rho):
        ahead.append(rho > other_rho)
        details += f", correlation {rho:.2f} against {other_rho:.2f}".replace("-", "−")
    partly = " by only one of the two statistics" if any(ahead) and not all(ahead) else ""
    return (
        f"With {scope} varied, a participant's index is {'more' if any(ahead) else 'no more'} "
        f"robust than their number of synergies{partly} ({details})."
    )


if robust:
    columns = {"movement": "SD ratio", "order": "ρ", "same_conclusion": "agree"}
    steadiness = pd.DataFrame(robust, list(columns)).T.rename_axis(["varying", "measure"])
    show.table(
        steadiness,
        "steadiness",
        "How robust each measure is. Spearman's correlation, ρ, leaves out any specification in "
        "which everyone has the same value. The last column is the share of specifications that "
        "agree with the baseline about the groups. The file calls these three columns movement, "
        "order and same_conclusion.",
        formats={"movement": ".2f", "order": ".2f", "same_conclusion": ".0%"},
        headings=columns | {"varying": "what varies"},
        labels={"measure": {"count": "number of synergies"}},
    )
    ratios_of_sds = steadiness.loc["every choice", "movement"]
    show.step(finding=" ".join(map(comparison, scopes)), movement=ratios_of_sds)
else:
    show.left_out("The robustness of the two measures", "there is only one specification.")

# %% [markdown] tags=["lesson"]
# When the rank rule and the definition of VAF are held fixed, the index is the more robust: a
# participant's index moves much less than their number of synergies, and the participants keep more
# of their order. When every choice varies, most of that lead is gone, because centring turns the
# index into another measure. This simulation is hard on the number of synergies, though. Everyone
# really has four, so there is no true order for it to keep.
#
# The last column shows how a percentage can mislead. With the processing alone varied, hardly any
# specification agrees with the baseline about the index, but only because the baseline just missed
# a difference that the rest find. Always look at the curve itself.
#
# ## How it goes wrong
#
# With so many results to hand, it is tempting to report the best one. To see the danger, we need
# groups that truly do not differ. So we split the ten controls into two groups of five, in all 126
# possible ways, and test each split under every specification. The index is a rescaling of VAF₁, so
# a test of either gives the same p-value.

# %% tags=["lesson"]
vaf1 = holding(people, ["rule"])["vaf1"].to_numpy().reshape(len(one_rule), -1)
controls = vaf1[:, is_reference]  # specifications × participants
p_values = []
for four in combinations(range(1, 10), 4):
    in_first = np.isin(range(10), [0, *four])  # the first control and four others
    first, second = controls[:, in_first], controls[:, ~in_first]
    p_values.append(stats.ttest_ind(first, second, axis=1, equal_var=False).pvalue)

# %% [markdown] tags=["lesson"]
# Every significant result here is a **false positive**. Imagine an analyst who starts at the
# baseline, and works through the grid until something is significant. How often do they succeed?

# %% tags=["lesson"]
is_significant = np.array(p_values) < 0.05  # splits × specifications
false_positive_rate = (is_significant.cumsum(axis=1) > 0).mean(axis=0)
print(f"The baseline alone: {false_positive_rate[0]:.0%} of the splits")
print(f"Any of {len(one_rule)} specifications: {false_positive_rate[-1]:.0%}")

# %% [markdown] tags=["lesson"]
# The rate climbs with the number of specifications that the analyst is willing to try.

# %% tags=["lesson"]
n_tried = pd.RangeIndex(1, len(one_rule) + 1, name="Number of specifications tried")
rates = pd.DataFrame({"rate": 100 * false_positive_rate}, n_tried)
climb = plot.lines(rates, "False positives (% of splits)", level=5)
climb

# %% tags=["lesson", "hide-input"]
show.figure(
    climb,
    "false_positives",
    "The chance of finding a difference between two groups that do not differ. The dotted line is "
    "the 5% that a single test promises.",
    alt="A line that starts near 5% and climbs in steps as more specifications are tried.",
    point="The more analyses you try, the more false positives you find",
)

# %% [markdown] tags=["lesson"]
# The baseline alone is wrong about as often as it should be. An analyst who is free to choose has a
# "finding" in almost a third of the splits.

# %% [markdown] point="Choose the analysis before you see its result" tags=["lesson"]
# Choosing an analysis for its result is called **p-hacking**, and it need not be deliberate: it is
# enough to keep adjusting the filter until the result looks right.
#
# The remedy is to name the baseline and the lists of options before you see any result, and to
# report the whole specification curve.

# %% [markdown]
# ## A checklist for reporting
#
# Because these choices matter, a reader needs all of the following to repeat a synergy analysis.
# The methods paragraph below covers each point for this run.

# %% [markdown] point="Report the recordings, and how they were prepared"
# 1. **Participants and task:** how many, in which groups and conditions.
# 2. **Muscles:** which, and at what sampling rate.
# 3. **Filters:** every cut-off, the order, and what was done at the ends and with negative values.
# 4. **Time normalisation:** how the repetitions were cut, to how many points, and whether they were
#    averaged.
# 5. **Exclusions:** the rules, and what they removed.
# 6. **Amplitude normalisation:** what each muscle was divided by, and over which data.

# %% [markdown] point="Report the model, the statistics, and all else that you tried"
# 7. **Factorisation:** the solver, its random starts, its stopping rule and the seed.
# 8. **VAF:** which definition.
# 9. **Number of synergies:** the numbers tried, and the rule with its thresholds.
# 10. **Statistics:** the unit of analysis, the test and the reference group.
# 11. **Sensitivity:** every other option that was tried.
# 12. **Software:** its versions.

# %% [markdown]
# Only you can add what no file records: where the electrodes were, which amplifier was used, and
# what the participants were asked to do.

# %% [markdown] tags=["lesson"]
# ## With real data
#
# Real EMG seldom has a sharp corner in its curve of VAF, so expect the number of synergies to range
# far more widely than it did here, and the muscle weights to move more. There is also no true
# answer by which to judge the specifications. The real-data page under this chapter asks whether
# children walk with simpler coordination than adults. As you read it, look for the rows of marks
# that gather at one end of each curve.
#
# ## Summary
#
# - The number of synergies and VAF₁ belong to the analysis as much as to the participant. Do not
#   compare them between studies that made different choices.
# - Analysing two groups alike does not make their difference safe. Here its sign survived every
#   filter, normalisation and choice of strides and muscles, but not a change in the definition of
#   VAF.
# - Name the baseline before you look, and report the specification curve beside it. Picking the
#   best specification afterwards multiplies the false positives.
# - The percentage of specifications that agree is not a p-value. They all reuse the same
#   participants, and the percentage depends on which options you listed.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
packages = [f"{package} {version(package)}" for package in ("synlib", "numpy", "scipy")]
show.step(methods=f"We used {listing(packages)}.")
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** You add the cut-off 6 Hz, the normalisation `none` and the solver `mu` to the
# default lists. How many specifications are there now? The definition of VAF and the rank rule need
# no new factorisation. How many times as much fitting is there to do?

# %% [markdown] tags=["lesson", "solution"]
# The first six lists give 4 × 3 × 2 × 2 × 2 × 2 = 192 combinations to fit, where there were 48, so
# there is four times the work. Three definitions of VAF and three rules read each in nine ways,
# which makes 1,728 specifications. Grids grow by multiplication, so add only options that you would
# really defend.

# %% tags=["lesson", "solution"]
longer = replace(choices, lowpass_hz="4,6,10,20", scaling="max,variance,none")
len(replace(longer, solver="hals,mu"))

# %% [markdown] tags=["lesson"]
# **2. In code.** A whole curve can be given one honest p-value. Write `median_t(first, second)`,
# which takes two arrays of specifications × participants, and returns the median over the
# specifications of Welch's $t$ for `first` minus `second`. Apply it to the patients and controls in
# those rows of `vaf1` that use the uncentred VAF. Then shuffle the group labels 500 times. How
# often is the median as far from zero as the real one?


# %% tags=["lesson", "exercise"]
def median_t(first, second):
    return ...


# %% tags=["lesson", "solution"]
def median_t(first, second):
    return np.median(stats.ttest_ind(first, second, axis=1, equal_var=False).statistic)


uncentred, rng = vaf1[one_rule["vaf"] == "uncentred"], np.random.default_rng(seed)
labellings = [is_reference] + [rng.permutation(is_reference) for _ in range(500)]
t = np.array([median_t(uncentred[:, ~mask], uncentred[:, mask]) for mask in labellings])
print(f"Median t = {t[0]:.2f}, p = {np.mean(np.abs(t) >= abs(t[0])):.3f}")

# %% [markdown] tags=["lesson", "solution"]
# Few shuffles reach the real value, so these specifications together are evidence of a difference.
# Each shuffle uses the same labels under every specification, which allows for their being alike.
# Like any test, this one is valid only if its specifications were chosen beforehand.

# %% tags=["lesson", "check"]
spread = np.array([[-1, 0, 1]] * 3)
check(
    "Three specifications of three against three",
    lambda: median_t(spread + np.array([[1], [2], [9]]), spread),
    2 * 1.5**0.5,
    within=1e-6,
    mistakes={
        "that is the mean of the three t values. Take their median.": 4 * 1.5**0.5,
        "that is second minus first. Swap them.": -2 * 1.5**0.5,
        "that is the median difference. Divide each by its standard error.": 2,
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Is every specification here reasonable? Choose those that you would defend to a
# reviewer, say why, and see what they conclude about the index. The table `one_rule` has a row for
# each.

# %% tags=["lesson", "solution"]
defended = holding(one_rule, ["vaf", "n_cycles", "muscles"])
print(conclusions(defended, "dmc").value_counts().to_string())

# %% [markdown] tags=["lesson", "solution"]
# Here is one answer. The index is defined on the uncentred VAF, so the centred ones measure
# something else. And throwing away strides or muscles is no rival analysis: it asks what a
# laboratory with less data would have found. Most of the specifications that remain find the true
# difference. So poor specifications can bury a sound result, just as many near-copies of the
# baseline can make a weak one look firm. But we pruned this grid after we had seen the curve. In a
# real study, fix the lists in advance, and give a reason for each option.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **A group difference is significant in 95% of 400 specifications. What follows?**
#
# - There is a 95% chance that the effect is real in the population.
#   - No. All 400 use the same participants, so a fluke of sampling could be in all of them.
# - In these participants, the result hardly depends on those choices.
#   - Yes. That is all that the grid can show, and it is worth showing.
# - The result has been replicated 380 times.
#   - No. A replication needs new participants.
#
# **Your baseline just misses a difference, and most other specifications find it. What do you
# report?**
#
# - The baseline's result, with the whole curve beside it.
#   - Right. Readers then see both the test that you planned and how much your choices matter.
# - A specification that finds it, since most of them agree with that one.
#   - No. A test that is picked for its result no longer has the error rate that it claims.
# - That the groups do not differ.
#   - No. A confidence interval that includes zero may include large differences too, as ours does.

# %% [markdown] tags=["lesson", "needs", "needs-reference"]
# ## Rerun it
#
# This chapter needs a study folder with the same muscles in everyone, and a reference group of at
# least two participants. Everyone else who has a group is compared with it. Each list is a
# parameter, with the baseline first.
#
# ```bash
# synlib run sensitivity --data my_study -p reference_group control
# ```
#
# The default grid is kept small, with one solver and two starts. To widen it, lengthen the lists
# and use more cores. If a run is interrupted, the same command picks up its finished fits.
#
# ```bash
# synlib run sensitivity --data my_study -p reference_group control --jobs 8 -p lowpass_hz "4,6,10,20" -p solver "hals,mu" -p n_restarts 10 -p muscles "all,TA+SOL+VL+BF"
# ```
#
# [More cores, or a cluster](../../book/cluster.md) has the details, and [Your own
# data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @steegen2016: It proposes the multiverse analysis. Its example comes from psychology, and shows
#   how reasonable choices in preparing the data can decide a result before any test is made.
# - @simonsohn2020: It introduces the specification curve, and a joint test of all the
#   specifications, like that of our second exercise. Of three published findings, it shows one to
#   be robust, one weak and one not robust at all.
# - @delgiudice2021: It warns that a grid full of poorly justified options can hide a real effect,
#   and offers a way to decide which choices are truly arbitrary. Read it before you write your own
#   lists.
# - @steele2013: It looks closely at one of our eight choices. Subsets of muscles are drawn from a
#   model of the arm, and the synergies that are found depend on how many muscles are kept, and on
#   which.
