"""Draws a figure with matplotlib, as PNG and PDF."""

import io
import logging
import math
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from harness.figures.model import (
    BAND_OPACITY,
    CENSORED,
    DASHES,
    LAYERS,
    MARKERS,
    MEMBER_LINE,
    MISSED,
    MISSING,
    PERCENT,
    Curve,
    Figure,
    Panel,
)
from harness.figures.text import Label, Math, tick_extent, tick_layout, wrapped

_FONTS = ["STIXGeneral", "DejaVu Sans"]
_STYLE = {
    "font.family": _FONTS,
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "hatch.linewidth": 0.5,
    "pdf.fonttype": 42,  # many publishers refuse the default, Type 3
}
_LETTERS = 15  # to an inch
_LINE = 0.17  # inches
_SHAFT = Path(
    [(0, 0), (0, 1), (-0.2, 0.7), (0, 1), (0.2, 0.7)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
_MARK: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "none", "markeredgewidth": 1.1}
_ARROW: dict[str, Any] = _MARK | {"marker": MarkerStyle(_SHAFT), "markersize": 28}
_CROSS: dict[str, Any] = _MARK | {"marker": "x", "markersize": 6}
_RING: dict[str, Any] = _MARK | {"marker": "o", "markersize": 13}
_KEYS = {  # as the legend shows those marks
    CENSORED: _MARK | {"marker": r"$\uparrow$", "markersize": 9, "markeredgewidth": 0.6},
    MISSED: _RING,
    MISSING: _CROSS,
}
_SLANT: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}

logging.getLogger("matplotlib").setLevel(logging.ERROR)


def render(figure: Figure) -> tuple[bytes, bytes]:
    """Return the figure as a PNG file and as a PDF file."""
    # Matplotlib would warn of a missing glyph in each figure. letters.py does so once.
    quiet = warnings.catch_warnings(action="ignore", category=UserWarning)
    with matplotlib.style.context(["default", _STYLE]), quiet:
        canvas = _draw(figure)
        png, pdf = io.BytesIO(), io.BytesIO()
        canvas.savefig(png, format="png", dpi=170, pil_kwargs={"compress_level": 3})
        canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def letters_without_glyph(letters: Sequence[str]) -> list[str]:
    """Return the characters that none of the fonts has."""
    fonts = [get_font(findfont(name)) for name in _FONTS]
    return [x for x in letters if not any(font.get_char_index(ord(x)) for font in fonts)]


def _text(label: Label, inches: float) -> str:
    return _lines(wrapped(label, int(inches * _LETTERS)))


def _lines(lines: list[Label]) -> str:
    return "\n".join(
        "".join(f"${x.tex}$" if isinstance(x, Math) else x.replace("$", r"\$") for x in line)
        for line in lines
    )


def _depth(texts: list[str]) -> float:
    return _LINE * max((len(text.splitlines()) for text in texts), default=0)


def _draw(figure: Figure) -> Canvas:
    """Draw with margins worked out from the text. An automatic layout would draw twice more."""
    panels, columns = figure.panels, figure.columns
    rows, width = math.ceil(len(panels) / columns), {1: 6.5, 2: 8.0}.get(columns, 10.0)
    cell, tall = width / columns, 1.3 if figure.layers else 2.2 if columns > 2 else 2.8
    y_labels = [_text(panel.y_label, tall) for panel in panels]
    margin = (0.38 if figure.layers else 0.6) + _depth(y_labels)
    wide = cell - margin - 0.1
    titles = [_text(panel.title, wide + 0.2) for panel in panels]
    ticks = [tick_layout(panel.categories, int(wide * _LETTERS)) for panel in panels]
    deepest, slanted = tick_extent(ticks)
    foot = 0.38 + _LINE * deepest + 0.72 * slanted / _LETTERS
    height = tall + foot + _depth(titles) + 0.1
    labels, handles = _legend(figure, width)
    longest = max((len(line) for label in labels for line in label.splitlines()), default=0)
    across = max(1, min(len(labels), int(width * _LETTERS / (longest + 7))))
    top = (_depth(labels) + 0.06) * math.ceil(len(labels) / across) + 0.15
    note = _text((figure.note,), width)
    total = _depth([note]) + rows * height + top
    canvas = Canvas((width, total))
    for place, panel in enumerate(panels):
        row, column = divmod(place, columns)
        left, bottom = column * cell + margin, total - top - (row + 1) * height + foot
        axes = canvas.add_axes((left / width, bottom / total, wide / width, tall / total))
        axes.set_title(titles[place], y=1.0)
        axes.set(xlabel=_text(panel.x_label, wide), ylabel=y_labels[place])
        # Matplotlib would lay all ticks out once more to place each label.
        axes.xaxis.set_label_coords(0.5, (_LINE - foot + 0.08) / tall)
        _draw_axes(axes, panel, *ticks[place])
        if column and _same_y_axis(panel, panels[place - 1]):
            axes.set_ylabel("")
            axes.yaxis.set_label_coords(0, 0.5)
            axes.tick_params(labelleft=False)
        _draw_data(axes, panel)
    if labels:
        # Older Matplotlib drops a label that starts with "_", so the text is put in afterwards.
        legend = canvas.legend(
            handles,
            ["?"] * len(labels),
            loc="upper center",
            ncols=across,
            frameon=False,
            handlelength=2.8,
        )
        for entry, label in zip(legend.get_texts(), labels, strict=True):
            entry.set_text(label)
    canvas.text(0.5, 0.04 / total, note, ha="center", va="bottom", size=9, color="0.25")
    return canvas


