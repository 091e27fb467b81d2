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
# Do synergies that are learnt from muscles and joints *together* rebuild new movements better than
# synergies learnt from each alone? @olikkal2022 report that they do for the joints, though not for
# the muscles. They also report that a kind of independent component analysis, reconstruction ICA
# (rICA), does better than principal component analysis (PCA). This is their whole analysis, with
# paired tests, other splits of the tasks and three baselines added.

# %% [markdown] tags=["lesson"]
# A prosthetic hand has many joints and few control signals, so a small set of building blocks for
# all its movements would be worth a lot. The authors used public recordings of 22 people in 26
# everyday tasks, such as closing a zip or turning a key [@jarquebou2019].
#
# We simulate a study of that design. Each hand opens, grasps, works an object and lets go. Four
# planted commands drive both muscles and joints, two reach the muscles alone, and two the joints
# alone. **A simulation cannot confirm or refute the paper.** It shows what each step does.
#
# By the end you can:
#
# - extract synergies that are whole waveforms, from one kind of signal or from two;
# - rebuild an unseen task from a few shifted copies of them;
# - judge a small gain in error against a control, a baseline and the luck of the split.
#
# **You need** the chapters on [fusion](../methods/fusion.ipynb), which names these muscles and
# joints, and on [models](../methods/models.ipynb).
# **Time:** 60 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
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
duration_s: float = 4  # every task is stretched to this length, at 100 points a second
standardise: str = "signal"  # one mean and SD for each kind of "signal", or for each "channel"
n_synergies: int = 6  # at most the number of training tasks
n_shifts: int = 40  # versions of each synergy in the bank
shift_s: float = 0.025  # the delay from one version to the next
penalty: float = 0.01  # λ, as a share (under 1) of the λ at which no synergy would be used
n_splits: int = 10  # other random splits of the tasks to try
seed: int = 0  # for the simulation, the splits, the random bank and ICA's start

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy import fft, ndimage, stats
from statsmodels.stats.multitest import multipletests

from synlib import InputError, analysis, datasets, models, plot, signals
from synlib.core.errors import choose, require_count, require_positive
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing, p_value

paper = datasets.reported("olikkal2022")
RATE_HZ, SIGNALS = 100, ("kinematic", "muscle")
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
# The paper low-pass filters the joint angles at 5 Hz, smooths them by a Savitzky–Golay filter (a
# polynomial fitted in a sliding window) and takes **angular velocities**. It band-passes raw EMG,
# rectifies it, low-passes it at 8 Hz and smooths it by a Gaussian. Those are our defaults too, and
# signals that are envelopes already are taken as they come. The paper does not say how it lined up
# tasks of unequal length. We stretch them all to one length, by default 4 s, about that of its
# synergies, and average any repetitions.

# %%
if data is None:
    study = datasets.simulate_hands(paper["people"], paper["tasks"]["all"], seed=seed).study
    ours = ",".join(f"task_{i}" for i in (2, 5, 8, 10, 13, 16, 18, 21, 24, 26))
    test_conditions = test_conditions or ours
else:
    study = datasets.load(data, rate_hz)

# %% tags=["hide-input"]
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
movements = analysis.prepare_movements(
    study,
    recipe,
    joints=joints,
    n_points=round(RATE_HZ * duration_s),
    angle_lowpass_hz=angle_lowpass_hz,
    smoothing_s=smoothing_s,
)
show.data(movements.prepared)

# %% [markdown]
# Synergies are learnt from the **training tasks** and judged on the **test tasks**. The paper does
# not list its split, so this one is a choice too. Nothing may be learnt from a test task, not even
# a scale: each muscle is divided by its peak in the training tasks.

# %%
split = analysis.TaskSplit.of(study.conditions, test_conditions, training_conditions)


# %%
def tasks_of(person, split):
    training, test = (movements.averaged(person, names) for names in (split.training, split.test))
    peaks = training["muscle"]
    for tasks in (training, test):
        tasks["muscle"] = signals.scale(tasks["muscle"], "reference", reference=peaks)
    return training, test


# %% tags=["hide-input"]
people = split.people(movements, n_synergies)
needed = f"a test task and {count(n_synergies, 'training task')}"
if not people:
    raise InputError(f"Nobody has {needed}. Lower n_synergies, or change test_conditions.")
who = choose(participant or people[0], people, "participant", study.name)
for person, own in movements.signals.items():
    lacking = [t for t in (*split.training, *split.test) if t not in own["muscle"].conditions]
    if person not in people:
        show.left_out(f"Participant {person}", f"without {listing(lacking)} they lack {needed}.")
    elif lacking:
        show.left_out(
            f"{listing(lacking)} of {person}", "no usable trial. Their other tasks count."
        )
tasks = {person: tasks_of(person, split) for person in people}
training, test = tasks[who]
lengths = np.concatenate([cycles.durations_s for cycles in movements.prepared.cycles.values()])
show.text(
    f"Trials last {lengths.min():.1f} to {lengths.max():.1f} s. We train on "
    f"{count(len(split.training), 'task')}, and test on {len(split.test)}: {listing(split.test)}. "
    f"Figures of one person show {who}."
)

# %% [markdown]
# ## A synergy as a whole waveform
#
# A synergy is usually one weight a muscle. Here it is a **waveform**: every channel at every
# instant, like a pattern of the [spatiotemporal model](../methods/models.ipynb) but with any sign.
# Each training task is laid out as one long row, channel after channel, and PCA finds the few rows
# of which the tasks are mixtures. So there can be no more synergies than training tasks. We do not
# centre the rows, since the paper's model has no mean. The first figure shows the variance
# accounted for (VAF), and the second the synergies.


# %%
def pca(rows, n=n_synergies):
    return models.fit_pca(rows, n, centre=False)


