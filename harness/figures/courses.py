"""The mean course of each setting's traced runs, and each position's imbalance at their end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from harness.analysis import wording
from harness.analysis.results import Results
from harness.analysis.statistics.sizes import problem_instance
from harness.analysis.tables.curves import Course, course
from harness.analysis.variants import split
from harness.figures.labels import shared_sentence
from harness.figures.layout import SeriesStyles, factors, groups
from harness.figures.model import Curve, Figure, Panel
from harness.figures.scales import evenly_spaced, scaled
from harness.figures.text import Label, Math
from harness.model.quantity import Kind, Values
from harness.model.recorded import PROGRESS_FIELDS, QUANTITIES
from harness.model.study import Experiment, Point

# More would exhaust TeX's memory.
_TIMES = 80
_LAST_TIMES = 24
_POSITIONS = 256
_DASHES = 2

_TIME: Label = ("Iterations + 1",)
_OPTIMUM = Curve(dash=3, marker=None, hollow=True, name="optimal diversity")
_RUNNING = Curve(dash=2, marker=None, hollow=True, name="% of runs still going")

_IMBALANCE = (
    "An imbalance over the population size is 1 where all members have the same bit, and 0 where "
    "half have a 1. The last panel has it for each position, at the end of the runs."
)

Series = Sequence[tuple[Point, Curve, Course | None]]


def course_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield the figures of an experiment's traces: of its quality, and of its imbalances."""
    points = experiment.points if experiment.trace else ()
    courses = {point.setting: course(results, results[point]) for point in points}
    found = [each for each in courses.values() if each]
    if not found:
        return
    lines = all(len(each.iterations) > 1 for each in found)
    among, variants = factors(points, None, final=True), split(experiment).column_keys
    styles = SeriesStyles(points, among, _DASHES if lines else 0, variants=variants)
    rows = [
        (title, [(x, styles.style(x), courses[x.setting]) for x in members])
        for title, members in groups(points, styles.panels)
    ]
    missed = sum(sample.missed for sample in results.samples(experiment))
    notes = [f"{missed:,} of these runs missed their constraint or quality."] if missed else []
    explained = (
        "Lines are means, and bands lie between the quartiles. A run that has ended keeps its last "
        f"values. {shared_sentence(experiment)}"
    )
    if fields := _progress_fields(experiment, found):
        if any(each.ends_vary for each in found):
            fields.append("running")
        panels = [_progress(experiment, title, row, x) for title, row in rows for x in fields]
        caption = f"This is the progress of the runs. {explained}"
        across = len(fields) if len(fields) > 1 else None
        yield Figure(
            "progress", caption, panels, styles.legend(), note=" ".join(notes), across=across
        )
    filling = _filling_field(points, found)
    panels = [panel for title, row in rows for panel in _row(results, title, row, filling)]
    references = {x.name: x for panel in panels for x in panel.curves if x.hollow}
    legend = styles.legend() + [
        ((x.name,), x) for x in (_RUNNING, _OPTIMUM) if x.name in references
    ]
    if any(point.setting.n > _POSITIONS for point in points):
        notes.append(f"Of longer strings, {_POSITIONS} evenly spaced positions are drawn.")
    if any(each.statistics["relative_imbalance_mean"].min() < 1 for each in found):
        caption = f"This is the course of the population. {_IMBALANCE} {explained}"
        across = 3 if filling else 2
        yield Figure("curves", caption, panels, legend, note=" ".join(notes), across=across)


def _changes(courses: Sequence[Course], name: str) -> bool:
    """Return whether a field changes over time in some setting."""
    means = [each.statistics.get(f"{name}_mean", np.empty(0)) for each in courses]
    return any(len(np.unique(each[np.isfinite(each)])) > 1 for each in means)


def _progress_fields(experiment: Experiment, courses: Sequence[Course]) -> list[str]:
    """Return at most three fields. Without another one, the entropy is not worth a figure."""
    of_quality = [name for name in PROGRESS_FIELDS if QUANTITIES[name].kind is Kind.QUALITY]
    quality = [name for name in of_quality if _changes(courses, name)]
    wanted = dict.fromkeys([*experiment.show, *experiment.aims])
    diversity = [name for name in wanted if name in PROGRESS_FIELDS and name not in of_quality]
    if quality and not diversity:
        diversity = ["entropy"]
    diversity = [name for name in diversity if _changes(courses, name)]
    return [*quality, *diversity][:3]


