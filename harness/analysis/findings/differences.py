"""The sentences on what the tests between variants found, and on what they left open."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from harness.analysis.findings.contrasts import Contrast
from harness.analysis.findings.evidence import evidence
from harness.analysis.findings.places import spot
from harness.analysis.statistics.significance import Outcome
from harness.analysis.wording import goal, listed, noun
from harness.model.quantity import Better
from harness.model.recorded import quantity_named
from harness.model.study import Experiment

_MOST_NAMED = 4  # pairs or groups in one sentence
_MOST_LISTED = 12  # variants
_UNDECIDED = "No difference was detected between {} in {}; more runs might show one."
_UNFINISHED = "Too few runs finished to decide between {} in {}."
_ALIKE = "No run differs between {} in {}."
_ALIKE_WHERE_TESTED = "In the settings that could be tested, no run differs between {} in {}."


def differences(
    found: Sequence[Contrast], experiment: Experiment
) -> Iterator[tuple[Contrast, str]]:
    """Yield a sentence for each set of contrasts that came out alike, after the first of them."""
    waiting = [each for each in found if each.wins]
    while waiting:
        head = waiting[0]
        alike = [each for each in waiting if _result(each) == _result(head)]
        group = max(
            [x for x in alike if x.second == head.second and x.decided(1) == head.decided(1)],
            [x for x in alike if x.first == head.first and x.decided(0) == head.decided(0)],
            key=len,
        )
        waiting = [each for each in waiting if each not in group]
        yield head, _difference(group, experiment)


def _result(contrast: Contrast) -> tuple[object, ...]:
    """Return all that a sentence says of a contrast, but for its names and means."""
    return contrast.factor, contrast.quantity, contrast.settings, contrast.phrases


def _difference(group: Sequence[Contrast], experiment: Experiment) -> str:
    head, quantity = group[0], quantity_named(group[0].quantity)
    winners = list(dict.fromkeys(each.first for each in group))
    losers = listed(list(dict.fromkeys(each.second for each in group)))
    if quantity.goals:
        verb, reverse = "are" if len(winners) > 1 else "is", "slower"
        claim = f"{verb} faster than {losers} {goal(head.quantity, experiment)}"
    else:
        word, reverse = (
            ("higher", "lower") if quantity.better is Better.MORE else ("lower", "higher")
        )
        if quantity.better is Better.AS_OBJECTIVE:
            word, reverse = "better", "worse"
        verb = "give" if len(winners) > 1 else "gives"
        claim = f"{verb} a {word} {noun(head.quantity, experiment)} than {losers}"
    text = f"{listed(winners)} {claim}{_where_won(head)}"
    text += evidence([each.wins for each in group], partial(_spot, head))
    if head.losses:
        text += f", but {reverse} {head.phrases[1]}"
        text += evidence([each.losses for each in group], partial(_spot, head), turned=True)
    if head.unfinished:
        text += f"; too few runs finished {head.phrases[2]}"
    return f"{text}."


def _where_won(contrast: Contrast) -> str:
    """Return words such as " in all 3 settings", or " for k = 4"."""
    count, settings = len(contrast.wins), contrast.settings
    tested = " tested" if contrast.is_partial else ""
    if settings == 1:
        return f" in the one{tested} setting" if tested else ""
    if count == settings:
        return f" in {'both' if count == 2 else f'all {count}'}{tested} settings"
    among = f" ({count} of {settings} tested settings)" if tested else ""
    return f" {contrast.phrases[0]}{among}"


def _spot(contrast: Contrast, outcome: Outcome) -> str:
    """Return the words for an outcome's setting, unless the sentence has no other."""
    alone = len(contrast.wins if outcome in contrast.wins else contrast.losses) == 1
    return "" if alone else spot(contrast.places[outcome][0], contrast.everywhere)


def undecided(found: Sequence[Contrast], experiment: Experiment) -> Iterator[str]:
    """Yield a sentence for the variants that no test tells apart in some quantities."""
    names: dict[tuple[str, str, frozenset[str]], list[str]] = defaultdict(list)
    order = list(dict.fromkeys(name for each in found for name in (each.first, each.second)))
    quantities = list(dict.fromkeys(each.quantity for each in found))
    left_open = [each for each in found if not each.wins]
    for each in sorted(left_open, key=lambda x: (quantities.index(x.quantity), not x.undecided)):
        key = _form(each), each.factor, frozenset((each.first, each.second))
        names[key].append(f"the {noun(each.quantity, experiment)}")
    pairs: dict[tuple[str, str, tuple[str, ...]], list[frozenset[str]]] = defaultdict(list)
    for (form, factor, pair), nouns in names.items():
        pairs[form, factor, tuple(dict.fromkeys(nouns))].append(pair)
    for (form, _, subjects), sides in pairs.items():
        yield form.format(_between(sides, order), listed(subjects, "or"))


def _between(pairs: Sequence[frozenset[str]], order: list[str]) -> str:
    """Name some pairs of variants, by their groups if each two of a group are among them."""
    everyone = [name for name in order if any(name in pair for pair in pairs)]
    circles = (frozenset[str]().union(*(x for x in pairs if name in x)) for name in everyone)
    groups = list(dict.fromkeys(circles))
    if sum(math.comb(len(group), 2) for group in groups) != len(pairs):
        groups = list(pairs)
    if len(groups) > _MOST_NAMED:
        return (
            f"several pairs of {listed(everyone) if len(everyone) <= _MOST_LISTED else 'variants'}"
        )
    return ", or between ".join(listed(sorted(group, key=order.index)) for group in groups)


def _form(contrast: Contrast) -> str:
    """Return the sentence for two variants of which neither has won anywhere."""
    if contrast.undecided:
        return _UNDECIDED
    if contrast.unfinished:
        return _UNFINISHED
    return _ALIKE_WHERE_TESTED if contrast.is_partial else _ALIKE
