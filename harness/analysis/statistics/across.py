"""One test across many instances, and how it shares the chance of a false claim with the others."""

import math
from typing import NamedTuple

import numpy as np

from harness.analysis.variants import split
from harness.model.quantity import Values
from harness.model.study import Experiment

LEVEL = 0.05  # the chance that an experiment without any true difference claims one
MANY_INSTANCES = 5
_KEPT = 0.01  # of LEVEL, for the test across them


class Across(NamedTuple):
    """The result of a test across instances."""

    method: str
    p: float


def level_within(experiment: Experiment) -> float:
    """Return the level of an experiment's tests between settings."""
    layout = split(experiment)
    many = len(set(layout.instances)) >= MANY_INSTANCES and len(layout.variants) > 1
    return round(LEVEL - _KEPT, 9) if many else LEVEL


def level_across(differences_found: bool) -> float:
    """Return the level of the test across instances.

    Once a test between settings has found a difference, this one cannot be the first false claim.
    """
    return LEVEL if differences_found else _KEPT


def signed_rank_test(differences: Values) -> Across:
    """Test two variants, given their difference on each instance. That may be infinite."""
    from scipy.stats import rankdata, wilcoxon

    differences = differences[differences != 0]
    signed_ranks = np.sign(differences) * rankdata(np.abs(differences))
    p = float(wilcoxon(signed_ranks).pvalue) if len(differences) > 1 else 1.0
    return Across("Wilcoxon's signed-rank test", p)


def friedman_test(ranks: Values) -> Across:
    """Test three or more variants, given a row of their ranks for each instance."""
    from scipy.stats import friedmanchisquare

    p = float(friedmanchisquare(*ranks.T).pvalue) if np.ptp(ranks, axis=1).any() else math.nan
    return Across("Friedman's test", 1.0 if math.isnan(p) else p)
