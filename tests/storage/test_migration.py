"""Folders that earlier releases wrote open whole, whenever their migration is cut short."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from command import ROOT, call, python, read_csv, run_inline

import harness
from harness.config.load import load
from harness.execution.plan import plan
from harness.storage.schema import FORMAT
from harness.storage.store import Store

OLD = ROOT / "tests" / "data" / "format_1"

# Dies at SQLite's given step of work, as a kill would have it, and prints how many it took if not.
DYING = """
import os, sqlite3, sys
from harness.storage.schema import upgrade

def step(steps=[0]):
    steps[0] += 1
    if steps[0] == int(sys.argv[1]):
        os._exit(9)

db = sqlite3.connect("results.sqlite")
db.execute("PRAGMA cache_size = 1")  # so that half-done work reaches the file
db.set_progress_handler(step, 1)
upgrade(db, 1)
print(step.__defaults__[0][0])
"""


def assert_whole(folder):
    for name in ("runs.csv", "traces.csv"):
        for before, now in zip(read_csv(OLD / name), read_csv(folder / name), strict=True):
            assert list(before.items()) == list(now.items())[: len(before)]
    assert len(list((folder / "populations").rglob("*.txt"))) == 8


def test_a_format_1_folder_opens_whole_and_can_be_extended(tmp_path):
    shutil.copytree(OLD, tmp_path / "out")
    config = (OLD / "study.toml").read_text()
    assert "stored already" in run_inline(tmp_path, config)
    assert_whole(tmp_path / "out")
    assert "(8 are stored)" in run_inline(tmp_path, config.replace("runs = 2", "runs = 3"))
    for row in read_csv(tmp_path / "out/runs.csv"):
        assert bool(row["mean_distance"]) == bool(row["max_imbalance"]) == (row["replicate"] == "2")
    assert {row["mean_distance_mean"] for row in read_csv(tmp_path / "out/summary.csv")} == {""}


def test_only_rows_from_before_an_array_existed_are_spared_a_new_run_for_it(tmp_path):
    shutil.copytree(OLD, tmp_path / "out")
    config = tmp_path / "out/study.toml"
    config.write_text(config.read_text().replace("runs = 2", "runs = 3"))
    call(config, tmp_path / "out")
    with closing(Store(tmp_path / "out/results.sqlite")) as store:
        assert plan(load(config), store) == []
        store.db.execute("DELETE FROM arrays WHERE kind = 'progress'")
        assert {tuple(work.replicates) for work in plan(load(config), store)} == {(2,)}


@pytest.mark.slow
def test_a_kill_during_the_migration_loses_nothing(tmp_path):
    shutil.copytree(OLD, tmp_path / "0")
    steps = int(python(tmp_path / "0", "-c", DYING, "0").communicate()[0])
    journals = 0
    for step in [*range(1, steps - 2, steps // 5), steps - 2]:
        folder = shutil.copytree(OLD, tmp_path / str(step))
        assert python(folder, "-c", DYING, str(step)).wait() == 9
        journals += (folder / "results.sqlite-journal").exists()
        with closing(sqlite3.connect(folder / "results.sqlite")) as db:
            assert db.execute("PRAGMA user_version").fetchone()[0] in (1, FORMAT)
        harness.run(OLD / "study.toml", out=folder, backend="threads", figures=False)
        assert_whole(folder)
    assert journals >= 3  # those kills came in mid-transaction


@pytest.mark.parametrize("changed", ["cap.txt", "helper.py"])
def test_format_1_rows_of_a_python_problem_hold_until_it_changes(tmp_path, changed):
    old = OLD.with_name("format_1_python")
    shutil.copytree(old, tmp_path, dirs_exist_ok=True)
    (tmp_path / "out").mkdir()
    shutil.move(tmp_path / "results.sqlite", tmp_path / "out")
    config = (old / "study.toml").read_text()
    for _ in range(2):
        assert "stored already" in run_inline(tmp_path, config)
    now = read_csv(tmp_path / "out/runs.csv")
    assert all(a.items() <= b.items() for a, b in zip(read_csv(old / "runs.csv"), now, strict=True))
    (tmp_path / changed).write_text({"cap.txt": "7", "helper.py": "MORE = 6"}[changed])
    run_inline(tmp_path, config)
    assert {row["population_size"] for row in read_csv(tmp_path / "out/runs.csv")} == {"9"}


@pytest.mark.parametrize("number", range(2, FORMAT + 1))
def test_a_folder_of_each_later_format_opens_whole(tmp_path, number):
    old = OLD.with_name(f"format_{number}")
    shutil.copytree(old, tmp_path / "out")
    call(tmp_path / "out/study.toml", tmp_path / "out", report_only=True)
    for name in ("runs.csv", "fronts.csv"):
        for before, now in zip(
            read_csv(old / name), read_csv(tmp_path / "out" / name), strict=True
        ):
            assert list(before.items()) == list(now.items())[: len(before)]
