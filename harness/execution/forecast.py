"""How long the work will take on this machine, and what would make it much quicker."""

from contextlib import suppress
from dataclasses import replace
from statistics import median

from harness.base.errors import HarnessError
from harness.config.load import load
from harness.execution.plan import Work
from harness.model import limits
from harness.model.setting import Setting
from harness.simulation.cost import cost
from harness.simulation.engines import can_skip
from harness.simulation.replicate import Simulation

OVERHEAD_SECONDS = 2.0  # starting the workers, and writing the CSV files
SAMPLE_SECONDS = 0.03  # of a setting with the user's own functions
SLOW_CALL = 1e-3  # from here on, what the probes took says enough
FAR_FASTER, WORTH_SECONDS = 5, 1.0


def wall_seconds(works: list[Work], jobs: int, speed: dict[Work, float] | None = None) -> float:
    """`speed` has each work's seconds per replicate, where they are known better."""
    each = [(speed or {}).get(work, work.cost.seconds) for work in works]
    total = sum(seconds * len(work.replicates) for seconds, work in zip(each, works, strict=True))
    return OVERHEAD_SECONDS + max(total / jobs, *each, 0.0)


def gain_from_skipping(works: list[Work]) -> float | None:
    """How many times as fast some settings would be with `ties = "incumbent"`, if far faster.

    Only where the tie rule has no bearing on the times to the first optimum and to the cover.
    """
    now = then = 0.0
    for work in works:
        setting = work.last
        twin = replace(setting, ties="incumbent", engine="skip")
        alike = setting.stop in ("feasible", "cover") and not setting.on_lotz
        if alike and setting.ties != twin.ties and can_skip(twin, twin.make_problem()):
            if cost(twin).iterations >= limits.ITERATIONS:
                continue
            now += work.cost.seconds * len(work.replicates)
            then += cost(twin).seconds * len(work.replicates)
    return now / then if now > max(FAR_FASTER * then, WORTH_SECONDS) else None


def calibrate(works: list[Work]) -> dict[Work, float]:
    """Seconds per replicate, from short sample runs."""
    sample = load({"n": 64, "k": [4, 32]}).experiments[0].points
    slowness = median(
        _per_iteration(each) * cost(each).iterations / cost(each).seconds
        for each in [point.setting for point in sample] * 4
    )
    timed: dict[object, float | None] = {}
    seconds = {}
    for work in works:
        setting = work.last
        seconds[work] = work.cost.seconds * (1 if setting.functions else slowness)
        if 0 < sum(function.seconds for function in setting.functions.values()) < SLOW_CALL:
            kind = (*setting.functions.values(), setting.algorithm, setting.mutation, setting.n)
            if kind not in timed:
                timed[kind] = _sampled(setting)
            if rate := timed[kind]:
                seconds[work] = rate * work.cost.iterations
    return seconds


def _per_iteration(setting: Setting) -> float:
    with Simulation([setting]) as simulation:
        ((_, record),) = simulation.replicate(0)
    return record["microseconds"] * 1e-6 / (record["iterations"] + 1)


def _sampled(setting: Setting) -> float | None:
    """Seconds per iteration, of ever longer runs. The first may have to compile a function."""
    budget, seconds = setting.mu or 1, None
    with suppress(HarnessError):  # the real run will report it
        _per_iteration(replace(setting, stop="budget", max_iterations=0))
        while seconds is None or seconds * budget < SAMPLE_SECONDS:
            budget *= 4
            seconds = _per_iteration(replace(setting, stop="budget", max_iterations=budget))
    return seconds
