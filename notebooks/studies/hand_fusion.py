# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Muscles and joints of the grasping hand
#
# Do synergies that are learnt from muscles and joints *together* reconstruct new movements better
# than synergies learnt from each alone? @olikkal2022 report that they do for the joints, though not
# for the muscles, and that independent components do better than principal ones. This is their
# analysis, with confidence intervals and controls added.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("hand_fusion")
show.figure(
    plot.sketch("grasping_hand"),
    "experiment",
    "The study. Forearm EMG and finger angles were recorded together in 26 everyday tasks. "
    "Synergies are learnt from 16 of them, separately or fused, and tested on the other 10.",
    alt="A hand in a sensor glove reaches for a ball, with electrodes on the forearm. Sixteen "
    "training tasks lead to separate or fused synergies, and both lead to ten test tasks.",
    point="The paper learnt synergies from 16 tasks and tested them on 10",
)

# %% [markdown] point="The paper reports a gain from fusion; we simulate its design" tags=["lesson"]
# Seeking building blocks for a prosthetic hand, the authors analysed public recordings of 22
# participants who closed a zip, turned a key and so on [@jarquebou2019]. They report that fusing
# the two signals helps to reconstruct the joints' movements, but not the EMG.
#
# We simulate a study of that design, in which four commands drive both muscles and joints, two
# reach only the muscles and two only the joints. A simulation shows what each step does, but cannot
# say what real hands do.

# %% [markdown] tags=["lesson"]
# By the end you can:
#
# - extract synergies that are whole waveforms, from one kind of signal or from two;
# - reconstruct a new task from shifted copies of them;
# - judge a gain in error against a positive control and a rival of the same size.
#
# **You need** the chapters on [fusion](../methods/fusion.ipynb), which names these muscles and
# joints, and on [models](../methods/models.ipynb).
# **Time:** 60 minutes, and 30 more for the exercises.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a study folder or data set; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
test_conditions: str | None = None  # the tasks to test on, with commas between; needed with data
training_conditions: str | None = None  # the tasks to learn from; None takes all the others
participant: str | None = None  # whose synergies to draw; None takes the first. All are analysed
joints: str | None = None  # the angle channels to use, with commas between; None takes all
cycle_event: str | None = None  # the label that starts a repetition; needed if there are several
highpass_hz: float = 25  # the lower edge of the band that raw EMG keeps
band_top_hz: float | None = 500  # its upper edge, where the rate allows
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 8  # cut-off that smooths the envelope of raw EMG
smoothing_s: float | None = 0.02  # the SD of the Gaussian that smooths it again; None for none
angle_lowpass_hz: float = 5  # cut-off that smooths the angles
duration_s: float = 4  # every task is time-normalised to this length, at 100 points per second
standardise: str = "signal"  # reading A: one mean and SD for each "signal", or for each "channel"
n_synergies: int = 6  # at most the number of training tasks
n_shifts: int = 40  # versions of each synergy in the bank
shift_s: float = 0.025  # the delay from one version to the next
penalty: float = 0.01  # λ, as a share (under 1) of the λ at which no synergy would be used
n_splits: int = 10  # other random splits of the tasks to try
seed: int = 0  # for the simulation, the splits, the random banks and ICA's start

# %%
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import fft, ndimage, stats
from statsmodels.stats.multitest import multipletests

from synlib import InputError, analysis, datasets, models, plot, signals

RATE_HZ, SIGNALS = 100, ["kinematic", "muscle"]

# %% tags=["hide-input"]
from synlib.core.errors import choose, require_count, require_positive
from synlib.publish import show
from synlib.publish.claims import Claims
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

standardise = choose(standardise, ("signal", "channel"), "standardise")
require_count("n_shifts", n_shifts)
require_positive("shift_s", shift_s)
if not 0 < penalty < 1:
    raise InputError(
        f"penalty is {penalty:g}. Give a number between 0 and 1, such as the paper's 0.01. "
        "From 1 up, no synergy is used at all."
    )
if duration_s <= max(0.1, (n_shifts - 1) * shift_s):
    raise InputError(
        f"duration_s is {duration_s:g}, and must exceed both 0.1 s and the longest shift, "
        f"{(n_shifts - 1) * shift_s:g} s. Raise it, or lower n_shifts or shift_s."
    )

# %% [markdown]
# ## Signals and tasks
#
# The two signals are the joints' angular velocities, which we call **kinematic**, and the muscles'
# linear envelopes. The paper does not say how it aligned tasks of unequal length, so we
# time-normalise them all to one length, and average any repetitions.

# %%
if data is None:
    study = datasets.simulate_hands(n_people=22, n_tasks=26, seed=seed).study
    our_choice = ",".join(f"task_{i}" for i in (2, 5, 8, 10, 13, 16, 18, 21, 24, 26))
    test_conditions = test_conditions or our_choice
else:
    study = datasets.load(data, rate_hz)

# %%
recipe = analysis.Recipe.from_parameters(
    globals(),
    condition="all",  # test_conditions and training_conditions choose the tasks
    outlier_factor=None,  # the rule would let a test task sway the training
    n_points=None,  # duration_s sets the length
    scaling="none",  # the signals are standardised together, after they are prepared
    reference_condition=None,  # the signals are standardised together, after they are prepared
    scale_within="person",  # the signals are standardised together, after they are prepared
    phase_event=None,  # EMG and angles are resampled evenly from start to end
)

# %%
filters = {"angle_lowpass_hz": angle_lowpass_hz, "smoothing_s": smoothing_s}
movements = analysis.prepare_movements(
    study, recipe, joints=joints, n_points=round(RATE_HZ * duration_s), **filters
)

# %% [markdown]
# Synergies are learnt from the **training tasks** and judged on the **test tasks**. The paper does
# not list its split, so this one is a choice too. Nothing may be learnt from a test task, not even
# the peak by which a muscle is normalised. A participant with too few tasks is excluded.


# %%
def tasks_of(person, split):
    training, test = (movements.averaged(person, names) for names in (split.training, split.test))
    normalise = partial(signals.scale, scaling="reference", reference=training["muscle"])
    return [tasks | {"muscle": normalise(tasks["muscle"])} for tasks in (training, test)]


# %%
split = analysis.TaskSplit.of(study.conditions, test_conditions, training_conditions)
people = split.people(movements, n_synergies)
tasks = {person: tasks_of(person, split) for person in people}
trainings = {person: training for person, (training, _) in tasks.items()}
extensors, n_training = movements.extensors, len(split.training)

# %% tags=["hide-input"]
paper = datasets.reported("olikkal2022")
claims = Claims("olikkal2022", study, papers_data=study.name == "kin-mus-uji")
show.data(movements.prepared)
needed = f"a test task and {count(n_synergies, 'training task')}"
if not people:
    raise InputError(f"Nobody has {needed}. Lower n_synergies, or change test_conditions.")
example = choose(participant or people[0], people, "participant", study.name)
for person, recorded in movements.signals.items():
    lacking = [t for t in (*split.training, *split.test) if t not in recorded["muscle"].conditions]
    if person not in people:
        show.left_out(f"Participant {person}", f"without {listing(lacking)} they lack {needed}.")
    elif lacking:
        show.left_out(
            f"{listing(lacking)} of {person}", "no usable trial. Their other tasks count."
        )
