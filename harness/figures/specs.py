"""Which figures of means suit an experiment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.sizes import problem_instance
from harness.analysis.subjects import varies
from harness.analysis.wording import advice, aims_at_cover, goal, listed, noun, title
from harness.figures.labels import runtime_label
from harness.figures.text import Label
from harness.model.names import slug
from harness.model.recorded import MILESTONES
from harness.model.study import Experiment

_FILE_NAMES = {"mean_distance": "distance", "population_size": "size"}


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


_SUCCESS = FigureSpec(
    name="success",
    quantities=["finished"],
    y_label=("Success rate",),
    caption="This is the share of runs that finished within the budget.",
    final=True,
)


def figure_specs(results: Results, experiment: Experiment) -> Iterator[FigureSpec]:
    """Yield the figures of means that say something, the best for the `stop` first."""
    samples, names = results.samples(experiment), results.subjects(experiment)
    times = [name for name in names if name in MILESTONES]
    for name in names:
        if name == "excess_at_cover":
            yield FigureSpec(
                name="excess",
                quantities=[name],
                y_label=(title(name, experiment),),
                caption=f"This is the mean {noun(name, experiment)}; less is better.",
                logarithmic=True,
            )
        elif name in times[:1]:
            goals = listed([goal(each, experiment) for each in times])
            yield FigureSpec(
                name="runtime",
                quantities=times,
                y_label=runtime_label(times, experiment),
                caption=f"This is the mean time {goals}.",
                logarithmic=experiment.normalize is None,
            )
        elif name not in times and (name == names[0] or varies(samples, name)):
            diversity = name in ("mean_distance", *experiment.aims)
            yield _final(experiment, name, _context(experiment, samples) if diversity else None)
    if any(not each.field("finished").all() for each in samples):
        yield _SUCCESS
    if any(each.setting.stop == "budget" for each in samples):
        if _one_size(samples) and "mean_distance" in names and varies(samples, "imbalance"):
            yield _final(experiment, "imbalance")
        if _size_is_a_result(samples) and "population_size" not in names:
            yield _final(experiment, "population_size")


def _final(experiment: Experiment, quantity: str, beside: FigureSpec | None = None) -> FigureSpec:
    """Return the figure of a quantity that describes the final population."""
    name = noun(quantity, experiment)
    return FigureSpec(
        name=_FILE_NAMES.get(quantity) or slug(quantity),
        quantities=[quantity],
        y_label=(title(quantity, experiment),),
        caption=f"This is the {name} at the end of a run{advice(quantity, experiment)}.",
        from_zero=quantity == "population_size",
        final=True,
        beside=beside,
    )


def _context(experiment: Experiment, samples: Sequence[Sample]) -> FigureSpec | None:
    """Return what a reader must see beside a diversity, if anything."""
    if _size_is_a_result(samples):
        return _final(experiment, "population_size")
    waiting = all(each.awaits("t_cover") for each in samples)
    if not waiting or all(each.complete("t_cover") is not None for each in samples if len(each)):
        return None
    reached = "covered the front" if aims_at_cover(experiment) else "met the goal"
    label = (f"Share of runs that {reached}",)
    return FigureSpec(name="covered", quantities=["covered"], y_label=label, final=True)


def _size_is_a_result(samples: Sequence[Sample]) -> bool:
    """Return whether some population's size is neither `mu` nor that of the whole front."""
    sizes = [(x.setting.mu or x.setting.front_size, x.field("population_size")) for x in samples]
    foreseen = all((found == known).all() for known, found in sizes)
    return not foreseen and varies(samples, "population_size")


def _one_size(samples: Sequence[Sample]) -> bool:
    """Return whether each problem has one population size, so that total imbalances compare."""
    sizes = {
        (problem_instance(x.setting), size)
        for x in samples
        for size in np.unique(x.field("population_size")).tolist()
    }
    return len(sizes) == len({problem for problem, _ in sizes})
