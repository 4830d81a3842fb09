"""Writes a user's files into the working directory, and runs them."""

import textwrap
from pathlib import Path

import harness

KEYS = {"n": 10, "max_iterations": 2000, "runs": 2}
# The final population has CAP + 1 members.
CAPPED = "\ndef f(x):\n    s = min(x.sum(), {})\n    return s, -s\n"
# No probe has exactly 3 ones, so only the tracking of files can see this cap change.
HIDDEN = """
def f(x):
    if x.sum() == 3:
        {}
        return model.CAP, -model.CAP
    return x.sum(), -x.sum()
"""
BACKENDS = ["processes", "threads"]


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(textwrap.dedent(text), encoding="utf-8", newline="")


def rows(problem="p.py:f", backend="threads", out="o", **keys):
    config = KEYS | {"problem": problem} | keys
    return harness.run(config, out=out, backend=backend, jobs=2, figures=False)


def size(*arguments, **keys):
    (only,) = {row["population_size"] for row in rows(*arguments, **keys)}
    return only


def best(*arguments, **keys):
    (only,) = {row["best"] for row in rows(*arguments, **keys)}
    return only
