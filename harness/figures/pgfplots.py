"""Writes a figure as pgfplots code."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from harness.figures.model import (
    BAND_OPACITY,
    CENSORED,
    COLOURS,
    DASHES,
    LAYERS,
    MARKERS,
    MEMBER_LINE,
    MISSED,
    MISSING,
    Curve,
    Figure,
    Panel,
    runs_of_ones,
)
from harness.figures.tex import comment, escape, typeset
from harness.figures.text import Label, plain, tick_extent, tick_layout, wrapped

_PREAMBLE = r"""% Compile this file with pdflatex, or load the packages below in your manuscript,
% with \usepackage{standalone}, and \input it.
\documentclass{standalone}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage{pgfplots}
\usepgfplotslibrary{groupplots}
\usetikzlibrary{patterns}
\pgfplotsset{compat=1.16}
\begin{document}
\begin{tikzpicture}[font=\small]"""
_ARROW = r"only marks, mark=text, text mark={\Large$\uparrow$}"
_CROSS = "only marks, mark=x, mark size=3pt, thick"
_RING = "only marks, mark=o, mark size=6pt, thick"
_MARKS = {CENSORED: _ARROW, MISSED: _RING, MISSING: _CROSS}
_BITMAP_ROW = (  # fills the spans of ones in one row
    r"\def\edorow#1#2{\foreach\a/\b in{#2}{\pgfpathrectanglecorners"
    r"{\pgfpointxy{\a}{#1}}{\pgfpointxy{\b}{#1+1}}}\pgfusepath{fill}}"
)
_LETTERS = 6  # to a centimetre
_LINE = 0.4  # centimetres


def _text(label: Label, centimetres: float) -> str:
    return _lines(wrapped(label, int(centimetres * _LETTERS)))


def _lines(lines: list[Label]) -> str:
    return "{" + r"\\{}".join(map(typeset, lines)) + "}"


def _depth(texts: list[str]) -> float:
    return _LINE * max(text.count(r"\\{}") for text in texts)


def to_tex(figure: Figure) -> str:
    """Return a standalone LaTeX document that draws the figure."""
    panels, columns = figure.panels, figure.columns
    width, height = {1: (12.0, 7.0), 2: (7.0, 6.5)}.get(
        columns, (5.5 if columns == 3 else 4.5, 4.5)
    )
    titles = [_text(panel.title, width - 1) for panel in panels]
    y_labels = [_text(panel.y_label, height - 1.2) for panel in panels]
    ticks = [tick_layout(panel.categories, int((width - 1.6) * _LETTERS)) for panel in panels]
    deepest, slanted = tick_extent(ticks)
    below = _LINE * deepest + 0.72 * slanted / _LETTERS
    above = (0.9 if panels[0].title else 0.5) + _depth(titles)
    colours = dict.fromkeys([*COLOURS, *(colour for colour, _, _ in LAYERS)])
    lines = [comment(figure.caption), _PREAMBLE]
    lines += [rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}" for colour in colours]
    if any(panel.bitmap is not None for panel in panels):
        lines.append(_BITMAP_ROW)
    lines.append(
        rf"\begin{{groupplot}}[group style={{group size={columns} by "
        rf"{math.ceil(len(panels) / columns)}, horizontal sep={1.9 + _depth(y_labels):g}cm, "
        rf"vertical sep={1.7 + below + _depth(titles):.3g}cm}}, width={width}cm, "
        rf"height={height}cm, title style={{align=center}}, ylabel style={{align=center}}, "
        r"xticklabel style={align=center}, xlabel style={align=center}]"
    )
    for place, panel in enumerate(panels):
        options = [f"title={titles[place]}", f"ylabel={y_labels[place]}"]
        options += [f"xlabel={_text(panel.x_label, width - 1)}", *_axes(panel, *ticks[place])]
        options += _crosses(panel)
        legend, across = _legend(figure, width * columns) if place == 0 else ([], 0)
        if legend:
            options.append(
                f"legend columns={across}, legend cell align=left, legend style={{draw=none, "
                f"fill=none, anchor=south west, at={{(0, 1)}}, yshift={above:g}cm, "
                "column sep=0.4em, cells={align=left}}"
            )
        lines += [rf"\nextgroupplot[{', '.join(options)}]", *legend, *_plots(panel)]
    lines.append(r"\end{groupplot}")
    if figure.note:
        lines.append(
            rf"\node[below, align=flush center, text width={width * columns - 1:g}cm, "
            rf"font=\footnotesize] at (current bounding box.south) {{{escape(figure.note)}}};"
        )
    return "\n".join([*lines, r"\end{tikzpicture}", r"\end{document}", ""])


def _axes(panel: Panel, categories: list[list[Label]], slanted: bool) -> list[str]:
    options = ["ybar stacked, bar width=0.7" if panel.bars else "grid=major"]
    if panel.bitmap is not None:
        options = [r"ytick=\empty, axis on top"]
    for axis, base, (low, high) in (
        ("x", panel.x_base, panel.x_range),
        ("y", panel.y_base, panel.y_range),
    ):
        options += [f"{axis}min={low:.10g}, {axis}max={high:.10g}"]
        options += [f"{axis}mode=log, log basis {axis}={base}"] if base else []
    if ticks := panel.x_ticks:
        labels = [_lines(each) for each in categories or [[x] for x in ticks.values()]]
        options.append(_ticks("x", dict(zip(ticks, labels, strict=True))))
        if slanted:
            options.append("xticklabel style={rotate=45, anchor=north east, align=right}")
    elif not panel.x_base and (span := panel.x_range[1] - panel.x_range[0]) > 1000:
        # pgfplots would set long numbers so close that they overlap.
        unit = 10 ** math.floor(math.log10(span / 4))
        step = next(x * unit for x in (1, 2, 5, 10) if x * unit >= span / 4)
        options.append(f"xtick distance={step}")
    if powers := panel.y_ticks:
        names = {y: "0" if x is None else f"{{$10^{{{x}}}$}}" for y, x in powers.items()}
        options.append(_ticks("y", names))
    if not panel.y_base:  # two decimals, the default, may not tell the ticks apart
        options.append(
            "yticklabel style={/pgf/number format/fixed, /pgf/number format/precision=6}"
        )
    for axis, (low, high) in (("x", panel.x_range), ("y", panel.y_range)):
        # A common power of ten in the corner is easy to overlook.
        if 1e-3 < max(-low, high) < 1e6:
            options.append(f"scaled {axis} ticks=false")
    return options


def _crosses(panel: Panel) -> list[str]:
    """Return the option that marks missing values.

    The crosses are drawn after the axis, which would clip them, and stack them on bars.
    """
    marks = [
        rf"\draw[c{colour}, {_CROSS}] plot coordinates {{(rel axis cs:{panel.along(x):.4f},0)}};"
        for x, colour in panel.crosses
    ]
    return [f"after end axis/.code={{{' '.join(marks)}}}"] if marks else []


def _ticks(axis: str, labels: dict[float, str]) -> str:
    places = ",".join(f"{x:.10g}" for x in labels)
    unscaled = f"scaled {axis} ticks=false"
    return f"{axis}tick={{{places}}}, {axis}ticklabels={{{','.join(labels.values())}}}, {unscaled}"


def _legend(figure: Figure, width: float) -> tuple[list[str], int]:
    """Return the legend's entries, and how many of them fit side by side."""
    entries = [(_style(curve), label) for label, curve in figure.legend]
    entries += [(f"area legend, {_fill(layer)}", (name,)) for layer, name in figure.layers.items()]
    entries += [(_MARKS[label], label) for label in figure.marks]
    longest = max((len(plain(label)) for _, label in entries), default=0)
    lines = [
        rf"\addlegendimage{{{style}}}\addlegendentry{_text(label, width - 3)}"
        for style, label in entries
    ]
    return lines, max(1, int((width - 1) * _LETTERS / (longest + 6)))


