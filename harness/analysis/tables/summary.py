"""summary.csv: a row per experiment, setting and rule that gives it."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.intervals import mean_interval
from harness.analysis.statistics.moments import moments, quantile
from harness.analysis.tables.cells import (
    RULED,
    SECOND_KEYS,
    SECOND_RULES,
    newest_columns,
    point_cells,
)
from harness.components.key import FORMAT_3
from harness.model.keys import LEADING_COLUMNS, TRAILING_COLUMNS
from harness.model.quantity import Summary
from harness.model.recorded import QUANTITIES, RUNTIMES, quantity_named
from harness.model.study import Experiment, Point
from harness.model.table import Row, Table, rule_cell, with_parameters

_QUANTILES = {"min": 0.0, "q1": 0.25, "median": 0.5, "q3": 0.75, "max": 1.0}
_MOMENTS = ("mean", "std")
_NORMALIZED = ("norm_mean", "norm_std")
_SPREAD = (*_QUANTILES, "ci_low", "ci_high")
_STATISTICS = {Summary.NONE: (), Summary.MOMENTS: _MOMENTS, Summary.FULL: (*_MOMENTS, *_SPREAD)}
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
    *_columns((x for x in _DESCRIBED if QUANTITIES[x].since < FORMAT_3), _STATISTICS[Summary.FULL]),
    *_columns(RUNTIMES, _NORMALIZED),
    *_columns((x for x in _AVERAGED if QUANTITIES[x].since < FORMAT_3), _MOMENTS),
    *("covered", *SECOND_KEYS, *SECOND_RULES),
    *_columns(["relative_distance"], _STATISTICS[Summary.FULL]),
    *("infeasible_runs", "below_quality_runs"),
    *newest_columns(lambda each: _columns([each.name], _STATISTICS[each.summary])),
)
COLUMNS = tuple(dict.fromkeys([*_RELEASED, *_ALL]))


def summary_table(results: Results) -> Table:
    rows = []
    for experiment in results.study.experiments:
        rows += [_summary_row(experiment, x, results[x]) for x in summary_points(experiment)]
    own = _columns(results.study.own_measures, _STATISTICS[Summary.FULL])
    return with_parameters(Table("summary", [*COLUMNS, *own], rows), results.study.parameters)


def summary_points(experiment: Experiment) -> list[Point]:
    """Return the point of each of an experiment's rows."""
    points = {(x.setting, *(x.rules[name] for name in RULED)): x for x in experiment.points}
    return list(points.values())


def _summary_row(experiment: Experiment, point: Point, sample: Sample) -> Row:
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
    if setting.components.problem.constrained:
        row["infeasible_runs"] = int(sample.missed_constraint.sum())
    if setting.quality is not None:
        row["below_quality_runs"] = int(sample.below_quality.sum())
    for x in (*_DESCRIBED, "seconds", *_AVERAGED, *sample.own):
        row |= _moments(point, sample, x)
    for x in (*_DESCRIBED, *sample.own):
        if (values := sample.censored(x)) is not None:
            ordered = np.sort(values)
            for name, share in _QUANTILES.items():
                row[f"{x}_{name}"] = quantile(ordered, share, censored=x in RUNTIMES)
    return row


def _moments(point: Point, sample: Sample, x: str) -> Row:
    """Return the cells that follow from the mean of a quantity, or none if it has no mean."""
    if (values := sample.complete(x)) is None:
        return {}
    mean, std = moments(values)
    if math.isnan(mean):
        return {}
    cells: Row = {f"{x}_mean": mean, f"{x}_std": std}
    if x in RUNTIMES and point.divisor:
        cells[f"{x}_norm_mean"] = mean / point.divisor
        cells[f"{x}_norm_std"] = None if std is None else std / point.divisor
    if (x in _DESCRIBED or x in sample.own) and std and (interval := mean_interval(values)):
        least, most = quantity_named(x).bounds
        low = interval[0] if values.min() < least else max(interval[0], float(least))
        cells |= {f"{x}_ci_low": low, f"{x}_ci_high": min(interval[1], float(most))}
    return cells
