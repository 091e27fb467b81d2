"""An equation as a picture, for a slide. It needs no TeX."""

import io
import re
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from synlib.plot.style import INK, styled

DOTS_PER_INCH = 300
# Matplotlib reads most of LaTeX. A slide is wide, so what was stacked for a phone is one line here.
_RESPELT = {
    r"\\\\[\s&]*(?:\\q?quad\s*)+": " ",
    r"\\\\(?!\s*&)|(?<=,)\s*\\\\": r"\\qquad ",  # a row that starts a new statement
    r"\\(?:begin|end)\{aligned\}|\\\\|&|\{\}": " ",
    r"\\[lr]Vert": r"\\|",
    r"\\frac": r"\\dfrac",
    r"\\tfrac": r"\\frac",
    r"\\([lg])e\b": r"\\\1eq",
    r"\\top": r"{\\mathsf{T}}",
    r"(?<=[\w}]) \\log": r"\\,\\log",
    r"(\\sum(?:[_^](?:\{[^{}]*\}|\w))*)": r"\\,\1\\,",
    r"\s+": " ",
    r"\s*[.,]\s*$": "",
}


@styled
def equation(latex: str, points: float) -> bytes:
    """Return a display equation as PNG, in lettering of the given size.

    One that matplotlib cannot set raises `ValueError`.
    """
    for pattern, spelling in _RESPELT.items():
        latex = re.sub(pattern, spelling, latex)
    figure, whole = Figure(figsize=(1, 1)), io.BytesIO()
    font = {"size": points, "color": INK, "math_fontfamily": "cm"}
    figure.text(0, 0, f"${latex.strip()}$", font, parse_math=True)
    # Matplotlib's own tight box can cut a numerator, so leave a margin and crop to the ink.
    roomy: dict[str, Any] = {"bbox_inches": "tight", "pad_inches": 0.3, "transparent": True}
    figure.savefig(whole, format="tiff", dpi=DOTS_PER_INCH, **roomy)
    image = Image.open(whole)
    image.crop(image.getbbox()).save(cropped := io.BytesIO(), "png")
    return cropped.getvalue()
