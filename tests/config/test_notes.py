import pytest

import harness
from harness.config.load import load
from harness.config.notes import notes

ONES = {"algorithm": "nsga2", "problem": "oneminmax", "n": 8, "mu": 4, "max_iterations": 40}


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"problem": sum, "constraint": lambda x: x.sum() <= 3}, "counts as a violation"),
        ({"start": "worst"}, "only its first ones"),
        ({"start": [[0] * 8] * 5}, "only its first ones"),
        ({"max_iterations": 3}, "no generation"),
    ],
)
def test_likely_slips_get_a_warning(change, note):
    assert notes(load(ONES)) == []
    with pytest.warns(UserWarning, match=note):
        harness.simulate(**ONES | change)


def test_a_run_that_outlasts_the_counter():
    keys = {"problem": "ojzj", "n": 60, "measure": "none", "ties": "incumbent"}
    assert [len(notes(load(keys | {"k": k}))) for k in (4, 12)] == [0, 1]


def test_a_part_of_the_worst_start_is_no_cover():
    keys = ONES | {"algorithm": "sms_emoa", "start": "worst"}
    assert load(keys).experiments[0].points[0].setting.components.rough_iterations() == 40
    with pytest.raises(harness.ConfigError, match="GB of memory"):
        load(keys | {"n": 48, "blocks": 24})
