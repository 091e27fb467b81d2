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
# @collimore2021 asked which measure of muscle coordination tells older walkers from younger ones:
# the number of synergies, or the dynamic motor control (DMC) index. This is their whole analysis,
# step by step, with their claims set beside what this run finds.

# %% [markdown] tags=["lesson"]
# A marker that changed before walking itself declined would let treatment start early. The authors
# reanalysed a minute of treadmill walking from each of 36 healthy adults: 18 young (27 ± 3 years),
# 13 "young-old" (70 ± 3) and 5 "old-old" (78 ± 2). They report that the index differs between these
# groups and that the number of synergies does not.
#
# Those recordings are not among this book's data, so we simulate a cohort of the same size, ages
# and muscles. We plant an effect of our own choosing: bursts last 10% longer in the young-old and
# 20% longer in the old-old, and everyone keeps four commands. **A simulation cannot confirm the
# paper**, even where its numbers happen to look alike. It shows what the method does when the truth
# is known.
#
# By the end you can:
#
# - carry out a published synergy study from raw EMG to its last test;
# - read a logistic regression: odds ratios, Wald and likelihood-ratio tests, and Nagelkerke's R²;
# - judge how much weight a group of five can bear.
#
# **You need** [the chapter on the index](../methods/dmc.ipynb), and to know what a p-value is.
# **Time:** 50 minutes, and 30 more for the exercises.

# %% tags=["parameters"]
data: str | None = None  # a study folder or data set; None simulates the paper's design
rate_hz: float | None = None  # the sampling rate of a file that gives none
reference_group: str | None = None  # the group that reads 100; needed if there are several
condition: str | None = None  # one condition, several with commas between, or "all"
cycle_event: str | None = None  # the label that starts a stride; needed if there are several
highpass_hz: float = 40  # cut-off before rectification
notch_hz: float | None = None  # the mains frequency, 50 or 60, if there is hum to remove
lowpass_hz: float = 4  # cut-off that smooths the envelope
n_strides: int = 30  # the most clean strides to use of each person
pick: str = "last"  # which to use if there are more: "last" or "random"
scaling: str = "max"  # "max", "variance" or "none"
outlier_factor: float | None = 5  # how far a stride may stray from the rest; None keeps them all
vaf_threshold: float = 0.9  # synergies are added until the uncentred VAF reaches this...
min_gain: float = 0.05  # ...or until one more would add no more than this
impaired_below: float = 90  # an index under this is counted as impaired
n_restarts: int = 10  # random starts at each rank
seed: int = 0  # for the simulation and the random starts

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from scipy import stats

import synlib
from synlib import analysis, datasets, plot
from synlib.publish import show
from synlib.publish.exercise import check
from synlib.publish.show import count, listing, p_value

paper = datasets.reported("collimore2021")

# %% [markdown]
# ## Strides and envelopes
#
# The paper's recipe is a high-pass at 40 Hz, rectification, a low-pass at 4 Hz and resampling to
# 1000 Hz; then the last 30 clean strides, each at 101 points. Two choices have to be ours. The
# authors rejected strides by eye, where we use stated rules. And they do not say how they scaled
# the muscles, so by default we divide each by its maximum over the person's strides.

# %%
if data is None:
    widths = {"young": 1.0, "young-old": 1.1, "old-old": 1.2}
    design = [datasets.Group(g, x["n"], x["age"], widths[g]) for g, x in paper["groups"].items()]
    study = datasets.simulate_cohort(design, n_strides=34, seed=seed)
    reference_group = reference_group or "young"
else:
    study = datasets.load(data, rate_hz)

# %%
recipe = analysis.Recipe.from_parameters(
    globals(),
    resample_hz=1000,  # the paper resamples its envelopes to 1000 Hz
    n_cycles=n_strides,  # n_strides sets it
)
prepared = analysis.prepare(study, recipe)
show.data(prepared)

