"""GSEMO away from the paper's grid: long strings, rare events, many objectives, large archives."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.fixed import baseline_fixed
from benchmarks.timing import (
    SCRATCH,
    Line,
    baseline,
    command,
    kernel,
    predicted_seconds,
    rates,
    setting,
)
from harness.execution.speed import rough_iterations

Work = tuple[str, dict[str, Any], str]  # its name, its keys and the target
_WORST = {"start": "worst", "stop": "optimal"}
_PLAIN = {"measure": "none", "ties": "incumbent", "stop": "cover"}
LONG: list[Work] = [
    ("n = k = 320, worst start, total", {"n": 320, "k": 320, "measure": "total", **_WORST}, "4x"),
    ("n = k = 320, worst start, sorted", {"n": 320, "k": 320, "measure": "sorted", **_WORST}, "3x"),
    (
        "oneminmax, n = 2047, worst start, hamming",
        {"problem": "oneminmax", "n": 2047, "measure": "hamming", **_WORST},
        "6x",
    ),
]
RARE: list[Work] = [
    ("oneminmax, n = 4096, incumbent", {"problem": "oneminmax", "n": 4096, **_PLAIN}, "1,000x"),
    ("ojzj, n = 50, k = 4, incumbent", {"problem": "ojzj", "n": 50, "k": 4, **_PLAIN}, "10,000x"),
]


def _against_baseline(works: list[Work], seconds: float, rounds: int) -> Iterator[Line]:
    for name, keys, target in works:
        trials = [baseline(setting(n=128, k=4), 4e6), kernel(setting(**keys), seconds)]
        theirs, ours = rates(trials, rounds)
        yield name, f"{ours / theirs:,.1f}x ({ours / 1e6:,.0f} M/s)", target


def long_strings() -> Iterator[Line]:
    return _against_baseline(LONG, 3.0, 3)


def rare_events() -> Iterator[Line]:
    return _against_baseline(RARE, 0.2, 4)


def estimates() -> Iterator[Line]:
    """Each study is large enough that starting the command counts for little."""
    for name, keys, _ in LONG + RARE:
        work, seconds = kernel(setting(**keys))()
        runs = max(3, round(8 / seconds * work / rough_iterations(setting(**keys))))
        config = SCRATCH / "estimate.toml"
        config.write_text("\n".join(f"{key} = {x!r}" for key, x in (keys | {"runs": runs}).items()))
        flags = ("--no-figures", "--jobs", "1")
        ratio = predicted_seconds(config, *flags) / command(config, *flags).cpu
        yield f"--dry-run's forecast over the CPU time, {name}", f"{ratio:.2f}x", "0.5x to 2x"


def blocks() -> Iterator[Line]:
    keys = {"problem": "lotz", "n": 40, "blocks": 2, "measure": "none", "stop": "cover"}
    theirs, ours = rates([baseline_fixed(keys), kernel(setting(**keys))])
    detail = f"{ours / 1e6:.0f} against {theirs / 1e6:.2f} M/s"
    yield "gsemo, lotz, n = 40, 2 blocks", f"{ours / theirs:.0f}x ({detail})", "30x"


def _scattered(sides: tuple[int, ...]) -> Callable[..., Any]:
    """A cheap problem whose front is a grid with these sides, on a plane.

    A string lands on a random point of the grid, up to 15 below the plane. So its parent tells
    nothing about it, and members keep leaving until the archive is whole.
    """
    import numba

    weights = np.random.default_rng(0).integers(2**55, size=32)
    a, b, c, d = (*sides, 1, 1, 1)[:4]

    @numba.njit  # type: ignore[untyped-decorator, unused-ignore]
    def point(x: Any) -> Any:
        mixed = 0
        for i in range(32):
            mixed ^= weights[i] * x[i]
        grid = mixed >> 4
        f = grid % a, grid // a % b, grid // (a * b) % c, grid // (a * b * c) % d
        return (-(mixed & 15) - f[0] - f[1] - f[2] - f[3], *f)

    objectives = len(sides) + 1
    function: Callable[..., Any] = numba.njit(lambda x: point(x)[:objectives])
    return function


def archive() -> Iterator[Line]:
    for small, large, target in [
        ((1000,), (10_000,), "2x"),
        ((25, 40), (100, 100), ""),
        ((5, 5, 5, 8), (10, 10, 10, 10), ""),
    ]:
        keys = {"n": 32, "measure": "none", "max_iterations": 10**6}
        trials = [kernel(setting(problem=_scattered(sides), **keys), 0) for sides in (small, large)]
        for trial in trials:
            trial()  # Numba compiles
        few, many = rates(trials, rounds=3)
        yield (
            f"time with 10,000 members over that with 1,000, {len(small) + 1} objectives",
            f"{few / many:.2f}x ({1e9 / many:.0f} against {1e9 / few:.0f} ns)",
            target,
        )
