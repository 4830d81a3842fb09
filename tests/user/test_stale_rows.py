"""Stored rows are reused exactly while they belong to the user's function, and that is said."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from command import ROOT, read_csv, run, run_inline
from own_code import BACKENDS, CAPPED, HIDDEN, KEYS, rows, size, write

import harness

pytestmark = pytest.mark.usefixtures("here")

CONFIG = "problem = 'p.py:f'\nn = 10\nmax_iterations = 2000\nruns = 2"
PLAIN = "def f(x):\n    return x.sum(), -x.sum()\n"


def reading(expression):
    top = "import sqlite3, types\n"
    return top + HIDDEN.format(f"model = types.SimpleNamespace(CAP={expression})")


@pytest.mark.slow
def test_a_mended_front_gives_new_rows():
    write({"p.py": f"import numpy as np\n{PLAIN}f.front = lambda n: np.loadtxt('front.txt')"})
    for top, finished in ((11, 0), (10, 1)):
        write({"front.txt": "\n".join(f"{i} {-i}" for i in range(top + 1))})
        assert {row["finished"] for row in rows(backend="processes")} == {finished}


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("reader", ["functools.cache(read)", "read"], ids=["once", "always"])
def test_a_table_that_is_edited_during_a_replicate_gives_one_instance(backend, reader):
    """The function stands in for the user, through another program, at a value off the probes."""
    source = f"""
        import functools, os, subprocess, sys
        def read(): return int(open("cap.txt").read())
        cap = {reader}
        def f(x):
            known = cap()
            if x.sum() == 3 and not os.path.exists("edited"):
                os.mkdir("edited")
                subprocess.run([sys.executable, "-S", "-c", "open('cap.txt', 'w').write('4')"])
            return (known, -known) if x.sum() == 3 else (x.sum(), -x.sum())
    """
    write({"p.py": source, "cap.txt": "3"})
    with pytest.raises(harness.HarnessError, match=r"cap.txt, .*changed during the run"):
        rows(backend=backend, runs=1)
    assert size(backend=backend, runs=3) == 10


def test_a_function_may_keep_a_cache_of_its_own():
    source = """
        def f(x):
            if x.sum() == 3:
                text = open("memo.txt").read()
                with open("memo.txt", "w") as file:
                    file.write(text[-9:] + "x")
            return x.sum(), -x.sum()
    """
    write({"p.py": source, "memo.txt": ""})
    assert rows() == rows()


def test_a_database_that_the_function_writes_is_named_as_not_watched():
    sql = "with sqlite3.connect('m.db') as db: db.execute('INSERT INTO t VALUES (1)')"
    write({"p.py": "import sqlite3\nclass model: CAP = 3" + HIDDEN.format(sql)})
    with closing(sqlite3.connect("m.db")) as db:
        db.execute("CREATE TABLE t (x)")
    with pytest.warns(UserWarning, match=r"m.db changed .* not watched"):
        assert size(max_iterations=500, runs=1) == 11


@pytest.mark.slow
@pytest.mark.parametrize("uri", ["file:my%20t.db?mode=ro", "file:my t.db"])
def test_a_database_that_is_opened_by_a_uri_is_watched(uri):
    query = f"sqlite3.connect('{uri}', uri=True).execute('SELECT max(x) FROM t').fetchone()[0]"
    write({"p.py": reading(query)})
    for cap, expected in ((3, 11), (4, 10)):
        with closing(sqlite3.connect("my t.db")) as db:
            db.executescript(f"CREATE TABLE IF NOT EXISTS t (x); INSERT INTO t VALUES ({cap})")
        assert size() == expected


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="links need special rights")
@pytest.mark.parametrize(("target", "path"), [("{}/cap", "link"), ("{}", "link/cap")])
@pytest.mark.parametrize("folders", ["ab", (".a", ".b")])
def test_a_link_that_points_elsewhere_is_a_change(target, path, folders):
    write({"p.py": reading(f"int(open('{path}').read())")})
    for folder, cap, expected in zip(folders, (3, 4), (11, 10), strict=True):
        write({f"{folder}/cap": str(cap)})
        Path("link").unlink(missing_ok=True)
        Path("link").symlink_to(target.format(folder))
        assert size() == expected


def test_comments_docstrings_and_layout_are_no_change():
    write({"p.py": "import early" + HIDDEN.format("import model")})
    write({"early.py": "A = {'a': 1, **{}}", "model.py": "CAP = 3"})
    first = rows()
    body = HIDDEN.format("import model  # late").replace("(x):", '( x ):\n\n    """Doc."""')
    write({"p.py": f'"""A problem."""\nimport early{body}# The end\n'})
    write({"early.py": 'A = {\n    "a": 1,\n    **{},\n}\n', "model.py": "# ok\nCAP = (0x3)\n"})
    assert rows() == first  # `seconds` too


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("'3'\nCAP = int(__doc__)", "'4'\nCAP = int(__doc__)"),
        ("CAP = 3\nif 0:\n    0\n    CAP = 4", "CAP = 3\nif 0:\n    0\nCAP = 4"),
        ("CAP = [3, 3, 4][1:][0]", "CAP = [3, 3, 4][2:][0]"),
        ("CAP = sum([3, 1][:1])", "CAP = sum([3, 1][::1])"),
        ("CAP = len('###')", "CAP = len('####')"),
    ],
)
def test_what_only_looks_like_layout_is_a_change(before, after):
    write({"p.py": HIDDEN.format("import model"), "model.py": before})
    assert size() == 11
    write({"model.py": after})
    assert size() == 10


def test_rows_of_format_2_stay_valid_and_then_survive_comments(here):
    shutil.copytree(ROOT / "tests/data/format_2", here / "out")
    for name in ("p.py", "late.py"):
        shutil.move(here / "out" / name, here)
    config, before = (here / "out/study.toml").read_text(), read_csv(here / "out/runs.csv")
    assert "stored already" in run_inline(here, config)
    for name in ("p.py", "late.py"):
        Path(name).write_text(f"# A comment\n{Path(name).read_text()}")
    assert "stored already" in run_inline(here, config)
    now = read_csv(here / "out/runs.csv")
    assert all(a.items() <= b.items() for a, b in zip(before, now, strict=True))


@pytest.mark.slow
def test_reuse_is_announced_with_the_watched_files(here, capsys):
    write({"p.py": reading("int(open('cap.txt').read())"), "cap.txt": "3"})
    assert "Reusing" not in run(here, CONFIG, "--backend", "threads")
    (line,) = [x for x in run(here, CONFIG, "--report-only").splitlines() if "Reusing" in x]
    assert all(part in line for part in ("2 stored rows", "p.py, cap.txt", "--fresh"))
    first = rows(out="out")
    assert "p.py, cap.txt. If anything else" in capsys.readouterr().err
    keys = KEYS | {"problem": "p.py:f"}
    with pytest.warns(UserWarning, match="earlier results are kept"):
        assert harness.run(keys, out="out", backend="threads", figures=False, fresh=True) != first


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "keys", "reason"),
    [
        ({"cap.txt": "4"}, {}, "cap.txt has changed"),
        ({"p.py": CAPPED.format(5)}, {}, "p.py has changed"),
        ({"start.txt": "1" * 10}, {}, "start.txt has changed"),
        ({".hidden/more": "1"}, {}, "gives other values"),
        ({}, {"seed": 7}, "`seed` was 0 and is now 7"),
        ({}, {"n": 11, "start": "random"}, "`n` was 10 and is now 11"),
        ({}, {"runs": 1}, "`runs` is lower"),
    ],
)
def test_rows_that_do_not_match_are_counted_and_explained(files, keys, reason):
    cap = "int(open('cap.txt').read()) + int(open('.hidden/more').read())"
    write({"p.py": CAPPED.format(cap), "cap.txt": "3", ".hidden/more": "0", "start.txt": "0" * 10})
    common = {"start": "start.txt", "max_iterations": 50}
    rows(**common)
    write(files)
    with pytest.warns(UserWarning) as caught:
        rows(**common | keys)
    (message,) = [str(x.message) for x in caught if "of 2 stored rows belong" in str(x.message)]
    assert reason in message


@pytest.mark.slow
def test_a_cache_that_the_file_makes_on_first_use_voids_no_row(here):
    source = """
        import os, numpy as np
        if not os.path.exists("cache.npy"):
            np.save("cache.npy", np.loadtxt("w.txt"))
        W = np.load("cache.npy")
        def f(x): return W @ x, -x.sum()
    """
    write({"p.py": source, "w.txt": "1 " * 10})
    run_inline(here, CONFIG)
    assert "2 replicates are stored already" in run(here, CONFIG)
