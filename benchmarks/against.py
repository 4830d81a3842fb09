"""This checkout's speed against another built one: `python -m benchmarks.against DIR [WORD...]`.

Released settings give the same runs everywhere, so the ratio of CPU times is the change in each
ratio to the baseline. Words choose among the rows: `tie_breaks`, `others`, `memory`, `paper`,
`report`, `reading`, or any part of a row's name.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.instances import READ, graph
from benchmarks.timing import ROOT, children_seconds, run_python

ROUNDS = int(os.environ.get("ROUNDS", "9"))
_SIZES = ((128, 4, 4), (128, 11, 2), (64, 8, 12), (64, 32, 3), (64, 64, 2))
_WORST = {"start": "worst", "max_iterations": 10**7}
_PLAIN = {"measure": "none", "ties": "incumbent"}
_BUDGET = {"stop": "budget", "max_iterations": 10**6}
_OWN = {"n": 100, "minimize": [False, True]}
_TIE_BREAKS = (
    ("nsga2", "oneminmax", "total", 200_000, {"n": 512, "mu": 2052}),
    ("nsga2", "oneminmax", "total", 10**6, {"n": 128, "mu": 516}),
    ("nsga2", "lotz", "sorted", 300_000, {"n": 128, "mu": 516}),
    ("sms_emoa", "oneminmax", "total", 100_000, {"n": 1024, "mu": 2050}),
    ("sms_emoa", "lotz_k", "sorted", 10**6, {"n": 128, "k": 4, "mu": 507}),
    ("sms_emoa", "oneminmax", "total", 3 * 10**6, {"n": 128, "mu": 10}),
    ("ea", "onemax", "hamming", 10**6, {"n": 1024, "mu": 100, "quality": 700}),
    ("gsemo", "oneminmax", "sorted", 5 * 10**6, {"n": 1024}),
)
TIE_BREAKS: list[dict[str, Any]] = [
    {"algorithm": algorithm, "problem": problem, "measure": measure, **sizes}
    | {"stop": "budget", "max_iterations": budget, "runs": 1}
    for algorithm, problem, measure, budget, sizes in _TIE_BREAKS
]
# The settings of the other benchmarks. `runs` makes each take about a tenth of a second.
WORK: list[dict[str, Any]] = [
    *(
        {"n": n, "k": k, "measure": measure, "engine": "step", "runs": runs}
        for n, k, runs in _SIZES
        for measure in ("total", "sorted")
    ),
    *({"n": n, "k": 4, "runs": runs} for n, runs in ((128, 64), (1024, 1), (2048, 1))),
    *({"n": 320, "k": 320, "measure": x, **_WORST, "runs": 1} for x in ("total", "sorted")),
    {"problem": "oneminmax", "n": 2047, "measure": "hamming", **_WORST, "runs": 1},
    {"problem": "oneminmax", "n": 4096, **_PLAIN, "runs": 20},
    {"problem": "ojzj", "n": 50, "k": 4, **_PLAIN, "runs": 1000},
    {"problem": "lotz", "n": 40, "blocks": 2, "measure": "none", "runs": 20},
    *(
        {"problem": "oneminmax", "n": 63, "measure": measure, "runs": 128}
        for measure in ("total", "sorted", "hamming")
    ),
    *(
        {"algorithm": "nsga2", "problem": "oneminmax", "n": 100, "mu": mu, "selection": "deb"}
        | _BUDGET
        | {"runs": 4}
        for mu in (404, 4040)
    ),
    {"algorithm": "nsga2", "problem": "ojzj", "n": 20, "k": 3, "mu": 68, "measure": "total"}
    | {"runs": 4},
    {"algorithm": "sms_emoa", "problem": "oneminmax", "n": 20, "blocks": 2, "mu": 121}
    | {"runs": 200},
    {"algorithm": "sms_emoa", "problem": "oneminmax", "n": 100, "mu": 4040, **_BUDGET, "runs": 4},
    {"algorithm": "ea", "problem": "onemax", "n": 100, "mu": 25, "quality": 90}
    | {"measure": "hamming", "stop": "budget", "max_iterations": 50_000, "runs": 30},
    {"problem": "numba_knapsack", **_OWN, "max_iterations": 5 * 10**6, "runs": 1},
    {"problem": "python_knapsack", **_OWN, "max_iterations": 50_000, "runs": 1},
]
# It answers with the CPU time of the replicates, without that of checking the config.
_SERVER = """
import json, sys, time, numba, numpy, harness
from harness.simulation.replicate import Simulation
from harness.config.load import load

random = numpy.random.default_rng(0)
weights = random.integers(1, 1001, 100)
values = weights + random.integers(0, 101, 100)

@numba.njit
def numba_knapsack(x):
    value = weight = 0
    for i in range(len(x)):
        value += values[i] * x[i]
        weight += weights[i] * x[i]
    return value, weight

def python_knapsack(x):
    return values @ x, weights @ x

for line in sys.stdin:
    keys = json.loads(line)
    keys["problem"] = globals().get(keys.get("problem"), keys.get("problem", "lotz_k"))
    with Simulation([load(keys).experiments[0].points[0].setting]) as simulation:
        began = time.process_time()
        for number in range(keys["runs"]):
            list(simulation.replicate(number))
        print(time.process_time() - began, flush=True)
