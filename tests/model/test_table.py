"""The cells of a report's tables."""

import pytest

from harness.model.table import rule_cell


@pytest.mark.parametrize(
    ("rule", "cell"), [("8", 8), ("-0.5", -0.5), (".5", 0.5), ("2.", 2.0), ("1e-05", 1e-5)]
)
def test_a_rule_that_is_a_number_becomes_one(rule, cell):
    assert rule_cell(rule) == cell
    assert type(rule_cell(rule)) is type(cell)


@pytest.mark.parametrize("rule", [None, "n/2", "1.2.3", "21.12.2026", "1..5", "."])
def test_any_other_rule_stays_as_it_is(rule):
    assert rule_cell(rule) == rule
