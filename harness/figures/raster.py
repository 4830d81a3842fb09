"""Draws a figure with matplotlib, as PNG and PDF."""

import io
import logging
import math
import warnings
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from harness.figures.model import DASHES, LAYERS, Curve, Figure, Label, Math, Panel

_STYLE = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "hatch.linewidth": 0.5,
    "pdf.fonttype": 42,  # many publishers refuse the default, Type 3
}
_UPRIGHT = 5  # more labels of bars than this are slanted

logging.getLogger("matplotlib").setLevel(logging.ERROR)


def render(figure: Figure) -> tuple[bytes, bytes]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a letter that the font lacks
        canvas = _draw(figure)
        png, pdf = io.BytesIO(), io.BytesIO()
        canvas.savefig(png, format="png", dpi=170, pil_kwargs={"compress_level": 3})
        canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def text(label: Label) -> str:
    return "".join(f"${x.tex}$" if isinstance(x, Math) else x.replace("$", r"\$") for x in label)


def _draw(figure: Figure) -> Canvas:
    columns, rows = figure.columns, math.ceil(len(figure.panels) / figure.columns)
    width = {1: 6.5, 2: 8.0}.get(columns, 10.0)
    height = 2.3 if figure.layers else 3.0 if columns > 2 else 3.6
    entries = [(text(label), Line2D([], [], **_style(curve))) for label, curve in figure.legend]
    patches = [(name, Patch(**_fill(layer))) for layer, name in figure.layers.items()]
    labels, handles = zip(*entries, *patches, strict=True) if entries or patches else ((), ())
    across = max(1, min(len(labels), int(width * 15 / (max(map(len, labels), default=0) + 7))))
    top = 0.24 * math.ceil(len(labels) / across) + 0.15
    total = rows * height + top
    canvas = Canvas((width, total))
    # Fixed margins: an automatic layout would draw everything twice more.
    cell, titled = width / columns, any(panel.title for panel in figure.panels)
    foot = 0.7 if any(len(panel.categories) > _UPRIGHT for panel in figure.panels) else 0.55
    for place, panel in enumerate(figure.panels):
        row, column = divmod(place, columns)
        margin = 0.55 if figure.layers else 0.75
        left, bottom = column * cell + margin, (rows - 1 - row) * height + foot
        size = cell - margin - 0.1, height - foot - 0.05 - (0.4 if figure.layers else 0.22) * titled
        box = (left / width, bottom / total, size[0] / width, size[1] / total)
        _draw_panel(canvas.add_axes(box), panel, bool(figure.layers))
    if labels:
        canvas.legend(
            handles, labels, loc="upper center", ncols=across, frameon=False, handlelength=2.8
        )
    return canvas


def _style(curve: Curve) -> dict[str, Any]:
    colour = f"#{curve.colour}"
    return {
        "color": colour,
        "linestyle": "none" if curve.hollow else DASHES[curve.dash][0],
        "linewidth": 1.3,
        "marker": curve.marker[0] if curve.marked else None,
        "markersize": 4.5,
        "markerfacecolor": "white" if curve.hollow else colour,
        "markeredgewidth": 0.8,
    }


def _fill(layer: int) -> dict[str, Any]:
    colour, hatch, _ = LAYERS[layer]
    return {"facecolor": f"#{colour}", "hatch": hatch, "edgecolor": "black", "linewidth": 0.4}


def _draw_panel(axes: Axes, panel: Panel, narrow: bool) -> None:
    title = text(panel.title)
    axes.set_title(title.replace(", ", "\n", 1) if narrow else title, y=1.0)
    axes.set(xlabel=text(panel.x_label), ylabel=text(panel.y_label))
    places, floor = range(len(panel.categories)), [0.0] * len(panel.categories)
    for layer, shares in enumerate(panel.bars):
        axes.bar(places, shares, bottom=floor, **_fill(layer))
        floor = [a + b for a, b in zip(floor, shares, strict=True)]
    if panel.bars:
        axes.set_yticks([0, 50, 100])
    else:
        axes.grid(color="0.88", linewidth=0.6)
    if places:
        slant = 45 if len(places) > _UPRIGHT else 0
        axes.set_xticks(places, [text(each) for each in panel.categories], rotation=slant)
        axes.set_xlim(-0.6, len(places) - 0.4)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if panel.x_base:
        axes.set_xscale("log", base=panel.x_base)
    if panel.y_base:
        axes.set_yscale("log", base=panel.y_base)
    for curve in panel.curves:
        thin = 0.4 if curve.hollow else 0.7
        axes.errorbar(
            curve.x,
            curve.y,
            curve.error,
            elinewidth=thin,
            capsize=1.5,
            capthick=thin,
            **_style(curve),
        )
    if ticks := panel.x_ticks:
        axes.set_xticks(ticks, [f"{x:.4g}" if x < 1 else f"{x:g}" for x in ticks])
    axes.set_xticks([], minor=True)
    axes.set_ylim(*panel.y_range)
