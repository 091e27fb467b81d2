"""A Sphinx extension that links terms to the glossary, and each lesson to the next."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from docutils import nodes
from sphinx import addnodes

_GLOSSARY = "book/glossary"
_UNLINKED = (_GLOSSARY, "book/bibliography", "book/cite", "book/api/")
# Ordinary English uses these words in other senses too, and a wrong link is worse than none.
_EVERYDAY = {"bank", "condition", "factor", "lesson", "matching", "mode", "power", "rerun"}
_EVERYDAY |= {"separation", "swing", "verdict"}


def setup(app: Any) -> dict[str, bool]:
    """Register the hooks."""
    app.connect("doctree-resolved", _link_first_uses)
    app.connect("html-page-context", _lead_to_the_next_lesson)
    return {"parallel_read_safe": True}


def _lead_to_the_next_lesson(app: Any, page: str, _template: str, context: Any, _tree: Any) -> None:
    """Have a lesson's "next" and "previous" pass over real-data pages, which its text links to."""
    if not page.startswith("notebooks/") or _is_rerun(page):
        return
    for key, place in (("prev", 1), ("next", 2)):
        target = app.builder.relations[page][place]
        while target and _is_rerun(target):
            target = app.builder.relations[target][place]
        context[key] = target and {
            "link": app.builder.get_relative_uri(page, target),
            "title": app.builder.render_partial(app.env.titles[target])["title"],
        }


def _is_rerun(page: str) -> bool:
    return page.startswith("notebooks/") and "-" in page


def _link_first_uses(app: Any, tree: nodes.document, page: str) -> None:
    if page.startswith(_UNLINKED) or _GLOSSARY not in app.env.found_docs:
        return
    pattern, entries = _glossary(app.env)
    address, linked = app.builder.get_relative_uri(page, _GLOSSARY), set()
    for text in list(_prose(tree)):
        parts: list[nodes.Node] = []
        done = 0
        for use in pattern.finditer(text):
            anchor, meaning = next(e for term, e in entries.items() if term.fullmatch(use[0]))
            if anchor not in linked:
                linked.add(anchor)
                link = nodes.reference("", use[0], internal=True, refuri=f"{address}#{anchor}")
                link["reftitle"], link["classes"] = meaning, ["synlib-term"]
                parts += [nodes.Text(text[done : use.start()]), link]
                done = use.end()
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(text[done:])])


def _prose(tree: nodes.document) -> Iterator[nodes.Text]:
    """Yield the words of paragraphs, but none in a link, code, mathematics or the references."""
    for text in tree.findall(nodes.Text):
        parent = text.parent
        while isinstance(parent, nodes.strong | nodes.emphasis):
            parent = parent.parent
        if isinstance(parent, nodes.paragraph):
            while parent is not None and "references" not in parent["ids"]:
                parent = parent.parent
            if parent is None:
                yield text


@cache
def _glossary(environment: Any) -> tuple[re.Pattern[str], dict[re.Pattern[str], tuple[str, str]]]:
    """Return a pattern for any term, and by each term's own pattern, its anchor and definition."""
    terms: dict[str, tuple[str, str]] = {}
    for glossary in environment.get_doctree(_GLOSSARY).findall(addnodes.glossary):
        for entry in glossary.findall(nodes.definition_list_item):
            *names, definition = entry.children
            meaning = " ".join(definition.astext().split()).partition(" See ")[0]
            terms |= {name.astext(): (names[0]["ids"][0], meaning) for name in names}
    longest_first = sorted(terms.keys(), key=lambda term: (-len(term), term))
    kept = [term for term in longest_first if term.lower() not in _EVERYDAY]
    entries = {re.compile(_spellings(term)): terms[term] for term in kept}
    return re.compile(rf"(?<![\w-])(?:{'|'.join(map(_spellings, kept))})(?![\w-])"), entries


def _spellings(term: str) -> str:
    """Match a term in the singular or plural, and with a small letter unless it is an acronym."""
    if term[1:2].isupper():
        return re.escape(term)
    rest = r"\s+".join(map(re.escape, term[1:].split(" "))).replace("'", "['’]")
    rest = f"{rest[:-1]}(?:y|ies)" if rest.endswith("y") else f"{rest}s?"
    return f"[{term[0].upper()}{term[0].lower()}]{rest}"
