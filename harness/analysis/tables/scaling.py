"""scaling.csv: how each series' mean runtime grows with n."""

import math
from collections import defaultdict
from collections.abc import Sequence

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.intervals import LogMean, log_mean, slope
from harness.analysis.statistics.published import is_papers_algorithm
from harness.analysis.tables.cells import NEWEST_COLUMNS, RULE_COLUMNS, point_cells
from harness.model.keys import APPENDED_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.recorded import MILESTONES, Values
from harness.model.setting import Setting
from harness.model.study import Point
from harness.model.table import Row, Table, with_parameters

COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "quantity", "runs", "mean", "sizes"),
    *("exponent", "exponent_low", "exponent_high"),
    *("local_exponent", "local_exponent_low", "local_exponent_high"),
    *("theorem", "bound", "share_of_bound", *TRAILING_COLUMNS, "engine"),
    *APPENDED_COLUMNS,
    *RULE_COLUMNS,
    # `bound` is the theorem's here, so the key of that name gets another column.
    *("cost_bound" if name == "bound" else name for name in NEWEST_COLUMNS),
)


def scaling_table(results: Results) -> Table:
    rows: list[Row] = []
    for experiment in results.study.experiments:
        series: dict[object, list[Point]] = defaultdict(list)
        for point in sorted(experiment.points, key=lambda point: point.setting.n):
            series[tuple(point.series.values())].append(point)
        for points in series.values():
            for quantity in _quantities([results[point] for point in points]):
                samples = {point: results[point].complete(quantity) for point in points}
                known = {point: x for point, x in samples.items() if x is not None and x.any()}
                fits = fit([point.setting.n for point in known], list(known.values()))
                for point, cells in zip(known, fits, strict=True):
                    rows.append({"experiment": experiment.name} | _describe(point, quantity, cells))
    return with_parameters(Table("scaling", COLUMNS, rows), results.study.parameters)


def _quantities(samples: Sequence[Sample]) -> list[str]:
    names = [x for x in MILESTONES if any(x in sample.runtimes for sample in samples)]
    return [*names, "t_diversify"] if "t_cover" in names and "t_optimal" in names else names


def _describe(point: Point, quantity: str, cells: Row) -> Row:
    setting = point.setting
    row = point_cells(point) | cells | {"quantity": quantity}
    row |= {"cost_bound": row["bound"], "bound": None}
    if proved := proved_bound(setting, quantity):
        theorem, bound = proved
        row |= {
            "theorem": theorem,
            "bound": bound,
            "share_of_bound": float(row["mean"] or 0) / bound,
        }
    return row


def fit(sizes: Sequence[int], samples: Sequence[Values]) -> list[Row]:
    """Return a row for each size, with the least-squares slopes of ln(mean) on ln(n).

    One slope is over all sizes, and the local one is from the previous size to this.
    """
    rows: list[Row] = [
        {"runs": len(x), "mean": float(x.mean()), "sizes": len(sizes)} for x in samples
    ]
    if len(sizes) < 2:
        return rows
    means = [log_mean(each) for each in samples]
    whole = _slope("exponent", sizes, means)
    for place, row in enumerate(rows):
        row |= whole
        if place:
            last = slice(place - 1, place + 1)
            row |= _slope("local_exponent", sizes[last], means[last])
    return rows


def _slope(name: str, sizes: Sequence[int], means: Sequence[LogMean]) -> Row:
    middle, interval = slope(sizes, means)
    low, high = interval or (None, None)
    return {name: middle, f"{name}_low": low, f"{name}_high": high}


def proved_bound(setting: Setting, quantity: str) -> tuple[str, float] | None:
    """Return the paper's theorem about a quantity and its bound, or None if there is none.

    The bound is the last explicit one in the proof, with Theorem 1's o(1) taken as 0.
    """
    if not is_papers_algorithm(setting) or setting.k is None:
        return None
    n, k, e = setting.n, setting.k, math.e
    cover = e * n**3 / 4 + 4 * e * k * n**3
    number, diversify = {
        "total": (2, 2 * e * k * n**2 * (3 * math.log(n) + 1)),
        "sorted": (3, e * k**2 * n**3 * (math.log(n) + 1)),
    }.get(str(setting.measure), (0, 0.0))
    if quantity == "t_cover":
        return "Theorem 1", cover
    if not number or quantity == "t_feasible":
        return None
    if quantity == "t_diversify" or setting.start == "worst":
        return f"Theorem {number}", diversify
    return f"Theorems 1 and {number}", cover + diversify
