"""A cohort's tables as a reader sees them. The files keep every digit."""

import numpy as np
import pandas as pd

from synlib.analysis import Cohort
from synlib.analysis.cohort.design import Cell
from synlib.analysis.cohort.modelling import scores_of
from synlib.analysis.cohort.testing import rows_of
from synlib.publish.cohort import phrases

_MOST_SCORES = 4


def _whole(text: str) -> str:
    """Keep a number and its spread on one line."""
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def participants(cohort: Cohort) -> pd.DataFrame:
    """Return a row for each group: its size, how many are in each part, and its scores."""
    design, scores, rows = cohort._design, scores_of(cohort).dropna(axis=1, how="all"), []
    parts = sorted({cell.at(group="") for cell in design.members}, key=design.order)
    for group in dict.fromkeys(cell.group for cell in design.members):
        people = cohort.fits.loc[cohort.fits["group"] == group, "participant"].unique()
        row = {"group": group or "all", "participants": len(people)}
        for part in parts if parts[1:] else ():
            title = f"n {phrases.place(cohort, part)}" if design.name(part) else "n, seen once"
            row[title] = len(design.members.get(part.at(group=group), ()))
        for name, x in list(scores.loc[people].items())[:_MOST_SCORES]:
            digits = int(np.clip(2 - np.floor(np.log10(scores[name].abs().max() or 1)), 0, 4))
            mean, sd = (phrases.signed(number, digits) for number in (x.mean(), x.std()))
            known = f" (n = {x.count()})" if 0 < x.count() < len(x) else ""
            row[f"{name}, mean ± SD"] = mean + (f" ± {sd}" if x.count() > 1 else "") + known
        rows.append(row)
    return pd.DataFrame(rows)


