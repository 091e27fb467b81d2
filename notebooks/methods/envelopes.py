# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # From raw EMG to a matrix
#
# Synergies are not extracted from the raw electromyogram (EMG), but from its slowly changing
# amplitude, the linear envelope. How is an envelope made from raw EMG, and what can go wrong on the
# way? Here we follow one participant's EMG through every step, and test how far each choice and
# each common recording fault moves the result.

# %% [markdown] tags=["lesson"]
# A paper gives these steps two sentences, yet they decide everything that the analysis sees. The
# factorisation cannot tell a muscle from a loose cable: it will explain whatever is in the matrix.
# So it pays to know where the signal comes from, and what we do to it.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("envelopes")
show.figure(
    plot.sketch("surface_emg"),
    "idea",
    "Where surface EMG comes from. (1) As the drive to a muscle grows, more motor units fire, and "
    "they fire faster. (2) Their action potentials add up at two electrodes on the skin, and an "
    "amplifier takes the difference between the two. (3) The result looks like noise. (4) The size "
    "of that noise, the linear envelope, is our estimate of the drive.",
    alt="Three motor neurons reach the fibres of a muscle. Two electrodes on the skin above it "
    "lead to an amplifier, which puts out two bursts of raw EMG. These become two smooth humps.",
    point="Motor units add up to a noisy signal whose size follows the drive",
)

# %% [markdown] tags=["lesson"]
# With a real muscle, nobody knows the true drive. We will therefore use the simulated walker of the
# first chapter, and hold each estimate against the truth.
#
# By the end you can:
#
# - turn raw EMG into a linear envelope, and explain what each filter is for;
# - normalise envelopes in time and in amplitude without erasing what you meant to measure;
# - recognise the common artefacts, and say which of them threaten the synergies.
#
# **You need** [the first chapter](quickstart.ipynb), and the idea that a signal is a sum of sine
# waves. **Time:** 35 minutes, and 25 more for the exercises.

# %% [markdown]
# ## What the electrodes record
#
# A **motor unit** is one motor neuron and the muscle fibres that it controls. Each time it fires, a
# brief electrical pulse, or action potential, runs along those fibres.

# %% [markdown] point="EMG is a fast carrier times a slow amplitude"
# Surface EMG, $x(t)$, is the sum of very many action potentials. It behaves much like noise whose
# size follows the drive to the muscle:
#
# $$
# x(t) = a(t)\, z(t) + \text{artefacts} .
# $$
#
# The **carrier** $z(t)$ is the fast, random part, with most of its power between about 20 and
# 250 Hz. The **amplitude** $a(t)$ changes slowly, and it is what we want. An **artefact** is
# anything in the recording that the muscle did not put there.

# %% [markdown] tags=["lesson"]
# We begin with the settings. The chapter explains them as it goes, so leave them as they are for
# now.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a recording, study folder or data set; None simulates
rate_hz: float | None = None  # the sampling rate of a file that gives none
participant: str | None = None  # whom to analyse; None takes the first
condition: str | None = None  # one task, several with commas between, or "all"
channel: str | None = None  # the channel to follow; None takes the first
cycle_event: str | None = None  # the label that starts a cycle
phase_event: str | None = None  # a label that divides the cycle into two phases
highpass_hz: float = 40  # cut-off before rectification
band_top_hz: float | None = None  # an upper cut-off, which makes that a band-pass
notch_hz: float | None = None  # the mains frequency, 50 or 60, to remove hum
lowpass_hz: float = 4  # cut-off that smooths the envelope
rms_window_s: float | None = None  # smooth by a moving RMS this wide instead
n_points: int = 101  # points in each cycle
scaling: str = "max"  # "max", "variance", "reference" or "none"
reference_condition: str | None = None  # the task that scaling "reference" uses
outlier_factor: float | None = 5  # how far a cycle may stray; None keeps them all
n_synergies: int | None = None  # None takes the fewest with an uncentred VAF of 0.9
seed: int = 0  # for the simulation, the added artefacts and the random starts

# %%
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import butter, sosfiltfilt

import synlib
from synlib import analysis, datasets, models, plot, signals

# %% [markdown] tags=["lesson"]
# Our walker takes 30 strides, with eleven muscles sampled at 1000 Hz. To give the filters some
# work, we add **drift**: the slow wander of the baseline that comes as skin and cables move.

# %% tags=["lesson"]
walker = datasets.simulate_walker(seed=seed)
simulated = walker.study.map(lambda emg: datasets.add_artefact(emg, "drift", seed=seed))
cycle_event = cycle_event or "heel_strike"

# %% [markdown] tags=["lesson"]
# As in the first chapter, `prepare` carries out the whole recipe. This time we also keep one raw
# channel, the gluteus maximus (GMAX), so that we can repeat each step on it by hand.

# %%
study = datasets.load(data, rate_hz) if data else simulated
recipe = analysis.Recipe.from_parameters(globals())
prepared = analysis.prepare(study.person(participant), recipe)
[(person, cycles)] = prepared.cycles.items()
raw = prepared.example.select([prepared.channels[0] if channel is None else channel])

# %% tags=["hide-input"]
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing

[muscle], noun = raw.channels, cycles.noun
show.data(prepared)
show.step(methods=prepared.methods)

