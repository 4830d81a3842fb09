"""Why a setting has no mean of some quantity."""

import numpy as np

from harness.analysis.sample import Sample
from harness.model.quantity import Kind
from harness.model.recorded import TIME_TO, quantity_named


def why_no_mean(sample: Sample, name: str) -> str:
    """Return the reason as a clause that can follow "where"."""
    quantity = quantity_named(name)
    if not len(sample):
        return "no run is stored yet"
    if reason := quantity.lacking(sample.setting):
        return reason
    if quantity.stop and sample.complete(TIME_TO[quantity.stop]) is None:
        return "some run did not get that far"
    if np.isinf(sample.values(name)).any():
        return "some value is infinite"
    if name in sample.own:
        return "some run was stored without it, or the function fails on its population"
    # The Pareto form of a problem turns its constraint into an objective.
    has_form = sample.setting.components.problem.has_best and len(sample.setting.signs) > 1
    if quantity.objective is not None and (sample.infeasible.any() or has_form):
        return "some run ended with nothing feasible"
    if quantity.kind is Kind.DIVERSITY and (sample.field("population_size") < 2).any():
        return "some population has only one member"
    return "some run was stored without it"
