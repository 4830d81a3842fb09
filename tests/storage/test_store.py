"""The store and the folder never lose a result or a user's file, and never mix results up."""

import errno
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from command import as_text, read_csv, run, run_inline, stored, timeless

import harness
from harness.execution import pool

CONFIG = {"n": 12, "k": 3, "runs": 6}
TEXT = "n = 12\nk = 3\nruns = 6\nname = 'experiment'"


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Runs into out/, and counts the replicates that were computed."""
    honest = pool.run_task

    def counting(task, channel):
        outcome = honest(task, channel)
        study.computed += outcome.done
        return outcome

    def study(**changes):
        study.computed = 0
        options = {"out": tmp_path / "out", "backend": "threads", "jobs": 1, "figures": False}
        return harness.run(CONFIG | changes, **options)

    monkeypatch.setattr(pool, "run_task", counting)
    return study


def sql(tmp_path, statement):
    with closing(sqlite3.connect(tmp_path / "out/results.sqlite")) as db, db:
        db.execute(statement)


def test_only_what_is_new_is_computed(study):
    first = study()
    assert (study(), study.computed) == (first, 0)
    assert (study(runs=10)[:6], study.computed) == (first, 4)
    assert (study(runs=4, n=[12, 13])[:4], study.computed) == (first[:4], 4)
    assert (len(study(name="other")), study.computed) == (6, 0)
    assert (study(trace=True), study.computed) == (first, 6)


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"max_iterations": 900}, {"stop": "cover"}, {"engine": "skip"}, {"rate": "2/n"}],
    ids=str,
)
def test_a_change_neither_reuses_nor_deletes_rows(study, change):
    first = study()
    assert timeless(study(**change)) == timeless(harness.run(CONFIG | change, backend="threads"))
    assert (study(), study.computed) == (first, 0)


def test_fresh_keeps_a_backup(tmp_path, study):
    study(runs=9)
    assert "running 6 replicates" in run_inline(tmp_path, TEXT, "--fresh")
    (backup,) = (tmp_path / "out/backups").iterdir()
    assert stored(tmp_path) == 6
    assert not list((tmp_path / "out").glob("*kept*"))
    backup.replace(tmp_path / "out/results.sqlite")
    assert stored(tmp_path) == 9


def test_edited_and_foreign_files_are_kept(tmp_path, study):
    out = tmp_path / "out"
    out.mkdir()
    (out / "summary.csv").write_text("mine")
    with pytest.warns(UserWarning, match="kept as summary.kept-"):
        first = study()
    for text in ("edited", "edited again"):
        (out / "runs.csv").write_text(text)
        with pytest.warns(UserWarning, match="kept as runs.kept-"):
            assert study() == first
    assert {path.read_text() for path in out.glob("*.kept-*.csv")} == {
        "mine",
        "edited",
        "edited again",
    }
    assert timeless(read_csv(out / "runs.csv")) == timeless(as_text(first))


def test_our_outdated_files_go_but_the_users_stay(tmp_path, study):
    study(save_population=True)
    folder = tmp_path / "out/populations/experiment"
    (folder / "notes.txt").write_text("mine")
    study(seed=1)
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]


def test_a_locked_file_costs_no_other(tmp_path, study, monkeypatch):
    study(runs=2)
    honest = Path.replace

    def locked(self, target):
        if target.name == "runs.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return honest(self, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        with pytest.raises(harness.HarnessError, match=r"runs\.csv.*spreadsheet has it open"):
            study()
    assert len(read_csv(tmp_path / "out/runs.csv")) == 2
    assert read_csv(tmp_path / "out/summary.csv")[0]["runs"] == "6"
    assert (len(study()), study.computed) == (6, 0)
    assert not list((tmp_path / "out").glob("*kept*"))


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="uses a POSIX limit")
@pytest.mark.parametrize("limit", [40_000, 250_000], ids=["store", "export"])
def test_a_full_disk(tmp_path, study, limit):
    import resource

    first = study()
    output = run(
        tmp_path,
        TEXT.replace("runs = 6", "runs = 3000"),
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert "free some space" in output
    assert len(read_csv(tmp_path / "out/runs.csv")) >= 6
    assert study(runs=3000)[:6] == first


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "out").write_text("a file")
    assert "a folder that you can write to" in run_inline(tmp_path, TEXT, status=1)
    assert (tmp_path / "out").read_text() == "a file"


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        ("PRAGMA user_version = 999", "newer release"),
        ("PRAGMA application_id = 1", "another program"),
        ("DROP TABLE replicates", "damaged"),
        ("UPDATE replicates SET t_cover = t_cover + 1 WHERE replicate = 3", "checksum"),
        ("UPDATE replicates SET t_cover = 'x'", "not a number"),
        ("UPDATE replicates SET mean_distance = 0.25 WHERE replicate = 3", "checksum"),
        ("UPDATE replicates SET max_imbalance = -1 WHERE replicate = 3", "checksum"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: b"garbage" * 999, "damaged"),
    ],
)
def test_an_unreadable_store_is_left_as_it_is(tmp_path, study, harm, message):
    study()
    store = tmp_path / "out/results.sqlite"
    store.write_bytes(harm(store.read_bytes())) if callable(harm) else sql(tmp_path, harm)
    before = store.read_bytes(), (tmp_path / "out/runs.csv").read_bytes()
    with pytest.raises(harness.HarnessError, match=message):
        study()
    assert (store.read_bytes(), (tmp_path / "out/runs.csv").read_bytes()) == before


def test_fresh_gets_past_a_damaged_store(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/results.sqlite").write_bytes(b"garbage" * 999)
    run_inline(tmp_path, TEXT, "--fresh")
    assert next((tmp_path / "out/backups").iterdir()).read_bytes() == b"garbage" * 999


@pytest.mark.skipif(os.name == "nt", reason="flock is of POSIX")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_refused(tmp_path, study, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr("fcntl.flock", refuse)
        with pytest.raises(harness.HarnessError, match="has no locks"):
            study()
    assert len(study()) == 6
