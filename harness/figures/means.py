"""Figures of means over the grid. Every setting is drawn: as a mean, a lower bound or a cross."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harness.analysis.results import Results
from harness.analysis.statistics.estimates import Estimate, estimate
from harness.analysis.statistics.published import Published, credit, published_points
from harness.analysis.statistics.sizes import sizes_differ
from harness.analysis.tables.gaps import why_no_mean
from harness.analysis.variants import split
from harness.analysis.wording import goal
from harness.figures.labels import shared_sentence
from harness.figures.layout import Axis, SeriesStyles, groups
from harness.figures.model import COLOURS, DASHES, MARKERS, Curve, Figure, Panel
from harness.figures.scales import scaled
from harness.figures.specs import FigureSpec, figure_specs
from harness.figures.text import Label
from harness.model.quantity import Kind
from harness.model.recorded import MILESTONES, distance_ceiling, quantity_named
from harness.model.study import Experiment, Point

_CATEGORIES = 12  # of one panel
_PUBLISHED_SHIFT = 0.022  # of the panel's width, to the right of our points
_CEILING = Curve(dash=3, hollow=True, ceiling=True, name="ceiling for the population size")


def mean_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield an experiment's figures of means, the headline's first."""
    if not any(map(len, results.samples(experiment))):
        return
    for spec in figure_specs(results, experiment):
        yield _Means(results, experiment, spec).figure()


