"""The cores and memory that this process may use."""

import os
import platform
from contextlib import suppress
from pathlib import Path

import joblib
import psutil

CGROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """joblib honours affinity and a container's quota, but not SLURM or a nested cgroup."""
    limits = [int(joblib.cpu_count())]
    limits += _slurm("SLURM_CPUS_PER_TASK") or _slurm("SLURM_CPUS_ON_NODE")
    limits += [-(-quota // period) for quota, period in _cgroup_limits("cpu.max")]
    return max(1, min(limits))


def usable_memory() -> int:
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        limits += [limit for (limit,) in _cgroup_limits(name)]
    limits += [megabytes * 2**20 for megabytes in _slurm("SLURM_MEM_PER_NODE")]
    return min(limits)


def describe() -> dict[str, str | int]:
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


def _cgroup_limits(name: str) -> list[list[int]]:
    """The numbers in this file of our cgroup and its ancestors, wherever it sets a limit."""
    own = Path()
    with suppress(OSError, IndexError):
        own = Path(Path("/proc/self/cgroup").read_text().split("0::/")[1].splitlines()[0])
    limits = []
    for group in (own, *own.parents):
        with suppress(OSError, ValueError):  # no file, or "max"
            limits.append([int(word) for word in (CGROUPS / group / name).read_text().split()])
    return limits
