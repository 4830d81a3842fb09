"""What a long study relies on: resuming a replicate, surviving kills, and merging."""

import csv
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import ROOT, SCRATCH, Line, command


def _rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "runs.csv").open() as file:
        return [row | {"seconds": ""} for row in csv.DictReader(file)]


def resume() -> Iterator[Line]:
    text = "n = 64\nk = 64\nruns = 1\nstop = 'budget'\nmax_iterations = {}"
    with (command(text.format(10**8), "--no-figures").folder / "runs.csv").open() as file:
        budget = round(25 / float(next(csv.DictReader(file))["seconds"]) * 10**8)
    whole = command(text.format(budget), "--no-figures")
    out = SCRATCH / "resumed"
    words = [sys.executable, "-m", "harness", str(whole.folder / "config.toml"), "--no-figures"]
    words += ["--out", str(out)]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        time.sleep(0.75 * whole.wall)
        process.terminate()
    began = time.monotonic()
    subprocess.run(words, stdout=subprocess.DEVNULL, check=True)
    rest = time.monotonic() - began
    if not process.returncode or _rows(out) != _rows(whole.folder):
        raise RuntimeError("the run was not stopped, or went on to another row")
    yield (
        "time to end a replicate that was stopped at three quarters",
        f"{rest / whole.wall:.2f}x ({rest:.1f} of {whole.wall:.1f} s)",
        "0.5x",
    )


def kills() -> Iterator[Line]:
    words = [sys.executable, "-m", "benchmarks.kills", "200"]
    for line in subprocess.check_output(words, cwd=ROOT, text=True).splitlines():
        name, _, counts = line.partition(": ")
        yield f"kills across {name}", counts, "none lost or changed"


def merging() -> Iterator[Line]:
    usages = []
    for runs in (10**5, 10**6):
        config = f"n = 4\nk = 3\nruns = {runs}"
        shards = [command(config, "--no-figures", "--shard", f"{i}/2").folder for i in (1, 2)]
        usages.append(
            command(config, "--no-figures", "--report-only", "--merge", *map(str, shards))
        )
        with (usages[-1].folder / "runs.csv").open() as file:
            if sum(1 for _ in file) != runs + 1:
                raise RuntimeError("rows are missing after the merge")
    small, large = usages
    yield (
        "time to merge and report a million rows, over that for 100,000",
        f"{large.wall / small.wall:.1f}x ({large.wall:.0f} s)",
        "12x",
    )
    yield "largest process while merging a million rows", f"{large.megabytes:.0f} MB", "500 MB"
