"""Infinities, the largest and smallest doubles, and constant or empty sets reach every output."""

import csv
import itertools
import math
import os
import random
import re
import subprocess
import sys
from fractions import Fraction

import openpyxl
import pytest
from command import has_latex, python, read_csv, run, send, start, stored, until, wait
from own_code import write

import harness

HUGE, TINY, INF = sys.float_info.max, 5e-324, math.inf
POOLS = [
    [-INF, 0.0, 1.0, INF],
    [-HUGE, HUGE],
    [HUGE, HUGE / 2, HUGE / 3],
    [-HUGE, 1.0, 2.0, 3.0],
    [0.0, TINY, 2 * TINY, sys.float_info.min],
    [1e17, 1e17 + 16, 1e17 + 64],
    [1e-200, 3e-200, 1e200],
    [7.0],
    [INF],
    [0.0, 1.0, 2.0, 3.0],
]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def extreme_config(seed):
    """Every number of objectives meets every pool within 60 seeds."""
    chance, count = random.Random(seed), 1 + seed % 6
    pools = [POOLS[(seed + seed // 30) % len(POOLS)], *chance.choices(POOLS, k=count - 1)]
    table = [tuple(map(chance.choice, pools)) for _ in range(32)]
    feasible = chance.choice([32, 32, 6, 0])
    violation = chance.choice([1, TINY, HUGE, INF])

    def number(x):
        return int(x @ [1, 2, 4, 8, 16])

    signs = chance.choices([1, -1], k=count)
    return {
        "name": "e",
        "problem": lambda x: table[number(x)],
        "constraint": lambda x: violation / (1 + int(x[0])) if number(x) >= feasible else 0,
        "n": 5,
        "algorithm": ["gsemo", chance.choice(["nsga2", "sms_emoa"])],
        "mu": chance.choice([1, 2, 8]),
        "minimize": [sign < 0 for sign in signs],
        "reference": [-sign * chance.choice([0, 1, -1, 1e-300, 1e300]) for sign in signs],
        "max_iterations": chance.choice([0, 3, 40]),
        "runs": chance.choice([1, 2, 5]),
        "trace": chance.random() < 0.2,
        "save_population": True,
    }


def true_hypervolume(members, config):
    """It adds up the cells of the grid that the members' values make."""
    signs = [-1 if flag else 1 for flag in config["minimize"]]
    corner = [sign * x for sign, x in zip(signs, config["reference"], strict=True)]
    points = {tuple(sign * x for sign, x in zip(signs, each, strict=True)) for each in members}
    points = [x for x in points if all(a > b for a, b in zip(x, corner, strict=True))]
    if any(INF in point for point in points):
        return INF
    ticks = [sorted({low, *(point[i] for point in points)}) for i, low in enumerate(corner)]
    volume = sum(
        math.prod(Fraction(high) - Fraction(low) for low, high in cell)
        for cell in itertools.product(*map(itertools.pairwise, ticks))
        if any(all(x >= high for x, (_, high) in zip(p, cell, strict=True)) for p in points)
    )
    try:
        return float(volume)
    except OverflowError:
        return INF


def check_numbers(config, rows, folder):
    summary = read_csv(folder / "summary.csv")
    for line in summary:
        own = [row for row in rows if row["algorithm"] == line["algorithm"]]
        for name in ("best", "hypervolume", "violation"):
            values = [row[name] for row in own]
            if all(value is not None and math.isfinite(value) for value in values):
                mean = float(sum(map(Fraction, values)) / len(values))
                rounding = max(map(abs, values)) * 1e-14 + TINY
                assert float(line[f"{name}_mean"]) == pytest.approx(mean, abs=rounding)
                assert not any("inf" in line[x] for x in line if x.startswith(name))
    for row, line in zip(rows, read_csv(folder / "runs.csv"), strict=True):
        for name in ("best", "hypervolume", "violation"):
            if row[name] is None:
                assert not line[name]
            else:
                assert float(line[name]) == pytest.approx(row[name], rel=1e-14, abs=0)
    first = {key: config[key] for key in ("problem", "constraint")}
    replay = harness.simulate(**rows[-1] | first)
    members = [x for x in replay.population if config["constraint"](x) <= 0]
    expected = true_hypervolume([config["problem"](x) for x in members], config)
    assert rows[-1]["hypervolume"] == pytest.approx(expected, rel=1e-9, abs=TINY)


def check_documents(folder):
    for path in folder.glob("*.csv"):
        with path.open(encoding="utf-8") as file:
            assert "nan" not in {cell for line in csv.reader(file) for cell in line}
    page = re.sub(r'src="[^"]*"', "", (folder / "report.html").read_text(encoding="utf-8"))
    assert not re.search(r"\bnan\b|[\d,]{40}", page)
    for sheet in openpyxl.load_workbook(folder / "report.xlsx", read_only=True):
        for cell in itertools.chain(*sheet.iter_rows(values_only=True)):
            assert cell != "nan" and (not isinstance(cell, float) or math.isfinite(cell))
    for path in folder.glob("figures/*.tex"):
        text = path.read_text(encoding="utf-8")
        assert path.with_suffix(".png").stat().st_size and not re.search(r"\b(nan|inf)\b", text)
        for low, high in re.findall(r"[xy]min=(\S+), [xy]max=([^,\]]+)", text):
            assert -1e40 < float(low) < float(high) < 1e40


def draw_cheaply(monkeypatch):
    """A coarse PNG file, and no PDF file, which is the same canvas drawn a second time."""
    from matplotlib.figure import Figure

    honest = Figure.savefig

    def savefig(canvas, file, **options):
        if options["format"] != "pdf":
            honest(canvas, file, **options | {"dpi": 50})

    monkeypatch.setattr(Figure, "savefig", savefig)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("EXTREME_STUDIES", "30"))))
