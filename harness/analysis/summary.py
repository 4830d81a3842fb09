"""summary.csv: a row per experiment, setting and rule that gives it."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from harness.analysis.cells import RULE_COLUMNS, RULED, point_cells
from harness.analysis.intervals import mean_interval
from harness.analysis.results import Results, Sample
from harness.model.keys import APPENDED_COLUMNS, LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.recorded import QUANTITIES, RUNTIMES, Summary, Values
from harness.model.study import Experiment, Point
from harness.model.table import Row, Table, rule_cell

_QUANTILES = {"min": 0.0, "q1": 0.25, "median": 0.5, "q3": 0.75, "max": 1.0}
_MOMENTS = ("mean", "std")
_NORMALIZED = ("norm_mean", "norm_std")
_SPREAD = (*_QUANTILES, "ci_low", "ci_high")
_DESCRIBED = [x for x, each in QUANTITIES.items() if each.summary is Summary.FULL]
_AVERAGED = [x for x, each in QUANTITIES.items() if each.summary is Summary.MOMENTS]


def _columns(quantities: Iterable[str], statistics: Sequence[str]) -> list[str]:
    return [f"{x}_{statistic}" for x in quantities for statistic in statistics]


_FIRST = ("t_cover", "t_optimal", "t_diversify", "excess_at_cover")
_RELEASED = (  # these never move
    *("experiment", *LEADING_COLUMNS, "k_rule", "runs", "finished"),
    *_columns([*_FIRST, "seconds"], _MOMENTS),
    *("normalize", *_columns(_FIRST[:3], _NORMALIZED), "success_rate", "ert"),
    *_columns(_FIRST, _SPREAD),
    *_columns(("t_feasible", "t_all_lo", "imbalance", "population_size"), _MOMENTS),
    *("optimal_imbalance", *TRAILING_COLUMNS, "engine", "planned_runs"),
)
_ALL = (
    *_columns(_DESCRIBED, (*_MOMENTS, *_SPREAD)),
    *_columns(RUNTIMES, _NORMALIZED),
    *_columns(_AVERAGED, _MOMENTS),
    *("covered", *APPENDED_COLUMNS, *RULE_COLUMNS),
)
COLUMNS = tuple(dict.fromkeys([*_RELEASED, *_ALL]))


def summary_table(results: Results) -> Table:
    rows = []
    for experiment in results.study.experiments:
        points = {(x.setting, *(x.rules[name] for name in RULED)): x for x in experiment.points}
        rows += [summary_row(experiment, point, results[point]) for point in points.values()]
    return Table("summary", COLUMNS, rows)


def summary_row(experiment: Experiment, point: Point, sample: Sample) -> Row:
    setting, finished = point.setting, int(sample.field("finished").sum())
    row: Row = {"experiment": experiment.name, **point_cells(point)}
    row |= {
        "runs": len(sample),
        "finished": finished,
        "normalize": rule_cell(experiment.normalize),
        "optimal_imbalance": setting.optimal_imbalance,
        "planned_runs": point.runs,
    }
    if sample.awaits("t_cover"):
        row["covered"] = int(np.isfinite(sample.values("t_cover")).sum())
    if len(sample) and setting.stop != "budget":
        row["success_rate"] = finished / len(sample)
        row["ert"] = float(sample.values("iterations").sum()) / finished if finished else None
    for x in (*_DESCRIBED, "seconds", *_AVERAGED):
        if (values := sample.complete(x)) is not None:
            mean, std = moments(values)
            row |= {f"{x}_mean": mean, f"{x}_std": std}
            if x in RUNTIMES and point.divisor:
                row[f"{x}_norm_mean"] = mean / point.divisor
                row[f"{x}_norm_std"] = None if std is None else std / point.divisor
            if x in _DESCRIBED and std and (interval := mean_interval(values)):
                low = interval[0] if x == "best" or values.min() < 0 else max(interval[0], 0.0)
                row |= {f"{x}_ci_low": low, f"{x}_ci_high": interval[1]}
    for x in _DESCRIBED:
        if (values := sample.censored(x)) is not None:
            ordered = np.sort(values)
            row |= {f"{x}_{name}": quantile(ordered, q) for name, q in _QUANTILES.items()}
    return row


def moments(values: Values) -> tuple[float, float | None]:
    """The mean, and the sample deviation if there is one."""
    if values.min() == values.max():  # spares the reader a deviation of 1e-17
        return float(values[0]), 0.0 if len(values) > 1 else None
    if np.isinf(values).any():  # a user's objective may be infinite
        return sum(values[np.isinf(values)].tolist()), None
    return float(values.mean()), float(values.std(ddof=1))


def quantile(ordered: Values, share: float) -> float | None:
    """As a spreadsheet's QUARTILE, or None if it depends on a censored (infinite) value."""
    place = share * (len(ordered) - 1)
    low, high = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    return None if math.isinf(high) or math.isinf(low) else low + (high - low) * (place % 1)
