"""A resolved config: experiments, and the points of their grids."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from harness.instances.instance import Instance
from harness.model.keys import key_named
from harness.model.recorded import describes_front
from harness.model.setting import Setting
from harness.model.subject import default_subject
from harness.user.function import UserFunction


@dataclass(frozen=True)
class Point:
    setting: Setting
    # What the config wrote for each key and parameter, such as "n/2" or "auto".
    rules: Mapping[str, str | None] = field(hash=False)
    runs: int
    divisor: float | None  # the value of `normalize`
    # The experiment's measures of the user's own, by their columns. Each rates this point's runs.
    measures: Mapping[str, UserFunction] = field(default_factory=dict, hash=False)
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)  # of its experiment
    notes: tuple[str, ...] = ()  # warnings about how the config was read

    def label(self, name: str, usual: str | None = None) -> str:
        """Return what the config's `labels` show for a value or a column, or else the usual."""
        return self.labels.get(name.replace("\\", "/"), usual or name)

    def has_default(self, name: str) -> bool:
        """Return whether a key is at its default here, or does not apply."""
        default = key_named(name).default
        if self.rules[name] is None:
            return True
        return self.rules[name] == str(
            default(self.setting.values) if callable(default) else default
        )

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
    # What the config asks for. Empty means the default.
    show: tuple[str, ...] = ()
    compare: tuple[str, ...] = ()

    def label(self, name: str, usual: str | None = None) -> str:
        return self.points[0].label(name, usual)

    @cached_property
    def has_reference(self) -> bool:
        return any(point.setting.reference for point in self.points)

    @cached_property
    def own_measures(self) -> list[str]:
        """The columns of the measures of the user's own."""
        return list(dict.fromkeys(name for point in self.points for name in point.measures))

    @cached_property
    def aims(self) -> list[str]:
        """The quantities that its measures optimise, beyond those that every report shows."""
        built_in = (point.setting.components.measure.quantity for point in self.points)
        return [*dict.fromkeys(filter(None, built_in)), *self.own_measures]

    @cached_property
    def subject(self) -> tuple[str, ...]:
        """The quantities that its findings, table and figures are about, the headline first."""
        return self.show or default_subject([x.setting for x in self.distinct], self.aims)

    @property
    def array_names(self) -> list[str]:
        """The arrays without which a stored replicate is not enough."""
        needs_objectives = self.has_reference or any(map(describes_front, self.show))
        needed = {
            "trace": self.trace,
            "progress": self.trace,
            "population": self.save_population,
            "objectives": needs_objectives and not self.save_population,
            "ones": self.own_measures,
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
    instances: tuple[Instance, ...] = ()  # those that the built-in problems have read

    @property
    def points(self) -> Iterator[Point]:
        """The distinct points of each experiment in turn."""
        return (point for each in self.experiments for point in each.distinct)

    @property
    def replicates(self) -> int:
        return sum(point.runs for point in self.points)

    @cached_property
    def parameters(self) -> list[str]:
        firsts = (each.points[0].setting for each in self.experiments)
        return list(dict.fromkeys(name for setting in firsts for name in setting.parameters))

    @cached_property
    def own_measures(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.experiments for name in each.own_measures))
