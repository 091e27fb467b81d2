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
# Between raw EMG and a p-value lie a filter, a scaling, a number of cycles, a set of muscles, a
# solver, a definition of the variance accounted for (VAF) and a rule for the rank. A paper reports
# one path through them. A **sensitivity analysis** takes many paths, and asks how many arrive at
# the same conclusion.

# %% [markdown] tags=["lesson"]
# Earlier chapters changed one choice at a time. But choices interact, and nobody can say which
# combination is the right one. A finding that holds under all the reasonable ones does not depend
# on who did the analysis. A finding that holds under only a few is at least partly about the
# analysis.
#
# We simulate ten controls and ten patients. The patients' bursts last 20% longer, and everyone has
# four synergies. So there is a real difference to find, and it is *not* in the number of synergies.
#
# By the end you can:
#
# - run a study under hundreds of combinations of choices, and read a specification curve;
# - say which choices matter most, and to which result;
# - report a synergy analysis so that someone else could repeat it.
#
# **You need** the chapters on [the rank](rank.ipynb) and [the DMC index](dmc.ipynb).
# **Time:** 35 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a study folder or data set; None simulates 10 controls and 10 patients
rate_hz: float | None = None  # the sampling rate of a file that gives none
reference_group: str | None = None  # the group that the rest are compared with; needed if several
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: str = "4,10,20"  # cut-offs to try; in every list, the first is the baseline
scaling: str = "max,variance"  # of max, variance and none
cycles: str = "concatenated,averaged"  # one or both
n_cycles: str = "all,5"  # all, or the most to draw at random from each person
muscles: str = "all,75%"  # all, a number or percentage drawn at random, or names as in TA+SOL+VL
solver: str = "hals"  # of hals, mu, mu_kl, als, als_step, als_ridge and sparse
vaf: str = "uncentred,grand_mean,channel_mean"  # also variance and channel_variance
rule: str = "threshold_or_gain,line,elbow"  # rules for the rank; also threshold and gain
vaf_threshold: float = 0.9  # for the rules that have a threshold
min_gain: float = 0.05  # for the rules that have a gain
n_restarts: int = 2  # random starts at each rank
seed: int = 0  # for the simulation, the cycles and muscles drawn, and the random starts

# %% tags=["hide-input"]
from dataclasses import replace
from importlib.metadata import version
from itertools import combinations

import numpy as np
import pandas as pd

import synlib
from synlib import analysis, datasets, plot, signals
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

if data is None:
    design = [datasets.Group("control", 10), datasets.Group("patient", 10, width=1.2)]
    study = datasets.simulate_cohort(design, n_strides=20, seed=seed)
    reference_group = reference_group or "control"
else:
    study = datasets.load(data, rate_hz)

# %% [markdown]
# ## The choices
#
# Each choice is a list of entries to try. One entry from every list makes a **specification**,
# which is one complete analysis, and all the specifications together are the **grid**. The first
# entries make the **baseline**: the analysis that we would have reported. By default it follows
# @collimore2021.
#
# Earlier chapters explain [the filter and the scaling](envelopes.ipynb), [the solvers](nmf.ipynb),
# [the definitions of VAF](quickstart.ipynb) and [the rules for the rank](rank.ipynb). A person's
# cycles are either *concatenated*, which lays them end to end, or *averaged* into one. A smaller
# number of cycles or set of muscles is drawn at random, once. The quality checks run only at the
# baseline, so every specification starts from the same people and cycles.

# %%
choices = analysis.Choices(
    lowpass_hz=lowpass_hz,
    scaling=scaling,
    cycles=cycles,
    n_cycles=n_cycles,
    muscles=muscles,
    solver=solver,
    vaf=vaf,
    rule=rule,
    vaf_threshold=vaf_threshold,
    min_gain=min_gain,
)

