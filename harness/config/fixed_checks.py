"""The refusals that only a population of fixed size needs. docs/algorithms.md has the reasons."""

import numpy as np

from harness.base.native import kernels
from harness.config.tables import Invalid
from harness.model.setting import Setting
from harness.simulation.fixed_cost import shortfall
from harness.user.function import UserFunction

_LONGEST_SHORTFALL = 12  # NSGA-II may wait for e^12 generations to hold the whole front


def check_fixed_fit(setting: Setting, problem: kernels.Problem, mu: int) -> None:
    if setting.algorithm == "ea" and len(setting.signs) > 1:
        raise Invalid(
            f"`algorithm`: ea needs one objective, but {setting.problem} has "
            f'{len(setting.signs)}. Use "gsemo", "nsga2" or "sms_emoa"'
        )
    if setting.ties == "balanced" and setting.measure != "none":
        raise Invalid(
            '`ties`: "balanced" takes the place of a measure. Use measure = "none", or another rule'
        )
    if setting.stop == "optimal" and setting.optimal_imbalance is None:
        fix = 'Use stop = "budget" with `max_iterations`'
        if len(setting.signs) > 1:
            fix += ', or algorithm = "sms_emoa" with mu = "front"'
        elif "measure" in setting.functions:
            fix += ", or a built-in measure"
        raise Invalid(
            f"`stop`: the optimal diversity with mu = {mu} on {setting.problem} is unknown. {fix}"
        )


def why_fixed_endless(setting: Setting, problem: kernels.Problem, mu: int) -> str | None:
    """A reason that ends in its fix, if a run without a budget may never end or nearly so."""
    size, single = problem.front_size, len(setting.signs) == 1
    if setting.stop == "feasible":
        return _why_never_feasible(setting, problem, mu)
    if mu < size:
        if setting.algorithm == "nsga2" and not single:
            return _why_nsga2_loses_vectors(setting, problem, mu)
        return f"mu = {mu} cannot hold a front of {size} vectors. Raise `mu` to {size}"
    spare = mu > size and not single  # members besides those of a cover
    if setting.stop == "optimal" and (problem.diversity_flips or spare):
        if setting.algorithm == "nsga2":
            return "crowding keeps members whatever their diversity. Use another `algorithm`"
        if setting.measure == "none":
            return "nothing leads to the optimal diversity. Use a `measure`"
        plateaus = spare or setting.problem in ("onemax", "jump")
        if setting.ties == "incumbent" and plateaus:
            return 'with ties = "incumbent" the measure can get stuck. Use another rule'
    # The worst start is a cover, and with one objective the best members always survive.
    if single or setting.start == "worst":
        return None
    if setting.algorithm == "nsga2":
        return _why_nsga2_loses_vectors(setting, problem, mu)
    if setting.reference and isinstance(setting.problem, UserFunction) and setting.problem.front:
        beyond = (setting.problem.front.vectors - np.array(setting.reference)) * setting.signs
        if not (beyond > 0).all():
            return "a vector of the front adds no hypervolume. Move `reference` behind them all"
    return None


def _why_never_feasible(setting: Setting, problem: kernels.Problem, mu: int) -> str | None:
    objectives = len(setting.signs)
    if setting.algorithm != "nsga2" or objectives == 1 or setting.problem == "oneminmax":
        return None
    if setting.problem == "lotz" and objectives > 2:  # the best of one block need not be optimal
        return _why_nsga2_loses_vectors(setting, problem, mu)
    if mu < 2 * objectives:
        return f"NSGA-II can lose the best value of an objective. Raise `mu` to {2 * objectives}"
    return None


def _why_nsga2_loses_vectors(setting: Setting, problem: kernels.Problem, mu: int) -> str | None:
    size, objectives = problem.front_size, len(setting.signs)
    own = "problem" in setting.functions
    if objectives > 2:
        # Two members for each value of each objective have a positive crowding distance.
        values = size if own else min(size, objectives * (setting.n // (setting.blocks or 1) + 1))
        if setting.ties != "balanced" or mu < size + 2 * values:
            return (
                "with more than two objectives, NSGA-II keeps losing vectors of the front. "
                f'Use ties = "balanced", no measure and a `mu` of at least {size + 2 * values}'
            )
        return None
    if mu >= 2 * size:
        return None
    # The ends of the front take two places each, and on ojzj so do their neighbours.
    by_chance = setting.measure == "none" and not own and mu >= size + 4
    if by_chance and shortfall(setting, size) <= _LONGEST_SHORTFALL:
        return None
    return f"NSGA-II keeps losing vectors of the front with mu = {mu}. Raise `mu` to {2 * size}"
