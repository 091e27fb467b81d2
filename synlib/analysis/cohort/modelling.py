"""A cohort's measures against what is known of its participants: covariates and scores."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats

from synlib.analysis.cohort.design import Cell, unwrapped
from synlib.analysis.cohort.testing import (
    TIMES,
    chosen_measures,
    hangs_on_ends,
    is_circular,
    parts_of,
)
from synlib.analysis.statistics.differences import holm
from synlib.analysis.statistics.mixed import NotEstimable, fit_mixed
from synlib.core import InputError
from synlib.core.errors import choose
from synlib.core.grouping import grouped
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator
from synlib.core.words import fold, listing, quoted
from synlib.io.text.files import MISSING, number

if TYPE_CHECKING:
    from synlib.analysis.cohort.cohort import Cohort

FEWEST_FOR_CORRELATION = 5
_MODEL = "measure within term role estimate se low high df p p_holm n_participants n_fits note"


def modelled(cohort: "Cohort", primary: str | None) -> list[str]:
    """Return the measures that are modelled and correlated."""
    return chosen_measures(cohort, primary) or ["vaf1", "similarity"]


def model(cohort: "Cohort", primary: str | None, covariates: str | None) -> pd.DataFrame:
    """See `Cohort.model`."""
    design, known = cohort._design, covariates_of(cohort, covariates)
    factor = next(iter(design.repeated), "")
    fits = cohort.fits[cohort.fits["group"].isin(design.levels["group"])]
    rows = sorted(fits.index, key=lambda i: design.order(design.cells[i])[1:])
    strata = grouped(rows, lambda i: design.name(design.cells[i], "group", factor))
    labels, tasks = [], []
    for measure in modelled(cohort, primary):
        for within, stratum in strata.items():
            y = values_of(cohort, measure, stratum)
            people = fits.loc[y.index, "participant"]
            complete = known.loc[people].notna().all(axis=1).to_numpy()
            lacking = listing(people[~complete].unique())
            y, people = y[complete], people[complete]
            terms, roles = _terms(cohort, fits.loc[y.index], factor)
            extra = _covariate_terms(known.loc[people].set_axis(y.index))
            roles |= dict.fromkeys(extra, "covariate")
            sizes = {"n_participants": people.nunique(), "n_fits": len(y)}
            note = f"left out for a missing covariate: {lacking}" if lacking else ""
            labels.append(({"measure": measure, "within": within, **sizes, "note": note}, roles))
            tasks.append((y, pd.concat([terms, extra], axis=1), people))
    tables = []
    for (label, roles), estimates in zip(labels, map_tasks(_fit, tasks, "Modelling"), strict=True):
        if isinstance(estimates, str):
            tables.append(pd.DataFrame([label | {"note": estimates}]))
        else:
            tables.append(estimates.assign(role=roles, **label).reset_index())
    table = pd.concat(tables, ignore_index=True).reindex(columns=_MODEL.split())
    return table.assign(p_holm=holm(table["p"].where(~table["role"].isin(["mean", "covariate"]))))


def covariates_of(cohort: "Cohort", covariates: str | None) -> pd.DataFrame:
    """Return the named columns of the participants, by participant. What is missing is NaN."""
    study = cohort._prepared.study
    table = study.participants.set_index("participant").drop(columns="group")
    names = [name for name in (covariates or "").split(",") if name.strip()]
    keys = {fold(title): key for key, title in study._titles.items()}
    names = [choose(keys.get(fold(x), x), table, "covariate", "participants.csv") for x in names]
    table = table[[*dict.fromkeys(names)]].rename(columns=study._titles)
    for name in table.select_dtypes(exclude="number"):
        cells = [None if pd.isna(x) or fold(x) in MISSING else str(x) for x in table[name]]
        words = [cell for cell in cells if cell and number(cell) is None]
        if words and len(words) < len(list(filter(None, cells))):
            raise InputError(
                f"participants.csv: the covariate '{name}' has numbers, and also "
                f"{quoted(dict.fromkeys(words), most=3)}. Give a number, or leave the cell empty."
            )
        spelling = {fold(cell): cell for cell in reversed(cells) if cell}
        table = table.assign(**{str(name): [cell and spelling[fold(cell)] for cell in cells]})
    return table


def correlations(cohort: "Cohort", primary: str | None) -> pd.DataFrame:
    """See `Cohort.correlations`."""
    design, rows = cohort._design, []
    scores = scores_of(cohort)
    for score in scores:
        for cell in (cell for cell in design.members if _goes_with(cohort, score, cell)):
            for measure in modelled(cohort, primary):
                y = values_of(cohort, measure, list(design.members[cell].values()))
                x = scores.loc[cohort.fits.loc[y.index, "participant"], score].to_numpy(float)
                x, y = x[np.isfinite(x)], y[np.isfinite(x)]
                if len(x) >= FEWEST_FOR_CORRELATION and np.ptp(x) and np.ptp(y):
                    correlation = _spearman(x, y.to_numpy(), cohort._seed)
                    rows.append((*cell, measure, score, len(x), *correlation))
    columns = [*Cell._fields, "measure", "score", "n", "rho", "low", "high", "p"]
    table = pd.DataFrame(rows, columns=columns)
    return table.assign(p_holm=holm(table["p"]))


def scores_of(cohort: "Cohort") -> pd.DataFrame:
    """Return the participants' numeric columns, by participant."""
    study = cohort._prepared.study
    scores = study.participants.set_index("participant").select_dtypes("number")
    return scores.rename(columns=study._titles)


