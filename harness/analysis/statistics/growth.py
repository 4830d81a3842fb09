"""How a mean time grows with n: whether a power law fits, and whether a ratio settles.

docs/statistics.md gives the reasons for the limits here.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from harness.analysis.results import Results
from harness.analysis.statistics.intervals import (
    Interval,
    LogMean,
    log_mean,
    mean_interval,
    slope,
    weighted_sum,
)
from harness.model.quantity import Values
from harness.model.recorded import MILESTONES, QUANTITIES, TIME_TO
from harness.model.study import Experiment, Point

LEAST_SIZES = 3  # any line fits two
_ERRORS = 3  # standard errors by which chance may move a mean
_OFF_LINE = math.log(1.25)  # a mean may lie so far from a power law, beyond chance
# A ratio c(1 + a/ln n) has a slope of about -a/ln²n against ln n. These are limits on |a|.
_MOVING = 0.4
_LEVEL = 0.75


class Trend(StrEnum):
    """What a time does as n grows, once it is divided by `normalize`."""

    SETTLES = "settles"
    RISES = "rises"
    FALLS = "falls"
    UNCLEAR = "unclear"


@dataclass(frozen=True)
class Series:
    """The complete samples of one time, at settings that differ only in n, the smallest first."""

    quantity: str
    points: Sequence[Point]
    samples: Sequence[Values]
    is_cut: bool  # some size is left out, since the budget stopped a run

    @property
    def sizes(self) -> list[int]:
        return [point.setting.n for point in self.points]

    @cached_property
    def means(self) -> list[LogMean]:
        return [log_mean(each) for each in self.samples]

    @cached_property
    def exponent(self) -> tuple[float, Interval | None]:
        return slope(self.sizes, self.means)

    @cached_property
    def is_power_law(self) -> bool | None:
        """Whether a power law fits, or None if there are too few sizes to tell."""
        return fits_power_law(self.sizes, self.means) if len(self.means) >= LEAST_SIZES else None

    @cached_property
    def trend(self) -> Trend | None:
        """The trend of the ratio, or None without `normalize` or with too few sizes."""
        if len(self.points) < LEAST_SIZES or not self.points[0].divisor:
            return None
        pairs = zip(self.samples, self.points, strict=True)
        return trend_of(self.sizes, [log_mean(x / (point.divisor or 1)) for x, point in pairs])

    def ratio(self, place: int) -> tuple[float, Interval | None]:
        """Return the mean at one of the sizes over `normalize`, with its interval."""
        values = self.samples[place] / (self.points[place].divisor or 1)
        interval = mean_interval(values)
        return float(values.mean()), interval and (max(interval[0], 0), interval[1])


def all_series(results: Results, experiment: Experiment) -> Iterator[Series]:
    """Yield each of an experiment's series, once for each of its times."""
    groups: dict[object, list[Point]] = defaultdict(list)
    for point in sorted(experiment.points, key=lambda point: point.setting.n):
        groups[tuple(point.series.values())].append(point)
    for points in groups.values():
        names = [x for x in MILESTONES if any(x in results[point].runtimes for point in points)]
        both_phases = TIME_TO["cover"] in names and TIME_TO["optimal"] in names
        for name, each in QUANTITIES.items():
            if each.is_time and (name in names or (both_phases and not each.goals)):
                samples = {point: results[point].complete(name) for point in points}
                known = {point: x for point, x in samples.items() if x is not None and x.any()}
                waiting = (
                    point for point in points if results[point].awaits(TIME_TO[str(each.stop)])
                )
                is_cut = any(samples[point] is None and len(results[point]) for point in waiting)
                yield Series(name, list(known), list(known.values()), is_cut)


def fits_power_law(sizes: Sequence[int], means: Sequence[LogMean]) -> bool:
    """Return whether the means lie near their line, and do not both rise and fall."""
    x, y = np.log(sizes), np.array([each.value for each in means])
    errors = np.sqrt([each.variance or 0 for each in means])
    residuals = y - y.mean() - slope(sizes, means)[0] * (x - x.mean())
    steps = np.diff(y)
    clear = steps[np.abs(steps) > _ERRORS * np.hypot(errors[1:], errors[:-1])]
    zigzag = errors.all() and (clear > 0).any() and (clear < 0).any()
    return not zigzag and bool((np.abs(residuals) <= _OFF_LINE + _ERRORS * errors).all())


class _Drift(NamedTuple):
    """The slope of ln(ratio) against ln(n) with its interval, in units of 1/ln²n."""

    slope: float
    low: float
    high: float

    @property
    def moves(self) -> bool:
        return not self.low <= 0 <= self.high and abs(self.slope) > _MOVING

    @property
    def is_level(self) -> bool:
        return not self.moves and max(-self.low, self.high) < _LEVEL


def trend_of(sizes: Sequence[int], ratios: Sequence[LogMean]) -> Trend:
    """Return what the ratios do at the largest sizes."""
    if not all(each.variance for each in ratios):
        return Trend.UNCLEAR
    tails = [(sizes[first:], ratios[first:]) for first in range(len(sizes) - LEAST_SIZES + 1)]
    drifts = [_drift(*tail) for tail in tails]
    is_level = (x.is_level and _is_smooth(tail[1]) for x, tail in zip(drifts, tails, strict=True))
    if not drifts[-1].moves and any(is_level):
        return Trend.SETTLES
    # More sizes give the surer slope, unless the larger ones among them contradict it.
    drift = drifts[0]
    for later in drifts[1:]:
        if not later.low <= drift.slope <= later.high:
            drift = later
    if not drift.moves or not fits_power_law(*tails[-1]):
        return Trend.UNCLEAR
    return Trend.RISES if drift.slope > 0 else Trend.FALLS


def _drift(sizes: Sequence[int], ratios: Sequence[LogMean]) -> _Drift:
    # Runs vary less at larger sizes, so those weigh more.
    x, weights = np.log(sizes), 1 / np.array([each.variance for each in ratios])
    centre = float(np.average(x, weights=weights))
    pulls = weights * (x - centre)
    middle, interval = weighted_sum((pulls / (pulls @ (x - centre)) * centre**2).tolist(), ratios)
    assert interval
    return _Drift(middle, *interval)


def _is_smooth(ratios: Sequence[LogMean]) -> bool:
    """Return whether neighbours differ by no more than chance and 5%. A zigzag has no slope."""
    return all(
        abs(a.value - b.value) <= 0.05 + _ERRORS * math.sqrt((a.variance or 0) + (b.variance or 0))
        for a, b in itertools.pairwise(ratios)
    )
