"""What a worker does. Every worker process imports this, so it imports little."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from harness.base.errors import HarnessError
from harness.model.recorded import Record, Records, to_records
from harness.model.setting import Inputs, Setting
from harness.simulation.replicate import Abandoned, Simulation
from harness.storage.store import pack

# A task hands in what it has after this long, so that finished replicates are stored soon.
HOLD_SECONDS = 0.6


@dataclass(frozen=True)
class Task:
    id: int
    settings: tuple[Setting, ...]  # they differ only in `stop`
    replicates: NDArray[np.int64]
    kinds: frozenset[str]  # of arrays to keep: "trace", "population", "objectives"


@dataclass
class Outcome:
    id: int
    done: int = 0  # so many of the task's replicates, from its first
    seconds: float = 0.0
    records: list[Records] = field(default_factory=list)  # per setting
    arrays: list[list[tuple[str, int, bytes]]] = field(default_factory=list)  # per setting
    inputs: Inputs = field(default_factory=dict)
    failure: str | None = None  # of the replicate after those
    crashed: bool = False  # a worker died, perhaps over this task


def run_task(task: Task, cancelled: Callable[[], bool] = lambda: False) -> Outcome:
    outcome = Outcome(task.id, arrays=[[] for _ in task.settings])
    records: list[list[Record]] = [[] for _ in task.settings]
    began = time.monotonic()

    def abandon() -> bool:
        return cancelled() or (outcome.done > 0 and time.monotonic() > began + HOLD_SECONDS)

    try:
        with Simulation(task.settings, trace="trace" in task.kinds) as simulation:
            places = [task.settings.index(setting) for setting in simulation.settings]
            for number in task.replicates.tolist():
                if abandon():
                    break
                for (_, record), place in zip(
                    simulation.replicate(number, abandon), places, strict=True
                ):
                    records[place].append(record)
                    if task.kinds:
                        outcome.arrays[place] += _arrays(simulation, number, task.kinds)
                outcome.done += 1
                outcome.seconds = time.monotonic() - began
    except Abandoned:
        pass
    except HarnessError as error:
        outcome.failure = str(error)
    except Exception as error:  # the other tasks must go on
        outcome.failure = f"{type(error).__name__}: {error}"
    if any(records):
        outcome.inputs = task.settings[0].late_inputs()
    outcome.records = [to_records(each) for each in records]
    return outcome


def _arrays(
    simulation: Simulation, number: int, kinds: frozenset[str]
) -> list[tuple[str, int, bytes]]:
    arrays = []
    if "trace" in kinds:
        trace = simulation.trace()
        arrays += [
            ("trace", number, pack(trace.points)),
            ("imbalances", number, pack(trace.imbalances)),
        ]
    if "population" in kinds:
        arrays.append(("population", number, pack(simulation.population())))
    if "objectives" in kinds:
        arrays.append(("objectives", number, pack(simulation.objectives())))
    return arrays
