"""The cohort chapter's sentences for a methods section, on the steps that applied."""

import pandas as pd

from synlib.analysis import Cohort
from synlib.analysis.cohort.testing import permutable
from synlib.core.words import count, listing
from synlib.publish.cohort import phrases
from synlib.publish.cohort.describing import joined, reference
from synlib.publish.cohort.testing import is_mixed

CORRELATIONS = (
    "Scores were related to the measures by Spearman's correlation within each group, with Holm's "
    "correction; p came from permutations where there were fewer than ten participants."
)
STABILITY = (
    "A participant's fits were compared by the mean cosine similarity of their matched weights, "
    "beside that of the odd and even cycles of each fit, and by the VAF of the second's data under "
    "the first's weights. At each fit's own number of synergies, one counted as merged or split if "
    "non-negative least squares gave two or more coefficients of at least 0.2, with a cosine "
    "similarity of at least 0.9 and 0.05 above that of the closest single synergy."
)
_TESTS = {
    "Welch t": "Groups were compared by Welch's t-test, with Hedges' g.",
    "paired t": "Repeated measurements were compared by the paired t-test, with Cohen's dz, in the "
    "participants who had both.",
}


def fitting(cohort: Cohort, threshold: float, was_set: bool, n_restarts: int) -> str:
    """Say how the synergies were extracted and counted."""
    each = listing(["participant", *cohort._design.repeated])
    rule = "as set beforehand" if was_set else "the median of the reference's counts, rounded up"
    index = ""
    if cohort.fits["dmc"].notna().any():
        apart = ", and was not compared between conditions" if len(cohort._references) > 1 else ""
        index = f"The DMC index was 100 + 10 × (reference mean − VAF₁) / reference SD{apart}."
    return joined(
        f"Synergies were extracted separately for each {each} by non-negative matrix factorisation "
        "(hierarchical alternating least squares; the best of "
        f"{count(n_restarts, 'random start')}, "
        f"seed {cohort._seed}). The number of synergies was the lowest whose uncentred VAF reached "
        f"{threshold:g}. The reference was {reference(cohort)}.",
        index,
        "All further measures came from fits of "
        f"{count(len(cohort.names), 'synergy', 'synergies')} ({rule}).",
    )


def matching(cohort: Cohort) -> str:
    """Say how the synergies were matched and described."""
    cyclic, timing = cohort._prepared.cyclic, "the time of its peak"
    if cyclic is not None:
        timing = (
            f"its {'circular' if cyclic else 'linear'} centre, its width at half "
            f"maximum and {timing}"
        )
    noun, said = cohort.cycles[0].noun, []
    if len(cohort.fits) > 1:
        said.append(
            "Weights had unit length, and were matched one to one by cosine similarity to the "
            "reference's mean weights, from which the participant's own were left out."
        )
    if set(cohort._clocks) != {None}:
        said.append(f"Each activation was averaged over the {noun}s, and described by {timing}.")
    if len(set(cohort._clocks)) > 1:
        said.append(f"Times were not compared where the {noun}s were out of step.")
    return joined(*said)


def tests(cohort: Cohort, table: pd.DataFrame, planned: bool) -> str:
    """Say which tests were made, and how they were corrected."""
    made = table[table["p"].notna()]
    ranks = [name for name in made["test"].unique() if name not in _TESTS]
    said = ["The participant was the unit of every test, and all tests were two-sided."]
    said += [words for name, words in _TESTS.items() if (made["test"] == name).any()]
    if (made["contrast"] == "change").any():
        said.append("The groups' changes were compared in the same way as the groups.")
    if ranks:
        said.append(
            f"Numbers of synergies were compared by the {listing(ranks)} "
            f"{'tests' if ranks[1:] else 'test'}, with p from permutations and the rank-biserial "
            "correlation r."
        )
    if cohort._prepared.cyclic:
        said.append("Differences in centre and peak were taken the shorter way round the cycle.")
    if n := table["p_holm"].count():
        which = " of the primary measures" if planned else ""
        said.append(f"Holm's correction was applied over the {count(n, 'test')}{which}.")
    if planned:
        said.append("Tests of other measures than the primary ones are exploratory.")
    return joined(*said, "Values are mean ± SD, and confidence intervals are not adjusted.")


def permutations(cohort: Cohort, n: int) -> str:
    """Say how the curves and weights were tested."""
    what, over = "Muscle weights", "muscles"
    if permutable(cohort, curves=True):
        what, over = "Activation curves and muscle weights", "all points or muscles"
    return (
        f"{what} were tested by {n} permutations of the participants (or all, where there were "
        f"fewer), against the largest |t| over all synergies and {over}. Adjusted p-values also "
        "control the false discovery rate over the comparisons (Benjamini–Hochberg)."
    )


def model(cohort: Cohort, table: pd.DataFrame, covariates: list[str]) -> str:
    """Say what the model held."""
    design = cohort._design
    names = [
        phrases.noun(cohort, name) for name in table.loc[table["p"].notna(), "measure"].unique()
    ]
    roles = set(table["role"])
    factors = [name for name in ("group", *design.repeated[:1]) if name in roles]
    interaction = ["their interaction"] if "interaction" in roles else []
    terms = listing([*factors, *interaction, *covariates])
    if not is_mixed(table):
        return (
            f"We regressed {listing(names)} on {terms} by ordinary least squares, with "
            "Holm's correction over the terms other than covariates."
        )
    apart = f", separately for each {listing(design.repeated[1:])}" if design.repeated[1:] else ""
    return (
        f"We modelled {listing(names)} by {terms}, with a random intercept for each participant"
        f"{apart} (statsmodels; restricted maximum likelihood, t-tests with between–within degrees "
        "of freedom, and Holm's correction over the terms other than covariates)."
    )
