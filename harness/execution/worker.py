"""What a worker does. Every worker process imports this, so it imports little."""

import time
from dataclasses import replace

from harness.base.errors import HarnessError
from harness.execution.messages import Outcome, Task, WorkerChannel
from harness.model.recorded import Record, array_name, to_records
from harness.model.setting import Setting
from harness.simulation.checkpoint import LARGEST, Checkpoint
from harness.simulation.replicate import IncompatibleCheckpoint, Simulation
from harness.storage.store import pack

# A task hands in what it has after this long, so that finished replicates are stored soon.
HOLD_SECONDS = 0.6
NEWS_SECONDS = 0.5


class _HandInEarly(Exception):
    """The task stops here, since it was halted or has held finished replicates long enough."""


def run_task(task: Task, channel: WorkerChannel) -> Outcome:
    """Run a task's replicates. An error becomes the outcome's `failure`, and is not raised."""
    runner = _TaskRunner(task, channel)
    try:
        if not channel.halted():
            with Simulation(task.settings, trace="trace" in task.array_names) as simulation:
                runner.run(simulation)
    except _HandInEarly:
        pass
    except HarnessError as error:
        runner.outcome.failure = str(error)
    except Exception as error:  # the other tasks must go on
        runner.outcome.failure = f"{type(error).__name__}: {error}"
    return runner.outcome_so_far()


class _TaskRunner:
    """Runs one task, and posts its news and checkpoints as they fall due."""

    def __init__(self, task: Task, channel: WorkerChannel) -> None:
        self._task, self._channel = task, channel
        self._records: list[list[Record]] = [[] for _ in task.settings]
        self.outcome = Outcome(
            task.id, arrays=[[] for _ in task.settings], replicate=int(task.replicates[0])
        )

    def run(self, simulation: Simulation) -> None:
        """Run the replicates. The clock starts here, after the user's code has been loaded."""
        self._simulation, self._began = simulation, time.perf_counter()
        self._news_due = self._began + NEWS_SECONDS
        self._checkpoint_due = self._began + self._task.checkpoint_seconds
        resume = Checkpoint.unpack(self._task.checkpoint) if self._task.checkpoint else None
        for number in self._task.replicates.tolist():
            if self.outcome.done:
                self._pause()
            try:
                self._replicate(number, resume)
            except IncompatibleCheckpoint as error:
                self.outcome.notice = discard_notice(self._task.settings[0], number, error)
                self._replicate(number, None)
            self.outcome.done, resume = self.outcome.done + 1, None
            self.outcome.seconds = time.perf_counter() - self._began

    def _replicate(self, number: int, resume: Checkpoint | None) -> None:
        stops = self._simulation.replicate(number, self._pause, resume, self._leave_if_halted)
        for setting, record in stops:
            place = self._task.settings.index(setting)
            names = self._task.array_names
            self.outcome.arrays[place] += _arrays(self._simulation, setting, number, names)
            self._records[place].append(record)

    def _leave_if_halted(self) -> None:
        if self._channel.halted():
            raise _HandInEarly

    def _pause(self) -> None:
        """Between two stretches of a run, post what is due, or raise `_HandInEarly`."""
        now, halted = time.perf_counter(), self._channel.halted()
        if self.outcome.done:
            if halted or now > self._began + HOLD_SECONDS:
                raise _HandInEarly
            return
        self.outcome.iterations = self._simulation.iterations
        if halted:
            if self._simulation.seconds > HOLD_SECONDS:
                self._channel.post(self._news(saving=True))
                self.outcome.checkpoint = self._checkpoint()
            raise _HandInEarly
        if now >= self._checkpoint_due:
            self._channel.post(replace(self.outcome_so_far(), checkpoint=self._checkpoint()))
            # A large population is saved more rarely, so that this takes a twentieth of the time.
            took = time.perf_counter() - now
            self._checkpoint_due = now + max(self._task.checkpoint_seconds, 20 * took)
        elif now >= self._news_due:
            self._channel.post(self._news())
            self._news_due = now + NEWS_SECONDS

    def _checkpoint(self) -> bytes | None:
        if len(data := self._simulation.checkpoint().pack()) <= LARGEST:
            return data
        self.outcome.notice = f"The population of {self._task.settings[0]} is too large to save."
        return None

    def _news(self, saving: bool = False) -> Outcome:
        known = self.outcome
        return Outcome(
            known.id,
            seconds=self._simulation.seconds,
            notice=known.notice,
            replicate=known.replicate,
            iterations=known.iterations,
            saving=saving,
        )

    def outcome_so_far(self) -> Outcome:
        """Return a copy of the outcome, with the records and the files read up to now."""
        began = any(self._records) or self.outcome.iterations
        setting = self._task.settings[0]
        for function in setting.functions.values() if began else ():
            for path in function.source.unwatched():
                self.outcome.notice = (
                    f"{path} changed while {function} had it open for writing, so it counts as "
                    "that function's output and is not watched. If you edited it, use --fresh."
                )
        return replace(
            self.outcome,
            records=[to_records(each) for each in self._records],
            arrays=[each[:] for each in self.outcome.arrays],
            inputs=setting.late_inputs() if began else {},
        )


def discard_notice(setting: object, replicate: int, reason: object) -> str:
    """Return the message for a discarded checkpoint. `reason` is a verb phrase about it."""
    return (
        f"The checkpoint of replicate {replicate} of {setting} {reason}, so that one starts over."
    )


def _arrays(
    simulation: Simulation, setting: Setting, number: int, array_names: frozenset[str]
) -> list[tuple[str, int, bytes]]:
    arrays = []
    if "trace" in array_names:
        trace = simulation.trace(setting)
        arrays += [
            ("trace", number, pack(trace.points)),
            (array_name("progress", setting), number, pack(trace.progress)),
            ("imbalances", number, pack(trace.imbalances)),
        ]
    if "population" in array_names:
        arrays.append(("population", number, pack(simulation.population())))
    if "objectives" in array_names:
        arrays.append(("objectives", number, pack(simulation.objectives())))
    if "ones" in array_names:
        arrays.append(("ones", number, pack(simulation.ones())))
    return arrays