class _Means:
    """Builds one figure of means."""

    def __init__(self, results: Results, experiment: Experiment, spec: FigureSpec) -> None:
        self.results, self.experiment, self.spec = results, experiment, spec
        points, several = experiment.points, len(spec.quantities) > 1
        self.axis = Axis(points, experiment.x, spec.final)
        # Published points keep the layout of their own figures, unless `compare` asks otherwise.
        published = sum(bool(published_points(point.setting)) for point in points)
        as_published = (
            experiment.published and not experiment.compare and 2 * published > len(points)
        )
        variants = [] if as_published else split(experiment).column_keys
        dashes = 0 if several else len(DASHES)
        self.styles = SeriesStyles(points, self.axis.rest, dashes, variants=variants)
        self.lines: list[Label] = list(self.styles.dashes.values())
        if several:
            self.lines = [(goal(name, experiment),) for name in spec.quantities]
        # A point without a line shows no dash, so there its marker stands for the dash.
        self.lone = bool(self.lines) and (
            bool(self.axis.categories)
            or any(self._fewest_points(series) == 1 for _, series in groups(points, self.axis.rest))
        )
        self.sources: set[str] = set()
        self.quantity = quantity_named(spec.quantities[0])
        self.ceilings = bool(self.quantity.over_ceiling) and sizes_differ(
            results.samples(experiment)
        )

    def _fewest_points(self, series: Sequence[Point]) -> int:
        """Return the fewest points that any of the series' curves has, apart from empty ones."""
        along, spec = self.axis.along(series), self.spec
        names = [*spec.quantities, *(spec.beside.quantities if spec.beside else ())]
        counts = (sum(bool(self._value(x, name)) for x in along) for name in names)
        return min(filter(None, counts), default=0)

    def figure(self) -> Figure:
        panels, caption, note = self._panels(self.spec), self.spec.caption, ""
        if not any(curve.x for panel in panels for curve in panel.curves):
            reason = why_no_mean(self.results[self.experiment.points[0]], self.quantity.name)
            note = f"There is no mean to draw, since {reason.replace('`', '')}."
        if not self.quantity.is_share:
            caption += " Points are means, and error bars are standard deviations."
        if self.ceilings:
            caption += " Smaller populations have higher ceilings, so sizes cannot be ranked here."
        if self.sources:
            caption += (
                f" Hollow marks, just to the right, are the points of {credit(self.sources)}."
            )
        caption += f" {shared_sentence(self.experiment)}"
        if beside := self.spec.beside:
            panels = [x for row in zip(panels, self._panels(beside), strict=True) for x in row]
        across = 2 if beside else None
        return Figure(self.spec.name, caption, panels, self._legend(), note=note, across=across)

    def _legend(self) -> list[tuple[Label, Curve]]:
        plain = None if self.axis.categories else 0
        legend = []
        for hue, label in enumerate(self.styles.hues.values()):
            key = Curve(colour=COLOURS[hue], dash=plain, marker=hue % len(MARKERS))
            legend.append((label, replace(key, dash=0, marker=None) if self.lone else key))
        for dash, label in enumerate(self.lines):
            key = Curve(dash=None if plain is None else dash, marker=dash if self.lone else None)
            legend.append((label, key))
        if self.ceilings:
            legend.append(((_CEILING.name,), replace(_CEILING, dash=None if plain is None else 3)))
        if self.sources:
            legend.append((("published (hollow)",), Curve(dash=None, marker=1, hollow=True)))
        return legend

    def _panels(self, spec: FigureSpec) -> list[Panel]:
        axis, panels = self.axis, list[Panel]()
        sharing: dict[object, list[int]] = defaultdict(list)  # the panels on one y axis
        for title, points in groups(self.experiment.points, self.styles.panels):
            parts: dict[int, list[Point]] = {}
            for point in points:
                first = int(axis.x(point)) // _CATEGORIES * _CATEGORIES if axis.categories else 0
                parts.setdefault(first, []).append(point)
            for first, part in sorted(parts.items()):
                names = list(axis.categories.values())[first : first + _CATEGORIES]
                panel = Panel(
                    title, axis.label, spec.y_label, categories=names, x_base=axis.base, ticked=True
                )
                row = () if spec.from_zero else self.styles.row(part[0])
                sharing[row].append(len(panels))
                panels.append(self._filled(panel, spec, part, first))
        for places in sharing.values():
            group = [panels[place] for place in places]
            fitted = scaled(group, from_zero=spec.from_zero, logarithmic=spec.logarithmic)
            for place, panel in zip(places, fitted, strict=True):
                panels[place] = panel
        return panels

    def _filled(self, panel: Panel, spec: FigureSpec, points: Sequence[Point], first: int) -> Panel:
        """Return the panel with the points' curves. `first` is the place of its first category."""
        hues, lines = max(len(self.styles.hues), 1), max(len(self.lines), 1)
        step = 0.7 / (hues * lines + 1)  # between the series of one category
        pairs, ceilings = [], []
        for _, series in groups(points, self.styles.series):
            for place, quantity in enumerate(spec.quantities):
                style = self.styles.style(series[0])
                dash, shift = (style.dash or 0) + place, 0.0
                named = len(spec.quantities) > 1 or not style.name
                name = ", ".join(filter(None, [style.name, quantity if named else ""]))
                style = replace(
                    style, dash=dash, marker=dash if self.lone else style.marker, name=name
                )
                if panel.categories:
                    slot = COLOURS.index(style.colour) * lines + dash
                    style, shift = replace(style, dash=None), step * (slot - (hues * lines - 1) / 2)
                along = self.axis.along(series)
                xs = [self.axis.x(point) - first + shift for point in along]
                pairs.append(self._curves(along, xs, quantity, spec, style))
                if self.ceilings and spec is self.spec:
                    ceilings.append(self._ceiling(along, xs, style))
        panel = replace(panel, curves=[ours for ours, _ in pairs])
        share = min(_PUBLISHED_SHIFT, step / 2.5 / len(panel.categories)) if panel.categories else 0
        curves = []
        for ours, theirs in pairs:
            moved = [panel.shifted(x, share or _PUBLISHED_SHIFT) for x in theirs.x]
            curves += [x for x in (ours, replace(theirs, x=moved)) if x.x or x.missing]
        if len({(tuple(curve.x), tuple(curve.y)) for curve in ceilings}) == 1:
            ceilings = [replace(ceilings[0], colour=_CEILING.colour, name=_CEILING.name)]
        return replace(panel, curves=[*curves, *(curve for curve in ceilings if curve.x)])

    def _ceiling(self, points: Sequence[Point], xs: Sequence[float], style: Curve) -> Curve:
        marks = [
            (x, float(distance_ceiling(self.results[point].values("population_size")).mean()), 0.0)
            for point, x in zip(points, xs, strict=True)
            if self._value(point, self.quantity.name)
        ]
        dash, name = None if style.dash is None else _CEILING.dash, f"{style.name}, ceiling"
        return _through(replace(_CEILING, colour=style.colour, dash=dash, name=name), marks)

    def _curves(
        self,
        points: Sequence[Point],
        xs: Sequence[float],
        quantity: str,
        spec: FigureSpec,
        style: Curve,
    ) -> tuple[Curve, Curve]:
        """Return our curve of a quantity, and the curve of its published means."""
        ours: list[tuple[float, float, float]] = []
        theirs, censored, missed, missing = [], [], [], []
        kind = Kind.OTHER if quantity == "covered" else quantity_named(quantity).kind
        for point, x in zip(points, xs, strict=True):
            divisor = (point.divisor or 1) if kind is Kind.TIME else 1
            if value := self._value(point, quantity):
                if value.is_lower_bound:
                    censored.append(len(ours))
                if kind is not Kind.TIME and self.results[point].missed:
                    missed.append(len(ours))
                ours.append((x, value.mean / divisor, (value.std or 0) / divisor))
                for each in self._published(point, quantity):
                    scale = each.divisor / divisor
                    theirs.append((x, each.mean * scale, each.std * scale))
                    self.sources.add(each.source)
            elif quantity == spec.quantities[0] and not self._has_value(point, spec):
                missing.append(x)
        return (
            replace(_through(style, ours), censored=censored, missed=missed, missing=missing),
            replace(_through(style, theirs), dash=None, hollow=True),
        )

    def _has_value(self, point: Point, spec: FigureSpec) -> bool:
        return any(self._value(point, name) for name in spec.quantities)

    def _published(self, point: Point, quantity: str) -> list[Published]:
        points = published_points(point.setting) if self.experiment.published else []
        return [each for each in points if each.quantity == quantity][:1]

    def _value(self, point: Point, quantity: str) -> Estimate | None:
        """Return the mean to draw for a quantity, or None if the point has none."""
        sample = self.results[point]
        is_extra = quantity in MILESTONES and quantity != self.spec.quantities[0]
        if not len(sample) or (is_extra and quantity not in sample.runtimes):
            return None
        if quantity == "covered":
            return Estimate(float(np.isfinite(sample.values("t_cover")).mean()))
        value = estimate(sample, quantity)
        return value if value and math.isfinite(value.mean) else None


def _through(style: Curve, points: Sequence[tuple[float, float, float]]) -> Curve:
    x, y, error = zip(*points, strict=True) if points else ((), (), ())
    return replace(style, x=x, y=y, error=error)