# %% tags=["hide-input"]
recipe = analysis.Recipe.from_parameters(
    globals(),
    lowpass_hz=choices.lowpass_hz[0],
    scaling=choices.scaling[0],
    n_cycles=None,
    pick="random",  # the grid draws its cycles at random
    rms_window_s=None,  # the grid varies the low-pass that it would replace
    reference_condition=None,  # the grid scales the very matrix that it fits
)
prepared = analysis.prepare(study, recipe)
reference = analysis.Reference.of(prepared, reference_group).group
show.data(prepared)

# %% tags=["hide-input"]
# An entry that changes nothing in these data would only repeat other analyses, and be counted
# twice.
most, sets = max(map(len, prepared.cycles.values())), choices.muscle_sets(prepared.channels, seed)
effects = {
    "lowpass_hz": lambda hz: hz * ("emg" in prepared.example.kinds.values()),
    "cycles": lambda way: way * (most > 1),
    "n_cycles": lambda n: most if n == "all" else min(most, int(n)),
    "muscles": lambda entry: tuple(sets[entry]),
}
for name, effect in effects.items():
    entries = choices.lists[name]
    outcomes = [effect(entry) for entry in entries]
    kept = [entry for i, entry in enumerate(entries) if outcomes[i] not in outcomes[:i]]
    if idle := [e for e in entries if e not in kept]:
        show.left_out(f"{name} = {listing(idle)}", "in these data it would repeat another entry.")
        choices = replace(choices, **{name: kept})

# %% tags=["hide-input"]
titles = {
    "lowpass_hz": ("Low-pass cut-off", "low-pass {} Hz"),
    "scaling": ("Scaling", "scaling: {}"),
    "cycles": ("Cycles", "cycles {}"),
    "n_cycles": ("Number of cycles", "{} cycles"),
    "muscles": ("Muscles", "muscles: {}"),
    "solver": ("Solver", "solver: {}"),
    "vaf": ("VAF definition", "VAF: {}"),
    "rule": ("Rank rule", "rule: {}"),
}
spelt = {n: [str(e).removesuffix(".0") for e in own] for n, own in choices.lists.items()}
varied = [name for name, own in spelt.items() if len(own) > 1]
subsets = " ".join(
    f"The set '{m}' is {listing(sets[m], most=64)}." for m in choices.muscles if m != "all"
)
n_matrices = len(choices) // len(choices.vaf) // len(choices.rule)
show.table(
    pd.DataFrame(
        [(titles[n][0], own[0], ", ".join(own[1:]) or "–") for n, own in spelt.items()],
        columns=["choice", "baseline", "alternatives"],
    ),
    "choices",
    f"These choices make {count(len(choices), 'specification')}. The last two need no new fit, so "
    f"each person needs {count(n_matrices, 'sweep')}, in which every rank is fitted. {subsets}",
)

# %% [markdown]
# For each specification and person we record four things: the number of synergies, or **count** for
# short; VAF₁, the VAF of one synergy; the dynamic motor control (DMC) index, against the reference
# group under the same specification; and the cosine of the weights to that person's baseline
# weights. For the cosine, both sets are put in the baseline's scaling and compared over the muscles
# that both have. Synergies that find no partner are left out of it.

# %%
people = analysis.vary_choices(prepared, choices, n_restarts=n_restarts, seed=seed)
people, specifications = analysis.summarise_choices(people, reference)
baseline = specifications.iloc[0]

# %% [markdown] tags=["lesson"]
# Those calls are only a loop around steps that you know. Here is one of their results by hand: the
# first person's VAF₁ about the grand mean, from averaged cycles that were smoothed at 10 Hz.

# %% tags=["lesson"]
envelopes = prepared.redo(lowpass_hz=10, scaling="none")["P01"]
mean_cycle = synlib.Cycles([envelopes.data.mean(axis=0)], envelopes.channels, [1])
by_hand = synlib.sweep_ranks(signals.scale(mean_cycle, "max"), [1]).vaf("grand_mean")[1]
own = people.query("participant == 'P01' and lowpass_hz == 10 and scaling == 'max'")
row = own.query("cycles == 'averaged' and vaf == 'grand_mean'").iloc[0]
print(f"VAF₁ by hand {by_hand:.4f}; from synlib {row['vaf1']:.4f}")

