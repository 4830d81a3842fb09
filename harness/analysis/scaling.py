"""scaling.csv: how each series' mean runtime grows with n."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from harness.analysis.results import Results
from harness.model.keys import APPENDED_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.recorded import RUNTIMES, Values
from harness.model.setting import Setting
from harness.model.study import Point
from harness.model.table import Row, Table, rule_cell

COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "quantity", "runs", "mean", "sizes"),
    *("exponent", "exponent_low", "exponent_high"),
    *("local_exponent", "local_exponent_low", "local_exponent_high"),
    *("theorem", "bound", "share_of_bound", *TRAILING_COLUMNS, "engine"),
    *APPENDED_COLUMNS,
)
RESAMPLES = 2000
_NORMAL_FROM = 512  # runs; from here on, resampled means are drawn from their normal limit


def scaling_table(results: Results) -> Table:
    rows: list[Row] = []
    for experiment in results.study.experiments:
        series: dict[object, list[Point]] = defaultdict(list)
        for point in sorted(experiment.points, key=lambda point: point.setting.n):
            series[tuple(point.series.values())].append(point)
        for points in series.values():
            for quantity in _quantities(points[0].setting):
                samples = {point: results[point].complete(quantity) for point in points}
                known = {point: x for point, x in samples.items() if x is not None and x.any()}
                fits = fit([point.setting.n for point in known], list(known.values()))
                for point, cells in zip(known, fits, strict=True):
                    rows.append({"experiment": experiment.name} | _describe(point, quantity, cells))
    return Table("scaling", COLUMNS, rows)


def _quantities(setting: Setting) -> Sequence[str]:
    if setting.stop == "cover":
        return ("t_cover",)
    return ("t_optimal",) if setting.start == "worst" else RUNTIMES


def _describe(point: Point, quantity: str, cells: Row) -> Row:
    setting = point.setting
    row = setting.cells() | cells
    row |= {"k_rule": rule_cell(point.rules["k"]), "quantity": quantity}
    if proved := proved_bound(setting, quantity):
        theorem, bound = proved
        row |= {
            "theorem": theorem,
            "bound": bound,
            "share_of_bound": float(row["mean"] or 0) / bound,
        }
    return row


def fit(sizes: Sequence[int], samples: Sequence[Values]) -> list[Row]:
    """Least squares of ln(mean) on ln(n), with percentile intervals from resampling each size."""
    rows: list[Row] = [
        {"runs": len(x), "mean": float(x.mean()), "sizes": len(sizes)} for x in samples
    ]
    if len(sizes) < 2:
        return rows
    x = np.log(sizes)
    # Column 0 holds the data's own means, and the rest the resampled ones.
    means = np.array([np.append(each.mean(), _resample(each, i)) for i, each in enumerate(samples)])
    y = np.log(np.where(means > 0, means, np.nan))
    varies = [len(each) > 1 for each in samples]
    centred = x - x.mean()
    whole = _interval("exponent", centred @ y / (centred @ centred), all(varies))
    for place, row in enumerate(rows):
        row |= whole
        if place:
            local = (y[place] - y[place - 1]) / (x[place] - x[place - 1])
            row |= _interval("local_exponent", local, varies[place] and varies[place - 1])
    return rows


def _interval(name: str, slopes: Values, varies: bool) -> Row:
    row: Row = {name: float(slopes[0])}
    if varies and not np.isnan(slopes).any():
        low, high = np.quantile(slopes[1:], [0.025, 0.975])
        row |= {f"{name}_low": float(low), f"{name}_high": float(high)}
    return row


def _resample(values: Values, place: int) -> Values:
    if len(values) >= _NORMAL_FROM:
        noise = np.random.default_rng(place).standard_normal(RESAMPLES)
        return np.asarray(values.mean() + noise * values.std() / math.sqrt(len(values)))
    return _weights(len(values), place) @ values


@lru_cache(maxsize=16)
def _weights(runs: int, place: int) -> Values:
    """Seeded by the place in the series, so that its sizes are resampled independently."""
    picks = np.random.default_rng(place).integers(runs, size=(RESAMPLES, runs))
    picks += runs * np.arange(RESAMPLES)[:, None]
    return np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape) / runs


def proved_bound(setting: Setting, quantity: str) -> tuple[str, float] | None:
    """The last explicit bound in each proof of the paper, with Theorem 1's o(1) taken as 0."""
    if not setting.is_papers_algorithm or setting.k is None:
        return None
    n, k, e = setting.n, setting.k, math.e
    cover = e * n**3 / 4 + 4 * e * k * n**3
    number, diversify = {
        "total": (2, 2 * e * k * n**2 * (3 * math.log(n) + 1)),
        "sorted": (3, e * k**2 * n**3 * (math.log(n) + 1)),
    }.get(setting.measure, (0, 0.0))
    if quantity == "t_cover":
        return "Theorem 1", cover
    if not number:
        return None
    if quantity == "t_diversify" or setting.start == "worst":
        return f"Theorem {number}", diversify
    return f"Theorems 1 and {number}", cover + diversify