# %% [markdown]
# ## Three steps to the linear envelope
#
# We cannot simply average the signal, because its positive and negative swings cancel. Estimating
# the amplitude takes three steps.

# %% [markdown] point="Three steps turn raw EMG into a linear envelope"
# 1. A **high-pass filter** removes everything slower than its **cut-off frequency**, such as drift
#    and the amplifier's offset. It costs some of the carrier too, but what remains still rises and
#    falls with $a(t)$.
# 2. **Rectification** takes the absolute value. The swings no longer cancel, and their local mean
#    is proportional to $a(t)$.
# 3. A **low-pass filter** removes everything faster than its cut-off, and so takes that local mean.
#    The result is the **linear envelope**.

# %% [markdown] tags=["lesson"]
# In SciPy, `butter` designs a **Butterworth filter**, the usual kind in movement science. Its first
# argument is the order, which sets how sharply it cuts off. `sosfiltfilt` runs the filter forward
# and then backward, so that the delays of the two passes cancel. This is called **zero-lag
# filtering**. A single pass at 4 Hz would make every burst about a tenth of a second late.

# %% tags=["lesson"]
high_pass = butter(4, 40, "highpass", fs=raw.rate_hz, output="sos")
low_pass = butter(4, 4, "lowpass", fs=raw.rate_hz, output="sos")

filtered = sosfiltfilt(high_pass, raw.data[0])
rectified = np.abs(filtered - filtered.mean())
by_hand = sosfiltfilt(low_pass, rectified).clip(min=0)

# %% [markdown] tags=["lesson"]
# The final `clip` is there because a low-pass filter can dip below zero beside a sharp burst, and
# non-negative matrix factorisation (NMF) accepts no negative values. Let us compare our envelope
# with the library's, leaving out two seconds at each end for a reason that we will come to.

# %% tags=["lesson"]
emg = signals.highpass(raw, 40)
envelope = signals.envelope(emg, 4)
difference = np.abs(envelope.data[0] - by_hand)[2000:-2000]
print(f"Largest difference: {difference.max() / by_hand.max():.0e} of the peak")

# %% [markdown] tags=["lesson"]
# The two are the same for any practical purpose. Next we keep the signal at every stage, so that we
# can look at it. (The `if` is for data that arrive as envelopes and must not be filtered again.)

# %%
stages = {"As recorded": raw}
if prepared.raw:
    stages["Filtered"] = recipe.filtered(raw)
    stages["Rectified"] = signals.rectify(stages["Filtered"])
    stages["Smoothed: the linear envelope"] = recipe.envelopes(raw)

# %% tags=["hide-input"]
if not prepared.raw:
    show.left_out("Filtering", "these data hold envelopes, which a high-pass would destroy.")

# %% [markdown]
# ## The signal in time and in frequency
#
# A **power spectrum** shows how much of a signal lies at each frequency. It is drawn in decibels
# (dB), and every 10 dB is a factor of ten in power. (A file that is already time-normalised has no
# true frequencies, and gets no such figure.)

# %%
seconds = np.clip(np.median(cycles.durations_s), 3, 10)
figure = None if raw.normalised else plot.steps(stages, *raw.channels, seconds=seconds)
figure

# %% tags=["hide-input"]
if raw.normalised:
    show.left_out("The signal in time and its spectrum", "these data are time-normalised already.")
else:
    show.figure(
        figure,
        "steps",
        f"{muscle} in '{raw.name}', in time (left) and as a power spectrum (right). The peak of "
        "the recorded spectrum is 0 dB.",
        alt="One channel at each step of processing, with its spectrum beside it.",
        point="The three steps remove the drift and leave the amplitude",
    )

# %% [markdown] tags=["lesson"]
# On the left, the bursts ride on the drift, then stand on a level baseline, then point upwards, and
# at last become smooth humps. The right-hand column shows why this works. The high-pass filter
# empties the low frequencies, drift and all. Rectification then *refills* them, with peaks at the
# stride rate of about 0.9 Hz and its multiples. Those peaks are the amplitude $a(t)$, and the
# low-pass filter keeps them and discards the rest.
#
# It follows that the order of the steps matters. Drift that is still there when we rectify lands on
# the same frequencies as the amplitude. To see the damage, we skip the high-pass filter, and
# correlate each envelope with the walker's true amplitude.

# %% tags=["lesson"]
amplitude = walker.amplitude.select(raw.channels).data[0]
for name, signal in {"With the high-pass": emg, "Without it": raw}.items():
    r = np.corrcoef(signals.envelope(signal, 4).data[0], amplitude)[0, 1]
    print(f"{name}: r = {r:.2f}")

# %% [markdown] tags=["lesson"]
# With the filter, the envelope follows the truth closely. Without it, we have made a smooth and
# convincing envelope of the drift.

# %% [markdown]
# ## How smooth should the envelope be?
#
# The low-pass cut-off is a compromise. A high cut-off follows quick changes, but lets through more
# of the carrier's randomness. A low one gives a calm envelope, but widens the bursts, so that
# different muscles seem to overlap more than they do.

# %% [markdown] tags=["lesson"]
# We can measure both the envelope's error and what it does to the analysis. For each of nine
# cut-offs, we compare the envelope with the true amplitude, brought to the same mean. Then
# `prepared.redo` makes the whole matrix again with that cut-off, and we count the synergies that it
# takes to reach a variance accounted for (VAF) of 0.9.

