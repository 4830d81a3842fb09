"""Refuses settings that have no meaning, or whose runs might never end.

These checks hold for every algorithm. Each algorithm adds its own.
"""

from harness.config.tables import Invalid
from harness.model.setting import Setting, StartFile, abridged
from harness.model.study import Experiment


def check_fit(setting: Setting) -> None:
    """Raise Invalid if the setting has no meaning."""
    problem = setting.components.problem
    if setting.reference and setting.signs and len(setting.reference) != len(setting.signs):
        raise Invalid(
            f"`reference`: the point has {len(setting.reference)} entries, but {problem} has "
            f"{len(setting.signs)} objectives. Give a number for each"
        )
    if setting.start == "worst" and not problem.has_worst_start:
        raise Invalid(
            f'`start`: {problem} has no worst start. Use "random" or a file of bit strings'
        )
    if isinstance(setting.start, StartFile):
        check_length(setting.start, setting.n, setting.instance)
    if setting.stop == "optimal" and problem.optimal_imbalances() is None:
        raise Invalid(
            f'`stop`: the optimal diversity of {problem} is unknown. Use "budget" or "cover"'
        )
    try:
        setting.components.check()
    except ValueError as error:
        raise Invalid(str(error)) from None
    if problem.front_size is None and setting.stop in ("cover", "feasible"):
        fix = "Add one, or use" if "problem" in setting.functions else "Use"
        if problem.reads_instance:
            raise Invalid(
                '`stop`: the optimum of an instance is unknown. Use "budget", or give a `quality` '
                'with algorithm = "ea"'
            )
        raise Invalid(f'`stop`: {problem} declares no `front` to cover. {fix} "budget"')


def check_length(start: StartFile, n: int, instance: object) -> None:
    if start.length != n:
        fix = f" in {instance}. Pair each instance with its start in `cases`" if instance else ""
        raise Invalid(
            f"`start`: the strings in {abridged(str(start))} have {start.length} bits, "
            f"but n = {n}{fix or '. Make them agree'}"
        )


def check_ends(experiment: Experiment) -> None:
    """Raise Invalid if a setting without a budget might run for ever."""
    for setting in (point.setting for point in experiment.distinct):
        if setting.max_iterations is not None:
            continue
        if reason := _why_endless(setting):
            reason += ". Set `max_iterations`"
        elif reason := setting.components.why_endless():
            reason += ", or set `max_iterations`"
        if reason:
            raise Invalid(
                f"`stop`: a run might never end, since {reason}. The setting is {setting}"
            )


def _why_endless(setting: Setting) -> str | None:
    if setting.stop == "budget":
        return 'with stop = "budget" only the budget ends it'
    if setting.components.repair:
        return "a repair may undo any progress"
    problem, mutation = setting.components.problem, setting.components.mutation
    if problem.reads_instance:
        return "no string may have that `quality`"
    easy = setting.stop == "feasible" and problem.single_flips_reach_front
    if setting.start != "worst" and not _reaches(
        mutation.reach, 1 if easy else problem.cover_flips
    ):
        return f"{mutation} mutation may not cover the front of {problem}"
    if setting.stop == "optimal" and problem.diversity_flips != 0:
        measure = setting.components.measure
        if measure.blind:
            return f'with measure = "{measure}" nothing leads to the optimal diversity'
        if not measure.finds_optimum:
            return f"the measure {measure} need not lead to the least total imbalance"
        if not _reaches(mutation.reach, problem.diversity_flips):
            return f"{mutation} mutation may not diversify {problem} fully"
    return None


def _reaches(possible: int | None, needed: int | None) -> bool:
    return possible is not None and needed is not None and possible >= needed
