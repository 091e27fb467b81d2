# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Ageing and the complexity of walking
#
# Which measure of muscle coordination tells older walkers from younger ones: the number of
# synergies, or the dynamic motor control (DMC) index? This is the analysis of @collimore2021, step
# by step, with a verdict on each of their claims.

# %% tags=["lesson", "hide-input"]
from synlib import plot
from synlib.publish import lesson, show

lesson.skip_on_own_data("walking_dmc")
show.figure(
    plot.sketch("treadmill"),
    "experiment",
    "The study of Collimore et al. Each dot in the middle is one of its 36 participants.",
    alt="A walker with electrodes on one leg, groups of 18, 13 and 5 dots, and the two measures.",
    point="The paper compared two measures across three age groups",
)

# %% [markdown] point="The paper reports an effect of age, and we simulate one" tags=["lesson"]
# Seeking an early marker of decline, the authors analysed a minute of treadmill walking by 36
# healthy adults. They report that the index differs between three age groups, and that the number
# of synergies does not.
#
# We simulate the same design, with an effect of our own. Everyone has four synergies, and bursts
# last 10% longer in the young-old and 20% longer in the old-old. **A simulation cannot confirm the
# paper**, even where its numbers look alike. It shows what the method does when the truth is known.

# %% [markdown] tags=["lesson"]
# By the end you can:
#
# - carry out a published synergy study from raw EMG to its last test;
# - read a logistic regression, and tell "no clear effect" from "no effect";
# - judge how much weight a group of five can bear.
#
# **You need** [the chapter on the index](../methods/dmc.ipynb), and to know what a p-value is.
# **Time:** 50 minutes, and 30 more for the exercises.

# %% tags=["parameters", "show-input"]
data: str | None = None  # a study folder or data set; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
reference_group: str | None = None  # the group that reads 100; needed if there are several
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a stride; needed if there are several
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 4  # cut-off that smooths the envelope
n_strides: int = 30  # the most clean strides to use per participant
pick: str = "last"  # which to use if there are more: "last" or "random"
scaling: str = "max"  # "max", "variance" or "none"
outlier_factor: float | None = 5  # how far a stride may stray from the rest; None keeps them all
vaf_threshold: float = 0.9  # synergies are added until the uncentred VAF reaches this...
min_gain: float = 0.05  # ...or until one more would add no more than this
impaired_below: float = 90  # an index under this is counted as impaired
n_restarts: int = 10  # random starts at each rank
seed: int = 0  # for the simulation and the random starts

# %%
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.api import OLS, Logit

import synlib
from synlib import analysis, datasets, plot

paper = datasets.reported("collimore2021")

# %% [markdown]
# ## Strides and envelopes
#
# The paper's recipe is a high-pass filter at 40 Hz, rectification, a low-pass filter at 4 Hz and
# resampling to 1000 Hz. It then takes the last 30 clean strides, each at 101 points. Two choices
# have to be ours. The authors rejected strides by eye, where we use stated rules. And they give no
# amplitude normalisation, so by default we divide each muscle by its maximum in the participant.

# %% tags=["lesson"]
widths = {"young": 1.0, "young-old": 1.1, "old-old": 1.2}
design = [datasets.Group(g, x["n"], x["age"], widths[g]) for g, x in paper["groups"].items()]
cohort = datasets.simulate_cohort(design, n_strides=34, seed=seed)
reference_group = reference_group or "young"

# %%
study = datasets.load(data, rate_hz) if data else cohort
recipe = analysis.Recipe.from_parameters(
    globals(),
    resample_hz=1000,  # the paper resamples its envelopes to 1000 Hz
    n_cycles=n_strides,  # n_strides sets it
)
prepared = analysis.prepare(study, recipe)

# %% tags=["hide-input"]
from synlib.publish import show
from synlib.publish.claims import Claims
from synlib.publish.exercise import check
from synlib.publish.show import listing, p_value

claims = Claims("collimore2021", study, papers_data=study.name == "santuz2020")
show.data(prepared)
show.step(methods=prepared.methods)

# %% [markdown] point="Complexity is measured by a count of synergies, or by an index"
# ## Two measures of complexity
#
# The first measure is the **number of synergies**, or *count* for short. In the paper, synergies
# are added until the uncentred variance accounted for (VAF) reaches 0.90, or until one more would
# add no more than 0.05.
#
# The second is [the **DMC index**](../methods/dmc.ipynb). It is the VAF of a single synergy, VAF₁,
# rescaled so that the reference group has a mean of 100 and a standard deviation (SD) of 10. A
# lower index means that more muscles are active together.

# %%
reference = analysis.Reference.of(prepared, reference_group)
rule = {"vaf_threshold": vaf_threshold, "min_gain": min_gain, "impaired_below": impaired_below}
everyone = analysis.score_people(prepared, reference, **rule, n_restarts=n_restarts, seed=seed)
people = everyone[everyone["group"] != "ungrouped"].reset_index(drop=True)

# %% [markdown] tags=["lesson"]
# Both measures are read from one curve, the VAF against the number of synergies.

# %%
ranks = range(1, min(len(prepared.channels), max(4, people["n_synergies"].max())) + 1)
vafs = analysis.map_tasks(
    lambda cycles: synlib.sweep_ranks(cycles, ranks, n_restarts=n_restarts, seed=seed).vaf(),
    {name: prepared.cycles[name] for name in people["participant"]},
    "Fitting",
)

# %% tags=["hide-input"]
if ungrouped := listing(everyone.loc[everyone["group"] == "ungrouped", "participant"]):
    show.left_out(f"{ungrouped}, from all but the table of participants", "they have no group.")
