"""Warnings about settings that can be run, but are probably not what was meant."""

from collections.abc import Iterator

from harness.model import limits
from harness.model.setting import Setting, StartFile, functions_in
from harness.model.study import Study
from harness.simulation.cost import cost


def notes(study: Study) -> list[str]:
    """One of each kind, with the first setting that it concerns."""
    found: dict[str, str] = {}
    for setting in (point.setting for each in study.experiments for point in each.distinct):
        for note in _notes(setting):
            found.setdefault(note, f"{note} The first such setting is {setting}.")
    return list(found.values())


def _notes(setting: Setting) -> Iterator[str]:
    for function in setting.functions.values():
        if function.warning:
            yield f"{function} {function.warning}"
    if any(("True",) in each.values for each in functions_in(setting.constraint)):
        yield (
            "The constraint returns True, which counts as a violation of 1. If True means "
            "feasible, return the violation instead, such as weight - capacity."
        )
    if setting.mu and setting.start != "random":
        file = setting.start if isinstance(setting.start, StartFile) else None
        if setting.mu < (len(file.strings) if file else setting.make_problem().front_size):
            yield "The start has more strings than `mu`, so only its first ones are used."
    if setting.algorithm == "nsga2" and 0 < setting.limit < (setting.mu or 0):
        yield "`max_iterations` is below `mu`, so NSGA-II plays no generation at all."
    if setting.max_iterations is None and cost(setting).iterations >= limits.ITERATIONS:
        yield "Runs are not expected to finish within 2^62 iterations, where every run ends."
