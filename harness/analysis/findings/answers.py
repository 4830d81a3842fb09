"""What a study found: the findings and the results table of each experiment."""

from collections import defaultdict
from dataclasses import dataclass

from harness.analysis.findings.findings import Findings, findings, findings_across
from harness.analysis.results import Results
from harness.analysis.statistics.significance import Outcome, Significance
from harness.analysis.tables.scaling import scaling_table
from harness.analysis.tables.scoreboard import Scoreboard, scoreboard


@dataclass(frozen=True)
class Answer:
    findings: Findings
    board: Scoreboard

    @property
    def name(self) -> str:
        return self.board.experiment.name


class Answers:
    """The analyses that take time, each made once, and all that is derived from them."""

    def __init__(self, results: Results) -> None:
        significance = Significance(results)
        self.tests, self.scaling = significance.table, scaling_table(results)
        outcomes: dict[str | None, list[Outcome]] = defaultdict(list)
        for outcome in significance.outcomes:
            outcomes[outcome.test.within].append(outcome)
        self.each: list[Answer] = []
        growth = self.scaling.by_experiment()
        for experiment in results.study.experiments:
            own = outcomes[experiment.name]
            board = scoreboard(results, experiment, own)
            found = findings(results, board, own, growth.get(experiment.name, []))
            self.each.append(Answer(found, board))
        # Experiments that share their runs would otherwise repeat each other's findings.
        asked = {x.test.question for name, own in outcomes.items() if name for x in own}
        across = [each for each in outcomes[None] if each.test.question not in asked]
        self.across = findings_across(self.boards, across)

    @property
    def boards(self) -> list[Scoreboard]:
        """The results table of each experiment."""
        return [answer.board for answer in self.each]
