"""The sentences on what was cut short or could not be tested."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from harness.analysis.digits import percentage
from harness.analysis.findings.cautions import missed_cautions, reference_cautions
from harness.analysis.findings.places import place_of, where
from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.significance import Outcome
from harness.analysis.tables.board import Line, Scoreboard
from harness.base.errors import counted
from harness.model.setting import Setting
from harness.model.study import Experiment

SIZES_NOT_COMPARED = "Diversity is not compared between variants whose populations differ in size."
_MANY_RUNS = 30  # so many are enough for any number of tests
_MOST_RATES = 4


def limits(results: Results, board: Scoreboard, outcomes: Sequence[Outcome]) -> Iterator[str]:
    samples = results.samples(board.experiment)
    yield from _cut_short(results, board.experiment)
    yield from missed_cautions(samples)
    yield from reference_cautions(samples)
    if board.sizes_differ:
        yield SIZES_NOT_COMPARED
    if board.experiment.compare and any(map(_shares_runs, board.blocks[0].lines)):
        yield (
            "Some variants are the same runs, ended at different points. So their times are not "
            "tested, and the other tests may miss a difference."
        )
    shown = [block.quantity for block in board.blocks]
    if any(x.contest.has_two_goals and x.contest.quantity in shown for x in outcomes):
        yield "The optimal diversity depends on the measure here, so its times cannot be ranked."
    if lost := sum(map(_runs_without_best, samples)):
        yield (
            f"{lost:,} of {counted(sum(map(len, samples)), 'run')} ended with no member that the "
            "constrained form calls feasible, so their settings have no best value to test."
        )
    runs = max(map(len, samples))
    if outcomes and _too_few(runs, outcomes):
        yield (
            f"With at most {counted(runs, 'run')}, no corrected test can detect a difference. "
            "Raise `runs`."
        )


def _cut_short(results: Results, experiment: Experiment) -> Iterator[str]:
    names = results.shown(experiment)
    runs = {x.setting: x.succeeded(names) for x in results.samples(experiment) if len(x)}
    if stopped := sum(int(np.count_nonzero(~each)) for each in runs.values()):
        rates = _rates(experiment, {setting: float(x.mean()) for setting, x in runs.items()})
        yield (
            f"The budget stopped {stopped:,} of {counted(sum(map(len, runs.values())), 'run')} "
            f"short of their goal, so some times are lower bounds. The success rate is {rates}."
        )


def _rates(experiment: Experiment, rates: Mapping[Setting, float]) -> str:
    """Return the lowest success rates with their settings, such as "40% at n = 8"."""
    groups = defaultdict(list)
    for point in sorted(
        (x for x in experiment.points if x.setting in rates), key=lambda x: rates[x.setting]
    ):
        groups[percentage(rates[point.setting])].append(place_of(point))
    everywhere = [place for group in groups.values() for place in group]
    told = [
        f"{rate} {where(group, everywhere)}".strip()
        for rate, group in groups.items()
        if rate != "100%"
    ]
    rest = ""
    if len(told) > _MOST_RATES:
        rest = "; and higher elsewhere, as means.csv has it"
    elif len(told) < len(groups):
        rest = "; and 100% elsewhere"
    return "; ".join(told[:_MOST_RATES]) + rest


def _shares_runs(line: Line) -> bool:
    settings = {entry.point.setting for entry in line.entries if entry}
    return len({setting.sharing_key for setting in settings}) < len(settings)


def _runs_without_best(sample: Sample) -> int:
    """Return how many runs lack a best value although they have met every constraint.

    That happens where the Pareto form of a problem turns its constraint into an objective.
    """
    if not sample.setting.components.problem.has_best or len(sample.setting.signs) == 1:
        return 0
    return int(np.count_nonzero(np.isnan(sample.values("best")) & ~sample.infeasible))


def _too_few(runs: int, outcomes: Sequence[Outcome]) -> bool:
    """Return whether even two samples that do not overlap would fail Holm's correction."""
    if runs > _MANY_RUNS or any(outcome.winner for outcome in outcomes):
        return False
    varied = [each for each in outcomes if not each.contest.is_constant] or outcomes[:1]
    tests = len({each.contest.identity for each in varied})
    return 2 * tests / math.comb(2 * runs, runs) >= varied[0].level
