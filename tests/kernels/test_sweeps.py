"""The fast loops of the step engine change nothing: on one stream, they equal the plain one."""

from dataclasses import replace

import pytest
from fixed_rig import Fixed
from rig import GSEMO_TIES, Case, Step, finish, hooks, seed, state

from harness.config.load import load


@pytest.mark.parametrize("ties", GSEMO_TIES)
@pytest.mark.parametrize(
    ("case", "start", "limit"),
    [
        # The lexical screen, on one word, two, a vector and more than two vectors.
        (Case("lotz_k", 40, 40, "sorted"), None, 400_000),
        (Case("lotz_k", 70, 30, "sorted"), "worst", 300_000),
        (Case("lotz_k", 130, 24, "sorted", "heavy_tailed"), "worst", 100_000),
        (Case("lotz_k", 530, 30, "sorted"), None, 600_000),
        (Case("lotz_k", 260, 12, "total"), "worst", 600_000),
        (Case("lotz_k", 260, 100, "hamming"), None, 400_000),
        (Case("lotz_k", 260, 200, "none"), None, 400_000),
        (Case("lotz", 260, None, "none", "one_bit"), "worst", 50_000),
        # One word, which has a loop of its own in AVX-512: odd and even sizes, to the optimum.
        (Case("lotz_k", 64, 64, "sorted"), "worst", 900_000),
        (Case("lotz_k", 64, 32, "total"), "worst", 900_000),
        (Case("lotz_k", 22, 22, "total", "heavy_tailed"), None, 200_000),
        (Case("lotz_k", 35, 34, "sorted"), None, 300_000),
        (Case("lotz_k", 50, 40, "none"), None, 300_000),
        # The screen by levels, also with positions at which all members agree.
        (Case("oneminmax", 300, None, "sorted"), None, 400_000),
        (Case("cocz", 520, None, "sorted"), "worst", 200_000),
        # An even size, which gets a shortlist, all the way to the optimum and beyond.
        (Case("oneminmax", 259, None, "hamming"), "worst", 2_000_000),
        (Case("oneminmax", 261, None, "total", parameter=0.01), "worst", 500_000),
        (Case("ojzj", 263, 100, "sorted"), "worst", 500_000),
        (Case("cocz", 262, None, "hamming"), None, 1_000_000),
        (Case("oneminmax", 520, None, "hamming"), "worst", 300_000),
        (Case("cocz", 264, None, "total", "heavy_tailed", blocks=3), None, 30_000),
        (Case("oneminmax", 1100, None, "none", blocks=2), None, 100_000),
        (Case("lotz", 24, None, "none", blocks=3), None, 100_000),
    ],
    ids=str,
)
def test_same_run_without_sweeps(case, start, limit, ties):
    case, limit = replace(case, ties=ties), limit if ties == "offspring" else limit // 3
    fast, plain = case.run("step", start), case.run("step", start)
    hooks.forbid_sweeps(plain)
    fast.restart(seed("what an earlier replicate leaves behind"))
    finish(fast, "budget", limit // 2)
    for run in (fast, plain):
        run.restart(seed(case))
    fast.restore(finish(fast, "budget", limit // 3).save())
    assert state(finish(fast, "budget", limit)) == state(finish(plain, "budget", limit))


@pytest.mark.parametrize(
    ("case", "loop", "screen", "inlined"),
    [
        (Case("lotz_k", 40, 4), "sweep", "flat", True),
        (Case("lotz_k", 100, 30, "sorted"), "sweep", "lexical", True),
        (Case("lotz_k", 200, 100, "none"), "sweep", "general", True),
        (Case("lotz", 12, None, "hamming", blocks=2), "sweep", "general", True),
        (Case("oneminmax", 40), "sweep", "flat", True),
        (Case("oneminmax", 100), "sweep", "flat", True),
        (Case("oneminmax", 200), "sweep", "flat", True),
        (Case("cocz", 20), "sweep", "flat", True),
        (Case("lotz_k", 300, 30, "sorted"), "LotzSweep", "lexical", True),
        (Case("oneminmax", 300), "OnesSweep", "flat", True),
        (Case("onemax", 40), "sweep", "flat", False),
        (Case("oneminmax", 40, crossover=0.5), "plain", "flat", False),
    ],
    ids=str,
)
def test_each_fast_path_is_really_taken(case, loop, screen, inlined):
    """A plain event calls the problem's `locate`. A loop that has inlined it all but never does."""
    problem, *rest = case.parts()
    hooks.spy_on_locate(problem)
    start = case.facts().worst_start()
    if case.measure == "none":  # then the run must not begin with a cover
        start = start[:-1]
    (run := Step(problem, *rest, start)).restart(seed())
    before = hooks.locate_calls()
    finish(run, "budget", 200_000)
    assert hooks.loops(run) == (loop, screen)
    assert (hooks.locate_calls() - before < 50_000) == inlined


@pytest.mark.parametrize("algorithm", ["nsga2", "sms_emoa"])
@pytest.mark.parametrize(
    ("problem", "inlined"), [("oneminmax", True), ("lotz", True), ("cocz", True), ("onemax", False)]
)
def test_populations_of_fixed_size_inline_the_common_cells(algorithm, problem, inlined):
    components = Fixed(algorithm, 30, Case(problem, 20)).components()
    parts = components.kernels()
    hooks.spy_on_locate(parts[0])
    (run := components.make_engine(*parts, None)).restart(seed())
    finish(run, "budget", 3000)
    assert (hooks.locate_calls() == 0) == inlined


@pytest.mark.parametrize(("crossover", "taken"), [(0, True), (1e-9, False)])
def test_a_generation_breeds_in_registers_without_crossover(crossover, taken):
    run = Fixed("nsga2", 200, Case("oneminmax", 10, measure="none", crossover=crossover)).run()
    run.restart(seed())
    assert (hooks.bred_in_registers(finish(run, "budget", 20_000)) > 0) == taken


@pytest.mark.parametrize(
    ("keys", "engine"),
    [
        ({"n": 64, "k": 4}, "LotzSkip"),
        ({"n": 64, "k": 32}, "Step"),
        ({"n": 64, "problem": "ojzj", "k": 2, "measure": "none", "ties": "incumbent"}, "OnesSkip"),
    ],
)
def test_auto_really_skips(keys, engine):
    setting = load(keys).experiments[0].points[0].setting
    assert type(setting.components.make_run(None)).__name__ == engine
