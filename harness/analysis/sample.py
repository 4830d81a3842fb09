"""The replicates of one setting, as the quantities that reports speak of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.model.quantity import Kind, Values
from harness.model.recorded import MILESTONES, QUANTITIES, Records, is_known, quantity_named
from harness.model.setting import Setting
from harness.simulation.hypervolume import Objectives, blocking_objectives, feasible, hypervolume
from harness.user import probes
from harness.user.function import UserFunction, running


@dataclass(frozen=True)
class Sample:
    """The stored replicates of one setting."""

    setting: Setting
    records: Records
    hypervolumes: Values | None = None  # one for each record, if the setting has a `reference`
    # The objectives, from 0, in which `reference` is so good that some run has no hypervolume.
    blocked: frozenset[int] = frozenset()
    own: Mapping[str, Values] = field(default_factory=dict)  # of the user's measures, by column
    front: Mapping[str, Values] = field(default_factory=dict)  # its size and ends, where shown

    def __len__(self) -> int:
        return len(self.records)

    def field(self, name: str) -> NDArray[Any]:
        """Return a quantity as it is stored, where an unknown integer is -1."""
        if name not in QUANTITIES:
            return self.own.get(name, self.front.get(name, np.full(len(self), np.nan)))
        if QUANTITIES[name].derive:
            return self.values(name)
        if name != "hypervolume":
            return self.records[name]
        return np.full(len(self), np.nan) if self.hypervolumes is None else self.hypervolumes

    def part(self, rows: slice) -> "Sample":
        """Return some of the replicates, for writing their rows. It lacks `blocked` and `front`."""
        volumes = None if self.hypervolumes is None else self.hypervolumes[rows]
        own = {name: values[rows] for name, values in self.own.items()}
        return Sample(self.setting, self.records[rows], volumes, own=own)

    def values(self, quantity: str) -> Values:
        """Return a value per replicate, which is NaN where the run ended before it was known."""
        if derive := quantity_named(quantity).derive:
            return derive(self.values, self.setting)
        return np.where(is_known(self.field(quantity)), self.field(quantity), np.nan)

    @property
    def infeasible(self) -> NDArray[np.bool_]:
        """For each run, whether it found nothing feasible."""
        return self.values("violation") > 0

    @property
    def missed_constraint(self) -> NDArray[np.bool_]:
        """For each run, whether some member is infeasible. Older rows only tell if all are."""
        return self.infeasible | (self.values("infeasible_members") > 0)

    @property
    def below_quality(self) -> NDArray[np.bool_]:
        """For each feasible run, whether it ended with fewer good members than its stop is for."""
        if self.setting.quality is None:
            return np.zeros(len(self), bool)
        milestone = "t_feasible" if self.setting.stop == "feasible" else "t_cover"
        return np.isnan(self.values(milestone)) & ~self.missed_constraint

    @property
    def missed(self) -> int:
        """How many runs missed the constraint or `quality`, which makes their diversity void."""
        return int((self.missed_constraint | self.below_quality).sum())

    def complete(self, quantity: str) -> Values | None:
        """Return the values if all are known, since a mean over the lucky runs would be biased."""
        values = self.values(quantity)
        return values if len(values) and not np.isnan(values).any() else None

    def tells_of(self, quantity: str) -> bool:
        """Return whether some run has a value, or was stopped on its way to one.

        A 0 counts only for the objectives. Of a time or a violation it says that there was none.
        """
        if quantity_named(quantity).lacking(self.setting):
            return False
        values = self.values(quantity)
        if self.setting.stop != "budget" and self.awaits(quantity):
            return bool((values != 0).any())
        known = values[~np.isnan(values)]
        return bool(known.any() or (len(known) and quantity_named(quantity).kind is Kind.QUALITY))

    def censored(self, quantity: str) -> Values | None:
        """Return the values with infinity for runs that the budget stopped, if that ranks rightly.

        It does for a time that all runs were waiting for: the stopped ones take the longest.
        """
        milestone = "t_optimal" if quantity == "t_diversify" and self.starts_covered else quantity
        if not self.awaits(milestone) or not len(self):
            return self.complete(quantity)
        return np.nan_to_num(self.values(quantity), nan=np.inf)

    def succeeded(self, quantities: Sequence[str]) -> NDArray[np.bool_]:
        """For each run, whether it met its `stop`, and the milestones among the quantities."""
        met = [~np.isnan(self.values(name)) for name in quantities if self.awaits(name)]
        return np.asarray(np.all([self.field("finished") > 0, *met], axis=0))

    def awaits(self, quantity: str) -> bool:
        """Return whether the quantity is a milestone that each run met, budget permitting."""
        setting, stops = self.setting, list(MILESTONES.values())
        if quantity not in MILESTONES:
            return False
        if setting.stop in stops:
            return stops.index(MILESTONES[quantity]) <= stops.index(setting.stop)
        if is_known(self.field(quantity)).any():
            return True
        if quantity == "t_optimal":
            return setting.optimal_imbalance is not None
        return setting.front_size is not None

    @cached_property
    def starts_covered(self) -> bool:
        """Whether the first population of every run covers the front already."""
        if not len(self):
            return self.setting.start == "worst"
        return self.setting.start != "random" and not self.field("t_cover").any()

    @cached_property
    def runtimes(self) -> list[str]:
        """The milestones whose times are worth reporting."""
        wanted = {
            "t_feasible": self.setting.stop == "feasible" or len(self.setting.signs) == 1,
            "t_cover": not self.starts_covered,
            "t_optimal": True,
        }
        return [name for name in MILESTONES if wanted[name] and self.awaits(name)]


def with_hypervolumes(
    sample: Sample,
    finals: Iterable[tuple[int, Objectives]],
    pause: Callable[[], None] = lambda: None,
) -> Sample:
    """Return the sample with its hypervolumes, if its setting has a `reference`.

    `finals` has each replicate's number and the objectives of its final population.
    """
    signs, reference = sample.setting.signs, sample.setting.reference
    if reference is None:
        return sample
    volumes, blocked = dict.fromkeys(sample.field("replicate").tolist(), np.nan), set[int]()
    for number, objectives in finals:
        pause()
        volumes[number] = hypervolume(objectives, signs, reference, pause)
        if volumes[number] == 0:
            blocked.update(blocking_objectives(objectives, signs, reference))
    return replace(
        sample, hypervolumes=np.array(list(volumes.values())), blocked=frozenset(blocked)
    )


def with_front(
    sample: Sample,
    names: Sequence[str],
    finals: Iterable[tuple[int, Objectives]],
    pause: Callable[[], None] = lambda: None,
) -> Sample:
    """Return the sample with the named quantities of its final fronts. `finals` is as above."""
    quantities = [x for x in map(quantity_named, names) if not x.lacking(sample.setting)]
    if not quantities:
        return sample
    import moocore

    places = {number: place for place, number in enumerate(sample.field("replicate").tolist())}
    front = {each.name: np.full(len(sample), np.nan) for each in quantities}
    signs = sample.setting.signs
    for number, objectives in finals:
        pause()
        gains = feasible(objectives) * signs
        for each in quantities:
            value = np.nan
            if each.objective is None:
                # Ranks keep the order of the values, and are finite as moocore needs them.
                ranks = np.unique(gains, return_inverse=True)[1].reshape(gains.shape)
                value = moocore.is_nondominated(ranks, maximise=True).sum() if len(gains) else 0
            elif len(gains):
                value = gains[:, each.objective].max() * signs[each.objective] + 0.0
            front[each.name][places[number]] = value
    return replace(sample, front=front)


def with_own_measures(
    sample: Sample,
    measures: Mapping[str, UserFunction],
    ones: Callable[[int], NDArray[Any] | None],
    pause: Callable[[], None] = lambda: None,
) -> Sample:
    """Return the sample with the final value of each of the user's measures.

    `ones` gives a replicate's ones at each position. A value is NaN where those are unknown, or
    where a measure fails on the population of another.
    """
    if not measures:
        return sample
    own = {name: np.full(len(sample), np.nan) for name in measures}
    finals = sample.records[["replicate", "population_size"]].tolist()
    with running(list(measures.values())):
        for place, (number, size) in enumerate(finals):
            pause()
            if (counts := ones(number)) is None:
                continue
            for name, function in measures.items():
                value = probes.value(function.callable, (counts.astype(np.int64), size))
                if isinstance(value, tuple) and value:
                    own[name][place] = probes.numbers(value)[0]
    return replace(sample, own=own)