# %% [markdown]
# ## Two measures of complexity
#
# The first measure is the **number of synergies**, or *count* for short. In the paper, synergies
# are added until the uncentred variance accounted for (VAF) reaches 0.90, or until one more would
# add no more than 0.05. The second is [the **DMC index**](../methods/dmc.ipynb): the VAF of a
# single synergy, VAF₁, rescaled so that the reference group has a mean of 100 and a standard
# deviation (SD) of 10. A lower index means more co-activation.

# %%
reference = analysis.Reference.of(prepared, reference_group)
rule = {"vaf_threshold": vaf_threshold, "min_gain": min_gain, "impaired_below": impaired_below}
everyone = analysis.score_people(prepared, reference, **rule, n_restarts=n_restarts, seed=seed)
people = everyone[everyone["group"] != "ungrouped"].reset_index(drop=True)
groups = people.groupby("group", sort=False)

# %% tags=["hide-input"]
if ungrouped := listing(everyone.loc[everyone["group"] == "ungrouped", "participant"]):
    show.left_out(f"{ungrouped}, from all but the table of participants", "they have no group.")
mean_strides = {
    g: [prepared.cycles[p].data.mean(axis=0) for p in rows["participant"]] for g, rows in groups
}
show.figure(
    plot.mean_curves(mean_strides, prepared.channels, "Scaled envelope"),
    "envelopes",
    "Each group's mean stride, muscle by muscle.",
    alt="A panel for each muscle, with one mean envelope for each group.",
)

# %% tags=["hide-input"]
ranks = range(1, min(len(prepared.channels), max(4, people["n_synergies"].max())) + 1)
curves = analysis.map_tasks(
    lambda cycles: synlib.sweep_ranks(cycles, ranks, n_restarts=n_restarts, seed=seed).vaf(),
    {name: prepared.cycles[name] for name in people["participant"]},
    "Fitting",
)
curves = (
    pd.concat(curves, names=["participant"]).reset_index().merge(people[["participant", "group"]])
)
show.figure(
    plot.group_curves(curves, "rank", "Number of synergies", {"vaf": "VAF"}, level=vaf_threshold),
    "vaf",
    "After the paper's Figure 1B. Thin lines are people, markers are group means ± SD, "
    "and the dotted line is the threshold.",
    alt="Curves of VAF against the number of synergies, one for each person and group.",
)
show.table(curves[["participant", "group", "rank", "vaf"]], "vaf", None)

# %% [markdown] tags=["lesson"]
# People lie furthest apart at one synergy, and draw together as more are added. That is the case
# for the index in a picture: it reads the curve where people differ most. The count reads it at the
# dotted line, where a hair's breadth decides. Everyone here has four commands, yet many get three.

# %% tags=["hide-input"]
ages = None
if "age" in people and groups["age"].count().all():
    ages = {g: f"mean age {rows['age'].mean():.0f}" for g, rows in groups}
show.figure(
    plot.groups(people, "n_synergies", "Number of synergies", notes=ages),
    "n_synergies",
    "After the paper's Figure 1C. A point is a person; black marks the mean ± standard error.",
    alt="The number of synergies of each person, in a column for each group.",
)
notes = {g: f"{rows['impaired'].mean():.0%} under {impaired_below:g}" for g, rows in groups}
show.figure(
    plot.groups(people, "dmc", "DMC index", threshold=impaired_below, notes=notes),
    "dmc",
    f"After the paper's Figure 1D. The reference group is '{reference.group}', and the dotted "
    "line is the threshold for impairment.",
    alt="The index of each person, in a column for each group, with the threshold as a line.",
)

# %% tags=["hide-input"]
summary = groups.agg(
    n=("dmc", "size"),
    synergies=("n_synergies", "mean"),
    synergies_sd=("n_synergies", "std"),
    dmc=("dmc", "mean"),
    dmc_sd=("dmc", "std"),
    impaired=("impaired", "sum"),
)
digits = {"dmc": ".1f", "dmc_sd": ".1f", "synergies": ".2f", "synergies_sd": ".2f", "age": "g"}
heads = {"n": "people", "n_cycles": "strides", "vaf1": "VAF₁", "dmc_sd": "SD", "synergies_sd": "SD"}
shown = {"formats": digits, "headings": heads}
show.table(everyone, "participants", "After the paper's Table 1: each person.", **shown)
show.table(summary, "groups", "Each group's means and SDs, and the number impaired.", **shown)

