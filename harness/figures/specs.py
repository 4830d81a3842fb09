"""Which figures of means suit an experiment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.estimates import estimate
from harness.analysis.statistics.sizes import problem_instance
from harness.analysis.wording import advice, aims_at_cover, goal, listed, noun, title
from harness.figures.labels import runtime_label
from harness.figures.text import Label
from harness.model.names import slug
from harness.model.quantity import Kind, Quantity
from harness.model.recorded import QUANTITIES, quantity_named
from harness.model.study import Experiment


@dataclass(frozen=True, kw_only=True)
class FigureSpec:
    """What a figure of means plots, and how its y axis is scaled."""

    name: str
    quantities: Sequence[str]
    y_label: Label
    caption: str = ""
    logarithmic: bool = False  # where the values span enough for it
    from_zero: bool = True  # if not, only panels of the same row of the table share a y axis
    final: bool = False  # it shows how the runs ended
    beside: "FigureSpec | None" = None  # what a reader needs to judge it


def figure_specs(results: Results, experiment: Experiment) -> Iterator[FigureSpec]:
    """Yield the figures of means, the headline's first."""
    samples = results.samples(experiment)
    quantities = list(map(quantity_named, results.shown(experiment)))
    if not experiment.show:
        quantities += [each for each in _further(experiment, samples) if each not in quantities]
    # Unless `show` asks for each, the milestones share a figure.
    times = [each.name for each in quantities if each.goals][: 1 if experiment.show else None]
    for each in quantities:
        if each.name in times[:1]:
            yield _runtime(experiment, "runtime", times)
        elif each.name in times:
            continue
        elif each.is_time:
            yield _runtime(experiment, each.name, [each.name])
        elif each is quantities[0] or experiment.show or _says_something(samples, each):
            beside = _context(experiment, samples, each) if each.kind is Kind.DIVERSITY else None
            yield _other(experiment, each, beside)


def _further(experiment: Experiment, samples: Sequence[Sample]) -> Iterator[Quantity]:
    """Yield what is worth a figure beyond an experiment's subject. Each must have a value."""
    stops = {each.setting.stop for each in samples}
    cut = any(not each.field("finished").all() for each in samples)
    ends_matter = cut or "budget" in stops or (bool(experiment.aims) and stops != {"optimal"})
    wanted = dict.fromkeys([*experiment.aims, "mean_distance"], ends_matter) | {
        "t_optimal": "budget" in stops,
        "best": cut,
        "finished": cut,
        "imbalance": "budget" in stops and _one_size(samples) and _varies(samples, "mean_distance"),
        "population_size": "budget" in stops and _size_is_a_result(samples),
    }
    for name in (name for name, is_wanted in wanted.items() if is_wanted):
        if quantity_named(name).is_share or any(each.tells_of(name) for each in samples):
            yield quantity_named(name)


def _says_something(samples: Sequence[Sample], quantity: Quantity) -> bool:
    has_mean = any(estimate(each, quantity.name) for each in samples)
    return has_mean and (
        quantity.is_share or bool(quantity.stop) or _varies(samples, quantity.name)
    )


def _varies(samples: Sequence[Sample], name: str) -> bool:
    """Return whether a quantity is not the same in every run."""
    return len(np.unique(np.concatenate([each.values(name) for each in samples]))) > 1


def _runtime(experiment: Experiment, name: str, times: Sequence[str]) -> FigureSpec:
    subject = noun(times[0], experiment)
    if len(times) > 1:
        subject = f"time {listed([goal(each, experiment) for each in times])}"
    return FigureSpec(
        name=name,
        quantities=times,
        y_label=runtime_label(times, experiment),
        caption=f"This is the mean {subject}.",
        logarithmic=experiment.normalize is None,
    )


def _other(
    experiment: Experiment, quantity: Quantity, beside: FigureSpec | None = None
) -> FigureSpec:
    """Return the figure of a quantity that is no runtime."""
    name, final = quantity.name, quantity.stop is None
    when = " at the end of a run" if final and not quantity.is_share else ""
    return FigureSpec(
        name=quantity.figure or slug(name),
        quantities=[name],
        y_label=(title(name, experiment),),
        caption=f"This is the {noun(name, experiment)}{when}{advice(name, experiment)}.",
        logarithmic=not final,
        from_zero=not final or quantity.kind is Kind.OTHER,
        final=final,
        beside=beside,
    )


def _context(
    experiment: Experiment, samples: Sequence[Sample], diversity: Quantity
) -> FigureSpec | None:
    """Return what a reader must see beside a diversity, if anything."""
    if diversity.sums_members:
        return None
    if diversity.stop is None and _size_is_a_result(samples):
        return _other(experiment, QUANTITIES["population_size"])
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
    return not foreseen and _varies(samples, "population_size")


def _one_size(samples: Sequence[Sample]) -> bool:
    """Return whether each problem has one population size, so that total imbalances compare."""
    sizes = {
        (problem_instance(x.setting), size)
        for x in samples
        for size in np.unique(x.field("population_size")).tolist()
    }
    return len(sizes) == len({problem for problem, _ in sizes})
