"""Times the baseline, the kernels and the command. POSIX only."""

import itertools
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

import psutil

from harness.analysis.digits import short
from harness.config.load import load
from harness.execution.speed import rough_iterations
from harness.model.setting import Setting
from harness.simulation.replicate import Simulation

ROOT = Path(__file__).parent.parent
_SCRATCH = tempfile.TemporaryDirectory()
SCRATCH = Path(_SCRATCH.name)
ROUNDS = 5  # of a ratio that is given with its range

Line = tuple[str, str, str]  # what was measured, its value and the target
Trial = Callable[[], tuple[float, float]]  # does some work; returns its amount and CPU seconds


def setting(**keys: Any) -> Setting:
    return load(keys).experiments[0].points[0].setting


@cache
def program(name: str) -> Path:
    """Compile one of the baselines, and return the program's path."""
    program, source = SCRATCH / name, Path(__file__).with_name(f"{name}.cpp")
    compiler = os.environ.get("CXX", "c++")
    subprocess.run([compiler, "-O2", "-std=c++17", source, "-o", program], check=True)
    return program


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def baseline(what: Setting, iterations: float = 1.5e6) -> Trial:
    """Return a trial of whole runs of baseline.cpp, with about so many iterations in all."""
    runs = min(128 * 8, round(iterations / rough_iterations(what)) or 1)
    arguments = [program("baseline"), what.n, what.k, what.measure, what.start, what.mutation, runs]
    seeds = itertools.count()

    def trial() -> tuple[float, float]:
        before = children_seconds()
        output = subprocess.check_output([*map(str, arguments), str(next(seeds))], text=True)
        done = sum(int(line.split()[1]) for line in output.splitlines())
        return done, children_seconds() - before

    return trial


def kernel(what: Setting, seconds: float = 0.1) -> Trial:
    """Return a trial that runs whole replicates for at least so many CPU seconds."""
    simulation, numbers = Simulation([what]), itertools.count()

    def trial() -> tuple[float, float]:
        began, done = time.process_time(), 0
        with simulation:
            while not done or time.process_time() < began + seconds:
                ((_, record),) = simulation.replicate(next(numbers))
                done += int(record["iterations"])
        return done, time.process_time() - began

    return trial


def rates(trials: Sequence[Trial], rounds: int = 8) -> list[float]:
    """Return each trial's work per second. They take turns, so a busy machine slows all alike."""
    totals = [[0.0, 0.0] for _ in trials]
    for _ in range(rounds):
        for total, trial in zip(totals, trials, strict=True):
            work, seconds = trial()
            total[0] += work
            total[1] += seconds
    return [work / seconds for work, seconds in totals]


def nanoseconds(trials: Sequence[Trial]) -> list[list[float]]:
    """Return the time per iteration of each trial, round by round."""
    return [[1e9 * s / work for work, s in (each() for each in trials)] for _ in range(ROUNDS)]


def time_ratio(rounds: Sequence[Sequence[float]], unit: str = "ns") -> str:
    """Return the median and the range of the first time over the second, and both medians."""
    ratios, (first, second) = [a / b for a, b in rounds], map(median, zip(*rounds, strict=True))
    spread = f"{short(min(ratios))} to {short(max(ratios))}"
    return f"{short(median(ratios))}x ({spread}; {first:,.0f} over {second:,.0f} {unit})"


def row_name(keys: dict[str, Any]) -> str:
    """Return a setting's words by themselves, and its numbers with their keys."""
    shown = {key: Path(x).stem if key == "instance" else x for key, x in keys.items()}
    return ", ".join(x if isinstance(x, str) else f"{key} = {x}" for key, x in shown.items())


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float  # of all processes
    megabytes: float  # the peak of the largest process
    folder: Path


def command(config: Path | str, *flags: str) -> Usage:
    """Run the harness on a file, or on the text of a config, into a new folder."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH))
    if isinstance(config, str):
        (folder / "config.toml").write_text(config)
        config = folder / "config.toml"
    words = [sys.executable, "-m", "harness", str(config), "--out", str(folder), *flags]
    began, before, peak = time.monotonic(), children_seconds(), 0
    process = psutil.Popen(words, stdout=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error, OSError):
            peak = max(peak, *map(_peak_bytes, [process, *process.children(recursive=True)]))
        with suppress(psutil.TimeoutExpired):
            status = process.wait(0.1)
            break
    if status:
        raise RuntimeError(f"{words} failed")
    return Usage(time.monotonic() - began, children_seconds() - before, peak / 1e6, folder)


def predicted_seconds(config: Path, *flags: str) -> float:
    """Return the time that `--dry-run` expects."""
    words = [sys.executable, "-m", "harness", str(config), "--dry-run", *flags]
    output = subprocess.check_output([*words, "--out", str(SCRATCH / "unused")], text=True)
    amount, unit = output.split("Expected time: about ")[1].split()[:2]
    return float(amount) * {"s": 1, "min": 60}[unit]


def run_python(code: str, *arguments: str, folder: Path = ROOT) -> tuple[str, float]:
    """Run code in a new process, and return its output and its peak megabytes. Linux only."""
    code += "\nprint('\\0' + open('/proc/self/status').read())"
    words = [sys.executable, "-c", code, *arguments]
    output, _, status = subprocess.check_output(words, cwd=folder, text=True).rpartition("\0")
    return output, _high_water_mark(status) / 1e6


def _peak_bytes(process: psutil.Process) -> int:
    """Return the most memory that a process has held, or outside Linux what it holds now."""
    with suppress(OSError, IndexError):
        return _high_water_mark(Path(f"/proc/{process.pid}/status").read_text())
    return process.memory_info().rss


def _high_water_mark(status: str) -> int:
    """Return the peak bytes that the text of a /proc/PID/status reports."""
    return int(status.split("VmHWM:")[1].split()[0]) * 1024
