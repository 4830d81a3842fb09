"""Times the builds of the last commit: `python -m benchmarks.builds EARLIER_COMMIT`.

In each round both commits get a fresh `make run`, and each goes first in turn. Then the last one is
built again from nothing, and once more after an edit to one problem's kernel.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROUNDS = int(os.environ.get("ROUNDS", "5"))
_ROOT = Path(__file__).parent.parent


def _make(target: str, folder: Path) -> float:
    began = time.monotonic()
    subprocess.run(["make", target], cwd=folder, check=True, capture_output=True)
    return time.monotonic() - began


def _fresh_run(commit: str, folder: Path) -> float:
    subprocess.run(["git", "clone", "--quiet", _ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    return _make("run", folder)


def _rebuilds(folder: Path) -> tuple[float, float]:
    """Return the times of a full build, and of one after an edit."""
    shutil.rmtree(folder / "build")
    (folder / ".venv" / ".built").unlink()
    full = _make("build", folder)
    time.sleep(1)  # or make might find the edit no newer than the build
    with (folder / "kernels/problems/lotz_k.pyx").open("a") as file:
        file.write("\nEDITED = True\n")
    return full, _make("build", folder)


def main() -> None:
    rounds = []
    for turn in range(ROUNDS):
        with tempfile.TemporaryDirectory() as scratch:
            commits = ["HEAD", sys.argv[1]] if turn % 2 else [sys.argv[1], "HEAD"]
            runs = {commit: _fresh_run(commit, Path(scratch, commit)) for commit in commits}
            full, edit = _rebuilds(Path(scratch, "HEAD"))
        figures = {
            "a fresh make run, seconds": runs["HEAD"],
            f"the same over that of {sys.argv[1]}": runs["HEAD"] / runs[sys.argv[1]],
            "a full make build, seconds": full,
            "make build after an edit, over a full one": edit / full,
        }
        print(f"round {turn + 1}:", *(f"{x:.3g}" for x in figures.values()), flush=True)
        rounds.append(figures)
    print("| work | median | range |\n|---|---|---|")
    for name in rounds[0]:
        values = [figures[name] for figures in rounds]
        print(f"| {name} | {median(values):.3g} | {min(values):.3g} to {max(values):.3g} |")


if __name__ == "__main__":
    main()
