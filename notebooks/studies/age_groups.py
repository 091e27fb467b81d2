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
# Can the size of three synergies' activations tell how old someone is? @maghsoudi2020 report that
# it can. We follow their analysis step by step, and then ask how well it would classify a
# participant whom it has never seen.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("age_groups")
show.figure(
    plot.sketch("arm_efforts"),
    "experiment",
    "The experiment. Eighteen women in three age groups rested and made five efforts, while four "
    "muscles of the right arm were recorded. A classifier then had to name each woman's group.",
    alt="A bent arm with four electrodes holds a weight. Beside it are a list of six activities, "
    "and three age groups of six women each.",
    point="The paper asked whether synergies can place a woman in her age group",
)

# %% [markdown] point="The paper reports 77.7%; we test its method on a simulation" tags=["lesson"]
# The authors' nearest-neighbour classifier placed 77.7% of the women in the right age group from
# their synergies, and at most 50% from the muscles themselves. Guessing gives 33%.
#
# Lacking their recordings, we simulate the design with an effect of our own. Everyone
# **co-contracts**, or tenses muscles that the task does not need: to 15%, 25% or 35% of the effort,
# from the youngest group to the oldest. A simulation cannot say whether real women differ. It shows
# what the procedure does when the truth is known.

# %% [markdown] tags=["lesson"]
# By the end you can:
#
# - turn synergies into features, and cross-validate a nearest-neighbour classifier;
# - spot a choice that has seen the test data, and move it inside the training set;
# - test a whole procedure by permutation, and say how many participants it needs.
#
# **You need** [the chapter on comparing](../methods/comparing.ipynb), and the surrogates of [the
# chapter on the rank](../methods/rank.ipynb).
# **Time:** 50 minutes, and 25 more for the exercises.

# %% tags=["parameters", "show-input"]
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
n_folds: int = 10  # folds of participants
n_repeats: int = 10  # repeats of the cross-validation, each with new folds
n_permutations: int = 200  # shuffles of the group labels
n_restarts: int = 3  # random starts of each fit
seed: int = 0  # for the simulation, starts, order of clustering, folds and shuffles

# %%
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial.distance import cdist

import synlib
from synlib import analysis, datasets, models, plot, signals

study = datasets.simulate_efforts(seed=seed) if data is None else datasets.load(data, rate_hz)

# %% tags=["hide-input"]
import re
from itertools import pairwise

from synlib.core.errors import require_count, require_positive
from synlib.publish import show
from synlib.publish.claims import Claims
from synlib.publish.exercise import check
from synlib.publish.show import count, listing, p_value

require_positive("seconds", seconds)
for name in ("n_windows", "n_selected", "n_repeats", "n_permutations"):
    require_count(name, globals()[name])
require_count("n_folds", n_folds, least=2)
paper, claims = datasets.reported("maghsoudi2020"), Claims("maghsoudi2020", study)

# %% [markdown]
# ## From raw EMG to three synergies
#
# The paper calls each task an **activity**. The classifier needs the same numbers from everyone, so
# after the usual quality checks we exclude anyone who lacks an activity.

# %%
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
activities = prepared.study.conditions
lacks = {p: [a for a in activities if a not in c.conditions] for p, c in prepared.cycles.items()}

# %% tags=["hide-input"]
called = {activity: activity or "the task" for activity in activities}
if all(lacks.values()):
    absent = {called[a]: [p for p in lacks if a in lacks[p]] for a in activities}
    gaps = "; ".join(f"{a} is missing in {listing(who)}" for a, who in absent.items() if who)
    raise synlib.InputError(
        f"{study.name}: nobody has a usable trial of every activity ({gaps}).\n"
        'Name those that the participants share, as: -p condition "FIRST,SECOND"'
    )

# %%
if any(lacks.values()):
    for person in filter(lacks.get, lacks):
        reason = "no usable trial of " + ", ".join(a or "the task" for a in lacks[person])
        study = study.exclude(reason, participant=person)
    prepared = analysis.prepare(study, recipe)

# %% [markdown]
# The paper keeps the first 5 s of each effort, filters it to 50–150 Hz and rectifies it. It
# describes no smoothing into a linear envelope, and no amplitude normalisation.


# %%
def rectify(trial):
    trial = signals.excerpt(trial, start_s=0, stop_s=seconds)
    is_raw = [[trial.kinds[name] == "emg"] for name in trial.channels]  # envelopes stay as they are
    filtered = recipe.filtered(trial).data if np.any(is_raw) else trial.data
    return abs(np.where(is_raw, filtered, trial.data))


# %%
channels, people = prepared.channels, list(prepared.cycles)
emg = {key: [] for key in product(activities, people)}
for person, cycles in prepared.cycles.items():
    for activity, trial in prepared.recordings(person):
        emg[activity, person].append(rectify(trial) / cycles.divisors[:, None])  # 1 by default

# %% tags=["hide-input"]
if (shortest := min(x.shape[1] for trials in emg.values() for x in trials)) < n_windows:
    raise synlib.InputError(
        f"{study.name}: a trial has {shortest} samples, too few for {n_windows} windows. "
        "Raise seconds, or lower n_windows."
    )
show.data(prepared)
if any(lacks.values()):
    show.text("Naming fewer activities in the parameter condition would keep more participants.")
top = band_top_hz if recipe.keeps_band_top(prepared.example.rate_hz) else None
band = f"{highpass_hz:g}–{top:g} Hz" if top else f"{highpass_hz:g} Hz and above"
notched = f", notch filtered at multiples of {notch_hz} Hz" if notch_hz else ""
sentences = [
    *(prepared.steps["data"], prepared.segmentation),
    *(prepared.steps["screening"], prepared.steps["keeping"]),
    f"At most the first {seconds:g} s of each {cycles.noun} were used.",
    f"Following Maghsoudi et al. (2020), EMG was filtered to {band} (fourth-order Butterworth, "
    f"forward and backward){notched} and rectified, with no smoothing."
    if "emg" in prepared.example.kinds.values()
    else "",
    "" if prepared.raw else "Channels that were envelopes already were not filtered.",
    prepared.steps["scaling"],
]
show.step(methods=" ".join(filter(None, sentences)))

# %% [markdown]
# Each activity of each participant is factorised on its own, by non-negative matrix factorisation
# (NMF). If it has several trials, we lay them end to end.

# %%
rank = min(3, len(channels) - 1) if n_synergies is None else n_synergies


def factorise(x, rank=rank):
    table = pd.DataFrame(x, channels)
    return synlib.fit_nmf(table, rank, n_restarts=n_restarts, seed=seed, tol=1e-5)


matrices = {key: np.hstack(trials) for key, trials in emg.items()}
fits = analysis.map_tasks(factorise, matrices, "Fitting")

# %% [markdown]
# The paper settles on three synergies from two curves. One is the error, which we give as a root
# mean square (RMS). The other is a variance accounted for (VAF) that is taken for each channel
# about its own mean, and then averaged. We add [surrogate data](../methods/rank.ipynb), in which
# each channel is shifted in time on its own, so that the muscles share no timing.