# %% tags=["hide-input"]
show.finding(
    f"With '{reference.group}' as the reference, the mean DMC index is "
    + listing(f"{x.dmc:.1f} in '{x.Index}' (n = {x.n})" for x in summary.itertuples())
    + f". The mean number of synergies is {listing(summary['synergies'].map('{:.2f}'.format))}.",
    n_participants=len(people),
    reference_group=reference.group,
    mean_dmc=summary["dmc"],
    mean_n_synergies=summary["synergies"],
)
if (n_short := (people["n_cycles"] < n_strides).sum()) > 0:
    show.finding(
        f"{n_short} of {len(people)} people had fewer than {n_strides} clean strides, and all they "
        f"had were used: {people['n_cycles'].median():g} at the median, and "
        f"{people['n_cycles'].min()} at the least. Their measures are the less certain for it."
    )

# %% [markdown]
# ## Two groups: binomial regression
#
# Does the index tell the reference group from everyone else, once the number of synergies is
# allowed for? If $P$ is the chance that a person is in the reference group, their **odds** are
# $P / (1 - P)$. Logistic regression makes the logarithm of the odds a straight-line function:
#
# $$
# \log \frac{P}{1 - P} = b_0 + b_1 \cdot \text{synergies} + b_2 \cdot \text{DMC} .
# $$
#
# A predictor's **odds ratio** $e^{b}$ is the factor by which one more unit of it multiplies the
# odds; 1 means no effect. The coefficients are those with the highest **likelihood**, which is the
# probability that the model gives to the groups that people are really in.
#
# The **Wald test** compares a coefficient with its standard error (SE). The **likelihood-ratio
# test** fits the model with and without a predictor, and is the safer one in a small sample. Its χ²
# is twice the gain in the logarithm of the likelihood, and its degrees of freedom (df) are the
# number of coefficients added. **Nagelkerke's R²** puts the whole model's gain on a scale from 0 to
# 1.
#
# Small groups bring a danger called **separation**. If some straight cut through the predictors
# places people in or out of a group without a single error, the likelihood keeps rising as the
# coefficients grow. Software then prints enormous odds ratios that mean nothing. We check every
# model for it.
#
# As in the paper, each predictor has its mean subtracted, and we fit two models, called *blocks*.
# Block 1 is the equation above. Block 2 adds the **interaction**, the product of the two
# predictors, which lets the effect of one depend on the other.

# %%
main = people[["n_synergies", "dmc"]] - people[["n_synergies", "dmc"]].mean()
blocks = {1: main, 2: main.assign(interaction=main["n_synergies"] * main["dmc"])}
outcome = np.where(people["group"] == reference.group, "reference", "others")
binomial = {}
if len(groups) > 1:
    binomial = {n: analysis.fit_logistic(outcome, x, baseline="others") for n, x in blocks.items()}


# %% tags=["hide-input"]
def test(chi2, df, p):
    return f"χ²({df}) = {chi2:.2f}, {p_value(p)}"


def term(model, predictor):
    """Describe one predictor's likelihood-ratio test, if it has one."""
    if predictor in model.left_out:
        return None
    words = test(**model.tests.set_index("predictor").to_dict("index")[predictor])
    return words + " (only rough, as the model is separated)" * model.separated


def wald(odds_ratio, p, **_):
    return f"odds ratio {odds_ratio:.2f}, Wald {p_value(p)}"