curves = pd.concat(vafs, names=["participant"]).reset_index()
curves = curves.merge(people[["participant", "group"]])
show.figure(
    plot.group_curves(curves, "rank", "Number of synergies", {"vaf": "VAF"}, level=vaf_threshold),
    "vaf",
    "After the paper's Figure 1B. Thin lines are participants, markers are group means ± SD, "
    "and the dotted line is the threshold.",
    alt="Curves of VAF against the number of synergies, one for each participant and group.",
    point="Simulated walkers differ most in the VAF of one synergy",
)
show.table(curves[["participant", "group", "rank", "vaf"]], "vaf", None)
mean_strides = {
    group: [prepared.cycles[name].data.mean(axis=0) for name in names]
    for group, names in people.groupby("group", sort=False)["participant"]
}
show.figure(
    plot.mean_curves(mean_strides, prepared.channels, "Normalised envelope"),
    "envelopes",
    "Each group's mean stride, muscle by muscle.",
    alt="A panel for each muscle, with one mean envelope for each group.",
    folded="The envelopes behind these curves",
    point="Our simulated effect of age is a slight widening of the bursts",
)

# %% [markdown] tags=["lesson"]
# Participants lie furthest apart at one synergy, and draw together as more are added. That is the
# case for the index in a picture: it reads the curve where they differ most. The count reads it at
# the dotted line, where a hair's breadth decides. Everyone here has four synergies, yet many are
# given three.

# %% tags=["rule"]
groups = people.groupby("group", sort=False)
summary = groups.agg(
    n=("dmc", "size"),
    synergies=("n_synergies", "mean"),
    synergies_sd=("n_synergies", "std"),
    dmc=("dmc", "mean"),
    dmc_sd=("dmc", "std"),
    impaired=("impaired", "sum"),
)

# %%
figure = plot.groups(people, "dmc", "DMC index", threshold=impaired_below)
figure

# %% tags=["hide-input"]
show.figure(
    figure,
    "dmc",
    "After the paper's Figure 1D. A point is a participant, and black marks the mean ± standard "
    f"error. The reference group is '{reference.group}'. Under the dotted line the paper calls the "
    "index impaired.",
    alt="The index of each participant, in a column for each group, with the threshold as a line.",
    point="The simulated index falls with age, but the groups overlap",
)
show.figure(
    plot.groups(people, "n_synergies", "Number of synergies"),
    "n_synergies",
    "After the paper's Figure 1C. The count of the same participants.",
    alt="The number of synergies of each participant, in a column for each group.",
    point="All simulated walkers have four synergies, yet many get three",
)
show.table(everyone, "participants", None)
show.table(
    summary,
    "groups",
    "Each group's means and SDs, and the number impaired. The file participants.csv has each "
    "participant, as the paper's Table 1 does.",
    formats={"dmc": ".1f", "dmc_sd": ".1f", "synergies": ".2f", "synergies_sd": ".2f"},
    headings={"dmc_sd": "SD", "synergies_sd": "SD"},
)
means = listing(f"{x.dmc:.1f} in '{x.Index}' (n = {x.n})" for x in summary.itertuples())
show.step(
    finding=f"With '{reference.group}' as the reference, the mean DMC index is {means}. The mean "
    f"number of synergies is {listing(summary['synergies'].map('{:.2f}'.format))}.",
    methods="Following Collimore et al. (2021), the number of synergies was the lowest with an "
    f"uncentred VAF of {vaf_threshold:g}, or to which one more added at most {min_gain:g} "
    "(non-negative matrix factorisation by hierarchical alternating least squares; random starts: "
    f"{n_restarts}; seed {seed}). The DMC index was 100 + 10 (reference mean − VAF₁) / reference "
    f"sample SD, with '{reference.group}' (n = {len(reference.vaf1)}) as the reference.",
    n_participants=len(people),
    reference_group=reference.group,
    mean_dmc=summary["dmc"],
    mean_n_synergies=summary["synergies"],
)
if n_short := (people["n_cycles"] < n_strides).sum():
    show.finding(
        f"{n_short} of {len(people)} participants had fewer than {n_strides} clean strides: "
        f"{people['n_cycles'].median():g} at the median, and {people['n_cycles'].min()} at the "
        "least. Their measures are the less certain for it."
    )

# %% [markdown] point="Logistic regression asks which measure predicts the age group"
# ## Two groups: binomial regression
#
# Does the index tell the reference group from everyone else, once the count is allowed for? If $P$
# is the chance that a participant is in the reference group, their **odds** are $P / (1 - P)$.
# Logistic regression makes the logarithm of the odds a straight-line function:
#
# $$
# \begin{aligned}
# \log \frac{P}{1 - P} = b_0 & + b_1 \cdot \text{count} \\
# & + b_2 \cdot \text{DMC} .
# \end{aligned}
# $$
#
# A predictor's **odds ratio** $e^{b}$ is the factor by which one more unit of it multiplies the
# odds, so 1 means no effect.

# %% [markdown]
# As in the paper, each predictor has its mean subtracted, and we fit two models, called *blocks*.
# Block 1 is the equation above. Block 2 adds the **interaction**, the product of the two
# predictors, which lets the effect of one depend on the other.

# %% [markdown] tags=["lesson"]
# The coefficients are those with the highest **likelihood**, which is the probability that the
# model gives to the groups that the participants are really in. There are two ways to test one. The
# **Wald test** compares it with its standard error (SE). The **likelihood-ratio test** fits the
# model with and without its predictor, and is the safer in a small sample. Its χ² is twice the gain
# in the logarithm of the likelihood. **Nagelkerke's R²** puts the whole model's gain on a scale
# from 0 to 1.

# %% [markdown] point="In small groups, a perfect fit can break the regression" tags=["lesson"]
# Small groups bring a danger called **separation**. If some straight cut through the predictors
# sorts the participants without a single error, the likelihood keeps rising as the coefficients
# grow.
#
# Most software then prints enormous odds ratios that mean nothing. `fit_logistic` checks for it.

