"""A typical final population of each variant, as a picture of members by positions."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from harness.analysis.results import Results
from harness.analysis.variants import named_value, split
from harness.figures.labels import shared_sentence
from harness.figures.model import Figure, Panel
from harness.figures.scales import evenly_spaced
from harness.model.study import Experiment, Point
from harness.simulation.replicate import unpack_population

# More would be too fine to see, and would exhaust TeX's memory.
_MEMBERS = 100
_POSITIONS = 160
_ACROSS = 4


def population_figures(results: Results, experiment: Experiment) -> Iterator[Figure]:
    """Yield the saved populations of an experiment, with its variants side by side."""
    if not experiment.save_population:
        return
    layout, panels, notes, widths = split(experiment), [], list[str](), set[int]()
    for row in layout.grid:
        found = [(x, bits) for x in row if x and (bits := _typical(results, x)) is not None]
        if not found:
            continue
        positions, x_label = _positions([bits for _, bits in found], notes)
        widths.add(len(found))
        for point, bits in found:
            words = (named_value(point, name) for name in (*layout.column_keys, *layout.row_keys))
            size = int(results[point].records["population_size"][_typical_place(results, point)])
            if size > _MEMBERS:
                notes.append(f"Of larger populations, {_MEMBERS} evenly spaced members are drawn.")
            title = ", ".join(filter(None, words))
            if results[point].missed:
                title += " (missed)"
            y_label = (f"{size:,} members" if size > 1 else "1 member",)
            panels.append(
                Panel(
                    (title,), (x_label,), y_label, y_range=(0, len(bits)), bitmap=bits[:, positions]
                )
            )
    if panels:
        caption = (
            "Each picture is the final population of the run with the median diversity. A row is a "
            f"member, and black is a 1. {shared_sentence(experiment)}"
        )
        across = widths.pop() if len(widths) == 1 and 1 < max(widths) <= _ACROSS else None
        yield Figure(
            "populations", caption, panels, note=" ".join(dict.fromkeys(notes)), across=across
        )


def _typical_place(results: Results, point: Point) -> int:
    """Return the place in the sample of the run with the median mean distance."""
    distances = np.nan_to_num(results[point].values("mean_distance"))
    return int(np.argsort(distances, kind="stable")[(len(distances) - 1) // 2])


def _typical(results: Results, point: Point) -> NDArray[np.bool_] | None:
    """Return the members to draw of the typical run, or None if they are not stored."""
    sample = results[point]
    if not len(sample):
        return None
    number = int(sample.field("replicate")[_typical_place(results, point)])
    if (packed := results.store.array(sample.setting, "population", number)) is None:
        return None
    members = np.asarray(packed, np.uint8)[evenly_spaced(len(packed), _MEMBERS)]
    return unpack_population(members, sample.setting.n).astype(bool)


def _positions(
    populations: Sequence[NDArray[np.bool_]], notes: list[str]
) -> tuple[NDArray[np.intp], str]:
    """Return the positions to draw in one row of pictures, and the label of their axis."""
    n = populations[0].shape[1]
    if n <= _POSITIONS:
        return np.arange(n), "Position"
    everyone = np.concatenate(populations)
    varying = np.flatnonzero(everyone.any(axis=0) & ~everyone.all(axis=0))
    varying = varying if len(varying) else np.arange(n)
    notes.append(
        f"Of longer strings, up to {_POSITIONS} of the positions in which any members differ are "
        "drawn, the same ones for each variant."
    )
    return varying[evenly_spaced(len(varying), _POSITIONS)], f"Selected positions, of {n:,}"