# %% tags=["hide-input"]
def show_tables(models, name, caption):
    """Show both blocks of a regression."""
    tests = pd.concat({n: m.tests for n, m in models.items()}, names=["block"]).droplevel(1)
    terms = {n: m.coefficients for n, m in models.items() if not m.separated}
    terms = pd.concat(terms or {1: models[1].coefficients}, names=["block"]).droplevel(1)
    terms = terms.drop(columns="outcome") if name == "binomial" else terms
    heads = {"outcome": "group", "se": "SE", "wald": "Wald χ²", "odds_ratio": "odds ratio"}
    formats = dict.fromkeys(["wald", "odds_ratio", "low", "high"], ".2f")
    caption += " The p-value is the Wald test's; low and high are the odds ratio's 95% limits."
    shown = {"labels": {"predictor": {"dmc": "DMC index", "n_synergies": "synergies"}}}
    shown |= {"formats": formats | {"chi2": ".2f"}, "headings": heads | {"chi2": "χ²"}}
    show.table(terms, name, caption if len(terms) else None, **shown)
    words = "Likelihood-ratio tests: the loss of fit when each predictor is dropped from its block."
    show.table(tests, f"{name}_tests", words, **shown)
    if separated := [f"block {n}" for n, m in models.items() if m.separated]:
        show.left_out(
            f"Odds ratios and Wald tests in {listing(separated)} of the {name} model",
            "the predictors rule some people in or out of a group without error (separation), so "
            "no finite estimate exists. The likelihood-ratio tests remain, as rough guides.",
        )


# %% tags=["hide-input"]
def report(model, outcome, name, who):
    """Say what the index does alone, and what each measure adds to the other."""
    alone = analysis.fit_logistic(outcome, main[["dmc"]], baseline=next(iter(outcome)))
    p, evidence = alone.p, term(alone, "dmc")
    if alone.separated:  # a few people can be separated by chance, and then χ² is far too bold
        index = main["dmc"].to_numpy()
        p = analysis.permutation_test(
            lambda y: analysis.f_ratios(index, y), outcome, n_permutations=999, seed=seed
        ).p
        evidence += f"; by permutation of the F ratio, {p_value(p)}"
    verdict = "tells" if p < 0.05 else "does not clearly tell"
    words = f"Taken alone, the index {verdict} {who}: {evidence}."
    if p < 0.05 and name == "binomial":
        higher = main["dmc"][outcome == "reference"].mean() > 0
        way = "higher, as in" if higher else "lower, unlike in"
        words += f" The reference scores {way} the paper."
    if not model.left_out:
        words += (
            " The paper's model asks what each measure adds to the other. The index, given the "
            f"number of synergies: {term(model, 'dmc')}. That number, given the index: "
            f"{term(model, 'n_synergies')}. Both together: {test(model.chi2, model.df, model.p)}, "
            f"Nagelkerke R² = {model.nagelkerke:.2f}."
        )
    whole = {key: getattr(model, key) for key in ("chi2", "df", "p", "nagelkerke")}
    show.finding(words, **{f"{name}_index_alone_p": alone.p, name: whole})


# %% tags=["hide-input"]
if binomial:
    caption = f"After the paper's Table 2: the odds of being in '{reference.group}'."
    show_tables(binomial, "binomial", caption)
    for predictor, reason in binomial[2].left_out.items():
        if predictor != "interaction":
            show.left_out(f"The predictor {predictor} and its interaction", f"{reason}.")
        elif not binomial[1].left_out:
            show.left_out("The predictor interaction", f"{reason}.")
    report(binomial[1], outcome, "binomial", f"'{reference.group}' from the rest")
else:
    show.left_out("Every comparison of groups", "there is only one group.")

# %% tags=["lesson", "hide-input"]
show.text(
    "In this cohort the two measures overlap: they correlate at r = "
    f"{main['n_synergies'].corr(main['dmc']):.2f}. Correlated predictors share the credit, so a "
    "real effect can leave both of them short of significance."
)

# %% [markdown] tags=["lesson"]
# Newton's method finds the coefficients in a few lines. Each round predicts everyone's $P$, and
# corrects the coefficients in proportion to the errors that remain. Here it is for the index alone.