# %% tags=["rule"]
measures = people[["n_synergies", "dmc"]] - people[["n_synergies", "dmc"]].mean()
blocks = {1: measures, 2: measures.assign(interaction=measures["n_synergies"] * measures["dmc"])}
is_reference = people["group"] == reference.group
outcome = np.where(is_reference, "reference", "others")
binomial = {}
if len(groups) > 1:
    binomial = {n: analysis.fit_logistic(outcome, x, "others") for n, x in blocks.items()}


# %% [markdown]
# We also test the index alone. In small groups χ² is too bold, so we check it by shuffling the
# groups 999 times.


# %%
def index_alone(labels):
    """Return the index's p-value by likelihood ratio, and by shuffling."""
    model = analysis.fit_logistic(labels, measures[["dmc"]], baseline=next(iter(labels)))
    f_ratio = partial(analysis.f_ratios, measures["dmc"].to_numpy())
    return model.p, analysis.permutation_test(f_ratio, labels, n_permutations=999, seed=seed).p


# %% tags=["hide-input"]
def chi_squared(chi2, df, p, **_):
    return f"χ²({df}) = {chi2:.2f}, {p_value(p)}"


def report(name, models, labels, caption, who):
    """Show both blocks of a regression, and say what each measure does alone and adds."""
    tests = pd.concat({n: m.tests for n, m in models.items()}, names=["block"]).droplevel(1)
    terms = {n: m.coefficients for n, m in models.items() if not m.separated}
    terms = pd.concat(terms or {1: models[1].coefficients}, names=["block"]).droplevel(1)
    terms = terms.drop(columns="outcome") if name == "binomial" else terms
    show.table(
        terms,
        name,
        f"{caption} The p-value is the Wald test's, and low and high are the odds ratio's 95% "
        "confidence limits."
        if len(terms)
        else None,
        formats=dict.fromkeys(["wald", "odds_ratio", "low", "high"], ".2f"),
        headings={"outcome": "group", "se": "SE", "wald": "Wald χ²", "odds_ratio": "odds ratio"},
        labels={"predictor": {"dmc": "DMC index", "n_synergies": "count"}},
    )
    show.table(tests, f"{name}_tests", None)
    if separated := listing(f"block {n}" for n, m in models.items() if m.separated):
        why = "the predictors rule some participants in or out of a group without error "
        why += "(separation), so no finite estimate exists, and the χ² tests are only rough."
        show.left_out(f"Odds ratios and Wald tests in {separated} of the {name} model", why)
    p_alone, p_shuffled = index_alone(labels)
    tells = "tells" if p_shuffled < 0.05 else "does not clearly tell"
    words = f"Taken alone, the index {tells} {who} ({p_value(p_shuffled)} by shuffling the groups)."
    whole = {key: getattr(models[1], key) for key in ("chi2", "df", "p", "nagelkerke")}
    if not models[1].left_out:
        of_count, of_index = (chi_squared(**row) for row in models[1].tests.to_dict("records"))
        words += (
            f" In the paper's model, the index gives {of_index} once the count is allowed for, and "
            f"the count gives {of_count} once the index is. Together they give "
            f"{chi_squared(**whole)}, and Nagelkerke's R² is {whole['nagelkerke']:.2f}."
        )
    if not models[2].left_out:
        words += f" Their interaction gives {chi_squared(**models[2].tests.iloc[-1])}."
    numbers = {f"{name}_index_alone_p": p_alone, f"{name}_shuffled_p": p_shuffled, name: whole}
    show.finding(words, **numbers)


# %% tags=["hide-input"]
if binomial:
    caption = f"After the paper's Table 2: the odds of being in '{reference.group}'."
    report("binomial", binomial, outcome, caption, f"'{reference.group}' from the rest")
    for predictor, reason in list(binomial[2].left_out.items())[:1]:
        also = "" if predictor == "interaction" else " and its interaction"
        show.left_out(f"The predictor {predictor}{also}", f"{reason}.")
    show.step(
        methods="Membership of the reference group was modelled by binomial logistic regression on "
        "the centred measures, with their product in a second block. Constant or redundant "
        "predictors were left out. The index alone was tested by 999 permutations of the F ratio."
    )
else:
    show.left_out("Every comparison of groups", "there is only one group.")

# %% [markdown] tags=["lesson"]
# The two measures are correlated, and correlated predictors share the credit. So a real effect can
# leave both of them short of significance. An odds ratio for one index point also always looks
# small. Raise it to the tenth power to get the effect of one SD: the paper's 1.089 becomes 2.3.
#
# Newton's method finds the coefficients in a few lines. Each round predicts everyone's $P$, and
# corrects the coefficients in proportion to the errors that remain. Here it is for the index alone.

# %% tags=["lesson"]
predictors, b = np.column_stack([np.ones(len(people)), measures["dmc"]]), np.zeros(2)
is_young = is_reference.to_numpy()
for _ in range(10):
    P = 1 / (1 + np.exp(-predictors @ b))
    b += np.linalg.solve((predictors.T * P * (1 - P)) @ predictors, predictors.T @ (is_young - P))

# %% tags=["lesson"]
alone = analysis.fit_logistic(outcome, measures[["dmc"]], baseline="others")
print(f"Odds ratio by hand {np.exp(b[1]):.4f}; synlib {alone.coefficients['odds_ratio'][0]:.4f}")

# %% [markdown]
# ## All groups: multinomial regression
#
# With more than two groups, the same equation is fitted for each group against one of them, the
# baseline. The paper takes the oldest. The choice changes the odds ratios, but not the
# likelihood-ratio tests.

# %% tags=["rule"]
ages = groups["age"].mean().sort_values() if "age" in people else pd.Series(np.nan, summary.index)
has_ages = ages.notna().all()
oldest = ages.index[-1] if has_ages else reference.group
multinomial = {}
if len(groups) > 2:
    multinomial = {n: analysis.fit_logistic(people["group"], x, oldest) for n, x in blocks.items()}

