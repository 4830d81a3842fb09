"""Fills an experiment's results table with its means, and marks them by its tests."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from harness.analysis.results import Results
from harness.analysis.statistics.estimates import estimate
from harness.analysis.statistics.significance import Outcome
from harness.analysis.statistics.sizes import all_sizes_agree
from harness.analysis.tables.board import Block, Entry, Line, Scoreboard
from harness.analysis.tables.captions import shared_keys
from harness.analysis.tables.gaps import why_no_mean
from harness.analysis.tables.standings import standings
from harness.analysis.variants import split, value_text
from harness.analysis.wording import advice, span, title
from harness.model.quantity import Kind, Quantity
from harness.model.recorded import quantity_named
from harness.model.setting import Setting
from harness.model.study import Experiment, Point

# For two settings and a quantity: 1 if the first is the better, -1 if the second is, and else 0.
_Signs = dict[tuple[Setting, Setting, str], int]


def scoreboard(results: Results, experiment: Experiment, outcomes: Sequence[Outcome]) -> Scoreboard:
    """Return an experiment's table, given the outcomes of the tests within it."""
    layout, signs, blocks = split(experiment), _signs(outcomes), []
    firsts = [next(filter(None, points)) for points in layout.grid]
    keys = [tuple(value_text(x, name) or "-" for name in layout.row_keys) for x in firsts]
    alike = [all_sizes_agree(results[x] for x in points if x) for points in layout.grid]
    names = results.shown(experiment)
    if not all(alike) and not experiment.show:
        names = [x for name in names for x in (name, quantity_named(name).over_ceiling) if x]
    for quantity in map(quantity_named, names):
        needs_one_size = quantity.kind is Kind.DIVERSITY and quantity.stop is None
        lines = [
            Line(key, _entries(results, points, quantity, signs), agree or not needs_one_size)
            for key, points, agree in zip(keys, layout.grid, alike, strict=True)
        ]
        name, heading = quantity.name, title(quantity.name, experiment)
        if quantity.is_time:
            block = Block(name, heading, experiment.normalize, "", lines)
        else:
            block = Block(name, heading, None, advice(name, experiment), lines)
        if len(set(layout.instances)) > 1 and any(x.beats or x.undecided for x in block.entries):
            block = replace(block, standings=standings(results, block))
        gaps = (why_no_mean(results[x.point], name) for x in block.entries if x.value is None)
        blocks.append(replace(block, gaps=list(dict.fromkeys(gaps))))
    counts = [len(sample) for sample in results.samples(experiment)]
    shared = f"{shared_keys(experiment)}, runs = {span(str(min(counts)), str(max(counts)))}"
    return Scoreboard(experiment, shared, layout.row_keys, layout.variants, blocks)


def _signs(outcomes: Sequence[Outcome]) -> _Signs:
    signs: _Signs = {}
    for outcome in outcomes:
        contest = outcome.contest
        if contest.is_unfinished or contest.has_two_goals or not contest.direction:
            continue
        sign = 0 if outcome.winner is None else 1 if outcome.winner is contest.a else -1
        for a, b in itertools.product(*contest.points):
            signs[a.setting, b.setting, contest.quantity] = sign
            signs[b.setting, a.setting, contest.quantity] = -sign
    return signs


def _entries(
    results: Results, points: Sequence[Point | None], quantity: Quantity, tests: _Signs
) -> list[Entry | None]:
    present = {number: point for number, point in enumerate(points, 1) if point}
    values = {i: estimate(results[x], quantity.name, x.divisor) for i, x in present.items()}
    signs: dict[int, dict[int, int]] = {number: {} for number in present}
    for (i, point), (j, rival) in itertools.permutations(present.items(), 2):
        sign = tests.get((point.setting, rival.setting, quantity.name))
        if sign is not None and values[i] and values[j]:
            signs[i][j] = sign
    entries: list[Entry | None] = [None] * len(points)
    for number, point in present.items():
        value = values[number]
        beats, loses_to, undecided = (
            tuple(j for j, sign in signs[number].items() if sign == wanted) for wanted in (1, -1, 0)
        )
        at_stake = quantity.kind in (Kind.DIVERSITY, Kind.QUALITY)
        missed = at_stake and value is not None and results[point].missed > 0
        is_best = bool(beats) and not (loses_to or undecided)
        is_best = is_best and _beaten_by(number, signs) == present.keys() - {number}
        entries[number - 1] = Entry(point, value, missed, beats, loses_to, undecided, is_best)
    return entries


def _beaten_by(number: int, signs: dict[int, dict[int, int]]) -> set[int]:
    """Return the variants that one beats, directly or through others that it beats.

    Without `compare`, only variants that differ in one factor are tested against each other.
    """
    beaten, waiting = set[int](), [number]
    while waiting:
        new = {j for j, sign in signs[waiting.pop()].items() if sign > 0} - beaten
        beaten |= new
        waiting += new
    return beaten
