"""What a reader must know before trusting a study's numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.user.final_values import no_value_warning
from harness.user.function import UserFunction


def cautions(results: Results) -> list[str]:
    """Return the warnings about a study's results, each naming its experiment if need be."""
    experiments, found = results.study.experiments, []
    for experiment in experiments:
        prefix = f"{experiment.name}: " if len(experiments) > 1 else ""
        samples = results.samples(experiment)
        found += [
            prefix + text for text in (*reference_cautions(samples), *missed_cautions(samples))
        ]
    return found


def reference_cautions(samples: Sequence[Sample]) -> Iterator[str]:
    """Yield a warning if the samples' common `reference` leaves runs without a hypervolume."""
    if not (blocked := [sample for sample in samples if sample.blocked]):
        return
    setting, advice = blocked[0].setting, []
    blocked = [sample for sample in blocked if sample.setting.reference == setting.reference]
    assert setting.reference
    for i in sorted(set[int]().union(*(sample.blocked for sample in blocked))):
        sense, side = ("maximised", "below") if setting.signs[i] > 0 else ("minimised", "above")
        advice.append(
            f"Objective {i + 1} is {sense}, so its entry, {setting.reference[i]:g}, must lie "
            f"{side} its values."
        )
    runs = sum(int(((x.values("hypervolume") == 0) & ~x.infeasible).sum()) for x in blocked)
    steers = any(sample.setting.components.steering_reference() for sample in blocked)
    yield " ".join(
        [
            f"The hypervolume is 0 in {_share(runs, samples)}, as no member is beyond `reference`.",
            *advice[:3],
            *(["Until then, SMS-EMOA selects blindly."] if steers else []),
        ]
    )


def missed_cautions(samples: Sequence[Sample]) -> Iterator[str]:
    """Yield a warning if some runs missed their constraint or `quality`."""
    hopeless = sum(np.count_nonzero(x.infeasible) for x in samples)
    mixed = sum(np.count_nonzero(x.missed_constraint) for x in samples) - hopeless
    counts = {
        "found nothing feasible": hopeless,
        "ended with some infeasible members": mixed,
        "fell short of `quality`": sum(np.count_nonzero(x.below_quality) for x in samples),
    }
    if parts := [f"{_share(int(runs), samples)} {what}" for what, runs in counts.items() if runs]:
        yield (
            f"{', and '.join(parts)}. Diversity is easy for such runs, so their settings are "
            "marked, and left out of its tests."
        )


def empty_measure_cautions(results: Results) -> Iterator[str]:
    """Yield one warning for each of the user's measures that gave no value for some run.

    It reads the final populations, so the store must still be open.
    """
    warned = set()
    for point in results.study.points:
        ones = partial(results.store.array, point.setting, "ones")
        unwarned = {name: x for name, x in point.measures.items() if name not in warned}
        for name, warning in why_measures_are_empty(results[point], unwarned, ones).items():
            warned.add(name)
            yield warning


def why_measures_are_empty(
    sample: Sample,
    measures: Mapping[str, UserFunction],
    ones: Callable[[int], NDArray[Any] | None],
) -> dict[str, str]:
    """Return a warning for each of the measures that gave no value for some run of a sample.

    `ones` gives a replicate's ones at each position. A run that was stored without them has no
    value either, but that is no fault of the measure.
    """
    warnings = {}
    for name, measure in measures.items():
        empty = sample.records[np.isnan(sample.field(name))]
        for number, size in empty[["replicate", "population_size"]].tolist():
            if (counts := ones(number)) is not None:
                warnings[name] = no_value_warning(measure, counts, size)
                break
    return warnings


def _share(runs: int, samples: Sequence[Sample]) -> str:
    return f"{runs:,} of {sum(map(len, samples)):,} runs"
