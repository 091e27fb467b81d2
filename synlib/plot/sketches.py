"""Drawings of ideas and experiments, from lists of shapes in ``data/sketches``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from scipy.interpolate import CubicSpline

from synlib.core.errors import choose
from synlib.core.resources import ROOT, read_yaml
from synlib.plot.style import GREY, INK, PALE, WIDTH, canvas, colour, styled

_NAMED = {"ink": INK, "grey": GREY, "pale": PALE, "light": "#EEF0F2", "skin": "#DDE1E5"}
_POINTS = WIDTH * 72 / 100  # in one unit of the drawing


@styled
def sketch(name: str) -> Figure:
    """Draw an idea or an experiment.

    Parameters
    ----------
    name : str
        A file in ``data/sketches``, without its ending.

    Returns
    -------
    Figure
    """
    drawing = read_sketch(name)
    figure, [[ax]] = canvas(WIDTH * drawing["height"] / 100)
    figure.set_layout_engine("none")
    ax.set(xlim=(0, 100), ylim=(0, drawing["height"]), position=(0, 0, 1, 1))
    ax.set_axis_off()
    for order, shape in enumerate(drawing["shapes"]):
        draw_shape(ax, shape, order)
    return figure


def read_sketch(name: str) -> dict[str, Any]:
    """Return a sketch's height and its shapes."""
    files = {path.stem: path for path in (ROOT / "data" / "sketches").glob("*.yml")}
    return read_yaml(files[choose(name, files, "sketch")])


def draw_shape(ax: Axes, shape: Mapping[str, Any], order: int) -> None:
    """Draw one shape. The page is 100 units wide, and y runs upwards."""
    ink, width = _colour(shape.get("colour", "ink")), shape.get("width", 0.25) * _POINTS
    area: dict[str, Any] = {"zorder": order, "linewidth": width, "alpha": shape.get("alpha")}
    area |= {"facecolor": _colour(shape.get("fill", "none")), "joinstyle": "round"}
    area["edgecolor"] = _colour(shape.get("colour", "none"))
    if "line" in shape:
        dashes = ":" if shape.get("dotted") else "-"
        x, y = _path(shape["line"], shape.get("smooth", False)).T
        ax.plot(x, y, dashes, color=ink, linewidth=width, solid_capstyle="round", zorder=order)
    elif "area" in shape:
        ax.add_patch(Polygon(_path(shape["area"], shape.get("smooth", False), True), **area))
    elif "box" in shape:
        x, y, across, up = shape["box"]
        corners = f"round,pad=0,rounding_size={shape.get('round', 0.8)}"
        ax.add_patch(FancyBboxPatch((x, y), across, up, corners, **area))
    elif "dots" in shape:
        for centre in shape["dots"]:
            ax.add_patch(Circle(centre, shape.get("radius", 0.8), **area))
    elif "matrix" in shape:
        left, bottom, across, up = shape["in"]
        shades = np.array(shape["matrix"], float)[::-1]
        x = np.linspace(left, left + across, shades.shape[1] + 1)
        y = np.linspace(bottom, bottom + up, len(shades) + 1)
        scale = LinearSegmentedColormap.from_list("", [_NAMED["light"], ink])
        ax.pcolormesh(x, y, shades, cmap=scale, vmin=0, vmax=1, ec="white", lw=0.5, zorder=order)
    elif "bars" in shape:
        left, bottom, across, up = shape["in"]
        step, heights = across / len(shape["bars"]), up * np.array(shape["bars"])
        x = left + step * (np.arange(len(heights)) + 0.5)
        ax.bar(x, heights, 0.78 * step, bottom, color=ink, zorder=order)
        ax.plot([left, left + across], [bottom] * 2, color=GREY, linewidth=0.8, zorder=order)
    elif "bursts" in shape:
        _bursts(ax, shape, ink, order)
    elif "arrow" in shape:
        head = {"arrowstyle": "-|>", "color": ink, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
        head["connectionstyle"] = f"arc3,rad={shape.get('bend', 0)}"
        ax.annotate("", shape["arrow"][1], shape["arrow"][0], arrowprops=head, zorder=order)
    else:
        font = {"size": shape.get("size", 10), "weight": "bold" if shape.get("bold") else "normal"}
        place = {"ha": shape.get("align", "left"), "va": "center", "zorder": order}
        ax.annotate(shape["text"], shape["at"], color=ink, **font, **place)


def _bursts(ax: Axes, shape: Mapping[str, Any], ink: str, order: int) -> None:
    """Draw a sum of bell-shaped bursts, as an envelope or as the raw EMG under one."""
    left, bottom, across, up = shape["in"]
    time = np.linspace(0, 1, 12 * round(across))
    level = sum(top * np.exp(-(((time - at) / sd) ** 2) / 2) for at, sd, top in shape["bursts"])
    x = left + across * time
    if shape.get("raw"):
        noise = np.random.default_rng(0).standard_normal(len(time)).clip(-2, 2) / 2
        ax.plot(x, bottom + up / 2 * (1 + (level + 0.04) * noise), color=ink, lw=0.6, zorder=order)
    else:
        ax.fill_between(x, bottom, bottom + up * level, color=ink, alpha=0.3, lw=0, zorder=order)
        ax.plot(x, bottom + up * level, color=ink, linewidth=1.4, zorder=order)


def _colour(name: str | int) -> str:
    return colour(name) if isinstance(name, int) else _NAMED.get(name, name)


def _path(points: Any, smooth: bool, closed: bool = False) -> np.ndarray:
    """Return the points, or a smooth curve through them."""
    points = np.array([*points, points[0]] if closed else points, float)
    if not smooth:
        return points
    along = np.r_[0, np.sqrt(np.linalg.norm(np.diff(points, axis=0), axis=1)).cumsum()]
    curve = CubicSpline(along, points, bc_type="periodic" if closed else "natural")
    return curve(np.linspace(0, along[-1], 200))
