"""How long the work will take on this machine, from short sample runs."""

import math
import time
from contextlib import suppress

from harness.base.errors import HarnessError
from harness.execution.plan import Work
from harness.execution.speed import call_seconds
from harness.simulation.replicate import Simulation

OVERHEAD_SECONDS = 2.0  # starting the workers, and writing the CSV files
SAMPLE_SECONDS = 3.0  # of all first samples together
_MOST_SAMPLES = 200
_LONGEST_SAMPLE = 0.5  # seconds
_SECOND_SAMPLE = 1.0  # seconds
_LARGEST_SAMPLE = 2**29  # bytes
_SLOW_CALL = 1e-3  # seconds; from here on, what the probes took says enough


class _TimeUp(Exception):
    """A sample run has used up its time."""


def wall_seconds(works: list[Work], jobs: int) -> float:
    """Return the expected time, by what has been measured so far."""
    total = sum(work.total_seconds for work in works)
    return OVERHEAD_SECONDS + max([total / jobs, *(work.seconds for work in works)])


def measure(works: list[Work]) -> None:
    """Run some of the works for a moment each. The others take the speed of those like them."""
    suitable = [
        work
        for work in works
        if work.memory < _LARGEST_SAMPLE and call_seconds(work.last) < _SLOW_CALL
    ]
    samples = suitable[:: math.ceil(len(suitable) / _MOST_SAMPLES) or 1]
    if not samples:
        return
    seconds = min(SAMPLE_SECONDS / len(samples), _LONGEST_SAMPLE)
    for work in samples:
        with suppress(HarnessError):  # the real run will report it
            _sample(work, seconds)
    # A short sample may have seen only the slow start of a run, so the work that decides the
    # forecast gets a longer one.
    dearest = max(samples, key=lambda work: work.total_seconds)
    if seconds < _LONGEST_SAMPLE and not dearest.measured_replicates:
        with suppress(HarnessError):
            _sample(dearest, _SECOND_SAMPLE)


def _sample(work: Work, seconds: float) -> None:
    def pause() -> None:
        if time.perf_counter() > began + seconds:
            raise _TimeUp

    if work.last.functions:  # the first call may have to compile one
        with Simulation([work.last.changed(stop="budget", max_iterations=0)]) as simulation:
            list(simulation.replicate(0))
    with Simulation([work.last]) as simulation:
        began = time.perf_counter()
        try:
            for number in work.replicates.tolist():
                ((_, record),) = simulation.replicate(number, pause)
                work.record(record["microseconds"] * 1e-6, 1)
                pause()
        except _TimeUp:
            if not work.measured_replicates and simulation.iterations:
                work.speeds.record(work.last, simulation.seconds, simulation.iterations)
