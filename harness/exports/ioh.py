"""Traces in the IOHprofiler format."""

import json
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import __version__
from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.model.keys import GRID_KEYS, LATER_KEYS
from harness.model.names import setting_slug, slug
from harness.model.setting import Setting
from harness.model.study import Experiment, Point
from harness.storage.folder import Export

_FUNCTION = ("problem", "k", "blocks", "quality", "instance", "bound", "cost", "directed")
_IOH_LARGEST = 2**16 - 1  # its dimensions and instances have 16 bits

# The evaluations and the values of each run, by its number.
Runs = dict[int, tuple[NDArray[np.int64], Sequence[float]]]


def _gaps(sample: Sample, number: int, points: NDArray[np.int64]) -> list[int]:
    """Return the distance to the goal at each point of a replicate's trace.

    It never rises, and ends at 1, which suits a logarithmic axis.

    A missing front vector counts for more than any excess of imbalance can.
    """
    setting = sample.setting
    front, optimum = setting.front_size or 0, setting.optimal_imbalance
    record = sample.records[np.searchsorted(sample.field("replicate"), number)]
    weight = setting.n * max(front, setting.mu or 0)
    values: list[int] = []
    for time, _, covered, imbalance in points.tolist():
        missing, excess = front - covered, 0
        # With one objective, the cover is when all members are good.
        if setting.mu and len(setting.signs) == 1 and not 0 <= record["t_cover"] <= time:
            missing += 1
        if not missing and optimum is not None and not 0 <= record["t_optimal"] <= time:
            excess = max(imbalance - optimum, 1)  # a measure may ask for more than the total
        values.append(min([1 + missing * weight + excess, *values[-1:]]))
    return values


def _has_gap(setting: Setting) -> bool:
    return setting.front_size is not None and not setting.components.problem.reads_instance


def _gap_runs(results: Results, sample: Sample) -> Runs:
    return {i: (p[:, 0] + 1, _gaps(sample, i, p)) for i, p in results.traces(sample)}


def _best_runs(results: Results, sample: Sample) -> Runs:
    """Return the best value so far of each run.

    Readers find the start of a run by its evaluation 1. So a run without a feasible string has the
    worst possible value there, which is infinite, and again at its end if it never finds one.
    """
    runs: Runs = {}
    sign = sample.setting.signs[0]
    for number, points in results.traces(sample):
        progress = results.progress(sample, number, len(points))
        if np.isnan(progress).all():  # an early release stored this trace, without the values
            continue
        best = np.fmax.accumulate(sign * progress[:, 0])
        best[np.isnan(best)] = -np.inf
        kept = best > -np.inf
        kept[[0, -1]] = True
        runs[number] = points[kept, 0] + 1, (sign * best[kept] + 0.0).tolist()
    return runs


def ioh_exports(results: Results) -> Iterator[Export]:
    """Yield the files of each traced setting: the gap to a known front, or else the best value.

    Where a setting has both, the best value goes into a folder of its own.
    """
    functions: dict[tuple[object, ...], int] = {}
    for experiment in (each for each in results.study.experiments if each.trace):
        repeats, varying = Counter[object](), _varying(experiment)
        for point in experiment.points:  # each series needs all its sizes, also shared ones
            setting, sample = point.setting, results[point]
            if setting.n > _IOH_LARGEST:
                continue
            function = _function(point)
            repeats[setting, function] += 1
            folder = f"{slug(experiment.name)}/{setting_slug(setting)}"
            if repeats[setting, function] > 1:
                folder += f"_{repeats[setting, function]}"
            kinds = []
            if _has_gap(setting):
                kinds.append((_gap_runs(results, sample), False))
            if setting.components.problem.has_best:
                kinds.append((_best_runs(results, sample), setting.signs[0] > 0))
            for top, (runs, maximised) in zip(("ioh", "ioh_best"), kinds, strict=False):
                if runs:
                    number = functions.setdefault(function, len(functions) + 1)
                    algorithm = _algorithm(experiment, point, varying)
                    yield from _ioh_files(
                        f"{top}/{folder}", algorithm, point, number, runs, maximised
                    )


def _function(point: Point) -> tuple[object, ...]:
    """Return what tells the point's function from others. One of the user's may take arguments."""
    setting = point.setting
    return setting.problem, *(point.rules[key] for key in _FUNCTION[1:])


def _varying(experiment: Experiment) -> list[str]:
    """Return the keys that tell one series from another, apart from those of the function."""
    return [
        key
        for key in experiment.points[0].series
        if key not in (*_FUNCTION, "measure", "mutation")
        and len({point.rules[key] for point in experiment.points}) > 1
    ]


def _algorithm(experiment: Experiment, point: Point, varying: Sequence[str]) -> str:
    setting = point.setting
    words = [experiment.name, str(setting.mutation), str(setting.measure)]
    if setting.algorithm != GRID_KEYS["algorithm"].neutral and "algorithm" not in varying:
        words.append(setting.algorithm)
    shown = [key for key in varying if point.rules[key] or key not in LATER_KEYS]
    return slug("_".join(words + [f"{key}_{point.rules[key]}" for key in shown]))


def _ioh_files(
    folder: str,
    algorithm: str,
    point: Point,
    function: int,
    runs: Runs,
    maximised: bool,
) -> Iterator[Export]:
    setting = point.setting
    name = slug(str(setting.problem))
    for key in _FUNCTION[1:]:
        if (rule := point.rules[key]) not in (None, str(GRID_KEYS[key].neutral).lower()):
            name += f"_{key}_{slug(str(rule))}"
    data = f"data_f{function}_{name}/IOHprofiler_f{function}_DIM{setting.n}.dat"
    lines, entries = [], []
    for number, (evaluations, values) in runs.items():
        lines.append("evaluations raw_y")
        lines += [f"{time} {y}" for time, y in zip(evaluations.tolist(), values, strict=True)]
        last = min(max(values[-1], -sys.float_info.max), sys.float_info.max)  # JSON has no inf
        best = {"evals": int(evaluations[values.index(values[-1])]), "y": last, "x": []}
        entries.append({"instance": number + 1, "evals": int(evaluations[-1]), "best": best})
    index = {
        "version": __version__,
        "suite": "edo-harness",
        "function_id": function,
        "function_name": name,
        "maximization": maximised,
        "algorithm": {"name": algorithm, "info": setting.engine_version},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": setting.n, "path": data, "runs": entries}],
    }
    for file, text in (
        (data, "\n".join(lines)),
        (f"IOHprofiler_f{function}_{name}.json", json.dumps(index)),
    ):
        yield f"{folder}/{file}", partial(Path.write_bytes, data=f"{text}\n".encode())
