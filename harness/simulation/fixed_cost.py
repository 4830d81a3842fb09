"""What a replicate of NSGA-II, SMS-EMOA or the (mu + 1) EA is expected to cost.

The constants are fitted to runs, and good to a factor of 2 or 3. No result depends on them.
"""

import math
from typing import NamedTuple

from harness.base.native import kernels
from harness.model.setting import Setting


class Work(NamedTuple):
    iterations: float
    seconds: float  # in the kernels
    calls: float  # of each of the user's functions, on average


def work(setting: Setting, problem: kernels.Problem) -> Work:
    mu, measure = setting.mu or 1, setting.tie_break().measure
    iterations = float(setting.limit)
    if setting.stop != "budget" and not (setting.stop == "optimal" and measure.blind):
        iterations = min(iterations, _iterations(setting, problem, mu))
    words = math.ceil(setting.n / 64)
    nanoseconds = _selection_nanoseconds(setting, problem, mu) + words
    judged = 0 if measure.blind else _tied(setting, problem, mu)
    calls = mu + iterations * (1 - float(setting.flip_counts()[0]) * (1 - setting.crossover))
    calls *= sum(role in setting.functions for role in ("problem", "constraint"))
    if measure.opaque:
        calls += iterations * judged
    elif judged:
        planes = 1 if setting.measure == "total" else 1.5 if setting.algorithm == "nsga2" else 3
        nanoseconds += 30 + 10 * words + judged * (0.8 + 0.6 * words) * planes
    return Work(
        iterations, (iterations + mu) * nanoseconds * 1e-9, calls / max(len(setting.functions), 1)
    )


def run_bytes(setting: Setting, problem: kernels.Problem) -> int:
    assert issubclass(setting.engine_class, kernels.FixedRun)
    worst = (setting.start == "worst") * problem.front_size * 4 * (setting.n // 8 + 32)
    return setting.engine_class.bytes_needed(problem, setting.mu or 1) + worst


def shortfall(setting: Setting, front_size: int) -> float:
    """The logarithm of how long NSGA-II waits for a generation that loses no vector of the front.

    With two objectives, two members of each vector have a positive crowding distance. If they
    outnumber the places, each generation loses some vectors. The selection makes no difference.
    """
    lacking = max(0.0, 2 - (setting.mu or 1) / front_size)
    if setting.ties == "balanced":
        return 0.0
    if setting.problem == "lotz":  # a lost vector takes about n generations to come back
        return front_size * 0.6 * math.sqrt(lacking**3) + math.log(setting.n) * (lacking > 0)
    return front_size * (0.2 * lacking**4 if setting.ties == "stable" else 0.28 * lacking**2)


def _iterations(setting: Setting, problem: kernels.Problem, mu: int) -> float:
    counts = setting.flip_counts()
    # Progress comes from single flips, which the fitted times assume 1/e of the time.
    slowdown = 1 / (math.e * max(float(counts[1]) if len(counts) > 1 else 0.0, 1e-30))
    single = len(setting.signs) == 1
    cover, diversify = (_one_objective if single else _several_objectives)(setting, problem, mu)
    if setting.start == "worst" and mu >= problem.front_size:
        cover = 0
    return slowdown * (cover + diversify * (setting.stop == "optimal"))


def _one_objective(setting: Setting, problem: kernels.Problem, mu: int) -> tuple[float, float]:
    """A single climber's time, and the time that each new level takes to spread."""
    n, climb = setting.n, problem.typical_iterations()[0]
    top = n if setting.quality is None else min(max(setting.quality, 0), n)
    levels = top if setting.problem == "leadingones" else max(top - n / 2, 0)
    if setting.problem == "onemax":
        climb = 2.4 * n * math.log(max(1, (n / 2 + 1) / (n - top + 1)))
    elif setting.problem == "jump" and setting.crossover and mu > 2:
        climb = max(climb / 8, min(climb, n * n))
    diversify = n * math.log(n) + mu * n
    if setting.problem != "leadingones" and setting.measure != "total":
        diversify += 3 * n * n  # the last steps to even imbalances each need two given flips
    return climb + mu * (1.5 * levels + 2 * math.log(mu)), diversify


def _several_objectives(setting: Setting, problem: kernels.Problem, mu: int) -> tuple[float, float]:
    """GSEMO's times, scaled by the members for each vector of the front."""
    cover, diversify = problem.typical_iterations()
    size = max(problem.front_size, 1)
    ratio = max(mu / size, 1)
    if setting.algorithm != "nsga2":
        factor = ratio**0.9
    else:
        factor = ratio**0.7 * (0.5 if setting.selection in ("tournament", "deb") else 0.75)
    if setting.problem == "ojzj":
        factor *= (1 - setting.crossover / 2) * (0.6 if setting.algorithm == "nsga2" else 1)
    else:  # few crossovers give anything near the edge of what is covered
        factor /= 1 - 0.92 * setting.crossover
    cover *= factor
    if setting.stop == "feasible":
        return cover * (0 if setting.problem in ("oneminmax", "ojzj") else 0.1), 0
    if mu < size:
        cover = math.inf
    elif setting.algorithm == "nsga2" and problem.objectives == 2:
        cover += mu * math.exp(min(shortfall(setting, size), 100))
    return cover, diversify * ratio / (1 if setting.start == "worst" else 3)


def _tied(setting: Setting, problem: kernels.Problem, mu: int) -> float:
    """How many members the measure judges for each offspring."""
    if len(setting.signs) == 1:
        return 1 + mu * (0.8 if setting.problem == "leadingones" else 0.2)  # it has wide plateaus
    if setting.algorithm == "nsga2":
        return 1 + 0.9 * mu
    return 2 + 0.5 * max(mu - problem.front_size, 0) * (problem.front_size > 0)


def _selection_nanoseconds(setting: Setting, problem: kernels.Problem, mu: int) -> float:
    objectives, own = len(setting.signs), "problem" in setting.functions
    dominated = own or setting.problem in ("lotz", "lotz_k", "cocz")
    distinct = mu if own else min(mu, max(problem.front_size, 10))
    if setting.algorithm == "nsga2":
        return 30 + 300 / mu + 30 * dominated + (objectives > 2) * (50 + distinct / 4)
    nanoseconds = 30 + 15 * dominated + own * (50 + mu)
    if objectives > 2 and (own or mu < problem.front_size):  # moocore is asked all the time
        each = 10 if objectives == 3 else 2000 * math.pow(4.5, min(objectives, 20) - 4)
        return nanoseconds + mu * each
    return nanoseconds + 900 * (objectives > 3 and dominated)
