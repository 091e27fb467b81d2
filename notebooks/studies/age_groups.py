# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Telling age from synergies
#
# @maghsoudi2020 report that the size of three synergies' activations tells a person's age group.
# This is their whole analysis. Beside their way of validating it we put two stricter ones, and then
# set their claims beside what this run finds.

# %% [markdown] tags=["lesson"]
# The authors recorded the brachioradialis (BRD), flexor carpi (FC), triceps (TRI) and biceps (BI)
# in 18 women, six each aged 15–20, 25–30 and 35–40. There were six *activities*: rest, and five
# held efforts. A classifier placed 77.7% of the women in the right group from synergies, and at
# most 50% from the muscles themselves. Guessing gives 33%.
#
# We do not have their recordings, so we simulate the same design. We plant an effect of our own
# choosing. Everyone **co-contracts**, which is to tense muscles that the task does not need. They
# do so to 15% of the effort in the youngest group, 25% in the next and 35% in the oldest. Later we
# take the effect away, and see what is left. **A simulation cannot confirm or refute the paper.**
# It can show what the procedure does when the truth is known.
#
# By the end you can:
#
# - turn synergies into features, and cross-validate a nearest-neighbour classifier by person;
# - spot where a choice has seen the test data, and move it inside the training fold;
# - test a whole procedure by permutation.
#
# **You need** [the chapter on comparing](../methods/comparing.ipynb), and the surrogates of [the
# chapter on the rank](../methods/rank.ipynb).
# **Time:** 50 minutes, and 25 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a study folder or data set; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
condition: str | None = None  # the activities, with commas between; None takes all
cycle_event: str | None = None  # the label that starts a cycle; needed if there are several
seconds: float = 5  # how much of the start of each trial or cycle to use
highpass_hz: float = 50  # the band's lower edge
band_top_hz: float | None = 150  # its upper edge; None leaves the high-pass alone
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
scaling: str = "none"  # "none" as in the paper, "max" or "variance"
n_synergies: int | None = None  # None takes the paper's 3, or fewer if there are few channels
n_windows: int = 10  # equal parts of each trial or cycle
n_selected: int = 3  # how many pairs of an activity and a synergy the classifier gets
n_folds: int = 10  # folds of people
n_repeats: int = 10  # how often the folds are dealt afresh
n_permutations: int = 200  # shuffles of the group labels
n_restarts: int = 3  # random starts of each fit
seed: int = 0  # for the simulation, starts, order of clustering, folds and shuffles

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from sklearn.neighbors import KNeighborsClassifier

import synlib
from synlib import analysis, datasets, models, plot, signals
from synlib.core.errors import require_count, require_positive
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing, p_value

require_positive("seconds", seconds)
require_count("n_windows", n_windows)
require_count("n_selected", n_selected)
require_count("n_repeats", n_repeats)
require_count("n_permutations", n_permutations)
require_count("n_folds", n_folds, least=2)
paper = datasets.reported("maghsoudi2020")
study = datasets.simulate_efforts(seed=seed) if data is None else datasets.load(data, rate_hz)

# %% [markdown]
# ## From raw EMG to three synergies
#
# The paper keeps the first 5 s of each effort, filters it to 50–150 Hz and rectifies it. It does
# **not** smooth the result into an envelope, and does not scale the muscles. Each activity of each
# person is factorised on its own, by non-negative matrix factorisation (NMF). Where an activity has
# several trials or cycles, we put them end to end.

# %% tags=["hide-input"]
recipe = analysis.Recipe.from_parameters(
    globals(),
    condition=condition or "all",
    lowpass_hz=4,  # the paper factorises rectified EMG, with no smoothing or resampling
    rms_window_s=None,  # the paper factorises rectified EMG, with no smoothing or resampling
    resample_hz=None,  # the paper factorises rectified EMG, with no smoothing or resampling
    n_points=None,  # the paper factorises rectified EMG, with no smoothing or resampling
    phase_event=None,  # the paper factorises rectified EMG, with no smoothing or resampling
)
prepared = analysis.prepare(study, recipe)
activities, done = prepared.study.conditions, {p: c.conditions for p, c in prepared.cycles.items()}
called = {activity: activity or "the task" for activity in activities}
lacking = {a: [p for p in done if a not in done[p]] for a in activities}
gaps = "; ".join(f"{called[a]} is missing in {listing(own)}" for a, own in lacking.items() if own)
incomplete = [p for p in done if len(set(done[p])) < len(activities)]
if len(incomplete) == len(done):
    raise synlib.InputError(
        f"{study.name}: nobody has a usable trial of every activity ({gaps}).\n"
        "Name those that people share, as: -p condition FIRST,SECOND"
    )

# %% tags=["hide-input"]
if incomplete:
    for person in incomplete:
        study = study.exclude("they lack a usable trial of some activity", participant=person)
    prepared = analysis.prepare(study, recipe)
show.data(prepared)
if incomplete:
    why = f"everyone needs every activity, and {gaps}. Naming fewer in condition would keep them."
    show.left_out(listing(incomplete), why)
channels, start_of = prepared.channels, partial(signals.excerpt, start_s=0, stop_s=seconds)


# %% tags=["hide-input"]
def rectified(prepared, person):
    """Return a person's trials of each activity, as arrays of channels × samples."""
    trials = {}
    for activity, trial in prepared.recordings(person):
        trial, raw = start_of(trial), [[trial.kinds[name] == "emg"] for name in trial.channels]
        x = np.where(raw, recipe.filtered(trial).data, trial.data) if np.any(raw) else trial.data
        trials.setdefault(activity, []).append(abs(x) / prepared.cycles[person].divisors[:, None])
    return trials


