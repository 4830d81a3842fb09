"""A run that is saved and restored goes on as an unbroken one, for every engine."""

import time
import zipfile
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest
from fixed_rig import Fixed, Own, lopsided
from random_instances import instance_file
from rig import (
    Case,
    Step,
    TieBreak,
    UserMeasure,
    finish,
    full_state,
    function_kernel,
    in_other_builds,
    measure_kernel,
    seed,
)

from harness.components.algorithms.generational import Generational
from harness.components.registry import ROLES
from harness.config.load import load
from harness.simulation.checkpoint import STATE_VERSION

STORED = Path(__file__).parents[1] / "data" / f"states_{STATE_VERSION}.zip"
WEIGHTS = np.random.default_rng(0).integers(1, 50, (4, 24))


def knapsack(objectives, x):
    return (WEIGHTS[:objectives] @ x).tolist()


def own(objectives, **keys):
    signs = [i % 2 == 1 for i in range(objectives)]
    return Own(partial(knapsack, objectives), signs, lambda x: x.sum() - 7, **keys)


def gsemo_with(problem, measure):
    keys = vars(problem).copy()
    function = function_kernel(24, keys.pop("function"), **keys)
    measure = UserMeasure(lopsided) if measure == "own" else measure_kernel(measure)
    return Step(function, Case("oneminmax", 24).variation(), TieBreak(measure))


GSEMO = [
    Case("lotz_k", 40, 3),
    Case("lotz_k", 70, 30, "sorted", "heavy_tailed", ties="random"),
    Case("lotz", 33, None, "none"),
    Case("lotz", 12, None, "hamming", blocks=2, crossover=0.5),
    Case("oneminmax", 300, None, "hamming"),
    Case("oneminmax", 40, None, "none", ties="incumbent"),
    Case("ojzj", 12, 3, "none", ties="incumbent"),
    Case("cocz", 32, None, "none", blocks=2, ties="incumbent"),
]
FIXED = [
    Fixed("nsga2", 90, Case("lotz", 20, None, "none", ties="stable"), "deb"),
    Fixed("nsga2", 40, Case("lotz_k", 70, 4, "sorted", crossover=0.9), "tournament"),
    Fixed("nsga2", 31, Case("oneminmax", 10, None, "none", ties="balanced"), "fair"),
    Fixed("spea2", 30, Case("lotz_k", 12, 3, "total", ties="random"), "uniform"),
    Fixed("nsga3", 30, Case("lotz_k", 12, 3, "hamming", ties="random"), "fair", divisions=7),
    Fixed("sms_emoa", 21, Case("oneminmax", 20, None, "total", ties="random")),
    Fixed("sms_emoa", 5, Case("cocz", 12, None, "none", blocks=2)),
    Fixed("ea", 9, Case("onemax", 130, None, "hamming", "heavy_tailed", quality=100)),
]
OWN = [
    Fixed("nsga2", 12, Case("oneminmax", 24, None, "own"), "deb", own(3)),
    Fixed("sms_emoa", 8, Case("oneminmax", 24), None, own(2), (0, -300)),
    Fixed("ea", 5, Case("oneminmax", 24, None, "own"), None, own(1, quality=200)),
]
SPARSE = [
    {"algorithm": "gsemo", "problem": "max_coverage", "bound": 9},
    {"algorithm": "ea", "problem": "knapsack", "mu": 6, "quality": 90, "measure": "entropy"},
]


def sparse(keys):
    more = {"instance": instance_file(keys["problem"], 70), "max_iterations": 0}
    return next(load(keys | more).points).setting.components.make_run(None)


MAKERS = {
    **{f"{keys['algorithm']}-sparse": (partial(sparse, keys), 9000) for keys in SPARSE},
    **{
        f"gsemo-{engine}-{case}": (partial(case.run, engine), 60_000)
        for case in GSEMO
        for engine in case.engines()
    },
    **{
        f"gsemo-own-{count}-{measure}": (partial(gsemo_with, own(count), measure), 4000)
        for count, measure in [(1, "own"), (2, "total"), (4, "none")]
    },
    **{str(fixed): (fixed.run, 30_000) for fixed in FIXED},
    **{str(fixed): (fixed.run, 2000) for fixed in OWN},
}


def test_every_engine_is_tried():
    """test_components.py saves and restores the others, which share the generational loop."""
    for name, algorithm in ROLES["algorithm"].items():
        if issubclass(algorithm, Generational) and name != "nsga2":
            continue
        for engine in algorithm.engines:
            prefix = f"{name}-{engine}" if name == "gsemo" or engine != "step" else name
            assert any(each.startswith(prefix) for each in MAKERS)


