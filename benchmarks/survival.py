"""SPEA2 and NSGA-III against pymoo's, and NSGA-III with many reference rays."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.fixed import pymoo_on_oneminmax
from benchmarks.timing import (
    Line,
    Trial,
    command,
    kernel,
    nanoseconds,
    row_name,
    setting,
    time_ratio,
)

DIVISIONS = 566  # 2 m^1.5 n, as the runtime analyses have it
ONEMINMAX = {"problem": "oneminmax", "n": 100, "mu": 404}
MANY_RAYS = {"algorithm": "nsga3", "problem": "oneminmax", "n": 20, "blocks": 2, "mu": 121}
MANY_RAYS |= {"stop": "budget", "max_iterations": 20_000}


def _peers() -> Iterator[tuple[dict[str, Any], int, Trial]]:
    """Yield our keys, the generations of a run, and pymoo's run."""
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.algorithms.moo.spea2 import SPEA2
    from pymoo.util.ref_dirs import get_reference_directions

    # One generation of its SPEA2 takes seconds.
    yield {"algorithm": "spea2"}, 3, partial(pymoo_on_oneminmax, SPEA2, 3)
    for divisions in (100, DIVISIONS):
        rays = get_reference_directions("das-dennis", 2, n_partitions=divisions)
        trial = partial(pymoo_on_oneminmax, NSGA3, 50, ref_dirs=rays)
        yield {"algorithm": "nsga3", "divisions": divisions}, 50, trial


def survival() -> Iterator[Line]:
    for keys, generations, theirs in _peers():
        budget = {"stop": "budget", "max_iterations": generations * 404}
        ours = kernel(setting(**ONEMINMAX | keys | budget), seconds=0.5)
        ratio = time_ratio(nanoseconds([theirs, ours]))
        yield f"pymoo's time over ours, {row_name(keys)}", ratio, "100x, goal 1,000x"
    many, few = (kernel(setting(**MANY_RAYS, divisions=x), seconds=0.5) for x in (160, 20))
    yield (
        "nsga3, four objectives, 160 divisions over 20",
        time_ratio(nanoseconds([many, few])),
        "3x",
    )
    config = "\n".join(f"{key} = {value!r}" for key, value in MANY_RAYS.items())
    usage = command(f"{config}\ndivisions = 160\nruns = 32")
    yield "the largest process of that study", f"{usage.megabytes:.0f} MB", "200 MB"
