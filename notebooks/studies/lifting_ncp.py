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
# Do older adults lift an object with other patterns of muscle activity and force? @ye2024
# decomposed a whole study as one tensor, and tested each participant's share of each pattern
# against age and dexterity. This is their analysis, step by step.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("lifting_ncp")
show.figure(
    plot.sketch("lifting"),
    "experiment",
    "The experiment. The muscles are the anterior deltoid (AD), the extensor and flexor carpi "
    "radialis (ECR, FCR) in the forearm, and the abductor pollicis brevis (APB) of the thumb.",
    alt="A seated participant raises an object from a table. Finger and thumb grip it from the "
    "sides while its load pulls down. Beside them are two age groups and two clinical tests.",
    point="The paper recorded muscles and forces while young and older adults lifted",
)

# %% [markdown] tags=["lesson"]
# To hold an object, the fingers' **grip** has to keep pace with its **load**, and older adults tend
# to grip harder than they need to.

# %% [markdown] point="The paper ties a hard grip to age; we simulate its design" tags=["lesson"]
# The authors' main finding is one component that couples forearm and hand muscles, goes with a hard
# grip, and is stronger both with age and with poorer dexterity.
#
# Their recordings are available only on request, so we simulate their design. Our older
# participants grip 40% harder and load the object more slowly, and everyone's grip relaxes over the
# trials. Dexterity falls with age and with a hard grip, and touch dulls with age alone. **A
# simulation cannot confirm the paper.** It shows what the method does when the truth is known.

# %% [markdown] tags=["lesson"]
# By the end you can:
#
# - turn raw EMG, force and motion into one balanced tensor;
# - test its factors against groups, clinical scores and practice;
# - judge a result that was the best of many, and a claim of no effect.
#
# **You need** [the chapter on tensors](../methods/ncp.ipynb), t-tests and linear regression.
# **Time:** 60 minutes, and 30 more for the exercises.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a study folder or data set; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
condition: str | None = None  # the conditions to keep, with commas between; None keeps them all
cycle_event: str | None = None  # the label that starts a trial, if a file holds several
highpass_hz: float | None = None  # cut-off before rectification, against drift; the paper has none
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 10  # cut-off that smooths the envelope
force_lowpass_hz: float = 12  # cut-off that smooths forces and velocity
mass_kg: str = "light=0.2,heavy=0.4"  # for the load force: one mass, or one per condition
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

# %%
import re
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, combinations

import numpy as np
import pandas as pd
from scipy import stats
from sklearn import config_context
from sklearn.svm import SVC

import synlib
from synlib import analysis, datasets, models, plot, signals
from synlib.core.errors import choose

# %% [markdown]
# ## From recordings to trials
#
# The paper rectifies raw EMG, low-passes it at 10 Hz to give a linear envelope, and brings it to
# 200 Hz. Its authors excluded under 5% of their trials, by eye. We use [stated
# rules](../../book/quality.md), which `prepare` applies: among others, a trial goes if it strays
# from the median trial several times as far as the rest do.

# %%
paper = datasets.reported("ye2024")  # the figures that its text gives
study = datasets.load(data, rate_hz) if data else datasets.simulate_lifts(seed=seed)
numeric = list(study.participants.select_dtypes("number"))
wanted = outcomes.split(",") if outcomes else numeric
wanted = list(dict.fromkeys(choose(name, numeric, "numeric column", "outcomes") for name in wanted))

# %% tags=["hide-input"]
from synlib.core.errors import require_count, require_fraction
from synlib.publish import show
from synlib.publish.claims import Claims
from synlib.publish.exercise import check
from synlib.publish.show import count, listing, p_value

normalisation = choose(normalisation, ["frobenius", "unit"], "normalisation")
require_fraction("vaf_threshold", vaf_threshold)
require_count("n_permutations", n_permutations)
require_count("rank", 1 if rank is None else rank)
claims = Claims("ye2024", study)

