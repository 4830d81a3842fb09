"""Mutations and repairs of the user's own."""

import random
from pathlib import Path

import numpy as np
import pytest
from command import call, read_csv, timeless
from rig import ALPHA, finish, least_p, record, seed, state

import harness
from harness.config.load import load

ALGORITHMS = [{}, *({"algorithm": x, "mu": 4} for x in ("nsga2", "sms_emoa", "ea"))]
KEYS = {"problem": "onemax", "n": 8, "stop": "budget", "max_iterations": 40}
CODE = """
import numpy as np

{decorator}
def contrary(parent, ones, size, rng):
    common = np.where(parent == 1, ones, size - ones) / size
    parent[rng.integers(0, len(parent))] ^= 1
    return parent ^ (rng.random(len(parent)) < common / len(parent))

{decorator}
def keep_first(child, parent, ones, size):
    child[0] = parent[0] if ones[1] < size else 1
    return child

{decorator}
def late_slip(parent, ones, size, rng):
    return parent * 0 + (2 if rng.random() < 0.02 else 1)
"""


def run_of(**keys):
    return next(load(KEYS | keys).points).setting.components.make_run(None)


@pytest.mark.parametrize("keys", ALGORITHMS, ids=str)
def test_operators_see_every_offspring_and_the_population_without_it(keys):
    calls = []

    def mutation(parent, ones, size, rng):
        child = parent ^ (rng.random(len(parent)) < 0.1)
        calls.append([parent.tolist(), ones.tolist(), size, child.tolist()])
        return child.astype(bool)

    def repair(child, parent, ones, size):
        seen.append([parent.tolist(), ones.tolist(), size, child.tolist()])
        return [0, *child[1:]]

    seen = []
    (run := run_of(**keys, mutation=mutation, repair=repair)).restart(seed())
    calls.clear(), seen.clear()
    while run.iterations < 100:
        members, first = np.unpackbits(run.members(), 1, 8, "little"), len(calls)
        finish(run, "budget", run.iterations + run.stride)
        for parent, ones, size, _ in calls[first:]:
            assert parent in members.tolist()
            assert (ones, size) == (members.sum(axis=0).tolist(), len(members))
    assert seen == calls and len(calls) == 100


@pytest.mark.parametrize("keys", ALGORITHMS, ids=str)
def test_the_repaired_offspring_is_the_one_that_counts(keys):
    keys = KEYS | keys | {"start": "zeros", "max_iterations": 600, "crossover": 0.5}
    result = harness.simulate(**keys, repair=lambda child, *_: child * (np.arange(8) % 2))
    assert result.population.tolist() == [[0, 1] * 4] * result.population_size


@pytest.mark.slow
@pytest.mark.parametrize("keys", ALGORITHMS[::3], ids=str)
def test_own_operators_that_do_as_the_built_in_ones_give_the_same_distribution(keys):
    def sample(**more):
        return record(run_of(**keys, **more), 400, "cover", str(more))

    def standard(rate):
        return lambda parent, _, __, rng: parent ^ (rng.random(8) < rate)

    usual = sample()
    assert least_p(usual, sample(mutation=standard(1 / 8))) > ALPHA
    assert least_p(usual, sample(repair=lambda child, *_: child)) > ALPHA
    assert least_p(usual, sample(mutation=standard(1 / 24))) < ALPHA


@pytest.mark.parametrize("keys", ALGORITHMS, ids=str)
def test_a_checkpoint_holds_the_mutations_random_numbers(here, keys):
    Path("o.py").write_text(CODE.format(decorator=""))
    keys = keys | {"mutation": "o.py:contrary", "repair": "o.py:keep_first", "measure": "total"}
    runs = [run_of(**keys, problem="leadingones", n=30) for _ in range(2)]
    runs[0].restart(seed())
    runs[1].restore(finish(runs[0], "budget", 40).save())
    assert state(finish(runs[0], "budget", 200)) == state(finish(runs[1], "budget", 200))


@pytest.mark.slow
def test_rows_are_seeded_replayed_and_compared(here):
    Path("o.py").write_text(CODE.format(decorator=""))
    config = KEYS | {
        "mutation": ["standard", "o.py:contrary"],
        "repair": ["none", "o.py:keep_first"],
    }
    config |= {"n": 30, "runs": 4, "algorithm": "ea", "mu": 3, "trace": True}
    rows = call(config, here / "out")
    assert [row["repair"] for row in rows[:8:4]] == [None, "o.py:keep_first"]
    assert len({row["entropy"] for row in rows[12:]}) > 1
    assert timeless(harness.run(config | {"trace": False}, jobs=2)) == timeless(rows)
    for row in read_csv(here / "out/runs.csv")[::3]:
        assert f"{harness.simulate(**row).entropy:.15g}" == row["entropy"]
    assert {row["factor"] for row in read_csv(here / "out/tests.csv")} == {"mutation", "repair"}
    Path("o.py").write_text(CODE.format(decorator="").replace("child[0]", "child[2]"))
    with pytest.warns(UserWarning, match=r"o\.py has changed"):
        call(config, here / "out")