# %% tags=["lesson"]
predictors, is_young = np.column_stack([np.ones(len(people)), main["dmc"]]), outcome == "reference"
b = np.zeros(2)
for _ in range(10):
    P = 1 / (1 + np.exp(-predictors @ b))
    b += np.linalg.solve((predictors.T * P * (1 - P)) @ predictors, predictors.T @ (is_young - P))

# %% tags=["lesson"]
alone = analysis.fit_logistic(outcome, main[["dmc"]], baseline="others")
print(f"Odds ratio by hand {np.exp(b[1]):.4f}; synlib {alone.coefficients['odds_ratio'][0]:.4f}")

# %% [markdown] tags=["lesson"]
# An odds ratio for one index point always looks small. Raise it to the tenth power to get the
# effect of one SD of the reference: the paper's 1.089 becomes 2.3.

# %% [markdown]
# ## All groups: multinomial regression
#
# With more than two groups, the same equation is fitted for each group against one of them, the
# baseline. The paper takes the oldest. The choice changes the odds ratios, but not the
# likelihood-ratio tests.

# %%
oldest = groups["age"].mean().idxmax() if ages else reference.group
multinomial = {}
if len(groups) > 2:
    multinomial = {n: analysis.fit_logistic(people["group"], x, oldest) for n, x in blocks.items()}

# %% tags=["hide-input"]
if multinomial:
    why = "the oldest" if ages else "the reference, since some group has no ages"
    caption = (
        f"After the paper's Table 3: the odds of each group against '{oldest}', which is {why}."
    )
    show_tables(multinomial, "multinomial", caption)
    report(multinomial[1], people["group"], "multinomial", "the groups apart")
elif binomial:
    show.left_out("The multinomial model", "with two groups it is the binomial one.")

# %% [markdown]
# ## Who counts as impaired?
#
# The paper calls an index under 90 impaired, and compares the groups' shares with Pearson's χ²
# test. That test is an approximation, which wants at least five people expected in each cell. So we
# add **Fisher's exact test**, which goes through every way of sharing the impaired people among the
# groups.
#
# Bear in mind that the reference group is scored against itself. If its scores are normally
# distributed, about 16% of it falls more than one SD below its own mean, however healthy it is.

# %%
shares = None
if len(groups) > 1 and 0 < people["impaired"].sum() < len(people):
    shares = analysis.compare_proportions(summary["impaired"], summary["n"], seed=seed)

# %% tags=["hide-input"]
counts = listing(f"{x.impaired} of {x.n} in '{x.Index}'" for x in summary.itertuples())
if shares:
    show.finding(
        f"Counted as impaired (under {impaired_below:g}): {counts}. These shares "
        f"{'differ' if shares.exact_p < 0.05 else 'do not clearly differ'}: exact "
        f"{p_value(shares.exact_p)}; {test(shares.chi2, shares.df, shares.p)}, with "
        f"{shares.n_sparse} of {2 * len(groups)} expected counts under five.",
        impairment=shares._asdict(),
    )
else:
    show.finding(f"Counted as impaired (under {impaired_below:g}): {counts}.")
    if len(groups) > 1:
        show.left_out("The test of impairment", "everyone is on the same side of the threshold.")

# %% [markdown]
# ## The paper's claims
#
# Some of the paper's figures can be recomputed from others that it gives, with no data at all. The
# rest can only be set beside this run. Agreement is not a reproduction, and disagreement is not a
# refutation, unless the people and the task are like the paper's: healthy adults aged about 27, 70
# and 78, on a treadmill, with eleven leg muscles.

# %%
theirs = pd.DataFrame(paper["groups"]).T
recount = analysis.compare_proportions(theirs["impaired"], theirs["n"])
r2_two = analysis.nagelkerke(paper["binomial"]["chi2"], [18, 18])
r2_three = analysis.nagelkerke(paper["multinomial"]["chi2"], theirs["n"].astype(int))

