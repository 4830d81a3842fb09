"""Writes a figure as pgfplots code."""

import math
import re

from harness.figures.model import COLOURS, DASHES, LAYERS, Curve, Figure, Label, Math, Panel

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
_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "-": "{-}",
    "−": "$-$",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_ESCAPES |= {chr(0x3B1 + i): f"$\\{name}$" for i, name in enumerate(_GREEK.split()) if name != "-"}


def escape(text: str) -> str:
    """A letter that pdflatex has no glyph for is shown by its code, rather than stop it."""
    known = re.compile("[ -~À-ÖØ-öø-ÿ]")
    return "".join(_ESCAPES.get(x) or (x if known.match(x) else f"[U+{ord(x):04X}]") for x in text)


def _text(label: Label) -> str:
    return "{" + "".join(f"${x.tex}$" if isinstance(x, Math) else escape(x) for x in label) + "}"


def to_tex(figure: Figure) -> str:
    columns, rows = figure.columns, math.ceil(len(figure.panels) / figure.columns)
    width, height = {1: (12.0, 7.0), 2: (7.0, 6.5)}.get(
        columns, (5.5 if columns == 3 else 4.5, 4.5)
    )
    colours = dict.fromkeys([*COLOURS, *(colour for colour, _, _ in LAYERS)])
    lines = [f"% {figure.caption}", _PREAMBLE]
    lines += [rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}" for colour in colours]
    lines.append(
        rf"\begin{{groupplot}}[group style={{group size={columns} by {rows}, horizontal sep=1.8cm, "
        rf"vertical sep=2.4cm}}, width={width}cm, height={height}cm, "
        rf"title style={{align=flush center, text width={width - 1.2:g}cm}}]"
    )
    for place, panel in enumerate(figure.panels):
        legend = _legend(figure) if place == 0 else []
        options = _axis(panel)
        if legend:
            options.append(
                f"legend columns={3 if columns == 1 else 4}, legend cell align=left, legend style="
                "{draw=none, anchor=south west, at={(0, 1)}, yshift=1.1cm, column sep=0.4em}"
            )
        lines += [rf"\nextgroupplot[{', '.join(options)}]", *legend, *_plots(panel)]
    return "\n".join([*lines, r"\end{groupplot}", r"\end{tikzpicture}", r"\end{document}", ""])


def _axis(panel: Panel) -> list[str]:
    low, high = panel.y_range
    options = [f"title={_text(panel.title)}", f"xlabel={_text(panel.x_label)}"]
    options += [f"ylabel={_text(panel.y_label)}", f"ymin={low:.6g}"]
    options += [] if high is None else [f"ymax={high:.6g}"]
    for axis, base in (("x", panel.x_base), ("y", panel.y_base)):
        options += [f"{axis}mode=log, log basis {axis}={base}"] if base else []
    options.append("ybar stacked, bar width=0.7" if panel.bars else "grid=major")
    ticks = {x: f"{x:g}" for x in panel.x_ticks}
    if count := len(panel.categories):
        ticks = {place: _text(label) for place, label in enumerate(panel.categories)}
        options.append(f"xmin=-0.6, xmax={count - 0.4:g}")
        options += [r"xticklabel style={font=\scriptsize, rotate=45}"] * (count > 4)
    if ticks:
        places = ",".join(f"{x:g}" for x in ticks)
        options.append(f"xtick={{{places}}}, xticklabels={{{','.join(ticks.values())}}}")
    return options


def _legend(figure: Figure) -> list[str]:
    entries = [(_style(curve), label) for label, curve in figure.legend]
    entries += [(f"area legend, {_fill(layer)}", (name,)) for layer, name in figure.layers.items()]
    return [rf"\addlegendimage{{{style}}}\addlegendentry{_text(label)}" for style, label in entries]


def _style(curve: Curve) -> str:
    line = "only marks" if curve.hollow else f"thick, {DASHES[curve.dash][1]}"
    mark = curve.marker[1] if curve.marked else "none"
    fill = "white" if curve.hollow else f"c{curve.colour}"
    return f"c{curve.colour}, {line}, mark={mark}, mark options={{solid, thin, fill={fill}}}"


def _fill(layer: int) -> str:
    colour, _, pattern = LAYERS[layer]
    return f"draw=black, fill=c{colour}" + (
        f", postaction={{pattern={pattern}}}" if pattern else ""
    )


def _plots(panel: Panel) -> list[str]:
    plots = []
    for layer, shares in enumerate(panel.bars):
        points = " ".join(f"({place},{share:.4f})" for place, share in enumerate(shares))
        plots.append(rf"\addplot[{_fill(layer)}] coordinates {{{points}}};")
    floor = panel.y_range[0] / 2 if panel.y_base else -math.inf  # pgfplots drops bars that reach 0
    for curve in panel.curves:
        cells = [f"({x:.10g},{y:.10g})" for x, y in zip(curve.x, curve.y, strict=True)]
        options = _style(curve)
        if curve.error:
            options += ", error bars/.cd, y dir=both, y explicit, error bar style={solid, thin}"
            for j, (y, error) in enumerate(zip(curve.y, curve.error, strict=True)):
                cells[j] += f" += (0,{error:.10g}) -= (0,{min(error, y - floor):.10g})"
        plots.append(rf"\addplot[{options}] coordinates {{{' '.join(cells)}}};")
    return plots