# %% tags=["hide-input"]
if multinomial:
    why = "the oldest" if has_ages else "the reference, since some group has no ages"
    caption = f"After the paper's Table 3: the odds of each group against '{oldest}', {why}."
    report("multinomial", multinomial, people["group"], caption, "the groups apart")
    show.step(methods=f"A multinomial model compared each group with '{oldest}'.")
else:
    why = "with two groups it is the binomial one." if binomial else "there is only one group."
    show.left_out("The multinomial model", why)

# %% [markdown]
# ## Does it hang on one participant?
#
# The authors removed one older adult who stood out in the model's residuals, and report that this
# changed little. A **deviance residual** measures how surprised the model is by a participant's
# group. We find the largest, but keep everyone, because dropping whoever fits worst flatters a
# model. Then we fit each model again without each participant in turn, to see whose absence changes
# the test of the index most.

# %%
outlier = None
if binomial and not binomial[1].separated:
    kept = measures.drop(columns=list(binomial[1].left_out)).assign(intercept=1)
    residuals = Logit(is_reference, kept).fit(disp=False).resid_dev.set_axis(people["participant"])
    outlier = residuals.abs().idxmax()


# %%
def index_test(labels, without):
    """Test the index, given the count, with one participant left out."""
    rest = people["participant"] != without
    model = analysis.fit_logistic(labels[rest], measures[rest], labels[rest].iloc[0])
    return model.tests.set_index("predictor").reindex(["dmc"]).iloc[0][["chi2", "p"]]


# %%
labels = {"binomial": pd.Series(outcome), "multinomial": people["group"]}
spare = people.loc[groups["dmc"].transform("size") > 1, "participant"]  # no group may vanish
influence = {
    model: pd.DataFrame({name: index_test(labels[model], name) for name in ["", *spare]}).T
    for model in list(labels)[: len(groups) - 1]
}

# %% tags=["hide-input"]
rows = []
for model, tests in influence.items():
    strongest = (tests["chi2"] - tests["chi2"][""]).abs().iloc[1:].fillna(0).idxmax()
    chosen = {"": "", "the largest residual": outlier, "the most influential": strongest}
    rows += [(model, x, why, *tests.loc[x]) for why, x in chosen.items() if x in tests.index]
if rows:
    table = pd.DataFrame(rows, columns=["model", "without", "why", "chi2", "p"])
    caption = "The likelihood-ratio test of the index, given the count, with one participant out."
    looks = {"formats": {"chi2": ".2f"}, "headings": {"chi2": "χ²"}}
    show.table(table, "influence", caption, **looks, labels={"without": {"": "nobody"}})
    rest = people[people["participant"] != strongest].groupby("group", sort=False)["dmc"]
    scale = rest.get_group(reference.group)
    rescored = 100 + 10 * (rest.mean() - scale.mean()) / scale.std()
    words = f"In the {model} model the most influential participant is {strongest}."
    if len(scale) > 1:
        means = listing(f"{mean:.1f} in '{group}'" for group, mean in rescored.items())
        words += f" Without them, the mean index is {means}."
    if ((tests["p"] < 0.05) != (tests["p"][""] < 0.05)).any():
        words += " One participant is enough to carry the test of the index across p = 0.05."
    show.step(
        finding=words,
        methods="No participant was excluded as an outlier; each was left out in turn as a check.",
        most_influential=strongest,
        mean_dmc_without=rescored,
    )
else:
    show.left_out("The search for an influential participant", "no model was fitted.")

# %% [markdown]
# ## Who counts as impaired?
#
# The paper calls an index under 90 impaired. Bear in mind that the reference group is scored
# against itself. About 16% of a normal distribution lies more than one SD under its mean, however
# healthy it is.

# %% tags=["hide-input"]
tally = listing(f"{x.impaired} of {x.n} in '{x.Index}'" for x in summary.itertuples())
show.finding(f"Counted as impaired (under {impaired_below:g}): {tally}.")

# %% [markdown]
# ### Do the shares differ?
#
# The paper compares the groups' shares with Pearson's χ² test. That test is an approximation, which
# wants an expected count of at least five in each cell. So we add **Fisher's exact test**, which
# goes through every way of sharing the impaired participants among the groups.

# %% tags=["rule"]
shares = None
if len(groups) > 1 and 0 < people["impaired"].sum() < len(people):
    shares = analysis.compare_proportions(summary["impaired"], summary["n"], seed=seed)

# %% tags=["hide-input"]
if shares:
    differ = "differ" if shares.exact_p < 0.05 else "do not clearly differ"
    show.step(
        finding=f"The shares impaired {differ}: exact {p_value(shares.exact_p)}; "
        f"{chi_squared(*shares[:3])}, with {shares.n_sparse} of {2 * len(groups)} expected counts "
        "under five.",
        methods=f"The shares with an index under {impaired_below:g} were compared by Pearson's χ² "
        "and Fisher's exact test.",
        impairment=shares._asdict(),
    )
else:
    why = "everyone is on the same side of the threshold" if binomial else "there is only one group"
    show.left_out("The test of impairment", f"{why}.")

# %% [markdown]
# ## How large are the effects?
#
# A p-value cannot show that there is no effect, or that one measure is better than another. Those
# claims need **confidence intervals** (CIs). We get them by turning the model round, to predict
# the index from the group. With the count as a covariate, this is an *analysis of covariance*. It
# asks the same question as the paper's models, but separation cannot break it, and its p-values
# hold in small groups. The paper's hypothesis is also an ordered one, so we fit a slope to the
# groups in order of age.


