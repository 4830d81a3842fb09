"""Code that Numba compiles does what its source says, or is refused before any work."""

import re
from pathlib import Path

import numpy as np
import pytest
from command import ROOT, python, read_csv, run, run_inline, timeless, wait
from own_code import BACKENDS, best, rows, write

import harness

numba = pytest.importorskip("numba")
pytestmark = pytest.mark.usefixtures("here")

TOP = "import numba, numpy as np\n"
LOOP = (
    "    total = 0\n    for i in range(len(x)):\n        total += W[i] * x[i]\n    return total\n"
)
CACHED = {
    "itself": f"@numba.njit(cache=True)\ndef f(x):\n{LOOP}",
    "with a signature": f"@numba.njit('f8(i8[:])', cache=True)\ndef f(x):\n{LOOP}",
    "a helper": f"@numba.njit(cache=True)\ndef g(x):\n{LOOP}def f(x): return g(x)",
    "off the probes": "@numba.njit(cache=True)\n"
    "def f(x): return W.sum() if x.sum() == 3 else 0 * x.sum()",
}


@pytest.mark.slow
@pytest.mark.parametrize("source", CACHED.values(), ids=CACHED)
def test_the_cache_does_not_outlive_the_data(source):
    write({"p.py": f"{TOP}W = np.loadtxt('w.txt')\n{source}"})
    for weights, total in (("1 2 3", 6), ("10 20 30", 60)):
        write({"w.txt": weights + " 0" * 7})
        assert best() == total


@pytest.mark.slow
def test_a_callable_from_an_outdated_cache_is_refused(here):
    write({"p.py": f"{TOP}W = np.loadtxt('w.txt')\n{CACHED['itself']}", "w.txt": "1 2 3"})
    code = (
        "import harness, p\n"
        "try: print(harness.simulate(problem=p.f, n=3, max_iterations=99).best)\n"
        "except harness.ConfigError as error: print(error)"
    )
    assert wait(python(here, "-c", code)) == "6.0\n"
    write({"w.txt": "10 20 30"})
    assert "Numba's cache" in wait(python(here, "-c", code))


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        f"@numba.njit\ndef f(x):\n{LOOP}",
        f"@numba.njit\ndef g(x):\n{LOOP}@numba.njit\ndef f(x): return g(x)",
        f"@numba.njit\ndef g(x):\n{LOOP}def f(x): return g(x)",
        "import model\n@numba.njit\ndef f(x): return model.g(x)",
        # Plain Python would take hours to get to the fault.
        "@numba.njit\ndef f(x):\n    for j in range(10**11): pass\n" + LOOP,
    ],
    ids=["itself", "in a helper", "below plain Python", "in a module", "too slow for Python"],
)
def test_an_index_past_the_end_is_an_index_error(source):
    top = f"{TOP}W = np.array([3, 4, 5, 6])\n"
    write({"p.py": top + source, "model.py": f"{top}@numba.njit\ndef g(x):\n{LOOP}"})
    with pytest.raises(harness.ConfigError, match="at n = 6: it raises IndexError"):
        rows(n=[4, 6])
    assert not Path("o").exists()


@pytest.mark.slow
def test_an_index_that_only_some_strings_get_wrong_fails_only_where_a_run_meets_one():
    write({"p.py": f"{TOP}W = np.arange(40)\n@numba.njit\ndef f(x): return W[x.sum()]"})
    assert best(n=40, minimize=True, max_iterations=5000) == 0
    with pytest.raises(harness.HarnessError, match=f"input {'1' * 40}, .*IndexError"):
        rows(n=40, max_iterations=5000)


@pytest.mark.slow
def test_a_function_that_is_compiled_again_is_run_as_it_is_now():
    scope = {"W": np.array([1, 2, 3])}
    exec(f"def f(x):\n{LOOP}", scope)
    f, keys = numba.njit(scope["f"]), {"n": 3, "max_iterations": 200, "start": [[0, 0, 0]]}
    assert harness.simulate(problem=f, **keys).best == 6
    scope["W"] = np.array([10, 20, 30])
    f.recompile()
    assert harness.simulate(problem=f, **keys).best == 60
    scope["W"] = np.array([10, 20, 31])
    with pytest.raises(harness.ConfigError, match=r"differs from its source.*recompile"):
        harness.simulate(problem=f, **keys)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", ["", "fastmath=True", "'f4(i8[:])'"])
