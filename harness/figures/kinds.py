"""Which figures of means suit an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.analysis.results import Sample
from harness.figures.labels import runtime_label
from harness.figures.text import Label
from harness.model.recorded import MILESTONES, QUANTITIES
from harness.model.study import Experiment


@dataclass(frozen=True)
class Kind:
    name: str
    quantities: Sequence[str]
    y_label: Label
    caption: str
    logarithmic: bool = False  # where the values span enough for it
    from_zero: bool = True  # if not, each panel has a y axis of its own
    final: bool = False  # it shows how the runs ended
    beside: "Kind | None" = None  # what a reader needs to judge it


def _final(name: str, quantity: str, caption: str, beside: Kind | None = None) -> Kind:
    label, rating = (QUANTITIES[quantity].label,), QUANTITIES[quantity].final
    return Kind(name, [quantity], label, caption, False, not rating, True, beside)


_SIZE = _final("size", "population_size", "Final population")
_COVERED = Kind("covered", ["covered"], ("Share of runs that reached the cover",), "", final=True)
_SUCCESS = Kind("success", ["finished"], ("Success rate",), "Runs within the budget", final=True)
_EXCESS = Kind(
    "excess",
    ["excess_at_cover"],
    (QUANTITIES["excess_at_cover"].label,),
    "Diversity at the cover",
    logarithmic=True,
)


def kinds(experiment: Experiment, samples: Sequence[Sample]) -> list[Kind]:
    """The first is the one that best suits the experiment's `stop`."""

    def known(quantity: str) -> bool:
        return any(each.complete(quantity) is not None for each in samples)

    stops = {each.setting.stop for each in samples}
    times = [name for name in reversed(MILESTONES) if any(_timed(x, name) for x in samples)]
    label = runtime_label(times, experiment)
    chosen = [Kind("runtime", times, label, "Iterations", experiment.normalize is None)]
    covering = [x for x in samples if x.setting.stop == "cover" and not x.starts_covered]
    excess = all(each.setting.optimal_imbalance for each in covering)
    # Where a problem has only one cover, the excess is 0 throughout and says nothing.
    if covering and known("excess_at_cover") and any(map(_has_excess, samples)):
        chosen.insert(0 if stops == {"cover"} and excess else 1, _EXCESS)
    if any(not each.field("finished").all() for each in samples):
        chosen.append(_SUCCESS)
    threshold = any(each.setting.quality is not None for each in samples)  # diversity is the aim
    finals = [_final("hypervolume", "hypervolume", "Final hypervolume")]
    if "budget" in stops or _SUCCESS in chosen:
        finals.append(_final("best", "best", "Best value at the end"))
    if "budget" in stops or _SUCCESS in chosen or not excess or not times:
        fixed = all(each.setting.mu and each.awaits("t_cover") for each in samples)
        beside = _COVERED if fixed else _SIZE
        distance = _final("distance", "mean_distance", "Final diversity; more is better", beside)
        finals.insert(0 if threshold else 2, distance)
    if "budget" in stops:
        if _one_size(samples):
            finals.append(_final("imbalance", "imbalance", "Final diversity; less is better"))
        finals.append(_SIZE)
    budgets = len({point.rules["max_iterations"] for point in experiment.points}) > 1
    cut = "budget" in stops or _SUCCESS in chosen
    ends = budgets or (threshold and stops == {"budget"}) or not any(map(known, times))
    return finals + chosen if cut and ends else chosen + finals


def _timed(sample: Sample, name: str) -> bool:
    """With only a budget to end the runs, a milestone that none of them met is of no interest."""
    met = sample.setting.stop != "budget" or not np.isnan(sample.values(name)).all()
    return name in sample.runtimes and met


def _has_excess(sample: Sample) -> bool:
    return bool(np.nan_to_num(sample.values("excess_at_cover")).any())


def _one_size(samples: Sequence[Sample]) -> bool:
    """For each problem. Only then do total imbalances say which population is more diverse."""
    sizes = {
        (x.setting.problem, x.setting.n, x.setting.k, x.setting.blocks, size)
        for x in samples
        for size in np.unique(x.field("population_size")).tolist()
    }
    return len(sizes) == len({each[:-1] for each in sizes})
