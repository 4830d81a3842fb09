"""Which quantities an experiment is about, unless its config says so. No result has a say."""

import math
from collections.abc import Iterable, Sequence

from harness.model.keys import STOPS
from harness.model.recorded import FRONT_SIZE, best_of, quantity_named
from harness.model.setting import Setting

_MOST_ENDS = 4  # objectives whose best values are shown


def default_subject(settings: Sequence[Setting], aims: Sequence[str]) -> tuple[str, ...]:
    """Return the quantities by the rule in docs/reports.md, the headline first.

    `aims` are the final values of the measures that have a column of their own.
    """
    names: list[str] = []
    has_measure = not all(each.components.measure.blind for each in settings)
    for stop in sorted({each.stop for each in settings}, key=STOPS.__getitem__):
        group = [each for each in settings if each.stop == stop]
        if stop == "budget":
            wanted = _at_budget(group, aims)
        else:
            wanted = _at_milestone(group, aims, has_measure)
        names += [x for x in wanted if any(is_recorded(x, each) for each in group)]
    if "t_feasible" in names and not any(is_recorded("mean_distance", x) for x in settings):
        names = [name for name in names if name != "t_cover"]  # for one member they are the same
    names = names or ["population_size"]
    names += ["violation"] if any(is_recorded("violation", each) for each in settings) else []
    return tuple(dict.fromkeys(names))


def is_recorded(name: str, setting: Setting) -> bool:
    return quantity_named(name).lacking(setting) is None


def _at_milestone(settings: Sequence[Setting], aims: Sequence[str], has_measure: bool) -> list[str]:
    stop, times = settings[0].stop, _times(settings)
    if stop == "optimal":
        return ["t_optimal", *times, "hypervolume"]
    if stop == "feasible":
        return ["t_feasible", "hypervolume", *aims]
    known = [is_recorded("excess_at_cover", each) for each in settings if _can_diversify(each)]
    excess = ["excess_at_cover"] if any(known) else []
    distance = [] if all(known) else ["mean_distance"]
    if has_measure and all(known):
        return [*excess, *times, "hypervolume", *aims]
    return [*times, "hypervolume", *aims, *excess, *distance]


def _at_budget(settings: Sequence[Setting], aims: Sequence[str]) -> list[str]:
    quality, diversity = ["hypervolume", "best", *_front(settings)], [*aims, "mean_distance"]
    if any(each.quality is not None for each in settings):
        return [*diversity, *quality, *_times(settings)]
    return [*quality, *diversity, *_times(settings)]


def _can_diversify(setting: Setting) -> bool:
    """Return whether the populations that meet the goal may differ in their diversity."""
    has_spare_members = setting.mu not in (None, setting.front_size)
    has_choice = has_spare_members or setting.components.problem.diversity_flips != 0
    return has_choice and is_recorded("mean_distance", setting)


def _times(settings: Sequence[Setting]) -> list[str]:
    """Return the times up to the cover. The first good member has one of its own among several."""
    searching = [each for each in settings if not _starts_covered(each)]
    if any(len(each.signs) == 1 and (each.mu or 1) > 1 for each in searching):
        return ["t_cover", "t_feasible"]
    return ["t_cover"] if searching else []


def _starts_covered(setting: Setting) -> bool:
    return setting.start == "worst" and (setting.mu or math.inf) >= (setting.front_size or 0)


def _front(settings: Iterable[Setting]) -> list[str]:
    """Return the size and the ends of the front, if nothing else tells of the objectives."""
    bare = [x for x in settings if "problem" in x.functions and x.reference is None]
    objectives = max((len(each.signs) for each in bare), default=0)
    if objectives < 2:
        return []
    return [FRONT_SIZE.name, *(best_of(i).name for i in range(min(objectives, _MOST_ENDS)))]
