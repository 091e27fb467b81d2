# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Ageing, grip and load in lifting
#
# @ye2024 asked whether older people lift an object with other patterns of muscle activity and
# force. They decomposed a whole study as one tensor, and tested each person's scores against age
# and dexterity. This is their analysis, step by step, with their claims set beside this run.

# %% [markdown] tags=["lesson"]
# To hold an object, the fingers' **grip** has to keep pace with its **load**, and older people
# tend to grip harder than they need to. The authors had 13 young and 16 older adults lift an object
# in each hand, ten times at 0.2 kg and ten times at 0.4 kg. They report a component that couples a
# hard grip with forearm and thumb muscles, is stronger in older and less dexterous people, and
# fades over the trials.
#
# We do not have their recordings, so we simulate their design, with effects of our own choosing.
# Older people grip 40% harder and load the object more slowly. Everyone's grip relaxes over the
# trials. Dexterity falls with age and with a hard grip. The tactile threshold, the lightest touch
# that a person can feel, rises with age alone. **A simulation cannot confirm the paper**, even
# where its numbers happen to look alike. It shows what the method does when the truth is known.
#
# By the end you can:
#
# - turn raw EMG, force and motion into one balanced tensor;
# - test its participant and trial factors against groups, clinical scores and practice;
# - tell a score that was picked from many from one that will hold for a new person.
#
# **You need** [the chapter on tensors](../methods/ncp.ipynb), t-tests and linear regression. [The
# study of age groups](age_groups.ipynb) explains nested validation more slowly.
# **Time:** 60 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a study folder or data set; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
condition: str | None = None  # the conditions to keep, with commas between; None keeps them all
cycle_event: str | None = None  # the label that starts a trial, if a file holds several
highpass_hz: float | None = None  # cut-off before rectification, against drift; the paper has none
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 10  # cut-off that smooths the envelope
force_lowpass_hz: float = 12  # cut-off that smooths forces and velocity
mass_kg: str = "light=0.2,heavy=0.4"  # for the load force: one mass, or one a condition
contact_n: float = 0.1  # the grip force that marks the first contact
still_m_s: float = 0.001  # the velocity under which the lifted object is still
outlier_factor: float | None = 5  # how far a trial may stray from the rest; None keeps them all
rank: int | None = None  # the number of components; None follows the rule, or is 4 if simulating
vaf_threshold: float = 0.6  # the rule takes the lowest rank with this VAF about the grand mean
normalisation: str = "frobenius"  # of the factors: "frobenius" as in the paper, or "unit" columns
outcomes: str | None = None  # columns of participants.csv, with commas between; None takes all
n_permutations: int = 100  # shuffles of each component in the classifier
n_restarts: int = 10  # random starts at each rank
seed: int = 0  # for the simulation, the random starts, the folds and the shuffles

# %% tags=["hide-input"]
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import binomtest
from sklearn.svm import SVC

import synlib
from synlib import analysis, datasets, models, plot, signals
from synlib.core.errors import choose, require_count, require_fraction
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing, p_value

paper = datasets.reported("ye2024")
normalisation = choose(normalisation, ["frobenius", "unit"], "normalisation")
require_fraction("vaf_threshold", vaf_threshold)
require_count("n_permutations", n_permutations)
require_count("rank", 1 if rank is None else rank)


def decimal(value, places=2):
    return f"{value:z.{places}f}".replace("-", "−")


# %% [markdown]
# ## From raw signals to lifts
#
# In the paper, EMG is rectified and low-passed at 10 Hz, forces are low-passed at 12 Hz, and both
# are brought to 200 Hz. The load force is not measured. It follows from the object's mass $M$, the
# acceleration of gravity $g$, and the object's vertical and forward accelerations, $a_z$ and $a_y$:
#
# $$
# \text{load} = M \sqrt{(a_z + g)^2 + a_y^2} .
# $$
#
# A lift runs from 100 ms before the grip first exceeds 0.1 N to 100 ms after the raised object is
# still. The authors rejected trials by eye, whereas we use stated rules.

# %% tags=["hide-input"]
study = datasets.load(data, rate_hz) if data else datasets.simulate_lifts(seed=seed)
numeric = list(study.participants.select_dtypes("number"))
wanted = outcomes.split(",") if outcomes else numeric
wanted = list(dict.fromkeys(choose(name, numeric, "numeric column", "outcomes") for name in wanted))
checks = analysis.Recipe.from_parameters(
    globals(),
    condition=condition or "all",
    highpass_hz=20 if highpass_hz is None else highpass_hz,  # the checks need one
    band_top_hz=None,  # the paper only rectifies and low-passes the EMG
    rms_window_s=None,  # the paper only rectifies and low-passes the EMG
    resample_hz=None,  # the paper brings each lift to 200 Hz, and then evenly to 500 points
    n_points=None,  # the paper brings each lift to 200 Hz, and then evenly to 500 points
    phase_event=None,  # the paper brings each lift to 200 Hz, and then evenly to 500 points
    scaling="max",  # the paper divides each muscle by its maximum
    reference_condition=None,  # the paper divides each muscle by its maximum
)
prepared = analysis.prepare(study.map(analysis.LiftChannels.mark), checks)
muscles, first = list(prepared.channels), next(prepared.trials(prepared.study.people[0]))
found = analysis.LiftChannels.of(first.load())


# %%
def smoothed(trial, condition):
    forces = found.smooth(trial, force_lowpass_hz, mass_kg, condition)
    envelopes = replace(checks, highpass_hz=highpass_hz).envelopes(trial.select(muscles))
    rows = [part.data for part in (forces, envelopes) if part]
    names = [*found.forces, *found.velocity, *muscles]
    both = replace(trial, data=np.vstack(rows), channels=names)
    return signals.resample(both, min(200, trial.rate_hz))


# %%
def window(trial):
    grip, velocity = trial.select(found.grip), trial.select(found.velocity)
    return signals.lift_window(grip, velocity, contact_n=contact_n, still_m_s=still_m_s)


# %%
def one_lift(trial, condition):
    trial = smoothed(trial, condition)
    lift = signals.excerpt(trial, *window(trial)) if found.velocity else trial
    return lift.with_data(lift.data.clip(min=0)).select(found.forces + muscles)


lifts, prepared = analysis.process_trials(prepared, one_lift)

