"""What a share of the runs attains with its final fronts."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from harness.base.native import kernel
from harness.simulation.hypervolume import Objectives

_volumes = kernel("base.volumes")


def attained(fronts: Sequence[Objectives], signs: Sequence[int], runs: int) -> Objectives:
    """Return the corners of the region that `runs` of the fronts attain, from left to right.

    This is a level of the empirical attainment function, for two objectives.
    """
    import moocore

    filled = [front for front in fronts if len(front)]
    if runs > len(filled):
        return np.empty((0, 2))
    flips = -np.array(signs)  # moocore minimises
    sets = np.repeat(np.arange(len(filled)), [len(front) for front in filled])
    share = 100 * (runs - 0.5) / len(filled)  # it is rounded up to whole runs
    call = partial(moocore.eaf, np.concatenate(filled) * flips, sets, percentiles=[share])
    corners = _volumes.interruptibly(call, len(sets) * len(filled))[:, :2] * flips
    return np.asarray(corners[np.argsort(corners[:, 0])] + 0.0)
