"""Paragraphs on who was analysed and what their synergies were."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from synlib.analysis import Cohort
from synlib.analysis.cohort.design import Comparison
from synlib.analysis.cohort.testing import hangs_on_ends, in_step, rows_of
from synlib.analysis.cohort.timing import OWN_EVENTS, any_uncut, why_untimed
from synlib.core.grouping import grouped
from synlib.core.study import UNGROUPED
from synlib.core.words import count, listing, span
from synlib.publish.cohort.phrases import (
    capital,
    mean_sd,
    place,
    sentence,
    short,
    sides_of,
    synergy,
)
from synlib.publish.cohort.phrases import noun as noun_of

_SMALL_REFERENCE = 5
_SEPARATELY = {"condition": "in each condition", "visit": "at each visit", "side": "on each side"}


class Said(NamedTuple):
    """The same result briefly, for the top of the report, and in full, for the Results section."""

    finding: str
    results: str


def joined(*sentences: str) -> str:
    """Join the sentences that are not empty."""
    return " ".join(filter(None, sentences))


def fit_name(cohort: Cohort, i: int) -> str:
    """Name one fit by its participant and its part of the study."""
    where = place(cohort, cohort._design.cells[i], "condition", "visit", "side")
    return joined(cohort._design.people[i], where)


def reference(cohort: Cohort) -> str:
    """Name the reference."""
    design = cohort._design
    cell = design.reference(design.base)
    who = f"the {cell.group} group" if design.levels["group"][1:] else "all participants"
    by_task = len(cohort._references) > 1
    factors = ["visit", "side"] if by_task else ["condition", "visit", "side"]
    where = place(cohort, cell, *factors)
    return joined(who, where) + (", in each condition" if by_task else "")


def participants(cohort: Cohort, flow: pd.DataFrame) -> Said:
    """Say how many were recorded and analysed, and who is missing from what."""
    design, fits, work = cohort._design, cohort.fits, cohort._prepared._work
    sizes = fits.groupby("group")["participant"].nunique()
    n, recorded = sizes.sum(), [plan.name for plan in work.selection.plans]
    who = count(n, "participant") if n == len(recorded) else f"{n} of {len(recorded)} participants"
    groups = [f"{sizes[g]} in the {g} group" for g in design.levels["group"] if sizes.size > 1]
    if UNGROUPED in sizes and UNGROUPED not in design.levels["group"]:
        groups.append(f"{sizes[UNGROUPED]} in no group, and so in no test")
    opening = f"We analysed {who}" + (f" ({listing(groups)})" if groups else "")
    said = [f"{opening}, in {count(len(fits), 'fit')}."]
    sideless = [
        group
        for group, names in fits.groupby("group", sort=False)["participant"]
        if group and set(names) <= set(work.selection.assumed_right)
    ]
    if sideless:
        said.append(
            f"In the {listing(sideless)} group, which has no affected side, the right counted as "
            "affected and the left as unaffected."
        )
    simulated = "The data were simulated." if work.study.simulated else ""
    if lost := [name for name in recorded if name not in design.people]:
        said.append(
            f"{listing(lost)} {'were' if lost[1:] else 'was'} left out, as the methods say."
        )
    absent = _absences(cohort)
    missing = [f"{listing(sorted(names), most=8)} {where}" for where, names in absent.items()]
    incomplete = {name for names in absent.values() for name in names}
    pairs = "Paired tests use only the participants who have both measurements." if missing else ""
    brief = "Not everyone has data in every part of the study." if missing else ""
    gaps = f"There were no usable data for {'; for '.join(missing)}." if missing else ""
    if missing[3:]:
        gaps = (
            f"Some part of the study had no usable data for {listing(sorted(incomplete), most=12)}."
        )
    noun, n_found, kept = cohort.cycles[0].noun, flow["cycles_found"].sum(), fits["n_cycles"].sum()
    share = f"Of {count(n_found, noun)}, {kept}" if kept < n_found else f"All {n_found} {noun}s"
    cycles = f"{share} were kept ({span(fits['n_cycles'])} per fit)." if n_found > 1 else ""
    single = ""
    few = fits.loc[fits["n_cycles"] == 1, "participant"]
    if len(few) and not any_uncut(cohort._prepared):
        whose = f"{count(len(few), 'fit')} (of {listing(few.unique(), most=4)})"
        single = f"{whose} had only one {noun}, which tends to raise the VAF."
    return Said(
        joined(*said, brief, pairs, single), joined(simulated, *said, gaps, pairs, cycles, single)
    )


def _absences(cohort: Cohort) -> dict[str, list[str]]:
    """Return who is missing from where. Someone who missed a whole visit is named once for it."""
    design, fits = cohort._design, cohort.fits
    absent: dict[str, list[str]] = {}
    for (group, _), cells in grouped(design.members, lambda c: (c.group, c.visit)).items():
        for name in fits.loc[fits["group"] == group, "participant"].unique():
            lacked = [cell for cell in cells if name not in design.members[cell]]
            factors = ["visit"] if lacked == cells else ["condition", "visit", "side"]
            for where in dict.fromkeys(place(cohort, cell, *factors) for cell in lacked):
                absent.setdefault(where, []).append(name)
    return absent


def complexity(cohort: Cohort, threshold: float, was_set: bool) -> Said:
    """Give the reference's counts and VAF₁, and the rank that everyone was fitted at."""
    design, fits, k = cohort._design, cohort.fits, len(cohort.names)
    cell = design.reference(design.base)
    base_fits = fits.loc[list(design.members[cell].values())]
    counts, where = base_fits["n_synergies"], place(cohort, cell)
    needed = f"{span(counts)} {'synergy' if counts.max() == 1 else 'synergies'}"
    needed += f" (median {counts.median():g})" if counts.nunique() > 1 else ""
    vaf1 = mean_sd("vaf1", base_fits["vaf1"].mean(), base_fits["vaf1"].std())
    first = sentence(
        where, f"it took {needed} to reach a VAF of {threshold:g}, and VAF₁ was {vaf1}."
    )
    planned = ", as set beforehand" if was_set else ""
    second = (
        f"{'Every fit was given' if len(fits) > 1 else 'The fit was given'} "
        f"{count(k, 'synergy', 'synergies')}{planned}, which gave a VAF of "
        f"{span(fits['vaf'], '.2f')}."
    )
    tallies = {"fewer": (fits["n_synergies"] < k).sum(), "more": (fits["n_synergies"] > k).sum()}
    other = listing(f"{word} in {n}" for word, n in tallies.items() if n)
    third = f"Of the {count(len(fits), 'fit')}, the rule asked for {other}." if other else ""
    n = min(len(design.members[cell]) for cell in cohort._references)
    rough = (
        f"The reference has only {count(n, 'participant')}, so the scale of the DMC index is rough."
        if n < _SMALL_REFERENCE and fits["dmc"].notna().any()
        else ""
    )
    return Said(joined(first, second, rough), joined(first, second, third, rough))


