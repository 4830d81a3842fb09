"""The stored replicates of a study, as the quantities that reports speak of."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import __version__
from harness.model.recorded import QUANTITIES, Records, Values, is_known
from harness.model.setting import Setting
from harness.model.study import Experiment, Point, Study
from harness.storage.store import Store


@dataclass(frozen=True)
class Sample:
    setting: Setting
    records: Records

    def __len__(self) -> int:
        return len(self.records)

    def field(self, name: str) -> NDArray[Any]:
        return self.records[name]

    def values(self, quantity: str) -> Values:
        """A value per replicate, which is NaN where the run ended before it was known."""
        if derive := QUANTITIES[quantity].derive:
            return derive(self.values, self.setting)
        return np.where(is_known(self.field(quantity)), self.field(quantity), np.nan)

    def complete(self, quantity: str) -> Values | None:
        """The values if all are known: a mean over the lucky runs would be biased."""
        values = self.values(quantity)
        return values if len(values) and not np.isnan(values).any() else None

    def censored(self, quantity: str) -> Values | None:
        """The values, with infinity for runs that the budget stopped, if that ranks them rightly.

        It does for a time that all runs were waiting for: the stopped ones take the longest.
        """
        stop = self.setting.stop
        awaited = quantity == "t_cover" or (quantity == "t_optimal" and stop != "cover")
        if quantity == "t_diversify" and self.setting.start == "worst":
            awaited = stop != "cover"
        if not awaited or not len(self):
            return self.complete(quantity)
        return np.nan_to_num(self.values(quantity), nan=np.inf)


class Results:
    def __init__(self, study: Study, store: Store) -> None:
        self.study, self.store = study, store
        self._samples: dict[tuple[Setting, int], Sample] = {}
        for _, point in self._points():
            if (point.setting, point.runs) not in self._samples:
                records = store.records(point.setting, point.runs)
                self._samples[point.setting, point.runs] = Sample(point.setting, records)

    def _points(self) -> Iterator[tuple[Experiment, Point]]:
        return ((each, point) for each in self.study.experiments for point in each.distinct)

    def __getitem__(self, point: Point) -> Sample:
        return self._samples[point.setting, point.runs]

    def __iter__(self) -> Iterator[tuple[Experiment, Sample]]:
        """In the config's order."""
        return ((experiment, self[point]) for experiment, point in self._points())

    def traces(self, sample: Sample) -> Iterator[tuple[int, NDArray[np.int64]]]:
        for number in sample.field("replicate").tolist():
            if (points := self.store.array(sample.setting, "trace", number)) is not None:
                yield number, points

    @property
    def replicates(self) -> int:
        return sum(len(sample) for _, sample in self)

    @property
    def state(self) -> str:
        """Changes whenever a report would."""
        digest = hashlib.sha256(__version__.encode())
        for each in self.study.experiments:
            digest.update(
                repr((each.name, each.normalize, each.trace, each.save_population)).encode()
            )
            for point in each.points:
                digest.update(repr((point.setting.key, point.series, len(self[point]))).encode())
        return digest.hexdigest()
