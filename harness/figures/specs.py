"""Which figures of means suit an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.analysis.results import Sample
from harness.analysis.sizes import problem_instance
from harness.figures.labels import runtime_label
from harness.figures.text import Label
from harness.model.names import slug
from harness.model.recorded import MILESTONES, QUANTITIES, quantity_named
from harness.model.study import Experiment


@dataclass(frozen=True, kw_only=True)
class FigureSpec:
    """What a figure of means plots, and how its y axis is scaled."""

    name: str
    quantities: Sequence[str]
    y_label: Label
    caption: str = ""
    logarithmic: bool = False  # where the values span enough for it
    from_zero: bool = True  # if not, each panel has a y axis of its own
    final: bool = False  # it shows how the runs ended
    beside: "FigureSpec | None" = None  # what a reader needs to judge it


def _final(name: str, quantity: str, caption: str, beside: FigureSpec | None = None) -> FigureSpec:
    """Return the figure of a quantity that describes the final population."""
    return FigureSpec(
        name=name,
        quantities=[quantity],
        y_label=(quantity_named(quantity).label,),
        caption=caption,
        from_zero=quantity in ("imbalance", "population_size"),
        final=True,
        beside=beside,
    )


_SIZE = _final("size", "population_size", "Final population")
_COVERED = FigureSpec(
    name="covered",
    quantities=["covered"],
    y_label=("Share of runs that reached the cover",),
    final=True,
)
_SUCCESS = FigureSpec(
    name="success",
    quantities=["finished"],
    y_label=("Success rate",),
    caption="Runs within the budget",
    final=True,
)
_EXCESS = FigureSpec(
    name="excess",
    quantities=["excess_at_cover"],
    y_label=(QUANTITIES["excess_at_cover"].label,),
    caption="Diversity at the cover",
    logarithmic=True,
)


def figure_specs(experiment: Experiment, samples: Sequence[Sample]) -> list[FigureSpec]:
    """Return the figures of means that suit an experiment, the best for its `stop` first."""

    def known(quantity: str) -> bool:
        return any(each.complete(quantity) is not None for each in samples)

    stops = {each.setting.stop for each in samples}
    times = [
        name for name in reversed(MILESTONES) if any(_is_worth_drawing(x, name) for x in samples)
    ]
    runtime = FigureSpec(
        name="runtime",
        quantities=times,
        y_label=runtime_label(times, experiment),
        caption="Iterations",
        logarithmic=experiment.normalize is None,
    )
    chosen = [runtime]
    covering = [x for x in samples if x.setting.stop == "cover" and not x.starts_covered]
    excess = all(each.setting.optimal_imbalance for each in covering)
    # Where a problem has only one cover, the excess is 0 throughout and says nothing.
    if covering and known("excess_at_cover") and any(map(_has_excess, samples)):
        chosen.insert(0 if stops == {"cover"} and excess else 1, _EXCESS)
    if any(not each.field("finished").all() for each in samples):
        chosen.append(_SUCCESS)
    threshold = any(each.setting.quality is not None for each in samples)  # diversity is the aim
    finals = [_final("hypervolume", "hypervolume", "Final hypervolume")]
    cut = "budget" in stops or _SUCCESS in chosen  # a budget ends some runs
    if cut:
        finals.append(_final("best", "best", "Best value at the end"))
    if cut or not excess or not times:
        fixed = all(each.setting.mu and each.awaits("t_cover") for each in samples)
        beside = _COVERED if fixed else _SIZE
        distance = _final("distance", "mean_distance", "Final diversity; more is better", beside)
        aims = [_aim(name, beside) for name in experiment.aims]
        place = 0 if threshold else 2
        finals[place:place] = [*aims, distance]
    if "budget" in stops:
        if _one_size(samples):
            finals.append(_final("imbalance", "imbalance", "Final diversity; less is better"))
        finals.append(_SIZE)
    budgets = len({point.rules["max_iterations"] for point in experiment.points}) > 1
    ends = budgets or (threshold and stops == {"budget"}) or not any(map(known, times))
    return finals + chosen if cut and ends else chosen + finals


def _aim(quantity: str, beside: FigureSpec) -> FigureSpec:
    """Return the figure of an entropy, or of a measure of the user's."""
    caption = f"Final diversity; {'more' if quantity in QUANTITIES else 'less'} is better"
    return _final(slug(quantity), quantity, caption, beside)


def _is_worth_drawing(sample: Sample, name: str) -> bool:
    """Return whether a milestone is reported and, under a mere budget, met by some run."""
    met = sample.setting.stop != "budget" or not np.isnan(sample.values(name)).all()
    return name in sample.runtimes and met


def _has_excess(sample: Sample) -> bool:
    return bool(np.nan_to_num(sample.values("excess_at_cover")).any())


def _one_size(samples: Sequence[Sample]) -> bool:
    """Return whether each problem has one population size, so that total imbalances compare."""
    sizes = {
        (problem_instance(x.setting), size)
        for x in samples
        for size in np.unique(x.field("population_size")).tolist()
    }
    return len(sizes) == len({problem for problem, _ in sizes})
