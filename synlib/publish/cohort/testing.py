"""Paragraphs on a cohort's tests. Only what survives its correction reaches the findings."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from synlib.analysis import Cohort
from synlib.analysis.cohort.design import Cell, Comparison
from synlib.analysis.cohort.testing import ALPHA, NAMES, parts_of, permutable, rows_of
from synlib.analysis.statistics.differences import smallest_p
from synlib.core.words import count, listing, p_value, span
from synlib.publish.cohort import phrases
from synlib.publish.cohort.describing import Said, joined, shapes_only

_MOST_FINDINGS, _MOST_SENTENCES = 4, 10
_CONTRASTS = {"change": "between the groups' changes", "to_reference": "against the reference"}
_NO_PROOF = "That is no proof of equality: the confidence intervals show what these data rule out."


def without_twins(tests: pd.DataFrame) -> pd.DataFrame:
    """Drop a test of the DMC index that repeats one of VAF₁, of which it is a rescaling."""
    key = tests[NAMES].assign(p=tests["p"].astype(float).round(9))
    complexity = tests["measure"].isin(["vaf1", "dmc"])
    return tests[
        ~(complexity & key[complexity].duplicated().reindex(tests.index, fill_value=False))
    ]


def reported(tests: pd.DataFrame) -> pd.DataFrame:
    """Return the tests of the primary measures, or else of complexity and any that survive."""
    if tests["primary"].any():
        return tests[tests["primary"]]
    return tests[
        tests["measure"].isin(["n_synergies", "vaf1", "dmc", "similarity"])
        | (tests["p_holm"] < ALPHA)
    ]


def measures(cohort: Cohort, tests: pd.DataFrame, primary: Sequence[str]) -> tuple[list[str], str]:
    """Return the findings on the table of tests, and its part of the Results."""
    planned = bool(primary)
    family = tests[tests["p_holm"].notna()]
    clear = family[family["p_holm"] < ALPHA].sort_values("p", kind="stable")
    distinct = without_twins(clear.sort_index()).sort_values("p", kind="stable")
    # The best of each kind of measure comes first, or one effect would fill the findings.
    turn = distinct.groupby(distinct["measure"].map(lambda m: parts_of(m)[0])).cumcount()
    distinct = distinct.loc[turn.sort_values(kind="stable").index]
    shares = [
        f"{(p < ALPHA).sum() or 'none'} of {len(p)} {_CONTRASTS.get(name, f'between {name}')}"
        for name, p in family.groupby("contrast", sort=False)["p_holm"]
    ]
    names = [phrases.noun(cohort, m) for m in primary]
    lead = (
        f"The primary {'measures were' if names[1:] else 'measure was'} {listing(names, most=6)}."
        if planned
        else "No measure was named as primary, so all were corrected together."
    )
    tally = (
        f"Of {count(len(family), 'test')}, {len(clear) or 'none'} "
        f"{'were' if len(clear) > 1 else 'was'} significant after Holm's correction"
        + (f" ({listing(shares)})" if shares[1:] and len(clear) else "")
        + "."
    )
    if len(family) == 1:
        tally = f"Its one test was {'' if len(clear) else 'not '}significant."
    lacking = [phrases.noun(cohort, m) for m in primary if m not in set(family["measure"])]
    failed = f"{listing(lacking)} could not be tested in these data." if lacking else ""
    tally = joined(tally if len(family) else "", phrases.capital(failed))
    lead = lead if planned or len(family) else "No comparison had enough participants for a test."
    findings = [joined(lead, tally, _NO_PROOF if clear.empty and not family.empty else "")]
    findings += [
        phrases.test_headline(cohort, row) for row in distinct[:_MOST_FINDINGS].itertuples()
    ]
    if more := len(distinct[_MOST_FINDINGS:]):
        findings[-1] += f" The table of tests has {more} more."
    always = tests[tests["primary"] if planned else tests["measure"] == "vaf1"]
    always = without_twins(always) if len(without_twins(always)) <= _MOST_SENTENCES else always[:0]
    extra = distinct.drop(always.index, errors="ignore")
    chosen = pd.concat(
        [always, extra[: max(_MOST_FINDINGS, _MOST_SENTENCES - len(always))].sort_index()]
    )
    results = [lead, tally, *(phrases.test_sentence(cohort, row) for row in chosen.itertuples())]
    if len(chosen) < len(always) + len(extra):
        results.append("The table of tests gives the rest.")
    if len(distinct) < len(clear):
        results.append("The DMC index is a rescaling of VAF₁, and its tests gave the same p.")
    others = tests[~tests["primary"] & tests["p"].notna()]
    if planned and len(others):
        results.append(
            f"The other {len(others)} tests were exploratory and are not corrected; "
            f"{(others['p'] < ALPHA).sum() or 'none'} had p < 0.05, where one in twenty would by "
            "chance."
        )
    return findings, joined(*results)


def untested(cohort: Cohort, tests: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Yield the tests that could not be made, and why."""
    few = tests[tests["test"].str.contains("fewer")]
    whole = [
        comparison
        for comparison in cohort._design.comparisons
        if min(map(len, comparison.rows)) < 2
    ]
    if whole:
        names = listing((phrases.short(cohort, comparison) for comparison in whole), most=4)
        yield f"The tests of {names}", "a test needs at least two participants on each side of it."
    elif len(few):
        names = listing((phrases.noun(cohort, m) for m in few["measure"].unique()), most=4)
        yield f"Some tests of {names}", "it is known for fewer than two participants."
    if len(constant := tests[tests["test"].str.contains("vary")]):
        names = listing((phrases.noun(cohort, m) for m in constant["measure"].unique()), most=3)
        where = phrases.short(cohort, phrases.comparison_of(cohort, next(constant.itertuples())))
        what = (
            f"{len(constant)} tests of {names}"
            if len(constant) > 1
            else f"The test of {names} in {where}"
        )
        yield what, "the measure, or its change, does not vary."


