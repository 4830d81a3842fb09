"""What a figure shows, and the styles that both renderers share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Math:
    """TeX that the harness made itself. Every plain `str` in a label is shown literally."""

    tex: str
    text: str  # for where there is no TeX


Label = tuple[str | Math, ...]


def plain(label: Label) -> str:
    return "".join(part.text if isinstance(part, Math) else part for part in label)


# Okabe and Ito's colours. Each has its own marker or hatching too, for print in grey.
COLOURS = ("0072B2", "D55E00", "009E73", "E69F00", "CC79A7", "56B4E9", "000000")
BLACK = COLOURS.index("000000")
MARKERS = (  # in matplotlib and in pgfplots
    ("^", "triangle*"),
    ("o", "*"),
    ("D", "diamond*"),
    ("s", "square*"),
    ("X", "pentagon*"),
)
DASHES = (("-", "solid"), ("--", "dashed"), ("-.", "dashdotted"), (":", "dotted"))
LAYERS = (  # colour, and the hatching in matplotlib and in pgfplots
    ("000000", "", ""),
    ("56B4E9", "///", "north east lines"),
    ("F0E442", "", ""),
    ("D55E00", "...", "dots"),
)
PUBLISHED_SHIFT = 1.07  # published points stand this factor to the right of ours


@dataclass(frozen=True)
class Curve:
    x: Sequence[float]
    y: Sequence[float]
    error: Sequence[float] | None = None
    hue: int = 0
    dash: int = 0
    marked: bool = True
    hollow: bool = False  # a reference: open marks, and no line
    name: str = ""

    @property
    def colour(self) -> str:
        return COLOURS[self.hue % len(COLOURS)]

    @property
    def marker(self) -> tuple[str, str]:
        return MARKERS[self.hue % len(MARKERS)]


@dataclass(frozen=True)
class Panel:
    title: Label
    x_label: Label
    y_label: Label
    curves: Sequence[Curve] = ()
    bars: Sequence[Sequence[float]] = ()  # stacked, with a row for each phase
    categories: Sequence[Label] = ()  # of the places 0, 1, ... on a linear x axis
    y_range: tuple[float, float | None] = (0, None)
    x_base: int | None = 2  # of a logarithmic axis
    y_base: int | None = None

    @property
    def x_ticks(self) -> list[float]:
        """The sizes themselves, where they are few and not too close."""
        xs = sorted({x for curve in self.curves if not curve.hollow for x in curve.x})
        if self.x_base != 2 or len(xs) > 10:
            return []
        ticks = xs[:1]
        for x in xs[1:]:
            if x / ticks[-1] > (xs[-1] / xs[0]) ** (1 / 12):
                ticks.append(x)
        return ticks


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    panels: Sequence[Panel]
    legend: Sequence[tuple[Label, Curve]] = field(default_factory=list)
    layers: Mapping[int, str] = field(default_factory=dict)  # the legend of bars

    @property
    def columns(self) -> int:
        count = len(self.panels)
        return (
            count if count < 4 else 2 if count == 4 else 5 if count % 5 == 0 and self.layers else 3
        )