emg = {person: rectified(prepared, person) for person in prepared.cycles}

# %% tags=["hide-input"]
shortest = min(x.shape[1] for own in emg.values() for trials in own.values() for x in trials)
if shortest < n_windows:
    raise synlib.InputError(
        f"{study.name}: a trial has {shortest} samples, too few for {n_windows} windows. "
        "Raise seconds, or lower n_windows."
    )
rank = min(3, len(channels) - 1) if n_synergies is None else n_synergies


# %%
def factorise(x, rank):
    table = pd.DataFrame(x, channels)
    return synlib.fit_nmf(table, rank, n_restarts=n_restarts, seed=seed, tol=1e-5)


matrices = {(a, p): np.hstack(emg[p][a]) for a in activities for p in emg}
fits = analysis.map_tasks(lambda x: factorise(x, rank), matrices, "Fitting")

# %% [markdown]
# The paper picks three synergies from two curves. One is the error, which we give as a root mean
# square (RMS). The other is a variance accounted for (VAF) that is taken for each channel about its
# own mean, and then averaged over channels. We add [surrogate data](../methods/rank.ipynb), in
# which each channel is rolled in time on its own, so that the muscles share no timing.


# %% tags=["hide-input"]
def curve(matrix_and_fit):
    """Return the error and both VAFs at each rank, for one matrix and for its surrogate."""
    (x, own), rows = matrix_and_fit, {}
    for source, values in {"data": x, "surrogate": analysis.shift_channels(x, seed=seed)}.items():
        for r in sorted({*range(1, min(len(channels), 4) + 1), rank}):
            fit = own if (source, r) == ("data", rank) else factorise(values, r)
            by_channel = models.vaf(values, fit.reconstruct(), "channel_variance")
            rows[source, r] = np.sqrt(max(0, 1 - fit.vaf)), fit.vaf, by_channel
    return pd.DataFrame(rows, ["error", "vaf", "vaf_channel_variance"]).T


curves = analysis.map_tasks(curve, {key: (x, fits[key]) for key, x in matrices.items()}, "Ranks")
curves = pd.concat(curves, names=["condition", "participant", "source", "rank"]).reset_index()
show.table(curves, "vaf", None)

# %% tags=["hide-input"]
line = curves["condition"].map(called).where(curves["source"] == "data", "surrogates")
means = curves.groupby(["rank", line])[["error", "vaf_channel_variance"]].mean()
in_order = [*called.values(), "surrogates"]
panels = {"RMS error ÷ RMS of the data": "error", "VAF, channel by channel": "vaf_channel_variance"}
means = means.rename_axis(["Number of synergies", None])
tables = {title: means[column].unstack()[in_order] for title, column in panels.items()}
show.figure(
    plot.lines(tables, "Fraction", mark=rank, truth="surrogates"),
    "rank",
    "After the paper's Figures 2 and 3: means over people. The band marks the rank in use.",
    alt="Error falls and VAF rises with the number of synergies, in each activity and in "
    "surrogates.",
)
chosen_rank = curves[curves["rank"] == rank].groupby("source")
at_rank, uncentred = chosen_rank["vaf_channel_variance"].mean(), chosen_rank["vaf"].mean()
show.finding(
    f"With {count(rank, 'synergy', 'synergies')} for {len(channels)} channels, the paper's VAF "
    f"averages {at_rank['data']:.2f}, and the usual uncentred VAF {uncentred['data']:.2f}. "
    f"Surrogates whose channels share nothing reach {at_rank['surrogate']:.2f} and "
    f"{uncentred['surrogate']:.2f}.",
    vaf_channel_variance=at_rank,
    vaf=uncentred,
)

# %% [markdown] tags=["lesson"]
# There is no elbow at three, though three were planted, and the surrogates do as well as the data.
# Unsmoothed EMG is mostly each muscle's own fast noise, and a steady effort changes little from one
# second to the next. So three synergies simply cover the three loudest of the four channels.
#
# The paper reports 98%. By its own formula we get far less, but the *uncentred* VAF of the very
# same fits is about that, in the surrogates too. Always ask which VAF is meant. The third exercise
# tries other explanations.

# %% [markdown]
# ## Which synergy is which?
#
# To compare people, "synergy 1" must mean the same thing in everyone. Within each activity, the
# paper uses [sequential clustering](../methods/comparing.ipynb): one person's synergies start the
# clusters, and each next person's are assigned to them one to one. The group labels play no part in
# that, so we do it once for everybody.


# %%
def cluster(fits, people):
    each = {a: {p: fits[a, p] for p in people} for a in activities}
    return {
        a: analysis.cluster_synergies(own, method="sequential", seed=seed)
        for a, own in each.items()
    }


clusters = cluster(fits, emg)

# %% tags=["hide-input"]
numbers = [f"synergy {j + 1}" for j in range(rank)]
within = pd.DataFrame({called[a]: c.within for a, c in clusters.items()}, numbers).T
if len(emg) > 1:
    shuffle = np.random.default_rng(seed).permutation
    scrambled = {key: replace(fit, weights=shuffle(fit.weights)) for key, fit in fits.items()}
    by_chance = np.mean([c.within for c in cluster(scrambled, emg).values()])
    show.figure(
        plot.dots(within, "Mean cosine between the members of a cluster"),
        "clusters",
        "After the paper's Figure 4. Clusters are numbered from the largest synergy down. "
        f"With each person's muscles shuffled before clustering, the mean is {by_chance:.2f}.",
        alt="A row of dots for each activity, one dot for each cluster's internal similarity.",
    )
    show.table(within.rename_axis("condition"), "clusters", None)