# %%
def learn(training, decompose, **scaling):
    """Return, for each signal, how it was scaled and its part of every synergy."""
    fusion = analysis.Fusion.of(training, **scaling)
    stack = fusion.stack(training)  # tasks × channels × points
    waveforms = decompose(stack.reshape(len(stack), -1)).activations / np.sqrt(len(stack))
    parts = fusion.split(waveforms.reshape(-1, *stack.shape[1:]))
    return {signal: (fusion, synergies) for signal, synergies in parts.items()}


# %%
def separate(training, decompose, **scaling):
    return {s: learn({s: training[s]}, decompose, **scaling)[s] for s in SIGNALS}


# %% tags=["hide-input"]
def curve(training, **scaling):
    """Return the share of the training tasks that the first 1, 2, … synergies account for."""
    stack = analysis.Fusion.of(training, **scaling).stack(training)
    shares = pca(stack.reshape(len(stack), -1), min(len(stack), stack[0].size)).shares
    return pd.Series(shares.cumsum(), pd.RangeIndex(1, len(shares) + 1, name="rank"))


def curves_of(own):
    found = {}
    for s in SIGNALS:
        found["recorded", s] = curve({s: own[s]}, standardise="none")
        found["standardised", s] = curve({s: own[s]}, standardise=standardise)
    found["standardised", "fused"] = curve(own, invert=extensors, standardise=standardise)
    return found


# %% tags=["hide-input"]
def for_everyone(function, items, label):
    """Apply a function to each person's item, side by side if there are workers."""
    return dict(zip(people, analysis.map_tasks(function, items, label), strict=True))


extensors, trainings = movements.extensors, [tasks[person][0] for person in people]
curves = for_everyone(curves_of, trainings, "Measuring VAF")
curves = {(*key, p): own for p in people for key, own in curves[p].items()}
curves = pd.concat(curves, names=["scale", "signal", "participant"]).rename("vaf").reset_index()
mean_vaf = curves.groupby(["scale", "signal", "rank"])["vaf"].mean()
for_90 = mean_vaf[mean_vaf >= 0.9].reset_index().groupby(["scale", "signal"])["rank"].min()
show.table(curves, "vaf", None)


# %% tags=["hide-input"]
def show_curves(scale, after, when):
    rows = curves[curves["scale"] == scale].rename(columns={"signal": "group"})
    show.figure(
        plot.group_curves(rows, "rank", "Number of synergies", {"vaf": "VAF"}, level=0.9),
        f"vaf_{scale}",
        f"After the paper's Figure {after}: the uncentred VAF of the training tasks, {when}. Thin "
        "lines are people, and markers are means ± SD. On average, 90% takes "
        + listing(f"{for_90[scale, s]} {s}" for s in rows["group"].unique())
        + " synergies.",
        alt="Rising curves of VAF against the number of synergies, one colour for each signal.",
    )


# %% tags=["hide-input"]
def peaks(learnt, signal):
    """Return each synergy's maximum absolute value by channel, in the signal's own units."""
    fusion, synergies = learnt[signal]
    sizes = np.abs(synergies * fusion.split(fusion.scales[:, None])[signal]).max(axis=2)
    names = pd.RangeIndex(1, len(sizes) + 1, name="synergy")
    return pd.DataFrame(sizes.T, pd.Index(fusion.channels[signal], name="channel"), names)


TITLES = {"kinematic": "Joint velocity (units/s)", "muscle": "EMG (peak = 1)"}


def show_peaks(learnt, name, caption):
    tables = {TITLES[s]: peaks(learnt, s).add_prefix("Synergy ") for s in SIGNALS}
    alt = "A row of bars for each synergy: joints on the left, and muscles on the right."
    show.figure(plot.parts(tables), name, caption, alt=alt)


# %% tags=["hide-input"]
show_curves("recorded", 1, "before standardising")
show_peaks(
    separate(training, pca, standardise="none"),
    "separate_synergies",
    f"After the paper's Figure 2: the maximum absolute value of each channel in {who}'s kinematic "
    "and muscle synergies, each at its typical (root-mean-square) size in a training task. The two "
    "columns come from separate analyses.",
)

# %% [markdown] tags=["lesson"]
# One muscle synergy accounts for nearly 90%, but that is less than it seems. Envelopes are never
# negative, so every task resembles the average task, and an uncentred VAF gives credit for that.
# Velocities swing both ways and get no such gift. The paper takes six synergies of each kind, so
# that they can be compared, and so do we.
#
# The bars show which channels a synergy involves. They hide its signs and its timing, which is why
# the rows look so alike.

# %% [markdown]
# ## Fusing the two
#
# Velocities and envelopes have different units, so each kind is first **standardised** to a mean of
# 0 and an SD of 1. The extensor muscles are then **inverted**: they change sign, so that a burst
# points down, as extension does, and rest lies above zero. The two kinds are stacked, and the stack
# is standardised again. Its components are the paper's **musculoskeletal synergies**, and each is
# cut back into a kinematic part and a muscle part.
#
# The paper also swaps PCA for **reconstruction ICA** (rICA) [@le2011], which looks for waveforms
# that are near zero most of the time and still rebuild the tasks. Here let each column of $X$ be a
# whole task, and let $V$ say how much of each task goes into each synergy, so that the synergies
# are the columns of $X V$. rICA chooses $V$, with columns of unit length, to minimise
#
# $$
# \| X V V^\top - X \|^2 + \sum \frac{1}{2} \log \cosh (2 X V) .
# $$
#
# The first term asks that the synergies rebuild the tasks. The second is summed over all their
# values: log cosh is a smooth stand-in for the absolute value, so it favours values near zero.
#
# Fusion brings several changes at once, so we add controls that tell their effects apart.


# %%
def rica(rows):
    return models.fit_rica(rows, n_synergies, seed=seed)