# %% tags=["lesson"]
truth = amplitude * np.abs(emg.data).mean() / amplitude.mean()
errors, counts = {}, {}
for hz in (1, 1.5, 2, 3, 4, 6, 10, 20, 40):
    estimate = signals.envelope(emg, hz).data[0]
    errors[hz] = np.linalg.norm(estimate - truth) / np.linalg.norm(truth)
    redone = prepared.redo(lowpass_hz=hz, rms_window_s=None)[person]
    vafs = synlib.sweep_ranks(redone, range(1, 6), seed=seed).vaf()
    counts[hz] = analysis.rank_by_threshold(vafs, 0.9)

# %% [markdown] tags=["lesson"]
# Move the slider from one end to the other. Watch how the envelope leaves the dashed line in a
# different way at each end, and find the cut-off at which the number of synergies changes.


# %% tags=["lesson", "hide-input"]
def draw_cut_off(hz):
    lines = {"linear envelope": signals.envelope(emg, hz).data[0], "true amplitude": truth}
    shown = pd.DataFrame(lines, pd.Index(raw.times, name="Time (s)")).loc[3.4:6.6]
    drawing = plot.lines(shown, f"{muscle} (mV)", truth="true amplitude")
    [ax], top = drawing.axes, 1.9 * shown["true amplitude"].max()
    ax.plot(raw.times, emg.data[0], color="#C4C8CC", linewidth=0.5, zorder=0, rasterized=True)
    ax.set(xlim=(3.4, 6.6), ylim=(-0.5 * top, top), xticks=np.arange(3.5, 7, 0.5))
    return drawing


show.slider(
    draw_cut_off,
    errors,
    "lowpass",
    "The linear envelope and the true amplitude, over the high-pass filtered EMG (grey; its "
    "tallest spikes run off the plot). The error is the root mean square difference between the "
    "two lines, as a percentage of the true amplitude's root mean square.",
    alt="Three bursts of EMG. The envelope over them is too flat at low cut-offs, close to the "
    "true amplitude at middling ones, and jagged at high ones.",
    label=lambda hz: f"Cut-off {hz:g} Hz: error {errors[hz]:.0%}, {counts[hz]} synergies",
    start=4,
)

# %% [markdown] tags=["lesson"]
# The error is least at about 6 Hz. Above that, the envelope jitters around the truth. Below it, the
# peaks sink and spread, and at 2 Hz the bursts overlap so much that this walker, who has four
# synergies, seems to have only three. No cut-off is right for every task: it has to suit the speed
# of the movement.

# %% [markdown]
# The common alternative to a low-pass filter is the **moving root mean square** (RMS): square the
# signal, average it over a sliding window, and take the square root. A window of $T$ seconds
# smooths about as much as a cut-off of $0.44/T$ Hz, so 110 ms corresponds to 4 Hz. We make
# that envelope and three low-pass envelopes, to lay them over each other.

# %%
smoothed = {}
if prepared.raw:
    for hz in (20, 4, 2):
        smoothed[f"low-pass {hz} Hz"] = signals.envelope(stages["Filtered"], hz).data[0]
    rms = signals.rms_envelope(stages["Filtered"], min(0.11, raw.duration_s))
    smoothed["RMS 110 ms × 0.8"] = 0.8 * rms.data[0]

# %% tags=["hide-input"]
if prepared.raw:
    compared = smoothed if data else {**smoothed, "true amplitude": truth}
    peak_s = raw.times[smoothed["low-pass 2 Hz"].argmax()]
    around_peak = pd.DataFrame(compared, pd.Index(raw.times, name="Time (s)"))
    around_peak = around_peak.loc[peak_s - 1.5 : peak_s + 1.5]
    show.figure(
        plot.lines(around_peak, f"{muscle} (recorded units)", truth="true amplitude"),
        "smoothing",
        f"Four envelopes of {muscle} around its peak. The RMS is multiplied by 0.8 to put it on "
        "the scale of the others, because the mean absolute value of Gaussian noise is 0.8 of its "
        "RMS.",
        alt="Envelopes from jagged to smooth, drawn over one another.",
        folded="" if data else "The moving RMS beside three low-pass filters",
        point="A high cut-off leaves jitter, and a low one blurs the bursts",
    )
else:
    show.left_out("The choice of smoothing", "these envelopes were smoothed before they came.")

# %% [markdown] tags=["lesson"]
# ## Take care at the ends
#
# A filter needs to know what came before the first sample, so software has to make something up. By
# default, SciPy extends the signal with a copy that is reversed in time and turned upside down
# about the first sample. That pins the envelope to the first rectified *sample*, a random number.
# In a long recording this hardly matters. But many gait laboratories store strides already cut, and
# then the start of every stride is spoilt. To see this, we filter 200 one-second pieces of noise
# with a standard deviation (SD) of 1, as from a perfectly steady contraction.

# %% tags=["lesson"]
pieces = np.random.default_rng(seed).standard_normal((200, 1000))
steady = synlib.Recording(pieces, [str(i) for i in range(200)], rate_hz=1000)
ends = {
    "SciPy's default": sosfiltfilt(low_pass, np.abs(pieces)),
    "Mirrored, as in synlib": signals.envelope(steady, 4).data,
}
ends_figure = plot.percentiles(ends, steady.times, "Envelope (SDs of the signal)")
ends_figure

