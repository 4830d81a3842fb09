"""The mean of a quantity, as tables and figures show it."""

import math
from typing import NamedTuple

import numpy as np

from harness.analysis.sample import Sample
from harness.analysis.statistics.moments import moments
from harness.model.recorded import quantity_named


class Estimate(NamedTuple):
    mean: float
    std: float | None = None
    # The share of runs that met a milestone. Below 1, the others count with their last iteration.
    finished: float = 1.0

    @property
    def is_lower_bound(self) -> bool:
        return self.finished < 1


def estimate(sample: Sample, name: str, divisor: float | None = None) -> Estimate | None:
    """Return the mean of a quantity, or None if the sample has none. `divisor` is for times."""
    quantity = quantity_named(name)
    if not len(sample) or quantity.lacking(sample.setting):
        return None
    values = sample.values(name)
    scale = (divisor or 1) if quantity.is_time else 1
    if (unknown := np.isnan(values)).any():
        if not sample.awaits(name):
            return None
        bound = float(np.fmin(values, sample.values("iterations")).mean())
        return Estimate(bound / scale, finished=1 - float(unknown.mean()))
    mean, std = moments(values)
    if quantity.is_share:
        return Estimate(mean)
    return None if math.isnan(mean) else Estimate(mean / scale, std and std / scale)
