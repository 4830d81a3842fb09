"""Figures of means over the grid: the paper's three kinds, and those for runs with a budget."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from harness.analysis.published import CREDIT, published_points
from harness.analysis.results import Results
from harness.analysis.summary import moments
from harness.figures.labels import runtime_label, value_label
from harness.figures.layout import Layout, title
from harness.figures.model import BLACK, DASHES, PUBLISHED_SHIFT, Curve, Figure, Label, Panel, plain
from harness.model.study import Experiment, Point

_NAMES = {"t_optimal": "optimal diversity", "t_cover": "front covered"}


@dataclass(frozen=True)
class Kind:
    name: str
    quantities: Sequence[str]
    y_label: Label
    caption: str
    logarithmic: bool = False  # where the values span enough for it


def mean_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """The first is the one that best suits the experiment's `stop`."""
    settings = [point.setting for point in experiment.points]
    stops, covered = (
        {each.stop for each in settings},
        all(each.start == "worst" for each in settings),
    )
    times = ["t_optimal"] * (stops != {"cover"}) + ["t_cover"] * (not covered)
    y_label = runtime_label(experiment.normalize)
    kinds = [Kind("runtime", times, y_label, "Iterations", experiment.normalize is None)]
    if "cover" in stops and not covered:
        label = ("Imbalance at cover / optimum − 1",)
        excess = Kind("excess", ["excess_at_cover"], label, "Diversity at the cover", True)
        kinds.insert(0 if stops == {"cover"} else 1, excess)
    if any(not results[point].field("finished").all() for point in experiment.points):
        kinds.append(Kind("success", ["finished"], ("Success rate",), "Runs within the budget"))
    if "budget" in stops:
        kinds.append(Kind("imbalance", ["imbalance"], ("Total imbalance",), "Final diversity"))
        kinds.append(Kind("size", ["population_size"], ("Population size",), "Final population"))
    for kind in kinds:
        if figure := _figure(results, experiment, kind):
            yield figure


def _figure(results: Results, experiment: Experiment, kind: Kind) -> Figure | None:
    layout = Layout(experiment.points)
    quantities = [
        x for x in kind.quantities if any(results[p].complete(x) is not None for p in layout.points)
    ]
    roles = layout.assign(len(DASHES) if len(quantities) == 1 else 0)
    hues, dashes = layout.levels(roles.hue), layout.levels(roles.dash)
    if roles.dash:
        lines = [value_label(roles.dash, level) for level in dashes]
    else:
        lines = [(_NAMES[x],) for x in quantities if x in _NAMES]
    panels = []
    for values, points in layout.groups(roles.panels).items():
        curves: list[Curve] = []
        for levels, series in layout.groups(layout.keys, points).items():
            hue = hues.index(series[0].series.get(roles.hue or ""))
            dash = dashes.index(series[0].series.get(roles.dash or ""))
            for place, quantity in enumerate(quantities):
                name = ", ".join(filter(None, [plain(title(layout.keys, levels)), quantity]))
                style = Curve((), (), hue=hue, dash=dash + place, name=name)
                curves += _curves(results, layout, series, quantity, kind, style)
        if curves:
            panels.append(Panel(title(roles.panels, values), layout.x_label, kind.y_label, curves))
    if not panels:
        return None
    drawn = [curve for panel in panels for curve in panel.curves]
    panels = _with_one_y_axis(panels, kind)
    if len(sizes := {x for curve in drawn if not curve.hollow for x in curve.x}) == 1:
        label = (*layout.x_label, f" = {min(sizes):g}")
        panels, lines = [_side_by_side(each, label, lines, len(hues)) for each in panels], []
    legend: list[tuple[Label, Curve]] = []
    for hue in sorted({curve.hue for curve in drawn}) if roles.hue else ():
        legend.append((value_label(roles.hue or "", hues[hue]), Curve((), (), hue=hue)))
    legend += [(x, Curve((), (), None, BLACK, dash, marked=False)) for dash, x in enumerate(lines)]
    caption = f"{experiment.name}: {kind.caption}."
    if kind.name != "success":
        caption += " Means, with standard deviations as error bars."
    if any(curve.hollow for curve in drawn):
        legend.append((("published (hollow)",), Curve((), (), hue=BLACK, hollow=True)))
        caption += f" Hollow marks, just to the right, are the points of {CREDIT}."
    return Figure(kind.name, caption, panels, legend)


def _with_one_y_axis(panels: list[Panel], kind: Kind) -> list[Panel]:
    curves = [curve for panel in panels for curve in panel.curves]
    low, high = min(min(c.y) for c in curves), max(max(c.y) for c in curves)
    top = max(y + error for c in curves for y, error in zip(c.y, c.error or (), strict=True))
    if kind.logarithmic and high > 30 * low:  # error bars that reach 0 run off the bottom
        return [replace(each, y_base=10, y_range=(low / 3, top * 1.5)) for each in panels]
    floor = 0 if low > 0 else -0.03 * (top or 1)  # keeps a series of zeros off the frame
    return [replace(each, y_range=(floor, top * 1.06 or 1)) for each in panels]


def _side_by_side(panel: Panel, label: Label, lines: Sequence[Label], hues: int) -> Panel:
    """A single size has no lines to tell apart, so each line style gets a place on the axis."""
    curves = [
        replace(each, x=[each.dash + (each.hue + each.hollow / 4 - (hues - 1) / 2) / (hues + 2)])
        for each in panel.curves
    ]
    return replace(panel, x_label=label, curves=curves, categories=lines or [()], x_base=None)


def _curves(
    results: Results, layout: Layout, series: list[Point], quantity: str, kind: Kind, style: Curve
) -> Iterator[Curve]:
    ours, theirs = [], []
    for point in layout.along_axis(series):
        if (values := results[point].complete(quantity)) is None:
            continue
        divisor = (point.divisor or 1) if quantity in _NAMES else 1
        mean, std = moments(values)
        ours.append(
            (layout.x(point), mean / divisor, (std or 0) / divisor * (quantity != "finished"))
        )
        for each in [p for p in published_points(point.setting) if p.quantity == quantity][:1]:
            scale = each.divisor / divisor
            theirs.append((layout.x(point) * PUBLISHED_SHIFT, each.mean * scale, each.std * scale))
    for points, curve in ((ours, style), (theirs, replace(style, hollow=True))):
        if shown := [point for point in points if point[1] > 0 or not kind.logarithmic]:
            x, y, error = zip(*shown, strict=True)
            yield replace(curve, x=x, y=y, error=error)