# %%
def curve(matrix_and_fit):
    (x, fitted), rows = matrix_and_fit, {}
    for source, values in {"data": x, "surrogate": analysis.shift_channels(x, seed=seed)}.items():
        for r in sorted({*range(1, min(len(channels), 4) + 1), rank}):
            fit = fitted if (source, r) == ("data", rank) else factorise(values, r)
            by_channel = models.vaf(values, fit.reconstruct(), "channel_variance")
            rows[source, r] = np.sqrt(max(0, 1 - fit.vaf)), fit.vaf, by_channel
    return pd.DataFrame(rows, ["error", "vaf", "vaf_channel_variance"]).T


curves = analysis.map_tasks(curve, {key: (x, fits[key]) for key, x in matrices.items()}, "Ranks")
curves = pd.concat(curves, names=["condition", "participant", "source", "rank"]).reset_index()

# %% tags=["hide-input"]
line = curves["condition"].map(called).where(curves["source"] == "data", "surrogates")
means = curves.groupby(["rank", line])[["error", "vaf_channel_variance"]].mean()
means = means.rename_axis(["Number of synergies", None]).unstack()
panels = {"RMS error ÷ RMS of the data": "error", "VAF, channel by channel": "vaf_channel_variance"}
panels = {title: means[name][[*called.values(), "surrogates"]] for title, name in panels.items()}
show.figure(
    plot.lines(panels, "Fraction", mark=rank, truth="surrogates"),
    "rank",
    "After the paper's Figures 2 and 3: means over participants. The band marks the rank in use.",
    alt="Error falls and VAF rises with the number of synergies, in the data and in surrogates.",
    point="Three synergies fit simulated efforts no better than time-shifted surrogates",
)
show.table(curves, "vaf", None)
at_rank = curves[curves["rank"] == rank].groupby("source")
centred, uncentred = at_rank["vaf_channel_variance"].mean(), at_rank["vaf"].mean()
show.step(
    finding=f"With {count(rank, 'synergy', 'synergies')} for {len(channels)} channels, the paper's "
    f"VAF averages {centred['data']:.2f}, and the uncentred VAF {uncentred['data']:.2f}. "
    f"Surrogates reach {centred['surrogate']:.2f} and {uncentred['surrogate']:.2f}.",
    methods=f"For each participant and activity, {count(rank, 'synergy', 'synergies')} with "
    "weights of unit length came from non-negative matrix factorisation (the best of "
    f"{count(n_restarts, 'random start')}, seed {seed}), and likewise from a surrogate with each "
    "channel shifted in time.",
    vaf_channel_variance=centred,
    vaf=uncentred,
)

# %% tags=["hide-input"]
# Why these data cannot bear on the paper's claims, if they cannot.
arm_muscle = (
    r"brachi|carpi|(bi|tri)ceps(?![\W_]*(fem|sur))"
    r"|(?<![a-z])[lr]?(brd|br|fc[ru]?|ec[ru]|tri\w*|tb|bic?|bb)(?![a-z])"
)
is_arm = np.mean([bool(re.search(arm_muscle, name.lower())) for name in channels]) >= 0.5
other_task = "The claim is about held efforts of arm muscles, and " + (
    "these are repeated movements." if is_arm else "these channels are not named as arm muscles."
)
if is_arm and "cycle" not in cycles.noun:
    other_task = ""
if (rank, len(channels)) != (3, 4):
    other_fit = (
        f"The claim is about three synergies of four channels, and here there are {rank} of "
        f"{len(channels)}."
    )
elif not prepared.raw:
    other_fit = "The claim is about rectified EMG, and these are envelopes."
else:
    other_fit = other_task

# %% tags=["hide-input", "rule"]
vafs = curves[curves["rank"] == rank].pivot_table("vaf_channel_variance", "participant", "source")
least_lead, _ = analysis.mean_interval(vafs["data"] - vafs["surrogate"])
claims.judge(
    "vaf",
    analysis.judge_parts(
        analysis.judge_interval(analysis.mean_interval(vafs["data"]), above=0.9),
        "supported" if least_lead > 0 else "inconclusive",
    ),
    f"{vafs['data'].mean():.0%}, and {vafs['surrogate'].mean():.0%} in surrogates",
    unless=other_fit,
)

# %% [markdown] tags=["lesson"]
# There is no elbow at three, although we simulated three synergies, and the surrogates do as well
# as the data. Unsmoothed EMG is mostly each muscle's own fast noise, and a steady effort changes
# little over time. So three synergies simply cover the three loudest of the four channels.
#
# The paper reports 98%. Its formula gives far less here, but the *uncentred* VAF of the same fits
# is about that. The third exercise tries other explanations.

# %% [markdown]
# ## Which synergy is which?
#
# To compare participants, "synergy 1" must mean the same thing in everyone. Within each activity,
# the paper uses [sequential clustering](../methods/comparing.ipynb): one participant's synergies
# start the clusters, and each next participant's are assigned to them one to one. The age groups
# play no part in this, so it can be done once for everybody.


# %% tags=["rule"]
def cluster(fits):
    sequentially = partial(analysis.cluster_synergies, method="sequential", seed=seed)
    return {a: sequentially({p: fits[a, p] for p in people}) for a in activities}


clusters = cluster(fits)
numbers = [f"synergy {j + 1}" for j in range(rank)]
within = pd.DataFrame({a: clusters[a].within for a in activities}, numbers).T

# %% [markdown]
# Clustering puts like with like whatever it is given. To see how much, we shuffle the muscles of
# each fit and cluster again.

# %% tags=["rule"]
shuffle, scrambled = np.random.default_rng(seed).permutation, []
for _ in range(min(n_permutations, 99)):
    mixed_up = {key: replace(fit, weights=shuffle(fit.weights)) for key, fit in fits.items()}
    scrambled.append([clusters.within for clusters in cluster(mixed_up).values()])

# %% tags=["hide-input", "rule"]
if len(people) > 1:
    best_two = np.sort([within.to_numpy(), *scrambled])[:, :, -2:]  # the real clusters come first
    p_alike = np.mean(best_two.mean(axis=(1, 2)) >= best_two[0].mean() - 1e-9)
    claims.judge(
        "alike",
        analysis.judge_p(p_alike if best_two[0].min() > paper["within_cluster"] else 1),
        f"the best two of each activity have {best_two[0].min():.3f} or more, and average "
        f"{best_two[0].mean():.2f} against {best_two[1:].mean():.2f} for shuffled muscles "
        f"({p_value(p_alike)})",
        unless=other_fit,
    )

# %% tags=["hide-input"]
if len(people) > 1:
    show.figure(
        plot.dots(within.rename(called), "Mean cosine similarity within a cluster"),
        "clusters",
        "After the paper's Figure 4. Clusters are numbered from the largest synergy down.",
        alt="A row of dots for each activity, one dot for each cluster's internal similarity.",
        folded="The similarity within each cluster",
    )
    show.table(within.rename(called).rename_axis("condition"), "clusters", None)
    show.text(
        f"The cosine similarity within a cluster averages {within.mean(axis=None):.2f}. With each "
        f"participant's muscles shuffled before clustering, it is {np.mean(scrambled):.2f}."
    )
    show.step(methods="Synergies were clustered sequentially, with participants in a random order.")