# %% [markdown] tags=["lesson"]
# The paper reads a cosine over 0.7 as high. But clustering puts like with like whatever it is
# given, and with only four muscles, shuffled ones reach about 0.7 too. The cosines near 1 do beat
# that. To see why, look at the clusters' centres in the biceps effort.

# %% tags=["lesson"]
pd.DataFrame(clusters["biceps"].centres, channels, numbers).round(2)

# %% [markdown] tags=["lesson"]
# Each "synergy" is one loud muscle. People agree on which muscles are loud in this effort, and that
# says little about how they coordinate them.

# %% [markdown]
# ## Features
#
# A **feature** is one number about a person that the classifier may use. Each activation is cut
# into windows, ten in the paper, and its RMS in each window is a feature. The channels get the same
# treatment, for comparison. The size of an activation depends on how its weights are scaled, which
# the paper does not state; ours have unit length.


# %%
def windowed(x, trials):
    """Return each row's RMS in each window, pooled over trials that lie end to end in x."""
    parts = np.split(x**2, np.cumsum([trial.shape[1] for trial in trials])[:-1], axis=1)
    powers = [[w.mean(axis=1) for w in np.array_split(part, n_windows, axis=1)] for part in parts]
    return np.sqrt(np.mean(powers, axis=0)).T


# %% tags=["hide-input"]
def measure(emg, fits, clusters):
    """Return people × activities × (synergies, then channels) × windows."""

    def stack(a, p):
        in_cluster_order = fits[a, p].activations[np.argsort(clusters[a].labels[p])]
        return np.vstack([in_cluster_order, np.hstack(emg[p][a])])

    return np.array([[windowed(stack(a, p), emg[p][a]) for a in activities] for p in emg])


rms = measure(emg, fits, clusters)

# %% tags=["hide-input"]
group_of = prepared.study.participants.set_index("participant")["group"][list(emg)]
signal_names = [*numbers, *channels]
index = pd.MultiIndex.from_product(
    [list(emg), activities, signal_names, range(1, n_windows + 1)],
    names=["participant", "condition", "signal", "window"],
)
long = pd.DataFrame({"rms": rms.ravel()}, index).reset_index()
long.insert(1, "group", long["participant"].map(group_of))
show.table(long, "features", None)
sizes = group_of.value_counts().drop("ungrouped", errors="ignore")
groups = [g for g in prepared.study.groups if sizes.get(g, 0) > 1]
order = [i for g in groups for i, p in enumerate(emg) if group_of[p] == g]
features, labels = rms[order].reshape(len(order), rms[0].size), group_of.to_numpy(str)[order]
testable = len(groups) > 1
if not testable:
    found = listing(f"{n} in '{g}'" for g, n in group_of.value_counts().items())
    why = f"they need two groups of at least two people, and there are {found}."
    show.left_out("The tests and the classification", why)
elif outside := [p for p in emg if group_of[p] not in groups]:
    why = "they have no group, or it has nobody else to learn it from."
    show.left_out(f"{listing(outside)}, from the tests and the classification", why)

# %% [markdown]
# ### Choosing among them
#
# The authors looked at all the features, and chose the window, and then the three pairs of an
# activity and a synergy, that best set the groups apart. They give no rule, so we need one. We use
# the **F ratio** of an analysis of variance, which is large when the groups' means lie far apart
# compared with the spread within groups. We take the window with the largest mean F, and then the
# pairs with the largest F in that window. As in the paper, the channels are taken from the window
# and the activities that the *synergies* chose.

# %%
place = np.arange(rms[0].size).reshape(rms[0].shape)  # each feature's column


def select(features, labels, kind):
    f = analysis.f_ratios(features, labels)[place[:, :rank]]  # activities × synergies × windows
    window = f.mean(axis=(0, 1)).argmax()
    best = np.argsort(-f[:, :, window], axis=None)[:n_selected]
    activity, synergy = np.unravel_index(best, f.shape[:2])
    chosen = {
        "synergies": place[activity, synergy, window],
        "channels": place[np.unique(activity), rank:, window].ravel(),
    }
    return chosen[kind] if kind in chosen else np.concatenate(list(chosen.values()))


# %% tags=["hide-input"]
window, picked, where = 0, [], "the first window"
if testable:
    columns = select(features, labels, "synergies")
    in_activity, in_synergy, in_window = np.unravel_index(columns, place.shape)
    window = in_window[0]
    picked, where = [activities[a] for a in sorted(set(in_activity))], f"window {window + 1}"
    choice = listing(
        f"{numbers[j]} in {called[activities[a]]}"
        for a, j in zip(in_activity, in_synergy, strict=True)
    )
    show.text(
        f"Of {place[:, :rank].size} synergy features, the rule takes {where}, and in it {choice}."
    )

# %% tags=["hide-input"]
everyone = long[long["window"] == window + 1]
seen = everyone[everyone["group"].isin(groups)] if testable else everyone
seen = seen.sort_values("group", key=lambda g: g.map(prepared.study.groups.index), kind="stable")
units = "RMS (recorded units)" if recipe.scaling == "none" else "RMS (scaled units)"
of_synergies = seen[
    seen["signal"].isin(numbers) & seen["condition"].isin([*picked, *activities][:12])
]
of_channels = seen[~seen["signal"].isin(numbers) & seen["condition"].isin(picked or activities[:3])]
for rows, name, figures in (
    (of_synergies, "synergies", "5–10"),
    (of_channels, "channels", "11–13"),
):
    show.figure(
        plot.group_panels(rows.replace({"condition": called}), "condition", "signal", "rms", units),
        f"rms_{name}",
        f"After the paper's Figures {figures}: the RMS of the {name} in {where}. A point is a "
        "person, and a bar the median."
        + " The file features.csv has every activity."
        * (rows["condition"].nunique() < len(activities)),
        alt=f"A panel for each activity, with each person's RMS of the {name}, coloured by group.",
    )

