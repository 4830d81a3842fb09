"""Traces in the IOHprofiler format."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import __version__
from harness.analysis.results import Results, Sample
from harness.model.names import setting_slug, slug
from harness.model.study import Experiment, Point
from harness.storage.folder import Export

_IOH_LARGEST = 2**16 - 1  # its dimensions and instances have 16 bits


def gaps(sample: Sample, points: NDArray[np.int64]) -> list[int]:
    """A distance to the goal that never rises, and ends at 1, which suits a logarithmic axis.

    A missing front vector counts for more than any excess of imbalance can.
    """
    setting = sample.setting
    front, optimum = setting.make_problem().front_size, setting.optimal_imbalance
    values: list[int] = []
    for _, _, covered, imbalance in points.tolist():
        excess = imbalance - optimum if covered == front and optimum is not None else 0
        values.append(min([1 + (front - covered) * setting.n * front + excess, *values[-1:]]))
    return values


def ioh_exports(results: Results) -> Iterator[Export]:
    """A folder per setting. Problems without a known front have no gap, and are left out."""
    functions: dict[tuple[object, ...], int] = {}
    for experiment in results.study.experiments:
        for point in experiment.distinct if experiment.trace else ():
            setting, sample = point.setting, results[point]
            runs = {number: (p[:, 0] + 1, gaps(sample, p)) for number, p in results.traces(sample)}
            if runs and setting.make_problem().front_size > 0 and setting.n <= _IOH_LARGEST:
                number = functions.setdefault(
                    (setting.problem, point.rules["k"]), len(functions) + 1
                )
                yield from _ioh_files(experiment, point, number, runs)


def _ioh_files(
    experiment: Experiment,
    point: Point,
    function: int,
    runs: dict[int, tuple[NDArray[np.int64], list[int]]],
) -> Iterator[Export]:
    setting = point.setting
    name = slug(str(setting.problem)) + (f"_k_{slug(rule)}" if (rule := point.rules["k"]) else "")
    # The algorithm is whatever else tells this series from another.
    varying = [
        f"{key}_{value}"
        for key, value in point.series.items()
        if key not in ("k", "problem", "measure", "mutation")
        and any(other.series[key] != value for other in experiment.points)
    ]
    algorithm = slug("_".join([experiment.name, setting.mutation, setting.measure, *varying]))
    folder = f"ioh/{slug(experiment.name)}/{setting_slug(setting)}"
    data = f"data_f{function}_{name}/IOHprofiler_f{function}_DIM{setting.n}.dat"
    lines, entries = [], []
    for number, (evaluations, values) in runs.items():
        lines.append("evaluations raw_y")
        lines += [f"{time} {gap}" for time, gap in zip(evaluations.tolist(), values, strict=True)]
        best = {"evals": int(evaluations[values.index(values[-1])]), "y": values[-1], "x": []}
        entries.append({"instance": number + 1, "evals": int(evaluations[-1]), "best": best})
    index = {
        "version": __version__,
        "suite": "edo-harness",
        "function_id": function,
        "function_name": name,
        "maximization": False,
        "algorithm": {"name": algorithm, "info": setting.engine_version},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": setting.n, "path": data, "runs": entries}],
    }
    for file, text in (
        (data, "\n".join(lines)),
        (f"IOHprofiler_f{function}_{name}.json", json.dumps(index)),
    ):
        yield f"{folder}/{file}", partial(Path.write_bytes, data=f"{text}\n".encode())