scaled = {"standardise": standardise}
inverted = {"standardise": standardise, "invert": extensors}

# %%
methods = {
    "separate PCA": lambda training: separate(training, pca, standardise="none"),
    "fused PCA": lambda training: learn(training, pca, **inverted),
    "fused rICA": lambda training: learn(training, rica, **inverted),
    "standardised PCA": lambda training: separate(training, pca, **scaled),
    "standardised rICA": lambda training: separate(training, rica, **scaled),
    "uninverted PCA": lambda training: learn(training, pca, **scaled),
    "uninverted rICA": lambda training: learn(training, rica, **scaled),
}

# %% [markdown]
# *Separate PCA*, *fused PCA* and *fused rICA* are the paper's. The *standardised* pair keeps the
# signals apart, but scales them as fusion does. The *uninverted* pair, which needs known extensors,
# fuses them with no change of sign.

# %% tags=["hide-input"]
MAIN = list(methods)[:3]
if not extensors:
    del methods["uninverted PCA"], methods["uninverted rICA"]
    show.left_out(
        "The inversion of the extensors",
        "no muscle has the role 'extensor', so the fused signals keep their signs. A study folder "
        "gives roles in channels.csv.",
    )
learnt = for_everyone(
    lambda own: {name: method(own) for name, method in methods.items()}, trainings, "Learning"
)
show_curves("standardised", 3, "after standardising")
show_peaks(
    learnt[who]["fused PCA"],
    "fused_synergies",
    f"After the paper's Figure 4: the maximum absolute values in {who}'s musculoskeletal "
    "synergies, with each part back in its own units. Now a row is one synergy.",
)
sizes = {
    (p, m, s): peaks(learnt[p][m], s).stack() for p in people for m in methods for s in SIGNALS
}
sizes = pd.concat(sizes, names=["participant", "method", "signal"]).rename("maximum")
show.table(sizes.to_frame(), "synergies", None)

# %% [markdown] tags=["lesson"]
# With its mean taken away, the muscle curve drops to meet the kinematic one. Here the fused curve
# is mostly the lowest, but it need not be. At best it is about the average of the other two. The
# more the two signals need different components, the further it falls below that. In the paper it
# lies between them, which the authors take as a sign that the signals share information.

# %% [markdown]
# ## Rebuilding a task from a bank
#
# A new task may use a synergy later than the training tasks did. So each synergy is copied at many
# delays, and the copies are the rows of a **bank** $B$. Zeros fill the gap that a delay leaves. The
# paper has 40 delays, 25 ms apart. At our 100 points a second that step is two and a half points,
# so a copy that falls between points is interpolated.
#
# With so many near-copies, very different coefficients $a$, one for each row of the bank, rebuild a
# task $x$ about equally well. (The paper calls them $c$ and $m$.) It asks for few and small
# coefficients, by minimising
#
# $$
# \| a \|_1 + \frac{1}{\lambda} \| a B - x \|^2 ,
# \qquad \lambda = 0.01 \, \max | 2 x B^\top | .
# $$
#
# Here $\| a \|_1$, the **l1 norm**, is the sum of the coefficients' absolute values. The penalty
# $\lambda$ is a hundredth of the value at which they would all be zero. This is the
# paper's equation 7, less a stray plus sign, and is known as the **lasso**. Each kind of signal has
# its own bank and its own coefficients. We give every synergy unit length, so that the penalty
# treats all banks alike, and measure the error (equation 9) back in the signal's own units:
#
# $$
# \text{error} = \frac{\sum (\text{recorded} - \text{rebuilt})^2}{\sum \text{recorded}^2} .
# $$

# %%
shifts = shift_s * np.arange(n_shifts)


def rebuild(test, learnt, signal, shifts=shifts, **options):
    fusion, synergies = learnt[signal]
    bank = models.Bank(synergies, shifts, RATE_HZ, **options)
    coefficients = bank.fit(fusion.split(fusion.stack(test))[signal], penalty)
    return fusion.restore({signal: bank.reconstruct(coefficients)})[signal]


# %%
def error(test, learnt, signal, **options):
    recorded, rebuilt = test[signal].data, rebuild(test, learnt, signal, **options)
    return np.sum((recorded - rebuilt) ** 2, axis=(1, 2)) / np.sum(recorded**2, axis=(1, 2))


# %% [markdown] tags=["lesson"]
# The lasso needs no black box. Take a small step down the squared error, then pull every
# coefficient towards zero, and leave at zero any that gets there. Here that is done for one task.

# %% tags=["lesson"]
bank = models.Bank(learnt[who]["separate PCA"]["kinematic"][1], shifts, RATE_HZ)
B, x = bank.rows, test["kinematic"].data[0].ravel()
gram, match = B @ B.T, B @ x
lam, step = penalty * np.abs(2 * match).max(), 1 / np.linalg.norm(gram, 2)

# %% tags=["lesson"]
a = np.zeros(len(B))
for _ in range(20_000):
    a -= step * (gram @ a - match)  # down the squared error
    a = np.sign(a) * np.maximum(np.abs(a) - step * lam / 2, 0)  # towards zero

# %% tags=["lesson"]
exact = bank.fit(test["kinematic"].data, penalty)
for name, own in {"by hand": a, "synlib": exact[0].ravel()}.items():
    objective = np.abs(own).sum() + np.sum((own @ B - x) ** 2) / lam
    print(f"{name:8} objective {objective:.1f}, with {np.count_nonzero(own)} of {len(B)} in use")

# %% [markdown] tags=["lesson"]
# The two nearly agree, and both leave most of the bank unused. After 20,000 steps our loop is still
# creeping down, because neighbouring shifts are so alike. `synlib` solves exactly for the rows in
# use, and computes $B B^\top$ once for all of a person's tasks.


