"""A resolved config: experiments, and the points of their grids."""

from dataclasses import dataclass
from functools import cached_property

from harness.setting import Setting


@dataclass(frozen=True)
class Rules:
    """What a config wrote for the values that may vary with n along one series."""

    k: str | None
    rate: str | None
    max_iterations: str | None
    engine: str


@dataclass(frozen=True)
class Point:
    setting: Setting
    rules: Rules
    runs: int
    divisor: float | None  # the value of `normalize`

    @property
    def series(self) -> dict[str, str | None]:
        """All that tells this point's series from another of its experiment."""
        setting = self.setting
        return {
            "k": self.rules.k,
            "measure": setting.measure,
            "mutation": setting.mutation,
            "rate": self.rules.rate,
            "beta": None if setting.beta is None else f"{setting.beta:.15g}",
            "problem": str(setting.problem),
            "start": str(setting.start),
            "stop": setting.stop,
            "max_iterations": self.rules.max_iterations,
            "engine": self.rules.engine,
            "seed": str(setting.seed),
        }


@dataclass(frozen=True, eq=False)
class Experiment:
    name: str
    points: tuple[Point, ...]
    normalize: str | None
    trace: bool
    save_population: bool

    @cached_property
    def distinct(self) -> tuple[Point, ...]:
        """One point per setting: two rules may give the same one."""
        first: dict[Setting, Point] = {}
        for point in self.points:
            first.setdefault(point.setting, point)
        return tuple(first.values())


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    text: str  # of the config
    experiments: tuple[Experiment, ...]

    @property
    def replicates(self) -> int:
        return sum(point.runs for each in self.experiments for point in each.distinct)
