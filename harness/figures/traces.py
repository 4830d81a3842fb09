"""The course of single runs, and the imbalance of each position at their end."""

import itertools
from collections.abc import Iterator

import numpy as np

from harness.analysis.results import Results, Sample
from harness.figures.model import BLACK, Curve, Figure, Label, Math, Panel
from harness.model.names import setting_slug
from harness.model.study import Experiment

SETTINGS = 12  # per experiment; traces.csv has all
REPLICATES = 4
_POSITIONS = 512  # more would exhaust TeX's memory


def trace_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    for point in experiment.distinct[-SETTINGS:] if experiment.trace else ():
        if figure := _figure(results, experiment, results[point]):
            yield figure


def _figure(results: Results, experiment: Experiment, sample: Sample) -> Figure | None:
    setting = sample.setting
    problem = setting.make_problem()
    shown = np.unique(np.linspace(0, setting.n - 1, _POSITIONS).round().astype(int))
    coverage, imbalance, positions = [], [], []
    legend: list[tuple[Label, Curve]] = []
    for hue, (number, points) in enumerate(itertools.islice(results.traces(sample), REPLICATES)):
        time, size, covered, total = points.T
        filled = covered / problem.front_size * 100 if problem.front_size > 0 else size
        final = np.asarray(results.store.array(setting, "imbalances", number))

        def line(x: np.ndarray, y: np.ndarray, hue: int = hue) -> Curve:
            return Curve(x.tolist(), y.tolist(), hue=hue, dash=hue, marked=False)

        coverage.append(line(time + 1, filled))
        imbalance.append(line(time + 1, total))
        positions.append(line(shown + 1, final[shown]))
        legend.append(((f"replicate {number}",), coverage[-1]))
    if not legend:
        return None
    if (optimal := problem.optimal_imbalances()) is not None:
        end = max(curve.x[-1] for curve in imbalance)
        imbalance.append(Curve([1, end], [int(optimal.sum())] * 2, None, BLACK, 3, marked=False))
        some = shown[:: max(1, len(shown) // 32)]
        positions.append(Curve((some + 1).tolist(), optimal[some].tolist(), hue=BLACK, hollow=True))
        legend += [
            (("optimal total",), imbalance[-1]),
            (("optimum of the position",), positions[-1]),
        ]
    evaluations: Label = ("Iterations + 1",)
    filling = "% of the front covered" if problem.front_size > 0 else "Population size"
    panels = [
        Panel((), evaluations, (filling,), coverage, x_base=10),
        Panel((), evaluations, ("Total imbalance",), imbalance, x_base=10),
        Panel((), ("Position ", Math("i", "i")), ("Final imbalance",), positions, x_base=None),
    ]
    caption = f"{experiment.name}: Traces of {setting}."
    return Figure(f"trace.{setting_slug(setting)}", caption, panels, legend)
