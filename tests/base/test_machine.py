import sys

import psutil
import pytest

from harness import ConfigError
from harness.base import machine
from harness.config.load import load


@pytest.fixture(autouse=True)
def large_machine(monkeypatch, tmp_path):
    monkeypatch.setattr(machine.joblib, "cpu_count", lambda: 64)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    for name in (
        "SLURM_CPUS_PER_TASK",
        "SLURM_CPUS_ON_NODE",
        "SLURM_MEM_PER_NODE",
        "SLURM_MEM_PER_CPU",
    ):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("value", "cores"), [("4", 4), ("128", 64), ("", 64), ("x", 64), ("0", 64)]
)
def test_slurm(monkeypatch, value, cores):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", value)
    assert machine.usable_cores() == cores


@pytest.mark.parametrize(("quota", "cores"), [("250000 100000\n", 3), ("max 100000\n", 64)])
def test_cgroup_quota(tmp_path, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    assert machine.usable_cores() == cores


def test_cgroup_memory(tmp_path):
    (tmp_path / "memory.max").write_text("123456789\n")
    assert machine.usable_memory() == 123456789


@pytest.mark.parametrize("cores", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"])
def test_slurms_memory_for_each_core(monkeypatch, cores):
    monkeypatch.setenv(cores, "2")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "100")
    assert machine.usable_memory() == 200 * 2**20


def test_a_jobs_limits_in_a_nested_cgroup_of_version_1(monkeypatch, tmp_path):
    files = {
        "self": "5:cpu,cpuacct:/slurm/job/step\n4:memory:/slurm/job/step\n0::/\n",
        "memory/slurm/job/step/memory.limit_in_bytes": "9223372036854771712",
        "memory/slurm/job/memory.limit_in_bytes": "123456789",
        "cpu/slurm/job/step/cpu.cfs_quota_us": "-1",
        "cpu/slurm/job/step/cpu.cfs_period_us": "100000",
        "cpu/slurm/job/cpu.cfs_quota_us": "300000",
        "cpu/slurm/job/cpu.cfs_period_us": "100000",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "self")
    assert (machine.usable_memory(), machine.usable_cores()) == (123456789, 3)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize(("name", "command"), [("AS", "ulimit -v"), ("DATA", "ulimit -d")])
def test_a_study_too_large_for_ulimit_is_refused(monkeypatch, name, command):
    import resource

    size = psutil.Process().memory_info().vms + 2**28
    limits = {getattr(resource, f"RLIMIT_{name}"): size}
    monkeypatch.setattr(
        resource, "getrlimit", lambda kind: (limits.get(kind, resource.RLIM_INFINITY),) * 2
    )
    keys = {"algorithm": "ea", "problem": "onemax", "n": 100_000, "max_iterations": 1}
    assert load(keys | {"mu": 10}).replicates == 30
    with pytest.raises(ConfigError, match=f"`{command}` limits a process to"):
        load(keys | {"mu": size // 12_500})
