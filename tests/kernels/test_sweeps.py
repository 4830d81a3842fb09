"""The fast loops of the step engine change nothing: on one stream, they equal the plain one."""

from dataclasses import replace

import pytest
from rig import Case, finish, seed, state

from harness.base.native import kernels


@pytest.mark.parametrize("ties", kernels.Gsemo.ties)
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
    kernels.forbid_sweeps(plain)
    fast.restart(seed("what an earlier replicate leaves behind"))
    finish(fast, "budget", limit // 2)
    for run in (fast, plain):
        run.restart(seed(case))
    fast.restore(finish(fast, "budget", limit // 3).save())
    assert state(finish(fast, "budget", limit)) == state(finish(plain, "budget", limit))