# %% tags=["hide-input"]
def show_task(place, names, name, after):
    times = pd.Index(np.arange(test["muscle"].n_points) / RATE_HZ, name="Stretched time (s)")
    recorded = {
        TITLES[s]: pd.DataFrame(test[s].data[place].T, times, test[s].channels) for s in SIGNALS
    }
    rebuilt = {m: [rebuild(test, learnt[who][m], s)[place] for s in SIGNALS] for m in names}
    errors = [
        listing(f"{error(test, learnt[who][m], s)[place]:.3f}" for m in names) for s in SIGNALS
    ]
    show.figure(
        plot.overlays(recorded, rebuilt),
        name,
        f"After the paper's {after}: {who}'s test task '{test['muscle'].conditions[place]}'. The "
        f"error is {errors[0]} for the joints, and {errors[1]} for the muscles."
        + " The ten most active channels of a kind are drawn."
        * any(len(test[s].channels) > 10 for s in SIGNALS),
        alt="Recorded joint velocities and envelopes, with their reconstructions drawn over them.",
    )


show_task(min(6, len(test["muscle"]) - 1), MAIN[:1], "task_separate", "Figure 5")
show_task(0, MAIN, "task_fused", "Figures 6 and 8")

# %% [markdown] tags=["lesson"]
# The reconstructions follow the opening and closing of the hand, and smooth over some of the
# quicker detail. In the second figure the three methods lie almost on top of each other. The eye
# will not settle this question.

# %% [markdown]
# ## Does fusion help?
#
# Every person's test tasks are now rebuilt by every method. Each is also tried with no shifts. The
# paper calls that the *time-invariant* model, a name that other authors keep for the spatial one.
# As in [the chapter on fusion](../methods/fusion.ipynb), the contest leans towards separate PCA,
# which fits the training tasks best and has twice as many synergies in all.
#
# A bank with hundreds of rows would fit something whatever was in it. So we add two banks of
# the same size that know nothing about hands. One holds shifted copies of **random** smooth
# waveforms. The other holds the slowest **cosines**, shared out equally among the channels. Both
# are fitted to standardised signals. Undoing the standardising adds the training mean back, which
# explains part of a signal by itself. So the third baseline is that **mean only**, with no bank at
# all.