# %% tags=["rule"]
def regress(measure, tested, *covariates):
    """Return the first tested column's 95% confidence interval, and the p of all together."""
    varying = [x for x in covariates if np.ptp(x) > 0]
    design = np.column_stack([tested, *varying, np.ones(len(measure))]).astype(float)
    if not np.linalg.matrix_rank(design) == design.shape[1] < len(measure):
        return np.array([np.nan, np.nan]), np.nan  # these data cannot tell the columns apart
    fit = OLS(np.asarray(measure), design).fit()
    return fit.conf_int()[0], fit.f_test(np.eye(design.shape[1])[: -len(varying) - 1]).pvalue


# %% tags=["rule"]
index, counts = people["dmc"], people["n_synergies"]
others = [group for group in ages.index[::-1] if group != reference.group]  # the oldest first
membership = pd.get_dummies(people["group"])[others]
young_lead, _ = regress(index, is_reference, counts)
oldest_gap, p_groups = regress(index, membership, counts) if others else (None, None)
trend, _ = regress(index, people["group"].map(ages.rank().fillna(0)))

# %% [markdown]
# To say that the count does *not* change, its whole interval must lie within a margin that is too
# small to matter. The paper sets none, so we take half a synergy. To say that the index is the
# *better* measure, we put both in units of their SD. The index must then fall with age by more than
# the count changes in either direction.


# %% tags=["rule"]
def count_gap(first, second):
    """Return the 95% confidence interval of the second group's mean count minus the first's."""
    # A few equal whole numbers have no spread by luck, so the SD is taken as at least 0.5.
    error = np.sqrt(sum(max(np.var(x), 0.25) / max(len(x) - 1, 1) for x in (first, second)))
    df = max(len(first) + len(second) - 2, 1)
    return stats.t.interval(0.95, df, np.mean(second) - np.mean(first), error)


# %% tags=["rule"]
count_gaps = {g: count_gap(counts[is_reference], counts[membership[g]]) for g in others}
z_index, z_count = ((x - x.mean()) / (x.std() or 1) for x in (index, counts))
index_leads = [regress(z_index + sign * z_count, is_reference)[0] for sign in (-1, 1)]


# %% tags=["hide-input", "rule"]
def limits(interval, digits=1):
    words = "{:z.{n}f} to {:z.{n}f}".format(*interval, n=digits).replace("-", "−")
    return f"a 95% CI of {words}" if np.isfinite(interval).all() else "no CI that can be estimated"


gaps = "; ".join(f"'{g}', {limits(x, 2)}" for g, x in reversed(count_gaps.items()))
if others:
    show.step(
        finding=f"Allowing for the count, the index of '{reference.group}' minus that of the rest "
        f"has {limits(young_lead)}. Each group's count minus that of '{reference.group}' has: "
        f"{gaps}."
        + (
            f" The index's change from one age group to the next has {limits(trend)}."
            if has_ages and multinomial
            else ""
        ),
        methods="Confidence intervals came from linear models of the index on group, with the "
        "number of synergies as a covariate. Those for the number of synergies were based on the t "
        "distribution, with its SD taken to be at least 0.5.",
        young_lead=young_lead,
        trend=trend,
    )
else:
    show.left_out("The confidence intervals", "there is only one group.")

# %% [markdown]
# ## The paper's claims
#
# Each claim gets one of [four verdicts](../../book/held-up.md), by a rule that data without the
# effect pass at most 5% of the time. Most rules ask where a confidence interval lies.

# %% tags=["rule"]
judge, verdicts = analysis.judge_interval, {}
if others:
    within_margin = [judge(gap, above=-0.5, below=0.5) for gap in count_gaps.values()]
    verdicts["count"] = analysis.judge_parts(*within_margin)
    verdicts["better"] = analysis.judge_parts(*(judge(lead, above=0) for lead in index_leads))
    verdicts["index_two"] = judge(young_lead, above=0)
if shares:
    rises = people["impaired"][~is_reference].mean() > people["impaired"][is_reference].mean()
    verdicts["impaired"] = analysis.judge_p(shares.exact_p if rises else 1)

# %% tags=["rule"]
if multinomial:
    verdicts["index"] = analysis.judge_p(p_groups)
if multinomial and has_ages:
    against_next = membership.drop(columns=others[1]).join(is_reference.rename(0))
    older_gap, _ = regress(index, against_next)
    verdicts["two_older"] = judge(older_gap, above=-5, below=5)
    verdicts["trend"], verdicts["oldest"] = judge(trend, below=0), judge(oldest_gap, below=0)

# %% tags=["rule"]
ratios = {}
for key, models in {"interaction_two": binomial, "interaction_three": multinomial}.items():
    if models and not models[2].left_out and not models[2].separated:
        terms = models[2].coefficients.query("predictor == 'interaction'")
        ratios[key] = terms[["low", "high"]].to_numpy().clip(1e-9, 1e9) ** 10  # for 10 points
        verdicts[key] = analysis.judge_parts(*(judge(x, above=0.5, below=2) for x in ratios[key]))
with_three = stats.binomtest(int((counts == 3).sum()), len(counts))
verdicts["three"] = judge(with_three.proportion_ci(), above=0.5)

# %% [markdown]
# A run bears on ageing only if it sets young adults against older ones. We check the groups' ages,
# and take it on trust that the participants are healthy, and walking.

# %% tags=["hide-input", "rule"]
names, unlike = pd.Series(others, dtype=str).str.lower(), ""
sides = study.participants.filter(["affected_side"]).isin(["left", "right"])
if sides.any(axis=None) or names.str.contains("stroke|patient|parkinson|palsy|injur").any():
    unlike = "A group's name or an affected side suggests patients, so more than age may differ."
elif not has_ages:
    one_older = len(names) == 1 and names.str.contains("old|elder|senior").all()
    as_in_paper = set(names) == {"young-old", "old-old"}
    if "young" not in reference.group.lower() or not (one_older or as_in_paper):
        unlike = "The groups' ages are not known. Give them under 'age' in participants.csv."
elif ages[reference.group] > 45 and ages.between(18, 45).any():
    unlike = "The paper's reference is its young adults. Set reference_group to that group."
