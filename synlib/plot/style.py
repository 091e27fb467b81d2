"""One look for every figure."""

import io
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from PIL import Image

from synlib.plot.fonts import Multilingual, supply_fonts
from synlib.plot.lettering import fill, widest

# Okabe and Ito's colour-blind-safe palette, with its yellow darkened for thin lines.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C8400", "#444444")
INK, GREY, PALE = "#222222", "#777777", "#C4C8CC"
MARKERS = "osD^vP<>"
WIDTH = 6.6  # inches: narrow, so that the lettering survives a phone
SHOWN_WIDTH = 660  # pixels, in a notebook
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "font.size": 10.5,
    "legend.columnspacing": 1.2,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "pdf.fonttype": 42,  # text that stays text, as journals ask
    "svg.fonttype": "none",
    "svg.hashsalt": "synlib",
    "text.parse_math": False,  # a channel named $x_1$ is text
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
}
P = ParamSpec("P")
R = TypeVar("R")


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Run a function under the book's style, whatever the user's own matplotlib settings."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with mpl.style.context(_STYLE, after_reset=True):
            drawn = draw(*args, **kwargs)
        for figure in drawn.values() if isinstance(drawn, dict) else [drawn]:
            if isinstance(figure, Drawing):
                figure.drawn_by = draw.__name__
                supply_fonts(figure)
        return drawn

    return wrapper


class Drawing(Multilingual):
    """A figure that shows itself in a notebook, which matplotlib's does only under pyplot."""

    displayed = b""  # the PNG that it last showed
    drawn_by = ""  # the function, for the gallery

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        engine = self.get_layout_engine()
        self.displayed = _png(self, 180)
        self.set_layout_engine(engine)  # a user may go on to change the figure
        self.stale = False
        return self.displayed, {"width": SHOWN_WIDTH}


def canvas(
    height: float, n_rows: int = 1, n_columns: int = 1, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure of the book's width, and its axes as a 2-D array."""
    figure = Drawing(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(n_rows, n_columns, squeeze=False, **options)


def colour(index: int) -> str:
    """Return the colour of the synergy or group in this position."""
    return PALETTE[index % len(PALETTE)]


def wrap(label: object, width: int = 26) -> str:
    """Break a long name over a few lines."""
    return fill(str(label), width, max_lines=3)


def legend(figure: Figure, handles: Sequence[Any], labels: Sequence[object]) -> None:
    """Put a legend above the axes, in as many columns as fit."""
    names = [wrap(label, 40) for label in labels]
    columns = max(1, min(len(names), 76 // (widest(names) + 6)))
    figure.legend(handles, names, loc="outside upper center", ncols=columns)
    # A figure's height allows for one row, and more would squash its axes.
    figure.set_figheight(figure.get_figheight() + 0.22 * ((len(names) - 1) // columns))


def tick_values(ax: Axes, values: Sequence[float], log: bool = False) -> None:
    """Tick the x axis at the given values if they are few."""
    if log:
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
    if 0 < len(values) <= 16:
        ax.set_xticks(values, [f"{value:g}" for value in values])
    elif log:
        ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(6))


@styled
def render(figure: Figure) -> tuple[bytes, str]:
    """Return a figure as PNG and as SVG."""
    is_as_shown = isinstance(figure, Drawing) and figure.displayed and not figure.stale
    png = getattr(figure, "displayed", b"") if is_as_shown else _png(figure, 180)
    figure.set_layout_engine(None)
    figure.savefig(svg := io.StringIO(), format="svg", dpi=180, metadata={"Date": None})
    return png, svg.getvalue()


def render_frame(figure: Figure) -> bytes:
    """Return one position of a slider as PNG. There are many, so they are a little coarser."""
    return _png(figure, 150)


@styled
def render_for_print(figure: Figure, ending: str) -> bytes:
    """Return a figure that has been rendered as a ``png`` at 300 dpi, or as a ``pdf``."""
    if ending == "png":
        return _png(figure, 300)
    figure.savefig(pdf := io.BytesIO(), format="pdf", dpi=300, metadata={"CreationDate": None})
    return pdf.getvalue()


@styled
def _png(figure: Figure, dpi: int) -> bytes:
    """Lay a figure out for good, and return it as PNG.

    While a figure has a layout engine, even one called "none", each `savefig` draws it twice.
    """
    supply_fonts(figure)
    canvas, screen_dpi = FigureCanvasAgg(figure), figure.dpi
    figure.set_dpi(dpi)
    canvas.draw()
    figure.set_dpi(screen_dpi)
    figure.set_layout_engine(None)
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(png := io.BytesIO(), "PNG", dpi=(dpi, dpi))
    return png.getvalue()