# %%
def baselines(standardised, signal, rng):
    fusion, synergies = standardised[signal]
    _, n_channels, n = synergies.shape
    random = ndimage.gaussian_filter1d(rng.standard_normal(synergies.shape), 0.1 * RATE_HZ)
    n_each = np.clip(n_synergies * n_shifts // n_channels, 1, n)
    waves = np.cos(np.pi * np.outer(range(n_each), np.arange(n) + 0.5) / n)
    cosines = np.kron(np.eye(n_channels), waves).reshape(-1, n_channels, n)
    return {signal: (fusion, random)}, {signal: (fusion, cosines)}


# %% tags=["hide-input"]
def errors_of(person):
    own, learnt, rng = person
    found = {}
    for s in SIGNALS:
        random, cosines = baselines(learnt["standardised PCA"], s, rng)
        x, mean = own[s].data, random[s][0].offsets[:, None]
        found["mean only", s] = np.sum((x - mean) ** 2, axis=(1, 2)) / np.sum(x**2, axis=(1, 2))
        found["cosines", s] = error(own, cosines, s, shifts=[0])
        for name, synergies in (learnt | {"random": random}).items():
            found[name, s] = error(own, synergies, s)
            found[f"{name}, no shifts", s] = error(own, synergies, s, shifts=[0])
    return {key: pd.Series(values, own["muscle"].conditions) for key, values in found.items()}


# %% tags=["hide-input"]
each = [(tasks[p][1], learnt[p], np.random.default_rng([seed, i])) for i, p in enumerate(people)]
errors = for_everyone(errors_of, each, "Rebuilding")
errors = {(p, *key): own for p in people for key, own in errors[p].items()}
errors = pd.concat(errors, names=["participant", "method", "signal", "condition"])
errors = errors.rename("error").reset_index()[
    ["participant", "condition", "method", "signal", "error"]
]
by_person = (
    errors.groupby(["signal", "method", "participant"], sort=False)["error"].mean().sort_index()
)
means = by_person.groupby(["signal", "method"]).mean()
show.table(errors, "errors", None)

# %% tags=["hide-input"]
PANELS = {"kinematic": "Error in joint velocity", "muscle": "Error in EMG"}
wide = errors.pivot(index=["method", "condition", "participant"], columns="signal", values="error")
order = [task for task in split.test if task in set(errors["condition"])]
show.figure(
    plot.means(wide.loc[(MAIN, order), :].reset_index(), "condition", PANELS, hue="method"),
    "errors_by_task",
    "After the paper's Figures 7 and 9: the error in each test task, as the mean ± SD of people.",
    alt="For each test task, the mean and SD of the error under the paper's three methods.",
)
rows = [*MAIN, "separate PCA, no shifts", "mean only", "random", "cosines"]
show.table(
    means.unstack("signal").loc[rows].rename_axis(columns=None),
    "baselines",
    "The mean error of the paper's methods, of its time-invariant model and of the baselines.",
    formats=dict.fromkeys(SIGNALS, ".3f"),
    headings={signal: f"{signal} error" for signal in SIGNALS},
)
beaten = [s for s in SIGNALS if means[s, "cosines"] < means[s][MAIN].min()]
if beaten:
    show.text(
        f"Plain cosines give a lower {listing(beaten)} error than any of the paper's methods. They "
        "may use more coefficients, but they have learnt nothing. So a low error from a bank of "
        "this size is weak evidence of synergies."
    )

# %% [markdown] tags=["lesson"]
# Tasks differ more than the three methods do. The main exception is the EMG of task 5, which fusion
# rebuilds much worse. Shifts matter more than the method too, above all for the joints: a fixed
# waveform misses a brief movement that comes a little late.
#
# The mean alone accounts for over half of the EMG, so most of what random waveforms seem to achieve
# there is not theirs. The synergies do far better, and the cosines about ten times better still.
# Let us allow the cosines only as many coefficients as the synergies use. And let us give them one
# thing to learn: three patterns of joints that move together.

# %% tags=["lesson"]
x = test["kinematic"].data
used = np.count_nonzero(exact, axis=(1, 2))  # how many coefficients the synergies use in each task
patterns = models.fit_pca(training["kinematic"].matrix, 3, centre=False).weights
waves = fft.dct(x, norm="ortho")[..., :24]  # each joint's coefficients on the slowest cosines

# %% tags=["lesson"]
left = {"synergies": error(test, learnt[who]["separate PCA"], "kinematic")}
for name, a in {"cosines": waves, "cosines × patterns": patterns.T @ waves}.items():
    # These banks are at right angles, so a coefficient accounts for exactly its own square.
    kept = [np.sort(own**2, axis=None)[-n:].sum() for own, n in zip(a, used, strict=True)]
    left[name] = 1 - kept / np.sum(x**2, axis=(1, 2))
print(f"{who}'s kinematic error, with {used.mean():.0f} coefficients a task:")
print(pd.DataFrame(left).mean().round(3).to_string())

# %% [markdown] tags=["lesson"]
# At equal counts the synergies beat plain cosines, and lose to cosines that know which joints move
# together. This suggests that much of their gain comes from the correlation between joints, and not
# from the waveforms that they learnt. Our simulated joints have just three patterns, which flatters
# that rival; a real hand has more.

# %% [markdown]
# People may differ far more than methods do, so a fair comparison is **paired**: it asks whether
# the same person does better one way than the other. We test the paper's claims about fusion, rICA
# and the inversion, in both signals, on each person's mean error. **Wilcoxon's signed-rank test**
# ranks people's changes by size, and asks whether the falls outrank the rises. **Holm's method**, a
# less severe form of Bonferroni's correction, allows for making several tests. The controls are
# described, and not tested.

# %%
claimed = {  # each step, and the methods before and after it
    "fusion": ("separate PCA", "fused PCA"),
    "rICA in place of PCA": ("fused PCA", "fused rICA"),
    "inverting the extensors": ("uninverted PCA", "fused PCA"),
}
controls = {
    "standardising alone": ("separate PCA", "standardised PCA"),
    "fusion, after standardising": ("standardised PCA", "fused PCA"),
    "fusion, when both use rICA": ("standardised rICA", "fused rICA"),
    "inverting, when both use rICA": ("uninverted rICA", "fused rICA"),
    "adding shifts": ("separate PCA, no shifts", "separate PCA"),
}

# %% tags=["hide-input"]
each = by_person.unstack("signal")
usual = each.loc["separate PCA"]
each = {m: 100 * (each.loc[m] - usual) / usual.mean() for m in list(methods)[1:]}
show.figure(
    plot.means(
        pd.concat(each, names=["method"]).reset_index(),
        "method",
        {"kinematic": "Change in joint error (%)", "muscle": "Change in EMG error (%)"},
        level=0,
    ),
    "errors_by_method",
    "Each method's error less the same person's error with separate PCA, in per cent of separate "
    "PCA's mean. Left of the dotted line is better. Grey points are people, and markers are means "
    "± SD.",
    alt="For each method, every person's change in error from separate PCA, in per cent.",
)


# %% tags=["hide-input"]
def paired(signal, without, with_it):
    before, after = by_person[signal, without], by_person[signal, with_it]
    change = (after - before).round(6)  # less than this is the solvers' rounding
    return {
        "before": before.mean(),
        "after": after.mean(),
        "change_percent": 100 * (after.mean() / before.mean() - 1),
        "people_better": int((change < 0).sum()),
        "people_worse": int((change > 0).sum()),
        "p": stats.wilcoxon(change).pvalue if change.any() and len(change) > 1 else 1.0,
        "lower": np.sign(change) @ change.abs().rank() < 0,
    }


# %% tags=["hide-input"]
tests = {
    (step, s): paired(s, *pair)
    for step, pair in (claimed | controls).items()
    for s in SIGNALS
    if (s, pair[0]) in means
}
tests = pd.DataFrame(tests.values(), pd.MultiIndex.from_tuples(tests, names=["step", "signal"]))
family = tests.index.isin(list(claimed), level="step")
n_tests = int(family.sum())
enough = n_tests * 2 / 2 ** len(people) < 0.05  # the least p that so many people can give
corrected = multipletests(tests["p"][family], method="holm")[1]
tests["p"] = np.nan
tests.loc[family & enough, "p"] = corrected if enough else np.nan
effect = np.where(tests.pop("lower"), "lowers", "raises")
tests["verdict"] = np.where(tests["p"] < 0.05, effect, "does not clearly change")
tests.loc[tests["p"].isna(), "verdict"] = "untested"
if not enough:
    show.left_out(
        "The paired tests",
        f"with {count(len(people), 'person', 'people')}, no corrected test could reach 0.05, "
        "however large the effect. The errors are a description only.",
    )

# %% tags=["hide-input"]
show.table(
    tests.drop(columns="people_worse"),
    "tests",
    "The mean error before and after each step, and in how many of the "
    f"{count(len(people), 'person', 'people')} it fell."
    + f" p is corrected for {n_tests} tests."
    * enough,
    formats={"before": ".4f", "after": ".4f", "change_percent": ".1f"},
    headings={"change_percent": "change (%)", "people_better": "people with a fall"},
)


# %% tags=["hide-input"]
def percent(change, sign=""):
    return f"{change:{sign}z.{int(abs(change) < 9.95)}f}%".replace("-", "−")


def size(step, signal):
    """Say what a step does to one signal's mean error."""
    change = tests.loc[(step, signal), "change_percent"]
    if abs(change) < 0.05:
        return f"changes the {signal} error by under 0.1%"
    return f"{'lowers' if change < 0 else 'raises'} the {signal} error by {percent(abs(change))}"


def support(step, signal):
    """Say in how many people the error moves as its mean does, and how sure that is."""
    row = tests.loc[step, signal]
    way, n = ("falls", "people_better") if row["change_percent"] < 0 else ("rises", "people_worse")
    doubt = ", so it could be chance" * bool(row["p"] >= 0.05)
    return (
        f"{way} in {row[n]} of {count(len(people), 'person', 'people')}"
        + f" (corrected {p_value(row['p'])}{doubt})" * enough
    )


# %% tags=["hide-input"]
def answer(step):
    helped = [s for s in SIGNALS if tests.loc[(step, s), "verdict"] == "lowers"]
    gain = f"clearly improves the {listing(helped)} fit" if helped else "brings no clear gain"
    return f"{gain}: it " * enough + ", and ".join(size(step, s) for s in SIGNALS)


show.finding(
    f"Fusion {answer('fusion')}. The kinematic error {support('fusion', 'kinematic')}, and the "
    f"muscle error {support('fusion', 'muscle')}.",
    n_participants=len(people),
    mean_error={s: means[s] for s in SIGNALS},
    fusion=tests.xs("fusion")["verdict"],
)
show.finding(f"Reconstruction ICA (rICA) in place of PCA {answer('rICA in place of PCA')}.")

# %% [markdown] tags=["lesson"]
# Here fusion brings the joints no gain, and harms the muscles, though most of that harm is in task
# 5. Separate PCA starts ahead, and [private commands](../methods/fusion.ipynb) may add to its lead,
# but this comparison cannot tell the two causes apart. rICA changes little, and has little room to.
# Its first term keeps its synergies close to mixtures of PCA's, and a bank of such mixtures can
# build the same tasks.
#
# Look in the table at the inversion's effect on the muscles. It is highly significant, and tiny. A
# change of sign cannot alter PCA, so even this much comes from the second standardising: the
# inversion moves the one mean that it subtracts.

# %% [markdown]
# ## Would another split agree?
#
# Those tests treat people as a sample, and the tasks as fixed. But everyone shares one split, and
# so shares its luck. We deal the tasks again at random, and repeat the paper's main comparison.


# %%
def compare(person):
    seen, unseen = person
    fits = {name: methods[name](seen) for name in MAIN[:2]}
    return {(name, s): error(unseen, fit, s).mean() for name, fit in fits.items() for s in SIGNALS}


# %% tags=["hide-input"]
by_split = {("chosen", m, s): means[s, m] for m in MAIN[:2] for s in SIGNALS}
for number, other in enumerate(split.others(n_splits, seed), 1):
    try:
        dealt = [tasks_of(person, other) for person in other.people(movements, n_synergies)]
        if not dealt:
            raise InputError(f"nobody has {needed}.")
        each = analysis.map_tasks(compare, dealt, f"Split {number}")
    except InputError as problem:
        what = f"Random split {number}, which tests on {listing(other.test, most=4)}"
        show.left_out(what, str(problem).splitlines()[0])
        continue
    for key, value in pd.DataFrame(each).mean().items():
        by_split[f"random {number}", *key] = value

# %% tags=["hide-input"]
splits = pd.Series(by_split, name="error").rename_axis(["split", "method", "signal"]).reset_index()
show.table(splits, "splits", None)
spread = splits.pivot(index="split", columns=["signal", "method"], values="error")
spread = spread.loc[splits["split"].unique()]
wins = {s: int((spread[s, "fused PCA"] < spread[s, "separate PCA"]).sum()) for s in SIGNALS}
if len(spread) > 1:
    show.figure(
        plot.dots({PANELS[s]: spread[s][MAIN[:2]] for s in SIGNALS}),
        "splits",
        "The mean error over people, under the chosen split of the tasks and under random ones.",
        alt="A row for each split, with a dot for separate synergies and one for fused synergies.",
    )

# %% tags=["hide-input"]
if len(spread) > 1:
    change = {s: 100 * (spread[s, "fused PCA"] / spread[s, "separate PCA"] - 1) for s in SIGNALS}
    change = pd.DataFrame(change).round(4)
    worse, kinder = (change > 0).sum(), (change > change.loc["chosen"]).sum()
    ends = [f"{percent(change[s].min(), '+')} to {percent(change[s].max(), '+')}" for s in SIGNALS]
    show.finding(
        f"Fusion raises the kinematic error in {worse['kinematic']} of {len(spread)} splits of the "
        f"tasks (changes of {ends[0]}), and the muscle error in {worse['muscle']} of them "
        f"({ends[1]}). The chosen split is kinder to fusion than {kinder['kinematic']} of the "
        f"{count(len(spread) - 1, 'other')} for the joints, and than {kinder['muscle']} for the "
        "muscles.",
        n_splits=len(spread),
        splits_won_by_fusion=wins,
    )
else:
    show.left_out("The spread over splits", "there is no other split to compare.")

# %% [markdown] tags=["lesson"]
# The choice of tasks moves the error by more than the choice of method does, so errors from two
# studies cannot be compared. Within a split the order is steadier: separate synergies nearly always
# lead. The splits share their tasks, so they are not independent votes.

# %% [markdown]
# ## The paper's claims
#
# The paper gives its errors as bars, with no tests, so most of its claims are directions and not
# numbers. Agreement is a reproduction only on its own recordings, the set `kin-mus-uji`, and even
# there the split and the stretching are ours. A verdict is about this run alone. "Not shown" means
# that the mean moves as claimed, but that no paired test confirms it.

# %% tags=["hide-input"]
raw, even, six = paper["recorded"], paper["standardised"], paper["bank"]["synergies"]
largest = [peaks(learnt[who]["separate PCA"], s).iloc[:, :3].mean(axis=1).idxmax() for s in SIGNALS]
dominant = list(paper["dominant"].values())
by_task = wide.groupby(["method", "condition"])["kinematic"].mean()
n_better = (by_task["fused rICA"] < by_task["fused PCA"]).sum()
three = mean_vaf["standardised"].unstack("signal").head(six)
between = (three["fused"] - three["kinematic"]) * (three["fused"] - three["muscle"]) < 0
n_for_90 = {s: for_90["recorded", s] for s in raw}
of_first = {s: mean_vaf["recorded", s, 1] for s in raw}
of_six = {s: three.loc[six, s] for s in even} if len(three) == six else {}
out_of = f", for {count(len(split.training), 'training task')}"


def by_signal(values, spec=".2f"):
    return listing(f"{value:{spec}} {signal}" for signal, value in values.items())


# %% tags=["hide-input"]
tested = [
    (
        "Six kinematic or muscle synergies are enough for a VAF of 0.9",
        by_signal({s: raw[s]["for_90"] for s in raw}, "d"),
        show.verdict(max(n_for_90.values()) <= six, f"it takes {by_signal(n_for_90, 'd')}{out_of}"),
    ),
    (
        "The first kinematic and the first muscle synergy each have a VAF over 0.5",
        by_signal({s: raw[s]["first"] for s in raw}),
        show.verdict(min(of_first.values()) > 0.5, by_signal(of_first)),
    ),
    (
        "After standardising, six synergies of any kind have a VAF over 0.8",
        by_signal({s: even[s]["six"] for s in even}),
        of_six and show.verdict(min(of_six.values()) > 0.8, by_signal(of_six) + out_of),
    ),
    (
        "The fused VAF lies between the kinematic and the muscle VAF, a sign of shared information",
        f"with one synergy, {by_signal({s: even[s]['first'] for s in even})}",
        show.verdict(
            between.all(),
            f"it does at {between.sum()} of the first {count(len(three), 'rank')}",
            otherwise="Held in part" if between.any() else "Did not hold",
        ),
    ),
]


# %% tags=["hide-input"]
def claim(step, signal, *, lowers=True):
    """Judge the claim that a step lowers an error, or that it does not."""
    row = tests.loc[step, signal]
    evidence = f"it {size(step, signal)}, and the error {support(step, signal)}"
    if row["change_percent"] < 0 and row["verdict"] not in ("lowers", "raises"):
        return f"{'Not shown' if lowers else 'Held, in that no gain is clear'}: {evidence}"
    return show.verdict((row["verdict"] == "lowers") == lowers, evidence)


own_data = study.name == "kin-mus-uji"
leaders = f"{who}'s are led by {listing(largest)}"
if set(dominant) <= {*test["kinematic"].channels, *test["muscle"].channels}:
    leaders = show.verdict(largest == dominant, leaders)
elif not own_data:  # whose channels are the paper's, under other names
    leaders = None
shifting = tests.loc["adding shifts", "change_percent"]

# %% tags=["hide-input"]
tested += [
    (
        "The ring finger's middle joint and the extensor carpi ulnaris lead one person's first "
        "three synergies",
        listing(dominant),
        leaders,
    ),
    ("Fusion lowers the kinematic error", "lowers it", claim("fusion", "kinematic")),
    (
        "Fusion does not lower the muscle error",
        "no gain",
        claim("fusion", "muscle", lowers=False),
    ),
    *(
        (
            f"Inverting the extensors before fusion lowers the {s} error",
            "fusion without it is called “detrimental”, with no figure",
            extensors and claim("inverting the extensors", s),
        )
        for s in SIGNALS
    ),
]

# %% tags=["hide-input"]
tested += [
    (
        "Synergies that can shift in time rebuild new tasks better than fixed ones",
        "stated, not shown",
        show.verdict(
            shifting.max() < 0,
            "on average, shifting " + ", and ".join(size("adding shifts", s) for s in SIGNALS),
        ),
    ),
    (
        "Reconstruction ICA in place of PCA lowers the kinematic error of fused synergies",
        "lowers it",
        claim("rICA in place of PCA", "kinematic"),
    ),
    (
        "Reconstruction ICA lowers the kinematic error in at least nine test tasks in ten",
        f"{paper['rica_better_in']} of {paper['tasks']['test']}",
        show.verdict(n_better / len(order) >= 0.9, f"in {n_better} of {len(order)}"),
    ),
    ("Fused synergies may improve prostheses", "proposed", None),
]


# %% tags=["hide-input"]
def arithmetic(words, stated, computed, unit=""):
    return words, f"{stated}{unit}", show.verdict(np.isclose(stated, computed), f"{computed}{unit}")


layout, glove, emg = paper["bank"], *paper["synergy_length"].values()
recomputed = [
    arithmetic(
        f"A bank of {six} synergies at {layout['shifts']} shifts has the stated number of rows",
        layout["coefficients"],
        six * layout["shifts"],
    ),
    arithmetic(
        f"A muscle synergy's {emg['samples']} samples, at 1000 Hz, last as long as stated",
        emg["seconds"],
        emg["samples"] / 1000,
        " s",
    ),
    arithmetic(
        f"A kinematic synergy's {glove['samples']} samples, at the glove's {paper['glove_hz']} Hz, "
        "last as long as stated",
        glove["seconds"],
        glove["samples"] / paper["glove_hz"],
        " s",
    ),
]
caption = "The claims of Olikkal et al. beside this run."
show.claims(tested, recomputed, caption, simulated=study.simulated, papers_data=own_data)

# %% [markdown] tags=["lesson"]
# Two of the paper's numbers do not add up. Its 3.184 s for 3814 samples looks like two swapped
# digits. And its counts of samples imply 1000 Hz, while its glove ran at 100 Hz, so either the
# velocities were resampled or the times are ten times longer. That is why we state shifts in
# seconds.
#
# Our simulation does not show the paper's gain from fusion. That says little about real hands, in
# which the two signals may share more.
#
# ## Summary
#
# - A synergy can be a whole waveform. Shifted copies and the lasso then rebuild a new task from a
#   few of them.
# - Learn every scale from the training tasks, and compare errors in the same units.
# - Fusion is several changes at once. Separate them with controls, and read a paired test beside
#   the size of its effect.
# - A low error from a large bank is weak evidence of synergies, since cosines do better. Compare
#   banks at equal counts of coefficients.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
inversion = f"{listing(extensors)} changed sign, " * bool(extensors)
show.methods(
    f"{movements.prepared.methods} These were taken to span {duration_s:g} s, and a task's "
    "repetitions were averaged. Following Olikkal et al. (2022), "
    f"{count(n_synergies, 'synergy', 'synergies')} (channels × time) of each of "
    f"{count(len(people), 'participant')} were learnt from {count(len(split.training), 'task')}, "
    f"and tested on {listing(split.test, most=64)}. Each muscle was divided by its maximum in the "
    "training tasks. Separate synergies came from uncentred PCA. For fusion, each "
    f"{'kind of signal' if standardise == 'signal' else 'channel'} was standardised by its "
    f"training mean and SD, {inversion}and the stack was standardised again, before uncentred PCA "
    "or reconstruction ICA (log cosh contrast, reconstruction weight 1, L-BFGS from one random "
    f"start, seed {seed}). Each signal's part of a synergy was scaled to unit length and copied at "
    f"{count(n_shifts, 'delay')} from zero, {1000 * shift_s:g} ms apart, with zero padding and "
    f"linear interpolation. Test tasks were fitted by the lasso, with λ at {penalty:g} of the "
    "value that gives no coefficient. The error was the residual over the recorded sum of squares, "
    "with the standardising undone. Baselines were banks of Gaussian noise smoothed with an SD of "
    "0.1 s, and of cosines, and the training mean alone."
    + (
        " Participants' mean errors were compared by Wilcoxon signed-rank tests, with Holm's "
        f"correction for {n_tests} tests."
    )
    * enough
    + f" The main comparison was repeated on {count(len(spread) - 1, 'random split')} of the tasks."
    * (len(spread) > 1)
)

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
# person's fused kinematic synergies without that step? What then happens to the kinematic errors of
# the two fused methods? (`error` takes `unit_length=False`.)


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


_, as_found = learnt[who]["fused PCA"]["kinematic"]
norms = np.linalg.norm(make_bank(as_found, range(0, 100, 5)), axis=1)
print("Mean length of each synergy's rows:", norms.reshape(n_synergies, -1).mean(axis=1).round())

# %% tags=["lesson", "solution"]
for name in ("fused PCA", "fused rICA"):
    own_size = [error(tasks[p][1], learnt[p][name], "kinematic", unit_length=False) for p in people]
    at_unit_length = means["kinematic", name]
    print(f"{name}: {at_unit_length:.4f} at unit length, {np.mean(own_size):.4f} as found")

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
# **3. Open.** Are a person's synergies their own? Rebuild each person's test tasks from the next
# person's synergies. What would you need to show before you called them that person's building
# blocks?

# %% tags=["lesson", "solution"]
lenders = [learnt[person]["separate PCA"] for person in np.roll(people, -1)]
lent = [error(tasks[p][1], other, "kinematic") for p, other in zip(people, lenders, strict=True)]
print(f"Own synergies: {means['kinematic', 'separate PCA']:.3f}; another's: {np.mean(lent):.3f}")

# %% [markdown] tags=["lesson", "solution"]
# Borrowed synergies do worse, but far better than random ones: much of what was learnt is the shape
# of the tasks, which everyone shares. A stronger case would show that a person's synergies recur on
# another day, and that they beat a bank of six of that person's training tasks, picked at random.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **Fused synergies rebuild a test task's joint velocities well. Do they predict movement from
# EMG?**
#
# - Yes, since each synergy has a muscle part and a kinematic part.
#   - No. Each part gets its own coefficients, so the link between them is never used in a test.
# - This analysis does not say.
#   - Right. To predict, fit the coefficients to the EMG alone and apply them to the kinematic part.
# - Yes, since the task was never seen in training.
#   - No. The synergies never saw it, but the coefficients were fitted to the velocities themselves.
#
# **A step lowers the error in all 22 people, with p < 0.001. What follows?**
#
# - The gain is large enough to matter in a prosthesis.
#   - No. A paired test detects a tiny gain if it is consistent. Look at its size.
# - It would help these same people in other tasks too.
#   - No. All 22 people share one split of the tasks, so the test says nothing about other tasks.
# - It would probably help a new person in these tasks.
#   - Yes. People are what the test treats as a sample.

# %% [markdown] tags=["lesson", "needs", "needs-angles", "needs-tasks"]
# ## Rerun it
#
# This chapter needs a study folder with EMG and joint angles in each recording, and each task as a
# `condition`. In `channels.csv`, give the joints the kind `angle`, with flexion positive, and the
# extensor muscles the role `extensor`. There must be at least as many training tasks as synergies,
# and the paired tests need eight people or more.
#
# ```bash
# synlib run hand_fusion --data my_study -p test_conditions zip,key,pen
# ```
#
# [Your own data](../../book/your-data.md) describes the files. For the paper's own recordings, run
# `synlib data fetch kin-mus-uji`, and then give `--data kin-mus-uji`.