# %% tags=["hide-input"]
show.data(prepared)
in_kg = listing(f"{entry.strip().replace('=', ': ')} kg" for entry in str(mass_kg).split(","))
masses = f" The load force was computed from the object's mass ({in_kg})." * bool(found.derived)
show.finding(
    f"Beside {len(muscles)} muscle channels, the recordings hold {found}.{masses}"
    if found.forces
    else f"There are {len(muscles)} usable muscle channels, and no grip or load force."
)
if not found.forces:
    show.left_out("Forces and their balance with the EMG", "no channel is a force.")
elif not found.loads:
    show.left_out(
        "The load force", "no channel is a load, or a vertical acceleration beside a grip."
    )
if not found.velocity:
    why = "it needs a grip force and a velocity, so each trial is taken as already cut."
    show.left_out("The search for the lift", why)

# %% tags=["hide-input"]
early = []
if found.velocity:
    early = [
        trial.participant
        for trial in lifts.trials
        if trial.load().select(found.grip).data[:, 0].max() > contact_n
    ]
if early:
    show.finding(
        f"In {count(len(early), 'trial')} of {listing(dict.fromkeys(early), most=5)}, the grip is "
        f"over {contact_n:g} N from the first sample, so the lift starts there. Unless they were "
        "cut already, zero the sensor or raise contact_n."
    )

# %% tags=["hide-input"]
if found.velocity:
    first = next(prepared.trials(lifts.people[0]))
    example = smoothed(first.load(), first.condition)
    rows = {
        "Force (N)": found.forces,
        "Velocity (m/s)": found.velocity,
        "Envelope": muscles[::2][:4],
    }
    show.figure(
        plot.window(example, window(example), rows),
        "window",
        f"One trial after smoothing ({example.name}), with some of its muscles in their recorded "
        "units. The shaded part is the lift.",
        alt="Forces, velocity and envelopes against time, with the lift shaded.",
    )

# %% [markdown] tags=["lesson"]
# On each side, the muscles are the anterior deltoid (AD) at the shoulder, the extensor and flexor
# carpi radialis (ECR, FCR) in the forearm, and the abductor pollicis brevis (APB) of the thumb.
#
# The two objects move alike, so their lines coincide. The grip rises first, and the object moves
# only once it is firm. Until then the formula gives the object's weight, although the table bears
# it. As the authors note, the load is right only in the air.

# %% [markdown]
# ## One balanced tensor
#
# Each trial is stretched to 500 points, and 20 are trimmed from each end. Each muscle is divided by
# its maximum in that person. Least squares [heeds the largest numbers](../methods/fusion.ipynb), so
# any forces are then **balanced**: they are all multiplied by one number, so that their mean norm
# equals the muscles'. (A channel's norm is the root of its sum of squares.) Using one number keeps
# the ratio of grip to load, and the differences in force between people.

# %%
tensor = signals.scale_to_peak(analysis.build_tensor(lifts, 500, trim=20), muscles)
seen = analysis.trials_seen(tensor)
if found.forces:
    tensor, per_newton = signals.balance_blocks(tensor, found.forces, like=muscles)

# %% tags=["hide-input"]
show.finding(analysis.describe_tensor(tensor), shape=tensor.shape, n_missing=(~seen).sum())
people = lifts.participants.set_index("participant")
people = people.sort_values("age", kind="stable") if "age" in numeric else people
groups = pd.concat(people["group"][people["group"] == name] for name in lifts.groups)
several = "participant" in tensor.modes
if several and "condition" in tensor.modes:
    complete = seen.groupby(["participant", "condition"]).any().groupby("participant").all()
    if partly := listing(complete.index[~complete], most=5):
        show.finding(
            f"A whole condition is missing for {partly}. Their muscles' maxima come from the "
            "other conditions, which can raise their scores."
        )
show.figure(
    plot.mean_trials(tensor, groups),
    "signals",
    "After the paper's Figure 3: the mean trial of each channel, as it enters the tensor."
    + (f" A force of 1 is {1 / per_newton:.3g} N." if found.forces else ""),
    alt="A panel for each channel, with its mean course through the trial.",
)

# %% [markdown] tags=["lesson"]
# Both groups bear the same loads, and the older one grips harder. The muscles show much less of
# that, although they make the grip: dividing by each person's maximum has removed most differences
# in strength. Whatever the tensor finds about strength will come largely from the forces.

# %% [markdown]
# ## The rank
#
# The paper fits ranks 1 to 10 from ten starts each. It takes the lowest whose variance accounted
# for (VAF) reaches 60%, and notes that its curve bends there too. This VAF is about the grand mean:
# one minus the mean squared error over the tensor's variance.

