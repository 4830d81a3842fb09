"""The functions that `harness` exports."""

import difflib
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from harness.analysis.findings.cautions import cautions, reference_cautions, why_measures_are_empty
from harness.analysis.sample import Sample, with_hypervolumes, with_own_measures
from harness.analysis.tables.runs import COLUMNS, run_rows, sample_rows
from harness.base.errors import ConfigError
from harness.base.interrupts import deferred
from harness.base.native import kernel
from harness.components.problems.base import Problem
from harness.config.load import load
from harness.config.notes import notes
from harness.config.parameters import is_numeral
from harness.config.start_file import as_members
from harness.config.values import choose
from harness.display.inline import Inline
from harness.execution.choose import check_jobs
from harness.model.keys import GRID_KEYS, RESERVED_KEYS
from harness.model.recorded import to_records
from harness.model.study import Study
from harness.pipeline import Options, load_study, run_study
from harness.simulation.replicate import Simulation, unpack_population


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one replicate, as `simulate` returns it.

    Each column of runs.csv is an attribute, which is None where the cell is empty.

    Three more attributes hold arrays. `population` has a row of 0s and 1s for each member of the
    final population. `objectives` has a row for each row of `population`, in the problem's own
    signs. `trace` is None unless `trace=True` was given, and then has rows of iteration, population
    size, front vectors covered and total imbalance.
    """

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
    population: NDArray[np.int8] = field(repr=False)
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
    objectives: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 0)), repr=False)
    relative_distance: float | None = None
    infeasible_members: int | None = None
    missed: str | None = None
    entropy: float | None = None
    entropy_ones: float | None = None
    instance: str | None = None
    form: str | None = None
    bound: float | None = None
    cost: str | float | None = None
    directed: bool | None = None
    repair: str | None = None

    # `simulate` adds parameters, the user's measures and the keys of new components.
    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


@dataclass(frozen=True, eq=False)
class Diversity:
    """The diversity measures of a population. Less is more diverse, except for the last three.

    Attributes:
        imbalances: For each position, the absolute difference between its ones and its zeros.
        total: The sum of the imbalances.
        sorted: The imbalances in descending order, which are compared lexicographically.
        hamming: The sum of the Hamming distances over all unordered pairs of members.
        entropy: The entropy of the ones and zeros at each position, added up, in nats.
        entropy_ones: The sum of -f ln f, where f is the share of ones at a position.
    """

    imbalances: NDArray[np.int64]
    total: int
    sorted: tuple[int, ...]
    hamming: int
    entropy: float = math.nan
    entropy_ones: float = math.nan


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
    """Run all experiments of a config, and return the rows of runs.csv.

    What the command would warn of is issued as a Python warning.

    Args:
        config: The path of a TOML file, the name of a bundled config, or a dict of config keys.
        out: The report folder. Results are stored there and resumed from there, as by the
            command. Without it, nothing is written.
        jobs: The largest number of workers on this machine, from 1 to 1024. By default all
            usable cores work.
        backend: Whether those workers are processes or threads.
        scheduler: The address of a Dask scheduler, whose workers then do the runs instead.
        figures: Whether the report in `out` gets the figures, the workbook and the web page.
        fresh: Whether to move the results stored in `out` to backups/ and compute all again.

    Returns:
        A dict for each experiment, setting and replicate. Its keys are the columns of runs.csv,
        and an empty cell is None.

    Raises:
        ConfigError: The config or an argument is invalid. No work was done.
        HarnessError: A replicate failed, the cluster or the report folder could not be used, or
            a file could not be written. With `out`, finished replicates are stored first.
    """
    try:
        backend_name = choose(backend, ("processes", "threads"), "backend")
    except ValueError as error:
        raise ConfigError(f"{error}.") from None
    folder = None if out is None else Path(out)
    options = Options(
        out=folder,
        jobs=check_jobs(jobs),
        backend=backend_name,
        scheduler=scheduler,
        fresh=fresh,
        figures=figures,
    )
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
    """Run one replicate of one setting in this process, and write nothing.

    A whole row of runs.csv may be passed, to replay it. Its empty cells and results are ignored.

    Args:
        replicate: The number of the replicate, from 0. Together with the keys, it determines
            the random numbers, so give each stage of a loop a number of its own.
        **keys: Config keys, each with a single value. A value of None stands for the default.

    Returns:
        The replicate's row of runs.csv with its final population, that population's objectives
        and, with `trace=True`, its trace.

    Raises:
        ConfigError: `replicate` or a key is invalid, or the keys describe several settings.
        HarnessError: The run could not be completed, as when a function of yours fails.
    """
    number = str(replicate).strip().removesuffix(".0")
    if not number.isdecimal() or int(number) >= 2**62:
        raise ConfigError(f"`replicate` must be a whole number from 0, not {replicate!r}.")
    study = _single_study(_keys_of_row(keys) if "finished" in keys else keys)
    (experiment,) = study.experiments
    point = experiment.points[0]
    for note in notes(study):
        warnings.warn(note, stacklevel=2)
    with Simulation([point.setting], experiment.trace) as simulation:
        ((setting, record),) = simulation.replicate(int(number))
        objectives = simulation.objectives()
    sample = with_hypervolumes(Sample(setting, to_records([record])), [(int(number), objectives)])
    sample = with_own_measures(sample, point.measures, lambda _: simulation.ones())
    empty_measures = why_measures_are_empty(sample, point.measures, lambda _: simulation.ones())
    for caution in (*empty_measures.values(), *reference_cautions([sample])):
        warnings.warn(caution, stacklevel=2)
    row: dict[str, Any] = next(sample_rows(study, experiment.name, sample))
    more = {name: row.pop(name) for name in list(row) if name not in Result.__annotations__}
    result = Result(
        **row,
        population=unpack_population(simulation.population(), setting.n),
        objectives=objectives[:, :-1],
        trace=simulation.trace(setting).points if experiment.trace else None,
    )
    vars(result).update(more)
    return result


def front_size(
    n: int, k: int | str | None = None, problem: str = "lotz_k", blocks: int | None = None
) -> int:
    """Return the number of Pareto optimal fitness vectors. For LOTZ_k this is the paper's Lemma 1.

    Args:
        n: The length of the bit strings.
        k: The problem's parameter k, if it has one, as a number or a formula such as "n/2".
        problem: The name of a built-in problem, or "file.py:name" for your own.
        blocks: The number of blocks, if the problem has that key.

    Raises:
        ConfigError: The arguments describe no valid problem, or its front is unknown.
    """
    if (size := _problem(n=n, k=k, problem=problem, blocks=blocks).front_size) is None:
        raise ConfigError(f"{problem} declares no `front`, so its size is unknown.")
    return size


def optimal_imbalances(
    n: int, k: int | str | None = None, problem: str = "lotz_k", blocks: int | None = None
) -> NDArray[np.int64]:
    """Return the least imbalance of each position in a population that covers the Pareto front.

    For LOTZ_k this is the paper's Lemma 2.

    Args:
        n: The length of the bit strings.
        k: The problem's parameter k, if it has one, as a number or a formula such as "n/2".
        problem: The name of a built-in problem.
        blocks: The number of blocks, if the problem has that key.

    Returns:
        An array of n integers, each the absolute difference between a position's ones and zeros.

    Raises:
        ConfigError: The arguments describe no valid problem, or its optimal diversity is unknown.
    """
    imbalances = _problem(n=n, k=k, problem=problem, blocks=blocks).optimal_imbalances()
    if imbalances is None:
        raise ConfigError(f"the optimal diversity of {problem} is unknown.")
    return imbalances


def diversity(population: ArrayLike) -> Diversity:
    """Compute the diversity measures of any population.

    Args:
        population: An array or nested list of 0s and 1s, with one row for each member.

    Returns:
        The imbalance of each position, and the value of each built-in measure.

    Raises:
        ConfigError: `population` is not such an array.
    """
    try:
        members = as_members(population)
    except ValueError as error:
        raise ConfigError(f"{error}.") from None
    ones = np.count_nonzero(members, axis=0).astype(np.int64)
    zeros = len(members) - ones
    imbalances = np.abs(ones - zeros)
    ordered = tuple(sorted(imbalances.tolist(), reverse=True))
    entropies = kernel("measures.entropy").entropies((ones - zeros).astype(np.intc), len(members))
    return Diversity(imbalances, sum(ordered), ordered, sum((ones * zeros).tolist()), *entropies)


def _keys_of_row(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that replay a row of runs.csv.

    Its formulas are worked out already, so only the parameters that its functions take still count.
    """
    cells = {name: x for name, x in row.items() if x is not None and not _is_empty_cell(x)}
    results = set(COLUMNS) - set(GRID_KEYS)
    keys = {name: x for name, x in cells.items() if name in RESERVED_KEYS and name not in results}
    calls = " ".join(x.partition("(")[2] for x in keys.values() if isinstance(x, str))
    for name in cells.keys() - keys.keys() - results:
        if name in re.findall(r"(\w+)\s*[,)]", re.sub(r"'[^']*'|\"[^\"]*\"", "", calls)):
            value = cells[name]
            # In a row that is all text, a report's apostrophe is the only mark of text.
            if isinstance(row["finished"], str) and isinstance(value, str) and is_numeral(value):
                value = Decimal(value)
            keys["parameters"] = {name: value, **keys.get("parameters", {})}
        elif difflib.get_close_matches(
            name.lower(), RESERVED_KEYS, 1, 0.85
        ):  # another spelling, or a slip
            keys[name] = cells[name]
    return keys | {"name": str(row.get("experiment", "experiment"))}


def _is_empty_cell(value: object) -> bool:
    """Return whether the csv module, NumPy, pandas or polars read this from an empty cell."""
    nan = isinstance(value, float | np.floating) and math.isnan(value)
    blank = isinstance(value, str) and not value.strip()
    return nan or blank or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _single_study(keys: Mapping[str, Any], local: bool = True) -> Study:
    """Load the keys as a config, and refuse it unless it has exactly one setting."""
    study = load({key: x for key, x in keys.items() if x is not None}, local)
    if len(list(study.points)) > 1:
        raise ConfigError("give one value for each key. To span a grid, use harness.run.")
    return study


def _problem(**keys: Any) -> Problem:
    study = _single_study(keys | {"stop": "budget", "max_iterations": 0}, local=False)
    return next(study.points).setting.components.problem
