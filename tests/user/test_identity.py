"""The problem that is solved is the user's own, as it is now, whatever ran before."""

import ctypes
import functools
import importlib
import json
import multiprocessing
import os
import sys
import threading
import zipfile
from pathlib import Path

import numpy as np
import pytest
from command import python, read_csv, run, timeless
from own_code import BACKENDS, CAPPED, HIDDEN, KEYS, rows, size, write

import harness

pytestmark = pytest.mark.usefixtures("here")


def imported(name, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    return importlib.import_module(name)


@pytest.mark.slow
def test_workers_see_the_callers_folder_and_environment(monkeypatch):
    source = "import os" + CAPPED.format("int(open('cap.txt').read()) + int(os.getenv('MORE'))")
    write({"a/p.py": source, "a/cap.txt": "3", "b/p.py": source, "b/cap.txt": "8"})
    for folder, more, expected in [("a", "0", 4), ("../b", "0", 9), (".", "-2", 7)]:
        monkeypatch.chdir(folder)
        monkeypatch.setenv("MORE", more)
        assert size(backend="processes", max_iterations=600) == expected


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_a_callable_is_run_as_it_is_now(monkeypatch, backend):
    write({"model.py": "CAP = 3" + CAPPED.format("CAP")})
    model = imported("model", monkeypatch)
    for model.CAP in (3, 5, 8):
        assert size(model.f, backend) == model.CAP + 1


@pytest.mark.slow
def test_a_module_that_a_callable_imports_travels_as_it_is_now(monkeypatch):
    write({"model.py": "CAP = 3", "p.py": HIDDEN.format("import model")})
    imported("model", monkeypatch).CAP = 4
    assert size(imported("p", monkeypatch).f, "processes") == 10


@pytest.mark.slow
def test_data_that_another_program_reads_unseen():
    reader = "[sys.executable, '-S', '-c', 'print(open(\"cap\").read())']"
    top = f"import subprocess, sys\nCAP = int(subprocess.check_output({reader}))"
    write({"p.py": top + CAPPED.format("CAP")})
    for cap in (3, 8):
        write({"cap": str(cap)})
        assert size() == cap + 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("top", "inside", "helper"),
    [
        ("import model", "pass", "model.py"),
        ("", "import model", "model.py"),
        ("import importlib", "model = importlib.import_module('mo' + 'del')", "model.py"),
        ("import sys; sys.path.append('../lib'); import model", "pass", "../lib/model.py"),
        ("import sys; sys.path.append('../.lib')", "import model", "../.lib/model.py"),
        ("", "from parts import model", "parts/model.py"),
        ("import types", "model = types.SimpleNamespace(CAP=int(open('c').read()[5:]))", "c"),
    ],
)
def test_a_change_that_misses_every_probe(monkeypatch, top, inside, helper):
    write({"study/p.py": top + HIDDEN.format(inside)})
    monkeypatch.chdir("study")
    write({helper: "CAP = 3"})
    if helper == "model.py":  # the calling script has imported it, and left its bytecode
        monkeypatch.setattr(sys, "dont_write_bytecode", False)
        ours = imported("model", monkeypatch)
    first = rows()
    assert (first[0]["population_size"], rows()) == (11, first)  # `seconds` too, so it is reused
    write({helper: "CAP = 4"})
    assert size() == 10
    (entry,) = json.loads(Path("o/manifest.json").read_text())["experiments"][0]["settings"]
    assert entry["problem_files"] == [str(Path(name).resolve()) for name in ("p.py", helper)]
    write({helper: "CAP = 3"})
    assert rows() == first
    if helper == "model.py":
        assert sys.modules["model"] is ours


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_two_problems_whose_helpers_share_a_name(backend):
    source = HIDDEN.format("import model")
    write({"a/p.py": source, "a/model.py": "CAP = 3", "b/p.py": source, "b/model.py": "CAP = 4"})
    both = rows(["a/p.py:f", "b/p.py:f"], backend, runs=6)
    assert [row["population_size"] for row in both] == [11] * 6 + [10] * 6
    assert rows(["b/p.py:f", "a/p.py:f"], runs=6) == both[6:] + both[:6]


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("top", "value", "message"),
    [
        ("W = np.random.randint(1, 10**6, 10)", "W @ x", "each time that its file is loaded.*Seed"),
        ("", "x.sum() + np.random.rand()", "different values for the same input.*seed it"),
        ("rng = np.random.default_rng(1)", "x.sum() + rng.random()", "for the same input"),
    ],
)
def test_what_cannot_be_reproduced_is_refused_before_any_work(backend, top, value, message):
    write({"p.py": f"import numpy as np\n{top}\ndef f(x): return {value}"})
    with pytest.raises(harness.ConfigError, match=message):
        rows(backend=backend)
    assert not Path("o").exists()


