"""The page "What held up": every study's claims, with what each of its runs found."""

from collections.abc import Sequence

import pandas as pd
from nbformat import NotebookNode

from synlib.publish.notebook import markup
from synlib.publish.notebook.chapters import Job
from synlib.publish.notebook.pages import shown

_UNTESTED = "cannot be tested here"
# Each kind of evidence and its label, from the strongest.
_KINDS = {
    "the paper's own data": "paper's data",
    "recomputed from the paper's own numbers": "recomputed",
    "other real data": "other real data",
    "simulation": "simulation",
    _UNTESTED: "not testable here",
}


def gathered_claims(done: Sequence[tuple[Job, NotebookNode]]) -> str:
    """Return a count of the claims by their strongest evidence, and then a section a study."""
    rows = [
        (job, *row)
        for job, notebook in done
        for output in shown(notebook, "claims")
        for row in output.metadata.synlib.rows
    ]
    claims = pd.DataFrame(rows, columns=["job", "claim", "paper", "result", "evidence"])
    chapters = [job.chapter.name for job in claims["job"]]
    counts, sections = {}, []
    for name, study in claims.groupby(pd.Series(chapters, dtype=str), sort=False):
        jobs = list({job.name: job for job in study["job"]}.values())
        each = [_evidence(own) for _, own in study.groupby(["claim", "paper"], sort=False)]
        strongest = [min(own["evidence"], key=list(_KINDS).index) for own in each]
        counts[name] = {label: strongest.count(kind) for kind, label in _KINDS.items()}
        links = [
            f"[{job.rerun.title if job.rerun else 'The lesson'}](../{job.page}.md)" for job in jobs
        ]
        sections += [
            f"## {jobs[0].chapter.title}",
            f"The chapter `{name}`. " + " · ".join(links),
            markup.box("claims", "".join(map(_claim, each))),
        ]
    table = pd.DataFrame.from_dict(counts, orient="index").rename_axis("chapter").reset_index()
    legend = '<p class="legend">The claims, counted by the strongest evidence that each has.</p>'
    return "\n\n".join([markup.box("table", legend + markup.table(table)), *sections]) + "\n"


def _evidence(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep what a claim's runs found, once each. It is untestable only if none could test it."""
    tested = runs[runs["evidence"] != _UNTESTED]
    return tested.drop_duplicates(["result", "evidence"]) if len(tested) else runs.head(1)


def _claim(runs: pd.DataFrame) -> str:
    lines = [("paper", "the paper", runs["paper"].iloc[0])]
    for run in runs.itertuples():
        real = run.evidence == "other real data"
        result = f"{run.job.rerun.data}: {run.result}" if real else run.result
        lines.append((f"kind-{list(_KINDS).index(run.evidence)}", _KINDS[run.evidence], result))
    items = "".join(
        f'<span class="badge-{style}">{label}</span><span>{markup.escape(words)}</span>'
        for style, label, words in lines
    )
    return f"<p><strong>{markup.escape(runs['claim'].iloc[0])}</strong></p><div>{items}</div>"