# %% tags=["lesson", "hide-input"]
show.figure(
    ends_figure,
    "ends",
    "The spread of the envelopes of 200 pieces of steady noise. The true level is 0.80 throughout.",
    alt="On the left the envelopes fan out widely at the start. On the right they stay level.",
    point="A filter's default padding can spoil the start of a short recording",
)

# %% [markdown] tags=["lesson"]
# With the default, an envelope starts anywhere from almost nothing to double the true level.
# `synlib` continues the signal with its mirror image instead, and the level holds. When you can,
# filter the whole recording first, and cut it afterwards.

# %% [markdown]
# ## Time normalisation
#
# No two repetitions of a movement last equally long. To line them up, we cut the envelope at an
# event that starts each repetition, and resample each piece to the same number of points. This is
# **time normalisation**, and it turns seconds into a percentage of the movement. A recording
# without events is taken as one piece.

# %% [markdown] tags=["lesson"]
# Resampling is only linear interpolation. Here we take the first gait cycle, from one heel strike
# to the next, read it off at 101 evenly spaced points, and ask whether the library agrees.

# %% tags=["lesson"]
strikes = [event.time for event in raw.events if event.label == "heel_strike"]
start, stop = np.round(np.array(strikes[:2]) * raw.rate_hz)
points = np.linspace(start, stop - 1, 101)
stride = np.interp(points, np.arange(raw.n_samples), envelope.data[0])
np.allclose(stride, signals.cut_cycles(envelope, "heel_strike").data[0, 0])

# %% [markdown] tags=["lesson"]
# It does. With a second event, each phase can be normalised separately. Giving stance 60 points and
# swing 40 makes toe-off fall at the same point in every gait cycle. The result has the shape gait
# cycles × channels × points.

# %% tags=["lesson"]
phased = signals.cut_cycles(envelope, "heel_strike", (60, 40), phase_events=["toe_off"])
phased.data.shape

# %% [markdown]
# ## Amplitude normalisation
#
# The size of an EMG signal depends on fat, skin and the placing of the electrodes as much as on the
# muscle. The factorisation minimises squared error, so it fits the largest signals best and may
# ignore the smallest.

# %% [markdown] point="Give each muscle one normalisation level across all trials"
# **Amplitude normalisation** evens out the channels by dividing each by a level of its own: its
# maximum, its standard deviation, or its level in a reference task such as a **maximal voluntary
# contraction** (MVC).
#
# Use one level for all of a participant's trials. If each trial were divided by its own peak, a
# gentle trial would look the same as a hard one.

# %% [markdown]
# A channel's influence on the fit goes with its share of the matrix's sum of squares. We undo the
# normalisation, and compute those shares with none, with the maximum and with the standard
# deviation. The last is called `"variance"` in the settings, because it gives every channel a
# variance of 1.

# %%
recorded = pd.DataFrame(cycles.matrix.T * cycles.divisors, columns=cycles.channels)
levels = {"none": 1, "max": recorded.max(), "variance": recorded.std()}
shares = pd.DataFrame()
for name, level in levels.items():
    squares = ((recorded / level) ** 2).sum()
    shares[name] = squares / squares.sum()

# %% tags=["hide-input"]
before, after = shares["none"], shares["max"]
digits = ".0%" if len(after) <= 24 else ".2%"
show.step(
    finding=f"As recorded, the largest channel ({before.idxmax()}) holds {before.max():.0%} of the "
    f"sum of squares, and the smallest ({before.idxmin()}) holds {100 * before.min():.2g}%. "
    f"Divided by their maxima, the channels hold from {after.min():{digits}} to "
    f"{after.max():{digits}}.",
    channel_shares=dict(shares.items()),
)
scalings = ["no normalisation", "normalised to maximum", "normalised to SD"]
show.figure(
    plot.dots(shares.set_axis(scalings, axis=1), "Share of the sum of squares", from_zero=True),
    "scaling",
    "Each channel's share of the matrix's sum of squares. SD is the standard deviation.",
    alt="A dot chart of each channel's share of the sum of squares under each normalisation.",
    folded="" if data else "Every channel's share",
    point="Without normalisation, a few muscles dominate the fit",
)

# %% [markdown]
# The data are now ready. Laid end to end, the grey curves of each panel below make one row of the
# matrix that we will factorise.

# %%
curves = {f"each {cycles.noun}": cycles.data, "mean": cycles.data.mean(axis=0)}
cycles_figure = plot.channels(curves, cycles, ylabel="Linear envelope")
cycles_figure

# %% tags=["hide-input"]
lasting = (
    "" if raw.normalised else f" The median duration is {np.median(cycles.durations_s):.2f} s."
)
show.figure(
    cycles_figure,
    "cycles",
    f"The finished data: {count(len(cycles), noun)} of {cycles.n_points} points, "
    f"{'as recorded' if recipe.scaling == 'none' else 'normalised'} in amplitude.{lasting}",
    alt=f"A panel for each channel, with every {noun} in grey and their mean in blue.",
    point="Normalised in time and amplitude, the gait cycles line up",
)
rows = pd.MultiIndex.from_product([range(1, len(cycles) + 1), range(cycles.n_points)])
matrix = pd.DataFrame(cycles.matrix.T, rows, cycles.channels)
show.table(matrix.rename_axis(["cycle_number", "cycle_point"]), "matrix", None)

