"""A few plain sentences on what an experiment found. None claims more than the corrected tests."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from harness.analysis.findings.cautions import missed_cautions, reference_cautions
from harness.analysis.findings.contrasts import Contrast, certainty, contrasts, margin
from harness.analysis.results import Results
from harness.analysis.sample import Sample
from harness.analysis.statistics.estimates import short
from harness.analysis.statistics.pairs import FACTORS
from harness.analysis.statistics.significance import LEVEL, Outcome
from harness.analysis.tables.scoreboard import QUALITY, Block, Scoreboard
from harness.analysis.wording import direction, goal, listed, noun, span
from harness.base.errors import counted
from harness.model.recorded import MILESTONES
from harness.model.study import Experiment
from harness.model.table import Row

SIZES_NOT_COMPARED = "Diversity is not compared between variants whose populations differ in size."
_ALL_PAIRS = 3  # variants. With more, only the leaders' comparisons are told
_MOST_NAMED = 4  # pairs in one sentence
_MANY_RUNS = 30  # so many are enough for any number of tests
_UNDECIDED = "No difference was detected between {} in {}; more runs might show one."
_UNFINISHED = "Too few runs finished to decide between {} in {}."
_ALIKE = "No run differs between {} in {}."
_ALIKE_WHERE_TESTED = "In the settings that could be tested, no run differs between {} in {}."


@dataclass(frozen=True)
class Findings:
    """The sentences for one experiment, each kind with the most important first."""

    differences: Sequence[str] = ()
    undecided: Sequence[str] = ()
    answers: Sequence[str] = ()  # both kinds, and those on growth and ranges, in order of reading
    limits: Sequence[str] = ()  # what was cut short, infeasible or not tested


def findings(
    results: Results, board: Scoreboard, outcomes: Sequence[Outcome], scaling: Sequence[Row]
) -> Findings:
    """Return the findings of an experiment, given its table, its tests and its rows of scaling."""
    experiment, quantities = board.experiment, [block.quantity for block in board.blocks]
    if not any(map(len, results.samples(experiment))):
        return Findings(limits=["No run is stored yet."])
    found = _ordered(contrasts(outcomes), quantities)
    with_gaps = {block.quantity for block in board.blocks if block.gaps}
    for contrast in found:  # a setting without a value may differ, though no test says so
        contrast.is_partial |= contrast.quantity in with_gaps and not contrast.wins
    told, growth = _told(found, experiment), [*_growth(board, scaling)]
    main = next(x for x in board.blocks if x.quantity != "relative_distance")
    if growth and main.quantity in MILESTONES:
        description = growth
    else:
        description = [*_range(board, main), *growth]
    # The first sentence is about the main quantity, whether or not the tests tell anything of it.
    if any(each.quantity == main.quantity and each.wins for each in found):
        answers = [*told.answers, *growth]
    elif any(each.quantity == main.quantity for each in found):
        first = told.undecided[0]
        answers = [first, *(x for x in told.answers if x != first), *description]
    else:
        answers = [*description, *told.answers]
    limits = [*_cut_short(results, board), *_untested(results, board, outcomes)]
    return replace(told, answers=answers, limits=limits)


def findings_across(boards: Sequence[Scoreboard], outcomes: Sequence[Outcome]) -> Findings:
    """Return the findings of the tests between settings of different experiments."""
    if not outcomes:
        return Findings()
    quantities = [*dict.fromkeys(block.quantity for board in boards for block in board.blocks)]
    found, experiment = _ordered(contrasts(outcomes), quantities), outcomes[0].test.a.experiment
    return _told(found, experiment)


def _told(found: Sequence[Contrast], experiment: Experiment) -> Findings:
    """Put the clearest difference of each factor in time, quality and diversity first."""
    leading: dict[tuple[str, str], str] = {}
    lesser = []
    for group in _alike_differences(found):
        sentence = _difference(group, experiment)
        kind = _kind(group[0].quantity)
        if leading.setdefault((group[0].factor, kind), sentence) != sentence:
            lesser.append(sentence)
    first, undecided = list(leading.values()), list(_undecided(found, experiment))
    return Findings([*first, *lesser], undecided, [*first, *lesser, *undecided])


def _kind(quantity: str) -> str:
    """Return what a quantity tells of. All times are of one kind, and so are all diversities."""
    if quantity in MILESTONES:
        return "time"
    return quantity if quantity in QUALITY else "diversity"


def _ordered(found: Sequence[Contrast], quantities: Sequence[str]) -> list[Contrast]:
    """Keep the contrasts that are worth a sentence, by quantity, and the clearest first."""
    groups: dict[tuple[str, str], list[Contrast]] = defaultdict(list)
    for each in found:
        if each.quantity in quantities:
            groups[each.factor, each.quantity].append(each)
    kept = []
    for group in groups.values():
        lead = Counter[str]()
        for each in group:
            net = len(each.wins) - len(each.losses)
            lead.update({each.first: net, each.second: -net})
        if len(lead) > _ALL_PAIRS and any(each.wins for each in group):
            most = max(lead.values())
            leaders = {name for name in lead if lead[name] == most}
            group = [each for each in group if leaders & {each.first, each.second}]
        kept += group
    return sorted(
        kept,
        key=lambda x: (
            quantities.index(x.quantity),
            -len(x.wins) / x.settings,
            list(FACTORS).index(x.factor),
        ),
    )


def _alike_differences(found: Sequence[Contrast]) -> Iterator[list[Contrast]]:
    """Yield each set of contrasts that share a side, and came out alike in the same settings."""
    waiting = [each for each in found if each.wins]
    while waiting:
        head = waiting[0]
        alike = [
            x
            for x in waiting
            if (x.factor, x.quantity, x.tally) == (head.factor, head.quantity, head.tally)
        ]
        same_loser, same_winner = (
            [x for x in alike if x.places(of_first) == head.places(of_first)]
            for of_first in (False, True)
        )
        group = max(
            [each for each in same_loser if each.second == head.second],
            [each for each in same_winner if each.first == head.first],
            key=len,
        )
        waiting = [each for each in waiting if not any(each is x for x in group)]
        yield group


def _difference(group: Sequence[Contrast], experiment: Experiment) -> str:
    """Return the one sentence for some contrasts that came out alike."""
    head = group[0]
    winners = list(dict.fromkeys(each.first for each in group))
    losers = listed(list(dict.fromkeys(each.second for each in group)))
    wins = [outcome for each in group for outcome in each.wins]
    losses = [outcome for each in group for outcome in each.losses]
    several = len(winners) > 1
    if head.quantity in MILESTONES:
        claim = (
            f"{'are' if several else 'is'} faster than {losers} {goal(head.quantity, experiment)}"
        )
        reverse = "slower"
    else:
        senses = {direction(head.quantity, x.test.a.setting) for x in (*wins, *losses)}
        word, reverse = ("higher", "lower") if senses == {1} else ("lower", "higher")
        if head.quantity == "best" or len(senses) > 1:
            word, reverse = "better", "worse"
        name = noun(head.quantity, experiment)
        claim = f"{'give' if several else 'gives'} a {word} {name} than {losers}"
    text = f"{listed(winners)} {claim}{_where(group)}{_evidence(wins)}"
    if losses:
        text += f", but {reverse} in {len(head.losses)}{_evidence(losses, loser_first=True)}"
    rest = [
        f"{words} in {len(outcomes)}"
        for words, outcomes in (
            ("no difference was detected", head.undecided),
            ("all runs agree", head.alike),
            ("too few runs finished", head.unfinished),
        )
        if outcomes
    ]
    return text + (f"; {listed(rest)}." if rest else ".")


def _where(group: Sequence[Contrast]) -> str:
    """Return in which settings the winners won, such as " in 2 of 3 settings (with k=4)"."""
    count, settings = len(group[0].wins), group[0].settings
    tested = " tested" if any(each.is_partial for each in group) else ""
    if settings == 1:
        return f" in the one{tested} setting" if tested else ""
    if count == settings:
        return f" in {'both' if count == 2 else f'all {count}'}{tested} settings"
    text = f" in {count} of {settings}{tested} settings"
    if conditions := group[0].conditions():
        text += f" (with {listed(conditions, 'or')})"
    return text


def _evidence(outcomes: Sequence[Outcome], loser_first: bool = False) -> str:
    amount = margin(outcomes, loser_first)
    return f"{f', {amount}' if amount else ''} ({certainty(outcomes)})"


def _undecided(found: Sequence[Contrast], experiment: Experiment) -> Iterator[str]:
    """Yield a sentence for the variants that no test tells apart in some quantities."""
    names: dict[tuple[str, str, frozenset[str]], list[str]] = defaultdict(list)
    order = list(dict.fromkeys(name for each in found for name in (each.first, each.second)))
    for each in (each for each in found if not each.wins):
        key = _form(each), each.factor, frozenset((each.first, each.second))
        names[key].append(f"the {noun(each.quantity, experiment)}")
    pairs: dict[tuple[str, str, tuple[str, ...]], list[frozenset[str]]] = defaultdict(list)
    for (form, factor, pair), nouns in names.items():
        pairs[form, factor, tuple(dict.fromkeys(nouns))].append(pair)
    for (form, _, subjects), sides in pairs.items():
        everyone = sorted(frozenset[str]().union(*sides), key=order.index)
        possible = math.comb(len(everyone), 2)
        if len(sides) == possible:
            between = listed(everyone)
        elif len(sides) > _MOST_NAMED:
            between = f"{len(sides)} of the {possible} pairs of {listed(everyone)}"
        else:
            between = ", or between ".join(listed(sorted(x, key=order.index)) for x in sides)
        yield form.format(between, listed(list(subjects), "or"))


def _form(contrast: Contrast) -> str:
    """Return the sentence for two variants of which neither has won anywhere."""
    if contrast.undecided:
        return _UNDECIDED
    if contrast.unfinished:
        return _UNFINISHED
    return _ALIKE_WHERE_TESTED if contrast.is_partial else _ALIKE


def _growth(board: Scoreboard, scaling: Sequence[Row]) -> Iterator[str]:
    """Yield how the main time grows with n, if there are at least three sizes."""
    quantity = next((x.quantity for x in board.blocks if x.quantity in MILESTONES), None)
    rows = [x for x in scaling if x["quantity"] == quantity and int(x["sizes"] or 0) > 2]
    fits = {(row["exponent"], row["exponent_low"], row["exponent_high"]) for row in rows}
    if quantity is None or not fits:
        return
    exponents, sizes = (sorted({float(row[x] or 0) for row in rows}) for x in ("exponent", "n"))
    power = span(f"n^{exponents[0]:.2f}", f"n^{exponents[-1]:.2f}")
    _, low, high = next(iter(fits))
    if len(fits) > 1:
        power += ", depending on the series"
    elif low is not None and high is not None:
        power += f" (95% interval of the exponent: {low:.2f} to {high:.2f})"
    name = noun(quantity, board.experiment)
    yield f"From n = {sizes[0]:,.0f} to {sizes[-1]:,.0f}, the {name} grows about like {power}."


def _range(board: Scoreboard, block: Block) -> Iterator[str]:
    """Yield the range of a block's means, for where no difference says what came out."""
    known = [(x.value, x.point) for x in block.entries if x.value and not x.value.is_lower_bound]
    if not known:
        return
    timed = block.quantity in MILESTONES
    means = [value.mean * ((point.divisor or 1) if timed else 1) for value, point in known]
    low, high = short(min(means)), short(max(means))
    amount = f"is {low}" if low == high else f"ranges from {low} to {high}"
    some = " where it is known" if len(known) < len(block.entries) else ""
    name, unit = noun(block.quantity, board.experiment), " iterations" if timed else ""
    yield f"On average, the {name} {amount}{unit}{some}."