# %% tags=["hide-input"]
if testable:
    each = seen.groupby(["condition", "signal"], sort=False)
    tests = {key: analysis.pairwise_tests(rows, ["rms"], welch=False) for key, rows in each}
    tests = pd.concat(tests, names=["condition", "signal"]).droplevel(2)
    show.table(tests.drop(columns=["measure", "p_bonferroni"]), "t_tests", None)
    tested = tests.reset_index().query("signal in @numbers").replace({"condition": called})
    p_of_synergies = tested["p"].dropna()
    n_under, n_tests = (p_of_synergies < 0.05).sum(), len(p_of_synergies)
    tested["Synergy"] = tested["signal"].map(numbers.index) + 1
    show.figure(
        plot.p_value_grids(tested, "condition", "Synergy"),
        "t_tests",
        "After the lower halves of the paper's Figures 5–10: the p-value of Student's t-test for "
        f"each pair of groups in {where}. Those under 0.05 are shaded: {n_under} of {n_tests}, "
        "uncorrected, in a window that was chosen for its differences."
        + " Only three pairs are drawn."
        * (len(groups) > 3),
        alt="Tables of p-values for each activity and synergy, with those under 0.05 shaded.",
    )

# %% [markdown]
# ## Classification, two ways
#
# The classifier is **k nearest neighbours**: a person gets the commonest group among the k people
# whose features are closest, and we let the nearest of them break a tie. From here on, k is that
# number of neighbours, and not the rank.
#
# In **cross-validation**, people are dealt like cards into **folds**, ten in the paper. Each fold
# in turn is held out and classified from the other people, who are its *training* set. Each feature
# is first divided by its standard deviation (SD) in that set. We repeat all this for several random
# *deals*.
#
# The two procedures below differ in one thing only. **As published**, the features are chosen once,
# from everyone. In the **nested** procedure they are chosen afresh from each training set.

# %% tags=["hide-input"]
choosing = "Choose the window and synergies"
start, folds, judge = (
    "Filter, NMF, cluster, RMS",
    "Set one fold of people aside",
    "Classify that fold",
)
show.figure(
    plot.flow(
        {
            "As published": [start, choosing, folds, judge],
            "Nested": [start, folds, choosing, judge],
        },
        [choosing],
    ),
    "procedures",
    "After the paper's Figure 1. The coloured step reads the group labels. As published it reads "
    "everyone's; nested, it is repeated for each fold without the people to be classified.",
    alt="Two flow charts. Features are chosen before the split in one, and after it in the other.",
)


# %%
def classify(features, labels, kind, validation, k, n_repeats=1):
    votes = 1 + 0.5 ** np.arange(k) / 100  # a hair more for the nearer, which breaks ties
    knn = KNeighborsClassifier(k, weights=lambda distances: votes * np.ones_like(distances))
    folds = {"n_folds": n_folds, "n_repeats": n_repeats, "seed": seed}
    if validation == "as_published":
        return analysis.validate(knn, features[:, select(features, labels, kind)], labels, **folds)
    return analysis.validate(knn, features, labels, select=partial(select, kind=kind), **folds)


# %% [markdown] tags=["lesson"]
# Here is the nested procedure by hand, with one neighbour and one deal. The choice of features and
# their scale come from the training people alone.

# %% tags=["lesson"]
fold, right = analysis.person_folds(labels, n_folds, seed=seed), 0
for test in (fold == i for i in set(fold)):
    x = features[:, select(features[~test], labels[~test], "synergies")]
    x = x / x[~test].std(axis=0)
    nearest = np.linalg.norm(x[test, None] - x[~test], axis=2).argmin(axis=1)
    right += np.sum(labels[~test][nearest] == labels[test])
by_synlib = classify(features, labels, "synergies", "nested", k=1).accuracy
print(f"Accuracy by hand {right / len(labels):.3f}; synlib {by_synlib:.3f}")

# %% tags=["hide-input"]
kinds, validations, results = ("synergies", "channels", "both"), ("as_published", "nested"), {}
if testable:
    n_train = len(labels) - np.bincount(analysis.person_folds(labels, n_folds, seed=seed)).max()
    # With more neighbours than this, a person's own group would be outvoted whatever the features.
    most = min(n_train, len(groups) * (sizes[groups].max() - 1))
    ks = [k for k in (3, 4, 5) if k <= most] or [1]
    for key in product(kinds, validations, ks):
        results[key] = classify(features, labels, *key, n_repeats)
    k, used = ks[0], results["both", "nested", ks[0]].n_folds
    if len(ks) < 3:
        why = "the groups are too small to win a vote among so many." + " We use k = 1." * (k == 1)
        show.left_out(f"k = {listing(sorted({3, 4, 5} - set(ks)))}", why)
    if used == len(labels):
        show.text(f"With {used} people and n_folds at {n_folds}, each was left out alone, once.")

# %% tags=["hide-input"]
if testable:
    table = pd.DataFrame(
        [(*key, r.accuracy, r.accuracies.std(), r.precision) for key, r in results.items()],
        columns=["features", "validation", "k", "accuracy", "accuracy_sd", "precision"],
    )
    show.table(table, "classification", None)
    wide = table.assign(
        accuracy=[
            f"{a:.2f}" + f" ± {sd:.2f}" * (used < len(labels) and n_repeats > 1)
            for a, sd in table[["accuracy", "accuracy_sd"]].to_numpy()
        ]
    ).pivot(index=["features", "k"], columns="validation", values=["accuracy", "precision"])
    wide.columns = [f"{measure}, {way.replace('_', ' ')}" for measure, way in wide.columns]
    largest = sizes[groups].max() / len(labels)
    show.table(
        wide.loc[list(kinds)].infer_objects(),
        "accuracy",
        "After the paper's Tables 1–3. Accuracy is the share of people placed rightly, ± its SD "
        "over deals of the folds. Precision is the share right among those placed in a group, "
        f"averaged over groups. Always naming the largest group would score {largest:.2f}.",
        formats=dict.fromkeys(wide.columns, ".2f"),
    )