elif not (18 <= ages[reference.group] <= 45 and (ages[others] >= 55).all()):
    stated = listing(f"{age:.0f} in '{group}'" for group, age in ages.items())
    unlike = f"The mean age is {stated}, so this is no comparison of young and older adults."
elif (ages.diff() < 5).any():
    unlike = "Two older groups are under five years apart, so they differ in something besides age."
why_not = dict.fromkeys(verdicts, unlike)
why_not["three"] = "Some are children." if ages.min() < 18 else ""
if not 10 <= len(prepared.channels) <= 13 or (vaf_threshold, min_gain) != (0.9, 0.05):
    why_not["three"] = "The count depends on the number of muscles and the rule, and these differ."

# %% tags=["hide-input", "rule"]
results = {
    "count": lambda: f"against '{reference.group}': {gaps}",
    "better": lambda: f"the index's lead in SDs, {limits(min(map(tuple, index_leads)), 2)}",
    "index_two": lambda: f"'{reference.group}' minus the rest, {limits(young_lead)}",
    "impaired": lambda: (
        f"{listing(map('{:.0%}'.format, summary.impaired / summary.n))}; "
        f"exact {p_value(shares.exact_p)}"
    ),
    "index": lambda: p_value(p_groups) if np.isfinite(p_groups) else "no test is possible",
    "two_older": lambda: f"'{others[0]}' minus '{others[1]}', {limits(older_gap)}",
    "trend": lambda: f"slope, {limits(trend)}",
    "oldest": lambda: f"'{others[0]}' minus '{reference.group}', {limits(oldest_gap)}",
    "three": lambda: f"{with_three.k} of {with_three.n}, {limits(with_three.proportion_ci(), 2)}",
}
for key, verdict in verdicts.items():
    if key in ratios:
        words = f"confidence limits from {ratios[key].min():.2f} to {ratios[key].max():.1f}"
    claims.judge(key, verdict, words if key in ratios else results[key](), unless=why_not[key])

# %% [markdown]
# We need no recordings to check some of the paper's results. Its percentages give the
# number impaired in each group, and its means and SDs are all that a linear model needs.

# %%
reported = pd.DataFrame(paper["groups"]).T
sizes = reported["n"].to_numpy(int)
recount = analysis.compare_proportions(reported["impaired"], sizes)
# Any values with the paper's means and SDs give the same intervals.
scores = [x.dmc[0] + x.dmc[1] * stats.zscore(range(x.n), ddof=1) for x in reported.itertuples()]
papers_trend, p_trend = regress(np.concatenate(scores), np.repeat([0, 1, 2], sizes))
_, p_by_age = regress(np.concatenate(scores), np.repeat([27, 70, 78], sizes))
papers_counts = [np.repeat(list(x), list(x.values())) for x in reported["by_count"]]

# %% [markdown] tags=["lesson"]
# The paper's central result, χ² = 9.41, needs more care, because a group of five makes that test
# too bold. So we keep the paper's groups and counts, give everyone a random index, and see how
# often the index then seems to add as much.

# %% tags=["lesson"]
from sklearn.linear_model import LogisticRegression

rng, age_group = np.random.default_rng(seed), np.repeat([0, 1, 2], sizes)


def log_likelihood(*columns):
    x = np.column_stack(columns)
    model = LogisticRegression(C=1e6, max_iter=1000).fit(x, age_group)
    return np.log(model.predict_proba(x)[range(36), age_group]).sum()


# %% tags=["lesson"]
count_only = np.concatenate(papers_counts) - 3
with_noise = [log_likelihood(count_only, rng.standard_normal(36)) for _ in range(2000)]
null_chi2 = 2 * (np.array(with_noise) - log_likelihood(count_only))
false_alarms, p_calibrated = np.mean(null_chi2 > 5.99), np.mean(null_chi2 >= 9.41)
print(f"{false_alarms:.1%} pass for p < 0.05, and {p_calibrated:.1%} reach the paper's χ².")

# %% tags=["lesson", "hide-input"]
words = f"{p_calibrated:.1%} of 2,000 simulated studies reach it"
claims.recompute("index", analysis.judge_p(p_calibrated), words)
show.step(p_calibrated=p_calibrated, false_alarms=false_alarms)

# %% tags=["hide-input"]
p_anova = stats.f_oneway(*scores).pvalue
words = (
    f"slope, {limits(papers_trend)}, {p_value(p_trend)}. Against the mean ages it is "
    f"{p_value(p_by_age)}, and a test that ignores the order gives {p_value(p_anova)}"
)
claims.recompute("trend", judge(papers_trend, below=0), words)
claims.recompute("impaired", analysis.judge_p(recount.exact_p), f"exact {p_value(recount.exact_p)}")
papers_gaps = [count_gap(papers_counts[0], x) for x in papers_counts[1:]]
within = [judge(gap, above=-0.5, below=0.5) for gap in papers_gaps]
words = "young-old, {}; old-old, {}".format(*(limits(x, 2) for x in papers_gaps))
claims.recompute("count", analysis.judge_parts(*within), f"against the young: {words}")
older_gap = stats.ttest_ind(scores[2], scores[1]).confidence_interval()
words = f"old-old minus young-old, {limits(older_gap)}"
claims.recompute("two_older", judge(older_gap, above=-5, below=5), words)
most = stats.binomtest(paper["people_by_n_synergies"][3], 36).proportion_ci()
claims.recompute("three", judge(most, above=0.5), f"the share has {limits(most, 2)}")
models = [(paper["binomial"], [18, 18]), (paper["multinomial"], sizes)]
r2 = [analysis.nagelkerke(model["chi2"], n) for model, n in models]
for key, printed, computed, words in (
    ("chi2", paper["impairment"]["chi2"], recount.chi2, f"{recount.chi2:.3f}"),
    ("r2", [model["nagelkerke"] for model, _ in models], r2, "{:.3f} and {:.3f}".format(*r2)),
    ("twelve", paper["impaired_in_text"], n := reported["impaired"].sum(), f"its shares give {n}"),
):
    claims.recompute(key, analysis.judge_arithmetic(printed, computed, 0.001), words)
