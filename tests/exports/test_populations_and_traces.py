import json
import math

import numpy as np
import pytest
from command import ROOT, call, read_csv

import harness

STRINGS = "11100000\n00000000\n11010100\n"


def start_from(tmp_path, data, **keys):
    path = tmp_path / "my start é.txt"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return harness.simulate(**{"n": 8, "k": 4, "start": str(path)} | keys)


@pytest.mark.parametrize(
    "variant",
    [
        STRINGS.encode("utf-16"),
        "sep=;\n" + STRINGS,
        STRINGS.encode("utf-8-sig"),
        ("# Größe\n" + STRINGS).encode("cp1252"),
        STRINGS.replace("\n", " \r\n\r\n"),
        *(
            "\n".join(gap.join(line) for line in STRINGS.split())
            for gap in [",", ";", "\t", ".0 ", ".00E+00,"]
        ),
        "\n".join(f'"{line}"' for line in STRINGS.split()),
        str(np.array([list(map(int, line)) for line in STRINGS.split()])),
    ],
)
def test_start_files_as_people_save_them(tmp_path, variant):
    assert start_from(tmp_path, variant).iterations == start_from(tmp_path, STRINGS).iterations
    members = start_from(tmp_path, variant, max_iterations=0).population
    assert ["".join(map(str, x)) for x in members] == sorted(STRINGS.split())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("11100000\n0", "line 2 has 1 bits.*leading zeros"),
        ("O1100000\n11100000", "line 1 has 'O'"),
        ("bits\n11100000\nmore", "line 3 has 'm'"),
        ("1.11E+07", "line 1 has '.'"),
        ("#N/A,1,1,0,0,0,0,0\n" + STRINGS, "line 1 has '#'"),
        ("111", "3 bits, but n = 8"),
        ("# empty", "no bit string"),
    ],
)
def test_bad_start_files(tmp_path, text, message):
    with pytest.raises(harness.ConfigError, match=message):
        start_from(tmp_path, text)


def test_a_saved_population_is_the_final_one_and_starts_a_run(tmp_path):
    keys = {"n": 70, "k": 3, "save_population": True}
    rows = harness.run(
        keys | {"runs": 2, "stop": ["cover", "optimal"]}, out=tmp_path, figures=False
    )
    saved = {tuple(p.read_text().splitlines()[1:]): p for p in tmp_path.glob("populations/*/*.txt")}
    for row in rows:
        strings = tuple("".join(map(str, x)) for x in harness.simulate(**row).population)
        resumed = harness.simulate(n=70, k=3, start=saved[strings])
        assert (resumed.t_cover, resumed.imbalance_at_cover) == (0, row["imbalance"])


@pytest.mark.parametrize("engine", ["step", "skip"])
@pytest.mark.parametrize("measure", ["sorted", "none"])
def test_a_trace_shows_the_run_and_leaves_it_unchanged(engine, measure):
    keys = {"n": 20, "k": 4, "engine": engine, "measure": measure}
    plain, traced = harness.simulate(**keys), harness.simulate(**keys, trace=True)
    assert plain.trace is None
    assert (traced.population == plain.population).all()
    times = traced.trace[:, 0].tolist()
    assert times == sorted(set(times))
    assert {0, plain.t_feasible, plain.t_all_lo, plain.t_cover} <= set(times)
    assert times[-1] == plain.iterations
    for time, size, _, imbalance in traced.trace[::9].tolist():
        then = harness.simulate(**keys, max_iterations=time)
        assert (len(then.population), then.imbalance) == (size, imbalance)


def test_the_longest_trace_is_short():
    keys = {"rate": 1e-15, "engine": "skip", "stop": "budget", "max_iterations": "2^62"}
    trace = harness.simulate(n=8, k=2, trace=True, **keys).trace
    assert (trace[-1, 0], len(trace) < 500) == (2**62, True)


