"""Shards split a study, and merging joins their folders with no row lost or changed."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from command import ROOT, as_text, call, python, read_csv, run_inline, timeless

import harness
from harness.config.load import load
from harness.execution.plan import plan
from harness.execution.shard import Shard
from harness.simulation.replicate import Simulation
from harness.storage.store import Store

CONFIG = {"n": [8, 12], "k": 3, "stop": ["cover", "optimal"], "runs": 5, "trace": True}


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("count", [1, 2, 7, 64])
def test_shards_part_the_work_evenly_whatever_the_order_of_the_lists(count):
    def parts(sizes):
        study = load({"n": sizes, "k": [2, "n/2"], "stop": ["cover", "optimal"], "runs": 9})
        return [plan(study, Store(None), Shard(i + 1, count)) for i in range(count)]

    def runs(works):
        return {(str(work.last), x) for work in works for x in work.replicates.tolist()}

    shards = parts([8, 16, 32, 64])
    assert list(map(runs, shards)) == list(map(runs, parts([64, 8, 32, 16])))
    assert sum(map(len, map(runs, shards))) == len(set().union(*map(runs, shards))) == 8 * 9
    loads = [sum(x.iterations * len(x.replicates) for x in works) for works in shards]
    assert np.ptp(loads) <= 1.01 * max(x.iterations for works in shards for x in works)


def test_merged_shards_equal_one_run(tmp_path):
    whole, shards = call(CONFIG, tmp_path / "whole"), [tmp_path / name for name in "abc"]
    parts = [call(CONFIG, out, shard=Shard(i + 1, 3)) for i, out in enumerate(shards)]
    assert sum(map(len, parts)) == len(whole) > max(map(len, parts))
    before, out = list(map(files, shards)), tmp_path / "out"
    merged = call(CONFIG, out, merge=shards, report_only=True)
    assert timeless(merged) == timeless(whole)
    assert (out / "traces.csv").read_bytes() == (tmp_path / "whole/traces.csv").read_bytes()
    assert call(CONFIG, out, merge=[*shards, out, tmp_path / "whole"]) == merged
    assert list(map(files, shards)) == before


def test_the_command_computes_what_the_merged_folders_lack(tmp_path):
    config = "n = 8\nk = 3\nruns = 9\nname = 'experiment'"
    assert "shard 2/3: running 3 replicates" in run_inline(tmp_path, config, "--shard", "2/3")
    (tmp_path / "out").rename(tmp_path / "part")
    output = run_inline(tmp_path, config, "--merge", "part")
    assert "Took 3 new rows from part" in output
    assert "running 6 replicates (3 are stored)" in output
    whole = harness.run({"n": 8, "k": 3, "runs": 9}, backend="threads")
    assert timeless(read_csv(tmp_path / "out/runs.csv")) == timeless(as_text(whole))


def test_rows_that_contradict_each_other_are_refused(tmp_path, monkeypatch):
    ours = call(CONFIG | {"n": 12}, tmp_path / "out")
    honest = Simulation._record
    with monkeypatch.context() as patch:
        patch.setattr(Simulation, "_record", lambda *x: honest(*x) | {"t_feasible": 10**6})
        call(CONFIG, tmp_path / "other")
    with pytest.raises(harness.HarnessError, match=r"replicate 0 of .*n=12.*t_feasible = 1000000"):
        call(CONFIG, tmp_path / "out", merge=[tmp_path / "other"])
    assert call(CONFIG, tmp_path / "out", report_only=True) == ours


@pytest.mark.parametrize(
    "harm",
    [
        "UPDATE replicates SET t_cover = 1",
        "UPDATE arrays SET data = 'x'",
        "PRAGMA user_version = 9",
    ],
)
def test_a_damaged_folder_is_named_and_left_out(tmp_path, harm):
    call(CONFIG, tmp_path / "other")
    with closing(sqlite3.connect(tmp_path / "other/results.sqlite")) as db, db:
        db.execute(harm)
    with pytest.raises(harness.HarnessError, match=r"cannot merge: \S*other.results.sqlite"):
        call(CONFIG, tmp_path / "out", merge=[tmp_path / "other"])
    assert call(CONFIG, tmp_path / "out", report_only=True) == []


def test_a_folder_that_a_kill_left_in_mid_write(tmp_path):
    rows = call(CONFIG, tmp_path / "other")
    script = (
        "import os, sqlite3; db = sqlite3.connect('other/results.sqlite');"
        "db.execute('PRAGMA cache_size = 1'); db.execute('DELETE FROM replicates');"
        "db.execute('UPDATE arrays SET data = zeroblob(99999)'); os._exit(0)"
    )
    python(tmp_path, "-c", script).wait()
    before = files(tmp_path / "other")
    assert tmp_path / "other/results.sqlite-journal" in before
    assert call(CONFIG, tmp_path / "out", merge=[tmp_path / "other"], report_only=True) == rows
    assert files(tmp_path / "other") == before


@pytest.mark.parametrize("name", ["format_1", "format_1_python"])
def test_format_1_is_read_in_place_and_completed_by_newer_rows(tmp_path, name):
    old = shutil.copytree(ROOT / "tests" / "data" / name, tmp_path / "old")
    before, config = files(old), old / "study.toml"
    merged = call(config, tmp_path / "out", merge=[old], report_only=True)
    for was, now in zip(
        read_csv(old / "runs.csv"), read_csv(tmp_path / "out/runs.csv"), strict=True
    ):
        assert was.items() <= now.items()
    assert {row["max_imbalance"] for row in merged} == {None}
    new = call(config, tmp_path / "new")
    assert timeless(call(config, tmp_path / "out", merge=[tmp_path / "new"])) == timeless(new)
    assert files(old) == before


@pytest.mark.slow
def test_rows_of_a_problem_stay_tied_to_the_files_that_it_read(tmp_path):
    (tmp_path / "p.py").write_text(
        "def f(x):\n    s = x.sum()\n    if s == 3:\n        from late import s\n    return s, -s"
    )
    config = {"problem": f"{tmp_path}/p.py:f", "n": 10, "max_iterations": 2000, "runs": 2}
    rows = {}
    for s in "34":
        (tmp_path / "late.py").write_text(f"s = {s}")
        rows[s] = call(config, tmp_path / s)
    for s in "34":
        (tmp_path / "late.py").write_text(f"s = {s}")
        sources = [tmp_path / "3", tmp_path / "4"]
        assert call(config, tmp_path / "out", merge=sources, report_only=True) == rows[s]
    assert timeless(rows["3"]) != timeless(rows["4"])
