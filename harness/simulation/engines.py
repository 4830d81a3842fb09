"""Which engine `auto` stands for. The choice fixes results, so it never changes for a setting."""

import numpy as np

from harness.base.native import kernels
from harness.model.setting import Setting

_ONE_FLIP = np.array([0.0, 1.0])  # skipping suits every mutation, and some are slow to tabulate


def can_skip(setting: Setting, problem: kernels.Problem) -> bool:
    variation = kernels.Variation(_ONE_FLIP, setting.crossover)
    return kernels.ALGORITHMS[setting.algorithm].skippable(problem, variation, setting.tie_break())


def faster_engine(setting: Setting, problem: kernels.Problem) -> str:
    if not can_skip(setting, problem):
        return "step"
    if not setting.on_lotz:
        return "skip"
    # There, skipping pays while a window, 2k positions, is a small enough part of the string.
    n = setting.n
    parts = 5 if n <= 64 else 3 if n <= 256 else 2
    return "skip" if n >= 32 and parts * (setting.k or 1) <= n else "step"