# %%
ranks = range(1, min(max(10, rank or 0), tensor.data.size // max(tensor.shape)) + 1)
sweep = models.sweep_ncp(tensor, ranks, n_restarts=n_restarts, seed=seed, tol=1e-3)
curve = pd.Series({r: fit.vaf_grand_mean for r, fit in sweep.items()})
by_rule = analysis.rank_by_threshold(curve, vaf_threshold)
used = rank or (paper["rank"] if data is None else by_rule or ranks[-1])
model = synlib.fit_ncp(tensor, used, n_restarts=n_restarts, seed=seed)

# %% tags=["hide-input"]
sweep[used] = model
# The starts' VAFs are uncentred. The share left unexplained grows by this ratio about the mean.
ratio = (1 - model.vaf_grand_mean) / max(1 - model.vaf, 1e-12)
rows = {
    r: (fit.vaf_grand_mean, 1 - ratio * (1 - fit.restart_vafs.mean()), fit.vaf, fit.agreement)
    for r, fit in sweep.items()
}
vafs = pd.DataFrame(rows, ["vaf", "vaf_mean_of_starts", "vaf_uncentred", "agreement"]).T
show.table(vafs.rename_axis("rank"), "vaf", None)
drawn = vafs.iloc[:, :2].set_axis(["best start", "mean of the starts"], axis=1)
show.figure(
    plot.lines(drawn.rename_axis("Number of components"), "VAF", level=vaf_threshold, mark=used),
    "vaf",
    "After the paper's Figure 8. The dotted line is the threshold, and the band is the rank that "
    "is used below. Where the starts agree, one curve hides the other.",
    alt="A curve of VAF that rises with the rank.",
)

# %% tags=["hide-input"]
reached = (
    f"is first reached at rank {by_rule}" if by_rule else f"is not reached by rank {ranks[-1]}"
)
why = "as in the paper" if data is None else "by that rule" if by_rule else "the highest tried"
gain = curve.get(used + 1, 0) - curve[used]
show.finding(
    f"A VAF of {vaf_threshold:g} {reached}. The analysis uses {count(used, 'component')} "
    f"({'as set' if rank else why}), with a VAF of {model.vaf_grand_mean:.2f}; "
    f"{round(model.agreement * n_restarts)} of {count(n_restarts, 'start')} found these factors."
    + " With so little agreement, read them with care." * (model.agreement < 0.5)
    + f" One more component would add {gain:.2f}, so try a higher rank too." * bool(gain > 0.05),
    rank=used,
    rank_by_rule=by_rule,
    vaf=model.vaf_grand_mean,
    agreement=model.agreement,
)

# %% [markdown] tags=["lesson"]
# Our simulated people are very alike, and the rule is met early, before the curve has
# bent. A fixed VAF says as much about the noise as about the signal. We go on with the paper's four
# components, so that the later steps have the paper's size.

# %% [markdown]
# ## The factors
#
# A row of the figure is one component: which channels, when, in which condition, in whom and on
# which trial. A person's bars in the participant column are their **scores**, and every test of
# people below uses those alone. The paper scales each factor as a whole to a norm of 1 (the
# Frobenius norm), except the one that carries the scale. No test depends on that choice, though
# slopes and coefficients do.

# %%
tables = model.tables(normalisation)
scores = tables["participant"].loc[groups.index] if several else None

# %% tags=["hide-input"]
carrier = "condition" if "condition" in tables else tensor.modes[-1]
show.figure(
    plot.factors(tables, groups=groups if several else None, forces=found.forces),
    "factors",
    f"After the paper's Figure 4, largest component first. The {carrier} mode carries the scale."
    + " Hollow bars are forces." * bool(found.forces)
    + " Within a group, people are in order of age." * (several and "age" in numeric),
    alt="A grid of small charts, with a row for each component and a column for each mode.",
)
for mode, table in tables.items():
    show.table(table, f"factor_{mode}", None)
weights, grip_to_load = tables["channel"], None
if found.grip and found.loads:
    grip, load = weights.loc[list(found.grip)].mean(), weights.loc[found.loads].mean()
    grip_to_load = (grip / load.where(load > 0.01 * weights.max())).dropna()
    ratios = listing(f"{x:.1f} in {name.replace('_', ' ')}" for name, x in grip_to_load.items())
    show.text(f"The ratio of grip to load is {ratios or 'undefined, for want of any load'}.")


BY_NUMBER = {"component": {f"component_{i}": str(i) for i in range(1, used + 1)}}  # for tables


def named(*components):
    """Write 'components 1 and 3' for their columns."""
    return f"component{'s' * (len(components) > 1)} {listing(c.split('_')[1] for c in components)}"


# %% [markdown] tags=["lesson"]
# Component 1 is a grip far in excess of the load, with the forearm and thumb muscles that make it.
# It is taller in many of the older people, and it falls over the trials. Component 2 is the
# ordinary hold: grip and load together, and nearly twice as much for the heavy object. Component 3
# is the shoulder, which raises the arm late in the lift. Component 4 is the thumb closing at first
# contact. Its load is the false one from the table, which happens to be there at the same time.

# %% [markdown]
# ## Do the groups differ?
#
# Each component's scores are compared by a t-test. [Bonferroni's
# correction](../methods/comparing.ipynb) multiplies each p-value by the number of tests.

# %%
labels = groups[groups != "ungrouped"]
tests = None
if labels.nunique() > 1:
    tests = analysis.pairwise_tests(scores.join(labels, how="inner"), list(scores), welch=False)

# %% tags=["hide-input"]
if ungrouped := listing(groups.index.difference(labels.index)):
    show.left_out(f"{ungrouped}, from the comparisons of groups", "their group is empty.")
top = None
if tests is None or tests["p"].isna().all():
    why = "there is only one group." if tests is None else "no two groups have two people each."
    show.left_out("The tests between groups", why)
else:
    columns = ["measure", "first", "second", "difference", "t", "df", "p", "p_bonferroni"]
    table = tests[columns].rename(columns={"measure": "component"})
    caption = "Student's t-tests. The difference is the second group's mean less the first's."
    headings = {"first": "first group", "second": "second group", "p_bonferroni": "corrected p"}
    shown = {"formats": {"t": ".2f", "df": ".0f"}, "labels": BY_NUMBER}
    show.table(table, "group_tests", caption, headings=headings, **shown)
    top, clear = tests.loc[tests["p"].idxmin()], tests[tests["p_bonferroni"] < 0.05]
    differences = listing(
        f"{named(x.measure)} is {'higher' if x.difference > 0 else 'lower'} in '{x.second}' than "
        f"in '{x.first}' ({p_value(x.p_bonferroni)})"
        for x in clear.itertuples()
    )
    none = f"no component clearly differs between groups (at best {p_value(top['p_bonferroni'])})"
    show.finding(f"After Bonferroni's correction, {differences or none}.", n_differing=len(clear))

# %% [markdown] tags=["lesson"]
# The planted hard grip is found. Components 2 and 4 would have passed without the correction, and
# in the opposite direction. We will see why below.

# %% [markdown]
# ## Can the scores tell a person's group?
#
# A linear **support vector machine** (SVM) draws the flat boundary that best parts the groups. It
# is trained on everyone but one, and tested on that one, for each person in turn. **Accuracy** is
# the share that it gets right. The **AUC** (area under the receiver operating characteristic curve)
# is the chance that it ranks two people from different groups in the right order, so 0.5 is a coin
# toss.
#
# The paper tries every subset of the components, and reports the best. But the winner of many tries
# is partly lucky. So we add a [nested](age_groups.ipynb) accuracy, for which the search is repeated
# without the person who is being tested.

# %%
svm = SVC(kernel="linear")  # validate standardises the scores, as MATLAB does
labels = labels[labels.map(labels.value_counts()) >= 3]
subsets = None
if labels.nunique() > 1:
    x = scores.loc[labels.index]
    subsets = analysis.score_subsets(svm, x, labels)
    best = x.iloc[:, list(subsets["columns"][0])]


# %%
def search_without(person):  # in five folds, for speed
    others = x.drop(person), labels.drop(person)
    return analysis.score_subsets(svm, *others, n_folds=5, seed=seed)["columns"][0]


if subsets is not None:  # validate leaves people out in this same order
    picks = iter(analysis.map_tasks(search_without, x.index, "Repeating the search"))
    nested = analysis.validate(svm, x, labels, select=lambda *_: next(picks), n_folds=None)


# %% tags=["hide-input"]
def success(accuracy, auc=np.nan, **_):
    return f"accuracy {accuracy:.2f}" + (f", AUC {auc:.2f}" if np.isfinite(auc) else "")


two = labels.nunique() == 2
if subsets is None:
    show.left_out("The classifier", "it needs two groups of at least three people.")
else:
    if small := listing(groups.index[(groups != "ungrouped") & ~groups.isin(labels)]):
        show.left_out(f"{small}, from the classifier", "their group has under three people.")
    if used > 8:
        show.left_out("Subsets of more than three components", "there are too many to try.")
    names = [" + ".join(str(i + 1) for i in own) for own in subsets["columns"]]
    table = subsets.drop(columns="columns").set_axis(pd.Index(names, name="components"))
    caption = "Each subset of the components, best first, scored by leaving one person out."
    formats = {"accuracy": ".2f", "auc": ".2f"}
    show.table(table, "subsets", caption, formats=formats, headings={"auc": "AUC"})
    picked = subsets.iloc[0][["accuracy", "auc"]].to_dict()
    fair = {"accuracy": nested.accuracy, "auc": nested.auc if two else np.nan}
    guess = labels.value_counts(normalize=True).max()
    show.finding(
        f"Of {count(len(subsets), 'subset')}, the best is {named(*best)}: {success(**picked)}. "
        f"With the search nested: {success(**fair)}. Always guessing the largest group scores "
        f"{guess:.2f}.",
        best_subset=picked,
        nested=fair,
    )

# %% tags=["hide-input"]
if two:
    z = (best - best.mean()) / best.std(ddof=0).replace(0, 1)
    fitted = SVC(kernel="linear").fit(z.to_numpy(), labels)
    w, offset = pd.Series(fitted.coef_[0], z.columns), fitted.intercept_[0]
    wrong = analysis.validate(svm, best, labels, n_folds=None).predicted[0] != labels
    show.figure(
        plot.boundary(z, w, offset, groups, ringed=labels.index[wrong]),
        "classifier",
        "After the paper's Figure 5: the best subset's standardised scores, and the boundary that "
        "is fitted to everyone. Rings mark the people who were misplaced when left out.",
        alt="The two groups as points, with a straight boundary between them.",
    )
elif subsets is not None:
    show.left_out("The AUC and the picture of the boundary", "they need exactly two groups.")

# %% [markdown]
# Does each component of the best subset earn its place? The paper's permutation test shuffles
# one component among the people, leaves the rest alone, and scores the classifier again. A useful
# component beats nearly all of its shuffles. The test does not allow for the search that chose it.

# %%
shuffles = {}
for i, name in enumerate([] if subsets is None else best):
    options = {"n_permutations": n_permutations, "seed": seed}
    shuffles[name] = analysis.permute_feature(svm, best, labels, i, **options)

# %% tags=["hide-input"]
if shuffles:
    rows = [
        (name, measure, t.observed, t.null.mean(), 100 * np.mean(t.null < t.observed), t.p)
        for name, own in shuffles.items()
        for measure, t in own.items()
    ]
    shuffled = pd.DataFrame(
        rows, columns=["component", "measure", "observed", "shuffled", "percentile", "p"]
    )
    show.table(
        shuffled,
        "permutations",
        f"The best subset's performance, beside its mean over {n_permutations} shuffles of one "
        "component. The percentile is the share of shuffles that do worse, and p estimates the "
        "chance that a shuffle does at least as well.",
        formats={"observed": ".2f", "shuffled": ".2f", "percentile": ".0f"},
        labels={**BY_NUMBER, "measure": {"auc": "AUC"}},
    )

# %% [markdown] tags=["lesson"]
# The best subset leaves out component 1, the only one that passed its t-test, and it leads the next
# three by a single person. With 29 people the ranking is that fragile. Both of its components beat
# most of their shuffles, yet the nested search gets three fewer people right. That gap is a rough
# estimate of the luck in the search.
#
# We planted no difference in the thumb's closing or in the hold, so why are components 2 and 4
# lower in the older group? The likely cause is the scaling. Their harder squeeze sets a higher
# maximum for the same muscles, and an equal burst is a smaller share of it. In this way, one
# difference can turn into several.

# %% [markdown]
# ## Age and clinical scores
#
# Each numeric column of the participants' table is an **outcome**. It is regressed on all the
# components together, and correlated with each alone. The paper set aside one person whose score
# stood far above the rest, lest that one point make the correlation. We give each correlation both
# with and without its highest scorer.

# %%
fits, correlated, refused = {}, {}, {}
for name in wanted if several else []:
    correlated[name] = analysis.correlate(people[name], scores)
    try:
        fits[name] = analysis.fit_linear(people[name], scores)
    except synlib.InputError as reason:
        refused[name] = str(reason)

# %% tags=["hide-input"]
if not correlated:
    why = "nobody has an age or a score." if several else "there is only one person."
    show.left_out("Regressions and correlations", why)
for name in correlated:
    if lacking := listing(people.index[~np.isfinite(people[name])], most=8):
        show.left_out(f"{lacking}, from the tests of '{name}'", "that value is missing.")
    if name in refused:
        show.left_out("A regression", refused[name])
if fits:
    show.figure(
        plot.regressions(dict(list(fits.items())[:5]), people, groups),
        "regressions",
        "After the paper's Figure 6. Left: each coefficient with its 95% limits and uncorrected p. "
        "Right: the fit to the same people, with the F-test of all components; the line is a "
        "perfect fit." + " The first five outcomes are drawn, and all are saved." * (len(fits) > 5),
        alt="For each outcome, the regression's coefficients and its fitted against measured "
        "values.",
    )
    terms = pd.concat({name: fit.coefficients for name, fit in fits.items()}, names=["outcome"])
    show.table(terms, "regressions", None)

# %% tags=["hide-input"]
strongest = {}
for name, table in correlated.items():
    if table["r"].notna().any():
        strongest[name] = table.loc[table["r"].abs().idxmax()]
    else:
        show.left_out(f"The correlations with '{name}'", "it needs three people who differ.")


def in_words(name, row):
    """Say how an outcome follows its closest component."""
    numbers = f"r = {decimal(row['r'])}, corrected {p_value(row['p_bonferroni'])}"
    if not row["p_bonferroni"] < 0.05:
        return (
            f"No component clearly follows '{name}'; the nearest is {named(row.name)} ({numbers})."
        )
    if row["n"] > 3:
        numbers += f"; r = {decimal(row['r_without'])} without {row['highest']}"
    way = "higher" if row["r"] > 0 else "lower"
    return f"Where '{name}' is higher, {named(row.name)} is {way} ({numbers})."


# %% tags=["hide-input"]
if strongest:
    show.figure(
        plot.correlations(scores, people, dict(list(strongest.items())[:6]), groups),
        "correlations",
        "After the paper's Figure 7: each outcome against the component that follows it best. The "
        "ring marks the person whom the second correlation leaves out.",
        alt="A scatter plot with a fitted line for each outcome.",
    )
    table = pd.concat(correlated, names=["outcome", "component"])
    caption = "Pearson's correlations, with everyone and without the person who scores highest."
    formats = {"r": ".2f", "r_without": ".2f"}
    headings = {"p_bonferroni": "corrected p", "highest": "highest scorer"}
    headings |= {"r_without": "r without them", "p_without": "p without them"}
    show.table(table, "correlations", caption, formats=formats, headings=headings, labels=BY_NUMBER)
    show.finding(
        " ".join(in_words(*item) for item in strongest.items()),
        strongest_r={name: row["r"] for name, row in strongest.items()},
    )

# %% [markdown] tags=["lesson"]
# Taken alone, component 1 follows both age and dexterity, with or without its highest person. Yet
# no coefficient of the regressions is clear, even though the components together explain half the
# variance in dexterity. The components' scores are correlated, so each can stand in for the others.
# Notice too that the line for age joins two clouds: it is the difference between the groups over
# again.

# %% [markdown]
# ## A person whom the model has not seen
#
# So far, even a person who was left out of the classifier had helped to shape the factors. A clinic
# would meet someone wholly new. The paper proposes to score such a person with the other factors
# held fixed, and warns that this needs a larger sample. We try it on each person in turn, with all
# the components. Only the rank and the number that balances the forces come from everyone.

# %%
unseen = {}
if len(people) >= 3 and (fits or subsets is not None):
    unseen = analysis.scores_without_each(tensor, used, seed=seed)


# %% tags=["hide-input"]
def predict(task):
    """Predict one person's group and outcomes from the others' scores in the same model."""
    (person, own), row = task, {}
    if subsets is not None and person in labels:
        held_out = analysis.validate(svm, own.loc[labels.index], labels, n_folds=None)
        row["group"] = held_out.predicted[0, labels.index.get_loc(person)]
    for name in fits:
        with suppress(synlib.InputError):  # without this person, too few may be left
            row[name] = analysis.fit_linear(people[name].drop(person), own).predict(own)[person]
    return row


predicted = pd.DataFrame(analysis.map_tasks(predict, unseen.items(), "Predicting"), list(unseen))

# %% tags=["hide-input"]
rows = {}
for name, guesses in predicted.items():
    true = (groups if name == "group" else people[name]).reindex(guesses.dropna().index).dropna()
    if name == "group":
        rows[name] = ("accuracy", picked["accuracy"], np.mean(guesses[true.index] == true))
    elif true.nunique() > 1:
        error = np.mean((guesses[true.index] - true) ** 2) / true.var(ddof=0)
        rows[name] = ("R²", fits[name].r2, 1 - error)
new = pd.DataFrame(rows.values(), list(rows), ["measure", "as_published", "unseen"])

# %% tags=["hide-input"]
for_new = listing(f"{x.measure} {decimal(x.unseen)} for '{x.Index}'" for x in new.itertuples())
if len(new):
    show.table(
        new.rename_axis("outcome"),
        "unseen",
        "These data scored in the paper's way (the best subset's accuracy, and the fit to "
        "everyone), and for people who were left out of everything. An R² under 0 is worse than "
        "guessing the mean.",
        formats={"as_published": ".2f", "unseen": ".2f"},
        headings={"as_published": "the paper's way", "unseen": "unseen people"},
    )
    show.table(predicted.rename_axis("participant"), "predictions", None)
    show.finding(
        f"For people who were left out of the decomposition, the predictions reach {for_new}.",
        unseen=new["unseen"],
    )
    if too_few := listing(name for name in fits if name not in new.index):
        show.left_out(f"That prediction for {too_few}", "too few people remain to fit it.")
    if unscored := listing(people.index.difference(list(unseen))):
        show.left_out(f"{unscored}, from that test", "nobody else has their conditions.")
else:
    show.left_out("The prediction of an unseen person", "it needs groups or an outcome to predict.")

# %% [markdown] tags=["lesson"]
# Dexterity is still predicted in part, and age no better than by guessing the mean: five
# coefficients fitted to 29 people always seem to explain something. The accuracy is what all four
# components scored in the table of subsets, so here it was no advantage to have helped shape the
# factors.

# %% [markdown]
# ## Change over trials
#
# Trial numbers are taken to be the order in time. The **Mann–Kendall test** takes every pair of
# trials, and counts those that rise less those that fall. **Sen's slope** is the median slope of
# those pairs. The usual p-value is an approximation, so we give the exact one too. The test finds
# any steady trend, but says nothing of its shape. For that the paper proposes an exponential curve,
# whose time constant τ is the number of trials in which 63% of the change is over.

# %%
trends, curves = {}, {}
by_trial = tables.get("trial", pd.DataFrame())
for name, values in by_trial.items() if len(by_trial) >= 3 else []:
    trends[name] = analysis.trend_test(values, by_trial.index)
    if len(by_trial) >= 5:
        curves[name] = analysis.fit_exponential(values, by_trial.index)

# %% tags=["hide-input"]
trends = pd.DataFrame(trends.values(), pd.Index(trends, name="component"))
if len(trends):
    caption = "The Mann–Kendall test of each trial factor. No exact p is given if there are ties."
    headings = {"slope": "Sen's slope per trial", "s": "rises less falls", "p_exact": "exact p"}
    show.table(
        trends, "trends", caption, formats={"slope": ".4f"}, headings=headings, labels=BY_NUMBER
    )
    n_sure = (trends["p"] * len(trends) < 0.05).sum()
    changing = listing(
        f"{named(x.Index)} {'rises' if x.s > 0 else 'falls'} ({p_value(x.p)})"
        for x in trends[trends["p"] < 0.05].itertuples()
    )
    show.finding(
        f"Over {len(by_trial)} trials, {changing or 'no component has a clear trend'}."
        + " These p-values are uncorrected, as in the paper; with Bonferroni's correction, "
        f"{count(n_sure, 'trend') if n_sure else 'none'} would remain." * bool(changing),
        trend_p=trends["p"],
    )
    present = seen.groupby("trial").sum()
    if thin := listing(present.index[present < present.max() / 2], most=5):
        show.finding(
            f"Under half as many recordings stand behind trial {thin} as behind the fullest one, "
            "so a trend may only reflect who had those trials."
        )
else:
    show.left_out("Trends over trials", "they need at least three trials.")

# %% tags=["hide-input"]
if curves:
    show.figure(
        plot.trial_curves(by_trial, curves),
        "trials",
        "The trial factors, with exponential curves. There is no clear τ where the best curve is "
        "a step or a straight line. Trust τ only where the curve fits well.",
        alt="A panel for each component, with its size on each trial and a fitted curve.",
    )
    show.table(pd.DataFrame(curves.values(), trends.index), "exponentials", None)
elif len(trends):
    show.left_out("Exponential curves", "they need at least five trials.")

# %% [markdown] tags=["lesson"]
# Only the excess grip changes, as planted, and the exponential describes it far better than a line.
# We planted τ = 3, and ten noisy points give it only roughly. The slope is close to the paper's,
# but that is a coincidence of our choices, and no evidence for it.

# %% [markdown]
# ## The paper's claims
#
# Some of the paper's figures can be recomputed from others that it gives. The rest can only be set
# beside this run, whose components need not be the paper's or come in its order. Agreement is not
# a reproduction, and disagreement is not a refutation, unless the people and the task are like the
# paper's.
#
# A verdict is about this run alone. "Not shown" means that a result points the claim's way, but
# fails its test at the 0.05 level. An accuracy is set against always guessing the largest group by
# a one-sided binomial test, which is only a rough guide, since the predictions share their
# training data.

# %%
p_dexterity = analysis.correlation_p(paper["dexterity"]["r"], paper["dexterity"]["n"])
accuracies = [paper["best_subset"]["accuracy"], *paper["single_accuracies"]]
n_right = [round(accuracy * paper["n"]) for accuracy in accuracies]
unbroken = analysis.trend_test([10, 9, 8, 7, 6, 5, 4, 3, 2, 1])
one_swap = analysis.trend_test([9, 10, 8, 7, 6, 5, 4, 3, 2, 1])


# %% tags=["hide-input"]
def outcome(pattern, results):
    """Return the result for the first outcome whose name fits the pattern."""
    return next((own for name, own in results.items() if re.search(pattern, name, re.I)), None)


def best_of_several(p, evidence, *, as_claimed=True):
    """Judge the lowest of the components' p-values. `as_claimed` says that its sign is right."""
    weak = "Not shown" + " after correcting for several components" * bool(p < 0.05)
    held = as_claimed and p * used < 0.05
    return show.verdict(held, evidence, otherwise=weak if as_claimed else "Did not hold")


def beats_guessing(accuracy):
    n = len(labels)
    return binomtest(round(accuracy * n), n, guess, alternative="greater").pvalue < 0.05


# %% tags=["hide-input"]
def classifier_claim(result):
    evidence = f"{success(**result)}; guessing scores {guess:.2f}"
    weak = "Not shown" if result["accuracy"] > guess else "Did not hold"
    return show.verdict(beats_guessing(result["accuracy"]), evidence, otherwise=weak)


def shuffles_claim():
    percentiles = shuffled.query("measure == 'accuracy'")["percentile"]
    each = listing(percentiles.map("{:.0f}%".format))
    return show.verdict(percentiles.min() >= 90, f"the accuracy beats {each} of them")


def grip_claim():
    if top is not None and grip_to_load is not None and top["measure"] in grip_to_load:
        own, median = grip_to_load[top["measure"]], grip_to_load.median()
        return show.verdict(own >= median, f"{own:.1f}, against a median of {median:.1f}")


def regression_claim(fit):
    if fit and (p := fit.coefficients["p"].iloc[1:]).notna().any():
        best = f"{named(p.idxmin())}, uncorrected {p_value(p.min())}"
        return best_of_several(p.min(), f"the clearest is {best}")


# %% tags=["hide-input"]
def dexterity_claim(table):
    if table is not None and table["r_without"].notna().any():
        row = table.loc[table["r_without"].idxmin()]
        r, p = row["r_without"], row["p_without"]
        numbers = f"r = {decimal(r)}, uncorrected {p_value(p)}"
        evidence = f"for {named(row.name)}, without the highest scorer, {numbers}"
        return best_of_several(p, evidence, as_claimed=r < 0)


def touch_claim(table):
    if table is not None and table["p"].notna().any():
        row = table.loc[table["p"].idxmin()]
        unclear = "Held, in that no effect is clear after correcting for several components"
        verdict = unclear if row["p_bonferroni"] >= 0.05 else "Did not hold"
        numbers = f"r = {decimal(row['r'])}, uncorrected {p_value(row['p'])}"
        return f"{verdict}: the nearest is {named(row.name)}, {numbers}"


def unseen_claim():
    predictable = [
        beats_guessing(x.unseen) if x.measure == "accuracy" else round(x.unseen, 2) > 0
        for x in new.itertuples()
    ]
    weak = "Held in part" if any(predictable) else "Not shown"
    return show.verdict(all(predictable), for_new, otherwise=weak)


# %% tags=["hide-input"]
def trend_claim(row):
    alike = normalisation == "frobenius" and carrier != "trial"  # or a slope is on another scale
    slope = f"slope {decimal(row['slope'], 4)}, " * alike
    evidence = f"for {named(row.name)}, {slope}uncorrected p = {row['p']:.2g}"
    return best_of_several(row["p"], evidence, as_claimed=row["s"] < 0)


def curve_claim(component):
    fit = curves[component]
    evidence = f"for {named(component)}, R² {decimal(fit.r2)}"
    evidence += f", against {decimal(fit.r2_line)} for a line"
    evidence += "" if fit.resolved else ", and no clear time constant"
    return show.verdict(fit.resolved and fit.r2 > fit.r2_line, evidence, otherwise="Not shown")


DEXTERITY, TOUCH = r"dexter|pegboard|purdue|^pp$", r"tactile|touch|semmes|filament|^sw$"
falling = trends.loc[trends["s"].idxmin()] if len(trends) else None
classified, theirs = subsets is not None, paper["dexterity"]
needed = analysis.rank_by_threshold(curve, paper["vaf_threshold"])

# %% tags=["hide-input"]
tested = [
    (
        "It takes four components to reach a VAF of 0.6",
        str(paper["rank"]),
        show.verdict(needed == paper["rank"], f"it takes {needed or f'over {ranks[-1]}'}"),
    ),
    (
        "A component's scores differ between the age groups",
        "corrected p < 0.05",
        top is not None
        and show.verdict(
            top["p_bonferroni"] < 0.05,
            f"the clearest is {named(top['measure'])}, corrected {p_value(top['p_bonferroni'])}",
            otherwise="Not shown",
        ),
    ),
    ("The component that differs most has a high ratio of grip to load", "high", grip_claim()),
    (
        "The best subset of the components tells the age groups apart",
        success(**paper["best_subset"]),
        classified and classifier_claim(picked),
    ),
    (
        "The groups are still told apart if the subset is chosen without the person tested",
        "not tested",
        classified and classifier_claim(fair),
    ),
    (
        "Each component of the best subset beats at least 90% of its shuffles",
        listing(f"{percentile}%" for percentile in paper["percentiles"]),
        classified and shuffles_claim(),
    ),
]

# %% tags=["hide-input"]
tested += [
    (
        "One component predicts age, in a regression on all of them",
        "p < 0.05",
        regression_claim(outcome("^age$", fits)),
    ),
    (
        "One component predicts dexterity, in a regression on all of them",
        "p < 0.01",
        regression_claim(outcome(DEXTERITY, fits)),
    ),
    (
        "A component is higher where dexterity is lower",
        f"without one person, r = {decimal(theirs['r'])}, {p_value(theirs['p'])}",
        dexterity_claim(outcome(DEXTERITY, correlated)),
    ),
    (
        "No component follows tactile sensitivity",
        "all p > 0.2",
        touch_claim(outcome(TOUCH, correlated)),
    ),
]

# %% tags=["hide-input"]
tested += [
    (
        "A component falls over the trials",
        f"slope {decimal(paper['trend']['slope'], 4)}, p < {paper['trend']['p_below']}",
        falling is not None and trend_claim(falling),
    ),
    (
        "An exponential curve describes a component's change over the trials",
        "proposed",
        curves and curve_claim(falling.name),
    ),
    (
        "Fixed factors can score a new person, and predict their age or dexterity",
        "proposed",
        len(new) and unseen_claim(),
    ),
]

# %% tags=["hide-input"]
rounded = [round(n / paper["n"], 2) for n in n_right]
recomputed = [
    (
        "The correlation with dexterity has the p-value that its r and n imply",
        p_value(theirs["p"]),
        show.verdict(round(p_dexterity, 3) == theirs["p"], f"p = {p_dexterity:.4f}"),
    ),
    (
        f"The classifiers' accuracies are whole numbers of the {paper['n']} people",
        listing(accuracies),
        show.verdict(rounded == accuracies, f"{listing(n_right)} people"),
    ),
    (
        "Ten trials are enough to give the trend's p-value",
        f"p < {paper['trend']['p_below']}",
        show.verdict(
            unbroken.p < paper["trend"]["p_below"],
            f"p = {unbroken.p:.5f} if every trial is lower than the last, and {one_swap.p:.5f} if "
            "one is not",
        ),
    ),
]
show.claims(
    tested, recomputed, "The claims of Ye et al. beside this run.", simulated=study.simulated
)

# %% [markdown] tags=["lesson"]
# The paper's arithmetic holds. Its trend must be very steady: by the usual approximation, so small
# a p needs every trial to be lower than the last. Its best classifier is right for 23 people and
# its best single component for 21. The AUC and the shuffles also favour the combination, but none
# of the three allows for its having been chosen from fifteen.
#
# ## Summary
#
# - Forces and muscles can share a tensor once their blocks are balanced. How each was scaled
#   decides which differences between people survive.
# - The participant factor turns each person into a few scores, and ordinary statistics take over.
# - A subset or component that was chosen by looking at the data flatters the result. Repeat the
#   choice without the person who is being tested.
# - The trial factor shows change over trials, pooled over everyone, but not its cause.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
steps = [f"high-pass filtered at {highpass_hz:g} Hz"] if highpass_hz else []
steps += [f"notch filtered at {notch_hz:g} Hz and its multiples"] if notch_hz else []
steps += ["demeaned", "rectified", f"low-pass filtered at {lowpass_hz:g} Hz"]
raw = "emg" in prepared.example.kinds.values()
preparation = [
    prepared.steps["data"],
    prepared.segmentation,
    prepared.steps["screening"],
    prepared.steps["keeping"].replace(", end to end", ""),
    f"Raw EMG was {listing(steps)}." if raw else "The muscle signals were envelopes already.",
    f"Load force was computed from acceleration and the object's mass ({in_kg})."
    * bool(found.derived),
    f"Forces ({listing(found.forces)}) were low-pass filtered at {force_lowpass_hz:g} Hz."
    * bool(found.forces),
    "Butterworth filters were of fourth order, run forward and backward."
    * bool(raw or found.forces),
    "Signals sampled above 200 Hz were resampled to that rate." * (prepared.example.rate_hz > 200),
    f"A lift ran from 100 ms before the grip exceeded {contact_n:g} N to 100 ms after the velocity "
    f"fell under {still_m_s:g} m/s; trials with no lift were dropped." * bool(found.velocity),
    f"Negative values were set to zero, and each of {len(lifts.trials)} trials was interpolated to "
    "500 points and trimmed to 460. Each muscle was divided by its maximum in that participant.",
    prepared.levelling,
    "The forces were rescaled together to the muscles' mean L2 norm." * bool(found.forces),
]

# %% tags=["hide-input"]
analyses = [
    f"Following Ye et al. (2024), the tensor, {tensor.layout}, was decomposed by non-negative CP "
    f"at ranks 1 to {ranks[-1]} (hierarchical alternating least squares, the best of "
    f"{count(n_restarts, 'random start')}, seed {seed}).",
    "Missing trials were masked." * (not seen.all()),
    f"A VAF of {vaf_threshold:g} about the grand mean {reached}, and rank {used} was used. Outside "
    f"the {carrier} mode, each {'column' if normalisation == 'unit' else 'factor matrix'} was "
    "scaled to unit norm.",
    "Groups were compared by Student's t-tests with Bonferroni's correction." * (top is not None),
    "A linear SVM (C = 1, standardised scores) was validated on subsets of the components by "
    "leaving one person out, and again with the subset chosen by five-fold validation inside "
    f"each training set. Each component of the best subset was permuted {n_permutations} times."
    * classified,
    f"Ordinary least squares regressed {listing(fits)} on the scores." * bool(fits),
    "Pearson's correlations were corrected by Bonferroni for the number of components."
    * bool(strongest),
    "Each person was also scored by non-negative least squares against a decomposition of the "
    "others (two starts), and predicted from it." * bool(len(new)),
    "Trial factors were tested by Mann–Kendall, with Sen's slope." * bool(len(trends)),
    "Exponential curves were fitted to them by least squares." * bool(curves),
]
show.methods(" ".join(filter(None, preparation + analyses)))

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** A trial factor reads 9, 7, 8, 4 and 1. Count the pairs that rise and those that
# fall, and find Sen's slope. Could five trials ever give an exact two-sided p under 0.01?

# %% [markdown] tags=["lesson", "solution"]
# Of the ten pairs only 7 to 8 rises, so the count is 1 − 9 = −8. The two middle slopes are both −2.
# Five values have 120 orders, and two of them are perfectly steady, so p is never under 2 / 120.

# %% tags=["lesson", "solution"]
for values in ([9, 7, 8, 4, 1], [5, 4, 3, 2, 1]):
    trend = analysis.trend_test(values)
    print(f"{values}: count {trend.s}, slope {trend.slope:g}, exact p = {trend.p_exact:.4f}")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `balance(forces, emg)`, which returns the one number by which the paper
# multiplies the forces. It makes the mean of the force channels' norms equal to that of the muscle
# channels' norms. Then undo the chapter's balancing (it multiplied the first four channels by
# `per_newton`), and see that your function finds that number again. Refit with the forces left in
# newtons. How much of the muscles' variance does each model account for?


# %% tags=["lesson", "exercise"]
def balance(forces, emg):
    """Return one number. Each argument is channels × samples, with no gaps."""
    return ...


# %% tags=["lesson", "solution"]
def balance(forces, emg):
    return np.linalg.norm(emg, axis=1).mean() / np.linalg.norm(forces, axis=1).mean()


in_newtons = tensor.data.copy()
in_newtons[:4] /= per_newton
flat = np.nan_to_num(in_newtons).reshape(len(in_newtons), -1)  # a gap adds nothing to a norm
print(f"Ours: {balance(flat[:4], flat[4:]):.4f}; the chapter's: {per_newton:.4f}")

# %% tags=["lesson", "solution"]
unbalanced = synlib.fit_ncp(tensor.with_data(in_newtons), used, n_restarts=3)
for name, fit in {"balanced": model, "in newtons": unbalanced}.items():
    error = (tensor.data - fit.reconstruct())[4:]
    print(
        f"{name:11} VAF of the muscles: {1 - np.nanmean(error**2) / np.nanvar(tensor.data[4:]):.2f}"
    )

# %% [markdown] tags=["lesson", "solution"]
# In newtons the forces hold nearly all of the variance, so the components are spent on them and the
# muscles are fitted far worse. Balancing is a choice of how much each block should matter. It is a
# reasonable one, but the data do not dictate it.

# %% tags=["lesson", "check"]
check(
    "Two forces beside three muscles",
    lambda: balance(np.array([[30.0, 40], [60, 80]]), np.array([[3.0, 4], [0, 1], [0, 3]])),
    3 / 75,
    within=1e-4,
    mistakes={
        "the ratio is upside down. These forces have to shrink.": 75 / 3,
        "that compares the norms of whole blocks. Take one norm a channel, and then their mean.": (
            np.sqrt(35 / 12500)
        ),
        "that adds up the norms, so it depends on the number of channels. Take means.": 9 / 150,
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** A component correlates with dexterity. But older people have both higher scores and
# lower dexterity, so age alone could make that correlation. How would you find out whether the
# component says anything more? As a start, put age into the regression.

# %% tags=["lesson", "solution"]
for name in ("dexterity", "tactile"):
    component = strongest[name].name
    both = analysis.fit_linear(people[name], scores[[component]].join(people["age"]))
    alone, beside = strongest[name]["p"], both.coefficients["p"][component]
    print(f"{name:10} {named(component)} alone: {p_value(alone)}; beside age: {p_value(beside)}")

# %% [markdown] tags=["lesson", "solution"]
# The link with dexterity survives, as it should: we made dexterity depend on the grip itself. The
# weak link with touch vanishes, since both merely follow age. In a real study, look within each age
# group too, or recruit across all ages. Even then, a correlation does not say whether a hard grip
# causes clumsiness or makes up for it.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **Every subset was scored by leaving one person out. Why can the best score still be too high?**
#
# - Leaving one out always flatters a classifier.
#   - No. For one subset that was named beforehand, it is fair.
# - An SVM needs far more than 29 people to be trained well.
#   - No. A small sample makes the score noisy. It is taking the best that makes it high.
# - The people who were left out also chose the winner.
#   - Yes. Nesting the search keeps them out of that choice too.
#
# **A trial factor falls, with p < 0.001. What has been shown?**
#
# - Pooled over these people, the component shrank.
#   - Yes. The test treats trials as its sample, and says nothing about other people.
# - Most of the people used that component less as they went on.
#   - No. There is one trial factor for all, and a few people with large scores could drive it.
# - People learnt to grip less.
#   - No. They may have, but fatigue or a drying electrode would look the same.

# %% [markdown] tags=["lesson", "needs", "needs-repeats", "every-condition"]
# ## Rerun it
#
# This chapter needs a study folder with one recording a trial, of raw EMG or envelopes, and the
# same channels throughout. Forces, a `group` column and numeric scores in `participants.csv` are
# each used if they are there. With a grip force and a velocity it finds each lift, and otherwise it
# takes the trials as already cut.
#
# Channels are found by the words in their names, and the rest of a name says whose hand it is. The
# `name` column of `channels.csv` can rename yours.
#
# | Signal | Words | Example | Unit |
# |---|---|---|---|
# | Grip force | grip, GF | `grip_right` | N |
# | Load force, if measured | load, LF | `load_right` | N |
# | Acceleration, without gravity | acc, with z (up) or y (forward) | `acc_z_right` | m/s² |
# | Speed, or vertical velocity | vel, velocity, speed | `velocity_right` | m/s |
#
# ```bash
# synlib run lifting_ncp --data my_study -p mass_kg small=0.15,large=0.5 -p outcomes age,pegboard
# ```
#
# [Your own data](../../book/your-data.md) describes the files.