def synergies(cohort: Cohort) -> Said:
    """Describe the reference's synergies, and count the poor matches to them."""
    design, cosines, limit = cohort._design, cohort._values["similarity"], cohort._poor_below
    (cell, weights), *other_tasks = cohort._references.items()
    curves = cohort._timed_activations[list(design.members[cell].values())]
    curves, parts = curves[np.isfinite(curves).all(axis=(1, 2))], []
    for j, w in enumerate(weights.T):
        leading = [cohort._prepared.channels[i] for i in np.argsort(-w) if w[i] >= w.max() / 2]
        part = f"{capital(synergy(cohort, j))} was led by {listing(leading, most=5)}"
        if len(curves):
            peak = curves[:, j].mean(axis=0).argmax() / (curves.shape[2] - 1)
            part += f", and peaked at {peak:.0%} of the {cohort.cycles[0].noun}"
        parts.append(f"{part}.")
    lead = f"The reference was {reference(cohort)}." if len(cohort.fits) > 1 else ""
    known, poor = np.isfinite(cosines), cosines < limit
    if not known.any():
        return Said(joined(*parts), joined(*parts))
    matches = (
        f"All {known.sum()} synergies matched the reference's with a cosine "
        f"similarity of at least {limit:g}."
    )
    if poor.any():
        tally = {c: poor[list(members.values())].mean() for c, members in design.members.items()}
        worst = max(tally, key=tally.__getitem__)
        most = f", most often {place(cohort, worst)} ({tally[worst]:.0%})" if len(tally) > 1 else ""
        matches = (
            f"Of {known.sum()} synergies, {poor.sum()} matched the reference's poorly (cosine "
            f"similarity under {limit:g}){most}. They are kept in the means and tests, where they "
            "may set unlike synergies against each other."
        )
    unlike = [
        f"{synergy(cohort, j)} in {task.condition}"
        for task, task_weights in other_tasks
        for j in np.flatnonzero((task_weights * weights).sum(axis=0) < limit).tolist()
    ]
    tasks = (
        f"The reference's own synergies differ between conditions: {listing(unlike, most=4)} had "
        f"no close partner in {cell.condition}."
        if unlike
        else ""
    )
    return Said(joined(matches, tasks), joined(lead, *parts, matches, tasks))