def flow(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Return the flow table with each cell named in one column."""
    cells = (Cell(*row) for row in table[list(Cell._fields)].to_numpy())
    plural = f"{cohort.cycles[0].noun}s"
    headings = {
        "n_recorded": "participants recorded",
        "n_analysed": "analysed",
        "cycles_found": f"{plural} found",
        "cycles_kept": "kept",
    } | ({"left_out": "left out"} if table["left_out"].any() else {})
    shown = table[list(headings)].rename(columns=headings)
    shown.insert(0, "part of the study", [_named(cohort, table, cell) for cell in cells])
    return shown


def _named(cohort: Cohort, table: pd.DataFrame, cell: Cell) -> str:
    """Name a cell among all that were recorded, of which some may have been lost whole."""
    return ", ".join(x for f, x in cell._asdict().items() if x and table[f].nunique() > 1) or "all"


def summary(cohort: Cohort, table: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    """Return a row for each cell, with these measures as mean ± SD."""
    rows: dict[Cell, dict[str, object]] = {
        cell: {"part of the study": cohort._design.name(cell) or "all", "n": len(members)}
        for cell, members in cohort._design.members.items()
    }
    for row in table[table["measure"].isin(measures)].itertuples(index=False):
        text = phrases.mean_sd(row.measure, row.mean, row.sd)
        rows[Cell(*row[:4])][phrases.label(cohort, row.measure, unit=True)] = _whole(text)
    return pd.DataFrame(rows.values())


def labelled(cohort: Cohort, tests: pd.DataFrame) -> pd.DataFrame:
    """Add to the tests the names of their ``comparison`` and, as ``label``, of their measure."""
    names = pd.Series("", tests.index)
    for comparison in cohort._design.comparisons:
        names[rows_of(tests, comparison).index] = phrases.short(cohort, comparison)
    labels = [phrases.label(cohort, measure) for measure in tests["measure"]]
    return tests.assign(comparison=names, label=labels)


def tests(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Return some of the tests, with means, confidence intervals and effect sizes as text."""
    rows, several = [], table["measure"].nunique() > 1
    for row in labelled(cohort, table).itertuples():
        size, limits = phrases.interval(row.measure, row.difference, row.low, row.high)
        sides = (
            (row.mean_second, row.sd_second, row.n_second),
            (row.mean_first, row.sd_first, row.n_first),
        )
        means = [_whole(f"{phrases.mean_sd(row.measure, x, sd)} ({n})") for x, sd, n in sides]
        measure = f"{phrases.label(cohort, row.measure, unit=True)}: " if several else ""
        rows.append(
            {
                "comparison": measure + row.comparison,
                "mean ± SD (n)": _whole(" vs").join([means[0], f" {means[1]}"]),
                "difference (95% CI)": size + (f" ({_whole(limits)})" if limits else ""),
                "effect size": row.effect_size,
                "p": row.p,
                "p_holm": row.p_holm,
            }
        )
    return pd.DataFrame(rows)


def periods(cohort: Cohort, curves: pd.DataFrame) -> pd.DataFrame:
    """Return the periods in which activations differ."""
    rows = [
        {
            "comparison": phrases.short(cohort, phrases.comparison_of(cohort, row)),
            "synergy": cohort.names[row.synergy - 1].removeprefix("Synergy "),
            f"% of the {cohort.cycles[0].noun}": f"{100 * row.start:.0f} to {100 * row.end:.0f}",
            "difference": row.difference,
            "p": row.p,
            "p_fdr": row.p_fdr,
        }
        for row in curves.itertuples()
    ]
    return pd.DataFrame(rows)


def muscles(cohort: Cohort, weights: pd.DataFrame) -> pd.DataFrame:
    """Return some of the tests of the weights."""
    rows = [
        {
            "comparison": phrases.short(cohort, phrases.comparison_of(cohort, row)),
            "synergy": cohort.names[row.synergy - 1].removeprefix("Synergy "),
            "muscle": row.channel,
            "difference": row.difference,
            "p": row.p,
            "p_fdr": row.p_fdr,
        }
        for row in weights.itertuples()
    ]
    return pd.DataFrame(rows)


def model(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Return the coefficients other than the intercepts."""
    rows = []
    for row in table[table["p"].notna() & (table["role"] != "mean")].itertuples():
        size, limits = phrases.interval(row.measure, row.estimate, row.low, row.high)
        rows.append(
            {
                "measure": phrases.label(cohort, row.measure, unit=True)
                + (f", {row.within}" if row.within else ""),
                "term": row.term,
                "estimate (95% CI)": f"{size} ({_whole(limits)})",
                "df": int(row.df),
                "p": row.p,
                "p_holm": row.p_holm,
            }
        )
    return pd.DataFrame(rows)


def correlations(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Return the correlations, the clearest first."""
    rows = [
        {
            "measure": phrases.label(cohort, row.measure),
            "score": row.score,
            "among": cohort._design.name(Cell(*row[:4])) or "all",
            "n": row.n,
            "rho (95% CI)": _with_limits(row.rho, row.low, row.high),
            "p": row.p,
            "p_holm": row.p_holm,
        }
        for row in table.sort_values("p", kind="stable").itertuples(index=False)
    ]
    return pd.DataFrame(rows)


def _with_limits(rho: float, low: float, high: float) -> str:
    limits = f" ({phrases.signed(low)} to {phrases.signed(high)})" if high > low else ""
    return phrases.signed(rho) + limits


def stability(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each paired comparison, with means over its participants."""
    rows = []
    for comparison in (pair for pair in cohort._design.comparisons if pair.paired):
        people = rows_of(table, comparison)
        rows.append(
            {
                "comparison": phrases.short(cohort, comparison),
                "n": len(people),
                "similarity": people["similarity"].mean(),
                "split-half": people["split_half"].mean(),
                "n below split-half": int((people["similarity"] < people["split_half"]).sum()),
                "VAF lost": people["vaf_lost"].mean(),
                "n merged": int((people["n_merged"] > 0).sum()),
                "n split": int((people["n_split"] > 0).sum()),
            }
        )
    return pd.DataFrame(rows)
