"""Chunking, ordering and handing in."""

from contextlib import closing

import numpy as np
import pytest

from harness.config.load import load
from harness.execution import forecast, worker
from harness.execution.backlog import Backlog
from harness.execution.messages import MemoryChannel, Outcome, Task
from harness.execution.plan import plan
from harness.execution.worker import run_task
from harness.storage.store import Store


def works(config):
    with closing(Store(None)) as store:
        return plan(load(config), store)


def test_cheap_settings_come_first_and_then_the_longest():
    backlog, rounds = Backlog(works({"n": [8, 16, 2048, 4096], "k": 4, "runs": 100})), []
    while tasks := backlog.next_round(2):
        rounds.append([])
        for task in tasks:
            n, count = task.settings[0].n, len(task.replicates)
            rounds[-1].append((n, count))
            backlog.settle(Outcome(task.id, count, seconds=count * n**2 * 1e-7))
    assert [list(dict(each)) for each in rounds] == [[8, 16], [4096, 2048]]
    assert len(rounds[0]) < 200 / 4 < len(rounds[1])  # tiny runs are chunked


@pytest.mark.parametrize(("seconds", "size"), [(2**-10, 307), (2**-6, 19), (1.0, 1)])
def test_the_size_of_a_task_follows_from_the_measured_time(seconds, size):
    backlog = Backlog(works({"n": 8, "k": 4, "runs": 10**5}))
    tasks = backlog.next_round(2)
    first = next(tasks)
    assert len(first.replicates) == 1
    backlog.settle(Outcome(first.id, 1, seconds=seconds))
    assert len(next(tasks).replicates) == size


def test_the_papers_second_experiment_reuses_the_first():
    assert sum(len(work.replicates) for work in works("paper")) == 20 * 5 * 128


def test_a_task_hands_in_early_and_its_rest_is_run_later(monkeypatch):
    monkeypatch.setattr(worker, "HOLD_SECONDS", -1)
    backlog, done = Backlog(works({"n": 8, "k": 4, "runs": 20})), []
    while tasks := backlog.next_round(1):
        for task in tasks:
            outcome = run_task(task, MemoryChannel())
            assert outcome.done == 1
            backlog.settle(outcome)
            done += outcome.records[0]["replicate"].tolist()
    assert sorted(done) == list(range(20))


def test_only_the_replicate_that_crashes_is_given_up():
    backlog, done = Backlog(works({"n": 8, "k": 4, "runs": 40})), []
    while tasks := backlog.next_round(2):
        tasks = list(tasks)
        crash = any(17 in task.replicates for task in tasks)
        for task in tasks:
            count = 0 if crash else len(task.replicates)
            backlog.settle(Outcome(task.id, count, crashed=crash))
            done += task.replicates[:count].tolist()
    assert sorted(done) == [number for number in range(40) if number != 17]
    assert [failure.split(" of ")[0] for failure in backlog.failures] == ["replicate 17"]


def test_a_task_that_is_halted_early_returns_nothing():
    (work,) = works({"n": 64, "k": 64, "stop": "budget", "max_iterations": "2^60"})
    line = MemoryChannel()
    line.halted = iter([False, True]).__next__
    outcome = run_task(Task(0, work.settings, np.arange(2), frozenset()), line)
    assert (outcome.done, outcome.failure, len(outcome.records[0])) == (0, None, 0)


def test_a_task_may_end_before_the_clock_has_moved():
    backlog = Backlog(works({"n": [8, 9], "k": 4, "runs": 3}))
    done = 0
    while tasks := backlog.next_round(1):
        for task in tasks:
            done += len(task.replicates)
            backlog.settle(Outcome(task.id, len(task.replicates), seconds=0.0))
    assert done == 6


def test_a_setting_that_has_not_run_takes_the_speed_of_its_own_experiment():
    by_n = {work.last.n: work for work in works("oneminmax")}
    for n, per_iteration in ((255, 1e-8), (2048, 2e-7)):
        by_n[n].record(128 * by_n[n].iterations * per_iteration, 128)
    assert by_n[2047].seconds == pytest.approx(by_n[2047].iterations * 1e-8)
    assert by_n[1024].seconds == pytest.approx(by_n[1024].iterations * 2e-7)


def test_the_slow_start_of_a_run_counts_only_while_no_other_speed_is_known():
    (work,) = works({"n": 64, "k": 4, "runs": 1})
    backlog = Backlog([work])
    task = next(backlog.next_round(1))

    def speed_after(seconds, iterations):
        backlog.record_news(Outcome(task.id, seconds=seconds, iterations=iterations))
        return work.speeds.per_iteration(work.last)

    assert speed_after(0.5, 10**6) == pytest.approx(5e-7)
    assert speed_after(1.0, 10**6) == pytest.approx(5e-7)
    assert speed_after(2.5, 299 * 10**6) == pytest.approx(1e-8)


def test_the_work_that_decides_a_forecast_gets_a_second_and_longer_sample(monkeypatch):
    taken = []
    monkeypatch.setattr(forecast, "_sample", lambda work, time: taken.append((work.last.n, time)))
    forecast.measure(works("oneminmax"))
    *first, (n, seconds) = taken
    assert (len(first), n) == (16, 2047)
    assert seconds > 5 * first[0][1]