"""

Timer = Callable[[], float]


def _report(name: str, ours: Timer, theirs: Timer, rounds: int) -> None:
    """After one round to warm up, the two take turns, and each goes first in half of them."""
    ours(), theirs()
    ratios = []
    for turn in range(rounds):
        seconds = {timer: timer() for timer in ((ours, theirs) if turn % 2 else (theirs, ours))}
        ratios.append(seconds[theirs] / seconds[ours])
    print(
        f"| {name} | {median(ratios):.2f}x | {min(ratios):.2f} to {max(ratios):.2f} |", flush=True
    )


def _ask(server: "subprocess.Popen[str]", keys: dict[str, Any]) -> Timer:
    def timer() -> float:
        assert server.stdin and server.stdout
        print(json.dumps(keys), file=server.stdin, flush=True)
        return float(server.stdout.readline())

    return timer


def _start(checkout: Path) -> "subprocess.Popen[str]":
    pipe = subprocess.PIPE
    words = [sys.executable, "-c", _SERVER]
    return subprocess.Popen(words, cwd=checkout, stdin=pipe, stdout=pipe, text=True)


def _name(keys: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in keys.items() if key != "runs")


def _megabytes(checkout: Path, keys: dict[str, Any]) -> float:
    """Return the peak memory of a new process that runs the setting. Linux only."""
    arguments = {key: value for key, value in keys.items() if key != "runs"}
    return run_python(f"import harness; harness.simulate(**{arguments})", folder=checkout)[1]


def _paper(checkout: Path) -> Timer:
    def timer() -> float:
        before = children_seconds()
        with tempfile.TemporaryDirectory() as out:
            words = [sys.executable, "-m", "harness", "paper", "--no-figures", "--out", out]
            subprocess.run(words, cwd=checkout, check=True, capture_output=True)
        return children_seconds() - before

    return timer


def _papers_report(checkout: Path, out: Path) -> Timer:
    """Run the paper once, and time on the wall clock how its whole report is made again."""
    words = [sys.executable, "-m", "harness", "paper", "--out", str(out)]
    subprocess.run([*words, "--no-figures"], cwd=checkout, check=True, capture_output=True)

    def timer() -> float:
        for path in out.rglob("*.*"):
            if path.is_file() and path.suffix != ".sqlite":
                path.unlink()
        began = time.perf_counter()
        subprocess.run([*words, "--report-only"], cwd=checkout, check=True, capture_output=True)
        return time.perf_counter() - began

    return timer


def _reading(checkouts: list[Path]) -> None:
    """Compare the time and the memory for 5 million edges, in three formats."""
    plain = Path(graph(100_000, 5_000_000))
    edges = plain.read_text().partition("\n")[2]
    texts = {
        "an edge list": edges,
        "DIMACS": "p edge 100000 5000000\ne " + edges.rstrip().replace("\n", "\ne "),
        "NetworkX's weighted list": edges.replace("\n", " {'weight': 2}\n"),
    }
    peaks: dict[Path, float] = {}

    def timer(checkout: Path) -> float:
        seconds, peaks[checkout] = run_python(READ, str(plain), folder=checkout)
        return float(seconds)

    for name, text in texts.items():
        plain.write_text(text)
        ours, theirs = (partial(timer, checkout) for checkout in checkouts)
        _report(f"reading 5 million edges as {name}", ours, theirs, ROUNDS)
        sizes = " against ".join(f"{peaks[checkout]:.0f}" for checkout in checkouts)
        print(f"| the same: peak memory | {sizes} MB | |", flush=True)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    checkouts, words = [ROOT, Path(sys.argv[1])], sys.argv[2:]
    print(f"| work | our speed over that of {checkouts[1]}: median | range |\n|---|---|---|")
    servers = [_start(checkout) for checkout in checkouts]
    for keys in TIE_BREAKS + WORK:
        name, group = _name(keys), "tie_breaks" if keys in TIE_BREAKS else "others"
        if not words or group in words or any(word in name for word in words):
            _report(name, _ask(servers[0], keys), _ask(servers[1], keys), ROUNDS)
    for server in servers:
        server.communicate()
    for keys in TIE_BREAKS if not words or "memory" in words else ():
        peaks = [_megabytes(checkout, keys) for checkout in checkouts]
        print(f"| {_name(keys)}: peak memory | {peaks[0]:.0f} against {peaks[1]:.0f} MB | |")
    if not words or "reading" in words:
        _reading(checkouts)
    if not words or "paper" in words:
        _report(
            "the paper, CPU time of all processes",
            _paper(checkouts[0]),
            _paper(checkouts[1]),
            ROUNDS,
        )
    if not words or "report" in words:
        with tempfile.TemporaryDirectory() as out:
            ours, theirs = (_papers_report(x, Path(out, str(i))) for i, x in enumerate(checkouts))
            _report("the paper's report, wall time", ours, theirs, ROUNDS)


if __name__ == "__main__":
    main()
