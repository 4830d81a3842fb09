from decimal import Decimal

import pytest

from harness.instances.knapsacks import read_knapsack


@pytest.mark.parametrize(
    ("text", "capacity", "profit_column"),
    [
        ("3 10|2.5 4|7 0|1 6", 10, "1"),
        ("# x|3 1e1|2.50\t4.0|7 0|1 6|1 0 1 ", 10, "1"),
        ("3,10.5|2.5,4|7,0|1,6|101", Decimal("10.5"), "1"),
        ("# weight profit|3 10|4 2.5|0 7|6 1", 10, "'profit'"),
        ('# a,1,2|item,w,p|"#0",4,2.5|# in kg, and euros, each|b,0,7|c,6,1', None, "'p'"),
        ("3 10|w p|4 2.5|0 7|6 1", 10, "'p'"),
        ("Weight (kg),Value|4,2.5|0,7|6,1", None, "'Value'"),
        (",profit,cost,capacity|0,2.5,4,10|1,7,0,10.0|2,1,6,10", 10, "'profit'"),
        ("A title|id;size;profit;capacity|Item #1;4;2,5;10|c b;0;7;|c;6;1;", 10, "'profit'"),
        ('name,profit,weight|"a, b","2,5",4|b,7,0|c,1,6', None, "'profit'"),
        ("item name\tprofit\tweight|a b\t2.5\t4|c\t7\t0|d\t1\t6", None, "'profit'"),
    ],
)
def test_formats(file, text, capacity, profit_column):
    items = read_knapsack(file(text))
    assert (items.profits.units.tolist(), items.profits.scale) == ([5, 14, 2], 2)
    assert (items.weights.units.tolist(), items.weights.scale) == ([4, 0, 6], 1)
    assert (items.n, items.capacity, items.warnings) == (3, capacity, ())
    assert f"profits from column {profit_column}" in items.summary
    assert items.digest == read_knapsack(file("3 99|2.5 4|7 0|1 6")).digest


def test_summary(file):
    assert read_knapsack(file("2 1500.0|1 2|3 4")).summary == (
        "plain knapsack, 2 items, capacity 1,500, profits from column 1, weights from column 2"
    )


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("2 9|0.12345678901234567 1|1 1", "profits have too many digits"),
        ("3 3|1 2|2 3|3 1", "can also be a graph"),
        ("item,weight,profit|#0,3,2|a,1,6|b,8,3", "Line 2, '#0,3,2', has the table's columns"),
        ("item;weight;profit|a;1;6|%x;3,5;2|b;8;3|# y;1;1|#z;1;1", "So were 2 more lines"),
        ("profit,weight|1,2|3,4|5,6|9,12", "Line 5 holds the sums"),
        ("profit,weight|3,20|3,4|5,6|9,12", "Line 2 was read as an item"),
    ],
)
def test_warnings(file, text, warning):
    (sentence,) = read_knapsack(file(text)).warnings
    assert warning in sentence


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 10|1 2|3 4", "line 1 declares 3 items, but the file lists 2"),
        ("item,weight,profit|#0,3,2|#1,1,6", "too few items. Line 2, '#0,3,2', has the table's"),
        ("3 10|item w p|#0 3 2|a 1 6|b 2 2", "too few items. Line 3"),
        ("3 10", "declares 3 items, but the file lists 0"),
        ("2 10|1 2|3 4|1 0", "declares 2 items, but the file lists 3"),
        ("3 10|1 2|3 4|1 0 1", "declares 3 items, but the file lists 2"),
        ("2 10|1 2|-3 4", "line 3 has the negative profit -3"),
        ("2 10|1 -2|3 4", "line 2 has the negative weight -2"),
        ("2 -1|1 2|3 4", "line 1 has the negative capacity -1"),
        ("2 10|1 2|3 inf", "line 3 has 'inf'"),
        ("2 10|1 2|3", "line 3 has 1 column"),
        ("2 10|1e15 2|3 4", "too large profits"),
        ("2 1,000|1 2|3 4", "may mark decimals or thousands"),
        ("profit;weight|1.200;2|3;4", "line 2 has '1.200', where '.' may mark"),
        ("profit,weight|1,2|3,", "line 3 has no value"),
        ("profit,weight|1,2|3,5,4", "line 3 has 3 columns"),
        ("profit,weight,cost|1,2,3|1,2,3", "'weight' and 'cost', and either can be the weight"),
        ("profit,weight,capacity|1,2,9|1,2,8", "line 3 has the capacity 8, but line 2 has 9"),
        ("id,profit,weight|a,1,2|b,3,4|Total,4,6", "line 4 has 'Total', so it is no item"),
        ("a,b|1,2|3,4", "line 1 has 'a,b', which starts no knapsack"),
        ("1 10|1 2", "fewer than 2 items"),
        ("profit,weight", "fewer than 2 items"),
        ("p edge 2 1|e 1 2", "starts a graph"),
        ("%%MatrixMarket matrix coordinate pattern general|2 2 1|2 1", "starts a graph"),
        ("source,target,weight|1,2,3", "starts a graph"),
        ("0|1 2|2 3", "starts a graph"),
        ("2 2|1 2 1|2 1 1", "line 2 has 3 columns, but an item has 2"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(read_knapsack, text)
