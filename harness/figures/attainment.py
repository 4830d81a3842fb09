"""The final fronts, as the curves that the best, the median and the worst run attain."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harness.analysis.results import Results
from harness.analysis.statistics.fronts import attained
from harness.analysis.variants import split
from harness.figures.labels import shared_sentence
from harness.figures.layout import SeriesStyles, factors, groups
from harness.figures.model import Curve, Figure, Panel
from harness.figures.scales import evenly_spaced, scaled
from harness.figures.text import Label
from harness.figures.units import Unit
from harness.model.study import Experiment, Point
from harness.simulation.hypervolume import Objectives, feasible

# Each value of these keys has an objective space of its own, and so gets its own panels.
_PROBLEM_KEYS = ("problem", "instance", "n", "k", "blocks", "cost", "directed")
_ALL_PAIRS = 4  # more objectives are drawn two by two
_CORNERS = 120  # of one curve; more would exhaust TeX's memory
_DASHES = 2
_PENALTY = 1e300  # a value of this size is taken for a penalty, and not for a result

Series = tuple[Curve, list[Objectives]]  # with the feasible members of each run


def front_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield the figure of an experiment's final fronts, if it keeps several objectives."""
    points = [point for point in experiment.points if _has_front(experiment, point)]
    if not points:
        return
    among, variants = factors(points, None, final=True), split(experiment).column_keys
    in_problem = {word for x in points for word in re.findall(r"\w+", x.rules["problem"] or "")}
    apart = [*_PROBLEM_KEYS, *(x for x in points[0].setting.parameters if x in in_problem)]
    styles = SeriesStyles(points, among, _DASHES, apart, variants)
    panels, notes = [], list[str]()
    if len(points) < len(experiment.points):
        notes.append(
            "Settings with one objective, or whose objectives are not kept, have no front."
        )
    for title, members in groups(points, styles.panels):
        series: list[Series] = []
        for point in members:
            fronts = [feasible(each) for _, each in results.objectives(results[point])]
            if len(fronts) < len(results[point]):
                notes.append("Runs that were stored without their objectives are left out.")
            if results[point].infeasible.any():
                notes.append("Some runs found nothing feasible, and attain nothing.")
            series.append((styles.style(point), fronts))
        series = _drawable(series, notes)
        signs = members[0].setting.signs
        if len(signs) > 2:
            notes.append("Each panel is a projection on two of the objectives.")
        panels += [_panel(title, series, members[0], list(pair)) for pair in _pairs(len(signs))]
    if any(curve.band for panel in panels for curve in panel.curves):
        caption = (
            "These are the final fronts. A line bounds what half of the runs attain, and its band "
            f"reaches from what all attain to what any does. {shared_sentence(experiment)}"
        )
        yield Figure(
            "fronts", caption, panels, styles.legend(), note=" ".join(dict.fromkeys(notes))
        )


def _drawable(series: list[Series], notes: list[str]) -> list[Series]:
    """Leave out infinite members, and those with a huge penalty that would hide all others."""
    sizes = [np.abs(front).max(axis=1) for _, fronts in series for front in fronts]
    limit = _PENALTY if any((each < _PENALTY).any() for each in sizes) else math.inf
    if any(np.isinf(each).any() for each in sizes):
        notes.append("Members with an infinite value are left out.")
    if any(((each >= limit) & np.isfinite(each)).any() for each in sizes):
        notes.append(f"Members with a value beyond {_PENALTY:g} are left out.")
    return [
        (style, [front[np.abs(front).max(axis=1) < limit] for front in fronts])
        for style, fronts in series
    ]


def _has_front(experiment: Experiment, point: Point) -> bool:
    """Return whether the point has several objectives, and its runs keep their final values."""
    own = "problem" in point.setting.functions
    kept = own or experiment.save_population or experiment.has_reference
    return kept and len(point.setting.signs) > 1


def _pairs(count: int) -> list[tuple[int, int]]:
    if count <= _ALL_PAIRS:
        return list(itertools.combinations(range(count), 2))
    return [(min(first, count - 2), min(first + 1, count - 1)) for first in range(0, count, 2)]


def _panel(title: Label, series: Sequence[Series], point: Point, pair: list[int]) -> Panel:
    all_signs = point.setting.signs
    signs = [all_signs[place] for place in pair]
    levels = []
    for _, fronts in series:
        flat, runs = [front[:, pair] for front in fronts], max(len(fronts), 1)
        levels.append([attained(flat, signs, x) for x in (1, math.ceil(runs / 2), runs)])
    drawn = np.concatenate([corners for each in levels for corners in each])
    units = [Unit.fitting(column.tolist()) for column in drawn.T]
    levels = [[_converted(corners, units) for corners in each] for each in levels]
    # The staircases run out to a corner that is a little worse than everything drawn.
    every = np.concatenate([corners for each in levels for corners in each]) * signs
    every = every if len(every) else np.zeros((1, 2))
    spans = np.where(np.ptp(every, axis=0), np.ptp(every, axis=0), np.abs(every[0]) + 1)
    worst = (every.min(axis=0) - 0.03 * spans) * signs
    corner = (float(worst[0]), float(worst[1]))
    curves = []
    for (style, _), each in zip(series, levels, strict=True):
        best, median, least = (_staircase(corners, signs[0], corner) for corners in each)
        band = best + (least[::-1] or [corner]) if best else []
        x, y = zip(*median, strict=True) if median else ((), ())
        missing = [] if median else [corner[0]]
        curves.append(replace(style, x=x, y=y, band=band, marker=None, missing=missing))
    x_label, y_label = (
        unit.label((_objective_label(point, i),)) for i, unit in zip(pair, units, strict=True)
    )
    return scaled([Panel(title, x_label, y_label, curves)], from_zero=False)[0]


def _objective_label(point: Point, place: int) -> str:
    names = point.setting.components.problem.objective_names
    usual = names[place] if place < len(names) else f"Objective {place + 1}"
    sense = "maximised" if point.setting.signs[place] > 0 else "minimised"
    return f"{point.label(f'objective_{place + 1}', usual)} ({sense})"


def _converted(corners: Objectives, units: Sequence[Unit]) -> Objectives:
    columns = zip(corners.T.tolist(), units, strict=True)
    return np.array([[unit.place(value) for value in column] for column, unit in columns]).T


def _staircase(
    corners: Objectives, sign: int, worst: tuple[float, float]
) -> list[tuple[float, float]]:
    """Return the steps through the corners, from the worst first objective to the best.

    Of very many corners some are left out, which only understates what is attained.
    """
    if not len(corners):
        return []
    path, last = [], worst[0]
    for x, y in corners[evenly_spaced(len(corners), _CORNERS)][::sign].tolist():
        path += [(last, y), (x, y)]
        last = x
    return [*path, (last, worst[1])]
