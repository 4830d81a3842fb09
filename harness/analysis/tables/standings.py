"""How the variants of a results table rank, in each row and over all of them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harness.analysis.results import Results
from harness.analysis.tables.board import Block, Entry, Line, Standing
from harness.model.quantity import Kind, Values
from harness.model.recorded import quantity_named


class Merit(NamedTuple):
    """What an entry ranks by. More is better, and the earlier field decides."""

    finished: float  # the share of runs, or -1 for an entry without a valid mean
    gain: float  # the mean before any division, with the sign that makes more better


def merit(entry: Entry, name: str) -> Merit:
    quantity, value = quantity_named(name), entry.value
    if value is None or (entry.missed and quantity.kind is Kind.DIVERSITY):
        return Merit(-1, -math.inf)
    mean = value.mean * ((entry.point.divisor or 1) if quantity.is_time else 1)
    # Runs that all ended with the budget show nothing but that budget.
    gain = quantity.direction(entry.point.setting) * mean if value.finished else -math.inf
    return Merit(value.finished, gain)


def ranked_lines(results: Results, block: Block) -> Iterator[tuple[Line, list[Merit]]]:
    """Yield each distinct row that can rank all the block's variants, with their merits."""
    quantity, places = quantity_named(block.quantity), block.places
    for line in block.distinct_lines:
        entries = [entry for place in places if (entry := line.entries[place])]
        recorded = all(
            len(results[x.point]) and not quantity.lacking(x.point.setting) for x in entries
        )
        directions = {quantity.direction(entry.point.setting) for entry in entries}
        whole = len(entries) == len(places) and recorded and line.is_comparable
        if whole and directions in ({1}, {-1}):
            yield line, [merit(entry, block.quantity) for entry in entries]


def ranks_of(merits: list[Merit]) -> Values:
    """Return the ranks, with 1 for the best. Equals share the mean of theirs."""
    return np.array(
        [(sum(x > y for x in merits) + sum(x >= y for x in merits) + 1) / 2 for y in merits]
    )


def standings(results: Results, block: Block) -> list[Standing]:
    """Return each variant's mean rank and its record in the tests. A setting counts once."""
    ranks = [ranks_of(merits) for _, merits in ranked_lines(results, block)]
    means = dict(zip(block.places, np.mean(ranks, axis=0).tolist(), strict=True)) if ranks else {}
    found = []
    for place, column in enumerate(zip(*(x.entries for x in block.distinct_lines), strict=True)):
        counts = [(len(x.beats), len(x.undecided), len(x.loses_to)) for x in column if x]
        wins, ties, losses = map(sum, zip(*counts, strict=True))
        found.append(Standing(means.get(place), wins, ties, losses))
    return found