def _cut_short(results: Results, board: Scoreboard) -> Iterator[str]:
    samples = results.samples(board.experiment)
    entries = (entry for block in board.blocks for entry in block.entries)
    bounded = {x.point.setting for x in entries if x.value and x.value.is_lower_bound}
    stopped = [int(np.count_nonzero(each.field("finished") == 0)) for each in samples]
    if any(stopped):
        yield (
            f"The budget stopped {sum(stopped):,} of {counted(sum(map(len, samples)), 'run')}, in "
            f"{sum(map(bool, stopped))} of {counted(len(samples), 'setting')}, so the times there "
            "are lower bounds."
        )
    elif bounded:
        yield (
            f"The budget made some times lower bounds, in {len(bounded)} of "
            f"{counted(len(samples), 'setting')}."
        )
    yield from missed_cautions(samples)
    yield from reference_cautions(samples)


def _untested(results: Results, board: Scoreboard, outcomes: Sequence[Outcome]) -> Iterator[str]:
    if board.sizes_differ:
        yield SIZES_NOT_COMPARED
    if any(outcome.test.has_two_goals for outcome in outcomes):
        yield "The optimal diversity depends on the measure here, so its times cannot be ranked."
    samples = results.samples(board.experiment)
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
    tests = len({each.test.identity for each in outcomes if not each.test.is_constant})
    return 2 * max(tests, 1) / math.comb(2 * runs, runs) >= LEVEL
