"""Random numbers, masks and waits against their distributions."""

from collections import Counter
from math import comb

import numpy as np
import pytest
from rig import ALPHA, Z_LIMIT, Case, Random, chi_square_p, hooks, seed
from scipy import stats


def test_generator_is_xoshiro256_plus_plus():
    def rotate(x, by):
        return (x << by | x >> 64 - by) % 2**64

    lanes = np.frombuffer(seed(), "<u8").reshape(4, 4).T.tolist()
    expected = []
    for _ in range(64):
        for s in lanes:
            expected.append((rotate((s[0] + s[3]) % 2**64, 23) + s[0]) % 2**64)
            shifted = (s[1] << 17) % 2**64
            s[2] ^= s[0]
            s[3] ^= s[1]
            s[1] ^= s[2]
            s[0] ^= s[3]
            s[2] ^= shifted
            s[3] = rotate(s[3], 45)
    assert hooks.sample_words(Random(seed()), 256) == expected[::-1]


def step_sample(case, count, start="worst"):
    run = case.run("step", start)
    run.restart(seed(case))
    return hooks.sample_step(run, count)


@pytest.mark.parametrize(
    "case",
    [
        Case("oneminmax", 7),
        Case("oneminmax", 7, parameter=0.6),
        Case("oneminmax", 7, mutation="one_bit"),
        Case("oneminmax", 7, mutation="heavy_tailed"),
    ],
    ids=str,
)
def test_every_parent_and_mask_is_as_likely_as_it_should_be(case):
    seen = Counter(step_sample(case, 400_000))
    cells = [(parent, mask) for parent in range(8) for mask in range(1, 128)]
    exact = np.array([case.chance(mask.bit_count()) for _, mask in cells])
    observed = [seen[cell] for cell in cells]
    assert sum(observed) == 400_000
    assert chi_square_p(observed, exact / exact.sum()) > ALPHA
    planted = exact * [1.1 if mask & 1 else 1 for _, mask in cells]
    assert chi_square_p(observed, planted / planted.sum()) < ALPHA


@pytest.mark.parametrize("n", [63, 65, 129, 200, 300, 50_000, 70_000])
def test_flip_counts_and_positions_of_long_strings(n):
    case = Case("oneminmax", n)
    masks = [mask for _, mask in step_sample(case, 100_000 if n < 999 else 1500, [(0,) * n])]
    exact = np.array([comb(n, flips) * case.chance(flips) for flips in range(1, 20)])
    sizes = np.bincount([mask.bit_count() for mask in masks], minlength=20)
    assert chi_square_p(sizes, np.append(0, exact / exact.sum())) > ALPHA
    bins = min(n, 400) if n < 999 else 10
    hits = Counter()
    for mask in masks:
        assert mask >> n == 0
        while mask:
            hits[(mask.bit_length() - 1) * bins // n] += 1
            mask ^= 1 << mask.bit_length() - 1
    assert chi_square_p([hits[i] for i in range(bins)], np.full(bins, 1 / bins)) > ALPHA


def waits(rate, count=400_000):
    return np.array(hooks.sample_waits(Random(seed(rate)), rate, count), float)


@pytest.mark.parametrize("rate", [0.9, 0.3, 0.01, 1e-6, 1e-11, 1e-16])
def test_waits_are_geometric(rate):
    sample = waits(rate)

    def p_value(rate):
        edges = np.unique(np.floor(np.log(np.linspace(1, 0.001, 50)) / np.log1p(-rate)))
        tail = np.exp(edges * np.log1p(-rate))  # the chance of a longer wait than each edge
        observed = -np.diff([(sample > edge).sum() for edge in edges], append=0)
        return chi_square_p(observed, -np.diff(tail, append=0))

    assert p_value(rate) > ALPHA
    assert abs(sample.mean() * rate - 1) < Z_LIMIT * np.sqrt((1 - rate) / len(sample))
    assert abs(sample.mean() * rate * 1.02 - 1) > Z_LIMIT * np.sqrt((1 - rate) / len(sample))


def test_waits_use_an_accurate_logarithm():
    words = hooks.sample_words(Random(seed(1e-15)), 512)[256:][::-1]
    uniform = np.array([((word >> 12) + 0.5) / 2**52 for word in words])
    exact = -np.log(uniform) * 1e15
    # Half a unit for rounding to whole iterations, and a few units in the last place.
    assert (np.abs(waits(1e-15, 256) - 0.5 - exact) <= 0.5 + 2e-15 * exact).all()


def test_extreme_rates():
    assert set(waits(1.0, 999)) == {1}
    assert min(hooks.sample_waits(Random(seed()), 0, 999)) > 2**62


@pytest.mark.parametrize("engine", ["step", "skip"])
def test_random_start_is_uniform(engine):
    case = Case("lotz_k", 70, 3)
    run, strings = case.run(engine), []
    for number in range(4000):
        run.restart(seed("start", number))
        strings += case.members(run)
    z = (np.sum(strings, axis=0) - 2000) / np.sqrt(1000)
    assert stats.chi2.sf((z**2).sum(), 70) > ALPHA