def unpermuted(cohort: Cohort) -> Iterator[tuple[str, str]]:
    """Yield the comparisons that are too small for a permutation test."""
    able = permutable(cohort, curves=False)
    if small := [comparison for comparison in cohort._design.comparisons if comparison not in able]:
        names = listing((phrases.short(cohort, comparison) for comparison in small), most=4)
        yield (
            f"The tests of activation curves and muscle weights in {names}",
            "with so few participants, a permutation test cannot reach p < 0.05.",
        )


def curves(cohort: Cohort, table: pd.DataFrame) -> Said:
    """Say where in the cycle activations differ."""

    def periods(rows: pd.DataFrame) -> str:
        spans = (span((100 * r.start, 100 * r.end), ".0f") for r in rows.itertuples())
        if len(rows) > 4:
            return f"{len(rows)} periods from {rows['start'].min():.0%} to {rows['end'].max():.0%}"
        return listing(f"{x.replace(' to ', '–')}%" for x in spans)

    def subject(rows: pd.DataFrame) -> str:
        parts = [
            f"{phrases.synergy(cohort, j - 1)} (at {periods(synergy_rows)}"
            + (f" of the {cohort.cycles[0].noun}" if not i else "")
            + ")"
            for i, (j, synergy_rows) in enumerate(rows.groupby("synergy"))
        ]
        return f"the activation of {listing(parts)} was"

    tested = permutable(cohort, curves=True)
    said = _located(cohort, table, subject, "Activation curves", tested)
    shapes = shapes_only(cohort, tested)
    return Said(joined(said.finding, shapes), joined(said.results, shapes))


def weights(cohort: Cohort, table: pd.DataFrame) -> Said:
    """Say which muscles' weights differ."""

    def subject(rows: pd.DataFrame) -> str:
        parts = [
            f"of {listing(synergy_rows['channel'], most=5)} in {phrases.synergy(cohort, j - 1)}"
            for j, synergy_rows in rows.groupby("synergy")
        ]
        return ("the weights {} were" if len(rows) > 1 else "the weight {} was").format(
            listing(parts)
        )

    differing = table[table["p"] < ALPHA]
    return _located(cohort, differing, subject, "Muscle weights", permutable(cohort, curves=False))


def _located(
    cohort: Cohort,
    table: pd.DataFrame,
    subject: Callable[[pd.DataFrame], str],
    title: str,
    tested: Sequence[Comparison],
) -> Said:
    """Word the rows of a permutation test that survive the correction over the comparisons."""
    if not (n := len(tested)):
        return Said("", "")
    clear = table[table["p_fdr"] < ALPHA]
    sentences: list[tuple[float, int, str, Comparison]] = []
    for _, differences in clear.groupby([*NAMES, clear["difference"] > 0], sort=False):
        row = next(differences.itertuples())
        comparison = phrases.comparison_of(cohort, row)
        text = phrases.direction(cohort, comparison, subject(differences), phrases.way(row))
        p = p_value(differences["p_fdr"].max()).replace("=", "≤" if len(differences) > 1 else "=")
        sentences.append(
            (
                rows_of(clear, comparison)["p"].min(),
                len(sentences),
                f"{text} (adjusted {p}).",
                comparison,
            )
        )
    n_clear, n_any = (len(rows.drop_duplicates(NAMES)) for rows in (clear, table))
    tally = f"{title} differed significantly in {n_clear} of {n} comparisons." if n > 1 else ""
    if not n_clear:
        where = {1: "", 2: " in either comparison"}.get(n, f" in any of {n} comparisons")
        tally = f"{title} did not differ significantly{where}."
    # A few pairs have so few permutations that no effect could survive, and that must be said.
    floors = [
        smallest_p(len(comparison.rows[0]), len(comparison.rows[1]), comparison.paired)
        for comparison in tested
        if len(rows_of(table, comparison)) and not len(rows_of(clear, comparison))
    ]
    n_hopeless, weak = sum(n / max(n_clear, 1) * floor >= ALPHA for floor in floors), ""
    if n_any > n_clear:
        how_many = count(n_any - n_clear, "further comparison" if n_clear else "comparison")
        weak = (
            f"In {how_many} there was a difference that did not survive the correction over "
            "comparisons."
        )
    if n_hopeless:
        small = "That sample" if n_any - n_clear == 1 else f"In {n_hopeless} of those, the sample"
        weak += f" {small} was too small for any difference to survive it."
    best = sorted(sentences)
    clearest = list(dict.fromkeys(comparison for *_, comparison in best))[:_MOST_FINDINGS]
    full = [text for _, _, text, comparison in sentences if comparison in clearest]
    leading = [text for _, _, text, comparison in best if comparison is best[0][3]]
    finding = joined(tally, *leading, weak if n_hopeless else "")
    rest = "The table gives the rest." if len(full) < len(best) else ""
    n_other = len(cohort._design.comparisons) - n
    untried = (
        f"They could not be tested in {count(n_other, 'other comparison')}." if n_other else ""
    )
    return Said(finding, joined(tally, untried, *full, rest, weak))


