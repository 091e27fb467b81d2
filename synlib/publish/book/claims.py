"""The page "What held up": for each paper a conclusion, its main verdicts, and all its rows."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from synlib.core.words import count
from synlib.publish.book.discussion import Results, written
from synlib.publish.notebook import claim_cards, markup
from synlib.publish.notebook.chapters import Job
from synlib.publish.notebook.citations import Citations
from synlib.publish.notebook.claim_cards import OTHER_DATA, OWN_DATA, RECOMPUTED, SIMULATION, Row
from synlib.publish.notebook.pages import shown

_FROM = {OWN_DATA: "its own data", RECOMPUTED: "its own numbers"}
_STRENGTH = (OWN_DATA, RECOMPUTED, OTHER_DATA, SIMULATION)


def gathered_claims(
    done: Sequence[tuple[Job, NotebookNode]], runs: Mapping[str, Results], book: Path
) -> str:
    """Return a section for each study. `book` is the folder of the prose."""
    studies: dict[str, list[tuple[Job, NotebookNode]]] = {}
    for job, notebook in done:
        for output in shown(notebook, "claims"):
            studies.setdefault(job.chapter.name, []).append((job, output.metadata.synlib))
    citations = Citations(book / "references.bib")
    sections = []
    for name, pages in studies.items():
        lesson, record = pages[0]
        heading = citations.heading(record.paper) if record.paper else f"## {lesson.chapter.title}"
        path = book / "conclusions" / f"{name}.md"
        conclusion = citations.resolve(written(path, runs, runs[name])) if path.is_file() else ""
        in_short, _, rest = conclusion.partition("\n\n")
        rows = [row | _source(job, row) for job, output in pages for row in output.claims]
        claims = [_distinct(claim_rows) for claim_rows in claim_cards.by_claim(rows)]
        title = f"All {count(len(claims), 'claim')} and checks, with their figures and rules"
        folded = claim_cards.fold(title, "".join(map(claim_cards.card, claims)))
        links = [
            f"[{job.rerun.title if job.rerun else 'The chapter'}](../{job.page}.md)"
            for job, _ in pages
        ]
        glance = "".join(_at_a_glance(claim_rows) for claim_rows in claims if claim_rows[0]["main"])
        sections += [heading, in_short, markup.box("glance", glance), rest]
        sections += [markup.box("claims", folded), " · ".join(links)]
    return "\n\n".join(sections) + "\n"


def _source(job: Job, row: Row) -> dict[str, str]:
    """Describe a row's real data in words."""
    is_real = job.rerun and row["evidence"] in (OWN_DATA, OTHER_DATA)
    return {"source": job.rerun.described or row["evidence"]} if job.rerun and is_real else {}


def _distinct(rows: Sequence[Row]) -> list[Row]:
    """Keep what a claim's runs found, once each and the strongest first, or else one reason."""
    distinct = {(row["evidence"], row.get("source"), row["this_run"]): row for row in rows}
    tested = [row for row in distinct.values() if row["evidence"] in _STRENGTH]
    return sorted(tested, key=lambda row: _STRENGTH.index(row["evidence"])) or [rows[0]]


def _at_a_glance(rows: Sequence[Row]) -> str:
    """Return a claim with each verdict that bears on it, and where that comes from."""
    verdicts = [
        f"<span>{claim_cards.badge(row['verdict'])}"
        f"<small>{_FROM.get(row['evidence'], row['evidence'])}</small></span>"
        for row in rows
        if not row["why"]
    ]
    none = f"<span>{claim_cards.badge('not applicable')}<small>no suitable data</small></span>"
    return f"<div><p>{markup.escape(rows[0]['claim'])}</p><p>{''.join(verdicts) or none}</p></div>"
