"""What a replicate is expected to cost.

Times are those of the machine in docs/performance.md. They order and chunk the work and drive
the display; no result depends on them.
"""

from dataclasses import dataclass
from functools import lru_cache

from harness.model.setting import Setting
from harness.simulation import fixed_cost, gsemo_cost

FUNCTION_SECONDS = 5e-6  # a guess at one call of a Python function
REPLICATE_SECONDS = 30e-6  # seeding, recording and storing
PROCESS_BYTES = 60 * 2**20


@dataclass(frozen=True)
class Cost:
    iterations: float
    seconds: float
    calls: float  # offspring that the user's functions see; `seconds` counts `call_seconds` each


@lru_cache(maxsize=2**14)
def cost(setting: Setting) -> Cost:
    problem = setting.make_problem()
    if setting.mu:
        iterations, seconds, calls = fixed_cost.work(setting, problem)
    else:
        iterations = gsemo_cost.iterations(setting, problem)
        seconds = gsemo_cost.nanoseconds(setting, problem, iterations) * 1e-9
        calls = gsemo_cost.events(setting, iterations) if setting.functions else 0.0
    return Cost(iterations, REPLICATE_SECONDS + seconds + calls * call_seconds(setting), calls)


def call_seconds(setting: Setting) -> float:
    """For one offspring. It is not measured, so that all machines split a study alike."""
    return sum(
        (20 + setting.n) * 1e-9 if function.compiled else FUNCTION_SECONDS
        for function in setting.functions.values()
    )


def worker_bytes(setting: Setting, keeps_population: bool) -> int:
    problem = setting.make_problem()
    string = setting.n // 8 + 32
    if setting.mu:
        kept = 4 * keeps_population * setting.mu * string
        return PROCESS_BYTES + fixed_cost.run_bytes(setting, problem) + kept
    copies = 1 + 3 * (setting.start != "random") + 4 * keeps_population
    members = max(problem.front_size, 0) * (copies * string + 32 + 24 * problem.objectives)
    return PROCESS_BYTES + members + gsemo_cost.table_bytes(setting, problem) + 800 * string
