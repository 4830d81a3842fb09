import pytest

from harness.base import machine


@pytest.fixture(autouse=True)
def large_machine(monkeypatch, tmp_path):
    monkeypatch.setattr(machine.joblib, "cpu_count", lambda: 64)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE"):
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
