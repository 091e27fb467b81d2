"""A paper's claims, and the verdict that one run gives on each."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from synlib.analysis.statistics.verdicts import NOT_APPLICABLE, VERDICTS
from synlib.core import Study
from synlib.datasets import reported
from synlib.publish import show
from synlib.publish.notebook import claim_cards, markup
from synlib.publish.notebook.claim_cards import OTHER_DATA, OWN_DATA, RECOMPUTED, SIMULATION

__all__ = ["Claims"]

_COLUMNS = ["claim", "paper", "this_run", "evidence", "verdict", "why", "rule", "rule_gives", "key"]
_NO_PEOPLE = "A simulation cannot bear on a claim about people."


class Claims:
    """The claims in a paper's file under ``data/reported``, to be judged step by step.

    A claim that is never judged is "not applicable", with what it `needs` as the reason. So is a
    claim about people in a simulation, whose row still says what its rule gave.

    Parameters
    ----------
    paper : str
        First author and year, as in ``collimore2021``.
    study : Study
        What this run analyses.
    papers_data : bool
        Whether those are the paper's own recordings.
    """

    def __init__(self, paper: str, study: Study, *, papers_data: bool = False) -> None:
        self._paper, self._claims = paper, reported(paper)["claims"]
        self._evidence = SIMULATION if study.simulated else OWN_DATA if papers_data else OTHER_DATA
        self._rows: dict[tuple[str, bool], dict[str, Any]] = {}
        self._power: dict[str, dict[str, Any]] = {}

    def judge(self, key: str, verdict: str, result: str, *, unless: str = "") -> None:
        """Enter what a claim's rule gave on this run's data.

        Parameters
        ----------
        key : str
            The claim's name in the paper's file.
        verdict : str
            From one of the ``judge_`` functions of `synlib.analysis`.
        result : str
            This run's figures, in words.
        unless : str, optional
            A sentence that says why these data cannot bear on the claim, if they cannot.
        """
        if self._evidence == SIMULATION and self._claims[key]["about"] == "people":
            unless = _NO_PEOPLE
        self._rows[key, False] = self._row(key, self._evidence, verdict, result, unless or "")

    def recompute(self, key: str, verdict: str, result: str) -> None:
        """Enter what the paper's own numbers say of a claim. The arguments are as in `judge`.

        Parameters
        ----------
        key : str
            The claim's name in the paper's file.
        verdict : str
            From one of the ``judge_`` functions of `synlib.analysis`.
        result : str
            The recomputed figures, in words.
        """
        row = self._row(key, RECOMPUTED, verdict, result, "")
        self._rows[key, True] = row | {"rule": self._claims[key].get("recomputed_by", row["rule"])}

    def power(self, key: str, effect: str, n: int, power: float, needed: float | None) -> None:
        """Enter what the paper's design could have found, if a claim is true.

        Parameters
        ----------
        key : str
        effect : str
            The size of the effect in words, and where it comes from.
        n : int
            The paper's number of participants.
        power : float
            The chance that the claim's rule supports it with that many.
        needed : int or None
            The number that raises the chance to 80%, or None if none that was tried does.
        """
        self._power[key] = {"claim": self._claims[key]["claim"], "effect": effect, "n": n}
        self._power[key] |= {"power": float(power), "n_for_80": needed, "key": key}

    def table(self) -> pd.DataFrame:
        """Return what ``claims.csv`` holds: a row for each claim and kind of evidence.

        Returns
        -------
        DataFrame
            Its columns are ``claim``, ``paper``, ``this_run``, ``evidence``, ``verdict``, ``why``,
            ``rule``, ``rule_gives`` and ``key``.
        """
        return pd.DataFrame(self._listed(), columns=_COLUMNS)

    def show(self) -> None:
        """Show every claim with its verdict, and save them as ``claims.csv``."""
        rows = self._listed()
        show.table(self.table(), "claims", None)
        content = markup.box("claims", claim_cards.of_one_run(rows))
        words = "\n".join(f"{row['verdict']}: {row['claim']} ({row['evidence']})" for row in rows)
        show._show("claims", content, words, paper=self._paper, claims=rows)

    def show_power(self) -> None:
        """Show what `power` was given, and save it as ``power.csv``."""
        table = pd.DataFrame(self._power.values()).astype({"n_for_80": "Int64"})
        show.table(table, "power", None)
        table["n_for_80"] = [str(n) if pd.notna(n) else "more than tried" for n in table.n_for_80]
        show.table(
            table.drop(columns="key"),
            "",
            "What the paper's design could have found. Power is the chance that a study of its "
            "size supports a claim that is true, with the effect given.",
            formats={"power": ".0%"},
            headings={"n": "participants", "n_for_80": "needed for 80%"},
        )

    def _listed(self) -> Sequence[dict[str, Any]]:
        rows = []
        for key, claim in self._claims.items():
            if (key, False) in self._rows:
                rows.append(self._rows[key, False])
            elif claim["about"] != "arithmetic":
                untested = self._row(key, claim_cards.UNTESTED, NOT_APPLICABLE, "–", claim["needs"])
                rows.append(untested | {"rule_gives": ""})
            if (key, True) in self._rows:
                rows.append(self._rows[key, True])
        return rows

    def _row(self, key: str, evidence: str, verdict: str, result: str, why: str) -> dict[str, Any]:
        if verdict not in VERDICTS:
            raise ValueError(f"The verdict on '{key}' is {verdict!r}. Give one of {VERDICTS}.")
        claim = self._claims[key]
        return {
            "claim": claim["claim"],
            "paper": str(claim["paper"]),
            "this_run": result,
            "evidence": evidence,
            "verdict": NOT_APPLICABLE if why else verdict,
            "why": why,
            "rule": claim.get("rule", ""),
            "rule_gives": verdict,
            "key": key,
            "about": claim["about"],
            "main": claim.get("main", False),
        }
