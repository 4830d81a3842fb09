"""The distribution of the runtimes: the share of runs that have finished by each iteration."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.variants import split
from harness.analysis.wording import goal
from harness.figures.labels import shared_sentence
from harness.figures.layout import SeriesStyles, factors, groups
from harness.figures.model import DASHES, PERCENT, Curve, Figure, Panel
from harness.figures.scales import evenly_spaced, scaled
from harness.figures.text import Label
from harness.model.recorded import MILESTONES
from harness.model.study import Experiment, Point

_STEPS = 100  # of one curve; more would exhaust TeX's memory


def ecdf_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield the figure for the experiment's main time, at one size of all its series."""
    samples = results.samples(experiment)
    names = experiment.show or (*experiment.subject, *reversed(MILESTONES))
    times = [x for x in names if x in MILESTONES and any(each.tells_of(x) for each in samples)]
    points = [x for x in experiment.points if times and len(results[x]) > 1]
    points = [x for x in points if results[x].awaits(times[0])]
    points = _at_one_size(points, lambda x: ~np.isnan(results[x].values(times[0])))
    if not any(np.nan_to_num(results[x].values(times[0])).any() for x in points):
        return
    among, variants = factors(points, None, final=False), split(experiment).column_keys
    styles = SeriesStyles(points, among, len(DASHES), variants=variants)
    drawn, reach = [], defaultdict[object, list[float]](list)  # by the row of the results table
    for title, members in groups(points, styles.panels):
        curves = [_curve(styles.style(x), results[x], times[0]) for x in members]
        if any(x for curve in curves for x in curve.x):  # or every run was done at its start
            row = styles.row(members[0])
            drawn.append((title, curves, row))
            reach[row] += [x for curve in curves for x in curve.x]
    panels = [
        _panel(title, curves, min(reach[row]), max(reach[row])) for title, curves, row in drawn
    ]
    if not panels:
        return
    sizes, note = {point.setting.n for point in points}, ""
    if len(sizes) == 1 and points != list(experiment.points):
        note = f"All runs here have n = {sizes.pop()}."
    caption = (
        f"This is the distribution of the time {goal(times[0], experiment)}: the share of runs "
        f"that have finished by each iteration. {shared_sentence(experiment)}"
    )
    panels = [replace(x, y_range=PERCENT) for x in scaled(panels, from_zero=True)]
    yield Figure("ecdf", caption, panels, styles.legend(), note=note)


def _panel(title: Label, curves: Sequence[Curve], low: float, high: float) -> Panel:
    """Return the curves from one left edge, on an axis whose ticks are easy to read."""
    low = 0 if low == high else low
    base = 10 if low > 0 and high > 200 * low else None
    unit, label = (1e6, "Millions of iterations") if high >= 1e6 and not base else (1, "Iterations")
    curves = [replace(c, x=[x / unit for x in (low, *c.x)], y=[0.0, *c.y]) for c in curves]
    return Panel(
        title, (label,), ("% of runs finished",), curves, x_base=base, x_reach=[high / unit]
    )


def _at_one_size(
    points: Sequence[Point], finished: Callable[[Point], NDArray[np.bool_]]
) -> list[Point]:
    """Keep the largest n that all series have, or else the largest of each.

    A size at which most runs finished is preferred, since the curves of the others stay flat.
    """
    sizes: dict[object, set[int]] = defaultdict(set)
    shares: dict[int, list[float]] = defaultdict(list)
    for point in points:
        sizes[tuple(point.series.values())].add(point.setting.n)
        shares[point.setting.n].append(float(finished(point).mean()))
    common = set.intersection(*sizes.values()) if sizes else set()
    common = {n for n in common if np.mean(shares[n]) >= 0.5} or common
    return [x for x in points if x.setting.n == max(common or sizes[tuple(x.series.values())])]


def _curve(style: Curve, sample: Sample, milestone: str) -> Curve:
    """Return the staircase. It stays below 100% up to the budget if that stopped some runs."""
    values = sample.values(milestone)
    times, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    shown = evenly_spaced(len(times), _STEPS) if len(times) else np.empty(0, int)
    shares = [0.0, *(100 * counts.cumsum()[shown] / len(values)).tolist()]
    x = np.repeat(times[shown], 2).tolist()
    y = [share for pair in itertools.pairwise(shares) for share in pair]
    if np.isnan(values).any():
        end = float(sample.values("iterations").max())
        x, y = [*x, end], [*y, shares[-1]]
    return replace(style, x=x, y=y, marker=None)