# %% tags=["hide-input"]
if testable:
    counts = pd.concat(
        {(kind, way): results[kind, way, k].confusion for kind in kinds for way in validations},
        names=["features", "validation"],
    )
    matrices_of = {
        kind: {way.replace("_", " "): results[kind, way, k].confusion for way in validations}
        for kind in kinds
    }
    show.figure(
        plot.confusions(matrices_of),
        "confusion",
        f"After the paper's Figures 14–16, with k = {k}. A row is a true group under one "
        "procedure, and shows the share of it that was placed in each group.",
        alt="Confusion matrices for the three sets of features, as published and nested.",
    )
    show.table(counts.stack().rename("count").to_frame(), "confusion", None)

# %% tags=["hide-input"]
if testable:
    accuracy = {
        way: {kind: results[kind, way, k].accuracy for kind in kinds} for way in validations
    }
    show.finding(
        f"From synergies, with k = {k}, the classifier places "
        f"{accuracy['as_published']['synergies']:.0%} of {len(labels)} people in the right one of "
        f"{len(groups)} groups as published, and {accuracy['nested']['synergies']:.0%} when the "
        "features are chosen without the people to be classified. "
        "Only the second estimates what new people would get. Nested, channels give "
        f"{accuracy['nested']['channels']:.0%} and both together {accuracy['nested']['both']:.0%}.",
        n_participants=len(labels),
        k=k,
        accuracy=accuracy,
    )

# %% [markdown] tags=["lesson"]
# As published, the synergies seem to carry a good deal. Nested, they do hardly better than a guess.
# The candidates and the classifier are the same in both; the difference is that the published
# procedure has peeked. It picked the three features that happen to suit these 18 people, including
# whoever is then "held out".
#
# As published, the synergies also beat the channels at two values of k out of three. Nested, they
# have no lead to speak of.

# %% [markdown]
# ## Better than chance?
#
# Guessing is not the yardstick for a procedure that picks the best of many features. A [permutation
# test](../methods/comparing.ipynb) finds the right one: shuffle the group labels among the people,
# run the *whole* procedure again, choice of features and all, and see how often it does as well.
# The features can be reused, since they were computed without the labels. Each run uses one deal of
# the folds.


# %%
def against_shuffles(features, labels, kind, validation):
    def procedure(shuffled):
        return classify(features, shuffled, kind, validation, k).accuracy

    return analysis.permutation_test(procedure, labels, n_permutations=n_permutations, seed=seed)


cases = [("synergies", "as_published"), *product(kinds, ["nested"])] if testable else []
shuffles = {case: against_shuffles(features, labels, *case) for case in cases}


# %% tags=["hide-input"]
def tabulate(tests, name, caption):
    rows = [(*case, k, t.observed, t.null.mean(), t.p) for case, t in tests.items()]
    columns = ["features", "validation", "k", "accuracy", "shuffled_mean", "p"]
    formats = {"accuracy": ".2f", "shuffled_mean": ".2f"}
    headings = {"shuffled_mean": "mean of shuffles"}
    show.table(
        pd.DataFrame(rows, columns=columns),
        name,
        caption,
        formats=formats,
        headings=headings,
        labels={"validation": {"as_published": "as published"}},
    )


if testable:
    drawn = {way.replace("_", " "): shuffles["synergies", way] for way in validations}
    show.figure(
        plot.histograms(
            {way: test.null for way, test in drawn.items()},
            "Accuracy from synergies",
            marks={way: test.observed for way, test in drawn.items()},
            bins=(np.arange(len(labels) + 2) - 0.5) / len(labels),
        ),
        "permutations",
        f"Accuracy under {n_permutations} shuffles of the labels. The lines mark the real labels.",
        alt="A histogram of accuracy under shuffled labels for each procedure.",
    )
    caption = (
        "The permutation tests. The accuracy is that of the first deal of the folds, so it can "
        "differ from the mean over deals above."
    )
    tabulate(shuffles, "permutations", caption)

# %% tags=["hide-input"]
if testable:
    nested, published = shuffles["synergies", "nested"], shuffles["synergies", "as_published"]
    show.finding(
        f"In one deal of the folds, the nested accuracy from synergies is {nested.observed:.0%}, "
        f"which {'beats' if nested.p < 0.05 else 'does not clearly beat'} shuffled labels "
        f"({p_value(nested.p)}); they average {nested.null.mean():.0%}. As published it is "
        f"{published.observed:.0%}, and shuffled labels average {published.null.mean():.0%} "
        f"({p_value(published.p)}).",
        permutation_p={way: shuffles["synergies", way].p for way in validations},
    )

# %% [markdown] tags=["lesson"]
# Shuffled labels hold no information, yet the published procedure scores well above a third on
# them. The nested one averages a little *under* a third, for a reason that the first exercise
# finds. Each procedure's real accuracy lies well within its own histogram. So this study has missed
# an effect that we know is there, which is what happens to modest effects in groups of six.
#
# Where would the paper's own figure fall?

# %% tags=["lesson"]
as_high = np.sum(published.null >= paper["accuracy"]["synergies"][3])
print(f"{as_high} of {n_permutations} shuffles reach 77.7% under the published procedure")

