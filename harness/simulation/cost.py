"""What a replicate is expected to cost.

Times are those of the machine in docs/performance.md. They order and chunk the work and drive
the display; no result depends on them.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from harness.model.setting import Setting
from harness.user.function import UserFunction

FUNCTION_SECONDS = 5e-6  # a guess at one call of a Python problem
REPLICATE_SECONDS = 30e-6  # seeding, recording and storing
PROCESS_BYTES = 60 * 2**20


@dataclass(frozen=True)
class Cost:
    iterations: float
    seconds: float
    calls: float  # of a Python problem; `seconds` counts FUNCTION_SECONDS for each


@lru_cache(maxsize=2**14)
def cost(setting: Setting) -> Cost:
    n, counts = setting.n, setting.flip_counts()
    problem = setting.make_problem()
    size = problem.front_size if problem.front_size > 0 else n
    iterations = float(setting.limit)
    if setting.stop != "budget":
        cover, diversify = problem.typical_iterations()
        if setting.start == "worst":
            typical = diversify * (setting.stop == "optimal")
        else:
            typical = cover + diversify / 3 * (setting.stop == "optimal")
        # Progress comes from single flips, which the typical times assume 1/e of the time.
        single = float(counts[1]) if len(counts) > 1 else 0.0
        if setting.stop == "cover" or setting.measure != "none":
            iterations = min(iterations, typical / (math.e * max(single, 1e-30)))
    events = iterations * float(counts[1:].sum())
    many_flips = 8 * float((counts * np.arange(len(counts)))[3:].sum())
    if isinstance(setting.problem, UserFunction):
        return Cost(iterations, REPLICATE_SECONDS + events * FUNCTION_SECONDS, events)
    if setting.engine == "skip":
        window = min(1.0, (2 * (setting.k or 1) + 1.7) / n)
        share = float((counts * window ** np.arange(len(counts)))[1:].sum())
        drift = 0.03 * n**2.5 * (setting.start == "random")
        nanoseconds = min(events, iterations * share + drift) * (20 + window * n / 3)
    else:
        nanoseconds = events * (3 + 4.5 * math.ceil(n / 64) + many_flips)
        nanoseconds *= 1 if setting.measure in ("total", "none") else 1.4
    entering = min(size, iterations + 1 if setting.start == "random" else size) * (100 + n / 2)
    return Cost(iterations, REPLICATE_SECONDS + (nanoseconds + entering) * 1e-9, 0.0)


def worker_bytes(setting: Setting, keeps_population: bool) -> int:
    problem = setting.make_problem()
    string = setting.n // 8 + 16
    copies = 1 + 3 * (setting.start != "random") + 4 * keeps_population
    cells = problem.cells * (2 if setting.engine == "skip" else 1)
    members = max(problem.front_size, 0) * (copies * string + 64)
    return PROCESS_BYTES + members + 4 * cells + 800 * string
