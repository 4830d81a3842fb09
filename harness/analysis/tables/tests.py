"""tests.csv: a row for each rank test."""

import numpy as np

from harness.analysis.statistics.moments import quantile
from harness.analysis.statistics.pairs import Arm
from harness.analysis.statistics.significance import Outcome, Significance
from harness.analysis.tables.cells import SECOND_KEYS, SECOND_RULES, newest_columns, point_cells
from harness.analysis.variants import FACTORS, VARIED
from harness.components.key import Number
from harness.model.keys import GRID_KEYS, TRAILING_COLUMNS
from harness.model.recorded import MILESTONES
from harness.model.study import Study
from harness.model.table import Row, Table, with_parameters

COLUMNS = (
    *("experiment", "problem", "n", "k", "measure", "mutation", "start", "factor", "a", "b"),
    *("quantity", "runs_a", "runs_b", "censored_a", "censored_b", "median_a", "median_b"),
    *("u", "p", "p_holm", "a12", "experiment_b", *TRAILING_COLUMNS, *SECOND_KEYS),
    *("stop", "engine", "k_rule", *SECOND_RULES),
    *newest_columns(own=[(20261224, "significant")]),
)


def table_of_tests(study: Study, tests: Significance) -> Table:
    claimed = tests.claimed
    rows = [_row(each) | {"significant": int(each.contest in claimed)} for each in tests.listed]
    return with_parameters(Table("tests", COLUMNS, rows), study.parameters)


def _row(outcome: Outcome) -> Row:
    contest, factor = outcome.contest, outcome.contest.factor
    a, b = point_cells(contest.a.point), point_cells(contest.b.point)
    apart = {x for name in FACTORS.get(factor, factor.split()) for x in (name, f"{name}_rule")}
    row: Row = {name: cell for name, cell in a.items() if cell == b.get(name) and name not in apart}
    row |= {"factor": factor, "quantity": contest.quantity, "stop": contest.stop}
    row |= {"experiment": contest.a.experiment.name, "experiment_b": contest.b.experiment.name}
    row |= {"u": outcome.u, "p": outcome.raw_p, "p_holm": outcome.p, "a12": outcome.a12}
    timed = contest.quantity in MILESTONES  # any other infinity is a true value
    sides = ("a", contest.a, contest.b, contest.x), ("b", contest.b, contest.a, contest.y)
    for side, arm, rival, values in sides:
        row[side] = _arm_label(arm, rival, factor)
        row[f"runs_{side}"] = len(values)
        row[f"censored_{side}"] = int(np.isinf(values).sum()) if timed else 0
        row[f"median_{side}"] = quantile(np.sort(values), 0.5, censored=timed)
    return row


def _arm_label(arm: Arm, rival: Arm, factor: str) -> str:
    """Return the factor's value and all else that tells the arm from its rival, as configured."""
    rules, words, compared = arm.point.rules, [], factor.split()
    for name in dict.fromkeys([*compared, *VARIED, *arm.setting.parameters]):
        if name == factor and name in FACTORS and not isinstance(GRID_KEYS[name].type, Number):
            words.append(str(rules[name]))
        elif name in FACTORS.get(factor, ())[1:]:
            if rules[name] not in (None, GRID_KEYS[name].default):
                words.append(f"{name}={rules[name]}")
        elif arm.setting.value(name) not in (None, rival.setting.value(name)):
            words.append(f"{name}={rules[name]}")
    return " ".join(words)