show.step(papers_exact_p=recount.exact_p, papers_trend_p=p_trend, papers_count_gaps=papers_gaps)
claims.show()

# %% [markdown] tags=["lesson"]
# Both of the paper's findings on the index survive these stricter tests. Its arithmetic holds too,
# but for one slip: the text says that 12 participants were impaired, where its percentages and its
# χ² both need 11.

# %% [markdown] point="A large p-value does not show that the count stays the same" tags=["lesson"]
# The paper's claim about the count is less secure. Its two central p-values are 0.009 for the index
# and 0.067 for the count. One is under 0.05 and one is over, but that shows neither that the count
# stays the same nor that the index is better.
#
# The authors say themselves that the two may carry different information. Their older groups have
# slightly *more* synergies, and more synergies go with a higher index, so allowing for the count
# sharpens the fall with age.

# %% [markdown] tags=["lesson"]
# ## What could this design find?
#
# Suppose that the paper's effects are exactly as large as it reports. How often would a new study
# find them? That chance is the study's **power**. For impairment, we draw indices with the paper's
# means and SDs, score each new cohort against its own young group, and apply the exact test. For
# the count, we draw every group from the same distribution, and ask how often the intervals say
# so.


# %% tags=["lesson"]
def finds_impairment(sizes):
    drawn = [rng.normal(*dmc, n) for dmc, n in zip(reported["dmc"], sizes, strict=True)]
    impaired = [np.sum(x < drawn[0].mean() - drawn[0].std(ddof=1)) for x in drawn]
    return sum(impaired) > 0 and analysis.compare_proportions(impaired, sizes).exact_p < 0.05


def shows_equal_counts(sizes):
    young, *older = (rng.choice(np.concatenate(papers_counts), n) for n in sizes)
    return all(np.abs(count_gap(young, x)).max() < 0.5 for x in older)


# %% [markdown] tags=["lesson"]
# For the other tests a formula will do. When an effect is real, χ² follows a *non-central* χ²
# distribution, whose centre moves out in proportion to the number of participants.


# %% tags=["lesson"]
def power_at(n, p, df):
    """Return the power with n participants, for the effect that gave this p with 36."""
    return stats.ncx2.sf(stats.chi2.isf(0.05, df), df, stats.chi2.isf(p, df) * n / 36)


# %% tags=["lesson"]
cohorts = {n: np.round(sizes * n / 36).astype(int) for n in (36, 54, 72, 90, 108, 126, 144)}
power = pd.DataFrame(index=pd.Index(cohorts, name="Participants, in the proportions 18 : 13 : 5"))
power["index"] = power_at(power.index, p_calibrated, df=2)
power["trend"] = power_at(power.index, p_trend, df=1)
for key, study_succeeds in {"impaired": finds_impairment, "count": shows_equal_counts}.items():
    power[key] = [np.mean([study_succeeds(x) for _ in range(500)]) for x in cohorts.values()]

# %% tags=["lesson", "hide-input"]
effects = {
    "index": ("index, given the count", "the paper's χ², calibrated as above"),
    "trend": ("ordered trend", "the paper's means and SDs"),
    "impaired": ("share impaired", "the paper's means and SDs"),
    "count": ("equal counts", "no true difference, and the paper's spread"),
}
show.figure(
    plot.lines(power.rename(columns=lambda key: effects[key][0]), "Power", level=0.8, mark=36),
    "power",
    "The chance that a study supports each claim, if the claim is true. The band marks the paper's "
    "size, and the dotted line the usual aim of 80%.",
    alt="Four curves of statistical power that rise with the number of participants.",
    point="Even if the paper's claims are true, its sample has under 80% power for each",
)
for key, curve in power.items():
    needed = int(np.ceil(np.interp(0.8, curve.cummax(), curve.index)))
    claims.power(key, effects[key][1], 36, curve[36], needed if curve.max() >= 0.8 else None)
claims.show_power()

# %% [markdown] tags=["lesson"]
# A study of the same size would miss the difference in impairment more often than not, even if it
# is real. Turning a continuous index into a yes or no throws information away. And with five
# participants in one group, no result at all could have shown that the count stays within half a
# synergy. These figures are on the hopeful side, since an effect that reached print is likely to
# have been measured too large.
#
# None of this makes the finding false. It makes it a first report. The same goes for our
# simulation: the effect is there, because we put it there, and whether a test finds it depends on
# the seed.
#
# ## With real data
#
# **The paper's recordings are public, and we have not run them.** They are experiment E3 of Zenodo
# record 3785065, by Santuz and colleagues. Download its `RAW_EMG.RData`, `CYCLE_TIMES.RData` and
# table of participants into `data/downloads/santuz2020`, and then run:
#
# ```bash
# synlib init data/downloads/santuz2020
# ```
#
# Choose the trial and the groups in the tables that this drafts. The first of the next commands
# writes a report, and the second adds its page under this chapter.
#
# ```bash
# synlib run walking_dmc --data data/downloads/santuz2020 -p cycle_event touchdown -p reference_group young
# synlib build
# ```
#
# [The data page](../../book/data.md#the-papers-own-recordings) says what to choose. The real
# walkers that we do have are mostly children. They show what the method does with real signals, and
# cannot bear on ageing.
#
# ## Summary
#
# - The paper compares two measures by asking which of them predicts a participant's age group. Its
#   findings on the index survive stricter tests of its own numbers.
# - A large p-value does not show that there is no effect. That takes a narrow confidence interval.
# - With a group of five, check for separation, prefer exact tests, see whether one participant
#   carries the result, and expect it to vary from one sample to the next.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
show.methods()

