"""How large some differences are, and how sure: the words that end a finding."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from harness.analysis.digits import percentage, short, told_apart
from harness.analysis.statistics.moments import moments
from harness.analysis.statistics.significance import Outcome
from harness.analysis.wording import listed, span
from harness.model.recorded import quantity_named


class _Side(NamedTuple):
    mean: float
    finished: float = 1  # below 1, the mean is a lower bound


def evidence(
    rivals: Sequence[Sequence[Outcome]], spot: Callable[[Outcome], str], turned: bool = False
) -> str:
    """Return words such as ", by a factor of 2 to 3, with 10 against 30 at n = 8 (p < 0.01)".

    `rivals` has the outcomes of one or more pairs of variants, in the same settings. The means are
    those of the setting with the largest gap, which `spot` names given the first pair's outcome.
    The winners' come first, unless `turned`.
    """
    outcomes = [outcome for each in rivals for outcome in each]
    sides = [[_sides(outcome) for outcome in each] for each in rivals]
    pairs = [pair for each in sides for pair in each]
    is_time = quantity_named(outcomes[0].contest.quantity).is_time
    as_factor = is_time and all(better.mean for better, _ in pairs)
    gaps = [[_gap(*pair, as_factor) for pair in each] for each in sides]
    widest = int(np.nan_to_num(gaps, nan=0).max(axis=0).argmax())
    means = _means([each[widest] for each in sides], turned)
    p = max(outcome.p for outcome in outcomes)
    details = f", with {means}{spot(rivals[0][widest])} (p < {(math.floor(1000 * p) + 1) / 1000:g})"
    agree = all(
        0 < (outcome.contest.direction or -1) * (better.mean - worse.mean) < math.inf
        for outcome, (better, worse) in zip(outcomes, pairs, strict=True)
    )
    if not agree or any(better.finished < 1 for better, _ in pairs):
        return details  # the tests go by ranks, and these means would not show their margin
    low, high = float(np.min(gaps)), float(np.max(gaps))
    bounded = any(worse.finished < 1 for _, worse in pairs)
    if as_factor and bounded:
        return f", by a factor of at least {_factor(low, math.floor)}{details}"
    if as_factor:
        return f", by a factor of {span(_factor(low, round), _factor(high, round))}{details}"
    if len(rivals[0]) == 1:
        return details
    if bounded:
        return f", by at least {short(low)}{details}"
    return f", by a margin of {span(short(low), short(high))}{details}"


def _sides(outcome: Outcome) -> tuple[_Side, _Side]:
    """Return the winner's side of a test, and the loser's."""
    contest, sides = outcome.contest, []
    for arm, values in ((contest.a, contest.x), (contest.b, contest.y)):
        side = _Side(moments(values)[0])
        if sample := next((x for x in arm.samples.values() if x.awaits(contest.quantity)), None):
            times = sample.values(contest.quantity)
            bound = float(np.fmin(times, sample.values("iterations")).mean())
            side = _Side(bound, float(np.isfinite(times).mean()))
        sides.append(side)
    return (sides[0], sides[1]) if outcome.winner is contest.a else (sides[1], sides[0])


def _gap(better: _Side, worse: _Side, as_factor: bool) -> float:
    return worse.mean / better.mean if as_factor else abs(better.mean - worse.mean)


def _means(pairs: Sequence[tuple[_Side, _Side]], turned: bool) -> str:
    """Return the means of one setting, such as "10 against 20 and 30"."""
    winners, losers = (x[:1] if len(set(x)) == 1 else x for x in zip(*pairs, strict=True))
    ours, theirs = (losers, winners) if turned else (winners, losers)
    sides = [*ours, *theirs]
    if any(each.finished < 1 for each in winners) and len({x.finished for x in sides}) > 1:
        texts, unit = [percentage(each.finished) for each in sides], " of the runs finished"
    else:
        numbers = zip(told_apart([each.mean for each in sides]), sides, strict=True)
        texts, unit = [f"at least {x}" if side.finished < 1 else x for x, side in numbers], ""
    return f"{listed(texts[: len(ours)])} against {listed(texts[len(ours) :])}{unit}"


def _factor(value: float, rounding: Callable[[float], int]) -> str:
    """Format a factor with more decimals the closer it is to 1."""
    decimals = 0 if value >= 10 else 1 if value >= 2 else 2 if value >= 1.01 else 4
    return f"{rounding(value * 10**decimals) / 10**decimals:,.{decimals}f}"