else:
    show.left_out("The clustering", "there is only one participant.")

# %% [markdown] tags=["lesson"]
# The paper reads a similarity over 0.7 as high, but with only four muscles, shuffled ones reach
# about 0.7 too. Our clusters do beat that, and their centres in the biceps effort show why.

# %% tags=["lesson"]
pd.DataFrame(clusters["biceps"].centres, channels, numbers).round(2)

# %% [markdown] tags=["lesson"]
# Each "synergy" is one loud muscle. Our participants agree on which muscles are loud, and that says
# little about how they coordinate them.

# %% [markdown]
# ## Features
#
# A **feature** is one number about a participant that the classifier may use. Each activation is
# cut into windows, ten in the paper, and its RMS in each window is a feature. The channels get the
# same treatment, for comparison. The size of an activation depends on how its muscle weights are
# scaled, which the paper does not state; ours have unit length.


# %%
def windowed_rms(x, trials):
    """Return each row's RMS in each window, pooled over trials that lie end to end in x."""
    parts = np.split(x**2, np.cumsum([trial.shape[1] for trial in trials])[:-1], axis=1)
    powers = [[w.mean(axis=1) for w in np.array_split(part, n_windows, axis=1)] for part in parts]
    return np.sqrt(np.mean(powers, axis=0)).T


# %%
def measure(emg, fits, clusters):
    """Return participants × activities × signals (synergies, then channels) × windows."""
    rms = np.zeros((len(people), len(activities), rank + len(channels), n_windows))
    for (i, p), (j, a) in product(enumerate(people), enumerate(activities)):
        activations = fits[a, p].activations[np.argsort(clusters[a].labels[p])]
        rms[i, j] = windowed_rms(np.vstack([activations, np.hstack(emg[a, p])]), emg[a, p])
    return rms


rms = measure(emg, fits, clusters)

# %% [markdown]
# A participant's **label** is their group. Only groups of two or more can be classified.

# %%
group_of = prepared.study.participants.set_index("participant")["group"][people]
sizes = group_of.value_counts().drop("ungrouped", errors="ignore")
groups = [g for g in prepared.study.groups if sizes.get(g, 0) > 1]
order = [i for g in groups for i, p in enumerate(people) if group_of[p] == g]
features, labels, testable = rms[order], group_of.to_numpy(str)[order], len(groups) > 1

# %% tags=["hide-input"]
levels = [people, activities, [*numbers, *channels], range(1, n_windows + 1)]
index = pd.MultiIndex.from_product(levels, names=["participant", "condition", "signal", "window"])
long = pd.DataFrame({"rms": rms.ravel()}, index).reset_index()
long.insert(1, "group", long["participant"].map(group_of))
show.table(long, "features", None)
show.text(f"Each participant has {count(rms[0, :, :rank].size, 'synergy feature')}.")
outside = [p for p in people if testable and group_of[p] not in groups]
if outside:
    why = "they have no group, or it has nobody else to learn it from."
    show.left_out(f"{listing(outside)}, from the tests and the classification", why)
show.step(
    methods=f"Features were the RMS of activations and channels in "
    f"{count(n_windows, 'equal window')}, pooled over an activity's {cycles.noun}s."
    + (f" Tests left out {listing(outside)}, for lack of others in their group." if outside else "")
)
too_few = "there are not two groups of two or more participants."

# %% tags=["hide-input"]
# The groups must be age groups like the paper's. A name such as "25-30" will do for the ages.
known = prepared.study.participants.set_index("participant").reindex(people, axis=0)
ages = pd.to_numeric(known.reindex(columns=["age"])["age"], errors="coerce")
ages = {
    g: ages[group_of == g].dropna().tolist() or [int(n) for n in re.findall(r"\d\d", str(g))]
    for g in groups
}
if not all(ages.values()):
    other_ages = "The claim is about age groups, and participants.csv has no age for some groups."
else:
    youngest_first = sorted(ages.values(), key=np.median)
    medians = [np.median(years) for years in youngest_first]
    if not all(14 <= age <= 45 for age in medians):
        other_ages = (
            f"The claim is about ages 15 to 40, and these groups have median ages of "
            f"{listing(f'{age:g}' for age in medians)}."
        )
    elif any(max(a) > min(b) for a, b in pairwise(youngest_first)):
        other_ages = "The claim is about age groups, and these groups overlap in age."
    else:
        other_ages = ""
unlike = f"{other_task} {other_ages}".strip()

# %% [markdown] point="The features were chosen because they set the groups apart"
# ## Choosing among the features
#
# The authors looked at the RMS of every synergy in every window of time. They chose the window, and
# then the three pairs of an activity and a synergy, that best set the groups apart.
#
# They give no rule, so we use the **F ratio**, which is large when the groups' means lie far apart
# compared with the spread within groups. We take the window with the largest mean F, and then the
# pairs with the largest F in it.

# %% [markdown]
# This is the F of an analysis of variance. As in the paper, the channels come from the window and
# the activities that the *synergies* chose.


# %% tags=["rule"]
def select(features, labels, kind):
    """Return True for each feature that is chosen, as activities × signals × windows."""
    f = analysis.f_ratios(features[:, :, :rank], labels)
    window = f.mean(axis=(0, 1)).argmax()
    best = np.argsort(-f[:, :, window], axis=None)[:n_selected]
    activity, synergy = np.unravel_index(best, f.shape[:2])
    chosen = np.zeros(features.shape[1:], bool)
    chosen[activity, synergy, window] = kind in ("synergies", "both")
    chosen[activity, rank:, window] = kind in ("channels", "both")
    return chosen


# %%
chosen = np.argwhere(select(features, labels, "synergies")) if testable else []
window = chosen[0][2] if testable else 0

# %% tags=["hide-input"]
if testable:
    pairs = listing(f"{numbers[j]} of '{called[activities[a]]}'" for a, j, _ in chosen)
    show.text(f"From all the participants, the rule takes window {window + 1}, and in it {pairs}.")
    show.step(
        methods=f"We selected the window with the largest mean F ratio, then the {len(chosen)} "
        "activity–synergy pairs with the largest F in it, and all channels of those activities.",
        window=window + 1,
        chosen_activities=[called[activities[a]] for a, _, _ in chosen],
    )
else:
    sizes_in_words = listing(f"{n} in '{g}'" for g, n in group_of.value_counts().items())
    why = f"they need two groups of at least two participants, and there are {sizes_in_words}."
    show.left_out("The selection, the tests and the classification", why)

# %% [markdown]
# ### The features of one window