def _goes_with(cohort: "Cohort", score: str, cell: Cell) -> bool:
    """A score is of the levels that its name holds, and otherwise of the main factor's base."""

    def words(text: str) -> str:
        return " ".join(["", *re.findall(r"[^\W_]+", fold(text)), ""])

    design = cohort._design
    for factor in design.repeated:
        levels = design.levels[factor]
        named = [level for level in levels if level and words(level) in words(score)]
        recorded = [x for x in levels if cell.at(**{factor: x}) in design.members]
        usual = recorded[:1] if factor == design.repeated[0] != "side" else recorded
        if getattr(cell, factor) not in (named or usual):
            return False
    return cell.group in design.levels["group"]


def values_of(cohort: "Cohort", measure: str, rows: Sequence[int]) -> pd.Series:
    """Return what is known of a measure in these fits. Times must all be on one clock."""
    y = cohort.measures.loc[list(rows), measure].dropna().astype(float)
    if parts_of(measure)[0] in TIMES and len({cohort._clocks[i] for i in y.index}) > 1:
        return y[:0]
    if hangs_on_ends(cohort, measure, y.to_numpy()):
        return y[:0]
    return pd.Series(unwrapped(y.to_numpy()), y.index) if is_circular(cohort, measure) else y


def _terms(
    cohort: "Cohort", fits: pd.DataFrame, factor: str
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Give each cell a coefficient, named for what it measures, and say what role each has.

    A formula would give the wrong names where a group lacks a visit.
    """
    design = cohort._design
    level = fits[factor] if factor else pd.Series("", fits.index)
    levels = design.levels[factor] if factor else [""]
    has = {
        g: [x for x in levels if (level[fits["group"] == g] == x).any()]
        for g in design.levels["group"]
    }
    has = {group: group_levels for group, group_levels in has.items() if group_levels}
    terms, roles = {"intercept": np.ones(len(fits), bool)}, {"intercept": "mean"}
    leaders: dict[tuple[str, str], str] = {}
    for group, (start, *later) in has.items():
        first, members = next(iter(has)), fits["group"] == group
        if group != first:
            name = f"{group} − {first}" + (f", at {start}" if factor and start else "")
            if (first_start := has[first][0]) != start:
                name = f"{group} ({start or 'once'}) − {first} ({first_start or 'once'})"
            terms[name], roles[name] = members, "group"
        for step in later:
            leader = leaders.setdefault((start, step), group)
            if leader == group:
                alike = [
                    g
                    for g, group_levels in has.items()
                    if group_levels[0] == start and step in group_levels
                ]
                name = f"{step} − {start}" + (f", in {group}" if len(has) > 1 else "")
                terms[name], roles[name] = fits["group"].isin(alike) & (level == step), factor
            else:
                name = f"({group} − {leader}) × ({step} − {start})"
                terms[name], roles[name] = members & (level == step), "interaction"
    return pd.DataFrame(terms, fits.index).astype(float), roles


def _covariate_terms(table: pd.DataFrame) -> pd.DataFrame:
    """Centre each number on its mean, and set each category against the first."""
    columns = {}
    for name, values in table.items():
        if pd.api.types.is_numeric_dtype(values):
            columns[str(name)] = values - values.mean()
        else:
            first, *others = sorted(set(values)) or [""]
            columns |= {f"{name}: {category} − {first}": values == category for category in others}
            columns |= {} if others else {str(name): 0}
    return pd.DataFrame(columns, table.index).astype(float)


def _fit(task: Sequence[Any]) -> pd.DataFrame | str:
    outcome, terms, people = task
    if outcome.name == "n_synergies":
        return "a count of so few values does not suit a linear model"
    if outcome.empty:
        return "it is not known, or not comparable, in these participants"
    if terms.shape[1] == 1:
        return "there is no factor or covariate to model"
    try:
        return fit_mixed(outcome, terms, people)
    except NotEstimable as why:
        return str(why)


def _spearman(x: np.ndarray, y: np.ndarray, seed: int) -> tuple[float, float, float, float]:
    """Return rho, its 95% limits by Fisher's z, and p, which for a small group is permuted."""
    rho, p = stats.spearmanr(x, y)
    if len(x) < 10:
        method = stats.PermutationMethod(9999, rng=generator(seed))
        p = stats.pearsonr(stats.rankdata(x), stats.rankdata(y), method=method).pvalue
    margin = stats.norm.ppf(0.975) * np.sqrt((1 + rho**2 / 2) / (len(x) - 3))
    if abs(rho) > 1 - 1e-12:
        return rho, np.nan, np.nan, p
    return rho, np.tanh(np.arctanh(rho) - margin), np.tanh(np.arctanh(rho) + margin), p