def test_rounding_is_no_difference(options):
    top = f"{TOP}W = np.random.default_rng(0).random(300)\n"
    write({"p.py": f"{top}@numba.njit({options})\ndef f(x): return (W * x).sum()"})
    assert len(rows(n=300, max_iterations=9)) == 2


@pytest.mark.slow
def test_an_integer_that_outgrows_64_bits_gets_a_warning():
    write({"p.py": f"{TOP}@numba.njit\ndef f(x): return float(3 ** int(x.sum()) % 1000)"})
    with pytest.warns(UserWarning, match="other values in plain Python.*64 bits"):
        rows(n=60, max_iterations=9)


@pytest.mark.slow
def test_parallel_code_runs_in_threads_and_gives_the_rows_of_processes(here):
    body = LOOP.replace("range", "numba.prange").replace("= 0", "= 0.0")
    top = f"{TOP}W = np.random.default_rng(0).random(200)\n"
    write({"p.py": f"{top}@numba.njit(parallel=True)\ndef f(x):\n{body}"})
    config, found = "problem = 'p.py:f'\nn = 200\nmax_iterations = 500\nruns = 8", []
    for backend in BACKENDS:
        layer = {"NUMBA_THREADING_LAYER": "workqueue"}
        run(here, config, "--backend", backend, "--jobs", "2", "--fresh", env=layer)
        found.append(timeless(read_csv(here / "out/runs.csv")))
    assert len(found[0]) == 8
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("@numba.njit\ndef f(x): return W @ x", r"p.py, line 4.*int64.*\(WEIGHTS \* x\).sum"),
        ("@numba.njit('i8(i8[::1])')\ndef f(x): return np.dot(W, x)", r"\(WEIGHTS \* x\).sum"),
        ("@numba.njit('f8(f8[:])')\ndef f(x): return x.sum()", r"signature.*int64\[:\]"),
        ("@numba.njit\ndef f(x): return x.tolist()", "Unknown attribute 'tolist'.*remove the"),
    ],
)
def test_what_numba_cannot_compile_gets_one_line_with_the_fix(here, source, message):
    write({"p.py": f"{TOP}W = np.arange(4)\n{source}"})
    config = "problem = 'p.py:f'\nn = 4\nmax_iterations = 9"
    (line,) = run_inline(here, config, "--dry-run", status=2).splitlines()
    assert re.search(message, line)


@pytest.mark.slow
def test_the_functions_of_the_manual_compile():
    text = (ROOT / "docs/own-code.md").read_text(encoding="utf-8")
    code = re.sub(r"(?m)^(>>>|\.\.\.) ", "", "\n".join(re.findall(r"(?m)^(?:>>>|\.\.\.) .*", text)))
    scope, x = {}, np.array([1, 0, 1, 1])
    exec(code, scope)
    for name in ("profit_and_weight", "halves", "violations"):
        assert numba.njit(scope[name])(x) == scope[name](x)
    assert numba.njit(scope["largest_imbalance"])(x, 2) == scope["largest_imbalance"](x, 2)


@pytest.mark.slow
def test_the_files_of_numba_itself_are_not_watched():
    """Looking them up after every task made small studies four times as slow as plain Python."""
    write({"p.py": f"{TOP}@numba.njit\ndef f(x): return x.sum()"})
    script = (
        "from harness.config.load import load\n"
        "study = load(dict(problem='p.py:f', n=8, max_iterations=9))\n"
        "print(len(study.experiments[0].points[0].setting.problem.source.here.workspace.log.read))"
    )
    assert int(wait(python(Path(), "-c", script)).split()[-1]) < 50


@pytest.mark.parametrize(("decorator", "hint"), [("@numba.njit", "without @njit"), ("", "line 5")])
def test_a_failure_points_to_the_users_code_and_never_to_the_kernels(decorator, hint):
    body = "def f(x):\n    return W[x.sum()]"
    write({"p.py": f"{TOP}W = np.arange(10)\n{decorator}\n{body}"})
    with pytest.raises(harness.HarnessError, match=f"IndexError.*{hint}") as caught:
        harness.simulate(problem="p.py:f", n=10, max_iterations=10_000)
    assert ".pyx" not in str(caught.value)