def _same_y_axis(one: Panel, other: Panel) -> bool:
    return (one.y_label, one.y_range, one.y_base) == (other.y_label, other.y_range, other.y_base)


def _legend(figure: Figure, width: float) -> tuple[list[str], list[Line2D | Patch]]:
    entries: list[tuple[Label, Line2D | Patch]] = []
    entries += [(label, Line2D([], [], **_style(curve))) for label, curve in figure.legend]
    entries += [((name,), Patch(**_fill(layer))) for layer, name in figure.layers.items()]
    entries += [(label, Line2D([], [], color="black", **_KEYS[label])) for label in figure.marks]
    return [_text(label, width - 1) for label, _ in entries], [handle for _, handle in entries]


def _style(curve: Curve) -> dict[str, Any]:
    colour = f"#{curve.colour}"
    if curve.ceiling:
        line = "none" if curve.dash is None else ":"
        return {"color": colour, "linestyle": line, "linewidth": 1, "marker": "_", "markersize": 14}
    return {
        "color": colour,
        "linestyle": "none" if curve.dash is None else DASHES[curve.dash][0],
        "linewidth": 1.3 * curve.weight**1.3,
        "marker": None if curve.marker is None else MARKERS[curve.marker][0],
        "markersize": 4.5 * curve.weight,
        "markerfacecolor": "white" if curve.hollow else colour,
        "markeredgewidth": 0.8,
    }


def _fill(layer: int) -> dict[str, Any]:
    colour, hatch, _ = LAYERS[layer]
    return {"facecolor": f"#{colour}", "hatch": hatch, "edgecolor": "black", "linewidth": 0.4}


def _draw_axes(axes: Axes, panel: Panel, categories: list[list[Label]], slanted: bool) -> None:
    if panel.x_base:
        axes.set_xscale("log", base=panel.x_base)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    if panel.y_base:
        axes.set_yscale("log", base=panel.y_base)
    elif panel.y_range == PERCENT:
        axes.set_yticks([0, 50, 100])
    if ticks := panel.x_ticks:
        labels = [_lines(each) for each in categories or [[x] for x in ticks.values()]]
        axes.set_xticks(list(ticks), labels, **(_SLANT if slanted else {}))
    if powers := panel.y_ticks:
        axes.set_yticks(
            list(powers), ["0" if x is None else f"$10^{{{x}}}$" for x in powers.values()]
        )
        axes.set_yticks([], minor=True)
    if panel.bars:
        axes.set_yticks([0, 50, 100])
    elif panel.bitmap is not None:
        axes.set_yticks([])
    else:
        axes.grid(color="0.88", linewidth=0.6)
    axes.set_xticks([], minor=True)
    axes.set(xlim=panel.x_range, ylim=panel.y_range)


def _draw_data(axes: Axes, panel: Panel) -> None:
    if panel.bitmap is not None:
        extent, shades = (*panel.x_range, *panel.y_range), panel.bitmap.astype(float)
        axes.imshow(
            shades, "binary", aspect="auto", interpolation="none", vmin=0, vmax=1, extent=extent
        )
        axes.hlines(panel.member_lines, *panel.x_range, color=f"#{MEMBER_LINE}", linewidth=0.5)
    floor = [0.0] * len(panel.categories)
    for layer, shares in enumerate(panel.bars):
        tops = [a + b for a, b in zip(floor, shares, strict=True)]
        boxes = [
            [(x - 0.4, low), (x + 0.4, low), (x + 0.4, high), (x - 0.4, high)]
            for x, (low, high) in enumerate(zip(floor, tops, strict=True))
        ]
        # One path for a whole layer is drawn much faster than a patch for each bar.
        outline = Path.make_compound_path(*(Path([*x, x[0]], closed=True) for x in boxes))
        axes.add_artist(PathPatch(outline, **_fill(layer)))
        floor = tops
    for curve in panel.curves:
        x, y, colour = curve.x, panel.heights(curve), f"#{curve.colour}"
        if curve.band:
            axes.fill(*zip(*curve.band, strict=True), color=colour, alpha=BAND_OPACITY, linewidth=0)
        if curve.error and any(curve.error):
            thin = 0.4 if curve.hollow else 0.7
            axes.errorbar(
                x,
                y,
                panel.errors(curve),
                elinewidth=thin,
                capsize=1.5,
                capthick=thin,
                **_style(curve),
            )
        else:
            axes.plot(x, y, **_style(curve))
        for marked, mark in ((curve.censored, _ARROW), (curve.missed, _RING)):
            if marked:
                axes.plot([x[i] for i in marked], [y[i] for i in marked], color=colour, **mark)
    for place, colour in panel.crosses:
        axes.plot(place, panel.y_range[0], color=f"#{colour}", clip_on=False, zorder=3, **_CROSS)
