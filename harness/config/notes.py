"""Warnings about settings that can be run, but are probably not what was meant."""

from collections.abc import Iterator

from harness.base import limits
from harness.base.formula import parse_rule
from harness.model.setting import Setting, StartFile
from harness.model.study import Point, Study
from harness.user.function import functions_in


def notes(study: Study) -> list[str]:
    """Return each warning once, with the first setting that it concerns."""
    found: dict[str, str] = {}
    for point in study.points:
        setting = point.setting
        for note in (*point.notes, *_notes(setting), *_share_as_quality(point)):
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
    parts = setting.components
    if parts.repair and setting.start == "random" and not parts.problem.constrained:
        yield (
            "The random start is not repaired, so an invalid start string can stay and count as "
            "the best. Give a valid `start`, or a `constraint` that rules such strings out."
        )
    yield from parts.notes()
    endless = (parts.rough_iterations() or 0) >= limits.ITERATIONS
    if setting.max_iterations is None and endless:
        yield "Runs are not expected to finish within 2^62 iterations, where every run ends."


def _share_as_quality(point: Point) -> Iterator[str]:
    """Warn of a `quality` that makes no sense as a value of the problem, but does as a share."""
    problem = point.setting.components.problem
    if (quality := problem.quality) is None or (least := problem.least_positive_value) is None:
        return
    if "start" in parse_rule(point.rules["quality"] or "0").variables:
        return
    minimised = problem.signs[0] < 0
    if 0 < quality < min(least, 1) or (minimised and 1 < quality < 2):
        share = max(quality, 2 - quality) if minimised else quality
        start = "" if isinstance(point.setting.start, StartFile) else ', with start = "greedy"'
        yield (
            f"`quality` is a value of the objective, not a share, and no string has the value "
            f'{quality:g}. Did you mean "{share:g}*start"{start}?'
        )