# %%
recipe = analysis.Recipe.from_parameters(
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

# %%
prepared = analysis.prepare(study.map(analysis.LiftChannels.mark), recipe)
muscles, first_trial = list(prepared.channels), next(prepared.trials(prepared.study.people[0]))
sensors = analysis.LiftChannels.of(first_trial.load())  # any grip, load and motion, by their names

# %% [markdown] point="The load is computed from the object's acceleration" tags=["lesson"]
# The grip is measured, but the load is not. It follows from the object's mass $M$, the acceleration
# of gravity $g$, and the object's vertical and forward accelerations, $a_z$ and $a_y$:
#
# $$
# \text{load} = M \sqrt{(a_z + g)^2 + a_y^2} .
# $$
#
# Both forces are low-passed at 12 Hz.


# %%
def smoothed(trial, condition):
    forces = sensors.smooth(trial, force_lowpass_hz, mass_kg, condition)
    envelopes = replace(recipe, highpass_hz=highpass_hz).envelopes(trial.select(muscles))
    rows = np.vstack([part.data for part in (forces, envelopes) if part])
    both = replace(trial, data=rows, channels=[*sensors.forces, *sensors.velocity, *muscles])
    return signals.resample(both, min(200, trial.rate_hz))


# %% [markdown] tags=["lesson"]
# A lift runs from 100 ms before the grip first exceeds 0.1 N to 100 ms after the raised object is
# still. A trial in which the object never leaves the table has no such window, and is excluded too.


# %%
def window(trial):
    grip, velocity = trial.select(sensors.grip), trial.select(sensors.velocity)
    return signals.lift_window(grip, velocity, contact_n=contact_n, still_m_s=still_m_s)


def one_lift(trial, condition):
    trial = smoothed(trial, condition)
    lift = signals.excerpt(trial, *window(trial)) if sensors.velocity else trial
    return lift.with_data(lift.data.clip(min=0)).select(sensors.forces + muscles)


# %%
lifts, prepared = analysis.process_trials(prepared, one_lift)

# %% tags=["lesson"]
print("Excluded:", ", ".join(prepared.log["where"]))

# %% tags=["hide-input"]
show.data(prepared)
filters = [f"high-pass filtered at {highpass_hz:g} Hz"] if highpass_hz else []
filters += [f"notch filtered at {notch_hz:g} Hz and its multiples"] if notch_hz else []
filters += ["demeaned", "rectified", f"low-pass filtered at {lowpass_hz:g} Hz"]
raw = "emg" in prepared.example.kinds.values()
in_kg = listing(f"{entry.strip().replace('=', ': ')} kg" for entry in str(mass_kg).split(","))
sentences = [
    *(prepared.steps["data"], prepared.segmentation, prepared.steps["screening"]),
    prepared.steps["keeping"].replace(", end to end", ""),
    f"Raw EMG was {listing(filters)}." if raw else "The muscle signals were envelopes already.",
    sensors.derived and f"Load force was computed from acceleration and the mass ({in_kg}).",
    sensors.forces and f"Forces were low-pass filtered at {force_lowpass_hz:g} Hz.",
    (raw or sensors.forces)
    and "Butterworth filters were of fourth order, run forward and backward.",
    prepared.example.rate_hz > 200 and "Signals sampled above 200 Hz were resampled to that rate.",
    sensors.velocity
    and f"A lift ran from 100 ms before the grip exceeded {contact_n:g} N to 100 ms after the "
    f"velocity fell under {still_m_s:g} m/s; trials with no lift were dropped.",
]
held = f"Beside {len(muscles)} muscle channels, the recordings hold {sensors}."
show.step(finding=held if sensors.forces else "", methods=" ".join(filter(None, sentences)))

# %% tags=["hide-input"]
if not sensors.forces:
    show.left_out("Forces and the search for the lift", "no channel is a force.")
elif not sensors.loads:
    show.left_out("The load force", "no channel is a load, or an acceleration beside a grip.")
if sensors.velocity:
    first_trial = next(prepared.trials(lifts.people[0]))
    example = smoothed(first_trial.load(), first_trial.condition)
    panels = {"Force (N)": sensors.forces, "Velocity (m/s)": sensors.velocity}
    show.figure(
        plot.window(example, window(example), panels | {"Envelope": muscles[::2][:4]}),
        "window",
        f"One trial after smoothing ({example.name}), with some of its muscles in their recorded "
        "units. The shaded part is the lift.",
        alt="Forces, velocity and envelopes against time, with the lift shaded.",
        point="In a simulated lift, the grip rises before the object moves",
    )
    starts = [(t.participant, t.load().select(sensors.grip).data[:, 0].max()) for t in lifts.trials]
    if early := [name for name, grip in starts if grip > contact_n]:
        show.finding(
            f"In {count(len(early), 'trial')} of {listing(dict.fromkeys(early), most=5)}, the grip "
            f"is over {contact_n:g} N from the first sample, so the lift starts there. Unless they "
            "were cut already, zero the sensor or raise contact_n."
        )
elif sensors.forces:
    why = "it needs a grip force and a velocity, so each trial is taken as already cut."
    show.left_out("The search for the lift", why)

# %% [markdown] tags=["lesson"]
# The grip rises first, and the object moves only once it is firm. Until then the formula gives the
# object's weight, although the table bears it. As the authors note, the load is right only in the
# air.

# %% [markdown]
# ## One tensor
#
# Each trial is time-normalised to 500 points, and 20 are trimmed from each end. Each muscle is
# divided by its maximum in that participant. The trials are then stacked by channel, time,
# condition, participant and trial number. An excluded trial leaves a gap, which the fit ignores.

# %% [markdown] tags=["lesson"]
# Least squares [heeds the largest numbers](../methods/fusion.ipynb), so the forces are
# **balanced**: all are multiplied by one number, so that their mean norm (the root of a channel's
# sum of squares) equals the muscles'. One number keeps the ratio of grip to load, and the
# differences between participants.

# %%
tensor = signals.scale_to_peak(analysis.build_tensor(lifts, 500, trim=20), muscles)
seen = analysis.trials_seen(tensor)
if sensors.forces:
    tensor, per_newton = signals.balance_blocks(tensor, sensors.forces, like=muscles)

# %%
participants = lifts.participants.set_index("participant")
if "age" in numeric:
    participants = participants.sort_values("age", kind="stable")
groups = pd.concat(participants["group"][participants["group"] == name] for name in lifts.groups)
several = "participant" in tensor.modes

# %% tags=["hide-input"]
sentences = [
    f"Negative values were set to zero, and each of {len(lifts.trials)} trials was interpolated to "
    "500 points and trimmed to 460. Each muscle was divided by its maximum in that participant.",
    prepared.levelling,
    sensors.forces and "The forces were rescaled together to the muscles' mean L2 norm.",
    not seen.all() and "Missing trials were masked.",
]
numbers = {"shape": tensor.shape, "n_missing": (~seen).sum()}
methods = " ".join(filter(None, sentences))
show.step(finding=analysis.describe_tensor(tensor), methods=methods, **numbers)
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
    + (f" A force of 1 is {1 / per_newton:.3g} N." if sensors.forces else ""),
    alt="A panel for each channel, with its mean course through the trial.",
    folded="The mean trial of each channel",
)

# %% [markdown]
# ## How many components?
#
# Non-negative CP writes the tensor as a sum of components, whose number is the rank. The paper fits
# ranks 1 to 10, and takes the lowest whose variance accounted for (VAF) reaches 60%. This VAF is
# about the grand mean: one minus the mean squared error over the tensor's variance.

# %% [markdown] point="Each component of the tensor is a product of five factors" tags=["lesson"]
# The tensor $X$ has an entry for each channel $i$, time $t$, condition $c$, participant $p$ and
# trial $n$. Each of its $k$ components has a non-negative factor for all five:
#
# $$
# X_{itcpn} \approx \sum_{j=1}^{k} W_{ij} H_{jt} C_{cj} B_{pj} N_{nj} .
# $$
#
# The tests of age and dexterity use $B$, which says how strongly each participant uses each
# component.

