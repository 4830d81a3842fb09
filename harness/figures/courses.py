"""The mean course of each setting's traced runs, and each position's imbalance at their end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harness.analysis.curves import Course, course
from harness.analysis.results import Results
from harness.analysis.sizes import problem_instance
from harness.figures.labels import shared_text
from harness.figures.layout import SeriesStyles, factors, groups
from harness.figures.model import Curve, Figure, Panel
from harness.figures.scales import evenly_spaced, scaled
from harness.figures.text import Label, Math
from harness.model.keys import key_named
from harness.model.recorded import Values
from harness.model.study import Experiment, Point

# More would exhaust TeX's memory.
_TIMES = 80
_POSITIONS = 256
_DASHES = 2

_TIME: Label = ("Iterations + 1",)
_OPTIMUM = Curve(dash=3, marker=None, hollow=True, name="optimal cover")


def course_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield the figure of an experiment's traces, if it has any."""
    points = experiment.points if experiment.trace else ()
    courses = {point.setting: course(results, results[point]) for point in points}
    if not any(courses.values()):
        return
    # What the experiment compares gets the colours.
    among = sorted(
        factors(points, None, final=True), key=lambda x: not key_named(x.keys[0]).compared
    )
    lines = all(len(each.iterations) > 1 for each in courses.values() if each)
    styles, panels = SeriesStyles(points, among, _DASHES if lines else 0), []
    for title, members in groups(points, styles.panels):
        series = [(x, styles.style(x), courses[x.setting]) for x in members]
        panels += _row(results, title, series)
    legend = styles.legend()
    if any(curve.hollow for panel in panels for curve in panel.curves):
        legend.append(((_OPTIMUM.name,), _OPTIMUM))
    caption = (
        f"{experiment.name}: The course of the runs{shared_text(experiment)}. Means, with a band "
        "between the quartiles. A curve ends where its shortest run does."
    )
    many = any(point.setting.n > _POSITIONS for point in points)
    note = f"Of longer strings, {_POSITIONS} evenly spaced positions are drawn." if many else ""
    if missed := sum(sample.missed for sample in results.samples(experiment)):
        note = f"{missed:,} of these runs missed their constraint or quality. {note}".strip()
    yield Figure("curves", caption, panels, legend, note=note, across=3)


def _row(
    results: Results, title: Label, series: Sequence[tuple[Point, Curve, Course | None]]
) -> list[Panel]:
    """Return three panels: how the population fills, its imbalance, and that by position."""
    fronts = all(point.setting.front_size for point, _, _ in series)
    filling, imbalance, positions = list[Curve](), list[Curve](), list[Curve]()
    for point, style, found in series:
        if found is None:
            for curves in (filling, imbalance, positions):
                curves.append(replace(style, missing=[1]))
            continue
        name, unit = (
            ("front_covered", (point.setting.front_size or 0) / 100)
            if fronts
            else ("population_size", 1)
        )
        filling.append(_banded(style, found, name, unit))
        imbalance.append(_banded(style, found, "relative_imbalance", 1))
        positions.append(_by_position(style, _final_imbalances(results, point)))
    if (optimal := _optimum([point for point, _, _ in series])) is not None:
        end = max(x for curve in imbalance for x in (*curve.x, *curve.missing))
        imbalance.append(replace(_OPTIMUM, x=[1, end], y=[float(optimal.mean())] * 2))
        positions.append(_by_position(_OPTIMUM, optimal))
    filled = "% of the front covered" if fronts else "Population size"
    if fronts and all(len(point.setting.signs) == 1 for point, _, _ in series):
        filled = "% of runs with a good member"
    panels = [
        Panel(title, _TIME, (filled,), filling, x_base=10),
        Panel(title, _TIME, ("Mean imbalance / population size",), imbalance, x_base=10),
        Panel(title, ("Position ", Math("i", "i")), ("Final imbalance / size",), positions),
    ]
    return [scaled([panel], from_zero=True)[0] for panel in panels]


def _banded(style: Curve, found: Course, name: str, unit: float) -> Curve:
    shown = evenly_spaced(len(found.iterations), _TIMES)
    x = (found.iterations[shown] + 1).tolist()
    mean, low, high = (
        (found.statistics[f"{name}_{each}"][shown] / unit).tolist() for each in ("mean", "q1", "q3")
    )
    band = [*zip(x, low, strict=True), *zip(x[::-1], high[::-1], strict=True)]
    # A single point makes no line.
    return replace(style, x=x, y=mean, band=band, marker=None if len(x) > 1 else style.marker)


def _by_position(style: Curve, values: Values) -> Curve:
    shown = evenly_spaced(len(values), _POSITIONS)
    return replace(style, x=(shown + 1).tolist(), y=values[shown].tolist(), marker=None)


def _final_imbalances(results: Results, point: Point) -> Values:
    total, runs = np.zeros(point.setting.n), 0
    for number, points in results.traces(results[point]):
        final = np.asarray(results.store.array(point.setting, "imbalances", number))
        total, runs = total + final / points[-1, 1], runs + 1
    return total / runs


def _optimum(points: Sequence[Point]) -> Values | None:
    """Return each position's optimal imbalance per member, if all points aim at one cover."""
    aims = {problem_instance(x.setting) for x in points}
    if len(aims) != 1 or any(x.setting.mu not in (None, x.setting.front_size) for x in points):
        return None
    optimal = points[0].setting.components.problem.optimal_imbalances()
    return None if optimal is None else optimal / (points[0].setting.front_size or 1)