# %% tags=["hide-input"]
seen = long[(long["window"] == window + 1) & ~long["participant"].isin(outside)]
seen = seen.sort_values("group", key=lambda g: g.map(prepared.study.groups.index), kind="stable")
picked, is_synergy = [activities[a] for a, _, _ in chosen], seen["signal"].isin(numbers)
units = "RMS (recorded units)" if recipe.scaling == "none" else "RMS (scaled units)"
for name, figures, rows in (
    ("synergies", "5–10", is_synergy & seen["condition"].isin([*picked, *activities][:12])),
    ("channels", "11–13", ~is_synergy & seen["condition"].isin(picked or activities[:3])),
):
    drawn = seen[rows].replace({"condition": called})
    show.figure(
        plot.group_panels(drawn, "condition", "signal", "rms", units),
        f"rms_{name}",
        f"After the paper's Figures {figures}: the RMS of the {name} in window {window + 1}. A "
        "point is a participant, and a bar the median. The file features.csv has every feature.",
        alt=f"A panel for each activity, with the RMS of the {name}, coloured by group.",
        folded="The same for the channels" if name == "channels" else "",
        point="The simulated age groups overlap in most features" if name == "synergies" else "",
    )

# %% [markdown]
# ### Do the groups differ?
#
# The paper compares each pair of groups by a t-test, for every synergy in the chosen window.

# %%
if testable:
    t_tests = {}
    for (i, a), (j, signal) in product(enumerate(activities), enumerate([*numbers, *channels])):
        values = pd.DataFrame({"group": labels, "rms": features[:, i, j, window]})
        t_tests[a, signal] = analysis.pairwise_tests(values, ["rms"], welch=False)
    t_tests = pd.concat(t_tests, names=["condition", "signal"]).droplevel(2)

# %% [markdown]
# Among so many tests, in a window that was chosen for its differences, some will pass by luck. A
# [permutation test](../methods/comparing.ipynb) allows for the search. It shuffles the labels among
# the participants many times, and asks how often the largest F of *all* the synergy features is as
# large as with the real labels.

# %% tags=["rule"]
permute = partial(analysis.permutation_test, n_permutations=n_permutations, seed=seed)
if testable:
    largest_f = permute(lambda y: analysis.f_ratios(features[:, :, :rank], y).max(), labels)

# %% tags=["hide-input", "rule"]
if testable:
    searched = f"the largest F is {largest_f.observed:.1f}, {p_value(largest_f.p)}"
    claims.judge("differ", analysis.judge_p(largest_f.p), searched, unless=unlike)

# %% tags=["hide-input"]
if testable:
    show.table(t_tests.drop(columns=["measure", "p_bonferroni"]), "t_tests", None)
    tested = t_tests.reset_index().query("signal in @numbers").replace({"condition": called})
    tested["Synergy"] = tested["signal"].map(numbers.index) + 1
    show.figure(
        plot.p_value_grids(tested, "condition", "Synergy"),
        "t_tests",
        "After the lower halves of the paper's Figures 5–10: uncorrected p-values, shaded under "
        "0.05." + (" Only three pairs of groups are drawn." if len(groups) > 3 else ""),
        alt="Tables of p-values for each activity and synergy, with those under 0.05 shaded.",
        folded="The p-value of each t-test",
    )
    show.step(
        finding=f"In window {window + 1}, {(tested['p'] < 0.05).sum()} of {tested['p'].count()} "
        f"t-tests of synergies have p < 0.05. Allowing for the search, the groups "
        f"{'differ' if largest_f.p < 0.05 else 'do not clearly differ'}: {searched}.",
        methods="Pairs of groups were compared in that window by uncorrected Student t-tests. The "
        f"largest F of all synergy features was tested by {n_permutations} permutations.",
        largest_f={"f": largest_f.observed, "p": largest_f.p},
    )
else:
    show.left_out("The t-tests", too_few)

# %% [markdown] tags=["lesson"]
# So our effect of age can be detected, if only just. That groups differ on average does not mean
# that a single participant can be placed in one, and placing them is what the paper set out to do.

# %% [markdown]
# ## Classification, as published and nested
#
# The classifier is **k nearest neighbours**: a participant gets the commonest label among the k
# others whose features are closest, and we let the nearest break a tie. From here on, k is that
# number of neighbours, and not the rank.


# %% tags=["rule"]
def by_distance(distances, labels):
    """Return a row of labels, nearest first, for each row of distances to the labelled."""
    return labels[distances.argsort(axis=1)]


def vote(nearest):
    """Return the commonest label of each row."""
    votes = (nearest[:, :, None] == nearest[:, None, :]).sum(axis=2)
    return nearest[np.arange(len(nearest)), votes.argmax(axis=1)]


# %% [markdown]
# In **cross-validation**, the participants are dealt like cards into **folds**, ten in the paper.
# Each fold in turn is held out and classified from the rest, who are its **training set**. The
# paper reports k = 3, 4 and 5, and says that it chose among them on training data. It does not say
# how. We take the k that best classifies each training participant from the others.

# %% tags=["rule"]
if testable:
    n_train = len(labels) - np.bincount(analysis.person_folds(labels, n_folds, seed=seed)).max()
    most = min(n_train, len(groups) * (sizes[groups].max() - 1))  # more would outvote any group
    ks = [k for k in (3, 4, 5) if k <= most] or [1]


def choose_k(distances, labels):
    others = by_distance(np.where(np.eye(len(labels)), np.inf, distances), labels)[:, :-1]
    return max(ks, key=lambda k: np.count_nonzero(vote(others[:, :k]) == labels))


# %% [markdown]
# Now comes the step on which the most depends. **As published**, the features are chosen once, from
# everyone. In **nested** cross-validation they are chosen afresh from each training set. In the
# code, that is one `if`. In both, we divide each feature by its standard deviation (SD) in the
# training set, which is called **standardising**.

# %% tags=["hide-input"]
if testable:
    start, choosing = "Filter, NMF, cluster, RMS", "Choose the window and synergies"
    split, finish = "Hold out one fold", "Classify that fold"
    routes = {"As published": [choosing, split], "Nested": [split, choosing]}
    show.figure(
        plot.flow({way: [start, *steps, finish] for way, steps in routes.items()}, [choosing]),
        "procedures",
        "After the paper's Figure 1. The coloured step reads the labels. As published it reads "
        "everyone's; nested, it never reads those of the participants to be classified.",
        alt="Two flow charts. Features are chosen before the split in one, and after in the other.",
        point="As published, the features are chosen before anyone is held out",
    )


# %% tags=["rule"]
def predict(features, labels, kind, validation, k=None, standardise=True, deal=0):
    """Return each participant's label as predicted when held out. With no k, choose it."""
    folds = analysis.person_folds(labels, n_folds, seed=seed + deal)
    x, predicted = features[:, select(features, labels, kind)], labels.copy()
    for train in (folds != fold for fold in set(folds)):
        if validation == "nested":
            x = features[:, select(features[train], labels[train], kind)]
        sd = np.where(standardise & (np.ptp(x[train], axis=0) > 0), x[train].std(axis=0), 1)
        distances = cdist(x / sd, x[train] / sd)
        n_neighbours = k or choose_k(distances[train], labels[train])
        predicted[~train] = vote(by_distance(distances[~train], labels[train])[:, :n_neighbours])
    return predicted