def test_traces_load_in_iohinspector(tmp_path):
    import iohinspector  # slow, so only the process that runs this test loads it
    import polars

    if not polars.__version__:
        pytest.skip("polars' compiled part does not load here")
    config = {"name": "__import__('os')", "n": [8, 16], "k": "n/2", "measure": ["total", "sorted"]}
    rows = harness.run(config | {"runs": 3, "trace": True}, out=tmp_path, figures=False)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    data = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    ends = []
    for (algorithm, n, _), run in data.groupby(["algorithm_name", "dimension", "instance"]):
        assert run.evaluations.iloc[0] == 1
        assert run.raw_y.is_monotonic_decreasing
        assert (run.raw_y == 1).sum() == 1
        ends.append(("sorted" in algorithm, n, run.evaluations.iloc[-1] - 1))
    assert sorted(ends) == sorted((r["measure"] == "sorted", r["n"], r["t_optimal"]) for r in rows)
    assert len(read_csv(tmp_path / "traces.csv")) == len(data)


@pytest.mark.parametrize("monotonic", [False, True])
def test_iohinspector_finds_runs_that_start_or_stay_infeasible(tmp_path, monotonic):
    import iohinspector
    import polars

    if not polars.__version__:
        pytest.skip("polars' compiled part does not load here")
    (tmp_path / "halves.txt").write_text("30 9\n" + "1.5 1\n" * 30)
    (tmp_path / "path.txt").write_text("".join(f"{i} {i + 1}\n" for i in range(30)))
    cases = [
        {"problem": "knapsack", "instance": str(ROOT / "configs" / "uncorr.txt")},
        {"problem": "knapsack", "instance": str(tmp_path / "halves.txt")},
        {"problem": "vertex_cover", "instance": str(tmp_path / "path.txt")},
    ]
    config = {"algorithm": "ea", "mu": 1, "runs": 10, "trace": True, "max_iterations": [0, 3, 500]}
    rows = call(config | {"cases": cases}, tmp_path / "out")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "out" / "ioh"))
    data = manager.load(monotonic=monotonic, include_meta_data=True).to_pandas()
    runs = [run for _, run in data.groupby("data_id")]
    worst = {"knapsack": -math.inf, "vertex_cover": math.inf}
    expected = [worst[x["problem"]] if x["best"] is None else x["best"] for x in rows]
    assert sorted(run.raw_y.iloc[-1] for run in runs) == sorted(expected)
    assert sum(math.isinf(run.raw_y.iloc[0]) for run in runs) > sum(map(math.isinf, expected)) > 0


def test_every_series_has_all_its_sizes_in_iohprofiler(tmp_path):
    """At n = 8, each two rules give the same setting."""
    config = {"n": [8, 16], "k": [4, "n/2"], "rate": ["1/n", 0.125], "runs": 1, "trace": True}
    harness.run(config, out=tmp_path, figures=False)
    found = set()
    for path in tmp_path.glob("ioh/**/*.json"):
        index = json.loads(path.read_text())
        (scenario,) = index["scenarios"]
        assert (path.parent / scenario["path"]).exists()
        found.add((index["function_id"], index["algorithm"]["name"], scenario["dimension"]))
    assert len(found) == 8
    assert [len(set(each)) for each in zip(*found, strict=True)] == [2, 2, 2]


@pytest.mark.parametrize(
    ("keys", "goal"),
    [
        ({"algorithm": "ea", "quality": 13, "measure": "hamming", "stop": "optimal"}, "t_optimal"),
        ({"algorithm": "ea", "stop": "feasible"}, None),
        ({"algorithm": "nsga2", "problem": "lotz", "mu": 68, "stop": "budget"}, "t_cover"),
        ({"algorithm": "nsga2", "problem": "oneminmax", "mu": 14}, None),  # it loses vectors
    ],
)
def test_the_gap_of_a_fixed_population_falls_and_is_1_from_its_goal_on(tmp_path, keys, goal):
    config = {"problem": "onemax", "n": 16, "mu": 4, "max_iterations": 20_000} | keys
    rows = harness.run(config | {"runs": 4, "trace": True}, out=tmp_path, figures=False)
    (path,) = tmp_path.glob("ioh/**/*.dat")
    runs = path.read_text().split("evaluations raw_y")[1:]
    for row, text in zip(rows, runs, strict=True):
        evaluations, gaps = np.array(text.split(), int).reshape(-1, 2).T
        assert (np.diff(gaps) <= 0).all() and (np.diff(evaluations) > 0).all()
        assert gaps[-1] < gaps[0] and evaluations[-1] == row["iterations"] + 1
        assert evaluations[gaps == 1][:1].tolist() == ([row[goal] + 1] if goal else [])
