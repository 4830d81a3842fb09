"""Which quantities an experiment is about. Its findings, table and figures all follow from this."""

from collections.abc import Sequence

import numpy as np

from harness.analysis.sample import Sample
from harness.analysis.statistics.estimates import estimate
from harness.model.recorded import MILESTONES
from harness.model.study import Experiment


def subjects(experiment: Experiment, samples: Sequence[Sample]) -> list[str]:
    """Return the quantities that say something, with the one that best suits the `stop` first."""
    stops = {each.setting.stop for each in samples}
    course = times = _times(samples)
    covering = [x for x in samples if x.setting.stop == "cover" and not x.starts_covered]
    has_excess = all(each.setting.optimal_imbalance for each in covering)
    if covering and _is_known(samples, "excess_at_cover") and _ever(samples, "excess_at_cover"):
        place = 0 if stops == {"cover"} and has_excess else len(times)
        course = [*times[:place], "excess_at_cover", *times[place:]]
    threshold = any(each.setting.quality is not None for each in samples)
    cut = "budget" in stops or any(not each.field("finished").all() for each in samples)
    quality = ["hypervolume", *(["best"] if cut else [])]
    diversity = []
    if cut or not has_excess or not times or (experiment.aims and stops != {"optimal"}):
        diversity = [*experiment.aims, "mean_distance"]
    # With a threshold, quality is settled and diversity is the aim.
    finals = [*diversity, *quality] if threshold else [*quality, *diversity]
    finals = [name for name in finals if _is_known(samples, name)]
    if _ever(samples, "violation"):
        finals.append("violation")
    budgets = len({point.rules["max_iterations"] for point in experiment.points}) > 1
    timed = any(each.complete(name) is not None for each in samples for name in times)
    ends_matter = cut and (budgets or (threshold and stops == {"budget"}) or not timed)
    names = finals + course if ends_matter else course + finals
    names.sort(key=lambda name: name not in times and _says_little(samples, name))
    return names or ["population_size"]


def _says_little(samples: Sequence[Sample], quantity: str) -> bool:
    known = sum(bool(estimate(each, quantity)) for each in samples)
    return 2 * known < sum(map(bool, map(len, samples))) or not varies(samples, quantity)


def varies(samples: Sequence[Sample], quantity: str) -> bool:
    """Return whether a quantity is not the same in every run."""
    values = np.concatenate([each.values(quantity) for each in samples])
    return len(np.unique(values)) > 1


def _times(samples: Sequence[Sample]) -> list[str]:
    """Return the milestones that take time, the last first. Of two that coincide, one is enough."""
    times = [x for x in reversed(MILESTONES) if any(_takes_time(each, x) for each in samples)]
    asked = any(each.setting.stop == "optimal" for each in samples)
    if "t_cover" in times and not asked and _coincide(samples, "t_cover", "t_optimal"):
        times = [name for name in times if name != "t_optimal"]
    if _coincide(samples, "t_feasible", "t_cover"):
        for kept, spare in (("t_cover", "t_feasible"), ("t_feasible", "t_cover")):
            if all(kept in x.runtimes or spare not in x.runtimes for x in samples):
                return [name for name in times if name != spare]
    return times


def _coincide(samples: Sequence[Sample], one: str, other: str) -> bool:
    return all(np.array_equal(each.field(one), each.field(other)) for each in samples)


def _takes_time(sample: Sample, name: str) -> bool:
    """Return whether a milestone is reported, and is not just met at the start.

    Under a mere budget, some run must also have met it.
    """
    if name not in sample.runtimes:
        return False
    values = sample.values(name)
    met = sample.setting.stop != "budget" or not np.isnan(values).all()
    return met and bool((values != 0).any())


def _is_known(samples: Sequence[Sample], quantity: str) -> bool:
    return any(estimate(each, quantity) for each in samples)


def _ever(samples: Sequence[Sample], quantity: str) -> bool:
    """Return whether a quantity is other than 0 in some run."""
    return any(np.nan_to_num(each.values(quantity)).any() for each in samples)
