"""Why a setting has no mean of some quantity."""

import numpy as np

from harness.analysis.sample import Sample
from harness.model.recorded import MILESTONES, QUANTITIES

_MILESTONE_OF = {
    "t_diversify": "t_optimal",
    "excess_at_cover": "t_cover",
    **{name: name for name in MILESTONES},
}


def why_no_mean(sample: Sample, quantity: str) -> str:
    """Return the reason as a clause that can follow "where"."""
    if not len(sample):
        return "no run is stored yet"
    if milestone := _MILESTONE_OF.get(quantity):
        return _why_no_time(sample, quantity, milestone)
    setting = sample.setting
    if quantity == "best" and not setting.components.problem.has_best:
        return "the problem has several objectives"
    if quantity == "best" and (sample.infeasible.any() or len(setting.signs) > 1):
        return "some run ended with nothing feasible"
    if quantity.endswith("_distance") and (sample.field("population_size") < 2).any():
        return "some population has only one member"
    if quantity == "violation" and not setting.components.problem.constrained:
        return "there is no `constraint`"
    if np.isinf(sample.values(quantity)).any():
        return "some value is infinite"
    if quantity not in QUANTITIES:
        return "some run was stored without it, or the function fails on its population"
    if QUANTITIES[quantity].added:
        return "some run was stored without it"
    return "it does not apply"


def _why_no_time(sample: Sample, quantity: str, milestone: str) -> str:
    setting = sample.setting
    if quantity == "excess_at_cover" and setting.optimal_imbalance == 0:
        return "the optimal imbalance is 0, and nothing can be divided by that"
    if quantity not in ("t_feasible", "t_cover") and setting.optimal_imbalance is None:
        return "the optimal diversity is not known"
    if setting.front_size is None:
        return "the front is not known"
    if not sample.awaits(milestone):
        return "`stop` ends the runs before that"
    if sample.complete(milestone) is None:
        return "some run did not get that far"
    return "the start is a cover" if sample.starts_covered else "it is not this setting's aim"