@pytest.mark.parametrize("name", MAKERS)
def test_a_restored_run_goes_on_as_an_unbroken_one(name):
    """Each leg runs in a new engine or in one that was busy with another run."""
    (make, limit), random = MAKERS[name], Random(name)
    unbroken, used = make(), [make()]
    unbroken.restart(seed())
    data = unbroken.save()
    marks = sorted({round(limit ** random.random()) for _ in range(25)} | {limit})
    for mark in marks:
        run = random.choice([*used, make()])
        if run in used:
            run.restart(seed(mark))
            finish(run, "budget", random.randrange(limit // 10))
        run.restore(data)
        data = finish(run, "budget", mark).save()
    assert full_state(run) == full_state(finish(unbroken, "budget", limit))


def saved(name):
    make, limit = MAKERS[name]
    (run := make()).restart(seed())
    return finish(run, "budget", limit // 3)


def stored_states_that_fail():
    failing = []
    with zipfile.ZipFile(STORED) as archive:
        for name in archive.namelist():
            (run := MAKERS[name][0]()).restore(archive.read(name))
            ends = [
                full_state(finish(each, "budget", MAKERS[name][1])) for each in (run, saved(name))
            ]
            if ends[0] != ends[1]:
                failing.append(name)
        assert archive.namelist()
    return failing


@pytest.mark.slow
def test_states_of_this_version_still_fit_in_every_build():
    """If this fails after a change, raise STATE_VERSION, and run this file to store new states."""
    assert stored_states_that_fail() == []
    assert not any(in_other_builds("test_snapshot", "test_snapshot.stored_states_that_fail()"))


@pytest.mark.parametrize("name", MAKERS)
def test_a_state_of_the_wrong_length_is_refused(name):
    run = MAKERS[name][0]()
    run.restart(seed())
    data = finish(run, "budget", 300).save()
    cuts = [0, 7, 8, *Random(name).sample(range(len(data)), 10), len(data) - 1]
    for wrong in [data + b"\0", *(data[:cut] for cut in cuts)]:
        with pytest.raises(ValueError, match="saved state"):
            run.restore(wrong)
        with pytest.raises(RuntimeError, match="restart"):
            run.advance("budget", 1000)


def test_the_state_of_another_setting_is_refused():
    runs = [make() for make, _ in MAKERS.values()]
    for run in runs:
        run.restart(seed())
    for data, other in zip([run.save() for run in runs], runs[7:] + runs[:7], strict=True):
        with pytest.raises(ValueError, match="saved state"):
            other.restore(data)


class Slow:
    """Once it is on, a call outlasts a slice."""

    def __init__(self, function):
        self.function, self.on, self.calls = function, False, 0

    def __call__(self, *arguments):
        self.calls += 1
        time.sleep(0.011 * self.on)
        return self.function(*arguments)


@pytest.mark.slow
@pytest.mark.parametrize("role", ["problem", "measure"])
@pytest.mark.parametrize("algorithm", ["nsga2", "sms_emoa"])
def test_a_slice_ends_inside_a_generation_and_the_state_holds_that(algorithm, role):
    functions = {"problem": lambda x: (x.sum() // 9, -x.sum() // 9), "measure": lopsided}
    slow = functions[role] = Slow(functions[role])

    def make():
        components = Fixed(algorithm, 7, Case("oneminmax", 24)).components()
        components.problem.fixed_reference = None
        return components.make_engine(
            function_kernel(24, functions["problem"]),
            Case("oneminmax", 24, mutation="one_bit").parts()[1],
            TieBreak(UserMeasure(functions["measure"]), "random"),
            None,
        )

    run, unbroken, slices = make(), make(), 0
    for each in (run, unbroken):
        each.restart(seed())
    finish(unbroken, "budget", 7)
    slow.on, done = True, False
    while not done:
        before, slow.calls, data = full_state(run), 0, run.save()
        (run := make()).restore(data)
        done = run.advance("budget", 7)
        assert slow.calls <= 2  # a comparison by the measure takes two
        assert run.iterations > before[0] or full_state(run) == before
        slices += 1
    assert slices >= 7
    assert full_state(run) == full_state(unbroken)


if __name__ == "__main__":
    with zipfile.ZipFile(STORED, "w", zipfile.ZIP_LZMA) as new:
        for each in MAKERS:
            new.writestr(each, saved(each).save())
