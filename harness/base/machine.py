"""The cores and memory that this process may use."""

import math
import os
import platform
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import joblib
import psutil

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Return the number of cores that this process may use.

    joblib honours affinity and a container's quota, but not SLURM or a nested cgroup.
    """
    limits = [int(joblib.cpu_count()), *_slurm_cores()]
    quotas = _cgroup_limits("", "cpu.max")
    quotas += _cgroup_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    limits += [math.ceil(quota / period) for quota, period in quotas if quota > 0]
    return max(1, min(limits))


def usable_memory() -> int:
    """Return the bytes that this process may use, within the limits of cgroups and SLURM."""
    limits = [psutil.virtual_memory().total]
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        limits += [limit for (limit,) in _cgroup_limits(controller, name)]
    megabytes = _slurm("SLURM_MEM_PER_NODE")
    megabytes += [x * cores for x in _slurm("SLURM_MEM_PER_CPU") for cores in _slurm_cores()]
    return min([*limits, *(each * 2**20 for each in megabytes)])


class ProcessLimit(NamedTuple):
    """A limit on the memory of each single process."""

    name: str  # of the command that sets it
    size: int  # in bytes
    free: int  # what this process has left of it


def process_limit() -> ProcessLimit | None:
    """Return the tightest limit that `ulimit` has set on memory, if there is one."""
    if sys.platform == "win32":
        return None
    import resource

    limits = []
    for name, kind, usage in (
        ("ulimit -v", resource.RLIMIT_AS, "vms"),
        ("ulimit -d", resource.RLIMIT_DATA, "data"),
    ):
        if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            used = getattr(psutil.Process().memory_info(), usage, 0)
            limits.append(ProcessLimit(name, size, size - used))
    return min(limits, key=lambda limit: limit.free, default=None)


def describe() -> dict[str, str | int]:
    """Return the facts about this machine that go into a report's manifest."""
    processor = platform.machine()
    with suppress(OSError, IndexError):
        info = Path("/proc/cpuinfo").read_text(errors="replace")
        processor = info.split("model name")[1].partition(":")[2].splitlines()[0].strip()
    return {
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "processor": processor,
        "cores": usable_cores(),
        "memory_megabytes": usable_memory() // 2**20,
    }


def _slurm(name: str) -> list[int]:
    value = os.environ.get(name, "").strip()
    return [int(value)] if value.isdecimal() and int(value) > 0 else []


def _slurm_cores() -> list[int]:
    return _slurm("SLURM_CPUS_PER_TASK") or _slurm("SLURM_CPUS_ON_NODE")


def _cgroup_limits(controller: str, *names: str) -> list[list[int]]:
    """Return the numbers in these files, for our cgroup and each ancestor that sets a limit.

    Version 1 has a tree for each controller, and version 2 has one tree without a name.
    """
    own = Path()
    with suppress(OSError, ValueError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                own = Path(group.lstrip("/"))
    limits = []
    for folder in (CGROUPS / controller / group for group in (own, *own.parents)):
        with suppress(OSError, ValueError):  # no file, or "max"
            limits.append([int(x) for name in names for x in (folder / name).read_text().split()])
    return limits