# %% tags=["hide-input"]
show.table(specifications, "specifications", None)
show.table(people, "people", None)
measures = {
    "n_synergies": "Number of synergies",
    "vaf1": "VAF₁",
    "similarity": "Cosine to the baseline",
}
show.figure(
    plot.swarms(
        specifications.assign(vaf=specifications["vaf"].str.replace("_", " ")), "vaf", measures
    ),
    "spread",
    "A point is one specification's mean over all the people, in a band for each VAF definition. "
    "The files specifications.csv and people.csv hold every value.",
    alt="The number of synergies, VAF1 and similarity of weights, scattered over specifications.",
)

# %% tags=["hide-input"]
ends = specifications[list(measures)].agg(["min", "max"])
show.finding(
    f"Over {count(len(choices), 'specification')}, the same {len(prepared.cycles)} people have on "
    f"average from {ends['n_synergies']['min']:.1f} to {ends['n_synergies']['max']:.1f} synergies "
    f"(baseline {baseline['n_synergies']:.1f}), and a VAF₁ from {ends['vaf1']['min']:z.2f} to "
    f"{ends['vaf1']['max']:z.2f} (baseline {baseline['vaf1']:z.2f}). The mean cosine of their "
    f"weights to the baseline's is at worst {ends['similarity']['min']:.2f}.",
    n_specifications=len(choices),
)
for column, fault in {
    "rule_met": "no rank met the rule, and the highest was taken",
    "converged": "the fit had not settled at its cap on iterations",
}.items():
    if n := (~people[column]).sum():
        show.text(f"In {n} of {len(people)} analyses of a person, {fault}.")

# %% [markdown] tags=["lesson"]
# Everyone has four synergies, yet the mean count runs from about three to four. VAF₁ depends on its
# definition far more than on anything else. The weights are the sturdy part: on average they stay
# close to the baseline's, whatever we choose. Bear in mind that this cosine cannot see a synergy
# that has gone missing, and that real weights move more than simulated ones.

# %% [markdown]
# ## The specification curve
#
# The result of the study is a **group difference**: the mean of everyone else minus that of the
# reference group, with Welch's 95% confidence interval. Each specification gives one estimate of
# it. A **specification curve** sorts these estimates, and marks under each the entries that made
# it. A row of marks that gathers at one end belongs to an entry that moves the result.
#
# An interval can lie below zero, include zero or lie above it. We say that two specifications reach
# the **same conclusion** if their intervals do the same one of these three things.


# %%
def conclusions(table, measure):
    """Return −1 for an interval below zero, 1 for one above it, and 0 for one that includes it."""
    return 1 * (table[f"{measure}_low"] > 0) - 1 * (table[f"{measure}_high"] < 0)


def agrees(table, measure):
    found = conclusions(table, measure)
    return found == found.iloc[0]  # the first row is the baseline


# %% tags=["hide-input"]
group_of = prepared.study.participants.set_index("participant")["group"]
others = [g for g in prepared.study.groups if g not in (reference, "ungrouped")]
rest, compared = listing(f"'{g}'" for g in others), group_of.isin(others).sum() > 1
one_rule = specifications[specifications["rule"] == choices.rule[0]]


def draw_curve(table, measure, words, note=""):
    labels = {name: titles[name][1] for name in varied if table[name].nunique() > 1}
    show.figure(
        plot.specification_curve(table, measure, labels, f"Difference in {words}"),
        f"curve_{measure}",
        f"The difference in {words}, {rest} minus '{reference}', with 95% intervals. Colour "
        f"tells where an interval lies.{note}",
        alt="A rising curve of estimates with intervals, above a grid of marks for the choices.",
    )


