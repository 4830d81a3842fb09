"""How long the work will take on this machine."""

import time
from contextlib import suppress
from dataclasses import replace
from statistics import median

from harness.base.errors import HarnessError
from harness.config.load import load
from harness.execution.plan import Work
from harness.model.setting import Setting
from harness.simulation.cost import FUNCTION_SECONDS, cost
from harness.simulation.replicate import Simulation

OVERHEAD_SECONDS = 2.0  # starting the workers, and writing the CSV files


def wall_seconds(works: list[Work], jobs: int, speed: dict[Work, float] | None = None) -> float:
    """`speed` has each work's seconds per replicate, where they are known better."""
    each = [(speed or {}).get(work, work.cost.seconds) for work in works]
    total = sum(seconds * len(work.replicates) for seconds, work in zip(each, works, strict=True))
    return OVERHEAD_SECONDS + max(total / jobs, *each, 0.0)


def calibrate(works: list[Work]) -> dict[Work, float]:
    """Seconds per replicate, from a tenth of a second of sample runs."""
    sample = load({"n": 64, "k": [4, 32]}).experiments[0].points
    slowness = median(
        _per_iteration(each) * cost(each).iterations / cost(each).seconds
        for each in [point.setting for point in sample] * 4
    )
    calls: dict[tuple[object, int], float] = {}
    seconds = {}
    for work in works:
        setting = work.settings[0]
        if work.cost.calls and (setting.problem, setting.n) not in calls:
            calls[setting.problem, setting.n] = _per_call(setting)
        seconds[work] = (
            work.cost.calls * calls[setting.problem, setting.n]
            if work.cost.calls
            else work.cost.seconds * slowness
        )
    return seconds


def _per_iteration(setting: Setting) -> float:
    with Simulation([setting]) as simulation:
        ((_, record),) = simulation.replicate(0)
    return record["microseconds"] * 1e-6 / (record["iterations"] + 1)


def _per_call(setting: Setting) -> float:
    deadline, budget, seconds = time.monotonic() + 0.03, 1, FUNCTION_SECONDS
    with suppress(HarnessError):  # the real run will report it
        while time.monotonic() < deadline:
            seconds = _per_iteration(replace(setting, stop="budget", max_iterations=budget))
            budget *= 4
    return seconds / max(float(setting.flip_counts()[1:].sum()), 0.01)