# %%
ranks = range(1, min(max(10, rank or 0), tensor.data.size // max(tensor.shape)) + 1)
sweep = models.sweep_ncp(tensor, ranks, n_restarts=n_restarts, seed=seed, tol=1e-3)
curve = pd.Series({r: fit.vaf_grand_mean for r, fit in sweep.items()})
by_rule = analysis.rank_by_threshold(curve, vaf_threshold)

# %%
k = rank or (paper["rank"] if data is None else by_rule or ranks[-1])
model = sweep[k] = synlib.fit_ncp(tensor, k, n_restarts=n_restarts, seed=seed)

# %% tags=["hide-input"]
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
    plot.lines(drawn.rename_axis("Number of components"), "VAF", level=vaf_threshold, mark=k),
    "vaf",
    "After the paper's Figure 8. The dotted line is the threshold, and the band is the rank that "
    "is used below. Where the starts agree, one curve hides the other.",
    alt="A curve of VAF that rises with the rank.",
    point="In simulation, the paper's rule of 60% is met before the curve has bent",
)
reached = f"first reached at rank {by_rule}" if by_rule else f"not reached by rank {ranks[-1]}"
why = "as in the paper" if data is None else "by that rule" if by_rule else "the highest tried"
gain = curve.get(k + 1, 0) - curve[k]
show.step(
    finding=f"A VAF of {vaf_threshold:g} is {reached}. The analysis uses {count(k, 'component')} "
    f"({'as set' if rank else why}), with a VAF of {model.vaf_grand_mean:.2f}; "
    f"{round(model.agreement * n_restarts)} of {count(n_restarts, 'start')} found these factors."
    + (" With so little agreement, read them with care." if model.agreement < 0.5 else "")
    + (
        f" One more component would add {gain:.2f}, so try a higher rank too."
        if gain > 0.05
        else ""
    ),
    methods=f"Following Ye et al. (2024), the tensor, {tensor.layout}, was decomposed by "
    f"non-negative CP at ranks 1 to {ranks[-1]} (hierarchical alternating least squares, the best "
    f"of {count(n_restarts, 'random start')}, seed {seed}). A VAF of {vaf_threshold:g} about the "
    f"grand mean was {reached}, and rank {k} was used.",
    **{"rank": k, "rank_by_rule": by_rule, "vaf": model.vaf_grand_mean},
    agreement=model.agreement,
)

# %%
vaf_of_four = []  # each participant's share in the VAF of four components, for its uncertainty
if several and 4 in sweep:
    errors = (tensor.data - sweep[4].reconstruct()) ** 2 / np.nanvar(tensor.data)
    vaf_of_four = [1 - np.nanmean(e) for e in np.moveaxis(errors, tensor.axis("participant"), 0)]

# %% tags=["hide-input", "rule"]
BY_NUMBER = {"component": {f"component_{i}": str(i) for i in range(1, k + 1)}}
no_lift = "" if sensors.grip else "No grip force was recorded, so these are not the paper's lifts."


def named(*components):
    noun = "components" if len(components) > 1 else "component"
    return f"{noun} {listing(c.split('_')[1] for c in components)}"


def decimal(value, places=2):
    return f"{value:z.{places}f}".replace("-", "−")


if len(vaf_of_four):
    low, high = analysis.mean_interval(vaf_of_four)
    alike = sensors.loads and 6 <= len(muscles) <= 10
    claims.judge(
        "vaf",
        analysis.judge_interval((low, high), above=paper["vaf_threshold"]),
        f"the participants' mean is {np.mean(vaf_of_four):.2f} ({low:.2f} to {high:.2f})",
        unless=no_lift or ("" if alike else "It needs a load force, and about eight muscles."),
    )

# %% [markdown] tags=["lesson"]
# Our simulated participants are very alike, so the rule is met before the curve has bent. A fixed
# VAF says as much about the noise as about the signal. We go on with the paper's four components.

# %% [markdown]
# ## The components
#
# Each row of the figure is one component, and its **factors** say which channels take part, when,
# in which condition, in whom and on which trial. A participant's bars are their **scores**. The
# paper scales each factor matrix to a Frobenius norm of 1, except one that carries the scale. No
# test depends on that choice, though slopes and coefficients do.

# %%
tables = model.tables(normalisation)
weights, scores = tables["channel"], tables["participant"].loc[groups.index] if several else None
figure = plot.factors(tables, groups=groups if several else None, forces=sensors.forces)
figure

# %% tags=["hide-input"]
carrier = "condition" if "condition" in tables else tensor.modes[-1]
show.figure(
    figure,
    "factors",
    f"After the paper's Figure 4, largest component first. The {carrier} mode carries the scale."
    + (" Hollow bars are forces." if sensors.forces else "")
    + (
        " Within a group, participants are in order of age." if several and "age" in numeric else ""
    ),
    alt="A grid of small charts, with a row for each component and a column for each mode.",
    point="In simulation, component 1 is an excess grip, stronger in many older adults",
)
for mode, table in tables.items():
    show.table(table, f"factor_{mode}", None)
scaled = "column" if normalisation == "unit" else "factor matrix"
show.step(methods=f"Outside the {carrier} mode, each {scaled} was scaled to unit norm.")

# %% [markdown] tags=["lesson"]
# Component 1 is a grip far in excess of the load, with the forearm and thumb muscles that make it.
# It is taller in many older participants, and falls over the trials. Component 2 is the ordinary
# hold, with grip and load together. Component 3 is the shoulder, which raises the arm. Component 4
# is the thumb closing at first contact, beside the false load from the table.

# %% [markdown]
# ## Change over trials
#
# Trial numbers are taken to be the order in time. The **Mann–Kendall test** takes every pair of
# trials, and counts those that rise less those that fall. **Sen's slope** is the median slope of
# those pairs. For the shape of a change, the paper proposes an exponential curve, whose time
# constant τ is the number of trials in which 63% of the change is over.

# %% tags=["rule"]
by_trial = tables.get("trial", pd.DataFrame())
n_trials = len(by_trial)
trends = {c: analysis.trend_test(by_trial[c], by_trial.index) for c in by_trial if n_trials >= 3}
trends = pd.DataFrame(trends.values(), pd.Index(trends, name="component"))
curves = {
    c: analysis.fit_exponential(by_trial[c], by_trial.index) for c in by_trial if n_trials >= 5
}

# %% [markdown] tags=["lesson"]
# The trial factor is pooled, so a few participants could make its trend. We therefore also find how
# much of each component every single trial holds, and compare each participant's later trials with
# their earlier ones.

# %%
trials = tensor.data.reshape(*tensor.shape[:2], -1)  # channels × time × every trial
patterns = np.einsum("cr,tr->ctr", weights, tables["time"]).reshape(-1, k)
amounts = np.linalg.pinv(patterns) @ trials.reshape(len(patterns), -1)  # by least squares
amounts = pd.DataFrame(amounts.T, seen.index, weights.columns)

# %%
changes = pd.DataFrame(columns=weights.columns)
if several and len(trends):
    halves = np.array_split(amounts.index.unique("trial"), 2)
    series = [mode for mode in seen.index.names if mode != "trial"]
    earlier, later = (
        amounts[amounts.index.isin(h, "trial")].groupby(series).mean() for h in halves
    )
    changes = (later - earlier).groupby("participant").mean().dropna()

# %% tags=["hide-input"]
if len(trends):
    show.table(
        trends,
        "trends",
        "The Mann–Kendall test of each trial factor, with its usual, approximate p and the exact "
        "one. Neither is corrected, and ties leave no exact p.",
        formats={"slope": ".4f"},
        headings={"slope": "Sen's slope per trial", "s": "rises less falls", "p_exact": "exact p"},
        labels=BY_NUMBER,
    )
    changing = listing(
        f"{named(x.Index)} {'rises' if x.s > 0 else 'falls'} (corrected {p_value(x.p * k)}"
        + (
            f"; it does so in {(changes[x.Index] * x.s > 0).sum()} of {len(changes)} participants"
            if len(changes) > 1
            else ""
        )
        + ")"
        for x in trends[trends["p"] * k < 0.05].itertuples()
    )
    show.step(
        finding=f"Over {n_trials} trials, {changing or 'no component has a clear trend'}.",
        methods="Trial factors were tested by Mann–Kendall, with Sen's slope and Bonferroni's "
        "correction."
        + (" Exponential curves were fitted to them by least squares." if curves else ""),
        trend_p=trends["p"],
    )
    if len(changes):
        show.table(changes, "changes", None)
    present = seen.groupby("trial").sum()
    if thin := listing(present.index[present < present.max() / 2], most=5):
        show.finding(
            f"Under half as many recordings stand behind trial {thin} as behind the fullest one, "
            "so a trend may only reflect who had those trials."
        )
else:
    show.left_out("Trends over trials", "they need at least three trials.")
if curves:
    show.figure(
        plot.trial_curves(by_trial, curves),
        "trials",
        "The trial factors, with exponential curves. There is no clear τ where the best curve is "
        "a step or a straight line. Trust τ only where the curve fits well.",
        alt="A panel for each component, with its size on each trial and a fitted curve.",
        point="Only the simulated excess grip, component 1, falls over trials",
    )
    show.table(pd.DataFrame(curves.values(), trends.index), "exponentials", None)
elif len(trends):
    show.left_out("Exponential curves", "they need at least five trials.")

# %% [markdown] tags=["lesson"]
# Only the excess grip changes, as we simulated it. The true τ is 3, and ten noisy points give it
# only roughly. An exponential has one more parameter than a line, so it often fits noise better
# too. An F-test asks whether it gains more than that parameter would by chance.

# %% tags=["rule"]
bend_p = pd.Series(1.0, list(curves))
for name, fit in curves.items():
    f_ratio = (fit.r2 - fit.r2_line) / max(1 - fit.r2, 1e-12) * (n_trials - 3)
    if fit.resolved and fit.change > 0:  # a fall that levels off
        bend_p[name] = min(1, k * stats.f.sf(f_ratio, 1, n_trials - 3))

# %% tags=["rule"]
fall_p = None  # a fall has to show both in the trial factor and across the participants
if len(trends) and len(changes) > 1:
    t = changes.mean() / changes.sem().replace(0, np.nan)
    across_p = pd.Series(2 * stats.t.cdf(t, len(changes) - 1), t.index).fillna(1)
    pooled_p = trends["p"].where(trends["s"] < 0, 1)
    fall_p = (k * np.maximum(pooled_p, across_p)).clip(upper=1)

# %% tags=["hide-input", "rule"]
if fall_p is not None:
    name = min(trends.index, key=lambda c: (fall_p[c], trends["s"][c]))
    same_scale = normalisation == "frobenius" and "condition" in tables
    slope = f"has a slope of {decimal(trends['slope'][name], 4)} and " if same_scale else ""
    result = f"{named(name)} {slope}falls in {(changes[name] < 0).sum()} of {len(changes)} "
    result += f"participants, corrected {p_value(fall_p[name])}"
    claims.judge("trend", analysis.judge_p(fall_p[name]), result, unless=no_lift)
if curves:
    name = min(curves, key=lambda c: (bend_p[c], trends["s"][c]))
    result = f"for {named(name)}, R² {decimal(curves[name].r2)} against a line's "
    result += f"{decimal(curves[name].r2_line)}, corrected {p_value(bend_p[name])}"
    claims.judge("exponential", analysis.judge_p(bend_p[name]), result, unless=no_lift)

# %% [markdown]
# ## Do the groups differ?
#
# Each component's scores are compared by Student's t-test. [Bonferroni's
# correction](../methods/comparing.ipynb) multiplies each p-value by the number of tests.

# %%
labels = groups[groups != "ungrouped"]
tests = None
if labels.nunique() > 1:
    tests = analysis.pairwise_tests(scores.join(labels, how="inner"), list(scores), welch=False)

# %% tags=["hide-input"]
if ungrouped := listing(groups.index.difference(labels.index)):
    show.left_out(f"{ungrouped}, from the comparisons of groups", "their group is empty.")
if tests is None or tests["p"].isna().all():
    why = "there is only one group." if tests is None else "no two groups have two members each."
    show.left_out("The tests between groups", why)
else:
    columns = ["measure", "first", "second", "difference", "t", "df", "p", "p_bonferroni"]
    show.table(
        tests[columns].rename(columns={"measure": "component"}),
        "group_tests",
        "Student's t-tests. The difference is the second group's mean less the first's.",
        headings={"first": "first group", "second": "second group", "p_bonferroni": "corrected p"},
        formats={"t": ".2f", "df": ".0f"},
        labels=BY_NUMBER,
    )
    clear = tests[tests["p_bonferroni"] < 0.05]
    differences = listing(
        f"{named(x.measure)} is {'higher' if x.difference > 0 else 'lower'} in '{x.second}' than "
        f"in '{x.first}' ({p_value(x.p_bonferroni)})"
        for x in clear.itertuples()
    )
    show.step(
        finding=f"After correction, {differences or 'no component clearly differs by group'}.",
        methods="Groups were compared by Student's t-tests with Bonferroni's correction.",
        n_differing=len(clear),
    )

# %% [markdown] tags=["lesson"]
# The hard grip is found. Components 2 and 4 would have passed without the correction, in the
# opposite direction, though we simulated no weaker hold or thumb. The likely cause is amplitude
# normalisation. A harder squeeze sets a higher maximum, and an equal burst is a smaller share of
# it. In this way, one difference can turn into several.

# %% [markdown]
# ## Can the scores tell a participant's group?
#
# A linear **support vector machine** (SVM) draws the flat boundary that best parts the groups. It
# is trained on everyone but one, and tested on that one, for each participant in turn. **Accuracy**
# is the share that it gets right. The **AUC** (area under the receiver operating characteristic
# curve) is the chance that it ranks two participants from different groups in the right order. The
# paper tries every subset of the components, and reports the best.

# %% tags=["lesson"]
svm = SVC(kernel="linear")


def is_right(features, truth, held_out):
    training = np.arange(len(truth)) != held_out
    z = (features - features[training].mean(axis=0)) / features[training].std(axis=0)
    return svm.fit(z[training], truth[training]).predict(z[[held_out]])[0] == truth[held_out]


# %% tags=["lesson"]
component_1, truth = scores[["component_1"]].to_numpy(), labels.to_numpy()
right = [is_right(component_1, truth, i) for i in range(len(truth))]
print(f"Component 1 alone places {sum(right)} of {len(right)}: accuracy {np.mean(right):.2f}.")

# %% [markdown] tags=["lesson"]
# That is the whole classification, for one subset. `score_subsets` repeats it for every subset.

# %%
svm = SVC(kernel="linear")  # score_subsets standardises the scores, as MATLAB does
labels = labels[labels.map(labels.value_counts()) >= 3]
classified = labels.nunique() > 1
if classified:
    features = scores.loc[labels.index]
    subsets = analysis.score_subsets(svm, features, labels)
    best = features.iloc[:, list(subsets["columns"][0])]

# %% [markdown]
# The winner of many tries is partly lucky. So we add a [nested](age_groups.ipynb) accuracy, for
# which the search is repeated without the participant who is being tested.


# %%
def search_without(name):  # in five folds, for speed
    others = features.drop(name), labels.drop(name)
    return analysis.score_subsets(svm, *others, n_folds=5, seed=seed)["columns"][0]


if classified:  # validate leaves participants out in this same order
    picks = iter(analysis.map_tasks(search_without, labels.index, "Repeating the search"))
    nested = analysis.validate(svm, features, labels, select=lambda *_: next(picks), n_folds=None)


# %% tags=["hide-input"]
def success(accuracy, auc):
    return f"accuracy {accuracy:.2f}" + (f", AUC {auc:.2f}" if np.isfinite(auc) else "")


if classified:
    if small := listing(groups.index[(groups != "ungrouped") & ~groups.isin(labels)]):
        show.left_out(f"{small}, from the classifier", "their group has under three members.")
    if k > 8:
        show.left_out("Subsets of more than three components", "there are too many to try.")
    names = [" + ".join(str(i + 1) for i in subset) for subset in subsets["columns"]]
    show.table(
        subsets.drop(columns="columns").set_axis(pd.Index(names, name="components")),
        "subsets",
        "Each subset of the components, best first, scored by leaving one participant out.",
        formats={"accuracy": ".2f", "auc": ".2f"},
        headings={"auc": "AUC"},
    )
    picked = subsets.iloc[0][["accuracy", "auc"]].to_dict()
    fair = {"accuracy": nested.accuracy, "auc": nested.auc if labels.nunique() == 2 else np.nan}
    show.step(
        finding=f"Of {count(len(subsets), 'subset')}, the best is {named(*best)}: "
        f"{success(**picked)}. With the search nested: {success(**fair)}. Always guessing the "
        f"largest group scores {labels.value_counts(normalize=True).max():.2f}.",
        methods="A linear SVM (C = 1, standardised scores) was validated on subsets of the "
        "components by leaving one participant out, and again with the subset chosen by five-fold "
        "validation inside each training set. Each component of the best subset was permuted "
        f"{n_permutations} times.",
        **{"best_subset": picked, "nested": fair},
    )
else:
    show.left_out("The classifier", "it needs two groups of at least three participants.")
if labels.nunique() == 2:
    z = (best - best.mean()) / best.std(ddof=0).replace(0, 1)
    fitted = SVC(kernel="linear").fit(z.to_numpy(), labels)
    wrong = labels.index[analysis.validate(svm, best, labels, n_folds=None).predicted[0] != labels]
    normal = pd.Series(fitted.coef_[0], z.columns)
    show.figure(
        plot.boundary(z, normal, fitted.intercept_[0], groups, ringed=wrong),
        "classifier",
        "After the paper's Figure 5: the best subset's standardised scores, and the boundary that "
        "is fitted to everyone. Rings mark those who were misplaced when left out.",
        alt="The two groups as points, with a straight boundary between them.",
        point="The best classifier of age still misplaces several simulated participants",
    )
elif classified:
    show.left_out("The AUC and the picture of the boundary", "they need exactly two groups.")

# %% [markdown] tags=["lesson"]
# The best subset leaves out component 1, the only one that passed its t-test, and leads the next
# three by a single participant. The nested search gets three fewer right. So is the paper's 0.79,
# or 23 of 29, merely luck? We can run its search on scores that are pure noise. To save time, we
# validate a subset only if it gets 23 right when trained on everyone, which is the easier test.


# %% tags=["lesson"]
def reaches(features, truth, n_right):
    z, n, columns = stats.zscore(features), len(truth), range(features.shape[1])
    for subset in (list(c) for size in columns for c in combinations(columns, size + 1)):
        if np.sum(svm.fit(z[:, subset], truth).predict(z[:, subset]) == truth) >= n_right:
            wrong = accumulate(not is_right(features[:, subset], truth, i) for i in range(n))
            if all(so_far <= n - n_right for so_far in wrong):  # it stops at one too many
                return True
    return False


# %% tags=["lesson"]
rng, truth = np.random.default_rng(seed), np.repeat([0, 1], [13, 16])
with config_context(assume_finite=True, skip_parameter_validation=True):  # checks are slow
    lucky = [reaches(rng.standard_normal((29, 4)), truth, 23) for _ in range(600)]

# %% tags=["lesson", "hide-input"]
low, high = stats.binomtest(sum(lucky), len(lucky)).proportion_ci()
result = f"the best of 15 subsets of noise gets 23 of 29 right in {sum(lucky)} of {len(lucky)} "
result += f"runs (95% confidence interval {low:.1%} to {high:.1%})"
show.step(finding=f"T{result[1:]}.", noise_reaches_paper=np.mean(lucky))
claims.recompute("classifier", analysis.judge_p(high), result)

# %% [markdown] point="Selection alone would rarely give the paper's accuracy" tags=["lesson"]
# The paper's classifier placed 23 of 29 participants in the right age group, with the best of 15
# subsets of its components. On simulated scores that are pure noise, the same search rarely does as
# well.
#
# That is a point for the paper: its accuracy is optimistic, but is hard to put down to selection
# alone.

# %% [markdown]
# Does each component earn its place? The paper shuffles one component of the best subset among the
# participants, and scores the classifier again. That does not allow for the search, which favours
# components that happened to help. Our verdicts rest on a regression of the group on all the
# components, in which nothing is chosen. Its F-test asks whether the scores tell the groups apart,
# and each coefficient whether that component adds to the others.

# %%
shuffles, options = {}, {"n_permutations": n_permutations, "seed": seed}
for i, name in enumerate(best if classified else []):
    shuffles[name] = analysis.permute_feature(svm, best, labels, i, **options)

# %% tags=["rule"]
group_fit = None
if labels.nunique() == 2:
    with suppress(synlib.InputError):  # there may be too few participants
        group_fit = analysis.fit_linear(labels == labels.iloc[0], scores)
if group_fit:
    added_p = np.sort(group_fit.coefficients["p"].drop("intercept"))

# %% tags=["hide-input"]
rows = [
    (name, measure, t.observed, t.null.mean(), 100 * np.mean(t.null < t.observed), t.p)
    for name, measures in shuffles.items()
    for measure, t in measures.items()
]
if rows:
    columns = ["component", "measure", "observed", "shuffled", "percentile", "p"]
    show.table(
        pd.DataFrame(rows, columns=columns),
        "permutations",
        f"The best subset's performance, beside its mean over {n_permutations} shuffles of one "
        "component. The percentile is the share of shuffles that do worse.",
        formats={"observed": ".2f", "shuffled": ".2f", "percentile": ".0f"},
        labels={**BY_NUMBER, "measure": {"auc": "AUC"}},
    )
if group_fit:
    show.step(
        finding=f"In a regression of the group on all the components, the F-test has "
        f"{p_value(group_fit.p)}. The clearest coefficient has an uncorrected "
        f"{p_value(added_p[0])}.",
        methods="The group was also regressed on all the scores.",
    )

# %% [markdown] tags=["lesson"]
# Both components beat nearly all of their shuffles, yet in the regression no component clearly adds
# to the other three. The scores are correlated, so each can stand in for the rest.

# %% [markdown]
# ## Age and clinical scores
#
# Each numeric column of the participants' table is an **outcome**. It is regressed on all the
# components together, and correlated with each alone. The paper excluded one participant whose
# score stood far above the rest, lest that one point make the correlation. We give each correlation
# both with and without its highest scorer.

# %% tags=["rule"]
fits, correlated, refused = {}, {}, {}
for name in wanted if several else []:
    correlated[name] = analysis.correlate(participants[name], scores)
    try:
        fits[name] = analysis.fit_linear(participants[name], scores)
    except synlib.InputError as reason:
        refused[name] = str(reason)

# %% tags=["rule"]
usable = {name: table for name, table in correlated.items() if table["r"].notna().any()}
strongest = {name: table.loc[table["r"].abs().idxmax()] for name, table in usable.items()}

# %% tags=["hide-input"]
if not correlated:
    why = "nobody has an age or a score." if several else "there is only one participant."
    show.left_out("Regressions and correlations", why)
for name in correlated:
    if lacking := listing(participants.index[~np.isfinite(participants[name])], most=8):
        show.left_out(f"{lacking}, from the tests of '{name}'", "that value is missing.")
    if name in refused:
        show.left_out("A regression", refused[name])
    if name not in strongest:
        show.left_out(f"The correlations with '{name}'", "it needs three values that differ.")
if strongest:
    show.figure(
        plot.correlations(scores, participants, dict(list(strongest.items())[:6]), groups),
        "correlations",
        "After the paper's Figure 7: each outcome against the component that follows it best. The "
        "ring marks the highest scorer.",
        alt="A scatter plot with a fitted line for each outcome.",
        point="The simulated excess grip goes with age and poor dexterity",
    )
    show.table(
        pd.concat(correlated, names=["outcome", "component"]),
        "correlations",
        "Pearson's correlations, with everyone and without the participant who scores highest.",
        formats={"r": ".2f", "r_without": ".2f"},
        headings={"p_bonferroni": "corrected p", "highest": "highest scorer"}
        | {"r_without": "r without them", "p_without": "p without them"},
        labels=BY_NUMBER,
    )
    closest = (
        f"'{name}' is {'' if row.p_bonferroni < 0.05 else 'not clearly '}related to "
        f"{named(row.name)} (r = {decimal(row.r)}, corrected {p_value(row.p_bonferroni)})"
        for name, row in strongest.items()
    )
    show.step(
        finding=f"Taking the closest component for each outcome, {listing(closest)}.",
        methods="Pearson's correlations were corrected by Bonferroni for the number of components."
        + (
            f" We regressed {listing(fits)} on the scores by ordinary least squares."
            if fits
            else ""
        ),
        strongest_r={name: row.r for name, row in strongest.items()},
    )
if fits:
    show.figure(
        plot.regressions(dict(list(fits.items())[:5]), participants, groups),
        "regressions",
        "After the paper's Figure 6. Left: each coefficient with its 95% confidence interval and "
        "uncorrected p. Right: the fit, with the F-test of all components; the line is a perfect "
        "fit."
        + (" The first five outcomes are drawn, and all are saved." if len(fits) > 5 else ""),
        alt="For each outcome, the coefficients, and the fitted against the measured values.",
        folded="The regressions on all the components",
    )
    terms = pd.concat({name: fit.coefficients for name, fit in fits.items()}, names=["outcome"])
    show.table(terms, "regressions", None)

# %% [markdown] tags=["lesson"]
# Component 1 follows both age and dexterity, with or without its highest scorer. Notice that the
# line for age joins two clouds: it is the difference between the groups over again.
#
# ### The main finding, as one test
#
# The paper's main finding has several parts, and all must be true of the *same* component. We take
# it to couple the forearm and the hand if each has a muscle with at least half the weight of the
# strongest muscle, and a tenth that of the strongest channel. Those limits are ours.

# %% tags=["rule"]
FOREARM = r"(?i)(?<![a-z])[lr]?(ECR|FCR|ECU|FCU|EDC|FDS|FDP)|carpi|digitorum|forearm"
HAND = r"(?i)(?<![a-z])[lr]?(APB|FPB|FDI|ADM)|thenar|interosse|opponens|pollicis.?brevis"
parts = [weights.loc[muscles].filter(regex=names, axis=0) for names in (FOREARM, HAND)]
enough = np.maximum(weights.loc[muscles].max() / 2, weights.max() / 10)
couples = (parts[0].max() >= enough) & (parts[1].max() >= enough)

# %% [markdown] tags=["lesson"]
# A high ratio of grip to load is not evidence by itself, since some component has to be above
# average. So we also ask whether the participants who score highly really do grip harder.

# %%
grip_ratios = None
if several and sensors.grip and sensors.loads:
    levels = pd.DataFrame(trials.mean(axis=1).T, seen.index, weights.index)
    levels = levels.groupby("participant").mean()
    grip_ratios = levels[list(sensors.grip)].mean(axis=1) / levels[sensors.loads].mean(axis=1)

# %% [markdown] tags=["lesson"]
# Each link is judged by the confidence interval of its correlation. We widen that for the number of
# components, because any of them might have been the one.


# %% tags=["rule"]
def interval(r, n, n_tests=k):  # by Fisher's z, with Bonferroni's correction
    reach = stats.norm.isf(0.025 / n_tests) / np.sqrt(max(n - 3, 1e-9))
    return np.tanh(np.arctanh(np.clip(r, -0.999999, 0.999999)) + np.array([-reach, reach]))


def judge_links(table, **limits):
    verdicts = [analysis.judge_interval(interval(x.r, x.n), **limits) for x in table.itertuples()]
    return pd.Series(verdicts, table.index)


# %% [markdown] tags=["lesson"]
# The outcomes are found by their names, so that the same code can judge your own study.

# %% tags=["rule"]
AGE = r"(?i)^age[\W_]*(y|yrs?|years?)?\W*$"
TIMED = r"time|sec|nine|9|groov|_s$|\(s\)"  # in a timed test, higher is worse
DEXTERITY = rf"(?i)^(?!.*({TIMED})).*(dexter|pegboard|purdue|^pp$)"
TOUCH = r"(?i)tactile|touch|semmes|filament|^sw$"
age, dexterity, touch = (
    next((name for name in correlated if re.search(pattern, name)), None)
    for pattern in (AGE, DEXTERITY, TOUCH)
)

# %% tags=["rule"]
links = pd.DataFrame(index=weights.columns)
if age and grip_ratios is not None:
    grip, load = (
        weights.loc[list(sensors.grip)].mean(),
        weights.loc[sensors.loads].mean(),
    )
    high_ratio = grip > grip_ratios.mean() * load
    links["harder grip"] = judge_links(analysis.correlate(grip_ratios, scores), above=0)
    links["older"] = judge_links(correlated[age], above=0)
if dexterity:
    links["less dexterous"] = judge_links(correlated[dexterity], below=0)

# %% tags=["lesson"]
print(links.assign(couples=couples, high_ratio=high_ratio).T.to_string())

# %% [markdown] tags=["lesson"]
# Only component 1 meets every part, so the method can find such a component when one is there. The
# finding is supported if any component does so, and contradicted only if every candidate is.


# %% tags=["rule"]
def judge_any(table):
    rows = [analysis.judge_parts(*row) for row in table.to_numpy()] or ["inconclusive"]
    return "supported" if "supported" in rows else analysis.judge_readings(*rows)


verdicts = {}
if "older" in links:
    verdicts["grip"] = judge_any(links.loc[high_ratio, ["harder grip", "older"]])
    if dexterity:
        verdicts["coupling"] = judge_any(links[high_ratio & couples])

# %% [markdown] tags=["lesson"]
# The link with dexterity should also survive the loss of its highest scorer. And a claim of no
# effect, like the paper's about touch, needs every interval to lie near zero. We allow ±0.3.

# %% tags=["rule"]
if dexterity in strongest:
    table = correlated[dexterity]
    without = judge_links(table.assign(r=table["r_without"], n=table["n"] - 1), below=0)
    both_ways = without.combine(links["less dexterous"], analysis.judge_readings)
    verdicts["dexterity"] = judge_any(both_ways.to_frame())
if touch in strongest:
    near_zero = judge_links(correlated[touch], above=-0.3, below=0.3)
    verdicts["touch"] = analysis.judge_parts(*near_zero)

# %% tags=["hide-input", "rule"]
ages = participants.select_dtypes("number").filter(regex=AGE).max(axis=1)
is_ageing = 18 <= ages.min() <= 45 and ages.max() >= 60
unlike = no_lift or ("" if is_ageing else "The ages are not those of young and older adults.")
if labels.nunique() == 2:
    group_ages = ages.groupby(labels).median().sort_values()
    by_age = group_ages.iloc[0] <= 45 and group_ages.iloc[1] >= 60
    why = unlike or ("" if by_age else "The two groups are not a young and an older one.")
    older = analysis.correlate(labels == group_ages.index[1], scores)  # the same p as the t-test
    higher_p = older["p_bonferroni"].where(older["r"] > 0).fillna(1)
    result = f"the clearest rise has a corrected {p_value(higher_p.min())}"
    claims.judge("older", analysis.judge_p(higher_p.min()), result, unless=why)
if group_fit:
    result = f"accuracy {picked['accuracy']:.2f} for the best subset, and {fair['accuracy']:.2f} "
    result += f"with the search nested; the F-test has {p_value(group_fit.p)}"
    claims.judge("classifier", analysis.judge_p(group_fit.p), result, unless=why)
if group_fit and k >= 3:
    result = f"the third clearest component has an uncorrected {p_value(added_p[2])}"
    claims.judge("three", analysis.judge_p((k - 2) * added_p[2]), result, unless=why)
for key, name in {"age_regression": age, "dexterity_regression": dexterity}.items():
    if name in fits and (p := fits[name].coefficients["p"].iloc[1:]).notna().any():
        result = f"{named(p.idxmin())} is the clearest, corrected {p_value(min(1, k * p.min()))}"
        claims.judge(key, analysis.judge_p(k * p.min()), result, unless=unlike)


# %% tags=["hide-input", "rule"]
def link(name, component):
    row = correlated[name].loc[component]
    low, high = map(decimal, interval(row.r, row.n))
    return f"r = {decimal(row.r)} with '{name}' (corrected confidence interval {low} to {high})"


for key, names in {"grip": [age], "coupling": [age, dexterity]}.items():
    if key in verdicts:
        candidates = links[high_ratio & (couples | (key == "grip"))]
        result = "no component has the weights that the paper describes"
        if len(candidates):
            name = (candidates == "supported").sum(axis=1).idxmax()
            result = f"{named(name)} has weights like those that the paper describes, and has "
            result += listing(link(outcome, name) for outcome in names)
            result += f"; its link with a harder grip is {links['harder grip'][name]}"
        unnamed = key == "coupling" and not all(map(len, parts))
        why = unlike
        if unnamed and not unlike:
            why = "The channels are not named for forearm and hand muscles."
        claims.judge(key, verdicts[key], result, unless=why)
        if key == "coupling" and not (why or study.simulated):
            show.step(
                finding=f"The paper's main finding is {verdicts[key]} here: {result}.",
                methods="Confidence intervals of correlations used Fisher's z, corrected likewise.",
            )
if "dexterity" in verdicts:
    table = correlated[dexterity]
    name = table[["r", "r_without"]].max(axis=1).idxmin()
    result = f"{named(name)} has {link(dexterity, name)}, and r = "
    result += f"{decimal(table['r_without'][name])} without its highest scorer"
    claims.judge("dexterity", verdicts["dexterity"], result, unless=unlike)
if "touch" in verdicts:
    result = f"the closest is {named(strongest[touch].name)}, {link(touch, strongest[touch].name)}"
    claims.judge("touch", verdicts["touch"], result, unless=unlike)

# %% [markdown] tags=["lesson"]
# The paper found no correlation with touch (every p > 0.2), and thinks dulled touch unlikely to
# explain the hard grip. But a large p does not show that there is no effect. Here are the 95%
# confidence intervals for 29 participants, at r = 0 and at the largest r with such a p.

# %% tags=["lesson"]
largest = 2 * stats.beta.isf(0.2 / 2, 29 / 2 - 1, 29 / 2 - 1) - 1
for r in (0, largest):
    low, high = interval(r, 29, n_tests=1)
    print(f"r = {r:.2f}: from {low:.2f} to {high:.2f}")

# %% [markdown] tags=["lesson"]
# Even an r of exactly zero leaves room for a moderate correlation, so the question stays open.

# %% [markdown]
# ## A participant whom the model has not seen
#
# So far, everyone has helped to shape the factors, whereas a clinic would meet someone new. The
# paper proposes to score them with the other factors held fixed, and warns that this needs a larger
# sample. We try it on each participant in turn. Only the rank and the balance of the forces come
# from everyone.

# %%
unseen = {}
if len(participants) >= 3 and (fits or classified):
    unseen = analysis.scores_without_each(tensor, k, seed=seed)


# %%
def predict(task):
    (name, new_scores), row = task, {}
    if classified and name in labels:
        held_out = analysis.validate(svm, new_scores.loc[labels.index], labels, n_folds=None)
        row["group"] = held_out.predicted[0, labels.index.get_loc(name)]
    for outcome in fits:
        with suppress(synlib.InputError):  # without this participant, too few may be left
            fit = analysis.fit_linear(participants[outcome].drop(name), new_scores)
            row[outcome] = fit.predict(new_scores)[name]
    return row


# %%
predicted = pd.DataFrame(analysis.map_tasks(predict, unseen.items(), "Predicting"), list(unseen))

# %% tags=["rule"]
skill, skill_p = {}, {}
for name, guesses in predicted.items():
    true = participants[name].reindex(guesses.dropna().index).dropna()
    if name == "group":
        skill[name] = ("accuracy", subsets["accuracy"][0], np.mean(guesses[true.index] == true))
    elif true.nunique() > 1:
        errors, about_mean = (guesses[true.index] - true) ** 2, (true - true.mean()) ** 2
        skill[name] = ("R²", fits[name].r2, 1 - errors.sum() / about_mean.sum())
        skill_p[name] = stats.ttest_rel(errors, about_mean, alternative="less").pvalue

# %% tags=["hide-input", "rule"]
skills = pd.DataFrame(skill.values(), list(skill), ["measure", "as_published", "unseen"])
reach = listing(f"{x.measure} {decimal(x.unseen)} for '{x.Index}'" for x in skills.itertuples())
if tried := [skill_p[name] for name in (age, dexterity) if name in skill_p]:
    p = min(1, len(tried) * min(tried))
    claims.judge("unseen", analysis.judge_p(p), f"{reach}; corrected {p_value(p)}", unless=unlike)

# %% tags=["hide-input"]
if skill:
    show.table(
        skills.rename_axis("outcome"),
        "unseen",
        "These data scored in the paper's way (the best subset's accuracy, and the fit to "
        "everyone), and for participants who were left out of everything. An R² under 0 is worse "
        "than guessing the mean.",
        formats={"as_published": ".2f", "unseen": ".2f"},
        headings={"as_published": "the paper's way", "unseen": "unseen participants"},
    )
    show.table(predicted.rename_axis("participant"), "predictions", None)
    show.step(
        finding=f"For participants left out of the decomposition, the predictions reach {reach}.",
        methods="Each participant was also scored by non-negative least squares against a "
        "decomposition of the others (two starts), and predicted from all its components.",
        unseen=skills["unseen"],
    )
    if too_few := listing(name for name in fits if name not in skill):
        show.left_out(f"That prediction for {too_few}", "too few participants remain to fit it.")
    if unscored := listing(participants.index.difference(list(unseen))):
        show.left_out(f"{unscored}, from that test", "nobody else has their conditions.")
else:
    show.left_out(
        "The prediction of an unseen participant", "it needs groups or an outcome to predict."
    )

# %% [markdown] tags=["lesson"]
# Dexterity seems to be predicted in part, and age no better than by guessing the mean. Five
# coefficients fitted to 29 participants always seem to explain something.

# %% [markdown] tags=["lesson"]
# ## What could this design find?
#
# **Power** is the chance of finding an effect that is there. For dexterity, the paper gives the
# effect's size: r = −0.5. For age it gives no means or SDs, so we use the nearest thing, its AUCs.
# For normal scores, an AUC implies that the groups are $d = \sqrt{2}\,\Phi^{-1}(\text{AUC})$ SDs
# apart. We turn that into the ratio of the variance between the groups to that within them.

# %% tags=["lesson"]
aucs = np.array([0.76, 0.83])  # of the paper's first component, and of its best subset
alone, together = 2 * stats.norm.ppf(aucs) ** 2 * (13 / 29) * (16 / 29)
r_age = np.sqrt(alone / (1 + alone))
r_added = np.sqrt(together / 3 / (1 + together))  # a third for each of three


def power_of(r, n, n_tests=4):
    return stats.norm.cdf(np.arctanh(r) * np.sqrt(n - 3) - stats.norm.isf(0.025 / n_tests))


# %% tags=["lesson"]
n = np.arange(10, 500)
power = pd.DataFrame(index=n)
power["coupling"] = power_of(r_age, n) * power_of(0.5, n)  # as if independent
power["dexterity"] = power_of(0.5, n - 1)
power["classifier"] = stats.ncf.sf(stats.f.isf(0.05, 4, n - 5), 4, n - 5, n * together)
power["three"] = power_of(r_added, n - 3, n_tests=2) ** 3
power["touch"] = (2 * power_of(0.3, n) - 1).clip(min=0) ** 4

# %% tags=["lesson", "hide-input"]
effects = {
    "coupling": f"r = −0.5 with dexterity, and {r_age:.2f} with age (from an AUC of 0.76)",
    "dexterity": "r = −0.5, as reported",
    "classifier": "an AUC of 0.83, as reported",
    "three": "that AUC, shared equally by the three",
    "touch": "no correlation at all",
}
for key, effect in effects.items():
    claims.power(key, effect, paper["n"], power[key][paper["n"]], n[power[key] >= 0.8][0])
claims.show_power()

# %% [markdown] tags=["lesson"]
# These are approximations, and the best of several effects tends to be overestimated. A replication
# of the same size could easily miss a true finding, and could never show that touch plays no part.

# %% [markdown]
# ## The paper's claims
#
# A claim is *supported* by a rule that data without the effect pass at most 5% of the time, and
# *contradicted* only where a confidence interval excludes it. Otherwise it is *inconclusive*, or
# *not applicable* if the data cannot bear on it. Some can be checked from the paper's own numbers.

# %%
r, n_kept = paper["dexterity"]["r"], paper["dexterity"]["n"]
p_of_r, corrected = analysis.correlation_p(r, n_kept), interval(r, n_kept, n_tests=4)
accuracies = np.array([paper["best_subset"]["accuracy"], *paper["single_accuracies"]])
n_right = np.rint(paper["n"] * accuracies).astype(int)
steadiest = analysis.trend_test(range(10, 0, -1))  # every trial is lower than the last

# %% tags=["hide-input"]
result = f"corrected for four components, r is from {' to '.join(map(decimal, corrected))}"
claims.recompute("dexterity", analysis.judge_interval(corrected, below=0), result)
p = paper["rank"] * paper["dexterity_regression"]["p_below"]
claims.recompute("dexterity_regression", analysis.judge_p(p), f"with everyone, corrected p < {p:g}")
p = 1 - min(paper["percentiles"]) / 100
result = f"the weakest of the three has a p of about {p:.1f}, before allowing for the search"
claims.recompute("three", analysis.judge_p(p), result)
at_zero = interval(0, paper["n"], 1)
result = f"even r = 0 would have a 95% confidence interval of ±{at_zero[1]:.2f}"
claims.recompute("touch", analysis.judge_interval(at_zero, above=-0.3, below=0.3), result)
verdict = analysis.judge_arithmetic(paper["dexterity"]["p"], p_of_r, 0.0005)
claims.recompute("r_and_p", verdict, f"p = {p_of_r:.4f}")
verdict = analysis.judge_arithmetic(accuracies, n_right / paper["n"], 0.005)
claims.recompute("whole", verdict, f"{listing(n_right.tolist())} participants")
verdict = analysis.judge_interval([steadiest.p] * 2, below=paper["trend"]["p_below"])
claims.recompute("ten_trials", verdict, f"p = {steadiest.p:.5f} if each is lower than the last")
claims.show()

# %% [markdown] tags=["lesson"]
# The paper's arithmetic holds, its link with dexterity survives correction, and its classifier
# beats noise. Its numbers leave open whether three components are needed, and whether touch plays
# no part. What its main component consists of can be checked only with real lifts.
#
# ## With real data
#
# We have no real lifts to analyse. The real-data page decomposes finger movements, with no forces
# or age groups. It cannot test the paper, but it shows how far real participants share components.
#
# ## Summary
#
# - Forces and muscles can share a tensor once they are balanced. How each was scaled decides which
#   differences between participants survive.
# - The best of many subsets flatters the result. Nest the search, and see how often noise does as
#   well before you dismiss it.
# - A finding with several parts needs all of them in one component.
# - A claim of no effect needs a narrow confidence interval, and not a large p.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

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
unbalanced = synlib.fit_ncp(tensor.with_data(in_newtons), k, n_restarts=3)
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
        "that compares the norms of whole blocks. Take each channel's norm, then their mean.": (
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
    both = analysis.fit_linear(participants[name], scores[[component]].join(participants["age"]))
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
# - An SVM needs far more than 29 participants to be trained well.
#   - No. A small sample makes the score noisy. It is taking the best that makes it high.
# - The participants who were left out also chose the winner.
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
# This chapter needs a study folder with one recording per trial, of raw EMG or envelopes, and the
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
# The claims about ageing need an `age` column in years, with young and older adults. Dexterity is a
# column named `dexterity`, `pegboard`, `purdue` or `PP`, in which **higher is better**; the name of
# a timed test, such as `pegboard_time`, is not taken for it. Touch is `tactile`, `touch`, `semmes`
# or `SW`. The main finding also needs muscles named as usual, such as `ECR` and `APB` or `FDI`.
#
# ```bash
# synlib run lifting_ncp --data my_study -p mass_kg "small=0.15,large=0.5" -p outcomes "age,pegboard"
# ```
#
# [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @ye2024: The paper itself. Compare its account of the four components with our simulated ones,
#   and follow how its Discussion gets from p > 0.2 to a conclusion about touch. It also says what
#   amplitude normalisation costs.
# - @cole1999: It asks why older adults grip harder. Slippery skin explains the rise up to the age
#   of 60, and beyond that the authors argue that one cause is a poorer sense of friction, much the
#   explanation that the lifting paper thinks unlikely.
# - @varma2006: It tunes classifiers on data with no real difference, and finds that the best
#   cross-validated error looks far too good. Nesting the search, as we did for the subsets, removes
#   most of that bias.
# - @altman1995: A short note on why a result that is not significant does not show that there is no
#   difference. It is about clinical trials, and applies equally to the claim about touch.
