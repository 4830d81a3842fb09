"""What a figure shows, and the styles that both renderers share."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from harness.figures.text import Label
from harness.figures.units import Unit

# Okabe and Ito's colours, then Tol's. Neighbours differ in their markers too, for print in grey.
COLOURS = (
    *("0072B2", "D55E00", "009E73", "E69F00", "CC79A7"),
    *("56B4E9", "882255", "999933", "332288", "777777"),
)
BLACK = "000000"  # for what belongs to no one series
MARKERS = (  # in matplotlib and in pgfplots
    ("^", "triangle*"),
    ("o", "*"),
    ("D", "diamond*"),
    ("s", "square*"),
    ("p", "pentagon*"),
)
DASHES = (("-", "solid"), ("--", "dashed"), ("-.", "dashdotted"), (":", "dotted"))
LAYERS = (  # colour, and the hatching in matplotlib and in pgfplots
    (BLACK, "", ""),
    ("56B4E9", "///", "north east lines"),
    ("F0E442", "", ""),
    ("D55E00", "...", "dots"),
)
PERCENT = (-3, 103)  # the range of an axis that shows shares of runs
BAND_OPACITY = 0.16
MEMBER_LINE = "56B4E9"  # it shows on both black and white
_LINED_MEMBERS = 70
CENSORED: Label = ("at least (runs unfinished)",)
MISSED: Label = ("some runs missed constraint or quality",)
MISSING: Label = ("no value",)

Range = tuple[float, float]


@dataclass(frozen=True)
class Curve:
    """One series of a panel, with its style. Without points it serves as a key of the legend."""

    x: Sequence[float] = ()
    y: Sequence[float] = ()
    error: Sequence[float] | None = None
    colour: str = BLACK
    dash: int | None = 0  # or no line
    marker: int | None = 0
    hollow: bool = False  # a reference, not a result of ours
    name: str = ""
    censored: Sequence[int] = ()  # the points that are only lower bounds, and get an arrow
    missed: Sequence[int] = ()  # the points with runs that are not good, which get a ring
    ceiling: bool = False  # the most that the curve of its colour could reach
    missing: Sequence[float] = ()  # x where a setting has no value, which gets a cross on the axis
    band: Sequence[tuple[float, float]] = ()  # the corners of a shaded polygon
    weight: float = 1  # more where it would be hidden by a later curve


@dataclass(frozen=True)
class Panel:
    """One pair of axes with its data."""

    title: Label
    x_label: Label
    y_label: Label
    curves: Sequence[Curve] = ()
    bars: Sequence[Sequence[float]] = ()  # stacked, with a row for each phase
    categories: Sequence[Label] = ()  # of the places 0, 1, ... on a linear x axis
    y_range: Range = (0, 1)
    y_unit: Unit = field(default_factory=Unit)  # the curves are in it already
    x_base: int | None = None  # of a logarithmic axis
    y_base: int | None = None
    y_zero: float | None = None  # the height that stands for 0 on a logarithmic axis
    bitmap: NDArray[np.bool_] | None = None  # a row for each member, drawn from the top
    x_reach: Sequence[
        float
    ] = ()  # that the x axis must hold too, as it is shared with other panels
    ticked: bool = False  # whether the x values are a grid's, and worth a tick each

    @property
    def member_lines(self) -> list[int]:
        """The heights of the lines between a bitmap's members, unless they would hide them."""
        members = 0 if self.bitmap is None else len(self.bitmap)
        return list(range(1, members)) if members <= _LINED_MEMBERS else []

    def heights(self, curve: Curve) -> list[float]:
        """Return the curve's y values as drawn, with 0 at its place on a logarithmic axis."""
        return [y or self.y_zero or 0 for y in curve.y]

    def errors(self, curve: Curve) -> tuple[list[float], list[float]]:
        """Return the lengths of the error bars, downwards and upwards.

        On a logarithmic axis a bar ends at the place for 0, or past the edge.
        """
        floor = self.y_zero or (self.y_range[0] / 2 if self.y_base else -math.inf)
        bars = list(zip(self.heights(curve), curve.error or [], strict=bool(curve.error)))
        return [min(error, y - floor) for y, error in bars], [error for _, error in bars]

    def _xs(self, hollow: bool) -> list[float]:
        curves = [curve for curve in self.curves if hollow or not curve.hollow]
        return sorted({x for c in curves for x in (*c.x, *c.missing, *(x for x, _ in c.band))})

    @cached_property
    def x_range(self) -> Range:
        if self.bitmap is not None:
            return 0.5, self.bitmap.shape[1] + 0.5
        if self.categories:
            return -0.6, len(self.categories) - 0.4
        xs = sorted({*self._xs(hollow=True), *self.x_reach}) or [1]
        if self.x_base:
            margin = (xs[-1] / xs[0]) ** 0.06 if len(xs) > 1 else 1.5
            return xs[0] / margin, xs[-1] * margin
        margin = 0.06 * (xs[-1] - xs[0]) or abs(xs[0]) / 10 or 1
        return xs[0] - margin, xs[-1] + margin

    def along(self, x: float) -> float:
        """Return where x lies, from 0 at the left edge to 1 at the right."""
        low, high, at = (math.log(v) if self.x_base else v for v in (*self.x_range, x))
        return (at - low) / (high - low)

    def shifted(self, x: float, share: float) -> float:
        """Return x moved to the right by a share of the panel's width."""
        low, high = self.x_range
        return float(x * (high / low) ** share if self.x_base else x + share * (high - low))

    @property
    def x_ticks(self) -> dict[float, Label]:
        """The ticks at the grid's own values, where those are few and not too close."""
        if self.categories:
            return dict(enumerate(self.categories))
        xs, ticks = self._xs(hollow=False), list[float]()
        if not self.ticked or len(xs) > 10:
            return {}
        texts = _numbers(xs)
        for x in xs:
            room = 0.02 + 0.012 * len(texts[x] + texts[ticks[-1]]) if ticks else 0
            if not ticks or self.along(x) - self.along(ticks[-1]) > room:
                ticks.append(x)
        return {x: (texts[x],) for x in ticks}

    @property
    def y_ticks(self) -> dict[float, int | None]:
        """The height and power of ten of each tick, if the axis has a place for 0."""
        if self.y_zero is None:
            return {}
        first, last = math.ceil(math.log10(2 * self.y_zero)), math.log10(self.y_range[1])
        powers = range(first, math.floor(last) + 1, 1 + int(last - first) // 7)
        return {self.y_zero: None} | {10.0**power: power for power in powers}

    @property
    def crosses(self) -> list[tuple[float, str]]:
        """The place and colour of each mark for a missing value. Those at one x stand in a row."""
        counts, seen = Counter(x for c in self.curves for x in c.missing), Counter[float]()
        crosses = []
        for curve in self.curves:
            for x in curve.missing:
                step = min(0.02, 0.09 / counts[x])
                shift = step * (seen[x] - (counts[x] - 1) / 2)
                crosses.append((self.shifted(x, shift), curve.colour))
                seen[x] += 1
        return crosses


def _numbers(values: Sequence[float]) -> dict[float, str]:
    """Write the values with three digits, or as many more as tell them apart."""
    for digits in range(3, 16):
        texts = {x: _number(x, digits) for x in values}
        if len(set(texts.values())) == len(texts):
            break
    return texts


def _number(x: float, digits: int) -> str:
    if x and not 1e-4 <= abs(x) < 1e7:
        return f"{x:.{digits}g}".replace("e+0", "e").replace("e-0", "e-")
    whole = len(f"{abs(x):.0f}")
    return np.format_float_positional(float(x), max(digits, whole), fractional=False, trim="-")


def runs_of_ones(bitmap: NDArray[np.bool_]) -> list[tuple[int, int, int]]:
    """Return the row, the first position and the end of each stretch of ones in a bitmap."""
    steps = np.diff(np.pad(bitmap.astype(np.int8), ((0, 0), (1, 1))))
    (rows, firsts), (_, ends) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    return list(zip(rows.tolist(), firsts.tolist(), ends.tolist(), strict=True))


@dataclass(frozen=True)
class Figure:
    """One page of panels with a caption and a legend, independent of any renderer."""

    name: str
    caption: str
    panels: Sequence[Panel]
    legend: Sequence[tuple[Label, Curve]] = field(default_factory=list)
    layers: Mapping[int, str] = field(default_factory=dict)  # the legend of bars
    note: str = ""  # what the figure leaves out. Unlike the caption, it is drawn
    across: int | None = None  # panels that belong together, as a row
    experiment: str = ""
    second_name: str = ""  # under which its files are written once more

    @property
    def columns(self) -> int:
        count = len(self.panels)
        if self.across or count < 4:
            return self.across or count
        if self.layers and count % 5 == 0:
            return 5
        return 2 if count == 4 else 3

    @property
    def marks(self) -> list[Label]:
        """Those of CENSORED, MISSED and MISSING that occur, and so need a place in the legend."""
        curves = [curve for panel in self.panels for curve in panel.curves]
        occurs = {
            CENSORED: any(curve.censored for curve in curves),
            MISSED: any(curve.missed for curve in curves),
            MISSING: any(curve.missing for curve in curves),
        }
        return [label for label in occurs if occurs[label]]