def dissent(table, measure):
    """Name the entry under which the baseline's conclusion most often fails, if it ever does."""
    differs = ~agrees(table, measure)
    if not differs.any():
        return ""
    parts = {(name, entry): own for name in varied for entry, own in differs.groupby(table[name])}
    (name, entry), own = max(parts.items(), key=lambda part: part[1].mean())
    label = titles[name][1].format(str(entry).removesuffix(".0").replace("_", " "))
    return f" Other conclusions are commonest with '{label}' ({own.sum()} of {len(own)})."


# %% tags=["hide-input"]
def report(table, measure, words):
    """Say what the baseline concludes, and how many specifications agree with it."""
    found, estimates = conclusions(table, measure), table[f"{measure}_difference"]
    verdict = {-1: "lower", 0: "not clearly different", 1: "higher"}
    tally = listing(f"{verdict[v]} in {n}" for v, n in found.value_counts().items())
    numbers = [baseline[f"{measure}_{part}"] for part in ("difference", "low", "high")]
    size, low, high, least, greatest = (
        f"{x:z.1f}".replace("-", "−") for x in (*numbers, estimates.min(), estimates.max())
    )
    share = agrees(table, measure).mean()
    show.finding(
        f"At the baseline, {words} is {verdict[found.iloc[0]]} in {rest} against '{reference}' "
        f"({size}; 95% interval {low} to {high}). Of {count(len(table), 'specification')}, "
        f"{share:.0%} reach that conclusion. It is {tally}, with estimates from {least} to "
        f"{greatest}.{dissent(table, measure)}",
        **{f"{measure}_agreement": share},
    )


# %% tags=["hide-input"]
if compared:
    note = " Ten points are one SD of the reference under each specification, taken as known."
    if "rule" in varied:
        note += " The index needs no rank, so only one rank rule is drawn."
    draw_curve(one_rule, "dmc", "the DMC index", note)
    report(one_rule, "dmc", "the DMC index")
    if ungrouped := list(group_of.index[group_of == "ungrouped"]):
        show.left_out(f"{listing(ungrouped)}, from the group difference", "they have no group.")
else:
    show.left_out(
        "The group difference", "it needs two or more people outside the reference group."
    )

# %% [markdown] tags=["lesson"]
# Read the marks for the VAF. Under the uncentred one, nearly every analysis finds the patients'
# index lower, as it should with longer bursts. Our baseline is one of the few that just miss, so a
# single analysis would have reported no clear difference.
#
# Under the two centred VAFs the estimate **changes sign**, and in some specifications its whole
# interval lies above zero. Longer bursts make each envelope flatter: its mean level is higher, and
# it varies less about that level. The uncentred VAF gives one synergy credit for describing the
# level. A centred VAF gives none, and divides the error by the smaller variation that is left. An
# index built on a centred VAF is therefore another measure under the same name.

# %% tags=["hide-input"]
if compared:
    note = " Where nobody's count differs from their group's, the interval has no width."
    draw_curve(specifications, "n_synergies", "the number of synergies", note)
    report(specifications, "n_synergies", "the number of synergies")
    if "elbow" in choices.rule and len({*choices.vaf} - {"variance", "channel_variance"}) > 1:
        show.text(
            "These specifications are not all distinct. The uncentred, grand-mean and channel-mean "
            "VAFs only stretch and shift one curve, which leaves its elbow where it was. Each "
            "result of the elbow rule is therefore counted once for each of them."
        )

# %% [markdown] tags=["lesson"]
# The count shows no clear difference under any specification, and we planted none. In most of the
# long flat stretch, all twenty people get the same number. Real counts vary more between people,
# and their curve is less tidy.

# %% [markdown]
# ## Which choices matter?
#
# Take one result, such as the mean count, and one choice, such as the rank rule. Replace the result
# of each specification by the mean of all those that use the same rule. The variance of these
# means, as a fraction of the original variance, is that choice's **share**. The grid holds every
# combination once, so the shares do not overlap. What is left over comes from **interactions**, in
# which the effect of one choice depends on another.


# %%
def share_of(choice, result):
    y = specifications[result]
    if y.isna().any() or not y.std() > 1e-9:
        return np.nan  # there is no variation to share out
    return y.groupby(specifications[choice]).transform("mean").var() / y.var()


