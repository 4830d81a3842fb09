"""A few plain sentences on what an experiment found. None claims more than the corrected tests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from harness.analysis.digits import told_apart
from harness.analysis.findings.contrasts import Contrast, contrasts, worth_telling
from harness.analysis.findings.differences import differences, undecided
from harness.analysis.findings.limits import limits
from harness.analysis.findings.places import place_of, spot
from harness.analysis.findings.ranking import across_instances, order
from harness.analysis.findings.trends import trends
from harness.analysis.results import Results
from harness.analysis.statistics.growth import Series
from harness.analysis.statistics.significance import Outcome
from harness.analysis.tables.board import Block, Scoreboard
from harness.analysis.wording import listed, noun
from harness.model.recorded import quantity_named
from harness.model.study import Experiment

_FEW = 6  # variants. The order of more is too long to come early


@dataclass(frozen=True)
class Findings:
    """The sentences for one experiment, each kind with the most important first."""

    differences: Sequence[str] = ()  # all that claim one
    undecided: Sequence[str] = ()
    answers: Sequence[str] = ()  # both kinds, and those that describe, in the order of reading
    limits: Sequence[str] = ()  # what was cut short, infeasible or not tested
    conclusion: str | None = None  # across many instances. It is the last of the answers

    def first(self, count: int) -> list[str]:
        """Return the first answers, and the conclusion in any case."""
        return list(dict.fromkeys([*self.answers[:count], *filter(None, [self.conclusion])]))


def findings(
    results: Results, board: Scoreboard, outcomes: Sequence[Outcome], series: Sequence[Series]
) -> Findings:
    """Return the findings of an experiment, given its table, its tests and its series."""
    experiment = board.experiment
    if not any(map(len, results.samples(experiment))):
        return Findings(limits=["No run is stored yet."])
    found = worth_telling(contrasts(outcomes, experiment), [x.quantity for x in board.blocks])
    with_gaps = {block.quantity for block in board.blocks if block.gaps}
    for contrast in found:  # a setting without a value may differ, though no test says so
        contrast.is_partial |= contrast.quantity in with_gaps and not contrast.wins
    told, left_open = list(differences(found, experiment)), list(undecided(found, experiment))
    timed = next((x for x in board.blocks if quantity_named(x.quantity).is_time), None)
    # Each quantity's clearest sentences come before the lesser ones of any.
    first, later = list[str](), list[str]()
    for block in board.blocks:
        is_headline = block is board.blocks[0]
        leading, lesser = _by_clearness([x for x in told if x[0].quantity == block.quantity])
        tested = any(each.quantity == block.quantity for each in found)
        growth = trends(experiment, series, block.quantity) if block is timed else []
        if leading:
            placed = order(results, board, block) if is_headline or experiment.show else None
            (leading if len(block.places) <= _FEW else lesser).extend(filter(None, [placed]))
        elif is_headline and tested:
            leading = [left_open[0], *([] if growth else [_range(block, experiment)])]
        elif not tested and not growth and block.quantity in experiment.subject:
            leading = [_range(block, experiment)]
        first += [*leading, *growth] if is_headline else leading
        later += lesser if is_headline else [*growth, *lesser]
    claims = [sentence for _, sentence in told]
    answers = list(dict.fromkeys([*first, *later, *left_open, *_hint(board, outcomes)]))
    conclusion, claimed = across_instances(results, board, bool(claims)) or (None, False)
    if conclusion:
        answers.append(conclusion)
        claims += [conclusion] if claimed else []
    return Findings(claims, left_open, answers, list(limits(results, board, outcomes)), conclusion)


def findings_across(boards: Sequence[Scoreboard], outcomes: Sequence[Outcome]) -> Findings:
    """Return the findings of the tests between settings of different experiments."""
    if not outcomes:
        return Findings()
    quantities = [*dict.fromkeys(block.quantity for board in boards for block in board.blocks)]
    found = worth_telling(contrasts(outcomes), quantities)
    experiment = outcomes[0].contest.a.experiment
    claims = [sentence for _, sentence in differences(found, experiment)]
    left_open = list(undecided(found, experiment))
    return Findings(claims, left_open, [*claims, *left_open])


def _by_clearness(told: Sequence[tuple[Contrast, str]]) -> tuple[list[str], list[str]]:
    """Return the first sentence on each factor, and the others."""
    leading: dict[str, str] = {}
    for contrast, sentence in told:
        leading.setdefault(contrast.factor, sentence)
    return list(leading.values()), [x for _, x in told if x not in leading.values()]


def _range(block: Block, experiment: Experiment) -> str:
    """Return the range of a block's plain means, for where no difference says what came out."""
    name, is_time = noun(block.quantity, experiment), quantity_named(block.quantity).is_time
    known = [
        (entry.value.mean * ((entry.point.divisor or 1) if is_time else 1), place_of(entry.point))
        for entry in block.entries
        if entry.value and not entry.value.is_lower_bound
    ]
    if not known:
        reasons = block.gaps or ["the budget stopped some runs"]
        return f"The {name} is known in no setting, since {listed(reasons, 'or')}."
    everywhere = [place_of(entry.point) for entry in block.entries]
    ends = min(known, key=lambda pair: pair[0]), max(known, key=lambda pair: pair[0])
    low, high = (text + " iterations" * is_time for text in told_apart([x for x, _ in ends]))
    some = ", where it is known" if len(known) < len(block.entries) else ""
    if low == high:
        return f"On average, the {name} is {low}{some}."
    at_low, at_high = (spot(place, everywhere) for _, place in ends)
    return f"On average, the {name} ranges from {low}{at_low} to {high}{at_high}{some}."


def _hint(board: Scoreboard, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Yield how to ask for a test, if a key other than the task varies and nothing is tested."""
    keys = [name for name in board.row_keys if name not in ("problem", "instance", "n")]
    if keys and not outcomes and len(board.variants) == 1:
        key = keys[-1]
        yield f'Nothing is compared. To test the values of {key}, add compare = ["{key}"].'