# %% [markdown] tags=["lesson"]
# Our rule for choosing, applied to features like ours, seldom gets that far by luck. The authors'
# own features and freedom of choice may have given luck more room, or less.
#
# ## The same people, with no effect of age
#
# Shuffling is one way to remove an effect. In a simulation there is a plainer one: do not plant it.
# Here are the same 18 people with the same co-contraction in every group, from raw EMG onwards.


# %% tags=["lesson"]
def simulate_features(age_effect, seed):
    emg = {}
    for trial in datasets.simulate_efforts(age_effect=age_effect, seed=seed).trials:
        x = abs(recipe.filtered(start_of(trial.load())).data)
        emg.setdefault(trial.participant, {})[trial.condition] = [x]
    fits = {(a, p): factorise(emg[p][a][0], rank) for a in activities for p in emg}
    return measure(emg, fits, cluster(fits, emg)).reshape(18, -1)


# %% tags=["lesson"]
alike = simulate_features(age_effect=0, seed=seed)
null = {
    ("synergies", way): against_shuffles(alike, labels, "synergies", way) for way in validations
}
tabulate(null, "no_effect", "The permutation tests in a cohort where age changes nothing.")

# %% [markdown] tags=["lesson"]
# Neither test finds anything, rightly. This cohort happens to score very low, which teaches
# something too: one accuracy from 18 people can land almost anywhere. To see what each procedure
# does as a rule, we simulate six new cohorts with no effect, the same six with ours, and the
# same with an effect four times as large.

# %% tags=["lesson"]
effects = {"none": 0, "as planted": 0.1, "strong": 0.4}
cases = {(name, i): (effect, seed + i) for name, effect in effects.items() for i in range(1, 7)}
simulated = analysis.map_tasks(lambda case: simulate_features(*case), cases, "Simulating")
cohorts = [
    (name, way, classify(x, labels, "synergies", way, k).accuracy)
    for ((name, _), x), way in product(simulated.items(), validations)
]

# %% tags=["lesson", "hide-input"]
cohorts = pd.DataFrame(cohorts, columns=["effect", "validation", "accuracy"])
show.figure(
    plot.swarms(
        cohorts.replace("as_published", "as published"),
        "effect",
        {"accuracy": "Accuracy from synergies"},
        hue="validation",
    ),
    "cohorts",
    "Accuracy in six simulated cohorts, at three sizes of the effect of age.",
    alt="Bands of points for no, planted and strong effects, with the published procedure "
    "further right.",
)
mean = cohorts.groupby(["effect", "validation"], sort=False)["accuracy"].mean().unstack(sort=False)
show.text(
    "The mean accuracy, as published and nested, is "
    + listing(f"{x.as_published:.0%} and {x.nested:.0%} ({x.Index})" for x in mean.itertuples())
    + "."
)

# %% [markdown] tags=["lesson"]
# With no effect, the nested procedure averages about chance, and the published one well above it.
# With a strong effect both find it. The gap between them is widest where there is nothing to find,
# though six cohorts measure it only roughly. Notice how far apart single cohorts lie.

# %% [markdown]
# ## The paper's claims
#
# Agreement below is not a reproduction, and disagreement is not a refutation, unless the people and
# the task are like the paper's: women aged 15 to 40, holding efforts with four arm muscles.

# %% tags=["hide-input"]
theirs = paper["accuracy"]


def shown(true, evidence):
    return show.verdict(true, evidence, otherwise="Not shown")


def versus(kind, rival):
    """Judge a lead of one kind of feature. Nested, it must beat chance and lead at every k."""
    leads = [results[kind, "nested", n].accuracy > results[rival, "nested", n].accuracy for n in ks]
    scores = listing(
        f"{own[kind]:.0%} against {own[rival]:.0%} {way.replace('_', ' ')}"
        for way, own in accuracy.items()
    )
    clear = all(leads) and shuffles[kind, "nested"].p < 0.05
    return shown(clear, f"{scores}, with no test of the gap")


# %% tags=["hide-input"]
n_alike = ((within > paper["within_cluster"]).mean(axis=1) >= 2 / 3).sum()
tested = [
    (
        "Three synergies account for nearly all (over 90%) of a channel's variance, on average",
        f"about {paper['vaf_at_three']:.0%}",
        show.verdict(
            at_rank["data"] > 0.9,
            f"{at_rank['data']:.0%} with {count(rank, 'synergy', 'synergies')}, and "
            f"{at_rank['surrogate']:.0%} in surrogates. Uncentred, it is {uncentred['data']:.0%}",
        ),
    ),
    (
        "In every activity, two of three synergies are alike across people, with a cosine over 0.7",
        "the first two clusters",
        len(emg) > 1
        and show.verdict(
            n_alike == len(activities),
            f"true in {n_alike} of {count(len(activities), 'activity', 'activities')}. Cosines run "
            f"from {within.min(axis=None):.2f} to {within.max(axis=None):.2f}, and shuffled "
            f"muscles give {by_chance:.2f}",
        ),
    ),
]

# %% tags=["hide-input"]
ours = {}
if testable:
    steady = results["synergies", "nested", k].chosen[place[:, :, window]].sum() / len(in_activity)
    n_corrected = (p_of_synergies < 0.05 / max(n_tests, 1)).sum()
    ours["window"] = shown(
        steady > 0.5 and n_corrected,
        f"{where} is best in everyone together and in {steady:.0%} of training sets, with "
        f"{count(n_corrected, 'clear difference')} between groups in it",
    )
    ours["differ"] = shown(
        n_corrected,
        f"p < 0.05 in {n_under} of {n_tests} tests, and in {n_corrected or 'none'} after "
        "Bonferroni's correction",
    )
    ours["tell"] = shown(
        nested.p < 0.05,
        f"accuracy {accuracy['as_published']['synergies']:.0%} as published, and "
        f"{accuracy['nested']['synergies']:.0%} with the features chosen inside each fold "
        f"(nested). Always naming the largest group gives {largest:.0%}",
    )
    ours["channels"], ours["both"] = versus("synergies", "channels"), versus("both", "synergies")
    ours["chance"] = shown(
        nested.p < 0.05,
        f"nested, {nested.observed:.0%} in one deal of the folds against {nested.null.mean():.0%} "
        f"for shuffled labels, {p_value(nested.p)}",
    )