# %% tags=["hide-input"]
results = {"n_synergies": "count", "vaf1": "VAF₁", "similarity": "cosine"}
if compared:
    results |= {
        "n_synergies_difference": "difference in count",
        "dmc_difference": "difference in index",
    }
named = {name: title for name, (title, _) in titles.items()} | {"together": "Interactions"}
if varied:
    explained = pd.DataFrame({r: {c: share_of(c, r) for c in varied} for r in results})
    explained.loc["together"] = 1 - explained.sum(min_count=1)
    show.figure(
        plot.grid(explained.rename(index=named, columns=results), ".0%"),
        "shares",
        "The share of each result's variance over the specifications that each choice explains. "
        "The first three results are means over people, and any others are group differences."
        + " A dash marks a result that does not vary."
        * int(explained.isna().any(axis=None)),
        alt="A shaded table with a row for each choice and a column for each result.",
    )
    show.table(explained.rename_axis("choice"), "shares", None)
    leaders = {result: own.idxmax() for result, own in explained.dropna(axis=1).items()}
    said = "; ".join(
        f"for the {results[result]}, {named[choice].lower().replace('vaf', 'VAF')} "
        f"({explained.loc[choice, result]:.0%})"
        for result, choice in leaders.items()
    )
    words = f"These have the largest shares: {said}." if said else "No result varies."
    show.finding(words, leading_choice=leaders)
else:
    show.left_out("The shares of the choices", "there is only one specification.")

# %% [markdown] tags=["lesson"]
# Different results hang on different choices. The count follows the muscles, the rank rule and
# their interactions with other choices. The difference in the index follows the VAF definition, and
# hardly anything else.
#
# A share depends on the entries that were listed. Our smaller set of muscles happens to lack the
# tibialis anterior, the main muscle of one synergy, and another draw might have mattered less. A
# share is also relative. Where a result barely moves, as the cosine and the difference in count do
# here, even the largest share is a share of very little.

# %% [markdown]
# ## Is the index steadier than the count?
#
# @collimore2021 recommend the DMC index partly because filters and the rule for the rank do not
# sway it as they sway the number of synergies. The two have different units, so we compare them by
# two numbers that have none.
#
# - **Movement** is the standard deviation (SD) of one person's value over the specifications,
#   divided by the SD between people within one specification. Lower is steadier.
# - **Order** is Spearman's correlation between people's values under a specification and at the
#   baseline, as a median over the specifications. Higher is steadier.
#
# The index has a head start. It is always measured from the reference group's mean, which removes
# any shift that everyone shares. To be fair, we measure the count from that mean too.


# %%
def steadiness(people, measure):
    values = people[measure].to_numpy(float).reshape(-1, len(in_reference))  # a column a person
    values = values - values[:, in_reference].mean(axis=1, keepdims=True)
    moved, apart = values.var(axis=0, ddof=1).mean(), values.var(axis=1, ddof=1).mean()
    order = pd.DataFrame(values.T).corr("spearman").iloc[1:, 0].dropna().median()
    return {"movement": np.sqrt(moved / apart) if apart else np.nan, "order": order}


in_reference = people.drop_duplicates("participant")["group"].to_numpy() == reference

# %% [markdown]
# We ask twice: once with every choice varied, and once with the VAF definition and the rank rule
# held at the baseline's, so that only the processing of the signals varies.

# %% tags=["hide-input"]
scopes = {"every choice": []} if varied else {}  # each with the choices that it holds fixed
if 1 < n_matrices < len(choices):
    scopes["processing alone"] = ["vaf", "rule"]


def holding(table, fixed):
    return table[(table[fixed] == baseline[fixed]).all(axis=1)]