# %% [markdown]
# We repeat this for several random deals, and for the synergies, the channels and both together.


# %% tags=["rule"]
def classify(features, labels, *procedure, n_deals=1):
    deals = range(n_deals if n_folds < len(labels) else 1)  # leaving one out has only one deal
    predicted = np.array([predict(features, labels, *procedure, deal=deal) for deal in deals])
    return analysis.Validation(labels, predicted, None, None, min(n_folds, len(labels)))


kinds, validations = ("synergies", "channels", "both"), ("as_published", "nested")

# %%
cases = product(kinds, validations, ks) if testable else []
results = {case: classify(features, labels, *case, n_deals=n_repeats) for case in cases}

# %% tags=["hide-input"]
if testable:
    k, worded = ks[0], {way: way.replace("_", " ") for way in validations}
    table = pd.DataFrame(
        [(*key, r.accuracy, r.accuracies.std(), r.precision) for key, r in results.items()],
        columns=["features", "validation", "k", "accuracy", "accuracy_sd", "precision"],
    )
    show.table(table, "classification", None)
    n_deals = len(results["both", "nested", k].accuracies)
    largest_share = sizes[groups].max() / len(labels)
    spread = table["accuracy_sd"].map(" ± {:.2f}".format) if n_deals > 1 else ""
    wide = table.assign(accuracy=table["accuracy"].map("{:.2f}".format) + spread)
    wide = wide.pivot(index=["features", "k"], columns="validation")[["accuracy", "precision"]]
    wide.columns = [f"{score}, {worded[way]}" for score, way in wide.columns]
    show.table(
        wide.loc[list(kinds)],
        "accuracy",
        "After the paper's Tables 1–3. Accuracy is the share of participants placed correctly, ± "
        "its SD over deals. Precision is the share correct among those placed in a group, averaged "
        f"over groups. Always naming the largest group scores {largest_share:.2f}.",
        formats=dict.fromkeys(wide.columns, ".2f"),
    )
    if len(ks) < 3:
        why = "the groups are too small to win a vote among so many."
        if k == 1:
            why += " We use k = 1."
        show.left_out(f"k = {listing(sorted({3, 4, 5} - set(ks)))}", why)
else:
    show.left_out("The classification", too_few)

# %% tags=["hide-input"]
if testable:
    counts = {case: results[*case, k].confusion for case in product(kinds, validations)}
    show.figure(
        plot.confusions({x: {worded[way]: counts[x, way] for way in validations} for x in kinds}),
        "confusion",
        f"After the paper's Figures 14–16, with k = {k}. A row is a true group under one "
        "procedure, and shows the share of it that was placed in each group.",
        alt="Confusion matrices for the three sets of features, as published and nested.",
        folded="Which groups are mistaken for which",
    )
    counts = pd.concat(counts, names=["features", "validation"])
    show.table(counts.stack().rename("count").to_frame(), "confusion", None)
    accuracy = {way: {x: results[x, way, k].accuracy for x in kinds} for way in validations}
    show.step(
        finding=f"From synergies, with k = {k}, the classifier places "
        f"{accuracy['as_published']['synergies']:.0%} of {len(labels)} participants in the right "
        f"one of {len(groups)} groups as published, and {accuracy['nested']['synergies']:.0%} when "
        "nested. Only the second estimates what new participants would get. Nested, channels give "
        f"{accuracy['nested']['channels']:.0%} and both together {accuracy['nested']['both']:.0%}.",
        methods=f"Standardised features of {len(labels)} participants were classified by k nearest "
        f"neighbours (k = {listing(ks)}; ties went to the nearest) in {min(n_folds, len(labels))} "
        "folds by participant, and this cross-validation was run "
        f"{'once' if n_deals == 1 else f'{n_deals} times'}. Features were selected once from all "
        "participants (as published), and within each training set (nested).",
        n_participants=len(labels),
        k=k,
        accuracy=accuracy,
    )

# %% [markdown] tags=["lesson"]
# As published, the synergies seem to say a good deal about age. Nested, they do hardly better than
# a guess. The published procedure has picked the three features that happen to suit these 18
# participants, including whoever is then "held out". This is called **selection bias**, or leakage.
# The small ± is no guide to it, or to the uncertainty, since every deal has the same participants.

# %% [markdown] point="Shuffled labels show what the whole procedure scores by luck"
# ## Better than chance?
#
# Guessing is not the yardstick for a procedure that picks the best of many features.
#
# Permutation finds the right one: shuffle the labels and run the *whole* procedure again, selection
# included. Each run uses one deal of the folds.


# %% tags=["rule"]
def against_shuffles(features, labels, *procedure):
    return permute(lambda y: np.mean(predict(features, y, *procedure) == y), labels)


# %%
cases = [("synergies", "as_published"), *product(kinds, ["nested"])] if testable else []
shuffles = {case: against_shuffles(features, labels, *case, ks[0]) for case in cases}

# %%
figure = None
if testable:
    tests = {way.replace("_", " "): shuffles["synergies", way] for way in validations}
    nulls, real = {w: t.null for w, t in tests.items()}, {w: t.observed for w, t in tests.items()}
    bins = (np.arange(len(labels) + 2) - 0.5) / len(labels)
    figure = plot.histograms(nulls, "Accuracy from synergies", marks=real, bins=bins)
figure


# %% tags=["hide-input"]
def save_tests(tests, name):
    rows = [(*case, k, t.observed, t.null.mean(), t.p) for case, t in tests.items()]
    columns = ["features", "validation", "k", "accuracy", "shuffled_mean", "p"]
    show.table(pd.DataFrame(rows, columns=columns), name, None)


if testable:
    show.figure(
        figure,
        "permutations",
        f"Accuracy under {n_permutations} shuffles of the labels, with k = {k}. The lines mark the "
        "real labels, in the first repeat of the cross-validation.",
        alt="A histogram of accuracy under shuffled labels for each procedure.",
        point="With shuffled labels, the published procedure beats a guess on simulated EMG",
    )
    save_tests(shuffles, "permutations")
    published, nested = tests.values()
    show.step(
        finding=f"Shuffled labels average {published.null.mean():.0%} as published, and "
        f"{nested.null.mean():.0%} nested. In one deal of the folds, the real labels score "
        f"{published.observed:.0%} ({p_value(published.p)}) and {nested.observed:.0%} "
        f"({p_value(nested.p)}).",
        methods=f"Each whole procedure was tested by {n_permutations} permutations of the group "
        "labels, in the first repeat of the cross-validation.",
        permutation_p={way: shuffles["synergies", way].p for way in validations},
    )
else:
    show.left_out("The permutation test", too_few)

# %% [markdown] tags=["lesson"]
# Shuffled labels hold no information, yet the published procedure scores well above a third on
# them. The nested one averages a little *under* a third, for a reason that the first exercise
# finds. The real labels lie well within both histograms. So the classifier has missed an effect
# that we know is there, as it often will with groups of six.

