"""Picks the executor and the number of jobs."""

import numbers
from collections.abc import Callable

from harness.base.errors import ConfigError
from harness.base.machine import process_limit, usable_cores, usable_memory
from harness.execution.plan import Work
from harness.execution.pool import Executor, Processes, Threads

MAX_JOBS = 1024

_LARGE_WORKBOOK = 10_000  # replicates
_MOST_DRAWING = 8  # processes


def check_jobs(jobs: object) -> int | None:
    """Return the number of jobs that the user asked for, or raise ConfigError."""
    if jobs is None:
        return None
    if not (isinstance(jobs, numbers.Integral) and 1 <= int(jobs) <= MAX_JOBS):
        raise ConfigError(
            f"jobs must be 1 to {MAX_JOBS}, not {jobs!r}. Leave it out to use all cores."
        )
    return int(jobs)


def job_count(
    works: list[Work], jobs: int | None, backend: str, notify: Callable[[str], None]
) -> int:
    """Return how many workers to start, given the cores, the memory and the amount of work."""
    wanted = min(jobs or usable_cores(), max(1, sum(len(work.replicates) for work in works)))
    memory = usable_memory()
    if backend == "threads" and (limit := process_limit()):  # they share one process
        memory = min(memory, limit.free)
    fitting = max(1, memory // max((work.memory for work in works), default=1))
    if fitting < wanted:
        notify(f"Using {fitting} of {wanted} jobs, since no more fit in memory.")
    return min(wanted, fitting)


def drawing_processes(jobs: int | None, backend: str, replicates: int) -> int:
    """Return how many other processes draw, or 0 if this one does. matplotlib is not thread-safe.

    With many replicates the workbook takes longest, so a core is left to it.
    """
    cores = jobs or usable_cores()
    if backend == "threads" or cores == 1:
        return 0
    if replicates >= _LARGE_WORKBOOK:
        cores -= 1
    return min(cores, _MOST_DRAWING)


def choose_executor(
    works: list[Work], jobs: int, backend: str, scheduler: str | None, notify: Callable[[str], None]
) -> Executor:
    """Return the executor that was asked for, or one thread if the user's functions need that."""
    if scheduler is not None:
        from harness.execution.cluster import Cluster

        return Cluster(scheduler)
    functions = [x for work in works for x in work.settings[0].functions.values()]
    if backend == "threads":
        return Threads(jobs if all(each.thread_safe for each in functions) else 1)
    if local := [each for each in functions if not each.sendable]:
        if jobs > 1:
            notify(
                f"{local[0]} cannot be sent to other processes as it is, so it runs in one "
                'thread. To use more cores, put it in a file and name it as "file.py:name".'
            )
        return Threads(1)  # such an object may not be safe to share, either
    return Processes(jobs, fresh=bool(functions))
