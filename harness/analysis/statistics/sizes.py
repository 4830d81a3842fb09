"""Whether populations are alike enough in size for their diversity to be compared."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from harness.analysis.sample import Sample
from harness.analysis.statistics.ranks import mann_whitney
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


def all_sizes_agree(samples: Iterable[Sample]) -> bool:
    """Return whether the samples with the smallest and the largest populations agree in size."""
    ordered = sorted(filter(len, samples), key=lambda x: x.values("population_size").mean())
    return len(ordered) < 2 or sizes_agree(ordered[0], ordered[-1])


def sizes_differ(samples: Sequence[Sample]) -> bool:
    """Return whether some settings on one and the same problem do not agree in size."""
    groups = defaultdict(list)
    for sample in samples:
        groups[problem_instance(sample.setting)].append(sample)
    return not all(map(all_sizes_agree, groups.values()))