# %% [markdown]
# ## What the choices do to the synergies
#
# Another laboratory would have chosen other settings. Would it have found other synergies? To find
# out, we call the recipe above the *baseline*, and extract its synergies.

# %%
sweep = synlib.sweep_ranks(cycles, range(1, min(cycles.matrix.shape) + 1), seed=seed)
k = analysis.rank_by_threshold(sweep.vaf()) if n_synergies is None else n_synergies
baseline = synlib.fit_nmf(cycles, k, seed=seed)

# %% [markdown] point="Two numbers measure what a choice or a fault does"
# We measure the effect of a change in two ways.
#
# - **VAF₁** is the uncentred variance accounted for (VAF) by a single synergy. It is high when all
#   the muscles rise and fall together.
# - To compare the muscle weights, we extract the same number of synergies before and after the
#   change, pair them up, and take the lowest **cosine similarity** of any pair. It is 1 if no
#   synergy has changed.


# %%
def effect(changed, original=cycles):
    original = original.select(changed.channels)  # a channel may have been dropped
    rank = min(k, len(changed.channels))
    old_weights = synlib.fit_nmf(original, rank, seed=seed).weights
    new_weights = synlib.fit_nmf(changed, rank, seed=seed).weights
    # Weights can be compared only under the same amplitude normalisation.
    new_weights = new_weights * (changed.divisors / original.divisors)[:, None]
    cosine = analysis.match_synergies(old_weights, new_weights).cosines.min()
    vaf1 = models.vaf1(changed)
    return {"vaf1": vaf1, "vaf1_change": vaf1 - models.vaf1(original), "cosine": cosine}


# %% [markdown]
# Now we list some other reasonable settings, and redo the preparation with one of them at a time.

# %%
variants = {}
for name in ("max", "variance", "none"):
    variants[f"scaling: {name}"] = {"scaling": name, "reference_condition": None}
if prepared.raw:
    for hz in (2, 10, 20):
        variants[f"low-pass {hz} Hz"] = {"lowpass_hz": hz, "rms_window_s": None}
    variants["RMS 110 ms"] = {"rms_window_s": 0.11}
    variants["high-pass 20 Hz"] = {"highpass_hz": 20}

# %%
effects = {"baseline": effect(cycles)}
for name, settings in variants.items():
    if replace(recipe, **settings) != recipe:  # skip what the baseline does already
        effects[name] = effect(prepared.redo(**settings)[person])
choices = pd.DataFrame(effects).T.rename_axis("choice")

# %% tags=["hide-input"]
worded = choices.rename(dict(zip([f"scaling: {x}" for x in levels], scalings, strict=True)))
vaf1s, cosines, synergies = worded["vaf1"], worded["cosine"], count(k, "synergy", "synergies")
show.table(
    worded[["vaf1", "cosine"]],
    "",
    f"One choice changed at a time, with {synergies}.",
    headings={"vaf1": "VAF₁", "cosine": "lowest similarity"},
)
show.table(choices, "choices", None)
rule = ", the fewest with an uncentred variance accounted for (VAF) of 0.9,"
show.step(
    finding=f"The baseline has a VAF₁ of {vaf1s['baseline']:.2f}, and a VAF of {baseline.vaf:.2f} "
    f"with {synergies}. Other reasonable choices put VAF₁ anywhere from {vaf1s.min():.2f} "
    f"({vaf1s.idxmin()}) to {vaf1s.max():.2f} ({vaf1s.idxmax()}). The lowest cosine similarity to "
    f"the baseline's weights is {cosines.min():.3f} ({cosines.idxmin()}).",
    methods=f"We extracted {synergies}{rule if n_synergies is None else ''} by non-negative matrix "
    "factorisation (hierarchical alternating least squares; the best of 10 random starts, seed "
    f"{seed}). The analysis was repeated with one setting changed at a time, and muscle weights "
    "were matched one to one and compared by cosine similarity.",
    participant=person,
    n_synergies=k,
    vaf=baseline.vaf,
    vaf1=vaf1s["baseline"],
    leading_channels=[cycles.channels[row] for row in baseline.weights.argmax(axis=0)],
)

# %% [markdown] tags=["lesson"]
# The more we smooth, the higher VAF₁ becomes, although the walker is the same. So compare VAFs only
# between data that were processed alike. The synergies, in contrast, barely move. Note that we
# converted the weights back to the baseline's scale before comparing them: the numbers that you
# would plot do change with the amplitude normalisation. The synergies owe their stability to this
# walker's four clean, well-separated bursts, and you should not count on it in real recordings.
# @shuman2017 found that processing affects the synergies of children's gait too.

# %% [markdown]
# ## What artefacts do to the synergies
#
# It is hard to learn what a fault does from a faulty recording, because nobody knows what the clean
# signal was. So we add eight common faults ourselves, one at a time, to every third channel.
#
# - **White noise**, as from poor skin contact, has equal power at all frequencies.
# - **Mains hum** is a sine wave at 50 or 60 Hz from the power supply.
# - Drift is a slow wander of the baseline.
# - A **motion artefact** is a brief, very large signal, here as from a blow to the sensor.
# - **Cross-talk** is one muscle's signal in another muscle's electrodes.
# - **Clipping** cuts off the peaks when the amplifier reaches its limit.
# - A dead sensor records only faint noise.
# - In a gap, as when a wireless link drops out, the samples are missing.

