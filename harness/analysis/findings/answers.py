"""What a study found: the findings and the results table of each experiment."""

from dataclasses import dataclass

from harness.analysis.findings.findings import Findings, findings, findings_across
from harness.analysis.results import Results
from harness.analysis.statistics.growth import all_series
from harness.analysis.statistics.significance import Significance
from harness.analysis.tables.board import Scoreboard
from harness.analysis.tables.scaling import scaling_table
from harness.analysis.tables.scoreboard import scoreboard
from harness.analysis.tables.tests import table_of_tests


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
        study, significance = results.study, Significance(results)
        series = {each.name: list(all_series(results, each)) for each in study.experiments}
        self.tests = table_of_tests(study, significance)
        self.scaling = scaling_table(study, series)
        self.each: list[Answer] = []
        outcomes = significance.outcomes
        for experiment in study.experiments:
            own = outcomes[experiment.name]
            board = scoreboard(results, experiment, own)
            self.each.append(Answer(findings(results, board, own, series[experiment.name]), board))
        # Experiments that share their runs would otherwise repeat each other's findings.
        asked = {x.contest.question for name, own in outcomes.items() if name for x in own}
        across = [each for each in outcomes[None] if each.contest.question not in asked]
        self.across = findings_across(self.boards, across)

    @property
    def boards(self) -> list[Scoreboard]:
        """The results table of each experiment."""
        return [answer.board for answer in self.each]