steady = {}
for scope, fixed in scopes.items():
    for name, measure in {"DMC index": "dmc", "count": "n_synergies"}.items():
        # The rank rules would only repeat the index, unless nothing else varies.
        held = [*{*fixed, "rule"}] if measure == "dmc" and varied != ["rule"] else fixed
        same = agrees(holding(specifications, held), measure).mean() if compared else np.nan
        steady[scope, name] = steadiness(holding(people, held), measure) | {"same_conclusion": same}


# %% tags=["hide-input"]
def verdict(scope):
    index, counted = steady.loc[scope, "DMC index"], steady.loc[scope, "count"]
    if np.isnan(counted["movement"]):
        return f"With {scope} varied, all counts are equal, so the two cannot be compared."
    ahead = [index["movement"] < counted["movement"]]
    details = f"movement {index['movement']:.2f} against {counted['movement']:.2f}"
    if np.isfinite(counted["order"]):
        ahead.append(index["order"] > counted["order"])
        details += f", order {index['order']:.2f} against {counted['order']:.2f}".replace("-", "−")
    how = "steadier" if any(ahead) else "no steadier"
    partly = " by only one of the two numbers" if any(ahead) and not all(ahead) else ""
    return f"With {scope} varied, a person's index is {how} than their count{partly} ({details})."


# %% tags=["hide-input"]
if steady:
    steady = pd.DataFrame(steady).T.rename_axis(["varying", "measure"])
    show.table(
        steady,
        "steadiness",
        "How steady each measure is. Order leaves out any specification in which everyone has the "
        "same count. The last column is the share of specifications that reach the baseline's "
        "conclusion about the groups.",
        formats={"movement": ".2f", "order": ".2f", "same_conclusion": ".0%"},
        headings={"varying": "what varies", "same_conclusion": "same conclusion"},
    )
    show.finding(" ".join(map(verdict, scopes)), movement=steady.loc["every choice", "movement"])
else:
    show.left_out("The comparison of index and count", "there is only one specification.")

# %% [markdown] tags=["lesson"]
# With the processing alone varied, the claim holds: a person's index moves much less than their
# count, and people keep more of their order. With every choice varied, most of that lead is gone,
# because the centred VAFs turn the index into another measure. This simulation is hard on the
# count, though. Everyone really has four synergies, so there is no true order for it to keep.
#
# The last column shows how agreement can mislead. The count's conclusion never changes, because it
# never finds anything. With the processing alone varied, the index hardly ever agrees with its
# baseline, because the baseline just missed a difference that the rest find. Look at the curve, and
# not only at the percentage.
#
# ## Summary
#
# - The number of synergies and VAF₁ belong to the analysis as much as to the person. Do not compare
#   them between studies that chose differently.
# - Analysing two groups alike does not make their difference safe. Here its sign survived every
#   filter, scaling and choice of cycles and muscles, but not a change in the definition of VAF.
# - Name the baseline before you look, and report the curve beside it. Picking the best
#   specification afterwards turns this tool into a way of finding flukes.
# - The percentage that agree is not a p-value. The specifications reuse the same people, and the
#   percentage depends on which ones you listed.

# %% [markdown]
# ## A checklist for reporting
#
# A reader needs all of the following to repeat a synergy analysis. The methods paragraph below
# answers each point for this run.
#
# 1. **People and task:** how many, in which groups and conditions.
# 2. **Muscles:** which, and at what sampling rate.
# 3. **Filters:** every cut-off, the order, and what was done at the ends and with negative values.
# 4. **Cycles:** how they were cut, to how many points, and whether they were averaged.
# 5. **Exclusions:** the rules, and what they removed.
# 6. **Scaling:** each muscle's divisor, and over which data it was taken.
# 7. **Factorisation:** the solver, its starts, its stopping rule and the seed.
# 8. **VAF:** which definition.
# 9. **Rank:** the ranks tried, and the rule with its thresholds.
# 10. **Statistics:** the unit, the test, and the reference group.
# 11. **Sensitivity:** which other choices were tried, all of them.
# 12. **Software:** its versions.
#
# Only you can add what no file records: where the electrodes were, the amplifier, and what people
# were asked to do.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
first = {name: own[0] for name, own in spelt.items()}
level, gain = f"with a VAF of {vaf_threshold:g}", f"to which one more added at most {min_gain:g}"
rules = {
    "threshold": f"the lowest rank {level}",
    "gain": f"the lowest rank {gain}",
    "threshold_or_gain": f"the lowest rank {level}, or {gain}",
    "line": "the lowest rank from which the VAF curve was straight (mean squared residual at most "
    "0.0001, up to three quarters of the channels)",
    "elbow": "the rank highest above the line joining the VAF curve's ends",
}
sizes = listing(f"{n} in '{g}'" for g, n in group_of.value_counts(sort=False).items())
drawn = (
    "all of them" if first["n_cycles"] == "all" else f"at most {first['n_cycles']} drawn at random"
)
tried = "; ".join(f"{titles[name][0]}: {', '.join(spelt[name])}" for name in varied)