show.step(
    methods=f"{movements.prepared.methods} Their duration was taken to be {duration_s:g} s, and "
    "the repetitions of each task were averaged. "
    f"The synergies of each of {count(len(people), 'participant')} were "
    f"learnt from {count(n_training, 'task')}, and tested on {listing(split.test, most=64)}. Each "
    "muscle was divided by its maximum in the training tasks.",
    n_participants=len(people),
    n_training_tasks=n_training,
    n_test_tasks=len(split.test),
)

# %% [markdown]
# ## Learning the synergies
#
# Here a synergy is a whole **waveform**: every channel at every instant, as in the [spatiotemporal
# model](../methods/models.ipynb) but with either sign. Each training task is laid out as one long
# row.

# %% [markdown] point="PCA or rICA finds a few waveforms that mix to give the tasks"
# Principal component analysis (PCA) finds the few waveforms of which the training tasks are
# mixtures. The paper also tries **reconstruction independent component analysis** (rICA) [@le2011],
# which prefers waveforms that are near zero most of the time. With the tasks as the columns of $X$,
# its synergies are the columns of $X V$, where $V$ has unit columns and minimises
#
# $$
# \begin{aligned}
# & \| X V V^\top - X \|^2 \\
# & \quad + \sum \frac{1}{2} \log \cosh (2 X V) .
# \end{aligned}
# $$
#
# The first term asks for a good fit, and the second is a smooth stand-in for the absolute value.


# %%
def pca(rows, centre):
    return models.fit_pca(rows, n_synergies, centre=centre)


def rica(rows, centre):  # rICA never centres its data
    return models.fit_rica(rows, n_synergies, seed=seed)


# %% [markdown]
# For **fusion**, each signal is standardised to a mean of 0 and an SD of 1, the two are stacked,
# and the stack is standardised again. Its components, the paper's *musculoskeletal synergies*, are
# then cut back into a kinematic part and a muscle part.


# %%
def fused(training, decompose, centre, **scaling):
    """Return each signal's part of the synergies, with the scaling and centring behind it."""
    fusion = analysis.Fusion.of(training, **scaling)
    stack = fusion.stack(training)  # tasks × channels × points
    rows = decompose(stack.reshape(len(stack), -1), centre).activations / np.sqrt(len(stack))
    parts = fusion.split(rows.reshape(-1, *stack.shape[1:]))
    return {signal: (waveforms, fusion, centre) for signal, waveforms in parts.items()}


# %%
def separate(training, **options):
    return {s: fused({s: training[s]}, **options)[s] for s in SIGNALS}