# %%
faults = {  # synlib's code for each fault, and its name
    "noise": "white noise",
    "hum": "mains hum",
    "drift": "drift",
    "knocks": "motion artefact",
    "crosstalk": "cross-talk",
    "clipping": "clipping",
    "dead": "dead sensor",
    "gaps": "gaps",
}
targets = prepared.channels[1::3]
mains_hz = notch_hz or 50


# %% tags=["hide-input"]
def with_fault(segment, fault):
    """Spoil the second channel. Brief faults come at random, so draw until one strikes."""
    for draw in range(seed, seed + 100):
        samples = datasets.add_artefact(segment, fault, mains_hz=mains_hz, seed=draw).data[1]
        if not np.array_equal(samples, segment.data[1]):
            break
    return samples


if prepared.raw:
    # Two channels, because cross-talk needs a neighbour to come from.
    both = recipe.filtered(prepared.example.select([prepared.channels[0], targets[0]]))
    length = min(both.n_samples, round(2 * both.rate_hz))
    first = np.clip(both.data[1].argmax() - length // 2, 0, both.n_samples - length)
    segment = synlib.Recording(both.data[:, first : first + length], both.channels, both.rate_hz)
    copies = {label: with_fault(segment, code) for code, label in faults.items()}
    show.figure(
        plot.faults(segment.data[1], copies, segment.rate_hz),
        "artefacts",
        f"The same {segment.duration_s:.2g} s of {targets[0]} in every row, with each fault added "
        "(blue) over the clean signal (grey). Shading marks missing samples, and rows share one "
        "scale unless their label says otherwise. In the test below, motion artefacts and gaps "
        "come only about once in 10 s.",
        alt="Nine EMG traces of one segment: one is clean, and eight have a different fault each.",
        point="Eight common faults leave their marks on the raw EMG",
    )

# %% [markdown]
# Each faulty copy goes through the recipe twice. The first time, gaps are bridged by straight lines
# and nothing more is dropped. The second time, with `screen=True`, the [quality
# checks](../../book/quality.md) drop data that are flat, clipped or missing, and repetitions that
# are far from all the others. Added hum is then also removed by a **notch filter**, which cuts out
# a narrow band of frequencies. (A recipe that has a notch filter already uses it both times.)


# %%
def spoilt_cycles(fault, **settings):
    def spoil(emg):
        return datasets.add_artefact(emg, fault, targets, mains_hz=mains_hz, seed=seed)

    return prepared.redo(spoil, **settings)[person]


# %% [markdown]
# We measure each faulty copy against the clean data, with the same two numbers as before.

# %%
records = []
for fault, name in faults.items() if prepared.raw else []:
    records.append({"artefact": name, "checks": False, **effect(spoilt_cycles(fault))})
    notch = {"notch_hz": mains_hz} if fault == "hum" else {}
    with suppress(synlib.InputError):  # the checks may leave too little to analyse
        checked = spoilt_cycles(fault, screen=True, **notch)
        clean = prepared.redo(**notch)[person] if notch else cycles
        records.append({"artefact": name, "checks": True, **effect(checked, clean)})
outcomes = pd.DataFrame(records)

# %% tags=["hide-input"]
if prepared.raw:
    show.table(outcomes.replace({"artefact": {"motion artefact": "knocks"}}), "artefacts", None)
    wide = outcomes.pivot(index="artefact", columns="checks").loc[list(faults.values())]
    wide = wide.rename(columns={False: "without the checks", True: "with checks (hum: a notch)"})
    show.figure(
        plot.dots({"Lowest cosine similarity": wide.cosine, "Change in VAF₁": wide.vaf1_change}),
        "artefact_effects",
        f"What each fault in {listing(targets)} does to the muscle weights (left) and to VAF₁ "
        "(right). A harmless fault has a similarity of 1 and a change of 0. Where the checks drop "
        "a channel, the comparison is over the channels that remain.",
        alt="Two dot charts, with a row for each artefact, with and without the quality checks.",
        point="Quality checks and a notch filter undo the worst faults, but not white noise",
    )
    for label in wide.index.difference(outcomes.artefact[outcomes.checks]):
        show.left_out(f"The checked result for {label}", "the checks left too little to analyse.")
    harmful, shift = outcomes.query("cosine < 0.95"), wide.vaf1_change["without the checks"].abs()
    show.step(
        finding=f"Eight faults were added in turn to {count(len(targets), 'channel')}. Without the "
        "quality checks, these changed a synergy to a cosine similarity under 0.95: "
        f"{listing(harmful.artefact[~harmful.checks], most=8) or 'none'}. With the checks, and a "
        "notch filter for the hum, these still did so: "
        f"{listing(harmful.artefact[harmful.checks], most=8) or 'none'}. The largest change in "
        f"VAF₁ without the checks was {shift.max():.2f} ({shift.idxmax()}).",
        methods=f"It was also repeated with simulated artefacts added to {listing(targets)}.",
    )
else:
    show.left_out("The test of artefacts", "they are added to raw EMG, and these are envelopes.")

# %% [markdown] tags=["lesson"]
# Compare the last two figures: how bad a fault looks says little about the harm that it does.
#
# - Drift looks alarming, but the high-pass filter removes it without a trace.
# - Hum and white noise lift the floor of the envelope, so the muscle seems to be active all the
#   time, and VAF₁ soars. A notch filter removes hum. Nothing separates white noise from the
#   carrier, so it has to be prevented when you record.
# - A dead sensor records almost nothing, and yet does the most harm, because amplitude
#   normalisation blows its faint noise up to full size.
# - A motion artefact becomes the channel's maximum, and so shrinks all its real activity. The
#   checks drop that gait cycle as an outlier.
# - Clipping flattens the peaks but keeps their timing, and short gaps cost only a few gait cycles.
# - Cross-talk looks like perfectly good EMG. It changes the weights only a little here, but no
#   check sees it, and it imitates the very thing that we are looking for.
#
# You can run the checks on any recording. Here we add hum to the tibialis anterior (TA), and they
# name the channel, the fault and its share of the power.

# %% tags=["lesson"]
humming = datasets.add_artefact(walker.recording, "hum", ["TA"])
for fault in signals.check_recording(humming):
    print(f"{fault.channel}: {fault.problem}, {fault.size:.0%}")

# %% [markdown] tags=["lesson"]
# ## Heartbeats and stimulators
#
# Electrodes on the trunk also record the heart's signal, the **electrocardiogram** (ECG). During
# electrical stimulation, they record the stimulator's pulses. Both are too sharp for the high-pass
# filter, and both reach several channels at once, which is just what NMF looks for. Fortunately
# they are regular, so the checks can find them.

# %% tags=["lesson"]
heart = datasets.add_artefact(walker.recording, "heartbeat", ["GMAX", "GMED"], size=2)
pulses = datasets.add_artefact(walker.recording, "pulses", ["TA", "PL"])
plain = analysis.Recipe(cycle_event="heel_strike")
for recording in (heart, pulses):
    for entry in analysis.prepare(recording, plain).log.itertuples():
        print(f"{entry.channel:8} {entry.problem}")

# %% [markdown] tags=["lesson"]
# They find the pulses in both channels, but the heartbeat in only one of the two, so look at the
# neighbours of any channel that they name. The recipe has a remedy for each fault.
# `remove_heartbeat` averages a channel's beats into a template, and subtracts it at every beat.
# `remove_pulses` draws a straight line across each pulse, which is called **blanking**.

# %% tags=["lesson"]
cleaning = replace(plain, remove_heartbeat=True, remove_pulses=True)
repairs = {}
for name, recording in {"GMAX": heart, "TA": pulses}.items():
    repairs[name] = {
        "as recorded": plain.envelopes(recording.select([name])).data[0],
        "with the remedy": cleaning.envelopes(recording.select([name])).data[0],
        "without the fault": plain.envelopes(walker.recording.select([name])).data[0],
    }

# %% tags=["lesson", "hide-input"]
clock = pd.Index(walker.recording.times, name="Time (s)")
titles = {"GMAX": "GMAX, with a heartbeat", "TA": "TA, with pulses"}
panels = {title: pd.DataFrame(repairs[key], clock).loc[2:5] for key, title in titles.items()}
show.figure(
    plot.lines(panels, "Linear envelope (mV)", truth="without the fault"),
    "interference",
    "Two muscles' envelopes with a heartbeat or a stimulator's pulses added, before and after the "
    "remedy. The dashed line is the envelope of the same EMG without the fault.",
    alt="Two panels of envelopes. With the fault they have extra bumps or a raised floor, and with "
    "the remedy they follow the dashed line.",
    point="Heartbeats and stimulator pulses can be removed",
)

# %% [markdown] tags=["lesson"]
# The heart adds small bursts at its own pace, and the pulses lift the whole envelope. With the
# remedies, both come back close to the dashed line. Blanking does not remove the **M-wave**, the
# muscle's own response to each pulse, so a stimulated muscle still needs care.
#
# ## With real data
#
# A real recording comes with its faults already in it, and with no true amplitude to compare with.
# Its muscles also overlap more than our walker's do, so expect the choices to matter more. The
# real-data page runs the same tests on a shoulder. Look there for the settings that change a
# synergy outright, and for a nearly silent channel that amplitude normalisation makes important.
#
# ## Summary
#
# - A linear envelope is made by high-pass filtering, rectification and low-pass filtering, in that
#   order. Use zero-lag filters, and filter before you cut.
# - Smoothing too much raises the VAF, and can lower the number of synergies. Report every setting.
# - Normalise each muscle to one level across all of a participant's trials.
# - Look at the raw signals, which `synlib check --report` draws. The checks drop broken channels.
#   They also report hum and other regular interference, which you must then remove. They do not see
#   white noise or cross-talk.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** Run forward and backward, a fourth-order Butterworth low-pass filter multiplies a
# sine wave of frequency $f$ by $1 / (1 + (f/f_c)^8)$, where $f_c$ is the cut-off. With a cut-off of
# 4 Hz, how much is left of waves at 2, 4 and 8 Hz?

# %% [markdown] tags=["lesson", "solution"]
# The factors are $256/257$, $1/2$ and $1/257$. At half the cut-off nearly everything passes, and at
# twice the cut-off nearly nothing does. Filtering three such waves confirms it.

# %% tags=["lesson", "solution"]
waves = np.cos(2 * np.pi * np.outer([2, 4, 8], np.arange(10_001) / 1000))
passed = signals.lowpass(synlib.Recording(waves, ["2", "4", "8"], 1000), 4)
passed.data.max(axis=1).round(3)

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `moving_rms(x, width)`, which returns the RMS of every run of `width`
# consecutive samples of `x`. Use only windows that lie wholly inside the signal, and subtract no
# mean. Then find which window follows the truth best. For windows of 21 to 321 ms, correlate the
# envelope of `walker.recording.data[0]` with `walker.amplitude.data[0]` at the windows' centres.
# Repeat for a walker whose bursts are half as long, `datasets.simulate_walker(width=0.5)`.


# %% tags=["lesson", "exercise"]
def moving_rms(x, width):
    """From an array of n samples, return one of n - width + 1."""
    return ...


# %% tags=["lesson", "solution"]
def moving_rms(x, width):
    return np.sqrt(np.convolve(x**2, np.ones(width) / width, mode="valid"))


walkers = {"Usual": walker, "Short": datasets.simulate_walker(width=0.5)}
for bursts, simulation in walkers.items():
    correlations = {}
    for ms in range(21, 322, 20):  # at 1000 Hz, a sample is a millisecond
        estimate = moving_rms(simulation.recording.data[0], ms)
        at_centres = simulation.amplitude.data[0, ms // 2 : -(ms // 2)]
        correlations[ms] = np.corrcoef(estimate, at_centres)[0, 1]
    best = max(correlations, key=correlations.get)
    print(f"{bursts} bursts: best at {best} ms, r = {correlations[best]:.3f}")

# %% [markdown] tags=["lesson", "solution"]
# Shorter bursts need a shorter window, or a higher cut-off. One setting for everyone therefore
# blurs a fast walker's stride more than a slow walker's. Remember that when groups differ in speed.

# %% tags=["lesson", "check"]
check(
    "The RMS of (3, -4, 0, 0, 1, -7) in windows of two",
    lambda: moving_rms(np.array([3.0, -4, 0, 0, 1, -7]), 2),
    np.sqrt([12.5, 8, 0, 0.5, 25]),
    mistakes={
        "that is the mean square. Take its root.": [12.5, 8, 0, 0.5, 25],
        "that is the mean absolute value. Average before you take the root.": [3.5, 2, 0, 0.5, 4],
        "that is the root of the sum. Divide by the width first.": np.sqrt([25, 16, 0, 1, 50]),
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** Two neighbouring muscles have large weights in the same synergy. How could you tell a
# shared command from cross-talk? Think about what each does to the *raw* signals.

# %% tags=["lesson", "solution"]
pair = walker.recording.select(["MG", "SOL"])
leaky = datasets.add_artefact(pair, "crosstalk", ["SOL"])
for name, recording in {"Shared command": pair, "With cross-talk": leaky}.items():
    r = np.corrcoef(recording.data)[0, 1]
    print(f"{name}: the raw signals correlate at r = {r:z.2f}")

# %% [markdown] tags=["lesson", "solution"]
# A shared command gives two muscles the same amplitude, but each keeps its own carrier. Cross-talk
# shares the carrier too, so the raw signals correlate. In real tissue the leak is delayed and
# filtered, and a low correlation does not rule it out. Testing each muscle alone, with the
# electrodes in place, is the better check.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **A file holds no negative number. Is it an envelope already?**
#
# - Yes, because raw EMG is signed.
#   - No. Many devices store raw EMG as unsigned integers around a midpoint such as 128.
# - It does not matter, because filtering twice does no harm.
#   - No. A high-pass at 40 Hz removes the whole of an envelope, and leaves only noise.
# - Look at its spectrum to find out.
#   - Right. Raw EMG has much of its power above 20 Hz, and an envelope has almost none.
#
# **You want to compare muscle activity in slow and fast walking. How should you normalise?**
#
# - Each muscle by its maximum over both trials.
#   - Yes. Muscles become comparable, and the trials keep their relative sizes.
# - Each muscle by its maximum within each trial.
#   - No. That makes every trial peak at 1, and erases the difference that you came to measure.
# - All muscles by the largest value in the whole matrix.
#   - No. One level for everything changes nothing: the largest signal still dominates the fit.

# %% [markdown] tags=["lesson", "needs"]
# ## Rerun it
#
# This chapter needs one participant's raw EMG, in two or more channels. Given envelopes, it leaves
# out the parts on filters and artefacts.
#
# ```bash
# synlib run envelopes --data my_study -p participant P03 -p notch_hz 50
# ```
#
# Add `-p remove_heartbeat true` or `-p remove_pulses true` for those remedies. The finished matrix
# is saved as `tables/matrix.csv`. [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @mcmanus2020: An introduction to the biophysics and the processing of surface EMG, written for
#   readers who are not engineers. It fills in what our opening picture leaves out, and comes with a
#   tutorial that has data and code.
# - @deluca2010: An experiment on how much motion artefact, and how much of the EMG itself, a filter
#   removes as its cut-off changes. Read it before you choose a high-pass filter.
# - @shuman2017: It varies the low-pass cut-off and the normalisation, as we did, in the real
#   walking of children with and without cerebral palsy. There too, more smoothing raises the VAF.
# - @vigotsky2018: A review of what can and cannot be concluded from the amplitude of surface EMG.
#   It is a guard against reading a larger envelope as a larger force.