def test_noise_is_refused_in_a_callable_but_fine_if_the_input_seeds_it():
    rng = np.random.default_rng(0)
    with pytest.raises(harness.ConfigError, match="same input"):
        harness.simulate(problem=lambda x: x.sum() + rng.random(), **KEYS)
    assert size(lambda x: np.random.default_rng(x).random(), max_iterations=20) == 1


@pytest.mark.slow
def test_a_function_may_fail_or_crash_on_a_probe_that_no_run_meets():
    body = "if x.all(): os._exit(9)\n    return 1 // int(x.sum()) * 0"
    write({"p.py": f"import os\ndef f(x):\n    {body}"})
    assert size(backend="processes", n=40, max_iterations=20) == 1


@pytest.mark.slow
def test_a_worker_that_sees_other_values_computes_nothing():
    """The report folder appears after the caller's look, as other data might during a run."""
    write({"p.py": "import os\nCAP = 3 + os.path.exists('o')" + CAPPED.format("CAP")})
    with pytest.raises(harness.HarnessError, match="other values here than when the run began"):
        rows(backend="processes")
    assert read_csv(Path("o/runs.csv")) == []


@pytest.mark.slow
def test_numbas_cache_serves_later_runs_and_the_users_own_import(tmp_path):
    pytest.importorskip("numba")
    write({"p.py": "import numba\n@numba.njit(cache=True)" + CAPPED.format(3)})
    config = "problem = 'p.py:f'\nn = 10\nmax_iterations = 2000\nruns = 2"
    run(tmp_path, config, "--backend", "threads")
    assert "stored already" in run(tmp_path, config, "--backend", "threads")
    code = "import p, numpy; print(p.f(numpy.ones(10, numpy.int64)))"
    assert python(tmp_path, "-c", code).communicate() == ("(3, -3)\n", "")


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_a_function_with_a_pool_of_its_own(tmp_path, backend):
    source = """
        import functools, multiprocessing
        def square(v): return v * v
        @functools.cache
        def squares():
            with multiprocessing.Pool(1) as pool:
                return pool.map(square, range(4))
        def f(x): return squares()[x.sum()], -x.sum()
    """
    write({"p.py": source})
    config = "problem = 'p.py:f'\nn = 3\nmax_iterations = 200\nruns = 1"
    run(tmp_path, config, "--backend", backend)
    assert read_csv(tmp_path / "out/runs.csv")[0]["population_size"] == "4"


@pytest.mark.parametrize(
    "held", [threading.Lock, multiprocessing.Lock, lambda: ctypes.pythonapi], ids=range(3)
)
def test_a_callable_that_cannot_travel_runs_in_a_thread(held):
    def f(x, held=held()):  # noqa: B008
        return x.sum(), -x.sum()

    with pytest.warns(UserWarning, match="runs in one thread"):
        assert timeless(rows(f, "processes", None)) == timeless(rows(f, out=None))


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_a_file_that_changes_folders_keeps_that_to_itself(tmp_path, backend):
    top = "import os\nos.chdir(os.path.dirname(__file__))\nos.environ['LEFT'] = '1'"
    write({"a/p.py": top + CAPPED.format("int(open('cap.txt').read())"), "a/cap.txt": "3"})
    assert size("a/p.py:f", backend, max_iterations=300) == 4
    assert (tmp_path / "o/runs.csv").exists()
    assert (Path.cwd(), os.getenv("LEFT")) == (tmp_path, None)


