"""A wide grid whose rows were recorded with release 1.0.0, and must never change.

It uses the public API alone, so that any release can run it: `python released.py > rows.csv`.
"""

import hashlib
import itertools
import tempfile
from pathlib import Path

import harness

PROBLEMS = [
    *(("lotz_k", k) for k in (2, 4, "sqrt(n)", "n/2", "n")),
    *(("lotz", None), ("oneminmax", None), ("cocz", None), ("ojzj", 2), ("python", None)),
]
SIZES = (10, 63, 64, 66, 130, 254, 256, 257, 330)
COLUMNS = (
    *("problem", "n", "k", "measure", "mutation", "start", "engine", "finished", "iterations"),
    *("t_feasible", "t_all_lo", "t_cover", "t_optimal", "imbalance_at_cover", "imbalance"),
    "population_size",
)


def python(x):
    return x[::2].sum() // 2, -x[::3].sum() // 2, (x[1::4].sum() - x[2::4].sum()) // 3


def start_file(folder, n):
    """Strings with long runs at both ends, which lie near the fronts, and two without."""
    bits = f"{int.from_bytes(hashlib.shake_256(b'start').digest(n)):b}"
    lines = [bits[:n], bits[n : 2 * n]]
    lines += [("1" * (n * i // 8) + bits[i : i + 5]).ljust(n, "0")[:n] for i in range(8)]
    (path := folder / f"{n}.txt").write_text("\n".join(lines))
    return path


def lines(problem, k):
    """A line for each measure, mutation, start, engine and size."""
    with tempfile.TemporaryDirectory() as folder:
        for n, measure, mutation, start, engine in itertools.product(
            SIZES,
            ("total", "sorted", "hamming", "none"),
            ("standard", "one_bit", "heavy_tailed"),
            ("random", "worst", "file"),
            ("step", "skip"),
        ):
            refused = (
                (engine == "skip" and not problem.startswith("lotz"))
                or (problem == "cocz" and n % 2)
                or (problem == "python" and start == "worst")
            )
            # The largest fronts are slow to set up, and the mutation does not bear on that.
            if refused or (n > 200 and k in ("n/2", "n") and mutation != "standard"):
                continue
            long = engine == "skip" and k in (2, 4, None)
            result = harness.simulate(
                problem=python if problem == "python" else problem,
                n=n,
                k=k,
                measure=measure,
                mutation=mutation,
                start=start_file(Path(folder), n) if start == "file" else start,
                engine=engine,
                max_iterations=500 if problem == "python" else 1_000_000 if long else 100_000,
                seed=2024,
            )
            cells = {name: getattr(result, name) for name in COLUMNS} | {"start": start, "k": k}
            members = hashlib.sha256(result.population.tobytes()).hexdigest()[:8]
            yield ",".join([*("" if x is None else str(x) for x in cells.values()), members])


if __name__ == "__main__":
    print(*COLUMNS, "population", sep=",")
    for each in PROBLEMS:
        print(*lines(*each), sep="\n")