# %% [markdown]
# ### The paper's k, with and without standardising
#
# So far we have fixed k, and standardised the features. Standardising is usual, since otherwise the
# largest feature decides who is nearest, but **the paper does not mention it**. To judge its
# claims, we choose k on training data as it did, and classify both with and without standardising.
# A verdict needs the two to agree.

# %% tags=["rule"]
readings, reading_tests = {}, {}
for kind, standardise in product(kinds, [True, False]) if testable else []:
    for way in validations:
        procedure = kind, way, None, standardise
        readings[kind, standardise, way] = classify(features, labels, *procedure, n_deals=n_repeats)
    reading_tests[kind, standardise] = against_shuffles(
        features, labels, kind, "nested", None, standardise
    )


# %% [markdown]
# Two more questions need a confidence interval. How high is the nested accuracy? And does one kind
# of feature beat another? The same participants are classified with each kind, so we compare them
# participant by participant. Both intervals are approximate, since the folds share training data.


# %% tags=["rule"]
def accuracy_interval(result):
    return stats.binomtest(round(result.accuracy * len(labels)), len(labels)).proportion_ci()


def gain_interval(first, second):
    gains = np.mean(first.predicted == labels, axis=0) - np.mean(second.predicted == labels, axis=0)
    return analysis.mean_interval(gains)


# %% tags=["hide-input", "rule"]
def tells(standardise):
    test = reading_tests["synergies", standardise]
    return analysis.judge_p(test.p), f"{test.observed:.0%} in one deal, {p_value(test.p)}"


def reaches(standardise):
    low, high = accuracy_interval(result := readings["synergies", standardise, "nested"])
    verdict = analysis.judge_interval((low, high), above=paper["accuracy"]["synergies"][3] - 0.1)
    return verdict, f"{result.accuracy:.0%} (95% confidence interval {low:.0%} to {high:.0%})"


def leads(kind, rival, standardise):
    first, second = (readings[x, standardise, "nested"] for x in (kind, rival))
    low, high = gain_interval(first, second)
    verdict = analysis.judge_interval((low, high), above=0)
    if reading_tests[kind if low > 0 else rival, standardise].p >= 0.05:
        verdict = "inconclusive"  # a lead means nothing unless the leader beats chance
    points = f"a gain of {100 * low:.0f} to {100 * high:.0f} points".replace("-", "−")
    return verdict, f"{first.accuracy:.0%} against {second.accuracy:.0%} ({points})"


rules = {"tell": tells, "accuracy": reaches, "channels": partial(leads, "synergies", "channels")}
rules["both"] = partial(leads, "both", "synergies")
not_three = ""
if len(groups) != 3:
    not_three = f"The figure is for three groups, and there are {len(groups)}."
for key, rule in rules.items() if testable else []:
    verdicts, words = zip(rule(True), rule(False), strict=True)
    words = "nested and standardised, {}; not standardised, {}".format(*words)
    why = unlike or (not_three if key == "accuracy" else "")
    claims.judge(key, analysis.judge_readings(*verdicts), words, unless=why)

# %% tags=["hide-input"]
if testable:
    rows = [
        (*case, *(readings[*case, way].accuracy for way in validations), test.p)
        for case, test in reading_tests.items()
    ]
    show.table(
        pd.DataFrame(rows, columns=["features", "standardised", *validations, "p"]),
        "chosen_k",
        "Accuracy with k chosen in each training set, averaged over repeats. The p-value is that "
        "of the nested procedure's first repeat against shuffled labels.",
        formats=dict.fromkeys(validations, ".2f"),
        headings={"as_published": "as published"},
    )
    low, high = accuracy_interval(readings["synergies", True, "nested"])
    show.step(
        finding="With k chosen on training data, the nested accuracy from synergies is "
        f"{readings['synergies', True, 'nested'].accuracy:.0%} (95% confidence interval {low:.0%} "
        f"to {high:.0%}), or {readings['synergies', False, 'nested'].accuracy:.0%} without "
        "standardising.",
        nested_interval=[low, high],
        methods="To judge the claims, k was chosen by leave-one-out accuracy in each training set, "
        "and the features were used both with and without standardising. Accuracy has a binomial "
        "confidence interval, and a difference in accuracy a paired t interval.",
    )
else:
    show.left_out("The choice of k", too_few)

# %% [markdown] tags=["lesson"]
# Neither choice changes the picture here. Choosing k on training data is sound, and to the paper's
# credit, but it cannot undo a choice of features that has already seen everyone.
#
# ## Could selection alone give 77.7%?
#
# That the bias exists does not mean that it explains the paper's result. To measure it we need many
# studies with no effect, and it is quicker to draw their features directly. Each is Gaussian noise.
# The ten windows of a held effort are nearly copies of each other, so we let them correlate at 0.9,
# about as in our simulated EMG. We also try independent windows, which give luck the most room.


# %% tags=["lesson"]
def draw_study(rng, n_per_group=6, effect=0, correlation=0.9):
    """Return features and labels. Three synergies rise by `effect` SDs from group to group."""
    steps = np.repeat([0, 1, 2], n_per_group)
    steady, passing = (rng.standard_normal((len(steps), 6, rank, n)) for n in (1, n_windows))
    x = np.sqrt(correlation) * steady + np.sqrt(1 - correlation) * passing
    x[:, [1, 2, 5], 0] += effect * steps[:, None, None]
    return x, steps


# %% [markdown] tags=["lesson"]
# The paper's accuracies are all multiples of 1/72, as four deals of 18 participants would give, so
# we average four deals too.


# %% tags=["lesson"]
def as_published(draw, **design):
    x, y = draw_study(np.random.default_rng([seed, draw]), **design)
    return classify(x, y, "synergies", "as_published", 3, n_deals=4).accuracy


# %% tags=["lesson"]
no_effect = {
    "our simulated EMG, shuffled labels": shuffles["synergies", "as_published"].null,
    "noise, correlated windows": np.array([as_published(i) for i in range(600)]),
    "noise, independent windows": np.array([as_published(i, correlation=0) for i in range(600)]),
}
luck = pd.DataFrame(
    [(name, len(x), x.mean(), np.mean(x >= 0.777)) for name, x in no_effect.items()],
    columns=["features", "studies", "mean", "reach"],
)

# %% tags=["lesson", "hide-input"]
show.table(
    luck,
    "luck",
    "The published procedure, with k = 3, where there is no effect to find. The shuffles are "
    "those of the histogram above, with one deal each.",
    formats={"mean": ".0%", "reach": ".1%"},
    headings={"mean": "mean accuracy", "reach": "reach 77.7%"},
)
# The share is itself an estimate, so the verdict takes its upper confidence limit.
tests = [stats.binomtest(round(x.reach * x.studies), x.studies) for x in luck.itertuples()]
claims.recompute(
    "tell",
    analysis.judge_p(max(test.proportion_ci().high for test in tests)),
    f"with no effect, our version of the paper's procedure reaches 77.7% in only "
    f"{luck['reach'].min():.0%} to {luck['reach'].max():.0%} of simulated studies, depending on "
    "their features. That is in the paper's favour, but not clearly under 5%",
)

