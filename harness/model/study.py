"""A resolved config: experiments, and the points of their grids."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from harness.model.setting import Setting


@dataclass(frozen=True)
class Point:
    setting: Setting
    # What the config wrote for each key of the grid, such as "n/2" or "auto".
    rules: Mapping[str, str | None] = field(hash=False)
    runs: int
    divisor: float | None  # the value of `normalize`

    @cached_property
    def series(self) -> dict[str, str | None]:
        """The rules for all keys but n. Points that agree in them form one series."""
        return {name: rule for name, rule in self.rules.items() if name != "n"}


@dataclass(frozen=True, eq=False)
class Experiment:
    name: str
    points: tuple[Point, ...]
    normalize: str | None
    trace: bool
    save_population: bool
    x: str | None = None
    published: bool = True

    @property
    def reference(self) -> tuple[float, ...] | None:
        return self.points[0].setting.reference

    @property
    def array_names(self) -> list[str]:
        """The arrays without which a stored replicate is not enough."""
        needed = {
            "trace": self.trace,
            "population": self.save_population,
            "objectives": self.reference and not self.save_population,
        }
        return [name for name, wanted in needed.items() if wanted]

    @cached_property
    def distinct(self) -> tuple[Point, ...]:
        """The first point of each setting. Two formulas may give the same setting."""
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