def model(cohort: Cohort, table: pd.DataFrame, planned: bool, covariates: list[str]) -> Said:
    """Give the model's interactions, or if it has none, its other terms."""
    terms = table[table["p_holm"].notna()]
    if terms.empty:
        return Said("", "")
    if (terms["role"] == "interaction").any():
        terms = terms[terms["role"] == "interaction"]
    sentences = []
    worth = terms if len(terms) <= (4 if planned else 2) else terms[terms["p_holm"] < ALPHA]
    worth = worth.sort_values("p", kind="stable")[:4].sort_index()
    for row in worth.itertuples():
        size, limits = phrases.interval(row.measure, row.estimate, row.low, row.high)
        unit = f"% of the {cohort.cycles[0].noun}" if phrases.scale(row.measure) > 1 else ""
        within = f" ({row.within})" if row.within else ""
        sentences.append(
            f"For {phrases.noun(cohort, row.measure)}{within}, "
            f"the estimate for {row.term} was {size}{unit} (95% CI {limits}; "
            f"{phrases.adjusted(row.p, row.p_holm)}; {row.n_participants:.0f} participants)."
        )
    verdicts = []
    for role, p in terms.groupby("role", sort=False)["p_holm"]:
        name = f"effect of {role}"
        name = (
            f"group × {cohort._design.repeated[0]} interaction" if role == "interaction" else name
        )
        n_clear = int((p < ALPHA).sum())
        share = f" in {n_clear} of {len(p)} tests" if n_clear > 0 and len(p) > 1 else ""
        verdicts.append(f"the {name} was {'' if n_clear else 'not '}significant{share}")
    kind = "linear mixed model" if is_mixed(table) else "linear model"
    adjusted = f" adjusted for {listing(covariates)}" if covariates else ""
    tally = f"In {'a' if planned else 'an exploratory'} {kind}{adjusted}, {listing(verdicts)}."
    rest = "The table of the model gives the estimates." if len(sentences) < len(terms) else ""
    is_clear = len(terms) == 1 or (terms["p_holm"] < ALPHA).any()
    finding = joined(tally, sentences[worth["p"].argmin()] if is_clear else "")
    return Said(finding if planned else "", joined(tally, *sentences, rest))


def is_mixed(table: pd.DataFrame) -> bool:
    """Tell whether anyone was measured twice in a model that was fitted."""
    return bool((table["n_fits"] > table["n_participants"])[table["p"].notna()].any())


def unmodelled(cohort: Cohort, table: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Yield each model that cannot be estimated, and the participants whom a covariate costs."""
    for note, rows in table[table["p"].isna()].groupby("note", sort=False):
        names = (
            phrases.noun(cohort, r.measure) + (f" ({r.within})" if r.within else "")
            for r in rows.itertuples()
        )
        yield f"The model of {listing(names, most=4)}", f"it cannot be estimated, because {note}."
    for note in filter(None, table.loc[table["p"].notna(), "note"].unique()):
        yield f"{note.partition(': ')[2]}, from the model", "a covariate is missing."


def correlations(cohort: Cohort, table: pd.DataFrame) -> Said:
    """Give the correlations that survive, or else the clearest."""
    clear = table[table["p_holm"] < ALPHA]
    tally = (
        f"Of {count(len(table), 'correlation')} with {listing(table['score'].unique(), most=4)}, "
        f"{len(clear) or 'none'} {'were' if len(clear) > 1 else 'was'} significant after Holm's "
        "correction."
    )
    sentences = []
    for row in table.sort_values("p", kind="stable")[: min(4, len(clear) or 1)].itertuples(
        index=False
    ):
        low, high = phrases.signed(row.low), phrases.signed(row.high)
        limits = f"95% CI {low} to {high}; " if row.high > row.low else ""
        clause = (
            f"the correlation of {phrases.noun(cohort, row.measure)} with {row.score} was "
            f"{phrases.signed(row.rho)} (n = {row.n}; "
            f"{limits}{phrases.adjusted(row.p, row.p_holm)})."
        )
        sentences.append(phrases.sentence(phrases.place(cohort, Cell(*row[:4])), clause))
    if clear.empty:
        return Said("", joined(tally, sentences[0] if len(table) == 1 else ""))
    return Said(joined(tally, sentences[0]), joined(tally, *sentences))