# %% tags=["hide-input"]
# A one-way analysis of variance needs only each group's size, mean and SD.
their_n, (their_means, their_sds) = theirs["n"].to_numpy(int), np.transpose(list(theirs["dmc"]))
dfs = len(their_n) - 1, their_n.sum() - len(their_n)
spread_of_means = their_n @ (their_means - np.average(their_means, weights=their_n)) ** 2 / dfs[0]
their_f = spread_of_means / ((their_n - 1) @ their_sds**2 / dfs[1])
their_p = stats.f.sf(their_f, *dfs)


# %% tags=["hide-input"]
def found(p, evidence):
    return show.verdict(p < 0.05, evidence, otherwise="Not shown")


def by_count(tally):
    return listing(f"{count(n, 'person', 'people')} with {k}" for k, n in tally.items())


# %% tags=["hide-input"]
def judge(model, predictor, group=None, *, claimed):
    """Judge the claim that a predictor has an effect, or none. `group` asks for its odds ratio."""
    if not model or predictor in model.left_out:
        return None
    if model.separated:
        return f"Undecided: {term(model, predictor)}"
    row, evidence = model.tests.set_index("predictor").loc[predictor], term(model, predictor)
    if group:
        row = model.coefficients.set_index(["outcome", "predictor"]).loc[group, predictor]
        evidence = wald(row["odds_ratio"], row["p"])
    if not claimed:
        unclear = f"Held, in that no effect is clear: {evidence}"
        return show.verdict(False, evidence) if row["p"] < 0.05 else unclear
    if group and row["p"] < 0.05 and row["odds_ratio"] < 1:
        return f"Reversed: {evidence}"
    return found(row["p"], evidence)


def against_oldest(group, *, claimed):
    """Judge one group's odds ratio for the index in the multinomial model, if it has one."""
    if multinomial and reference.group != oldest and not multinomial[1].separated:
        verdict = judge(multinomial[1], "dmc", group, claimed=claimed)
        return f"{verdict} for '{group}' against '{oldest}'"
    return None


# %% tags=["hide-input"]
two, three, told = paper["binomial"], paper["multinomial"], paper["impairment"]
tally, means_by_age = people["n_synergies"].value_counts().sort_index(), None
if ages and len(groups) > 1:
    in_order = summary["dmc"][groups["age"].mean().sort_values().index]
    means = listing(f"{mean:.1f} ({g})" for g, mean in in_order.items())
    means_by_age = show.verdict(in_order.is_monotonic_decreasing, f"{means}, with no test")
tested = [
    (
        "Most people walk with three synergies",
        by_count(paper["people_by_n_synergies"]),
        show.verdict(tally.get(3, 0) > len(people) / 2, by_count(tally)),
    ),
    (
        "The mean DMC index falls from each age group to the next",
        listing(f"{mean:.1f} ({g})" for g, (mean, _) in theirs["dmc"].items()),
        means_by_age,
    ),
]

# %% tags=["hide-input"]
with_count, with_index = "Allowing for the number of synergies", "Allowing for the DMC index"
tested += [
    (
        f"{with_count}, the DMC index is higher in the reference group than in the rest",
        wald(**two["dmc"]),
        judge(binomial.get(1), "dmc", "reference", claimed=True),
    ),
    (
        f"{with_index}, the number of synergies does not tell the reference group from the rest",
        wald(**two["n_synergies"]),
        judge(binomial.get(1), "n_synergies", "reference", claimed=False),
    ),
    (
        "The DMC index and the number of synergies do not interact in predicting the group",
        p_value(two["interaction"]["p"]),
        judge(binomial.get(2), "interaction", claimed=False),
    ),
    (
        f"{with_count}, the DMC index tells the age groups apart",
        test(df=2, **three["dmc"]),
        judge(multinomial.get(1), "dmc", claimed=True),
    ),
    (
        f"{with_index}, the number of synergies does not tell the age groups apart",
        test(df=2, **three["n_synergies"]),
        judge(multinomial.get(1), "n_synergies", claimed=False),
    ),
]

