"""The mean of a quantity as tables and figures show it, and numbers as people read them."""

import math
from typing import NamedTuple

import numpy as np

from harness.analysis.sample import Sample
from harness.analysis.statistics.moments import moments
from harness.model.recorded import MILESTONES


class Estimate(NamedTuple):
    mean: float
    std: float | None = None
    # The share of runs that met a milestone. Below 1, the others count with their last iteration.
    finished: float = 1.0

    @property
    def is_lower_bound(self) -> bool:
        return self.finished < 1


def estimate(sample: Sample, quantity: str, divisor: float | None = None) -> Estimate | None:
    """Return the mean of a quantity, or None if the sample has none. `divisor` is for times."""
    if not len(sample) or (quantity in MILESTONES and not sample.awaits(quantity)):
        return None
    values = sample.values(quantity)
    scale = (divisor or 1) if quantity in MILESTONES else 1
    if (unknown := np.isnan(values)).any():
        if quantity not in MILESTONES:
            return None
        bound = float(np.fmin(values, sample.values("iterations")).mean())
        return Estimate(bound / scale, finished=1 - float(unknown.mean()))
    mean, std = moments(values)
    return None if math.isnan(mean) else Estimate(mean / scale, std and std / scale)


def short(value: float) -> str:
    """Format a number to about three digits, with all those before the point if they are few."""
    if 100 <= abs(value) < 1e7 or (abs(value) < 100 and value == round(value)):
        return f"{value:,.0f}"
    return f"{value:#.3g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def percentage(share: float) -> str:
    """Format a share so that only none is 0%, and only all is 100%."""
    percent = round(100 * share)
    if 0 < share < 1:
        percent = min(max(percent, 1), 99)
    return f"{percent}%"


def mean_and_deviation(mean: float, std: float | None, sign: str = "±") -> str:
    """Format "mean ± std" to three digits of the mean, and at least two of the deviation."""
    if not math.isfinite(mean):
        return f"{mean:.3g}"
    if (mean and not 1e-4 <= abs(mean) < 1e7) or (std and not 1e-7 <= std < 1e7):
        # A hypervolume may be large and vary little: the mean keeps the digits that vary.
        steady = round(math.log10(abs(mean)) - math.log10(std)) if mean and std else 0
        digits = min(max(2, steady + 1), 8)
        return f"{mean:.{digits}e}" + ("" if std is None else f" {sign} {std:.1e}")
    needed = [digits - math.floor(math.log10(abs(x))) for x, digits in ((mean, 2), (std, 1)) if x]
    decimals = min(max([0, *needed]), 7)
    return f"{mean:,.{decimals}f}" + ("" if std is None else f" {sign} {std:,.{decimals}f}")