# %% [markdown] point="Selection inflates the accuracy, but seldom to 77.7%" tags=["lesson"]
# In our simulated studies with no effect, selection alone lifts the accuracy well above 33%, and
# yet **it rarely reaches 77.7%**. That is a point in the paper's favour: its figure is probably too
# high, but it is hard to put down to selection alone.
#
# It falls short of proof, because about 5% of studies get there with some kinds of feature, and
# because a choice by eye may have been freer than our rule.

# %% [markdown] tags=["lesson"]
# The comparison with the channels is tilted too. The synergy features were picked for their
# differences and the channels were not, so the synergies should lead even with shuffled labels.


# %% tags=["lesson"]
def lead(y):
    from_synergies, from_channels = (classify(features, y, x, "as_published") for x in kinds[:2])
    return from_synergies.accuracy - from_channels.accuracy


leads_by_luck = permute(lead, labels).null

# %% tags=["lesson", "hide-input"]
reported, rival = paper["accuracy"]["synergies"][3], paper["accuracy"]["channels"][4]
as_far = np.mean(leads_by_luck >= reported - rival - 1e-9)
words = (
    f"with shuffled labels, synergies lead channels by {100 * leads_by_luck.mean():.0f} points on "
    f"average as published, and by the paper's 28 points or more in {as_far:.1%} of shuffles"
)
claims.recompute("channels", analysis.judge_p(as_far), words)
by_luck = {"mean": leads_by_luck.mean(), "as_far": as_far}
show.step(finding=f"In our simulated EMG {words}.", lead_by_luck=by_luck)

# %% [markdown] tags=["lesson"]
# The tilt is small. A lead like the paper's is uncommon, but not rare enough to rule out luck.
#
# ## What could this design find?
#
# One accuracy from 18 participants can land almost anywhere. To see that, we go back to raw EMG and
# simulate six new cohorts at each of three sizes of our effect of age.


# %% tags=["lesson"]
def simulate_features(age_effect, seed):
    trials = datasets.simulate_efforts(age_effect=age_effect, seed=seed).trials
    emg = {(trial.condition, trial.participant): [rectify(trial.load())] for trial in trials}
    fits = {key: factorise(x) for key, [x] in emg.items()}
    return measure(emg, fits, cluster(fits))


# %% tags=["lesson", "hide-input"]
alike = simulate_features(age_effect=0, seed=seed)
cases = product(["synergies"], validations)
save_tests({case: against_shuffles(alike, labels, *case, k) for case in cases}, "no_effect")
effects = {"no effect": 0, "our effect": 0.1, "four times as large": 0.4}
cases = {(name, i): (effect, seed + i) for name, effect in effects.items() for i in range(1, 7)}
simulated = analysis.map_tasks(lambda case: simulate_features(*case), cases, "Simulating")
cohorts = [
    (name, worded[way], classify(x, labels, "synergies", way, k).accuracy)
    for ((name, _), x), way in product(simulated.items(), validations)
]
cohorts = pd.DataFrame(cohorts, columns=["effect", "validation", "accuracy"])
show.figure(
    plot.swarms(cohorts, "effect", {"accuracy": "Accuracy from synergies"}, hue="validation"),
    "cohorts",
    "Accuracy in six simulated cohorts of 18, at three sizes of the effect of age.",
    alt="Three bands of widely scattered points, with the published procedure further right.",
    point="A small effect is lost in the scatter of simulated cohorts",
)

# %% [markdown] tags=["lesson"]
# Single cohorts lie far apart, and those with our effect overlap those with none. **Power** is the
# chance that a study finds an effect that is there. The paper gives no effect size from which to
# work it out, so we use the nearest thing that it does give. We look for the effect at which
# the published procedure averages 77.7%, and call that the paper's effect.

# %% tags=["lesson"]
tried = [0.5, 1, 1.5, 2]
averages = [np.mean([as_published(draw, effect=d) for draw in range(100)]) for d in tried]
papers_effect = round(float(np.interp(0.777, averages, tried)), 1)
print(f"{papers_effect} SDs from each age group to the next, in each of three synergies")

# %% [markdown] tags=["lesson"]
# Then we draw studies of several sizes and effects, and score each by its nested accuracy (with
# standardising) and by its largest F. A study finds the effect if it beats 95% of the studies of
# its size that have none, which stand in for its shuffles.


# %% tags=["lesson"]
def scores(n_per_group, effect, n_studies=200):
    rng = np.random.default_rng(seed)
    for x, y in (draw_study(rng, n_per_group, effect) for _ in range(n_studies)):
        yield classify(x, y, "synergies", "nested").accuracy, analysis.f_ratios(x, y).max()


def power(with_effect, without):
    as_high = np.sum(without >= with_effect[:, None], axis=1)
    return np.mean((1 + as_high) / (1 + len(without)) < 0.05, axis=0)


# %% tags=["lesson", "hide-input"]
group_sizes, effects = np.array([6, 9, 15, 24]), papers_effect * np.array([0, 0.5, 0.75, 1])
cases = {(n, d): (n, d, 200 if d else 300) for n, d in product(group_sizes, effects)}
drawn = analysis.map_tasks(lambda case: np.array(list(scores(*case))), cases, "Simulating")
grid = pd.DataFrame(
    [(n, d, x[:, 0].mean(), *power(x, drawn[n, 0])) for (n, d), x in drawn.items()],
    columns=["n_per_group", "effect", "accuracy", "power", "power_of_f"],
)
show.table(grid, "power_curve", None)
by_size = grid.pivot(index="effect", columns="n_per_group").rename_axis(
    "Effect (SDs between groups)"
)
by_size = by_size.rename(index=lambda d: round(d, 2))
by_size = by_size.rename(columns=lambda n: f"{n} per group", level=1)
show.figure(
    plot.lines({"Nested accuracy": by_size["accuracy"], "Power": by_size["power"]}, "Fraction"),
    "power",
    "The nested procedure, against the size of the effect and of the groups. Each point is from "
    "200 or more simulated studies. The largest effect is the paper's.",
    alt="Accuracy and power rise with the effect. Larger groups raise power more than accuracy.",
    point="In simulation, larger groups add more power than accuracy",
)


# %% tags=["lesson", "hide-input"]
def enter_power(key, effect, powers):
    """`powers` has the power at each number of participants, starting at the paper's."""
    needed = next((int(n) for n in powers.index[powers >= 0.8]), None)
    claims.power(key, effect, paper["n_people"], powers.iloc[0], needed)


whole, half = (grid[grid["effect"] == d].set_axis(3 * group_sizes) for d in effects[[3, 1]])
calibrated = f"{papers_effect} SDs between groups, at which the published procedure averages 77.7%"
enter_power("differ", calibrated, whole["power_of_f"])
enter_power("tell", calibrated, whole["power"])
n = np.arange(18, 600, 3)
chances = stats.binom.sf(stats.binom.isf(0.025, n, reported - 0.1), n, reported)
enter_power("accuracy", "a true accuracy of 77.7%", pd.Series(chances, n))
shift = (reported - rival) * np.sqrt(n / (reported * (1 - reported) + rival * (1 - rival)))
chances = stats.nct.sf(stats.t.ppf(0.975, n - 1), n - 1, shift)
enter_power("channels", "77.7% against 50%, with independent errors", pd.Series(chances, n))
claims.show_power()