# %% tags=["hide-input"]
steps = [step.replace(", end to end", "") for step in prepared.steps.values()]
steps += [
    f"The groups were {sizes}. At the baseline, each person's cycles ({drawn}) were "
    f"{first['cycles']} before scaling, with the muscle set '{first['muscles']}'. {subsets}",
    f"Non-negative matrix factorisation (solver '{first['solver']}'; the best of "
    f"{count(n_restarts, 'random start')}, seed {seed}; until five iterations changed the loss by "
    "under 0.00001, or for 2000) was run at each rank up to the number of channels, or 12. The VAF "
    f"was the '{first['vaf']}' one. The number of synergies was {rules[first['rule']]}. The DMC "
    f"index was 100 + 10 (reference mean − VAF₁) / reference sample SD, with '{reference}' as the "
    "reference.",
]

# %% tags=["hide-input"]
if compared:
    steps += [
        f"With the person as the unit, {rest} {'were pooled and' if others[1:] else 'was'} "
        "compared with the reference by Welch's 95% interval."
    ]
if varied:
    steps += [
        f"The analysis was repeated under all {len(choices)} combinations of these choices. "
        f"{tried}."
    ]
    steps += [f"The rule '{name}' took {rules[name]}." for name in choices.rule[1:]]
packages = [f"{name} {version(name)}" for name in ("synlib", "numpy", "scipy")]
show.methods(
    " ".join(filter(None, [*(step.strip() for step in steps), f"We used {listing(packages)}."]))
)

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** You add the cut-off 6 Hz, the scaling `none` and the solver `mu` to the default
# lists. How many specifications are there now? How many sweeps of the ranks does each person need?

# %% [markdown] tags=["lesson", "solution"]
# The first six lists give 4 × 3 × 2 × 2 × 2 × 2 = 192 matrices and solvers, each with one sweep.
# Three VAF definitions and three rules read every sweep in nine ways: 1,728 specifications, for
# four times the fitting. Grids grow by multiplication, so add only choices that you would really
# defend.

# %% tags=["lesson", "solution"]
len(replace(choices, lowpass_hz="4,6,10,20", scaling="max,variance,none", solver="hals,mu"))

# %% [markdown] tags=["lesson"]
# **2. In code.** How easily does the grid find something in nothing? The folded cell splits the ten
# controls into two groups of five in all 126 possible ways. It keeps the limits of the difference
# in the index as `lows` and `highs`, with a row for each split and a column for each specification.
# Write `alarm_rate(low, high)`, which returns the fraction of rows in which *at least one* interval
# excludes zero. Apply it to the baseline alone, which is the first column, and then to the whole
# grid.

# %% tags=["lesson", "hide-input"]
controls, lows, highs = holding(people, ["rule"]).query("group == 'control'"), [], []
leader, *the_rest = controls["participant"].unique()
for four in combinations(the_rest, 4):
    sides = np.where(controls["participant"].isin([leader, *four]), "a", "b")
    _, split = analysis.summarise_choices(controls.assign(group=sides), "a")
    lows.append(split["dmc_low"])
    highs.append(split["dmc_high"])
lows, highs = np.array(lows), np.array(highs)