def _style(curve: Curve) -> str:
    line = "only marks" if curve.dash is None else DASHES[curve.dash][1]
    if curve.ceiling:
        return f"c{curve.colour}, {line}, mark=-, mark size=6pt, mark options={{solid}}"
    mark = "none" if curve.marker is None else MARKERS[curve.marker][1]
    fill = "white" if curve.hollow else f"c{curve.colour}"
    return (
        f"c{curve.colour}, {line}, line width={0.8 * curve.weight**1.3:.2g}pt, mark={mark}, "
        f"mark size={2 * curve.weight:.2g}pt, mark options={{solid, thin, fill={fill}}}"
    )


def _fill(layer: int) -> str:
    colour, _, pattern = LAYERS[layer]
    return f"draw=black, fill=c{colour}" + (
        f", postaction={{pattern={pattern}}}" if pattern else ""
    )


def _plot(options: str, cells: list[str], end: str = "") -> list[str]:
    return [rf"\addplot[{options}] coordinates {{{' '.join(cells)}}}{end};"] if cells else []


def _cell(x: float, y: float) -> str:
    return f"({x:.10g},{y:.10g})"


def _bitmap(bitmap: NDArray[np.bool_]) -> list[str]:
    """Return a bitmap as rectangles in a scaled scope. As coordinates they would exhaust TeX."""
    rows: dict[int, list[str]] = defaultdict(list)
    for row, first, end in runs_of_ones(bitmap):
        rows[row].append(f"{first}/{end}")
    members, n = bitmap.shape
    return [
        rf"\addplot[draw=none] coordinates {{(1,0) ({n},{members})}};",
        r"\pgfplotsextra{\pgfpointdiff{\pgfplotspointrelaxisxy00}{\pgfplotspointrelaxisxy11}",
        r"\pgfgetlastxy\edowidth\edoheight\pgfscope",
        r"\pgftransformshift{\pgfplotspointrelaxisxy01}",
        rf"\pgfsetxvec{{\pgfpoint{{\edowidth/{n}}}{{0pt}}}}"
        rf"\pgfsetyvec{{\pgfpoint{{0pt}}{{-\edoheight/{members}}}}}",
        *(rf"\edorow{{{row}}}{{{','.join(spans)}}}" for row, spans in rows.items()),
        r"\endpgfscope}",
    ]