def test_other_line_ends_are_no_change():
    files = {
        "p.py": "import model" + CAPPED.format("model.CAP"),
        "model.py": "CAP = int(open('cap.txt').read())\n",
        "cap.txt": "3\n",
    }
    write(files)
    first = rows()
    write({name: text.replace("\n", "\r\n") for name, text in files.items()})
    assert b"\r\n" in Path("p.py").read_bytes()
    assert rows() == first


def test_callables_with_one_name_are_told_apart():
    def capped(x, cap):
        return min(x.sum(), cap), -min(x.sum(), cap)

    def sizes(*problems):
        return {row["problem"]: row["population_size"] for row in rows(list(problems))}

    three, eight = (functools.partial(capped, cap=cap) for cap in (3, 8))
    assert sizes(three) == {"partial": 4}
    assert sizes(three, eight, three) == {"capped(cap=3)": 4, "capped(cap=8)": 9}
    assert sizes(lambda x: three(x), lambda x: eight(x)) == {"<lambda> #1": 4, "<lambda> #2": 9}


@pytest.mark.parametrize("call", ["", "f(None)"], ids=["in a run", "on loading"])
def test_an_error_names_the_users_own_lines(call):
    helper = "def look(x):\n    return {}['weight']"
    write({"model.py": helper, "p.py": f"import model\ndef f(x): return model.look(x)\n{call}"})
    where = r"KeyError.*at \S*model.py, line 2, in look; called from \S*p.py, line 2, in f"
    with pytest.raises(harness.HarnessError, match=where):
        rows()


def test_odd_entries_among_the_modules_do_no_harm():
    import moocore  # noqa: F401 (it adds an object that is no module, but says so)

    write({"p.py": CAPPED.format(3)})
    assert size() == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "before", "after", "reader"),
    [
        ("c", b"3", b"4", "int(open('c', 'r+').read())"),
        (".c", b"3", b"4", "int(open('.c').read())"),
        ("c", b"\1\r", b"\1\n", "3 + (open('c', 'rb').read()[1] == 10)"),
        ("c", b"3", b"4", "int(futures.ThreadPoolExecutor().submit(open, 'c').result().read())"),
        ("c", None, b"4", "optional()"),
    ],
)
def test_data_is_tracked_however_it_is_opened(name, before, after, reader):
    top = "import types\nfrom concurrent import futures\n"
    top += "def optional():\n    try: return int(open('c').read())\n    except OSError: return 3"
    write({"p.py": top + HIDDEN.format(f"model = types.SimpleNamespace(CAP={reader})")})
    for data, expected in ((before, 11), (after, 10)):
        if data:
            Path(name).write_bytes(data)
        assert size() == expected


def test_a_helper_in_an_archive():
    write({"p.py": "import sys; sys.path.append('l.zip'); import model" + HIDDEN.format("pass")})
    for cap, expected in ((3, 11), (4, 10)):
        with zipfile.ZipFile("l.zip", "w") as archive:
            archive.writestr("model.py", f"CAP = {cap}")
        assert size() == expected


@pytest.mark.slow
def test_threads_never_share_a_function_that_keeps_a_buffer():
    source = """
        import time
        B = [0, 0]
        def f(x):
            B[0] = x.sum()
            time.sleep(0)
            B[1] = -x.sum()
            return B
    """
    write({"p.py": source})
    assert size(runs=4) == 11


def test_an_instance_that_is_seeded_on_loading_and_drawn_later_is_accepted():
    top = "import functools, numpy as np\nnp.random.seed(1)\n"
    draw = "W = functools.cache(lambda: np.random.randint(1, 30, 10))\n"
    write({"p.py": top + draw + "def f(x): return W() @ x"})
    assert size() == 1
