"""A page of Markdown as one HTML file that needs nothing else."""

from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from synlib.core.resources import ROOT
from synlib.publish.notebook.markup import escape

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<main>
<p class="kicker">{kicker}</p>
{body}
<footer>{footer}</footer>
</main>
</body>
</html>
"""


def to_html(markdown: str, title: str, kicker: str, footer: str) -> str:
    """Return the report. Equations become MathML, which browsers set without a script."""
    parser = MarkdownIt("commonmark", {"highlight": _highlight}).enable("table")
    parser.use(dollarmath_plugin, renderer=_mathml)
    sheets = (Path(__file__).with_name("report.css"), ROOT / "book" / "_static" / "blocks.css")
    style = "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
    style += HtmlFormatter(style="friendly", nobackground=True).get_style_defs("pre code")
    body = parser.render(markdown)
    return _PAGE.format(
        title=escape(title), kicker=escape(kicker), style=style, body=body, footer=escape(footer)
    )


def _highlight(code: str, language: str, _attributes: str) -> str:
    return highlight(code, get_lexer_by_name(language or "text"), HtmlFormatter(nowrap=True))


def _mathml(latex: str, options: dict[str, Any]) -> str:
    latex = latex.replace("{aligned}", "{align*}")  # the converter knows only this name for it
    return convert(latex, display="block" if options["display_mode"] else "inline")