def _plots(panel: Panel) -> list[str]:
    plots = [] if panel.bitmap is None else _bitmap(panel.bitmap)
    for y in panel.member_lines:
        plots += _plot(f"c{MEMBER_LINE}, very thin", [_cell(x, y) for x in panel.x_range])
    for layer, shares in enumerate(panel.bars):
        plots += _plot(_fill(layer), [_cell(x, round(y, 4)) for x, y in enumerate(shares)])
    for curve in panel.curves:
        shade = f"draw=none, fill=c{curve.colour}, fill opacity={BAND_OPACITY}"
        plots += _plot(shade, [_cell(*corner) for corner in curve.band], " -- cycle")
        arrow = f"c{curve.colour}, {_ARROW}, text mark style={{bottom}}"
        cells, options = list(map(_cell, curve.x, panel.heights(curve))), _style(curve)
        plots += _plot(arrow, [cells[place] for place in curve.censored])
        plots += _plot(f"c{curve.colour}, {_RING}", [cells[place] for place in curve.missed])
        if curve.error:
            options += ", error bars/.cd, y dir=both, y explicit, error bar style={solid, thin}"
            for j, (down, up) in enumerate(zip(*panel.errors(curve), strict=True)):
                cells[j] += f" += (0,{up:.10g}) -= (0,{down:.10g})"
        plots += _plot(options, cells)
    return plots