# %% tags=["lesson", "exercise"]
def alarm_rate(low, high):
    # low and high are arrays of splits × specifications
    return ...


# %% tags=["lesson", "solution"]
def alarm_rate(low, high):
    excludes_zero = (low > 0) | (high < 0)
    return excludes_zero.any(axis=1).mean()


print(f"The baseline alone: {alarm_rate(lows[:, :1], highs[:, :1]):.0%}")
print(f"Any of {lows.shape[1]} specifications: {alarm_rate(lows, highs):.0%}")

# %% [markdown] tags=["lesson", "solution"]
# The baseline errs about as often as a 95% interval should. Anyone who is free to choose among all
# the specifications has a "finding" several times as often, although nothing divides these groups.
# That is why the baseline must be named first.

# %% tags=["lesson", "check"]
middles = np.array([[2, 3, 0], [0, -2, 0], [0, 0, 0], [-3, 0, 0], [0, 0, 0]])
check(
    "Five splits under three specifications",
    lambda: alarm_rate(middles - 1, middles + 1),
    3 / 5,
    mistakes={
        "that is the fraction of all the intervals. Count each row once.": 4 / 15,
        "that is the fraction of the columns. Look along each row.": 2 / 3,
        "that counts only the intervals above zero. Those below it exclude zero too.": 1 / 5,
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Is every specification here reasonable? Choose those that you would defend to a
# reviewer, say why, and see what they conclude about the index. The table `one_rule` has a row for
# each.

# %% tags=["lesson", "solution"]
defended = one_rule.query("vaf == 'uncentred' and n_cycles == 'all' and muscles == 'all'")
print(f"The index is lower in {np.sum(conclusions(defended, 'dmc') < 0)} of {len(defended)}")

# %% [markdown] tags=["lesson", "solution"]
# Here is one answer. The index is defined on the uncentred VAF, so the centred ones measure
# something else. And throwing away cycles or muscles that you have is no rival analysis: it asks
# what a laboratory with less data would have found. Most of those that remain find the planted
# difference. So poor specifications can bury a sound result, just as many near-copies of the
# baseline can make a weak one look firm. But we pruned this grid after we had seen the curve. In a
# real study, fix the lists in advance, and give a reason for each entry.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **A group difference is significant in 95% of 400 specifications. What follows?**
#
# - There is a 95% chance that the effect is real in the population.
#   - No. All 400 use the same people, so a fluke of sampling could be in all of them.
# - In these people, the result hardly depends on those choices.
#   - Yes. That is all that the grid can show, and it is worth showing.
# - The result has been replicated 380 times.
#   - No. A replication needs new people.
#
# **Your baseline just misses a difference, and most other specifications find it. What do you
# report?**
#
# - The baseline's result, with the whole curve beside it.
#   - Right. Readers then see both the test that you planned and how much it hangs on your choices.
# - A specification that finds it, since most of them agree with that one.
#   - No. A test that is picked for its result no longer has the error rate that it claims.
# - That the groups do not differ.
#   - No. An interval that includes zero may include large differences too, as ours does.

# %% [markdown] tags=["lesson", "needs", "needs-reference"]
# ## Rerun it
#
# This chapter needs a study folder with the same muscles in everyone, and a reference group of at
# least two people. Everyone else who has a group is compared with it. Each list is a parameter,
# with the baseline first.
#
# ```bash
# synlib run sensitivity --data my_study -p reference_group control
# ```
#
# The default grid is kept small, with one solver and two starts. To widen it, lengthen the lists
# and use more cores. If a run is interrupted, the same command picks up its finished fits.
#
# ```bash
# synlib run sensitivity --data my_study -p reference_group control --jobs 8 \
#     -p lowpass_hz 4,6,10,20 -p solver hals,mu -p n_restarts 10 -p muscles all,TA+SOL+VL+BF
# ```
#
# [More cores, or a cluster](../../book/cluster.md) has the details, and [Your own
# data](../../book/your-data.md) describes the files.
