"""Refuses settings that have no meaning, or whose runs might never end."""

from harness.base.native import kernels
from harness.config.fixed_checks import check_fixed_fit, why_fixed_endless
from harness.config.tables import Invalid
from harness.model.setting import Setting, StartFile
from harness.model.study import Experiment
from harness.simulation.engines import can_skip
from harness.user.function import UserFunction


def check_fit(setting: Setting, problem: kernels.Problem) -> None:
    name, custom = setting.problem, isinstance(setting.problem, UserFunction)
    if setting.ties not in (rules := kernels.ALGORITHMS[setting.algorithm].ties):
        raise Invalid(
            f'`ties`: {setting.algorithm} has no rule "{setting.ties}". Use {", ".join(rules)}'
        )
    if setting.reference and setting.signs and len(setting.reference) != len(setting.signs):
        raise Invalid(
            f"`reference`: the point has {len(setting.reference)} entries, but {name} has "
            f"{len(setting.signs)} objectives. Give a number for each"
        )
    if setting.engine == "skip" and not can_skip(setting, problem):
        raise Invalid(
            f'`engine`: skipping is not exact on {name} with these keys. Use "auto" or "step". '
            "It needs gsemo, no crossover and a built-in measure, and either lotz_k or lotz with "
            'one block, or oneminmax, cocz or ojzj with measure = "none" and ties = "incumbent"'
        )
    if setting.start == "worst" and type(problem).worst_start is kernels.Problem.worst_start:
        raise Invalid(f'`start`: {name} has no worst start. Use "random" or a file of bit strings')
    if isinstance(setting.start, StartFile) and setting.start.length != setting.n:
        raise Invalid(
            f"`start`: the strings in {setting.start} have {setting.start.length} bits, "
            f"but n = {setting.n}. Make them agree"
        )
    if custom and setting.stop == "optimal":
        raise Invalid(
            f'`stop`: the optimal diversity of {name} is unknown. Use "budget" or "cover"'
        )
    if setting.mu is not None:
        check_fixed_fit(setting, problem, setting.mu)
    if problem.front_size < 0 and setting.stop in ("cover", "feasible"):
        raise Invalid(f'`stop`: {name} declares no `front` to cover. Add one, or use "budget"')


def check_ends(experiment: Experiment) -> None:
    for setting in (point.setting for point in experiment.distinct):
        if setting.max_iterations is not None:
            continue
        fix = None
        if reason := _why_endless(setting):
            fix = ". Set `max_iterations`"
        elif setting.mu and (
            reason := why_fixed_endless(setting, setting.make_problem(), setting.mu)
        ):
            fix = ", or set `max_iterations`"
        if fix:
            raise Invalid(
                f"`stop`: a run might never end, since {reason}{fix}. The setting is {setting}"
            )


def _why_endless(setting: Setting) -> str | None:
    if setting.stop == "budget":
        return 'with stop = "budget" only the budget ends it'
    problem, most = setting.make_problem(), len(setting.flip_counts()) - 1
    # Single flips lead to some point of a built-in front, unless it has only one.
    easy = isinstance(setting.problem, str) and problem.front_size > 1
    easy &= setting.stop == "feasible"
    if setting.start != "worst" and most < problem.cover_flips and not easy:
        return f"{setting.mutation} mutation may not cover the front of {setting.problem}"
    if setting.stop == "optimal" and problem.diversity_flips:
        if setting.tie_break().measure.blind:
            return f'with measure = "{setting.measure}" nothing leads to the optimal diversity'
        if isinstance(setting.measure, UserFunction):
            return f"the measure {setting.measure} need not lead to the least total imbalance"
        if most < problem.diversity_flips:
            return f"{setting.mutation} mutation may not diversify {setting.problem} fully"
    return None