# %% tags=["hide-input"]
middle = [g for g in summary.index if g not in (reference.group, oldest)]
if ages:
    middle.sort(key=groups["age"].mean().get)
tested += [
    (
        f"{with_count}, the DMC index is higher in the reference group than in the oldest",
        wald(**three["young"]),
        ages and against_oldest(reference.group, claimed=True),
    ),
    (
        f"{with_count}, the DMC index does not tell the two older groups apart",
        wald(**three["young-old"]),
        ages and middle and against_oldest(middle[-1], claimed=False),
    ),
    (
        "The share of people whose DMC index counts as impaired differs by age group",
        test(**told),
        shares and found(shares.exact_p, f"{test(*shares[:3])}; exact {p_value(shares.exact_p)}"),
    ),
    ("The DMC index may warn of a later decline in walking", "proposed", None),
]


# %% tags=["hide-input"]
def agrees(printed, ours):
    return f"{printed:.3f}", show.verdict(abs(printed - ours) < 0.001, f"{ours:.3f}")


in_text, in_groups = paper["impaired_in_text"], theirs["impaired"].sum()
recomputed = [
    ("The paper's shares of impaired people give its χ²", *agrees(told["chi2"], recount.chi2)),
    (
        "Our check: the paper's shares of impaired people also differ by an exact test",
        "not tested",
        found(recount.exact_p, p_value(recount.exact_p)),
    ),
    (
        "Twelve of the paper's 36 people have an impaired DMC index",
        str(in_text),
        show.verdict(in_text == in_groups, f"its percentages give {in_groups}"),
    ),
    ("The two-group model's χ² gives its Nagelkerke R²", *agrees(two["nagelkerke"], r2_two)),
    ("The three-group model's χ² gives its Nagelkerke R²", *agrees(three["nagelkerke"], r2_three)),
    (
        "Our check: taken alone, the mean DMC index differs between the paper's three age groups",
        "not tested",
        found(their_p, f"F{tuple(map(int, dfs))} = {their_f:.2f}, {p_value(their_p)}"),
    ),
]
caption = (
    "The claims of Collimore et al. beside this run. 'Not shown' means that p is 0.05 or more, "
    "which does not show a claim to be false."
)
show.claims(tested, recomputed, caption, simulated=study.simulated)

# %% [markdown] tags=["lesson"]
# The paper's arithmetic holds, and its result on impairment survives the exact test. One count
# looks like a slip: the text says that 12 people were impaired, but its percentages and its χ² both
# need 11.
#
# Notice also what the paper's two central p-values are: 0.009 for the index, and 0.067 for the
# number of synergies. One is under 0.05 and one is over, but that is no test of whether the first
# measure is better than the second.
#
# The 0.009 is also the index's effect *given the count*. Taken alone, the paper's three means do
# not clearly differ by an analysis of variance, though that test ignores the order of the groups.
# The two results can both be right. In the paper, the older groups have slightly *more* synergies,
# and more synergies go with a higher index. Allowing for the count therefore sharpens the fall with
# age.
#
# ## How much can five people bear?
#
# Move one of the five oldest people from impaired to unimpaired, and repeat both tests.

# %% tags=["lesson"]
for n_impaired in (4, 3):
    result = analysis.compare_proportions([2, 5, n_impaired], [18, 13, 5])
    print(f"{n_impaired} of 5: χ² {p_value(result.p)}, exact {p_value(result.exact_p)}")

# %% [markdown] tags=["lesson"]
# One person carries the result from well under 0.05 to about that line. Turning a continuous index
# into a yes or no throws information away, and makes a test hang on whoever stands near the
# threshold.
#
# Now suppose that the paper's group means and SDs are exactly right. How often would a new study
# find that impairment differs by age? That chance is the study's **power**. We draw indices from
# normal distributions with those means and SDs, score each new cohort against its own young group,
# and apply the exact test.


