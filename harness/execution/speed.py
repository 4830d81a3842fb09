"""The time per iteration, as measured on this machine so far."""

from collections import defaultdict

from harness.model.setting import Setting
from harness.model.study import Experiment, Study

_LEAST = 1e-9  # seconds; before any measurement, only the proportions between works matter


class Speeds:
    """Measured times per iteration.

    A setting that has not run yet is taken to be as fast as those most like it that have.
    """

    def __init__(self, study: Study) -> None:
        self._experiments: dict[Setting, Experiment] = {}  # the first that has each setting
        for experiment in study.experiments:
            for point in experiment.distinct:
                self._experiments.setdefault(point.setting, experiment)
        # The seconds and the iterations, for each group of settings.
        self._totals: dict[object, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def __bool__(self) -> bool:
        return bool(self._totals)

    def record(self, setting: Setting, seconds: float, iterations: float) -> None:
        for group in self._groups(setting):
            self._totals[group][0] += seconds
            self._totals[group][1] += iterations

    def per_iteration(self, setting: Setting) -> float:
        """Return the seconds per iteration, at least what the user's functions take."""
        # About every other offspring equals its parent, and needs no call.
        calls = call_seconds(setting) / 2
        for group in self._groups(setting):
            seconds, iterations = self._totals.get(group, (0, 0))
            if seconds and iterations:  # a coarse clock, as on Windows, may have seen no time
                return max(seconds / iterations, 0 if group is setting else calls)
        return max(_LEAST, calls)

    def _groups(self, setting: Setting) -> tuple[object, ...]:
        """Return the groups that the setting belongs to, from the most to the least alike.

        Experiments on one problem can differ widely in how many of their iterations change
        nothing, and those are by far the cheapest.
        """
        engine = (setting.algorithm, setting.engine, setting.problem)
        return setting, (*engine, setting.n), (*engine, self._experiments[setting]), engine, None


def call_seconds(setting: Setting) -> float:
    """Return the time that one call of each of the user's functions took when it was probed."""
    return sum(function.seconds for function in setting.functions.values())


def rough_iterations(setting: Setting) -> float:
    """Return a weight for a replicate that is the same on every machine, and never 0."""
    guess = setting.components.rough_iterations()
    return (setting.n**3 if guess is None else guess) + (setting.components.population_size or 1)