def mismatched(training, **options):
    """Fuse each task's joints with the muscles of another task."""
    order = np.arange(len(training["muscle"]))
    other_muscles = training["muscle"].take(np.roll(order, len(order) // 2))
    return fused(training | {"muscle": other_muscles}, **options)


# %% [markdown]
# The paper's standardising can be read in two ways, and we run both. **Reading A** takes, by
# default, one mean and SD for each signal, and leaves PCA uncentred. **Reading B** takes a mean and
# SD for each channel, and centres each task before PCA, as MATLAB does. A result is from reading A
# unless it is marked (B).
#
# The paper's methods are *separate PCA*, *fused PCA* and *fused rICA*, and we add two controls.
# *Standardised* keeps the signals apart but scales them as fusion does. *Mismatched* fuses signals
# that do not belong together.


# %%
def methods_for(**reading):
    return {
        "separate PCA": partial(separate, decompose=pca, **reading | {"standardise": "none"}),
        "fused PCA": partial(fused, decompose=pca, invert=extensors, **reading),
        "fused rICA": partial(fused, decompose=rica, invert=extensors, **reading),
        "standardised PCA": partial(separate, decompose=pca, **reading),
        "mismatched PCA": partial(mismatched, decompose=pca, invert=extensors, **reading),
    }


# %%
A = {"standardise": standardise, "centre": False}
B = {"standardise": "channel", "centre": True}
methods = methods_for(**A) | {f"{name} (B)": method for name, method in methods_for(**B).items()}
methods["standardised rICA"] = partial(separate, decompose=rica, **A)

# %% [markdown]
# ### Inverting the extensors
#
# Before stacking, the paper changes the sign of the extensor muscles, so that their bursts point
# down as extension does. It calls this step critical, so we also fuse without it.

# %%
if extensors:
    methods["uninverted PCA"] = partial(fused, decompose=pca, **A)
    methods["uninverted PCA (B)"] = partial(fused, decompose=pca, **B)
    methods["uninverted rICA"] = partial(fused, decompose=rica, **A)

# %% tags=["hide-input"]
if not extensors:
    show.left_out(
        "The inversion of the extensors",
        "no muscle has the role 'extensor', so the fused signals keep their signs. A study folder "
        "gives roles in channels.csv.",
    )

# %% [markdown]
# ### What the synergies explain
#
# We learn every participant's synergies by every method, and measure the variance accounted for
# (VAF) in the training tasks. There can be no more components than tasks, so $k$ components of $n$
# tasks always explain at least $k/n$: six of eight pass 0.75 even if the tasks are noise.


# %%
def learn(training):
    return {name: method(training) for name, method in methods.items()}


learnt = analysis.map_tasks(learn, trainings, "Learning")


# %%
def vaf_curve(training, centre, **scaling):
    rows = analysis.Fusion.of(training, **scaling).stack(training)
    rows = rows.reshape(len(rows), -1)
    shares = models.fit_pca(rows, min(rows.shape), centre=centre).shares
    return pd.Series(shares.cumsum(), range(1, len(shares) + 1))


# %%
curves = {}
for person, training in trainings.items():
    for mark, reading in {"": A, " (B)": B}.items():
        for s in SIGNALS:
            alone = partial(vaf_curve, {s: training[s]}, **reading)
            curves[f"recorded{mark}", s, person] = alone(standardise="none")
            curves[f"standardised{mark}", s, person] = alone()
        curves[f"standardised{mark}", "fused", person] = vaf_curve(
            training, invert=extensors, **reading
        )
curves = pd.concat(curves, names=["scale", "signal", "participant", "rank"]).rename("vaf")

# %% tags=["hide-input"]
show.table(curves.to_frame(), "vaf", None)
for scale, number, fold in [("standardised", 3, ""), ("recorded", 1, "VAF before standardising")]:
    rows = curves.xs(scale).reset_index().rename(columns={"signal": "group"})
    show.figure(
        plot.group_curves(rows, "rank", "Number of synergies", {"vaf": "VAF"}, level=0.9),
        f"vaf_{scale}",
        f"After the paper's Figure {number}: the uncentred VAF of the {scale} training tasks "
        "(reading A). Thin lines are participants, and markers are means ± SD.",
        alt="Rising curves of VAF against the number of synergies, one colour for each signal.",
        folded=fold,
        point="" if fold else "Six synergies explain most of the simulated tasks' variance",
    )

# %% tags=["rule"]
first = curves.xs(1, level="rank").unstack(["scale", "signal"])
up_to_six = curves[curves.index.get_level_values("rank") <= 6]
six = up_to_six.groupby(["scale", "signal", "participant"]).max().unstack(["scale", "signal"])

# %% tags=["hide-input"]
columns = ["the paper", "reading A", "reading B"]
shares = [
    (s, scale, paper[scale][s]["first"], first[scale, s].mean(), first[f"{scale} (B)", s].mean())
    for scale in ("recorded", "standardised")
    for s in paper[scale]
]
shares = pd.DataFrame(shares, columns=["signal", "scale", *columns])
caption = "The mean VAF of the first synergy, in the paper and in this run under each reading."
show.table(shares, "", caption, formats=dict.fromkeys(columns, ".2f"))

# %% [markdown] tags=["lesson"]
# The table holds clues to what the authors did. Their first kinematic share falls on standardising.
# Velocities average zero, so one mean and SD for the whole signal cannot do that. Scaling each
# channel can, though it hardly does here. And an uncentred first component gets credit for the mean
# level of the envelopes, so their modest muscle share hints at centring. The paper's equation
# suggests reading A, and its numbers suggest B.

# %% [markdown]
# To show which channels a synergy involves, the paper takes each one's maximum absolute value.


# %%
def peaks(synergies, signal):
    waveforms, fusion, _ = synergies[signal]
    sizes = np.abs(waveforms * fusion.split(fusion.scales[:, None])[signal]).max(axis=2)
    return pd.DataFrame(sizes.T, fusion.channels[signal], range(1, len(sizes) + 1))


# %% tags=["hide-input"]
UNITS = {"kinematic": "Joint velocity (units/s)", "muscle": "EMG (peak = 1)"}
for kind, number in [("separate", 2), ("fused", 4)]:
    synergies = learnt[example][f"{kind} PCA"]
    show.figure(
        plot.parts({UNITS[s]: peaks(synergies, s).add_prefix("Synergy ") for s in SIGNALS}),
        f"{kind}_synergies",
        f"After the paper's Figure {number}: each channel's maximum absolute value in {example}'s "
        f"{kind} synergies (reading A). The bars hide signs and timing.",
        alt="A row of bars for each synergy: joints on the left, and muscles on the right.",
        folded=f"The channels of the {kind} synergies",
    )
sizes = {
    (p, m, s): peaks(learnt[p][m], s).stack() for p in people for m in methods for s in SIGNALS
}
sizes = pd.concat(sizes, names=["participant", "method", "signal", "channel", "synergy"])
show.table(sizes.to_frame("maximum"), "synergies", None)
inversion = f"{listing(extensors)} changed sign, " if extensors else ""
show.step(
    methods=f"Following Olikkal et al. (2022), {count(n_synergies, 'synergy', 'synergies')} "
    "(channels × time) were extracted from each signal by PCA. For fusion, the signals were "
    f"standardised, {inversion}and their stack was standardised again, before PCA or "
    f"reconstruction ICA (log cosh contrast, one random start, seed {seed}). Reading A took a "
    f"training mean and SD for each {standardise}, with uncentred PCA; reading B took them for "
    "each channel, with each task centred."
)


# %% tags=["hide-input", "rule"]
def margins(mark):
    gaps = first[f"standardised{mark}"][["kinematic", "fused", "muscle"]].diff(axis=1).iloc[:, 1:]
    return {
        "six": (six[f"recorded{mark}"], 0.9),
        "first": (first[f"recorded{mark}"], 0.5),
        "six_standardised": (six[f"standardised{mark}"], 0.8),
        "between": (gaps.set_axis(["above the kinematic", "below the muscle"], axis=1), 0),
    }


unlike = "It needs more than one participant." if len(first) < 2 else ""
if not 12 <= n_training <= 20:
    unlike = f"VAF depends on the number of training tasks: {n_training} here, and 16 in the paper."
    unlike += f" Six components cannot explain under {min(6 / n_training, 1):.2f} of so many."
readings = {"A": margins(""), "B": margins(" (B)")}
for key in readings["A"]:
    verdicts, words = [], []
    for reading, (values, limit) in ((name, parts[key]) for name, parts in readings.items()):
        each = [
            analysis.judge_interval(analysis.mean_interval(values[s]), above=limit) for s in values
        ]
        verdicts.append(analysis.judge_parts(*each))
        words.append(listing(f"{values[s].mean():z.2f} {s}" for s in values) + f" ({reading})")
    result = "; ".join(words).replace("-", "−")
    claims.judge(key, analysis.judge_readings(*verdicts), result, unless=unlike)

# %% [markdown] point="The lasso rebuilds a new task from a few delayed synergies"
# ## Reconstructing a task from a bank
#
# A new task may use a synergy later than the training tasks did. So each synergy is copied at many
# delays, 40 in the paper, and the copies are the rows of a **bank** $B$. The coefficients $c$ that
# reconstruct a task $x$ minimise
#
# $$
# \begin{aligned}
# & \| c \|_1 + \frac{1}{\lambda} \| c B - x \|^2 , \\
# & \text{with } \lambda = 0.01 \, \max | 2 x B^\top | .
# \end{aligned}
# $$
#
# The first term, the sum of the coefficients' absolute values, keeps most of them at zero. This is
# the **lasso**.

# %% [markdown]
# Each signal has its own bank and coefficients. The error is the residual sum of squares over the
# recorded one, and we always measure it back in the signal's own units. Centred synergies cannot
# hold a task's mean, so in reading B we take it out first and put it back.

# %%
shifts = shift_s * np.arange(n_shifts)


def reconstruct(test, synergies, signal, shifts=shifts, **options):
    waveforms, fusion, centre = synergies[signal]
    bank = models.Bank(waveforms, shifts, RATE_HZ, **options)
    x = fusion.split(fusion.stack(test))[signal]
    level = x.mean(axis=(1, 2), keepdims=True) if centre else 0  # what centring takes from a task
    return fusion.restore({signal: level + bank.reconstruct(bank.fit(x - level, penalty))})[signal]


# %%
def relative_error(recorded, model):
    return np.sum((recorded - model) ** 2, axis=(1, 2)) / np.sum(recorded**2, axis=(1, 2))


def error(test, synergies, signal, **options):
    return relative_error(test[signal].data, reconstruct(test, synergies, signal, **options))


# %% tags=["hide-input"]
def show_task(place, names, name, after, folded="", point=""):
    test = tasks[example][1]
    times = pd.Index(np.arange(test["muscle"].n_points) / RATE_HZ, name="Normalised time (s)")
    traces = {
        UNITS[s]: pd.DataFrame(test[s].data[place].T, times, test[s].channels) for s in SIGNALS
    }
    fits = {m: [reconstruct(test, learnt[example][m], s)[place] for s in SIGNALS] for m in names}
    joint, muscle = (
        listing(f"{error(test, learnt[example][m], s)[place]:.3f}" for m in names) for s in SIGNALS
    )
    show.figure(
        plot.overlays(traces, fits),
        name,
        f"After the paper's {after}: {example}'s test task '{test['muscle'].conditions[place]}', "
        f"in up to ten channels of each signal (reading A). The error is {joint} for the joints, "
        f"and {muscle} for the muscles.",
        alt="Recorded joint velocities and envelopes, with their reconstructions drawn over them.",
        folded=folded,
        point=point,
    )


show_task(
    0,
    list(methods)[:3],
    "task_fused",
    "Figures 6 and 8",
    point="The three methods fit a simulated test task about equally well",
)
seventh = min(6, len(tasks[example][1]["muscle"]) - 1)
show_task(seventh, ["separate PCA"], "task_separate", "Figure 5", "With separate synergies alone")
show.step(
    methods="Each signal's part of a synergy was scaled to unit length and copied at "
    f"{count(n_shifts, 'delay')} from zero, {1000 * shift_s:g} ms apart, with zero padding and "
    f"linear interpolation. Test tasks were fitted by the lasso, with λ at {penalty:g} of the "
    "value that gives no coefficient; in reading B, a task's mean was removed first and restored "
    "afterwards. The error was the residual over the recorded sum of squares, in recorded units."
)

# %% [markdown]
# ## Does fusion help?
#
# Every participant's test tasks are now reconstructed by every method, with shifts and without.


# %%
def errors_of(test, synergies_by_method):
    task_errors = {}
    for name, synergies in synergies_by_method.items():
        for s in SIGNALS:
            task_errors[name, s] = error(test, synergies, s)
            task_errors[f"{name}, no shifts", s] = error(test, synergies, s, shifts=[0])
    return pd.DataFrame(task_errors, test["muscle"].conditions)


# %%
def for_everyone(function, inputs):
    """Return a table of (participant, task) × (method, signal)."""
    person_tables = analysis.map_tasks(
        lambda arguments: function(*arguments), inputs, "Reconstructing"
    )
    table = pd.concat(person_tables, names=["participant", "condition"])
    return table.rename_axis(columns=["method", "signal"])


errors = for_everyone(errors_of, {person: (tasks[person][1], learnt[person]) for person in people})

# %%
papers_methods = ["separate PCA", "fused PCA", "fused rICA"]
panels = {"kinematic": "Error in joint velocity", "muscle": "Error in EMG"}
rows = errors[papers_methods].stack("method", future_stack=True).reset_index()
figure = plot.means(rows, "condition", panels, hue="method")
figure

# %% tags=["hide-input"]
show.figure(
    figure,
    "errors_by_task",
    "After the paper's Figures 7 and 9: the error in each test task (reading A), as the mean ± SD "
    "of the participants.",
    alt="For each test task, the mean and SD of the error under the paper's three methods.",
    point="In simulated hands, fusion brings the joints no clear gain",
)

# %% [markdown]
# The paper stops at such a figure. To test its claims, we take the change in error that one step
# makes, in each participant and task. All participants share the same test tasks, and so share
# their luck. The 95% confidence interval therefore combines two margins of error, one over
# participants and one over tasks.


# %% tags=["rule"]
def changes(errors, before, after, signal):
    """Return participants × tasks of the change in error, in per cent of the mean before."""
    old, new = errors[before, signal].unstack(), errors[after, signal].unstack()
    return 100 * (new - old).round(9) / old.mean(axis=1).mean()


def summarise(change):
    by_participant, by_task = change.mean(axis=1), change.mean(axis=0)
    margins = [np.ptp(analysis.mean_interval(means)) / 2 for means in (by_participant, by_task)]
    mean, margin = by_participant.mean(), np.hypot(*margins)
    return {"change_percent": mean, "low": mean - margin, "high": mean + margin}


# %% [markdown]
# Going from separate to fused synergies is really two steps, standardising and then fusing, so we
# also measure each alone.

# %% tags=["rule"]
steps = {  # the methods before and after each step
    "fusion": ("separate PCA", "fused PCA"),
    "standardising alone": ("separate PCA", "standardised PCA"),
    "fusion, after standardising": ("standardised PCA", "fused PCA"),
    "matching muscles to joints": ("mismatched PCA", "fused PCA"),
    "rICA in place of PCA": ("fused PCA", "fused rICA"),
} | ({"inverting the extensors": ("uninverted PCA", "fused PCA")} if extensors else {})
steps |= {f"{step} (B)": (f"{old} (B)", f"{new} (B)") for step, (old, new) in steps.items()}


# %% tags=["rule"]
def effects_of(errors, steps, signals=SIGNALS):
    step_effects = {
        (step, s): summarise(changes(errors, *steps[step], s)) for step in steps for s in signals
    }
    return pd.DataFrame(step_effects).T.rename_axis(["step", "signal"])


effects = effects_of(errors, steps)

# %% [markdown]
# A claim is supported if the whole confidence interval agrees with it in both readings. That fusion
# does *not* help the muscles is a claim of no gain, and needs a margin: ours is 5%.


# %% tags=["rule"]
def judged(step, signal, marks=("", " (B)"), **limit):
    intervals = [effects.loc[step + mark, signal][["low", "high"]] for mark in marks]
    return analysis.judge_readings(*(analysis.judge_interval(ends, **limit) for ends in intervals))


# %% tags=["rule"]
controls = ["fusion, after standardising", "matching muscles to joints"]
verdicts = {
    "kinematic": judged("fusion", "kinematic", below=0),
    "muscle": judged("fusion", "muscle", above=-5),
    "shared": analysis.judge_parts(*(judged(step, "kinematic", below=0) for step in controls)),
    "rica": judged("rICA in place of PCA", "kinematic", below=0),
}
for s in SIGNALS if extensors else []:
    verdicts[f"inversion_{s}"] = judged("inverting the extensors", s, below=0)


# %% tags=["hide-input", "rule"]
def percent(change, unit="%"):
    return f"{change:+z.{int(abs(change) < 9.95)}f}{unit}".replace("-", "−")


def worded(step, signal):
    mean, low, high = effects.loc[step, signal]
    return percent(mean) + (f" ({percent(low)} to {percent(high)})" if np.isfinite(low) else "")


def in_both(step, signal="kinematic"):
    return f"{worded(step, signal)} in reading A and {worded(f'{step} (B)', signal)} in B"


too_few = "It needs several participants and test tasks." if effects["low"].isna().all() else ""
no_roles = "No muscle is known to be an extensor, and the paper calls their inversion critical."
results = {s: in_both("fusion", s) for s in SIGNALS} | {"rica": in_both("rICA in place of PCA")}
results["shared"] = f"{in_both(controls[0])} against standardising alone, and by "
results["shared"] += f"{in_both(controls[1])} against mismatched muscles"
results |= {f"inversion_{s}": in_both("inverting the extensors", s) for s in SIGNALS if extensors}
for key, verdict in verdicts.items():
    unfit = too_few if extensors or key == "rica" else no_roles
    claims.judge(key, verdict, f"the error changes by {results[key]}", unless=unfit)

# %% tags=["hide-input"]
cells = {f"{s} error": [worded(step, s) for step in steps] for s in SIGNALS}
brackets = "A negative change is a gain"
if not too_few:
    brackets += "; brackets hold 95% confidence intervals"
show.table(pd.DataFrame({"step": list(steps)} | cells), "", f"The effect of each step. {brackets}.")
show.step(
    finding=f"Fusion changes the kinematic error by {results['kinematic']}. It changes the muscle "
    f"error by {results['muscle']}. {brackets}. The readings are two ways to standardise: A by "
    f"{standardise}, and B by channel with centred PCA.",
    methods="Controls were standardised without fusion, or fused with the muscles of other "
    "training tasks. The 95% confidence interval of a change in error added, in quadrature, "
    "Student's margins for the participants' means and for the test tasks' means.",
)
points = effects["change_percent"].map(partial(percent, unit=""))
parts = [
    f"{points['standardising alone', s]} (A) and {points['standardising alone (B)', s]} (B)"
    for s in SIGNALS
]
show.step(
    finding=f"Of those changes, standardising alone accounts for {parts[0]} percentage points in "
    f"the joints, and for {parts[1]} in the muscles. Only the rest is due to fusing the signals."
)
show.step(finding=f"rICA in place of PCA changes the fused kinematic error by {results['rica']}.")

# %% tags=["hide-input"]
rows = {}
for name in sorted(methods, key=lambda name: "(B)" in name):
    if name != (usual := "separate PCA (B)" if "(B)" in name else "separate PCA"):
        rows[name] = pd.DataFrame(
            {s: changes(errors, usual, name, s).mean(axis=1) for s in SIGNALS}
        )
labels = {"kinematic": "Change in joint error (%)", "muscle": "Change in EMG error (%)"}
show.figure(
    plot.means(pd.concat(rows, names=["method"]).reset_index(), "method", labels, level=0),
    "errors_by_method",
    "Each method's change in error from separate PCA in the same reading. Left of the dotted line "
    "is better. Grey points are participants, and markers are means ± SD.",
    alt="For each method, every participant's change in error from separate PCA, in per cent.",
    folded="Every participant's change in error",
)

# %% [markdown] tags=["lesson"]
# In these hands fusion brings the joints no clear gain, and rICA changes little. Matched muscles
# beat mismatched ones, as they should when commands are shared, but that only makes fusion less
# harmful. The muscle error rises, and here standardising is not the cause. Much of the rise is in
# task 5, so its confidence interval is wide.
#
# Fusion starts at a disadvantage. No six waveforms fit a signal's training tasks better than its
# own six principal components. Fusion can win only if those components have learnt something that
# does not recur in new tasks, and the other signal points to what does.
#
# ### A positive control
#
# Before trusting a null result, check that the analysis can find a gain that must be there. We
# build tasks in which joints and muscles use six waveforms in the same proportions. Then we add
# large glove artefacts to the training tasks. Separate PCA will spend its components on them, while
# the muscles still show which mixtures are real.


# %% tags=["lesson"]
def mixtures(weights, n_channels, rng):
    noise = rng.standard_normal((n_synergies, n_channels, round(RATE_HZ * duration_s)))
    return np.tensordot(weights, ndimage.gaussian_filter1d(noise, 0.1 * RATE_HZ), 1)


# %% tags=["lesson"]
def faulty_glove(training, test, rng):
    weights = rng.standard_normal((n_training + len(split.test), n_synergies))
    x = {s: mixtures(weights, len(training[s].channels), rng) for s in SIGNALS}
    artefacts = rng.standard_normal((n_training, n_synergies))
    x["kinematic"][:n_training] += mixtures(artefacts, len(training["kinematic"].channels), rng)
    training = {s: replace(training[s], data=x[s][:n_training]) for s in SIGNALS}
    return training, {s: replace(test[s], data=x[s][n_training:]) for s in SIGNALS}


# %% tags=["lesson"]
def control_errors(training, test):
    task_errors = {
        (m, "kinematic"): error(test, methods[m](training), "kinematic") for m in compared
    }
    return pd.DataFrame(task_errors)


rng = np.random.default_rng(seed)
tested = {step: pair for step, pair in steps.items() if step.startswith(("fusion", "matching"))}
compared = sorted(set().union(*tested.values()))
control = for_everyone(control_errors, {p: faulty_glove(*tasks[p], rng) for p in people})
control_effects = effects_of(control, tested, ["kinematic"])
control_effects.round().astype(int)

# %% tags=["lesson", "hide-input"]
show.step(positive_control=control_effects.loc["fusion", "kinematic"])

# %% [markdown] point="A positive control shows that fusion can help" tags=["lesson"]
# In our positive control, simulated joints and muscles share their commands, and a faulty glove
# spoils the training tasks. There fusion lowers the joints' error, under both readings of the
# paper. The gain is neither the standardising nor something that mismatched muscles would give.
#
# So the paper's idea can work, and this analysis can detect it.

# %% [markdown]
# ### With the tasks held fixed
#
# A commoner test asks only whether a new participant would gain in these same tasks. Wilcoxon's
# signed-rank test does so from the participants' means, and Holm's method corrects for making
# several tests. A small effect, or one that belongs to a single task, can pass it.

# %%
by_person = errors.groupby("participant", sort=False).mean()


def signed_rank(before, after, signal):
    change = (by_person[after, signal] - by_person[before, signal]).round(6)  # solvers' rounding
    p = stats.wilcoxon(change).pvalue if change.any() and len(change) > 1 else 1.0
    return {"p": p, "verdict": "lowers" if np.sign(change) @ change.abs().rank() < 0 else "raises"}


# %%
claimed = ["fusion", "rICA in place of PCA"] + (["inverting the extensors"] if extensors else [])
ranked = {(step, s): signed_rank(*steps[step], s) for step in claimed for s in SIGNALS}
ranked = pd.DataFrame.from_dict(ranked, orient="index").rename_axis(["step", "signal"])
ranked["p"] = multipletests(ranked["p"], method="holm")[1]
ranked.loc[ranked["p"] >= 0.05, "verdict"] = "does not clearly change"

# %% tags=["hide-input"]
if len(ranked) * 2 / 2 ** len(people) < 0.05:  # the least p that so many participants can give
    caption = "What each step does to the error in these test tasks (reading A), with corrected p."
    show.table(ranked, "", caption, headings={"verdict": "effect on the error"})
    show.step(methods=f"With the tasks fixed, {len(ranked)} Wilcoxon tests had Holm's correction.")
else:
    ranked = ranked.assign(p=np.nan, verdict="untested")
    few = count(len(people), "participant")
    show.left_out("The paired tests", f"with {few}, no corrected test could reach 0.05.")

# %% [markdown] tags=["lesson"]
# The inversion's effect on the muscles is highly significant here, and is well under 1%. A change
# of sign cannot alter uncentred PCA, so it acts only by moving the mean that is subtracted from the
# stack. Always read a p-value beside the size of its effect.

# %% [markdown] point="A bank of shifted synergies needs a rival of the same size"
# ## Is it the synergies, or the size of the bank?
#
# The paper also says that shifted synergies beat fixed ones. But 40 shifts mean 40 times as many
# coefficients, and more coefficients fit anything better. A fair rival needs a bank of the same
# size, and we try three:
#
# - **Random:** smooth noise in place of the synergies, shifted in the same way.
# - **Padded:** the fixed synergies, with scrambled waveforms in place of their shifted copies.
# - **Cosines:** the slowest cosine waves, shared equally among the channels.

# %% [markdown]
# We scramble a waveform's Fourier phases. That keeps the frequencies and the correlations between
# channels, and destroys the timing.


# %%
def padded(waveforms, rng):
    spectra = fft.rfft(waveforms)
    phases = np.exp(2j * np.pi * rng.random((len(spectra), 1, spectra.shape[2])))
    rows = models.Bank(fft.irfft(spectra * phases, waveforms.shape[2]), shifts, RATE_HZ).rows.copy()
    rows[::n_shifts] = models.Bank(waveforms, [0], RATE_HZ).rows
    return rows.reshape(-1, *waveforms.shape[1:])


# %%
def cosines(n_channels, n_points):
    n_each = np.clip(n_synergies * n_shifts // n_channels, 1, n_points)
    waves = np.cos(np.pi * np.outer(range(n_each), np.arange(n_points) + 0.5) / n_points)
    return np.kron(np.eye(n_channels), waves).reshape(-1, n_channels, n_points)


# %% [markdown]
# The lasso leaves most of a synergy bank unused. So we also keep a task's largest cosines, of any
# frequency, and only as many of them as the synergies use coefficients.


# %%
def error_at_equal_count(x, waveforms):
    n_used = np.count_nonzero(models.Bank(waveforms, shifts, RATE_HZ).fit(x, penalty), axis=(1, 2))
    squares = fft.dct(x, norm="ortho").reshape(len(x), -1) ** 2  # what each cosine accounts for
    return [
        np.sort(task)[::-1][n:].sum() / task.sum() for task, n in zip(squares, n_used, strict=True)
    ]


# %%
def rival_errors(test, synergies, rng):
    by_rival, random = {}, {}
    for s, (waveforms, fusion, _) in synergies["standardised PCA"].items():
        noise = ndimage.gaussian_filter1d(rng.standard_normal(waveforms.shape), 0.1 * RATE_HZ)
        random[s], waves = (noise, fusion, False), (cosines(*noise.shape[1:]), fusion, False)
        by_rival["cosines", s] = error(test, {s: waves}, s, shifts=[0])
        by_rival["mean only", s] = relative_error(test[s].data, fusion.offsets[:, None])
    for s, (waveforms, fusion, _) in synergies["separate PCA"].items():
        bank = {s: (padded(waveforms, rng), fusion, False)}
        by_rival["padded", s] = error(test, bank, s, shifts=[0], unit_length=False)
        by_rival["cosines, equal count", s] = error_at_equal_count(test[s].data, waveforms)
    return errors_of(test, {"random": random}).join(
        pd.DataFrame(by_rival, test["muscle"].conditions)
    )


# %%
inputs = {
    p: (tasks[p][1], learnt[p], np.random.default_rng([seed, i])) for i, p in enumerate(people)
}
errors = errors.join(for_everyone(rival_errors, inputs))
by_person = errors.groupby("participant", sort=False).mean()
means = by_person.mean().unstack("signal")

# %% tags=["rule"]
bank_steps = {
    "adding shifts": ("separate PCA, no shifts", "separate PCA"),
    "adding shifts to random waveforms": ("random, no shifts", "random"),
    "shifts in place of padding": ("padded", "separate PCA"),
    "synergies in place of cosines, equal count": ("cosines, equal count", "separate PCA"),
}
effects = pd.concat([effects, effects_of(errors, bank_steps)])

# %% tags=["rule"]
against = {"fixed synergies": "adding shifts", "the padded bank": "shifts in place of padding"}
both_signals = [[judged(step, s, [""], below=0) for s in SIGNALS] for step in against.values()]
verdicts["shifts"] = analysis.judge_readings(*(analysis.judge_parts(*v) for v in both_signals))

# %%
banks = ["mean only", "random, no shifts", "random", "separate PCA, no shifts", "separate PCA"]
banks += ["padded", "cosines, equal count", "cosines"]
rows = pd.concat({name: by_person[name] for name in banks}, names=["bank"]).reset_index()
bank_figure = plot.means(rows, "bank", panels)
for ax in bank_figure.axes:
    ax.set_xscale("log")
    ax.xaxis.set(major_formatter="{x:g}", minor_formatter="")
bank_figure

# %% tags=["hide-input"]
show.figure(
    bank_figure,
    "banks",
    "The synergies (separate PCA, reading A) and their rivals, on a logarithmic scale. Grey points "
    "are participants, and markers are means ± SD. The random and the full cosine banks start from "
    "the training mean, whose own error is in the first row.",
    alt="The error of each participant with the mean alone, random banks, synergies and cosines.",
    point="In simulation, synergies beat a random bank, but lose to a full bank of cosines",
)
ratio = means.loc["separate PCA"] / means.loc["cosines"]
pair = {name: listing(f"{means.loc[name, s]:.3f}" for s in SIGNALS) for name in banks}
show.step(
    finding=f"The separate synergies leave {ratio['kinematic']:.1f} times the kinematic error of "
    f"as large a bank of plain cosines, and {ratio['muscle']:.1f} times the muscle error "
    f"({pair['separate PCA']}, against {pair['cosines']}; reading A). "
    + (
        "So a low error from such a bank is not by itself evidence of synergies. "
        if ratio.max() > 1
        else ""
    )
    + f"With only as many coefficients as the synergies use, cosines leave {pair[banks[-2]]}.",
    methods="As controls (reading A), the bank of shifted synergies was replaced by Gaussian noise "
    "smoothed with an SD of 0.1 s, by the unshifted synergies with shifted phase-randomised "
    "copies, or by cosine waves.",
    mean_error={s: means[s] for s in SIGNALS},
    times_cosine_error=ratio,
)

# %% tags=["hide-input", "rule"]
result = "; ".join(
    f"against {rival}, shifts change the kinematic error by {worded(step, 'kinematic')} and the "
    f"muscle error by {worded(step, 'muscle')}"
    for rival, step in against.items()
)
no_shifts = "This run's bank has no shifts." if n_shifts == 1 else ""
claims.judge("shifts", verdicts["shifts"], result, unless=too_few or no_shifts)
show.step(finding=f"A{result[1:]} (reading A).")

# %% tags=["hide-input"]
pairs = steps | bank_steps | {"fusion, when both use rICA": ("standardised rICA", "fused rICA")}
pairs |= {"inverting, when both use rICA": ("uninverted rICA", "fused rICA")} if extensors else {}
tests = effects_of(errors, pairs).join(ranked).fillna({"verdict": "untested"})
for step, s in tests.index:
    before, after = (by_person[name, s] for name in pairs[step])
    n_better = ((after - before).round(6) < 0).sum()
    tests.loc[(step, s), ["before", "after", "people_better"]] = (
        before.mean(),
        after.mean(),
        n_better,
    )
columns = ["before", "after", "change_percent", "people_better", "p", "verdict", "low", "high"]
show.table(tests[columns].astype({"people_better": int}), "tests", None)
show.table(means.loc[list(dict.fromkeys(papers_methods + banks)), SIGNALS], "baselines", None)
show.table(errors.stack(["method", "signal"], future_stack=True).to_frame("error"), "errors", None)
show.step(fusion=tests.xs("fusion")["verdict"])

# %% [markdown] tags=["lesson"]
# The synergies are far better than random waveforms, so they have learnt something. Shifts cut
# their error sharply, as the paper says. But shifts help the random waveforms too, and the padded
# bank does at least as well with no meaningful timing. So the gain does not show that a hand delays
# its synergies.
#
# The largest effect in the chapter is that of the cosines. Neighbouring shifts are nearly copies of
# each other, whereas every cosine adds a new direction, and together they can draw any slow curve
# in any channel. The paper never claims that synergies are the most accurate code, and they are the
# more economical one here: at an equal count of coefficients they beat the cosines for the joints.
# But a low error alone says little about how a hand is controlled.

# %% [markdown]
# ## Would another split agree?
#
# The split decides the training tasks as well as the test tasks. We deal the tasks again at random,
# and repeat the main comparison in reading A.


# %%
def split_errors(training, test):
    fits = {name: methods[name](training) for name in papers_methods[:2]}
    return pd.DataFrame({(m, s): error(test, fits[m], s) for m in fits for s in SIGNALS})


# %%
by_split, unusable = {"chosen": by_person[papers_methods[:2]].mean()}, {}
for number, other in enumerate(split.others(n_splits, seed), 1):
    try:
        dealt = {p: tasks_of(p, other) for p in other.people(movements, n_synergies)}
        if not dealt:
            raise InputError("nobody has enough of its tasks.")
        split_table = for_everyone(split_errors, dealt)
        by_split[f"random {number}"] = split_table.groupby("participant").mean().mean()
    except InputError as problem:
        unusable[number] = other.test, problem
by_split = pd.concat(by_split, names=["split"]).rename("error")

# %% tags=["hide-input"]
show.table(by_split.to_frame(), "splits", None)
for number, (names, problem) in unusable.items():
    what = f"Random split {number}, which tests on {listing(names, most=4)}"
    show.left_out(what, str(problem).splitlines()[0])
spread = by_split.unstack(["signal", "method"]).loc[by_split.index.unique("split")]
if len(spread) > 1:
    show.figure(
        plot.dots({panels[s]: spread[s][papers_methods[:2]] for s in SIGNALS}),
        "splits",
        "The mean error of the participants, under the chosen split of the tasks and random ones.",
        alt="A row for each split, with a dot for separate synergies and one for fused synergies.",
        folded="The error under each split",
        point="In none of our splits of the simulated tasks does fusion lower the joints' error",
    )
    change = {s: 100 * (spread[s, "fused PCA"] / spread[s, "separate PCA"] - 1) for s in SIGNALS}
    wins = {s: int((change[s] < 0).sum()) for s in SIGNALS}
    ends = [f"{percent(change[s].min())} to {percent(change[s].max())}" for s in SIGNALS]
    show.step(
        finding=f"In reading A, fusion lowers the kinematic error in {wins['kinematic']} of "
        f"{len(spread)} splits of the tasks (changes of {ends[0]}), and the muscle error in "
        f"{wins['muscle']} ({ends[1]}). The splits share tasks, so they are not independent votes.",
        methods=f"The main comparison was repeated on {count(len(spread) - 1, 'random split')}.",
        n_splits=len(spread),
        splits_won_by_fusion=wins,
    )
else:
    show.left_out("The spread over splits", "there is no other split to compare.")

# %% [markdown] tags=["lesson"]
# ## What could this design find?
#
# The paper draws its errors as bars, and its text gives no effect size or SD. The nearest thing is
# that rICA won in nine test tasks of ten, which suggests a gain of 1.28 SDs of the tasks' means.
# For fusion we suppose a gain of 5%, a figure of our own. The scatter between participants and
# between tasks has to come from our simulation, so the answers are only a guide. From that scatter
# we draw the mean gain and the two margins of error of many imaginary studies.


# %% tags=["lesson"]
def power(change, gain, n, n_draws=20_000):
    """Return the chance that the interval excludes zero, with n participants and the same tasks."""
    rng, m = np.random.default_rng(seed), change.shape[1]
    of_people = change.mean(axis=1).var()  # variances: of participants, of tasks, and the rest
    residual = change.sub(change.mean(axis=1), axis=0).var().sum() / (m - 1)
    of_tasks = max(change.mean().var() - residual / len(change), 0)
    margins = [
        stats.t.ppf(0.975, k - 1) * np.sqrt(variance / k * rng.chisquare(k - 1, n_draws) / (k - 1))
        for variance, k in [(of_people, n), (of_tasks + residual / n, m)]
    ]
    gains = rng.normal(gain, np.sqrt(of_people / n + of_tasks / m), n_draws)
    return np.mean(gains > np.hypot(*margins))


# %% tags=["lesson"]
task_sd = changes(errors, *steps["rICA in place of PCA"], "kinematic").mean().std()
supposed = {  # the step, the signal, and the distance from the claim's limit in per cent
    "kinematic": ("fusion", "kinematic", 5),
    "shared": ("matching muscles to joints", "kinematic", 5),
    "rica": ("rICA in place of PCA", "kinematic", stats.norm.ppf(9 / 10) * task_sd),
    "muscle": ("fusion", "muscle", 5),
}

# %% tags=["lesson"]
chances = pd.DataFrame(index=sorted([22, *range(10, 201, 5)]))
for key, (step, signal, gain) in supposed.items():
    both = [changes(errors, *steps[step + mark], signal) for mark in ("", " (B)")]
    chances[key] = [min(power(change, gain, n) for change in both) for n in chances.index]

# %% tags=["lesson", "hide-input"]
for key, words in {
    "kinematic": "a gain of 5% (our figure)",
    "shared": "a gain of 5% over mismatched muscles",
    "rica": f"a gain of {supposed['rica'][2]:.1f}%, from nine tasks of ten",
    "muscle": "no change, against our margin of 5%",
}.items():
    enough = min(chances.index[chances[key] >= 0.8], default=None)
    claims.power(key, words, paper["people"], chances[key][paper["people"]], enough)
claims.show_power()

# %% [markdown] tags=["lesson"]
# Each row is for the less favourable reading, and we tried up to 200 participants in steps of five.
# Where even 200 will not do, the limit is the ten test tasks. No number of participants can remove
# their margin of error, so a replication needs more tasks.

# %% [markdown]
# ## The paper's claims
#
# The paper leaves some choices open. Even on its own recordings, the split of the tasks, the time
# normalisation and the units of the error are ours, so the figures need not match.

# %% tags=["hide-input"]
layout, glove, emg = paper["bank"], *paper["synergy_length"].values()
n_rows, seconds = layout["synergies"] * layout["shifts"], emg["samples"] / 1000
claims.recompute("rows", analysis.judge_arithmetic(layout["coefficients"], n_rows), f"{n_rows}")
verdict = analysis.judge_arithmetic(emg["seconds"], seconds)
claims.recompute("emg_length", verdict, f"{seconds} s, so two digits seem to have been swapped")
lengths = {rate: glove["samples"] / rate for rate in (paper["glove_hz"], 1000)}
claims.recompute(
    "glove_length",
    analysis.judge_readings(
        *(analysis.judge_arithmetic(glove["seconds"], s) for s in lengths.values())
    ),
    " and ".join(f"{s} s at {rate} Hz" for rate, s in lengths.items()) + ", if it was resampled",
)
claims.show()

# %% [markdown] tags=["lesson"]
# ## With real data
#
# The paper's recordings are public, as the data set `kin-mus-uji`. **We have not run this chapter
# on them**, and have tested their loader only on files written to the published layout. These
# commands fetch them, write a report with real verdicts, and add its page to the book:
#
# ```bash
# synlib data fetch kin-mus-uji
# synlib run hand_fusion --data kin-mus-uji
# synlib build
# ```
#
# The real hands that we did analyse move one digit at a time and grasp nothing. They cannot settle
# the paper's main claim, but they show how much the standardising and the bank can matter.
#
# ## Summary
#
# - A synergy can be a whole waveform. The lasso reconstructs a new task from a few shifted copies.
# - Fusion also standardises, so measure that step alone, and say how you did it.
# - Fusion helps when one signal shows what is real in the other. A positive control proves that
#   your analysis would notice.
# - Tasks are a sample, as participants are. A confidence interval should allow for both.
# - A large bank fits well whatever is in it. Compare it with another of the same size.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** A bank has two rows, $(1, 0, 0)$ and $(0, 1, 0)$, and the task is $x = (4, 1, 2)$.
# Take $\lambda$ as half of $\max |2 x B^\top|$. What are the coefficients, and the error? What
# would they be with no penalty? (These rows do not overlap, so each coefficient can be found
# alone.)

# %% [markdown] tags=["lesson", "solution"]
# $x B^\top$ is $(4, 1)$, so $\lambda = 4$. Each coefficient is its entry of $x B^\top$, pulled
# towards zero by $\lambda / 2 = 2$, which gives $(2, 0)$. The residual is $(2, 1, 2)$, and the
# error is 9/21 = 0.43. With no penalty the coefficients are $(4, 1)$ and the error is 4/21.
# Sparseness is paid for in error.

# %% tags=["lesson", "solution"]
models.Bank([[[1, 0, 0]]], shifts_s=[0, 1], rate_hz=1).fit([[[4, 1, 2]]], penalty=0.5).ravel()

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `make_bank(synergies, delays)`, which returns the matrix $B$, and leaves
# each synergy at the size that it has. The paper does not say how large its synergies were when
# they went into the bank, and we gave them unit length. How unequal are the rows of a bank of one
# participant's fused kinematic synergies without that step? What then happens to the kinematic
# errors of the two fused methods? (`error` takes `unit_length=False`.)


# %% tags=["lesson", "exercise"]
def make_bank(synergies, delays):
    """Return a row for each synergy and delay, with all the delays of the first synergy first.

    `synergies` is synergies × channels × points, and `delays` are whole numbers of points. In a
    row, the channels lie end to end. Each is delayed on its own, and keeps its length.
    """
    return ...


# %% tags=["lesson", "solution"]
def make_bank(synergies, delays):
    n_points, rows = synergies.shape[2], []
    for synergy in synergies:
        for delay in delays:
            rows.append(np.pad(synergy, ((0, 0), (delay, 0)))[:, :n_points].ravel())
    return np.array(rows)


as_found, _, _ = learnt[people[0]]["fused PCA"]["kinematic"]
norms = np.linalg.norm(make_bank(as_found, range(0, 100, 5)), axis=1)
print("Mean length of each synergy's rows:", norms.reshape(n_synergies, -1).mean(axis=1).round())

# %% tags=["lesson", "solution"]
for name in ("fused PCA", "fused rICA"):
    unscaled = [error(tasks[p][1], learnt[p][name], "kinematic", unit_length=False) for p in people]
    at_unit_length = means.loc[name, "kinematic"]
    print(f"{name}: {at_unit_length:.4f} at unit length, {np.mean(unscaled):.4f} as found")

# %% [markdown] tags=["lesson", "solution"]
# Both errors rise by about a third. At their own size the later synergies are small, so they need
# large coefficients, and the penalty shuts them out. This unstated detail moves the error far more
# than fusion or rICA does.

# %% tags=["lesson", "check"]
small = np.arange(1.0, 13).reshape(2, 2, 3)  # two synergies, of two channels and three points
check(
    "Two synergies at delays of 0 and 1",
    lambda: make_bank(small, [0, 1]),
    models.Bank(small, [0, 1], rate_hz=1, unit_length=False).rows,
    mistakes={
        "the end of each channel has wrapped round to its start. Let zeros in.": [
            [1, 2, 3, 4, 5, 6],
            [3, 1, 2, 6, 4, 5],
            [7, 8, 9, 10, 11, 12],
            [9, 7, 8, 12, 10, 11],
        ],
        "one channel has spilt into the next. Delay first, and lay them end to end afterwards.": [
            [1, 2, 3, 4, 5, 6],
            [0, 1, 2, 3, 4, 5],
            [7, 8, 9, 10, 11, 12],
            [0, 7, 8, 9, 10, 11],
        ],
        "the copies come earlier, and should come later.": (
            models.Bank(small, [0, -1], rate_hz=1, unit_length=False).rows
        ),
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Are a participant's synergies their own? Reconstruct each participant's test tasks
# from the next participant's synergies. What would you need to show before you called them that
# person's building blocks?

# %% tags=["lesson", "solution"]
lenders = [learnt[person]["separate PCA"] for person in np.roll(people, -1)]
lent = [error(tasks[p][1], other, "kinematic") for p, other in zip(people, lenders, strict=True)]
print(
    f"Own synergies: {means.loc['separate PCA', 'kinematic']:.3f}; another's: {np.mean(lent):.3f}"
)

# %% [markdown] tags=["lesson", "solution"]
# Borrowed synergies do worse, but far better than random ones: much of what was learnt is the shape
# of the tasks, which everyone shares. A stronger case would show that a person's synergies recur on
# another day, and that they beat a bank of six of that person's training tasks, picked at random.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **Fused synergies reconstruct a test task's joint velocities well. Do they predict movement from
# EMG?**
#
# - Yes, since each synergy has a muscle part and a kinematic part.
#   - No. Each part gets its own coefficients, so the link between them is never used in a test.
# - This analysis does not say.
#   - Right. To predict, fit the coefficients to the EMG alone and apply them to the kinematic part.
# - Yes, since the task was never seen in training.
#   - No. The synergies never saw it, but the coefficients were fitted to the velocities themselves.
#
# **Shifts lower the error in all 22 participants. What follows?**
#
# - The nervous system delays its synergies.
#   - No. Shifts also help a bank of random waveforms, in which there is nothing to delay.
# - Nothing yet, because the shifted bank has 40 times as many coefficients.
#   - Right. It has to beat another bank of its own size.
# - Shifted synergies are the most accurate way to describe these tasks.
#   - No. As many plain cosines leave a far smaller error.

# %% [markdown] tags=["lesson", "needs", "needs-angles", "needs-tasks"]
# ## Rerun it
#
# This chapter needs a study folder with EMG and joint angles in each recording, and each task as a
# `condition`. In `channels.csv`, give the joints the kind `angle`, with flexion positive, and the
# extensor muscles the role `extensor`. There must be at least as many training tasks as synergies.
# A confidence interval needs several participants and several test tasks.
#
# ```bash
# synlib run hand_fusion --data my_study -p test_conditions "zip,key,pen"
# ```
#
# [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @olikkal2022: The paper itself. Read section 2.3 and decide whether it describes reading A or
#   reading B. Then see what evidence its Results give for the gain from fusion, and what its
#   abstract leaves out about the muscles.
# - @santello1998: An early study of hand synergies, in which two principal components account for
#   over 80% of the variance of the postures of mimed grasps. The small later components still
#   carried information about the object, which is a warning against trusting a VAF threshold.
# - @westfall2014: It works out power when both the participants and the stimuli are samples. Read
#   "tasks" for "stimuli", and it explains why more participants cannot make up for only ten test
#   tasks.
