"""The value of the given start strings, on which a formula for `quality` may depend."""

from harness.components.algorithms.ea import Ea
from harness.components.key import Choice
from harness.components.measures.none import NoMeasure
from harness.components.mutations.one_bit import OneBit
from harness.model.keys import GRID_KEYS
from harness.model.setting import Setting, StartFile
from harness.simulation.replicate import Simulation


def best_of_start(problem: Choice, start: StartFile) -> float:
    """Return the best value of a feasible start string, or NaN, given the problem's keys."""
    keys = {"algorithm": Ea.name, "mu": len(start.strings), "ties": Ea.ties[0], "crossover": 0}
    keys |= {"measure": NoMeasure.name, "mutation": OneBit.name, "engine": "step", "start": start}
    keys |= {"stop": "budget", "max_iterations": 0}
    with Simulation([Setting(dict.fromkeys(GRID_KEYS) | dict(problem) | keys)]) as simulation:
        ((_, record),) = simulation.replicate(0)
    return record["best"]
