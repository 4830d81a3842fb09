"""This checkout's speed against other built checkouts: `python -m benchmarks.against DIR...`.

Released settings give the same runs everywhere, so the ratio of CPU times is the change in each
ratio to the baseline. It uses only the public API and the command.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROUNDS = 8
_SIZES = ((128, 4, 8), (128, 11, 4), (64, 8, 24), (64, 32, 6), (64, 64, 3))
WORK: list[dict[str, Any]] = [
    *(
        {"n": n, "k": k, "measure": measure, "engine": "step", "runs": runs}
        for n, k, runs in _SIZES
        for measure in ("total", "sorted")
    ),
    *({"n": n, "k": 4, "runs": runs} for n, runs in ((128, 64), (1024, 2), (2048, 1))),
    *(
        {"problem": "oneminmax", "n": 63, "measure": measure, "runs": 128}
        for measure in ("total", "sorted", "hamming")
    ),
]
_SERVER = """
import json, sys, time, harness
for line in sys.stdin:
    began = time.process_time()
    harness.run(json.loads(line), backend="threads", jobs=1)
    print(time.process_time() - began, flush=True)
"""

Timer = Callable[[], float]


def _report(name: str, timers: list[Timer], rounds: int) -> None:
    """They take turns, and each counts with its best round, which a busy machine disturbs least."""
    ours, *theirs = map(min, zip(*([x() for x in timers] for _ in range(rounds)), strict=True))
    print(f"| {name} |", *(f"{each / ours:.2f}x |" for each in theirs), flush=True)


def _ask(server: "subprocess.Popen[str]", keys: dict[str, Any]) -> Timer:
    def timer() -> float:
        assert server.stdin and server.stdout
        print(json.dumps(keys), file=server.stdin, flush=True)
        return float(server.stdout.readline())

    return timer


def _paper(checkout: Path) -> Timer:
    def timer() -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        with tempfile.TemporaryDirectory() as out:
            words = [sys.executable, "-m", "harness", "paper", "--no-figures", "--out", out]
            subprocess.run(words, cwd=checkout, check=True, capture_output=True)
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)

    return timer


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    checkouts = [Path(__file__).parent.parent, *map(Path, sys.argv[1:])]
    print("| our speed over that of |", *(f"{each} |" for each in checkouts[1:]))
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    servers = [subprocess.Popen([sys.executable, "-c", _SERVER], cwd=x, **pipes) for x in checkouts]
    for keys in WORK:
        name = ", ".join(f"{key} = {value}" for key, value in keys.items() if key != "runs")
        _report(name, [_ask(server, keys) for server in servers], ROUNDS)
    for server in servers:
        server.communicate()
    _report("the paper, CPU time of all processes", list(map(_paper, checkouts)), 2)


if __name__ == "__main__":
    main()
