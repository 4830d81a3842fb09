"""Whether populations are alike enough in size for their diversity to be compared."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from harness.analysis.ranks import mann_whitney
from harness.analysis.sample import Sample
from harness.model.keys import owned_by
from harness.model.setting import Setting

_TOLERANCE = 0.05  # of the mean size


def problem_instance(setting: Setting) -> tuple[object, ...]:
    """Return what settings must share to be about the same problem."""
    keys = (x for x in ("problem", "n", *owned_by("problem")) if x != "form")
    return tuple(setting.values[name] for name in keys)


def sizes_agree(one: Sample, other: Sample) -> bool:
    """Return whether two samples' populations are alike in size.

    Fixed sizes must be equal. Those that vary must be close, and show no difference at 5%.
    """
    a, b = one.values("population_size"), other.values("population_size")
    if len(np.union1d(a, b)) <= 1:
        return True
    if one.setting.mu or other.setting.mu or (np.ptp(a) == 0 and np.ptp(b) == 0):
        return False
    close = abs(a.mean() - b.mean()) <= _TOLERANCE * min(a.mean(), b.mean())
    return bool(close) and mann_whitney(a, b)[1] >= 0.05


def sizes_differ(samples: Sequence[Sample]) -> bool:
    """Return whether some settings on one and the same problem do not agree in size."""
    groups = defaultdict(list)
    for sample in filter(len, samples):
        groups[problem_instance(sample.setting)].append(sample)
    for group in groups.values():
        group.sort(key=lambda sample: sample.values("population_size").mean())
        if len(group) > 1 and not sizes_agree(group[0], group[-1]):
            return True
    return False
