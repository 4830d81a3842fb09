"""Configs and start files as people, pandas and Windows write them."""

import contextlib
import itertools
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command import read_csv, run_inline, start, timeless, wait
from own_code import write

import harness

PROBLEM = """
def f(x): return x[:4].sum(), x.sum()
def g(x): return x.sum() - 5
def h(x): return x[4:].sum() - 1
def m(ones, size): return abs(2 * ones - size).max()
"""
CLEAN = """# Größe der Population
algorithm = ["nsga2", "sms_emoa"]
problem = "code/p.py:f"
n = 8
mu = 6
measure = ["none", "code/p.py:m"]
crossover = 0.5
ties = "random"
minimize = [false, true]
constraint = ["code/p.py:g", "code/p.py:h"]
reference = [-1, 9.5]
max_iterations = 120
runs = 2
"""
TYPED = [
    ('"nsga2", "sms_emoa"', '"NSGA-II", "SMS-EMOA"'),
    ('"nsga2", "sms_emoa"', "'NSGA–II', 'Sms Emoa',"),
    ("minimize", "minimise"),
    ("[false, true]", '["max", "min"]'),
    ("[false, true]", '["Maximise", "minimize"]'),
    ("[false, true]", "[False, TRUE]"),
    ("mu =", '"μ" ='),
    ("mu = 6", 'MU\t=\u00a0"6"'),
    ("[-1, 9.5]", '"[-1, 9.5]"'),
    ('constraint = ["code/p.py:g", ', 'constraint = [\n  " code/p.py : g ",  # the first\n  '),
]


def results(data):
    write({"code/p.py": PROBLEM})
    Path("study.toml").write_bytes(data)
    rows = timeless(harness.run("study.toml", backend="threads"))
    return [str(row).replace("\\\\", "/") for row in rows]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("clean")):
        return results(CLEAN.encode())


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.replace(*change).encode() for change in TYPED),
        *(CLEAN.replace("\n", "\r\n").encode(x) for x in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("Größe der Population", "集団の表").encode("cp932"),
        CLEAN.replace('"', "'").replace("/", "\\").encode(),
    ],
    ids=itertools.count(),
)
def test_a_config_however_it_is_typed_or_saved(here, clean, data):
    assert data != CLEAN.encode(), "the replacement matches nothing"
    assert results(data) == clean


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"algorithm": "(μ+1) EA", "mu": 2, "problem": "OneMax"}, {"algorithm": "ea"}),
        ({"algorithm": "(mu + 1) EA", "mu": 2, "problem": "Leading Ones"}, {"algorithm": "ea"}),
        ({"problem": "OneJumpZeroJump", "k": 2}, {"problem": "ojzj"}),
        (
            {"problem": "LOTZ_k", "k": 2, "measure": "Total Hamming distance"},
            {"measure": "hamming"},
        ),
        ({"problem": sum, "minimise": "min", "normalise": "n"}, {"minimize": "[true]"}),
        ({"problem": sum, "minimize": "max"}, {"minimize": None}),
    ],
)
def test_the_manuals_own_spellings(keys, expected):
    assert vars(harness.simulate(n=8, max_iterations=9, **keys)).items() >= expected.items()


def test_maximize_is_not_taken_for_a_slip_of_minimize():
    with pytest.raises(harness.ConfigError, match="maximised unless `minimize` says"):
        harness.simulate(problem=sum, n=4, max_iterations=9, maximize=True)


@pytest.mark.parametrize("line", ['name = "表"', 'name = "実験"', "runs　= 3", '"表" = 1'])
def test_a_config_in_a_japanese_code_page_is_refused_for_that(here, line):
    text = f"n = 4\nk = 2\n{line}\n"
    (here / "a.toml").write_bytes(text.encode("cp932"))
    with pytest.raises(harness.ConfigError, match="Save the file as UTF-8"):
        harness.run("a.toml")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_python_code_that_is_not_utf_8_is_refused_for_that(here, encoding):
    (here / "p.py").write_bytes("NAME = 'Größe'\nf = sum".encode(encoding))
    with pytest.raises(harness.ConfigError, match="Save it as UTF-8"):
        harness.simulate(problem="p.py:f", n=4, max_iterations=9)


MEMBERS = np.array([[0, 0, 1, 1, 0], [0, 1, 0, 0, 0], [1, 1, 0, 1, 1]])
FRAME, TEXTS = pd.DataFrame(MEMBERS), ["00110", "01000", "11011"]
NAMED = FRAME.set_axis(list("abcde"), axis=1)


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(index=False),
        FRAME.to_csv(sep=";"),
        FRAME.to_string(),
        FRAME.astype(bool).to_csv(),
        FRAME.astype(bool).to_csv(index=False, header=False).upper(),
        FRAME.add_prefix("x").to_csv(index=False, lineterminator=",\n"),
        FRAME.astype(float).to_csv(sep="\t"),
        FRAME.reset_index().to_csv(index=False),
        NAMED.to_csv(),
        NAMED.to_csv(index=False),
        NAMED.to_csv(index_label=False),
        pd.Series(TEXTS).to_csv(),
        pd.Series(TEXTS).to_csv(index=False),
        pd.Series(TEXTS, name="bits").to_csv(),
        str(MEMBERS.astype(bool)),
    ],
    ids=itertools.count(),
)
def test_start_files_of_truth_values_or_with_labels(here, text):
    write({"start.csv": text})
    keys = {"algorithm": "ea", "problem": "onemax", "n": 5, "mu": 3, "max_iterations": 0}
    assert harness.simulate(start="start.csv", **keys).population.tolist() == MEMBERS.tolist()


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="file names are always Unicode there")
def test_names_outside_ascii_where_the_system_has_only_ascii(here):
    write({"é.py": "def f(x): return x.sum() + 0 * len(open('ü'.encode()).read())", "ü": ""})
    config = "name = 'Zoë'\nproblem = 'é.py:f'\nn = 4\nmax_iterations = 9\nsave_population = true"
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run_inline(here, config + "\nruns = 1")
    wait(start(here, config + "\nruns = 2", env=ascii_only | {"PYTHONIOENCODING": ""}))
    assert [row["experiment"] for row in read_csv(here / "out/runs.csv")] == ["Zoë"] * 2
    for folder in ("tables", "populations"):
        assert {x.name[:4] for x in (here / "out" / folder).iterdir()} == {"Zoe-"}