def shapes_only(cohort: Cohort, comparisons: Sequence[Comparison]) -> str:
    """Say so if these compare a participant's activations that were normalised apart."""
    recipe, spanned = cohort._prepared.recipe, set()
    if recipe.scaling == "none" or recipe.reference_condition:
        return ""
    for comparison in comparisons:
        first, second = comparison.cells
        spanned |= {f for f in _SEPARATELY if getattr(first, f) != getattr(second, f)}
        if comparison.contrast == "change":
            spanned.add(cohort._design.repeated[0])
    if recipe.scale_within == "person":
        spanned.discard("condition")
    if not (factors := [factor for factor in _SEPARATELY if factor in spanned]):
        return ""
    remedy = "set scale_within to person"
    if factors != ["condition"]:  # other electrodes never share a normalisation level
        remedy = (
            "set scaling to reference, and reference_condition to a recording such as a maximal "
            "voluntary contraction"
        )
    return (
        f"Each muscle was normalised separately {listing(_SEPARATELY[f] for f in factors)}, which "
        f"scales up even a nearly silent muscle. Between {listing(f'{f}s' for f in factors)}, this "
        "therefore compares the shapes of the activations and not their amounts. To compare "
        f"amounts, {remedy}."
    )


def untimed(cohort: Cohort) -> Iterator[tuple[str, str]]:
    """Yield what timing is left out, and why."""
    noun = cohort.cycles[0].noun
    if set(cohort._clocks) == {None}:
        widths = "widths, " if cohort._prepared.cyclic is None else ""
        yield f"Centres, {widths}peaks and activation curves", why_untimed(cohort._prepared)
        return
    if cohort._prepared.cyclic is None:
        yield (
            "Centres and widths",
            f"without events, it is not known whether the end of a {noun} joins its start. Set "
            "cyclic to true for strides, or to false for movements that start and end at rest.",
        )
    peaks = [name for name in cohort.measures if name.startswith("peak")]
    if unsure := [
        m for m in peaks if hangs_on_ends(cohort, m, cohort.measures[m].dropna().to_numpy())
    ]:
        yield (
            f"Some comparisons of {listing(noun_of(cohort, name) for name in unsure)}",
            f"the peaks lie at both ends of the {noun}, so the answer depends on cyclic.",
        )
    lost = [i for i, clock in enumerate(cohort._clocks) if clock is None]
    if lost:
        yield (
            "Centres, peaks and activation curves of "
            f"{listing((fit_name(cohort, i) for i in lost), most=4)}",
            why_untimed(cohort._prepared),
        )
    apart = [
        short(cohort, comparison)
        for comparison in cohort._design.comparisons
        if not in_step(cohort, comparison)
        and not set(np.concatenate(comparison.rows).flat) <= set(lost)
    ]
    if apart:
        yield (
            f"Centres, peaks and activation curves in {listing(apart, most=4)}",
            f"the two are not known to start their {noun}s at the same phase, as when both legs "
            f"are cut at one leg's events. {OWN_EVENTS}",
        )


def stability(cohort: Cohort, table: pd.DataFrame) -> Said:
    """Set each paired comparison's similarity beside the split-half similarity."""
    pairs = [comparison for comparison in cohort._design.comparisons if comparison.paired]
    sentences = []
    for comparison in pairs:
        rows, (common, first, second) = rows_of(table, comparison), sides_of(cohort, comparison)
        alike, noise = (
            mean_sd("similarity", rows[name].mean(), rows[name].std())
            for name in ("similarity", "split_half")
        )
        clause = f"a participant's weights {first} and {second} had a cosine similarity of {alike}"
        if rows["split_half"].notna().any():
            clause += f", against {noise} between two halves of the same data"
        lost = mean_sd("vaf", rows["vaf_lost"].mean(), rows["vaf_lost"].std())
        blends = {"merged": (rows["n_merged"] > 0).sum(), "split": (rows["n_split"] > 0).sum()}
        blended = listing(f"{word} in {n}" for word, n in blends.items() if n)
        sentences.append(
            f"{sentence(common, clause)}; cross-reconstruction lowered the VAF by {lost}"
            + (f", and synergies were {blended} of {len(rows)} participants" if blended else "")
            + "."
        )
    means = table.groupby("contrast", sort=False)["similarity"].mean()
    briefly = [f"{mean:.3f} between {contrast}" for contrast, mean in means.items()]
    halves = table["split_half"].mean()
    finding = (
        f"Within a participant, the mean cosine similarity of the weights was {listing(briefly)}"
        + (f", against {halves:.3f} between two halves of the same data" if halves >= 0 else "")
        + "."
    )
    return Said(finding, joined(*sentences) if len(pairs) <= 4 else finding)
