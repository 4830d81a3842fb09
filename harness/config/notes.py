"""Warnings about settings that can be run, but are probably not what was meant."""

from collections.abc import Iterator

from harness.base import limits
from harness.model.setting import Setting
from harness.model.study import Study
from harness.user.function import functions_in


def notes(study: Study) -> list[str]:
    """Return each warning once, with the first setting that it concerns."""
    found: dict[str, str] = {}
    for setting in (point.setting for point in study.points):
        for note in _notes(setting):
            found.setdefault(note, f"{note} The first such setting is {setting}.")
    doubts = [f"{x}: {text}" for x in study.instances for text in x.parsed.warnings]
    return [*dict.fromkeys(doubts), *found.values()]


def _notes(setting: Setting) -> Iterator[str]:
    for function in setting.functions.values():
        if function.warning:
            yield f"{function} {function.warning}"
    if any(("True",) in each.values for each in functions_in(setting.constraint)):
        yield (
            "The constraint returns True, which counts as a violation of 1. If True means "
            "feasible, return the violation instead, such as weight - capacity."
        )
    yield from setting.components.notes()
    endless = (setting.components.rough_iterations() or 0) >= limits.ITERATIONS
    if setting.max_iterations is None and endless:
        yield "Runs are not expected to finish within 2^62 iterations, where every run ends."