# %% [markdown] tags=["lesson"]
# ## Exercises
#
# **1. By hand.** In the paper, 2 of 18, 5 of 13 and 4 of 5 people are impaired. Work out the six
# counts that you would expect if age made no difference. How many are under five? What is χ²?

# %% [markdown] tags=["lesson", "solution"]
# Overall, 11 of 36 are impaired, so each group expects that share. Three of the six counts are
# under five. χ² is the sum of (observed − expected)² / expected.

# %% tags=["lesson", "solution"]
observed = np.array([[2, 5, 4], [16, 8, 1]])
expected = np.outer(observed.sum(axis=1), observed.sum(axis=0)) / 36
print(expected.round(2), f"χ² = {np.sum((observed - expected) ** 2 / expected):.3f}", sep="\n")

# %% [markdown] tags=["lesson"]
# **2. In code.** Write `likelihood_ratio(y, P)`, which returns the χ² of a model against one with
# no predictors. The array `y` is True for the people in the reference group, and `P` holds the
# model's chance of that for each person. With no predictors, everyone's chance is the share of
# people who are in that group. Use natural logarithms. Apply it to `is_young` and `P` from Newton's
# method above, and compare the p-value with the Wald test's.


# %% tags=["lesson", "exercise"]
def likelihood_ratio(y, P):
    # y (True or False) and P (from 0 to 1) are arrays with one entry per participant
    return ...


# %% tags=["lesson", "solution"]
def likelihood_ratio(y, P):
    with_model = np.log(np.where(y, P, 1 - P)).sum()
    without = np.log(np.where(y, y.mean(), 1 - y.mean())).sum()
    return 2 * (with_model - without)


chi2 = likelihood_ratio(is_young, P)
print(f"Likelihood ratio: χ² = {chi2:.2f}, {p_value(stats.chi2.sf(chi2, df=1))}")
print(f"Wald: χ² = {alone.coefficients['wald'][0]:.2f}, {p_value(alone.coefficients['p'][0])}")

# %% [markdown] tags=["lesson", "solution"]
# Both lines test the index alone. The Wald test asks the same question as the likelihood ratio,
# of the same model, and gives a larger p-value. The two draw together as samples grow, but
# in a small study they can fall on opposite sides of 0.05. So say beforehand which one you will
# use.

# %% tags=["lesson", "check"]
check(
    "Four people, of whom three are in the reference group",
    lambda: likelihood_ratio(np.array([True, True, True, False]), np.array([0.9, 0.8, 0.6, 0.3])),
    2.107,
    within=0.01,
    mistakes={
        "that is the gain in the log-likelihood. χ² is twice as much.": 1.053,
        "with no predictors the chance is the group's share, which need not be a half.": 3.153,
        "the sign is reversed. Subtract the model with no predictors.": -2.107,
    },
)

# %% [markdown] tags=["lesson"]
# **3. Open.** In the paper the older groups walked at 1.1 m/s and the young at 1.2 m/s. What else
# might differ with age and lower the index, with no change in neural control? Design a study that
# would rule it out. As a start, test the index against age directly, with no groups or threshold.

# %% tags=["lesson", "solution"]
with_age = stats.spearmanr(people["age"], people["dmc"])
print(f"Spearman's ρ = {with_age.statistic:.2f}, {p_value(with_age.pvalue)}")

# %% [markdown] tags=["lesson", "solution"]
# A correlation shows a trend but not its cause. Weaker signals, from slower walking or more tissue
# under the electrode, sit nearer the noise floor, and [noise lowers the
# index](../methods/dmc.ipynb). A stronger design would record everyone at the same speeds, measure
# each channel's noise at rest, and follow the same people for years to see who declines.

# %% [markdown] tags=["lesson", "quiz"]
# ## Quiz
#
# **The paper finds p = 0.067 for the number of synergies. What follows?**
#
# - The number of synergies does not change with age.
#   - No. A study this small could easily miss a real change.
# - It is unsettled whether the count adds to the index.
#   - Yes. The test allows for the index, and its result is inconclusive.
# - The index, with p = 0.009, is significantly better than the count.
#   - No. That needs a test of the difference between them, not two p-values on either side of 0.05.
#
# **A regression prints an odds ratio of 40 million, with p = 0.99. What has happened?**
#
# - The predictors separate the groups.
#   - Yes. No finite estimate exists. Report that, with the likelihood-ratio test as a rough guide.
# - The predictor multiplies the odds by 40 million.
#   - No. Its effect may be large, but this number only records where the search gave up.
# - The predictor has no effect.
#   - No. The Wald test breaks down here, because the standard error grows faster than b.

# %% [markdown] tags=["lesson", "needs", "needs-reference"]
# ## Rerun it
#
# This chapter needs a study folder with the same muscles in everyone, and a `group` column in
# `participants.csv`; the verdicts on ageing also need `age`. Strides come from events, or one to
# a file. It takes any number of groups and strides, and says what it had to leave out.
#
# ```bash
# synlib run walking_dmc --data my_study -p reference_group young
# ```
#
# [Your own data](../../book/your-data.md) describes the files.

# %% [markdown] tags=["lesson", "readings"]
# ## Further reading
#
# - @collimore2021: The paper itself. Set each p-value of its Results beside the sentence of the
#   Discussion that rests on it, and note what the authors concede about their threshold of 90.
# - @monaco2010: An earlier study, which found no significant effect of age on the weights or timing
#   of walking synergies. With seven participants in each group, ask how large an effect it could
#   have missed.
# - @burke2024: A later test of the index, in 31 participants. It told older from younger adults
#   when they stepped up forwards, but not when they walked.
# - @lakens2017: A primer on showing that an effect is too small to matter. Read it for how to
#   choose a margin, like our half a synergy, before you see the data.
