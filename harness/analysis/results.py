"""The stored replicates of a study, with a sample for each of its points."""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from harness import __version__
from harness.analysis.sample import Sample, with_front, with_hypervolumes, with_own_measures
from harness.model.keys import EXPERIMENT_KEYS
from harness.model.quantity import Values
from harness.model.recorded import PROGRESS_FIELDS, array_name, describes_front
from harness.model.study import Experiment, Point, Study
from harness.simulation.hypervolume import Objectives
from harness.simulation.replicate import objectives_of
from harness.storage.store import Store


def _sample_key(point: Point) -> tuple[object, ...]:
    return point.setting, point.runs, *point.measures.values()


class Results:
    """The sample of each point of a study, which `results[point]` returns."""

    def __init__(
        self, study: Study, store: Store, pause: Callable[[], None] = lambda: None
    ) -> None:
        """Read the samples from the store.

        `pause` is called often while hypervolumes are worked out, and may raise to give up.
        """
        self.study, self.store = study, store
        self._samples: dict[object, Sample] = {}
        of_front = {x for each in study.experiments for x in each.subject if describes_front(x)}
        for point in study.points:
            if _sample_key(point) not in self._samples:
                # What follows from the arrays is still wanted once the store is closed.
                sample = Sample(point.setting, store.records(point.setting, point.runs))
                sample = with_hypervolumes(sample, self.objectives(sample), pause)
                sample = with_front(sample, sorted(of_front), self.objectives(sample), pause)
                ones = partial(store.array, point.setting, "ones")
                sample = with_own_measures(sample, point.measures, ones, pause)
                self._samples[_sample_key(point)] = sample

    def samples(self, experiment: Experiment) -> list[Sample]:
        """Return a sample for each distinct setting of the experiment."""
        return [self[point] for point in experiment.distinct]

    def shown(self, experiment: Experiment) -> list[str]:
        """Return the experiment's subject, the headline first.

        Of the further quantities that no `show` asks for, it leaves out those that say nothing.
        """
        headline, *further = experiment.subject
        samples = self.samples(experiment)
        if not experiment.show:
            further = [name for name in further if any(x.tells_of(name) for x in samples)]
        return [headline, *further]

    def __getitem__(self, point: Point) -> Sample:
        return self._samples[_sample_key(point)]

    def __iter__(self) -> Iterator[tuple[Experiment, Sample]]:
        """Yield each experiment with each of its samples, in the config's order."""
        return ((each, sample) for each in self.study.experiments for sample in self.samples(each))

    def traces(self, sample: Sample) -> Iterator[tuple[int, NDArray[np.int64]]]:
        """Yield the number and the trace of each replicate that has one."""
        for number in sample.field("replicate").tolist():
            if (points := self.store.array(sample.setting, "trace", number)) is not None:
                yield number, points

    def progress(self, sample: Sample, number: int, points: int) -> Values:
        """Return a row of PROGRESS_FIELDS for each of the points of a replicate's trace."""
        stored = self.store.array(sample.setting, array_name("progress", sample.setting), number)
        if stored is None or len(stored) != points:
            return np.full((points, len(PROGRESS_FIELDS)), np.nan)
        return np.asarray(stored, np.float64)

    def objectives(self, sample: Sample) -> Iterator[tuple[int, Objectives]]:
        """Yield the number and the final objectives of each replicate that has them.

        Release 1.0 saved only the strings, so for its rows they are evaluated here.
        """
        setting = sample.setting
        for number in sample.field("replicate").tolist():
            if (objectives := self.store.array(setting, "objectives", number)) is not None:
                yield number, np.asarray(objectives, np.float64)
            elif (packed := self.store.array(setting, "population", number)) is not None:
                yield number, objectives_of(setting, np.asarray(packed, np.uint8))

    @property
    def replicates(self) -> int:
        return sum(len(sample) for _, sample in self)

    @property
    def state(self) -> str:
        """A digest that changes whenever the report would."""
        digest = hashlib.sha256(__version__.encode())
        for each in self.study.experiments:
            options = {name: x for name, x in vars(each).items() if name in EXPERIMENT_KEYS}
            digest.update(ascii((options, each.points[0].labels)).encode())
            for point in each.points:
                with self.store.translating_errors():
                    entry = self.store.find(point.setting)
                key = entry.key if entry else point.setting.storage_key
                digest.update(repr((key, point.series, len(self[point]))).encode())
                for name, values in self[point].own.items():
                    digest.update(name.encode(errors="replace") + values.tobytes())
        return digest.hexdigest()