# %% tags=["lesson", "hide-input"]
needed = next(iter(half.index[half["power"] >= 0.8]), None)
show.step(
    finding=f"At the paper's effect, the nested accuracy with 18 participants averages "
    f"{whole['accuracy'][18]:.0%}. At half that effect it is {half['accuracy'][18]:.0%}, the power "
    f"is {half['power'][18]:.0%}, and 80% needs {needed or 'over 72'} participants. We tried "
    f"{listing(whole.index)}.",
    papers_effect=papers_effect,
    nested_at_papers_effect=whole["accuracy"][18],
    at_half_effect={"power": half["power"][18], "needed": needed},
)

# %% [markdown] tags=["lesson"]
# If the effect is as large as 77.7% implies, the design was nearly big enough to show that age can
# be told. Selection has then added only about ten points, and a classifier trained on larger groups
# would win them back. But small published studies tend to overstate their effects, so a replication
# should plan for less. Pinning down *how well* age can be told takes far more participants than
# showing that it can be told at all.

# %% [markdown]
# ## The paper's claims
#
# The claims are about people aged 15 to 40 who hold efforts with their arm muscles, and only such
# recordings can support or contradict them.

# %% tags=["hide-input"]
printed = np.array([list(by_k.values()) for by_k in paper["accuracy"].values()]).ravel()
n_answers = next(
    n for n in range(18, 999, 18) if np.allclose(printed, (n * printed).round() / n, 0, 1e-3)
)
claims.recompute(
    "counts",
    "supported" if n_answers == 18 else "inconclusive",
    f"all nine are multiples of 1/{n_answers}, as {n_answers // 18} deals of the folds would give. "
    f"So would {n_answers // 18} rows per participant, which would be sound only if they stayed in "
    "one fold. The paper does not say which it used",
)
claims.show()

# %% [markdown] tags=["lesson"]
# ## With real data
#
# We have no recordings of the paper's design. The real-data page runs the same code on children,
# adolescents and adults who walk. That cannot test the paper, but it shows what selection does to
# real EMG. As you read it, compare the published accuracy with that of shuffled labels.
#
# ## Summary
#
# - Cross-validation protects only the steps that are inside it. Any step that reads the labels,
#   choosing by eye included, belongs in the training set.
# - Steps that read no labels, such as filtering and each participant's NMF, can be done once.
# - A permutation test of the whole procedure gives a valid p-value, even for a biased accuracy.
#   Only the nested accuracy says how well new participants would be classified.
# - Measure a bias before you blame it. Selection inflates this paper's kind of accuracy, but rarely
#   takes noise as far as 77.7%.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** There are three groups of six. You leave one participant out, and a classifier
# with no information copies the label of one of the other 17 at random. How often is it right? And
# one that always names the largest group in the training set?

# %% [markdown] tags=["lesson", "solution"]
# Five of the other 17 share the participant's group, so the first is right 5/17 = 29% of the time.
# The second is *never* right, as that group is always the smallest in training. This is why the
# nested accuracy on shuffled labels falls a little under 33%.

# %% tags=["lesson", "solution"]
print(f"5/17 = {5 / 17:.3f}; nested, on shuffled labels: {nested.null.mean():.3f}")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `f_ratio(x, labels)` for one feature of $N$ participants in $G$ groups. The
# *between* sum of squares adds up, over participants, the squared distance from their group's mean
# to the overall mean. The *within* sum adds up each one's squared distance from their group's mean.
# F is the first divided by $G - 1$, over the second divided by $N - G$. Then draw 180 features of
# Gaussian noise for our 18 participants. How large is a typical F, and how large are the top three?


# %% tags=["lesson", "exercise"]
def f_ratio(x, labels):
    # x and labels are arrays, with one number and one group per participant
    return ...


# %% tags=["lesson", "solution"]
def f_ratio(x, labels):
    group_mean = np.array([x[labels == label].mean() for label in labels])
    N, G = len(x), len(set(labels))
    between = np.sum((group_mean - x.mean()) ** 2) / (G - 1)
    within = np.sum((x - group_mean) ** 2) / (N - G)
    return between / within


noise = np.random.default_rng(seed).standard_normal((180, len(labels)))
ratios = np.sort([f_ratio(x, labels) for x in noise])
print(f"Median F {np.median(ratios):.1f}; the largest {ratios[-3:].round(1)}")

# %% [markdown] tags=["lesson", "solution"]
# A single test would call any F over 3.7 significant, and the best of 180 pass that with ease. A
# plot of those three would look like an effect of age.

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
# **A paper picks the 5 best of 500 features by t-test, then leaves out one participant at a time
# and reports 85%. Is that a fair estimate?**
#
# - It is not, because the choice saw everyone.
#   - Right. Until the choice is repeated inside each fold, the accuracy is likely to be too high.
# - It is, since nobody was ever in their own training set.
#   - No. Each participant helped to choose the features by which they were then judged.
# - It is, provided that the five t-tests were significant.
#   - No. Among 500 features of pure noise, about 25 are.
#
# **Which step may be done once, before the participants are split into folds?**
#
# - Choosing the number of neighbours by the accuracy that it gives.
#   - No. That reads the labels, through the accuracy. Fix it beforehand, or choose it in each fold.
# - Picking the clearest window from a plot of the groups.
#   - No. A choice by eye reads the labels as surely as a rule does, and cannot even be repeated.
# - Fitting each participant's synergies.
#   - Yes. It uses only that participant's data, and never reads the labels.

# %% [markdown] tags=["lesson", "needs", "needs-groups", "every-condition"]
# ## Rerun it
#
# This chapter needs a study folder with a `group` column in `participants.csv`, and the same
# muscles and conditions in everyone. The conditions are the activities, and the groups need not be
# ages. Someone who lacks an activity, or is alone in their group, is left out by name. The paper's
# claims are judged only if the channels are named as arm muscles and there is an `age` column.
#
# ```bash
# synlib run age_groups --data my_study -p n_permutations 1000
# ```
#
# [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @maghsoudi2020: The paper itself. Find where its Results choose the seventh window and the three
#   synergies, and where cross-validation first appears. The order of those steps is the subject of
#   this chapter.
# - @ahamed2016: The earlier study that the paper sets out to improve on. It compares the RMS of one
#   muscle, the biceps, in three age groups of young men, with no synergies.
# - @vabalas2019: Its simulations compare ordinary and nested cross-validation in small samples.
#   Choosing features from all the data adds much more bias than tuning a parameter such as k.
# - @varoquaux2018: It shows how uncertain a cross-validated accuracy is, by about ten points either
#   way even with 100 samples. Read it to see why the spread over folds greatly understates that.