# %% tags=["hide-input"]
at_three = {kind: f"{by_k[3]:.1%}" for kind, by_k in theirs.items()}
claims = {
    "window": ("One time window sets the age groups apart best", f"window {paper['window']}"),
    "differ": (
        "The age groups differ in the RMS of some synergies' activations",
        f"in activities {listing(paper['activities'])}",
    ),
    "tell": (
        "The RMS of three synergies' activations tells a person's age group",
        f"accuracy {at_three['synergies']}, precision {paper['precision']['synergies'][3]:.1%}",
    ),
    "channels": (
        "Synergies tell the age group better than the EMG channels do",
        f"{at_three['synergies']} against {at_three['channels']}, or "
        f"{theirs['channels'][4]:.1%} with four neighbours",
    ),
    "both": (
        "Synergies and channels together tell the age group better than synergies alone",
        f"{at_three['both']} against {at_three['synergies']}",
    ),
    "chance": ("Synergies tell the age group better than chance", "implied, not tested"),
    "fatigue": ("Efforts that tire the muscle are the ones that tell age", "proposed"),
}
tested += [(*claim, ours.get(key)) for key, claim in claims.items()]

# %% tags=["hide-input"]
every = [accuracy for by_k in theirs.values() for accuracy in by_k.values()]
step = next(
    n for n in range(18, 999, 18) if all(abs(n * a - round(n * a)) < n / 1000 for a in every)
)
recomputed = [
    (
        "Our check: what the paper's nine accuracies are counts of",
        "18 people; the number of repeats is not stated",
        f"All are multiples of 1/{step}, as {step // 18} repeats or rows a person would give",
    )
]
caption = (
    "The claims of Maghsoudi et al. beside this run. Their accuracies are for three neighbours. "
    "'Not shown' means that the evidence is too weak, and not that the claim is false. A window "
    "counts as best if over half of the training sets choose it, and a difference in it survives "
    "Bonferroni's correction. Features count as better if, nested, they beat shuffled labels and "
    "lead at every k."
)
show.claims(tested, recomputed, caption, simulated=study.simulated)

# %% [markdown] tags=["lesson"]
# None of this shows that the paper's effect is absent. Its 77.7% very likely overstates how well a
# new person would be classified, yet it is more than our rule for choosing usually gets from luck
# alone. How much more depends on how freely the authors chose, which only their data could settle.
# "Synergies beat channels" is on weaker ground: the synergy features were picked for their
# differences, and the channels were not.
#
# ## Summary
#
# - Cross-validation protects only the steps that are inside it. Any step that reads the labels,
#   choosing by eye included, belongs in the training fold.
# - Steps that use one person's data and no labels, such as filtering and NMF, can be done once.
# - A permutation test of the whole procedure gives a valid p-value, even for a biased accuracy.
#   Only the nested accuracy says how well new people would be classified.
# - With 18 people, one person is 5.6 points of accuracy. The SD over deals of the folds is no
#   measure of that uncertainty, since every deal has the same people.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
top = band_top_hz if recipe.keeps_band_top(prepared.example.rate_hz) else None
band = f"{highpass_hz:g}–{top:g} Hz" if top else f"{highpass_hz:g} Hz and above"
notched = f", notch filtered at multiples of {notch_hz} Hz" * bool(notch_hz)
steps = [prepared.steps["data"], prepared.segmentation]
steps += [prepared.steps["screening"], prepared.steps["keeping"]]
steps += [f"At most the first {seconds:g} s of each trial or cycle were used."]
if "emg" in prepared.example.kinds.values():
    steps += [
        f"Following Maghsoudi et al. (2020), EMG was filtered to {band} (fourth-order Butterworth, "
        f"forward and backward){notched} and rectified, with no smoothing."
    ]
steps += ["Channels that were envelopes already were not filtered."] * (not prepared.raw)
steps += [
    f"{prepared.steps['scaling']} For each person and activity, "
    f"{count(rank, 'synergy', 'synergies')} with weights of unit length came from non-negative "
    f"matrix factorisation (the best of {count(n_restarts, 'random start')}, seed {seed}), and "
    "likewise from a surrogate with each channel rolled in time. Synergies were clustered "
    "sequentially across people in a random order. Features were the RMS of activations and "
    f"channels in {count(n_windows, 'equal window')}, pooled over an activity's trials."
]

# %% tags=["hide-input"]
if testable:
    deals = len(results["both", "nested", k].accuracies)
    if outside:
        steps += [f"Tests left out {listing(outside)}, for lack of others in their group."]
    steps += [
        f"We selected the window with the largest mean F ratio, then the {len(in_activity)} "
        "largest activity–synergy pairs in it, and all channels of those activities. Pairs of "
        "groups were compared in that window by uncorrected Student t-tests. Standardised features "
        f"of {len(labels)} people were classified by k nearest neighbours (k = {listing(ks)}; ties "
        f"went to the nearest) in {used} folds by person, dealt "
        f"{'once' if deals == 1 else f'{deals} times'}. Selection was made once on everyone (as "
        "published), and again within each training fold (nested). The whole procedure, with k = "
        f"{k} and the first deal, was tested by {n_permutations} permutations of the labels."
    ]