def _filling_field(points: Sequence[Point], courses: Sequence[Course]) -> str | None:
    """Return the field that shows how the population fills up, if it does."""
    if all(point.setting.front_size for point in points):
        ends_vary = any(each.ends_vary for each in courses)
        return "front_covered" if _changes(courses, "front_covered") or ends_vary else None
    return "population_size" if _changes(courses, "population_size") else None


def _progress(experiment: Experiment, title: Label, series: Series, name: str) -> Panel:
    if name == "running":
        curves = [_running(style, found) for _, style, found in series if found]
        panel = Panel(title, _TIME, (_RUNNING.name,), curves, x_base=10)
        return scaled([panel], from_zero=True)[0]
    curves = [_banded(style, found, name) for _, style, found in series]
    panel = Panel(title, _TIME, (wording.title(name, experiment),), curves, x_base=10)
    return scaled([panel], from_zero=False)[0]


def _row(results: Results, title: Label, series: Series, filling: str | None) -> list[Panel]:
    """Return the panels: how the population fills, its imbalance, and that by position."""
    imbalance = [_banded(style, found, "relative_imbalance") for _, style, found in series]
    positions = [
        _by_position(style, _final_imbalances(results, point))
        if found
        else replace(style, missing=[1])
        for point, style, found in series
    ]
    if (optimal := _optimum([point for point, _, _ in series])) is not None:
        end = max(x for curve in imbalance for x in (*curve.x, *curve.missing))
        imbalance.append(replace(_OPTIMUM, x=[1, end], y=[float(optimal.mean())] * 2))
        positions.append(_by_position(_OPTIMUM, optimal))
    panels = [
        *([_filling(title, series, filling)] if filling else []),
        Panel(title, _TIME, ("Mean imbalance / population size",), imbalance, x_base=10),
        Panel(
            title, ("Position ", Math("i", "i")), ("Final imbalance / population size",), positions
        ),
    ]
    return [scaled([panel], from_zero=True)[0] for panel in panels]


def _filling(title: Label, series: Series, name: str) -> Panel:
    if name == "population_size":
        curves = [_banded(style, found, name) for _, style, found in series]
        return Panel(title, _TIME, ("Population size",), curves, x_base=10)
    curves = [
        _banded(style, found, name, (x.setting.front_size or 0) / 100) for x, style, found in series
    ]
    if all(len(point.setting.signs) == 1 for point, _, _ in series):
        # A run has such a member or not, so the quartiles say nothing.
        goal = (
            "a good" if any(x.setting.quality is not None for x, _, _ in series) else "an optimal"
        )
        lines = [replace(curve, band=()) for curve in curves]
        return Panel(title, _TIME, (f"% of runs with {goal} member",), lines, x_base=10)
    if len({style.colour for _, style, _ in series}) == len(series):  # its dash is taken otherwise
        ending = [(style, found) for _, style, found in series if found and found.ends_vary]
        curves += [_running(replace(_RUNNING, colour=style.colour), x) for style, x in ending]
    return Panel(title, _TIME, ("% of the front covered",), curves, x_base=10)


def _running(style: Curve, found: Course) -> Curve:
    shown = _shown_times(len(found.iterations))
    x, y = found.iterations[shown] + 1, 100 * found.running[shown] / found.runs
    return replace(style, x=x.tolist(), y=y.tolist(), marker=None if len(x) > 1 else style.marker)


def _shown_times(count: int) -> NDArray[np.intp]:
    """Return the places of the points to draw. Runs end within the last ones, so those all stay."""
    return np.union1d(evenly_spaced(count, _TIMES - _LAST_TIMES), np.arange(count)[-_LAST_TIMES:])


def _banded(style: Curve, found: Course | None, name: str, unit: float = 1) -> Curve:
    """Return a field's curve, where it is finite, or a mark that the setting has none."""
    if found is None or f"{name}_mean" not in found.statistics:
        return replace(style, missing=[1])
    lines = np.array([found.statistics[f"{name}_{each}"] for each in ("mean", "q1", "q3")])
    known = np.flatnonzero(np.isfinite(lines).all(axis=0))
    if not len(known):
        return replace(style, missing=[1])
    shown = known[_shown_times(len(known))]
    x, (mean, low, high) = (found.iterations[shown] + 1).tolist(), (lines[:, shown] / unit).tolist()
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
