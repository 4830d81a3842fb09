"""Fits y axes to curves, so that none of their points is out of sight."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from harness.figures.model import Curve, Panel
from harness.figures.units import Unit


def evenly_spaced(count: int, most: int) -> NDArray[np.intp]:
    """Return at most `most` indices below `count`, which include the first and the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))


def scaled(panels: Sequence[Panel], *, from_zero: bool, logarithmic: bool = False) -> list[Panel]:
    """Return the panels with one y axis that fits them all.

    Even with `logarithmic`, the axis is that only where the values span enough for it.
    """
    panels = _in_one_unit(panels, shift=not from_zero)
    curves = [curve for panel in panels for curve in panel.curves]
    ys = [y for curve in curves for y in (*curve.y, *(y for _, y in curve.band))] or [0.0]
    bars = [pair for c in curves if c.error for pair in zip(c.y, c.error, strict=True)]
    bottom, top = min(ys + [y - e for y, e in bars]), max(ys + [y + e for y, e in bars])
    low = min((y for y in ys if y > 0), default=0)
    arrows = any(curve.censored for curve in curves)
    if logarithmic and min(ys) >= 0 and max(ys) > 30 * low:
        # Error bars that reach 0 run off the bottom.
        zero = low / max(6, (top / low) ** 0.15) if min(ys) == 0 else None
        span = (zero / 2 if zero else low / 3, top * (top / low) ** (0.15 if arrows else 0.05))
        fitted = [replace(each, y_base=10, y_zero=zero, y_range=span) for each in panels]
    else:
        bottom = min(0, *ys) if from_zero else bottom
        top = 1 if top == bottom == 0 else top
        room = top - bottom or abs(top)
        # The crosses for missing values are on the frame, so with them the frame is not at 0.
        clear = min(ys) > 0.03 * room and not any(curve.missing for curve in curves)
        floor = 0 if from_zero and clear else bottom - 0.06 * room
        span = (floor, top + (0.14 if arrows else 0.06) * room)
        fitted = [replace(each, y_range=span) for each in panels]
    return [replace(each, curves=_layered(each)) for each in fitted]


def _in_one_unit(panels: Sequence[Panel], shift: bool) -> Sequence[Panel]:
    curves = [curve for panel in panels for curve in panel.curves]
    ys = [y for curve in curves for y in (*curve.y, *(y for _, y in curve.band))]
    unit = Unit.fitting(ys, [error for curve in curves for error in curve.error or ()], shift)
    if unit == Unit():
        return panels

    def converted(curve: Curve) -> Curve:
        return replace(
            curve,
            y=[unit.place(y) for y in curve.y],
            error=curve.error and [unit.length(error) for error in curve.error],
            band=[(x, unit.place(y)) for x, y in curve.band],
        )

    return [
        replace(x, curves=[*map(converted, x.curves)], y_label=unit.label(x.y_label), y_unit=unit)
        for x in panels
    ]


def _layered(panel: Panel) -> list[Curve]:
    """Return the curves, heavier where another would hide them, so their colour or dash shows."""
    scale = np.log if panel.y_base else np.asarray
    near = 0.004 * float(np.ptp(scale(panel.y_range)))
    lines = [(curve, list(curve.x), scale(panel.heights(curve))) for curve in panel.curves]
    curves = []
    for place, (curve, x, y) in enumerate(lines):
        same = [
            x == xs and other.ceiling == curve.ceiling and np.all(abs(y - ys) <= near)
            for other, xs, ys in lines
        ]
        over = {each.colour for each in compress(panel.curves[place:], same[place:])}
        under = {each.colour for each in compress(panel.curves[:place], same)}
        weight = 1 + 0.7 * (len(over) - 1) ** 0.7 + (0.35 if curve.colour in under else 0)
        curves.append(replace(curve, weight=weight))
    return curves