show.methods(" ".join(filter(None, steps)))

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** There are three groups of six. You leave one person out, and a classifier with no
# information picks one of the other 17 at random and copies their group. How often is it right? And
# one that always names the largest group in training?

# %% [markdown] tags=["lesson", "solution"]
# Five of the other 17 are in the person's group, so the first is right 5/17 = 29% of the time. The
# second is *never* right: the person's own group is always the smallest in training. This is why
# the nested accuracy on shuffled labels falls a little under 33%.

# %% tags=["lesson", "solution"]
on_shuffles = null["synergies", "nested"].null.mean()
print(f"5/17 = {5 / 17:.3f}; nested, on shuffled labels: {on_shuffles:.3f}")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `f_ratio(x, labels)` for one feature of $N$ people in $G$ groups. The
# *between* sum of squares adds up, over people, the squared distance from their group's mean to the
# overall mean. The *within* sum adds up each person's squared distance from their group's mean. F
# is the first divided by $G - 1$, over the second divided by $N - G$. Then draw 180 features of
# Gaussian noise for our 18 people. How large is a typical F, and how large are the three largest?
# What accuracy does `classify` give, as published, for noise in the shape of `features`?


# %% tags=["lesson", "exercise"]
def f_ratio(x, labels):
    # x holds one number a person, and labels one group a person; both are arrays
    return ...


# %% tags=["lesson", "solution"]
def f_ratio(x, labels):
    own_mean = np.array([x[labels == label].mean() for label in labels])
    N, G = len(x), len(set(labels))
    between = np.sum((own_mean - x.mean()) ** 2) / (G - 1)
    within = np.sum((x - own_mean) ** 2) / (N - G)
    return between / within


rng = np.random.default_rng(seed)
ratios = np.sort([f_ratio(x, labels) for x in rng.standard_normal((180, len(labels)))])
print(f"Median F {np.median(ratios):.1f}; the largest {ratios[-3:].round(1)}")

# %% tags=["lesson", "solution"]
noise = rng.standard_normal((60, *features.shape))
for kind in ("synergies", "channels"):
    scores = np.array([classify(x, labels, kind, "as_published", 3).accuracy for x in noise])
    print(f"{kind}: mean {scores.mean():.0%}; {np.sum(scores >= 0.777)} of 60 reach 77.7%")

# %% [markdown] tags=["lesson", "solution"]
# A single test would call any F over 3.7 significant, and the best of 180 pass that with ease. So
# on pure noise, "synergies" beat "channels" by over twenty points, though they seldom reach the
# paper's figure. The gap comes from choosing three of 180 in one case, and taking what comes in the
# other. Noise scores even higher than shuffled labels did, because its 180 features are
# independent, while the ten windows of a steady effort are nearly copies.

# %% tags=["lesson", "check"]
check(
    "Three groups of four",
    lambda: f_ratio(np.array([1.0, 1, 3, 3, 3, 3, 5, 5, 5, 5, 7, 7]), np.array([*"aaaabbbbcccc"])),
    12,
    mistakes={
        "that is the ratio of the plain sums. Divide them by G − 1 and by N − G.": 8 / 3,
        "each group's mean was counted once. Count it once for each of its people.": 3,
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Suppose that the paper's VAF is the one in its formula. What could then give 98%? Try
# two ideas on one effort: smoothing that went unreported, and cross-talk, in which each electrode
# picks up the other muscles.

# %% tags=["lesson", "solution"]
effort = recipe.filtered(dict(prepared.recordings("P01"))["biceps"])
leak = np.eye(4) + 0.7 * (1 - np.eye(4))
tries = {
    "as described": abs(effort.data),
    "smoothed at 4 Hz": signals.envelope(effort, 4).data,
    "heavy cross-talk": abs(leak @ effort.data),
}
for name, x in tries.items():
    print(f"{name:17}{models.vaf(x, factorise(x, 3).reconstruct(), 'channel_variance'):.2f}")

# %% [markdown] tags=["lesson", "solution"]
# Smoothing helps a little, and heavy cross-talk passes the paper's figure. So might an effort that
# starts from rest within the 5 s, once it is smoothed. We cannot tell which happened, if any. With
# the recordings, you would look for correlation between the *raw* channels, which independent
# muscles should not have.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **A paper picks the 5 best of 500 features by t-test, then leaves out one person at a time and
# reports 85%. Is that a fair estimate?**
#
# - It is not, because the choice saw everyone.
#   - Right. Until the choice is repeated inside each fold, the accuracy is likely to be too high.
# - It is, since no person was ever in their own training set.
#   - No. Each person helped to choose the features by which they were then judged.
# - It is, provided that the five t-tests were significant.
#   - No. Among 500 features of pure noise, about 25 are.
#
# **Which step may be done once, before the people are split into folds?**
#
# - Choosing the number of neighbours by the accuracy that it gives.
#   - No. That reads the labels, through the accuracy. Fix it beforehand, or choose it in each fold.
# - Picking the clearest window from a plot of the groups.
#   - No. A choice by eye reads the labels as surely as a rule does, and cannot even be repeated.
# - Fitting each person's synergies.
#   - Yes. It uses only that person's data, and never reads the labels.

# %% [markdown] tags=["lesson", "needs", "needs-groups", "every-condition"]
# ## Rerun it
#
# This chapter needs a study folder with a `group` column in `participants.csv`, and the same
# muscles and conditions in everyone. The conditions are the activities, and the groups need not be
# ages. Someone who lacks an activity, or is alone in their group, is left out by name.
#
# ```bash
# synlib run age_groups --data my_study -p n_permutations 1000
# ```
#
# [Your own data](../../book/your-data.md) describes the files.
