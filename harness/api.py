"""The functions that `harness` exports."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.analysis.cautions import cautions, reference_cautions
from harness.analysis.results import Sample, with_hypervolumes
from harness.analysis.runs import COLUMNS, run_rows, sample_rows
from harness.base.errors import ConfigError
from harness.base.interrupts import deferred
from harness.components.problems.base import Problem
from harness.config.load import load
from harness.config.notes import notes
from harness.config.start_file import as_members
from harness.config.values import choose
from harness.display.inline import Inline
from harness.execution.choose import check_jobs
from harness.model.keys import GRID_KEYS, LAST_COLUMNS
from harness.model.recorded import to_records
from harness.model.study import Experiment, Study
from harness.pipeline import Options, load_study, run_study
from harness.simulation.replicate import Simulation, unpack_population


@dataclass(frozen=True, eq=False)
class Result:
    """One replicate: the columns of runs.csv, with None for an empty cell, and its population."""

    experiment: str
    problem: str
    n: int
    k: int | None
    measure: str
    mutation: str
    start: str
    stop: str
    replicate: int
    finished: int
    iterations: int
    t_feasible: int | None
    t_all_lo: int | None
    t_cover: int | None
    t_optimal: int | None
    imbalance_at_cover: int | None
    imbalance: int
    optimal_imbalance: int | None
    engine: str
    seconds: float
    population_size: int
    rate: float | None
    beta: float | None
    max_iterations: int | None
    seed: int
    population: NDArray[np.int8] = field(repr=False)  # a 0/1 row per member
    # On request, rows of iteration, population size, front vectors covered and total imbalance.
    trace: NDArray[np.int64] | None = field(repr=False)
    mean_distance: float | None = None
    max_imbalance: int | None = None
    best: float | None = None
    violation: float | None = None
    hypervolume: float | None = None
    algorithm: str = "gsemo"
    blocks: int | None = None
    quality: float | None = None
    mu: int | None = None
    selection: str | None = None
    crossover: float = 0.0
    ties: str = "offspring"
    minimize: str | None = None
    constraint: str | None = None
    reference: str | None = None
    # A row for each row of `population`, in the problem's own signs.
    objectives: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    relative_distance: float | None = None
    missed: str | None = None

    if TYPE_CHECKING:  # `simulate` adds the keys that newer components declare

        def __getattr__(self, name: str) -> Any: ...


@dataclass(frozen=True, eq=False)
class Diversity:
    """The measures of a population. Less is more diverse, except for `hamming`."""

    imbalances: NDArray[np.int64]
    total: int
    sorted: tuple[int, ...]
    hamming: int


def run(
    config: str | Path | Mapping[str, Any],
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    backend: Literal["processes", "threads"] = "processes",
    scheduler: str | None = None,
    figures: bool = True,
    fresh: bool = False,
) -> list[dict[str, Any]]:
    """Run a config, and return the rows of runs.csv.

    With `out`, results are stored in that report folder and resumed from it, as by the command.
    Without, nothing is written. `fresh` moves the stored results to backups/ first.
    """
    try:
        kind = choose(backend, ("processes", "threads"), "backend")
    except ValueError as error:
        raise ConfigError(f"{error}.") from None
    folder = None if out is None else Path(out)
    options = Options(folder, check_jobs(jobs), kind, scheduler, fresh, figures)
    with deferred() as interrupts:
        study = load_study(config, options, Inline(), interrupts)
        if out is None and any(each.trace or each.save_population for each in study.experiments):
            warnings.warn(
                "`trace` and `save_population` have no effect without `out`. Give a folder to "
                "put them in, or use harness.simulate, which returns them.",
                stacklevel=2,
            )
        results = run_study(study, options, Inline(), interrupts)
    for caution in cautions(results):
        warnings.warn(caution, stacklevel=2)
    return list(run_rows(results))


def simulate(*, replicate: int = 0, **keys: Any) -> Result:
    """Run one replicate of the setting that the config keys describe.

    A whole row of runs.csv may be passed: its empty cells and its results are ignored.
    """
    number = str(replicate).strip().removesuffix(".0")
    if not number.isdecimal() or int(number) >= 2**62:
        raise ConfigError(f"`replicate` must be a whole number from 0, not {replicate!r}.")
    if "finished" in keys:  # a row
        results = set(COLUMNS) - set(GRID_KEYS)
        keys["name"] = str(keys.get("experiment", "experiment"))
        keys = {key: v for key, v in keys.items() if key not in results and not _empty(v)}
    experiment = _single(keys)
    for note in notes(Study("", "", (experiment,))):
        warnings.warn(note, stacklevel=2)
    with Simulation([experiment.points[0].setting], experiment.trace) as simulation:
        ((setting, record),) = simulation.replicate(int(number))
        objectives = simulation.objectives()
    sample = with_hypervolumes(Sample(setting, to_records([record])), [(int(number), objectives)])
    for caution in reference_cautions([sample]):
        warnings.warn(caution, stacklevel=2)
    row: dict[str, Any] = next(sample_rows(experiment.name, sample))
    more = {name: row.pop(name) for name in LAST_COLUMNS}
    result = Result(
        **row,
        population=unpack_population(simulation.population(), setting.n),
        objectives=objectives[:, :-1],
        trace=simulation.trace().points if experiment.trace else None,
    )
    vars(result).update(more)
    return result


def front_size(
    n: int, k: int | str | None = None, problem: str = "lotz_k", blocks: int | None = None
) -> int:
    """The number of Pareto optimal fitness vectors: Lemma 1, for LOTZ_k."""
    if (size := _problem(n=n, k=k, problem=problem, blocks=blocks).front_size) is None:
        raise ConfigError(f"{problem} declares no `front`, so its size is unknown.")
    return size


def optimal_imbalances(
    n: int, k: int | str | None = None, problem: str = "lotz_k", blocks: int | None = None
) -> NDArray[np.int64]:
    """The least imbalance of each position in a cover of the front: Lemma 2, for LOTZ_k."""
    if (
        imbalances := _problem(n=n, k=k, problem=problem, blocks=blocks).optimal_imbalances()
    ) is None:
        raise ConfigError(f"the optimal diversity of {problem} is unknown.")
    return imbalances


def diversity(population: ArrayLike) -> Diversity:
    """The measures of any population, given as a 0/1 array with one row per member."""
    try:
        members = as_members(population)
    except ValueError as error:
        raise ConfigError(f"{error}.") from None
    ones = np.count_nonzero(members, axis=0).astype(np.int64)
    zeros = len(members) - ones
    imbalances = np.abs(ones - zeros)
    ordered = tuple(sorted(imbalances.tolist(), reverse=True))
    return Diversity(imbalances, sum(ordered), ordered, sum((ones * zeros).tolist()))


def _empty(value: object) -> bool:
    """As the csv module, NumPy, pandas and polars give an empty cell."""
    nan = isinstance(value, float | np.floating) and math.isnan(value)
    blank = isinstance(value, str) and not value.strip()
    return nan or blank or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _single(keys: Mapping[str, Any], local: bool = True) -> Experiment:
    experiments = load({key: x for key, x in keys.items() if x is not None}, local).experiments
    if len(experiments) > 1 or len(experiments[0].distinct) > 1:
        raise ConfigError("give one value for each key. To span a grid, use harness.run.")
    return experiments[0]


def _problem(**keys: Any) -> Problem:
    experiment = _single(keys | {"stop": "budget", "max_iterations": 0}, False)
    return experiment.points[0].setting.components.problem