@pytest.mark.slow
def test_numba_gives_the_same_rows_without_python(here, monkeypatch):
    pytest.importorskip("numba")
    Path("plain.py").write_text(CODE.format(decorator=""))
    Path("fast.py").write_text("import numba" + CODE.format(decorator="@numba.njit"))
    keys = KEYS | {"n": 30, "algorithm": "ea", "mu": 3, "max_iterations": 300, "measure": "entropy"}

    def config(file):
        return keys | {"mutation": f"{file}:contrary", "repair": f"{file}:keep_first"}

    expected = harness.simulate(**config("plain.py")).population
    fast, checked = next(load(config("fast.py")).points).setting, []
    operators = harness.base.native.kernel("base.operator")
    monkeypatch.setattr(operators, "why_no_string", lambda *_: checked.append(1))
    (run := fast.components.make_run(None)).restart(fast.replicate_seed(0))
    members = np.unpackbits(finish(run, "budget", 300).members(), 1, 30, "little")
    assert sorted(members.tolist()) == expected.tolist()
    assert len(checked) == 2  # only the first call of each goes through Python
    monkeypatch.undo()
    monkeypatch.chdir(here)
    with pytest.raises(harness.HarnessError, match="late_slip returned 2 at position 0"):
        harness.simulate(**keys | {"max_iterations": 5000}, mutation="fast.py:late_slip")


@pytest.mark.parametrize("role", ["mutation", "repair"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, *_: None, "returned None. Return the offspring"),
        (lambda x, *_: x[1:], "returned 7 entries, but n = 8"),
        (lambda x, *_: ~x, r"returned -\d at position 0, where only 0 and 1 may stand"),
        (lambda x, *_: x + 0.5, "returned [01].5 at position 0"),
        (lambda x, *_: np.array([x, x]), r"an array of shape \(2, 8\)"),
        (lambda x, *_: "".join(map(str, x)), "not one array of n = 8 0s and 1s"),
        (lambda x, *_: (x, 3), "not one array"),
        (lambda x: x, r"it takes \(x\), but a \w+ is called as f\(.*parent, ones, size"),
        (lambda x, *_: x ^ np.random.randint(0, 2, 8), "gives different"),
    ],
)
def test_a_wrong_operator_gets_a_clear_error(role, function, message):
    with pytest.raises(harness.HarnessError, match=message):
        harness.simulate(**KEYS | {role: function})


def test_a_repair_needs_a_budget_and_gets_no_skip_engine():
    keys = {"n": 64, "k": 2, "repair": lambda child, *_: child}
    with pytest.raises(harness.ConfigError, match="a repair may undo any progress"):
        load(keys)
    assert harness.simulate(**keys, max_iterations=5).engine == "step/1"


def test_resampled_mutation_is_not_the_papers_algorithm(here):
    call({"n": 8, "k": 4, "mutation": "resampled", "runs": 3}, here / "out")
    assert read_csv(here / "out/comparison.csv") == []
    assert {row["theorem"] for row in read_csv(here / "out/scaling.csv")} == {""}


NOISY = KEYS | {"algorithm": "ea", "mu": 4, "n": 40, "start": "zeros", "max_iterations": 100}


def noisy_repair(draw):
    def repair(child, parent, ones, size):
        if child.sum() in (1, 2):  # no probe has so few
            child[draw(child)] = 1
        return child

    return repair


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda _: np.random.randint(40, size=5), "draws from a global generator"),
        (lambda _: random.sample(range(40), 5), "draws from a global generator"),
        (lambda _: np.random.default_rng().integers(40, size=5), "has a generator of its own"),
    ],
)
def test_noise_that_no_probe_meets_is_refused(draw, cause, monkeypatch):
    monkeypatch.setattr("harness.simulation.replay._ROUTINE_SECONDS", 0 if "global" in cause else 9)
    repair = noisy_repair(draw)

    def mutation(parent, ones, size, rng):
        return repair(parent ^ (rng.random(40) < 0.03), parent, ones, size)

    for role, function in (("repair", repair), ("mutation", mutation)):
        with pytest.raises(harness.HarnessError, match=f"the {role} {role} {cause}.*the `rng`"):
            harness.simulate(**NOISY, **{role: function})


@pytest.mark.parametrize("keys", ALGORITHMS, ids=str)
@pytest.mark.parametrize("trace", [False, True])
def test_a_global_generator_that_does_no_harm_is_allowed(keys, trace):
    def problem(x):
        random.seed(int(x.sum()))
        return x.sum() + random.random()

    def draw(child):
        random.seed(int(child.argmax()))
        return random.randrange(40)

    keys = NOISY | {"algorithm": "gsemo", "mu": None, "problem": problem} | keys
    assert harness.simulate(**keys, repair=noisy_repair(draw), trace=trace).iterations == 100
