"""`harness.run` inside a program that has threads, pools and BLAS settings of its own."""

import json

import pytest
from command import python, read_csv, run, send, until, wait
from own_code import write

SUM = """
import numpy as np
W = np.random.default_rng(0).random(20_000)
def f(x): return W @ x
"""
KEYS = {"problem": "p.py:f", "n": 20_000, "max_iterations": 50, "runs": 2}


@pytest.mark.slow
def test_a_float_product_gives_the_rows_of_the_command_everywhere(here, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    script = f"""
        import json, harness, numpy, threadpoolctl
        threadpoolctl.threadpool_limits(4)
        rows = harness.run({KEYS}, jobs=2)
        replayed = [harness.simulate(**row).best for row in rows]
        threads = threadpoolctl.threadpool_info()[0]["num_threads"]
        print(json.dumps([[row["best"] for row in rows], replayed, threads]))
    """
    write({"p.py": SUM, "script.py": script})
    ours, replayed, threads = json.loads(wait(python(here, "script.py")))
    run(here, "\n".join(f"{key} = {value!r}" for key, value in KEYS.items()))
    assert [f"{x:.15g}" for x in ours] == [x["best"] for x in read_csv(here / "out/runs.csv")]
    assert (replayed, threads) == (ours, 4)


@pytest.mark.slow
def test_threads_may_run_at_once_and_leave_other_pools_alone(here):
    script = """
        import os, time, harness, joblib
        from concurrent.futures import ThreadPoolExecutor

        def sizes(cap):
            def f(x): return min(x.sum(), cap), -min(x.sum(), cap)
            keys = {"n": 10, "max_iterations": 2000, "runs": 8}
            problem = f if cap % 2 else f"p{cap}.py:f"
            rows = harness.run(keys | {"problem": problem}, jobs=2, out=f"o{cap}", figures=False)
            return {row["population_size"] for row in rows}

        def wait_for_the_end():
            while not os.path.exists("end"):
                time.sleep(0.05)
            return "kept"

        ours = joblib.Parallel(2, return_as="generator")([joblib.delayed(wait_for_the_end)()] * 2)
        with ThreadPoolExecutor(3) as threads:
            print(list(threads.map(sizes, [2, 3, 5])))
        try:
            harness.run({"problem": "stop.py:f", "n": 10, "max_iterations": 999, "runs": 1})
        except KeyboardInterrupt:
            open("end", "w").close()
        print(list(ours))
    """
    stop = """
        import time
        def f(x):
            if x.sum() == 3:
                open("stuck", "w").close()
                time.sleep(999)
            return x.sum(), -x.sum()
    """
    write({"script.py": script, "stop.py": stop})
    write({"p2.py": "def f(x): return min(x.sum(), 2), -min(x.sum(), 2)"})
    process = python(here, "script.py")
    until((here / "stuck").exists)
    send(process, "SIGINT")
    assert wait(process) == "[{3}, {4}, {6}]\n['kept', 'kept']\n"