# %% tags=["lesson"]
def finds_it(sizes, rng):
    drawn = [rng.normal(*dmc, n) for dmc, n in zip(theirs["dmc"], sizes, strict=True)]
    impaired = [np.sum(x < drawn[0].mean() - drawn[0].std(ddof=1)) for x in drawn]
    return sum(impaired) > 0 and analysis.compare_proportions(impaired, sizes).exact_p < 0.05


rng = np.random.default_rng(seed)
cohorts = [(18 * times, 13 * times, 5 * times) for times in (1, 2, 3, 4, 6)]
power = {sum(sizes): np.mean([finds_it(sizes, rng) for _ in range(400)]) for sizes in cohorts}

# %% tags=["lesson", "hide-input"]
curve = pd.Series(power).rename_axis("People, in the paper's proportions of 18 : 13 : 5")
show.figure(
    plot.lines(curve.to_frame(), "Share of studies with p < 0.05", level=0.8, mark=36),
    "power",
    "The chance of finding that impairment differs by age, if the paper's means and SDs are true; "
    "400 simulated studies a point. The band marks the paper's size, and the line the usual aim.",
    alt="A curve of statistical power that rises with the number of people.",
)
enough = next((f"{n}" for n, share in power.items() if share >= 0.8), f"over {max(power)}")
show.text(
    f"A study of the same size would find the effect {power[36]:.0%} of the time. Of the sizes "
    f"tried, it takes {enough} people to reach 80%."
)

# %% [markdown] tags=["lesson"]
# This does not make the finding false. It makes it a first report, which a study of the same size
# could easily fail to repeat even if it is true. The same goes for our simulation: the effect is
# there, because we planted it, and whether a test finds it depends on the seed.
#
# ## Summary
#
# - The paper compares two measures by asking which of them predicts a person's age group.
# - The index is continuous and needs no rule for the rank. The count takes very few values, and
#   need not equal the true number of commands.
# - With a group of five, check for separation, prefer likelihood-ratio and exact tests, and expect
#   the result to vary from one sample to the next.

# %% [markdown]
# ## Methods, as run

# %% tags=["hide-input"]
steps = [
    f"{prepared.methods} Following Collimore et al. (2021), the number of synergies was the lowest "
    f"with an uncentred VAF of {vaf_threshold:g}, or to which one more added at most {min_gain:g} "
    "(non-negative matrix factorisation by hierarchical alternating least squares, the best of "
    f"{count(n_restarts, 'random start')}, seed {seed}). The DMC index was 100 + 10 (reference "
    f"mean − VAF₁) / reference sample SD, with '{reference.group}' (n = {len(reference.vaf1)}) as "
    f"the reference; an index under {impaired_below:g} was counted as impaired."
]
if binomial:
    steps.append(
        "Membership of the reference group was modelled by binomial logistic regression on the "
        "centred measures, with their product in a second block, and on the index alone. "
        "Predictors that were constant or redundant were left out, and no odds ratios are given "
        "for a separated model."
    )
if multinomial:
    steps.append(f"A multinomial model compared each group with '{oldest}'.")
if shares:
    steps.append("The shares impaired were compared by Pearson's χ² and Fisher's exact test.")
show.methods(" ".join(steps))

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
    # y (True or False) and P (from 0 to 1) are arrays with one entry a person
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
# The first line is the test of the index alone that we saw above. The Wald test asks the same
# question of the same model, and gives a larger p-value. The two draw together as samples grow, but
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
trend = stats.spearmanr(people["age"], people["dmc"])
print(f"Spearman's ρ = {trend.statistic:.2f}, {p_value(trend.pvalue)}")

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
# `participants.csv`; `age` tells it which group is the oldest. Strides come from events, or one to
# a file. It takes any number of groups and strides, and says what it had to leave out.
#
# ```bash
# synlib run walking_dmc --data my_study -p reference_group young
# ```
#
# [Your own data](../../book/your-data.md) describes the files.
