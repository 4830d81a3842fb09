"""scaling.csv: how each series' mean runtime grows with n."""

import math
from collections.abc import Iterator, Mapping, Sequence

from harness.analysis.statistics.growth import Series
from harness.analysis.statistics.intervals import Interval, slope
from harness.analysis.statistics.published import is_papers_algorithm
from harness.analysis.tables.cells import SECOND_KEYS, SECOND_RULES, newest_columns, point_cells
from harness.model.keys import LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.setting import Setting
from harness.model.study import Study
from harness.model.table import Row, Table, with_parameters

_CHECKS = [(20261224, x) for x in ("power_law", "ratio", "ratio_low", "ratio_high", "ratio_trend")]
COLUMNS = (
    *("experiment", *LEADING_COLUMNS, "k_rule", "quantity", "runs", "mean", "sizes"),
    *("exponent", "exponent_low", "exponent_high"),
    *("local_exponent", "local_exponent_low", "local_exponent_high"),
    *("theorem", "bound", "share_of_bound", *TRAILING_COLUMNS, "engine"),
    *SECOND_KEYS,
    *SECOND_RULES,
    # `bound` is the theorem's here, so the key of that name gets another column.
    *("cost_bound" if name == "bound" else name for name in newest_columns(own=_CHECKS)),
)


def scaling_table(study: Study, series: Mapping[str, Sequence[Series]]) -> Table:
    """Return the table, given the series of each experiment by its name."""
    rows = [
        {"experiment": name, **row} for name in series for x in series[name] for row in _rows(x)
    ]
    return with_parameters(Table("scaling", COLUMNS, rows), study.parameters)


def _rows(series: Series) -> Iterator[Row]:
    """Yield a row for each size. The local exponent is from the previous size to this."""
    sizes = series.sizes
    for place, (point, values) in enumerate(zip(series.points, series.samples, strict=True)):
        row, mean = point_cells(point), float(values.mean())
        row |= {"quantity": series.quantity, "runs": len(values), "mean": mean, "sizes": len(sizes)}
        row |= {"cost_bound": row["bound"], "bound": None}
        if len(sizes) > 1:
            row |= _cells("exponent", *series.exponent)
        if place:
            last = slice(place - 1, place + 1)
            row |= _cells("local_exponent", *slope(sizes[last], series.means[last]))
        if series.is_power_law is not None:
            row["power_law"] = int(series.is_power_law)
        if point.divisor:
            row |= _cells("ratio", *series.ratio(place))
            row["ratio_trend"] = series.trend and series.trend.value
        if proved := proved_bound(point.setting, series.quantity):
            theorem, bound = proved
            row |= {"theorem": theorem, "bound": bound, "share_of_bound": mean / bound}
        yield row


def _cells(name: str, middle: float, interval: Interval | None) -> Row:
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
