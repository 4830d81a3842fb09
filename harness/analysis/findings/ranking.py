"""The sentences that place every variant: in one row, and across many instances."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from harness.analysis.digits import percentage, told_apart
from harness.analysis.findings.places import Place, place_of, spot
from harness.analysis.results import Results
from harness.analysis.statistics.across import (
    MANY_INSTANCES,
    friedman_test,
    level_across,
    signed_rank_test,
)
from harness.analysis.tables.board import Block, Entry, Line, Scoreboard
from harness.analysis.tables.standings import Merit, ranked_lines, ranks_of
from harness.analysis.wording import listed, noun, qualified


def order(results: Results, board: Scoreboard, block: Block) -> str | None:
    """Return the order of three or more variants, in the row where the tests decide the most."""
    rows = list(ranked_lines(results, block))
    if len(block.places) < 3 or not rows:
        return None
    line, merits = max(reversed(rows), key=lambda x: sum(len(y.beats) for y in x[0].entries if y))
    ranked = [block.places[i] for i in np.argsort(ranks_of(merits), kind="stable")]
    entries = [entry for place in ranked if (entry := line.entries[place])]
    if not any(entry.beats for entry in entries):
        return None
    names = [qualified(board.variants[place]) for place in ranked]
    told = [f"{name} ({mean})" for name, mean in zip(names, _means(entries, block), strict=True)]
    at = spot(_row_place(board, line), [_row_place(board, each) for each in block.lines])
    text = f"By the {noun(block.quantity, board.experiment)}{at}, the order is {listed(told)}."
    if len(rows) > 1:
        same = all(np.array_equal(ranks_of(other), ranks_of(merits)) for _, other in rows)
        text += f" In other rows of the table, it {'is the same' if same else 'may differ'}."
    open_steps = [
        f"{names[i]} from {names[j]}"
        for i, j in itertools.pairwise(range(len(ranked)))
        if ranked[j] + 1 not in entries[i].beats
    ]
    if len(open_steps) > 1:
        return f"{text} The table marks which of these the tests tell apart."
    return f"{text} No test tells {open_steps[0]}." if open_steps else text


def _row_place(board: Scoreboard, line: Line) -> Place:
    return {name: x for name, x in place_of(line.point).items() if name in board.row_keys}


def _means(entries: Sequence[Entry], block: Block) -> list[str]:
    """Return each entry's plain mean in words."""
    scales = [(entry.point.divisor or 1) if block.divisor else 1 for entry in entries]
    means = [x.value.mean * scale for x, scale in zip(entries, scales, strict=True) if x.value]
    numbers, texts = iter(told_apart(means)), []
    for entry in entries:
        text = next(numbers) if entry.value else "no value"
        if entry.value and entry.value.is_lower_bound:
            text = f"{percentage(entry.value.finished)} finished"
        texts.append(f"{text}, but missed its task" if entry.missed else text)
    return texts


def across_instances(
    results: Results, board: Scoreboard, differences_found: bool
) -> tuple[str, bool] | None:
    """Return a sentence on the headline across many instances, and whether it claims anything.

    The rows of one instance count as one, by their average.
    """
    block, groups = board.blocks[0], defaultdict(list)
    for line, merits in ranked_lines(results, block):
        groups[line.point.rules["problem"], line.point.rules["instance"]].append(merits)
    names = [qualified(board.variants[place]) for place in block.places]
    if len(groups) < MANY_INSTANCES or len(names) < 2:
        return None
    if len(names) == 2:
        leads = np.array([_lead(rows) for rows in groups.values()])
        test, counts = signed_rank_test(leads), [(leads > 0).sum(), (leads < 0).sum()]
        ahead = sorted(zip(counts, names, strict=True), key=lambda pair: -pair[0])
        standing = "{1} is ahead on {0}, and {3} on {2}.".format(*ahead[0], *ahead[1])
    else:
        ranks = np.array([np.mean(list(map(ranks_of, rows)), axis=0) for rows in groups.values()])
        test, means = friedman_test(ranks), ranks.mean(axis=0)
        told = [f"{means[i]:.2f} for {names[i]}" for i in np.argsort(means, kind="stable")]
        standing = f"The mean ranks are {listed(told)}."
    level, name = level_across(differences_found), noun(block.quantity, board.experiment)
    verdict = "a difference" if test.p < level else "no difference"
    detail = f"p = {test.p:.2g}" + ("" if test.p < level else f", which is not below {level:g}")
    text = f"Across the {len(groups)} instances, {test.method} detects {verdict} in the {name}"
    return f"{text} ({detail}). {standing}", test.p < level


def _lead(rows: Sequence[Sequence[Merit]]) -> float:
    """Return by how much the first of two variants is ahead. Finishing more runs outweighs all."""
    if finished := sum(one.finished - other.finished for one, other in rows):
        return math.copysign(math.inf, finished)
    gaps = [one.gain - other.gain for one, other in rows if one.gain != other.gain]
    return float(np.nan_to_num(sum(gaps) / len(rows)))
