"""Which settings of GSEMO are refused, since they have no meaning or might never end."""

import pytest

import harness
from harness.config.load import load

JUMPS = {"problem": "ojzj", "n": 12, "k": 3, "mutation": "one_bit"}
PLAIN = {"problem": "oneminmax", "n": 8, "measure": "none", "ties": "incumbent", "stop": "cover"}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (JUMPS | {"stop": "cover", "crossover": 0.5}, "may not cover"),
        (JUMPS | {"problem": "jump", "stop": "feasible"}, "may not cover"),
        (PLAIN | {"stop": "optimal"}, "nothing leads"),
        (PLAIN | {"stop": "optimal", "measure": lambda ones, size: ones.sum()}, "need not lead"),
        (PLAIN | {"engine": "skip", "ties": "offspring"}, 'ties = "incumbent"'),
        (PLAIN | {"engine": "skip", "crossover": 0.1}, "no crossover"),
        (PLAIN | {"engine": "skip", "problem": "lotz", "blocks": 2}, "one block"),
        (PLAIN | {"ties": "stable"}, "has no rule"),
        ({"problem": lambda x: x.sum(), "n": 8, "stop": "feasible"}, "declares no `front`"),
    ],
)
def test_refused(keys, cause):
    with pytest.raises(harness.ConfigError, match=cause):
        load(keys)


def test_single_flips_reach_the_middle_of_a_front_with_gaps():
    result = harness.simulate(**JUMPS, stop="feasible")
    assert result.iterations == result.t_feasible
