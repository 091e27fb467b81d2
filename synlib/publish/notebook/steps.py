"""After a run, bring together what a chapter said step by step."""

from nbformat import NotebookNode

from synlib.publish.notebook import markup
from synlib.publish.notebook.pages import shown


def gather_steps(notebook: NotebookNode) -> NotebookNode:
    """Join the steps' words into the methods and the results, and each figure to its caption."""
    spare = _join(notebook, "methods", " ") + _join(notebook, "results", "\n\n")
    spare += _join_figures(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [
                output for output in cell.outputs if not any(output is joined for joined in spare)
            ]
    return notebook


def _join(notebook: NotebookNode, kind: str, gap: str) -> list[NotebookNode]:
    """Write the steps' words into the chapter's own, or its last step. Return the other steps."""
    outputs = list(shown(notebook, kind))
    steps = [output for output in outputs if output.metadata.synlib.get("of_step")]
    if not steps:
        return []
    closing = [output for output in outputs if not output.metadata.synlib.get("of_step")]
    *spare, target = steps + closing[:1]
    words = gap.join(output.data["text/plain"] for output in (*spare, target)).strip()
    target.data["text/plain"] = words
    paragraphs = (f"<p>{markup.escape(paragraph)}</p>" for paragraph in words.split("\n\n"))
    target.data["text/html"] = markup.box("methods", "".join(paragraphs))
    return spare


def _join_figures(notebook: NotebookNode) -> list[NotebookNode]:
    """Give its image to each figure that had shown itself. Return those first showings."""
    bare, spare = [], []
    for output in (shown_here for cell in notebook.cells for shown_here in cell.get("outputs", [])):
        record = output.get("metadata", {}).get("synlib")
        if record is None and "image/png" in output.get("data", {}):
            bare.append(output)
        elif record and "image" in record:
            output.data = record.pop("image")
            spare += bare[-1:]
            del bare[-1:]
    return spare