def test_every_output_takes_extreme_values(tmp_path, monkeypatch, seed):
    if seed >= len(POOLS) and "EXTREME_STUDIES" not in os.environ:
        draw_cheaply(monkeypatch)
    config = extreme_config(seed)
    rows = harness.run(config, out=tmp_path, backend="threads")
    check_numbers(config, rows, tmp_path)
    check_documents(tmp_path)
    if has_latex() and (seed < 6 or "EXTREME_STUDIES" in os.environ):
        for path in [
            *tmp_path.glob("figures/*.tex"),
            *(x for x in tmp_path.glob("tables/*.tex") if "." not in x.stem),
        ]:
            words = ["pdflatex", "-halt-on-error", "-draftmode", path]
            done = subprocess.run(words, cwd=tmp_path, capture_output=True, check=False)
            assert done.returncode == 0, (path, done.stdout[-600:])


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_an_infinitely_good_value_has_an_infinite_hypervolume(here, count):
    values = f"np.log(np.append(x[:{count - 1}] * x.sum(), 7 - x.sum()))"
    source = f"def f(x):\n    with np.errstate(all='ignore'): return {values}"
    write({"p.py": f"import numpy as np\n{source}"})
    config = "problem = 'p.py:f'\nn = 6\nmax_iterations = 999\nruns = 2\nminimize = true\n"
    config += f"algorithm = 'nsga2'\nmu = 30\nreference = {[9] * count}"
    run(here, config, "--backend", "threads")
    assert [row["hypervolume"] for row in read_csv(here / "out/runs.csv")] == ["inf"] * 2
    assert read_csv(here / "out/summary.csv")[0]["hypervolume_mean"] == "inf"


def test_the_largest_double_as_a_penalty(tmp_path):
    keys = {"name": "e", "n": 6, "minimize": True, "max_iterations": 0, "runs": 20}
    harness.run(
        keys | {"problem": lambda x: HUGE if x[0] else 1.0}, out=tmp_path / "one", backend="threads"
    )
    values = [float(row["best"]) for row in read_csv(tmp_path / "one/runs.csv")]
    assert 1e308 < max(values) < INF
    assert 1e307 < float(read_csv(tmp_path / "one/summary.csv")[0]["best_mean"]) < INF
    keys |= {"problem": lambda x: (HUGE, -HUGE) if x[0] else (x.sum(), -x.sum())}
    harness.run(keys | {"max_iterations": 99}, out=tmp_path / "two", backend="threads")
    assert "beyond 1e+300 are left out" in (tmp_path / "two/figures/e.fronts.tex").read_text()


MANY_OBJECTIVES = """
import numpy as np
def f(x):
    point = np.abs(np.random.default_rng(x).normal(size=14))
    return point / np.sqrt(point @ point)
"""


@pytest.mark.slow
def test_a_signal_ends_a_hypervolume_that_would_take_hours(here):
    write({"p.py": MANY_OBJECTIVES})
    config = f"problem = 'p.py:f'\nn = 40\nmax_iterations = 4000\nruns = 1\nreference = {[0] * 14}"
    process = start(here, config, "--backend", "threads")
    until(lambda: stored(here))
    send(process, "SIGTERM")
    assert "take long, so no report" in wait(process, 143)


@pytest.mark.slow
def test_ctrl_c_ends_the_contributions_of_many_objectives(here):
    script = """
        import _thread, threading, harness
        threading.Timer(3, _thread.interrupt_main).start()
        try:
            harness.simulate(problem="p.py:f", n=40, algorithm="sms_emoa", mu=900, max_iterations=9)
        except KeyboardInterrupt:
            print("heard")
    """
    write({"p.py": MANY_OBJECTIVES, "script.py": script})
    assert wait(python(here, "script.py")) == "heard\n"
